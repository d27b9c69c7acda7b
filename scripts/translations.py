"""Bring the Spanish catalogue up to date with the code, and compile it. Translate what it lists, and run it again."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from babel.messages import extract, mofile, pofile
from babel.messages.catalog import Catalog

import magna_proj
from magna_proj.cli import COMMANDS, magna, speech
from magna_proj.language import DOMAIN, LOCALE
from magna_proj.remarks import SENTENCES
from magna_proj.remarks.headings import HEADINGS

SOURCE = LOCALE / "es/LC_MESSAGES" / f"{DOMAIN}.po"


def _help(command: Any) -> Iterator[str]:
    for owner in (command, *command.params):
        yield from speech.pieces(getattr(owner, "help", None) or "")
        yield getattr(owner, "metavar", None) or ""
    for inner in getattr(command, "commands", {}).values():
        yield from _help(inner)


def messages() -> list[str]:
    """All of ours that have words. The catalogue also has click's, which are kept by hand."""
    package = Path(magna_proj.__file__).parent
    found = [each[2] for each in extract.extract_from_dir(package, keywords={"tr": None})]
    texts = [each if isinstance(each, str) else each[0] for each in found]
    texts += [form for each in SENTENCES.values() for form in ([each] if isinstance(each, str) else each)]
    for command in (magna, *(magna.get_command(click.Context(magna), name) for name in COMMANDS)):
        texts += _help(command)
    return [
        text for text in dict.fromkeys([*texts, *HEADINGS]) if re.search("[A-Za-z]{2}", re.sub("{.*?}", "", text or ""))
    ]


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
        if not (text in spanish and spanish[text].string):
            spanish.add(text, "")
            print(repr(text))
    with SOURCE.open("wb") as written:
        pofile.write_po(written, spanish, width=120, sort_output=True)
    SOURCE.with_suffix(".mo").write_bytes(compiled(catalogue()))
