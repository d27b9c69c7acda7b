"""Everything that is said to a person is a ``Message``: errors, warnings, notes and labels.

The modules beside this one hold the sentences of those that have a kind, which reports store and code tests.
"""

import gettext
import string
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Self

from magna_proj.messages import crs, drawings, files, language, nouns, places, survey, transform

SENTENCES = {
    kind: sentence
    for table in (nouns, crs, transform, files, survey, places, drawings)
    for kind, sentence in table.SENTENCES.items()
}
"""By kind, a template, or its singular and its plural."""
MOST_LISTED = 12


class Message(str):
    """A template and its values. To a program it is the English sentence; ``said`` translates it.

    The value ``count`` chooses between a singular and a plural. A value that is a list is cut after twelve names.

    >>> message = Message("row {number}", number=3)
    >>> with language.speaking("es"):
    ...     message, said(message)
    ('row 3', 'fila 3')
    >>> message = Message.of("values-changed", field="area", count=1, example="in row 2")
    >>> message.kind, message.values["field"], message
    ('values-changed', 'area', 'field area: 1 value changed (in row 2)')
    """

    kind: str | None = None
    template: str
    plural: str | None
    values: dict[str, Any]

    def __new__(cls, template: str, plural: str | None = None, /, **values: Any) -> Self:
        values = {name: str(value) if isinstance(value, BaseException) else value for name, value in values.items()}
        english = plural if plural and values["count"] != 1 else template
        message = super().__new__(cls, english.format(**_listed(values)) if values else english)
        message.template, message.plural, message.values = template, plural, values
        return message

    @classmethod
    def of(cls, kind: str, /, **values: Any) -> Self:
        """Return the message of this kind."""
        sentence = SENTENCES[kind]
        message = cls(sentence, **values) if isinstance(sentence, str) else cls(*sentence, **values)
        message.kind = kind
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.template, self.plural), self.values

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> "Message":
        return Message("{first}{second}", first=self, second=other) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return Message("{first}{second}", first=other, second=self) if isinstance(other, str) else NotImplemented

    def shown(self) -> dict[str, Any]:
        """Return the values as the sentence has them, with long lists cut."""
        return _listed(self.values)

    def to_dict(self) -> dict[str, Any]:
        """Return the kind and the values, with lists whole."""
        return {"kind": self.kind, "values": dict(self.values)}


def _listed(values: dict[str, Any], most: int = MOST_LISTED) -> dict[str, Any]:
    return {name: listing(value, most=most) if isinstance(value, list) else value for name, value in values.items()}


class Remarks(NamedTuple):
    notes: list[Message]
    warnings: list[Message]
    losses: list[Message]

    @classmethod
    def among(cls, messages: Iterable[Message]) -> Self:
        """Sort what the steps have said of a layer, each once, by the table that has its kind."""
        remarks = cls([], [], [])
        for message in dict.fromkeys(messages):
            if message.kind in files.LOSSES or message.kind in drawings.LOSSES:
                remarks.losses.append(message)
            elif message.kind in files.WARNINGS or message.kind in drawings.WARNINGS:
                remarks.warnings.append(message)
            else:
                remarks.notes.append(message)
        return remarks


def kind_of(text: object) -> str | None:
    return text.kind if isinstance(text, Message) else None


def given_values(text: object) -> Iterator[str]:
    """Yield what a message was filled in with, at any depth, without our own words."""
    if isinstance(text, Message):
        for value in text.values.values():
            yield from given_values(value)
    else:
        yield str(text)


def given_messages(text: object) -> Iterator[Message]:
    """Yield a message, and those that it was filled in with, at any depth."""
    if isinstance(text, Message):
        yield text
        for value in text.values.values():
            yield from given_messages(value)


class _Speaker(string.Formatter):
    def __init__(self, *, in_words: bool, reword: Callable[[str], str] = str, most: int = MOST_LISTED) -> None:
        self._catalogue, self._reword, self._most = language.catalogue(), reword, most
        self._in_words = in_words or self._catalogue is not None

    def say(self, text: str) -> str:
        if not (isinstance(text, Message) and text.template and self._in_words):
            return str.__str__(text)
        if text.kind == "system":
            return self.say(text.values["words"])
        catalogue = self._catalogue or gettext.NullTranslations()
        if text.plural:
            template = catalogue.ngettext(text.template, text.plural, int(text.values["count"]))
        else:
            template = catalogue.gettext(text.template)
        template = self._reword(template)
        return self.format(template, **_listed(text.values, self._most)) if text.values else template

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return super().convert_field(self.say(value) if isinstance(value, Message) else value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        """Numbers keep their decimal point, as they are typed in commands; so a space groups their digits."""
        text = format(value, format_spec)
        return text.replace(",", " ") if self._catalogue and "," in format_spec else text


def said(text: object) -> str:
    """Return plain text in the language that is being spoken. Indent, pad and wrap only after this.

    English names a CRS as it is typed, since programs read that too. Any other language names it in words.
    """
    return _Speaker(in_words=False).say(str(text))


def shown(text: object, reword: Callable[[str], str] = str) -> str:
    """Like ``said``, for the page: every CRS is in words. ``reword`` edits our sentences, and no value."""
    return _Speaker(in_words=True, reword=reword).say(str(text))


def printed(text: object) -> str:
    """Like ``shown``, for a paper that is filed: no list is cut."""
    return _Speaker(in_words=True, most=sys.maxsize).say(str(text))


def joined(separator: str, items: Iterable[str]) -> str:
    """Like ``str.join``, but the parts can still be translated."""
    parts = {f"part{number}": item for number, item in enumerate(items)}
    if not any(isinstance(text, Message) for text in (separator, *parts.values())):
        return separator.join(parts.values())
    return Message("{separator}".join(f"{{{name}}}" for name in parts), separator=separator, **parts)


def both(items: Iterable[str]) -> str:
    return joined(" " + Message("and") + " ", items)


def either(items: Iterable[str]) -> str:
    return joined(" " + Message("or") + " ", items)


def counted(count: int, noun: str) -> Message:
    """
    >>> counted(1, "vertex"), counted(1200, "vertex")
    ('1 vertex', '1,200 vertices')
    """
    return Message.of(noun, count=count)


def advised(option: str, value: str = "") -> Message:
    """Return an option as it is typed. The page names its control instead."""
    return Message(f"--{option} {value}".strip())


def label(number: int, name: str | None) -> str:
    """Name a feature or a row as a person finds it."""
    return f"{number} ({' '.join(name.split())[:60]})" if name else str(number)


def listing(names: Iterable[object], total: int | None = None, most: int = MOST_LISTED) -> str:
    """List the first names, and count the rest. ``total`` is for names that are themselves only the first.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    texts = [str(name) for name in names]
    first = joined(", ", texts[:most])
    rest = (len(texts) if total is None else total) - len(texts[:most])
    return Message.of("and-more", first=first, count=rest) if rest > 0 else first


def columns_by_role(columns: dict[str, str]) -> str:
    """Most roles are what ``--column`` takes, and so stay as they are typed."""
    words = {"height": Message("height"), "sheet": Message("sheet")}
    return joined(", ", (words.get(role, axis_name(role)) + " = " + column for role, column in columns.items()))


def axis_name(axis: str) -> str:
    """The others, such as lon and z, are the same in every language."""
    return Message.of(axis) if axis in ("east", "north") else axis


def labelled(name: str, text: object, width: int = 12) -> str:
    """Lay out a fact in a column of them."""
    return f"{said(name) + ':':<{width}} {said(text)}"
