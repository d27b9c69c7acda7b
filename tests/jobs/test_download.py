"""Against a server of the test's own, on loopback."""

import hashlib
import os
import subprocess
import sys

import pytest
from support import close

from magna_proj.catalog import models
from magna_proj.jobs import download

pytestmark = pytest.mark.usefixtures("no_models")


@pytest.fixture
def published(monkeypatch, mirror):
    address = f"{mirror.address}/{models.QGEOID}"
    monkeypatch.setitem(models.PUBLISHED, "qgeoidcol2023", models.PUBLISHED["qgeoidcol2023"]._replace(address=address))
    return mirror


def test_the_installed_command_gets_the_real_geoid_once(mirror, field_data, tmp_path):
    mirror.content = (field_data / models.QGEOID).read_bytes()
    env = os.environ | {"PROJ_NETWORK_ENDPOINT": mirror.address, "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path)}

    def magna(line):
        return subprocess.check_output([sys.executable, "-m", "magna_proj", *line.split()], env=env, text=True)

    assert f"published at {mirror.address}/{models.QGEOID}" in magna("models") and mirror.asked == []
    assert "--geoid qgeoidcol2023" in magna("models get qgeoidcol2023") and magna("models get QGeoidCOL2023")
    assert mirror.asked == [f"/{models.QGEOID}"]
    printed = magna("transform --from magna --to magna --geoid qgeoidcol2023 --z-to ellipsoidal -74.08 4.64 0")
    assert close(float(printed.split()[-1]), 23.162, 0.0005)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"content": b"<html>Login</html>"}, "not the published file"),
        ({"status": 404}, "answers 404"),
        ({"stalls": True}, "too long"),
    ],
)
def test_a_bad_answer_is_one_line_and_stores_nothing(magna, published, monkeypatch, answer, words):
    monkeypatch.setattr(download, "SILENCE", 0.2 if "stalls" in answer else 20)
    vars(published).update(answer)
    assert magna("models", "get", "qgeoidcol2023").failed_with(words, "magna models add")
    assert not models.user_folder().exists()


def test_offline(magna, published):
    published.shutdown()
    published.server_close()
    assert magna("models", "get", "qgeoidcol2023").failed_with("there is no connection", "HTTPS_PROXY")


def test_the_whole_download_has_a_limit_too(mirror, monkeypatch):
    monkeypatch.setattr(download, "WHOLE", -1)
    with pytest.raises(ValueError, match="too long"):
        download.download(mirror.address, hashlib.sha256(mirror.content).hexdigest())


def test_it_goes_through_the_proxy(mirror, monkeypatch):
    monkeypatch.setenv("http_proxy", mirror.address)
    monkeypatch.setenv("no_proxy", "")
    address = f"{mirror.address}/a.tif"
    assert download.download(address, hashlib.sha256(mirror.content).hexdigest()) == mirror.content
    assert mirror.asked == [address]  # a proxy is asked for the whole address


def test_a_model_without_a_stable_address_says_where_it_is(magna):
    assert magna("models", "get", "vemos2022").failed_with("no stable address", "sirgas")
    assert magna("models", "get", "egm96").failed_with("choose from qgeoidcol2023", status=2)
