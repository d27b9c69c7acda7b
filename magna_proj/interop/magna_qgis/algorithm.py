"""The Processing algorithm. It takes each region's own pipeline, so it needs neither the database nor a restart."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from qgis.core import (
    Qgis,
    QgsAbstractGeometryTransformer,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsGeometry,
    QgsPoint,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from . import operations
from .packed import FACTS, FOLDER, LANGUAGE, listing, translated

_REGIONS = [region for region in FACTS["shifts"] if region != FACTS["elsewhere"]]
_SHIFT = 0.01  # degrees, more than the two datums differ by
_MOST_NAMED = 100


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "magna"

    def name(self) -> str:
        return "MAGNA-SIRGAS"

    def icon(self) -> Any:
        return QIcon(str(FOLDER / "icon.svg"))

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(Reproject())


class Reproject(QgsProcessingAlgorithm):
    def createInstance(self) -> Reproject:
        return Reproject()

    def name(self) -> str:
        return "reproject"

    def displayName(self) -> str:
        return translated("Reproject with IGAC's parameters")

    def shortHelpString(self) -> str:
        return translated(
            "Moves a layer from or to Datum Bogotá with the parameters of IGAC's eight regions. Each vertex takes its "
            "own region, and its Z as the height; a city plane takes the region of its origin. Neighbouring regions "
            "differ by up to 14 m, so the log names the features that cross a seam: one region for all keeps their "
            "shape."
        )

    def initAlgorithm(self, _: object = None) -> None:
        regions, declared = (
            [translated("Each point's own"), *_REGIONS],
            translated("Its CRS, if it declares none or a wrong one"),
        )
        for parameter in (
            QgsProcessingParameterFeatureSource("INPUT", translated("Input layer")),
            QgsProcessingParameterCrs("SOURCE_CRS", declared, optional=True),
            QgsProcessingParameterCrs("TARGET_CRS", translated("Target CRS"), FACTS["national"]),
            QgsProcessingParameterEnum("REGION", translated("Region"), regions, defaultValue=0),
            QgsProcessingParameterFeatureSink("OUTPUT", translated("Reprojected")),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputString("REGIONS", translated("Regions")))
        self.addOutput(QgsProcessingOutputNumber("CROSSING", translated("Features that cross a seam")))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        layer = self.parameterAsSource(parameters, "INPUT", context)
        if layer is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, "INPUT"))
        source, target = (self.parameterAsCrs(parameters, name, context) for name in ("SOURCE_CRS", "TARGET_CRS"))
        source = source if source.isValid() else layer.sourceCrs()
        _refuse_unknown(source, target, layer.sourceName())
        region = [None, *_REGIONS][self.parameterAsEnum(parameters, "REGION", context)]
        mover = _Mover(source, target, region, context.transformContext())
        sink, output = self.parameterAsSink(parameters, "OUTPUT", context, layer.fields(), layer.wkbType(), target)
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(parameters, "OUTPUT"))
        feedback.pushInfo(
            translated("From {source} to {target}", source=operations.title(source), target=operations.title(target))
        )
        feedback.pushInfo(mover.method())

        vertices: Counter[str] = Counter()
        crossing = []
        features = layer.getFeatures(
            QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        )
        share = 100 / max(layer.featureCount(), 1)
        for done, feature in enumerate(features):
            if feedback.isCanceled():
                raise QgsProcessingException(translated("Cancelled: the output is not whole."))
            regions = _move(feature, mover)
            vertices.update(regions)
            if len(regions) > 1:
                crossing.append(str(feature.id()))
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(self.writeFeatureError(sink, parameters, "OUTPUT"))
            feedback.setProgress(done * share)
        _log(feedback, vertices, crossing)
        return {"OUTPUT": output, "REGIONS": ", ".join(sorted(vertices)), "CROSSING": len(crossing)}


def _refuse_unknown(source: Any, target: Any, layer: str) -> None:
    if not source.isValid() or operations.lacks_datum(source):
        raise QgsProcessingException(
            translated(
                "«{layer}» does not say its datum. Assign its system in Plugins → MAGNA-SIRGAS, or give its CRS here.",
                layer=layer,
            )
        )
    if not target.isValid() or operations.lacks_datum(target):
        raise QgsProcessingException(translated("The target CRS does not say its datum."))


def _move(feature: Any, mover: _Mover) -> Counter[str]:
    """Return how many of its vertices took each region."""
    geometry = feature.geometry()
    if geometry.isEmpty():
        return Counter()
    try:
        regions = mover.move(geometry)
    except QgsCsException:
        regions = None
    if regions is None:
        raise QgsProcessingException(
            translated(
                "Feature {number} lies outside Colombia or the target CRS. Check the layer's CRS, and whether east and "
                "north are swapped.",
                number=feature.id(),
            )
        )
    feature.setGeometry(geometry)
    return regions


def _log(feedback: Any, vertices: Counter[str], crossing: list[str]) -> None:
    for region, count in sorted(vertices.items()):
        if region == FACTS["elsewhere"]:
            feedback.pushWarning(
                translated(
                    "{count} vertex lies where IGAC publishes no parameters, and took the national shift "
                    "EPSG:1125, good to about 10 m.",
                    "{count} vertices lie where IGAC publishes no parameters, and took the national shift "
                    "EPSG:1125, good to about 10 m.",
                    count=count,
                )
            )
        else:
            feedback.pushInfo(
                translated(
                    "Region {region}: {count} vertex", "Region {region}: {count} vertices", region=region, count=count
                )
            )
    if crossing:
        feedback.pushWarning(
            translated(
                "{count} feature crosses a seam between regions ({names}). One region for all keeps its shape.",
                "{count} features cross a seam between regions ({names}). One region for all keeps their shape.",
                count=len(crossing),
                names=listing(crossing, _MOST_NAMED),
            )
        )
    elif vertices:
        feedback.pushInfo(translated("No feature crosses a seam between regions."))


def _transform(source: Any, target: Any, pair: tuple[Any, Any], pipeline: str) -> Any:
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(*pair, pipeline, False)
    transform = QgsCoordinateTransform(source, target, context)
    transform.setAllowFallbackTransforms(False)
    return transform


class _Mover(QgsAbstractGeometryTransformer):
    def __init__(self, source: Any, target: Any, region: str | None, context: Any) -> None:
        super().__init__()
        self._is_back = operations.is_old(target)
        self._plain = None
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
        has_z = self._has_z and math.isfinite(z)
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
