"""What the three views share. All text goes through labels, which show it as text and never as HTML."""

import re
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from nicegui import run, ui

from magna_proj.app.guard import LARGEST_UPLOAD
from magna_proj.catalog.menus import systems
from magna_proj.errors import Listener, MagnaError
from magna_proj.jobs.workspace import Workspace
from magna_proj.messages import Message, said
from magna_proj.messages.language import speaking

Made = TypeVar("Made")


_MOST_FILES = 1000  # in one request, beyond which the server would refuse them all
MORE = Message("More options")
TITLES = {
    "from": Message("Its system: type a town or a name"),
    "x": Message("East or longitude"),
    "y": Message("North or latitude"),
    "z": Message("Height"),
    "from_epoch": Message("Date of the survey"),
    "velocities": Message("Add a geoid or a velocity model"),
    "sheet": Message("Sheet"),
    "layer": Message("Only this layer"),
    "hemisphere": Message("Hemisphere of longitudes with no sign"),
    "region": Message("One region for all"),
    "skip_bad_rows": Message("Keep bad rows and features, with no position."),
}
"""Of the control that stands for each option of the commands."""
_UNDER_MORE = ("sheet", "layer", "hemisphere", "region", "skip_bad_rows")


def _with_controls(message: str) -> str:
    """A message names a command's options; this adds where they are on the page."""
    for option in dict.fromkeys(re.findall(r"--[a-z][-a-z]*", message)):
        name = option[2:].replace("-", "_")
        if name in TITLES:
            control = MORE + " → " + TITLES[name] if name in _UNDER_MORE else TITLES[name]
            message += " " + Message("(Here, {option} is «{control}».)", option=option, control=control)
    return message


def numbered(header: list[str]) -> dict[int, str]:
    return {number: f"{number}  {name[:40]}" for number, name in enumerate(header, 1)}


class Cancelled(KeyboardInterrupt):
    """A job leaves through the same clean-up as for Ctrl-C."""


@dataclass
class Attempt(Generic[Made]):
    result: Made | None
    warnings: list[str]
    error: str | None = None


async def attempt(work: Callable[[], Made]) -> Attempt[Made]:
    """On another thread. Whatever a file raises is a message, and the page goes on."""

    def guarded() -> Attempt[Made]:
        with Listener() as listener:
            try:
                return Attempt(work(), listener.heard)
            except Cancelled:
                return Attempt(None, [], Message("Cancelled. Nothing was written."))
            except (MagnaError, OSError) as error:
                return Attempt(None, listener.heard, str(error))
            except Exception as error:
                return Attempt(None, listener.heard, Message("unexpected {error!r}", error=error))

    return await run.io_bound(guarded) or Attempt(None, [])


@dataclass
class Visit:
    """One open page."""

    language: str
    files: Workspace

    def say(self, text: object) -> str:
        with speaking(self.language):
            return self.files.without_folders(said(text))

    def label(self, text: object, classes: str = "") -> Any:
        return ui.label(self.say(text)).classes(classes)

    def notices(self, warnings: Iterable[str], error: str | None = None) -> None:
        if error:
            self.label(_with_controls(error), "notice failure").props("role=alert")
        for warning in warnings:
            self.label(_with_controls(warning), "notice")

    def facts(self, lines: Iterable[tuple[str, str | None]]) -> None:
        with ui.element("div").classes("facts"):
            for name, text in lines:
                if text:
                    self.label(name, "quiet")
                    self.label(text)

    def select(self, title: str, options: dict[Any, str], value: Any = None, **keywords: Any) -> Any:
        shown = {key: self.say(text) for key, text in options.items()}
        return ui.select(shown, label=self.say(title), value=value, **keywords).props("outlined dense options-dense")

    def system(self, title: str, value: str | None, **keywords: Any) -> Any:
        """A list, so that no path can be typed."""
        options = {key: f"{self.say(item.title)} · {key}" for key, item in systems().items()}
        options |= {value: value} if value and value not in options else {}
        box = ui.select(options, label=self.say(title), value=value, with_input=True, **keywords)
        return box.props("outlined dense options-dense").classes("w-full")

    def button(self, title: str, action: Callable[[], Any], *, main: bool = False, icon: str | None = None) -> Any:
        look = "unelevated" if main else "outline"
        return ui.button(self.say(title), on_click=action, icon=icon).props(f"no-caps {look}")

    def copy_button(self, text: str, what: str) -> None:
        def copy() -> None:
            ui.clipboard.write(text)
            ui.notify(self.say(Message("Copied")))

        button = ui.button(icon="content_copy", on_click=copy).props("flat round dense size=sm")
        button.props["aria-label"] = self.say(Message("Copy {what}", what=what))

    def download(self, title: str, path: Path, *, main: bool = False) -> None:
        self.button(title, lambda: ui.download.file(path, path.name), main=main, icon="download")

    def command(self, line: str) -> None:
        self.label(Message("The same in a terminal:"), "quiet")
        with ui.row().classes("no-wrap items-center"):
            ui.label(line).classes("figures")
            self.copy_button(line, Message("the command"))

    def drop(self, title: str, into: Workspace, then: Callable[[list[Path], list[str]], Awaitable[None]]) -> None:
        """``then`` takes the files that came, and the reasons why others were refused."""

        async def receive(event: Any) -> None:
            paths, refused = [], []
            into.make_room(file.name for file in event.files)
            for file in event.files:
                try:
                    await file.save(path := into.place_for(file.name))
                except (MagnaError, OSError) as error:
                    refused.append(str(error))
                    continue
                if reason := (await attempt(partial(into.admit, path))).error:
                    refused.append(reason)
                else:
                    paths.append(path)
            box.reset()
            await then(paths, refused)

        limit = Message(
            "Some files were not taken: the limit is 1,000 files and 4 GiB at a time. Drop the rest next, or use the "
            "magna command."
        )
        box = ui.upload(
            label=self.say(title), multiple=True, auto_upload=True, max_total_size=LARGEST_UPLOAD - (1 << 20),
            max_files=_MOST_FILES, on_multi_upload=receive,
            on_rejected=lambda: ui.notify(self.say(limit), timeout=0, close_button="×"),
        )  # fmt: skip
        box.on("click", js_handler=f"(e) => e.target.closest('.q-btn') || getElement({box.id}).$refs.qRef.pickFiles()")
