import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close

from magna_proj import MagnaError
from magna_proj.catalog.angles import format_angle, read_angle

SPELLINGS = [
    "{}°{}'{}\"{}",
    "{}º {}’ {}” {}",
    "{} {} {} {}",
    "{}:{}:{}{}",
    "{3} {0}°{1}′{2}″",
    "{}d{}m{}s{}",
    "{}-{}-{} {}",
]


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59_999), st.sampled_from("NSEWO"), st.data())
def test_any_spelling_gives_the_same_angle(degrees, minutes, thousandths, side, data):
    seconds = f"{thousandths / 1000}".replace(".", data.draw(st.sampled_from(".,")))
    text = data.draw(st.sampled_from(SPELLINGS)).format(degrees, minutes, seconds, side)
    expected = (degrees + minutes / 60 + thousandths / 3.6e6) * (-1 if side in "SWO" else 1)
    assert close(read_angle(text).degrees, expected, 1e-12)


@given(st.floats(-180, 180), st.sampled_from(["longitude", None]))
def test_a_written_angle_reads_back_and_never_shows_sixty(degrees, axis):
    text = format_angle(degrees, axis)
    assert close(read_angle(text).degrees, degrees, 0.5e-5 / 3600 + 1e-13)
    assert "'60" not in text and "°60" not in text


@given(st.text("0123456789 .,°'\"-NSWGMsmd", max_size=14))
def test_any_text_is_an_angle_or_our_error(text):
    try:
        assert abs(read_angle(text).degrees) < 1e15
    except MagnaError as error:
        assert text.strip() in str(error) or repr(text) in str(error)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("11G18MN", 11.3), ("00G09MS", -0.15), ("-0 30 0", -0.5), ("−74,125", -74.125), ("74.125 Oeste", -74.125),
        ("-74 07 30 W", -74.125), ("4°30.75'", 4.5125), ("8° 34' 18\",000", 8.5716666667), ("4d12m36S", -4.21),
        ("4d12m36s", 4.21),
    ],
)  # fmt: skip
def test_odd_spellings(text, degrees):
    assert close(read_angle(text).degrees, degrees, 1e-9)


@pytest.mark.parametrize(
    "text", ["", "4 61 0", "4.5 30", "N 4 S", "4G12M36S", "74.125.000", "4 30 10 5", "74 W", '4°45"']
)
def test_what_is_no_latitude_is_refused(text):
    with pytest.raises(MagnaError):
        read_angle(text, "latitude")
