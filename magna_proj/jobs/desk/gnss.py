"""A table of GNSS points, to Origen Nacional at 2018.0 with heights above sea level."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.catalog import models
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.zones import NATIONAL
from magna_proj.errors import Listener, MagnaError, warn
from magna_proj.formats import suffix_for
from magna_proj.formats.options import FileOptions
from magna_proj.jobs import summary
from magna_proj.jobs.command import command_line
from magna_proj.jobs.desk.conversion import result_name
from magna_proj.jobs.desk.preview import Preview, preview
from magna_proj.jobs.desk.workspace import short_stem
from magna_proj.jobs.reproject import reproject
from magna_proj.jobs.survey.epochs import describe_move, move_file
from magna_proj.messages import Message, given_messages, kind_of

FRAMES = ("ITRF2020", "IGS20", "IGb20", "ITRF2014", "IGb14", "ITRF2008")
_OF_THE_MOVE = ("source", "from_frame", "from_epoch", "velocities", "geoid")
ONLY_PROJECTED = ("crs_column", "skip_bad_rows")
"""The options that a move in time does not take."""
_MISDATED = ("epoch-future", "epoch-before-gnss")


class Delivery(NamedTuple):
    output: Path
    lines: list[str]
    command: str


def look_at(table: Path, choices: Mapping[str, Any]) -> tuple[Preview, str | None]:
    """Return it with its CRS. Degrees and geocentric coordinates need none given, since the frame is their datum."""
    if choices.get("source"):
        return preview(table, _of_the_table(choices) | {"source": choices["source"]}), choices["source"]
    for source in ("wgs84", "wgs84/xyz"):
        shown = preview(table, _of_the_table(choices) | {"source": source})
        if shown.figure.points.size and not any(kind_of(said) == "problem" for said in shown.report.layers[0].problems):
            return shown, source
    return preview(table, _of_the_table(choices)), None


def _of_the_table(choices: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in choices.items() if name not in (*_OF_THE_MOVE, "date")}


def to_national(table: Path, folder: Path, choices: Mapping[str, Any], *, is_at_2018: bool) -> Delivery:
    """``choices`` are options of ``magna epoch``, and ``date`` for the column of dates.

    Points from a base with official coordinates, ``is_at_2018``, are only projected: moving them would count the
    years twice.
    """
    output = folder / result_name(short_stem(table), NATIONAL, suffix_for(table, resolve(NATIONAL)))
    if "geoid" not in choices:
        warn([Message("with no geoid, the heights are still ellipsoidal")])
    if is_at_2018:
        return _projected(table, output, choices)
    try:
        return _moved(table, output, choices)
    except MagnaError as error:
        if not any(said.kind == "velocities-twice" for said in given_messages(error.message)):
            raise
    return _moved(table, output, {name: value for name, value in choices.items() if name != "velocities"})


def _projected(table: Path, output: Path, choices: Mapping[str, Any]) -> Delivery:
    options: dict[str, Any] = _of_the_table(choices) | {"source": choices.get("source"), "target": NATIONAL}
    if "geoid" in choices:
        options |= {"geoid": choices["geoid"], "z_to": "sea-level"}
    with Listener():  # its warnings would repeat the table's name
        (layer,) = reproject(table, output, **options).layers
    for warning in layer.warnings:
        if warning.kind == "height-already" and "z" not in choices:
            raise MagnaError(Message.of("height-sounds-levelled", column=warning.values["column"]))
    warn(layer.warnings)
    lines: list[str] = [Message("The epoch does not change.")]
    lines += [label + ": " + text for label, text in summary.layer_lines(layer) if text and text not in layer.notes]
    return Delivery(output, lines, command_line("reproject", [table.name, output.name], options))


def _moved(table: Path, output: Path, choices: Mapping[str, Any]) -> Delivery:
    options: dict[str, Any] = {name: choices.get(name) for name in _OF_THE_MOVE} | {
        "to_frame": "magna2018",
        "target": NATIONAL,
    }
    kinds: tuple[models.ModelKind, ...] = ("velocities", "geoid")
    paths: dict[str, Any] = {kind: models.locate(choices[kind], kind) for kind in kinds if kind in choices}
    dates = {"date": choices["date"]} if "date" in choices else {}
    files = FileOptions.among(_of_the_table(choices) | {"columns": dates})
    with Listener() as listener:
        try:
            moved = move_file(table, output, files, **options | paths)
        finally:  # a date that is mistyped comes before whatever it has led to
            if dated := next((said for said in listener.heard if kind_of(said) in _MISDATED), None):
                raise MagnaError(dated)
    warn(listener.heard)
    typed = options | _of_the_table(choices) | {"column": f"date={dates['date']}" if dates else None}
    return Delivery(output, describe_move(moved), command_line("epoch", [table.name, output.name], typed))
