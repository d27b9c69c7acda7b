"""Geodatabases are made by Debian's GDAL, through its own Python, and the results are read with it."""

import json
import shutil
import zipfile

import pyarrow as pa
import pyogrio
import pytest
import shapely
from layers import SQUARE, properties, write_shapes
from support import INPUTS, close, program, stock

import magna_proj as mp
from magna_proj.formats.vector import libgdal

MAKE = """
import sys
from osgeo import gdal, ogr, osr
gdal.UseExceptions()
gdal.SetConfigOption("OPENFILEGDB_REGENERATE_GLOBALID", "NO")
database = gdal.GetDriverByName("OpenFileGDB").Create(sys.argv[1], 0, 0, 0, gdal.GDT_Unknown)
database.AddFieldDomain(ogr.CreateCodedFieldDomain("usos", "Usos", ogr.OFTInteger, 0, {"10": "casa", "30": "lote"}))
database.AddFieldDomain(ogr.CreateCodedFieldDomain("zonas", "", ogr.OFTString, 0, {"U": "urbana", "R": "rural"}))
database.AddFieldDomain(ogr.CreateRangeFieldDomain("pisos", "", ogr.OFTInteger, 0, 1, True, 60, True))
database.AddFieldDomain(ogr.CreateCodedFieldDomain("sin_uso", "", ogr.OFTInteger, 0, {"1": "sí"}))
crs = osr.SpatialReference()
crs.ImportFromEPSG(3116)

def table(name, kind, options, fields, rows):
    layer = database.CreateLayer(name, None if kind == ogr.wkbNone else crs, kind, options)
    for field_name, field_type, details in fields:
        field = ogr.FieldDefn(field_name, field_type)
        for setter, value in details.items():
            getattr(field, "Set" + setter)(value)
        layer.CreateField(field)
    for number, shape, values in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetFID(number)
        feature.SetGeometry(shape and ogr.CreateGeometryFromWkt(shape))
        for (field_name, _, _), value in zip(fields, values):
            feature.SetFieldNull(field_name) if value is None else feature.SetField(field_name, value)
        layer.CreateFeature(feature)

KEY = "{11111111-2222-4333-8444-55555555555%d}"
table(
    "Predio", ogr.wkbPolygon,
    ["FEATURE_DATASET=Urbano", "DOCUMENTATION=<metadata>Año d'Or</metadata>", "LAYER_ALIAS=Predios", "TIME_IN_UTC=NO",
     "CREATE_SHAPE_AREA_AND_LENGTH_FIELDS=YES", "COLUMN_TYPES=GlobalID=esriFieldTypeGlobalID"],
    [("uso", ogr.OFTInteger, {"DomainName": "usos", "Default": "30", "AlternativeName": "Uso del suelo"}),
     ("zona", ogr.OFTString, {"DomainName": "zonas", "Default": "'U'", "Width": 1}),
     ("pisos", ogr.OFTInteger, {"DomainName": "pisos", "Nullable": False}),
     ("avaluo", ogr.OFTReal, {"Default": "1.5"}),
     ("fecha", ogr.OFTDateTime, {"Default": "'2020/01/02 00:00:00'"}),
     ("GlobalID", ogr.OFTString, {"Nullable": False}),
     ("estrato", ogr.OFTInteger, {"SubType": ogr.OFSTInt16, "Default": "2"}),
     ("factor", ogr.OFTReal, {"SubType": ogr.OFSTFloat32, "Default": "0.5"})],
    [(3, sys.argv[2], [10, "R", 2, 7.5, "2021/03/04 05:06:07", KEY % 1]),
     (8, None, [None, None, 1, None, None, KEY % 2])],
)
table("Via", ogr.wkbLineString, ["FEATURE_DATASET=Rural", "CREATE_SHAPE_AREA_AND_LENGTH_FIELDS=YES"], [], [])
table("Dueño", ogr.wkbNone, ["COLUMN_TYPES=predio=esriFieldTypeGUID"], [("predio", ogr.OFTString, {"Width": 38})],
      [(1, None, [KEY % 1])])
database = None
database = gdal.OpenEx(sys.argv[1], gdal.OF_UPDATE)
owners = gdal.Relationship("Predio_Dueño", "Predio", "Dueño", gdal.GRC_ONE_TO_MANY)
owners.SetLeftTableFields(["GlobalID"])
owners.SetRightTableFields(["predio"])
assert database.AddRelationship(owners)
roads = gdal.Relationship("Predio_Via", "Predio", "Via", gdal.GRC_MANY_TO_MANY)
roads.SetLeftTableFields(["OBJECTID"])
roads.SetRightTableFields(["OBJECTID"])
assert database.AddRelationship(roads)
database.FlushCache()
database.ExecuteSQL("INSERT INTO Predio_Via (origin_fk, destination_fk) VALUES ('3', '1')", dialect="SQLITE")
database = None
database = gdal.OpenEx(sys.argv[1], gdal.OF_UPDATE)
DEFAULT = "replace(Definition, '>{0}</Name>', '>{0}</Name><DefaultValueNumeric>{1}</DefaultValueNumeric>')"
as_arcgis = [f"Definition = {DEFAULT.format(*pair)} WHERE Name = 'Predio'" for pair in (("estrato", 2), ("factor", .5))]
for change in ["Documentation = '<metadata>Tema</metadata>' WHERE Name = 'Urbano'", *as_arcgis, *sys.argv[3:]]:
    database.ExecuteSQL("UPDATE GDB_Items SET " + change, dialect="SQLITE")
"""
DESCRIBE = """
import json, sys
from osgeo import gdal
database = gdal.OpenEx(sys.argv[1])
found = {"fields": {}, "domains": {}, "relationships": {}}
for layer in map(database.GetLayer, range(database.GetLayerCount())):
    for field in layer.schema:
        found["fields"][layer.GetName() + "." + field.name] = [
            field.type, field.width, field.GetDefault(), field.GetAlternativeName(),
            field.GetDomainName(), field.IsNullable()
        ]
for domain in map(database.GetFieldDomain, database.GetFieldDomainNames() or []):
    codes = [domain.GetMinAsDouble(), domain.GetMaxAsDouble()] if domain.GetDomainType() else domain.GetEnumeration()
    found["domains"][domain.GetName()] = codes
for link in map(database.GetRelationship, database.GetRelationshipNames() or []):
    keys = [link.GetLeftTableFields(), link.GetRightTableFields()]
    found["relationships"][link.GetName()] = [link.GetCardinality(), keys]
items = database.GetLayerByName("GDB_Items") or []
found["paths"] = sorted({item["Path"] for item in items if item["Path"]})
found["metadata"] = {item["Name"]: item["Documentation"] for item in items if item["Documentation"]}
words = ("TypeGlobalID", "TypeGUID", "UTC>true")
found["types"] = {item["Name"]: [word for word in words if word in (item["Definition"] or "")] for item in items}
found["types"].pop("Predio_Via", None)
print(json.dumps(found))
"""


