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
    "near-town": "near {town}",
    "from-town": "{kilometres:,.0f} km {direction} of {town}",
    "at-sea": "at sea, {relative}",
    "abroad": "{abroad}, {relative}",
    "all-at-sea": "at sea",
    "all-abroad": "outside Colombia",
    "in-neighbours": "outside Colombia, in {names}",
    "across-few": "across {departments}, around {town}",
    "across-many": "across {count} departments or more",
    "partly-abroad": "{place}, and partly outside Colombia",
    "extent": "{x_name} {west} to {east}, {y_name} {south} to {north}",
}

_STRAYS: Sentences = {
    "stray-explained": "{name} is {kilometres:,.0f} km from the rest, {place}: {slip}",
    "stray-vertex": "{name} has a vertex {kilometres:,.0f} km from the rest: {slip}",
    "strays-explained": "{features} lie apart, {place}, each by one slip ({slip}): {names}",
    "strays-abroad": ("{count:,} of {total} is {place}: {names}", "{count:,} of {total} are {place}: {names}"),
    "slip-from-town": "{name} names {town}, but is {place}: {slip}",
    "slips-from-towns": "{features} name {towns}, but are {place} ({slip}): {names}",
    "from-own-town": "{name} is {kilometres:,.0f} km from {town}, {place}",
    "towns-contradicted": (
        "{features} is far from the town that it names: {names}",
        "{features} are far from the towns that they name: {names}",
    ),
    "stray": "{name} is {kilometres:,.0f} km from the rest, {place}",
    "more-strays": "{features} are far from the rest: {names}",
    "slip-zero": "a zero usually stands for a missing value",
    "slip-sign": "the sign on its {axis} may be wrong",
    "slip-signs": "both its coordinates may have the wrong sign",
    "slip-swap": "its two coordinates seem swapped",
    "slip-decimal": "the decimal mark of its {axis} seems lost or misplaced",
    "slip-decimals": "its decimal marks seem lost or misplaced",
    "slip-digit-lost": "its {axis} seems to have lost a digit",
    "slip-digit-added": "its {axis} seems to have a digit too many",
    "slip-zone": "it would be right in the zone {crs}",
    "axis-east": "east",
    "axis-north": "north",
    "axis-lon": "longitude",
    "axis-lat": "latitude",
}

_CANDIDATES: Sentences = {
    "no-crs": "it declares no CRS, and none is guessed: give it with --from",
    "no-crs-among-others": "it declares no CRS, and none is guessed: give it with --default-from, which leaves the "
    "others their own",
    "candidate": "{crs}: {place}",
    "candidate-swapped": "{crs} with east and north swapped: {place}",
    "only-swapped": "it fits best with east and north exchanged, {place}. Only a table can be read that way: exchange "
    "them in the program that made it",
    "far-from-own-town": "read this way, the data is {kilometres:,.0f} km from the centre of {town}: check --from",
    "candidate-missing": "{candidate}; misses the known position by {metres:,.2f} m",
    "candidate-from-first": "{candidate}, {kilometres:,.0f} km from the first",
    "towns-used": "the data names {towns}, so the CRS that put it nearest come first",
    "towns-not-met": "the data names {towns}, and no CRS that we know puts it there",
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
