"""This module reads the settings that a planner gave, in named cells or as overrides, and checks each value.

An override is given by `--set` or in Python. A place is a message with no text yet, which says where a value was given.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, replace
from typing import Any, NamedTuple

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.due_dates import read_single_date
from multicut_xl.inputs.cells.declared import declared_number
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import DASHES, Notation, parse_number, unit_named
from multicut_xl.inputs.cells.times import DAY_NAMES, time_of_day, weekdays_in
from multicut_xl.inputs.cells.values import (
    BadCell,
    Findings,
    cell_text,
    did_you_mean,
    lower_without_accents,
    number_text,
    parse_name,
    quoted,
    raise_if_excel_error,
    tidy_cell,
)
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table, filled_rows
from multicut_xl.settings import MAX_PERIODS, SETTING_SPECS

REQUIRED_SETTINGS = tuple(name for name, spec in SETTING_SPECS.items() if spec.default is MISSING)
_WORDS_FOR_YES = ("y", "true", "1", "on", "ja", "wahr", "oui", "vrai", "si")
_WORDS_FOR_NO = ("n", "false", "0", "off", "nein", "nee", "falsch", "non", "faux")
_LIKE_A_LIST = re.compile(
    r"[\d.]+(, [\d.]+)+"  # 2800, 2450: no decimal comma has a space after it.
    r"|[1-9]\d\d+(,[1-9]\d+)+"  # 900,750: three digits or more, and then two or more. Not 900,5 or 12,75.
    r"|[1-9]\d*(,\d{4,})+"  # 90,1200: four digits after a comma are too many for a decimal. Not 1,200 or 0,0125.
)
_LIKE_A_LIST_OF_HOURS = re.compile(
    r"\d+(,\d+){2,}"  # 16,16,8: no decimal has two commas.
    r"|\d+,(1[0-9]|2[0-4])"  # 8,16: 10 to 24 is more likely a day's hours than a fraction. Not 7,5 or 7,25.
)
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d00")  # Such as 2.800.
_CHOICE_LIKENESS = 0.5  # A setting has few choices, so even one that is only half like the cell is suggested.
# These read a cell for each kind of setting that is neither a number nor a choice.
_READERS_BY_KIND = {
    "time": time_of_day,
    "date": lambda cell: str(read_single_date(cell)),
    "weekdays": weekdays_in,
    "name": parse_name,
}


class Entry(NamedTuple):
    """An entry is one of a setting's values, as it was given, with its place."""

    cell: Any
    place: Fault


@dataclass(frozen=True)
class GivenSetting:
    """This holds a setting's values before they are read."""

    entries: list[Entry]
    place: Fault
    is_override: bool = False

    @property
    def is_filled(self) -> bool:
        """Say whether any entry holds more than nothing or a dash."""
        return any(entry.cell not in (None, *DASHES) for entry in self.entries)

    def message_here(self, text: str) -> Fault:
        """Return a message with this text, for a fault or a note, at the place where the setting was given."""
        return replace(self.place, text=text)


def gather_settings(
    grids: Mapping[str, Grid], overrides: Mapping[str, Any], findings: Findings
) -> dict[str, GivenSetting]:
    """Return each setting that is given, by name. An override wins over a cell; an empty override restores the default.

    An override's name may be spelt as `Edge trim` or `edge-trim`. A name that is no setting's adds a fault.
    """
    settings = {name: _given_in_range(grid) for name, grid in grids.items() if name in SETTING_SPECS}
    for spelling, value in overrides.items():
        name = str(spelling).strip().lower()
        name = name.replace(" ", "_").replace("-", "_")
        if name in SETTING_SPECS:
            settings[name] = given_as_override(value, Fault("", f"Setting {name}"))
            continue
        hint = did_you_mean(name, SETTING_SPECS)
        if not hint:
            hint = f" The settings are {', '.join(SETTING_SPECS)}."
        findings.add_fault(Fault(f"There is no setting {quoted(spelling)}.{hint}"))
    return settings


