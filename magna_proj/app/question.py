"""The questions to a person whose file has no CRS, and the cards that answer them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from nicegui import ui

from magna_proj.app.controls import TITLES
from magna_proj.app.fields import Search, Text
from magna_proj.app.map import Position
from magna_proj.app.parts import Region, Visit
from magna_proj.app.work.dropped import Dropped
from magna_proj.app.work.files import Batch
from magna_proj.jobs.desk.question import FIRST_OFFERS, Known, Offer, Place, Question
from magna_proj.messages import Message, joined


def marks(file: Dropped) -> list[tuple[Position, str]]:
    """Return the places that are on offer, numbered as on the page."""
    if not file.question or file.system:
        return []
    spots: Sequence[Place | Offer] = file.question.places if file.shows_places or file.town else []
    spots = spots or file.question.offers[:FIRST_OFFERS]
    return [((spot.lon, spot.lat), str(number)) for number, spot in enumerate(spots, 1)]


class QuestionPart:
    def __init__(self, visit: Visit, batch: Batch, file: Dropped, card: ui.element) -> None:
        self._visit, self._batch, self._file, self._card_of_file = visit, batch, file, card
        self._cards: list[tuple[Offer, Any]] = []
        with ui.column().classes("region question") as self.element:
            visit.label(TITLES["near"], "ask").props("role=heading aria-level=3")
            self.town = Search(visit, Message("Municipality; any one, if they are from several"), "towns", self._answer)
            self._offers = Region()
            with ui.expansion(visit.say(TITLES["known"])).props("dense"):
                self._known_point()

    def _answer(self, town: str | None) -> None:
        self._batch.answer(self._file, town)

    def _known_point(self) -> None:
        visit, (x, y, position) = self._visit, self._file.known or ("", "", "")
        visit.label(Message("Give a point as the file has it, and where a GPS or Google Maps puts it."), "quiet")
        with ui.row().classes("pair"):
            self._texts = [
                Text(visit, Message("Its first coordinate (X or east)"), x, self._settle),
                Text(visit, Message("Its second coordinate (Y or north)"), y, self._settle),
            ]
        self._texts.append(Text(visit, Message("Its latitude and longitude, or a link"), position, self._settle))

    def _settle(self, _: str) -> None:
        known = Known(*(text.element.value.strip() for text in self._texts))
        if all(known) or self._file.known:
            self._file.answer(self._file.town, known if all(known) else None)
            self._batch.refresh(self._file)

    def update(self) -> None:
        file, question = self._file, self._file.question
        self.element.visible = file.needs_answer
        if question and file.needs_answer:
            self.town.show(file.town or (question.town if file.asked else None))
            current = file.asked.result if file.asked else None
            self._offers.show(file.asked, partial(self._draw, current))
            for offer, card in self._cards:
                is_picked = (offer.crs, offer.swapped) == (file.system, file.swapped)
                card.props(f"aria-pressed={'true' if is_picked else 'false'}")

    def _draw(self, question: Question | None) -> None:
        self._cards = []
        if question is None:
            return
        self._visit.notices(question.remarks)
        if question.preview.table.crs:
            columns, headers = question.preview.table.crs_option()
            title = Message("Each row gives its own system: use {columns}", columns=headers)
            self._visit.button(title, partial(self._by_row, columns))
        if question.places:
            self._places(question)
        if question.offers:
            self._visit.label(Message("Pick its system. If in doubt, ask whoever made the file."), "quiet")
            self._choices(question.offers)

    def _by_row(self, columns: str) -> None:
        self._file.choose("crs_column", columns)
        self._batch.refresh(self._file)
        self._visit.focus(self._card_of_file)

    def _places(self, question: Question) -> None:
        def pick(town: str) -> None:
            self._answer(town)
            self._visit.focus(self.town)

        def unfold(event: Any) -> None:
            self._file.shows_places = event.value
            self._visit.work.changed()

        title = self._visit.say(Message("I do not know: show where they could be"))
        with ui.expansion(title, value=self._file.shows_places or bool(question.town), on_value_change=unfold).props(
            "dense"
        ):
            for number, place in enumerate(question.places, 1):
                self._visit.link(f"{number}. " + place.title, partial(pick, place.town))

    def _choices(self, offers: list[Offer]) -> None:
        numbered = list(enumerate(offers, 1))
        for number, offer in numbered[:FIRST_OFFERS]:
            self._card(number, offer)
        if rest := numbered[FIRST_OFFERS:]:
            title = Message("Less likely systems: {count}", count=len(rest))
            is_open = any((offer.crs, offer.swapped) == (self._file.system, self._file.swapped) for _, offer in rest)
            with ui.expansion(self._visit.say(title), value=is_open).props("dense"):
                for number, offer in rest:
                    self._card(number, offer)

    def _card(self, number: int, offer: Offer) -> None:
        def pick() -> None:
            self._file.pick(offer)
            self._batch.refresh(self._file)

        visit = self._visit
        with ui.element("button").classes("offer").on("click", pick, args=[]) as card:
            ui.label(str(number)).classes("number")
            with ui.element("div"):
                with ui.row().classes("items-baseline gap-x-2 gap-y-0"):
                    visit.label(offer.title, "font-medium")
                    ui.label(offer.crs).classes("quiet text-xs")
                if offer.axes:
                    visit.label(offer.axes, "swapped" if offer.swapped else "text-xs")
                visit.label(joined(" · ", offer.facts), "quiet text-xs")
                for doubt in offer.doubts:
                    visit.label(doubt, "swapped")
        self._cards.append((offer, card))