def make(path, *changes):
    program("/usr/bin/python3", "-c", MAKE, path, SQUARE, *changes)
    return path


def describe(path):
    return json.loads(program("/usr/bin/python3", "-c", DESCRIBE, path))


def lost(report):
    (file,) = report.files
    return {loss.kind: loss.values.get("names") for loss in file.remarks()}


@pytest.fixture
def source(tmp_path):
    return make(tmp_path / "a.gdb")


def test_a_geodatabase_keeps_its_whole_design(source, tmp_path):
    output = tmp_path / "b.gdb"
    assert lost(mp.reproject(source, output, 9377)) == {}
    before, after = describe(source), describe(output)
    assert len(before["domains"]) == 4 and len(before["relationships"]) == 2 and "Urbano" in before["metadata"]
    assert after == before and [after["fields"][f"Predio.{name}"][2] for name in ("estrato", "factor")] == ["2", "0.5"]
    for layer in ("Predio", "Dueño", "Predio_Via"):
        old, new = (
            [row | {"Shape_Area": 0, "Shape_Length": 0} for row in properties(path, layer)] for path in (source, output)
        )
        assert old and new == old


def test_areas_and_lengths_are_computed_anew(tmp_path):
    report = mp.reproject(INPUTS / "faults/layers/predio.gdb", tmp_path / "b.gdb", 9377)
    corners = stock(3115, 9377)([1061900, 1061900, 1062000], [872300, 872400, 872400])
    moved, (row,) = shapely.Polygon(zip(*corners, strict=True)), properties(tmp_path / "b.gdb")
    assert close([row["Shape_Area"], row["Shape_Length"]], [moved.area, moved.length], 0.001)
    assert "Shape_" not in str(report) and "FILEGEODATABASE_SHAPE_AREA" in program("ogrinfo", "-al", tmp_path / "b.gdb")
    assert "Shape_Area, Shape_Length keep" in str(mp.reproject(tmp_path / "b.gdb", tmp_path / "c.gpkg", 3115))


def test_a_shapefiles_area_is_maintained_and_its_cut_name_is_told(tmp_path):
    source = write_shapes(tmp_path / "a.shp", [SQUARE], "EPSG:3116", Shape_Area=[1.0], Shape_Leng=[1.0])
    assert "Shape_Leng keeps" in str(mp.reproject(source, tmp_path / "b.gdb", 3116))
    assert properties(tmp_path / "b.gdb") == [{"Shape_Area": 10_000, "Shape_Leng": 1}]


