"""The warning for texts that give a coordinate, which a move does not rewrite."""

import ezdxf
import pytest
from drawings import FAULTY
from support import quiet

import magna_proj as mp

pytestmark = quiet


def count(tmp_path, drawing, target=9377):
    drawing.saveas(tmp_path / "a.dxf")
    report = mp.reproject(tmp_path / "a.dxf", tmp_path / "b.dxf", target, 3115)
    return sum(warning.values["count"] for warning in report.layers[0].warnings if warning.kind == "labels-stale")


def with_text(*texts):
    drawing = ezdxf.new()
    drawing.modelspace().add_line((1061900, 872300), (1063900, 872400))
    for text in texts:
        drawing.modelspace().add_mtext(text, {"insert": (1061900, 872300)})
    return drawing


def test_grid_labels_and_attributes_are_counted(magna):
    done = magna("reproject", FAULTY / "grid-labels.dxf", "b.dxf", "--from", 3115, "--to", 9377)
    assert "6 texts and attributes repeat old coordinates" in done.err and "2 ATTRIB" in done.err


@pytest.mark.parametrize(
    "text",
    [
        "1.061.900,25",
        "1'061.900 E",
        "N: 872.300",
        "872,300.25",
        "1 063 000 mE",
        r"{\fArial|b1;P1\P872350.125}",
        "7,1061900,5",
    ],
)
def test_a_coordinate_however_it_is_written(tmp_path, text):
    assert count(tmp_path, with_text(text)) == 1


@pytest.mark.parametrize(
    "text",
    ["872.300", "Área 872300 m2", "$ 1.061.900", "760011061900001", "K0+872", r"\c1061900;rojo", "0.872300", "1950000"],
)
def test_other_numbers_get_no_warning(tmp_path, text):
    assert count(tmp_path, with_text(text)) == 0


def test_labels_count_on_a_sheet_and_in_a_block_that_is_shown(tmp_path):
    drawing = with_text("872.300")
    drawing.layout().add_text("E=1062000")
    for name in ("CUADRO", "SIN_USO"):
        drawing.blocks.new(name).add_text("872400.00")
    drawing.modelspace().add_blockref("CUADRO", (1061900, 872300))
    assert count(tmp_path, drawing) == 3


def test_a_drawing_that_does_not_move_has_no_old_coordinates(tmp_path):
    assert count(tmp_path, with_text("E=1061900"), target=3115) == 0
