from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.cli.reproject import print_report
from magna_proj.jobs.inspect import inspect
from magna_proj.jobs.points import known_point


@click.command("inspect")
@click.argument("path", type=options.PATH)
@options.source()
@options.transformer("borders")
@click.option("--near", metavar="TOWN", help="Keep the CRS that put the data by this town: a name or DIVIPOLA code.")
@click.option(
    "--known",
    nargs=4,
    multiple=True,
    metavar="EAST NORTH LON LAT",
    callback=lambda _context, _option, points: [known_point(point) for point in points],
    help="A point of the file and its GPS position, to rank the CRS by (repeatable).",
)
@options.gathered("files", "layer x y z sheet encoding decimal hemisphere crs_column")
@options.plot
@options.overwrite
@options.as_json
def command(path: Path, files: dict[str, Any], keywords: dict[str, Any], as_json: bool, **given: Any) -> None:
    """Describe a file or a folder: CRS, place, regions and problems; or find the CRS that it lacks.

    \b
    Example:
      magna inspect bogota.shp --plot regions.png
    """
    with output.progress_bar(in_log=not as_json) as progress:
        report = inspect(path, progress=progress, **given, **keywords, **files)
    print_report(report, as_json=as_json)