def given_as_override(value: Any, place: Fault) -> GivenSetting:
    """Return text from a command line, or one or several Python values, as the override of a setting."""
    is_numpy_scalar = getattr(value, "ndim", None) == 0
    is_several = isinstance(value, Iterable) and not isinstance(value, str) and not is_numpy_scalar
    cells = value if is_several else [value]
    entries = [Entry(tidy_cell(cell), place) for cell in cells]
    return GivenSetting(_split_at_semicolons(entries), place, is_override=True)


def given_in_cell(table: Table, row: Row, column: Column) -> GivenSetting:
    """Return a table's cell as the value of a setting."""
    place = table.grid.message_at(row.number, column.number, "", column.label)
    entry = Entry(row.get(column), place)
    return GivenSetting(_split_at_semicolons([entry]), place)


def _given_in_range(grid: Grid) -> GivenSetting:
    """Return a named range's cells as the values of a setting.

    A setting may have a cell for each period, so empty cells at the end are kept.
    """
    entries = _entries_up_to_last_filled_cell(grid)
    first_place = grid.message_at(grid.top, grid.left, "")
    cell_count = (grid.height or 1) * (grid.width or 1)  # A name for a constant has no height or width.
    may_be_one_cell_per_period = cell_count <= MAX_PERIODS  # A whole column, for example, has too many.
    if may_be_one_cell_per_period:
        _pad_entries(entries, cell_count, first_place)
    return GivenSetting(_split_at_semicolons(entries), first_place)


def _entries_up_to_last_filled_cell(grid: Grid) -> list[Entry]:
    """Return an entry for each filled cell of a range, and for each gap between them in a single row or column.

    A gap is kept because it may stand for a period. So 16, an empty cell and 8 give three entries.
    """
    entries: list[Entry] = []
    for row_number, column_number, cell in _filled_cells_inside(grid):
        place = grid.message_at(row_number, column_number, "")
        cells_before = _cells_before(grid, row_number, column_number)
        _pad_entries(entries, min(cells_before, MAX_PERIODS), place)  # A far-off cell must not make a million entries.
        entries.append(Entry(cell, place))
        if len(entries) > MAX_PERIODS:
            break  # That is enough to show that there are too many.
    return entries


def _filled_cells_inside(grid: Grid) -> list[tuple[int, int, Any]]:
    """Return the row, the column and the value of each filled cell in a range. Its grid also holds a margin."""
    cells = []
    for row in filled_rows(grid):
        for column_number, cell in row.cells.items():
            if grid.is_inside_range(row.number, column_number):
                cells.append((row.number, column_number, cell))
    return cells


def _pad_entries(entries: list[Entry], count: int, place: Fault) -> None:
    """Append empty entries until there are `count` entries in all."""
    while len(entries) < count:
        entries.append(Entry(None, place))


def _cells_before(grid: Grid, row_number: int, column_number: int) -> int:
    """Return how many cells come before a cell in a range of one column or of one row.

    In a larger block return 0, because the gaps in a block mean nothing.
    """
    if grid.width == 1:
        return row_number - grid.top
    if grid.height == 1:
        return column_number - grid.left
    return 0


def _split_at_semicolons(entries: Iterable[Entry]) -> list[Entry]:
    """Return the entries, with a cell such as `2800;2450` split into an entry for each value."""
    single_entries = []
    for cell, place in entries:
        values = [cell]
        if isinstance(cell, str):
            values = cell.rstrip("; ").split(";")
        single_entries += [Entry(tidy_cell(value), place) for value in values]
    return single_entries


def read_setting(name: str, given_setting: GivenSetting, notation: Notation, findings: Findings) -> Any:
    """Return a setting's value, or None if it is empty or has a fault. A setting of several values gives a tuple."""
    faults_before = len(findings.faults)
    values = _read_entries(name, given_setting, notation, findings)  # An empty entry gives None.
    filled_count = len([value for value in values if value is not None])

    spec = SETTING_SPECS[name]
    allows_several_entries = spec.takes_several_values or spec.kind == "weekdays"
    if filled_count > 1 and not allows_several_entries:
        findings.add_fault(given_setting.message_here(f"{name} has {filled_count} values. Give one."))

    has_new_faults = len(findings.faults) > faults_before
    if has_new_faults or not filled_count:
        return None
    return _combined_value(name, values)


