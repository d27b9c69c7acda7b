from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.cli.reproject import print_report
from magna_proj.jobs.inspect import inspect


@click.command("inspect")
@click.argument("path", type=options.PATH)
@options.source()
@options.transformer("borders")
@options.layer
@options.gathered("table", "x y z sheet encoding decimal hemisphere")
@options.plot
@options.overwrite
@options.as_json
def command(path: Path, table: dict[str, Any], keywords: dict[str, Any], as_json: bool, **given: Any) -> None:
    """Describe a file, or take the inventory of a folder: CRS, features, regions, seams and problems.

    \b
    Example:
      magna inspect bogota.shp --plot regions.png
    """
    with output.progress_bar() as progress:
        report = inspect(path, progress=progress, **given, **keywords, **table)
    print_report(report, as_json=as_json)
