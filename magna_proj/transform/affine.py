"""The six-parameter refinement of IGAC 2004 eq. 6.5, and the file that stores it."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, fields
from typing import Any

from magna_proj.arrays import as_number
from magna_proj.catalog.box import Box
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.system import System
from magna_proj.errors import MagnaError, UsageError
from magna_proj.messages import Message
from magna_proj.storage import PathLike, as_path, read_bytes, write_bytes

_FORMAT = "magna-affine"
_VERSION = 2
_SINCE_VERSION_2 = ("borders", "mean_height", "local")
_NEAR = 0.25  # of the longer side of the control's box


@dataclass(frozen=True, kw_only=True)
class Affine:
    """A local refinement of plane coordinates (IGAC 2004 eq. 6.5), for the `affine` of a `Transformer`.

    It is ``E = a E' + b N' + c`` and ``N = -d E' + e N' + f``: note IGAC's sign of ``d``. `fit_affine` makes one, and
    records in it how its control was transformed, so that it is applied only after the same datum shift. Each
    parameter is kept as an attribute, and the optional ones are None where nothing is recorded.

    Parameters
    ----------
    a, b, d, e : float
        The factors, which have no unit.
    c, f : float
        The shifts east and north, in metres.
    crs : str, optional
        The plane that it works in, by name or as WKT.
    source : str, optional
        The CRS that the control was carried from, by `method`, `region` and `height`.
    method, region : str, optional
        The datum shift of the control, and the region that was forced on it, as `Transformer` takes them.
    height : float, optional
        The one ellipsoidal height that was given for that shift, in metres.
    control : (west, south, east, north), optional
        The box around the control points, in metres. Points far outside it get a warning.
    borders : str, optional
        "sheets" where the control was carried by those.
    mean_height : float, optional
        The control's mean ellipsoidal height in metres, where each point was carried at its own. It serves points
        that have none.
    local : bool, optional
        True where it starts from a site's own grid.

    Raises
    ------
    MagnaError
        If one of `a` to `f` is not a finite number, or together they flatten the plane.

    Examples
    --------
    The refinement of IGAC 2004 Annex II, at its point CC-01:

    >>> import magna_proj as mp
    >>> affine = mp.Affine(a=1.000015853, b=-3.258058e-6, c=-1.206327338,
    ...                    d=-2.279698e-6, e=0.999999028, f=-0.131654982)
    >>> transformer = mp.Transformer("bogota/city-bogota", "magna/city-bogota", affine=affine)
    >>> print("%.2f %.2f" % transformer.transform(96787.118, 89085.522))
    96786.63 89085.84
    """

    a: float
    b: float
    c: float
    d: float
    e: float
    f: float
    crs: str | None = None
    source: str | None = None
    method: str | None = None
    region: str | None = None
    height: float | None = None
    control: tuple[float, float, float, float] | None = None
    borders: str | None = None
    mean_height: float | None = None
    local: bool | None = None

    def __post_init__(self) -> None:
        for key in "abcdef":
            object.__setattr__(self, key, as_number(getattr(self, key), key))
        if not all(math.isfinite(getattr(self, key)) for key in "abcdef") or not self.a * self.e + self.b * self.d:
            raise MagnaError("the affine parameters must be finite and must not flatten the plane")

    @classmethod
    def from_file(cls, path: PathLike) -> Affine:
        """Read a refinement that `to_file` or ``magna fit --output`` wrote.

        Parameters
        ----------
        path : str or path
            The JSON file.

        Returns
        -------
        Affine
            With all the fields that the file has.

        Raises
        ------
        MagnaError
            If the file cannot be read, is not such a fit, or has a newer format than this release knows.

        Examples
        --------
        >>> import tempfile
        >>> import magna_proj as mp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     mp.Affine(a=1, b=0, c=0.25, d=0, e=1, f=-0.5).to_file(f"{folder}/fit.json")
        ...     affine = mp.Affine.from_file(f"{folder}/fit.json")
        >>> affine.c, affine.f
        (0.25, -0.5)
        """
        content = read_bytes(path)
        try:
            stored: dict[str, Any] = json.loads(content)
            if stored["format"] != _FORMAT:
                raise KeyError("format")
            if stored["version"] <= _VERSION:
                given = {field.name: stored[field.name] for field in fields(cls) if stored.get(field.name) is not None}
                if "control" in given:
                    given["control"] = tuple(Box(*map(float, given["control"])))
                return cls(**given)
        except (ValueError, KeyError, TypeError) as error:
            raise MagnaError("{path} is not a fit that 'magna fit --output' wrote", path=path) from error
        raise MagnaError(
            "{path} has format version {version}: upgrade magna_proj to read it", path=path, version=stored["version"]
        )

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Save the refinement as JSON.

        It is written in the oldest version of the format that holds it, so that an older release reads what it can
        apply and no more.

        Parameters
        ----------
        path : str or path
            The file to write. Missing folders are made.
        overwrite : bool, default False
            Whether to replace an existing file.

        Raises
        ------
        MagnaError
            If the file exists and `overwrite` is false, or it cannot be written.

        Examples
        --------
        >>> import json, pathlib, tempfile
        >>> import magna_proj as mp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "fit.json")
        ...     mp.Affine(a=1, b=0, c=0.25, d=0, e=1, f=-0.5).to_file(path)
        ...     stored = json.loads(path.read_text())
        >>> stored["format"], stored["version"], stored["c"]
        ('magna-affine', 1, 0.25)
        """
        values = {key: value for key, value in asdict(self).items() if value is not None or key not in _SINCE_VERSION_2}
        version = 2 if values.keys() & _SINCE_VERSION_2 else 1
        stored = {"format": _FORMAT, "version": version} | values
        write_bytes(path, json.dumps(stored, indent=2, default=float).encode() + b"\n", overwrite=overwrite)

    def to_proj(self) -> str:
        """Return the refinement as a step of a PROJ pipeline.

        Returns
        -------
        str
            The step, which takes and gives east and north in metres.

        Examples
        --------
        >>> import magna_proj as mp
        >>> mp.Affine(a=1, b=0, c=0.25, d=0, e=1, f=-0.5).to_proj()
        '+proj=affine +xoff=0.25 +yoff=-0.5 +s11=1.0 +s12=0.0 +s21=0.0 +s22=1.0'
        """
        terms = {"xoff": self.c, "yoff": self.f, "s11": self.a, "s12": self.b, "s21": 0 - self.d, "s22": self.e}
        return "+proj=affine " + " ".join(f"+{name}={float(value)!r}" for name, value in terms.items())


