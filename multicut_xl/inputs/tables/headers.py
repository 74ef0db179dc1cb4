"""Works out from a column's header what the column holds, which is called its role.

A header claims a role with a rank. If several columns claim one role, the one of lowest rank gets it later.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.cells.dates import MONTHS, WEEKDAYS, possible_dates
from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_AREA_AND_BULK_UNITS, unit_named
from multicut_xl.inputs.cells.values import cell_text, lower_without_accents
from multicut_xl.inputs.tables import vocabulary
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

ORDER_LINE_TABLES = ("orders", "trial")  # Each row of these is an order line.
# These may come from an order system, with any of its columns.
ITEM_AND_ORDER_TABLES = ("items", "demand", *ORDER_LINE_TABLES)
MAX_COLUMNS = 3 * MAX_PERIODS
LONGEST_HEADER = 255
ANY_COLUMN = 0  # Stands for the number of a column whose place does not matter.

# Most roles are plain words, such as "width" or "due". A column whose role is "unused" is known, but is not read.
NO_ROLE = ""  # The header names nothing known, or it names a period.
PIECES_ROLE = "demand"  # The column holds the ordered quantities, which are pieces unless its unit says otherwise.
WEIGHT_ROLE = "tonnes"  # The column holds weights, in any unit.
AVAILABLE_LENGTH_ROLE = "available"  # In a table of rolls, the column holds the length of web in stock.
SHIPPED_AND_OPEN_ROLES = ("shipped", "open")  # These hold how much of an order has shipped, and how much has not yet.

# A rank says how good a column's claim to its role is. The lowest wins.
CHOSEN_RANK = -2  # The planner chose the role for this reading.
REMEMBERED_RANK = -1  # The planner chose the role on an earlier day.
MAIN_NAME_RANK = 0  # The header is in the vocabulary's first group of names for the role. Later groups rank 1, 2, ...
SYNONYM_RANK = 1
WORST_KNOWN_RANK = 9  # The role is no guess, but yields to every name in the vocabulary.
GUESSED_RANK = 50  # The role rests on less than a known name.
WEAK_GUESS_RANK = 51  # The role yields even to a guess.


def _names_by_role(table_name: str) -> dict[str, str]:
    """Return the header names of each role of a table, in groups parted by bars, with the best group first.

    The declared name is the best. In the fixed runs, the role roll_width has "rollwidth | roll reelwidth ... | width".
    """
    names_by_role = dict(vocabulary.OTHER_TABLES.get(table_name, {}))
    for role in TABLE_SPECS[table_name].columns_by_name:
        declared_name = role.replace("_", "")
        further_names = names_by_role.get(role, "")
        names_by_role[role] = f"{declared_name} | {further_names}"
    return names_by_role


# These tables, such as the rolls, have roles of their own. Every other table has the roles of a list of orders.
OWN_ROLES_BY_TABLE = {
    table_name: _names_by_role(table_name)
    for table_name, spec in TABLE_SPECS.items()
    if table_name not in ITEM_AND_ORDER_TABLES and not spec.period_column
}
_ROLES_NOT_SUGGESTED = ("unused", "unit", "due", "size", "order")
# In a list of orders, one of these is suggested for a misspelt header.
ORDER_ROLES = tuple(role for role in vocabulary.ORDER_HEADERS_BY_ROLE if role not in _ROLES_NOT_SUGGESTED)

# This matches "week 3", "d1" or "2027 kw 12".
_NUMBERED_PERIOD = re.compile(
    r"(?:\d+ )?(?P<word>day|week|wk|cw|kw|period|per|month|shift|tag|woche|jour|semaine|dia|[dwptmq]) ?(no )?\d+\b.*"
)
_NUMBERED_MONTH = re.compile(r"(?P<start>.*?[Mm])(?P<number>[0-9]+)")  # The start of "M2" or "Qty M12 (pcs)".
_DAY_WORDS = WEEKDAYS.keys() | {"today", "tomorrow", "weekend"}
# These may stand beside a day or a month, as in "Mon pm", "3rd Mar" or "w/c 15 Mar".
_WORDS_BESIDE_DAYS = {"st", "nd", "rd", "th", "am", "pm", "next", "early", "late", "night", "w", "c", "e", "feira"}
_TABLES_WITH_INITIALS = ("items", "rolls")  # These must have a width, so W and L are read as sizes in them.
_LENGTH_ROLES = ("width", "length", "size", "roll_width", "reel_length")
_UNIT_IN_BRACKETS = re.compile(r"(?P<title>.+?)[(\[](?P<unit>[^,;)\]]*)")  # "Width (mm)" or "Qty [pcs, net]".
# This matches "Width in mm", "width_mm", "Overrun%" or "WidthMM".
_UNIT_AT_END = re.compile(r"(?P<title>.+?)(?: in)?(?:[ _,/]+|(?=[%\"])|(?<=[a-z])(?=[MC][Mm]$))(?P<unit>[^ _,]+)")


class _Claim(NamedTuple):
    """Holds the role that a header points to, and the rank of that claim."""

    role: str
    rank: int


def _claims_by_name(names_by_role: dict[str, str]) -> dict[str, _Claim]:
    """Return the role and the rank of each header name.

    {"item": "item | sku"} gives "item" the role item with rank 0, and "sku" the same role with rank 1.
    """
    claims = {}
    for role, names in names_by_role.items():
        groups = names.split("|")
        for rank in reversed(range(len(groups))):  # A name that is in two groups ends up with the better rank.
            for name in groups[rank].split():
                claims[name] = _Claim(role, rank)
    return claims


_ORDER_CLAIMS = _claims_by_name(vocabulary.ORDER_HEADERS_BY_ROLE)
_CLAIMS_BY_TABLE = {table_name: _claims_by_name(names) for table_name, names in OWN_ROLES_BY_TABLE.items()}
_NO_CLAIM = _Claim(NO_ROLE, MAIN_NAME_RANK)


@dataclass(frozen=True)
class Column:
    """Describes a column of an input table. Its `number` is 1 for column A, and its `label` is its header's text.

    `planners_choice` is the role and the unit that the planner gave the column, if any. `weekday` is set, with Monday
    as 0, once the headers beside it have shown that the column is a day.

    One column of the sheet may stand behind two of these. Sizes such as 700 x 1000 are a width and a length, whose
    `side_of_size` is 0 before the x and 1 after it. Quantities whose units are in the column `unit_column_number` are
    pieces on some rows and weights on the others.
    """

    number: int
    label: str
    role: str = NO_ROLE
    unit: str = ""
    claim_rank: int = MAIN_NAME_RANK
    side_of_size: int | None = None
    weekday: int | None = None
    planners_choice: ColumnChoice | None = None
    unit_column_number: int | None = None

    @property
    def has_main_name(self) -> bool:
        """Return whether the role rests on its usual header, such as `Shipped`, and not on a synonym or a choice.

        The answer means nothing for a column with `NO_ROLE`.
        """
        return self.claim_rank == MAIN_NAME_RANK

    @property
    def has_guessed_role(self) -> bool:
        """Return whether the role rests neither on the planner's choice nor on a known header."""
        return self.claim_rank >= GUESSED_RANK

    @property
    def period_kind(self) -> str:
        """Return the kind of period that the column is for, such as "date" or "day", or "" if it is for none.

        The kind is "chosen" if only the planner's choice makes the column a period.
        """
        if self.role != NO_ROLE:
            return ""
        if self.weekday is not None:
            return "day"
        kind = period_kind_of(self.label)
        if not kind and self.planners_choice:
            return "chosen"
        return kind


