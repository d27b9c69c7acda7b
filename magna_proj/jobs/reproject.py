"""Reprojecting a file, or every file of a folder."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.errors import MagnaError, NothingToRead, UsageError, choose, warn
from magna_proj.formats import archive
from magna_proj.formats import base as formats
from magna_proj.formats.table.options import ColumnName, TableOptions
from magna_proj.jobs.report import FileReport, Report
from magna_proj.jobs.request import Progress, Request
from magna_proj.storage import PathLike, existing, refuse_existing, refuse_same
from magna_proj.transform.options import Keywords

RESAMPLINGS = ("nearest", "bilinear", "cubic", "lanczos", "average", "mode")
_WORLD_FILES = (".tfw", ".jgw", ".pgw", ".j2w", ".wld", ".aux.xml", ".ovr")


def reproject(
    path: PathLike,
    output: PathLike,
    target: CRSLike,
    source: CRSLike | None = None,
    *,
    default_source: CRSLike | None = None,
    overwrite: bool = False,
    layer: str | None = None,
    encoding: str | None = None,
    x: ColumnName | None = None,
    y: ColumnName | None = None,
    z: ColumnName | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    hemisphere: str | None = None,
    skip_bad_rows: bool = False,
    dms: bool = False,
    resampling: str = "nearest",
    resolution: float | None = None,
    progress: Progress | None = None,
    **keywords: Unpack[Keywords],
) -> Report:
    """Write ``path`` (vector layers, a table, a raster or a folder of them) as ``output`` in the ``target`` CRS.

    ``source`` overrides the CRS that a file declares; ``default_source`` serves only files that declare none.
    The other keywords are the options of ``magna reproject`` and those of ``Transformer``. A bad file is an
    error, except in a folder, where it is listed in ``Report.failed``.
    """
    choose("resampling", resampling, RESAMPLINGS)
    table = TableOptions(
        columns={"x": x, "y": y, "z": z},
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        hemisphere=hemisphere,
        skip_bad_rows=skip_bad_rows,
        dms=dms,
    )
    request = Request(
        target=resolve(target),
        source=None if source is None else resolve(source),
        default_source=None if default_source is None else resolve(default_source),
        keywords=keywords,
        layer=layer,
        overwrite=overwrite,
        table=table,
        resampling=resampling,
        resolution=resolution,
    )
    request = replace(request, progress=progress) if progress else request
    path, output = existing(path), Path(output)
    refuse_same(path, output)
    report = Report(list(_folder(path, output, request)) if archive.is_folder(path) else [_file(path, output, request)])
    warn(report.warnings)
    return report


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Every error about a file starts with its name."""
    try:
        yield
    except MagnaError as error:
        if str(path) in str(error):
            raise
        kind = type(error) if isinstance(error, UsageError | NothingToRead) else MagnaError
        raise kind(f"{path}: {error}") from error
    except OSError as error:
        raise MagnaError(f"{error.filename or path}: {error.strerror or error}") from error


def _file(path: Path, output: Path, request: Request) -> FileReport:
    """Each kind of file imports its own libraries, which take a while to load."""
    kind, written = formats.format_of(path).kind, formats.format_of(output, writing=True)
    if written.kind != kind and (kind, written.kind) != ("table", "vector"):
        raise MagnaError(f"{path} is a {kind} file, which cannot be written as a {written.title}")
    refuse_existing(output, overwrite=request.overwrite)
    with naming(path):
        if kind == "table":
            from magna_proj.jobs.tables import migrate_table as migrate
        elif kind == "raster":
            from magna_proj.formats.raster import migrate_raster as migrate
        else:
            from magna_proj.jobs.layers import migrate_vector as migrate
        return migrate(path, output, request)


def inventory(folder: Path) -> Iterator[Path]:
    """The files of a tree, without those that are only a part of another."""
    from magna_proj.formats.shapefile.parts import PARTS

    files = list(archive.walk(folder))
    mains = {str(file.with_suffix("")).lower() for file in files if file.suffix.lower() in formats.FORMATS}
    mains |= {str(file).lower() for file in files if file.suffix.lower() in formats.FORMATS}
    for file in files:
        name = str(file).lower()
        if not any(name.endswith(end) and name.removesuffix(end) in mains for end in (*PARTS[1:], *_WORLD_FILES)):
            yield file


def format_in_folder(file: Path) -> formats.Format:
    """A file of another kind is passed by, not failed."""
    if file.suffix.lower() not in formats.FORMATS:
        raise NothingToRead("it is not a kind of file that is read")
    return formats.format_of(file)


def not_done(file: Path, error: Exception) -> FileReport:
    """Whatever one strange file raises must not cost an office the rest of its run."""
    # A CSV file is a table whatever its header, so it is never just passed by.
    harmless = isinstance(error, NothingToRead) and file.suffix.lower() != ".csv"
    reason = str(error).removeprefix(f"{file}: ") if isinstance(error, MagnaError) else f"unexpected {error!r}"
    return FileReport(str(file), outcome="skipped" if harmless else "failed", reason=reason)


def _folder(folder: Path, output: Path, request: Request) -> Iterator[FileReport]:
    if output.exists() and not output.is_dir():
        raise MagnaError(f"{folder} is a folder, so {output} must be one too")
    if output.resolve() in folder.resolve().parents:
        raise MagnaError(f"the output {output} holds the input {folder}: choose a folder beside it")
    written: set[str] = set()
    for file in inventory(folder):
        try:
            place = _place(file, output / file.relative_to(folder), request)
            if str(place).lower() in written:
                raise MagnaError(f"another file was written to {place}")
            yield _file(file, place, request)
            written.add(str(place).lower())
        except Exception as error:
            yield not_done(file, error)


def _place(file: Path, place: Path, request: Request) -> Path:
    """The same format where it can be written and can hold the target, else the nearest that can."""
    form = format_in_folder(file)
    if form.writable and (form is not formats.KML or request.target.kind == "geographic"):
        return place
    suffix = {"table": ".xlsx", "raster": ".tif", "vector": ".gpkg"}[form.kind]
    return place.with_suffix(place.suffix * file.with_suffix(suffix).exists() + suffix)
