"""What a user can say about a table when it does not say it itself."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from magna_proj.errors import UsageError, choose

ColumnName = str | int
"""A header, or a number counted from 1."""


def column_names(given: str | Sequence[ColumnName] | None) -> tuple[ColumnName, ...]:
    """From a list, or from a text with commas between them."""
    if not isinstance(given, Iterable | None) or isinstance(given, str):
        return tuple(str(given).split(","))
    return tuple(given or ())


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    columns: Mapping[str, ColumnName | None] = field(default_factory=dict)
    """By role: ``x``, ``y``, ``z`` and those of each survey command."""
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    hemisphere: str | None = None
    skip_bad_rows: bool = False
    dms: bool = False
    crs_columns: tuple[ColumnName, ...] = ()

    def __post_init__(self) -> None:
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
