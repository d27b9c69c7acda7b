"""Reproject the ten Bogotá points of IGAC 2004 Annex II, and show the result beside IGAC's."""

import sys
import tempfile
from pathlib import Path

from environment import ROOT, prepare, run


def show() -> None:
    import pyogrio
    import shapely

    import magna_proj as mp
    from magna_proj.verify.cases import groups

    printed = next(group for group in groups() if group["table"].endswith("Table II.2, item f"))["rows"]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "magna.shp"
        print(mp.reproject(Path("data/samples/bogota.shp"), output, "magna/city-bogota"))
        points = shapely.get_coordinates(shapely.from_wkb(pyogrio.raw.read(output)[2]))
    print(f"\n{'':5}{'magna_proj':>24}{'IGAC 2004 Table II.2':>24}")
    print(f"point{'east':>12}{'north':>12}{'east':>12}{'north':>12}")
    for (name, _, _, north, east), ours in zip(printed, points, strict=True):
        print(f"{name}{ours[0]:12.3f}{ours[1]:12.3f}{east:12.2f}{north:12.2f}")


if __name__ == "__main__":
    if sys.argv[1:] == ["--installed"]:
        show()
    else:
        run(prepare(), "-X", "utf8", ROOT / "scripts/demo.py", "--installed")
