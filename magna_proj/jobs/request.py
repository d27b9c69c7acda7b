"""What the user asked for, as it travels to the reader of each format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.report import LayerReport
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords

Progress = Callable[[str, float], None]
"""Takes what is being read and the fraction done."""


@dataclass(frozen=True, kw_only=True)
class Request:
    target: System
    source: System | None = None
    default_source: System | None = None
    keywords: Keywords = field(default_factory=Keywords)
    layer: str | None = None
    overwrite: bool = False
    table: TableOptions = field(default_factory=TableOptions)
    resampling: str = "nearest"
    resolution: float | None = None
    progress: Progress = lambda name, done: None

    def system_for(self, declared: CRSLike | None, report: LayerReport) -> System:
        """The CRS to read the data in. A missing one is never guessed."""
        if self.source is None and declared is not None:
            system = resolve(declared)
            origin = declared.name if isinstance(declared, Path) else "the file"
            report.evidence = [f"declared in {origin}", *system.evidence]
            return system
        given = self.source or self.default_source
        if given is None:
            raise MagnaError("it declares no CRS, and none is guessed, as all zones look alike: give it with --from")
        report.evidence = ["given by the user", *given.evidence]
        if declared is not None and (overridden := _readable(declared)) and not overridden.same_as(given):
            report.warnings.append(f"it declares {overridden.label} but is read as {given.label}, as --from says")
        return given

    def job_for(self, declared: CRSLike | None, report: LayerReport) -> Job:
        return Job(self.system_for(declared, report), self.target, **self.keywords)


def _readable(declared: CRSLike) -> System | None:
    try:
        return resolve(declared)
    except MagnaError:
        return None
