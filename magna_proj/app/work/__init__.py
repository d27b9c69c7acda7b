"""What a person has done so far. It outlives the page, so a reload or another language shows the same."""

from collections.abc import Callable
from pathlib import Path

from magna_proj.app.work.files import Batch
from magna_proj.app.work.gnss import Survey
from magna_proj.app.work.point import Pasted
from magna_proj.jobs.desk.conversion import REPROJECTING, SCHEDULING
from magna_proj.jobs.desk.workspace import Workspace


class Work:
    def __init__(self, folder: Path) -> None:
        self.space = Workspace(folder)
        self.view = "files"
        self.pages: list[Callable[[], None]] = []
        """Each brings an open page up to date."""
        self.files = Batch(self.space, REPROJECTING, self.changed)
        self.parcels = Batch(Workspace(self.space.root), SCHEDULING, self.changed)
        self.point = Pasted(self.changed)
        self.survey = Survey(self.space.root, self.changed)

    def speak(self, language: str) -> None:
        self.survey.language = language
        for batch in (self.files, self.parcels):
            batch.speak(language)

    def changed(self) -> None:
        for update in self.pages:
            update()
