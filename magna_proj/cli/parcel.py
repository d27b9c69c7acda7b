from pathlib import Path
from typing import Any

import click

from magna_proj.catalog.zones import NATIONAL
from magna_proj.cli import options, output
from magna_proj.jobs.parcels import parcel
from magna_proj.survey.boundaries import TOLERANCE


@click.command("parcel")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="OUT", type=options.PATH)
@click.option("--to", "target", metavar="CRS", default=NATIONAL, help="The plane of the schedule [origen-nacional].")
@options.source()
@click.option("--id", metavar="FIELD", help="The field or column that names each parcel.")
@click.option(
    "--tolerance",
    type=lambda text: float(str(text).replace(",", ".")),
    default=TOLERANCE,
    metavar="METRES",
    help="Two boundaries this near are one [0.05].",
)
@options.transformer("method region borders height affine")
@options.gathered("files", "layer x y z sheet encoding decimal hemisphere crs_column skip_bad_rows")
@options.overwrite
@options.as_json
def command(path: Path, destination: Path, as_json: bool, keywords: Any, files: Any, **given: Any) -> None:
    """The coordinate schedule of each parcel: corners, sides, neighbours and areas.

    IN has polygons, closed lines, or a row for each corner. OUT is .csv, .xlsx, or .html for a sheet to print with a
    sketch and a draft of the boundary description. With --height, the areas on the ground are given too.

    \b
    Example:
      magna parcel predios.geojson linderos.html --id codigo --height 2580
    """
    with output.progress_bar(in_log=not as_json) as progress:
        schedule = parcel(path, destination, progress=progress, **given, **keywords, **files)
    if as_json:
        output.print_json(schedule.to_dict())
    else:
        output.print_blocks([str(schedule.report), "", *schedule.blocks()])
