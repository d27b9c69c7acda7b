"""Text for people. To a program it is always the English sentence; ``said`` gives it in the reader's language."""

import contextlib
import gettext
import string
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Self

LANGUAGES = ("en", "es")
DOMAIN, LOCALE = "magna", Path(__file__).with_name("locale")
_OUR_WORDS = ("axis", "case", "height", "x_name", "y_name", "role", "source", "ellipsoid")
"""Placeholders that hold a plain word of ours, and never the user's."""
_LANGUAGE = ContextVar("language", default="en")


class Text(str):
    """It remembers its template and values, also through ``str``, ``+`` and an exception's message."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, values: dict[str, Any]) -> Self:
        text = super().__new__(cls, template.format(**values))
        kept = {key: str(each) if isinstance(each, BaseException) else each for key, each in values.items()}
        text.template, text.values = template, kept
        return text

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.template, self.values), {}

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if isinstance(other, str) else NotImplemented

    def shown(self) -> dict[str, Any]:
        """The values as the template takes them."""
        return self.values


def tr(template: str, /, **values: Any) -> str:
    """Marks a message for the catalogue.

    >>> with speaking("es"):
    ...     message = tr("row {number}", number=3)
    ...     message, said(message)
    ('row 3', 'fila 3')
    """
    return Text(template, values)


def joined(separator: str, items: Iterable[str]) -> str:
    """Like ``str.join``, but the parts can still be translated."""
    parts = list(items)
    if not any(isinstance(each, Text) for each in (separator, *parts)):
        return separator.join(parts)
    values = {f"part{number}": each for number, each in enumerate(parts)}
    return Text("{separator}".join(f"{{{key}}}" for key in values), values | {"separator": separator})


def both(items: Iterable[str]) -> str:
    return joined(tr(" and "), items)


def either(items: Iterable[str]) -> str:
    return joined(tr(" or "), items)


@contextlib.contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _LANGUAGE.set(language)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, LOCALE, [language], fallback=True)


def translated(message: str) -> str:
    """Plain words that the catalogue may have, such as a heading."""
    language = _LANGUAGE.get()
    return _catalogue(language).gettext(message) if message and language != "en" else message


class _Formatter(string.Formatter):
    def get_value(self, key: int | str, args: Any, kwargs: Any) -> Any:
        value = super().get_value(key, args, kwargs)
        return translated(value) if key in _OUR_WORDS and type(value) is str else value

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return super().convert_field(said(value) if isinstance(value, Text) else value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        """Numbers keep their decimal point, as they are typed in commands; so a space groups their digits."""
        text = format(value, format_spec)
        return text.replace(",", " ") if "," in format_spec else text


def said(text: object) -> str:
    text = str(text)
    if not isinstance(text, Text) or _LANGUAGE.get() == "en":
        return str.__str__(text)
    return _Formatter().format(translated(text.template), **text.shown())
