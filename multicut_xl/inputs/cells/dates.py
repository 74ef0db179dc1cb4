"""Dates in their common spellings, and the names of days and months."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.values import From1904, label, plain

DAY_FIRST = "day first"
MONTH_FIRST = "month first"
_DAYS_FROM_1900_TO_1904 = 1462  # Excel counts its days from either.

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents. Three letters of a name will do.
WEEKS = tuple(
    week.split()
    for week in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "segunda terca quarta quinta sexta sabado domingo",
    )
)
_SHORT = ("mo ma", "tu di", "weds we mi wo", "th do", "fr vr", "sa za", "su so zo")
_WEEKDAYS = tuple(map(" ".join, zip(*WEEKS, _SHORT, strict=True)))
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(r"(?:t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[-+]\d\d:?\d\d)?$")
_FILLERS = ("st", "nd", "rd", "th", "er", "of", "de", "the", "年", "月", "日")


def _by_spelling(names: tuple[str, ...]) -> dict[str, int]:
    """Return the number of each name, and of each start of one that has three letters and only one meaning."""
    meanings: dict[str, set[int]] = {}
    for number, spellings in enumerate(names):
        for name in spellings.split():
            for size in range(min(3, len(name)), len(name) + 1):
                meanings.setdefault(name[:size], set()).add(number)
    return {word: min(numbers) for word, numbers in meanings.items() if len(numbers) == 1}


WEEKDAYS = _by_spelling(_WEEKDAYS)  # Monday is 0.
MONTHS = _by_spelling(_MONTHS)  # January is 0.


class _DateParts(NamedTuple):
    year: str
    month: str
    day: str


def weekday_of(text: str) -> int:
    """Return the weekday, with Monday as 0, or -1 if the text is not a day's name."""
    return WEEKDAYS.get(plain(text[:40]).rstrip("."), -1)


def readings(cell: Any) -> dict[str, date]:
    """Return the date that a cell holds, under each order of day and month that it could have been written in."""
    if isinstance(cell, From1904):
        cell = float(cell) + _DAYS_FROM_1900_TO_1904
    if isinstance(cell, datetime):
        cell = cell.date()
    if isinstance(cell, date):
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), cell)
    return _readings(label(cell)[:60])


def yearless_readings(cell: Any, today: date) -> dict[str, date]:
    """Return the `readings` of a day and a month alone, such as 14-Dec, in the year that is nearest to today."""
    if not isinstance(cell, str):
        return {}
    nearest: dict[str, date] = {}
    for year in (today.year - 1, today.year, today.year + 1):
        for order, day in readings(f"{cell} {year}").items():
            if order not in nearest or abs(day - today) <= abs(nearest[order] - today):
                nearest[order] = day
    return nearest


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, date]:
    text = _TIME.sub("", plain(text))
    if re.fullmatch(r"[3-6][0-9]{4}(\.[0-9]+)?", text):  # Excel's count of days, in a cell that lost its format.
        return readings(date(1899, 12, 30) + timedelta(int(text[:5])))
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)(\d{6})?$", r"\1-\2-\3", text)
    tokens = [token for token in re.findall(r"[0-9]+|[^\W0-9]+", text) if token not in _FILLERS]
    weekday = None
    for end in (0, -1):
        if len(tokens) == 4 and tokens[end] in WEEKDAYS:
            weekday = WEEKDAYS[tokens.pop(end)]
    if len(tokens) != 3:
        return {}
    found = {}
    for order, parts in _arrangements(*tokens).items():
        day = _date_of(parts)
        if day and weekday in (None, day.weekday()):
            found[order] = day
    return found


def _arrangements(first: str, second: str, third: str) -> dict[str, _DateParts]:
    """Return which token is the year, the month and the day, under each order."""
    if len(first) == 4 and first.isdigit():
        only = _DateParts(year=first, month=second, day=third)
    elif first in MONTHS:
        only = _DateParts(month=first, day=second, year=third)
    elif second in MONTHS:
        only = _DateParts(day=first, month=second, year=third)
    else:
        return {
            DAY_FIRST: _DateParts(day=first, month=second, year=third),
            MONTH_FIRST: _DateParts(month=first, day=second, year=third),
        }
    return dict.fromkeys((DAY_FIRST, MONTH_FIRST), only)


def _date_of(parts: _DateParts) -> date | None:
    """Return the date, or None if there is no such day or no order could be for it."""
    try:
        year = int(parts.year)
        if len(parts.year) == 2:
            year += 2000
        month = MONTHS[parts.month] + 1 if parts.month in MONTHS else int(parts.month)
        day = date(year, month, int(parts.day))
    except (ValueError, OverflowError):
        return None
    return day if 1980 <= year < 2100 else None
