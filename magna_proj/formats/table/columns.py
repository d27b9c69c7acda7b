"""Columns of results, and how their values are written."""

from typing import NamedTuple

from magna_proj.arrays import Floats, with_decimals
from magna_proj.catalog.angles import Axis, format_angle
from magna_proj.catalog.system import AXES, Kind
from magna_proj.errors import UsageError
from magna_proj.formats.options import FileOptions
from magna_proj.formats.table import headers


class Column(NamedTuple):
    name: str
    decimals: int = 4
    dms: Axis | None = None
    is_text: bool = False

    def texts(self, values: Floats, mark: str = ".") -> list[str]:
        if self.is_text:
            return [each or "" for each in values.tolist()]
        if self.dms:
            texts = [format_angle(value, self.dms) if value == value else "" for value in values.tolist()]
        else:
            texts = with_decimals(values, self.decimals)
        return texts if mark == "." else [text.replace(".", mark) for text in texts]


def coordinate_columns(kind: Kind, *, with_z: bool, files: FileOptions) -> list[Column]:
    """Tenths of a millimetre."""
    _refuse_north_first(files.names)
    names = [f"{axis}_out" for axis in AXES[kind][: 3 if with_z or kind == "geocentric" else 2]]
    names, dms = [*files.names, *names[len(files.names) :]][: len(names)], files.dms
    if kind != "geographic":
        return [Column(name) for name in names]
    angles = [Column(names[0], 10, "longitude" if dms else None), Column(names[1], 10, "latitude" if dms else None)]
    return [*angles, *map(Column, names[2:])]


def _refuse_north_first(names: tuple[str, ...]) -> None:
    wrong = (headers.NORTH, headers.LATITUDE, headers.N), (headers.EAST, headers.LONGITUDE, headers.E)
    if any(role.strength(name) for name, roles in zip(names, wrong, strict=False) for role in roles):
        raise UsageError(
            "--names takes the east or longitude first: give {names}", names=",".join([names[1], names[0], *names[2:]])
        )
