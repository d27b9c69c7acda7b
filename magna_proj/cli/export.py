from pathlib import Path
from typing import Any

import click

from magna_proj.cli import options, output
from magna_proj.interop.bundle import environment_lines, export_files
from magna_proj.messages import Message


@click.command("export")
@click.argument("folder", metavar="DIR", type=options.PATH)
@options.transformer("method borders height geoid")
@click.option("--plane", "planes", metavar="CRS", multiple=True, help="Add a plane of your own (repeatable).")
@click.option("--qgis", is_flag=True, help="Also write the QGIS plug-in, magna_qgis.zip.")
@options.overwrite
@options.as_json
def command(folder: Path, keywords: Any, planes: tuple[str, ...], qgis: bool, overwrite: bool, as_json: bool) -> None:
    """Write the national NTv2 grid and a PROJ database, so that other programs give IGAC's numbers.

    \b
    Example:
      magna export proj-colombia
    """
    with output.progress_bar():
        files = [str(path) for path in export_files(folder, planes=planes, qgis=qgis, overwrite=overwrite, **keywords)]
    lines = environment_lines(files[0])
    if as_json:
        output.print_json({"files": files, "environment": lines})
        return
    for path in files:
        output.echo(Message("Wrote {path}", path=path))
    for shell, line in lines.items():
        output.echo(Message("In {shell}:", shell=shell))
        output.echo(line)
    output.echo(Message("The database holds the grid's full path: export again after moving the folder."))
    if qgis:
        output.echo(Message("QGIS needs only the zip: Plugins → Manage and Install Plugins → Install from ZIP."))
