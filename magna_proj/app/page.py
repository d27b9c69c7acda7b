"""The page's frame: its views beside one map."""

import copy
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from fastapi import HTTPException, Request
from nicegui import Client, app, ui

from magna_proj.app.fields import MENUS
from magna_proj.app.files import FilesView
from magna_proj.app.gnss import GnssView
from magna_proj.app.map import Map, Scene
from magna_proj.app.parts import Visit
from magna_proj.app.point import PointView
from magna_proj.app.tasks import attempt
from magna_proj.app.wordings import REPROJECTING, SCHEDULING
from magna_proj.app.work import Work
from magna_proj.interop.bundle import export_files
from magna_proj.jobs.desk.basemap import basemap
from magna_proj.messages import Message, shown
from magna_proj.messages.language import LANGUAGES, speaking

_TITLES = {"files": Message("Files"), "parcels": Message("Parcels"), "point": Message("Point"), "gnss": "GNSS"}
_VIEWS: dict[str, Callable[[Visit], "View"]] = {
    "files": lambda visit: FilesView(visit, visit.work.files, REPROJECTING),
    "parcels": lambda visit: FilesView(visit, visit.work.parcels, SCHEDULING),
    "point": PointView,
    "gnss": GnssView,
}
_LOCALES: dict[str, Any] = {"en": "en-US", "es": "es"}
"""As the framework names them, for its own texts."""


class View(Protocol):
    def update(self) -> None: ...
    def scene(self) -> Scene: ...


def language_of(request: Request) -> str:
    """Return the one that the link asks for, or else the first of the browser's that the page has."""
    wanted = [request.query_params.get("lang", ""), *request.headers.get("accept-language", "").split(",")]
    return next((code for language in wanted if (code := language.strip().lower()[:2]) in LANGUAGES), "en")


def register(folder: Path) -> None:
    """The address of a page names its work, so a reload finds it, and the printed link starts a new one."""
    works: dict[str, Work] = {}

    @ui.page("/", response_timeout=60)
    def page(request: Request, client: Client, work: str = "") -> None:
        if work not in works:
            works[work := secrets.token_urlsafe(6)] = Work(folder)
        language = language_of(request)
        client.page = copy.copy(client.page)  # the framework takes its own texts' language from there
        client.page.language = _LOCALES[language]
        ui.add_head_html(f'<script>history.replaceState(null, "", "/?work={work}&lang={language}")</script>')
        works[work].speak(language)
        _Page(Visit(language, works[work], client), work)

    @app.get("/menus/{name}/{language}")
    def menu(name: str, language: str) -> list[dict[str, Any]]:
        if name not in MENUS or language not in LANGUAGES:
            raise HTTPException(404)
        with speaking(language):
            return [item._replace(title=shown(item.title))._asdict() for item in MENUS[name]().values()]

    @app.get("/map")
    def ground() -> dict[str, Any]:
        return basemap()


class _Page:
    def __init__(self, visit: Visit, name: str) -> None:
        self._visit, work = visit, visit.work
        ui.colors(primary="#1f5f6b", negative="#b3261e", warning="#8a5a00")
        ui.add_css(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
        ui.add_head_html(f"<script>{Path(__file__).with_name('page.js').read_text(encoding='utf-8')}</script>")
        tabs = self._header(name)
        with ui.element("div").classes("frame"):
            panels = ui.tab_panels(tabs, value=work.view, animated=False).classes("side")
            self._chart = Map(visit, self._clicked)
        self._views: dict[str, View] = {}
        with panels:
            for view, make in _VIEWS.items():
                with ui.tab_panel(view):
                    self._views[view] = make(visit)
        panels.on_value_change(self._turn_to)
        work.pages.append(self._update)
        visit.client.on_delete(lambda: work.pages.remove(self._update))
        self._update()

    def _header(self, name: str) -> Any:
        visit = self._visit
        with ui.header().classes("items-center no-wrap py-0"):
            ui.label("magna").classes("text-h6").props("role=heading aria-level=1")
            with ui.tabs().props("no-caps") as tabs:
                for view, title in _TITLES.items():
                    ui.tab(view, visit.say(title))
            ui.space()
            self._plugin = ui.button(visit.say(Message("QGIS plug-in")), on_click=self._send_plugin, icon="download")
            self._plugin.props("flat no-caps no-wrap color=white").classes("gt-xs")
            other, title = ("en", "English") if visit.language == "es" else ("es", "Español")
            ui.link(title, f"/?work={name}&lang={other}").classes("text-white").props(f"lang={other}")
        return tabs

    async def _send_plugin(self) -> None:
        visit = self._visit
        self._plugin.props("loading")
        made = await attempt(lambda: export_files(visit.work.space.new_folder(), qgis=True)[-1])
        self._plugin.props(remove="loading")
        if made.result:
            ui.download.file(made.result, made.result.name)
        advice = Message("QGIS needs only the zip: Plugins → Manage and Install Plugins → Install from ZIP.")
        ui.notify(visit.say(made.error or advice), timeout=0, close_button=visit.say(Message("Close")))

    def _turn_to(self, event: Any) -> None:
        self._visit.work.view = event.value
        self._update()

    async def _clicked(self, lon: float, lat: float) -> None:
        if isinstance(view := self._views[self._visit.work.view], PointView):
            await view.clicked(lon, lat)

    def _update(self) -> None:
        for view in self._views.values():
            view.update()
        self._chart.show(self._views[self._visit.work.view].scene())
