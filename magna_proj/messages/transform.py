"""What a transformation does and assumes, and what befalls its points."""

from magna_proj.messages.nouns import Sentences

_STEPS: Sentences = {
    "molodensky-badekas": "Molodensky-Badekas, coordinate-frame rotations",
    "helmert": "Helmert, coordinate-frame rotations",
    "ellipsoidal-2d": "2D ellipsoidal transform (eq. 6.7)",
    "sheet": "constant shift for printed sheets (eq. 7.1)",
    "molodensky": "standard Molodensky",
    "translation": "three translations",
    "shift": "{start} to {end} by {method} ({source}), accuracy about {accuracy:g} m",
    "approximate-shift": "{start} to {end} by {method} ({source}), "
    "good to 1 m only near Bogotá, tens of metres off elsewhere",
    "no-shift": "no datum shift is needed",
    "twin-zones": "the plane coordinates stay equal between a zone and its MAGNA-SIRGAS 2018 twin, "
    "as in EPSG:10242; accuracy 0.3 m",
    "proj-chooses": "{start} to {end}: PROJ's own operations, chosen point by point, ballpark ones forbidden",
    "proj-operation": "{start} to {end}: PROJ's own operation ({name})",
    "proj-operation-rated": "{start} to {end}: PROJ's own operation ({name}), accuracy {accuracy:g} m",
    "unproject": "{crs} to longitude and latitude",
    "project": "longitude and latitude to {crs}",
    "geoid-step": "Z to {height} height with the geoid {name} (IGAC 2004 eq. 6.2)",
    "refine": "affine refinement (IGAC 2004 eq. 6.5)",
    "unrefine": "undo the affine refinement (IGAC 2004 eq. 6.5)",
    "from-local": "from the local grid, by the fit",
    "to-local": "to the local grid, by the fit",
    "no-steps": "none: the coordinates stay as they are",
}

_ASSUMPTIONS: Sentences = {
    "height-rule": "Height: {rule}",
    "height-geocentric": "each point's own, from its geocentric coordinates",
    "height-for-all": "{metres:g} m for all points",
    "height-without-z": "{metres:g} m for all points, for points without Z",
    "height-own-else": "each point's Z where it has one, else {height}",
    "height": "{metres:g} m",
    "height-of-plane": "{metres:g} m (the height of the city plane)",
    "height-assumed": "{metres:g} m (assumed; see --height)",
    "z-unchanged": "Z comes out unchanged",
    "datums-equal": "{datums} are taken as equal, as EPSG takes them for mapping (0.3 m between the two MAGNAs, "
    "1 m otherwise); 'magna epoch' is the rigorous way",
    "magnas-equal": "MAGNA-SIRGAS and MAGNA-SIRGAS 2018 are taken as equal, though they differ by 0.3 m; "
    "'magna epoch' is the rigorous way",
    "crs-doubted": "{error}. It is transformed as given, and the result is probably wrong",
    "no-one-operation": "{name} describes one PROJ operation, and here each region has its own: see description, "
    "explain() and pipeline()",
    "no-pipeline": "{name} leaves nothing to choose: use pyproj's own Transformer",
    "no-proj": "{name} is deprecated in pyproj: from_crs takes the same arguments",
    "library-stale": "{names} may go on with the operations chosen before: restart Python, and call register() first",
    "transformers-stale": (
        "{count:,} pyproj Transformer from or to Datum Bogotá was made before, and keeps its operation: make it again",
        "{count:,} pyproj Transformers from or to Datum Bogotá were made before, and keep their operations: make them "
        "again",
    ),
    "by-sheets": "regions follow the map sheets of IGAC 2004 figure 6.2",
    "borders-may-differ": "Regions follow the boxes of IGAC 2004 Table 6.1. Its figure 6.2 follows map sheets, which "
    "give 5% of the mainland another region, up to 14 m away: see --borders sheets",
    "borders-differ": (
        "IGAC's map of the regions (figure 6.2) puts {share} of {total} in another region than its table does, "
        "which would move it by {metres:.1f} m: --borders sheets follows the map",
        "IGAC's map of the regions (figure 6.2) puts {share} of {total} in another region than its table does, "
        "which would move them by up to {metres:.1f} m: --borders sheets follows the map",
    ),
    "elsewhere-national-sheets": "within 0.5° of a sheet the nearest region, "
    "farther the national shift EPSG:1125 (10 m)",
    "fast": "Polynomials fitted to PROJ stand in for it where they hold to 0.1 mm",
    "region-given": "Region: {region} for every point, as given",
    "region-of-origin": "Region: {region} for every point, that of the city plane's origin",
    "region-by-point": "Region: for each point, by its {datum} longitude and latitude; {elsewhere}",
    "elsewhere-national": "within 0.5° of a box the nearest region, farther the national shift EPSG:1125 (10 m)",
    "elsewhere-proj": "outside Venezuela, PROJ's own operations",
    "elsewhere-refused": "outside: {outside}",
}

_POINTS: Sentences = {
    "took-national": "outside IGAC's regions, where it publishes no parameters: they took the national shift "
    "EPSG:1125, good to about 10 m",
    "took-proj": "outside Venezuela: they took PROJ's own operations for PSAD56",
    "took-nearest": (
        "{count:,} point is just outside IGAC's regions and took the nearest region",
        "{count:,} points are just outside IGAC's regions and took the nearest region",
    ),
    "far-outside-country": "far outside {country}, which {crs} is made for",
    "outside-country": "outside {country}: check the CRS and the order of the axes",
    "near-pole": "near a pole in {crs}",
    "outside-area": "outside the area where {crs} is used",
    "far-from-city": "over {kilometres} km from the origin of the city plane {crs}",
    "far-from-meridian": "over {degrees:g}° from the central meridian of {crs}",
    "unusual-height": "at a height that no land has, which moves the result; if Z is no height, set --height",
    "outside-control": "far outside the control points of the affine fit",
    "left-empty": "left empty, as each {reason}",
    "method-departs": "the {method} method is up to {metres:.2f} m from Molodensky-Badekas in this data; "
    "use the default method unless you must reproduce this one",
    "method-approximate": "the {method} method is good to 1 m only near Bogotá, and is tens of metres off elsewhere",
    "fit-without-crs": "the affine fit names no CRS, so nothing checks that it belongs here",
    "fit-on-modern": "the affine fit corrects data that came from {source}, and this data is on a modern datum: "
    "it is moved all the same, so leave out --affine unless it came from there",
    "fit-not-applied": "the affine fit is not applied, as it was made for other data",
    "fit-holds-shift": "the affine fit holds the datum shift of {metres:,.1f} m, as its control was still in Datum "
    "Bogotá, and the shift would be made twice: fit again with --from {source}",
    "fit-may-hold-shift": "the affine fit moves its control by {metres:.2f} m as the datum shift does; if the control "
    "was still in Datum Bogotá the shift is now made twice, so fit again with --from {source}",
    "geoid-alone": "a height from a geoid alone may be metres off (4 m at Bogotá's GNSS station): "
    "'magna level' ties it to benchmarks",
    "geocentric-at-zero": "given no height, and so put on the ellipsoid, perhaps kilometres under the ground: "
    "give Z, or --height",
    "pipeline-venezuela-only": "this pipeline holds for {datum} in Venezuela only",
    "pipeline-east-first": "this takes and gives east first. GDAL's -ct passes north first here, and needs --gdal.",
}

SENTENCES = _STEPS | _ASSUMPTIONS | _POINTS
