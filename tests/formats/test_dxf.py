"""Drawings are compared by ezdxf's own decomposition of both files into world coordinates."""

import re
from pathlib import Path

import ezdxf
import numpy as np
import pyogrio
import pytest
import shapely
from drawings import MIRROR, E, N, assert_moved, everything
from layers import write_shapes
from support import close, quiet, stock, to_national, write_text

import magna_proj as mp


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R12", "bin"), ("R2000", "asc"), ("R2018", "bin")])
def test_every_kind_of_entity_goes_to_its_place(tmp_path, version, form):
    everything(version).saveas(source := tmp_path / "a.dxf", fmt=form)
    report = mp.reproject(source, output := tmp_path / "b.dxf", 9377, 21897, height=0)
    assert_moved(source, output, to_national)
    assert output.read_bytes().startswith(b"AutoCAD Binary") == (form == "bin")
    assert ("Peñón".encode("utf-8" if version == "R2018" else "cp1252")) in output.read_bytes()
    line, point, arc = list(ezdxf.readfile(output).modelspace())[:3]
    assert line.dxf.start == point.dxf.location and close(arc.start_point.vec2, line.dxf.end.vec2, 1e-6)
    assert line.get_xdata("ACAD")[0].value == "lindero" and "rigidly causes at most" in str(report)


def test_text_turns_and_scales_with_the_grid(tmp_path):
    everything().saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    east, north = stock(3116, 9377)([E, E + 1], [N, N])
    step = complex(*np.diff([east, north]).ravel())
    model = ezdxf.readfile(tmp_path / "b.dxf").modelspace()
    text, dimension = model.query("TEXT")[0].dxf, model.query("DIMENSION")[0].dxf
    assert close(
        [text.rotation - 30, dimension.angle, text.height], [*[np.angle(step, True)] * 2, 2.5 * abs(step)], 1e-4
    )


@quiet
def test_real_drawings(field_data, tmp_path):
    plane = mp.gauss_kruger("magna", latitude=4.6, longitude=-75.5, false_north=0, false_east=0)
    for source in sorted((field_data / "drawings").glob("*.dxf")):
        report = mp.reproject(source, output := tmp_path / source.name, 9377, plane)
        assert ("3DSOLID" in "".join(report.warnings)) == (source.stem == "uncommon")
        rigid = re.search(r"at most ([\d.]+) mm", str(report))
        assert_moved(source, output, stock(plane, 9377), 0.001 + (float(rigid[1]) / 1000 if rigid else 0))
        assert mp.reproject(source, output.with_suffix(".gpkg"), 9377, plane).features


def test_a_title_block_stays_and_what_cannot_move_is_named(magna):
    drawing = everything()
    model = drawing.modelspace()
    title = model.add_text("Rótulo", dxfattribs={"insert": (200, 20), "layer": "ROTULO"})
    drawing.add_xref_def("base.dwg", "BASE")
    model.add_blockref("BASE", (0, 0), {"layer": "REF"})
    drawing.blocks.new("PAIS").add_line((E, N), (E + 30_000, N))
    model.add_blockref("PAIS", (0, 0))
    model.new_geodata()
    drawing.saveas("a.dxf")
    proxy = "  0\nAECC_COGO_POINT\n  5\nFFF0\n100\nAcDbEntity\n  8\nPUNTOS\n100\nAeccDbPoint\n 90\n1\n"
    write_text("a.dxf", Path("a.dxf").read_text("utf-8").replace("ENTITIES\n", f"ENTITIES\n{proxy}", 1))
    done = magna("reproject", "a.dxf", "b.dxf", "--from", 3116, "--to", 9377)
    assert "1 TEXT on layer ROTULO" in done.out and "geolocation" in done.out
    assert "1 AECC_COGO_POINT on layer PUNTOS, 1 INSERT BASE on layer REF" in done.err
    result = ezdxf.readfile("b.dxf")
    assert result.entitydb[title.dxf.handle].dxf.insert == (200, 20) and result.modelspace().get_geodata() is None
    line = next(result.modelspace().query("INSERT[name=='PAIS']")[0].virtual_entities())
    error = line.dxf.end.vec2.distance(ezdxf.math.Vec2(stock(3116, 9377)(E + 30_000, N)))
    assert close(float(re.search(r"part of it ([\d.]+) m off", done.err)[1]), error, 0.001)
    assert "magna/gk-bogota" in magna("inspect", "a.dxf", "--near", "Acacías").out + magna("inspect", "a.dxf").out


