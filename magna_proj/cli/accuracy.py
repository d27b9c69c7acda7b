import re
from functools import partial
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.files import check_report
from magna_proj.jobs.papers import survey, write_report
from magna_proj.jobs.papers.sections import READ, USED
from magna_proj.jobs.survey import blocks
from magna_proj.jobs.survey.control import assess_table
from magna_proj.messages import Message, said


def _denominator(text: str) -> int:
    match = re.fullmatch(r"(?:1\s*[:/]\s*)?([1-9]\d*(?:[ .,]\d{3})*)", text.strip())
    if not match:
        raise click.BadParameter(said(Message("write the scale as 2000 or 1:2000")))
    return int(re.sub(r"\D", "", match[1]))


@click.command("accuracy")
@click.argument("path", metavar="CONTROL", type=options.PATH)
@options.source()
@options.target(required=False)
@options.transformer("method region borders height affine")
@click.option("--scale", type=_denominator, metavar="N", help="Also give millimetres on a map of 1:N.")
@options.plot
@options.files("z column")
@options.report
@options.as_json
def command(path: Path, files: FileOptions, keywords: Any, report: Path | None, as_json: bool, **given: Any) -> None:
    """Test map coordinates against GPS, with the indicators of IGAC 2004 Table 7.1.

    CONTROL has the columns id, east_from, north_from (the map), east_to, north_to (GPS).

    \b
    Example:
      magna accuracy control.csv --scale 2000
    """
    if report:
        check_report(report, [path, keywords.get("affine")], [given["plot"]], overwrite=files.overwrite)
    result = assess_table(path, files, keywords, **given)
    if report:
        setting = survey.Setting([(READ, path), (USED, keywords.get("affine"))], output.heard(), output.typed())
        paper = partial(survey.accuracy_paper, result, given["target"], setting)
        write_report(report, paper, result.to_dict(), setting.warnings, overwrite=files.overwrite)
    output.deliver(result.to_dict(), blocks.of_accuracy(result), as_json=as_json)
