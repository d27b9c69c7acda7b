"""Epochs as decimal years."""

from __future__ import annotations

import calendar
import contextlib
import datetime
import re
from collections.abc import Sequence
from numbers import Real

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.errors import UsageError
from magna_proj.messages import Message

Epoch = float | str | datetime.date
_FIRST_GPS = 1980


def decimal_year(epoch: Epoch) -> float:
    """Return an epoch as a decimal year.

    Parameters
    ----------
    epoch : float, str, datetime.date, datetime.datetime or numpy.datetime64
        A decimal year or a date. Text is a decimal year with a point or a comma, an ISO date, or a date with the
        day first. The time of day counts, except after a date with the day first. A time zone is ignored.

    Returns
    -------
    float
        The year, plus the fraction of its 365 or 366 days that has passed.

    Raises
    ------
    MagnaError
        If the epoch cannot be read, or is not between 1900 and 2200.

    Examples
    --------
    >>> import magna_proj as mp
    >>> round(mp.decimal_year("20/04/2004"), 4), mp.decimal_year("1995,4")
    (2004.3005, 1995.4)
    """
    year: object = epoch.astype("datetime64[s]").item() if isinstance(epoch, np.datetime64) else epoch
    if isinstance(year, str):
        year = _read(year.strip())
    if year != year:  # pandas's missing date
        year = None
    if isinstance(year, datetime.date):
        moment = datetime.datetime.fromisoformat(year.isoformat()).replace(tzinfo=None)
        start = datetime.datetime(moment.year, 1, 1)
        length = datetime.timedelta(days=366 if calendar.isleap(moment.year) else 365)
        year = moment.year + (moment - start) / length
    if not isinstance(year, Real) or not 1900 <= float(year) <= 2200:
        raise UsageError("{epoch!r} is not an epoch: write 2018.0, 2018-01-31 or 31/01/2018 (day first)", epoch=epoch)
    return float(year)


def decimal_years(epochs: Epoch | Sequence[Epoch] | np.ndarray) -> float | Floats:
    """One, or a flat array with one for each point."""
    if np.ndim(epochs) == 0:  # type: ignore[arg-type]
        return decimal_year(epochs[()] if isinstance(epochs, np.ndarray) else epochs)  # type: ignore[arg-type]
    given = np.ravel(epochs if hasattr(epochs, "dtype") else np.array(epochs, object))  # type: ignore[arg-type]
    years = {epoch: decimal_year(epoch) for epoch in set(given)}
    return np.array([years[epoch] for epoch in given])


def misdated(epochs: Epoch | Sequence[Epoch] | np.ndarray | None) -> list[Message]:
    """Return a warning for a survey dated before GPS, or after tomorrow, which allows for any time zone."""
    if epochs is None:
        return []
    years = decimal_years(epochs)
    if np.max(years) >= decimal_year(datetime.date.today() + datetime.timedelta(days=2)):
        return [Message.of("epoch-future", epoch=float(np.max(years)))]
    return [Message.of("epoch-before-gnss", epoch=float(np.min(years)))] if np.min(years) < _FIRST_GPS else []


def _read(text: str) -> float | datetime.date | None:
    with contextlib.suppress(ValueError):
        if re.fullmatch(r"\d{4}([.,]\d*)?", text):
            return float(text.replace(",", "."))
        if day_first := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?:,? \d\d?:\d\d.*)?", text):
            return datetime.date(*map(int, reversed(day_first.groups())))
        if year_first := re.fullmatch(r"(\d{4}[-/]\d\d[-/]\d\d) \d\d?:\d\d.* \D.*", text):  # with a zone's name
            text = year_first[1]
        return datetime.datetime.fromisoformat(text.replace("/", "-"))
    return None
