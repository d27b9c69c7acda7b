"""One direction of a ``Transformer``: points of any shape in, and a warning where the command would refuse them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from magna_proj.arrays import same_shape
from magna_proj.errors import CoordinateError
from magna_proj.messages import Message
from magna_proj.transform.job import Job
from magna_proj.transform.single import Single, single_point
from magna_proj.transform.tally import Result


class Way:
    def __init__(self, job: Job) -> None:
        self.job = job

    def __reduce__(self) -> tuple[Any, ...]:
        return Way, (self.job,)

    @cached_property
    def single(self) -> Single:
        return single_point(self.job.route)

    @cached_property
    def _trusting(self) -> Job:
        return Job(self.job.source, self.job.target, self.job.plan.options, wary=False)

    def run(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None, *, counted: bool = True, radians: bool = False
    ) -> tuple[Result, tuple[int, ...], list[Message]]:
        """Return the flat result, its shape and its warnings.

        Points that PROJ can transform, and that only a wrong CRS explains, get their result, as programs rely on one.
        """
        arrays = same_shape(x=x, y=y) if z is None else same_shape(x=x, y=y, z=z)
        x, y, *heights = (array.ravel() for array in arrays)
        if radians and self.job.source.kind == "geographic":
            x, y = np.degrees(x), np.degrees(y)
        doubts = []
        try:
            result = self.job.run(x, y, *heights, counted=counted)
        except CoordinateError as error:
            doubts.append(Message.of("crs-doubted", error=str(error)))
        if doubts:
            result = self._trusting.run(x, y, *heights)
        if radians and self.job.target.kind == "geographic":
            result = result._replace(x=np.radians(result.x), y=np.radians(result.y))
        return result, arrays[0].shape, [*doubts, *result.tally.warnings()]
