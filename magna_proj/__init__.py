"""Colombian geodesy on PROJ: Datum Bogotá to MAGNA-SIRGAS and Origen Nacional with IGAC's own numbers.

The public names are those of ``__all__``. Those that need GDAL, Arrow or Shapely load them on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

from magna_proj.catalog.custom import city_plane, gauss_kruger
from magna_proj.catalog.gateway import crs
from magna_proj.errors import MagnaError, MagnaWarning
from magna_proj.shim import CartesianPlane, Ellipsoidal2D
from magna_proj.transform.affine import Affine
from magna_proj.transform.transformer import Transformer
from magna_proj.version import __version__

if TYPE_CHECKING:
    from magna_proj.export.bundle import export_files, register
    from magna_proj.files.inspect import inspect
    from magna_proj.files.memory import to_crs, transform_features, transform_geometry
    from magna_proj.files.report import Report
    from magna_proj.files.reproject import reproject
    from magna_proj.files.survey.epochs import read_velocities
    from magna_proj.files.survey.sinex import read_station
    from magna_proj.survey.accuracy import accuracy, millimetres_on_paper
    from magna_proj.survey.affine_fit import fit_affine
    from magna_proj.survey.dates import decimal_year
    from magna_proj.survey.epochs import move_epoch
    from magna_proj.survey.ground import measure_line, parcel_area, point_factors, point_reached
    from magna_proj.survey.levelling import level, tracking_minutes
    from magna_proj.survey.topographic import to_grid, to_ground
    from magna_proj.survey.utm import utm_zone
    from magna_proj.survey.velocities import Velocity, VelocityGrid
    from magna_proj.verify.cases import run_cases

__all__ = [
    "Affine",
    "CartesianPlane",
    "Ellipsoidal2D",
    "MagnaError",
    "MagnaWarning",
    "Report",
    "Transformer",
    "Velocity",
    "VelocityGrid",
    "__version__",
    "accuracy",
    "city_plane",
    "crs",
    "decimal_year",
    "export_files",
    "fit_affine",
    "gauss_kruger",
    "inspect",
    "level",
    "measure_line",
    "millimetres_on_paper",
    "move_epoch",
    "parcel_area",
    "point_factors",
    "point_reached",
    "read_station",
    "read_velocities",
    "register",
    "reproject",
    "run_cases",
    "to_crs",
    "to_grid",
    "to_ground",
    "tracking_minutes",
    "transform_features",
    "transform_geometry",
    "utm_zone",
]
_LAZY = {
    "export.bundle": "export_files register",
    "files.inspect": "inspect",
    "files.memory": "to_crs transform_features transform_geometry",
    "files.report": "Report",
    "files.reproject": "reproject",
    "files.survey.epochs": "read_velocities",
    "files.survey.sinex": "read_station",
    "survey.accuracy": "accuracy millimetres_on_paper",
    "survey.affine_fit": "fit_affine",
    "survey.dates": "decimal_year",
    "survey.epochs": "move_epoch",
    "survey.ground": "measure_line parcel_area point_factors point_reached",
    "survey.levelling": "level tracking_minutes",
    "survey.topographic": "to_grid to_ground",
    "survey.utm": "utm_zone",
    "survey.velocities": "Velocity VelocityGrid",
    "verify.cases": "run_cases",
}


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, offered in _LAZY.items():
            if name in offered.split():
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
