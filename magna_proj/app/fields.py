"""The controls that a value is chosen with. Each tells only of what the person does, and never of ``show``."""

from collections.abc import Callable, Mapping
from typing import Any

from nicegui import ui

from magna_proj.app.parts import Visit
from magna_proj.catalog import menus
from magna_proj.catalog.gateway import resolve
from magna_proj.messages import Message

Changed = Callable[[Any], Any]
MENUS = {"systems": menus.systems, "towns": menus.towns}


def columns_of(header: list[str]) -> dict[str, str]:
    """Return them by number, as an option takes a column."""
    return {str(number): f"{number}  {name[:40]}" for number, name in enumerate(header, 1)}


class Search(ui.element, component="search.js"):
    """One of ``MENUS``, searched word by word. It is a list, so that no path can be typed."""

    def __init__(self, visit: Visit, title: str, menu: str, changed: Changed, *, clearable: bool = True) -> None:
        super().__init__()
        self._visit, self._menu = visit, menu
        self.props.update(
            label=visit.say(title),
            address=f"/menus/{menu}/{visit.language}",
            nothing=visit.say(Message("Nothing has those words")),
            clearable=clearable,
        )
        self.on("pick", lambda event: changed(event.args if event.args in MENUS[menu]() else None))
        self.classes("w-full")

    def show(self, key: str | None, otherwise: str = "") -> None:
        """``otherwise`` says what holds while none is chosen."""
        if self.props.get("otherwise", "") != (otherwise := self._visit.say(otherwise)):
            self.props["otherwise"] = otherwise
        chosen = None
        if key:
            title = resolve(key).words if self._menu == "systems" else menus.towns()[key].title
            chosen = {"key": key, "title": self._visit.say(title)}
        if self.props.get("chosen") != chosen:
            self.props["chosen"] = chosen


class Choice:
    """A short list. With ``typed``, any other text is taken too, such as the ``3,4`` that a message advises."""

    def __init__(
        self, visit: Visit, title: str, changed: Changed, *, clearable: bool = True, typed: bool = False
    ) -> None:
        self._visit, self._changed = visit, changed
        self.element = ui.select(
            {}, label=visit.say(title), clearable=clearable, new_value_mode="add-unique" if typed else None
        )
        self.element.props("outlined dense options-dense behavior=menu").on_value_change(self._picked)
        self._is_showing = False

    def _picked(self, event: Any) -> Any:
        return None if self._is_showing else self._changed(event.value)

    def show(self, value: Any, options: Mapping[Any, str]) -> None:
        titles = {key: self._visit.say(title) for key, title in options.items()}
        if value is not None:
            titles.setdefault(value, str(value))
        self.element.visible = bool(titles)
        if (titles, value) != (self.element.options, self.element.value):
            self._is_showing = True
            self.element.set_options(titles, value=value)
            self._is_showing = False


class Text:
    """It tells of its text on Enter, and when it is left."""

    def __init__(self, visit: Visit, title: str, text: str, changed: Changed) -> None:
        self._told, self._changed = text, changed
        self.element = ui.input(visit.say(title), value=text).props("outlined dense")
        self.element.on("keydown.enter", self._tell, args=[]).on("blur", self._tell, args=[])

    def _tell(self) -> Any:
        if (text := self.element.value.strip()) == self._told:
            return None
        self._told = text
        return self._changed(text)
