"""What a column's header says that it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.cells.dates import MONTHS, WEEKDAYS, readings
from multicut_xl.inputs.cells.numbers import LENGTHS, NOT_PIECES, unit_named
from multicut_xl.inputs.cells.values import label, plain
from multicut_xl.inputs.tables import vocabulary
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

LINE_TABLES = ("orders", "trial")  # Each row of these is an order line.
LIST_TABLES = ("items", "demand", *LINE_TABLES)  # These may be an order system's list, with any of its columns.
MAX_COLUMNS = 3 * MAX_PERIODS
LAST_KNOWN = 9  # The rank of a role that is no guess, but yields to every name in the vocabulary.
GUESSED = 50  # The rank of a role that rests on less than a known name.
NO_ROLE = ""
LONGEST_HEADER = 255


def _names_of_roles(table: str) -> dict[str, str]:
    """Return the names of each role of a table, as the vocabulary writes them, with the declared name first."""
    names = vocabulary.OTHER_TABLES.get(table, {})
    declared = {role: f"{role.replace('_', '')} | {names.get(role, '')}" for role in TABLE_SPECS[table].readable}
    return names | declared


# By table, the names of each role. The tables that are not here have the roles of a list of orders.
ROLES = {
    table: _names_of_roles(table)
    for table, spec in TABLE_SPECS.items()
    if table not in LIST_TABLES and not spec.by_period
}
ORDER_ROLES = tuple(role for role in vocabulary.ORDERS if role not in ("unused", "unit", "due", "size", "order"))

_NUMBERED = r"(?:\d+ )?(day|week|wk|cw|kw|period|per|month|shift|tag|woche|jour|semaine|dia|[dwptmq]) ?(no )?\d+\b.*"
_BESIDE_DAYS = {"st", "nd", "rd", "th", "am", "pm", "next", "early", "late", "night", "w", "c", "e", "feira"}
_MEASURED_ROLES = ("width", "length", "size", "roll_width", "reel_length")
_DAYS = WEEKDAYS.keys() | {"today", "tomorrow", "weekend"}


def _ranked(roles: dict[str, str]) -> dict[str, tuple[str, int]]:
    """Return the role and the rank of each name. A name that is in two groups of one role has the better rank."""
    ranked = {}
    for role, groups in roles.items():
        for rank, group in reversed(list(enumerate(groups.split("|")))):
            ranked.update(dict.fromkeys(group.split(), (role, rank)))
    return ranked


_ORDER_NAMES = _ranked(vocabulary.ORDERS)
_NAMES = {table: _ranked(roles) for table, roles in ROLES.items()}


@dataclass(frozen=True)
class Column:
    """A column of an input table. Its `role` is `NO_ROLE` if its header names nothing known, as a period's does.

    Of two columns with one role, the one of lower `rank` has it. The planner's `choice` ranks before any guess.

    One column of cells may count as two. Sizes such as 700 x 1000 are a width and a length, each with the `side` of
    the x that it takes. Quantities whose units are in the column `units_at` are pieces on some rows and tonnes on
    the others.
    """

    at: int
    label: str
    role: str = NO_ROLE
    unit: str = ""
    rank: int = 0
    side: int | None = None
    weekday: int | None = None
    choice: ColumnChoice | None = None
    units_at: int | None = None

    @property
    def period(self) -> str:
        """Return the column's `period_kind`, which may also rest on its neighbours or on the planner's word."""
        if self.role:
            return ""
        if self.weekday is not None:
            return "day"
        return period_kind(self.label) or ("chosen" if self.choice else "")


class _HeaderParts(NamedTuple):
    """A header's title and unit. `rest` is the text in which a unit may yet be mentioned."""

    title: str
    unit: str
    rest: str


def read_header(at: int, cell: Any, table: str) -> Column:
    """Return the column as its header alone suggests."""
    text = label(cell)
    if not isinstance(cell, str):
        return Column(at, text)
    if re.fullmatch(r"Unnamed: \d+", text):  # What pandas calls a column without a header.
        return Column(at, "")
    title, unit, rest = _parts(text[:LONGEST_HEADER])
    key = name_key(title)
    role, rank = _NAMES.get(table, _ORDER_NAMES).get(key, (NO_ROLE, 0))
    may_be_an_initial = len(key) == 1 and table not in ("items", "rolls")  # W may be Wednesday.
    if may_be_an_initial or (role in (NO_ROLE, "demand") and period_kind(text)):
        role = NO_ROLE
    elif not role and is_total(title):
        role = "total"
    elif unit == "g/m2" and role in (NO_ROLE, "unused"):
        role = "grammage"
        rank = GUESSED
    elif not role and table not in ROLES and not mentions(title, vocabulary.OTHER_THINGS):
        role = hinted_role(title, vocabulary.HINTS)
        rank = GUESSED
    if not unit and role != "grammage":
        unit = unit_mentioned(rest, LENGTHS if role in _MEASURED_ROLES else NOT_PIECES)
    return Column(at, text, role, unit, rank)


