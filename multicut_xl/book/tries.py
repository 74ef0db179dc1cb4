"""Read the settings to try: for the whole mill, or for one day, one machine or both.

A *day* here is any one period, named by a date, a weekday or a label such as P3. A `GivenSetting` is a setting's value
as it was typed, and where. A `Notation` says how numbers are typed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from multicut_xl.book.lengthening import weekday_as_date
from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.calendar import DateOrLabel, calendar_of
from multicut_xl.inputs.assembly.due_dates import read_single_date
from multicut_xl.inputs.assembly.given_settings import (
    REQUIRED_SETTINGS,
    GivenSetting,
    given_as_override,
    given_in_cell,
    read_setting,
)
from multicut_xl.inputs.assembly.machines import find_machine
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell, Findings, cell_text, did_you_mean, quoted, tidy_cell
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Problem
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_MACHINE, SETTINGS_BY_PERIOD

# These say what the problem is, and not how it might be run.
_NOT_TO_TRY = ("unit", "start_date", "done_periods", "mounted_roll")
_ANY_SETTING = "|".join(name.replace("_", "[-_ ]") for name in sorted(SETTING_SPECS, key=len, reverse=True))
# This finds a setting's name among other words, spelt as min_run, min-run or Min run. The longest name wins.
_SETTING_NAME = re.compile(rf"(?<!\w)({_ANY_SETTING})(?!\w)", re.IGNORECASE)
_PUNCTUATION = " ()[],.:@/"  # It may stand around a period, as in "hours (Sat)".
_HOURS_IN_A_DAY = 24


@dataclass(frozen=True)
class TrialSetting:
    """This is one setting to try. Its `value` is as `Settings` holds it.

    It may be for only one `day`, or one `machine`. `place` is a fault with no text yet. It points at the cell or the
    argument that gave the setting.
    """

    name: str
    value: Any
    day: DateOrLabel | None
    machine: str
    place: Fault
    typed_value: str

    def __str__(self) -> str:
        """Write the setting for a sentence, as in "hours (East, Sat) = 8"."""
        period = self.day.text if self.day else ""
        scope = ", ".join(part for part in (self.machine, period) if part)
        return f"{self.name} ({scope}) = {self.typed_value}" if scope else f"{self.name} = {self.typed_value}"


def settings_in_mapping(problem: Problem, settings: Mapping[str, Any], findings: Findings) -> Iterator[TrialSetting]:
    """Yield the settings to try under keys such as `hours`, `hours Sat` or `speed East`. Add any faults to `findings`.

    A value may itself map days or machines to values: {"hours": {"Sat": 8}} is the same as {"hours Sat": 8}.
    """
    for key, value in settings.items():
        name, other_words = _name_and_other_words(str(key))
        if not name:
            findings.add_fault(Fault(f"There is no setting {quoted(key)}.{did_you_mean(str(key), SETTING_SPECS)}"))
            continue
        place = Fault(text="", where=f"Setting {key}")
        values_by_inner_key = value if isinstance(value, Mapping) else {"": value}
        for inner_key, inner_value in values_by_inner_key.items():
            scope = f"{other_words} {cell_text(tidy_cell(inner_key))}"
            given = given_as_override(inner_value, place)  # An override is a value that comes from no cell.
            try:
                setting = _read_with_scope(problem, name, given, scope, findings)
            except BadCell as bad:
                findings.add_fault(replace(place, text=str(bad)))
                continue
            if setting:
                yield setting


def _name_and_other_words(key: str) -> tuple[str, str]:
    """Split a key such as "Min run East" into min_run and the rest. The name is "" if the key holds none."""
    match = _SETTING_NAME.search(key)
    if not match:
        return "", key
    return _as_identifier(match.group()), f"{key[: match.start()]} {key[match.end() :]}"


def _read_with_scope(
    problem: Problem, name: str, given: GivenSetting, scope: str, findings: Findings
) -> TrialSetting | None:
    """Read a setting to try for a `scope` such as "East Sat", which may name a machine, a day, both or neither.

    Raise `BadCell` if it cannot be tried so. If the value is unreadable, add that to `findings` and return None.
    """
    machine, day_text = _machine_and_day(problem, scope)
    day = _read_day(problem, name, day_text) if day_text else None
    notation = Notation(size_unit=problem.settings.unit)
    return _read_trial_setting(problem, name, given, day, machine, notation, findings)


def settings_in_table(problem: Problem, table: Table, notation: Notation) -> Iterator[TrialSetting]:
    """Yield the settings to try in the table `trial_settings`. A row with no value is skipped.

    So is a row with a fault, which is added to the table's findings.
    """
    name_column = table["setting"]
    value_column = table["value"]
    for row in table.rows:
        if row.get(value_column) is None:
            continue
        fault_count_before = len(table.findings.faults)
        name, day, machine = _name_day_and_machine(problem, table, row)
        if len(table.findings.faults) > fault_count_before:
            continue
        try:
            given = given_in_cell(table, row, value_column)
            setting = _read_trial_setting(problem, name, given, day, machine, notation, table.findings)
        except BadCell as bad:
            table.add_fault(row, name_column, str(bad))
            continue
        if setting:
            yield setting


def _name_day_and_machine(problem: Problem, table: Table, row: Row) -> tuple[str, DateOrLabel | None, str]:
    """Read which setting a row tries, and for which day and machine. Each bad cell adds a fault to the table."""
    name = table.parse_cell(row, table["setting"], _setting_named, if_bad="")
    period_column = table.column("period")  # These two columns are optional, and None if the table lacks them.
    machine_column = table.column("machine")
    day = None
    if name and period_column:
        day = table.parse_cell(row, period_column, partial(_read_day, problem, name), if_bad=None)
    machine = ""
    if machine_column and row.get(machine_column) is not None:
        machine = table.parse_cell(row, machine_column, partial(_machine_named, problem), if_bad="")
    return name, day, machine


def _setting_named(cell: Any) -> str:
    """Return the name of the setting that a cell gives by its name or by its label, or raise `BadCell`."""
    if cell is None:
        raise BadCell("The setting's name is missing. Type it, or clear the row.")
    text = cell_text(cell)
    name = _as_identifier(text)
    if name in SETTING_SPECS:
        return name
    names_by_label = {spec.label.casefold(): spec_name for spec_name, spec in SETTING_SPECS.items()}
    if text.casefold() in names_by_label:
        return names_by_label[text.casefold()]
    raise BadCell(f"There is no setting {quoted(cell)}.{did_you_mean(name, SETTING_SPECS)}")


def _as_identifier(text: str) -> str:
    """Spell a setting's name as the code does: "Min run" and "min-run" give min_run."""
    return re.sub("[- ]", "_", text.lower())


