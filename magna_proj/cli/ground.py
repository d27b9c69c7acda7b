from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.layout import columns_line
from magna_proj.jobs.survey.ground import GroundOptions, ground_file
from magna_proj.messages import Message, counted
from magna_proj.survey.ground import RADII


@click.command("ground")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="OUT", type=options.PATH)
@options.crs(required=False)
@click.option("--to", "target", metavar="CRS", help="The plane to measure on [that of the input, or Origen Nacional].")
@options.SINGLE["height"]
@click.option("--base", metavar="ID", help="Also give topographic coordinates about this point, and each line from it.")
@click.option(
    "--base-coordinates", type=options.metres, nargs=2, metavar="EAST NORTH", help="The base's ground coordinates."
)
@click.option("--inverse", is_flag=True, help="From ground_east and ground_north back to the grid.")
@click.option("--radius", type=click.Choice(RADII), default="meridian", help="Of the Earth, for heights [meridian].")
@click.option("--area", is_flag=True, help="The rows are a parcel's corners: give its areas.")
@options.files("layer x y z column dms")
@options.as_json
def command(
    path: Path,
    destination: Path,
    files: FileOptions,
    source: str | None,
    target: str | None,
    as_json: bool,
    **asked: Any,
) -> None:
    """Scale factors and convergence, and topographic coordinates on the ground.

    IN has the columns id, east, north, h, or longitude and latitude. Convergence is positive where grid north is
    east of true north. Of a layer, each polygon's area on the grid and on the ground is given.

    \b
    Example:
      magna ground poligonal.csv terreno.csv --crs wgs84/utm-18s --base A
    """
    with output.progress_bar(in_log=not as_json):
        summary = ground_file(path, destination, files, GroundOptions(**asked), source, target)
    if as_json:
        output.print_json(summary)
        return
    output.echo(columns_line(summary["columns"]))
    low, high = summary["combined_factor"]
    points = counted(summary["points"], "point") if "points" in summary else counted(summary["polygons"], "feature")
    if low is None:
        output.echo(points)
    else:
        output.echo(
            points
            + "; "
            + Message("combined factor (grid over ground) from {low:.9f} to {high:.9f}", low=low, high=high)
        )
    output.echo(Message("Plane: {plane}", plane=summary["plane"]))
    output.echo(Message("Appended: {names}", names=", ".join(summary["appended"])))
    if "grid_area" in summary:
        grid, ground = summary["grid_area"], summary["ground_area"]
        output.echo(Message("Area: {grid:.3f} m2 on the grid, {ground:.3f} m2 on the ground", grid=grid, ground=ground))
