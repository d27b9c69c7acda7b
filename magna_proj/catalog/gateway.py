"""The one place where anything that stands for a CRS becomes one."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import CRS
from pyproj.enums import WktVersion
from pyproj.exceptions import CRSError

from magna_proj.catalog import custom, names, town_names
from magna_proj.catalog.arcinfo import from_arcinfo
from magna_proj.catalog.definitions import check_definition
from magna_proj.catalog.old_planes import older_planes
from magna_proj.catalog.planes import Plane
from magna_proj.catalog.recognise import recognise
from magna_proj.catalog.system import LOCAL, System
from magna_proj.catalog.text import decode, slug
from magna_proj.catalog.titles import titled
from magna_proj.catalog.town_recognition import with_town
from magna_proj.errors import MagnaError, in_file, warn
from magna_proj.messages import Message
from magna_proj.storage import read_bytes

CRSLike = Any
"""A catalogue name, a spelled-out plane, a ``.prj`` path, or anything that ``pyproj.CRS`` takes."""

_CRS_FILES = (".prj", ".qpj", ".wkt", ".json", ".projjson", ".txt")


class Unreadable(NamedTuple):
    """A file's CRS that cannot be read. That is an error only where the user gives no other."""

    reason: str


def crs(value: CRSLike) -> CRS:
    """Return a `pyproj.CRS` with the right datum attached.

    Parameters
    ----------
    value : str, int, path or pyproj.CRS
        A name, "datum" or "datum/plane", such as "magna", "bogota/gk-oeste", "magna/city-soacha" or
        "origen-nacional"; case and accents do not matter. Or a plane spelled out, as "DATUM/gk:lat=…,lon=…". Or the
        path of a ``.prj`` file, or anything that pyproj takes. Every "CRS-like" argument takes these forms.

    Returns
    -------
    pyproj.CRS
        EPSG's own, where a name stands for one. It may declare north first; this package takes and gives east first
        whatever a CRS declares. Of a compound CRS it is the horizontal part.

    Raises
    ------
    MagnaError
        If the value is None or no CRS, a name fits several planes, a file cannot be read, a definition is faulty, or
        its datum cannot be settled.

    Warns
    -----
    MagnaWarning
        If a town's plane looks wrong in IGAC's own table, or old data is more likely in another of its planes.

    Examples
    --------
    >>> import magna_proj as mp
    >>> mp.crs("Bogotá/GK-Oeste").to_epsg(), mp.crs("origen-nacional").to_epsg()
    (21896, 9377)
    """
    system = resolve(value)
    warn_of_its_plane(system)
    return for_any_writer(system.crs)


class CityCRS(CRS):
    """A plane that GDAL's dialect of WKT1 has no words for. pyogrio asks for that, and GDAL reads ESRI's as well."""

    def to_wkt(self, version: WktVersion | str = WktVersion.WKT2_2019, *arguments: Any, **keywords: Any) -> str:
        is_gdals = str(getattr(version, "name", version)).upper() == "WKT1_GDAL"
        return super().to_wkt(WktVersion.WKT1_ESRI if is_gdals else version, *arguments, **keywords)


def for_any_writer(crs: CRS) -> CRS:
    """Return it as one with which GeoPandas can write a file."""
    plane = Plane.from_crs(crs)
    return CityCRS(crs) if plane and plane.projection == "col_urban" and "id" not in crs.to_json_dict() else crs


def warn_of_its_plane(system: System) -> None:
    warn(doubt for doubt in system.doubts if doubt.kind in ("plane-doubted", "twin-unlikely"))


def resolve(value: CRSLike) -> System:
    if isinstance(value, System):
        return value
    if isinstance(value, Unreadable):
        raise MagnaError(value.reason)
    if value is None:
        raise MagnaError("no CRS is given, and it is never guessed: every zone shares one false origin")
    if isinstance(value, os.PathLike) or (isinstance(value, str) and value.lower().endswith(_CRS_FILES)):
        return from_file(Path(value))
    if isinstance(value, str):
        return _from_text(value.strip())
    try:
        return _from_text(CRS.from_user_input(int(value) if isinstance(value, Integral) else value).to_wkt())
    except CRSError as error:
        raise MagnaError("unknown CRS {value!r}", value=value) from error


def resolve_optional(value: CRSLike | None) -> System | None:
    return None if value is None else resolve(value)


def readable_crs(value: CRSLike) -> System | None:
    try:
        return resolve(value)
    except MagnaError:
        return None


def are_same(first: CRSLike, second: CRSLike) -> bool:
    one, other = readable_crs(first), readable_crs(second)
    return bool(one and other and one.agrees_with(other))


def contradictions(used: CRSLike | None, *others: CRSLike | None) -> list[Message]:
    """For a file that states its CRS more than once, a warning for each other CRS that it names."""
    first, stated = readable_crs(used), filter(None, map(readable_crs, others))
    if first is None:
        return []
    names = dict.fromkeys(system.named for system in stated if not system.agrees_with(first))
    return [Message.of("crs-contradicted", used=first.named, other=name) for name in names]


def from_file(path: Path) -> System:
    text = decode(read_bytes(path)).strip("\0 \t\r\n\x1a")
    try:
        return _from_text(text)
    except NotACRS as error:
        start = text.splitlines()[0][:40] if text else ""
        raise MagnaError(
            "{path} is not a CRS (it starts with {start!r}): give the CRS with --from", path=path, start=start
        ) from error
    except MagnaError as error:
        raise MagnaError(in_file(path, error)) from error


class NotACRS(MagnaError):
    """Text that is no CRS at all, as opposed to one whose datum is in doubt."""


@lru_cache(maxsize=256)
def _from_text(text: str) -> System:
    if text.lower() == LOCAL:
        return System(crs=CRS('LOCAL_CS["Local grid",UNIT["metre",1]]'), datum=None, is_local=True)
    if entry := names.find(text):
        return System(
            crs=entry.crs,
            datum=entry.datum,
            entry=entry,
            evidence=entry.evidence,
            doubts=(*entry.doubts, *_unlikely_twin(entry)),
            derived_from=entry.derived_from,
        )
    if defined := custom.from_definition(text) or from_arcinfo(text):
        return recognise(defined)
    try:
        declared = CRS(text)
    except (CRSError, ValueError) as error:
        raise NotACRS(*names.unknown_name(" ".join(text.split())[:80]).args) from error
    # PROJ takes any word and returns the CRS whose name is most like it.
    if not re.search(r"[:=\[{]|^\d+$", text) and slug(text) != slug(declared.name):
        raise NotACRS(*names.unknown_name(text).args)
    doubts = check_definition(text, declared)
    system = with_town(recognise(declared))
    return replace(system, doubts=(*doubts, *system.doubts), vertical=_vertical_part(declared))


def _unlikely_twin(entry: names.Entry) -> list[Message]:
    older = [
        Message.of("older-plane", name=f"bogota/city-{town_names.name_of(origin)}", metres=metres)
        for origin, metres in (older_planes(entry.derived_from) if entry.derived_from else [])
    ]
    return [Message.of("twin-unlikely", name=entry.name, names=older)] if older else []


def _vertical_part(crs: CRS) -> CRS | None:
    if crs.is_bound and crs.source_crs:
        crs = crs.source_crs
    return next((part for part in crs.sub_crs_list[1:] if part.is_vertical), None)


def in_words(name: str) -> Message:
    """Return a CRS's name or code, which a person gets after its title."""
    return titled(name, resolve(name).words, name)
