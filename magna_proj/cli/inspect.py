from pathlib import Path

import click

from magna_proj.catalog.gateway import resolve
from magna_proj.cli import options, output
from magna_proj.cli.reproject import print_report
from magna_proj.formats.archive import is_folder
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.inspect import inspect_with
from magna_proj.jobs.request import Request
from magna_proj.storage import existing


@click.command("inspect")
@click.argument("path", type=options.PATH)
@options.source()
@options.layer
@options.table("x y z")
@options.plot
@options.overwrite
@options.as_json
def command(
    path: Path,
    source: str | None,
    layer: str | None,
    table: TableOptions,
    plot: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Describe a file, or take the inventory of a folder: CRS, features, regions, seams and problems.

    \b
    Example:
      magna inspect bogota.shp --plot regions.png
    """
    with output.progress_bar() as progress:
        request = Request(
            target=resolve("wgs84"),
            source=resolve(source) if source else None,
            layer=layer,
            table=table,
            overwrite=overwrite,
            progress=progress or Request.progress,
        )
        report = inspect_with(existing(path), request, plot)
    print_report(report, as_json=as_json, folder=path if is_folder(path) else None)
