"""A CRS together with what the catalogue knows about it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pyproj import CRS
from pyproj.crs import CompoundCRS

from magna_proj.catalog.datums import Datum
from magna_proj.catalog.names import Entry
from magna_proj.catalog.planes import METRES_PER_DEGREE, Family, Plane
from magna_proj.catalog.titles import title_of, titled
from magna_proj.messages import Message

Kind = Literal["geographic", "projected", "geocentric"]
LOCAL = "local"
AXES: dict[Kind, tuple[str, str, str]] = {
    "geographic": ("lon", "lat", "z"),
    "projected": ("east", "north", "z"),
    "geocentric": ("x", "y", "z"),
}


@dataclass(frozen=True, kw_only=True)
class System:
    crs: CRS
    datum: Datum | None
    """None for a datum that only PROJ knows."""
    entry: Entry | None = None
    """The catalogue's, where the numbers are its own."""
    is_local: bool = False
    """A site's own grid, which only a fit ties to the Earth."""
    evidence: tuple[Message, ...] = ()
    doubts: tuple[Message, ...] = ()
    derived_from: Plane | None = None
    """The MAGNA-SIRGAS plane that the origin of a town's plane in Datum Bogotá comes from."""
    vertical: CRS | None = None
    """What the heights are measured from. It is carried to the output, and never converted."""

    @property
    def name(self) -> str | None:
        if self.is_local:
            return LOCAL
        return self.entry.name if self.entry else None

    @property
    def family(self) -> Family | None:
        return self.entry.family if self.entry else None

    @cached_property
    def whole_crs(self) -> CRS:
        """With its vertical part."""
        if self.vertical is None or len(self.crs.axis_info) == 3:
            return self.crs
        return CRS(CompoundCRS(f"{self.crs.name} + {self.vertical.name}", [self.crs, self.vertical]).to_wkt())

    @property
    def metres_per_z(self) -> float:
        return self.vertical.axis_info[0].unit_conversion_factor if self.vertical else 1.0

    @cached_property
    def kind(self) -> Kind:
        if self.crs.is_geocentric:
            return "geocentric"
        return "projected" if self.crs.is_projected or self.is_local else "geographic"

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the coordinates that every point has."""
        return AXES[self.kind] if self.kind == "geocentric" else AXES[self.kind][:2]

    @property
    def datum_title(self) -> str | None:
        if self.datum:
            return self.datum.title
        return self.crs.datum.name if self.crs.datum else None

    @property
    def is_like_wgs84(self) -> bool:
        """Longitude and latitude on a modern datum."""
        return bool(self.datum and self.datum.modern and self.entry and not self.entry.plane_name)

    @cached_property
    def plane(self) -> Plane | None:
        return Plane.from_crs(self.crs)

    @property
    def city_height(self) -> float | None:
        return self.plane.city_height if self.plane else None

    @property
    def in_metres(self) -> bool:
        return self.crs.axis_info[0].unit_conversion_factor == 1

    @property
    def metres_per_unit(self) -> float:
        """Roughly, for degrees."""
        return METRES_PER_DEGREE if self.kind == "geographic" else self.crs.axis_info[0].unit_conversion_factor

    @property
    def north_first(self) -> bool:
        """Whether the CRS itself declares north before east. We never follow that; GDAL's ``-ct`` does."""
        first, second = self.crs.axis_info[:2]
        return first.direction == "north" and second.direction == "east"

    @property
    def label(self) -> str:
        return self.name or self.crs.name

    @cached_property
    def code(self) -> str | None:
        identifier = self.crs.to_json_dict().get("id")
        return f"{identifier['authority']}:{identifier['code']}" if identifier else None

    @cached_property
    def words(self) -> str:
        """What IGAC would call it, or else its own name."""
        if self.is_local:
            return Message("a local grid")
        if self.entry:
            return title_of(self.entry)
        name = self.crs.name
        if self.datum and name.startswith(base := self.datum.geographic.name):
            return self.datum.title + name.removeprefix(base)
        return name

    @property
    def named(self) -> Message:
        """The label, which a reader of Spanish or of a page gets after the words."""
        return titled(self.label, self.words, self.name or self.code)

    @property
    def title(self) -> Message:
        """The label with the CRS's own name and code; in words as ``named`` is."""
        details = ", ".join(filter(None, (self.crs.name if self.name else None, self.code)))
        codes = ", ".join(filter(None, (self.code, self.name)))
        return titled(f"{self.label} ({details})" if details else self.label, self.words, codes)

    def same_as(self, other: "System") -> bool:
        return bool(self.name and self.name == other.name) or self.crs.equals(other.crs, ignore_axis_order=True)

    def agrees_with(self, other: "System") -> bool:
        """Whether the two put a position in one place, whatever their names and however they are written."""
        if self.same_as(other):
            return True
        if self.kind != other.kind or not math.isclose(self.metres_per_unit, other.metres_per_unit, rel_tol=1e-7):
            return False
        if self.datum != other.datum and not (self.datum and other.datum and self.datum.modern and other.datum.modern):
            return False
        if self.datum is None and not _same_figure(self.crs, other.crs):
            return False
        if self.plane and other.plane:
            return self.plane.agrees_with(other.plane)
        return not (self.plane or other.plane) and _projection(self.crs) == _projection(other.crs)


def _same_figure(first: CRS, second: CRS) -> bool:
    one, other = first.ellipsoid, second.ellipsoid
    return bool(one and other and abs(one.semi_minor_metre - other.semi_minor_metre) < 0.01)


def _projection(crs: CRS) -> set[float]:
    """Its numbers, which formats name and order in their own ways."""
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    parameters = crs.coordinate_operation.params if crs.coordinate_operation else []
    return {round(float(parameter.value), 6) for parameter in parameters} - {0, 1}
