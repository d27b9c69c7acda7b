"""What lies under the data on the page's map, in the plain types of JSON. Single places have latitude first."""

from functools import cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping

from magna_proj.catalog import outlines, places
from magna_proj.catalog.borders import BORDERS
from magna_proj.catalog.borders import outlines as regions

_COUNTRIES = (
    (7.6, -67.6, "Venezuela"),
    (-1.3, -78.4, "Ecuador"),
    (-3.6, -75.0, "Perú"),
    (-1.6, -67.2, "Brasil"),
    (8.4, -80.9, "Panamá"),
)
"""Each by its own name, at a spot that is in view with Colombia."""


@cache
def basemap() -> dict[str, Any]:
    countries = outlines.countries()
    neighbours = [shape for name, shape in countries.items() if name != "Colombia"]
    return {
        "colombia": mapping(countries["Colombia"]),
        "neighbours": mapping(shapely.GeometryCollection(neighbours)),
        "departments": mapping(shapely.GeometryCollection(list(outlines.departments().values()))),
        "countries": _COUNTRIES,
        "towns": list(map(_town, places.settlements())),
        "regions": {borders: [_region(*region) for region in regions(borders).items()] for borders in BORDERS},
    }


def _town(town: places.Settlement) -> tuple[float, float, str, int, int]:
    """The last is how far it is built out, in metres."""
    built = round(1000 * float(places.radius(np.array(town.population))))
    return town.lat, town.lon, town.place or town.municipality, town.population, built


def _region(name: str, shape: Any) -> dict[str, Any]:
    middle = shape.representative_point()
    return {"name": name, "outline": mapping(shape), "middle": (middle.y, middle.x)}
