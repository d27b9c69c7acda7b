from pathlib import Path
from typing import Any

import click
import numpy as np

from magna_proj.cli import options, output
from magna_proj.errors import UsageError, warn
from magna_proj.formats.table.options import TableOptions
from magna_proj.jobs.survey.epochs import move_table, read_velocities, station_velocity
from magna_proj.remarks import Remark
from magna_proj.survey.velocities import Velocity, VelocityGrid


@click.command("epoch")
@click.argument("path", metavar="IN", type=options.PATH)
@click.argument("destination", metavar="OUT", type=options.PATH)
@options.crs()
@options.target(required=False)
@click.option("--from-epoch", metavar="EPOCH", help="A decimal year, or a date: ISO or day first.")
@click.option("--to-epoch", metavar="EPOCH", help="The epoch of the result.")
@click.option("--from-frame", metavar="FRAME", help="Such as ITRF2020 or G2139; magna and magna2018 set the epoch too.")
@click.option("--to-frame", metavar="FRAME", help="The frame of the result.")
@click.option("--velocities", type=options.PATH, metavar="FILE", help="A SIRGAS VEMOS velocity grid.")
@click.option("--station", metavar="CODE", help="Give every point the velocity of this station of --sinex.")
@click.option("--sinex", type=options.PATH, metavar="FILE", help="A SINEX solution, gzipped or not.")
@options.table("x y z column dms")
@options.overwrite
@options.as_json
def command(
    path: Path,
    destination: Path,
    velocities: Path | None,
    station: str | None,
    sinex: Path | None,
    table: TableOptions,
    as_json: bool,
    **given: Any,
) -> None:
    """Move points to another epoch and reference frame.

    Velocities, in m/year, come from the columns vx, vy, vz or vn, ve, or from --velocities, or from --station.

    \b
    Example:
      magna epoch gnss.csv magna.csv --crs magna/xyz --from-epoch 2004-04-20 --to-epoch 1995.4
    """
    if bool(station) != bool(sinex) or (station and velocities):
        raise UsageError("--station and --sinex go together, and not with --velocities")
    velocity: Velocity | VelocityGrid | None = read_velocities(velocities) if velocities else None
    origin = f"the grid {velocities.name}" if velocities else "the table"
    if station and sinex:
        velocity, origin = station_velocity(sinex, station, given["from_epoch"], given["from_frame"])
    moved, columns = move_table(path, destination, table, velocity=velocity, **given)
    warn([Remark("earthquakes")] * (moved.from_epoch != moved.to_epoch))
    known = moved.displacement[np.isfinite(moved.displacement[:, 0])]
    mean = dict(zip(("east", "north", "up"), (known.sum(axis=0) / max(len(known), 1)).tolist(), strict=True))
    if as_json:
        epochs = {"from_epoch": moved.from_epoch, "to_epoch": moved.to_epoch, "steps": moved.steps}
        output.print_json(
            epochs | {"points": len(known), "velocities": origin, "mean_displacement": mean, "columns": columns}
        )
        return
    output.print_columns(columns)
    click.echo(f"Velocities: from {origin}" if moved.from_epoch != moved.to_epoch else "The epoch does not change.")
    click.echo("".join(f"Step: {step}\n" for step in moved.steps), nl=False)
    click.echo(
        f"{len(known):,} points moved, on average " + ", ".join(f"{v:+z.4f} m {axis}" for axis, v in mean.items())
    )
