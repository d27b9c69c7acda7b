"""The controls of one file's options."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from magna_proj.app.controls import TITLES, VALUES
from magna_proj.app.fields import Choice, Text, columns_of
from magna_proj.app.parts import Visit
from magna_proj.catalog.borders import regions_of
from magna_proj.errors import MagnaError
from magna_proj.jobs.desk.preview import Preview
from magna_proj.messages import Message
from magna_proj.transform.options import typed_height

Choose = Callable[[str, Any], Any]
_TYPED = ("x", "y", "crs_column", "layer", "encoding")
_METRES = ("height", "tolerance")


def _values(name: str, shown: Preview | None, fields: Sequence[str]) -> Mapping[str, str]:
    """Return what can be chosen. An option with nothing to choose is hidden."""
    header = shown.table.header if shown else []
    if name == "crs_column" and shown and shown.table.crs:  # one of them alone would leave the others unread
        return dict([shown.table.crs_option()])
    if name in ("x", "y", "z", "date", "crs_column"):
        return columns_of(header)
    if name == "id":
        return {field: field for field in fields or filter(None, header)}
    if name == "sheet":
        return {sheet: sheet for sheet in shown.table.sheets} if shown else {}
    if name == "layer":
        return {layer: layer for layer in shown.layers} if shown else {}
    if name == "region":
        return {region: region for region in regions_of("bogota").names}
    return VALUES[name] if name in ("borders", "encoding") or header or not shown else {}


class Options:
    """Some options' controls. They are made when they are first shown, since there may be hundreds of files."""

    def __init__(self, visit: Visit, names: str, choose: Choose, *, folded: bool = True) -> None:
        self._visit, self._names, self._choose = visit, names.split(), choose
        self._controls: dict[str, Any] = {}
        self._latest: tuple[Mapping[str, Any], Preview | None, Sequence[str]] = {}, None, ()
        self._fold = ui.expansion(visit.say(Message("More options"))).props("dense") if folded else None
        if self._fold:
            with self._fold.on_value_change(lambda: self.show(*self._latest)):
                self._grid = ui.element("div").classes("options")
        else:
            self._grid = ui.element("div").classes("options")

    def _control(self, name: str, chosen: Any) -> Any:
        choose = partial(self._choose, name)
        if name == "skip_bad_rows":
            box = ui.checkbox(self._visit.say(TITLES[name]), value=bool(chosen)).props("dense").classes("wide")
            return box.on("update:model-value", lambda event: choose(event.args), args=[None])
        if name in _METRES:
            text = "" if chosen is None else f"{chosen:.12g}"
            return Text(self._visit, TITLES[name], text, partial(self._set_metres, name)).element
        return Choice(self._visit, TITLES[name], choose, typed=name in _TYPED)

    def _set_metres(self, name: str, text: str) -> None:
        box = self._controls[name]
        try:
            metres, box.error = typed_height(text) if text else None, None
        except MagnaError as error:
            metres, box.error = None, self._visit.say(error)
        self._choose(name, metres)

    def show(self, chosen: Mapping[str, Any], shown: Preview | None, fields: Sequence[str] = ()) -> None:
        self._latest = chosen, shown, fields
        if not self._controls and (self._fold is None or self._fold.value):
            with self._grid:
                self._controls = {name: self._control(name, chosen.get(name)) for name in self._names}
        for name, control in self._controls.items():
            if isinstance(control, Choice):
                control.show(chosen.get(name), _values(name, shown, fields))
            elif isinstance(control, ui.checkbox):
                control.value = bool(chosen.get(name))

    def lead_to(self, name: str) -> Callable[[], None] | None:
        def lead() -> None:
            if self._fold:
                self._fold.open()
            control = self._controls[name]
            self._visit.focus(control.element if isinstance(control, Choice) else control)

        return lead if name in self._names else None
