"""What happened to the points of a run, added up over its batches."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from magna_proj.arrays import Floats, Integers, Mask
from magna_proj.catalog.regions import Zone
from magna_proj.messages import Message, counted

NO_ZONE = -1
_MOST_PUT_OFF = 100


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
    disputed: int = 0
    """Points to which the sheets would give another region than the boxes did."""
    _measures: list[Callable[[], float]] = field(default_factory=list)

    def dispute(self, count: int, measure: Callable[[], float]) -> None:
        """``measure`` gives the metres between the two results. It is put off, as most callers never ask."""
        self.disputed += count
        self._measures.append(measure)

    def dispute_metres(self) -> float:
        metres = max((measure() for measure in self._measures), default=0.0)
        self._measures = [lambda: metres]
        return metres

    def disputes(self, noun: str = "point") -> list[Message]:
        if not self.disputed:
            return []
        total = counted(self.points, noun)
        return [Message.of("borders-differ", count=self.disputed, total=total, metres=self.dispute_metres())]

    def add(self, other: "Tally") -> None:
        self.points += other.points
        self.with_z += other.with_z
        self.disputed += other.disputed
        self._measures += other._measures
        if len(self._measures) > _MOST_PUT_OFF:
            self.dispute_metres()
        self.zones.update(other.zones)
        self.notes.update(other.notes)
        for method, distance in other.departures.items():
            self.departures[method] = max(distance, self.departures.get(method, 0))

    def note(self, remark: Message, where: Mask) -> None:
        if count := int(where.sum()):
            self.notes[remark] += count

    def warnings(self, noun: str = "point") -> list[Message]:
        total = counted(self.points, noun)
        found = [Message.of("some-of", count=count, total=total, remark=remark) for remark, count in self.notes.items()]
        for method, metres in self.departures.items():
            found.append(Message.of("method-departs", method=method, metres=metres))
        return found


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
