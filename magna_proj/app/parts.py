"""What the views share. All text goes through labels, which show it as text and never as HTML.

A control is made once and then kept up to date, so that it keeps the focus. Only a ``Region`` is drawn anew.
"""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import Client, ui

from magna_proj.app.controls import TITLES, Rewording
from magna_proj.app.guard import LARGEST_UPLOAD
from magna_proj.app.tasks import attempt
from magna_proj.app.work import Work
from magna_proj.errors import MagnaError
from magna_proj.jobs.desk.preview import FirstRows
from magna_proj.jobs.desk.workspace import Workspace
from magna_proj.jobs.layout import Block, Table
from magna_proj.messages import Message, shown
from magna_proj.messages.language import speaking

Controls = Callable[[str], Callable[[], None] | None]
"""Gives what leads to the control of an option, if there is one."""
Receive = Callable[[list[Path], list[str]], Awaitable[None] | None]
"""Takes the files that came, and the reasons why others were refused."""
_MOST_FILES = 1000  # in one request, beyond which the server would refuse them all
_MOST_COLUMNS = 60


class Region:
    """A part of the page that is drawn anew when what it shows has changed."""

    def __init__(self, classes: str = "") -> None:
        self.element = ui.column().classes(f"region {classes}")
        self._shown: object = self

    def show(self, what: object, draw: Callable[[], None]) -> None:
        if what != self._shown:
            self._shown = what
            with self.element.clear():
                draw()


@dataclass
class Visit:
    """One open page."""

    language: str
    work: Work
    client: Client

    def say(self, text: object, rewording: Rewording | None = None) -> str:
        with speaking(self.language):
            return self.work.space.without_folders(shown(text, rewording or Rewording()))

    def label(self, text: object, classes: str = "") -> Any:
        return ui.label(self.say(text)).classes(classes)

    def focus(self, element: Any) -> None:
        self.client.run_javascript(f"magna.focus({element.id})")

    def notice(self, text: str, controls: Controls | None = None, *, is_error: bool = False) -> None:
        """Each control that it advises gets a button which leads there."""
        rewording = Rewording()
        sentence = self.say(text, rewording)
        with ui.element("div").classes("notice failure" if is_error else "notice") as box:
            ui.label(sentence).classes("" if is_error else "sentence")
            self._leads(rewording, controls)
        if is_error:
            box.props("role=alert")

    def _leads(self, rewording: Rewording, controls: Controls | None) -> None:
        for name in dict.fromkeys(rewording.controls):
            if controls and (lead := controls(name)):
                self.link(Message("Go to «{control}»", control=TITLES[name]), lead)

    def notices(self, warnings: Iterable[str], error: str | None = None, controls: Controls | None = None) -> None:
        if error:
            self.notice(error, controls, is_error=True)
        for warning in dict.fromkeys(warnings):
            self.notice(warning, controls)

    def facts(self, lines: Iterable[tuple[str, str | None]], controls: Controls | None = None) -> None:
        with ui.element("div").classes("facts"):
            for name, text in lines:
                if text:
                    self.label(name, "quiet")
                    with ui.element("div"):
                        ui.label(self.say(text, rewording := Rewording()))
                        self._leads(rewording, controls)

    def first_rows(self, table: FirstRows) -> None:
        roles, sheet = table.roles(), ui.element("div").classes("sheet").props("tabindex=0 role=group")
        sheet.props["aria-label"] = self.say(Message("First rows"))
        with sheet, ui.element("table"):
            for tag, row in (("th", table.header), *(("td", row) for row in table.rows)):
                with ui.element("tr"):
                    for column, cell in enumerate(row[:_MOST_COLUMNS]):
                        with ui.element(tag).classes("taken" if column in roles else ""):
                            ui.label(cell or (str(column + 1) if tag == "th" else ""))
                            if tag == "th" and column in roles:
                                self.label(roles[column], "role")

    def blocks(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if not isinstance(block, Table):
                self.label(block, "quiet text-xs")
                continue
            sheet = ui.element("div").classes("sheet").props("tabindex=0 role=group")
            sheet.props["aria-label"] = self.say(Message("Results"))
            with sheet, ui.element("table"):
                for tag, row in (("th", block.header), *(("td", row) for row in block.texts())):
                    with ui.element("tr"):
                        for cell in row:
                            with ui.element(tag):
                                self.label(cell)

    def button(self, title: str, action: Callable[[], Any], *, main: bool = False, icon: str | None = None) -> Any:
        look = "unelevated" if main else "outline"
        return ui.button(self.say(title), on_click=action, icon=icon).props(f"no-caps {look}")

    def link(self, title: str, action: Callable[[], Any]) -> Any:
        return ui.button(self.say(title), on_click=action).props("no-caps flat dense").classes("lead")

    def icon_button(self, icon: str, title: str, action: Callable[[], Any]) -> Any:
        button = ui.button(icon=icon, on_click=action).props("flat round dense size=sm")
        button.props["aria-label"] = button.props["title"] = self.say(title)
        return button

    def copy_button(self, text: str, what: str) -> None:
        def copy() -> None:
            ui.clipboard.write(text)
            ui.notify(self.say(Message("Copied")), position="top")

        self.icon_button("content_copy", Message("Copy {what}", what=what), copy)

    def download(self, title: str, path: Path, *, main: bool = False) -> Any:
        return self.button(title, lambda: ui.download.file(path, path.name), main=main, icon="download")

    def bar(self, title: str) -> Any:
        """Return a bar of progress, which runs to and fro until it is given a value."""
        bar = ui.linear_progress(show_value=False, size="6px").props("indeterminate instant-feedback")
        bar.props["aria-label"] = self.say(title)
        return bar

    def command(self, line: str) -> None:
        self.label(Message("The same in a terminal:"), "quiet text-xs")
        with ui.row().classes("no-wrap items-center"):
            ui.label(line).classes("figures")
            self.copy_button(line, Message("the command"))

    def drop(self, title: str, into: Workspace, then: Receive) -> Any:
        """Return a button that takes files. A view's first one also takes those dropped anywhere else on the page."""

        button = ui.button(self.say(title), icon="upload_file").classes("drop")

        async def receive(event: Any) -> None:
            paths, refused = await _saved(event.files, into)
            box.reset()
            button.props(remove="loading")
            if waiting := then(paths, refused):
                await waiting

        limit = Message(
            "Some files were not taken: the limit is 1,000 files and 4 GiB at a time. Drop the rest next, or use the "
            "magna command."
        )
        box = ui.upload(
            multiple=True, auto_upload=True, max_total_size=LARGEST_UPLOAD - (1 << 20), max_files=_MOST_FILES,
            on_multi_upload=receive, on_begin_upload=lambda: button.props("loading"),
            on_rejected=lambda: ui.notify(self.say(limit), timeout=0, close_button=self.say(Message("Close"))),
        ).classes("hidden").props("no-thumbnails")  # fmt: skip
        box.on("failed", lambda: button.props(remove="loading"), args=[])
        button.props(f"no-caps flat data-uploader={box.id}")
        return button.on("click", js_handler=f"() => getElement({box.id}).$refs.qRef.pickFiles()")


async def _saved(files: list[Any], into: Workspace) -> tuple[list[Path], list[str]]:
    paths, refused = [], []
    into.make_room(file.name for file in files)
    for file in files:
        try:
            await file.save(path := into.place_for(file.name))
        except (MagnaError, OSError) as error:
            refused.append(str(error))
            continue
        if reason := (await attempt(partial(into.admit, path))).error:
            refused.append(reason)
        else:
            paths.append(path)
    return paths, refused
