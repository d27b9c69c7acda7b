"""The same awkward tables give each command the same points."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from layers import coordinates
from support import INPUTS, close, stock, write_text

from magna_proj.jobs.desk.preview import preview

NAMES = ["Alta", "Media", "Baja", "Total"]
EAST, NORTH = np.array([[1000000, 1000100, 1000400, 1000300], [1000000, 1000300, 1000100, 999800]]) + 0.5
HEADER = ["Punto", "Este", "Norte", "h", "Ondulación", "Nivelada", "Longitud", "Latitud"]
DATA = [
    [name, east, north, 2620.5 + row, 20.5, 2600.0 if row == 0 else "", *stock(3116, 4686)(east + 0.3, north + 0.4)]
    for row, (name, east, north) in enumerate(zip(NAMES, EAST.tolist(), NORTH.tolist(), strict=True))
]
ORDER = [0, 2, 1, 5, 4, 3, 7, 6]
SUMS = ["Promedio", EAST.mean().item(), NORTH.mean().item(), 2622.0, 20.5, "", "", ""]
LAYOUTS = {
    "plain": [HEADER, *DATA],
    "titles and units": [["Predio El Rosal"], ["Fecha", 2020, "Hoja", 3], [], HEADER, ["", *["(m)"] * 7], *DATA],
    "a sum": [HEADER, *DATA, SUMS],
    "notes": [HEADER, *DATA, [], ["Fuente", "IGAC"], ["Área", 110000]],
    "gaps": [HEADER, [], DATA[0], [], DATA[1], [], DATA[2], [], DATA[3]],
    "two blocks": [HEADER, *DATA[:2], [], *([row[column] for column in ORDER] for row in (HEADER, *DATA[2:]))],
    "header sorted in": [*DATA[:2], HEADER, *DATA[2:]],
}


@pytest.fixture(params=[(layout, suffix) for layout in LAYOUTS for suffix in (".csv", ".txt", ".xlsx")], ids=str)
def table(request, magna):
    layout, suffix = request.param
    if suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.active.append(["Portada"])
        sheet = book.create_sheet("Puntos")
        for row in LAYOUTS[layout]:
            sheet.append(row)
        book.save("a.xlsx")
        return Path("a.xlsx")
    separator, mark = {".csv": ";,", ".txt": "\t."}[suffix]
    return write_text(
        f"a{suffix}", "\n".join(separator.join(map(str, row)).replace(".", mark) for row in LAYOUTS[layout])
    )


def results(name):
    """By point, the cell of the output under that heading."""
    rows = list(openpyxl.load_workbook("b.xlsx").active.values)
    column = next(row.index(name) for row in rows if name in row)
    found = {row[0]: row[column] for row in rows if isinstance(row[column], int | float)}
    assert list(found) == NAMES
    return list(found.values())


def test_every_command_finds_the_same_points(magna, table):
    crs = "--from", 3116
    assert magna("reproject", table, "b.gpkg", *crs, "--to", 3116).status == 0
    assert close(coordinates("b.gpkg")[:2], [EAST, NORTH], 0)
    (layer,) = magna("inspect", table, *crs, "--json").json["files"][0]["layers"]
    assert layer["vertices"] == 4 and layer["extent"] == {
        "east": [1000000.5, 1000400.5],
        "north": [999800.5, 1000300.5],
    }
    shown = preview(table, {"source": 3116})
    assert list(shown.table.roles()) == [1, 2] and close(shown.figure.points.T, stock(3116, 4326)(EAST, NORTH), 1e-9)

    for command, distance in (("fit", "before"), ("accuracy", "distance")):
        points = magna(command, table, "--to", 3116, "--json").json["points"]
        assert [point["id"] for point in points] == NAMES and close([point[distance] for point in points], 0.5, 1e-6)
    assert close(magna("ground", table, "g.xlsx", *crs, "--area", "--json").json["grid_area"], 110_000, 1e-6)
    assert magna("level", table, "b.xlsx").status == 0 and close(results("height_out"), 2600 + np.arange(4), 1e-4)
    assert magna("epoch", table, "b.xlsx", *crs, "--from-epoch", 2018, "--to-epoch", 2018, "--overwrite").status == 0
    assert close(
        [results("east_out"), results("north_out"), results("z_out")], [EAST, NORTH, 2620.5 + np.arange(4)], 1e-4
    )


def test_a_corner_named_as_a_sum_counts_for_the_area(magna):
    found = magna(
        "ground", INPUTS / "faults/tables/corner-named-media.csv", "b.csv", "--from", 3116, "--area", "--json"
    )
    assert close(found.json["grid_area"], 110_000, 1e-6) and not found.json["warnings"]


def test_a_velocity_file_may_have_titles_blocks_and_notes(magna):
    lines = ["Modelo local", "lat,lon,vn,ve", "4,-75,0.01,0.002", "4,-74,0.01,0.002", "lon,lat,ve,vn"]
    lines += ["-75,5,0.002,0.01", "-74,5,0.002,0.01", "", "Fuente,SIRGAS"]
    write_text("a.csv", "id,lon,lat\nA,-74.5,4.5")
    when = "--from-epoch", 2008, "--to-epoch", 2018, "--velocities", write_text("v.csv", "\n".join(lines))
    found = magna("epoch", "a.csv", "b.csv", "--from", "wgs84", *when, "--json").json
    assert close(list(found["mean_displacement"].values()), (0.02, 0.1, 0), 1e-6)
