"""What the package has to say about a result: records with a kind and values, put into words here alone."""

from collections.abc import Iterable
from typing import Any, Self

from magna_proj.language import Text, joined, tr
from magna_proj.remarks import crs, drawings, files, nouns, places, survey, transform

SENTENCES = (
    nouns.SENTENCES
    | crs.SENTENCES
    | transform.SENTENCES
    | files.SENTENCES
    | survey.SENTENCES
    | places.SENTENCES
    | drawings.SENTENCES
)
"""By kind, a template; or two, for a ``count`` of one and for any other."""
MOST_LISTED = 12


class Remark(Text):
    """A ``kind`` and its ``values``. Code looks at those; to a user's program it is the English sentence.

    >>> remark = Remark("values-changed", field="area", count=1, example="in row 2")
    >>> remark.kind, remark.values["field"], remark
    ('values-changed', 'area', 'field area: 1 value changed (in row 2)')
    """

    kind: str

    def __new__(cls, kind: str, /, **values: Any) -> Self:
        template = SENTENCES[kind]
        if isinstance(template, tuple):
            template = template[0] if values["count"] == 1 else template[1]
        remark = super().__new__(cls, template, _listed(values))
        remark.kind, remark.values = kind, values
        return remark

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.kind,), self.values

    def shown(self) -> dict[str, Any]:
        return _listed(self.values)

    def to_dict(self) -> dict[str, Any]:
        """With every name of a list that the sentence cuts."""
        return {"kind": self.kind, "values": dict(self.values)}


def _listed(values: dict[str, Any]) -> dict[str, Any]:
    """A value that is a list is one of names."""
    return {key: listing(each) if isinstance(each, list) else each for key, each in values.items()}


def counted(count: int, noun: str) -> Remark:
    """
    >>> counted(1, "vertex"), counted(1200, "vertex")
    ('1 vertex', '1,200 vertices')
    """
    return Remark(noun, count=count)


def label(number: int, name: str | None) -> str:
    """A feature or a row as a person finds it."""
    return f"{number} ({' '.join(name.split())[:60]})" if name else str(number)


def listing(names: Iterable[object], total: int | None = None, most: int = MOST_LISTED) -> str:
    """The first names and the count of the rest. ``total`` is for names that are themselves only the first.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    texts = [str(name) for name in names]
    shown = texts[:most]
    rest = (len(texts) if total is None else total) - len(shown)
    return Remark("and-more", first=joined(", ", shown), count=rest) if rest > 0 else joined(", ", shown)


def columns_taken(columns: dict[str, str]) -> str:
    pairs = (tr("{role} = {column}", role=role, column=column) for role, column in columns.items())
    return tr("Columns: {columns}", columns=joined(", ", pairs))
