"""Pages to print. Each is one file with nothing to fetch, made by a template that escapes all it is given."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.jobs.layout import Block, Facts, Table, as_json
from magna_proj.jobs.papers.drawing import Drawing
from magna_proj.messages import Message, joined, language, printed
from magna_proj.storage import write_bytes
from magna_proj.version import versions

_FIGURE = re.compile(r"[-+\d.e°'\"*]{0,18}[NSEW]?")


class Notices(NamedTuple):
    texts: Sequence[str]


class Typed(NamedTuple):
    """Text that is shown as it is typed, such as a command."""

    text: str


class Spanish(NamedTuple):
    """A paragraph that is in Spanish for any reader."""

    text: str


Part = Block | Notices | Typed | Spanish | Drawing


class Section(NamedTuple):
    heading: str
    parts: Sequence[Part]


class Paper(NamedTuple):
    title: str
    sections: Sequence[Section]
    is_signed: bool = True
    """It ends with lines for signatures."""
    notes: Sequence[str] = ()
    """Its small print."""


def is_paper(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def software() -> str:
    return joined(", ", (f"{name} {number}" for name, number in versions().items()))


def write_papers(path: Path, papers: Sequence[Paper], *, overwrite: bool) -> None:
    """Each starts a new page. They are in the language that is being spoken, or else in that of ``MAGNA_LANG``."""
    with language.speaking(spoken := language.of_the_reader()):
        page = _template().render(
            papers=papers,
            language=spoken,
            made=Message(
                "Made on {date} with {software}. It is independent of IGAC.",
                date=datetime.date.today().isoformat(),
                software=software(),
            ),
            signers=(Message("Prepared by"), Message("Reviewed by")),
            sign_here=Message("name, licence number and signature"),
        )
    write_bytes(path, page.encode(errors="replace"), overwrite=overwrite)


def write_report(
    path: Path, paper: Callable[[], Paper], result: Any, warnings: Sequence[str], *, overwrite: bool
) -> None:
    """Write the paper, or for any other extension the result as ``--json`` prints it."""
    if is_paper(path):
        write_papers(path, [paper()], overwrite=overwrite)
    else:
        write_bytes(path, as_json(result, warnings).encode() + b"\n", overwrite=overwrite)


def _of_figures(table: Table) -> list[bool]:
    """Tell which columns have only numbers and angles, which align right and never wrap."""
    columns = zip(*table.texts(), strict=True)
    return [any(cells) and all(_FIGURE.fullmatch(str(cell)) for cell in cells) for cells in columns] or table.numeric


@cache
def _template() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printed(value) if isinstance(value, Message) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for kind in (Table, Facts, Notices, Typed, Spanish, Drawing):
        environment.tests[kind.__name__.lower()] = lambda part, kind=kind: isinstance(part, kind)
    environment.filters["figures"] = _of_figures
    return environment.get_template("paper.html")
