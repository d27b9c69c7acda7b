"""Layers with odd fields, geometries and CRS, written by GDAL and compared with its reading of the result."""

import datetime
import math
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from support import igac, stock

import magna_proj as mp

DRIVERS = {
    "shp": "ESRI Shapefile", "gpkg": "GPKG", "gdb": "OpenFileGDB", "geojson": "GeoJSON", "fgb": "FlatGeobuf",
    "tab": "MapInfo File", "mif": "MapInfo File", "gml": "GML", "kml": "LIBKML",
}  # fmt: skip
OUTPUTS = ["shp", "zip", "gpkg", "gdb", "geojson", "fgb", "parquet", "tab", "kml", "kmz"]
NAMES = [
    "fid", "FID", "rowid", "_rowid_", "oid", "OGC_FID", "OBJECTID", "id", "geom", "geometry", "wkb_geometry", "SHAPE",
    "Name", "description", "visibility", "select", "Nº", "área m²", 'a"b', "a'b", "2020", "nombre_muy_largo_uno",
    "nombre_muy_largo_dos", "type", "crs", "coordinates", "column1",
]  # fmt: skip
VALUES = {
    pa.string(): st.sampled_from(["007", "Peña & <Cía>", " a ", "", "a\nb", "1" * 30, "2020-02-30", "=1", "x" * 300]),
    pa.int32(): st.sampled_from([0, 1, 1, 7, -3, 2**31 - 1]),
    pa.int64(): st.sampled_from([2, 2, 2**53 + 1, -(2**40)]),
    pa.float64(): st.sampled_from([0.1, 1 / 3, -1e-9, 1e22, 63351855546.895]),
    pa.bool_(): st.booleans(),
    pa.date32(): st.sampled_from([datetime.date(1899, 1, 1), datetime.date(2020, 2, 29)]),
    pa.timestamp("ms"): st.just(datetime.datetime(2020, 1, 2, 3, 4, 5, 678000)),
}
SHAPES = {
    "points": ["POINT (1 2)", "POINT Z (3 4 2600)", "MULTIPOINT (1 1, 5 7)", "POINT EMPTY"],
    "lines": [
        "LINESTRING (0 0, 9 9, 9 9, 0 9)", "LINESTRING Z (0 0 1, 5 1 2)", "MULTILINESTRING ((0 0, 1 1), (2 2, 3 5))",
    ],
    "polygons": [
        "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (1 1, 1 2, 2 2, 1 1))", "POLYGON ((0 0, 0 3, 3 0, 3 3, 0 0))",
        "MULTIPOLYGON (((0 0, 0 1, 1 1, 0 0)), ((5 5, 6 6, 5 6, 5 5)))", "POLYGON Z ((0 0 5, 0 4 5, 4 4 6, 0 0 5))",
        "POLYGON EMPTY",
    ],
}  # fmt: skip
SHAPES["any"] = [
    *(each for kind in SHAPES.values() for each in kind),
    "GEOMETRYCOLLECTION (POINT (1 1), LINESTRING (0 0, 2 1))",
]
EMPTY_POINT = shapely.Point().wkb
SYSTEMS = ["EPSG:3116", "EPSG:21897", "EPSG:4218", "EPSG:4326", "EPSG:32618", "EPSG:6247", "EPSG:3116+5773"]
# What the package may answer, each with a way on.
REFUSALS = ("holds only points, lines or polygons", "these ids do not fit", "in place of")


@st.composite
def layers(draw):
    count, crs = draw(st.integers(1, 4)), draw(st.sampled_from(SYSTEMS))
    columns = {}
    for name in draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique_by=str.lower)):
        kind = draw(st.sampled_from(list(VALUES)))
        columns[name] = pa.array(draw(st.lists(VALUES[kind] | st.none(), min_size=count, max_size=count)), kind)
    texts = st.sampled_from([*SHAPES[draw(st.sampled_from(list(SHAPES)))], None])
    place = stock(4686 if "421" not in crs and "218" not in crs else 4218, crs.partition("+")[0])
    shapes = [
        shapely.transform(shapely.from_wkt(draw(texts)), lambda xyz, n=n: _placed(xyz, n, place), include_z=None)
        for n in range(count)
    ]
    return pa.table(columns | {"forma": pa.array(shapely.to_wkb(shapes, flavor="iso"), pa.binary())}), crs