def headerless_column(column_number: int) -> Column:
    """Return a column with no header and no role. A message can point at it, and then names only its letter."""
    return Column(column_number, label="")


def has_order_roles(table_name: str) -> bool:
    """Return whether the table's headers are read like those of orders. The rolls, for one, have other roles."""
    return table_name not in OWN_ROLES_BY_TABLE


class _HeaderParts(NamedTuple):
    """Holds a header's title and its unit. If the unit is "", one may yet be mentioned in `text_to_search`."""

    title: str
    unit: str = ""
    text_to_search: str = ""


def read_header(column_number: int, cell: Any, table_name: str) -> Column:
    """Return the column with the role and the unit that its header alone suggests.

    `Breite (cm)` gives the role width and the unit cm. `Mon` and `Foo` give `NO_ROLE`.
    """
    header = cell_text(cell)
    if not isinstance(cell, str):
        return Column(column_number, header)
    if re.fullmatch(r"Unnamed: \d+", header):  # So pandas calls a column without a header.
        return headerless_column(column_number)
    parts = _split_header(header[:LONGEST_HEADER])
    role, rank = _claim_of(header, parts, table_name)
    unit = parts.unit
    if not unit and role != "grammage":  # The m2 of a grammage's g/m2 must not pass for an area.
        # Any column but a length may hold quantities. Those are pieces by default, so only other units are sought.
        units_to_seek = LENGTH_UNITS if role in _LENGTH_ROLES else WEIGHT_AREA_AND_BULK_UNITS
        unit = unit_mentioned(parts.text_to_search, units_to_seek)
    return Column(column_number, header, role, unit, rank)


