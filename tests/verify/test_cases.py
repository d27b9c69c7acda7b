from dataclasses import replace

import pytest

from magna_proj.catalog import parameters
from magna_proj.verify.cases import _value, check_group, groups


@pytest.mark.parametrize("group", list(groups()), ids=lambda group: group["table"])
def test_published_values(group):
    checks = list(check_group(group))
    assert [check for check in checks if not check.passed] == []
    misprints = [check for check in checks if check.cause]
    assert len(misprints) == len(group.get("misprint", []))
    for check in misprints:  # a misprint is listed only where the printed value would miss
        assert abs(check.computed - _value(check.printed)) * (3600 if check.unit == "arcsec" else 1) > check.tolerance


@pytest.mark.parametrize(
    "spoil",
    [
        lambda each: replace(each, translation=(each.translation[0] + 0.005, *each.translation[1:])),
        lambda each: replace(each, rotation=replace(each.rotation, convention="position_vector")),
    ],
    ids=["5 mm", "convention"],
)
def test_the_command_fails_when_one_parameter_is_wrong(magna, monkeypatch, spoil):
    changed = [spoil(p) if (p.region, p.source[-3:]) == ("VIII", "6.2") else p for p in parameters.PARAMETER_SETS]
    monkeypatch.setattr(parameters, "PARAMETER_SETS", changed)
    outcome = magna("verify")
    assert outcome.status == 1 and "MISSED IGAC 2004 Table II.2, item d" in outcome.out


def test_the_command_passes_and_lists_the_misprints(magna):
    outcome = magna("verify")
    assert outcome.status == 0 and "MISSED" not in outcome.out and "added, not subtracted" in outcome.out
