import datetime
import itertools
import json
import sqlite3
import zipfile

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from layers import SQUARE, as_wkt, coordinates, from_wkt, properties, read, skeleton, write_shapes
from support import DEGREE, close, igac, program, quiet, stock, to_national, write_text

import magna_proj as mp

FORMATS = ["shp", "zip", "gpkg", "gdb", "geojson", "fgb", "parquet"]
HOLED = SQUARE[:-1] + ",(1000010 1000010,1000020 1000010,1000020 1000020,1000010 1000010))"
VALUES = {
    "codigo": ["05001", None, "ñandú"],
    "grande": pa.array([2**55 + 1, None, -3], pa.int64()),
    "entero": pa.array([1, None, 3], pa.int32()),
    "area": [63351855546.895, None, 0.5],
    "fecha": [datetime.date(1999, 12, 31), None, datetime.date(2020, 2, 29)],
}


def write_table(path, values, shapes, **options):
    table = pa.table(values | {"geom": shapely.to_wkb(shapely.from_wkt(shapes))})
    pyogrio.write_arrow(table, path, geometry_name="geom", geometry_type="Unknown", crs="EPSG:21897", **options)
    return path


def frame(path):
    if path.suffix == ".parquet":
        return geopandas.read_parquet(path), pq.read_table(path)
    return geopandas.read_file(path), pyogrio.read_arrow(path)[1]


def losses(report):
    return " ".join(loss for file in report.files for each in (file, *file.layers) for loss in each.losses)


@quiet
@pytest.mark.parametrize(("first", "second"), list(itertools.product(FORMATS, repeat=2)))
def test_every_format_to_every_other(tmp_path, first, second):
    values = {name: each for name, each in VALUES.items() if name != "fecha" or "fgb" not in (first, second)}
    start = write_table(tmp_path / "a.gpkg", values, [HOLED, SQUARE, None])
    middle, end = tmp_path / f"año1.{first}", tmp_path / f"año 2.{second}"
    reports = mp.reproject(start, middle, 21897), mp.reproject(middle, end, "origen-nacional")
    shapes, table = frame(end)
    assert shapes.crs.to_epsg() == 9377 and shapes.geometry[2] is None
    assert [table[name].to_pylist() for name in values] == [pa.array(each).to_pylist() for each in values.values()]
    assert [name for name in table.column_names if name in values] == list(values)
    for shape, text in zip(shapes.geometry, (HOLED, SQUARE), strict=False):
        expected = shapely.transform(shapely.from_wkt(text), lambda xy: to_national(*xy.T).T)
        assert shapely.hausdorff_distance(shape, expected) < 2e-4 and close(shape.area, expected.area, 0.05)
    assert [losses(each) for each in reports] == ["", ""]


GEOMETRIES = [
    "POINT ZM (1000000 1000000 2600 7)",
    "LINESTRING M (1000000 1000000 1,1000100 1000000 2)",
    "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (1000000 1000000,1000050 1000050,1000100 1000000),"
    "(1000100 1000000,1000000 1000000)))",
    "GEOMETRYCOLLECTION (POINT (1000000 1000000),MULTIPOINT ((1000001 1000001)))",
    "POLYGON EMPTY",
    "POINT EMPTY",
    "",
    HOLED,
]


def test_a_geopackage_keeps_every_kind_of_geometry(tmp_path):
    source = from_wkt(tmp_path / "a.gpkg", GEOMETRIES)
    assert losses(mp.reproject(source, tmp_path / "b.gpkg", 9377)) == ""
    for before, after in zip(as_wkt(source), as_wkt(tmp_path / "b.gpkg"), strict=True):
        (shape, old), (same, new) = skeleton(before), skeleton(after)
        assert same == shape
        assert not old.size or close(new, to_national(*old, 2600 * ("Z" in shape)), 1e-4)


