"""What happened to the points of a run, added up over its batches."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.regions import Zone
from magna_proj.messages import Message, counted

NO_ZONE = -1


@dataclass
class Tally:
    points: int = 0
    """Without those that came as NaN."""
    with_z: int = 0
    """Points whose own Z was the height of a datum shift."""
    zones: Counter[Zone] = field(default_factory=Counter)
    notes: Counter[Message] = field(default_factory=Counter)
    """How many points each remark applies to."""
    departures: dict[str, float] = field(default_factory=dict)
    """The greatest distance of an approximate method from Molodensky-Badekas, in metres."""

    @property
    def moved(self) -> int:
        return self.points - sum(count for note, count in self.notes.items() if note.kind == "left-empty")

    def add(self, other: "Tally") -> None:
        self.points += other.points
        self.with_z += other.with_z
        self.zones.update(other.zones)
        self.notes.update(other.notes)
        for method, distance in other.departures.items():
            self.departures[method] = max(distance, self.departures.get(method, 0))

    def note(self, remark: Message, where: Mask) -> None:
        if count := int(where.sum()):
            self.notes[remark] += count

    def warnings(self, noun: str = "point") -> list[Message]:
        total = counted(self.points, noun)
        notes = [Message.of("some-of", count=count, total=total, remark=note) for note, count in self.notes.items()]
        return notes + [Message.of("method-departs", method=name, metres=far) for name, far in self.departures.items()]

    def regions(self) -> Counter[str]:
        """Count the points of each region, with its margin."""
        counts: Counter[str] = Counter()
        for zone, count in self.zones.items():
            counts[zone.region] += count
        return counts

    def margins(self) -> dict[str, int]:
        """Count the points that took each region as the nearest, from outside it."""
        return {zone.region: count for zone, count in self.zones.items() if zone.placement == "margin"}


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
