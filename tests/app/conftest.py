import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest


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

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, app):
    """Opens the page in a language. It must ask nothing of any other server, and raise no error."""
    contexts, faults = [], []

    def open_page(locale, at=app):
        contexts.append(context := browser.new_context(locale=locale, viewport={"width": 1366, "height": 768}))
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.route(
            lambda url: urlsplit(url).port != at.port, lambda route: (faults.append(route.request.url), route.abort())
        )
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(at.link)
        page.wait_for_function("window.did_handshake")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