def name_key(text: str) -> str:
    """Return a name as the vocabulary spells it: in lower case, without accents, and run together."""
    return re.sub(r"[\W_]", "", plain(text))


def hinted_role(header: str, hints: dict[str, str]) -> str:
    return next((role for role, words in hints.items() if mentions(header, words)), "")


def _parts(text: str) -> _HeaderParts:
    """Split a header such as `Width (mm)`, `Width [in mm]`, `width_mm` or `Width, mm`."""
    bracket = re.match(r"(.+?)[(\[]([^,;)\]]*)", text)
    if bracket:
        unit = unit_named(re.sub(r"^(in|en) ", "", bracket[2].strip(), flags=re.IGNORECASE))
        if unit == "pieces" and unit_mentioned(text, NOT_PIECES):  # Such as "Qty (sheets, x1000)".
            unit = ""
        return _HeaderParts(bracket[1], unit, text)
    last_word = re.fullmatch(r"(.+?)(?: in)?(?:[ _,/]+|(?=[%\"])|(?<=[a-z])(?=[MC][Mm]$))([^ _,]+)", text)
    if not last_word or not unit_named(last_word[2]):
        return _HeaderParts(text, "", text)
    title = last_word[1]
    unit = unit_named(last_word[2])
    if unit != "pieces" and not period_kind(text):
        return _HeaderParts(title, unit, "")
    return _HeaderParts(title if mentions(title, "qty|demand|stock|backlog|open|shipped") else text, "", text)


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Return the text as plain words with one space between them: `ReelQty_2` is `reel qty 2`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_HEADER])
    return re.sub(r"[\W_]+", " ", plain(parted)).strip()


def mentions(text: str, words: str) -> bool:
    """Return whether the text has a whole word or phrase that matches the pattern `words`."""
    return re.search(rf"\b({words})\b", words_of(text)) is not None


def counts_reels(header: str) -> bool:
    return re.fullmatch(vocabulary.REELS, words_of(header)) is not None


def unit_mentioned(text: str, units: Iterable[str]) -> str:
    """Return the first of `units` that a phrase names, leaving aside the spellings that are also everyday words."""
    for word in re.findall(r"[^\W_]+", plain(text[:LONGEST_HEADER])):
        if word not in ("in", "to", "t", "k") and unit_named(word) in units:
            return unit_named(word)
    return ""


@lru_cache(maxsize=4096)
def is_total(text: str, exactly: bool = False) -> bool:
    """Return whether the text is like `Total`, `Subtotal:` or SAP's `**`. Unless `exactly`, `Total North` is too."""
    words = plain(text[:LONGEST_HEADER]).replace("_", " ").strip(" :*=-.")
    if "*" in text and not words:
        return True
    total = vocabulary.TOTAL
    pattern = rf"({total})" if exactly else rf"({total})\b.*|.* ({total})"
    return re.fullmatch(pattern, words) is not None


def period_kind(cell: Any) -> str:
    """Return the kind of period that a header such as a date, `Mon`, `3` or `Week 3` plainly is, or "" if none.

    The periods of one table are usually all of one kind.
    """
    return "date" if readings(cell) else _kind_of_label(label(cell))


@lru_cache(maxsize=4096)
def _kind_of_label(header: str) -> str:
    text = plain(header[:LONGEST_HEADER]).replace("_", " ")
    text = re.sub(rf"\b({vocabulary.QUANTITY})\b", "", text).strip()
    text = re.sub(r"(?<=.)[(\[].*", "", text)
    text = re.sub(r"\W+", " ", text).strip()
    words = re.findall(r"[^\W\d]+", text)
    if not words:
        is_a_unit = text != header and unit_named(text)  # Such as the 1000 of "Qty 1000".
        return "number" if text and not is_a_unit else ""
    numbered = re.fullmatch(_NUMBERED, text)
    if numbered:
        return f"{numbered[1]} #"
    kinds = []
    for word in words:
        if word in MONTHS:
            kinds.append("month")
        elif word in _DAYS:
            kinds.append("day")
        elif word not in _BESIDE_DAYS:
            return ""
    return " ".join(kinds)
