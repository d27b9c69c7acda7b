"""What the user asked for, as it travels to the job of each kind of file."""

from dataclasses import dataclass, field
from pathlib import Path

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, MissingCRS
from magna_proj.formats.base import Progress
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.report import LayerReport
from magna_proj.jobs.whereabouts.candidates import Clues
from magna_proj.remarks import Remark
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords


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
    progress: Progress | None = None
    clues: Clues = field(default_factory=lambda: Clues.given(None, ()))

    def tell_progress(self, name: str, done: float) -> None:
        if self.progress:
            self.progress(name, done)

    def system_for(self, declared: CRSLike | None, report: LayerReport) -> System:
        """The CRS to read the data in. A missing one is never guessed."""
        if self.source is None and declared is not None:
            system = resolve(declared)
            origin = Remark("declared-in-file")
            if isinstance(declared, Path):
                origin = Remark("declared-in", file=declared.name)
            report.evidence = [origin, *system.evidence]
            return system
        given = self.source or self.default_source
        if given is None:
            raise MissingCRS(Remark("no-crs"))
        report.evidence = [Remark("given-by-user"), *given.evidence]
        if declared is not None and (overridden := _readable(declared)) and not overridden.same_as(given):
            report.warnings.append(Remark("crs-overridden", declared=overridden.label, given=given.label))
        return given

    def job_for(self, declared: CRSLike | None, report: LayerReport) -> Job:
        return Job(self.system_for(declared, report), self.target, **self.keywords)


def _readable(declared: CRSLike) -> System | None:
    try:
        return resolve(declared)
    except MagnaError:
        return None
