"""The control that stands on the page for each option of the commands, and messages that name it."""

import re

from magna_proj.messages import Message, said

TITLES = {
    "source": Message("System of the data"),
    "target": Message("Convert to"),
    "near": Message("Which municipality is the data from?"),
    "known": Message("I know the position of one point"),
    "x": Message("East or longitude"),
    "y": Message("North or latitude"),
    "z": Message("Column of heights"),
    "date": Message("Column of dates"),
    "crs_column": Message("Column that names each row's system"),
    "sheet": Message("Sheet"),
    "layer": Message("Only this layer"),
    "decimal": Message("Decimal mark"),
    "encoding": Message("Encoding of the text"),
    "hemisphere": Message("Hemisphere of longitudes with no sign"),
    "region": Message("One region for all"),
    "borders": Message("Borders of the regions"),
    "height": Message("One height for all (m)"),
    "skip_bad_rows": Message("Keep bad rows and features, with no position"),
    "id": Message("Field that names each parcel"),
    "tolerance": Message("Tolerance between neighbours (m)"),
    "from_epoch": Message("Date of the survey"),
    "from_frame": Message("Reference frame"),
    "velocities": Message("Velocity model"),
    "geoid": Message("Geoid"),
    "models": Message("Add a geoid or a velocity model"),
    "overwrite": Message("Replace a model of the same name"),
}
VALUES: dict[str, dict[str, str]] = {
    "borders": {"boxes": Message("by IGAC's table"), "sheets": Message("by IGAC's map of sheets")},
    "decimal": {"point": Message("point (1.5)"), "comma": Message("comma (1,5)")},
    "hemisphere": {"W": Message("W, west"), "E": Message("E, east")},
    "encoding": {"utf-8": "utf-8", "cp1252": "cp1252 (Windows)", "cp850": "cp850 (DOS)"},
}
_SAME_AS = {
    "from": "source", "default_from": "source", "crs": "source", "to": "target", "z_to": "geoid",
    "magna crs": "source", "magna inspect": "near", "magna models": "models",
}  # fmt: skip
_VALUE = r"(?:boxes|sheets|point|comma|wgs84)\b|\{[^}]*}"
_ADVICE = re.compile(
    r"--column (?P<role>\w+)=\w+|'(?P<command>magna \w+)[^']*'"
    r"|^--(?P<alone>[a-z]+) (?P<given>\S+)$"
    rf"|--(?P<option>[a-z][-a-z]*)(?: (?P<value>{_VALUE}))?"
)


class Rewording:
    """Turns the options that a sentence names into their controls, and keeps which those were."""

    def __init__(self) -> None:
        self.controls: list[str] = []

    def __call__(self, sentence: str) -> str:
        return _ADVICE.sub(self._control, sentence)

    def _control(self, advice: re.Match[str]) -> str:
        typed = advice["role"] or advice["command"] or advice["alone"] or advice["option"].replace("-", "_")
        name = _SAME_AS.get(typed, typed)
        if typed == "magna epoch":
            return said(Message("the tab «GNSS»"))
        if name not in TITLES:
            return said(Message("{command} (in a terminal)", command=advice[0]))
        self.controls.append(name)
        value = advice["value"] or advice["given"]
        value = VALUES.get(name, {}).get(value, value)
        return f"«{said(TITLES[name])}: {said(value)}»" if value else f"«{said(TITLES[name])}»"
