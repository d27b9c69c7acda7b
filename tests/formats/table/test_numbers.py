import pytest
from hypothesis import given
from hypothesis import strategies as st

from magna_proj import MagnaError
from magna_proj.formats.table.numbers import Ambiguous, plain_numbers, read_number, readings, typed


@given(
    st.integers(-(10**12), 10**12), st.integers(0, 5), st.sampled_from([".", ",", ".,", ",.", ", ", ".'", ",\u00a0"])
)
def test_a_number_in_any_style_is_read_right_or_called_ambiguous(digits, decimals, style):
    plain = f"{digits / 10**decimals:,.{decimals}f}"
    text, value = plain.translate({ord("."): style[0], ord(","): style[1:]}), float(plain.replace(",", ""))
    assert read_number(text, style[0]) == value
    try:
        assert read_number(text) == value
    except Ambiguous:
        assert text[-4] in ".," and len(text.lstrip("-")) <= (11 if "'" in text else 7)  # 1'000.000 too


@given(st.text("0123456789.,-+e _n\nif", max_size=9), st.sampled_from([".", ",", None]))
def test_the_quick_reading_of_a_column_agrees_with_the_careful_one(text, mark):
    quick = plain_numbers([text], mark)
    assert quick is None or not readings(text) or quick[0] == read_number(text, mark)


@pytest.mark.parametrize("text", ["", "abc", "1.2.3", "1,23,456", "12 34", "1_000", "inf", "1.029,447.9", "--1"])
def test_what_is_no_number(text):
    with pytest.raises(MagnaError):
        read_number(text, ".")


def test_text_becomes_a_number_only_without_loss():
    texts = ["12", "-3,5", "007", "1.000,5", "12345678901234567", "1e5", "5,", ",5", "-", "=1"]
    assert [typed(text, ",") for text in texts] == [12, -3.5, *texts[2:]]
