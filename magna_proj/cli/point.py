from typing import Any

from magna_proj.catalog.gateway import resolve
from magna_proj.cli import options, output
from magna_proj.errors import UsageError
from magna_proj.jobs import datasheet
from magna_proj.jobs.points import read_point


@options.taking_a_point("point", "X Y [Z]")
@options.source(required=True)
@options.transformer("method region borders height")
@options.report
@options.overwrite
@options.as_json
def command(point: tuple[str, ...], source: str, keywords: Any, as_json: bool, **given: Any) -> None:
    """One point in every system, with its place, factors, undulation and velocity.

    Z is the ellipsoidal height. Convergence is positive where grid north is east of true north.

    \b
    Example:
      magna point --from wgs84 -74.08 4.64 2576
    """
    if len(point) not in (2, 3):
        raise UsageError("give a point as X Y or X Y Z")
    x, y, *z = read_point(point, resolve(source).kind)
    sheet = datasheet.point(x, y, z[0] if z else None, source=source, **given, **keywords)
    output.deliver(sheet.to_dict(), datasheet.blocks(sheet), as_json=as_json)
