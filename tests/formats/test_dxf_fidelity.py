"""DXF to DXF changes nothing but what it moves, by the raw tags of input and output."""

import difflib
import re
from pathlib import Path

import ezdxf
import pyogrio
import pyproj
import pytest
from drawings import FAULTY, E, N, assert_moved, everything, numbers, records, write_tags
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from support import close, quiet, stock

import magna_proj as mp

MOVE = stock(3116, 9377)
PLAN = {*range(10, 18), *range(20, 28), *range(40, 54), 110, 111, 112, 120, 121, 122, *range(140, 146)}
PLAN |= {210, 211, 212, 213, 220, 221, 222, 223, 1011, 1012, 1013, 1021, 1022, 1023, 1041, 1042}
VIEWS = {"VPORT", "VIEW", "UCS", "LAYOUT", "$EXTMIN", "$EXTMAX", "$LIMMIN", "$LIMMAX", "$UCSORG", "$INSBASE"}
ADDED = {"INSERT": {41, 42, 50}, "MTEXT": {11, 21, 31}, **{kind: {50} for kind in ("TEXT", "ATTRIB", "ATTDEF")}}
ADDED |= {"DIMENSION": {50}, "SHAPE": {50}}


def assert_only_moved(old, new, heights=()):
    """``heights`` are the codes of Z, which changes in the own coordinates of a tilted entity."""
    block = ""
    for (section, kind, before), (_, same_kind, after) in zip(records(old), records(new), strict=True):
        block = dict(before)[2] if kind == "BLOCK" else block
        assert kind == same_kind
        if before == after:
            continue
        assert section == "ENTITIES" or kind in VIEWS or "CONTEXT" in kind or kind == "DIMASSOC" or (
            section == "BLOCKS" and re.match(r"\*([DT]|Paper)", block)
        ), kind  # fmt: skip
        if kind == "MULTILEADER":
            before = [tag for tag in before if tag[0] not in (160, 310)]
        codes = [[code for code, _ in tags] for tags in (before, after)]
        for change, i, j, k, end in difflib.SequenceMatcher(None, *codes, autojunk=False).get_opcodes():
            if change == "equal":
                changed = {a[0] for a, b in zip(before[i:j], after[k:end], strict=True) if a != b}
                assert changed <= PLAN | {*heights} | ({30, 34, 35} if kind in VIEWS else set()), kind
            else:
                assert change == "insert" and set(codes[1][k:end]) <= ADDED[kind] | {*heights}, kind


@quiet
def test_real_drawings_change_only_where_they_move(field_data, tmp_path):
    plane = mp.gauss_kruger("magna", latitude=4.6, longitude=-75.5, false_north=0, false_east=0)
    for source in sorted((field_data / "drawings").glob("*.dxf")):
        mp.reproject(source, output := tmp_path / source.name, 9377, plane)
        assert_only_moved(source, output)


@quiet
@pytest.mark.parametrize("name", sorted(path.stem for path in FAULTY.glob("*.dxf")))
def test_styles_tables_and_objects_stay(tmp_path, name):
    mp.reproject(FAULTY / f"{name}.dxf", tmp_path / "b.dxf", 9377, 3116)
    assert_only_moved(FAULTY / f"{name}.dxf", tmp_path / "b.dxf")


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R12", "bin"), ("R2004", "bin"), ("R2018", "asc")])
def test_every_kind_of_entity_keeps_its_other_tags(tmp_path, version, form):
    everything(version).saveas(tmp_path / "a.dxf", fmt=form)
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    assert_only_moved(tmp_path / "a.dxf", tmp_path / "b.dxf", heights=[30])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", " \r\n"])
def test_line_ends_comments_and_unknown_tags_stay(tmp_path, end):
    text = "999 hola 0 TEXT 102 {{MIO 10 5 20 6 102 }} 8 Ñ 10 {!r} 999 entre 20 {!r} 40 0 1 a {} 477 raro"
    source = write_tags(tmp_path / "a.dxf", text.format(E, N, ""), end)
    source.write_bytes(b"\xef\xbb\xbf" + source.read_bytes() + b"\x1a")
    mp.reproject(source, tmp_path / "b.dxf", 9377, 3116)
    found = (tmp_path / "b.dxf").read_bytes()
    x, y, turn = map(float, re.findall(rb"-?\d+\.\d+", found))
    expected = write_tags(tmp_path / "c.dxf", text.format(x, y, f"50 {turn!r}"), end).read_bytes()
    assert close((x, y), MOVE(E, N), 1e-6) and found == b"\xef\xbb\xbf" + expected + b"\x1a"


