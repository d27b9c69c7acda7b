"""The page's frame: three views beside one map."""

from pathlib import Path

from fastapi import Request
from nicegui import ui

from magna_proj.app.files import FilesView
from magna_proj.app.gnss import GnssView
from magna_proj.app.map import Map
from magna_proj.app.parts import Visit
from magna_proj.app.point import PointView
from magna_proj.jobs.workspace import Workspace
from magna_proj.messages import Message
from magna_proj.messages.language import LANGUAGES


def language_of(request: Request) -> str:
    """The switch, or else the first of the browser's languages that the page has."""
    wanted = [request.query_params.get("lang", ""), *request.headers.get("accept-language", "").split(",")]
    return next((code for language in wanted if (code := language.strip().lower()[:2]) in LANGUAGES), "en")


def register(folder: Path) -> None:
    @ui.page("/", response_timeout=60)
    def page(request: Request) -> None:
        language = language_of(request)
        ui.colors(primary="#1f5f6b", negative="#b3261e", warning="#8a5a00")
        ui.add_css(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
        ui.query("html").props(f"lang={language}")
        visit = Visit(language, Workspace(folder))
        titles = {"files": Message("Files"), "point": Message("Point"), "gnss": "GNSS"}
        with ui.header().classes("items-center no-wrap py-0"):
            ui.label("magna").classes("text-h6")
            with ui.tabs().props("no-caps") as tabs:
                for name, title in titles.items():
                    ui.tab(name, visit.say(title))
            ui.space()
            ui.label(visit.say(Message("Your files stay on this computer"))).classes("gt-sm")
            other, name = ("en", "English") if language == "es" else ("es", "Español")
            ui.link(name, f"/?lang={other}").classes("text-white").props(f"lang={other}")
        with ui.element("div").classes("frame"):
            panels = ui.tab_panels(tabs, value="files", animated=False).classes("side")
            chart = Map(visit)
        with panels:
            for name, view in (("files", FilesView), ("point", PointView), ("gnss", GnssView)):
                with ui.tab_panel(name):
                    view(visit, chart)
        tabs.on_value_change(lambda event: chart.turn_to(event.value))
