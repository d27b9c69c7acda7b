"""DXF to a layer gives what a drafter sees."""

import ezdxf
import pyogrio
import pytest
import shapely
from drawings import FAULTY, E, N, write_tags
from ezdxf.xclip import XClip
from support import close, program, stock


@pytest.fixture
def layer(magna):
    """Return the features of a drawing, left in its own CRS, and all that the command said."""

    def convert(drawing, *options):
        if isinstance(drawing, str):
            drawing = ezdxf.readfile(FAULTY / f"{drawing}.dxf")
        drawing.saveas("a.dxf")
        done = magna("reproject", "a.dxf", "b.gpkg", "--from", 3116, "--to", 3116, "--overwrite", *options)
        assert done.status == 0, done.err
        return pyogrio.read_dataframe("b.gpkg"), done.out + done.err

    return convert


def square(side=20, east=E):
    return [(east - side, N - side), (east + side, N - side), (east + side, N + side), (east - side, N + side)]


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("CURVAS:lines", ["LineString"] * 2),
        ("CURVAS", ["LineString"] * 2),
        ("lines", ["LineString"] * 2),
        ("CURVAS:polygons", ["Polygon"]),
        ("PREDIOS:polygons", ["Polygon"] * 2),
        ("polygons", ["Polygon"] * 2),
        ("PREDIOS:lines", ["LineString"] * 2),
    ],
)
def test_contours_are_lines_and_parcels_polygons(layer, name, kinds):
    found, _ = layer("closed-contour", "--layer", name)
    assert [*found.geom_type] == kinds and close(found.length.iloc[-1], 80, 1e-6)


@pytest.mark.parametrize(
    ("lines", "polygons"),
    [
        ([(square(20), 1005, True), (square(40), 1000, False)], 0),
        ([(square(20), 1005, True), (square(40), 1000, True)], 0),
        ([(square(20), 2600, True), (square(20, E + 90), 2600, True)], 2),
        ([(square(20), 2606, True), (square(20, E + 90), 2609, True)], 2),
        ([(square(20), 2606.37, True), (square(40), 2609.12, False)], 1),
    ],
    ids=["among open contours", "a hilltop", "parcels at one height", "roofs", "roofs and a wall"],
)
def test_an_elevation_alone_makes_no_contour(layer, lines, polygons):
    drawing = ezdxf.new()
    for points, elevation, is_closed in lines:
        drawing.modelspace().add_lwpolyline(points, close=is_closed, dxfattribs={"elevation": elevation})
    found, said = layer(drawing)
    assert sum(found.geom_type == "Polygon") == polygons and ("taken for contours" in said) == (not polygons)


def test_what_ends_where_it_began_is_a_polygon_if_it_has_an_inside(layer):
    drawing = ezdxf.new()
    model = drawing.modelspace()
    model.add_polyline3d([(*point, 5 + n) for n, point in enumerate(square())] + [(E - 20, N - 20.0004, 5)])
    model.add_ellipse((E, N), (20, 0), 0.5)
    model.add_lwpolyline([(E, N, 1), (E + 20, N, 1), (E, N, 0)], "xyb")
    model.add_lwpolyline([(E, N), (E + 9, N), (E + 20, N), (E, N)])
    model.add_lwpolyline([*square(), (E - 20, N - 19.9)])
    found, _ = layer(drawing)
    assert [*found.geom_type] == ["Polygon"] * 3 + ["LineString"] * 2
    assert close(found.area[:3], [1600, 628.32, 314.16], 0.1)


def test_nothing_invisible_comes_out_and_all_of_it_is_counted(layer):
    found, said = layer("invisible-in-block")
    assert [*found["type"]] == ["INSERT", "CIRCLE", "ATTRIB", "ATTRIB"] and set(found.NOMBRE) == {"D-1"}
    assert "invisible: 1 LWPOLYLINE on layer 0" in said and "1 LWPOLYLINE on layer VIEJO" in said
    assert len(layer("invisible-in-block", "--layer", "viejo")[0]) == 1


