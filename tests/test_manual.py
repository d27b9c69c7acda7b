"""Every example of the README, the pages and the help runs on the samples."""

import doctest
import inspect
import os
import re
import shlex
import sys
from pathlib import Path

import pytest
from support import ROOT, program, quiet

import magna_proj as mp
from magna_proj.cli import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@quiet
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python_examples(page, samples, monkeypatch):
    monkeypatch.chdir(samples)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0


@pytest.mark.skipif(os.name == "nt", reason="the examples are written for sh")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_command_examples(page, samples):
    if "ogr2ogr" in "".join(blocks(page, "console")):
        program("ogr2ogr", "--version")
    env = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "PYTHONUTF8": "1"}
    for block in blocks(page, "console"):
        lines = block.splitlines(keepends=True)
        script = f"exec 2>&1; cd {shlex.quote(str(samples))}\n" + "".join(each[2:] for each in lines if each[0] == "$")
        printed, expected = program("bash", "-ec", script, env=env), "".join(each for each in lines if each[0] != "$")
        assert doctest.OutputChecker().check_output(f"\n{expected}".strip(), printed.strip(), FLAGS), printed


@pytest.mark.parametrize("command", ["", *(each for each in COMMANDS if each != "app")])  # which has tests of its own
def test_help_examples(command, samples, magna):
    examples = re.findall(r"^ +magna (.*)", magna(*command.split(), "--help").out.partition("Example")[2], re.MULTILINE)
    assert examples and all(magna(*shlex.split(example)).status == 0 for example in examples)


def test_the_public_names_are_those_of_the_api_page():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(name for row in rows for name in re.findall(r"`(\w+)[(`]", row)) == sorted(mp.__all__)
    assert all(getattr(mp, name).__doc__ for name in mp.__all__)


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE) if anchor else []
            assert not anchor or anchor in [each.lower().replace(" ", "-") for each in headings], (page.name, anchor)


def test_help_shows_each_summary_whole(magna):
    listed = " ".join(magna("--help").out.split())
    for command in COMMANDS:
        summary = magna(command, "--help").out.split("\n\n")[1]
        assert f"{command} {' '.join(summary.split())}" in listed


@pytest.mark.parametrize("name", sorted(set(mp.__all__) - {"MagnaError", "MagnaWarning", "__version__"}))
def test_signatures_can_be_read(name):
    value = getattr(mp, name)
    for each in (value, *(member for _, member in inspect.getmembers(value, inspect.isfunction))):
        assert not re.search(r"numpy\.|collections\.|typing\.|os\.PathLike", str(inspect.signature(each)))