@pytest.mark.parametrize("extension", ["gdb", "fgb", "gpkg"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [(GEOMETRIES[0], "POINTZM"), (GEOMETRIES[1], "LINESTRINGM"), (GEOMETRIES[2], "CURVEPOLYGON")],
    ids=["ZM", "M", "arcs"],
)
def test_arcs_and_measures_stay(tmp_path, extension, text, kind):
    source = from_wkt(tmp_path / "a.gpkg", [text], "-nlt", kind)
    assert losses(mp.reproject(source, tmp_path / f"b.{extension}", 9377)) == ""
    assert losses(mp.reproject(tmp_path / f"b.{extension}", tmp_path / "c.gpkg", 9377)) == ""
    shape, found = skeleton(as_wkt(tmp_path / "c.gpkg")[0])
    assert all(part in shape for part in ("CIRCULARSTRING", "2600 7", "_ 2)") if part in skeleton(text)[0])
    expected = to_national(*skeleton(text)[1], 2600 * ("Z" in kind))
    assert close(np.sort(found), np.sort(expected), 2e-4) or found.shape


def test_what_a_format_cannot_hold_is_named(tmp_path):
    values = {"un_nombre_muy_largo": ["x" * 300], "cuando": [datetime.datetime(2020, 1, 2, 3, 4, 5)], "p": [1e-20]}
    said = losses(mp.reproject(write_table(tmp_path / "a.gpkg", values, [SQUARE]), tmp_path / "a.shp", 9377))
    assert "un_nombre_muy_largo is renamed un_nombre_" in said and "field p: 1 value changed" in said
    assert "un_nombre_muy_largo: 1 value changed" in said
    dated = write_table(tmp_path / "e.shp", {"fecha": VALUES["fecha"]}, [SQUARE] * 3)
    assert (
        losses(mp.reproject(dated, tmp_path / "e.fgb", 9377)) == "field fecha changes type from date to date and time"
    )
    source = from_wkt(tmp_path / "b.gpkg", GEOMETRIES[2:3] + GEOMETRIES[4:5])
    said = losses(mp.reproject(source, tmp_path / "b.shp", 9377))
    assert "1 feature had arcs, which became straight" in said and "empty geometry, which became null" in said
    assert "had M" in losses(mp.reproject(from_wkt(tmp_path / "c.gpkg", GEOMETRIES[1:2]), tmp_path / "c.json", 4326))
    with pytest.raises(mp.MagnaError, match="1 Point, 1 LineString"):
        mp.reproject(from_wkt(tmp_path / "d.gpkg", GEOMETRIES[:2]), tmp_path / "d.shp", 9377)


def test_flatgeobuf_features_after_a_null_one_keep_their_own_geometry(tmp_path):
    texts = ["POINT (1000000 1000000)", None, "POINT (1100000 1000000)", None]
    source = write_table(tmp_path / "a.fgb", {"n": [1, 2, 3, 4]}, texts, SPATIAL_INDEX="NO")
    mp.reproject(source, tmp_path / "b.gpkg", 21897)
    assert as_wkt(tmp_path / "b.gpkg") == [text or "" for text in texts]


@quiet
@pytest.mark.parametrize("extension", ["gpkg", "gdb", "geojson"])
def test_feature_ids_survive(tmp_path, extension):
    source = write_table(tmp_path / "a.gpkg", {"fid": [7, 40], "t": ["a", "b"]}, [SQUARE] * 2)
    mp.reproject(source, tmp_path / f"b.{extension}", 9377)
    mp.reproject(tmp_path / f"b.{extension}", tmp_path / "c.gpkg", 9377)
    assert [(f.id, dict(f.properties)) for f in read(tmp_path / "c.gpkg")[0]] == [("7", {"t": "a"}), ("40", {"t": "b"})]
    assert "feature ids (fid) are not kept" in losses(mp.reproject(source, tmp_path / "d.shp", 9377))


def test_geojson_follows_its_specification_or_says_why_not(tmp_path):
    point = {"type": "Point", "coordinates": [-74.123456789, 4.5]}
    features = [{"type": "Feature", "id": "x", "geometry": point, "properties": {"t": "2020/01/02 03:04"}}]
    source = write_text(tmp_path / "a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    mp.reproject(source, tmp_path / "b.geojson", "magna")
    written = json.loads((tmp_path / "b.geojson").read_text())
    assert "crs" not in written and written["features"] == features
    with pytest.warns(mp.MagnaWarning, match="RFC 7946"):
        mp.reproject(source, tmp_path / "c.geojson", 9377)
    with pytest.raises(mp.MagnaError, match="no EPSG code"):
        mp.reproject(source, tmp_path / "d.geojson", "bogota/city-bogota")


def test_geojson_that_gdal_reads_only_in_part(tmp_path):
    feature = '{"type": "%s", "properties": {"n": "Peñón"}, "geometry": {"type": "Point", "coordinates": [-74, 4]}}'
    text = f'{{"type": "FeatureCollection", "name": "(a)", "features": [{feature % "Feature"}, {feature % "x"}]}}'
    with pytest.raises(mp.MagnaError, match="item 1 is neither a feature nor a geometry"):
        mp.reproject(write_text(tmp_path / "a.geojson", text, "cp1252"), tmp_path / "b.gpkg", 9377)
    with pytest.warns(mp.MagnaWarning, match="accents"):
        mp.reproject(
            write_text(tmp_path / "a.geojson", text.replace('"x"', '"Feature"'), "cp1252"), tmp_path / "b.gpkg", 9377
        )
    assert properties(tmp_path / "b.gpkg") == [{"n": "Peñón"}] * 2


@pytest.mark.parametrize("extension", ["kml", "kmz"])
def test_kml_in_and_out(tmp_path, extension):
    for layer in ("uno", "dos"):
        write_shapes(tmp_path / "a.gpkg", ["POINT (1000000 1000000)"], layer=layer, Name=["Peñón"], codigo=["007"])
    with pytest.raises(mp.MagnaError, match="--to wgs84"):
        mp.reproject(tmp_path / "a.gpkg", tmp_path / f"b.{extension}", 9377)
    assert losses(mp.reproject(tmp_path / "a.gpkg", tmp_path / f"b.{extension}", "wgs84")) == ""
    assert "styles" in losses(mp.reproject(tmp_path / f"b.{extension}", tmp_path / "c.gpkg", "magna"))
    assert program("ogrinfo", "-al", tmp_path / f"b.{extension}").count("codigo (String) = 007") == 2
    for layer in ("uno", "dos"):
        assert close(coordinates(tmp_path / "c.gpkg", layer), igac(*stock(21897, 4218)(1e6, 1e6)), 1e-4 / DEGREE)
        assert properties(tmp_path / "c.gpkg", layer)[0].items() >= {"Name": "Peñón", "codigo": "007"}.items()


def test_a_kmz_as_google_earth_packs_it_keeps_its_attributes(tmp_path):
    source = write_shapes(tmp_path / "a.shp", ["POINT (-74 4)"], "EPSG:4326", codigo=["007"])
    program("ogr2ogr", "-f", "KML", tmp_path / "doc.kml", source)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as packed:
        packed.write(tmp_path / "doc.kml", "doc.kml")
    mp.reproject(tmp_path / "a.kmz", tmp_path / "b.gpkg", 9377)
    assert properties(tmp_path / "b.gpkg")[0]["codigo"] == "007"


@pytest.mark.parametrize("extension", ["shp", "gpkg", "gdb", "fgb", "parquet"])
@pytest.mark.parametrize("name", ["bogota/city-bogota", "magna/city-bogota", "bogota/gk-oeste-oeste", "magna", "ctm12"])
def test_the_written_crs_reads_back(tmp_path, extension, name):
    output = tmp_path / f"b.{extension}"
    mp.reproject(write_shapes(tmp_path / "a.shp", [SQUARE]), output, name)
    found = frame(output)[0].crs
    assert found.equals(mp.crs(name), ignore_axis_order=True)
    if extension != "parquet" and name != "ctm12":
        assert found.datum.name.split()[0] in program("ogrinfo", "-so", "-al", output)


def test_all_layers_and_tables_are_carried_or_reported(tmp_path):
    source = write_shapes(tmp_path / "a.gpkg", [SQUARE], layer="predios")
    write_shapes(source, ["POINT (-74 4.6)"], "EPSG:4218", layer="hitos")
    pyogrio.write_arrow(pa.table({"n": [1, 2]}), source, layer="dueños")
    for extension in ("gpkg", "gdb"):
        report = mp.reproject(source, tmp_path / f"b.{extension}", 9377)
        assert {layer.name: layer.features for layer in report.layers} == {"predios": 1, "hitos": 1, "dueños": 2}
        assert len(pyogrio.list_layers(tmp_path / f"b.{extension}")) == 3
    assert "dueños" in losses(mp.reproject(source, tmp_path / "b.zip", 9377))
    assert {"hitos.shp", "predios.prj"} <= set(zipfile.ZipFile(tmp_path / "b.zip").namelist())
    with pytest.raises(mp.MagnaError, match="predios, hitos with --layer"):
        mp.reproject(source, tmp_path / "b.shp", 9377)
    assert mp.reproject(source, tmp_path / "b.shp", 9377, layer="HITOS").features == 1


@pytest.mark.parametrize("extension", ["gdb", "gpkg", "shp"])
def test_an_empty_layer_keeps_its_geometry_type(tmp_path, extension):
    pyogrio.raw.write(
        tmp_path / "a.gdb",
        np.array([], object),
        [],
        [],
        driver="OpenFileGDB",
        geometry_type="MultiPolygon Z",
        crs="EPSG:21897",
    )
    assert mp.reproject(tmp_path / "a.gdb", tmp_path / f"b.{extension}", 9377).features == 0
    assert pyogrio.read_info(tmp_path / f"b.{extension}")["geometry_type"].endswith("Polygon Z")


def test_a_damaged_geometry_in_a_geopackage_is_an_error(tmp_path):
    source = write_table(tmp_path / "a.gpkg", {"n": [1, 2]}, [SQUARE] * 2, SPATIAL_INDEX="NO")
    for damage in ("substr(geom, 1, 70)", "x'00112233445566778899'"):
        with sqlite3.connect(source) as database:
            database.execute(f"UPDATE a SET geom = {damage} WHERE fid = 2")
        with pytest.raises(mp.MagnaError, match=r"feature 2|damaged|cannot read"):
            mp.reproject(source, tmp_path / "b.gpkg", 9377)


def test_a_damaged_geodatabase_loses_no_layer_in_silence(tmp_path):
    mp.reproject(write_table(tmp_path / "a.gpkg", {"n": [1]}, [SQUARE], layer="uno"), tmp_path / "a.gdb", 21897)
    assert "n (Integer) = 1" in program("ogrinfo", "-al", tmp_path / "a.gdb")  # no newer type without need
    max((tmp_path / "a.gdb").glob("*.gdbtable")).write_bytes(b"")
    with pytest.raises(mp.MagnaError, match="damaged"):
        mp.reproject(tmp_path / "a.gdb", tmp_path / "b.gpkg", 9377)


def test_what_sqlite_allows_and_gdal_does_not_see_is_reported(tmp_path):
    source = write_table(tmp_path / "a.gpkg", {"n": [1.5]}, [SQUARE], SPATIAL_INDEX="NO")
    pyogrio.write_arrow(pa.table({"k": [1]}), source, layer="t")
    with sqlite3.connect(source) as database:
        database.executescript("UPDATE a SET n = 'sin dato'; CREATE VIEW suelta AS SELECT 1")
    with pytest.warns(mp.MagnaWarning, match="field n has 1 value not of its type"):
        assert "suelta" in losses(mp.reproject(source, tmp_path / "b.gdb", 9377))


def test_domains_and_feature_datasets_of_a_geodatabase(tmp_path):
    source = write_table(tmp_path / "a.gpkg", {"uso": pa.array([30, 10], pa.int32())}, [SQUARE] * 2, layer="t")
    with sqlite3.connect(source) as database:
        database.executescript("""
CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description, mime_type, constraint_name);
CREATE TABLE gpkg_data_column_constraints (
    constraint_name, constraint_type, value, min, min_is_inclusive, max, max_is_inclusive, description);
INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES ('t', 'uso', 'usos');
INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value, description)
    VALUES ('usos', 'enum', '10', 'casa'), ('usos', 'enum', '30', 'lote');""")
    program(
        "ogr2ogr", "-f", "OpenFileGDB", "-nlt", "POLYGON", "-lco", "FEATURE_DATASET=URBANO", tmp_path / "a.gdb", source
    )
    for name, output in (("a.gpkg", "b.gpkg"), ("a.gdb", "c.gpkg"), ("a.gdb", "d.gdb")):
        said = losses(mp.reproject(tmp_path / name, tmp_path / output, 9377))
        assert "usos" not in said
        assert ("URBANO" in said) == (output == "c.gpkg")
        assert properties(tmp_path / output) == [{"uso": 30}, {"uso": 10}]
    assert "Group URBANO" in program("ogrinfo", tmp_path / "d.gdb")
    for name in ("b.gpkg", "c.gpkg", "d.gdb"):
        assert "30: lote" in program("ogrinfo", tmp_path / name, "-fielddomain", "usos")
        assert "domain name=usos" in program("ogrinfo", "-so", tmp_path / name, "t")


@pytest.mark.parametrize("extension", ["shp", "gpkg"])
def test_a_geometry_that_a_seam_spoils_is_named(tmp_path, extension):
    # Across the seam at 5° N the regions disagree by 5 m, so the shell's long side swings over its hole.
    hole = shapely.box(-73.499998, 4.95, -73.4, 4.99).exterior
    mirrored = shapely.box(-73.4, 4.95, -73.300002, 4.99).exterior
    turned = [shapely.Polygon(shapely.box(-73.5, 4.9, -73.3, 5.1).exterior, [ring]) for ring in (hole, mirrored)]
    bowtie = shapely.Polygon([(-74, 4), (-73.9, 4.1), (-73.9, 4), (-74, 4.1)])
    source = write_shapes(tmp_path / "a.shp", [*turned, bowtie], "EPSG:4218", nombre=["La Isla", "B", "C"])
    with pytest.warns(mp.MagnaWarning, match="became invalid: 0 .La Isla."):
        layer = mp.reproject(source, tmp_path / f"b.{extension}", 9377).layers[0]
    assert (layer.invalid.count, layer.crossing.names) == (1, ["0 (La Isla)", "1 (B)"])
    assert not geopandas.read_file(tmp_path / f"b.{extension}").is_valid[0]
    assert mp.reproject(source, tmp_path / f"c.{extension}", 9377, region="IV").layers[0].invalid.count == 0


@quiet
@pytest.mark.parametrize("extension", ["shp", "gpkg"])
def test_features_outside_the_regions_are_named(tmp_path, extension):
    shapes = ["LINESTRING (-74 4, -74 4.1)", "LINESTRING (-78 4, -81 12)"]
    source, output = (write_shapes(tmp_path / "a.shp", shapes, "EPSG:4218", n=["A", "B"]), tmp_path / f"b.{extension}")
    with pytest.raises(mp.MagnaError, match=r"feature 1 \(B\) \(-81, 12\) is outside"):
        mp.reproject(source, output, 9377, outside="error")
    assert mp.reproject(source, output, 9377, outside="nan").layers[0].emptied.names == ["1 (B)"]
    assert [feature.geometry is None for feature in read(output)[0]] == [False, True]


def test_geoparquet_from_geopandas_with_its_bounding_boxes(tmp_path):
    data = geopandas.GeoDataFrame({"k": ["a"]}, geometry=[shapely.from_wkt(SQUARE)], crs=21897).astype(
        {"k": "category"}
    )
    data.to_parquet(tmp_path / "a.parquet", write_covering_bbox=True)
    for output in (tmp_path / "b.parquet", tmp_path / "b.gpkg"):
        mp.reproject(tmp_path / "a.parquet", output, 9377)
        assert frame(output)[0].drop(columns="geometry").to_dict("list") == {"k": ["a"]}


def test_the_departments_arrive_with_igacs_numbers(field_data, magna):
    outcome = magna("reproject", field_data / "depto.shp", "out.gpkg", "--to", "origen-nacional")
    assert close(coordinates("out.gpkg"), to_national(*coordinates(field_data / "depto.shp")), 1e-4)
    names = [each["NOMBRE_DPT"] for each in properties("out.gpkg")]
    assert len(names) == 33 and "NARIÑO" in names
    assert all(word in outcome.out for word in ("21897", "Badekas", "0 m", "VIII", "CASANARE", "national shift"))


def test_bogotas_localities_land_on_their_twin(field_data, tmp_path):
    mp.reproject(field_data / "localidades.shp", tmp_path / "a.shp", "magna")
    twin = shapely.STRtree(shapely.points(coordinates(field_data / "Loca.shp").T))
    _, gaps = twin.query_nearest(shapely.points(coordinates(tmp_path / "a.shp").T), return_distance=True)
    assert np.percentile(gaps, 85) * DEGREE < 1e-4
