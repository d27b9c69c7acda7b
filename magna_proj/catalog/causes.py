"""Guessing why coordinates do not fit their CRS, for the error message only."""

from magna_proj.catalog.box import Box
from magna_proj.catalog.datums import COUNTRIES
from magna_proj.catalog.system import System

# What the country's coordinates look like in each family of planes.
_FAMILIES = (
    (Box(3.9e6, 1.0e6, 5.8e6, 3.4e6), "origen-nacional"),
    (Box(4.0e5, 0.0, 1.9e6, 2.0e6), "{datum}/gk-bogota or another Gauss-Krüger zone"),
    (Box(6.0e4, 0.0, 1.3e5, 1.5e5), "{datum}/city-bogota"),
    (Box(1.6e5, 0.0, 8.4e5, 1e7), "{datum}/utm-18n or another UTM zone"),
    (Box(-9.5e6, -6e5, -7.3e6, 1.9e6), "EPSG:3857"),
)


def likely_cause(system: System, x: float, y: float) -> str:
    datum = system.datum.name if system.datum and system.datum.country == "Colombia" else "magna"
    country = (system.datum and system.datum.extent) or COUNTRIES["Colombia"]
    if x == y == 0:
        return "zeros usually stand for a missing position"
    if abs(x) <= 360 and abs(y) <= 180:
        if system.kind != "geographic":
            return f"these look like degrees: try the CRS {system.datum.name if system.datum else 'wgs84'}"
        if country.has(y, x) or country.has(-y, x):
            return "the axes look swapped: longitude comes first"
        if country.has(-x, y):
            return "the longitude has lost its sign: west is negative"
        return "check the CRS and the order of the axes"
    for box, name in _FAMILIES:
        name = name.format(datum=datum)
        if box.has(x, y):
            return f"these look like {name}: check the CRS and the zone"
        if box.has(y, x):
            return f"these look like {name} with the axes swapped: east comes first"
    return "check the CRS, the zone and the order of the axes (east comes first)"
