"""A new drawing from layers or a table of points."""

import bisect
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely

from magna_proj.errors import MagnaError
from magna_proj.formats.check import Declared, Found, Meant
from magna_proj.formats.dxf.reread import SavedEntities
from magna_proj.formats.dxf.similarity import flat
from magna_proj.formats.dxf.views import height_to_show
from magna_proj.formats.table import headers
from magna_proj.formats.vector.base import Converted, Receipt, VectorFormat, Writing
from magna_proj.formats.vector.layer import Batch, Layer
from magna_proj.formats.vector.wkb import as_shapes
from magna_proj.messages import Message

_ROUND_POINTS = 32  # of $PDMODE


class NewDrawing(VectorFormat):
    """Each layer is a CAD layer, unless a field called layer or capa says otherwise."""

    title = "DXF"
    many_layers = True

    def __init__(self) -> None:
        self._document: Any = None
        self._texts: list[Any] = []
        self._undrawn: list[str] = []
        self._corners: list[np.ndarray] = []
        self._starts: dict[int, list[int]] = {}
        """By layer, the number of each feature's first entity, and then of the one after the last."""
        self._saved: SavedEntities | None = None

    def write(self, draft: Path, writing: Writing) -> Receipt:
        layer, names = writing.layer, writing.layer.field_names
        if self._document is None:
            self._document = ezdxf.new("R2010", units=0 if writing.target.kind == "geographic" else ezdxf.units.M)
        label = _label_field(layer) if set(writing.census.kinds) & {1, 4} else None
        own_layer = next((index for index, name in enumerate(names) if name.lower() in ("layer", "capa")), None)
        starts = self._starts[id(layer)] = [len(self._document.modelspace())]
        dropped: dict[int, str] = {}
        for batch in writing.batches:
            shapes, unread = _shapes_of(batch)
            places = (len(starts) - 1 + unread).tolist()
            dropped.update(zip(places, batch.labels(layer.label_column, unread), strict=True))
            starts += self._draw_batch(layer, batch, shapes, label, own_layer)
        self._undrawn += dropped.values()
        remarks = [] if label is None else [Message.of("drawing-labels", field=names[label])]
        if lost := [name for index, name in enumerate(names) if index not in (label, own_layer)]:
            remarks.append(Message.of("drawing-fields", names=lost))
        if dropped:
            remarks.append(Message.of("features-undrawn", names=list(dropped.values())))
        return Receipt(layer.name, [*remarks, Message.of("drawing-no-crs", crs=writing.target.named)], list(dropped))

    def _draw_batch(
        self, layer: Layer, batch: Batch, shapes: Any, label: int | None, own_layer: int | None
    ) -> Iterator[int]:
        """Yield the count of entities after each feature."""
        if (points := np.nan_to_num(shapely.get_coordinates(shapes, include_z=True))).size:
            self._corners += [points.min(axis=0), points.max(axis=0)]
        texts, names = (
            [None] * shapes.size if at is None else batch.columns[at].to_pylist() for at in (label, own_layer)
        )
        for shape, text, name in zip(shapes, texts, names, strict=True):
            self._draw(shape, text, str(name or layer.name))
            yield len(self._document.modelspace())

    def reopen(self, converted: Converted, meant: Meant) -> Found:
        starts, self._saved = self._starts[id(converted.writing.layer)], self._saved or SavedEntities(converted.path)
        drawn = [place for place in meant.places.tolist() if place + 1 < len(starts)]
        points = self._saved.points({place: range(starts[place], starts[place + 1]) for place in drawn})
        whole = bisect.bisect_right(starts, self._saved.count) - 1
        return Found(crs=Declared.NO_CRS, count=max(whole, 0), vertices=points, has_other_points=True)

    def _on_layer(self, name: str) -> dict[str, str]:
        name = re.sub(r'[<>/\\":;?*|=`,\0-\x1f]', "_", name)[:255]
        if name not in self._document.layers:
            self._document.layers.add(name)
        return {"layer": name}

    def _draw(self, shape: Any, text: object, layer: str) -> None:
        if shape is None or shape.is_empty:
            return
        model, points = self._document.modelspace(), np.nan_to_num(shapely.get_coordinates(shape, include_z=True))
        if hasattr(shape, "geoms") or shape.geom_type == "Polygon":
            for part in shape.geoms if hasattr(shape, "geoms") else shapely.get_rings(shape):
                self._draw(part, text, layer)
        elif shape.geom_type == "Point":
            model.add_point(points[0], self._on_layer(layer))
            if text not in (None, ""):
                placed = self._on_layer(f"{layer}_texto") | {"insert": points[0].tolist()}
                self._texts.append(model.add_text(" ".join(str(text).split()), dxfattribs=placed))
        else:
            is_ring = shape.geom_type == "LinearRing"
            points = points[:-1] if is_ring else points
            if np.ptp(points[:, 2]):
                model.add_polyline3d(points.tolist(), close=is_ring, dxfattribs=self._on_layer(layer))
            else:
                level = self._on_layer(layer) | {"elevation": points[0, 2]}
                model.add_lwpolyline(points[:, :2].tolist(), close=is_ring, dxfattribs=level)

    def save(self, path: Path) -> None:
        """Text is sized to the spacing of the points."""
        if self._document is None:
            return
        if self._undrawn and not len(self._document.modelspace()):
            raise MagnaError("feature {name} has too few vertices to be drawn, or is a surface", name=self._undrawn[0])
        if self._corners:
            low, high = np.min(self._corners, axis=0), np.max(self._corners, axis=0)
            size = math.hypot(*(high - low)[:2]) / max(100, 20 * math.sqrt(len(self._texts))) or 1
            for text in self._texts:
                text.dxf.height = float(f"{size:.1g}")
            self._document.header["$PDMODE"], self._document.header["$PDSIZE"] = _ROUND_POINTS + 2, size / 2
            model, header = self._document.modelspace().dxf, self._document.header
            header["$EXTMIN"], header["$EXTMAX"] = model.extmin, model.extmax = low.tolist(), high.tolist()
            model.limmin, model.limmax = low[:2].tolist(), high[:2].tolist()
            (port,) = (port.dxf for port in self._document.viewports.get_config("*Active"))
            port.center = ((low + high) / 2)[:2].tolist()
            port.height = height_to_show(flat(high - low), port.aspect_ratio)
        self._document.saveas(path)


def _shapes_of(batch: Batch) -> tuple[Any, np.ndarray]:
    try:
        return as_shapes(batch.geometry)
    except (NotImplementedError, shapely.errors.GEOSException) as error:
        raise MagnaError("it has arcs, which are not drawn: reproject it to .shp first") from error


def _label_field(layer: Layer) -> int | None:
    """A point's name may be a number."""
    surest = ("text", "texto", "name", "nombre", "punto")
    strengths = [3 if name.lower() in surest else headers.ID.strength(name) for name in layer.schema.names]
    if any(strengths):
        return strengths.index(max(strengths))
    return 0 if layer.noun == "row" and not headers.is_known(layer.schema.names[0]) else layer.label_column
