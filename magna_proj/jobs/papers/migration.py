"""The printed report of a reprojection."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.system import AXES, System
from magna_proj.errors import MagnaError, in_file
from magna_proj.jobs import summary
from magna_proj.jobs.exhibits import Exhibits
from magna_proj.jobs.layout import Facts, Table, number
from magna_proj.jobs.papers import Paper, Part, Section, sections
from magna_proj.jobs.papers.maps import sketch_maps
from magna_proj.jobs.plots.sketch import Figure
from magna_proj.jobs.records import FileReport
from magna_proj.jobs.report import Report
from magna_proj.messages import Message, axis_name
from magna_proj.transform.job import Job

_FEW_LAYERS = 6


class Run(NamedTuple):
    report: Report
    exhibits: Exhibits
    command: str
    auxiliaries: Sequence[Path] = ()
    """The other files that it read, such as a fit."""


def migration_paper(runs: Sequence[Run]) -> Paper:
    files = [file for run in runs for file in run.report.files]
    done = [file for file in files if file.outcome == "done"]
    jobs = [job for run in runs for job in run.exhibits.jobs]
    roles = [(sections.READ, Path(file.input)) for file in files if file.outcome != "skipped"]
    roles += [(sections.WRITTEN, Path(file.output)) for file in done if file.output]
    roles += [(sections.USED, path) for run in runs for path in run.auxiliaries]
    roles += [(sections.USED, job.plan.geoid.path) for job in jobs if job.plan.geoid]
    folder = next((Path(run.report.folder) for run in runs if run.report.folder), None)
    parts = [
        Section(Message("What was done"), [part for file in done for part in _account(file)]),
        sections.warnings(text for file in files for text in remarks_of(file, among=len(files))),
    ]
    if jobs:
        parts += [
            sections.systems((job.plan.shown[0] for job in jobs), jobs[0].plan.shown[1]),
            sections.method(jobs),
            Section(Message("Where it lands"), _maps(runs, jobs)),
            Section(Message("Some points, before and after"), [_specimens(runs, jobs[0].target)]),
        ]
    last = [sections.files(roles, folder), sections.commands(run.command for run in runs)]
    return Paper(Message("Coordinate transformation report"), parts + last)


def _account(file: FileReport) -> Iterator[Part]:
    """What needs action has a section of its own."""
    names = f"{Path(file.input).name} → {Path(file.output or '').name}"
    groups = [[layer] for layer in file.layers] if len(file.layers) <= _FEW_LAYERS else [file.layers]
    for layers in groups:
        name = f"{names} ({layers[0].name})" if len(groups) > 1 else names
        lines = [line for line in summary.shared_lines(layers) if line[0] not in summary.ACTIONS]
        yield Facts([(Message("File"), name + ": " + summary.size_of_all(layers)), *lines])


def remarks_of(file: FileReport, *, among: int = 1) -> list[str]:
    """Return every warning and loss, with the file's name if it is ``among`` others."""
    name = Path(file.input).name
    if file.outcome != "done":
        return [Message("{name} was not converted: {reason}", name=name, reason=file.reason)]
    of_layers: list[tuple[str, str]] = [(layer.name, warning) for layer in file.layers for warning in layer.warnings]
    for layer in file.layers:
        lines = summary.layer_lines(layer)
        of_layers += [(layer.name, label + ": " + text) for label, text in lines if text and label in summary.ACTIONS]
    told = [
        *map(summary.not_carried, file.losses),
        *summary.condensed(of_layers, among=len(file.layers), most=sys.maxsize),
    ]
    return [in_file(name, text) for text in told] if among > 1 else list(told)


def _maps(runs: Sequence[Run], jobs: list[Job]) -> list[Part]:
    if jobs[0].target.kind == "geocentric" or jobs[0].plan.shown[1].is_local:
        return []
    try:
        back = Job(jobs[0].target, "wgs84")
    except MagnaError:  # nothing ties it to the Earth
        return []

    def in_degrees(points: Floats) -> Floats:
        placed = np.column_stack(back.run(points[:, 0].copy(), points[:, 1].copy(), lenient=True)[:2])
        return np.asarray(placed[np.isfinite(placed).all(axis=1)])

    figure = Figure.joined([run.exhibits.sketch.figure() for run in runs])
    shifting = next((job for job in jobs if job.plan.shifts), None)
    on_earth = Figure(
        list(map(in_degrees, figure.rings)), list(map(in_degrees, figure.lines)), in_degrees(figure.points)
    )
    maps: list[Part] = [*sketch_maps(on_earth, shifting.plan.options.borders if shifting else None)]
    return [*maps, Message("The dashed lines are the borders of IGAC's regions.")] if shifting else maps


def _specimens(runs: Sequence[Run], target: System) -> Table:
    """Z is given where it has changed."""

    def texts(point: tuple[float, ...]) -> list[str]:
        decimals = 9 if max(map(abs, point[:2])) <= 360 else 3
        return [number(value, decimals if axis < 2 else 3) for axis, value in enumerate(point)]

    specimens = [specimen for run in runs for specimen in run.exhibits.specimens]
    count = 3 if any(job.plan.changes_z for run in runs for job in run.exhibits.jobs) else 2
    before = [Message("east or lon, before"), Message("north or lat, before"), Message("z, before")][:count]
    after = [Message("{axis}, after", axis=axis_name(axis)) for axis in AXES[target.kind][:count]]
    rows = [[one.layer, one.name, *texts(one.before[:count]), *texts(one.after[:count])] for one in specimens]
    return Table([Message("layer"), Message("feature or row"), *before, *after], rows)