def test_views_and_sheets_follow_the_drawing(tmp_path):
    drawing = everything()
    drawing.layout("Layout1").add_viewport((100, 100), (200, 200), (E + 50, N), 400)
    twisted = drawing.layout("Layout1").add_viewport((100, 100), (200, 200), (0, 10), 400)
    twisted.dxf.view_target_point, twisted.dxf.view_twist_angle = (E, N, 0), 90
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    result, move = ezdxf.readfile(tmp_path / "b.dxf"), stock(3116, 9377)
    plain, twisted = (each.dxf for each in result.layout("Layout1").query("VIEWPORT")[-2:])
    assert close(plain.view_center_point.vec2, move(E + 50, N), 1e-6) and plain.view_height == 400
    looked_at = twisted.view_target_point + twisted.view_center_point.rotate_deg(-twisted.view_twist_angle)
    assert close(looked_at.vec2, move(E + 10, N), 1e-6)
    low, high, centre = (
        result.header["$EXTMIN"],
        result.header["$EXTMAX"],
        result.viewports.get("*Active")[0].dxf.center,
    )
    assert low[0] < centre[0] < high[0] < low[0] + 6000 and low[0] < move(E, N)[0] < high[0]


def test_a_dos_code_page_is_kept(tmp_path):
    everything("R12").saveas(source := tmp_path / "a.dxf", encoding="cp850")
    source.write_bytes(source.read_bytes().replace(b"ANSI_1252", b"DOS850"))
    mp.reproject(source, tmp_path / "b.dxf", 9377, 3116)
    assert all(each in (tmp_path / "b.dxf").read_bytes() for each in (b"DOS850", "Peñón".encode("cp850")))
    mp.reproject(source, tmp_path / "b.gpkg", 9377, 3116)
    assert "Peñón" in set(pyogrio.read_dataframe(tmp_path / "b.gpkg").text)


def test_a_drawing_as_layers(magna, samples):
    command = ["--from", "bogota/city-bogota", "--to", 9377]
    assert "1 TEXT on layer ROTULO" in magna("reproject", "plano.dxf", "a.gpkg", *command).out
    found = pyogrio.read_dataframe("a.gpkg")
    assert [*found[found.layer == "TEXTOS"].text] == ["Predio 1", "Predio 2"] and len(
        found[found.layer == "ARBOLES"]
    ) == 4
    assert magna("reproject", "plano.dxf", "a.shp", *command).failed_with("points, lines, polygons")
    assert magna("reproject", "plano.dxf", "a.shp", *command, "--layer", "predios").status == 0
    assert close(pyogrio.read_dataframe("a.shp").area, 600 * (0.99938 / 1.0004) ** 2, 0.02)


def test_a_bulge_becomes_a_line_within_a_millimetre(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(-E - 100, N, 1), (-E + 100, N, 0)], "xyb", dxfattribs=MIRROR)
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "a.gpkg", 3116, 3116)
    (line,) = pyogrio.read_dataframe(tmp_path / "a.gpkg").geometry
    assert close([line.distance(shapely.Point(E, N)), line.bounds[1]], (100, N - 100), 0.001)


