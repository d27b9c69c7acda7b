"""The options that several commands share, so that each means the same everywhere."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from magna_proj.catalog.borders import BORDERS
from magna_proj.catalog.parameters import METHODS
from magna_proj.errors import UsageError
from magna_proj.formats.options import FileOptions
from magna_proj.messages import Message, said
from magna_proj.transform.options import HEIGHT_KINDS, OPTION_NAMES, OUTSIDE, typed_height

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
PATH = click.Path(path_type=Path, readable=False)

as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
plot = click.option("--plot", type=PATH, metavar="FILE", help="Draw a picture (.png, .svg or .pdf).")
report = click.option(
    "--report", type=PATH, metavar="FILE", help="Save what was done: as a page to print (.html), or else as JSON."
)
exclude = click.option("--exclude", metavar="ID", multiple=True, help="Do not use this point as control (repeatable).")


def metres(text: str | float) -> float:
    try:
        return typed_height(str(text))
    except UsageError as error:
        raise click.BadParameter(said(error.message)) from None


def source(*, required: bool = False) -> Decorator:
    return click.option("--from", "source", metavar="CRS", required=required, help="The CRS of the input.")


def target(*, required: bool = True) -> Decorator:
    return click.option("--to", "target", metavar="CRS", required=required, help="The CRS of the result.")


def crs(*, required: bool = True) -> Decorator:
    return click.option("--crs", "--from", "source", metavar="CRS", required=required, help="The CRS of the input.")


SINGLE = {
    "method": click.option(
        "--method", type=click.Choice(METHODS, case_sensitive=False), help="The datum shift [molodensky-badekas]."
    ),
    "region": click.option("--region", metavar="NAME", help="One parameter set for all: I to VIII, national, PRP-M."),
    "borders": click.option(
        "--borders", type=click.Choice(BORDERS), help="Regions by IGAC's table of boxes, or its map of sheets [boxes]."
    ),
    "height": click.option("--height", type=metres, metavar="METRES", help="One ellipsoidal height for all points."),
    "affine": click.option("--affine", type=PATH, metavar="FILE", help="A local refinement saved by 'magna fit'."),
    "outside": click.option("--outside", type=click.Choice(OUTSIDE), help="For points in no region [warn]."),
    "fast": click.option("--fast", is_flag=True, default=None, help="Approximate PROJ to 0.1 mm, for speed."),
    "threads": click.option("--threads", type=click.IntRange(1), metavar="N", help="Threads [all processors]."),
    "geoid": click.option(
        "--geoid", type=PATH, metavar="MODEL", help="A geoid's file, or its name: see 'magna models'."
    ),
    "z_to": click.option("--z-to", type=click.Choice(HEIGHT_KINDS), help="The height that --geoid turns Z into."),
    "layer": click.option("--layer", metavar="NAME", help="Take only this layer."),
    "x": click.option("--x", metavar="COLUMN", help="East or longitude: a header, or a number from 1."),
    "y": click.option("--y", metavar="COLUMN", help="North or latitude."),
    "z": click.option("--z", metavar="COLUMN", help="The height."),
    "column": click.option("--column", metavar="ROLE=COLUMN", multiple=True, help="Any other column (repeatable)."),
    "crs_column": click.option(
        "--crs-column",
        metavar="COLUMN[,COLUMN]",
        help="Read each row in the CRS that these give, such as Datum,Origen.",
    ),
    "sheet": click.option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or number [detected]."),
    "encoding": click.option("--encoding", metavar="NAME", help="Of text in the input, such as cp1252 [detected]."),
    "decimal": click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark [detected]."),
    "hemisphere": click.option(
        "--hemisphere", type=click.Choice(["W", "E"], case_sensitive=False), help="Of longitudes without a sign."
    ),
    "skip_bad_rows": click.option(
        "--skip-bad-rows", is_flag=True, help="Keep bad rows and features, with no position."
    ),
    "dms": click.option("--dms", is_flag=True, help="Write angles in degrees, minutes and seconds."),
    "names": click.option("--names", metavar="EAST,NORTH[,Z]", help="The headers of a table's results."),
    "overwrite": click.option("--overwrite", is_flag=True, help="Replace an existing output."),
}
overwrite = SINGLE["overwrite"]


def gathered(argument: str, names: str, make: Callable[..., Any] = dict) -> Decorator:
    """Add the named options, and hand those that were given to the command as one ``argument``."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def command(**given: Any) -> Any:
            values = {name: value for name in names.split() if (value := given.pop(name)) is not None}
            return function(**given, **{argument: make(**values)})

        for name in reversed(names.split()):
            SINGLE[name](command)
        return command

    return decorate


def transformer(names: str = "") -> Decorator:
    """Add those options of ``Transformer``, or all, as ``keywords``."""
    return gathered("keywords", names or " ".join(name for name in SINGLE if name in OPTION_NAMES))


def files(names: str) -> Decorator:
    """Add those options, and the ones that any table may need, as ``FileOptions``."""
    return gathered("files", f"{names} sheet encoding decimal hemisphere overwrite", _file_options)


def _file_options(column: tuple[str, ...] = (), **given: Any) -> FileOptions:
    if malformed := [text for text in column if "=" not in text]:
        raise click.BadParameter(
            said(Message("write {text!r} as ROLE=COLUMN", text=malformed[0])), param_hint="--column"
        )
    return FileOptions.among(given | {"columns": dict(text.split("=", 1) for text in column)})


def taking_a_point(name: str, metavar: str) -> Callable[[Callable[..., Any]], click.Command]:
    """Make a command whose unknown options pass as arguments, since that is what a negative number looks like."""

    def no_option(_context: click.Context, _argument: click.Parameter, fields: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [field for field in fields if field.startswith("--")]:
            raise click.NoSuchOption(unknown[0])
        return fields

    point = click.argument("point", metavar=metavar, nargs=-1, callback=no_option)
    return lambda function: click.command(name, context_settings={"ignore_unknown_options": True})(point(function))
