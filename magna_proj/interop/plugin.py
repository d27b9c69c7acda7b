"""``magna_qgis.zip``: the QGIS plug-in's source, with all that it knows of geodesy generated here."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import shapely

from magna_proj.catalog.borders import outlines, regions_of
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.catalog.parameters import APPROXIMATE_METHODS
from magna_proj.catalog.planes import EARTH_RADIUS
from magna_proj.errors import UsageError
from magna_proj.interop.database import APPLICATION_ID, DATABASE_NAME, database
from magna_proj.interop.plugin_choices import choices
from magna_proj.messages import Message, said
from magna_proj.messages.language import DOMAIN, LANGUAGES, LOCALE, speaking
from magna_proj.transform import steps as text
from magna_proj.transform.explanation import describe_shift
from magna_proj.transform.grid import GRID_NAME, national_grid
from magna_proj.transform.guards import LAND, NEAR_EARTH
from magna_proj.transform.options import Options
from magna_proj.transform.shift import Shift
from magna_proj.version import __version__

PACKAGE = "magna_qgis"
_SOURCE = Path(__file__).with_name(PACKAGE)
_USUAL = (9377, 4686, 4326, 3857, 3114, 3115, 3116, 3117, 3118, 32617, 32618, 32619)
_MODERN_FLATTENING = 298  # the inverse of every old ellipsoid's that Colombia and its neighbours used is less
_GRID_BACK = "bogota_magna_back.gsb"
_ANY_FOLDER = Path("FOLDER_OF_THE_GRIDS")  # the plug-in writes in the real one
_ANY_HEIGHT = 1234.5  # it stands in the steps for the height that the plug-in fills in


def plugin_zip(grid: bytes, planes: Sequence[CRSLike], options: Options, accuracy: float) -> bytes:
    """Its database defines no CRS. QGIS would give layers our codes, which its temporary layers cannot keep, and would
    write them into GeoPackages, whose CRS is then invalid without the database.
    """
    if options.method in APPROXIMATE_METHODS:
        raise UsageError("the QGIS plug-in takes no approximate method, such as {method}", method=options.method)
    catalogue = f"es/LC_MESSAGES/{DOMAIN}.mo"
    files = {path.name: path.read_bytes() for pattern in ("*.py", "*.svg") for path in sorted(_SOURCE.glob(pattern))}
    files |= {
        "metadata.txt": _metadata().encode(),
        "LICENSE": _licence().encode(),
        f"locale/{catalogue}": (LOCALE / catalogue).read_bytes(),
        GRID_NAME: grid,
        _GRID_BACK: national_grid(options.method, options.height or 0.0, options.borders, back=True),
        DATABASE_NAME: database(_ANY_FOLDER / GRID_NAME, {}, options, accuracy, _ANY_FOLDER / _GRID_BACK),
    }
    facts = _geodesy(options) | {
        "database": DATABASE_NAME,
        "grids": [GRID_NAME, _GRID_BACK],
        "placing": [
            f"UPDATE {table} SET {column} = replace({column}, '{_ANY_FOLDER}', ?) WHERE auth_name = 'PROJ'"
            for table, column in (("grid_transformation", "grid_name"), ("other_transformation", "method_name"))
        ],
        "application_id": APPLICATION_ID,
        "digest": hashlib.sha256(grid + files[DATABASE_NAME]).hexdigest(),
    }
    systems = [(choice.facts(), _in_each_language(choice.texts)) for choice in choices(planes, options.borders)]
    files["systems.json"] = json.dumps(systems, ensure_ascii=False).encode()
    files["facts.json"] = json.dumps(facts, ensure_ascii=False).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(f"{PACKAGE}/{name}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _licence() -> str:
    """A clone has it beside the package, and a wheel among its metadata."""
    if (in_clone := _SOURCE.parents[2] / "LICENSE").with_name("pyproject.toml").exists():
        return in_clone.read_text(encoding="utf-8")
    return metadata.distribution("magna_proj").read_text("licenses/LICENSE") or ""


def _in_each_language(make: Callable[[], Any]) -> dict[str, Any]:
    made = {}
    for language in LANGUAGES:
        with speaking(language):
            made[language] = make()
    return made


def _metadata() -> str:
    fields = {
        "name": "MAGNA-SIRGAS",
        "version": __version__,
        "author": "The magna_proj developers",
        "qgisMinimumVersion": "3.22",
        "qgisMaximumVersion": "4.99",
        "supportsQt6": "True",
        "hasProcessingProvider": "yes",
        "icon": "icon.svg",
        "license": "MIT",
        "tags": "colombia,magna-sirgas,datum bogotá,origen nacional,ctm12,igac,crs,datum",
        "experimental": "False",
        "deprecated": "False",
    }
    sentences = {
        "description": Message("Datum Bogotá to MAGNA-SIRGAS with IGAC's parameters, and Colombia's municipal planes."),
        "about": Message(
            "It gives the map, Save As and Processing the parameters of IGAC's eight regions for Datum Bogotá, "
            "finds a municipality's plane, and warns of layers with no datum. It sets PROJ_AUX_DB in QGIS's options, "
            "and needs no network. It is independent of IGAC and not endorsed by it."
        ),
    }
    for key, sentence in sentences.items():
        with speaking("es"):
            fields |= {key: str.__str__(sentence), f"{key}[es]": said(sentence)}
    return "[general]\n" + "".join(f"{key}={value}\n" for key, value in fields.items())


def _geodesy(options: Options) -> dict[str, Any]:
    regions = regions_of("bogota", options.borders)
    shift, old = Shift(regions, options.method), regions.datum
    shapes = [(region, shapely.box(*box)) for region, box in regions.boxes]
    if options.borders != "boxes":
        shapes = list(outlines(options.borders).items())
    return {
        "old": f"EPSG:{old.geographic_code}",
        "old_name": old.geographic.name,
        "old_axis": old.ellipsoid.semimajor_axis,
        "old_flattening": old.ellipsoid.inverse_flattening,
        "modern": f"EPSG:{DATUMS['wgs84'].geographic_code}",
        "modern_flattening": _MODERN_FLATTENING,
        "radius": EARTH_RADIUS,
        "usual": {
            f"EPSG:{code}": [text.TO_RADIANS, *text.inverted(text.to_geographic(resolve(code)))] for code in _USUAL
        },
        "national": f"EPSG:{_USUAL[0]}",
        "extent": shapely.box(*regions.extent).wkt,
        "shapes": [(region, shape.wkt) for region, shape in shapes],
        "margin": regions.margin,
        "elsewhere": regions.elsewhere,
        "height": options.height,
        "land": LAND,
        "near_earth": NEAR_EARTH,
        "method": _in_each_language(lambda: said(describe_shift(shift))),
        "shifts": {region: _in_region(shift, region) for region in (*regions.names, regions.elsewhere)},
        "by_grid": [text.TO_RADIANS, '+proj=hgridshift +grids="{grid}"', text.TO_DEGREES],
    }


def _in_region(shift: Shift, region: str) -> dict[str, text.Steps]:
    forms = {}
    for form, height in {"at_z": None, "at_height": _ANY_HEIGHT}.items():
        steps = [text.TO_RADIANS, *text.keeping_z(shift.steps(region), height), text.TO_DEGREES]
        forms[form] = [step.replace(f"={_ANY_HEIGHT}", "={height}") for step in steps]
    return forms