def _claim_of(header: str, parts: _HeaderParts, table_name: str) -> _Claim:
    """Return the role that the header points to: by a known name such as `SKU`, or else by a guess."""
    name = name_key(parts.title)
    claims_by_name = _CLAIMS_BY_TABLE.get(table_name, _ORDER_CLAIMS)
    claim = claims_by_name.get(name, _NO_CLAIM)
    may_be_a_days_initial = len(name) == 1 and table_name not in _TABLES_WITH_INITIALS  # W may be Wednesday.
    # `Qty (Mon)` is a period's column. A header with any other role, such as `Stock (Mon)`, keeps that role.
    is_a_period = claim.role in (NO_ROLE, PIECES_ROLE) and _is_surely_a_period(header)
    if may_be_a_days_initial or is_a_period:
        return _Claim(NO_ROLE, claim.rank)  # The rank is only carried along, as there is no role to compete for.
    if claim.role == NO_ROLE:
        return _guessed_claim(parts, table_name)
    if claim.role == "unused" and parts.unit == "g/m2":  # A plain `Weight` is not read, but `Weight (gsm)` is.
        return _Claim("grammage", GUESSED_RANK)
    return claim


def _guessed_claim(parts: _HeaderParts, table_name: str) -> _Claim:
    """Return the role of a header that is not in the vocabulary. Unless it is a total, that role is a guess."""
    if is_total_label(parts.title):  # A word such as `Total` leaves no doubt, so it ranks like a known name.
        return _Claim("total", MAIN_NAME_RANK)
    if parts.unit == "g/m2":
        return _Claim("grammage", GUESSED_RANK)
    if has_order_roles(table_name):
        return _claim_by_a_word(parts.title)
    return _NO_CLAIM


def _claim_by_a_word(title: str) -> _Claim:
    """Return the role that one word of an unknown header suggests in a list of orders, as in `Finished width`."""
    if mentions(title, vocabulary.OTHER_THING_WORDS):  # "Pallet width" is no sheet's width.
        return _NO_CLAIM
    return _Claim(hinted_role(title, vocabulary.ORDER_HINTS), GUESSED_RANK)


def name_key(text: str) -> str:
    """Return a name as the vocabulary spells it: `Item No.` gives itemno, and `Länge` gives lange."""
    return re.sub(r"[\W_]", "", lower_without_accents(text))


def hinted_role(header: str, words_by_role: dict[str, str]) -> str:
    """Return the first role whose words the header mentions, as `Finished width` mentions width, or else `NO_ROLE`."""
    for role, words in words_by_role.items():
        if mentions(header, words):
            return role
    return NO_ROLE


def _split_header(header: str) -> _HeaderParts:
    """Split a header such as `Width (mm)`, `Width [in mm]`, `width_mm` or `Width, mm` into its title and its unit."""
    bracketed = _UNIT_IN_BRACKETS.match(header)
    if not bracketed:
        return _split_off_last_word(header)
    spelling = re.sub(r"(?i)^(in|en) ", "", bracketed["unit"].strip())  # "in mm" becomes "mm".
    unit = unit_named(spelling)
    if unit == "pieces" and unit_mentioned(header, WEIGHT_AREA_AND_BULK_UNITS):
        unit = ""  # "Qty (sheets, x1000)" is not in pieces.
    return _HeaderParts(bracketed["title"], unit, text_to_search=header)


def _split_off_last_word(header: str) -> _HeaderParts:
    """Split a header that ends in a unit, such as `Width in mm`, into its title and that unit."""
    match = _UNIT_AT_END.fullmatch(header)
    unit = unit_named(match["unit"]) if match else ""
    if not match or not unit:
        return _HeaderParts(header, text_to_search=header)
    # The last word may be no unit after all: `Good sheets` is a title, and `Week 1000` is a period.
    if unit == "pieces" or _is_surely_a_period(header):
        return _parts_with_doubtful_unit(header, before_last_word=match["title"])
    return _HeaderParts(match["title"], unit)


def _parts_with_doubtful_unit(header: str, before_last_word: str) -> _HeaderParts:
    """Return the parts of a header whose last word may be a unit or belong to the title. No unit is settled yet.

    The title of `Stock pcs` is `Stock`, which names a quantity by itself. That of `Good sheets` needs both words.
    """
    is_complete_without_it = mentions(before_last_word, "qty|demand|stock|backlog|open|shipped")
    title = before_last_word if is_complete_without_it else header
    return _HeaderParts(title, text_to_search=header)


@lru_cache(maxsize=4096)
def as_plain_words(text: str) -> str:
    """Return the text as plain words with one space between them: `ReelQty_2` is `reel qty 2`."""
    split_at_capitals = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_HEADER])
    return re.sub(r"[\W_]+", " ", lower_without_accents(split_at_capitals)).strip()


def mentions(text: str, words: str) -> bool:
    """Return whether the text has a whole word or phrase of the pattern `words`: `ReelQty` mentions "qty|count"."""
    return re.search(rf"\b({words})\b", as_plain_words(text)) is not None


def counts_reels(header: str) -> bool:
    """Return whether the whole header names a number of reels, as `Reels`, `No. of rolls` and `ReelQty` do."""
    return re.fullmatch(vocabulary.REEL_COUNT_HEADER, as_plain_words(header)) is not None


