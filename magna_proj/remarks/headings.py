"""Words that are translated only as they are printed, since a program reads them as keys."""

HEADINGS = (
    "Commands", "also", "axes", "before", "benchmark", "code", "combined", "convergence", "datum", "definition",
    "detail", "distance", "sea-level", "ellipsoidal", "profile", "surface", "rms",
    "doubt", "east", "ellipsoid", "error east", "error north", "evidence", "excluded", "false east",
    "false north", "false origin", "file", "from", "geoid", "height", "indicator", "kind", "latitude", "left out",
    "longitude", "maximum allowed", "mean", "metres", "minutes", "misclosure", "name", "new", "north", "origin",
    "outcome", "plane height", "projection", "residual", "residual east", "residual north", "role", "scale", "source",
    "standard deviation", "standard error", "status", "suspect", "system", "table", "title", "to", "tolerance", "used",
    "values", "velocities", "where", "bound 90", "percentile 90", "area", "inverse flattening",
    "GRS80 (or WGS 84)", "IGAC 2004 Table 6.1", "IGAC 2004 Table 6.2", "IGAC 2004 Table 6.3", "[OPTIONS]",
)  # fmt: skip
