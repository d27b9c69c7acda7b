"""The page's frame: three views beside one map."""

from pathlib import Path

from fastapi import Request
from nicegui import ui

from magna_proj.app.files import FilesView
from magna_proj.app.gnss import GnssView
from magna_proj.app.map import Map
from magna_proj.app.parts import Visit, attempt
from magna_proj.app.point import PointView
from magna_proj.interop.bundle import export_files
from magna_proj.jobs.workspace import Workspace
from magna_proj.messages import Message
from magna_proj.messages.language import LANGUAGES


def language_of(request: Request) -> str:
    """The switch, or else the first of the browser's languages that the page has."""
    wanted = [request.query_params.get("lang", ""), *request.headers.get("accept-language", "").split(",")]
    return next((code for language in wanted if (code := language.strip().lower()[:2]) in LANGUAGES), "en")


def _offer_plugin(visit: Visit) -> None:
    async def send() -> None:
        button.props("loading")
        made = await attempt(lambda: export_files(visit.files.new_folder(), qgis=True)[-1])
        button.props(remove="loading")
        if made.result:
            ui.download.file(made.result, made.result.name)
        advice = Message("QGIS needs only the zip: Plugins → Manage and Install Plugins → Install from ZIP.")
        ui.notify(visit.say(made.error or advice), timeout=0, close_button="×")

    button = ui.button(visit.say(Message("QGIS plug-in")), on_click=send, icon="download", color=None)
    button.props("flat no-caps no-wrap").classes("gt-xs")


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
            _offer_plugin(visit)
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