def has_vague_header(column: Column) -> bool:
    """Return whether the column's role rests only on a header such as `Date` or `Amount`, which may mean anything."""
    return not column.planners_choice and column.label.lower() in vocabulary.VAGUE_HEADERS


def unit_mentioned(text: str, units: Iterable[str]) -> str:
    """Return which of the `units` the text names first, such as "kg" for `Orders in kilos`, or "" if it names none.

    The words "in", "to", "t" and "k" do not count, because they are too often something else.
    """
    words = re.findall(r"[^\W_]+", lower_without_accents(text[:LONGEST_HEADER]))
    for word in words:
        if word not in ("in", "to", "t", "k") and unit_named(word) in units:
            return unit_named(word)
    return ""


@lru_cache(maxsize=4096)
def is_total_label(text: str, exactly: bool = False) -> bool:
    """Return whether the text is like `Total`, `Subtotal:` or SAP's `**`. Unless `exactly`, `Total North` is too."""
    words = lower_without_accents(text[:LONGEST_HEADER]).replace("_", " ")
    words = words.strip(" :*=-.")
    if "*" in text and not words:
        return True
    total = f"({vocabulary.TOTAL_WORDS})"
    first_or_last_word = rf"{total}\b.*|.* {total}"
    pattern = total if exactly else first_or_last_word
    return re.fullmatch(pattern, words) is not None


def period_kind_of(cell: Any) -> str:
    """Return the kind of period that a header plainly names, or "" if it names none.

    15/03/2027 gives "date", `Mon` "day", `Mon 15 Mar` "day month", `3` "number" and `Week 3` "week #". The periods of
    one table are usually all of one kind.
    """
    if possible_dates(cell):
        return "date"
    return _period_kind_of_text(cell_text(cell))


def _is_surely_a_period(header: str) -> bool:
    """Return whether the header names a period even alone. `Qty M2` could be month 2, but alone it is an area."""
    is_an_area = unit_named(_bare_period(header)) == "area"
    return bool(period_kind_of(header)) and not is_an_area


def with_m2_as_month(columns: dict[int, Column]) -> dict[int, Column]:
    """Return a row's columns by their number, reading `M2` as month 2 if another month is written in the same way.

    For example, `Qty M2` is a month beside `Qty M3`. Alone, it is square metres.
    """
    second_months = []
    other_months = {}  # Each is under the start of its header, up to the number: "Qty M" for `Qty M3`.
    for column in columns.values():
        month = _NUMBERED_MONTH.match(column.label)
        if not month or column.planners_choice or not period_kind_of(column.label):
            continue
        if month["number"] == "2":
            second_months.append((month["start"], column))
        elif column.role == NO_ROLE:  # A header that has a role was not read as a month after all.
            other_months[month["start"]] = column
    replacements = {}
    for start, column in second_months:
        if start in other_months:
            other_month = other_months[start]  # A copy of it takes the place of `M2`, which so gets its role and unit.
            replacements[column.number] = replace(other_month, number=column.number, label=column.label)
    return columns | replacements


@lru_cache(maxsize=4096)
def _period_kind_of_text(header: str) -> str:
    """Return the kind of period in a header that is no date, such as "day" for `Qty Mon` or "week #" for `Week 3`."""
    text = _bare_period(header)
    if not text:
        return ""
    words = re.findall(r"[^\W\d]+", text)
    if not words:
        had_other_words = text != header
        is_a_unit = had_other_words and unit_named(text)  # In "Qty 1000" it means thousands, but a bare 1000 does not.
        return "" if is_a_unit else "number"
    numbered = _NUMBERED_PERIOD.fullmatch(text)
    if numbered:
        return f"{numbered['word']} #"
    kinds = []  # Every word must now belong to a day or a month, as those of "Mon 15 Mar pm" do.
    for word in words:
        if word in MONTHS:
            kinds.append("month")
        elif word in _DAY_WORDS:
            kinds.append("day")
        elif word not in _WORDS_BESIDE_DAYS:
            return ""
    return " ".join(kinds)


def _bare_period(header: str) -> str:
    """Return the header without any word for a quantity, remark or marks: `Qty Wk-3 (net)` gives `wk 3`."""
    text = lower_without_accents(header[:LONGEST_HEADER]).replace("_", " ")
    text = text.replace("^", "")  # The area m^2 stays one word.
    without_quantity = re.sub(rf"\b({vocabulary.QUANTITY_WORDS})\b", "", text).strip()
    # Brackets hold a remark only if some text is left before them. Those of `Qty (Mon)` hold the period.
    before_brackets = re.sub(r"(?<=.)[(\[].*", "", without_quantity)
    return re.sub(r"\W+", " ", before_brackets).strip()
