"""What a person does on the page. Controls are named in English, and found in the page's language."""

import os
import zipfile

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from magna_proj.messages import Message, said
from magna_proj.messages.language import speaking


class Person:
    def __init__(self, page, language, folder):
        self.page, self.language, self.folder = page, language, folder

    def arrive(self):
        self.page.wait_for_function("window.did_handshake && window.magna?.chart")
        return self

    def say(self, english, **values):
        with speaking(self.language):
            return said(Message(english, **values))

    def text(self, english, **values):
        return self.page.get_by_text(self.say(english, **values)).filter(visible=True)

    def button(self, english, **values):
        return self.page.get_by_role("button", name=self.say(english, **values), exact=True)

    def field(self, english):
        return self.page.get_by_label(self.say(english), exact=True).filter(visible=True)

    def press(self, english, **values):
        self.button(english, **values).click()

    def turn_to(self, view):
        self.page.get_by_role("tab", name=self.say(view)).click()
        expect(self.page.get_by_role("tab", name=self.say(view))).to_have_attribute("aria-selected", "true")

    def drop(self, *files, on="Drop files here, or click to choose them"):
        with self.page.expect_file_chooser() as chooser:
            self.press(on)
        chooser.value.set_files(list(files))

    def search(self, field, typed, option):
        self.field(field).fill(typed)
        self._take(option)

    def choose(self, field, option):
        self.page.locator(".q-field").filter(has=self.page.get_by_label(self.say(field), exact=True)).click()
        self._take(option)

    def _take(self, option):
        self.page.get_by_role("option", name=option).first.click()
        expect(self.page.get_by_role("option")).to_have_count(0)

    def name_town(self, town):
        self.search("Municipality; any one, if they are from several", town, town)

    def offer(self, name):
        return self.page.locator(".offer").filter(has=self.page.get_by_text(name, exact=True)).filter(visible=True)

    def pick(self, name):
        self.offer(name).first.click()
        expect(self.offer(name).first).to_have_attribute("aria-pressed", "true")

    def download(self, english="Download the result"):
        with self.page.expect_download() as started:
            self.press(english)
        started.value.save_as(path := self.folder / started.value.suggested_filename)
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                archive.extractall(self.folder)
        return path

    def convert(self):
        self.press("Convert")
        return self.download()

    def look(self, name):
        """Nothing is too wide, and axe-core finds nothing serious. ``MAGNA_PROJ_SCREENSHOTS`` names a folder."""
        self.page.wait_for_function(
            "document.getAnimations().every(a => a.playState != 'running' || a.effect.getTiming().iterations > 1)"
        )
        if folder := os.environ.get("MAGNA_PROJ_SCREENSHOTS"):
            self.page.screenshot(path=f"{folder}/{name}-{self.language}.png")
        wide = "[document.documentElement, ...document.querySelectorAll('.body, .foot, header')]"
        assert self.page.evaluate(f"{wide}.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.className)") == []
        found = Axe().run(self.page).response["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        assert [(fault["id"], [node["html"] for node in fault["nodes"]]) for fault in serious] == []
