from pathlib import Path
from typing import Any

import click

from magna_proj.catalog.gateway import resolve
from magna_proj.cli import options, output
from magna_proj.messages import Message
from magna_proj.messages.language import speaking
from magna_proj.transform.transformer import Transformer


@click.command("pipeline")
@options.source(required=True)
@options.target()
@options.transformer("method region borders height affine geoid z_to")
@click.option("--gdal", is_flag=True, help="In the axis order that ogr2ogr -ct and gdalwarp -ct use.")
@click.option("--grid", type=options.PATH, metavar="FILE", help="Use this exported national grid.")
@click.option("--use-z", is_flag=True, help="Shift at each point's Z, not at the height of the city plane.")
@options.as_json
def command(source: str, target: str, keywords: Any, gdal: bool, grid: Path | None, use_z: bool, as_json: bool) -> None:
    """Print the PROJ pipeline of a transformation, for cct, GDAL or PostGIS.

    Without --region, a Datum Bogotá shift runs on the national grid, which serves all regions.

    \b
    Example:
      magna pipeline --from bogota/gk-bogota --to origen-nacional --region VIII
    """
    transformer = Transformer(source, target, **keywords)
    text = transformer.pipeline(use_z=use_z, gdal=gdal, grid=grid)
    if as_json:
        with speaking("en"):
            explanation = transformer.explain()
        output.print_json({"pipeline": text, "explanation": explanation})
        return
    output.echo(text)
    if not gdal and any(resolve(crs).north_first for crs in (source, target)):
        output.say(Message("Note: {note}", note=Message.of("pipeline-east-first")))
