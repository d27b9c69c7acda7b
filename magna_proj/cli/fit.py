import math
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.survey.control import FitSummary, fit_table
from magna_proj.messages import Message
from magna_proj.survey.affine_fit import MODELS

_POINTS = {
    "id": "id",
    "before": Message("before"),
    "residual_east": Message("residual east"),
    "residual_north": Message("residual north"),
    "residual": Message("residual"),
    "left_out": Message("left out"),
    "status": Message("status"),
}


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
@options.as_json
def command(path: Path, files: FileOptions, keywords: Any, as_json: bool, **given: Any) -> None:
    """Fit IGAC's local affine refinement, or a site calibration, to control points.

    CONTROL has the columns id, east_from, north_from, east_to, north_to. With --from, the "from" points first
    take the regional transformation. --to names the plane, so that the fit cannot be used on another. The "to" points
    may be longitude and latitude. A similarity needs only two points, which may be on a site's own grid.

    \b
    Example:
      magna fit control.csv --to magna/city-bogota --output fit.json --plot fit.png
    """
    result = fit_table(path, files, keywords, **given)
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print(result)


def _print(result: FitSummary) -> None:
    fit = result.fit
    output.print_columns(result.columns)
    output.print_regions(fit.regions)
    if fit.affine.local:
        output.echo(Message('The "from" points are taken as a local grid: apply the fit with --from local.'))
    output.echo("E = a E' + b N' + c,  N = -d E' + e N' + f   " + Message("(IGAC 2004 eq. 6.5)"))
    for name, error in fit.standard_errors.items():
        spread = f"+/- {error:.2g}" if math.isfinite(error) else ""
        output.echo(f"  {name} = {getattr(fit.affine, name):< 22.15g}{spread}")
    alpha, beta = math.degrees(fit.alpha), math.degrees(fit.beta)
    if fit.model == "similarity":
        output.echo(Message("Scale {k:.9f}; rotation {alpha:.7f}° clockwise", k=fit.k, alpha=alpha))
    else:
        figures = {"k": fit.k, "l": fit.l, "alpha": alpha * 3600, "beta": beta * 3600}
        output.echo(Message('Scales k {k:.9f}, l {l:.9f}; rotations alpha {alpha:.3f}", beta {beta:.3f}"', **figures))
    output.echo()
    output.print_records(_POINTS, result.points, 3)
    rms = {name: output.number(getattr(fit, f"rms_{name}"), 3) for name in ("before", "after", "left_out")}
    output.echo()
    output.echo(
        Message("RMS in metres: {before} before, {after} after, {left_out} with each point left out in turn", **rms)
    )
