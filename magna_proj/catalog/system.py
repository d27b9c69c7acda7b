"""A CRS together with what the catalogue knows about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pyproj import CRS

from magna_proj.catalog.datums import Datum
from magna_proj.catalog.planes import METRES_PER_DEGREE, Plane
from magna_proj.remarks import Remark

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
    name: str | None = None
    """The catalogue name, where the numbers are that entry's."""
    evidence: tuple[Remark, ...] = ()
    doubts: tuple[Remark, ...] = ()
    derived_from: Plane | None = None
    """The MAGNA-SIRGAS plane that the origin of a town's plane in Datum Bogotá comes from."""

    @cached_property
    def kind(self) -> Kind:
        if self.crs.is_geocentric:
            return "geocentric"
        return "projected" if self.crs.is_projected or self.is_local else "geographic"

    @property
    def is_local(self) -> bool:
        """A site's own grid, which only a fit ties to the Earth."""
        return self.name == LOCAL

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
        return bool(self.datum and self.datum.modern and self.name == self.datum.name)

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

    @property
    def title(self) -> str:
        """The label with the CRS's own name and code."""
        details = ", ".join(filter(None, (self.crs.name if self.name else None, self.code)))
        return f"{self.label} ({details})" if details else self.label

    def same_as(self, other: "System") -> bool:
        return bool(self.name and self.name == other.name) or self.crs.equals(other.crs, ignore_axis_order=True)
