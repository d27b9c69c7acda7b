"""Which folders another window of QGIS is using. Each window is a process, and holds a lock file of its own there."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QLockFile

_OWN = f"window-{os.getpid()}.lock"
_held: dict[Path, Any] = {}


def _take(path: Path) -> Any:
    """None if a living process has it. The file goes with the lock."""
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)  # age alone does not free it
    return lock if lock.tryLock(0) else None


def hold(folder: Path) -> None:
    _held[folder] = _held.get(folder) or _take(folder / _OWN)


def release(folder: Path) -> None:
    _held.pop(folder, None)


def release_all() -> None:
    _held.clear()


def is_held_elsewhere(folder: Path) -> bool:
    return any(path.name != _OWN and _take(path) is None for path in folder.glob("window-*.lock"))
