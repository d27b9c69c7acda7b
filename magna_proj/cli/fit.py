from functools import partial
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.files import check_report
from magna_proj.jobs.papers import survey, write_report
from magna_proj.jobs.papers.sections import READ, WRITTEN
from magna_proj.jobs.survey import blocks
from magna_proj.jobs.survey.control import fit_table
from magna_proj.survey.affine_fit import MODELS


@click.command("fit")
@click.argument("path", metavar="CONTROL", type=options.PATH)
@options.source()
@options.target(required=False)
@options.transformer("method region borders height")
@click.option("--model", type=click.Choice(MODELS), default="affine", help="Six parameters, or four [affine].")
@options.exclude
@click.option("--output", "saved", type=options.PATH, metavar="FILE", help="Save the fit, for --affine.")
@options.plot
@options.files("z column")
@options.report
@options.as_json
def command(path: Path, files: FileOptions, keywords: Any, report: Path | None, as_json: bool, **given: Any) -> None:
    """Fit IGAC's local affine refinement, or a site calibration, to control points.

    CONTROL has the columns id, east_from, north_from, east_to, north_to. With --from, the "from" points first
    take the regional transformation. --to names the plane, so that the fit cannot be used on another. The "to" points
    may be longitude and latitude. A similarity needs only two points, which may be on a site's own grid.

    \b
    Example:
      magna fit control.csv --to magna/city-bogota --output fit.json --plot fit.png
    """
    if report:
        check_report(report, [path], [given["saved"], given["plot"]], overwrite=files.overwrite)
    result = fit_table(path, files, keywords, **given)
    if report:
        setting = survey.Setting([(READ, path), (WRITTEN, given["saved"])], output.heard(), output.typed())
        paper = partial(survey.fit_paper, result, given["target"], setting)
        write_report(report, paper, result.to_dict(), setting.warnings, overwrite=files.overwrite)
    output.deliver(result.to_dict(), blocks.of_fit(result), as_json=as_json)
