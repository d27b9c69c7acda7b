"""The case files of ``data/cases``, and the check of each printed value."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from magna_proj.catalog.angles import read_angle
from magna_proj.errors import Listener, MagnaError
from magna_proj.storage import DATA
from magna_proj.verify import runners

Group = dict[str, Any]
_PER_UNIT = {"arcsec": 3600.0}
"""Angles are computed in degrees."""


@dataclass(frozen=True, kw_only=True)
class Check:
    """One printed value. ``miss`` and ``tolerance`` are in ``unit``."""

    table: str
    case: str
    quantity: str
    printed: float | str
    computed: float
    miss: float
    """From the printed value or, for a misprint, from the right one."""
    tolerance: float
    unit: str
    right: float | str | None = None
    cause: str | None = None
    """Why the printed value is not the right one."""
    caveat: str | None = None
    """What limits the worth of its table as proof."""

    @property
    def passed(self) -> bool:
        # A value that ends in an exact half may have been rounded either way.
        return self.miss <= self.tolerance * (1 + 1e-4)


def groups() -> Iterator[Group]:
    for path in sorted((DATA / "cases").glob("*.toml")):
        yield from tomllib.loads(path.read_text(encoding="utf-8"))["group"]


def _value(written: Any) -> Any:
    return read_angle(written).degrees if isinstance(written, str) and re.match(r"-?\d+ \d", written) else written


def check_group(group: Group) -> Iterator[Check]:
    """A row is a name, the ``given`` values and the ``printed`` ones; ``with`` holds what all rows are given."""
    given, printed = group.get("given", []), group["printed"]
    tolerances = group["tolerance"] if isinstance(group["tolerance"], list) else [group["tolerance"]] * len(printed)
    misprints = {(misprint["row"], misprint["of"]): misprint for misprint in group.get("misprint", [])}
    for name, *values in group["rows"]:
        arguments = group.get("with", {}) | dict(zip(given, values[: len(given)], strict=True))
        with Listener():
            try:
                computed = getattr(runners, group["run"])(**{key: _value(value) for key, value in arguments.items()})
            except MagnaError:
                computed = dict.fromkeys(printed, float("nan"))
        for quantity, value, tolerance in zip(printed, values[len(given) :], tolerances, strict=True):
            size, _, unit = tolerance.partition(" ")
            misprint = misprints.get((name, quantity), {})
            yield Check(
                table=group["table"],
                case=name,
                quantity=quantity,
                printed=value,
                computed=float(computed[quantity]),
                miss=abs(float(computed[quantity]) - _value(misprint.get("right", value))) * _PER_UNIT.get(unit, 1),
                tolerance=float(size),
                unit=unit,
                right=misprint.get("right"),
                cause=misprint.get("cause"),
                caveat=group.get("caveat"),
            )


def run_cases() -> list[Check]:
    """Check every published value that the package carries, on the installed PROJ, as ``magna verify`` does.

    A value that is missed raises nothing: its check has not passed.

    Returns
    -------
    list of Check
        One record for each printed value, with these fields.

        table, case, quantity : str
            The publication's table, the row in it, and what the value is.
        printed : float or str
            The value in print. An angle may be text, in degrees, minutes and seconds.
        computed : float
            The package's value, in `unit`, but in degrees where that is "arcsec". It is NaN if the case was refused.
        miss, tolerance : float
            How far it is from the printed value or, for a misprint, from the right one, and how far it may be. Both
            are in `unit`.
        unit : str
            Such as "m" or "arcsec". It is empty for a pure number.
        right : float, str or None
            The right value, where the printed one is a misprint.
        cause : str or None
            Why the printed value is not the right one.
        caveat : str or None
            What limits the worth of its table as proof.
        passed : bool
            Whether the miss is within the tolerance.

    Examples
    --------
    >>> import magna_proj as mp
    >>> checks = mp.run_cases()
    >>> all(check.passed for check in checks)
    True
    >>> [(check.printed, check.unit) for check in checks if check.case == "Colombia Urban"]
    [(80859.033, 'm'), (122543.174, 'm')]
    """
    return [check for group in groups() for check in check_group(group)]


def by_table(checks: list[Check]) -> dict[tuple[str, float, str], list[Check]]:
    """Grouped by table, tolerance and unit."""
    tables: dict[tuple[str, float, str], list[Check]] = {}
    for check in checks:
        tables.setdefault((check.table, check.tolerance, check.unit), []).append(check)
    return tables
