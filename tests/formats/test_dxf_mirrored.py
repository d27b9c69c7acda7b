"""Entities whose own coordinates are not the world's, judged by where ezdxf draws them."""

import cmath

import ezdxf
import numpy as np
import pytest
from drawings import E, N, assert_moved
from ezdxf.math import OCS, Vec3
from support import close, stock

import magna_proj as mp

MOVE = stock(3116, 9377)


def hatch(model, at, own):
    entity = model.add_hatch(dxfattribs={**own, "elevation": (0, 0, at.z)})
    entity.set_pattern_fill("ANSI31")
    return entity


def arc_edge(model, at, own, ccw=True):
    hatch(model, at, own).paths.add_edge_path().add_arc(at.vec2, 20, 10, 120, ccw=ccw)


def attribute(model, at, own):
    model.add_blockref("B", at, own).add_attrib("N", "7", at + Vec3(3, 0), own)


def dimension(model, at, own):
    world = OCS(own["extrusion"])
    ucs = ezdxf.math.UCS(origin=world.to_wcs(at), ux=world.ux, uy=world.uy)
    model.add_linear_dim((0, 5), (0, 0), (20, 0)).render(ucs=ucs)


def corners(at):
    return [at, at + Vec3(20, 0), at + Vec3(0, 20)]


KINDS = {
    "arc": lambda model, at, own: model.add_arc(at, 20, 10, 200, dxfattribs=own),
    "circle": lambda model, at, own: model.add_circle(at, 20, own),
    "ellipse": lambda model, at, own: model.add_ellipse(
        OCS(own["extrusion"]).to_wcs(at), OCS(own["extrusion"]).to_wcs((20, 5, 0)), 0.5, 1, 3, own
    ),
    "text": lambda model, at, own: model.add_text("a", dxfattribs={**own, "insert": at}),
    "aligned text": lambda model, at, own: model.add_text("a", dxfattribs={**own, "align_point": at, "halign": 2}),
    "solid": lambda model, at, own: model.add_solid(corners(at), own),
    "trace": lambda model, at, own: model.add_trace(corners(at), own),
    "light polyline": lambda model, at, own: model.add_lwpolyline(
        corners(at), "xy", dxfattribs={**own, "elevation": at.z}
    ),
    "polyline": lambda model, at, own: model.add_polyline2d(
        [point.vec2 for point in corners(at)], dxfattribs={**own, "elevation": (0, 0, at.z)}
    ),
    "line": lambda model, at, own: model.add_line((E, N), (E + 20, N), own),
    "3D polyline": lambda model, at, own: model.add_polyline3d(corners(Vec3(E, N)), dxfattribs=own),
    "insert": lambda model, at, own: model.add_blockref("B", at, {**own, "rotation": 30}),
    "grid": lambda model, at, own: model.add_blockref("B", at, own).grid((2, 3), (3, 4)),
    "attribute": attribute,
    "hatch": lambda model, at, own: hatch(model, at, own).paths.add_polyline_path([p.vec2 for p in corners(at)]),
    "arc edge": arc_edge,
    "clockwise edge": lambda model, at, own: arc_edge(model, at, own, ccw=False),
    "ellipse edge": lambda model, at, own: (
        hatch(model, at, own).paths.add_edge_path().add_ellipse(at.vec2, (20, 5), 0.5, 30, 200)
    ),
    "dimension": dimension,
}


def moved(tmp_path, kind, normal):
    drawing = ezdxf.new(setup=["dimstyles"])
    drawing.blocks.new("B").add_line((0, 0), (20, 5))
    drawing.modelspace().add_point((E, N))  # so that what a lost sign sends across the axis is off the map
    KINDS[kind](drawing.modelspace(), OCS(normal).from_wcs((E, N, 7)), {"extrusion": normal})
    drawing.saveas(tmp_path / "a.dxf")
    mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    return tmp_path / "a.dxf", tmp_path / "b.dxf"


@pytest.mark.parametrize("normal", [(0, 0, 1), (0, 0, -1), (0.01, 0, -1), (0.03, 0.04, 1)], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_an_entity_goes_to_its_place_whichever_way_it_faces(tmp_path, kind, normal):
    """A tilted one is scaled in height too, which over its slight rise is within the tolerance."""
    assert_moved(*moved(tmp_path, kind, Vec3(normal).normalize().xyz), MOVE, 0.001)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("kind", ["text", "hatch"])
def test_lettering_and_patterns_turn_with_the_grid(tmp_path, kind, side):
    def bearing(path):
        entity = ezdxf.readfile(path).modelspace()[1]
        angle = entity.dxf.rotation if kind == "text" else entity.pattern.lines[0].angle
        return complex(*entity.ocs().to_wcs(Vec3.from_deg_angle(angle)).vec2)

    before, after = map(bearing, moved(tmp_path, kind, (0, 0, side)))
    step = complex(*np.diff(MOVE([E, E + 1], [N, N])).ravel())
    assert close(cmath.phase(after / before), cmath.phase(step), 1e-6)


@pytest.mark.parametrize("side", [1, -1])
def test_the_ends_of_a_wide_curve_are_exact(tmp_path, side):
    def ends(path):
        arc, ellipse, filled = ezdxf.readfile(path).modelspace()
        points = [point for curve in (arc, ellipse) for point in (curve.start_point, curve.end_point)]
        points += [point for loop in ezdxf.path.from_hatch(filled) for point in loop.control_vertices()[:1]]
        return np.array([point.vec2 for point in points]).T

    drawing, own, at = ezdxf.new(), {"extrusion": (0, 0, side)}, Vec3(side * E, N)
    model = drawing.modelspace()
    model.add_arc(at, 3000, 10, 120, dxfattribs=own)
    model.add_ellipse((E, N), (3000, 500), 0.5, 1, 3, own)
    filled = hatch(model, at, own)
    for ccw in (True, False):
        filled.paths.add_edge_path().add_arc(at.vec2, 3000, 10, 120, ccw=ccw)
        filled.paths.add_edge_path().add_ellipse(at.vec2, (3000, 500), 0.5, 30, 100, ccw=ccw)
    drawing.saveas(tmp_path / "a.dxf")
    with pytest.warns(mp.MagnaWarning, match="rigidly"):
        mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", 9377, 3116)
    assert close(ends(tmp_path / "b.dxf"), MOVE(*ends(tmp_path / "a.dxf")), 1e-5)
