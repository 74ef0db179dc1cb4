"""Which headers are days of the week. Their neighbours tell: `M` is one in `L M M J V`, and `SO` none beside `Mon`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import product

from multicut_xl.inputs.cells.dates import WEEKDAYS, WEEKS
from multicut_xl.inputs.cells.values import plain, shown
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Table

_INITIALS = {"x": "miercoles", "r": "thursday", "u": "sunday"}  # Where two days would start alike.
# Polish, Czech, Danish and Norwegian, Swedish and Finnish. Alone, too many of these could be something else.
_SHORT_WEEKS = (
    "pn wt sr cz pt sb nd", "pon wto sro czw pia sob nie", "po ut st ct pa so ne", "man tir ons tor fre l\xf8r s\xf8n",
    "man tis ons tor fre lor son", "ma ti ke to pe la su",
)  # fmt: skip
_WEEKS = (*WEEKS, *(week.split() for week in _SHORT_WEEKS))


def with_weekdays(table: Table) -> Table:
    """Gives each day its `weekday`, and a label of its own."""
    columns = list(table.columns)
    labels = [column.label if _may_be_a_day(table, n) else "" for n, column in enumerate(columns)]
    for n, (weekday, name) in days_among(labels).items():
        text = labels[n]
        if not _starts(text, name):
            table.note(table.header, columns[n], f"{shown(text)} was taken for {name.title()}.")
        elif len(text) == 1 and labels.count(text) > 1:
            text = name[:3].title()
        columns[n] = replace(columns[n], label=text, role="", rank=0, weekday=weekday)
    for n, column in enumerate(columns):
        if _is_a_code(column, columns):
            columns[n] = replace(column, role="order" if column.label.lower() == "so" else "unused", rank=9)
    return replace(table, columns=tuple(columns))


def days_among(labels: Sequence[str]) -> dict[int, tuple[int, str]]:
    """Of the labels that are days in a row in one language: each one's weekday and name, by its place."""
    days: dict[int, tuple[int, str]] = {}
    while week := _longest_week([text * (n not in days) for n, text in enumerate(labels)]):
        days |= week
    return dict(sorted(days.items()))


def _longest_week(labels: Sequence[str]) -> dict[int, tuple[int, str]]:
    weeks = []
    for start, week, first in product((n for n, text in enumerate(labels) if _word(text).isalpha()), _WEEKS, range(7)):
        days: dict[int, tuple[int, str]] = {}
        for n, text in enumerate(labels[start : start + 7]):
            weekday, before = (first + n) % 7, labels[start + n - 1] if n else text
            alike = min(len(text), len(before)) == 1 or text.isupper() == before.isupper()
            if not (alike and (_starts(text, week[weekday]) or _slip(text, week[weekday], weekday))):
                break
            days[start + n] = weekday, week[weekday]
        sure = sum(_word(labels[n]) in WEEKDAYS for n in days)
        slips = sum(not _starts(labels[n], name) for n, (_, name) in days.items())
        initials = any(len(labels[n]) == 1 for n in days)
        if len(days) > (3 if initials else 1) and sure >= max(slips, len(days) < 4):
            weeks.append(days)
    return max(weeks, key=lambda days: (len(days), sum(len(labels[n]) for n in days)), default={})


@lru_cache(maxsize=1024)
def _word(text: str) -> str:
    return plain(text[:40]).rstrip(".")


def _starts(text: str, name: str) -> bool:
    return bool(word := _word(text)) and (name.startswith(word) or _INITIALS.get(word) == name)


@lru_cache(maxsize=4096)
def _slip(text: str, name: str, weekday: int) -> bool:
    """Three letters are near to too many words, so for a weekend they must be the very same ones."""
    word = _word(text)
    if len(word) < 3 or not word.isalpha() or word in WEEKDAYS:
        return False
    if len(word) == 3:
        return sorted(word) == sorted(name[:3]) or (weekday < 5 and word[0] == name[0] and _near(word, name[:3], 0.6))
    return _near(word, name, 0.75) or _near(word, name[: len(word)], 0.75)


def _near(word: str, other: str, least: float) -> bool:
    return SequenceMatcher(None, word, other).ratio() >= least


def _may_be_a_day(table: Table, n: int) -> bool:
    """L and W are days too, where the sizes are in other columns."""
    column = table.columns[n]
    if column.choice:
        return False
    if not column.role:
        return not table.holds_text(column)
    elsewhere = any(
        other.role == column.role and (other.rank, other.at) < (column.rank, column.at) for other in table.columns
    )
    among_initials = any(len(other.label) == len(column.label) for other in table.columns[n + 1 : n + 3])
    spelt_out = len(column.label) > 1 or all(len(other.label) > 1 for other in table.columns[:n])
    return len(column.label) <= 2 and (elsewhere or column.role == "unit" or (among_initials and spelt_out))


def _is_a_code(column: Column, columns: Sequence[Column]) -> bool:
    """Two letters such as SO or WO, where the periods look different."""
    if column.weekday is not None or column.role or column.choice:
        return False
    if len(column.label) != 2 or _word(column.label) not in WEEKDAYS:
        return False
    free = [other for other in columns if not other.role]
    alike = [other for other in free if len(other.label) <= 2 and other.label.isalpha()]
    alike = [other for other in alike if len(other.label) == 1 or other.label.isupper() == column.label.isupper()]
    others = [other for other in free if other not in alike and (other.period or len(alike) == 1)]
    return len(alike) <= len(others) and (column.label.isupper() or column.label == "So")
