from typing import Any

from magna_proj.catalog.angles import format_angle
from magna_proj.catalog.gateway import resolve
from magna_proj.cli import options, output
from magna_proj.errors import UsageError
from magna_proj.jobs import datasheet
from magna_proj.jobs.points import read_point
from magna_proj.messages import Message, joined, labelled


@options.taking_a_point("point", "X Y [Z]")
@options.source(required=True)
@options.transformer("method region borders height")
@options.as_json
def command(point: tuple[str, ...], source: str, keywords: Any, as_json: bool) -> None:
    """One point in every system, with its place, factors, undulation and velocity.

    Z is the ellipsoidal height. Convergence is positive where grid north is east of true north.

    \b
    Example:
      magna point --from wgs84 -74.08 4.64 2576
    """
    if len(point) not in (2, 3):
        raise UsageError("give a point as X Y or X Y Z")
    sheet = datasheet.point(*read_point(point, resolve(source).kind), source=source, **keywords)
    if as_json:
        output.print_json(sheet.to_dict())
        return
    for label, text in datasheet.facts(sheet):
        output.echo(labelled(label, text))
    angles = [
        [position.crs, *datasheet.texts(position), *position.dms.values()]
        for position in sheet.positions
        if position.dms
    ]
    planes = [
        [
            position.crs,
            *position.coordinates.values(),
            f"{position.scale:.9f}",
            f"{position.combined:.9f}",
            format_angle(turn, None),
        ]
        for position in sheet.positions
        if (turn := position.convergence) is not None
    ]
    output.echo()
    output.print_table([Message("system"), Message("longitude"), Message("latitude"), "", ""], angles)
    output.echo()
    factors = Message("scale"), Message("combined"), Message("convergence")
    output.print_table([Message("system"), Message("east"), Message("north"), *factors], planes, 3)
    for position in sheet.positions:
        if not position.dms and position.convergence is None:
            pairs = zip(position.coordinates, datasheet.texts(position), strict=True)
            output.echo("\n" + joined("  ", [position.crs, *map(" ".join, pairs)]))
