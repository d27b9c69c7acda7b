"""Converting a file that was sent, into a folder of its own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.catalog.gateway import resolve
from magna_proj.errors import MagnaError
from magna_proj.formats import format_to_write, outputs_for, suffix_for
from magna_proj.formats.base import Progress
from magna_proj.jobs import parcels
from magna_proj.jobs.command import command_line
from magna_proj.jobs.exhibits import Exhibits
from magna_proj.jobs.layout import Block
from magna_proj.jobs.papers.migration import Run
from magna_proj.jobs.reproject import run_reprojection
from magna_proj.jobs.request import Request
from magna_proj.messages.language import speaking
from magna_proj.survey.boundaries import TOLERANCE
from magna_proj.transform.options import Options

_SPANISH = {
    "projected": (("Este", "Norte", "Altura"), ("Este_nuevo", "Norte_nuevo", "Altura_nueva")),
    "geographic": (("Longitud", "Latitud", "Altura"), ("Longitud_nueva", "Latitud_nueva", "Altura_nueva")),
    "geocentric": (("X", "Y", "Z"), ("X_nueva", "Y_nueva", "Z_nueva")),
}


class Conversion(NamedTuple):
    run: Run
    folder: Path
    """It holds the output and its parts, and nothing else."""
    results: Sequence[Block] = ()
    fields: Sequence[str] = ()
    """Those that could name a parcel."""


class Order(NamedTuple):
    path: Path
    output: Path
    choices: Mapping[str, Any]
    """Keywords of the job, with the target."""
    header: Sequence[str]
    """A table's."""
    language: str
    progress: Progress


class Task(NamedTuple):
    """What is done to each file of a view."""

    outputs: Callable[[Path], Mapping[str, str]]
    """Gives, by extension, the titles of what a file can become."""
    usual: Callable[[Path, str], str]
    """Gives the likeliest of those extensions for a target."""
    run: Callable[[Order], Conversion]


def result_names(language: str, header: Sequence[str], target: str, *, with_z: bool = False) -> dict[str, str]:
    """Return the keyword that gives a table's results Spanish headers, unlike any that it has."""
    if language != "es" or not header:
        return {}
    kind = resolve(target).kind
    plain, marked = (names if with_z or kind == "geocentric" else names[:2] for names in _SPANISH[kind])
    is_taken = {name.casefold() for name in plain} & {name.strip().casefold() for name in header}
    return {"names": ",".join(marked if is_taken else plain)}


def result_name(stem: str, target: str, suffix: str) -> str:
    return f"{stem}_{target.replace('/', '_')}{suffix}"


def _request(order: Order, choices: Mapping[str, Any]) -> Request:
    return replace(Request.among(choices, Options.among(choices)), progress=order.progress)


def _reprojected(order: Order) -> Conversion:
    path, output, exhibits = order.path, order.output, Exhibits()
    header = order.header if format_to_write(output).kind == "table" else ()
    choices = {**order.choices, **result_names(order.language, header, order.choices["target"])}
    report = run_reprojection(path, output, replace(_request(order, choices), exhibits=exhibits))
    return Conversion(
        Run(report, exhibits, command_line("reproject", [path.name, output.name], choices)), output.parent
    )


def _scheduled(order: Order) -> Conversion:
    path, output, choices = order.path, order.output, order.choices
    if "default_source" in choices:
        raise MagnaError("its layers are in several CRS: pick the one of parcels with --layer")
    with speaking(order.language):
        schedule, fields = parcels.write_schedule(
            path, output, _request(order, choices), choices.get("id"), choices.get("tolerance", TOLERANCE)
        )
    results = [
        *schedule.blocks(),
        *(note for note in schedule.report.layers[0].notes if note.kind == "height-shifts-too"),
    ]
    command = command_line("parcel", [path.name, output.name], {**choices, "lang": order.language})
    return Conversion(Run(schedule.report, Exhibits(), command), output.parent, results, fields)


REPROJECTING = Task(outputs_for, lambda path, target: suffix_for(path, resolve(target)).lower(), _reprojected)
SCHEDULING = Task(lambda _: parcels.OUTPUTS, lambda *_: next(iter(parcels.OUTPUTS)), _scheduled)
