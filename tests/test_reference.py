"""``help()`` of each public name gives its arguments, the fields of its result and an example."""

import dataclasses
import inspect
import re
import typing

import pytest

import magna_proj as mp

NAMES = sorted(set(mp.__all__) - {"__version__"})
PUBLIC_CLASSES = {getattr(mp, name) for name in NAMES if inspect.isclass(getattr(mp, name))}
STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def public_members(owner):
    return {name: getattr(owner, name) for name in vars(owner) if not name.startswith("_")}


def cases(is_wanted):
    """The public names, and the members of the public classes, that are of the wanted kind."""
    for name in NAMES:
        value = getattr(mp, name)
        members = public_members(value) if inspect.isclass(value) else {}
        labelled = {name: value} | {f"{name}.{member}": inner for member, inner in members.items()}
        yield from (pytest.param(inner, id=label) for label, inner in labelled.items() if is_wanted(inner))


each_callable = pytest.mark.parametrize("value", list(cases(callable)))
each_property = pytest.mark.parametrize("value", list(cases(lambda value: isinstance(value, property))))


def docstring(value):
    """Its own, never an inherited one."""
    return inspect.cleandoc(value.__doc__ or "")


def sections(value):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring(value), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """By name, the indented description under each line of the form ``name, name : type``."""
    described = re.findall(r"^(\S.*?)(?: : .*)?\n((?: +\S.*\n)+)", section + "\n", flags=re.MULTILINE)
    return {name: description for names, description in described for name in names.split(", ")}


def parameters(value):
    if inspect.isclass(value) and not inspect.isfunction(value.__init__):  # a built-in constructor
        return []
    listed = inspect.signature(value).parameters.values()
    return [STARS.get(parameter.kind, "") + parameter.name for parameter in listed if parameter.name != "self"]


def is_record(hint):
    return inspect.isclass(hint) and (dataclasses.is_dataclass(hint) or hasattr(hint, "_fields"))


def fields(hint, *, is_inner=False):
    """The fields of the records in a type, at any depth. A public class inside another describes itself."""
    for argument in typing.get_args(hint):
        yield from fields(argument, is_inner=is_inner)
    if is_record(hint) and not (is_inner and hint in PUBLIC_CLASSES):
        for name, inner in typing.get_type_hints(hint).items():
            yield name
            yield from fields(inner, is_inner=True)


def named(text):
    """The names that head an entry, at any depth, or stand in backticks."""
    heads = re.findall(r"^ *(\w+(?:, \w+)*) : ", text, flags=re.MULTILINE)
    return {name for head in heads for name in head.split(", ")} | set(re.findall(r"`(\w+)`", text))


@each_callable
def test_the_first_line_is_a_whole_sentence(value):
    summary = docstring(value).split("\n\n")[0]
    assert summary.endswith(".") and "\n" not in summary


@each_callable
def test_the_parameters_described_are_those_of_the_signature(value):
    assert sorted(entries(sections(value).get("Parameters", ""))) == sorted(parameters(value))


@pytest.mark.parametrize("value", list(cases(lambda value: callable(value) and "**keywords" in parameters(value))))
def test_the_keywords_are_named(value):
    (keywords,) = typing.get_args(typing.get_type_hints(value)["keywords"])
    assert set(keywords.__annotations__) - named(entries(sections(value)["Parameters"])["**keywords"]) == set()


@each_callable
def test_the_result_is_described_with_every_field(value):
    described = sections(value)
    if inspect.isclass(value):
        assert set(fields(value)) - named(described.get("Parameters", "") + described.get("Attributes", "")) == set()
        return
    result = typing.get_type_hints(value)["return"]
    text = described.get("Returns") or described.get("Yields") or ""
    assert bool(text) == (result is not type(None))
    if result in PUBLIC_CLASSES:  # its own docstring has the fields
        assert result.__name__ in text
    else:
        assert set(fields(result)) - named(text) == set()


@each_callable
def test_there_is_an_example(value):
    assert re.search(r"^>>> ", sections(value).get("Examples", ""), flags=re.MULTILINE)


@each_property
def test_a_property_is_described(value):
    assert docstring(value)
