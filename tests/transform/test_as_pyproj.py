"""Each call is made on pyproj's Transformer and on ours, between CRS where the two must agree."""

import array
import pickle

import numpy as np
import pandas
import pyproj
import pytest
import shapely
import shapely.ops
from pyproj.aoi import AreaOfInterest
from pyproj.enums import TransformDirection
from pyproj.exceptions import CRSError, ProjError
from support import close, igac, quiet, stock, to_national

import magna_proj as mp
from magna_proj import Transformer

LON, LAT = [-74.08, -74.1, -74.2], [4.6, 4.7, 4.5]
ESRI_3116 = pyproj.CRS(3116).to_wkt("WKT1_ESRI")
PAIRS = [
    (4326, 9377), ("EPSG:3116", "EPSG:4686"), (3116, 9377), (4218, 21897), (6247, 3116), (4326, 3857),
    (32618, "OGC:CRS84"), (ESRI_3116, pyproj.CRS(4686)),
    ("+proj=longlat +datum=WGS84", ("EPSG", "32618")), (4997, 4996), (4674, 31972),
]  # fmt: skip
each_pair = pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: "-".join(str(crs)[:12] for crs in pair))
each_order = pytest.mark.parametrize("always_xy", [False, True])


def both(pair, always_xy):
    """The two transformers, and three points in the source's own order."""
    lon_lat = pyproj.Transformer.from_crs("OGC:CRS84", pair[0], always_xy=always_xy)
    made = (kind.from_crs(*pair, always_xy) for kind in (pyproj.Transformer, Transformer))
    return *made, *lon_lat.transform(LON, LAT)


def same(expected, found):
    """To a micrometre, or a ten-billionth of a degree or radian."""
    assert [type(each) for each in found] == [type(each) for each in expected]
    return all(
        close(new, old, 1e-6 if np.abs(old).max() > 1000 else 1e-10) for old, new in zip(expected, found, strict=True)
    )


@each_pair
@each_order
@pytest.mark.parametrize(
    "kind",
    [list, tuple, np.array, pandas.Series, lambda v: array.array("d", v), lambda v: v[0], lambda v: np.float32(v[0])],
)
@quiet
def test_transform(pair, always_xy, kind):
    theirs, ours, x, y = both(pair, always_xy)
    x, y, z, t = map(kind, (x, y, [2600.0, 0, 10], [2020.5] * 3))
    assert same(theirs.transform(x, y), ours.transform(x, y))
    there = theirs.transform(xx=x, yy=y, zz=z)
    assert same(there, ours.transform(xx=x, yy=y, zz=z, errcheck=True))
    for direction in (TransformDirection.INVERSE, "inverse", "IDENT"):
        assert same(theirs.transform(*there, direction=direction), ours.transform(*there, direction=direction))
    if pair[0] != 4674:
        assert same(theirs.transform(x, y, z, t), ours.transform(x, y, z, t))
        assert same(theirs.transform(x, y, tt=t), ours.transform(x, y, tt=t))


@each_pair
@each_order
@quiet
def test_points_one_by_one_and_the_two_crs(pair, always_xy):
    theirs, ours, x, y = both(pair, always_xy)
    ours = pickle.loads(pickle.dumps(ours))
    for points, options in [
        (zip(x, y, strict=True), {}), (zip(x, y, [5] * 3, strict=True), {}), (zip(y, x, strict=True), {"switch": True}),
    ]:  # fmt: skip
        points = list(points) * 400
        assert same(
            np.transpose(list(theirs.itransform(points, **options))),
            np.transpose(list(ours.itransform(iter(points), **options))),
        )
    for side in ("source_crs", "target_crs"):
        assert [axis.direction for axis in getattr(ours, side).axis_info] == [
            axis.direction for axis in getattr(theirs, side).axis_info
        ]
        assert getattr(ours, side).equals(getattr(theirs, side))


@pytest.mark.parametrize("pair", PAIRS[:9], ids=str)
@each_order
def test_bounds_and_radians(pair, always_xy):
    theirs, ours, x, y = both(pair, always_xy)
    box = min(x), min(y), max(x), max(y)
    there = theirs.transform_bounds(*box)
    assert same(there, ours.transform_bounds(*box))
    assert same(*(each.transform_bounds(*there, densify_pts=3, direction="INVERSE") for each in (theirs, ours)))
    x, y = np.radians([x, y]) if theirs.source_crs.is_geographic else np.array([x, y])
    assert same(theirs.transform(x, y, radians=True), ours.transform(x, y, radians=True))


@pytest.mark.parametrize(
    ("pair", "box"),
    [
        ((3851, 4326), (1722483, 5228058, 4624385, 8692574)),
        ((4326, 3851), (160, -55, -171, -25)),
        ((3031, 4326), (-1e6, -1e6, 1e6, 1e6)),
    ],
)
@quiet
def test_bounds_across_the_antimeridian_and_around_a_pole(pair, box):
    assert same(
        *(kind.from_crs(*pair, always_xy=True).transform_bounds(*box) for kind in (pyproj.Transformer, Transformer))
    )