@pytest.mark.parametrize(("state", "seen"), [("off", {"0", "OTRA"}), ("freeze", {"0"})])
def test_a_frozen_layer_hides_a_whole_block_and_one_that_is_off_its_own_parts(layer, state, seen):
    drawing = ezdxf.new()
    getattr(drawing.layers.add("POSTES"), state)()
    block = drawing.blocks.new("B")
    block.add_point((0, 0))
    block.add_point((1, 0), {"layer": "OTRA"})
    drawing.modelspace().add_blockref("B", (E, N), {"layer": "postes"})
    drawing.modelspace().add_point((E, N))
    drawing.modelspace().add_point((E, N), {"layer": "DEFPOINTS"})
    assert set(layer(drawing)[0].layer) == seen
    assert set(layer(drawing, "--layer", "POSTES")[0].layer) == {"postes", "OTRA"} - seen


def test_invisible_and_constant_attributes_are_fields(layer):
    drawing = ezdxf.new()
    drawing.blocks.new("B").add_attdef("CLASE", (0, 0), "urbano", dxfattribs={"flags": 3})
    drawing.blocks["B"].add_lwpolyline([(0, 0), (9, 0), (9, 9)], close=True)
    insert = drawing.modelspace().add_blockref("B", (E, N))
    for tag, text in [("CODIGO", "007"), ("CODIGO", "008"), ("TEXT", r"Pe\U+00F1a")]:
        insert.add_attrib(tag, text, (E, N), {"flags": 1})
    found, _ = layer(drawing, "--layer", "polygons")
    assert [*found.iloc[0][["CODIGO", "CODIGO_2", "TEXT_2", "CLASE"]]] == ["007", "008", "Peña", "urbano"]
    assert [*layer(drawing)[0]["type"]] == ["INSERT", "LWPOLYLINE"]


def test_extended_data_become_fields(layer):
    drawing = ezdxf.readfile(FAULTY / "xdata.dxf")
    drawing.modelspace()[0].set_xdata("ACAD", [(1000, "DSTYLE"), (1070, 3)])
    found, _ = layer(drawing)
    assert found.iloc[0, 5:-1].to_dict() == {"NPN": "760010100010100010001", "CATASTRO": "400.0"}


def test_more_fields_than_a_shapefile_holds_are_named(layer):
    drawing = ezdxf.new()
    drawing.modelspace().add_point((E, N)).set_xdata("ACAD", [(1000, f"c{number}=1") for number in range(241)])
    assert "most used: c240" in layer(drawing)[1]


def test_an_insertion_point_far_from_its_block_is_no_feature(layer):
    found, said = layer("far-base-point")
    assert "INSERT" not in set(found["type"]) and [*found.block.dropna()] == ["POZO"]
    assert "Warning" not in said and "1 INSERT POZO" in said


def test_what_a_clipped_block_hides_is_left_out(layer):
    drawing = ezdxf.new()
    block = drawing.blocks.new("B")
    for east in (0, 30):
        block.add_point((east, 0))
    XClip(drawing.modelspace().add_blockref("B", (E, N))).set_block_clipping_path([(-5, -5), (5, 5)])
    found, said = layer(drawing)
    assert close(found.geometry.x, [E, E], 1e-6) and "invisible: 1 POINT" in said


def test_nested_stretched_and_mirrored_blocks_are_where_gdal_puts_them(layer):
    drawing = ezdxf.new()
    drawing.blocks.new("A", base_point=(1, 2)).add_lwpolyline([(0, 0), (9, 0), (9, 4)])
    drawing.blocks.new("B").add_blockref("A", (3, 1), {"rotation": 25, "xscale": 2})
    drawing.modelspace().add_blockref("B", (-E, N), {"yscale": 3, "rotation": 70, "extrusion": (0, 0, -1)})
    (line,) = layer(drawing, "--layer", "lines")[0].geometry
    program("ogr2ogr", "c.geojson", "a.dxf")
    assert close(*map(shapely.get_coordinates, (line, pyogrio.read_dataframe("c.geojson").geometry[0])), 1e-6)


def test_a_polygon_of_map_3d_is_at_its_offset(magna):
    magna("reproject", FAULTY / "mpolygon-offset.dxf", "b.gpkg", "--from", 3116, "--to", 9377, "--layer", "polygons")
    assert close(pyogrio.read_dataframe("b.gpkg").centroid[0].coords[0], stock(3116, 9377)(1000050, 1000050), 0.001)


