"""Drawings to test with, and two readings of a DXF that are not the package's: ezdxf's decomposition, and its tags."""

import io
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf import disassemble
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from support import INPUTS

FAULTY = INPUTS / "faults/drawings"
E, N = 1_150_000, 900_000
MIRROR = {"extrusion": (0, 0, -1)}


def outlines(path):
    """Each part's type, and points along it. Text is told by its anchor, since its outline needs a font."""
    found, model = [], ezdxf.readfile(path).modelspace()
    for leader in model.query("MULTILEADER"):
        leader.proxy_graphic = None  # a cached picture, which a move drops
    for entity in disassemble.recursive_decompose(model):
        kind = entity.dxftype()
        if kind in ("TEXT", "ATTRIB", "ATTDEF"):
            points = [entity.ocs().to_wcs(entity.get_placement()[1])]
        elif kind == "MTEXT":
            points = [entity.dxf.insert, entity.dxf.insert + entity.get_text_direction().normalize(0.1)]
        elif kind in ("ARC", "CIRCLE"):
            points = (
                [entity.start_point, entity.end_point] if kind == "ARC" else [entity.ocs().to_wcs(entity.dxf.center)]
            )
        elif kind in ("HATCH", "LWPOLYLINE"):
            paths = ezdxf.path.from_hatch(entity) if kind == "HATCH" else [ezdxf.path.make_path(entity)]
            points = [each for path in paths for each in (path.start, path.end)]
        else:
            primitive = disassemble.make_primitive(entity)
            points = primitive.path.control_vertices() if primitive.path else list(primitive.vertices())
        found.append((kind, np.array([each.xyz for each in points]).reshape(-1, 3)))
    return found


def assert_moved(old, new, move, tolerance=0.001):
    before, after = outlines(old), outlines(new)
    assert [kind for kind, _ in before] == [kind for kind, _ in after]
    for (kind, given), (_, found) in zip(before, after, strict=True):
        if given.size:
            assert np.abs(np.column_stack([*move(*given[:, :2].T), given[:, 2]]) - found).max() < tolerance, kind
    first, second = ezdxf.readfile(old), ezdxf.readfile(new)
    for each in (lambda d: [(e.dxftype(), e.dxf.handle) for e in d.modelspace()], lambda d: d.dxfversion):
        assert each(first) == each(second)
    audits = [each.audit() for each in (first, second)]
    assert len(audits[1].errors) <= len(audits[0].errors) and len(audits[1].fixes) <= len(audits[0].fixes)


def everything(version="R2018"):
    drawing = ezdxf.new(version, setup=True)
    model = drawing.modelspace()
    model.add_line((E, N, 5), (E + 3000, N + 100, 7)).set_xdata("ACAD", [(1000, "lindero")])
    model.add_point((E, N, 5))
    model.add_arc((E + 3000, N + 1100), 1000, 270, 20)
    model.add_arc((-E, N), 50, 10, 200, dxfattribs=MIRROR)
    model.add_circle((E, N, 3), 10)
    model.add_circle((N, 0, E), 10, dxfattribs={"extrusion": (1, 0, 0)})
    model.add_text("Peñón", rotation=30, dxfattribs={"insert": (E, N)})
    model.add_text("espejo", dxfattribs={"insert": (-E, N), **MIRROR})
    model.add_polyline2d([(-E, N), (-E - 900, N + 900)], dxfattribs=MIRROR)
    model.add_polyline3d([(E, N, 1), (E + 2000, N, 2)])
    model.add_polyface().append_face([(E, N, 0), (E + 900, N, 1), (E, N + 900, 2)])
    model.add_3dface([(E, N, 0), (E + 900, N, 1), (E, N + 900, 2)])
    model.add_solid([(E, N), (E + 900, N), (E, N + 900)])
    drawing.blocks.new("POSTE").add_line((0, 0), (2, 1))
    model.add_blockref("POSTE", (E, N), {"xscale": -2, "rotation": 40}).add_attrib("N", "7", (E + 1, N))
    drawing.blocks.new("MAPA").add_line((E, N), (E + 200, N + 100))
    model.add_blockref("MAPA", (0, 0))
    model.add_linear_dim((E, N + 5), (E, N), (E + 30, N)).render()
    if version != "R12":
        model.add_lwpolyline([(E, N, 0.5), (E + 4000, N, 0), (E, N + 4000, 0)], "xyb")
        model.add_open_spline([(E, N), (E + 900, N), (E, N + 900), (E + 50, N + 2000)])
        model.add_ellipse((E, N), (30, 10), 0.5, 0, 2)
        model.add_mtext("dos\\Plíneas", {"insert": (E, N), "rotation": 10})
        model.add_leader([(E, N), (E + 900, N + 900)])
        hatch = model.add_hatch()
        hatch.set_pattern_fill("ANSI31")
        edges = hatch.paths.add_edge_path()
        edges.add_line((E - 900, N), (E + 900, N))
        edges.add_arc((E, N), 900, 0, 180)
    return drawing


def records(path):
    """Each record's section, its type and its tags, with the values as they are written."""
    content = Path(path).read_bytes()
    is_binary, text = content.startswith(b"AutoCAD Binary"), io.StringIO(content.decode("latin-1"), newline=None)
    found, section = [], None
    for code, value in binary_tags_loader(content) if is_binary else ascii_tags_loader(text):
        if code in (0, 9):
            found.append((section, value, []))
        else:
            section = value if found[-1][1] == "SECTION" and code == 2 else section
            found[-1][2].append((code, value))
    return found


def numbers(path, kind, *codes):
    return [float(value) for _, own, tags in records(path) if own == kind for code, value in tags if code in codes]


def write_tags(path, text, end="\n"):
    """A drawing of only these entities, with spaces for the ends of its lines."""
    Path(path).write_bytes(end.join([*f"0 SECTION 2 ENTITIES {text} 0 ENDSEC 0 EOF".split(), ""]).encode())
    return Path(path)
