"""The coordinate columns of a table."""

import re

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog.angles import HEMISPHERES, Axis, read_angle
from magna_proj.catalog.system import AXES, Kind
from magna_proj.catalog.text import words
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.table import headers
from magna_proj.formats.table.headers import Role, tokens
from magna_proj.formats.table.numbers import is_missing
from magna_proj.formats.table.rows import Cell, Rows, as_text
from magna_proj.formats.table.table import Faults, Table, option, plain_numbers
from magna_proj.remarks import Remark

Columns = list[int]
"""One column, or those of degrees, minutes, seconds and hemisphere."""

_PARTS = [
    set(part.split())
    for part in (
        "grados grado degrees deg gra g d",
        "minutos minuto minutes min m",
        "segundos segundo seconds seg sec s",
        "hemisferio hemisphere hem h dir direccion",
    )
]


class Positions:
    """``names`` are the roles by which a user gives the two columns.

    A header must have one of the words in ``qualifiers``, and none of those in ``unless``.
    """

    def __init__(
        self, table: Table, kind: Kind, names: tuple[str, str] = ("x", "y"), qualifiers: str = "", unless: str = ""
    ) -> None:
        self.table, self.kind = table, kind
        self.notes: list[Remark] = []
        # A national plane has no coordinates of three digits, so there 994.729 is not settled by the separator.
        self._local = bool(qualifiers)
        given = [table.options.columns.get(name) for name in names]
        pairs = {"geographic": headers.DEGREES, "projected": headers.PLANE, "geocentric": headers.PLANE[-1:]}[kind]
        for pair in pairs:
            roles = [role.qualified(qualifiers).without(unless) for role in pair]
            if all(each is not None or table.matching(role) for each, role in zip(given, roles, strict=True)):
                break
        else:
            raise self._not_found(names, qualifiers)
        self.x, self.y = (
            self._matched(name, role) if each is None else self._given(each)
            for name, each, role in zip(names, given, roles, strict=True)
        )
        if kind == "geographic":
            self.x, self.y = self._with_hemisphere(self.x, "EW"), self._with_hemisphere(self.y, "NS")
        if set(self.x) & set(self.y):
            raise MagnaError(
                f"{table.title(self.x[0])} cannot be both coordinates: set {' and '.join(map(option, names))}"
            )
        for name, axis, columns in zip(names, AXES[kind], (self.x, self.y), strict=False):
            table.used[axis if len(name) == 1 else name] = " + ".join(map(table.title, columns))
        table.numeric += self.x + self.y
        if kind == "projected" and pair[0] is headers.X and not qualifiers and given == [None, None]:
            self.notes.append(Remark("x-is-east"))

    def _not_found(self, names: tuple[str, str], qualifiers: str) -> MagnaError:
        table = self.table
        other = (headers.PLANE if self.kind == "geographic" else headers.DEGREES)[0]
        wanted = " and ".join(names if qualifiers else AXES[self.kind][:2])
        message = f"it has no columns for {wanted}; {table.describe()}; set {' and '.join(map(option, names))}"
        if all(table.matching(role) for role in other):
            return MagnaError(f"{message}, or check the CRS")
        return NothingToRead(message)

    def _given(self, name: str | int) -> Columns:
        if self.kind == "geographic" and "," in str(name) and name not in self.table.header:
            return [self.table.named(each) for each in str(name).split(",")]
        return [self.table.named(name)]

    def _matched(self, name: str, role: Role) -> Columns:
        table = self.table
        found = table.matching(role)
        if self.kind == "geographic" and (split := self._split(found)):
            return split
        # Latitud beside lat is one position written twice; Este beside Este_2 is not.
        spellings = {tokens(table.header[index]) for index in found if role.strength(table.header[index]) == 2}
        if len(found) > 1 and (len(spellings) < len(found) or not self._agree(found)):
            choices = " and ".join(map(table.title, found))
            raise MagnaError(f"{choices} could each be that coordinate: say which with {option(name)}")
        self.notes += [Remark("column-not-read", column=table.title(each), option=option(name)) for each in found[1:]]
        return found[:1]

    def _agree(self, columns: Columns) -> bool:
        """Whether they hold the same angles, as far as the first rows show."""
        try:
            rows = zip(*(self.table.sample.column(column) for column in columns), strict=True)
            sizes = [
                [abs(read_angle(str(cell)).degrees) for cell in row] for row in rows if not any(map(is_missing, row))
            ]
        except MagnaError:
            return False
        return self.kind == "geographic" and all(max(row) - min(row) < 0.02 for row in sizes)

    def _with_hemisphere(self, columns: Columns, sides: str) -> Columns:
        """Adds a column that only says "hemisferio" or "N/S". Any other column of S and N may mean yes and no."""
        for index, header in enumerate(self.table.header):
            letters = {
                HEMISPHERES.get(str(cell).strip().lower()) for cell in self.table.sample.column(index) if cell != ""
            }
            says = tokens(header) & {"hemisferio", "hemisphere", "hem"} or "".join(words(header)) in ("ns", "ew", "eo")
            if says and letters and letters <= set(sides) and index not in columns:
                return [*columns, index]
        return columns

    def _split(self, found: Columns) -> Columns | None:
        """Degrees, minutes, seconds and hemisphere in columns of their own."""
        header = self.table.header
        parts = [next((index for index in found if tokens(header[index]) & part), None) for part in _PARTS]
        if parts[0] is not None and parts[1] is not None and parts[0] != parts[1]:
            return list(dict.fromkeys(index for index in parts if index is not None))
        if parts[3] is not None and len(found) == 2:
            return [next(index for index in found if index != parts[3]), parts[3]]
        # Under a merged header, or one that only says "min" and "seg", the next columns hold the rest.
        following = range(found[0] + 1, min(found[0] + 4, self.table.width))
        rest = [i for i, part in zip(following, _PARTS[1:], strict=False) if tokens(header[i]) <= part]
        sample = [as_text(cell) for cell in self.table.sample.column(found[0]) if not is_missing(cell)]
        if rest[:1] == [found[0] + 1] and sample and all(re.fullmatch(r"\s*[-+]?\d+°?\s*", each) for each in sample):
            return [found[0], *(index for place, index in enumerate(rest) if index == found[0] + 1 + place)]
        return None

    def read(self, rows: Rows, faults: Faults) -> tuple[Floats, Floats]:
        """NaN in both for a row without coordinates, and for one entered in ``faults``."""
        self.table.check_widths(rows, faults)
        if self.kind == "geographic":
            x, y = (self._angles(rows, self.x, "longitude", faults), self._angles(rows, self.y, "latitude", faults))
        else:
            x, y = (self.table.numbers(rows, each[0], faults, by_separator=self._local) for each in (self.x, self.y))
        for position in np.flatnonzero(np.isnan(x) != np.isnan(y)).tolist():
            empty = self.x if np.isnan(x[position]) else self.y
            faults.setdefault(position, f"{self.table.title(empty[0])} is empty and the other coordinate is not")
        x[list(faults)] = y[list(faults)] = np.nan
        return x, y

    def _angles(self, rows: Rows, columns: Columns, axis: Axis, faults: Faults) -> Floats:
        """No angle is large enough to group its digits, so either mark is a decimal one."""
        cells = [rows.column(column) for column in columns]
        texts = cells[0] if len(columns) == 1 else [_joined(parts) for parts in zip(*cells, strict=True)]
        values = plain_numbers(texts, ".")
        values = plain_numbers(texts, ",") if values is None else values
        sided = np.zeros(len(texts), bool)
        if values is None:
            values = np.full(len(texts), np.nan)
            for position, text in enumerate(texts):
                try:
                    if not is_missing(text):
                        values[position], side = read_angle(f"{text:.14f}" if type(text) is float else str(text), axis)
                        sided[position] = bool(side)
                except MagnaError as error:
                    faults.setdefault(position, f"{self.table.title(columns[0])}: {error}")
        side = self._hemisphere(columns, axis)
        bare = ~sided & (values > 0)
        if axis == "longitude" and not side and (bare & (values <= 180)).any():
            position = int((bare & (values <= 180)).argmax())
            raise MagnaError(
                f"row {rows.numbers[position]}, {self.table.title(columns[0])}: the longitude {texts[position]!r} is "
                "positive and names no hemisphere: set --hemisphere W or E, unless the two columns are swapped"
            )
        return np.where(bare & (side in ("W", "S")), -values, values)

    def _hemisphere(self, columns: Columns, axis: Axis) -> str:
        """The one that the user or the header gives to values that have none."""
        if axis == "longitude" and self.table.options.hemisphere:
            return self.table.options.hemisphere
        said = tokens(self.table.header[columns[0]])
        said -= {"s"} if said >= {"m", "s"} else set()  # G M S
        sides = {HEMISPHERES[word] for word in said if word in HEMISPHERES} & set("EW" if axis == "longitude" else "NS")
        # "Este" over positive degrees is as likely the name of the axis as of the hemisphere.
        return sides.pop() if len(sides) == 1 and sides != {"E"} else ""


def _joined(parts: tuple[Cell, ...]) -> str:
    texts = [as_text(part).strip() for part in parts]
    if all(map(is_missing, texts[:3])):
        return ""
    # An empty cell between two filled ones must not let the seconds pass for minutes.
    return " ".join(text or "?" for text in texts[:-1]) + " " + texts[-1]


def height_column(table: Table, kind: Kind, *, required: bool) -> int | None:
    """Unless it is required, a table with several heights is read as having none."""
    role = headers.Z if kind == "geocentric" else headers.HEIGHT
    if not required and table.options.columns.get("z") is None and len(table.matching(role)) != 1:
        return None
    return table.find("z", role)
