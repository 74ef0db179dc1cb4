"""Which headers are days of the week. Their neighbours tell: `M` is one in `L M M J V`, and `SO` none beside `Mon`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from multicut_xl.inputs.cells.dates import WEEKDAYS, WEEKS
from multicut_xl.inputs.cells.values import plain, shown
from multicut_xl.inputs.tables.headers import LAST_KNOWN, NO_ROLE, Column
from multicut_xl.inputs.tables.table import Table

_INITIALS = {"x": "miercoles", "r": "thursday", "u": "sunday"}  # Where two days would start alike.
# Polish, Czech, Danish and Norwegian, Swedish and Finnish. Alone, too many of these could be something else.
_SHORT_WEEKS = (
    "pn wt sr cz pt sb nd", "pon wto sro czw pia sob nie", "po ut st ct pa so ne", "man tir ons tor fre l\xf8r s\xf8n",
    "man tis ons tor fre lor son", "ma ti ke to pe la su",
)  # fmt: skip
_WEEKS = (*WEEKS, *(week.split() for week in _SHORT_WEEKS))
_FEWEST_INITIALS = 4  # Fewer single letters in a row could be anything.


class NamedDay(NamedTuple):
    """A day of the week, with Monday as 0, and its name in the language that the header seems to be in."""

    weekday: int
    name: str


def with_weekdays(table: Table) -> Table:
    """Give each day its `weekday`, and a label of its own."""
    columns = list(table.columns)
    labels = [column.label if _may_be_a_day(table, n) else "" for n, column in enumerate(columns)]
    for n, day in days_among(labels).items():
        text = labels[n]
        if not _starts(text, day.name):
            table.note(table.header, columns[n], f"{shown(text)} was taken for {day.name.title()}.")
        elif len(text) == 1 and labels.count(text) > 1:
            text = day.name[:3].title()
        columns[n] = replace(columns[n], label=text, role=NO_ROLE, rank=0, weekday=day.weekday)
    for n, column in enumerate(columns):
        if _is_a_code(column, columns):
            is_a_sales_order = column.label.lower() == "so"
            columns[n] = replace(column, role="order" if is_a_sales_order else "unused", rank=LAST_KNOWN)
    return replace(table, columns=tuple(columns))


def days_among(labels: Sequence[str]) -> dict[int, NamedDay]:
    """Return the labels that are days in a row in one language, by their place."""
    days: dict[int, NamedDay] = {}
    while True:
        others = ["" if n in days else text for n, text in enumerate(labels)]
        week = _longest_week(others)
        if not week:
            return dict(sorted(days.items()))
        days |= week


def _longest_week(labels: Sequence[str]) -> dict[int, NamedDay]:
    """Try each label as each weekday of each language, and return the longest run of days that is believable."""
    starts = [n for n, text in enumerate(labels) if _word(text).isalpha()]
    runs = (_days_from(labels, start, names, first) for start, names, first in product(starts, _WEEKS, range(7)))
    weeks = [days for days in runs if _is_believable(labels, days)]
    return max(weeks, key=lambda days: (len(days), sum(len(labels[n]) for n in days)), default={})


def _days_from(labels: Sequence[str], start: int, names: Sequence[str], first: int) -> dict[int, NamedDay]:
    """Return the days that follow each other from `labels[start]`, if that is the weekday `first`."""
    days = {}
    previous = labels[start]
    for n, text in enumerate(labels[start : start + 7]):
        weekday = (first + n) % 7
        in_the_same_case = min(len(text), len(previous)) == 1 or text.isupper() == previous.isupper()
        is_the_day = _starts(text, names[weekday]) or _is_a_slip(text, names[weekday], weekday)
        if not (in_the_same_case and is_the_day):
            break
        days[start + n] = NamedDay(weekday, names[weekday])
        previous = text
    return days


def _is_believable(labels: Sequence[str], days: dict[int, NamedDay]) -> bool:
    """Return whether the run is long enough, and has a sure day for each slip. A short one needs a sure day anyway."""
    if len(days) < 2:
        return False
    sure = sum(1 for n in days if _word(labels[n]) in WEEKDAYS)
    slips = sum(1 for n, day in days.items() if not _starts(labels[n], day.name))
    if len(days) < _FEWEST_INITIALS and (not sure or any(len(labels[n]) == 1 for n in days)):
        return False
    return sure >= slips


@lru_cache(maxsize=1024)
def _word(text: str) -> str:
    return plain(text[:40]).rstrip(".")


def _starts(text: str, name: str) -> bool:
    """Return whether the text is the start of the day's name, or the initial that stands for it."""
    word = _word(text)
    return bool(word) and (name.startswith(word) or _INITIALS.get(word) == name)


@lru_cache(maxsize=4096)
def _is_a_slip(text: str, name: str, weekday: int) -> bool:
    """Return whether the text is the day's name, misspelt."""
    word = _word(text)
    if len(word) < 3 or not word.isalpha() or word in WEEKDAYS:
        return False
    if len(word) > 3:
        return _near(word, name, 0.75) or _near(word, name[: len(word)], 0.75)
    if sorted(word) == sorted(name[:3]):
        return True
    # Three letters are near to too many words, so for a weekend they must be the very same ones.
    return weekday < 5 and word[0] == name[0] and _near(word, name[:3], 0.6)


def _near(word: str, other: str, least: float) -> bool:
    return SequenceMatcher(None, word, other).ratio() >= least


def _may_be_a_day(table: Table, n: int) -> bool:
    """Return whether the column could be a day. L and W are days too, where the sizes are in other columns."""
    column = table.columns[n]
    if column.choice:
        return False
    if not column.role:
        return not table.holds_text(column)
    if len(column.label) > 2:
        return False
    best = min(table.columns_of(column.role), key=lambda other: (other.rank, other.at))
    among_its_like = any(len(other.label) == len(column.label) for other in table.columns[n + 1 : n + 3])
    is_the_first_initial = len(column.label) > 1 or all(len(other.label) > 1 for other in table.columns[:n])
    return best != column or column.role == "unit" or (among_its_like and is_the_first_initial)


def _is_a_code(column: Column, columns: Sequence[Column]) -> bool:
    """Return whether a header such as SO or WO is no day, because the periods look different."""
    if column.weekday is not None or column.role or column.choice:
        return False
    if len(column.label) != 2 or _word(column.label) not in WEEKDAYS:
        return False
    if not column.label.isupper() and column.label != "So":
        return False
    free = [other for other in columns if not other.role]
    short = [other for other in free if len(other.label) <= 2 and other.label.isalpha()]
    alike = [other for other in short if len(other.label) == 1 or other.label.isupper() == column.label.isupper()]
    unlike = [other for other in free if other not in alike and (other.period or len(alike) == 1)]
    return len(alike) <= len(unlike)
