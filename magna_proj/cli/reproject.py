from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import RESAMPLINGS
from magna_proj.jobs.report import Report
from magna_proj.jobs.reproject import reproject
from magna_proj.jobs.summary import outcomes
from magna_proj.messages import Message


@click.command("reproject")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="OUT", type=options.PATH)
@options.target()
@options.source()
@click.option("--default-from", "default_source", metavar="CRS", help="The CRS of only those files that declare none.")
@options.transformer()
@options.gathered("files", "layer x y z sheet encoding decimal hemisphere skip_bad_rows dms names crs_column")
@click.option("--resampling", type=click.Choice(RESAMPLINGS), default="nearest", help="For rasters [nearest].")
@click.option("--resolution", type=float, metavar="SIZE", help="A raster's new pixel size, in the units of --to.")
@options.report
@options.overwrite
@options.as_json
def command(
    path: Path,
    destination: Path,
    as_json: bool,
    keywords: dict[str, Any],
    files: dict[str, Any],
    **given: Any,
) -> int:
    """Reproject vector layers, a table, a raster, or a folder of them.

    The extension of OUT sets its format. --from overrides the CRS that a file declares.

    \b
    Examples:
      magna reproject bogota.shp bogota.gpkg --to origen-nacional
      magna reproject puntos.csv puntos.xlsx --from bogota/city-bogota --to origen-nacional
    """
    with output.progress_bar(in_log=not as_json) as progress:
        report = reproject(path, destination, progress=progress, **given, **keywords, **files)
    print_report(report, as_json=as_json)
    return 1 if report.failed else 0


def print_report(report: Report, *, as_json: bool) -> None:
    if as_json:
        output.print_json(report.to_dict())
        return
    output.echo(str(report))
    if report.folder:
        output.echo()
        header = [Message("file"), Message("outcome"), Message("detail")]
        output.print_table(header, outcomes(report.files, report.folder))
