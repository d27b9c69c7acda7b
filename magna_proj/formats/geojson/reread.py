"""A patched GeoJSON's second reader: a JSON parser takes all of it, and GDAL reads its CRS and the sample.

GDAL alone would take a third of the time of the whole job.
"""

import json
import mmap
from pathlib import Path
from typing import Any

import msgspec

from magna_proj.errors import MagnaError
from magna_proj.formats.check import Found, Meant
from magna_proj.formats.vector import gdal
from magna_proj.formats.vector.sample import vertices_in
from magna_proj.paths import scratch_folder

_READ = ("type", "geometry", "coordinates", "geometries", "crs")


class _Collection(msgspec.Struct):
    features: list[msgspec.Raw]
    crs: Any = None


def reread(draft: Path, meant: Meant) -> Found:
    count, excerpt = _excerpt(draft, meant.places.tolist())
    with scratch_folder() as folder:
        (copy := folder / "excerpt.geojson").write_text(json.dumps(excerpt))
        meta, table = gdal.whole(copy, {})
    shapes = table.columns[-1].combine_chunks()
    if len(shapes) != meant.places.size:
        count = min(count, len(shapes))
    return Found(crs=meta["crs"], count=count, vertices=vertices_in(shapes, meant.places))


def _excerpt(draft: Path, places: list[int]) -> tuple[int, dict[str, Any]]:
    """The count of features, and a document with only those at ``places``, without their properties."""
    with draft.open("rb") as file:
        try:
            crs, count, sample = _quickly(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), places)
        except (ValueError, msgspec.DecodeError):
            whole = _loaded(file.read().removeprefix(b"\xef\xbb\xbf"))
            if "features" not in whole:
                return 1, _bare(whole)
            crs, count = whole.get("crs"), len(whole["features"])
            sample = [whole["features"][place] for place in places if place < count]
    named = {"crs": crs} if crs else {}
    return count, {"type": "FeatureCollection", **named, "features": [_bare(feature) for feature in sample]}


def _quickly(text: mmap.mmap, places: list[int]) -> tuple[Any, int, list[Any]]:
    """For a collection in strict JSON. Others have NaN or a line end in a value, as their input had."""
    start = 3 if text[:3] == b"\xef\xbb\xbf" else 0
    whole = msgspec.json.decode(memoryview(text)[start:], type=_Collection)
    count = len(whole.features)
    return whole.crs, count, [_loaded(bytes(whole.features[place])) for place in places if place < count]


def _loaded(content: bytes) -> Any:
    try:
        return json.loads(content.decode("latin-1"), strict=False)
    except ValueError as error:
        raise MagnaError("it is not JSON: {error}", error=error) from error


def _bare(feature: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature"} | {key.lower(): value for key, value in feature.items() if key.lower() in _READ}
