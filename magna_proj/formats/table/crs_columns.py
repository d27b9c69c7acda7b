"""Columns that give each row's datum, origin or EPSG code."""

from collections.abc import Iterator

from magna_proj.catalog.hints import DATUM_HEADERS, PLANE_HEADERS, any_hint, contradicts, read_hint, system_of
from magna_proj.catalog.system import Kind, System
from magna_proj.errors import MagnaError
from magna_proj.formats.table.block import Block, Columns
from magna_proj.formats.table.headers import tokens
from magna_proj.formats.table.numbers import is_missing
from magna_proj.formats.table.rows import Cell, Rows, as_text
from magna_proj.messages import Message

_CRS_HEADERS = {"crs", "srs", "srid", "epsg", "src", "sistema", "sist", "referencia", "cs"}


def _said(cell: Cell) -> str:
    """Of PostGIS's text for a geometry, only the code."""
    text = "" if is_missing(cell) else as_text(cell)
    return text.partition(";")[0] if text.startswith("SRID=") else text


def crs_columns(block: Block, kind: Kind) -> Columns:
    """Return those that the user named; else those that give most rows a CRS, which are only watched."""
    return tuple(map(block.named, block.options.crs_columns)) or giving_a_crs(block, kind)


def giving_a_crs(block: Block, kind: Kind) -> Columns:
    said = DATUM_HEADERS | _CRS_HEADERS | (PLANE_HEADERS if kind == "projected" else set())
    if any(tokens(name) == {"destino"} for name in block.names):  # a journey's
        said -= {"origen"}
    columns = []
    for column, name in enumerate(block.names):
        texts = block.texts(column)
        if any(text.startswith("SRID=") for text in texts) or (tokens(name) & said and "verbatim" not in name.lower()):
            known = sum(any_hint(_said(text), tokens(name)) is not None for text in texts)
            if known and 2 * known >= len(texts):
                columns.append(column)
    return tuple(columns)


def row_systems(block: Block, columns: Columns, rows: Rows, default: System | None) -> list[System | MagnaError]:
    cells = list(zip(*map(rows.column, columns), strict=True))
    systems: dict[tuple[str, ...], System | MagnaError] = {}
    for texts in set(cells):
        try:
            hints = [
                read_hint(_said(text), tokens(block.names[column])) for text, column in zip(texts, columns, strict=True)
            ]
            systems[texts] = system_of(hints, default)
        except MagnaError as error:
            systems[texts] = error
    return [systems[texts] for texts in cells]


class Watch:
    """Looks for rows whose own CRS is not the one that all are read in."""

    def __init__(self, block: Block, columns: Columns, system: System) -> None:
        self.block, self.system, self._seen = block, system, {column: set[str]() for column in columns}

    def add(self, rows: Rows) -> None:
        for column, seen in self._seen.items():
            if len(seen) < 200:
                seen.update(map(_said, set(rows.column(column))))

    def warnings(self) -> Iterator[Message]:
        block, said = self.block, {"crs": self.system.named, "option": ",".join(map(self.block.reference, self._seen))}
        for column, seen in self._seen.items():
            if others := sorted(text for text in seen if contradicts(text, tokens(block.names[column]), self.system)):
                yield Message.of("crs-column", column=block.title(column), values=others, **said)