def test_an_entity_with_an_absurd_value_is_named_and_the_rest_converted(layer):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(E, N, 1), (1e20, N, 0)], "xyb")
    drawing.modelspace().add_line((E, N), (float("nan"), N))
    drawing.modelspace().add_point((E, N))
    found, said = layer(drawing)
    assert len(found) == 1 and "1 LWPOLYLINE on layer 0, 1 LINE on layer 0" in said


def test_utf8_is_read_whatever_the_header_says(magna):
    drawing = ezdxf.new("R2000")
    drawing.modelspace().add_text("Peñón", dxfattribs={"insert": (E, N)})
    drawing.saveas("a.dxf", encoding="utf-8")
    magna("reproject", "a.dxf", "b.gpkg", "--from", 3116, "--to", 9377)
    assert [*pyogrio.read_dataframe("b.gpkg").text] == ["Peñón"]


def test_a_whole_ellipse_may_start_anywhere(layer):
    drawing = ezdxf.new()
    drawing.modelspace().add_ellipse((E, N), (20, 0), 0.5, -1.569386743796231, 4.713798563383355)
    found, _ = layer(drawing)
    assert close(found.bounds, [[E - 20, N - 10, E + 20, N + 10]], 0.002) and [*found.geom_type] == ["Polygon"]


def as_gdal_reads(magna, path):
    """Return our features of a drawing, and GDAL's."""
    done = magna("reproject", path, "b.gpkg", "--from", 3116, "--to", 3116)
    assert done.status == 0 and "Warning" not in done.err, done.err
    return pyogrio.read_dataframe("b.gpkg"), pyogrio.read_dataframe(path)


@pytest.mark.parametrize(
    "entity",
    [
        f"TEXT 10 {E} 20 {N} 30 5 1 a 72 1 11 0 21 0",
        f"POLYLINE 66 1 0 VERTEX 10 {E} 20 {N} 30 1 0 VERTEX 10 {E + 9} 20 {N} 30 2 0 SEQEND",
    ],
    ids=["aligned at 0, 0", "heights on a 2D line"],
)
def test_the_habits_of_other_writers_are_read_as_gdal_does(magna, entity):
    ours, theirs = as_gdal_reads(magna, write_tags("a.dxf", f"0 {entity}"))
    assert close(ours.get_coordinates(include_z=True), theirs.get_coordinates(include_z=True), 1e-6)


def test_a_solid_of_three_corners_is_a_triangle(magna):
    ours, _ = as_gdal_reads(magna, write_tags("a.dxf", f"0 SOLID 10 {E} 20 {N} 11 {E + 8} 21 {N} 12 {E} 22 {N + 9}"))
    assert close(ours.area, [36], 1e-6)


@pytest.mark.parametrize("header", ["", "9 $INSUNITS 70 6", "9 $ACADVER 1 AC1009", "9 $ACADVER 1 AC1015"])
def test_entities_without_their_subclass_markers_are_read(magna, header):
    corners = f"10 {E} 20 {N} 10 {E + 9} 20 {N} 10 {E + 9} 20 {N + 9}"
    entities = (
        f"0 LWPOLYLINE 5 A1 8 A 38 551 70 1 90 3 {corners} 0 MTEXT 100 AcDbEntity 8 B 10 {E} 20 {N} 40 1 1 hola "
        f"0 SPLINE 8 C 71 2 72 6 73 3 40 0 40 0 40 0 40 1 40 1 40 1 {corners} 0 POINT 8 D 10 {E} 20 {N} "
        f"0 HATCH 8 E 2 SOLID 70 1 91 1 92 2 72 0 73 1 93 3 {corners} 97 0 75 0 76 1 98 0"
    )
    path = write_tags("a.dxf", entities)
    if header:
        path.write_text("\n".join(f"0 SECTION 2 HEADER {header} 0 ENDSEC ".split(" ")) + path.read_text())
    ours, theirs = as_gdal_reads(magna, path)
    assert [*ours.layer] == [*theirs.Layer] and close(ours.bounds, theirs.bounds, 0.001)
    assert ours.handle[0] == "A1" and ours.geometry[0].exterior.coords[0][2] == 551


def test_a_cad_layer_may_have_the_name_of_its_file(layer):
    drawing = ezdxf.new()
    drawing.modelspace().add_point((E, N))
    assert len(layer(drawing, "--layer", "a")[0]) == 1
    drawing.modelspace().add_point((E, N), {"layer": "A"})
    assert [*layer(drawing, "--layer", "a")[0].layer] == ["A"]