def _combined_value(name: str, values: list[Any]) -> Any:
    """Make a setting's value of the values of its entries. None stands for an empty entry, and not all are empty."""
    spec = SETTING_SPECS[name]
    filled_values = [value for value in values if value is not None]
    if spec.kind == "weekdays":
        return _joined_weekdays(filled_values)
    if name == "roll_width":
        return tuple(dict.fromkeys(filled_values))  # Each width counts once.
    if spec.takes_several_values:  # It is a list by period, such as 16;;8, so a gap must keep its place.
        return tuple(math.nan if value is None else value for value in values)
    return filled_values[0]


def _joined_weekdays(weekdays_by_entry: Iterable[Iterable[int]]) -> str:
    """Return the weekdays of all the entries as one text. Monday is 0, so [[0, 1], [4]] gives `Mon;Tue;Fri`."""
    all_weekdays = {weekday for weekdays in weekdays_by_entry for weekday in weekdays}
    return ";".join(DAY_NAMES[weekday] for weekday in sorted(all_weekdays))


def _read_entries(name: str, given_setting: GivenSetting, notation: Notation, findings: Findings) -> list[Any]:
    """Return the value of each of a setting's entries, with None for an empty one. A bad entry adds a fault instead.

    An override such as 2.800 gets a note, because it is read as 2.8 but may have been meant as 2800.
    """
    values = []
    for cell, place in given_setting.entries:
        try:
            values.append(_read_value(name, cell, notation, given_setting.is_override))
        except BadCell as bad:
            findings.add_fault(replace(place, text=str(bad)))
            continue
        if given_setting.is_override and isinstance(cell, str) and _LIKE_THOUSANDS.fullmatch(cell):
            text = f"{cell} was read as {number_text(float(cell))}."
            findings.notes.append(replace(place, text=text))
    return values


def _read_value(name: str, cell: Any, notation: Notation, is_override: bool) -> Any:
    """Return one cell as a value of the setting `name`, or None if it is empty. Raise `BadCell` if it is not valid."""
    spec = SETTING_SPECS[name]
    raise_if_excel_error(cell)
    if cell is None:
        return None
    if spec.kind in _READERS_BY_KIND:
        read = _READERS_BY_KIND[spec.kind]
        return None if cell_text(cell) in DASHES else read(cell)
    if spec.choices:
        return _read_choice(name, cell)
    if isinstance(cell, str) and spec.takes_several_values and _looks_like_a_list(name, cell):
        advice = "Put ; between values, and a point in decimals."
        raise BadCell(f"{quoted(cell)} could be one value or several. {advice}")
    if isinstance(cell, str) and is_override:
        # Commands and scripts write a decimal point, whatever the workbook does. But 2,800 could be 2.8 or 2800, so
        # its decimal mark is left unsettled.
        is_ambiguous = "," in cell and parse_number(cell).is_ambiguous
        notation = replace(notation, decimal_mark="" if is_ambiguous else ".")
    return declared_number(name, spec, cell, notation)


def _looks_like_a_list(name: str, text: str) -> bool:
    """Say whether the commas in a setting's text seem to separate values, as in `2800,2450`, and not to mark decimals.

    Hours are small numbers, so they have a test of their own: `8,16` is a list of hours, but `7,5` is a decimal.
    """
    if name == "hours" and _LIKE_A_LIST_OF_HOURS.fullmatch(text):
        return True
    return _LIKE_A_LIST.fullmatch(text) is not None


def _read_choice(name: str, cell: Any) -> str:
    """Return which of a setting's choices a cell names, or raise `BadCell`. TRUE or ja will do for yes."""
    choices = SETTING_SPECS[name].choices
    text = cell_text(cell)
    word = text.lower().replace(" ", "-").replace("_", "-")
    if name == "unit":
        word = unit_named(text)
    if word in choices:
        return word
    if "yes" in choices:
        if lower_without_accents(word) in _WORDS_FOR_YES:
            return "yes"
        if lower_without_accents(word) in _WORDS_FOR_NO:
            return "no"
    hint = did_you_mean(text, choices, cutoff=_CHOICE_LIKENESS)
    raise BadCell(f"{quoted(cell)} is no {name}.{hint} Choose from {', '.join(choices)}.")
