"""Write data/samples/plano.dxf: two made-up parcels on Bogotá's old city plane, with a title block near 0, 0."""

from pathlib import Path

import ezdxf

EAST, NORTH = 96_780, 89_080

drawing = ezdxf.new("R2000")
for name, colour in {"PREDIOS": 1, "VIAS": 8, "TEXTOS": 7, "ARBOLES": 3, "ROTULO": 7}.items():
    drawing.layers.add(name, color=colour)
drawing.blocks.new("ARBOL").add_circle((0, 0), 1.5)
model = drawing.modelspace()
for number, west in enumerate((EAST, EAST + 20), 1):
    corners = [(west, NORTH), (west + 20, NORTH), (west + 20, NORTH + 30), (west, NORTH + 30)]
    model.add_lwpolyline(corners, close=True, dxfattribs={"layer": "PREDIOS"})
    model.add_text(f"Predio {number}", height=2, dxfattribs={"layer": "TEXTOS", "insert": (west + 4, NORTH + 14)})
    model.add_blockref("ARBOL", (west + 10, NORTH - 2), dxfattribs={"layer": "ARBOLES"})
model.add_line((EAST - 10, NORTH - 4), (EAST + 40, NORTH - 4), dxfattribs={"layer": "VIAS"})
model.add_arc((EAST + 40, NORTH + 2), 6, 270, 360, dxfattribs={"layer": "VIAS"})
model.add_text("Plano de ejemplo", height=5, dxfattribs={"layer": "ROTULO", "insert": (10, 10)})
drawing.saveas(Path(__file__).parent.parent / "data/samples/plano.dxf")
