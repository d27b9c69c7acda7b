"""What the zip carries beside the code: the generated facts, and the Spanish catalogue."""

from __future__ import annotations

import gettext
import json
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsSettings

FOLDER = Path(__file__).parent
FACTS: dict[str, Any] = json.loads((FOLDER / "facts.json").read_text(encoding="utf-8"))
LANGUAGE = "es" if (QgsSettings().value("locale/userLocale") or QgsApplication.locale()).startswith("es") else "en"
_CATALOGUE = gettext.translation("magna", FOLDER / "locale", [LANGUAGE], fallback=True)


def translated(template: str, plural: str | None = None, /, **values: object) -> str:
    """The value ``count`` chooses between a singular and a plural."""
    if plural:
        return _CATALOGUE.ngettext(template, plural, int(str(values["count"]))).format(**values)
    return _CATALOGUE.gettext(template).format(**values)


def listing(names: list[str], most: int) -> str:
    return ", ".join([*names[:most], "…"] if len(names) > most else names)
