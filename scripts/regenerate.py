"""Write ``pipelines``, the picture of the regions and the table of the sheets' cells again."""

from environment import ROOT

from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.sheets import CELLS_FILE, SheetRegions, cells_text
from magna_proj.interop.pipelines import pipeline_files
from magna_proj.jobs.plots.regions import draw_regions
from magna_proj.jobs.plots.sketch import Sketch

for stale in (ROOT / "pipelines").rglob("*.proj"):
    stale.unlink()
for name, text in pipeline_files().items():
    path = ROOT / "pipelines" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())
draw_regions(ROOT / "docs/regions.png", Sketch(), "The regions of IGAC 2004 Table 6.1", overwrite=True)
sheets = regions_of("bogota", "sheets")
assert isinstance(sheets, SheetRegions)
CELLS_FILE.write_text(cells_text(sheets), encoding="ascii", newline="\n")
