"""The language that is being spoken, and its catalogue."""

import contextlib
import gettext
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "es")
DOMAIN, LOCALE = "magna", Path(__file__).parent.parent / "locale"
_LANGUAGE = ContextVar("language", default="en")


@contextlib.contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _LANGUAGE.set(language)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


def catalogue() -> gettext.NullTranslations | None:
    """Return the translations into the language that is being spoken, or None for English."""
    language = _LANGUAGE.get()
    return None if language == "en" else _load(language)


@cache
def _load(language: str) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, LOCALE, [language], fallback=True)
