"""The language that is being spoken, and its catalogue."""

import contextlib
import gettext
import os
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "es")
DOMAIN, LOCALE = "magna", Path(__file__).parent.parent / "locale"
_LANGUAGE = ContextVar[str | None]("language", default=None)


@contextlib.contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _LANGUAGE.set(language)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


def of_the_reader() -> str:
    """Return the one that is being spoken. A program speaks none, and its papers follow ``MAGNA_LANG``."""
    language = _LANGUAGE.get() or os.environ.get("MAGNA_LANG", "")[:2].lower()
    return language if language in LANGUAGES else "en"


def catalogue() -> gettext.NullTranslations | None:
    """Return the translations into the language that is being spoken, or None for English."""
    language = _LANGUAGE.get()
    return None if language in (None, "en") else _load(language)


@cache
def _load(language: str) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, LOCALE, [language], fallback=True)
