"""Geoids and velocity models by name. None is shipped: the user fetches them, and they are kept for PROJ to find."""

import os
from pathlib import Path
from typing import Literal, NamedTuple

import pyproj

from magna_proj.catalog.text import words
from magna_proj.errors import MagnaError
from magna_proj.messages import listing
from magna_proj.storage import PathLike, as_path, existing

ModelKind = Literal["geoid", "velocities"]
QGEOID = "co_igac_QGeoidCOL2023.tif"
_PROJ_GRIDS = (os.environ.get("PROJ_NETWORK_ENDPOINT") or "https://cdn.proj.org").rstrip("/")  # as PROJ names a mirror
_SIRGAS = "https://www.sirgas.org/en/velocity-model/"


class Published(NamedTuple):
    kind: ModelKind
    address: str
    sha256: str | None = None
    """Of the file, where the address is that of one which does not change."""


PUBLISHED = {
    "qgeoidcol2023": Published(
        "geoid", f"{_PROJ_GRIDS}/{QGEOID}", "47c4fbd517ad652d2d17960e85c11866d77ce4150a699053cc1842e0d589d9a5"
    ),
    "geocol2004": Published("geoid", "https://www.igac.gov.co"),
    "vemos2022": Published("velocities", _SIRGAS),
    "vemos2017": Published("velocities", _SIRGAS),
    "vemos2009": Published("velocities", _SIRGAS),
}


def user_folder() -> Path:
    return Path(pyproj.datadir.get_user_data_dir())


def folder_of(kind: ModelKind) -> Path:
    return user_folder() / "magna_proj" / kind


def name_of(text: str) -> str:
    return "".join(words(text))


def stored(kind: ModelKind) -> dict[str, Path]:
    paths = {file.stem: file for file in sorted(folder_of(kind).glob("[!.]*")) if file.is_file()}
    if kind == "geoid":
        lists = [pyproj.datadir.get_data_dir(), *(os.environ.get(name, "") for name in ("PROJ_DATA", "PROJ_LIB"))]
        folders = [str(user_folder()), *filter(None, os.pathsep.join(lists).split(os.pathsep)), "/usr/share/proj"]
        if grids := [Path(folder, QGEOID) for folder in folders if Path(folder, QGEOID).is_file()]:
            paths["qgeoidcol2023"] = grids[0]
    return paths


def locate(given: PathLike, kind: ModelKind) -> Path:
    """A file, or else the model of that name."""
    path = as_path(given, kind)
    name = "qgeoidcol2023" if path.name == QGEOID else name_of(path.name)
    if path.exists() or len(path.parts) != 1:
        return existing(path)
    if name in stored(kind):
        return stored(kind)[name]
    if name == "qgeoidcol2023" and kind == "geoid":
        raise MagnaError(
            "the geoid {name} is not on this computer: fetch it with 'magna models get {name}', or "
            "download {address} and run 'magna models add {qgeoid}'",
            name=name,
            qgeoid=QGEOID,
            address=PUBLISHED[name].address,
        )
    if name in PUBLISHED and PUBLISHED[name].kind == kind:
        address = PUBLISHED[name].address
        raise MagnaError(
            "{name} is not on this computer: download it from {address} and run 'magna models add FILE'",
            name=name,
            address=address,
        )
    if stored(kind) and not path.suffix:
        raise MagnaError(
            "{name}: no such file, and no such model: choose from {names}", name=given, names=listing(stored(kind))
        )
    return existing(path)
