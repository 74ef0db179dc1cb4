"""Finds the headers that are days of the week, by their neighbours.

`M` is a day in `L M M J V`, but `SO` beside `Mon` is not. Here a week is any stretch of days that follow each other.
A code is an order system's abbreviation, such as SO for sales order. A role says what a column holds, and a day's
column has `NO_ROLE`, as an unknown one has. Of two columns with one role, the one of lower `claim_rank` keeps it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from multicut_xl.inputs.cells.dates import MOST_LETTERS_READ, WEEKDAY_NAMES, WEEKDAYS
from multicut_xl.inputs.cells.values import lower_without_accents, quoted
from multicut_xl.inputs.tables.headers import MAIN_NAME_RANK, NO_ROLE, WORST_KNOWN_RANK, Column
from multicut_xl.inputs.tables.table import Table

_SPECIAL_INITIALS = {"x": "miercoles", "r": "thursday", "u": "sunday"}  # People use these where two days start alike.
# Polish, Czech, Danish and Norwegian, Swedish and Finnish. Alone, too many of these could be something else.
_SHORT_NAMES = (
    "pn wt sr cz pt sb nd", "pon wto sro czw pia sob nie", "po ut st ct pa so ne", "man tir ons tor fre l\xf8r s\xf8n",
    "man tis ons tor fre lor son", "ma ti ke to pe la su",
)  # fmt: skip
_LANGUAGES = (*WEEKDAY_NAMES, *(names.split() for names in _SHORT_NAMES))  # Each has seven names, from Monday on.
_FEWEST_DOUBTFUL_DAYS = 4  # Fewer initials or unknown short names in a row could be anything.
_SATURDAY = 5
_THREE_LETTERS_IN_FOUR = 0.75  # The `_likeness` of words that share so many letters.
_TWO_LETTERS_IN_THREE = 0.6  # Likewise, rounded down.


class NamedDay(NamedTuple):
    """Holds a day of the week, with Monday as 0, and its name in the language that the header seems to be in."""

    weekday: int
    name: str


Week = dict[int, NamedDay]  # Each day is under the index of its label.


def with_weekdays(table: Table) -> Table:
    """Mark the columns that are days, note any misspelt day, and give another role to a code such as `SO`."""
    return _with_roles_for_codes(_with_days_marked(table))


def _with_days_marked(table: Table) -> Table:
    """Give each column that is a day its `weekday`, and note a misspelt one, such as `Wde`.

    An initial that stands twice is spelt out, so that the two T of `M T W T F` become Tue and Thu.
    """
    columns = list(table.columns)
    # The label of a column that cannot be a day is blanked, so that each label keeps its column's index.
    labels = [column.label if _may_be_a_day(table, index) else "" for index, column in enumerate(columns)]
    for index, day in weekdays_among(labels).items():
        label = labels[index]
        if not _is_short_for(label, day.name):
            table.add_note(table.header, columns[index], f"{quoted(label)} was taken for {day.name.title()}.")
        elif len(label) == 1 and labels.count(label) > 1:
            label = day.name[:3].title()
        # A day's letter may have claimed a role, as W claims the width. Both fields go back to their defaults.
        without_claim = replace(columns[index], role=NO_ROLE, claim_rank=MAIN_NAME_RANK)
        columns[index] = replace(without_claim, label=label, weekday=day.weekday)
    return replace(table, columns=tuple(columns))


def _with_roles_for_codes(table: Table) -> Table:
    """Give a role to each header that is a code rather than a day: `SO` is the sales order, and `WO` is unused."""
    for column in table.columns:
        if _is_a_code(table, column):
            role = "order" if column.label.lower() == "so" else "unused"
            code = replace(column, role=role, claim_rank=WORST_KNOWN_RANK)  # A header such as `Order no.` wins over it.
            table = table.with_replaced_columns({column: code})
    return table


def weekdays_among(labels: Sequence[str]) -> dict[int, NamedDay]:
    """Return the labels that are days in a row in one language, by their index.

    In `Item, Mo, Di, Mi`, the labels 1, 2 and 3 are Monday to Wednesday. There may be several weeks.
    """
    days: dict[int, NamedDay] = {}
    while True:
        # The days that are found already are blanked, so that each label keeps its index.
        labels_left = ["" if index in days else label for index, label in enumerate(labels)]
        week = _longest_week(labels_left)
        if not week:
            return dict(sorted(days.items()))
        days |= week


def _longest_week(labels: Sequence[str]) -> Week:
    """Try each label as each weekday of each language, and return the longest believable week that starts so, or {}.

    Of two weeks with as many days, the one whose labels have more letters wins.
    """

    def days_and_letters(week: Week) -> tuple[int, int]:
        """Return how many days the week has, and how many letters their labels have."""
        letters = sum(len(labels[index]) for index in week)
        return len(week), letters

    word_indexes = [index for index, label in enumerate(labels) if _plain_word(label).isalpha()]
    weeks = []
    for start, day_names, first_weekday in product(word_indexes, _LANGUAGES, range(7)):
        week = _week_from(labels, start, day_names, first_weekday)
        if _is_believable(labels, week):
            weeks.append(week)
    return max(weeks, key=days_and_letters, default={})


def _week_from(labels: Sequence[str], start: int, day_names: Sequence[str], first_weekday: int) -> Week:
    """Return the days that follow each other from `labels[start]` on, supposing that label is `first_weekday`.

    `day_names` are the seven of one language. In `Thu, Fri, Total`, the week from Thursday has two days.
    """
    week = {}
    previous_label = labels[start]
    for offset, label in enumerate(labels[start : start + 7]):
        weekday = (first_weekday + offset) % 7
        name = day_names[weekday]
        is_that_day = _is_short_for(label, name) or _is_a_slip_for(label, name, weekday)
        if not is_that_day or not _are_in_the_same_case(label, previous_label):
            break
        week[start + offset] = NamedDay(weekday, name)
        previous_label = label
    return week


def _are_in_the_same_case(label: str, other_label: str) -> bool:
    """Return whether both labels are in capitals, or neither is: `Sa` and `SO` are not. An initial suits any label."""
    if len(label) == 1 or len(other_label) == 1:
        return True
    return label.isupper() == other_label.isupper()


def _is_believable(labels: Sequence[str], week: Week) -> bool:
    """Return whether the week's labels really are days: `Mon, Tue` and `M T W T` are, but `M T` could be anything."""
    if len(week) < 2:
        return False
    week_labels = [labels[index] for index in week]
    sure_days = [label for label in week_labels if _plain_word(label) in WEEKDAYS]  # These are days even alone.
    has_initials = any(len(label) == 1 for label in week_labels)
    is_doubtful = has_initials or not sure_days
    if is_doubtful and len(week) < _FEWEST_DOUBTFUL_DAYS:
        return False
    misspelt_days = [index for index, day in week.items() if not _is_short_for(labels[index], day.name)]
    return len(sure_days) >= len(misspelt_days)  # Each misspelt day needs a sure one to vouch for it.


