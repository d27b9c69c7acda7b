"""The national grid and the auxiliary database: exported to a folder, or registered in this process."""

from __future__ import annotations

import contextlib
import os
import shlex
import sqlite3
from collections.abc import Sequence
from pathlib import Path

import pyproj

from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.parameters import APPROXIMATE_METHODS, DEFAULT_METHOD
from magna_proj.errors import MagnaError, warn
from magna_proj.interop.database import APPLICATION_ID, database
from magna_proj.messages import Message
from magna_proj.paths import grid_argument, open_database
from magna_proj.storage import PathLike, cached, refuse_existing, write_bytes
from magna_proj.transform.geoid import Geoid
from magna_proj.transform.grid import GRID_NAME, national_grid
from magna_proj.transform.job import Job
from magna_proj.transform.options import Options

DATABASE_NAME = "magna.db"
# Metres. The approximate methods miss Molodensky-Badekas by this much at the far corners of the regions.
_APPROXIMATE_ACCURACY = 40.0


def _grid(method: str, height: float | None, borders: str) -> tuple[bytes, float]:
    """The grid and its accuracy on the mainland."""
    shift = Job("bogota", "magna", Options(method=method, height=height, borders=borders)).plan.shifts[0]
    if method in APPROXIMATE_METHODS:
        warn([Message.of("method-approximate", method=method)])
    return national_grid(method, float(height or 0), borders), shift.sets["VIII"].accuracy or _APPROXIMATE_ACCURACY


def export_files(
    folder: PathLike,
    *,
    method: str = DEFAULT_METHOD,
    height: float | None = None,
    planes: Sequence[CRSLike] = (),
    geoid: PathLike | None = None,
    overwrite: bool = False,
    borders: str = "boxes",
) -> list[Path]:
    """Write ``magna.db``, ``bogota_magna.gsb`` and, if one is given, the geoid as a grid. Returns their paths."""
    folder = Path(folder).resolve()
    grid_argument(folder)
    if os.pathsep in str(folder):
        raise MagnaError("PROJ_AUX_DB cannot name a folder whose path has {sign!r}: choose another", sign=os.pathsep)
    grid, accuracy = _grid(method, height, borders)
    files = {
        folder / DATABASE_NAME: database(folder / GRID_NAME, planes, method, accuracy, borders),
        folder / GRID_NAME: grid,
    }
    if geoid is not None:
        model = Geoid(geoid)
        files[folder / (model.path.stem + model.grid.suffix)] = model.grid.read_bytes()
    for path in files:
        refuse_existing(path, overwrite=overwrite)
    for path, content in reversed(files.items()):  # the database last, as it points to the grid
        write_bytes(path, content, overwrite=overwrite)
    return list(files)


def environment_lines(database: str) -> dict[str, str]:
    """By shell, the line that points PROJ to an exported database."""
    quoted = database.replace("'", "''")
    return {"sh": f"export PROJ_AUX_DB={shlex.quote(database)}", "PowerShell": f"$env:PROJ_AUX_DB = '{quoted}'"}


def register(
    *, method: str = DEFAULT_METHOD, height: float | None = None, planes: Sequence[CRSLike] = (), borders: str = "boxes"
) -> Path:
    """Make pyproj in this process, and programs that it starts, use IGAC's shift and know the ``MAGNA:`` codes.

    It adds a database in PROJ's user folder to ``PROJ_AUX_DB``, in place of an earlier one of ours, and returns
    its path. Call it before other threads or GDAL have used PROJ: each opens its database once.
    """
    grid, accuracy = _grid(method, height, borders)
    path = cached(DATABASE_NAME, database(cached(GRID_NAME, grid), planes, method, accuracy, borders))
    others = [path for path in os.environ.get("PROJ_AUX_DB", "").split(os.pathsep) if path and not _is_ours(path)]
    os.environ["PROJ_AUX_DB"] = os.pathsep.join([*others, str(path)])
    pyproj.datadir.set_data_dir(pyproj.datadir.get_data_dir())  # reopens the database
    return path


def _is_ours(path: str) -> bool:
    with contextlib.suppress(sqlite3.Error), open_database(Path(path)) as connection:
        return bool(connection.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID)
    return False
