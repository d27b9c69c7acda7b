"""The results of a fit, an accuracy test and a levelling, laid out for reading."""

import math

from magna_proj.jobs.layout import Block, Table, columns_line, number, regions_lines
from magna_proj.jobs.survey.control import AccuracySummary, FitSummary
from magna_proj.jobs.survey.levelling import LevelSummary
from magna_proj.messages import Message

_FITTED = {
    "id": "id",
    "before": Message("before"),
    "residual_east": Message("residual east"),
    "residual_north": Message("residual north"),
    "residual": Message("residual"),
    "left_out": Message("left out"),
    "status": Message("status"),
}
_TESTED = {
    "id": "id",
    "error_east": Message("error east"),
    "error_north": Message("error north"),
    "distance": Message("distance"),
}
_INDICATORS = {
    "mean": (Message("mean"), Message("of the distances")),
    "rms": (Message("rms"), Message("root of their mean square")),
    "standard_deviation": (Message("standard deviation"), Message("about the mean, over n - 1")),
    "standard_error": (Message("standard error"), Message("deviation / root of n")),
    "maximum_allowed": (Message("maximum allowed"), Message("mean + 3 deviations")),
    "bound_90": (Message("bound 90"), Message("on the mean: mean + 1.2816 standard errors")),
    "percentile_90": (Message("percentile 90"), Message("nine points in ten are within it")),
}
_LEVELLED = {"id": "id", "role": Message("role"), "height": Message("height"), "sigma": "sigma"}
_ENDS = {"from": Message("from"), "to": Message("to")}
_PLAN = {"kilometres": "km", "minutes": Message("minutes"), "minutes_if_excellent": Message("with excellent geometry")}
_CASES = {"point": Message("point"), "profile": Message("profile"), "surface": Message("surface")}


def of_fit(result: FitSummary) -> list[Block]:
    fit = result.fit
    blocks: list[Block] = [columns_line(result.columns), *regions_lines(fit.regions)]
    if fit.affine.local:
        blocks.append(Message('The "from" points are taken as a local grid: apply the fit with --from local.'))
    blocks.append("E = a E' + b N' + c,  N = -d E' + e N' + f   " + Message("(IGAC 2004 eq. 6.5)"))
    for name, error in fit.standard_errors.items():
        spread = f"+/- {error:.2g}" if math.isfinite(error) else ""
        blocks.append(f"  {name} = {getattr(fit.affine, name):< 22.15g}{spread}")
    alpha, beta = math.degrees(fit.alpha), math.degrees(fit.beta)
    if fit.model == "similarity":
        blocks.append(Message("Scale {k:.9f}; rotation {alpha:.7f}° clockwise", k=fit.k, alpha=alpha))
    else:
        figures = {"k": fit.k, "l": fit.l, "alpha": alpha * 3600, "beta": beta * 3600}
        blocks.append(Message('Scales k {k:.9f}, l {l:.9f}; rotations alpha {alpha:.3f}", beta {beta:.3f}"', **figures))
    rms = {name: number(getattr(fit, f"rms_{name}"), 3) for name in ("before", "after", "left_out")}
    overall = Message(
        "RMS in metres: {before} before, {after} after, {left_out} with each point left out in turn", **rms
    )
    return [*blocks, "", Table.of(_FITTED, result.points, 3), "", overall]


def of_accuracy(result: AccuracySummary) -> list[Block]:
    titles = {"name": Message("indicator"), "metres": Message("metres")}
    if result.scale:
        titles["paper"] = Message("mm at 1:{scale}", scale=result.scale)
    rows = [
        {"name": name, "metres": result.metres[key], "paper": result.millimetres.get(key), "definition": definition}
        for key, (name, definition) in _INDICATORS.items()
    ]
    return [
        columns_line(result.columns),
        *regions_lines(result.regions),
        Table.of(_TESTED, result.points, 3),
        "",
        Message("Count: {count}", count=len(result.points)),
        Table.of(titles | {"definition": Message("definition")}, rows, 3),
    ]


def of_levelling(result: LevelSummary) -> list[Block]:
    blocks: list[Block] = [columns_line(result.columns)]
    for titles, records in (
        (_LEVELLED, result.points),
        (_ENDS | {"residual": Message("residual")}, result.residuals),
        (_ENDS | {"misclosure": Message("misclosure")}, result.misclosures),
    ):
        if records:
            blocks += ["", Table.of(titles, records)]
    case, sigma = _CASES[result.case], number(result.sigma)
    return [
        *blocks,
        "",
        Message("Mean offset of the benchmarks, H - (h - N): {offset:+.3f} m.", offset=result.offset),
        Message("Case: {case}. Standard deviation of one line: {sigma} m.", case=case, sigma=sigma),
        Message("IGAC rates heights from this method at about {metres} m.", metres=result.rated_accuracy),
    ]


def of_plan(lines: list[dict[str, object]]) -> list[Block]:
    return [Table.of(_ENDS | _PLAN, lines, 1)]
