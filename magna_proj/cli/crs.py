from typing import Any

import click

from magna_proj.catalog import listing
from magna_proj.cli import options, output


@click.command("crs")
@click.argument("query", nargs=-1)
@click.option("--format", "form", type=click.Choice(listing.FORMS, case_sensitive=False), help="Print its definition.")
@options.as_json
def command(query: tuple[str, ...], form: str | None, as_json: bool) -> None:
    """List the named CRS, search them and the world's datums and ellipsoids, or describe one CRS.

    \b
    Wherever a CRS is asked for, you can spell out a plane of your own:
      DATUM/city:lat=...,lon=...,north=...,east=...,height=...[,name=...]
      DATUM/gk:lat=...,lon=...[,north=...,east=...,scale=...,name=...]

    \b
    Examples:
      magna crs chía
      magna crs origen-nacional --format esri
      magna crs "bogota/city:lat=4d41mN,lon=74d09mW,north=109320.965,east=92334.879,height=2550"
    """
    text = " ".join(query)
    if form:
        click.echo(listing.definition(text, form))
        return
    found = listing.look_up(text)
    if as_json:
        output.print_json(found)
    elif isinstance(found, dict):
        for key, value in found.items():
            click.echo(f"{key.replace('_', ' ').capitalize() + ':':<20}{value}")
    else:
        for columns in dict.fromkeys(tuple(row) for row in found):
            rows: list[Any] = [[_text(value) for value in row.values()] for row in found if tuple(row) == columns]
            output.print_table([column.replace("_", " ") for column in columns], rows)
        if not text:
            click.echo("Each municipality's planes are there too: try 'magna crs chía', or a department or a code.")


def _text(value: object) -> str:
    return f"{value:.13g}" if isinstance(value, float) else str(value or "")
