"""Where data lands, which points stray from it, and which CRS would fit."""

from magna_proj.messages.nouns import Sentences

_PLACES: Sentences = {
    "north": "north",
    "north-east": "north-east",
    "east": "east",
    "south-east": "south-east",
    "south": "south",
    "south-west": "south-west",
    "west": "west",
    "north-west": "north-west",
    "near-town": "in or near {town}",
    "from-town": "{kilometres:,.0f} km {direction} of {town}",
    "at-sea": "at sea, {relative}",
    "abroad": "outside Colombia, {relative}",
    "all-at-sea": "at sea",
    "all-abroad": "outside Colombia",
    "across-few": ("in or near {departments}, around {town}", "across {departments}, around {town}"),
    "across-many": "across {count} departments",
    "partly-abroad": "{place}, and partly outside Colombia",
    "extent": "{x_name} {west} to {east}, {y_name} {south} to {north}",
}

_STRAYS: Sentences = {
    "stray": "{name} is {kilometres:,.0f} km from the rest, {place}",
    "stray-explained": "{name} is {kilometres:,.0f} km from the rest, {place}: {slip}",
    "stray-vertex": "{name} has a vertex {kilometres:,.0f} km from the rest: {slip}",
    "more-strays": (
        "{count:,} more lies apart from the rest: {names}",
        "{count:,} more lie apart from the rest: {names}",
    ),
    "slip-zero": "a zero usually stands for a missing value",
    "slip-sign": "the other sign on its {axis} would bring it among them",
    "slip-signs": "the other sign on both coordinates would bring it among them",
    "slip-swap": "its two coordinates seem swapped",
    "slip-decimal": "the decimal mark of its {axis} seems lost or misplaced",
    "slip-decimals": "its decimal marks seem lost or misplaced",
    "slip-digit-lost": "its {axis} seems to have lost a digit",
    "slip-digit-added": "its {axis} seems to have a digit too many",
    "slip-zone": "it would lie among them in the zone {crs}",
    "axis-east": "east",
    "axis-north": "north",
    "axis-lon": "longitude",
    "axis-lat": "latitude",
}

_CANDIDATES: Sentences = {
    "no-crs": "it declares no CRS, and none is guessed: give it with --from",
    "candidate": "{crs}: {place}",
    "candidate-swapped": "{crs} with east and north swapped: {place}",
    "candidate-missing": "{candidate}; misses the known position by {metres:,.2f} m",
    "candidate-alike": "{crs} ({metres:,.2f} m)",
    "candidates-alike": "only a known point (--known) tells it from these, which land this near it: {names}",
    "candidates-more": (
        "{count:,} more place fits: --near TOWN narrows them, and --json lists all",
        "{count:,} more places fit: --near TOWN narrows them, and --json lists all",
    ),
    "degrees-without-marks": "its headers say longitude and latitude, and their decimal marks seem lost",
    "known-outside": "the known point {x:.12g} {y:.12g} is not among the data: is its east first, as the file has it?",
    "no-candidate": "no CRS that we know puts these coordinates in Colombia: they may be in a local grid",
    "no-candidate-near": "no CRS that we know puts these coordinates near {town}",
    "known-missed": "no CRS comes within {metres:,.0f} m of the known position: check it; or this is a local grid",
}

SENTENCES = _PLACES | _STRAYS | _CANDIDATES
