from pathlib import Path

import click

from magna_proj.cli import options, output
from magna_proj.jobs.models import Model, add_model, get_model, list_models
from magna_proj.messages import Message


@click.group("models", invoke_without_command=True)
@options.as_json
@click.pass_context
def command(context: click.Context, as_json: bool) -> None:
    """List the geoids and velocity models on this computer, or add or download one.

    --geoid and --velocities take their names.

    \b
    Example:
      magna models
    """
    if context.invoked_subcommand:
        return
    models = list_models()
    if as_json:
        output.print_json({"models": models})
        return
    kinds = {"geoid": Message("geoid"), "velocities": Message("velocities")}
    rows = [
        (
            model.name,
            kinds[model.kind],
            model.path or Message("not here; published at {address}", address=model.published),
        )
        for model in models
    ]
    output.print_table([Message("name"), Message("kind"), Message("where")], rows)


@command.command("add")
@click.argument("path", metavar="FILE", type=options.PATH)
@options.overwrite
@options.as_json
def add(path: Path, overwrite: bool, as_json: bool) -> None:
    """Keep a copy of a geoid or a VEMOS velocity grid in PROJ's user folder."""
    _print_stored(add_model(path, overwrite=overwrite), as_json=as_json)


@command.command("get")
@click.argument("name")
@options.overwrite
@options.as_json
def get(name: str, overwrite: bool, as_json: bool) -> None:
    """Download the geoid qgeoidcol2023 from the address that 'magna models' lists, check it, and keep it."""
    with output.progress_bar(in_log=not as_json):
        model = get_model(name, overwrite=overwrite)
    _print_stored(model, as_json=as_json)


def _print_stored(model: Model, *, as_json: bool) -> None:
    if as_json:
        output.print_json(model)
    else:
        output.echo(
            Message(
                "Stored as {path}: use it with --{kind} {model}", path=model.path, kind=model.kind, model=model.name
            )
        )
