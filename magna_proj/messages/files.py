"""How a file was read, and what its new format changed or could not hold."""

from magna_proj.messages.nouns import Sentences

_NOT_CARRIED: Sentences = {
    "lost-domains": "domains (the fields keep their codes): {names}",
    "lost-range-domains": "range domains: {names}",
    "lost-subtypes": "subtypes (the fields keep their codes) of: {names}",
    "lost-rules": "the attribute, relationship or contingency rules of: {names}",
    "lost-relationship-attributes": "the tie of these relationships to their attributes, which stay a table: {names}",
    "lost-tracking": "editor tracking (the fields keep their values) of: {names}",
    "lost-feature-types": "annotation, dimension and network classes (they become plain features): {names}",
    "lost-representations": "cartographic representations: {names}",
    "lost-metadata": "the metadata of: {names}",
    "lost-relationships": "relationships: {names}",
    "lost-topologies": "topologies: {names}",
    "lost-rasters": "rasters: {names}",
    "lost-networks": "networks: {names}",
    "lost-parcel-fabrics": "parcel fabrics: {names}",
    "lost-views": "views (written as tables): {names}",
    "lost-unlisted-tables": "tables and views that are not in its contents: {names}",
    "lost-foreign-keys": "foreign keys: {names}",
    "lost-layers": "layers that GDAL cannot open: {names}",
    "lost-tables": "tables without geometry: {names}",
    "lost-groups": "the grouping in feature datasets: {names}",
    "lost-members": "other files in the archive: {names}",
    "lost-description": "{file} (metadata or style)",
    "lost-styles": "{format} styles and icons",
    "lost-folder-data": "the descriptions, data and times of these folders: {names}",
    "lost-overlays": "overlays and tours: {names}",
    "lost-network-links": "what these links lead to, as they are not followed: {names}",
    "lost-models": ("the 3D model of {count:,} point", "the 3D models of {count:,} points"),
    "lost-track-times": (
        "the time and other data of each point of {count:,} track (the fields begin and end have the first and last)",
        "the time and other data of each point of {count:,} tracks (the fields begin and end have the first and last)",
    ),
    "lost-texts": ("the words of {count:,} text object", "the words of {count:,} text objects"),
    "lost-links": "what these fields link to (xlink), be it a value or a geometry: {names}",
    "lost-overviews": "overviews",
    "lost-formatting": "the workbook's formatting, its formulas (their values are kept), error values such as #N/A "
    "and dates stored as negative numbers",
    "lost-gaps": "stretches of over {most:,} empty rows or columns, which are closed up",
    "lost-sheets": "the other sheets (see --sheet): {names}",
}

LOSSES: Sentences = {
    "vertical-lost": "the vertical CRS ({name}) is not stated in the {format}",
    "layer-renamed": "the layer is renamed {name}",
    "lost-notes": (
        "row {names} is a title, a note or a sum, and is not carried",
        "rows {names} are titles, notes or sums, and are not carried",
    ),
    "field-renamed": "field {field} is renamed {name}",
    "defaults-lost": "it loses the defaults of these fields: {names}",
    "domain-unbound": "field {field} loses its domain {domain}",
    "field-lost": "field {field} is not carried",
    "field-retyped": "field {field} changes type from {before} to {now}",
    "values-changed": (
        "field {field}: {count:,} value changed ({example})",
        "field {field}: {count:,} values changed ({example})",
    ),
    "value-became": "in {place}, {before!r} became {now!r}",
    "dates-impossible": (
        "field {field}: {count:,} date that no calendar has is left null ({text!r} in feature {id})",
        "field {field}: {count:,} dates that no calendar has are left null (such as {text!r} in feature {id})",
    ),
    "controls-as-spaces": "field {field}: control characters, which XML cannot hold, became spaces",
    "bbox-left-out": "the bbox members would be stale and are left out",
    "ids-lost": "the feature ids ({name}) are not kept",
    "z-lost": "{features} had Z, which the format dropped",
    "m-lost": "{features} had M, which the format dropped",
    "arcs-lost": "{features} had arcs, which became straight segments",
    "empty-lost": "{features} had an empty geometry, which became null",
    "geometry-lost": "{features} had a geometry, which the format dropped",
    "z-added": ("{count:,} feature without Z now has a Z of 0", "{count:,} features without Z now have a Z of 0"),
}

