import http.server
import importlib.util
import io
import json
import os
import re
import shutil
import sys
import threading
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings
from support import ROOT

from magna_proj.cli import main
from magna_proj.messages import Message
from magna_proj.storage import DATA

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=200, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_user_folder(tmp_path_factory):
    """Grids made on demand stay out of the developer's own PROJ folder."""
    folder = tmp_path_factory.mktemp("proj user")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PROJ_USER_WRITABLE_DIRECTORY", str(folder))
        patch.setattr("pyproj.datadir.get_user_data_dir", lambda: str(folder))
        yield


@pytest.fixture(autouse=True)
def no_message_is_left_in_english(monkeypatch, translated):
    """Any test fails in which the package puts a message in an f-string, or fills in one that has no translation."""
    faults, make = set(), Message.__new__

    def formatted(message, layout):
        caller = sys._getframe(1)
        module = caller.f_globals["__name__"]
        if module.startswith("magna_proj") and module != "magna_proj.messages":
            faults.add(f"{module}, line {caller.f_lineno}: {str.__str__(message)}")
        return str.__format__(message, layout)

    def made(cls, template, plural=None, /, **values):
        if values and template not in translated and re.search("[a-z]{2}", re.sub("{.*?}", "", template)):
            faults.add(template)
        return make(cls, template, plural, **values)

    monkeypatch.setattr(Message, "__format__", formatted, raising=False)
    monkeypatch.setattr(Message, "__new__", made)
    yield
    assert not faults


@pytest.fixture(scope="session")
def translated(translations):
    return {entry.id[0] if entry.pluralizable else entry.id for entry in translations.catalogue()}


@pytest.fixture(scope="session")
def translations():
    """The script that keeps the catalogue."""
    spec = importlib.util.spec_from_file_location("translations", ROOT / "scripts/translations.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


@pytest.fixture(autouse=True)
def _no_progress_lines(monkeypatch):
    """Whether they come depends on the speed of the machine."""
    monkeypatch.setenv("MAGNA_PROGRESS", "0")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def failed_with(self, *words, status=1):
        """One line on stderr, which has all the words."""
        errors = [line for line in self.err.splitlines() if not line.startswith("Warning")]
        assert (self.status, len(errors)) == (status, 1), self
        assert all(word in errors[0] for word in words), errors[0]
        return True


@pytest.fixture
def magna(capsys, monkeypatch, tmp_path):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MAGNA_PROJ_TRACEBACK", "1")
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def samples(tmp_path):
    shutil.copytree(DATA / "samples", tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def field_data():
    folder = os.environ.get("MAGNA_PROJ_FIELD_DATA")
    if not folder:
        pytest.skip("MAGNA_PROJ_FIELD_DATA does not name a folder of real files")
    return Path(folder)


@pytest.fixture
def no_models(monkeypatch, tmp_path):
    """The test starts with no geoid or velocity model stored, and leaves none."""
    monkeypatch.setattr("pyproj.datadir.get_user_data_dir", lambda: str(tmp_path / "user"))


@pytest.fixture
def mirror(monkeypatch):
    """A server on loopback that gives its ``content`` for any path, and lists what it was ``asked``."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            if server.stalls:
                ended.wait()
                return
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.content)

        def log_message(self, *_):
            pass

    ended, server = threading.Event(), http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    vars(server).update(
        content=b"a grid", status=200, stalls=False, asked=[], address=f"http://127.0.0.1:{server.server_port}"
    )
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield server
    ended.set()
    server.shutdown()
    server.server_close()