def _placed(xyz, number, place):
    x, y = place((-74.1 + 0.01 * number + xyz[:, 0] / 1e4).tolist(), (4.6 + xyz[:, 1] / 1e4).tolist())
    return np.column_stack([x, y, xyz[:, 2:]])


def by_gdal(path):
    """The fields and the shapes."""
    if path.suffix == ".parquet":
        table = pq.read_table(path)
    else:
        pyogrio.set_gdal_config_options({"OGR_FLATGEOBUF_STREAM_BASE_IMPL": True})
        name = pyogrio.list_layers(path)[-1][0]
        table = pyogrio.read_arrow(path, layer=name)[1]
        pyogrio.set_gdal_config_options({"OGR_FLATGEOBUF_STREAM_BASE_IMPL": None})
    fields = {name: column.to_pylist() for name, column in zip(table.column_names[:-1], table.columns, strict=False)}
    return fields, shapely.from_wkb(table.columns[-1].to_pylist(), on_invalid="fix")


def in_degrees(points, crs):
    x, y, z = points.T
    if crs in ("EPSG:21897", "EPSG:4218"):
        return igac(*stock(crs, 4218)(x.tolist(), y.tolist()), np.nan_to_num(z)).T
    return np.array(stock(crs.partition("+")[0], 4326)(x.tolist(), y.tolist())).T


def is_same(old, new):
    if isinstance(old, datetime.date) and new is not None:
        return str(new).replace("T", " ").replace("/", "-").startswith(str(old).partition("+")[0].rstrip("0"))
    return old == new or str(old) == str(new) or (old != old and (new is None or math.isnan(new)))


@settings(max_examples=250)
@given(layers(), st.sampled_from(list(DRIVERS)), st.sampled_from([None, None, None, *OUTPUTS]))
def test_positions_and_values_arrive_or_the_loss_is_told(layer, first, second):
    (table, crs), second = layer, second or (first if first in OUTPUTS else "gpkg")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        source, output = Path(folder, f"a.{first}"), Path(folder, f"b.{second}")
        options = {"SPATIAL_INDEX": "NO"} if first == "fgb" else {}
        try:
            pyogrio.write_arrow(
                table, source, driver=DRIVERS[first], geometry_name="forma", geometry_type="Unknown", crs=crs, **options
            )
            fields, shapes = by_gdal(source)
        except Exception:  # GDAL itself refuses it
            reject()
        # For MapInfo, GDAL writes a city plane as no CRS and an empty point far away. It cannot read all its own GML.
        is_lost = first in ("tab", "mif") and (crs == "EPSG:6247" or EMPTY_POINT in table["forma"].to_pylist())
        is_lost |= shapely.get_num_coordinates(shapes).sum() == 0
        is_lost |= first == "gml" and (~shapely.is_missing(shapes)).sum() < len(table) - table["forma"].null_count
        if is_lost:
            reject()
        target = 4326 if second in ("kml", "kmz") else 9377
        try:
            report = mp.reproject(source, output, target)
        except mp.MagnaError as error:
            assert any(each in str(error) for each in REFUSALS) and not output.exists(), error
            return
        new_fields, new_shapes = by_gdal(output)
    said = " ".join(each for layer in report.layers for each in (*layer.losses, *layer.notes, *layer.warnings))
    assert new_shapes.size == shapes.size
    for old, new in zip(shapes, new_shapes, strict=True):
        before, after = (shapely.get_coordinates(each, include_z=True) for each in (old, new))
        if before.size and not (after.size == 0 and "had a geometry" in said):
            wanted = in_degrees(before, "EPSG:4326" if first == "kml" else crs)
            found = in_degrees(after, f"EPSG:{target}")
            assert shapely.hausdorff_distance(shapely.multipoints(wanted), shapely.multipoints(found)) < 1e-8
    for name, values in fields.items():
        if first == "kml" and set(values) <= {None, -1, 0} and name not in table.column_names:
            continue  # GDAL has a field for each of KML's tags, with a default where the file has none
        is_kept = name in new_fields and all(map(is_same, values, new_fields[name]))
        is_a_tag = second in ("kml", "kmz") and any(values == each for each in new_fields.values())
        assert is_kept or is_a_tag or f"field {name}" in said or "carried as text" in said, (name, values, new_fields)
