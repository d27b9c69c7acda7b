import pytest
from support import write_text


@pytest.mark.parametrize(("name", "advice"), [("a.rar", "npack"), ("a.mdb", "eodatabase"), ("a.dwg", "DXF")])
def test_files_out_of_reach_come_with_a_way_in(magna, name, advice):
    assert magna("reproject", write_text(name, "x"), "b.gpkg", "--to", 9377).failed_with(advice)
