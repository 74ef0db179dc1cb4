"""Times of day, lengths of time and days of the week, as people write them and as Excel stores them."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta
from typing import Any

from multicut_xl.inputs.cells.dates import WEEKDAYS
from multicut_xl.inputs.cells.values import BadCell, label, plain, shown

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MINUTES_A_DAY = 1440
_CLOCK = re.compile(r"(?P<hour>\d\d?)(?:[:.h]? ?(?P<minute>[0-5]\d)(?::[0-5]\d)?)? ?(?:(?P<half>[ap])\.?m\.?|h|uhr)?")
_DURATION = re.compile(r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?")


def clock_minutes(cell: Any) -> float | None:
    """Return the minutes in a cell that is formatted as a time, or holds text such as 7:30. Otherwise return None."""
    if isinstance(cell, datetime) and cell.year <= 1904:  # A time stands on the day from which Excel counts.
        return clock_minutes(cell.time()) or _midnight(cell)
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / 60
    duration = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    if not duration:
        return None
    return 60 * int(duration["hours"]) + int(duration["minutes"]) + int(duration["seconds"] or 0) / 60


def _midnight(cell: datetime) -> float:
    """Tell 24:00 from 00:00. It is Excel's day 1, which reaches us as 31 Dec 1899, 1 Jan 1900 or 2 Jan 1904."""
    is_day_one = cell.day in (31, 2) or (cell.year, cell.day) == (1900, 1)
    return float(_MINUTES_A_DAY) if is_day_one else 0.0


def time_of_day(cell: Any) -> str:
    """Return the cell as a time such as 06:00. Excel hands one over as a share of the day, below 1."""
    minutes = clock_minutes(cell)
    if isinstance(cell, float) and 0 < cell < 1:
        minutes = _MINUTES_A_DAY * cell
    elif minutes is None:
        minutes = _typed_minutes(cell)
    if minutes is None or not 0 <= minutes <= _MINUTES_A_DAY:
        raise BadCell(f"{shown(cell)} is not a time of day. Write it as 06:00 or 14:30.")
    hour, minute = divmod(round(minutes) % _MINUTES_A_DAY, 60)
    return f"{hour:02}:{minute:02}"


def _typed_minutes(cell: Any) -> int | None:
    """Return the minutes since midnight of a time such as 6 am or 14h30. A decimal such as 6.25 is none."""
    clock = _CLOCK.fullmatch(label(cell).lower())
    is_decimal = (isinstance(cell, float) and not cell.is_integer()) or label(cell).startswith("0.")
    if not clock or is_decimal:
        return None
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12:
            return None
        hour %= 12
        if clock["half"] == "p":
            hour += 12
    return 60 * hour + int(clock["minute"] or 0)


def weekdays_in(cell: Any) -> set[int]:
    """Return the weekdays, with Monday as 0, in a list such as `Mon, Wed` or a span such as `Mon-Fri`."""
    text = plain(label(cell)).replace(".", "").replace("-feira", "")
    text = re.sub(r" ?(?:[-\u2013]| to | bis ) ?", "-", text)
    if text == "all":
        return set(range(7))
    days = set()
    for part in re.split(r"[,/+ ]+", text.strip(",")):
        ends = part.split("-")
        if len(ends) > 2 or not all(word in WEEKDAYS for word in ends):
            raise BadCell(f"{shown(cell)} is not a weekday. Write the days as Mon;Tue;Wed, or as Mon-Fri.")
        first = WEEKDAYS[ends[0]]
        count = (WEEKDAYS[ends[-1]] - first) % 7 + 1
        days |= {(first + n) % 7 for n in range(count)}
    return days
