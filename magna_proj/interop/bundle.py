"""The national grid and the auxiliary database: exported to a folder, or registered in this process."""

from __future__ import annotations

import contextlib
import os
import shlex
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from magna_proj.catalog.gateway import CRSLike
from magna_proj.catalog.parameters import APPROXIMATE_METHODS, DEFAULT_METHOD
from magna_proj.errors import MagnaError, warn
from magna_proj.interop import caches
from magna_proj.interop.database import APPLICATION_ID, DATABASE_NAME, coded_systems, database
from magna_proj.messages import Message
from magna_proj.paths import grid_argument, open_database
from magna_proj.storage import PathLike, cached, refuse_existing, write_bytes
from magna_proj.transform.geoid import Geoid
from magna_proj.transform.grid import GRID_NAME, national_grid
from magna_proj.transform.job import Job
from magna_proj.transform.options import Options

# Metres. The approximate methods miss Molodensky-Badekas by this much at the far corners of the regions.
_APPROXIMATE_ACCURACY = 40.0


def _grid(options: Options) -> tuple[bytes, float]:
    """The grid and its accuracy on the mainland."""
    shift, method = Job("bogota", "magna", options).plan.shifts[0], options.method
    if method in APPROXIMATE_METHODS:
        warn([Message.of("method-approximate", method=method)])
    grid = national_grid(method, options.height or 0.0, options.borders)
    return grid, shift.sets["VIII"].accuracy or _APPROXIMATE_ACCURACY


def export_files(
    folder: PathLike,
    *,
    method: str = DEFAULT_METHOD,
    height: float | None = None,
    planes: Sequence[CRSLike] = (),
    geoid: PathLike | None = None,
    overwrite: bool = False,
    borders: str = "boxes",
    qgis: bool = False,
) -> list[Path]:
    """Write the national grid and a PROJ database, with which other programs give IGAC's numbers.

    Parameters
    ----------
    folder : path
        Where they go. The database holds the grid's full path, so export again after moving it.
    method, borders : str
        As in `Transformer`.
    height : float, optional
        The ellipsoidal height of the datum shift, in metres. By default it is 0, and an old city plane's own.
    planes : sequence of CRS-like
        Planes of your own, which get ``MAGNA:`` codes as ours do.
    geoid : path or str, optional
        A geoid to write beside them, as a grid that PROJ reads.
    overwrite : bool
        Replace files that exist.
    qgis : bool
        Also write the QGIS plug-in, with the same method, height, borders and planes.

    Returns
    -------
    list of pathlib.Path
        ``magna.db``, which ``PROJ_AUX_DB`` must name; ``bogota_magna.gsb``; the geoid's grid; and
        ``magna_qgis.zip``.

    Raises
    ------
    MagnaError
        Where a file exists, PROJ cannot take the folder's name, or a plane is not on one of our datums.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     print([path.name for path in export_files(folder)])
    ['magna.db', 'bogota_magna.gsb']
    """
    folder = Path(folder).resolve()
    grid_argument(folder)
    if os.pathsep in str(folder):
        raise MagnaError("PROJ_AUX_DB cannot name a folder whose path has {sign!r}: choose another", sign=os.pathsep)
    options = Options(method=method, height=height, borders=borders)
    grid, accuracy = _grid(options)
    files = {
        folder / DATABASE_NAME: database(folder / GRID_NAME, coded_systems(planes, borders), options, accuracy),
        folder / GRID_NAME: grid,
    }
    if geoid is not None:
        model = Geoid(geoid)
        files[folder / (model.path.stem + model.grid.suffix)] = model.grid.read_bytes()
    if qgis:
        from magna_proj.interop import plugin  # which loads Shapely

        content = plugin.plugin_zip(grid, planes, options, accuracy)
        files[folder / f"{plugin.PACKAGE}.zip"] = content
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
    """Make pyproj and GDAL in this process, and programs that it starts, use IGAC's shift and know our codes.

    It adds a database in PROJ's user folder to ``PROJ_AUX_DB``, in place of an earlier one of ours. GeoPandas, Cartopy,
    rasterio, rioxarray and Fiona may have been used before: what they have kept is dropped. Another thread that has
    used pyproj keeps its old database.

    Parameters
    ----------
    method, borders : str
        As in `Transformer`.
    height : float, optional
        The ellipsoidal height of the datum shift, in metres. By default it is 0, and an old city plane's own.
    planes : sequence of CRS-like
        Planes of your own, which get ``MAGNA:`` codes as ours do.

    Returns
    -------
    pathlib.Path
        The database.

    Raises
    ------
    MagnaError
        For a bad option, or a plane that is not on one of our datums.

    Warns
    -----
    MagnaWarning
        Of pyproj transformers that were made before, and of a library whose kept operations could not be dropped.

    Examples
    --------
    It changes the whole process, so here it runs in one of its own.

    >>> import subprocess, sys
    >>> code = '''
    ... import magna_proj, pyproj
    ... magna_proj.register()
    ... print("%.2f %.2f" % pyproj.Transformer.from_crs(4218, 9377, always_xy=True).transform(-72.4, 5.34))'''
    >>> print(subprocess.check_output([sys.executable, "-c", code], text=True).strip())
    5066839.38 2147781.80
    """
    options = Options(method=method, height=height, borders=borders)
    grid, accuracy = _grid(options)
    path = cached(
        DATABASE_NAME, database(cached(GRID_NAME, grid).resolve(), coded_systems(planes, borders), options, accuracy)
    )
    others = [path for path in os.environ.get("PROJ_AUX_DB", "").split(os.pathsep) if path and not _is_ours(path)]
    databases, before = [*others, str(path)], os.environ.get("PROJ_AUX_DB")
    os.environ["PROJ_AUX_DB"] = os.pathsep.join(databases)
    stale = caches.renew(databases)
    if before != os.environ["PROJ_AUX_DB"]:  # a notebook's cell is run again and again
        warn(stale)
    return path


def _is_ours(path: str) -> bool:
    with contextlib.suppress(sqlite3.Error), open_database(Path(path)) as connection:
        return bool(connection.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID)
    return False