def test_changing_the_import_gives_igacs_numbers_in_the_same_order():
    x, y = stock(4218, 21897)([-72.4, -72.97], [5.34, 9.7])
    ours, expected = Transformer.from_crs(21897, 9377), to_national(x, y)
    assert close(ours.transform(y, x), expected[::-1], 1e-4) and list(ours.regions(y, x)) == ["IV", "II"]
    assert close(
        ours.transform(*expected[::-1], direction="INVERSE"), Transformer(9377, 21897).transform(*expected)[::-1], 0
    )
    forced = Transformer.from_crs("bogota", "magna", always_xy=True, height=2550)
    assert close(forced.transform(LON, LAT), igac(LON, LAT, 2550), 1e-10)
    assert (ours.accuracy, Transformer(3116, 4686).accuracy, forced.accuracy) == (
        1.3,
        0,
        1,
    ) and "Badekas" in ours.description


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "text", ["POINT Z (-74.1 4.6 2600)", "POLYGON ((-74 4, -74 5, -73 4, -74 4))", "MULTIPOINT (-74 4, -73 5)"]
)
def test_through_shapely(text):
    shape = shapely.from_wkt(text)
    made = [kind.from_crs(4686, 9377, always_xy=True) for kind in (pyproj.Transformer, Transformer)] + [
        Transformer(4686, 9377)
    ]
    expected, *found = (shapely.ops.transform(each.transform, shape) for each in made)
    assert all(shapely.equals_exact(each, expected, 1e-6) and each.has_z == shape.has_z for each in found)


@pytest.mark.parametrize(
    "ours", [Transformer(4686, 9377), Transformer.from_crs(4686, 9377, always_xy=True)], ids=["ours", "from_crs"]
)
def test_masks_and_writing_in_place(ours):
    expected = stock(4686, 9377)(LON[:2], LAT[:2])
    east, north, z = ours.transform(
        np.ma.masked_array([*LON[:2], 1e20], [0, 0, 1]), np.array(LAT), np.ma.masked_equal([1, 0, 1], 0)
    )
    assert east.mask.tolist() == north.mask.tolist() == [False, False, True] and z.mask.tolist() == [False, True, False]
    assert close([east.compressed(), north.compressed()], expected, 1e-6)
    x, y = np.array(LON[:2]), array.array("d", LAT[:2])
    east, north = ours.transform(x, y, inplace=True)
    assert east is x and north is y and close([x, y], expected, 1e-6)


def test_the_plain_transformer_is_as_it_was():
    ours = Transformer(4686, 9377)
    east, north = ours.transform(x=LON, y=LAT)
    assert isinstance(east, np.ndarray) and close([east, north], stock(4686, 9377)(LON, LAT), 1e-6)
    assert close(
        ours.transform_bounds(-74.2, 4.5, -74, 4.8),
        pyproj.Transformer.from_crs(4686, 9377, True).transform_bounds(-74.2, 4.5, -74, 4.8),
        1e-6,
    )


@pytest.mark.parametrize(
    ("name", "value"), [("allow_ballpark", True), ("force_over", True), ("authority", "ESRI"), ("accuracy", 0.1)]
)
def test_what_makes_no_sense_is_refused_by_name(name, value):
    with pytest.raises(mp.MagnaError, match=f"^{name}="):
        Transformer.from_crs(4218, 4686, **{name: value})


def test_other_refusals():
    area = AreaOfInterest(-75, 4, -74, 5)
    ours = Transformer.from_crs(4218, 4686, area_of_interest=area, authority="EPSG", accuracy=1, only_best=True)
    for call, words in [
        (lambda: ours.transform(-74.08, 4.6), "swapped"),
        (lambda: Transformer.from_crs(4230, 4326, area_of_interest=area), "area_of_interest"),
        (lambda: Transformer.from_crs(4979, "EPSG:4326+5773"), "heights are not converted"),
        (lambda: Transformer.from_crs(7912, 7931).transform(50, 10, 0, 2020), "tt is not taken"),
    ]:
        with pytest.raises(ProjError, match=words) as raised:
            call()
        assert isinstance(raised.value, mp.MagnaError)
    with pytest.raises(CRSError):
        Transformer.from_crs("EPSG:1", 4326)
    with pytest.raises(AttributeError, match="to_proj4 describes one PROJ operation"):
        ours.to_proj4()
    with pytest.raises(AttributeError, match="from_pipeline leaves nothing to choose"):
        Transformer.from_pipeline("+proj=noop")


@pytest.mark.parametrize("kind", [float, np.atleast_1d])
def test_coordinates_of_another_crs_get_the_commands_advice(magna, kind):
    refusal = magna("transform", "--from", "magna/gk-bogota", "--to", "wgs84", 96787.118, 89085.522).err
    with pytest.warns(mp.MagnaWarning) as heard:
        found = Transformer("magna/gk-bogota", "wgs84").transform(kind(96787.118), kind(89085.522))
    assert refusal.partition("; ")[2].strip() in str(heard[0].message) and "city" in refusal
    assert close(np.ravel(found), stock(3116, 4326)(96787.118, 89085.522), 1e-10)
