"""Write the generated files again: ``pipelines/`` and the map of the regions."""

from environment import ROOT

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
