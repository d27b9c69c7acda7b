"""What a user can say about reading and writing a file."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from magna_proj.errors import UsageError, choose

ColumnName = str | int
"""A header, or a number counted from 1."""
RESAMPLINGS = ("nearest", "bilinear", "cubic", "lanczos", "average", "mode")


def _column_names(given: str | Sequence[ColumnName] | None) -> tuple[ColumnName, ...]:
    """From a list, or from a text with commas between them."""
    if not isinstance(given, Iterable | None) or isinstance(given, str):
        return tuple(str(given).split(","))
    return tuple(given or ())


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """Built once, where the user's keywords come in. Each format takes what applies to it."""

    layer: str | None = None
    columns: Mapping[str, ColumnName | None] = field(default_factory=dict)
    """By role: ``x``, ``y``, ``z`` and those of each survey command."""
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    hemisphere: str | None = None
    skip_bad_rows: bool = False
    dms: bool = False
    crs_columns: tuple[ColumnName, ...] = ()
    names: tuple[str, ...] = ()
    """The headers of a table's results."""
    resampling: str = "nearest"
    resolution: float | None = None
    overwrite: bool = False

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """Build them from those of a function's arguments that have their names, or an axis's."""
        named = {option.name: given[option.name] for option in fields(cls) if option.name in given}
        columns = {axis: given[axis] for axis in "xyz" if axis in given} | named.pop("columns", {})
        named["names"] = tuple(str(name).strip() for name in _column_names(given.get("names")))
        return cls(**named, columns=columns, crs_columns=_column_names(given.get("crs_column")))

    def __post_init__(self) -> None:
        choose("resampling", self.resampling, RESAMPLINGS)
        distinct = {name.casefold() for name in self.names if name and name.isprintable()}
        if self.names and not (len(self.names) in (2, 3) and len(distinct) == len(self.names)):
            raise UsageError("--names takes two or three different headers, such as Este,Norte")
        if self.decimal is not None:
            choose("decimal", self.decimal, ("point", "comma"))
        if self.hemisphere is not None:
            choose("hemisphere", self.hemisphere, ("W", "E"))
        try:
            if self.encoding is not None:
                b"".decode(codecs.lookup(self.encoding).name)
                object.__setattr__(self, "encoding", codecs.lookup(self.encoding).name)
        except (LookupError, TypeError) as error:
            raise UsageError(
                "unknown encoding {encoding!r}: try utf-8, cp1252 or cp850", encoding=self.encoding
            ) from error
