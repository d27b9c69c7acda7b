from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.errors import UsageError
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.survey.levelling import level_table, plan_table, read_baselines
from magna_proj.survey.levelling import RATED_ACCURACY, Levelling


@click.command("level")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="[OUT]", type=options.PATH, required=False)
@click.option("--profile", is_flag=True, help="The rows follow a line, from benchmark to benchmark.")
@click.option("--baselines", "network", type=options.PATH, metavar="FILE", help="Observed pairs: from, to, weight.")
@options.SINGLE["geoid"]
@options.crs(required=False)
@options.exclude
@click.option("--plan", is_flag=True, help="Only print the tracking time of each baseline.")
@options.table("x y column")
@options.overwrite
@options.as_json
def command(
    path: Path,
    destination: Path | None,
    profile: bool,
    network: Path | None,
    geoid: Path | None,
    crs: str | None,
    exclude: tuple[str, ...],
    plan: bool,
    table: TableOptions,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Heights above sea level from GPS heights, a geoid and levelled benchmarks.

    IN has the columns id, h_ellipsoidal, undulation, h_levelled; rows with a levelled height are benchmarks. With
    --geoid, coordinates take the place of the undulation. By default each new point is tied to every benchmark.

    \b
    Example:
      magna level nivelacion.csv alturas.csv
    """
    baselines = read_baselines(network, table) if network else None
    if plan:
        lines = plan_table(path, table, crs=crs, profile=profile, baselines=baselines)
        if as_json:
            output.print_json({"baselines": lines})
        else:
            header = ["from", "to", "km", "minutes", "with excellent geometry"]
            output.print_table(header, [list(line.values()) for line in lines], 1)
        return
    if destination is None:
        raise UsageError("give OUT, the table to write, or --plan")
    result, columns = level_table(
        path, destination, table, crs=crs, geoid=geoid, overwrite=overwrite,
        profile=profile, baselines=baselines, exclude=exclude,
    )  # fmt: skip
    _print(result, columns, as_json=as_json)


def _print(result: Levelling, columns: dict[str, str], *, as_json: bool) -> None:
    roles = [
        "suspect" if n in result.suspects else "benchmark" if b else "new"
        for n, b in zip(result.ids, result.benchmark, strict=True)
    ]
    points = list(zip(result.ids, roles, result.heights.tolist(), result.deviations.tolist(), strict=True))
    tables: dict[str, tuple[tuple[str, ...], Sequence[Any]]] = {
        "points": (("id", "role", "height", "sigma"), points),
        "residuals": (("from", "to", "residual"), result.residuals),
        "misclosures": (("from", "to", "misclosure"), result.misclosures),
    }
    if as_json:
        listed = {name: [dict(zip(keys, row, strict=True)) for row in rows] for name, (keys, rows) in tables.items()}
        figures = {"case": result.case, "sigma": result.sigma, "rated_accuracy": RATED_ACCURACY, "columns": columns}
        output.print_json(figures | listed | {"suspects": result.suspects})
        return
    output.print_columns(columns)
    for keys, rows in tables.values():
        click.echo()
        output.print_table(keys, rows)
    click.echo(f"\nCase: {result.case}. Standard deviation of one line: {output.number(result.sigma)} m.")
    click.echo(f"IGAC rates heights from this method at about {RATED_ACCURACY} m.")
