"""The release number, and those of the libraries that compute the results."""

__version__ = "0.3.0"


def versions() -> dict[str, str]:
    import pyogrio
    import pyproj

    return {
        "magna_proj": __version__,
        "PROJ": pyproj.proj_version_str,
        "GDAL": pyogrio.__gdal_version_string__,
        "EPSG": pyproj.database.get_database_metadata("EPSG.VERSION") or "unknown",
    }
