from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.formats.options import FileOptions
from magna_proj.jobs.survey.epochs import describe_move, move_file


@click.command("epoch")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="OUT", type=options.PATH)
@options.crs(required=False)
@options.target(required=False)
@click.option("--from-epoch", metavar="EPOCH", help="A decimal year, or a date: ISO or day first.")
@click.option("--to-epoch", metavar="EPOCH", help="The epoch of the result.")
@click.option("--from-frame", metavar="FRAME", help="Such as ITRF2020 or G2139; magna and magna2018 set the epoch too.")
@click.option("--to-frame", metavar="FRAME", help="The frame of the result.")
@click.option("--velocities", type=options.PATH, metavar="MODEL", help="A VEMOS grid's file, or its name.")
@click.option("--station", metavar="CODE", help="Give every point the velocity of this station of --sinex.")
@click.option("--sinex", type=options.PATH, metavar="FILE", help="A SINEX solution, gzipped or not.")
@options.SINGLE["geoid"]
@click.option("--z-to", type=click.Choice(["sea-level"]), hidden=True, expose_value=False)
@options.files("layer x y z column dms names")
@options.as_json
def command(path: Path, destination: Path, files: FileOptions, as_json: bool, **given: Any) -> None:
    """Move a table's points, or layers, to another epoch and reference frame.

    Velocities, in m/year, come from the columns vx, vy, vz or vn, ve, from --velocities, from --station, or else
    from the model that 'magna models' has stored. Without --from-epoch, each row's date is read from a column.
    With --geoid, ellipsoidal heights become heights above sea level.

    \b
    Example:
      magna epoch gnss.csv magna.csv --crs magna/xyz --from-epoch 2004-04-20 --to-epoch 1995.4
    """
    with output.progress_bar(in_log=not as_json):
        moved = move_file(path, destination, files, **given)
    if as_json:
        output.print_json(moved)
        return
    for line in describe_move(moved):
        output.echo(line)
