"""Things that are counted, and the joints of a sentence."""

Sentences = dict[str, str | tuple[str, str]]

SENTENCES: Sentences = {
    "band": ("{count:,} band", "{count:,} bands"),
    "cell": ("{count:,} cell", "{count:,} cells"),
    "column": ("{count:,} column", "{count:,} columns"),
    "feature": ("{count:,} feature", "{count:,} features"),
    "file": ("{count:,} file", "{count:,} files"),
    "layer": ("{count:,} layer", "{count:,} layers"),
    "pixel": ("{count:,} pixel", "{count:,} pixels"),
    "point": ("{count:,} point", "{count:,} points"),
    "record": ("{count:,} record", "{count:,} records"),
    "remark": ("{count:,} remark", "{count:,} remarks"),
    "row": ("{count:,} row", "{count:,} rows"),
    "sample-point": ("{count:,} sample point", "{count:,} sample points"),
    "shape": ("{count:,} shape", "{count:,} shapes"),
    "vertex": ("{count:,} vertex", "{count:,} vertices"),
    "feature-named": "feature {name}",
    "point-named": "point {name}",
    "entity-named": "entity {name}",
    "pixel-named": "sample pixel {name}",
    "row-named": "row {name}",
    "and-more": "{first} and {count:,} more",
    "more-alike": "{remark} (and {count:,} more of this kind, in {names})",
    "in-file": "{path}: {error}",
    "of-the-row": "{clause}",
    "sea-level": "sea-level",
    "ellipsoidal": "ellipsoidal",
    "both": "{first}; {second}",
    "some-of": "{count:,} of {total}: {remark}",
}
