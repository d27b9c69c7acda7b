"""The findings of the survey office work."""

from magna_proj.messages.nouns import Sentences

SENTENCES: Sentences = {
    "sets-apart": "the two sets of points are {metres:,.0f} m apart: check --from, --to and the columns",
    "one-height": "{metres:g} m for all (see --height)",
    "one-height-given": "{metres:g} m for all, as given",
    "fit-unchecked": "three points fit exactly, so nothing checks this fit: add more control",
    "similarity-unchecked": "two points fit exactly, so nothing checks this fit: add more control",
    "fit-mirrored": 'the "from" points fit only with east and north exchanged: set --column east_from=NAME '
    "and --column north_from=NAME the other way round",
    "fit-scale": "the fit scales the local grid by {scale:.5f}, which no height or projection does: check the points",
    "control-on-old-datum": 'the "from" points seem to be still in Datum Bogotá, as they differ from the others by '
    "the datum shift, {metres:,.2f} m: give --from {source}",
    "control-on-seam": "the control lies across the seam between regions {names}, whose datum shifts disagree: "
    "give --region {region}, both here and where the fit is applied",
    "fit-useless": "the refinement does not help: at points left out it misses by {left_out:.3f} m, "
    "against {before:.3f} m without it",
    "fit-suspects": "suspect points, kept in the fit unless you --exclude them: {names}",
    "fit-thin": "the control points lie nearly on a line, so the fit holds only along it",
    "fit-too-large": "the fit scales or rotates by over 1 in 1,000, which no datum change does: check the points",
    "fit-saved-without-crs": "the saved fit names no CRS, so it cannot be checked when it is used: give --to",
    "parcels-measured": ("{count:,} parcel has its schedule", "{count:,} parcels have their schedules"),
    "parcels-named": "they are named by {field} (see --id)",
    "parcels-numbered": "no field tells them all apart, so they are numbered in the file's order (see --id)",
    "parcels-on-seam": "the parcels lie in the regions {names}, whose datum shifts differ by metres. Along the seam "
    "that changes their shapes, areas and neighbours: --region keeps them all in one",
    "parcels-other-sheets": "only the sheet {sheet} is read; --sheet takes another: {names}",
    "region-and-height": "{names}; height of the datum shift: {height}",
    "height-shifts-too": "the height also enters the datum shift, where 2,550 m moves the corners 0.2 m: convert the "
    "layer itself with the same --height",
    "schedule-rules": "each ring runs clockwise from its north-westernmost corner, the one whose north minus east is "
    "greatest; distances and azimuths are on the grid; a neighbour is within {tolerance:g} m of the side, and a corner "
    "is added where it changes",
    "parcels-invalid": "these are invalid polygons, such as one whose boundary crosses or touches itself, and get no "
    "schedule: {names}",
    "parcel-fault-at": "{name} (at north {north:.2f}, east {east:.2f})",
    "parcels-unclosed": "these have no closed outline of three or more known corners, and get no schedule: {names}",
    "parcels-overlap": "these parcels overlap: {names}",
    "parcel-overlap": "{one} and {other} ({area:,.2f} m²)",
    "parcels-curved": "these have arcs, which are given as short sides that follow them within 1 mm: {names}",
    "parcels-renamed": "these have an empty or repeated name, and so are told by their place in the file: {names}",
    "velocities-twice": "the table has velocities of its own: leave out --velocities and --station, or the columns",
    "epoch-future": "the survey is dated in the future, at {epoch:.2f}, and each year too many moves it about 1.5 cm: "
    "check --from-epoch or the column of dates",
    "epoch-before-gnss": "the survey is dated {epoch:.2f}, before there was GPS: check --from-epoch or the column of "
    "dates",
    "height-sounds-levelled": "{column} sounds like a height above sea level; if it is ellipsoidal, say so with --z",
    "earthquakes": "a velocity model knows nothing of earthquakes: "
    "check that none moved these points between the epochs",
    "nodes-missing": "the velocity model lacks a node beside some of these points, as on the coast, so their velocity "
    "is from the nodes that it has",
    "areas-invalid": (
        "{count:,} polygon is invalid, as when its outline crosses itself, and gets no area: {names}",
        "{count:,} polygons are invalid, as when an outline crosses itself, and get no area: {names}",
    ),
    "heights-zero": "a height of exactly 0 among others far from it may stand for none, and is taken as sea level "
    "(--height gives one for all): {names}",
    "moved-in-time": "velocities over {years:+.3f} years, from {start:.3f} to {end:.3f}",
    "frame-changed": "{start} to {end} at {epoch:.3f}, by {operation}",
    "moved-from-dates": "velocities from each point's own date, {earliest:.3f} to {latest:.3f}, to {end:.3f}",
    "frame-changed-at-dates": "{start} to {end} at each point's own date, by {operation}",
    "dates-not-used": "{column} has other dates than --from-epoch: leave that out to move each row from its own",
    "velocities-stored": "the stored model {name}",
    "plane-of-other-magna": "the result is on {reached}, and {written} is a plane of {own}, about 0.3 m from it: "
    "for coordinates of that plane give --to-frame {own}",
    "offset-implausible": "the benchmarks are {metres:+.1f} m from the GPS heights and the geoid, which no geoid "
    "would give, so the results may be metres off: {cause}",
    "undulation-sign": "the undulations seem to have the wrong sign (H = h - N)",
    "heights-already-levelled": "the ellipsoidal heights seem to be above sea level already",
    "heights-exchanged": "the two heights seem to be exchanged, or the undulations to have the wrong sign",
    "check-heights": "check the columns and their units",
    "occupations-disagree": "the occupations of {name} disagree by {metres:.3f} m; their mean is used",
    "taken-as-swapped": "the latitude was written first, and is read so",
    "height-taken-zero": "no height was given: the geocentric coordinates and the combined factors are at 0 m",
    "zone-of-other-magna": "the result is written in {written}, whose origin is not that of {twin}: see --to",
    "velocities-of-table": "the table",
    "velocities-of-grid": "the grid {name}",
    "velocities-of-station": "station {code}, solution {solution}, at X Y Z {x:.4f} {y:.4f} {z:.4f} in {epoch:.3f}",
    "benchmark-disagrees": "benchmark {name} disagrees with the rest: it is {metres:+.2f} m from the mean of all, "
    "and is used unless you --exclude it",
    "benchmarks-disagree": "benchmarks {first} and {second} disagree by {metres:.2f} m: a third would tell which",
    "few-benchmarks": (
        "IGAC asks for {asked} benchmarks in this case; there is {count}",
        "IGAC asks for {asked} benchmarks in this case; there are {count}",
    ),
    "profile-open-start": "the profile does not start on a benchmark, so nothing checks the points out to {name}",
    "profile-open-end": "the profile does not end on a benchmark, so nothing checks the points out to {name}",
    "line": "{start} to {end}",
    "long-lines": "lines over IGAC's limit of 20 km: {names}",
    "far-from-base": (
        "{count:,} point is over 5 km from the base, the limit of a flat survey",
        "{count:,} points are over 5 km from the base, the limit of a flat survey",
    ),
    "steep-from-base": (
        "{count:,} point is over 400 m above or below the base, the limit of a flat survey",
        "{count:,} points are over 400 m above or below the base, the limit of a flat survey",
    ),
}
