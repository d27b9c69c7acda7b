"""The ellipsoids and datums of the catalogue."""

from dataclasses import dataclass
from functools import cached_property

from pyproj import CRS
from pyproj.crs import GeocentricCRS

from magna_proj.catalog.box import Box
from magna_proj.messages import Message, joined
from magna_proj.storage import data_rows


@dataclass(frozen=True, kw_only=True)
class Ellipsoid:
    title: str
    proj: str
    semimajor_axis: float
    inverse_flattening: float
    semiminor_axis: float
    first_eccentricity_squared: float
    second_eccentricity_squared: float
    source: str


@dataclass(frozen=True, kw_only=True)
class Datum:
    name: str
    title: str
    ellipsoid: Ellipsoid
    geographic_code: int
    geocentric_code: int | None
    country: str
    modern: bool
    """Geocentric. All modern datums are taken as equal for mapping."""
    spellings: tuple[str, ...]
    """Parts of a home-made name that point to this datum."""
    source: str

    @property
    def extent(self) -> Box | None:
        return COUNTRIES.get(self.country)

    @cached_property
    def geographic(self) -> CRS:
        return CRS.from_epsg(self.geographic_code)

    @cached_property
    def geocentric(self) -> CRS:
        if self.geocentric_code:
            return CRS.from_epsg(self.geocentric_code)
        return CRS(GeocentricCRS(f"{self.geographic.name} / geocentric", self.geographic.datum).to_wkt())


ELLIPSOIDS = {
    row["name"]: Ellipsoid(
        title=joined(" (" + Message("or") + " ", row["title"].split(" (or ")),
        proj=row["proj"],
        semimajor_axis=float(row["semimajor_axis"]),
        inverse_flattening=float(row["inverse_flattening"]),
        semiminor_axis=float(row["semiminor_axis"]),
        first_eccentricity_squared=float(row["first_eccentricity_squared"]),
        second_eccentricity_squared=float(row["second_eccentricity_squared"]),
        source=row["source"],
    )
    for row in data_rows("ellipsoids.csv")
}
COUNTRIES = {row["name"]: Box.from_row(row) for row in data_rows("countries.csv")}
DATUMS = {
    row["name"]: Datum(
        name=row["name"],
        title=row["title"],
        ellipsoid=ELLIPSOIDS[row["ellipsoid"]],
        geographic_code=int(row["geographic"]),
        geocentric_code=int(row["geocentric"]) if row["geocentric"] else None,
        country=row["country"],
        modern=row["modern"] == "yes",
        spellings=tuple(filter(None, row["spellings"].split("|"))),
        source=row["source"],
    )
    for row in data_rows("datums.csv")
}
