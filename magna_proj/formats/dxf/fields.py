"""What an entity says of itself: its attributes and its extended data."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from magna_proj.formats.dxf.drawing import readable
from magna_proj.formats.dxf.texts import text_of
from magna_proj.storage import unique

_HOUSEKEEPING = re.compile(r"(?i)ACAD.|ACDB|ACCM|ACAEC|GRADIENTCOLOR|HATCHBACKGROUND|EZDXF$|DCO15$")
"""The applications under which CAD programs keep styles and their own state."""
_NAMED = re.compile(r"(?s)([^\W\d][\w .-]{0,30}?) *= *(.*)")
_TEXT, _NO_VALUE = 1000, (1001, 1002, 1004)  # the application's name, a brace, and bytes
_MOST_APART = 16


def fields_of(entity: Any, attributes: Iterable[Any] = ()) -> dict[str, str]:
    """Each attribute goes by its tag."""
    pairs = [(attribute.dxf.tag, text_of(attribute) or "") for attribute in attributes]
    for application, tags in entity.xdata.data.items() if entity.xdata else ():
        values = [tag for tag in tags if tag.code not in _NO_VALUE]
        is_style = application.upper() == "ACAD" and any(tag.code != _TEXT for tag in values)
        if not (is_style or _HOUSEKEEPING.match(application)):
            pairs += _extended(application, values)
    taken: set[str] = set()
    return {unique(readable(name).strip() or "_", taken): readable(value) for name, value in pairs}


def _extended(application: str, tags: list[Any]) -> Iterator[tuple[str, str]]:
    """``NAME=value`` goes by that name. The other values go by the application's, or together if they are many."""
    unnamed = []
    for code, value in tags:
        if code == _TEXT and (named := _NAMED.fullmatch(value)):
            yield named[1], named[2]
        else:
            unnamed.append(" ".join(map(str, value)) if 1010 <= code <= 1013 else str(value))
    for value in unnamed if len(unnamed) <= _MOST_APART else ["; ".join(unnamed)]:
        yield application, value
