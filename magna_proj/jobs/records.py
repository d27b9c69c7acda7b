"""What was done to one file and to each of its layers, or found in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from magna_proj.arrays import Integers
from magna_proj.formats.base import FormatKind
from magna_proj.messages import Message, listing

NOUNS = {"vector": "vertex", "table": "point", "raster": "sample-point"}
"""What is counted by region, in each kind of file."""
MOST_NAMED = 1000
_MOST_SHOWN = 40


@dataclass
class Features:
    """Features that share a finding: how many, and the names of the first thousand."""

    count: int = 0
    names: list[str] = field(default_factory=list)

    def add(self, where: Integers, labels: Callable[[Integers], list[str]]) -> None:
        self.count += where.size
        if where.size and len(self.names) < MOST_NAMED:
            self.names += labels(where[: MOST_NAMED - len(self.names)])

    def __str__(self) -> str:
        return listing(self.names, self.count, _MOST_SHOWN)


@dataclass
class Candidate:
    """A CRS that the coordinates may be in, and where they would then be."""

    crs: str
    place: Message
    lon: float
    lat: float
    swapped: bool = False
    """It fits only with east and north exchanged."""
    miss: float | None = None
    """Metres from the worst of the known points."""
    like: str | None = None
    """A better candidate that puts the data in the same place."""
    apart: float | None = None
    """Metres from that one."""
    from_first: float = 0
    """Metres from the best candidate."""
    same: list[str] = field(default_factory=list)
    """The other systems that agree with it to a few centimetres."""


@dataclass
class LayerReport:
    """One layer, sheet or raster. In a table a feature is a row; in a raster the vertices are sample points."""

    name: str
    features: int = 0
    vertices: int = 0
    source: str | None = None
    datum: str | None = None
    evidence: list[Message] = field(default_factory=list)
    target: str | None = None
    method: Message | None = None
    height: Message | None = None
    assumptions: list[Message] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    regions: dict[str, int] = field(default_factory=dict)
    margins: dict[str, int] = field(default_factory=dict)
    """The vertices, among those of each region, that lay outside its box."""
    pipelines: dict[str, str] = field(default_factory=dict)
    crossing: Features = field(default_factory=Features)
    invalid: Features = field(default_factory=Features)
    """Geometries that were valid and no longer are."""
    emptied: Features = field(default_factory=Features)
    """Features or rows left without a position."""
    losses: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)
    """What an inspection found that would stop a migration."""
    kind: FormatKind = "vector"
    pixels: int = 0
    bands: int = 0
    systems: dict[str, int] = field(default_factory=dict)
    """The rows in each CRS, where each row gives its own."""
    extent: dict[str, list[float]] = field(default_factory=dict)
    """By axis, the least and the greatest of the coordinates that were read."""
    place: Message | None = None
    strays: Features = field(default_factory=Features)
    stray_positions: list[tuple[float, float]] = field(default_factory=list)
    """The longitude and latitude of each that is named."""
    candidates: list[Candidate] = field(default_factory=list)
    """From an inspection, where the CRS is missing or in doubt. The best is first."""


@dataclass
class FileReport:
    input: str
    output: str | None = None
    outcome: str = "done"
    """``done``, ``failed`` or ``skipped``."""
    reason: str | None = None
    layers: list[LayerReport] = field(default_factory=list)
    losses: list[Message] = field(default_factory=list)

    def remarks(self) -> Iterator[Message]:
        """Those that a person should look at."""
        yield from self.losses
        for layer in self.layers:
            yield from (*layer.losses, *layer.warnings, *layer.problems)
