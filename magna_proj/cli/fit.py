import math
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.errors import warn
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.survey.control import fit_control, read_control
from magna_proj.storage import refuse_existing, refuse_same
from magna_proj.survey.affine_fit import AffineFit


@click.command("fit")
@click.argument("path", metavar="CONTROL", type=options.PATH)
@options.source()
@options.target(required=False)
@options.transformer("method region height")
@options.exclude
@click.option("--output", "saved", type=options.PATH, metavar="FILE", help="Save the fit, for --affine.")
@options.plot
@options.table("column")
@options.overwrite
@options.as_json
def command(
    path: Path,
    source: str | None,
    target: str | None,
    keywords: Any,
    exclude: tuple[str, ...],
    saved: Path | None,
    plot: Path | None,
    table: TableOptions,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Fit IGAC's local affine refinement to control points.

    CONTROL has the columns id, east_from, north_from, east_to, north_to. With --from, the "from" points first
    take the regional transformation. --to names the plane, so that the fit cannot be used on another.

    \b
    Example:
      magna fit control.csv --to magna/city-bogota --output fit.json --plot fit.png
    """
    control = read_control(path, table, source, target, keywords)
    if saved:
        refuse_same(path, saved)
        refuse_existing(saved, overwrite=overwrite)
    fit = fit_control(control, exclude, plot, overwrite=overwrite)
    if saved:
        fit.affine.to_file(saved, overwrite=overwrite)
        warn(["the saved fit names no CRS, so it cannot be checked when it is used: give --to"] * (target is None))
    if as_json:
        output.print_json(_as_dict(fit) | {"columns": control.columns})
    else:
        output.print_columns(control.columns)
        _print(fit)


def _points(fit: AffineFit) -> list[dict[str, Any]]:
    return [
        {
            "id": name,
            "before": math.hypot(*fit.before[row]),
            "residual_east": fit.residuals[row, 0],
            "residual_north": fit.residuals[row, 1],
            "residual": math.hypot(*fit.residuals[row]),
            "left_out": math.hypot(*fit.left_out[row]),
            "status": "suspect" if fit.suspect[row] else "used" if fit.used[row] else "excluded",
        }
        for row, name in enumerate(fit.ids)
    ]


def _as_dict(fit: AffineFit) -> dict[str, Any]:
    figures = ["k", "l", "alpha", "beta", "standard_errors", "sigma", "rms_before", "rms_after", "rms_left_out"]
    return vars(fit.affine) | {name: getattr(fit, name) for name in figures} | {"points": _points(fit)}


def _print(fit: AffineFit) -> None:
    click.echo("E = a E' + b N' + c,  N = -d E' + e N' + f   (IGAC 2004 eq. 6.5)")
    for name, error in fit.standard_errors.items():
        click.echo(f"  {name} = {getattr(fit.affine, name):< 22.15g}" + f"+/- {error:.2g}" * math.isfinite(error))
    alpha, beta = (math.degrees(angle) * 3600 for angle in (fit.alpha, fit.beta))
    click.echo(f'Scales k {fit.k:.9f}, l {fit.l:.9f}; rotations alpha {alpha:.3f}", beta {beta:.3f}"\n')
    points = _points(fit)
    output.print_table([key.replace("_", " ") for key in points[0]], [list(each.values()) for each in points], 3)
    before, after, left_out = (output.number(each, 3) for each in (fit.rms_before, fit.rms_after, fit.rms_left_out))
    click.echo(f"\nRMS in metres: {before} before, {after} after, {left_out} with each point left out in turn")
