"""The regions as shapes, for drawing."""

from typing import Any

import shapely

from magna_proj.catalog.regions import regions_of
from magna_proj.catalog.sheets import SheetRegions


def outlines(borders: str) -> dict[str, Any]:
    """Each region as a Shapely polygon."""
    regions = regions_of("bogota", borders)
    if isinstance(regions, SheetRegions):
        return dict(zip(regions.names, regions.shapes.regions, strict=True))
    return {
        name: shapely.union_all([shapely.box(*box) for region, box in regions.boxes if region == name])
        for name in regions.names
    }
