"""What the user asked for, as it travels to the job of each kind of file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from magna_proj.catalog.gateway import CRSLike, readable_crs, resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, MissingCRS
from magna_proj.formats.base import Progress
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.records import LayerReport
from magna_proj.jobs.whereabouts.candidates import Clues
from magna_proj.messages import Message
from magna_proj.transform.affine import Affine, as_affine, is_for_old_data
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords, Options


@dataclass(frozen=True, kw_only=True)
class Request:
    target: System
    source: System | None = None
    default_source: System | None = None
    keywords: Keywords = field(default_factory=Keywords)
    layer: str | None = None
    overwrite: bool = False
    table: FileOptions = field(default_factory=FileOptions)
    resampling: str = "nearest"
    resolution: float | None = None
    progress: Progress | None = None
    among_others: bool = False
    """The data comes with more, such as the rest of a folder, which a fit may have been meant for."""
    make_job: Callable[[System], Job] | None = None
    """For other work than a reprojection."""
    clues: Clues = field(default_factory=lambda: Clues.given(None, ()))

    def tell_progress(self, name: str, done: float) -> None:
        if self.progress:
            self.progress(name, done)

    def system_for(self, declared: CRSLike | None, report: LayerReport) -> System:
        """The CRS to read the data in. A missing one is never guessed."""
        if self.source is None and declared is not None:
            system = resolve(declared)
            origin = Message.of("declared-in-file")
            if isinstance(declared, Path):
                origin = Message.of("declared-in", file=declared.name)
            report.evidence = [origin, *system.evidence]
            return system
        given = self.source or self.default_source
        if given is None:
            raise MissingCRS(Message.of("no-crs"))
        report.evidence = [Message.of("given-by-user"), *given.evidence]
        if declared is not None and (overridden := readable_crs(declared)) and not overridden.same_as(given):
            report.warnings.append(Message.of("crs-overridden", declared=overridden.label, given=given.label))
        return given

    def job_for(self, declared: CRSLike | None, report: LayerReport) -> Job:
        return self.job_in(self.system_for(declared, report), report)

    def with_heights_of(self, declared: CRSLike | None, job: Job, report: LayerReport) -> tuple[System, float]:
        """The job's target with the vertical CRS that its heights will have, and the metres in a unit of Z."""
        stated = [self.source, readable_crs(declared), self.default_source if declared is None else None]
        own = next((each for each in stated if each and each.vertical), None)
        asked = self.target.vertical
        if own is None or own.vertical is None:
            is_3d = [len(each.crs.axis_info) == 3 for each in (job.source, job.target)]
            if is_3d == [True, False] and not job.plan.changes_z:
                report.notes.append(Message.of("heights-ellipsoidal"))
            return replace(job.target, vertical=asked), 1
        if not job.plan.changes_z:
            if asked and asked.name != own.vertical.name:
                report.warnings.append(Message.of("vertical-kept", own=own.vertical.name, asked=asked.name))
            return replace(job.target, vertical=own.vertical), own.metres_per_z
        if own.metres_per_z != 1:
            raise MagnaError("its heights are not in metres, which a geoid needs: leave out --geoid")
        if job.plan.options.z_to == "sea-level":
            report.warnings.append(Message.of("vertical-already", own=own.vertical.name))
        return replace(job.target, vertical=asked), 1

    def job_in(self, system: System, report: LayerReport) -> Job:
        if self.make_job:
            return self.make_job(system)
        affine, keywords = as_affine(self.keywords.get("affine")), self.keywords
        if affine and self.among_others and _is_for_other_data(affine, system, self.target):
            keywords = {**keywords, "affine": None}
            if Message.of("fit-not-applied") not in report.notes:
                report.notes.append(Message.of("fit-not-applied"))
        return Job(system, self.target, Options.of(keywords))


def _is_for_other_data(affine: Affine, source: System, target: System) -> bool:
    if affine.local:
        return not (source.is_local or target.is_local)
    return all(each.datum and each.datum.modern for each in (source, target)) and is_for_old_data(affine)
