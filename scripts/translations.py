"""Bring the Spanish catalogue up to date with the code, and compile it. Translate what it lists, and run it again."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from babel.messages import mofile, pofile
from babel.messages.catalog import Catalog

import magna_proj
from magna_proj.cli import COMMANDS, magna, speech
from magna_proj.messages import SENTENCES
from magna_proj.messages.language import DOMAIN, LOCALE
from magna_proj.storage import DATA, data_rows

SOURCE = LOCALE / "es/LC_MESSAGES" / f"{DOMAIN}.po"
TAKING_TEMPLATES = (
    "Message",
    "MagnaError",
    "UsageError",
    "NothingToRead",
    "NotACRS",
    "NotAsMeant",
    "Ambiguous",
    "Undecided",
    "Refused",
    "translated",  # in the QGIS plug-in
)
Template = str | tuple[str, str]


def _help(command: Any) -> Iterator[str]:
    for owner in (command, *command.params):
        yield from speech.pieces(getattr(owner, "help", None) or "")
        yield getattr(owner, "metavar", None) or ""
    for inner in getattr(command, "commands", {}).values():
        yield from _help(inner)


def _in_calls() -> Iterator[Template]:
    for path in sorted(Path(magna_proj.__file__).parent.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in TAKING_TEMPLATES:
                forms = [str(argument.value) for argument in node.args if isinstance(argument, ast.Constant)]
                if forms:
                    yield (forms[0], forms[1]) if len(forms) == 2 else forms[0]


def _in_data() -> Iterator[str]:
    """The sources and doubts of the tables, and what ``magna verify`` prints of the case files."""
    for path in sorted(DATA.glob("*.csv")):
        texts = (row.get(column, "") for row in data_rows(path.name) for column in ("source", "doubt"))
        yield from (text for text in texts if " " in text)
    for check in magna_proj.run_cases():
        yield from (check.table, check.unit, check.caveat or "")
        if check.cause:
            yield from (check.case, check.cause)


def messages() -> list[Template]:
    """Return all of ours that have words. The catalogue also has click's, which are kept by hand."""
    templates = [*SENTENCES.values(), *_in_calls(), *_in_data()]
    for command in (magna, *(magna.get_command(click.Context(magna), name) for name in COMMANDS)):
        templates += _help(command)
    return [text for text in dict.fromkeys(templates) if re.search("[A-Za-z]{2}", re.sub("{.*?}", "", str(text)))]


def catalogue() -> Catalog:
    with SOURCE.open("rb") as file:
        return pofile.read_po(file)


def compiled(source: Catalog) -> bytes:
    mofile.write_mo(content := io.BytesIO(), source)
    return content.getvalue()


if __name__ == "__main__":
    spanish, wanted = catalogue(), messages()
    for message in list(spanish):
        if message.id and message.id not in wanted and "click" not in message.user_comments:
            del spanish[message.id]
    for text in wanted:
        known = spanish.get(text if isinstance(text, str) else text[0])
        if not (known and known.string and all(known.string)):
            spanish.add(text, "" if isinstance(text, str) else ("", ""))
            print(repr(text))
    with SOURCE.open("wb") as written:
        pofile.write_po(written, spanish, width=120, sort_output=True)
    SOURCE.with_suffix(".mo").write_bytes(compiled(catalogue()))
