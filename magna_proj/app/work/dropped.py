"""One file that was dropped: what is known of it, and what has been chosen for it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from magna_proj.app.tasks import Attempt, Turn, attempt
from magna_proj.jobs.desk.conversion import Conversion, Task
from magna_proj.jobs.desk.findings import findings
from magna_proj.jobs.desk.preview import Preview, preview
from magna_proj.jobs.desk.question import Known, Offer, Question, ask, far_from
from magna_proj.jobs.report import Report
from magna_proj.messages import Message

_AFTER_THE_QUESTION = ("region", "borders", "height", "skip_bad_rows", "id", "tolerance")
"""They change nothing of what is asked about a file with no CRS."""


class Dropped:
    def __init__(self, path: Path, stem: str, task: Task) -> None:
        self.path, self.stem, self._task = path, stem, task
        self.outputs = task.outputs(path)
        self.suffix: str | None = None
        """None until one is chosen."""
        self.choices: dict[str, Any] = {}
        """Keywords of ``reproject``, but for the CRS."""
        self.town: str | None = None
        self.known: Known | None = None
        self.shows_places = False
        self.system: str | None = None
        self.swapped = False
        self.asked: Attempt[Question] | None = None
        """The file as it is with no CRS given. Each of these three is None until it is worked out."""
        self.seen: Attempt[Preview] | None = None
        self.tried: Attempt[Conversion] | None = None
        self.question: Question | None = None
        """The latest, which stays on the page while the next is worked out."""
        self.turn = Turn()
        self.language = ""
        """That of its conversion's headers and papers."""
        self._doubts: list[Message] = []

    @property
    def preview(self) -> Preview | None:
        return self.seen.result if self.seen else None

    @property
    def is_ready(self) -> bool:
        shown = self.preview
        return bool(
            shown and (self.system or self.choices.get("crs_column") or shown.is_placed) and not shown.lacks_crs
        )

    @property
    def is_busy(self) -> bool:
        return not self.turn.is_stopped and (self.seen is None or (self.is_ready and self.tried is None))

    @property
    def report(self) -> Report | None:
        """That of the conversion, which has its losses; or else that of looking at the file."""
        latest = self.tried.result.run if self.tried and self.tried.result else self.preview
        return latest.report if latest else None

    @property
    def error(self) -> str | None:
        return next((outcome.error for outcome in (self.tried, self.seen) if outcome and outcome.error), None)

    @property
    def notices(self) -> list[str]:
        """Its warnings and losses. An error is shown alone, since they would repeat it."""
        if self.error or not self.report:
            return []
        return [*self._doubts, *findings(self.report).notices]

    @property
    def needs_answer(self) -> bool:
        return bool(self.question and self.question.preview.lacks_crs)

    @property
    def declares_crs(self) -> bool:
        return bool(self.question and self.question.preview.is_placed and not self.choices.get("crs_column"))

    @property
    def keywords(self) -> dict[str, Any]:
        keywords = dict(self.choices)
        if self.system:
            keywords[self.question.option if self.question and self.needs_answer else "source"] = self.system
        if self.swapped and self.question and (axes := self.question.preview.table.axes()):
            keywords |= {"x": axes["y"], "y": axes["x"]}
        return keywords

    def suffix_in(self, target: str) -> str:
        return self.suffix or (self._task.usual(self.path, target) if self.outputs else "")

    def choose(self, name: str, value: Any) -> None:
        if name in ("x", "y"):  # the other stays as it is shown
            self.choices |= self.preview.table.axes() if self.preview and self.swapped else {}
            self.swapped = False
        if name == "sheet":  # the columns and the answer were for other data
            self.choices = {key: chosen for key, chosen in self.choices.items() if key in _AFTER_THE_QUESTION}
            self.system, self.swapped = None, False
        self.choices[name] = value
        if value is None or value is False:
            del self.choices[name]
        self.seen = None
        if name not in _AFTER_THE_QUESTION:
            self.asked = None

    def answer(self, town: str | None, known: Known | None) -> None:
        """A system that was picked for another answer is dropped."""
        self.town, self.known, self.system, self.swapped = town, known, None, False
        self.asked = self.seen = None

    def pick(self, offer: Offer) -> None:
        self.system, self.swapped, self.seen = offer.crs, offer.swapped, None

    def set_system(self, system: str | None) -> None:
        """A swap that came with an offer stays for another system, since it is the table's."""
        self.system, self.seen, self.swapped = system, None, self.swapped and system is not None

    def swap(self) -> None:
        if self.swapped:
            self.swapped, self.seen = False, None
        elif self.preview and (axes := self.preview.table.axes()):
            self.choose("x", axes["y"])
            self.choose("y", axes["x"])

    async def read(self, turn: Turn, changed: Callable[[], None]) -> None:
        """Work out what is missing of ``asked`` and ``seen``."""
        if self.asked is None:
            asked = await attempt(partial(ask, self.path, dict(self.choices), self.town, self.known, turn.progress))
            if turn.is_stopped:
                return
            self.asked, self.question = asked, asked.result or self.question
        if self.seen is None and (self.keywords != self.choices or set(self.choices) & set(_AFTER_THE_QUESTION)):
            seen = await attempt(partial(preview, self.path, self.keywords, None, turn.progress))
            if turn.is_stopped:
                return
            self.seen = seen
        elif self.seen is None:
            self.seen = Attempt(self.asked.result.preview if self.asked.result else None, [], self.asked.error)
        town = self.question.town if self.question else None
        self._doubts = far_from(town, self.preview) if town and self.preview else []
        changed()
