from typing import Any

import click

from magna_proj.catalog import listing
from magna_proj.cli import options, output
from magna_proj.language import tr, translated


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
        output.echo(listing.definition(text, form))
        return
    found = listing.look_up(text)
    if as_json:
        output.print_json(found)
    elif isinstance(found, dict):
        for key, value in found.items():
            output.echo(
                tr("{label:<19} {value}", label=translated(key.replace("_", " ")).capitalize() + ":", value=value)
            )
    else:
        for columns in dict.fromkeys(tuple(row) for row in found):
            rows: list[Any] = [[_text(value) for value in row.values()] for row in found if tuple(row) == columns]
            output.print_table([column.replace("_", " ") for column in columns], rows)
        if not text:
            output.echo(
                tr("Each municipality's planes are there too: try 'magna crs chía', or a department or a code.")
            )


def _text(value: object) -> str:
    return f"{value:.13g}" if isinstance(value, float) else str(value or "")
