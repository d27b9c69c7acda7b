"""Deciding the datum of a CRS from its numbers. The projection always stays as declared."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from pyproj import CRS
from pyproj.crs import Datum as ProjDatum
from pyproj.exceptions import CRSError

from magna_proj.catalog import names
from magna_proj.catalog.custom import USER_DEFINED
from magna_proj.catalog.datums import COUNTRIES, DATUMS, ELLIPSOIDS, Datum, Ellipsoid
from magna_proj.catalog.names import Entry
from magna_proj.catalog.parameters import PARAMETER_SETS
from magna_proj.catalog.planes import Plane, prime_meridian, utm_name, utm_number, utm_plane
from magna_proj.catalog.system import System
from magna_proj.catalog.text import slug
from magna_proj.catalog.titles import title_of, titled
from magna_proj.errors import MagnaError
from magna_proj.messages import Message, either

# In metres. The origins of the two datums are 490 m apart; three decimals of a degree leave 80 m.
_ROUNDED_ORIGIN = 100.0
_SAME_ORIGIN = 0.00015
_NOTICEABLE = 0.01
_HIGHEST_PLANE = 5000.0
_SAME_TRANSLATION = 25.0


class _Declared(NamedTuple):
    """What a CRS on one of our ellipsoids says of itself."""

    crs: CRS
    ellipsoid: Ellipsoid
    enlargement: float
    """The metres that a city has added to the ellipsoid."""
    plane: Plane | None
    entry: Entry | None
    """The named plane that has its origin."""
    named: Datum | None
    to_wgs84: list[float]


def recognise(declared: CRS) -> System:
    """Return the CRS with the right datum attached, and the evidence for it."""
    crs, to_wgs84, notes = horizontal_part(declared)
    facts = _facts(crs, to_wgs84)
    if facts is None:
        return _foreign(declared, crs, notes)
    kind = "ellipsoid-enlarged" if facts.enlargement else "ellipsoid"
    measured = [Message.of(kind, ellipsoid=facts.ellipsoid.title, metres=facts.enlargement)]
    if facts.named and facts.named.ellipsoid != facts.ellipsoid:
        measured.append(Message.of("datum-name-ignored", datum=facts.named.title))
        facts = facts._replace(named=None)
    if facts.named and crs.coordinate_operation and crs.coordinate_operation.name == USER_DEFINED:
        return System(crs=crs, datum=facts.named, evidence=(Message.of("defined-by-user"),))
    chosen = _choose(facts)
    if chosen is None:
        return _foreign(declared, crs, notes + measured[:-1])
    datum, reason = chosen
    ignored = [Message.of("towgs84-ignored")] if any(to_wgs84) else []
    return _attach(facts, datum, [*notes, *measured, reason, *ignored])


def _facts(crs: CRS, to_wgs84: list[float]) -> _Declared | None:
    """Return None for a CRS on a datum that is not ours."""
    figure, known = _figure(crs), _known_datum(crs)
    named = next((datum for datum in DATUMS.values() if known == _datum_name(datum.geographic)), None)
    if figure is None:
        _refuse_unearthly(crs)
        if named:
            raise MagnaError(
                "the CRS {crs!r} names {datum} but is on another ellipsoid: use --from", crs=crs.name, datum=named.title
            )
        return None
    (ellipsoid, enlargement), plane = figure, Plane.from_crs(crs)
    if enlargement and crs.is_projected and not _in_colombia(plane):
        return None
    if plane and plane.projection == "tmerc":
        plane = replace(plane, scale=plane.scale * (1 + enlargement / ellipsoid.semimajor_axis))
    entry = _nearest_entry(plane)
    if entry and not _may_decide(entry, ellipsoid, named, is_known=bool(known)):
        entry = None
    if known and not any((named, entry, enlargement)):  # ESRI has a "datum" for each city's enlarged ellipsoid
        return None
    return _Declared(crs, ellipsoid, enlargement, plane, entry, named, to_wgs84)


def _may_decide(entry: Entry, ellipsoid: Ellipsoid, named: Datum | None, *, is_known: bool) -> bool:
    """An unofficial plane overrules nothing that is declared."""
    return entry.is_official or (entry.datum.ellipsoid == ellipsoid and (not is_known or named == entry.datum))


def _refuse_unearthly(crs: CRS) -> None:
    axis = crs.ellipsoid.semi_major_metre if crs.ellipsoid else 0
    if 6.35e6 < axis < 6.4e6:
        return
    advice = Message("give")
    if entry := _nearest_entry(Plane.from_crs(crs)):
        advice = Message("its origin is that of {plane}: mend the number, or give", plane=entry.name)
    raise MagnaError(
        "the CRS {crs!r} has {axis:,.0f} m, which is no axis of the Earth; {advice} the CRS with --from",
        crs=crs.name,
        axis=axis,
        advice=advice,
    )


def horizontal_part(crs: CRS) -> tuple[CRS, list[float], list[Message]]:
    """The CRS without its vertical part and its TOWGS84 clause."""
    to_wgs84: list[float] = []
    notes = []
    while crs.is_compound or crs.is_bound:
        if crs.is_compound:
            notes.append(Message.of("vertical-set-aside", name=crs.sub_crs_list[-1].name))
            crs = crs.sub_crs_list[0]
        else:
            assert crs.source_crs and crs.coordinate_operation
            to_wgs84, crs = list(crs.coordinate_operation.towgs84), crs.source_crs
    if not (crs.is_geographic or crs.is_projected or crs.is_geocentric):
        raise MagnaError(
            "the CRS {crs!r} ({type_name}) is not tied to the Earth: name the real one",
            crs=crs.name,
            type_name=crs.type_name,
        )
    return crs, to_wgs84, notes


def _foreign(declared: CRS, crs: CRS, notes: list[Message]) -> System:
    """A datum left to PROJ, which keeps its TOWGS84 clause."""
    kept = declared.sub_crs_list[0] if declared.is_compound else declared
    return System(crs=crs if kept.is_compound else kept, datum=None, evidence=tuple(notes))


def _figure(crs: CRS) -> tuple[Ellipsoid, float] | None:
    """Our ellipsoid that the CRS is on, and the metres by which a city enlarged it."""
    given = crs.ellipsoid
    if given is None:
        return None
    for ellipsoid in ELLIPSOIDS.values():
        longer = round(given.semi_major_metre - ellipsoid.semimajor_axis, 3)
        flatter = abs(given.inverse_flattening - ellipsoid.inverse_flattening)
        if abs(longer) < 0.5 and flatter < 0.005:
            return ellipsoid, 0.0
        both_axes = longer > 300 and abs(given.semi_minor_metre - ellipsoid.semiminor_axis - longer) < 0.5
        if 0 < longer < _HIGHEST_PLANE and (flatter < 0.0005 or both_axes):
            return ellipsoid, longer
    return None


def _datum_name(crs: CRS) -> str:
    return slug(crs.datum.name).removeprefix("d-").removesuffix("-ensemble") if crs.datum else ""


def _known_datum(crs: CRS) -> str:
    """The datum's name if PROJ's database has it as a real datum, else empty."""
    name = _datum_name(crs).removesuffix("-bogota") if prime_meridian(crs) else _datum_name(crs)
    if not crs.datum or re.match("unknown|not-specified|$", name):
        return ""
    if any(name == _datum_name(datum.geographic) for datum in DATUMS.values()):
        return name
    try:
        registered = ProjDatum.from_name(crs.datum.name)
    except CRSError:
        return ""
    return name if slug(registered.name).removeprefix("d-").removesuffix("-ensemble") == name else ""


def _in_colombia(plane: Plane | None) -> bool:
    return plane is not None and COUNTRIES["Colombia"].has(plane.longitude, plane.latitude)


def _nearest_entry(plane: Plane | None) -> Entry | None:
    """The named plane with this origin. Where rounding hides the 0.3 m between the two MAGNAs, the older."""
    if not (plane and plane.latitude and _in_colombia(plane)):
        return None
    close: list[tuple[float, int, Entry]] = []
    for entry in names.national_planes():
        assert entry.plane
        offset = plane.offset(entry.plane)
        if offset < _NOTICEABLE:
            return entry
        if offset < _ROUNDED_ORIGIN:
            close.append((min(offset, 0.1), len(close), entry))
    return min(close)[2] if close else None


def _choose(facts: _Declared) -> tuple[Datum, Message] | None:
    """Return the datum and the reason, from the strongest evidence there is. None leaves it to PROJ."""
    if facts.entry:
        if facts.entry.datum.ellipsoid != facts.ellipsoid:
            raise _contradiction(facts.crs, facts.ellipsoid, facts.entry)
        return facts.entry.datum, Message.of("datum-by-origin", plane=titled(facts.entry.name, title_of(facts.entry)))
    if facts.named:
        return facts.named, Message.of("datum-declared", datum=facts.named.title)
    candidates = [
        datum for datum in DATUMS.values() if datum.ellipsoid == facts.ellipsoid and _reaches(datum, facts.plane)
    ]
    spelled = [datum for datum in candidates if any(part in _all_names(facts.crs) for part in datum.spellings)]
    if any(facts.to_wgs84[:3]):
        return _by_translation(facts.to_wgs84, spelled) or _by_translation(facts.to_wgs84, candidates)
    if len(spelled) == 1:
        return spelled[0], Message.of("datum-by-name", datum=spelled[0].title)
    return _by_custom(facts, candidates)


def _by_translation(to_wgs84: list[float], candidates: list[Datum]) -> tuple[Datum, Message] | None:
    for datum in reversed(candidates):
        published = (parameters.translation for parameters in PARAMETER_SETS if parameters.datum == datum.name)
        if any(math.dist(translation, to_wgs84[:3]) < _SAME_TRANSLATION for translation in published):
            return datum, Message.of("datum-by-towgs84", datum=datum.title)
    return None


def _by_custom(facts: _Declared, candidates: list[Datum]) -> tuple[Datum, Message] | None:
    """With no evidence, only what is nearly always so is assumed."""
    crs, plane = facts.crs, facts.plane
    if facts.ellipsoid == DATUMS["wgs84"].ellipsoid:
        datum = DATUMS["magna" if DATUMS["magna"] in candidates else "wgs84"]
        return datum, Message.of("datum-taken-modern", datum=datum.title)
    if plane and plane.city_height is not None and _in_colombia(plane):
        return DATUMS["bogota"], Message.of("datum-by-city-plane")
    if not candidates:
        return None
    raise MagnaError(
        "the CRS {crs!r} does not say its datum; these fit: {options}. Choose one with --from",
        crs=crs.name,
        options=", ".join(f"{datum.title} ({_name_on(datum, crs, plane)})" for datum in candidates),
    )


def _contradiction(crs: CRS, ellipsoid: Ellipsoid, entry: Entry) -> MagnaError:
    twins = [other.name for other in names.national_planes() if other.plane_name == entry.plane_name]
    return MagnaError(
        "the CRS {crs!r} has the origin of {plane} but the {ellipsoid} ellipsoid, so its datum "
        "cannot be decided. Choose with --from: {names}, or spell the plane out (see 'magna crs -h')",
        crs=crs.name,
        plane=entry.name,
        ellipsoid=ellipsoid.title,
        names=either(twins),
    )


def _all_names(crs: CRS) -> str:
    """A plane's own name may mention Bogotá as a place, so only the datum's and its CRS's count."""
    return f"{_datum_name(crs)} {slug(crs.geodetic_crs.name) if crs.geodetic_crs else ''}"


