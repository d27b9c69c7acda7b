"""Which language the command speaks, and its help in that language."""

import contextlib
import gettext
import locale
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

import click

from magna_proj.errors import UsageError
from magna_proj.messages import Message, said
from magna_proj.messages.language import DOMAIN, LANGUAGES, LOCALE, speaking

HELP_OPTIONS = ["-h", "--help"]
_SPANISH_ON_WINDOWS = 0x0A


def choose_language(arguments: list[str]) -> tuple[str, list[str]]:
    """The language, and the arguments without ``--lang``, which may stand anywhere."""
    rest, asked = list(arguments), os.environ.get("MAGNA_LANG")
    while place := next((n for n, argument in enumerate(rest, 1) if re.fullmatch("--lang(=.*)?", argument)), None):
        option = rest.pop(place - 1)
        asked = option.partition("=")[2] or (rest.pop(place - 1) if place <= len(rest) else "?")
    if not asked:
        return _of_the_system() if sys.stdout.isatty() and sys.stderr.isatty() else "en", rest
    language = re.split("[-_.]", asked.lower())[0]
    if language not in LANGUAGES:
        raise UsageError("unknown language {asked!r}: --lang and MAGNA_LANG take es or en", asked=asked)
    return language, rest


def _of_the_system() -> str:
    named = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), None)
    if named is None and sys.platform == "win32":
        import ctypes

        return "es" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _SPANISH_ON_WINDOWS else "en"
    return "es" if (named or locale.getlocale()[0] or "").lower().startswith("es") else "en"


@contextlib.contextmanager
def everything_in(language: str) -> Iterator[None]:
    """Click's own messages too, which it looks up in the process's default domain."""
    before, domain = os.environ.get("LANGUAGE"), gettext.textdomain()
    gettext.bindtextdomain(DOMAIN, LOCALE)
    gettext.textdomain(DOMAIN)
    os.environ["LANGUAGE"] = language
    try:
        with speaking(language):
            yield
    finally:
        gettext.textdomain(domain)
        del os.environ["LANGUAGE"]
        if before is not None:
            os.environ["LANGUAGE"] = before


def pieces(text: str) -> list[str]:
    """Those that are translated one by one: each paragraph, or the first line of one that is shown as it is."""
    paragraphs = [paragraph.strip("\n ") for paragraph in re.split(r"\n\s*\n", text)]
    return [
        paragraph.splitlines()[1].strip() if paragraph.startswith("\b") else " ".join(paragraph.split())
        for paragraph in paragraphs
    ]


def translate_help(command: click.Command) -> click.Command:
    owners: list[Any] = [command, *command.params]
    for owner in owners:
        english = vars(owner).setdefault("in_english", {key: vars(owner).get(key) for key in ("help", "metavar")})
        if text := english["help"]:
            for piece in pieces(text):
                pattern = r"\s+".join(map(re.escape, piece.split()))
                text = re.sub(pattern, said(Message(piece)).replace("\\", r"\\"), text, count=1)
            owner.help = text
        if english["metavar"]:
            owner.metavar = said(Message(english["metavar"]))
    command.options_metavar = said(Message("[OPTIONS]"))
    if own_help := command.get_help_option(click.Context(command, help_option_names=HELP_OPTIONS)):
        own_help.help = said(Message("Show this message and exit."))
    for inner in getattr(command, "commands", {}).values():
        translate_help(inner)
    return command
