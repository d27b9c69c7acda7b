"""How a CRS was read."""

from magna_proj.messages.nouns import Sentences

SENTENCES: Sentences = {
    "system": "{label}",  # its value "words" takes the place of that, for a person: see ``said``
    "declared-in-file": "declared in the file",
    "declared-in": "declared in {file}",
    "given-by-user": "given by the user",
    "defined-by-user": "defined by the user",
    "code-contradicted": "the CRS has the code {code} but other numbers; the numbers are used, and --from {code} "
    "uses the code",
    "height-missing": "the city plane gives no height, so 0 m is used, which puts points 16 cm off for each km from "
    "the origin and 1,000 m of height: name the plane with --from (see 'magna crs')",
    "scale-missing": "the CRS gives no scale factor, so 1 is used: if it has another, give the CRS with --from",
    "heights-ellipsoidal": "its CRS says that its heights are ellipsoidal, and the new one does not say so",
    "prj-stale": "the {file} beside the result is not of {crs}, and programs may misplace it by that: "
    "delete or rename it",
    "ellipsoid": "the ellipsoid measures as {ellipsoid}",
    "ellipsoid-enlarged": "the ellipsoid measures as {ellipsoid}, enlarged by {metres:g} m",
    "datum-name-ignored": "the name {datum} contradicts the ellipsoid and is ignored",
    "towgs84-ignored": "its TOWGS84 clause is not applied: the published parameters are",
    "vertical-set-aside": "the vertical part ({name}) is set aside: Z is not converted",
    "datum-by-origin": "the origin is that of {plane}",
    "datum-declared": "the datum is declared as {datum}",
    "datum-by-towgs84": "its TOWGS84 clause is a shift from {datum}",
    "datum-by-name": "of the datums that fit the numbers, its name points to {datum}",
    "datum-taken-modern": "the datum is not one PROJ knows, and is taken as {datum}: modern datums agree to 1 m",
    "datum-by-city-plane": "it is a city plane in Colombia",
    "projection-as-declared": "the projection differs from the official one and is applied as declared",
    "origin-differs": "the declared origin is {metres:.2f} m from that of {plane}; it is used as declared",
    "town-plane": "IGAC's plane for {title}, from an unofficial transcription",
    "origin-derived": "its Datum Bogotá origin is derived: it is the point that the shift carries onto the "
    "MAGNA-SIRGAS one, with the same false origin",
    "plane-doubted": "{name} looks wrong in IGAC's own table ({doubt}): check it against a known point",
    "twin-unlikely": "the false origin of {name} was worked out in MAGNA-SIRGAS, so older data is more likely in one "
    "of the town's other planes: {names}",
    "older-plane": "{name} ({metres:,.1f} m from it)",
    "plane-choice": "{name} ({title}: false east {east:.3f}, north {north:.3f}, height {height:g} m)",
    "matches-town": "origin, false origin and height are those of {title} ({name})",
    "origin-of-other-datum": "it has the origin of {name} but the other datum's ellipsoid, and is read as declared, "
    "which may be 500 m off; if that plane is meant, give --from {name}",
    "also-divipola": "the DIVIPOLA code of {town}: see {name}",
    "proj-text-has-no-datum": "PROJ text has no datum, so other programs will not shift it: prefer WKT",
    "ambiguous-east": "{text!r} is ambiguous: ESRI's Este is 71° W ({datum}/gk-este-central), "
    "and EPSG's East is 68° W ({datum}/gk-este-este)",
}