def _reaches(datum: Datum, plane: Plane | None) -> bool:
    """Whether the datum is in use around the plane's central meridian."""
    if plane is None or (datum.modern and not datum.extent):
        return True
    west, _, east, _ = datum.extent or (-82, 0, -48, 0)  # PSAD56: South America
    return west - 3 <= plane.longitude <= east + 3


def _utm_name(plane: Plane | None) -> str | None:
    if plane is None:
        return None
    zone, south = utm_number(plane.longitude), plane.false_north > 0
    utm = utm_plane(zone, south=south)
    return utm_name(plane.longitude, south=south) if _same_numbers(plane, utm) and 1 <= zone <= 60 else None


def _name_on(datum: Datum, crs: CRS, plane: Plane | None) -> str:
    if crs.is_projected:
        return f"{datum.name}/{_utm_name(plane) or 'gk:lat=…,lon=…'}"
    return f"{datum.name}/xyz" if crs.is_geocentric else datum.name


def _same_numbers(plane: Plane, other: Plane) -> bool:
    return (
        plane.projection == other.projection
        and plane.offset(other) < _SAME_ORIGIN
        and abs(plane.scale - other.scale) < 1e-10
        and abs(plane.height - other.height) < 1e-4
    )


def _attach(facts: _Declared, datum: Datum, notes: list[Message]) -> System:
    """Return the named CRS where the numbers are its own; otherwise the declared projection on the datum."""
    crs, plane, entry, doubts = facts.crs, facts.plane, facts.entry, []
    if entry and entry.plane and plane and not _same_numbers(plane, entry.plane):
        notes.append(Message.of("projection-as-declared"))
        offset = plane.offset(entry.plane)
        if offset > _NOTICEABLE:
            doubts.append(Message.of("origin-differs", metres=offset, plane=entry.name))
        entry = None
    elif entry is None and (not crs.is_projected or _utm_name(plane)):
        entry = names.find(_name_on(datum, crs, plane))
    if not (entry and _has_usual_axes(crs) and not prime_meridian(crs)):
        entry, crs = None, _rebuilt(crs, datum, plane, facts.enlargement)
    elif not _is_registered_in_3d(crs):
        crs = entry.crs
    return System(crs=crs, datum=datum, entry=entry, evidence=tuple(notes), doubts=tuple(doubts))


