"""The page is the user's alone. Every request here goes to the test's own app, on loopback."""

import http.client
import zipfile
from urllib.parse import urlsplit

import pytest

from magna_proj import MagnaError
from magna_proj.jobs.desk.workspace import Workspace

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


def status(app, path, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=60)
    try:
        connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        return connection.getresponse().status
    finally:
        connection.close()


def cookie(app):
    return f"magna{app.port}={app.link.partition('token=')[2]}"


def test_nothing_is_served_without_the_token(app):
    assert urlsplit(app.link).hostname == "127.0.0.1" and status(app, f"/?{urlsplit(app.link).query}") == 200
    for path in ("/", "/?token=", "/?token=x%C3%B1", "/favicon.ico", "/_nicegui_ws/socket.io/?EIO=4&transport=polling"):
        assert status(app, path) == status(app, path, Cookie=f"magna{app.port}=x") == 403
    assert status(app, "/_nicegui/client/x/upload/1", "POST") == status(app, SOCKET, **UPGRADE) == 403
    assert status(app, SOCKET, Cookie=cookie(app), **UPGRADE) == 101


@pytest.mark.parametrize(
    "foreign",
    [
        {"Host": "example.invalid"},
        {"Origin": "http://example.invalid"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(app, foreign):
    assert status(app, "/", Cookie=cookie(app), **foreign) == 403
    assert status(app, SOCKET, Cookie=cookie(app), **UPGRADE, **foreign) == 403


def test_an_upload_over_the_limit_is_refused_before_it_is_read(app):
    assert status(app, "/_nicegui/client/x/upload/1", "POST", Cookie=cookie(app), Content_Length=str(5 << 30)) == 413


def test_a_browser_without_the_link_sees_only_a_refusal(browser, app):
    page = browser.new_page()
    assert page.goto(app.link.partition("?")[0]).status == 403 and "magna app" in page.content()
    page.close()


def test_its_folder_goes_when_it_ends(start_app):
    app = start_app()
    assert status(app, "/", Cookie=cookie(app)) == 200 and list(app.temporary.iterdir())
    app.process.terminate()
    assert app.process.wait(20) == 0 and not list(app.temporary.iterdir())


def test_a_port_in_use_is_one_line(app, magna):
    assert magna("app", "--no-browser", "--port", app.port).failed_with("in use")


@pytest.mark.parametrize("name", ["../../a.csv", "..\\..\\a.csv", "/a.csv", "C:a.csv", "..", "", "nul.csv", "a\0.csv"])
def test_no_name_leaves_the_folder(tmp_path, name):
    files = Workspace(tmp_path)
    files.place_for(name).write_text("x")
    assert [each.parent for each in tmp_path.rglob("*") if each.is_file()] == [files.inputs]


def test_no_member_of_an_archive_leaves_it_or_points_outside(tmp_path, samples, monkeypatch):
    import magna_proj as mp

    (inner := tmp_path / "a/b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(inner))
    files = Workspace(inner)
    with zipfile.ZipFile(path := files.place_for("a.zip"), "w") as archive:
        for part in samples.glob("bogota.*"):
            archive.writestr(f"../../fuera{part.suffix}", part.read_bytes())
    assert mp.inspect(path).features == 10 and not list(tmp_path.rglob("fuera.*"))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.fgb", "<OGRVRTDataSource/>")
    with pytest.raises(MagnaError, match="points to other files"):
        files.admit(path)
    assert not path.exists()


@pytest.mark.parametrize("name", ["plano.dxf", "nube.las", "predios.shp"])
def test_a_file_that_is_sent_again_does_not_inherit_the_old_prj(tmp_path, name):
    files = Workspace(tmp_path)
    path = files.place_for(name)
    for each in (path, path.with_suffix(".prj")):
        each.write_text("old")
    files.make_room([name])
    assert not path.with_suffix(".prj").exists()
