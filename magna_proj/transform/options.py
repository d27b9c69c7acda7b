"""The choices that a transformation takes, checked once."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Self, TypedDict

from magna_proj.catalog.borders import BORDERS
from magna_proj.catalog.parameters import DEFAULT_METHOD, METHODS
from magna_proj.errors import UsageError, choose
from magna_proj.storage import PathLike
from magna_proj.transform.affine import Affine, as_affine

OUTSIDE = ("warn", "error", "nan")
HEIGHT_KINDS = ("sea-level", "ellipsoidal")


def typed_height(text: str) -> float:
    """Read metres with a decimal point or comma. 2.600 is how many write 2600, so it is refused."""
    if re.fullmatch(r"[1-9][.,]\d{3}", text):
        raise UsageError(
            "{text} has two readings: write it without grouping, and without exactly three decimals", text=text
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise UsageError("{text!r} is not a number of metres", text=text) from None


class Keywords(TypedDict, total=False):
    """``Options`` as the public functions take them."""

    method: str
    region: str | None
    height: float | None
    affine: Affine | PathLike | None
    outside: str
    fast: bool
    threads: int | None
    geoid: PathLike | None
    z_to: str | None
    borders: str


@dataclass(frozen=True, kw_only=True)
class Options:
    """Built once, where the user's keywords come in, and passed down whole. ``Transformer`` describes each."""

    method: str = DEFAULT_METHOD
    region: str | None = None
    height: float | None = None
    affine: Affine | None = None
    outside: str = "warn"
    fast: bool = False
    threads: int | None = None
    geoid: PathLike | None = None
    z_to: str | None = None
    borders: str = "boxes"

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """Build them from those of a function's arguments that have their names."""
        return cls.of({name: given[name] for name in OPTION_NAMES if name in given})

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        return cls(**{**keywords, "affine": as_affine(keywords.get("affine"))})

    def __post_init__(self) -> None:
        choose("method", self.method, METHODS)
        choose("borders", self.borders, BORDERS)
        choose("outside", self.outside, OUTSIDE)
        if self.height is not None and not (isinstance(self.height, Real) and math.fabs(self.height) <= 1e5):
            raise UsageError("height must be one number of metres near the ground, not {height!r}", height=self.height)
        if self.threads is not None and not (isinstance(self.threads, Integral) and self.threads > 0):
            raise UsageError("threads must be a positive whole number, not {threads!r}", threads=self.threads)
        for name, plain in (("height", float), ("threads", int)):  # NumPy's numbers print with their type
            if getattr(self, name) is not None:
                object.__setattr__(self, name, plain(getattr(self, name)))
        if (self.geoid is None) != (self.z_to is None):
            raise UsageError("--geoid and --z-to go together: a grid, and whether Z becomes sea-level or ellipsoidal")
        if self.z_to is not None:
            choose("z_to", self.z_to, HEIGHT_KINDS)


OPTION_NAMES = tuple(option.name for option in fields(Options))
DEFAULTS = Options()
