"""Putting an output in its place, and touching no file that is not its own."""

import contextlib
import itertools
from functools import partial
from pathlib import Path

from magna_proj.errors import MagnaError
from magna_proj.formats import known_format
from magna_proj.formats.base import Format
from magna_proj.storage import is_there, refuse_same, staged


def drafting(form: Format, output: Path, *, overwrite: bool) -> contextlib.AbstractContextManager[Path]:
    return staged(
        output,
        overwrite=overwrite,
        companions=form.companions(output),
        is_folder=form.is_folder,
        before_replacing=partial(_refuse_a_neighbours, output),
    )


def _refuse_a_neighbours(output: Path, old: Path) -> None:
    """Files of one name may claim one part: a shapefile's ``.prj`` would replace that of a drawing beside it."""
    if old == output:
        return
    for neighbour in output.parent.iterdir():
        if neighbour.stem.lower() != output.stem.lower() or (is_there(output) and neighbour.samefile(output)):
            continue
        if any(map(old.samefile, parts_read_with(neighbour))):
            raise MagnaError(
                "{output} would replace {part}, which belongs to {neighbour}: choose another name",
                output=output,
                part=old.name,
                neighbour=neighbour.name,
            )


def parts_read_with(path: Path) -> tuple[Path, ...]:
    form = known_format(path)
    return form.parts(path) if form else ()


def refuse_input(path: Path, output: Path) -> None:
    """Neither the input nor a part of it may be replaced."""
    form = known_format(output)
    companions = form.companions(output) if form else ()
    parts = parts_read_with(path) if companions or is_there(output) else ()
    for part, replaced in itertools.product((path, *parts), (output, *companions)):
        refuse_same(part, replaced)
