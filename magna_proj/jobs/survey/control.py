"""Tables of control points, for the affine fit and the accuracy test."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import Kind
from magna_proj.errors import warn
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers
from magna_proj.formats.table.block import Block
from magna_proj.formats.table.choice import choose
from magna_proj.formats.table.headers import Role
from magna_proj.formats.table.pairs import Wanted
from magna_proj.jobs.plots.vectors import draw_vectors
from magna_proj.jobs.survey.sheet import survey_table
from magna_proj.jobs.tables.heights import Need
from magna_proj.messages import Message
from magna_proj.storage import refuse_existing, refuse_same
from magna_proj.survey.accuracy import INDICATORS, accuracy, millimetres_on_paper
from magna_proj.survey.affine_fit import AffineFit, fit_affine
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords, Options

_ROLES = "id east_from north_from east_to north_to z"
_FROM = "from source src old map origen desde inicial original antiguo antigua viejo mapa plano bogota transformado"
_FROM += " local locales obra arbitrario arbitraria site"
_TO = "to target dst new true destino hasta final nuevo nueva magna gps gnss campo terreno"


class ControlTable(NamedTuple):
    coordinates: list[Floats]
    arguments: dict[str, Any]
    columns: dict[str, str]

    def job(self, options: Options) -> Job | None:
        """Return a finished job that has carried the first points as the fit or the test does, if they are carried."""
        source, target = self.arguments["source"], self.arguments["target"]
        if source is None or target is None or resolve(source).is_local:
            return None
        job = Job(source, target, options)
        job.run(self.coordinates[0], self.coordinates[1], self.arguments.get("z"), lenient=True)
        return job


def read_control(
    path: Path, options: FileOptions, source: CRSLike | None, target: CRSLike | None, keywords: Keywords
) -> ControlTable:
    kind: Kind = "projected" if source is None else resolve(source).kind
    with survey_table(path, options, _ROLES, lambda block: choose(block, _ends(block, kind)[0])) as sheet:
        coordinates = [sheet.x, sheet.y, *sheet.positions(_ends(sheet.block, kind)[1])]
        arguments: dict[str, Any] = {"source": source, "target": target, **keywords}
        shifts = source is not None and target is not None and not resolve(source).is_local
        if shifts and (plan := Job(source, target, Options.of(keywords)).plan).shifts:
            z = None if plan.one_height else sheet.heights(Need.USEFUL, "z" if options.columns.get("z") else "height")
            if z is None:
                sheet.used["height"] = Message.of("one-height", metres=plan.assumed_height)
            else:
                arguments["z"] = z
        return ControlTable(coordinates, arguments | {"ids": sheet.ids()}, sheet.used)


def _ends(block: Block, kind: Kind) -> tuple[Wanted, Wanted]:
    """Return how to find the map's points, which are of this kind, and the GPS's."""

    def has(pairs: Iterable[tuple[Role, Role]], qualifiers: str) -> bool:
        return any(block.has((x.qualified(qualifiers), y.qualified(qualifiers))) for x, y in pairs)

    # GPS control in degrees needs no word to tell it from a map's metres.
    in_degrees = block.has(headers.DEGREES[0]) and not has(headers.PLANE, _TO)
    in_degrees = in_degrees and (kind == "projected" or has(headers.DEGREES[:1], _TO))
    mapped = Wanted(kind, names=("east_from", "north_from"), qualifiers=_FROM)
    if not has((*headers.PLANE, headers.DEGREES[0]), _FROM) and (in_degrees or has(headers.PLANE, _TO)):
        mapped = mapped._replace(qualifiers="", unless=_TO)
    surveyed = Wanted("projected", names=("east_to", "north_to"), qualifiers=_TO)
    if in_degrees and not block.options.columns.get("east_to"):
        surveyed = surveyed._replace(kind="geographic", qualifiers=_TO if kind == "geographic" else "")
    return mapped, surveyed


@dataclass(frozen=True)
class FitSummary:
    fit: AffineFit
    columns: dict[str, str]
    job: Job | None

    @property
    def points(self) -> list[dict[str, Any]]:
        fit = self.fit
        return [
            {
                "id": name,
                "before": math.hypot(*fit.before[row]),
                "residual_east": fit.residuals[row, 0],
                "residual_north": fit.residuals[row, 1],
                "residual": math.hypot(*fit.residuals[row]),
                "left_out": math.hypot(*fit.left_out[row]),
                "status": self._status(row),
            }
            for row, name in enumerate(fit.ids)
        ]

    def _status(self, row: int) -> str:
        if self.fit.suspect[row]:
            return Message("suspect")
        return Message("used") if self.fit.used[row] else Message("excluded")

    def to_dict(self) -> dict[str, Any]:
        names = ["k", "l", "alpha", "beta", "standard_errors", "sigma", "rms_before", "rms_after", "rms_left_out"]
        figures = {name: getattr(self.fit, name) for name in [*names, "model", "regions"]}
        return vars(self.fit.affine) | figures | {"points": self.points, "columns": self.columns}


def fit_table(
    path: Path,
    files: FileOptions,
    keywords: Keywords,
    *,
    source: CRSLike | None = None,
    target: CRSLike | None = None,
    model: str = "affine",
    exclude: Iterable[str] = (),
    saved: Path | None = None,
    plot: Path | None = None,
) -> FitSummary:
    control = read_control(path, files, source, target, keywords)
    if saved:
        refuse_same(path, saved)
        refuse_existing(saved, overwrite=files.overwrite)
    fit = fit_affine(*control.coordinates, model=model, exclude=exclude, **control.arguments)
    if plot:
        panels = _before_and_after(fit.rms_before, fit.before, fit.rms_after, fit.residuals)
        labels = [
            name if used else Message("{name} (excluded)", name=name)
            for name, used in zip(fit.ids, fit.used, strict=True)
        ]
        draw_vectors(plot, fit.positions, labels, panels, fit.suspect | ~fit.used, overwrite=files.overwrite)
    if saved:
        fit.affine.to_file(saved, overwrite=files.overwrite)
        if target is None:
            warn([Message.of("fit-saved-without-crs")])
    return FitSummary(fit, control.columns, control.job(Options.of(keywords)))


@dataclass(frozen=True, kw_only=True)
class AccuracySummary:
    metres: dict[str, float]
    """Each indicator."""
    scale: int | None
    millimetres: dict[str, float]
    """The same on paper, given a scale."""
    points: list[dict[str, Any]]
    columns: dict[str, str]
    regions: dict[str, int]
    positions: Floats
    job: Job | None

    def to_dict(self) -> dict[str, Any]:
        rest = {name: value for name, value in vars(self).items() if name not in ("metres", "positions", "job")}
        return {"count": len(self.points), **self.metres, **rest}


def assess_table(
    path: Path,
    files: FileOptions,
    keywords: Keywords,
    *,
    source: CRSLike | None = None,
    target: CRSLike | None = None,
    scale: int | None = None,
    plot: Path | None = None,
) -> AccuracySummary:
    control = read_control(path, files, source, target, keywords)
    result = accuracy(*control.coordinates, **control.arguments)
    if plot:
        panels: dict[str, Floats] = {Message("Map minus GPS: RMS {rms:.3f} m", rms=result.rms): result.errors}
        if control.arguments.get("affine"):
            unrefined: dict[str, Any] = {**control.arguments, "affine": None}
            plain = accuracy(*control.coordinates, **unrefined)
            panels = _before_and_after(plain.rms, plain.errors, result.rms, result.errors)
        beyond = (result.errors**2).sum(axis=1) > result.maximum_allowed**2
        draw_vectors(plot, result.positions, result.ids, panels, beyond, overwrite=files.overwrite)
    metres = {name: getattr(result, name) for name in INDICATORS}
    paper = {name: millimetres_on_paper(value, scale) for name, value in metres.items()} if scale else {}
    points = [
        {"id": name, "error_east": east, "error_north": north, "distance": math.hypot(east, north)}
        for name, (east, north) in zip(result.ids, result.errors.tolist(), strict=True)
    ]
    return AccuracySummary(
        metres=metres,
        scale=scale,
        millimetres=paper,
        points=points,
        columns=control.columns,
        regions=result.regions,
        positions=result.positions,
        job=control.job(Options.of(keywords)),
    )


def _before_and_after(rms_before: float, before: Floats, rms_after: float, after: Floats) -> dict[str, Floats]:
    return {
        Message("Before the refinement: RMS {rms_before:.3f} m", rms_before=rms_before): before,
        Message("After: RMS {rms_after:.3f} m", rms_after=rms_after): after,
    }