def test_inspect_looks_at_the_hidden_layers_that_would_be_moved(magna):
    drawing = ezdxf.new()
    drawing.layers.add("VIEJO").off()
    drawing.modelspace().add_lwpolyline(square(), close=True, dxfattribs={"layer": "VIEJO"})
    drawing.saveas("a.dxf")
    assert "magna/gk-bogota" in magna("inspect", "a.dxf").out
    assert magna("reproject", "a.dxf", "b.dxf", "--to", 9377).failed_with("--from")
    drawing.modelspace().add_lwpolyline(square(10), close=True)
    drawing.modelspace().add_point((9 * N, E), {"layer": "VIEJO"})
    drawing.saveas("a.dxf")
    assert magna("reproject", "a.dxf", "b.dxf", "--from", 21897, "--to", 9377).failed_with("far outside")
    assert "far outside" in magna("inspect", "a.dxf", "--from", 21897).out
    assert magna("ground", "a.dxf", "b.csv", "--from", 3116, "--height", 0).status == 0
    assert len(pyogrio.read_dataframe("b.csv")) == 1


@pytest.mark.parametrize(
    ("before", "end", "after"),
    [(b"", "  \n", b""), (b"\n", "\n", b""), (b"", "\r\r\n", b""), (b"", "\r\n", bytes(9000))],
    ids=["trailing spaces", "a blank first line", "doubled returns", "filled with zeros"],
)
def test_padding_makes_no_difference(magna, before, end, after):
    path = write_tags("a.dxf", f"0 TEXT 8 A 10 {E} 20 {N} 1 hola", end)
    path.write_bytes(before + path.read_bytes() + after)
    done = magna("reproject", path, "b.gpkg", "--from", 3116, "--to", 9377)
    found = pyogrio.read_dataframe("b.gpkg")
    assert close(found.get_coordinates(), [stock(3116, 9377)(E, N)], 1e-6) and not done.err
    assert [*found.layer, *found.text] == ["A", "hola"]


def test_a_text_reads_as_it_is_drawn(layer, magna):
    drawing = ezdxf.new()
    seen = {
        r'Tubo 1{\H0.7x;\S1/2;}"': 'Tubo 1 1/2"',
        r'Tubo \S3#4;"\PPVC': 'Tubo 3/4"\nPVC',
        r"400 m{\H0.7x;\S2^ ;}": "400 m²",
        r"H\S^ 2;O a 12\S+0.1^ -0.2;": "H₂O a 12 +0.1/-0.2",
        r"m\S2^; \S1/2;3 5\S%%p1^-2;": "m² 1/2 3 5 ±1/-2",
        r"{\fArial|b1;Lote}\~3": "Lote 3",
        r"C:\\Sur 45%%176": r"C:\Sur 45°",
    }
    for content in seen:
        drawing.modelspace().add_mtext(content, dxfattribs={"insert": (E, N)})
    drawing.modelspace().add_text("N 45%%176 E, 100%", dxfattribs={"insert": (E, N)})
    assert [*layer(drawing)[0]["text"]] == [*seen.values(), "N 45° E, 100%"]
    magna("reproject", "a.dxf", "b.kml", "--from", 3116, "--to", 4326)
    assert "Name (String) = 400 m²" in program("ogrinfo", "-al", "b.kml")


@pytest.mark.parametrize(
    ("wanted", "taken"),
    [
        ("points", "T"),
        (":points", "T"),
        ("Points", "POINTS"),
        ("points:", "POINTS"),
        ("POINTS:points", "POINTS"),
        ("points:T", "T"),
        ("LINES", "T"),
    ],
)
def test_a_cad_layer_that_is_named_like_a_kind_can_be_picked(layer, wanted, taken):
    drawing = ezdxf.new()
    drawing.layers.add("POINTS").freeze()
    drawing.layers.add("LINES")
    for name in ("POINTS", "T"):
        drawing.modelspace().add_point((E, N), dxfattribs={"layer": name})
    drawing.modelspace().add_line((E, N), (E + 50, N), dxfattribs={"layer": "T"})
    assert [*layer(drawing, "--layer", wanted)[0]["layer"]] == [taken]