def test_the_way_through_a_geopackage_keeps_domains_defaults_and_metadata(source, tmp_path):
    said = lost(mp.reproject(source, tmp_path / "b.gpkg", 9377))
    assert (
        said.keys() == {"lost-groups", "lost-metadata", "lost-relationships"} and "Predio" not in said["lost-metadata"]
    )
    assert properties(tmp_path / "b.gpkg", "Predio")[1]["uso"] is None
    mp.reproject(tmp_path / "b.gpkg", tmp_path / "c.gdb", 9377)
    before, after = describe(source), describe(tmp_path / "c.gdb")
    assert after["metadata"] == {"Predio": before["metadata"]["Predio"]}
    assert all(after["domains"][name] == before["domains"][name] for name in ("usos", "zonas", "pisos"))
    assert all(after["fields"][name] == field for name, field in before["fields"].items() if name.startswith("Predio."))


def test_what_gdal_cannot_write_is_named(tmp_path):
    def adding(name, xml):
        return f"Definition = replace(Definition, '<Versioned>', '{xml}<Versioned>') WHERE Name = '{name}'"

    source = make(
        tmp_path / "a.gdb",
        adding("Predio", "<Subtypes><Subtype/></Subtypes><EditorTrackingEnabled>true</EditorTrackingEnabled>"),
        adding("Dueño", "<AttributeRules><AttributeRule/></AttributeRules>"),
        "Definition = replace(Definition, 'esriFTSimple', 'esriFTAnnotation') WHERE Name = 'Via'",
        "Definition = '<typens:DETopology/>' WHERE Name = 'sin_uso'",
    )
    named = {
        "lost-subtypes": ["Predio"], "lost-tracking": ["Predio"], "lost-rules": ["Dueño"],
        "lost-feature-types": ["Via"], "lost-topologies": ["sin_uso"],
    }  # fmt: skip
    assert lost(mp.reproject(source, tmp_path / "b.gdb", 9377)) == named
    assert lost(mp.inspect(source)) == named


def test_one_layer_loses_its_relationships_and_nothing_of_the_others(source, tmp_path):
    said = lost(mp.reproject(source, tmp_path / "b.gdb", 9377, layer="via"))
    assert said["lost-relationships"] == ["Predio_Dueño", "Predio_Via"] and "lost-groups" not in said


@pytest.mark.parametrize("extension", ["gdb", "gpkg"])
def test_without_gdals_library_the_losses_are_named(source, tmp_path, monkeypatch, extension):
    monkeypatch.setattr(libgdal, "library", lambda: None)
    said = lost(report := mp.reproject(source, output := tmp_path / f"b.{extension}", 9377))
    assert said["lost-domains"] == ["usos", "zonas", "sin_uso"] and said["lost-range-domains"] == ["pisos"]
    assert said["lost-relationships"] == ["Predio_Dueño", "Predio_Via"] and "Urbano" in said["lost-metadata"]
    assert describe(output)["fields"]["Predio.uso"][2:5:2] == ["30", ""]
    assert [row["uso"] for row in properties(output, "Predio")] == [10, None]
    assert ("defaults of these fields: estrato, factor" in str(report)) == (extension == "gdb")
    assert any("loses the defaults" in loss for layer in report.layers for loss in layer.losses) == (extension == "gdb")


def test_a_default_that_needs_64_bits_keeps_them(tmp_path):
    source = write_shapes(tmp_path / "a.gpkg", [SQUARE], "EPSG:3116", n=[1])
    program("ogrinfo", source, "-sql", "ALTER TABLE a ADD COLUMN big INTEGER DEFAULT 5000000000")
    program("ogrinfo", source, "-sql", "UPDATE a SET big = 1")
    mp.reproject(source, tmp_path / "b.gdb", 9377)
    mp.reproject(tmp_path / "b.gdb", tmp_path / "c.gpkg", 9377)
    assert "big: Integer64 (0.0) DEFAULT 5000000000" in program("ogrinfo", "-so", "-al", tmp_path / "c.gpkg")


def test_the_library_is_found_here():
    assert libgdal.library().GDALVersionInfo(b"RELEASE_NAME").decode() == pyogrio.__gdal_version_string__


