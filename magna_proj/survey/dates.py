"""Epochs as decimal years."""

from __future__ import annotations

import calendar
import contextlib
import datetime
import re

from magna_proj.errors import UsageError

Epoch = float | str | datetime.date


def decimal_year(epoch: Epoch) -> float:
    """From a decimal year, an ISO date or a date with the day first.

    >>> round(decimal_year("20/04/2004"), 4), decimal_year("1995,4")
    (2004.3005, 1995.4)
    """
    year = _read(epoch.strip()) if isinstance(epoch, str) else epoch
    if isinstance(year, datetime.date):
        moment = datetime.datetime.fromisoformat(year.isoformat()).replace(tzinfo=None)
        start = datetime.datetime(moment.year, 1, 1)
        length = datetime.timedelta(days=366 if calendar.isleap(moment.year) else 365)
        year = moment.year + (moment - start) / length
    if not isinstance(year, int | float) or not 1900 <= year <= 2200:
        raise UsageError(f"{epoch!r} is not an epoch: write 2018.0, 2018-01-31 or 31/01/2018 (day first)")
    return float(year)


def _read(text: str) -> float | datetime.date | None:
    with contextlib.suppress(ValueError):
        if re.fullmatch(r"\d{4}([.,]\d*)?", text):
            return float(text.replace(",", "."))
        if day_first := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", text):
            return datetime.date(*map(int, reversed(day_first.groups())))
        return datetime.datetime.fromisoformat(text.replace("/", "-"))
    return None