def test_an_old_version_stays_what_it_is(tmp_path):
    everything("R2000").saveas(source := tmp_path / "a.dxf")
    source.write_bytes(source.read_bytes().replace(b"AC1015", b"AC1014"))
    assert not mp.reproject(source, tmp_path / "b.dxf", 9377, 3116).layers[0].losses
    assert b"AC1014" in (tmp_path / "b.dxf").read_bytes()


@pytest.mark.parametrize(
    "line",
    [
        f"10 {E} 11 {E + 9} 20 {N} 21 {N}",
        f"10 {E},0 20 {N},0 11 {E + 9},0 21 {N},0",
        f"20 {N} 10 {E} 21 {N} 11 {E + 9}",
    ],
    ids=["both x first", "decimal commas", "y first"],
)
def test_the_habits_of_other_writers(tmp_path, line):
    mp.reproject(write_tags(tmp_path / "a.dxf", f"0 line {line}"), output := tmp_path / "b.dxf", 9377, 3116)
    assert close([numbers(output, "line", 10, 11), numbers(output, "line", 20, 21)], MOVE([E, E + 9], [N, N]), 1e-6)


@pytest.mark.parametrize(
    "entity",
    [
        f"LINE 10 {E} 20 {N} 11 nan 21 {N}",
        f"LWPOLYLINE 10 {E} 20 {N} 10 {E}",
        f"TEXT 10 {E} 20 {N} 40 alto",
        f"POLYLINE 0 VERTEX 10 {E} 20 {N} 0 VERTEX 10 {E} 20 {N} 40 ancho 0 SEQEND",
        "HATCH 2 SOLID",
    ],
)
def test_a_damaged_entity_is_named_and_left_whole(magna, entity):
    write_tags("a.dxf", f"0 {entity} 0 POINT 10 {E} 20 {N}")
    done = magna("reproject", "a.dxf", "b.dxf", "--from", 3116, "--to", 9377)
    assert done.status == 0 and f"out of place: 1 {entity.split()[0]} on layer 0" in done.err
    assert records("a.dxf")[:-3] == records("b.dxf")[:-3] and close(numbers("b.dxf", "POINT", 10, 20), MOVE(E, N), 1e-6)


def test_a_line_that_is_no_group_code_is_told(magna):
    write_tags("a.dxf", "0 MTEXT 1 dos líneas aquí")
    assert magna("reproject", "a.dxf", "b.dxf", "--from", 3116, "--to", 9377).failed_with("line 9")


def test_a_refused_vertex_leaves_its_entity_whole(magna):
    write_tags("a.dxf", f"0 LINE 5 A1 10 {E} 20 {N} 11 9e9 21 9e9 0 POINT 10 {E} 20 {N}")
    command = ["reproject", "a.dxf", "b.dxf", "--from", 21897, "--to", 9377]
    assert magna(*command).failed_with("LINE A1", "--skip-bad-rows")
    assert "out of place: 1 LINE" in magna(*command, "--skip-bad-rows").err
    assert numbers("b.dxf", "LINE", 10, 11) == [E, 9e9]


def test_a_block_of_proxies_is_no_title_block(magna):
    drawing = ezdxf.new()
    drawing.blocks.new("CIVIL").add_point((7, 7))
    drawing.modelspace().add_blockref("CIVIL", (0, 0))
    drawing.modelspace().add_point((E, N))
    drawing.saveas("a.dxf")
    Path("a.dxf").write_bytes(Path("a.dxf").read_bytes().replace(b"POINT", b"AECC_POINT", 1))
    assert "out of place: 1 INSERT CIVIL" in magna("reproject", "a.dxf", "b.dxf", "--from", 3116, "--to", 9377).err


