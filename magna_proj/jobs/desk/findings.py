"""A file's report, sorted by how much a person needs to see each part."""

from dataclasses import replace
from typing import NamedTuple

from magna_proj.jobs import summary
from magna_proj.jobs.desk.preview import asks_for_crs
from magna_proj.jobs.report import Report
from magna_proj.messages import Message


class Findings(NamedTuple):
    notices: list[str]
    """Problems, warnings and losses."""
    facts: list[summary.Line]
    details: list[summary.Line]


def findings(report: Report) -> Findings:
    """The page asks for a missing CRS itself, so that and its candidates are left out."""
    layers = [
        replace(layer, candidates=[], problems=[problem for problem in layer.problems if not asks_for_crs(problem)])
        for layer in report.layers
    ]
    notices: list[str] = [summary.not_carried(loss) for file in report.files for loss in file.losses]
    notices += summary.condensed(
        ((layer.name, said) for layer in layers for said in (*layer.problems, *layer.warnings)), among=len(layers)
    )
    facts: list[summary.Line] = []
    details: list[summary.Line] = []
    for label, text in summary.shared_lines([replace(layer, problems=[]) for layer in layers]):
        if label in summary.ACTIONS:
            notices.append(Message("{label}: {text}", label=label, text=text))
        elif label in summary.HEADLINES:
            facts.append((label, text))
        else:
            details.append((label, text))
    return Findings(notices, facts, details)
