"""GeoJSON that is not as RFC 7946 has it is read rightly or refused, whether it is patched or converted."""

import json
import re
from pathlib import Path

import pytest
from layers import coordinates
from support import INPUTS, close, stock, write_text

FAULTS = INPUTS / "faults/layers"
POINT = {"type": "Point", "coordinates": [-74.08, 4.6]}
FEATURE = {"type": "Feature", "properties": {"n": 1}, "geometry": POINT}
pytestmark = pytest.mark.parametrize("output", ["b.geojson", "b.gpkg"])


def named(code):
    return {"crs": {"type": "name", "properties": {"name": f"EPSG:{code}"}}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


READ = {
    "capitals": ((FAULTS / "capital-geometry.geojson").read_text(), 1),
    "capital coordinates": (collection(FEATURE).replace("coordinates", "COORDINATES"), 1),
    "lines": (f"{json.dumps(FEATURE)}\r\n" * 3, 3),
    "record separators": (f"\x1e{json.dumps(FEATURE, indent=1)}\n" * 2, 2),
    "geometries": (f"{json.dumps(POINT)}\n" * 2, 2),
    "lone feature": (json.dumps(FEATURE), 1),
    "lone geometry": (json.dumps(POINT), 1),
    "mark": ("\ufeff" + collection(FEATURE), 1),
    "NaN": (collection(FEATURE | {"properties": {"n": float("nan")}}), 1),
    "one crs in each": (collection(*[FEATURE | {"geometry": POINT | named(4686)}] * 2), 2),
    "a property called crs": (collection(FEATURE | {"properties": named(3115)}), 1),
}
REFUSED = {
    "crs in each": ((FAULTS / "crs-in-each-feature.geojson").read_text(), "feature 1 is in EPSG:3115"),
    "crs in a late one": (collection(*[FEATURE] * 3, FEATURE | named(4218)), "feature 3 is in EPSG:4218"),
    "crs within another": (collection(FEATURE | named(4218), **named(4326)), "feature 0 is in EPSG:4218"),
    "array": ((FAULTS / "array.geojson").read_text(), "bare list"),
    "script": (f"var predios = {collection(FEATURE)}", "not GeoJSON"),
    "space": ((FAULTS / "space-in-number.geojson").read_text(), "feature 4|line 10"),
    "nested": (collection(json.loads(collection(FEATURE))), "item 0 is neither"),
    "two geometries": (collection(FEATURE).replace('"geometry"', '"Geometry": null, "geometry"'), "item 0 is neither"),
    "JSON-FG": (collection(FEATURE | {"place": POINT}), "item 0 is neither"),
    "TopoJSON": ('{"type": "Topology", "objects": {}, "arcs": [[[-74, 4], [-74, 5]]]}', "item 0 is neither|TopoJSON"),
    "two collections": (collection(FEATURE) * 2, "damaged|Unexpected"),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read(magna, output, name):
    text, count = READ[name]
    done = magna("reproject", write_text("a.geojson", text), output, "--to", 9377)
    assert done.status == 0, done.err
    assert close(coordinates(output).T, [stock(4686, 9377)(-74.08, 4.6)] * count, 1e-4)


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused(magna, output, name):
    text, words = REFUSED[name]
    done = magna("reproject", write_text("a.geojson", text), output, "--to", 9377)
    assert done.failed_with() and re.search(words, done.err), done.err
    assert not Path(output).exists()