def test_a_multiline_keeps_its_cut(tmp_path):
    mp.reproject(FAULTY / "mline-gap.dxf", tmp_path / "b.dxf", 9377, 3115)
    assert close(numbers(tmp_path / "b.dxf", "MLINE", 41)[:6], [0, 0, -6, 0, 30, 45], 0.06)
    assert close(numbers(tmp_path / "b.dxf", "MLINE", 10, 20), stock(3115, 9377)(1061900, 872300), 1e-6)


def test_extended_data_moves_by_its_codes_and_keeps_its_sign(tmp_path):
    mp.reproject(FAULTY / "negative-xdata.dxf", output := tmp_path / "b.dxf", 9377, 3116)
    scale = abs(complex(*MOVE(1e6 + 1, 1e6)) - complex(*MOVE(1e6, 1e6)))
    assert close(numbers(output, "POINT", 1041, 1042, 1010), [-2.5 * scale, -scale, 1e6], 1e-6)
    assert close(numbers(output, "POINT", 1011, 1021), MOVE(1e6 + 1, 1e6 + 1), 1e-6)


def test_a_leader_with_no_landing_moves(tmp_path):
    mp.reproject(FAULTY / "leader-no-landing.dxf", tmp_path / "b.dxf", 9377, 3115)
    context = ezdxf.readfile(tmp_path / "b.dxf").modelspace()[1].context
    (leader,) = context.leaders
    found = [leader.lines[0].vertices[0].vec2, leader.last_leader_point.vec2, context.mtext.insert.vec2]
    expected = stock(3115, 9377)([1061900, 1061900, 1061910], [872300, 872308, 872310])
    assert close(found, [*zip(*expected, strict=True)], 1e-4) and leader.dogleg_length == 0


def test_a_polygon_of_map_3d_goes_by_its_offset(tmp_path):
    mp.reproject(FAULTY / "mpolygon-offset.dxf", tmp_path / "b.dxf", 9377, 3116)
    (path,) = ezdxf.path.from_hatch(polygon := ezdxf.readfile(tmp_path / "b.dxf").modelspace()[1])
    assert close((path.start + polygon.dxf.offset_vector).vec2, MOVE(1e6, 1e6), 1e-6)
    assert close(polygon.dxf.offset_vector.vec2, MOVE(1e6 + 50, 1e6 + 50), 0.001)


def test_the_places_of_an_annotative_text_move(tmp_path):
    mp.reproject(FAULTY / "annotative-text.dxf", output := tmp_path / "b.dxf", 9377, 3116)
    found = numbers(output, "ACDB_TEXTOBJECTCONTEXTDATA_CLASS", 10, 20, 11, 21)
    assert close(found, [*MOVE(1000016, 1000020), 0, 0, *MOVE(1000017, 1000020), 0, 0], 1e-5)


@pytest.mark.parametrize(
    ("entity", "kind", "tags", "code"),
    [
        (f"MTEXT 10 {E} 20 {N}", "ACDB_MTEXTOBJECTCONTEXTDATA_CLASS", f"10 1 20 0 11 {E + 3} 21 {N}", 11),
        (f"INSERT 2 B 10 {E} 20 {N}", "ACDB_BLKREFOBJECTCONTEXTDATA_CLASS", f"50 0 10 {E + 3} 20 {N}", 10),
        (f"DIMENSION 10 {E} 20 {N}", "DIMASSOC", f"11 0 21 0 10 {E + 3} 20 {N}", 10),
        (f"LEADER 10 {E} 20 {N}", "ACDB_LEADEROBJECTCONTEXTDATA_CLASS", f"10 {E + 3} 20 {N} 12 2 22 2", 10),
        (f"POINT 10 {E} 20 {N}", "ACDB_MLEADEROBJECTCONTEXTDATA_CLASS", f"300 CONTEXT_DATA{{ 12 {E + 3} 22 {N}", 12),
    ],
)
def test_other_places_that_objects_hold_move(tmp_path, entity, kind, tags, code):
    objects = f"0 ENDSEC 0 SECTION 2 OBJECTS 0 DICTIONARY 5 B 330 A 0 DICTIONARY 5 C 330 B 0 {kind} 5 D 330 C {tags}"
    mp.reproject(write_tags(tmp_path / "a.dxf", f"0 {entity} 5 A {objects}"), tmp_path / "b.dxf", 9377, 3116)
    assert close(numbers(tmp_path / "b.dxf", kind, code, code + 10), MOVE(E + 3, N), 1e-5)