def _machine_named(problem: Problem, cell: Any) -> str:
    """Return the problem's spelling of the machine that a cell names, or raise `BadCell`."""
    names = [row.name for row in problem.machines_table]
    return names[find_machine(names, cell)]


def _machine_and_day(problem: Problem, text: str) -> tuple[str, str]:
    """Split the words beside a setting's name: "(East, Sat)" gives East and Sat. Either part may be empty."""
    names = [row.name for row in problem.machines_table]
    for name in sorted(names, key=len, reverse=True):  # "East 2" must be tried before "East".
        as_whole_word = re.compile(rf"(?<![\w-]){re.escape(name)}(?![\w-])", re.IGNORECASE)
        if as_whole_word.search(text):
            day_text = as_whole_word.sub(" ", text, count=1)
            return name, day_text.strip(_PUNCTUATION)
    return "", text.strip(_PUNCTUATION)


def _read_day(problem: Problem, name: str, cell: Any) -> DateOrLabel | None:
    """Return the date or the period's label for which the setting `name` is to be tried, or None for an empty cell.

    Raise `BadCell` if that setting cannot differ by period, or if a date cannot be read.
    """
    if cell is None:
        return None
    if name not in SETTINGS_BY_PERIOD:
        machines = ", ".join(row.name for row in problem.machines_table)
        hint = f" The machines are {machines}." if machines else ""  # The words may have been a misspelt machine.
        raise BadCell(
            f"{name} cannot be tried for {quoted(cell)} alone. Only {', '.join(SETTINGS_BY_PERIOD)} go by period.{hint}"
        )
    calendar = calendar_of(problem)
    is_a_date = bool(possible_dates(cell))
    if is_a_date and calendar.dates:
        # A date such as 3/4 can be read in two ways. If just one of them is among the periods, that one is meant.
        matching_periods = calendar.periods_meant_by(cell)
        day = calendar.dates[matching_periods[0]] if len(matching_periods) == 1 else read_single_date(cell)
        return DateOrLabel(str(day), day)
    # Among days with dates, Sat becomes the date of the first Saturday to come. Any other label, such as P3, stays.
    return weekday_as_date(problem, DateOrLabel(cell_text(cell)))


