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
    """The features of a Fiona collection as Fiona features in the target CRS, lazily, for ``writerecords``.

    ``source`` defaults to the collection's CRS. The keywords are those of ``Transformer``.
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
