"""What the plug-in keeps in the user's profile, and taking all of it out again.

PROJ can open nothing while PROJ_AUX_DB names a missing file. So the database and the grids are copied to QGIS's own
folder, beside the profiles, where they outlast the removal of the plug-in and the moving of a profile.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import sqlite3
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QStandardPaths

from . import locks
from .packed import FACTS, FOLDER, translated

_VARIABLE = "PROJ_AUX_DB"
_LINES, _IN_USE = "qgis/customEnvVars", "qgis/customEnvVarsUse"
_TURNED_ON = "magna/turnedOnVariables"
_OFF = "|MAGNA_OFF_"
_HOME = "magna_proj"
_OURS = rf"[^{os.pathsep}=]*[/\\]{_HOME}[/\\][0-9a-f]{{8}}-[0-9a-f]{{8}}[/\\]{re.escape(FACTS['database'])}"


def folder() -> Path:
    """Each profile has its own, and each zip, so that no file is rewritten while it is in use."""
    home = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation)) / _HOME
    profile = hashlib.sha256(os.fsencode(Path(QgsApplication.qgisSettingsDirPath()).resolve())).hexdigest()
    return home / f"{profile[:8]}-{FACTS['digest'][:8]}"


def install() -> None:
    """Write the files, and name the database in the variables that QGIS sets as it starts."""
    database = folder() / FACTS["database"]
    if re.search(f'[,"={os.pathsep}]', database.as_posix()[2:]):
        raise OSError(translated("PROJ cannot use a path with a comma, a quote or the like: {path}", path=folder()))
    _write_files(database)
    for path in (*_databases(), database.as_posix()):
        if re.fullmatch(_OURS, path):
            locks.hold(Path(path).parent)
    settings, lines = QgsSettings(), _their_lines()
    if not settings.value(_IN_USE, False, bool):
        # The user has turned these off. Under another name they stay so, and stay in sight.
        lines = [line if _OFF in line else line.replace("|", _OFF, 1) for line in lines]
        settings.setValue(_TURNED_ON, True)
    if not any(map(_grid_of, their_databases())):
        lines = _with_ours(lines, database.as_posix())
    settings.setValue(_LINES, lines)
    settings.setValue(_IN_USE, True)
    settings.sync()
    tidy([*_databases(), str(database)])


def is_broken() -> bool:
    """Tell whether QGIS started with a copy that is gone, as on another computer. PROJ then has no database at all."""
    return any(re.fullmatch(_OURS, path) and not Path(path).exists() for path in _databases())


def _write_files(database: Path) -> None:
    database.parent.mkdir(parents=True, exist_ok=True)
    draft = database.with_name(f"draft-{os.getpid()}")
    for name in (*FACTS["grids"], database.name):
        if not database.with_name(name).exists():
            shutil.copyfile(FOLDER / name, draft)
            if name == database.name:
                with contextlib.closing(sqlite3.connect(draft)) as connection, connection:
                    for statement in FACTS["placing"]:
                        connection.execute(statement, [database.parent.as_posix()])
            draft.replace(database.with_name(name))


def _with_ours(lines: list[str], database: str) -> list[str]:
    """A line is ``how|NAME=value``. The last of a name wins, and adds to the system's value with no separator."""
    system = QgsApplication.systemEnvVars().get(_VARIABLE, "")
    in_system = bool(re.sub(_OURS, "", system).strip(os.pathsep))  # ours is inherited from another profile's window
    for index, line in reversed(list(enumerate(lines))):
        how, named, value = line.partition(f"|{_VARIABLE}=")
        if named and how == "unset":
            return [*lines, f"overwrite|{_VARIABLE}={database}"]
        if named and value and how != "skip" and not (how == "undefined" and in_system):
            both = [database, value] if how == "prepend" else [value, database]
            return [*lines[:index], how + named + os.pathsep.join(both), *lines[index + 1 :]]
    return [*lines, f"append|{_VARIABLE}={os.pathsep}{database}" if in_system else f"undefined|{_VARIABLE}={database}"]


def _their_lines() -> list[str]:
    alone = rf"\w+\|{_VARIABLE}={os.pathsep}?{_OURS}"
    lines = (line for line in listed(_LINES) if not re.fullmatch(alone, line))
    return [re.sub(f"{os.pathsep}{_OURS}|{_OURS}{os.pathsep}", "", line) for line in lines]


def listed(key: str) -> list[str]:
    """A list of one comes back from the file as a text."""
    value = QgsSettings().value(key)
    return [str(item) for item in (value if isinstance(value, list) else [value]) if item]


def uninstall() -> None:
    settings, lines = QgsSettings(), _their_lines()
    if settings.contains(_TURNED_ON) and all(_OFF in line for line in lines):
        lines = [line.replace(_OFF, "|", 1) for line in lines]
        settings.setValue(_IN_USE, False)
    settings.remove(_TURNED_ON)
    for key in settings.allKeys():  # a default operation that the user picked, and that runs on our grid
        if key.endswith("_coordinateOp") and folder().parent.as_posix() in str(settings.value(key)):
            settings.remove(key)
    settings.setValue(_LINES, lines)
    settings.sync()
    tidy(_databases())


def tidy(in_use: list[str]) -> None:
    """Delete this profile's copies that neither the settings nor these paths name, and that no other window uses."""
    named = " ".join([*listed(_LINES), *in_use])
    for copy in folder().parent.glob(f"{folder().name[:8]}-????????"):
        if copy.name not in named and not locks.is_held_elsewhere(copy):
            locks.release(copy)
            shutil.rmtree(copy, ignore_errors=True)
    with contextlib.suppress(OSError):
        folder().parent.rmdir()


def _databases() -> list[str]:
    """Those that PROJ has in this run."""
    return [path for path in os.environ.get(_VARIABLE, "").split(os.pathsep) if path]


def their_databases() -> list[str]:
    return [path for path in _databases() if not re.fullmatch(_OURS, path)]


def _grid_of(database: str) -> str | None:
    """None unless magna_proj wrote the database."""
    address = f"{Path(database).resolve().as_uri()}?mode=ro"
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(address, uri=True)) as connection:
        if connection.execute("PRAGMA application_id").fetchone()[0] == FACTS["application_id"]:
            return str(connection.execute("SELECT grid_name FROM grid_transformation").fetchone()[0])
    return None


def is_loaded() -> bool:
    """Tell whether QGIS started with a database of magna_proj: ours, or one that the user exported."""
    return any(map(_grid_of, _databases()))


def is_current() -> bool:
    """Tell whether that is not the database of an earlier zip."""
    earlier = [path for path in _databases() if re.fullmatch(_OURS, path) and folder().name[8:] not in path]
    return is_loaded() and not earlier


def grids() -> list[str]:
    """From Datum Bogotá, and back. The user's own export comes first, as its height or borders may differ."""
    theirs = [path for path in map(_grid_of, their_databases()) if path and Path(path).exists()]
    return theirs[:1] * 2 or [(folder() / name).as_posix() for name in FACTS["grids"]]
