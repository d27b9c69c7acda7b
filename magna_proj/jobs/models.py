"""Keeping geoids and velocity models where they are found by name."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from magna_proj.catalog import models
from magna_proj.catalog.models import PUBLISHED, ModelKind
from magna_proj.errors import MagnaError, choose
from magna_proj.jobs.download import download
from magna_proj.jobs.survey.velocities import read_velocities
from magna_proj.paths import scratch_folder
from magna_proj.storage import read_bytes, write_bytes
from magna_proj.transform.geoid import Geoid

_KINDS: tuple[ModelKind, ...] = ("geoid", "velocities")
_GEOCOL = rb"\s*-4[.,]983\d*\s+14[.,]983\d*\s+-79[.,]983"  # its limits


@dataclass(frozen=True)
class Model:
    name: str
    kind: ModelKind
    path: str | None
    """None where it is not on this computer."""
    published: str | None


def list_models() -> list[Model]:
    listed = []
    for kind in _KINDS:
        stored = models.stored(kind)
        for name in dict.fromkeys([*stored, *(name for name, model in PUBLISHED.items() if model.kind == kind)]):
            address = PUBLISHED[name].address if name in PUBLISHED else None
            listed.append(Model(name, kind, str(stored[name]) if name in stored else None, address))
    return listed


def add_model(path: Path, *, overwrite: bool = False) -> Model:
    content = read_bytes(path)
    kind = _kind_of(path)
    name = _name(path, kind, content)
    place = models.folder_of(kind) / f"{name}{path.suffix.lower()}"
    if name == "qgeoidcol2023" and place.suffix.startswith(".tif"):
        place = models.user_folder() / models.QGEOID  # where PROJ itself looks
    old = models.stored(kind).get(name)
    if old and old.read_bytes() != content and not overwrite:
        raise MagnaError(
            "another {name} is stored already: rename {path}, or replace that with --overwrite",
            name=name,
            path=path.name,
        )
    write_bytes(place, content, overwrite=True)
    if old and old != place and old.parent == place.parent:
        old.unlink()
    return next(model for model in list_models() if (model.name, model.kind) == (name, kind))


def get_model(name: str, *, overwrite: bool = False) -> Model:
    """Download a published model and store it. One that is here already is not fetched again."""
    name = models.name_of(name)
    choose("model", name, tuple(PUBLISHED))
    kind, address, sha256 = PUBLISHED[name]
    if sha256 is None:
        raise MagnaError(
            "{name} has no stable address: download it from {address} and run 'magna models add FILE'",
            name=name,
            address=address,
        )
    old = models.stored(kind).get(name)
    if old and hashlib.sha256(read_bytes(old)).hexdigest() == sha256:
        return Model(name, kind, str(old), address)
    with scratch_folder() as folder:
        (file := folder / address.rpartition("/")[2]).write_bytes(download(address, sha256))
        return add_model(file, overwrite=overwrite)


def _name(path: Path, kind: ModelKind, content: bytes) -> str:
    """A published model takes its usual name, whatever its file is called."""
    if kind == "geoid" and re.match(_GEOCOL, content):
        return "geocol2004"
    if kind == "geoid" and b"Gravimetric_QGeoidCOL2023" in content:
        return "qgeoidcol2023"
    name = models.name_of(path.stem) or kind
    year = re.search(r"(?:vemos|vms)(\d{4})", name)
    return f"vemos{year[1]}" if year else name


def _kind_of(path: Path) -> ModelKind:
    try:
        Geoid(path).check()
    except MagnaError as as_geoid:
        if path.suffix.lower() in (".tif", ".tiff", ".gtx"):
            raise
        try:
            read_velocities(path)
        except MagnaError as error:
            raise MagnaError(
                "it is neither a geoid nor a velocity grid: {as_geoid}; {error}", as_geoid=as_geoid, error=error
            ) from error
        return "velocities"
    return "geoid"
