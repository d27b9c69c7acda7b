"""The regions of a datum by either kind of border: IGAC's boxes, or its map sheets."""

from functools import cache
from typing import Any

from magna_proj.catalog.regions import Regions
from magna_proj.catalog.sheets import SheetRegions
from magna_proj.storage import data_rows

BORDERS = ("boxes", "sheets")


@cache
def regions_of(datum: str, borders: str = "boxes") -> Regions:
    """Only Datum Bogotá has sheets."""
    row = next(row for row in data_rows("shifts.csv") if row["datum"] == datum)
    return SheetRegions(row) if (datum, borders) == ("bogota", "sheets") else Regions(row)


def outlines(borders: str) -> dict[str, Any]:
    """Each region as a Shapely polygon."""
    import shapely

    regions = regions_of("bogota", borders)
    if isinstance(regions, SheetRegions):
        return dict(zip(regions.names, regions.shapes.regions, strict=True))
    return {
        name: shapely.union_all([shapely.box(*box) for region, box in regions.boxes if region == name])
        for name in regions.names
    }
