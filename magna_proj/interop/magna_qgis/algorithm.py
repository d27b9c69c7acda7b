"""The Processing algorithm, and its log."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import (
    QgsCsException,
    QgsFeatureRequest,
    QgsFeatureSink,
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
from .mover import Mover
from .packed import FACTS, FOLDER, listing, translated

_REGIONS = [region for region in FACTS["shifts"] if region != FACTS["elsewhere"]]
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
            translated("Its CRS, if missing or wrong"),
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
        whole = self.parameterAsVectorLayer(parameters, "INPUT", context)
        if not source.isValid() and not (whole and operations.layer_lacks_datum(whole)):
            source = layer.sourceCrs()
        _refuse_unknown(source, target, layer.sourceName())
        if not source.isGeographic() and _could_be_degrees(layer.sourceExtent()):
            raise QgsProcessingException(
                translated(
                    "«{layer}» is in degrees, and its CRS is in metres. Give its real CRS.", layer=layer.sourceName()
                )
            )
        region = [None, *_REGIONS][self.parameterAsEnum(parameters, "REGION", context)]
        mover = Mover(source, target, region, context.transformContext())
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
        if mover.odd_heights:
            feedback.pushWarning(
                translated(
                    "{count} vertex has a Z that no land has, which moves the result.",
                    "{count} vertices have a Z that no land has, which moves the result.",
                    count=mover.odd_heights,
                )
            )
        return {"OUTPUT": output, "REGIONS": ", ".join(sorted(vertices)), "CROSSING": len(crossing)}


def _could_be_degrees(extent: Any) -> bool:
    """That of an empty layer is null, and inside any box."""
    return not extent.isNull() and operations.is_in_colombia(extent)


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


def _move(feature: Any, mover: Mover) -> Counter[str]:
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
