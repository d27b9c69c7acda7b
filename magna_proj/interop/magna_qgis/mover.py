"""Moving geometries through each region's own pipeline, which needs neither the database nor a restart."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import (
    Qgis,
    QgsAbstractGeometryTransformer,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsPoint,
)

from . import operations
from .packed import FACTS, LANGUAGE, translated

_SHIFT = 0.01  # degrees, more than the two datums differ by


def _transform(source: Any, target: Any, pair: tuple[Any, Any], pipeline: str) -> Any:
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(*pair, pipeline, False)
    transform = QgsCoordinateTransform(source, target, context)
    transform.setAllowFallbackTransforms(False)
    return transform


class Mover(QgsAbstractGeometryTransformer):
    def __init__(self, source: Any, target: Any, region: str | None, context: Any) -> None:
        super().__init__()
        self._is_back = operations.is_old(target)
        self._plain = None
        self.odd_heights = 0
        """How many vertices had a Z that no land has."""
        if operations.is_old(source) == self._is_back:
            self._plain = QgsCoordinateTransform(source, target, context)
            return
        old, other = (target, source) if self._is_back else (source, target)
        self._source, self._target, self._pair = source, target, (old, other)
        self._region, self._height = region or operations.plane_region(old), operations.city_height(old)
        self._to_degrees = QgsCoordinateTransform(
            source, operations.MODERN if self._is_back else operations.OLD, context
        )
        self._made: dict[tuple[str, bool, bool], Any] = {}
        self._taken: Counter[str] = Counter()
        self._has_z = False

    def method(self) -> str:
        if self._plain:
            return translated("There is no change from or to Datum Bogotá, so QGIS's own operation is used.")
        height = self._height if FACTS["height"] is None else FACTS["height"]
        rule = (
            translated("Height: {height:g} m for all points.", height=height)
            if FACTS["height"] is not None
            else translated("Height: each point's Z where it has one, else {height:g} m.", height=height or 0)
        )
        return f"{FACTS['method'][LANGUAGE]}. {rule}"

    def move(self, geometry: Any) -> Counter[str] | None:
        """In place. None where a vertex has no region."""
        if self._plain:
            geometry.transform(self._plain)
            return Counter() if geometry.boundingBox().isFinite() else None
        self._has_z, self._taken = geometry.constGet().is3D(), Counter()
        region = None if self._has_z else self._one_region(geometry)
        if region:
            self._taken[region] = geometry.constGet().nCoordinates()
            geometry.transform(self._by(region))
        elif not geometry.get().transform(self):
            return None
        return self._taken if geometry.boundingBox().isFinite() else None

    def _one_region(self, geometry: Any) -> str | None:
        """Where it plainly has one, which spares a call for each vertex."""
        degrees = QgsGeometry(geometry)
        degrees.transform(self._to_degrees)
        box = degrees.boundingBox().buffered(_SHIFT if self._is_back else 1e-9)
        if self._region:
            return self._region if operations.is_in_colombia(box) else None
        return operations.region_of(QgsGeometry.fromRect(box))

    def transformPoint(self, x: float, y: float, z: float, m: float) -> tuple[bool, float, float, float, float]:
        """The region is that of the position in Datum Bogotá. Going back, it is guessed and then followed."""
        has_z = self._has_z and abs(z) < FACTS["near_earth"]  # beyond that it is a mark for no value
        if has_z and FACTS["height"] is None and not FACTS["land"][0] <= z <= FACTS["land"][1]:
            self.odd_heights += 1
        try:
            degrees = self._to_degrees.transform(x, y)
            region = operations.region_at(degrees.x(), degrees.y())
            for _ in range(2 if self._is_back and region and not self._region else 0):
                degrees = self._by(region, to_degrees=True).transform(x, y) if region else degrees
                region = operations.region_at(degrees.x(), degrees.y())
            if region is None:
                return False, x, y, z, m
            point = QgsPoint(x, y, z if has_z else 0)
            point.transform(self._by(self._region or region, at_z=has_z), Qgis.TransformDirection.Forward, True)
        except QgsCsException:
            return False, x, y, z, m
        self._taken[self._region or region] += 1
        return True, point.x(), point.y(), z, m

    def _by(self, region: str, *, at_z: bool = False, to_degrees: bool = False) -> Any:
        key = region, at_z, to_degrees
        if key not in self._made:
            old, other = self._pair
            old, target = (operations.OLD, operations.OLD) if to_degrees else (old, self._target)
            shift = operations.by_region(region, None if at_z else self._height or 0)
            self._made[key] = _transform(
                self._source, target, (old, other), operations.pipeline(operations.between(old, shift, other))
            )
        return self._made[key]
