import ast
import copy
import pickle
import string

import pytest
from layers import write_shapes
from support import INPUTS, ROOT, quiet, write_text

import magna_proj as mp
from magna_proj.messages import SENTENCES, Message


def calls():
    for path in (ROOT / "magna_proj").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                yield ast.unparse(node.func), node.args[0].value, {keyword.arg for keyword in node.keywords}


def fields(sentence):
    forms = [sentence] if isinstance(sentence, str) else sentence
    return {part[1:3] for form in forms for part in string.Formatter().parse(form) if part[1] is not None}


def test_every_message_is_given_its_values(translations):
    sentences = [(SENTENCES[kind], given) for name, kind, given in calls() if name == "Message.of"]
    sentences += [(text, given) for name, text, given in calls() if name in translations.TAKING_TEMPLATES]
    assert len(sentences) > 900
    assert [text for text, given in sentences if None not in given and {n for n, _ in fields(text)} - given] == []


def test_no_sentence_does_its_own_layout(translations):
    written = [text for name, text, _ in calls() if name in translations.TAKING_TEMPLATES]
    for sentence in [*written, *SENTENCES.values()]:
        for form in [sentence] if isinstance(sentence, str) else sentence:
            assert form == " ".join(form.split()), form
        assert not any(set(layout) & set("<>^") for _, layout in fields(sentence)), sentence


def test_no_released_kind_is_gone():
    assert set((INPUTS / "released/0f7a03b/kinds.txt").read_text().split()) - set(SENTENCES) == set()


def test_an_error_takes_what_any_exception_takes():
    assert str(mp.MagnaError("a {brace")) == "a {brace" and mp.MagnaError().args == ()
    assert pickle.loads(pickle.dumps(mp.MagnaError("row {number}", number=3))).args == ("row 3",)


def test_a_long_list_is_cut_and_the_record_keeps_it_whole():
    message = Message.of("lost-domains", names=[f"d{n}" for n in range(308)])
    assert message.endswith("d10, d11 and 296 more") and len(message.to_dict()["values"]["names"]) == 308


@pytest.mark.parametrize("again", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_message_survives_copying(again):
    message = again(Message.of("rows-blank", count=1))
    assert (message.kind, message.values) == ("rows-blank", {"count": 1})
    assert message == "1 row has no coordinates and is kept with empty results"


@quiet
def test_counts_suit_the_data(magna):
    write_shapes("a.shp", ["POINT (1000000 1000000)"])
    write_text("a.csv", "n,x,y\nA,1e6,1e6\n\nB,,\n,,\n")
    assert "a: 1 feature, 1 vertex\n" in str(mp.inspect("a.shp"))
    for output in ("b.csv", "b.gpkg"):
        assert "a: 2 rows, 1 point\n" in str(mp.reproject("a.csv", output, 9377, 3116))
