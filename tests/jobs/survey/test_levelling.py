from support import INPUTS, close, column, read_csv, write_text

FAULTS = INPUTS / "faults/survey"


def test_levelling_traps(magna):
    done = magna("level", FAULTS / "undulation-sign.csv", "a.csv")
    assert "-43.7 m" in done.err and "wrong sign" in done.err and "Mean offset" in done.out
    found = magna("level", FAULTS / "double-occupation.csv", "b.csv", "--json").json
    assert [each["id"] for each in found["points"]] == ["NP1", "NP2", "P1"]
    assert close(column(read_csv("b.csv"), "height_out")[0, 2:], [2590.015 - 20.9 - (0.697 + 0.738) / 2] * 2, 0.00005)
    write_text("c.csv", "Punto;Altura elipsoidal (h);Altura GEOCOL (N);Altura nivelada\n"
               "A;2610,8160 m;21,5668 m;2588,5523 m\nB;2650,5 m;21,5668 m;A determinar")  # fmt: skip
    assert close(magna("level", "c.csv", "d.csv", "--json").json["points"][1]["height"], 2628.2363, 0.00005)
    for text in ("from,to,dh\nA,B,39.68", "A,B,39.68"):
        assert magna("level", "c.csv", "e.csv", "--baselines", write_text("l.csv", text)).failed_with("remove that")


def test_a_later_block_must_have_the_columns_that_are_read(magna):
    text = "id;h;undulation;H;obs;fecha\nA;2610.5;21.3;2589.2;;\n\nB;2630.2;21.3;;;\n"
    assert close(magna("level", write_text("a.csv", text), "b.csv", "--json").json["points"][1]["height"], 2608.9, 1e-4)
    write_text("a.csv", text.replace(";H;", ";nivelada;") + "id;h;undulation;cota\nC;2640.5;21.3;2619.3")
    assert magna("level", "a.csv", "c.csv").failed_with("row 5 lacks 'nivelada'")