WARNINGS: Sentences = {
    "crs-overridden": "it declares {declared} but is read as {given}, as --from says",
    "crs-contradicted": "it states two CRS, and is read as {used}; if {other} is the right one, give it with --from",
    "vertical-kept": "its heights are in {own} and stay so, though the target names {asked}: Z is not converted",
    "vertical-already": "it declares its heights in {own}, above sea level already: check --z-to",
    "gdal-says": "GDAL says: {message}",
    "encoding-contradicted": "the .cpg says {declared} but the text is {encoding}; --encoding {encoding} mends it",
    "too-many-fields": "it has {count} fields, and many programs read only {most} of a shapefile's: write .gpkg",
    "over-2-gb": "its {file} passes 2 GB, which many programs cannot open in a shapefile: write .gpkg",
    "encoding-mixed": "field {field} has values in another encoding, or cut in mid-character: check its accents",
    "values-mistyped": (
        "field {field} has {count:,} value not of its type, which is changed",
        "field {field} has {count:,} values not of its type, which are changed",
    ),
    "geometries-damaged": (
        "{count:,} of its {total:,} geometries is damaged and cannot be read",
        "{count:,} of its {total:,} geometries are damaged and cannot be read",
    ),
    "view-unread": "the view cannot be read here, so it takes the new CRS of its tables unchecked ({reason})",
    "links-unpacked": "these files, which it links to, are not packed in the KMZ, so send them with it: {names}",
    "folder-like-kind": "only the folder {folder} is taken; --layer {choice} takes those of every folder",
    "members-unmoved": "these files in it are copied as they are, and not moved: {names}",
    "partial-download": "the server that made this file cut it short: it holds only the first of the layer's features",
    "old-crs-member": "RFC 7946 allows only WGS 84 in GeoJSON, so this file has the older 'crs' member, which GDAL "
    "and QGIS read and web maps ignore; use --to wgs84 for those",
    "beyond-geoparquet": "arcs and M values are kept, though GeoParquet 1.1 has none: GDAL reads them",
    "widths-need-fiona": "the widths of numeric fields are carried only where Fiona is installed",
}

_NOTES: Sentences = {
    "coordinates-rounded": "a {format} rounds coordinates, here to {millimetres:.2g} mm",
    "encoding-given": "text is read as {encoding}, as given",
    "encoding-judged": "text is read as {encoding}, judging by its bytes",
    "encoding-by-language": "text is read as {encoding}, as the .dbf's language byte says",
    "numbers-as-text": "field {field} has more digits than a number holds, and is carried as text",
    "long-numbers-as-text": "numbers of 16 digits or more are carried as text, so that every digit survives",
    "fields-as-text": "every field is carried as text, since some have more digits than a number holds",
    "dates-as-text": "dates are carried as text, since {text} is in no calendar",
    "curves-unchecked": (
        "{count:,} geometry has curves, whose validity is not checked",
        "{count:,} geometries have curves, whose validity is not checked",
    ),
    "became-invalid": (
        "{count:,} valid geometry became invalid: {names}",
        "{count:,} valid geometries became invalid: {names}",
    ),
    "crosses-seam": (
        "{count:,} feature crosses a seam between regions (--region keeps each to one set): {names}",
        "{count:,} features cross a seam between regions (--region keeps each to one set): {names}",
    ),
    "one-to-a-line": "it has one feature to a line, and is read as one collection",
    "taken-as-wgs84": "{format} is WGS 84 by its specification, which is taken as equal to {crs}",
    "datum-as-wgs84": "a {format} declares {datum} as WGS 84, which is taken as equal to it",
    "boxes-left-out": "the column {name} of bounding boxes would be stale and is left out",
    "newer-types": "the types of {names} need ArcGIS Pro 3.2 or GDAL 3.9 to be read",
    "folders-merged": "its {count:,} folders are taken together, and the field folder has the path of each",
    "placemarks-split": (
        "{count:,} feature is a part of a placemark that has other kinds of geometry too",
        "{count:,} features are parts of placemarks that have other kinds of geometry too",
    ),
    "lines-as-tracks": "lines are written as tracks",
    "long-integers": "the 64-bit integers of {names} need MapInfo 15.2 or GDAL 3.7 to be read",
    "made-multi": "single parts are written as multi-parts of one",
    "stale-measures": ("{names} keeps the values of the old CRS", "{names} keep the values of the old CRS"),
    "attributes-copied": "the attributes are copied byte for byte",
    "deleted-records": (
        "{count:,} deleted record stays deleted, with a null shape",
        "{count:,} deleted records stay deleted, with null shapes",
    ),
    "in-margins": "of those, just outside their region and given it as the nearest: {counts}",
    "in-layer": "{layer}: {remark}",
    "problem": "{message}",
}

CURABLE: Sentences = {
    "cell-ambiguous": "{column}: {fault}",
    "cell-not-in-encoding": "{text!r} is not in {encoding}: mend that, or set --encoding",
    "decimals-split": "it has {count} cells, and the table has {width} columns: decimal commas divide its numbers in "
    "two, so save it with semicolons or with numbers in quotes",
    "header-changes": "the header changes in row {row} to one that does not give these coordinates: put each block "
    "in a file of its own",
    "longitude-unsigned": "{column}: the longitude {text!r} is positive and names no hemisphere: "
    "set --hemisphere W or E",
    "row-crs-unknown": "{fault}",
}
"""Faults of a row that is good, and only needs the table to be read in another way."""

