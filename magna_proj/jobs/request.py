"""What the user asked for, as it travels to the job of each kind of file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from magna_proj.catalog.gateway import CRSLike, readable_crs, resolve, resolve_optional
from magna_proj.catalog.system import LOCAL, System
from magna_proj.errors import MagnaError, MissingCRS
from magna_proj.formats.base import Progress
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.exhibits import Exhibits
from magna_proj.jobs.whereabouts.candidates import Clues
from magna_proj.messages import Message
from magna_proj.transform.affine import Affine, is_for_old_data
from magna_proj.transform.job import Job
from magna_proj.transform.options import DEFAULTS, Options


class ReadAs(NamedTuple):
    """The CRS that data is read in, and why."""

    system: System
    evidence: list[Message]
    warnings: list[Message]


class WrittenAs(NamedTuple):
    """The target, with the vertical CRS that the heights will have."""

    system: System
    metres_per_z: float
    remarks: list[Message]


@dataclass(frozen=True, kw_only=True)
class Request:
    target: System
    source: System | None = None
    default_source: System | None = None
    transform: Options = DEFAULTS
    files: FileOptions = field(default_factory=FileOptions)
    clues: Clues = field(default_factory=lambda: Clues.given(None, ()))
    progress: Progress | None = None
    exhibits: Exhibits | None = None
    """It is filled in, where a printed report is wanted."""
    among_others: bool = False
    """The data comes with more, such as the rest of a folder, which a fit may have been meant for."""
    offers_default: bool = False
    """The command has an option for ``default_source``."""

    @classmethod
    def among(cls, given: Mapping[str, Any], transform: Options) -> Self:
        """Build it from those of a function's arguments that have the names of ``reproject``'s."""
        progress, default_source = given.get("progress"), given.get("default_source")
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function, not {progress!r}")
        if transform.affine and transform.affine.local and default_source is None:
            default_source = LOCAL
        return cls(
            files=FileOptions.among(given),
            target=resolve(given["target"]),
            source=resolve_optional(given.get("source")),
            default_source=resolve_optional(default_source),
            transform=transform,
            progress=progress,
        )

    def tell_progress(self, name: str, done: float) -> None:
        if self.progress:
            self.progress(name, done)

    def read_as(self, declared: CRSLike | None) -> ReadAs:
        """A missing CRS is never guessed."""
        if self.source is None and declared is not None:
            system = resolve(declared)
            origin = (
                Message.of("declared-in", file=declared.name)
                if isinstance(declared, Path)
                else Message.of("declared-in-file")
            )
            return ReadAs(system, [origin, *system.evidence], [])
        given = self.source or self.default_source
        if given is None:
            kind = "no-crs-among-others" if self.among_others and self.offers_default else "no-crs"
            raise MissingCRS(Message.of(kind))
        warnings = []
        if (overridden := readable_crs(declared)) and not overridden.same_as(given):
            warnings.append(Message.of("crs-overridden", declared=overridden.named, given=given.named))
        return ReadAs(given, [Message.of("given-by-user"), *given.evidence], warnings)

    def written_as(self, declared: CRSLike | None, source: System, target: System) -> WrittenAs:
        """``source`` and ``target`` are those that the transformation has settled on."""
        stated = [self.source, readable_crs(declared), self.default_source if declared is None else None]
        own = next((system for system in stated if system and system.vertical), None)
        if own is None or own.vertical is None:
            return WrittenAs(replace(target, vertical=self.target.vertical), 1, self._third_axis_lost(source, target))
        if not self.changes_z(source, target):
            asked, remarks = self.target.vertical, []
            if asked and asked.name != own.vertical.name:
                remarks.append(Message.of("vertical-kept", own=own.vertical.name, asked=asked.name))
            return WrittenAs(replace(target, vertical=own.vertical), own.metres_per_z, remarks)
        if own.metres_per_z != 1:
            raise MagnaError("its heights are not in metres, which a geoid needs: leave out --geoid")
        already = [Message.of("vertical-already", own=own.vertical.name)] if self.transform.z_to == "sea-level" else []
        return WrittenAs(replace(target, vertical=self.target.vertical), 1, already)

    def changes_z(self, source: System, target: System) -> bool:
        return bool(self.transform.geoid) or "geocentric" in (source.kind, target.kind)

    def _third_axis_lost(self, source: System, target: System) -> list[Message]:
        is_lost = len(source.crs.axis_info) == 3 and len(target.crs.axis_info) != 3
        return [Message.of("heights-ellipsoidal")] if is_lost and not self.changes_z(source, target) else []

    def job_in(self, system: System) -> Job:
        affine = self.transform.affine
        if affine and self.among_others and _is_for_other_data(affine, system, self.target):
            return Job(system, self.target, replace(self.transform, affine=None))
        return Job(system, self.target, self.transform)


def _is_for_other_data(affine: Affine, source: System, target: System) -> bool:
    if affine.local:
        return not (source.is_local or target.is_local)
    return all(system.datum and system.datum.modern for system in (source, target)) and is_for_old_data(affine)
