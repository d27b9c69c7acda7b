"""Running PROJ on arrays. Longitude and latitude are in degrees here."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pyproj

from magna_proj.arrays import Floats
from magna_proj.errors import MagnaError
from magna_proj.messages import Message
from magna_proj.transform import steps as text
from magna_proj.transform.steps import Steps

Points = tuple[Floats, Floats, Floats | None]
Operation = Callable[[Floats, Floats, Floats | None], Points]
_kept = lru_cache(maxsize=128)(pyproj.Transformer.from_pipeline)
"""Each layer or file of a run is a job of its own, with the same few pipelines."""


class Pipeline:
    """Steps, run by PROJ. The arrays given are never written to."""

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        # pyproj converts at an end that is in radians, and faster than a step does.
        self._inner = list(steps)
        if self._inner[:1] == [text.TO_RADIANS]:
            del self._inner[0]
        if self._inner[-1:] == [text.TO_DEGREES]:
            del self._inner[-1]
        self.idle = not self._inner

    def steps(self) -> Steps:
        return self._steps

    @cached_property
    def proj(self) -> pyproj.Transformer:
        pipeline = text.to_text(self._inner)
        # A grid's file may have changed since another job opened it.
        return (pyproj.Transformer.from_pipeline if "+grids" in pipeline else _kept)(pipeline)

    def __call__(self, x: Floats, y: Floats, z: Floats | None) -> Points:
        if self.idle:
            return x, y, z
        # pyproj takes an array of one for a scalar, with a warning from NumPy.
        given: list[Any] = [axis.item() if axis.size == 1 else axis for axis in (x, y, z) if axis is not None]
        x, y, *third = map(np.atleast_1d, self.proj.transform(*given))
        return x, y, third[0] if third else None


class ChosenByProj(Pipeline):
    """PROJ's own choice between two CRS, where a datum is not ours. Ballpark operations are forbidden."""

    def __init__(self, source: pyproj.CRS, target: pyproj.CRS, *, with_height: bool) -> None:
        self.start, self.end = source.name, target.name
        self.idle = False
        if with_height:
            source, target = source.to_3d(), target.to_3d()
        try:
            self.proj = pyproj.Transformer.from_crs(source, target, always_xy=True, allow_ballpark=False)
        except pyproj.exceptions.ProjError as error:
            raise MagnaError(
                "PROJ knows no datum change from {start} to {end}, and none is guessed: name the CRS with its datum",
                start=self.start,
                end=self.end,
            ) from error

    def steps(self) -> Steps:
        """With degrees at a geographic end."""
        chosen = text.chosen_by_proj(self.proj)
        if chosen is None:
            raise MagnaError(
                "PROJ chooses an operation from {start} to {end} point by point: no one pipeline does it",
                start=self.start,
                end=self.end,
            )
        return chosen

    def describe(self) -> Message:
        if text.chosen_by_proj(self.proj) is None:
            return Message.of("proj-chooses", start=self.start, end=self.end)
        kind = "proj-operation-rated" if self.proj.accuracy >= 0 else "proj-operation"
        return Message.of(kind, start=self.start, end=self.end, name=self.proj.description, accuracy=self.proj.accuracy)
