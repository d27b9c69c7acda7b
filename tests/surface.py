"""The public surface as lines of text: names, arguments, fields, command options and JSON keys.

At a release, ``python tests/surface.py > tests/inputs/released/VERSION/surface.txt`` records it.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import shutil
import tempfile
import typing

import click

import magna_proj as mp
from magna_proj import cli
from magna_proj.storage import DATA

RUNS = [
    "reproject bogota.shp b.gpkg --to ctm12",
    "inspect bogota.shp",
    "transform --from bogota --to ctm12 -74.08 4.6 2600",
    "crs",
    "crs bogota/city-bogota",
    "crs hayford",
    "pipeline --from bogota --to magna --region VIII",
    "export proj",
    "verify",
    "fit control.csv --to magna/city-bogota",
    "accuracy control.csv --scale 2000",
    "level nivelacion.csv n.csv",
    "level plan.csv --plan",
    "epoch gnss.csv e.csv --crs magna/xyz --from-epoch 2004.3 --to-epoch 1995.4",
    "ground poligonal.csv t.csv --crs wgs84/utm-18s --base A",
    "ground parcel.csv p.csv --crs ctm12 --area",
]
TABLES = {
    "plan.csv": "id,lon,lat,h_levelled\nA,-74,4,100\nB,-74.01,4,\nC,-74.02,4,120\n",
    "parcel.csv": "east,north,h\n5000000,2000000,0\n5000100,2000000,0\n5000100,2000100,0\n",
}


def arguments(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            hint = typing.get_type_hints(function).get(each.name)
            for keywords in typing.get_args(hint):
                yield from (f"{name}({key}=)" for key in keywords.__annotations__)
        elif each.name != "self" and each.kind is not each.VAR_POSITIONAL:
            yield f"{name}({each.name}=)"
            if each.kind is not each.KEYWORD_ONLY:
                yield f"{name}({each.name}) is argument {position}"
            if each.default is not each.empty:
                yield f"{name}({each.name}) defaults to {each.default!r}"


def required(function):
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.default is each.empty and "VAR" not in each.kind.name]


def ours(hint):
    """Our classes that a type hint mentions."""
    if inspect.isclass(hint) and hint.__module__.startswith("magna_proj"):
        yield hint
    for each in typing.get_args(hint):
        yield from ours(each)


def members(name, kind):
    """What an object of a public or returned class offers."""
    if dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"):
        for field, hint in typing.get_type_hints(kind).items():
            yield f"{name}.{field}"
            for inner in ours(hint):
                yield from members(f"{name}.{field}", inner)
    for member in vars(kind):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(kind, member)):
                yield from arguments(f"{name}.{member}", method)


def python_lines():
    for name in mp.__all__:
        value = getattr(mp, name)
        yield name
        if inspect.isclass(value):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
            yield from members(name, value)
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
            yield from arguments(name, value)
            yield f"{name} requires {', '.join(required(value))}".strip()
        if inspect.isfunction(value):
            for kind in ours(typing.get_type_hints(value)["return"]):
                yield from members(f"{name}()", kind)


def command_lines():
    context = click.Context(cli.magna)
    commands = {f"magna {name}": cli.magna.get_command(context, name) for name in cli.COMMANDS}
    for name, command in {"magna": cli.magna, **commands}.items():
        yield name
        positional = [each for each in command.params if isinstance(each, click.Argument)]
        yield from (f"{name} takes argument {number}" for number, _ in enumerate(positional, 1))
        for option in (each for each in command.params if isinstance(each, click.Option)):
            for flag in option.opts:
                yield f"{name} {flag} takes {0 if option.is_flag else option.nargs}"
                yield from (f"{name} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
                if not option.required:
                    yield f"{name} {flag} is optional"
                if option.multiple:
                    yield f"{name} {flag} repeats"


def keys(value, path):
    if isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            yield from keys(each, f"{path}.{key}")
    elif isinstance(value, list):
        for each in value:
            yield from keys(each, f"{path}[]")


def json_lines():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(DATA / "samples", folder, dirs_exist_ok=True)
        for name, text in TABLES.items():
            with open(name, "w") as file:  # noqa: PTH123
                file.write(text)
        for run in RUNS:
            with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
                cli.main([*shlex.split(run), "--json"])
            yield from keys(json.loads(printed.getvalue()), f"magna {run} --json: ")


def surface():
    return {*python_lines(), *command_lines(), *json_lines()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
