import copy
import pickle
import re

import pytest
from layers import write_shapes
from support import ROOT, quiet, write_text

import magna_proj as mp
from magna_proj.remarks import SENTENCES, Remark

SOURCE = "".join(
    path.read_text(encoding="utf-8") for path in (ROOT / "magna_proj").rglob("*.py") if path.parent.name != "remarks"
)


def test_every_kind_that_the_code_names_has_words():
    named = set(re.findall(r"""Remark\(\s*["']([\w-]+)["']""", SOURCE))
    assert len(named) > 50 and named - set(SENTENCES) == set()


def test_a_long_list_is_cut_and_the_record_keeps_it_whole():
    remark = Remark("lost-domains", names=[f"d{n}" for n in range(308)])
    assert remark.endswith("d10, d11 and 296 more") and len(remark.to_dict()["values"]["names"]) == 308


@pytest.mark.parametrize("again", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_remark_survives_copying(again):
    remark = again(Remark("rows-blank", count=1))
    assert (remark.kind, remark.values) == ("rows-blank", {"count": 1})
    assert remark == "1 row has no coordinates and is kept with empty results"


@quiet
def test_counts_suit_the_data(magna):
    write_shapes("a.shp", ["POINT (1000000 1000000)"])
    write_text("a.csv", "n,x,y\nA,1e6,1e6\n\nB,,\n,,\n")
    assert "a: 1 feature, 1 vertex\n" in str(mp.inspect("a.shp"))
    for output in ("b.csv", "b.gpkg"):
        assert "a: 2 rows, 1 point\n" in str(mp.reproject("a.csv", output, 9377, 3116))