def test_an_attribute_of_several_lines_moves_with_its_text(tmp_path):
    attribute = f"0 ATTRIB 10 {E} 20 {N} 1 a 101 Embedded 10 {E + 2} 20 {N} 1 a"
    source = write_tags(tmp_path / "a.dxf", f"0 INSERT 2 B 66 1 10 {E} 20 {N} {attribute} 0 SEQEND")
    mp.reproject(source, tmp_path / "b.dxf", 9377, 3116)
    assert close(numbers(tmp_path / "b.dxf", "ATTRIB", 10, 20), [*MOVE(E, N), *MOVE(E + 2, N)], 1e-5)


def test_dimensions_that_share_a_picture_each_show_it_in_place(tmp_path):
    drawing = ezdxf.new(setup=True)
    model = drawing.modelspace()
    first = model.add_linear_dim((E, N + 5), (E, N), (E + 30, N))
    first.render()
    second = model.add_linear_dim((E + 900, N + 5), (E + 900, N), (E + 930, N)).dimension
    second.dxf.geometry, second.dxf.insert = first.dimension.dxf.geometry, (900, 0)
    second.dxf.text_midpoint = (E + 915, N + 5)
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    assert_moved(tmp_path / "a.dxf", tmp_path / "b.dxf", MOVE)


def test_geolocation_goes_with_its_entry(tmp_path):
    drawing = everything()
    drawing.modelspace().new_geodata()
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    before, after = ([kind for _, kind, _ in records(tmp_path / name)] for name in ("a.dxf", "b.dxf"))
    before.remove("GEODATA")
    assert before == after and b"ACAD_GEOGRAPHICDATA" not in (tmp_path / "b.dxf").read_bytes()


def test_a_coordinate_system_along_a_road_turns_with_it(tmp_path):
    drawing = everything()
    drawing.ucs.new("VIA", {"origin": (E, N, 0), "xaxis": (0.6, 0.8, 0), "yaxis": (-0.8, 0.6, 0)})
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    system = ezdxf.readfile(tmp_path / "b.dxf").ucs.get("VIA").dxf
    along = (Vec2(MOVE(E + 0.6, N + 0.8)) - MOVE(E, N)).normalize()
    assert close([system.origin.vec2, system.xaxis.vec2], [MOVE(E, N), along], 1e-6)


def test_sizes_follow_a_change_of_unit(tmp_path):
    drawing = everything()
    drawing.modelspace().add_mtext(r"\H2.5;a\H2x;b", {"insert": (E, N)})
    drawing.saveas(tmp_path / "a.dxf")
    feet = pyproj.CRS(3116).to_wkt("WKT1_ESRI").replace('"Meter",1.0', '"Foot",0.3048')
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", feet, 3116)
    model = ezdxf.readfile(tmp_path / "b.dxf").modelspace()
    sizes = [model.query(kind)[0].dxf.get(name) for kind, name in {"TEXT": "height", "CIRCLE": "radius"}.items()]
    assert close([*sizes, model.query("INSERT")[1].dxf.xscale], [2.5 / 0.3048, 10 / 0.3048, 1 / 0.3048], 1e-6)
    assert rb"\H8.2021;a\H2x;b" in (tmp_path / "b.dxf").read_bytes()


def test_the_arrow_of_a_multileader_is_scaled_once(tmp_path):
    drawing = ezdxf.new(setup=True)
    leader = drawing.modelspace().add_multileader_mtext()
    leader.set_content("a")
    leader.add_leader_line(ConnectionSide.left, [Vec2(E, N)])
    leader.build(Vec2(E + 40, N + 30))
    leader.multileader.dxf.arrow_head_size = 3
    drawing.saveas(tmp_path / "a.dxf")
    feet = pyproj.CRS(3116).to_wkt("WKT1_ESRI").replace('"Meter",1.0', '"Foot",0.3048')
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", feet, 3116)
    before, after = (pyogrio.read_dataframe(tmp_path / name).get_coordinates() for name in ("a.dxf", "b.dxf"))
    assert close([after.x, after.y], stock(3116, feet)(before.x, before.y), 1e-4)
