"""Fiona's features."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, Unpack

from magna_proj.catalog.gateway import CRSLike
from magna_proj.errors import require, warn
from magna_proj.interop.geometries import geometry_job, move_mappings
from magna_proj.transform.options import Keywords

_BATCH = 2000


def transform_features(
    features: Iterable[Any], target: CRSLike, source: CRSLike | None = None, **keywords: Unpack[Keywords]
) -> Iterator[Any]:
    """Transform the features of a Fiona collection to another CRS, lazily, for ``writerecords``.

    Parameters
    ----------
    features : fiona.Collection, or iterable of features
        Fiona's features, or mappings with "geometry" and "properties". Their positions are east and north, or
        longitude and latitude, in the units of `source`. A Z is the height in metres.
    target : CRS-like
        The CRS of the result, in any form that `crs` takes.
    source : CRS-like, optional
        The CRS of the features. By default it is the collection's.
    **keywords
        Those of `Transformer`: `method`, `region`, `borders`, `height`, `affine`, `outside`, `geoid`, `z_to`, `fast`
        and `threads`.

    Yields
    ------
    fiona.Feature
        Each in turn, with the same `id` and `properties`, and its `geometry` in the units of `target`. That is None
        where it had none, or where a vertex is left blank, as by ``outside="nan"``.

    Raises
    ------
    MagnaError
        At the call, if Fiona is not installed, a CRS is missing, unknown or geocentric, or a keyword has a wrong
        value. While iterating, if a geometry is malformed or a vertex cannot be transformed.

    Warns
    -----
    MagnaWarning
        After the last feature, for what `Transformer` warns of, such as vertices in no region.

    Examples
    --------
    >>> import magna_proj as mp
    >>> origin = {"geometry": {"type": "Point", "coordinates": (1e6, 1e6)}, "properties": {"name": "Observatorio"}}
    >>> for feature in mp.transform_features([origin], "magna/gk-bogota", source="bogota/gk-bogota"):
    ...     print(feature.properties["name"], "%.3f %.3f" % feature.geometry.coordinates)
    Observatorio 999999.912 999999.948
    """
    fiona = require("fiona")
    job = geometry_job(source if source is not None else getattr(features, "crs_wkt", None) or None, target, keywords)

    def batches() -> Iterator[Any]:
        # Asked for an iterator again, a collection starts over; a generator does not.
        remaining = (feature for feature in features)
        while batch := list(itertools.islice(remaining, _BATCH)):
            for feature, geometry in zip(
                batch, move_mappings([given["geometry"] for given in batch], job), strict=True
            ):
                properties = fiona.Properties(**feature["properties"] or {})
                moved = geometry and fiona.Geometry.from_dict(geometry)
                yield fiona.Feature(id=feature.get("id"), geometry=moved, properties=properties)
        warn(job.warnings("vertex"))

    return batches()
