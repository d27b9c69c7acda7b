"""The sections that every report has: its files, its systems, its method, its warnings and its command."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from magna_proj.catalog import listing
from magna_proj.catalog.parameters import ParameterSet
from magna_proj.catalog.system import System
from magna_proj.formats.output import parts_read_with
from magna_proj.jobs.layout import Facts, Table
from magna_proj.jobs.papers import Notices, Part, Section, Typed
from magna_proj.messages import Message, joined
from magna_proj.transform import explanation
from magna_proj.transform.affine import Affine
from magna_proj.transform.job import Job

READ, WRITTEN, USED = Message("input"), Message("result"), Message("auxiliary")
_DEFINITION = {
    "datum": Message("Datum"),
    "ellipsoid": Message("Ellipsoid"),
    "projection": Message("Projection"),
    "origin": Message("Origin"),
    "false_origin": Message("False origin"),
    "plane_height": Message("Plane height"),
    "source": Message("Defined in"),
}
CITED = Message(
    "IGAC 2004 is «Aspectos prácticos de la adopción del Marco Geocéntrico Nacional de Referencia MAGNA-SIRGAS "
    "como datum oficial de Colombia», by the Instituto Geográfico Agustín Codazzi."
)


def files(roles: Iterable[tuple[str, Path | None]], root: Path | None = None) -> Section:
    """``roles`` has what each was for. Its parts, such as a ``.prj``, are listed with it."""
    rows, paths = [], {path: role for role, path in roles if path and path.exists()}
    for path, role in paths.items():
        for part in dict.fromkeys([path, *parts_read_with(path)]):
            size, digest = _fingerprint(part)
            rows.append([role, part.relative_to(root) if root and root in part.parents else part.name, size, digest])
    parts: list[Part] = [Table([Message("use"), Message("name"), "bytes", "SHA-256"], rows)]
    if any(path.is_dir() for path in paths):
        parts.append(
            Message("A folder's SHA-256 is that of what sha256sum prints inside it for its files, sorted by name.")
        )
    return Section(Message("Files"), parts)


def _fingerprint(path: Path) -> tuple[int, str]:
    if not path.is_dir():
        with path.open("rb") as file:
            return path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()
    names = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    inside = {name: _fingerprint(path / name) for name in names}
    lines = "".join(f"{digest}  {name}\n" for name, (_, digest) in inside.items())
    return sum(size for size, _ in inside.values()), hashlib.sha256(lines.encode(errors="surrogateescape")).hexdigest()


def warnings(texts: Iterable[str]) -> Section:
    told = list(dict.fromkeys(texts))
    return Section(Message("Warnings and losses"), [Notices(told) if told else Message("There are none.")])


def systems(sources: Iterable[System], target: System) -> Section:
    distinct = {system.title: system for system in sources}.values()
    ends = [*((Message("From"), system) for system in distinct), (Message("To"), target)]
    return Section(Message("Reference systems"), [_definition(*end) for end in ends])


def _definition(side: str, system: System) -> Facts:
    facts = {} if system.is_local else listing.describe(system)
    return Facts([(side, system.title), *((title, facts.get(key)) for key, title in _DEFINITION.items())])


def method(jobs: Sequence[Job]) -> Section:
    """Give the steps of finished jobs, with the parameters of each region that they used."""
    parts: list[Part] = []
    for steps in dict.fromkeys(tuple(explanation.steps_of(job.plan)) for job in jobs):
        parts += [f"{number}. " + step for number, step in enumerate(steps, 1)] + [""]
    used = [
        shift.sets[region] for job in jobs for shift in job.plan.shifts for region in job.tally.regions()
        if region in shift.sets
    ]  # fmt: skip
    if used:
        parts.append(_parameters(list(dict.fromkeys(used))))
    parts += dict.fromkeys(_affine(job.plan.options.affine) for job in jobs if job.plan.options.affine)
    parts += dict.fromkeys(assumption for job in jobs for assumption in explanation.assumptions(job.plan))
    return Section(Message("Method"), [*parts, CITED] if used else parts)


def _parameters(sets: list[ParameterSet]) -> Table:
    """A column to a region. The rotations are in seconds of arc, whatever unit the publication prints."""
    columns = [dict(_figures(parameters)) for parameters in sets]
    names = dict.fromkeys(name for column in columns for name in column)
    header = [Message("Region"), *(parameters.region for parameters in sets)]
    return Table(header, [[name, *(column.get(name, "") for column in columns)] for name in names])


def _figures(parameters: ParameterSet) -> Iterator[tuple[str, str]]:
    def by_axis(name: str, values: Sequence[float]) -> Iterator[tuple[str, str]]:
        return ((name.replace("#", axis), f"{value:.10g}") for axis, value in zip("XYZ", values, strict=True))

    if any(parameters.translation):
        yield from by_axis("Δ# (m)", parameters.translation)
    if rotation := parameters.rotation:
        yield from by_axis("R# (″)", rotation.seconds)
        yield "λ (ppm)", f"{rotation.scale_ppm:.10g}"
    if parameters.pivot:
        yield from by_axis("#₀ (m)", parameters.pivot)
    if parameters.latitude_seconds or parameters.longitude_seconds:
        yield "Δφ (″)", f"{parameters.latitude_seconds:g}"
        yield "Δλ (″)", f"{parameters.longitude_seconds:g}"
    yield Message("source"), Message(parameters.source)


def _affine(affine: Affine) -> str:
    figures = joined(", ", (f"{name} = {getattr(affine, name):.15g}" for name in "abcdef"))
    return "E = a E' + b N' + c, N = -d E' + e N' + f " + Message("(IGAC 2004 eq. 6.5)") + ": " + figures


def commands(lines: Iterable[str]) -> Section:
    return Section(Message("To repeat it"), [Typed(line) for line in lines])
