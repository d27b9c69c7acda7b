from typing import Any

import click

from magna_proj.catalog import listing
from magna_proj.cli import options, output
from magna_proj.messages import Message, labelled, language, said

_TITLES = {
    "name": Message("name"),
    "title": Message("title"),
    "code": Message("code"),
    "datum": Message("datum"),
    "ellipsoid": Message("ellipsoid"),
    "semimajor_axis": Message("semimajor axis"),
    "inverse_flattening": Message("inverse flattening"),
    "area": Message("area"),
    "axes": Message("axes"),
    "projection": Message("projection"),
    "origin": Message("origin"),
    "false_origin": Message("false origin"),
    "false_east": Message("false east"),
    "false_north": Message("false north"),
    "height": Message("height"),
    "plane_height": Message("plane height"),
    "source": Message("source"),
    "evidence": Message("evidence"),
    "doubt": Message("doubt"),
    "also": Message("also"),
}
"""By the keys of what is found. The rest, such as DIVIPOLA, are the same in every language."""


@click.command("crs")
@click.argument("query", metavar="[QUERY]...", nargs=-1)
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
    answer = listing.look_up(text)
    if as_json:
        output.print_json(answer)
    elif isinstance(answer, dict):
        for key, value in _in_order(answer).items():
            output.echo(labelled(said(_TITLES[key]).capitalize(), value, 19))
    else:
        answer = list(map(_in_order, answer))
        for columns in dict.fromkeys(tuple(row) for row in answer):
            rows: list[Any] = [[_text(value) for value in row.values()] for row in answer if tuple(row) == columns]
            output.print_table([_TITLES.get(key, key) for key in columns], rows)
        if not text:
            output.echo(
                Message("Each municipality's planes are there too: try 'magna crs chía', or a department or a code.")
            )


def _in_order(facts: dict[str, Any]) -> dict[str, Any]:
    """Where the title is in IGAC's words, it comes before the name."""
    return {"title": facts["title"]} | facts if language.catalogue() and "title" in facts else facts


def _text(value: object) -> str:
    return f"{value:.13g}" if isinstance(value, float) else str(value or "")