_BAD_ROWS: Sentences = {
    "cell-unread": "{column}: {fault}",
    "coordinate-missing": "{column} is empty and the other coordinate is not",
    "longitude-swapped": "{column}: the longitude {text!r} is positive and names no hemisphere: are its longitude and "
    "latitude swapped?",
    "row-slid": "it has {cells} of {width}, and they seem out of step",
    "row-too-long": "it has {count} cells, and the table has {width} columns",
    "verbatim-datum": "it has only a verbatim position, which is on another datum ({datum})",
}

_TABLES: Sentences = {
    "x-is-east": "X is taken as east and Y as north; old Colombian tables call north X (set --x and --y)",
    "column-not-read": "{column} is not read; {option} would choose it",
    "height-already": "{column} sounds like the {height} height already: check --z-to",
    "names-taken": "the table has columns of those names already, which keep the old coordinates: {names}",
    "result-columns": "the results are the last columns: {names}",
    "rows-blank": (
        "{count:,} row has no coordinates and is kept with empty results",
        "{count:,} rows have no coordinates and are kept with empty results",
    ),
    "rows-skipped": (
        "{count:,} row could not be read and has empty results ({fault})",
        "{count:,} rows could not be read and have empty results (the first: {fault})",
    ),
    "x-is-north": "{column} is read with X as north or latitude, as the values make sense only that way",
    "columns-by-values": "no header names the coordinates, so they are taken by their values",
    "sheet-taken": "the sheet {name} is read, as the one with coordinates",
    "separator-taken": "cells are divided at {separator!r}, as only that gives coordinates",
    "hemisphere-used": "{column} is taken as the latitude's hemisphere: if its S and N mean yes and no, move it",
    "hemisphere-unused": "{column} looks like a hemisphere and is not used: if it is one, set --y {columns}",
    "totals-row": (
        "row {names} sums up the others, and is not taken for a point",
        "rows {names} sum up the others, and are not taken for points",
    ),
    "rows-notes": ("row {names} is a note, and no point", "rows {names} are notes, and no points"),
    "rows-like-data": (
        "row {names} seems to have coordinates, but is apart from the data and is not read: if it is a point, put it "
        "with the others",
        "rows {names} seem to have coordinates, but are apart from the data and are not read: if they are points, put "
        "them with the others",
    ),
    "rows-headers": (
        "row {names} is another header, by which the rows under it are read",
        "rows {names} are further headers, by which the rows under each are read",
    ),
    "rows-bad": "({count:,} of {total:,} rows are bad: {names})",
    "header-lacks": "the header of row {row} lacks {column} of the first",
    "header-below": "its first rows have no header above them, and are read by the one below",
    "header-shorter": "every row has {cells} more than the header",
    "header-widened": "{shorter}, which is taken to lack its last names",
    "blanks-as-tabs": "runs of tabs and spaces are taken as one tab, as that makes the rows agree",
    "rows-verbatim": (
        "{count:,} row has no decimal coordinates, and takes its verbatim ones",
        "{count:,} rows have no decimal coordinates, and take their verbatim ones",
    ),
    "height-not-z": "{column} stays an attribute and did not become Z: --z {name} makes it",
    "heights-unread": (
        "{count:,} height in {column} cannot be read, and its point is taken as having none",
        "{count:,} heights in {column} cannot be read, and their points are taken as having none",
    ),
    "crs-column": "{column} says {values}, but every row is read as {crs}: --crs-column {option} reads each in its own",
    "crs-column-alone": "{column} says {values}, but every row is read as {crs}",
    "crs-by-row": "given in each row by {columns}",
    "formulas-disarmed": (
        "{count:,} text would be a formula in a spreadsheet, and is written after an apostrophe",
        "{count:,} texts would be formulas in a spreadsheet, and are written after an apostrophe",
    ),
}

_RASTERS: Sentences = {
    "raster-size": "{width:,} by {height:,} pixels, {bands} of {type}",
    "raster-written": "{width:,} by {height:,} pixels, {resampling} resampling",
    "crs-in-sidecar": "GeoTIFF cannot hold this CRS, so {file} holds it and must travel with the image",
    "legend-carried": "its categories are in {names}, beside it; any counts of pixels there are the old ones",
    "raster-crosses-seam": "the image crosses a seam between regions, and tears there (--region keeps it to one set)",
}

SENTENCES = _NOT_CARRIED | LOSSES | WARNINGS | _NOTES | CURABLE | _BAD_ROWS | _TABLES | _RASTERS
