from pathlib import Path

import click

from magna_proj.cli import options, output
from magna_proj.jobs.models import add_model, list_models
from magna_proj.messages import Message


@click.group("models", invoke_without_command=True)
@options.as_json
@click.pass_context
def command(context: click.Context, as_json: bool) -> None:
    """List the geoids and velocity models on this computer, or add one.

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
    model = add_model(path, overwrite=overwrite)
    if as_json:
        output.print_json(model)
    else:
        output.echo(
            Message(
                "Stored as {path}: use it with --{kind} {model}", path=model.path, kind=model.kind, model=model.name
            )
        )