@lru_cache(maxsize=1024)
def _plain_word(label: str) -> str:
    """Return the label in lower case, without accents or a full stop at its end: `Mié.` gives mie."""
    start = label[:MOST_LETTERS_READ]  # A huge cell would only cost time.
    return lower_without_accents(start).rstrip(".")


def _is_short_for(label: str, day_name: str) -> bool:
    """Return whether the label is the day's name, its start or its special initial: `Thu`, `T` or `R` for thursday."""
    word = _plain_word(label)
    if not word:
        return False
    return day_name.startswith(word) or _SPECIAL_INITIALS.get(word) == day_name


@lru_cache(maxsize=4096)
def _is_a_slip_for(label: str, day_name: str, weekday: int) -> bool:
    """Return whether the label is the day's name or its start, misspelt: `Thrusday`, `Wde` or `Thr`."""
    word = _plain_word(label)
    if len(word) < 3 or not word.isalpha() or word in WEEKDAYS:
        return False  # It is too short to tell, or no word, or some day's name rightly spelt.
    if len(word) == 3:
        return _is_a_three_letter_slip(word, day_name[:3], weekday)
    start_of_name = day_name[: len(word)]
    best_likeness = max(_likeness(word, day_name), _likeness(word, start_of_name))
    return best_likeness >= _THREE_LETTERS_IN_FOUR


