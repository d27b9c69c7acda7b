"""Reading the coordinates of rows from a pair of columns."""

import re

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.angles import HEMISPHERES, Axis, read_angle
from magna_proj.catalog.system import Kind
from magna_proj.errors import MagnaError
from magna_proj.formats.table import headers
from magna_proj.formats.table.cells import split_pair
from magna_proj.formats.table.headers import tokens
from magna_proj.formats.table.numbers import is_missing, marks_shown, read_number
from magna_proj.formats.table.pairs import Columns, Pair
from magna_proj.formats.table.rows import Cell, Rows, as_text
from magna_proj.formats.table.table import Faults, Table, plain_numbers
from magna_proj.messages import Message


class Positions:
    def __init__(self, table: Table, kind: Kind, pair: Pair, *, local: bool = False) -> None:
        """``local`` says that coordinates of three digits are possible, so that the separator settles 994.729."""
        self.table, self.kind, self.pair, self._local = table, kind, pair, local
        self.fallback: Positions | None = None
        """For the rows in which the pair is empty."""
        self.fallen_back = 0
        self.notes: list[Message] = []
        self.warnings: list[Message] = []

    def read(self, rows: Rows, faults: Faults, *, trial: bool = False) -> tuple[Floats, Floats]:
        """NaN in both for a row without coordinates, and for one entered in ``faults``.

        In a ``trial``, a longitude with no sign is taken as west.
        """
        self.table.check_rows(rows, faults)
        if self.pair.in_one_cell:
            x, y = self._from_one_cell(rows, faults, trial)
        elif self.kind == "geographic":
            x = self._angles(_texts(rows, self.pair.x), self.pair.x, "longitude", faults, trial)
            y = self._angles(_texts(rows, self.pair.y), self.pair.y, "latitude", faults, trial)
        else:
            x, y = (
                self.table.numbers(rows, each[0], faults, by_separator=self._local)
                for each in (self.pair.x, self.pair.y)
            )
        for position in np.flatnonzero(np.isnan(x) != np.isnan(y)).tolist():
            empty = self.pair.x if np.isnan(x[position]) else self.pair.y
            faults.setdefault(
                position,
                Message("{column} is empty and the other coordinate is not", column=self.table.title(empty[0])),
            )
        if self.fallback:
            self._fall_back(self.fallback, rows, x, y, faults)
        x[list(faults)] = y[list(faults)] = np.nan
        return x, y

    def vertices(self, rows: Rows) -> tuple[Floats, Floats]:
        """Whatever can be read, for judging by."""
        if not self.pair.shapes:
            return self.read(rows, {}, trial=True)
        import shapely

        x, y = shapely.get_coordinates(self.shapes(rows, {})).T
        return x, y

    def shapes(self, rows: Rows, faults: Faults) -> np.ndarray:
        """Shapely geometries from well-known text; None for an empty cell, and for one entered in ``faults``."""
        import shapely

        self.table.check_rows(rows, faults)
        cells = rows.column(self.pair.x[0])
        texts = [None if is_missing(cell) else re.sub(r"(?i)^\s*SRID=\d+;", "", str(cell)) for cell in cells]
        try:
            shapes = shapely.from_wkt(np.array(texts, object), on_invalid="ignore")
        except NotImplementedError as error:
            raise MagnaError(
                "{column} has curves, which are not read from text", column=self.table.title(self.pair.x[0])
            ) from error
        for position, text in enumerate(texts):
            if text and shapes[position] is None:
                faults.setdefault(
                    position,
                    Message(
                        "{column}: {text!r} is not a whole geometry",
                        column=self.table.title(self.pair.x[0]),
                        text=text[:40],
                    ),
                )
        shapes[list(faults)] = None
        return np.asarray(shapes)

    def _fall_back(self, other: "Positions", rows: Rows, x: Floats, y: Floats, faults: Faults) -> None:
        """What cannot be read there leaves the row without coordinates, as it was."""
        blank = [position for position in np.flatnonzero(np.isnan(x) & np.isnan(y)).tolist() if position not in faults]
        for column, header in enumerate(self.table.header):
            if header.lower() == "verbatimsrs":
                for position, cell in zip(blank, rows.take(blank).column(column), strict=True):
                    if re.search(r"(?i)bogot|hayford|4218|sad", str(cell)):
                        faults[position] = Message(
                            "it has only a verbatim position, which is on another datum ({cell})", cell=cell
                        )
        if blank:
            lon, lat = other.read(rows.take(blank), {})
            sound = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
            x[blank], y[blank] = np.where(sound, lon, np.nan), np.where(sound, lat, np.nan)
            self.fallen_back += int(sound.sum())

    def _from_one_cell(self, rows: Rows, faults: Faults, trial: bool) -> tuple[Floats, Floats]:
        (column,), easts, norths = self.pair.x, [], []
        for position, cell in enumerate(rows.column(column)):
            halves = None if is_missing(cell) else split_pair(str(cell))
            if halves is None and not is_missing(cell) and "EMPTY" not in str(cell).upper():
                faults.setdefault(
                    position,
                    Message(
                        "{column}: {cell!r} is not two coordinates",
                        column=self.table.title(column),
                        cell=str(cell)[:60],
                    ),
                )
            first, second, east_first = halves or ("", "", None)
            if not (self.pair.east_first if east_first is None else east_first):
                first, second = second, first
            easts.append(first)
            norths.append(second)
        if self.kind == "geographic":
            x = self._angles(easts, self.pair.x, "longitude", faults, trial)
            return x, self._angles(norths, self.pair.y, "latitude", faults, trial)
        shown = marks_shown(easts + norths)
        mark = {"point": ".", "comma": ","}.get(self.table.options.decimal or "") or (
            shown.pop() if len(shown) == 1 else None
        )
        values = np.full((2, len(easts)), np.nan)
        for position, texts in enumerate(zip(easts, norths, strict=True)):
            try:
                if texts[0]:
                    values[:, position] = [read_number(text, mark) for text in texts]
            except MagnaError as error:
                faults.setdefault(position, self.table.title(column) + ": " + error.message)
        return values[0], values[1]

    def _angles(self, texts: list[Cell], columns: Columns, axis: Axis, faults: Faults, trial: bool) -> Floats:
        """No angle is large enough to group its digits, so either mark is a decimal one."""
        values = plain_numbers(texts, ".")
        values = plain_numbers(texts, ",") if values is None else values
        sided = np.zeros(len(texts), bool)
        if values is None:
            values = np.full(len(texts), np.nan)
            for position, text in enumerate(texts):
                try:
                    if not is_missing(text):
                        plain = f"{text:.14f}" if type(text) is float else str(text).removeprefix("'")
                        values[position], side = read_angle(plain, axis)
                        sided[position] = bool(side)
                except MagnaError as error:
                    faults.setdefault(position, self.table.title(columns[0]) + ": " + error.message)
        side = self._hemisphere(columns, axis)
        bare = ~sided & (values > 0)
        if axis == "longitude" and not side and trial:
            side = "W"
        elif axis == "longitude" and not side:
            self._refuse_unsigned(texts, values, bare & (values <= 180), columns, faults)
        return np.where(bare & (side in ("W", "S")), -values, values)

    def _refuse_unsigned(
        self, texts: list[Cell], values: Floats, unsigned: np.ndarray, columns: Columns, faults: Faults
    ) -> None:
        others_are_signed = bool((values < 0).any())
        for position in np.flatnonzero(unsigned).tolist():
            advice = Message("set --hemisphere W or E")
            if others_are_signed and values[position] < 20:
                advice = Message("are its longitude and latitude swapped?")
            title, text = self.table.title(columns[0]), as_text(texts[position])
            faults.setdefault(
                position,
                Message(
                    "{title}: the longitude {text!r} is positive and names no hemisphere: {advice}",
                    title=title,
                    text=text,
                    advice=advice,
                ),
            )

    def _hemisphere(self, columns: Columns, axis: Axis) -> str:
        """The one that the user or the header gives to values that have none."""
        if axis == "longitude" and self.table.options.hemisphere:
            return self.table.options.hemisphere
        said = tokens(self.table.meaning[columns[0]])
        if said >= {"m", "s"}:  # G M S
            said -= {"s"}
        sides = {HEMISPHERES[word] for word in said if word in HEMISPHERES} & set("EW" if axis == "longitude" else "NS")
        # "Este" over positive degrees is as likely the name of the axis as of the hemisphere.
        return sides.pop() if len(sides) == 1 and sides != {"E"} else ""


def _texts(rows: Rows, columns: Columns) -> list[Cell]:
    cells = [rows.column(column) for column in columns]
    return cells[0] if len(columns) == 1 else [_joined(parts) for parts in zip(*cells, strict=True)]


def _joined(parts: tuple[Cell, ...]) -> str:
    texts = [as_text(part).strip() for part in parts]
    numbers = [text for text in texts if text.lower().rstrip(".") not in HEMISPHERES]
    if all(map(is_missing, numbers)):
        return ""
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    whole = [re.sub(r"[.,]0+$", "", text) for text in numbers[:-1]]
    # An empty cell between two filled ones must not let the seconds pass for minutes.
    letters = [text for text in texts if text.lower().rstrip(".") in HEMISPHERES]
    return " ".join([*(text or "?" for text in whole), numbers[-1], *letters])


def height_column(table: Table, kind: Kind, *, required: bool) -> int | None:
    """Unless it is required, a table with several heights is read as having none."""
    role = headers.Z if kind == "geocentric" else headers.HEIGHT
    if not required and table.options.columns.get("z") is None and len(table.matching(role)) != 1:
        return None
    return table.find("z", role)
