import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest

pytest.register_assert_rewrite("person")


class App(NamedTuple):
    link: str
    port: int
    temporary: Path
    process: subprocess.Popen


@pytest.fixture(scope="session")
def start_app(tmp_path_factory):
    started = []

    def start(program=("-m", "magna_proj")):
        folder = tmp_path_factory.mktemp("app")
        (temporary := folder / "tmp").mkdir()
        env = os.environ | {"TMPDIR": str(temporary), "PROJ_USER_WRITABLE_DIRECTORY": str(folder / "user")}
        env.pop("PYTEST_CURRENT_TEST", None)  # by which NiceGUI would take itself for a test of its own
        command = [sys.executable, *program, "app", "--no-browser"]
        started.append(process := subprocess.Popen(command, env=env, cwd=folder, stdout=subprocess.PIPE, text=True))
        link = process.stdout.readline().strip()
        return App(link, urlsplit(link).port, temporary, process)

    yield start
    for process in started:
        process.terminate()
        process.communicate(timeout=20)


@pytest.fixture(scope="session")
def app(start_app):
    return start_app()


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(params=["en", "es"])
def language(request):
    return request.param


@pytest.fixture
def visit(browser, app, tmp_path):
    """Opens the page in a language. It must ask nothing of any other server, and put no error on the console."""
    from person import Person

    contexts, faults = [], []

    def open_page(language, at=app, size=(1366, 768)):
        locale, viewport = {"en": "en-US", "es": "es-CO"}[language], {"width": size[0], "height": size[1]}
        contexts.append(context := browser.new_context(locale=locale, viewport=viewport))
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.route(
            lambda url: urlsplit(url).port != at.port, lambda route: (faults.append(route.request.url), route.abort())
        )
        context.set_default_timeout(120_000)  # making the plug-in takes long on a busy machine
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(at.link)
        return Person(page, language, tmp_path / "out").arrive()

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