def _is_registered_in_3d(crs: CRS) -> bool:
    return len(crs.axis_info) == 3 and not crs.is_geocentric and "id" in crs.to_json_dict()


def _has_usual_axes(crs: CRS) -> bool:
    unit = math.radians(1) if crs.is_geographic else 1
    axes = crs.axis_info[:2]
    directed = crs.is_geocentric or {axis.direction for axis in axes} == {"east", "north"}
    return directed and all(math.isclose(axis.unit_conversion_factor, unit, rel_tol=1e-7) for axis in axes)


def _rebuilt(crs: CRS, datum: Datum, plane: Plane | None, enlargement: float) -> CRS:
    if not crs.is_projected or prime_meridian(crs):
        return crs
    if enlargement:
        # Enlarging an ellipsoid without changing its shape is the same as scaling the projection.
        assert plane and crs.ellipsoid
        same_shape = abs(crs.ellipsoid.inverse_flattening - datum.ellipsoid.inverse_flattening) < 0.0005
        foldable = same_shape and plane.projection == "tmerc" and _has_usual_axes(crs)
        return plane.to_crs(datum, crs.name) if foldable else crs
    if _datum_name(crs) == _datum_name(datum.geographic):
        return crs
    definition = crs.to_json_dict() | {"base_crs": datum.geographic.to_json_dict()}
    definition.pop("id", None)
    return CRS.from_json_dict(definition)
