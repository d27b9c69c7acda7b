"""What befalls drawings and point clouds."""

from magna_proj.messages.nouns import Sentences

LOSSES: Sentences = {
    "drawing-upgraded": "DXF {before} cannot be written, so it is saved as {now}",
    "features-undrawn": "these features are left out whole, as a part of each has too few vertices or is a "
    "surface: {names}",
    "drawing-fields": "a drawing holds no attributes: {names}",
    "attributes-many": "attributes and extended data beyond the {count} most used: {names}",
    "cloud-points-removed": "LAS holds no point without a position, so {count:,} are removed",
}

WARNINGS: Sentences = {
    "outlines-of-several": "the closed lines of several layers are taken for parcels (--layer takes one): {names}",
    "outlines-passed": "these are on the parcels' layer, but are no closed polylines outside a block, and get no "
    "schedule: {names}",
    "entities-fixed": "these cannot be moved, and are now out of place: {names}. Explode or bind them in your CAD "
    "program and reproject again; an external reference is reprojected as a file of its own",
    "entities-faulty": "these lack a value or have one that is no number, and are now out of place: {names}. Mend them "
    "with AUDIT in your CAD program and reproject again",
    "labels-stale": (
        "{count:,} text or attribute repeats an old coordinate, and is not rewritten: {example!r} ({names})",
        "{count:,} texts and attributes repeat old coordinates, and are not rewritten, such as {example!r}: {names}",
    ),
    "entities-refused": "these have a vertex that cannot be transformed, and are now out of place: {names}",
    "rigid-error-large": "moving {name} rigidly puts part of it {metres:.3f} m off, and {count:,} in all are over 1 cm "
    "off: explode a large block first; across a seam, give --region",
    "heights-mixed": "some of the drawing has Z and some is flat, so the datum shift parts them by up to "
    "{metres:.2f} m: --height {height:.0f} shifts all alike",
    "drawing-repaired": "it breaks DXF's rules and was repaired to be read: check the result ({reason})",
    "cloud-coarser": "the cloud is too wide for LAS to keep its precision: the steps are now {step:g}",
}

_OTHERS: Sentences = {
    "entities-of": "{count:,} {kind} on layer {layer}",
    "entities-stay": "left where they are, near 0, 0 and far from the map, as a title block or a legend: {names}",
    "entities-off-map": "left out, as they are near 0, 0 and far from the map, like a title block: {names}",
    "entities-hidden": "left out, as they are invisible: {names}",
    "layers-hidden": "left out, as their layer is off, frozen or Defpoints (--layer gives one by its name): {names}",
    "insertions-far": "these blocks are drawn far from their insertion points, which are left out: {names}",
    "contours-closed": "these closed lines are taken for contours, and are no polygons (--layer NAME:polygons "
    "makes them so): {names}",
    "entities-unread": "these have no geometry that can be read: {names}",
    "rigid-error": "moving text, blocks and curves rigidly causes at most {millimetres:.1f} mm of error ({name})",
    "geolocation-removed": "its geolocation data described the old CRS, and is removed",
    "drawing-no-crs": "a drawing declares no CRS: tell whoever receives it that it is in {crs}",
    "outlines-taken": "the parcels are the closed lines of the layer {names}",
    "drawing-flattened": "blocks are exploded and curves become lines within 1 mm; styles and layouts are not carried",
    "layer-choices": "--layer takes a part of it: {names}",
    "drawing-labels": "each point has the text of the field {field}",
    "cloud-scale": "coordinates are stored in steps of {step:g}",
    "cloud-index": "the COPC index; the result is a plain LAZ or LAS",
    "cloud-waveforms": "the waveform packets",
    "cloud-wkt": "LAS {version} holds only EPSG codes, so the CRS is stored as text, which older programs do not read",
}


SENTENCES = LOSSES | WARNINGS | _OTHERS
