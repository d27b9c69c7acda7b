"""Reading and writing angles in degrees, minutes and seconds."""

import re
from typing import Literal, NamedTuple

from magna_proj.errors import MagnaError
from magna_proj.messages import Message

Axis = Literal["longitude", "latitude"]

HEMISPHERES = {
    **dict.fromkeys(("n", "norte", "north"), "N"),
    **dict.fromkeys(("s", "sur", "south"), "S"),
    **dict.fromkeys(("e", "este", "east"), "E"),
    **dict.fromkeys(("w", "o", "oeste", "west", "occidente"), "W"),
}
_AXES = {"longitude": Message("longitude"), "latitude": Message("latitude")}
_LETTERS = {"longitude": "EW", "latitude": "NS"}
_PLAIN_SIGNS = str.maketrans(
    {**dict.fromkeys("º˚⁰", "°"), **dict.fromkeys("′’‘´`", "'"), **dict.fromkeys("″”“¨", '"')}
    | dict.fromkeys("−–‐‑", "-")
)
_NUMBER = r"\d+(?:[.,]\d*)?|[.,]\d+"
_SIDE = "|".join(sorted(HEMISPHERES, key=len, reverse=True))
_ANGLE = re.compile(
    rf"""(?:(?P<before>{_SIDE})\.?\s*)? (?P<sign>[-+])?\s*
    (?P<degrees>{_NUMBER})
    (?: (?:\s*(?:°|grados|deg|[gd:-])\s*|\s+) (?P<minutes>{_NUMBER})
        (?: (?:\s*(?:'|min|[m:-])\s*|\s+) (?P<seconds>{_NUMBER}) (?:\s*(?:"|seg|sec))?
          | (?:\s*(?:'|min|m))? )
      | (?:\s*(?:°|grados|deg|[gd]))? )
    \s* (?:(?P<after>{_SIDE})\.?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_LETTERED_SECONDS = re.compile(r"(\d\s*(m)\s*[\d.,]+)(s)(\s*[a-z]*)$", re.IGNORECASE)


class Angle(NamedTuple):
    degrees: float
    hemisphere: str
    """N, S, E or W as written; empty when the text names none."""


def read_angle(text: str, axis: Axis | None = None) -> Angle:
    """Read decimal degrees or degrees, minutes and seconds. South and west are negative.

    >>> read_angle("74º07'30,0'' O")
    Angle(degrees=-74.125, hemisphere='W')
    """
    plain = " ".join(text.translate(_PLAIN_SIGNS).replace("''", '"').split())
    plain = re.sub(r'"([.,]\d+)', r'\1"', plain)  # 17",170: the decimals follow the mark
    plain = _with_sign_first(plain, text)
    match = _ANGLE.fullmatch(_without_seconds_letter(plain, axis))
    if not match or (match["before"] and match["after"]):
        raise MagnaError("{text!r} is not an angle", text=text)
    size = _size([part.replace(",", ".") for part in match.group("degrees", "minutes", "seconds") if part], text)
    side = HEMISPHERES.get((match["before"] or match["after"] or "").lower(), "")
    if side and axis and side not in _LETTERS[axis]:
        raise MagnaError("{text!r} is not a {axis}: longitude comes first, then latitude", text=text, axis=_AXES[axis])
    return Angle(-size if match["sign"] == "-" or side in ("S", "W") else size, side)


def _size(parts: list[str], text: str) -> float:
    if "." in "".join(parts[:-1]):
        raise MagnaError("{text!r} is not an angle: only its last part can have decimals", text=text)
    if any(float(part) > 60 for part in parts[1:]):
        raise MagnaError("{text!r} is not an angle: minutes and seconds end at 60", text=text)
    return sum(float(part) / 60**place for place, part in enumerate(parts))


def _with_sign_first(plain: str, text: str) -> str:
    """A spreadsheet cannot hold -0, so the sign of 0° 11' south goes on the minutes."""
    later = re.search(r"(?<=[ °'])-(?=\d)", plain)
    before = re.findall(_NUMBER, plain[: later.start()]) if later else []
    if not (later and before):
        return plain
    head, rest = plain[: later.start()], re.sub(r"(?<=[ °'])-(?=\d)", "", plain[later.end() :])
    if "-" in head:
        return head + rest
    if any(float(part.replace(",", ".")) for part in before):
        raise MagnaError("{text!r} is not an angle: only its first part that is not zero can have a sign", text=text)
    return f"-{head}{rest}"


def _without_seconds_letter(text: str, axis: Axis | None) -> str:
    """In 4d12m36s the last letter means seconds; in 4d12m36S it means south; 4G12M36S could be either."""
    match = _LETTERED_SECONDS.search(text)
    if not match:
        return text
    minute_letter, letter, rest = match[2], match[3], match[4]
    if letter == "S" and not rest and text[0].isdigit() and axis != "longitude":
        if minute_letter == "m":
            return text
        raise MagnaError("in {text!r} the S may mean seconds or south: add the hemisphere, as in {text}N", text=text)
    return f'{text[: match.start(3)]}"{rest}'


def format_angle(degrees: float, axis: Axis | None = None, decimals: int = 5) -> str:
    """Degrees, minutes and seconds, with the hemisphere of ``axis`` or else a sign.

    >>> print(format_angle(-74.125, "longitude", 1))
    74°07'30.0"W
    """
    units = round(abs(degrees) * 3600 * 10**decimals)
    minutes, seconds = divmod(units, 60 * 10**decimals)
    text = (
        f"{minutes // 60}°{minutes % 60:02}'{seconds / 10**decimals:0{decimals + 3 if decimals else 2}.{decimals}f}\""
    )
    negative = bool(degrees < 0 and units > 0)
    if axis:
        return text + _LETTERS[axis][1 if negative else 0]
    return f"-{text}" if negative else text
