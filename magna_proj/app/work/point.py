"""The coordinate that was last asked for."""

from collections.abc import Callable
from functools import partial

from magna_proj.app.tasks import Attempt, attempt
from magna_proj.jobs.datasheet import Datasheet
from magna_proj.jobs.desk.point import Suggestion, pasted, suggestions, system_of


class Pasted:
    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed, self._turn = changed, 0
        self.text, self.system = "", "wgs84"
        self.is_busy = self.is_from_map = False
        self.outcome: Attempt[Datasheet] | None = None
        self.suggestions: list[Suggestion] = []

    def type(self, text: str) -> None:
        """An answer is shown only beside the text that it is of."""
        if text != self.text:
            self.text, self.outcome, self.suggestions, self.is_busy = text, None, [], False
            self._turn += 1
            self._changed()

    async def show(self, text: str, system: str, *, is_from_map: bool = False) -> None:
        self.text, self.system, self.is_from_map = text, system_of(text, system), is_from_map
        self.outcome, self.suggestions, self.is_busy = None, [], bool(text.strip())
        self._turn = turn = self._turn + 1
        self._changed()
        if not self.is_busy:
            return
        outcome = await attempt(partial(pasted, text, system))
        others = (await attempt(partial(suggestions, text, system, outcome.error))).result if outcome.error else []
        if turn == self._turn:
            self.outcome, self.suggestions, self.is_busy = outcome, others or [], False
            self._changed()
