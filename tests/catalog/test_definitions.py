"""A CRS that is stated in part, twice or wrongly."""

import re

import pytest
from pyproj import CRS
from support import INPUTS, close, stock

import magna_proj as mp

FAULTS = INPUTS / "faults/layers"
ESRI, GDAL = (CRS(3116).to_wkt(version) for version in ("WKT1_ESRI", "WKT1_GDAL"))


def without(name, text=ESRI):
    return re.sub(rf'PARAMETER\["{name}"[^]]*\],', "", text)


def test_a_misspelt_parameter_is_refused_and_the_advice_serves(magna):
    command = "reproject", FAULTS / "misspelt-parameter.shp", "b.gpkg", "--to", 9377
    assert magna(*command).failed_with("misspelt-parameter.prj", "'Latitude_Of_Origen'", "--from")
    assert magna(*command, "--from", 21897).status == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ESRI.replace("False_Easting", "Falso_Este"), "no false easting"),
        (ESRI.replace("Central_Meridian", "Meridiano"), "'Meridiano'"),
        (without("Latitude_Of_Origin"), "no latitude of origin"),
        (without("false_northing", GDAL), "no false northing"),
        (GDAL.replace("latitude_of_origin", "latitud"), "'latitud'"),
        (ESRI.replace('PARAMETER["Scale', 'PARAMETER["False_Easting",5.0],PARAMETER["Scale'), "twice"),
        (ESRI.replace('"Meter",1.0', '"Foot_US",1.0'), "'Foot_US' of 1.0 m"),
        (ESRI.replace('"Meter",1.0', '"Meter",0.3048'), "'Meter' of 0.3048 m"),
        (CRS(3116).to_wkt().replace("Latitude of natural origin", "Lat").replace(',ID["EPSG",8801]', ""), "'Lat'"),
        ("+proj=tmerc +lat0=4.596 +lon_0=-74.077 +x_0=1e6 +y_0=1e6 +ellps=GRS80", r"'\+lat0'"),
        (ESRI.replace("4.596", "4,596"), "decimal comma in 'Latitude_Of_Origin'"),
        (ESRI.replace("Transverse_Mercator", "Transversa"), "cannot compute the projection"),
    ],
    ids=range(12),
)
def test_what_proj_would_pass_by_is_refused(text, words):
    with pytest.raises(mp.MagnaError, match=words):
        mp.Transformer(text, 9377).transform(1e6, 1e6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((FAULTS / "cali-without-height.prj").read_text(), "gives no height"),
        (without("Scale_Factor"), "no scale factor"),
        (GDAL.replace("-74.07", "-77.07"), "code EPSG:3116 but other numbers"),
    ],
    ids=range(3),
)
def test_what_may_be_a_little_off_gets_a_warning(text, words):
    with pytest.warns(mp.MagnaWarning, match=words):
        mp.Transformer(text, 9377)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (without("Latitude_Of_Origin", CRS(32618).to_wkt("WKT1_ESRI")), 32618),
        (ESRI.replace("Latitude_Of_Origin", "Latitude_Of_Center"), 3116),
        (ESRI.replace('PARAMETER["Scale', 'PARAMETER["Azimuth",0.0],PARAMETER["Scale'), 3116),
    ],
    ids=range(3),
)
def test_what_changes_nothing_is_read(text, code):
    assert close(mp.Transformer(text, "wgs84").transform(8e5, 9e5), stock(code, 4326)(8e5, 9e5), 1e-9)


def test_an_arcinfo_prj_is_read(magna):
    assert "bogota/gk-bogota" in magna("crs", FAULTS / "arcinfo.prj").out


def test_a_mistyped_axis_is_named(magna):
    done = magna("reproject", FAULTS / "mistyped-axis.shp", "b.shp", "--to", 9377)
    assert done.failed_with("3,680,687 m", "no axis of the Earth", "magna/city-bogota")