def _read_trial_setting(
    problem: Problem,
    name: str,
    given: GivenSetting,
    day: DateOrLabel | None,
    machine: str,
    notation: Notation,
    findings: Findings,
) -> TrialSetting | None:
    """Return the setting `name` to try, with the value that is `given` for it.

    An empty cell gives the value None, which stands for the default. The setting may be for only one `day`, or one
    `machine`. Raise `BadCell` if it cannot be tried so. If the value is unreadable, add a fault and return None.
    """
    _check_may_be_tried(problem, name, machine)
    needs_a_value = name in REQUIRED_SETTINGS and not machine  # A machine can fall back on the mill's value.
    if needs_a_value and not given.is_filled:
        raise BadCell(f"{name} is empty. Give the value to try.")
    fault_count_before = len(findings.faults)
    value = read_setting(name, given, notation, findings)
    if name in SETTINGS_BY_PERIOD and value:
        _check_values_by_period(problem, name, value, day)
    if len(findings.faults) > fault_count_before:
        return None
    typed = ";".join(cell_text(entry.cell) for entry in given.entries)
    return TrialSetting(name, value, day, machine, place=given.place, typed_value=typed)


def _check_may_be_tried(problem: Problem, name: str, machine: str) -> None:
    """Raise `BadCell` if the setting `name` cannot be tried in this problem, or not for this one `machine`."""
    if name in _NOT_TO_TRY:
        raise BadCell(f"{name} cannot be tried. Change it in the book itself.")
    if name == "roll_width" and problem.rolls_table:
        raise BadCell("roll_width cannot be tried, as the table of rolls replaces it.")
    if machine and name not in SETTINGS_BY_MACHINE:
        raise BadCell(f"{name} is for all machines together, so it cannot be tried for {machine} alone.")


def _check_values_by_period(problem: Problem, name: str, values: Sequence[float], day: DateOrLabel | None) -> None:
    """Raise `BadCell` if a setting that goes by period has the wrong number of values, or more hours than a day."""
    if len(values) > 1:
        if day:
            raise BadCell(f"{name} has {len(values)} values. Give one.")
        if len(values) != len(problem.periods):
            raise BadCell(f"{name} has {len(values)} values. Give one, or one for each period.")
    # `weekdays` has one entry for each period, or none if they are weeks or months. A lone period may be of any length.
    periods_are_days = len(calendar_of(problem).weekdays) > 1
    exceeds_a_day = any(value > _HOURS_IN_A_DAY for value in values)  # A gap is NaN, which would mislead `max`.
    if name == "hours" and periods_are_days and exceeds_a_day:
        raise BadCell("A day has 24 hours at most. Try 24 or fewer.")
