"""The published parameter sets that take an old datum to a modern one."""

import math
from dataclasses import dataclass

from magna_proj.catalog.datums import Ellipsoid
from magna_proj.storage import data_rows

Triple = tuple[float, float, float]

DEFAULT_METHOD = "molodensky-badekas"
APPROXIMATE_METHODS = ("ellipsoidal-2d", "sheet")
METHODS = (DEFAULT_METHOD, "helmert", *APPROXIMATE_METHODS, "molodensky")
_ARC_SECONDS = {"arc-second": 1.0, "radian": 3600 * 180 / math.pi}


@dataclass(frozen=True, kw_only=True)
class Rotation:
    seconds: Triple
    convention: str
    """``coordinate_frame`` or ``position_vector``; they differ in sign."""
    scale_ppm: float


@dataclass(frozen=True, kw_only=True)
class ParameterSet:
    datum: str
    method: str
    region: str
    source: str
    name: str = ""
    accuracy: float | None = None
    """Metres; None where it depends on the place."""
    translation: Triple = (0, 0, 0)
    rotation: Rotation | None = None
    pivot: Triple | None = None
    latitude_seconds: float = 0
    longitude_seconds: float = 0

    def to_proj(self, old: Ellipsoid, new: Ellipsoid) -> list[str]:
        """The steps from the old datum to the modern one."""
        if self.method == "sheet":
            return [f"+proj=geogoffset +dlon={self.longitude_seconds} +dlat={self.latitude_seconds}"]
        if self.method == "molodensky":
            da = new.semimajor_axis - old.semimajor_axis
            df = 1 / new.inverse_flattening - 1 / old.inverse_flattening
            return [f"+proj=molodensky +ellps={old.proj} +da={da:g} +df={df:.12g} {_xyz('d', self.translation)}"]
        step = f"+proj={'molobadekas' if self.pivot else 'helmert'} {_xyz('', self.translation)}"
        if rotation := self.rotation:
            step += f" {_xyz('r', rotation.seconds)} +s={rotation.scale_ppm:.12g}"
            if self.pivot:
                step += f" {_xyz('p', self.pivot)}"
            step += f" +convention={rotation.convention}"
        return [f"+proj=cart +ellps={old.proj}", step, f"+inv +proj=cart +ellps={new.proj}"]


def _xyz(prefix: str, values: Triple) -> str:
    return " ".join(f"+{prefix}{axis}={value:.12g}" for axis, value in zip("xyz", values, strict=True))


def _triple(row: dict[str, str], prefix: str, unit: float = 1) -> Triple:
    x, y, z = (float(row[prefix + axis]) * unit for axis in "xyz")
    return x, y, z


def _geocentric(row: dict[str, str], datum: str) -> ParameterSet:
    rotation = None
    if row["rx"]:
        rotation = Rotation(
            seconds=_triple(row, "r", _ARC_SECONDS[row["rotation_unit"]]),
            convention=row["convention"],
            scale_ppm=float(row["scale"]) * 1e6,
        )
    return ParameterSet(
        datum=datum,
        method=row["method"],
        region=row["region"],
        name=row["name"],
        source=row["source"],
        accuracy=float(row["accuracy"]),
        translation=_triple(row, ""),
        rotation=rotation,
        pivot=_triple(row, "p") if row["px"] else None,
    )


PARAMETER_SETS = [
    *(_geocentric(row, datum) for row in data_rows("geocentric-parameters.csv") for datum in row["datums"].split()),
    *(
        ParameterSet(
            datum=row["datum"],
            method=method,
            region=row["region"],
            source=row["source"],
            latitude_seconds=float(row["latitude_seconds"]),
            longitude_seconds=float(row["longitude_seconds"]),
        )
        for method in APPROXIMATE_METHODS
        for row in data_rows("angular-parameters.csv")
    ),
]


def methods_of(datum: str) -> list[str]:
    published = {parameters.method for parameters in PARAMETER_SETS if parameters.datum == datum}
    return [method for method in METHODS if method in published]


def sets_of(datum: str, method: str) -> dict[str, ParameterSet]:
    """A method's sets by region. A plain translation is the last resort of every method."""
    return {
        parameters.region: parameters
        for parameters in PARAMETER_SETS
        if parameters.datum == datum and parameters.method in (method, "translation")
    }