def test_points_and_polygons_become_a_drawing(magna):
    write_text("a.csv", f"Punto,Norte,Este,Cota\n101,{N},{E},2550.5\n102,{N + 50},{E},2551")
    assert magna("reproject", "a.csv", "a.dxf", "--from", 3116, "--to", 9377, "--z", "Cota").status == 0
    model = ezdxf.readfile("a.dxf").modelspace()
    assert [each.dxf.text for each in model.query("TEXT")] == ["101", "102"]
    assert close(model.query("POINT")[0].dxf.location, (*stock(3116, 9377)(E, N), 2550.5), 1e-6)
    write_shapes("b.shp", [shapely.box(E, N, E + 9, N + 9)], "EPSG:3116", capa=["Vías/2"], uso=["x"])
    assert "no attributes: uso" in magna("reproject", "b.shp", "b.dxf", "--to", 9377).out
    (outline,) = ezdxf.readfile("b.dxf").modelspace()
    assert (outline.dxf.layer, outline.closed, len(outline)) == ("Vías_2", True, 4)


@pytest.mark.parametrize(
    ("keep", "start", "said"), [(0.5, b"", "cut short"), (0, b"hola", "not a DXF"), (1, b"AC1032", "DWG")]
)
def test_a_bad_drawing_gets_one_line_and_leaves_nothing(magna, samples, keep, start, said):
    content = Path("plano.dxf").read_bytes()
    Path("a.dxf").write_bytes(start + content[: int(len(content) * keep)])
    assert magna("reproject", "a.dxf", "b.dxf", "--from", 3116, "--to", 9377).failed_with(said)
    assert not Path("b.dxf").exists()


def test_rarer_entities(tmp_path):
    drawing = ezdxf.new(setup=True)
    model = drawing.modelspace()
    model.add_mline([(E, N), (E + 2000, N)])
    model.add_shape("A", (E, N))
    model.add_ordinate_x_dim((E, N), (0, 5), origin=(0, 0)).render()
    drawing.blocks.new("P").add_point((0, 0))
    model.add_blockref("P", (E, N)).grid((11, 11), (1000, 1000))
    drawing.saveas(tmp_path / "a.dxf")
    with pytest.warns(mp.MagnaWarning, match="moving INSERT"):
        mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    lines, shape, ordinate, _ = ezdxf.readfile(tmp_path / "b.dxf").modelspace()
    move = stock(3116, 9377)
    assert close([lines.vertices[1].location.vec2, shape.dxf.insert.vec2], [move(E + 2000, N), move(E, N)], 1e-6)
    assert close(ordinate.get_measurement().x, move(E, N)[0], 0.001)


def test_a_drawing_with_no_header_keeps_its_newer_entities(tmp_path):
    polyline = f"LWPOLYLINE 100 AcDbEntity 8 VÍAS 100 AcDbPolyline 90 2 10 {E} 20 {N} 10 {E + 9} 20 {N}"
    source = write_text(tmp_path / "a.dxf", "\n".join(f"0 SECTION 2 ENTITIES 0 {polyline} 0 ENDSEC 0 EOF\n".split(" ")))
    mp.reproject(source, tmp_path / "b.dxf", 9377, 3116)
    (found,) = ezdxf.readfile(tmp_path / "b.dxf").modelspace()
    assert close(found[0][:2], stock(3116, 9377)(E, N), 1e-6)
    mp.reproject(source, tmp_path / "b.gpkg", 9377, 3116)
    assert [*pyogrio.read_dataframe(tmp_path / "b.gpkg").layer] == ["VÍAS"]


def test_the_viewports_of_r12_follow(tmp_path):
    drawing = everything("R12")
    drawing.layout().add_viewport((100, 100), (200, 200), (E + 50, N), 400)
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    view = (tmp_path / "b.dxf").read_text("cp1252").rpartition("MVIEW")[2]
    assert close(re.findall(r"\n1040\n(.*)", view)[1:4], (400, *stock(3116, 9377)(E + 50, N)), 1e-6)
