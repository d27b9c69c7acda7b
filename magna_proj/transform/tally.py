"""What happened to the points of a run, added up over its batches."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.regions import Zone

NO_ZONE = -1


@dataclass
class Tally:
    points: int = 0
    with_z: int = 0
    """Points whose own Z was the height of a datum shift."""
    zones: Counter[Zone] = field(default_factory=Counter)
    notes: Counter[str] = field(default_factory=Counter)
    """How many points each remark applies to."""
    departures: dict[str, float] = field(default_factory=dict)
    """The greatest distance of an approximate method from Molodensky-Badekas, in metres."""

    def add(self, other: "Tally") -> None:
        self.points += other.points
        self.with_z += other.with_z
        self.zones.update(other.zones)
        self.notes.update(other.notes)
        for method, distance in other.departures.items():
            self.departures[method] = max(distance, self.departures.get(method, 0))

    def note(self, remark: str, where: Mask) -> None:
        if count := int(where.sum()):
            self.notes[remark] += count

    def warnings(self, noun: str = "points") -> list[str]:
        return [f"{count:,} of {self.points:,} {noun}: {remark}" for remark, count in self.notes.items()] + [
            f"the {method} method is up to {distance:.2f} m from Molodensky-Badekas at these {noun}; "
            "use the default method unless you must reproduce this one"
            for method, distance in self.departures.items()
        ]


class Result(NamedTuple):
    x: Floats
    y: Floats
    z: Floats | None
    zones: Integers
    """For each point, its zone code in the first regional shift, or ``NO_ZONE``."""
    tally: Tally


class Refusal(Exception):
    """Some points of a batch cannot go on. The route turns it into an error or blanks them."""

    def __init__(self, where: Mask, reason: str, *, blank: bool = False, diagnose: bool = True) -> None:
        super().__init__(reason)
        self.where, self.reason, self.blank, self.diagnose = where, reason, blank, diagnose


def refuse(where: Mask, reason: str, *, blank: bool = False, diagnose: bool = True) -> None:
    if where.any():
        raise Refusal(where, reason, blank=blank, diagnose=diagnose)
