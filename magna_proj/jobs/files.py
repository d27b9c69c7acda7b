"""Taking one file to the job of its kind, and taking each file of a folder in turn."""

import importlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import archive, formats_for, known_format, way_to_read, without_sidecars
from magna_proj.formats.base import Format
from magna_proj.formats.output import refuse_input
from magna_proj.jobs.records import FileReport
from magna_proj.messages import Message, joined
from magna_proj.storage import is_there, refuse_existing

_MODULES = {"vector": "layers", "table": "tables", "raster": "rasters"}


def job_module(form: Format) -> Any:
    """It has ``migrate`` and ``examine``. Each imports its own libraries, which take a while to load."""
    return importlib.import_module(f"magna_proj.jobs.{_MODULES[form.kind]}")


def _without_name(error: MagnaError, file: Path) -> str:
    message = error.message
    if message.kind == "in-file" and str(message.values["path"]) == str(file):
        return str(message.values["error"])
    return message


def each_file(folder: Path, work: Callable[[Path, Format], FileReport]) -> Iterator[FileReport]:
    """Whatever one strange file raises must not cost an office the rest of its run."""
    for file in without_sidecars(list(archive.walk(folder))):
        form = known_format(file)
        try:
            if form is None:
                raise NothingToRead(
                    joined(": ", filter(None, [Message("it is not a kind of file that is read"), way_to_read(file)]))
                )
            yield work(file, form)
        except MagnaError as error:
            harmless = isinstance(error, NothingToRead) and not (form and form.is_always_data(file))
            reason = _without_name(error, file)
            yield FileReport(str(file), outcome="skipped" if harmless else "failed", reason=reason)
        except Exception as error:
            yield FileReport(str(file), outcome="failed", reason=Message("unexpected {error!r}", error=error))


def files_among(*given: object) -> list[Path]:
    """Return those of some arguments that name a file, as a CRS may."""
    paths = [Path(argument) for argument in given if isinstance(argument, str | os.PathLike)]
    return [path for path in paths if is_there(path) and path.is_file()]


def check_report(report: Path, read: Iterable[Path | None], written: Iterable[Path | None], *, overwrite: bool) -> None:
    """Refuse, before any work is done, a report that would replace something."""
    refuse_existing(report, overwrite=overwrite)
    for path in filter(None, read):
        refuse_input(path, report)
    for output in filter(None, written):
        parts = [output, *(part for form in formats_for(output.suffix) for part in form.sidecars(output))]
        if any(report.resolve() == part.resolve() for part in parts):
            raise MagnaError("{report} cannot be both the output and the report", report=report)
