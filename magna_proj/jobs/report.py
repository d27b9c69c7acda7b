"""What was done to each layer of each file, as data and in words."""

import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from magna_proj.storage import PathLike, write_bytes
from magna_proj.transform import explanation
from magna_proj.transform.job import Job
from magna_proj.version import versions

MOST_NAMED = 1000
_MOST_SHOWN = 40


@dataclass
class Features:
    """Features that share a finding: how many, and the names of the first thousand."""

    count: int = 0
    names: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        shown = self.names[:_MOST_SHOWN]
        return ", ".join(shown) + f" and {self.count - len(shown):,} more" * (self.count > len(shown))


@dataclass
class LayerReport:
    """One layer, sheet or raster. In a table a feature is a row; in a raster the vertices are sample points."""

    name: str
    features: int = 0
    vertices: int = 0
    source: str | None = None
    datum: str | None = None
    evidence: list[str] = field(default_factory=list)
    target: str | None = None
    method: str | None = None
    height: str | None = None
    assumptions: list[str] = field(default_factory=list)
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
    losses: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """What an inspection found that would stop a migration."""


def record(report: LayerReport, job: Job, noun: str) -> None:
    """Enter what a finished job did."""
    plan, tally = job.plan, job.tally
    report.vertices = tally.points
    report.source, report.target = job.source.title, job.target.title
    report.datum = job.source.datum.title if job.source.datum else getattr(job.source.crs.datum, "name", None)
    report.method = explanation.describe_method(plan)
    if plan.shifts:
        report.height = f"{plan.assumed_height:g} m"
        if tally.with_z or plan.source.kind == "geocentric":
            report.height = explanation.describe_height(plan)
        elif plan.options.height is None:
            report.height += " (the height of the city plane)" if plan.city_height else " (assumed; see --height)"
    report.assumptions = [*explanation.assumptions(plan)]
    regions: Counter[str] = Counter(dict.fromkeys(job.region_names, 0))
    for zone, count in tally.zones.items():
        regions[zone.region] += count
        if zone.placement == "margin":
            report.margins[zone.region] = count
    report.regions = dict(+regions)
    report.pipelines = job.pipelines()
    report.notes += explanation.extra_steps(plan)
    report.warnings += job.warnings(noun)
    if report.invalid.count:
        report.warnings.append(f"{report.invalid.count:,} valid geometries became invalid: {report.invalid}")


@dataclass
class FileReport:
    input: str
    output: str | None = None
    outcome: str = "done"
    """``done``, ``failed`` or ``skipped``."""
    reason: str | None = None
    layers: list[LayerReport] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)


@dataclass
class Report:
    """What ``reproject`` did or ``inspect`` found, file by file. Printing it gives the summary."""

    files: list[FileReport]

    @property
    def layers(self) -> list[LayerReport]:
        return [layer for file in self.files for layer in file.layers]

    @property
    def features(self) -> int:
        return sum(layer.features for layer in self.layers)

    @property
    def failed(self) -> list[FileReport]:
        return [file for file in self.files if file.outcome == "failed"]

    @property
    def warnings(self) -> list[str]:
        return [f"{layer.name}: {warning}" for layer in self.layers for warning in layer.warnings]

    def to_dict(self) -> dict[str, Any]:
        return {"format": "magna-report", "version": 1, "software": versions(), **asdict(self)}

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        write_bytes(path, json.dumps(self.to_dict(), indent=2).encode() + b"\n", overwrite=overwrite)

    def __str__(self) -> str:
        return "\n".join(line for file in self.files if file.outcome == "done" for line in _file_lines(file))


def _file_lines(file: FileReport) -> list[str]:
    lines = [f"{file.input} -> {file.output}" if file.output else file.input]
    for layer in file.layers:
        lines.append(f"  {layer.name}: {layer.features:,} features, {layer.vertices:,} vertices")
        lines += [f"    {label + ':':<12} {text}" for label, text in _layer_lines(layer) if text]
    return lines + [f"  Not carried: {loss}" for loss in file.losses]


def _layer_lines(layer: LayerReport) -> list[tuple[str, str | None]]:
    names = {"national": "national shift (EPSG:1125, islands and seas)", "PROJ": "PROJ's own operations"}
    margins = ", ".join(f"{region} {count:,}" for region, count in layer.margins.items())
    crossing, emptied = layer.crossing, layer.emptied
    seams = f"{crossing.count:,} features cross a seam between regions (--region keeps each to one set): {crossing}"
    return [
        ("Read as", layer.source),
        ("Evidence", "; ".join(layer.evidence)),
        ("Columns", ", ".join(f"{role} = {column}" for role, column in layer.columns.items())),
        ("Written as", layer.target),
        ("Method", layer.method),
        ("Height", layer.height),
        ("Regions", ", ".join(f"{names.get(region, region)} {count:,}" for region, count in layer.regions.items())),
        ("Margins", margins and f"of those, just outside the box and given the nearest region: {margins}"),
        ("Seams", seams if crossing.count else None),
        ("Left empty", f"{emptied.count:,}: {emptied}" if emptied.count else None),
        *(("Changed", loss) for loss in layer.losses),
        *(("Note", note) for note in layer.notes),
        *(("Problem", problem) for problem in layer.problems),
    ]
