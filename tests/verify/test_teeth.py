"""Every counted value comes from the product: each fails when the function that it proves is broken."""

import dataclasses

import numpy as np
import pyproj
import pytest

import magna_proj as mp
from magna_proj.verify.cases import check_group, groups

TRANSFORMER = mp.Transformer
# By public function, the kinds of case that it serves.
SERVES = {
    "Transformer": "transform change difference height_change", "crs": "ellipsoid normal_field", "fit_affine": "fit",
    "millimetres_on_paper": "paper", "level": "level", "decimal_year": "year", "move_epoch": "epoch frames parameters",
    "point_factors": "factors line", "measure_line": "line", "to_ground": "line", "point_reached": "line",
    "utm_zone": "zone", "point": "radii", "accuracy": "indicators", "tracking_minutes": "tracking",
}  # fmt: skip


def spoiled(value):
    if isinstance(value, pyproj.CRS):
        return pyproj.CRS(4267)
    if isinstance(value, TRANSFORMER):
        true = value.transform
        value.transform = lambda *point: spoiled(true(*point))
    if dataclasses.is_dataclass(value):
        return dataclasses.replace(value, **{key: spoiled(each) for key, each in vars(value).items()})
    if isinstance(value, dict):
        return {key: spoiled(each) for key, each in value.items()}
    if hasattr(value, "band"):
        return value._replace(number=value.number + 1, band="A")
    if isinstance(value, tuple | list):
        return [spoiled(each) for each in value]
    is_number = isinstance(value, float) or (isinstance(value, np.ndarray) and value.dtype == float)
    return value * 1.01 + 0.7 + 1e-7 * np.roll(value, 2) if is_number else value


def failures(name, monkeypatch):
    true = getattr(mp, name)
    with monkeypatch.context() as patch:
        patch.setattr(mp, name, lambda *arguments, **keywords: spoiled(true(*arguments, **keywords)))
        return {
            (number, place)
            for number, group in enumerate(groups())
            if group["run"] in SERVES[name].split()
            for place, check in enumerate(check_group(group))
            if not check.passed
        }


def test_every_value_fails_when_its_function_is_broken(monkeypatch):
    failed = {name: failures(name, monkeypatch) for name in SERVES}
    assert [name for name, each in failed.items() if not each] == []
    toothless = [
        (check.table, check.case, check.quantity)
        for number, group in enumerate(groups())
        for place, check in enumerate(check_group(group))
        if not any((number, place) in each for each in failed.values())
    ]
    assert toothless == []


@pytest.mark.parametrize("table", ["III-2", "III-4"])
def test_the_tables_of_differences_fail_with_heights_100_m_wrong(monkeypatch, table):
    true = mp.level

    def wrong(*arguments, **keywords):
        result = true(*arguments, **keywords)
        return dataclasses.replace(result, heights=result.heights + 100)

    monkeypatch.setattr(mp, "level", wrong)
    (group,) = [each for each in groups() if each["table"].endswith(table)]
    assert not any(check.passed for check in check_group(group))
