"""The report of a whole run, and its stored form."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Any

from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.summary import condensed, summary
from magna_proj.messages import Message
from magna_proj.storage import PathLike, write_bytes
from magna_proj.version import versions


@dataclass
class Report:
    """What ``reproject`` did or ``inspect`` found, file by file. Printing it gives the summary."""

    files: list[FileReport]
    folder: str | None = None
    """Set where a whole folder was taken."""

    @property
    def layers(self) -> list[LayerReport]:
        return [layer for file in self.files for layer in file.layers]

    @property
    def features(self) -> int:
        return sum(layer.features for layer in self.layers)

    @property
    def failed(self) -> list[FileReport]:
        return [file for file in self.files if file.outcome == "failed"]

    @property
    def warnings(self) -> list[Message]:
        return [
            Message.of("in-layer", layer=layer.name, remark=warning)
            for layer in self.layers
            for warning in layer.warnings
        ]

    def to_dict(self) -> dict[str, Any]:
        files = [asdict(file) | {"remarks": [remark.to_dict() for remark in file.remarks()]} for file in self.files]
        whole = {"format": "magna-report", "version": 1, "software": versions(), "files": files, "folder": self.folder}
        return dict(json.loads(json.dumps(whole)))  # plain types alone

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        write_bytes(path, json.dumps(self.to_dict(), indent=2).encode() + b"\n", overwrite=overwrite)

    def __str__(self) -> str:
        return summary(self.files, self.folder)


def told_warnings(report: Report) -> list[Message]:
    """What many layers share is one warning."""
    return condensed([(layer.name, warning) for layer in report.layers for warning in layer.warnings])