def _is_a_three_letter_slip(word: str, short_name: str, weekday: int) -> bool:
    """Return whether a word is a day's short name with its letters mixed up, as "wde" is, or one wrong, as in "thr"."""
    if sorted(word) == sorted(short_name):
        return True
    if weekday >= _SATURDAY:  # The column after Friday is often no day, so a wrong letter is not forgiven there.
        return False
    return word[0] == short_name[0] and _likeness(word, short_name) >= _TWO_LETTERS_IN_THREE


def _likeness(word: str, other_word: str) -> float:
    """Return how alike two words are spelt, from 0 for not at all to 1 for the same. One wrong letter in 4 is 0.75."""
    return SequenceMatcher(None, word, other_word).ratio()


def _may_be_a_day(table: Table, index: int) -> bool:
    """Return whether the column at this index could be a day, so that its neighbours should decide."""
    column = table.columns[index]
    if column.planners_choice:  # The planner has chosen its role.
        return False
    if column.role == NO_ROLE:
        return not table.holds_only_text(column)  # A day's column holds quantities.
    # The header claims a role. It can also be a day only if it has one or two letters, as `L` for the length has.
    if len(column.label) > 2:
        return False
    may_be_mercredi = column.role == "unit"  # `Me` is a German name for the unit, and also short for mercredi.
    return may_be_mercredi or _loses_its_role(table, column) or _may_start_short_days(table, index)


def _loses_its_role(table: Table, column: Column) -> bool:
    """Return whether another column has a better claim to the role, as `Length` has beside `L`."""
    winner = min(table.columns_of(column.role), key=lambda rival: rival.claim_rank)  # The leftmost wins a tie.
    return column != winner


def _may_start_short_days(table: Table, index: int) -> bool:
    """Return whether a header of one or two letters may be the first of some days, as L is in `Size, L, M, M, J`."""
    label = table.columns[index].label
    # An L that follows W for the width is more likely the length than a day.
    is_a_second_initial = len(label) == 1 and any(len(column.label) == 1 for column in table.columns[:index])
    if is_a_second_initial:
        return False
    # One of the next two labels must be as long as this one. The very next may be longer, as in `M, Tu, W`.
    next_two = table.columns[index + 1 : index + 3]
    return any(len(column.label) == len(label) for column in next_two)


def _is_a_code(table: Table, column: Column) -> bool:
    """Return whether a header such as `SO` or `WO` is a code, and not the German or Dutch day that it spells."""
    is_settled = column.weekday is not None or column.role != NO_ROLE or column.planners_choice
    if is_settled or not _may_be_day_or_code(column.label):
        return False
    possible_periods = [other for other in table.columns_of(NO_ROLE) if other != column]
    if not possible_periods:
        return False  # No other column could be a period, so this one is.
    return _is_the_odd_one_out(column.label, possible_periods)


def _is_the_odd_one_out(short_day: str, possible_periods: Sequence[Column]) -> bool:
    """Return whether the other columns that may be periods are mostly written in another way than this short day.

    `SO` fits in beside `MI, FR`. It is the odd one out beside `Mon`, and beside `MI, Week 1, Week 2`.
    """
    alike = [column for column in possible_periods if _is_written_like(column.label, short_day)]
    # An unlike header counts only if it plainly names a period, which gives it a `period_kind`.
    unlike = [column for column in possible_periods if column.period_kind and column not in alike]
    return not alike or len(unlike) > len(alike)


def _may_be_day_or_code(label: str) -> bool:
    """Return whether the label is two capitals that spell a day, such as `WO`. `So`, for a sales order, counts too."""
    if label == "So":
        return True
    return len(label) == 2 and label.isupper() and _plain_word(label) in WEEKDAYS


def _is_written_like(label: str, short_day: str) -> bool:
    """Return whether the label has one or two letters, in the same case as the short day: `MI` is like `SO`."""
    return len(label) <= 2 and label.isalpha() and _are_in_the_same_case(label, short_day)
