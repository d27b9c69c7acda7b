"""The printed reports of the survey work."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from magna_proj.catalog.gateway import CRSLike, resolve
from magna_proj.jobs.layout import Block
from magna_proj.jobs.papers import Paper, Section, sections
from magna_proj.jobs.papers.maps import vectors
from magna_proj.jobs.survey import blocks
from magna_proj.jobs.survey.control import AccuracySummary, FitSummary
from magna_proj.messages import Message
from magna_proj.transform.job import Job

_GUIDE = Message(
    "The method is that of IGAC's «Guía metodológica para la obtención de alturas sobre el nivel medio del mar "
    "utilizando el sistema GPS»."
)


class Setting(NamedTuple):
    """What a report says beside the results."""

    files: Sequence[tuple[str, Path | None]]
    warnings: Sequence[str]
    command: str


def _paper(title: str, own: Sequence[Section], setting: Setting) -> Paper:
    last = [sections.files(setting.files), sections.commands([setting.command])]
    return Paper(title, [sections.warnings(setting.warnings), *own, *last])


def _carried(job: Job | None, plane: CRSLike | None) -> list[Section]:
    """Say how the first points came to the plane in which they are compared."""
    if job:
        return [sections.systems([job.source], job.target), sections.method([job])]
    return [sections.systems([], resolve(plane))] if plane else []


def fit_paper(result: FitSummary, plane: CRSLike | None, setting: Setting) -> Paper:
    fit = result.fit
    marked = fit.suspect | ~fit.used
    drawn = [vectors(fit.positions, fit.ids, fit.residuals, marked, Message("Residuals of the fit"))]
    if not fit.affine.local:  # those are the distance between two grids
        drawn.insert(0, vectors(fit.positions, fit.ids, fit.before, marked, Message("Differences before it")))
    own = [Section(Message("Results"), [*blocks.of_fit(result), *drawn, sections.CITED])]
    title = Message("Similarity fit report") if fit.model == "similarity" else Message("Affine refinement report")
    return _paper(title, own + _carried(result.job, plane), setting)


def accuracy_paper(result: AccuracySummary, plane: CRSLike | None, setting: Setting) -> Paper:
    errors = np.array([(point["error_east"], point["error_north"]) for point in result.points])
    names, beyond = [point["id"] for point in result.points], np.hypot(*errors.T) > result.metres["maximum_allowed"]
    cited = Message("The indicators are those of IGAC 2004 Table 7.1."), sections.CITED
    drawn = vectors(result.positions, names, errors, beyond, Message("Map minus GPS"))
    own = [Section(Message("Results"), [*blocks.of_accuracy(result), drawn, *cited])]
    return _paper(Message("Accuracy test report"), own + _carried(result.job, plane), setting)


def levelling_paper(results: list[Block], setting: Setting) -> Paper:
    return _paper(Message("GPS levelling report"), [Section(Message("Results"), [*results, _GUIDE])], setting)
