"""The ``magna`` command. Each subcommand parses, calls the library and prints."""

import importlib
import io
import os
import signal
import sys
import warnings
from typing import NoReturn

import click

from magna_proj.cli import output, speech
from magna_proj.errors import Listener, MagnaError, UsageError
from magna_proj.messages import Message, said
from magna_proj.messages.language import LANGUAGES
from magna_proj.version import versions

COMMANDS = [
    "reproject",
    "transform",
    "point",
    "parcel",
    "crs",
    "inspect",
    "pipeline",
    "export",
    "verify",
    "fit",
    "accuracy",
    "level",
    "epoch",
    "ground",
    "models",
    "app",
]


class _Commands(click.Group):
    """Only the module of the command that runs is imported, so that one point does not wait for GDAL."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)  # for a report, which gives the command that repeats it
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return speech.translate_help(importlib.import_module(f"{__name__}.{cmd_name}").command)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Each summary is wrapped, where click would cut it."""
        helps = {name: getattr(self.get_command(ctx, name), "help", "") for name in COMMANDS}
        with formatter.section(said(Message("Commands"))):
            formatter.write_dl([(name, text.strip().splitlines()[0]) for name, text in helps.items()])


def _version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        output.echo("\n".join(f"{name} {number}" for name, number in versions().items()))
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": speech.HELP_OPTIONS, "max_content_width": 100})
@click.option("--lang", type=click.Choice(LANGUAGES), expose_value=False, help="The language; or set MAGNA_LANG.")
@click.option("--version", is_flag=True, is_eager=True, expose_value=False, callback=_version, help="Show versions.")
def magna() -> None:
    """Colombian coordinates between datums and projections, with IGAC's own numbers.

    \b
    Example:
      magna reproject bogota.shp bogota.gpkg --to origen-nacional
    """


def main(arguments: list[str] | None = None) -> NoReturn:
    """Exit status: 0 done, 1 bad data or a failed check, 2 bad usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Leave through the same clean-up as Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        language, arguments = speech.choose_language(sys.argv[1:] if arguments is None else arguments)
    except UsageError as error:
        sys.exit(_fail(str(error), 2))
    with speech.everything_in(language):
        sys.exit(_run(arguments))


def _run(arguments: list[str]) -> int:
    speech.translate_help(magna)
    try:
        with Listener(output.show_warning) as listener, warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: listener.hear(str(message))  # those of libraries
            return magna.main(arguments, "magna", standalone_mode=False, obj=listener) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "magna"
        return _fail(Message("{error} (see '{command} --help')", error=error.format_message(), command=command), 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (MagnaError, OSError) as error:
        return _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except (click.Abort, KeyboardInterrupt):
        return _fail(Message("interrupted; no unfinished file is left"), 130)
    except Exception as error:  # a library's own failure on a file that nobody foresaw
        if os.environ.get("MAGNA_PROJ_TRACEBACK"):
            raise
        name = type(error).__name__
        return _fail(
            Message("unexpected {name}: {error} (set MAGNA_PROJ_TRACEBACK=1 to see where)", name=name, error=error), 1
        )


def _fail(message: str, status: int) -> int:
    output.say(Message("Error: {message}", message=" ".join(said(message).split())))
    return status
