import threading

import pyarrow as pa
import pyogrio
import shapely
from layers import SQUARE, write_shapes

from magna_proj.cli import output
from magna_proj.jobs import layers


def test_hundreds_of_layers_fit_on_a_screen_with_what_needs_action_first(magna):
    for number in range(240):
        shape = shapely.Point(1e6 + number, 1e6).wkb
        table = pa.table({f"un campo {number}": [1.5], "geom": [shape]}).slice(0, int(number % 4 == 0))
        geometry = {"geometry_name": "geom", "geometry_type": "Point", "crs": "EPSG:3116"}
        pyogrio.write_arrow(table, "a.gpkg", layer=f"capa{number}", SPATIAL_INDEX="NO", **geometry)
    done = magna("reproject", "a.gpkg", "b.gdb", "--from", 21897, "--to", 9377, "--report", "r.json")
    lines = done.out.splitlines()
    assert len(lines + done.err.splitlines()) <= 40 and lines[1] == "  240 layers: 60 features, 60 vertices"
    assert "Changed:     capa0: field un campo 0 is renamed un_campo_0 (and " in lines[2]
    assert done.out.count("Badekas") == 1 and "VIII: 60 vertices" in done.out and "180 empty" in lines[-1]
    assert done.err.startswith("Warning: capa0, capa1, capa2 and 237 more: it declares") and done.err.count("\n") == 1


def test_a_few_layers_say_once_what_they_share(magna):
    write_shapes("a.gpkg", [SQUARE], layer="uno", n=[1.0])
    write_shapes("a.gpkg", ["POINT (1100000 1000000)"], layer="dos", un_nombre_muy_largo=[1.0])
    out = magna("reproject", "a.gpkg", "b.zip", "--to", 9377).out
    assert out.count("Badekas") == 1 and out.count("Extent") == 2
    assert out.index("dos: 1 feature") < out.index("is renamed") < out.index("Badekas") < out.index("uno: 1 feature")


def test_a_large_folder_names_its_failures_and_counts_the_rest(magna, tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(40):
        write_shapes(f"in/v{number}.shp", [SQUARE], n=[1])
    (tmp_path / "in/v7.dbf").unlink()
    done = magna("reproject", "in", "new", "--to", 9377)
    *_, failed, rest = lines = done.out.splitlines()
    assert done.status == 1 and len(lines) <= 40
    assert failed.split()[:2] == ["v7.shp", "failed"] and rest.split()[:3] == ["39", "files", "done"]


def test_a_long_run_shows_progress_in_a_log_too(magna, monkeypatch):
    told, real_say, real_check = threading.Event(), output.say, layers.check_layers
    monkeypatch.delenv("MAGNA_PROGRESS")
    monkeypatch.setattr(output, "FIRST_PROGRESS", 0.01)
    monkeypatch.setattr(output, "say", lambda line: (real_say(line), "100%" in line and told.set()))
    monkeypatch.setattr(layers, "check_layers", lambda written: told.wait(60) and real_check(written))
    write_shapes("a.shp", [SQUARE], n=[1])
    assert "Trabajando: a (100%)" in magna("--lang", "es", "reproject", "a.shp", "b.gpkg", "--to", 9377).err
