"""Tables of control points, for the affine fit and the accuracy test."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from magna_proj.arrays import Floats
from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.plots.vectors import draw_vectors
from magna_proj.jobs.survey.sheet import survey_table
from magna_proj.survey.accuracy import Accuracy, accuracy
from magna_proj.survey.affine_fit import AffineFit, fit_affine
from magna_proj.transform.job import Job
from magna_proj.transform.options import Keywords

_FROM = "from source src old map origen desde inicial original antiguo antigua viejo mapa plano bogota transformado"
_TO = "to target dst new true destino hasta final nuevo nueva magna gps gnss campo terreno"


class ControlTable(NamedTuple):
    coordinates: list[Floats]
    arguments: dict[str, Any]
    columns: dict[str, str]


def read_control(
    path: Path, options: TableOptions, source: CRSLike | None, target: CRSLike | None, keywords: Keywords
) -> ControlTable:
    with survey_table(path, options, "id east_from north_from east_to north_to") as sheet:
        kind = "projected" if source is None else resolve(source).kind
        mapped = sheet.positions(kind, ("east_from", "north_from"), _FROM)
        true = sheet.positions("projected", ("east_to", "north_to"), _TO)
        arguments = {"ids": sheet.ids(), "source": source, "target": target, **keywords}
        if source is not None and target is not None and (plan := Job(source, target, **keywords).plan).shifts:
            sheet.table.used["height"] = f"{plan.assumed_height:g} m for all (see --height)"
        return ControlTable([*mapped, *true], arguments, sheet.table.used)


def fit_control(control: ControlTable, exclude: Iterable[str], plot: Path | None, *, overwrite: bool) -> AffineFit:
    fit = fit_affine(*control.coordinates, exclude=exclude, **control.arguments)
    if plot:
        panels = _before_and_after(fit.rms_before, fit.before, fit.rms_after, fit.residuals)
        labels = [name + " (excluded)" * (not used) for name, used in zip(fit.ids, fit.used, strict=True)]
        draw_vectors(plot, fit.positions, labels, panels, fit.suspect | ~fit.used, overwrite=overwrite)
    return fit


def assess_control(control: ControlTable, plot: Path | None, *, overwrite: bool) -> Accuracy:
    result = accuracy(*control.coordinates, **control.arguments)
    if plot:
        panels = {f"Map minus GPS: RMS {result.rms:.3f} m": result.errors}
        if control.arguments.get("affine"):
            unrefined: dict[str, Any] = {**control.arguments, "affine": None}
            plain = accuracy(*control.coordinates, **unrefined)
            panels = _before_and_after(plain.rms, plain.errors, result.rms, result.errors)
        beyond = (result.errors**2).sum(axis=1) > result.maximum_allowed**2
        draw_vectors(plot, result.positions, result.ids, panels, beyond, overwrite=overwrite)
    return result


def _before_and_after(rms_before: float, before: Floats, rms_after: float, after: Floats) -> dict[str, Floats]:
    return {f"Before the refinement: RMS {rms_before:.3f} m": before, f"After: RMS {rms_after:.3f} m": after}