def as_affine(given: Affine | PathLike | None) -> Affine | None:
    if given is None or isinstance(given, Affine):
        return given
    return Affine.from_file(as_path(given, "affine"))


def trusted_area(affine: Affine) -> Box | None:
    if affine.control is None:
        return None
    box = Box(*affine.control)
    return box.grown(_NEAR * max(box.east - box.west, box.north - box.south))


def is_for_old_data(affine: Affine) -> bool:
    """One that names no source is taken for what it nearly always is, a refinement of the datum shift."""
    datum = resolve(affine.source).datum if affine.source else None
    return bool(datum and not datum.modern) or (affine.source is None and affine.control is not None)


def local_plane(affine: Affine | None, other_side: System) -> System:
    """The plane that a local grid is tied to."""
    if not (affine and affine.local):
        raise UsageError("a local grid needs --affine, with a fit from it: see 'magna fit --model similarity'")
    plane = resolve(affine.crs) if affine.crs else other_side
    if plane.kind != "projected" or plane.is_local:
        raise UsageError("the fit names no CRS, and {plane} is no plane: fit again with --to", plane=plane.label)
    return plane


def runs_forward(affine: Affine, source: System, target: System) -> bool:
    """True when the fit refines the result, False when it is undone first; an error for other CRS."""
    plane = resolve(affine.crs) if affine.crs else None
    origin = resolve(affine.source) if affine.source else None

    def is_plane(system: System) -> bool:
        return system.same_as(plane) if plane else system.kind == "projected"

    def is_origin(system: System) -> bool:
        return system.same_as(origin) if origin else bool(system.datum and not system.datum.modern)

    going_back = is_plane(source) and is_origin(target) and not is_origin(source)
    source_fits = not origin or is_origin(source) or is_plane(source)
    if is_plane(target) and source_fits and (plane or not going_back):
        return True
    if going_back:
        return False
    ends = {"plane": plane.label if plane else Message("a plane"), "source": source.label, "target": target.label}
    if origin is None:
        raise MagnaError("the affine fit works to {plane} and back, not from {source} to {target}", **ends)
    raise MagnaError(
        "the affine fit works from {origin} to {plane} and back, not from {source} to {target}",
        origin=origin.label,
        **ends,
    )
