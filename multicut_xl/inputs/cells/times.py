"""Reads times of day, lengths of time and days of the week, as people write them and as Excel stores them."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from multicut_xl.inputs.cells.dates import WEEKDAYS
from multicut_xl.inputs.cells.values import BadCell, cell_text, lower_without_accents, quoted

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MINUTES_A_DAY = 1440
# A bare time may reach us with a date, which depends on the library and on the workbook's date system.
_LAST_YEAR_OF_BARE_TIMES = 1904
_DATES_OF_DAY_ZERO = (date(1899, 12, 30), date(1904, 1, 1))  # The times from 00:00 to 23:59 have one of these.
_FORMS_OF_24_HOURS = (datetime(1899, 12, 31), datetime(1900, 1, 1), datetime(1904, 1, 2))
# This matches 6, 06:00, 0600, 14h30, 6.30 pm or 14 uhr.
_TYPED_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]? ?(?P<minute>[0-5]\d)(?::[0-5]\d)?)? ?(?:(?P<am_or_pm>[ap])\.?m\.?|h|uhr)?"
)
_DURATION = re.compile(r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?")  # 7:30 or 120:00:00.
_SPAN_SIGN = re.compile(r" ?(?:[-\u2013]| to | bis ) ?")  # What joins the days in "Mon - Fri" or "Mon to Fri".


def clock_minutes(cell: Any) -> float | None:
    """Return the minutes in a cell that is formatted as a time, or holds text such as 7:30. Otherwise return None."""
    if _is_a_dated_time(cell):
        # 24:00 arrives as one of a few dates. Any other dated time loses its whole days, so 30:00 gives 360.
        return float(_MINUTES_A_DAY) if cell in _FORMS_OF_24_HOURS else clock_minutes(cell.time())
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / 60
    duration = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    if not duration:
        return None
    hours, minutes, seconds = map(int, duration.groups(default="0"))
    return 60 * hours + minutes + seconds / 60


def _is_a_dated_time(cell: Any) -> bool:
    """Return whether the cell is a bare time, which Excel has dated at the very start of its calendar."""
    return isinstance(cell, datetime) and cell.year <= _LAST_YEAR_OF_BARE_TIMES


def wraps_past_midnight(cell: Any) -> bool:
    """Return whether the cell holds over 24 hours but is formatted as a time of day, so that 30:00 shows as 6:00."""
    return _is_a_dated_time(cell) and cell.date() not in _DATES_OF_DAY_ZERO and cell not in _FORMS_OF_24_HOURS


def time_of_day(cell: Any) -> str:
    """Return the cell as a time such as 06:00, or raise `BadCell`. Excel may give 06:00 as 0.25 of a day."""
    if isinstance(cell, float) and 0 < cell < 1:
        minutes: float | None = _MINUTES_A_DAY * cell
    else:
        minutes = clock_minutes(cell)
    if minutes is None:
        minutes = _typed_minutes(cell)
    if minutes is None or not 0 <= minutes <= _MINUTES_A_DAY:
        raise BadCell(f"{quoted(cell)} is not a time of day. Write it as 06:00 or 14:30.")
    hour, minute = divmod(round(minutes) % _MINUTES_A_DAY, 60)
    return f"{hour:02}:{minute:02}"


def _typed_minutes(cell: Any) -> int | None:
    """Return the minutes since midnight of a time such as 6 am or 14h30, or None for any other cell.

    The number 6.25 gives None, because it could mean 06:25 or 06:15. So does the text "0.25", which could be a quarter
    of the day.
    """
    text = cell_text(cell).lower()
    typed = _TYPED_TIME.fullmatch(text)
    has_decimals = isinstance(cell, float) and not cell.is_integer()
    if not typed or has_decimals or text.startswith("0."):
        return None
    hour = int(typed["hour"])
    if typed["am_or_pm"]:
        if hour > 12:
            return None
        hour %= 12
        if typed["am_or_pm"] == "p":
            hour += 12
    minute = int(typed["minute"]) if typed["minute"] else 0
    return 60 * hour + minute


def weekdays_in(cell: Any) -> set[int]:
    """Return the weekdays, with Monday as 0, in a list such as `Mon, Wed` or a span such as `Mon-Fri`.

    A setting such as `Mon;Tue` has been split at its semicolons already, and comes here one day at a time.
    Raise `BadCell` for a word that is not a weekday.
    """
    text = lower_without_accents(cell_text(cell)).replace(".", "")
    text = text.replace("-feira", "")  # In Portuguese, Monday is segunda-feira.
    text = _SPAN_SIGN.sub("-", text)
    if text == "all":
        return set(range(7))
    weekdays = set()
    for day_or_span in re.split(r"[,/+ ]+", text.strip(",")):
        names = day_or_span.split("-")
        if len(names) > 2 or not all(name in WEEKDAYS for name in names):
            raise BadCell(f"{quoted(cell)} is not a weekday. Write the days as Mon;Tue;Wed, or as Mon-Fri.")
        first = WEEKDAYS[names[0]]
        last = WEEKDAYS[names[-1]]
        if last < first:  # The span goes on into the next week, as Fri-Mon does.
            last += 7
        weekdays |= {day % 7 for day in range(first, last + 1)}
    return weekdays