def test_zipped_geodatabases_come_back_zipped(source, tmp_path):
    shutil.copytree(source, tmp_path / "sent/entrega/Año 1.gdb")
    shutil.copytree(source, tmp_path / "sent/copia.gdb")
    write_shapes(tmp_path / "sent/Predio.shp", [SQUARE], "EPSG:3116", n=[1])
    shutil.make_archive(tmp_path / "office/a", "zip", tmp_path / "sent")
    shutil.make_archive(tmp_path / "office/loose.gdb", "zip", source)
    report = mp.reproject(tmp_path / "office", tmp_path / "new", 9377)
    assert [file.outcome for file in report.files] == ["done", "done"] and not any(file.losses for file in report.files)
    for name in ("a.zip", "loose.gdb.zip"):
        zipfile.ZipFile(tmp_path / "new" / name).extractall(tmp_path / "back")
    assert (tmp_path / "back/Predio.shp").exists()
    for name in ("entrega/Año 1.gdb", "copia.gdb", "loose.gdb"):
        assert describe(tmp_path / "back" / name) == describe(source)
        assert pyogrio.read_info(tmp_path / "back" / name, layer="Predio")["crs"] == "EPSG:9377"


def test_an_output_named_gdb_zip_is_a_zipped_geodatabase(tmp_path):
    mp.reproject(write_shapes(tmp_path / "a.shp", [SQUARE], n=[1]), tmp_path / "b.gdb.zip", 9377)
    assert "OpenFileGDB" in program("ogrinfo", tmp_path / "b.gdb.zip")


def test_two_domains_of_one_name_are_not_confused(source, tmp_path):
    shutil.copytree(source, tmp_path / "sent/a.gdb")
    make(tmp_path / "sent/b.gdb", "Definition = replace(Definition, 'casa', 'finca') WHERE Name = 'usos'")
    report = mp.reproject(shutil.make_archive(tmp_path / "a", "zip", tmp_path / "sent"), tmp_path / "b.gpkg", 9377)
    second = next(layer for layer in report.layers if layer.name == "Predio_2")
    assert [loss for loss in second.losses if loss.kind == "domain-unbound"] == ["field uso loses its domain usos"]


def test_a_relationship_is_not_given_to_another_geodatabases_tables(source, tmp_path):
    (tmp_path / "sent").mkdir()
    make(tmp_path / "sent/a.gdb", "Name = 'x', Definition = '<x/>' WHERE Name = 'Predio_Dueño'")
    shutil.copytree(source, tmp_path / "sent/b.gdb")
    report = mp.reproject(shutil.make_archive(tmp_path / "a", "zip", tmp_path / "sent"), tmp_path / "b.gdb", 9377)
    assert "Predio_Dueño" not in describe(tmp_path / "b.gdb")["relationships"]
    assert any("Predio_Dueño" in loss for loss in report.files[0].losses if loss.kind == "lost-relationships")


def test_times_in_utc_and_the_metadata_of_the_whole(tmp_path):
    in_utc = "Definition = replace(Definition, 'UTC> false', 'UTC>true') WHERE Name = 'Predio'"
    source = make(
        tmp_path / "a.gdb",
        in_utc.replace("> false", ">false"),
        in_utc,
        "Documentation = '<m>Todo</m>' WHERE length(Path) = 1",
    )
    assert lost(mp.reproject(source, tmp_path / "b.gdb", 9377)) == {} and describe(tmp_path / "b.gdb") == describe(
        source
    )
    assert "a.gdb" in lost(mp.reproject(source, tmp_path / "b.gpkg", 9377))["lost-metadata"]
    assert "2021/03/04 05:06:07+00" in program("ogrinfo", tmp_path / "b.gpkg", "Predio")


def test_buildings_of_many_patches_stay_so(tmp_path):
    tin = "TIN Z (((1000000 1000000 5,1000010 1000000 5,1000000 1000010 9,1000000 1000000 5)))"
    (tmp_path / "a.csv").write_text(f'WKT,n\n"{tin}",1\n')
    program(
        "ogr2ogr",
        "-f",
        "OpenFileGDB",
        "-nlt",
        "GEOMETRYCOLLECTIONZ",
        "-a_srs",
        "EPSG:3116",
        tmp_path / "a.gdb",
        tmp_path / "a.csv",
    )
    mp.reproject(tmp_path / "a.gdb", tmp_path / "b.gdb", 9377)
    assert f"TIN Z ((({stock(3116, 9377)(1e6, 1e6)[0]:.2f}"[:-1] in program("ogrinfo", "-al", tmp_path / "b.gdb")


def test_a_table_name_that_is_not_utf_8_is_no_crash(tmp_path):
    pyogrio.write_arrow(pa.table({"n": [1.5]}), source := tmp_path / "a.gdb", layer="AXO", driver="OpenFileGDB")
    for table in (source / "a00000001.gdbtable", source / "a00000004.gdbtable"):
        table.write_bytes(table.read_bytes().replace(b"AXO", "AÑO".encode("cp1252")))
    assert [layer.name for layer in mp.reproject(source, tmp_path / "b.gpkg", 9377).layers] == ["AÑO"]
