"""What differs between the two views that take files."""

from typing import NamedTuple

from magna_proj.messages import Message


class Wording(NamedTuple):
    kinds: str
    """The files that it takes."""
    steps: tuple[str, ...]
    options: str
    """The names of those that are always in view."""
    more: str
    """And of those that are folded away."""
    action: str
    has_report: bool


_TOWN = Message("If a file does not say what system it is in, say which municipality it is from.")
REPROJECTING = Wording(
    kinds=Message("Shapefiles with all their parts, Excel, CSV, DXF, KML, GeoPackage, GeoTIFF, a zipped geodatabase…"),
    steps=(
        Message("Drop your files. Your originals are not changed, and nothing leaves this computer."),
        _TOWN,
        Message("Check the place on the map, convert, and download the result."),
    ),
    options="",
    more="z crs_column sheet layer decimal hemisphere encoding region borders height skip_bad_rows",
    action=Message("Convert"),
    has_report=True,
)
SCHEDULING = Wording(
    kinds=Message("A layer of polygons, a drawing with closed lines, or a table of corners"),
    steps=(
        Message("Drop the parcels. Those of one layer are each other's neighbours."),
        _TOWN,
        Message("Download each one's coordinate schedule, with a sketch and a draft of its boundary description."),
    ),
    options="id height",
    more="layer tolerance z crs_column sheet decimal hemisphere encoding region borders skip_bad_rows",
    action=Message("Make the schedules"),
    has_report=False,
)
