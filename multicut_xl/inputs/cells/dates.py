"""Reads dates in their common spellings, and the names of days and months."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.values import From1904, cell_text, lower_without_accents

DAY_FIRST = "day first"
MONTH_FIRST = "month first"
NOT_A_WEEKDAY = -1
MOST_LETTERS_READ = 40  # No more of a text is searched for a day's name.
_LONGEST_DATE = 60  # Characters. No more of a text is searched for a date.
_EXCELS_DAY_ZERO = date(1899, 12, 30)
_DAYS_FROM_1900_TO_1904 = 1462  # Excel counts its days from either.
_LIKELY_YEARS = range(1980, 2100)

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents. Three letters of a name will do.
WEEKDAY_NAMES = tuple(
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
_SHORT_WEEKDAY_NAMES = ("mo ma", "tu di", "weds we mi wo", "th do", "fr vr", "sa za", "su so zo")
_NAMES_BY_WEEKDAY = tuple(" ".join(names) for names in zip(*WEEKDAY_NAMES, _SHORT_WEEKDAY_NAMES, strict=True))
_NAMES_BY_MONTH = (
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
# This matches the time in "15/03/2027 8:30 pm" or "2027-03-15t08:30:00z".
_TRAILING_TIME = re.compile(r"(?:t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[-+]\d\d:?\d\d)?$")
_EXCEL_DAY_COUNT = re.compile(r"(?P<days>[3-6][0-9]{4})(\.[0-9]+)?")  # 46461 is a date whose cell lost its format.
_RUN_TOGETHER = re.compile(r"^(20\d\d)(\d\d)(\d\d)(\d{6})?$")  # 20270315, or with a time 20270315083000.
_NUMBER_OR_WORD = re.compile(r"[0-9]+|[^\W0-9]+")
_FILLER_WORDS = ("st", "nd", "rd", "th", "er", "of", "de", "the", "年", "月", "日")  # As in "the 15th of March".


def _numbers_by_spelling(names_by_number: tuple[str, ...]) -> dict[str, int]:
    """Return the number, from 0, of the weekday or month that each spelling stands for.

    A name may be cut down to three letters, unless it then has two meanings: "jui" could be juin or juillet.
    """
    meanings: dict[str, set[int]] = {}
    for number, names in enumerate(names_by_number):
        for name in names.split():
            fewest_letters = min(3, len(name))
            for letters in range(fewest_letters, len(name) + 1):
                meanings.setdefault(name[:letters], set()).add(number)
    return {spelling: numbers.pop() for spelling, numbers in meanings.items() if len(numbers) == 1}


WEEKDAYS = _numbers_by_spelling(_NAMES_BY_WEEKDAY)  # Monday is 0.
MONTHS = _numbers_by_spelling(_NAMES_BY_MONTH)  # January is 0.


class _DateParts(NamedTuple):
    year: str
    month: str
    day: str


def weekday_of(text: str) -> int:
    """Return the weekday that a text such as "Tue." names, with Monday as 0, or else `NOT_A_WEEKDAY`."""
    word = lower_without_accents(text[:MOST_LETTERS_READ]).rstrip(".")
    return WEEKDAYS.get(word, NOT_A_WEEKDAY)


def possible_dates(cell: Any) -> dict[str, date]:
    """Return the cell's date under each way of reading it: with the day first, and with the month first.

    01/03/2027 gives {DAY_FIRST: 1 March, MONTH_FIRST: 3 January}. 15/03/2027 has only the first key, 2027-03-15 has
    the same date under both, and a cell that is no date gives {}.
    """
    if isinstance(cell, From1904):  # This count of days starts in 1904. It is made to start in 1900, as others do.
        cell = float(cell) + _DAYS_FROM_1900_TO_1904
    if isinstance(cell, datetime):
        cell = cell.date()
    if isinstance(cell, date):
        return {DAY_FIRST: cell, MONTH_FIRST: cell}
    return _possible_dates_of_text(cell_text(cell)[:_LONGEST_DATE])


def possible_dates_without_year(cell: Any, today: date) -> dict[str, date]:
    """Return the `possible_dates` of a day and a month alone, such as 14-Dec, in the year that is nearest to today."""
    if not isinstance(cell, str):
        return {}
    nearest: dict[str, date] = {}
    for year in (today.year - 1, today.year, today.year + 1):
        for way_round, day in possible_dates(f"{cell} {year}").items():
            best_so_far = nearest.get(way_round, day)
            if abs(day - today) <= abs(best_so_far - today):
                nearest[way_round] = day
    return nearest


@lru_cache(maxsize=4096)
def _possible_dates_of_text(text: str) -> dict[str, date]:
    """Return the `possible_dates` of a text such as "Mon 15 March 2027 08:30". A weekday in it must suit the date."""
    text = _TRAILING_TIME.sub("", lower_without_accents(text))
    day_count = _EXCEL_DAY_COUNT.fullmatch(text)
    if day_count:
        days = int(day_count["days"])
        return possible_dates(_EXCELS_DAY_ZERO + timedelta(days))

    text = _RUN_TOGETHER.sub(r"\1-\2-\3", text)
    words = [word for word in _NUMBER_OR_WORD.findall(text) if word not in _FILLER_WORDS]
    return _possible_dates_of_words(words)


def _possible_dates_of_words(words: list[str]) -> dict[str, date]:
    """Return the `possible_dates` of a day, a month and a year in any usual order, as in ["15", "march", "2027"].

    A fourth word, at either end, may be the weekday. It is taken out of `words`, and must suit the date.
    """
    weekday = None
    # The last word is tried first: in "Mar 15 2027 Mon", Mar is March, and not the French mardi.
    if len(words) == 4 and words[-1] in WEEKDAYS:
        weekday = WEEKDAYS[words.pop()]
    elif len(words) == 4 and words[0] in WEEKDAYS:
        weekday = WEEKDAYS[words.pop(0)]
    if len(words) != 3:
        return {}

    dates = {}
    for way_round, parts in _parts_each_way_round(*words).items():
        day = _date_of(parts)
        if day and (weekday is None or weekday == day.weekday()):
            dates[way_round] = day
    return dates


def _parts_each_way_round(first: str, second: str, third: str) -> dict[str, _DateParts]:
    """Return which of a date's three words is the year, the month and the day, for `DAY_FIRST` and `MONTH_FIRST`.

    The two differ for 01 03 2027, and are the same for 2027 03 01, mar 1 2027 and 1 mar 2027.
    """
    if len(first) == 4 and first.isdigit():
        parts = _DateParts(year=first, month=second, day=third)
    elif first in MONTHS:
        parts = _DateParts(month=first, day=second, year=third)
    elif second in MONTHS:
        parts = _DateParts(day=first, month=second, year=third)
    else:
        return {
            DAY_FIRST: _DateParts(day=first, month=second, year=third),
            MONTH_FIRST: _DateParts(month=first, day=second, year=third),
        }
    return {DAY_FIRST: parts, MONTH_FIRST: parts}


def _date_of(parts: _DateParts) -> date | None:
    """Return the date that the parts spell, or None if there is no such day or its year is unlikely."""
    try:
        year = int(parts.year)
        if len(parts.year) == 2:
            year += 2000
        month = MONTHS[parts.month] + 1 if parts.month in MONTHS else int(parts.month)
        day = date(year, month, int(parts.day))
    except (ValueError, OverflowError):
        return None
    return day if year in _LIKELY_YEARS else None
