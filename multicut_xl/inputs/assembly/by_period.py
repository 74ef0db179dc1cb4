"""The rules for hours, capacity and paper cost are read here, from the settings, the machines and `periods`.

A rule's `when` is a date, a weekday, a period's label, or `USUAL` for all periods that have no other rule. Its `own`
has its values by the name of their setting, as a machine's row does. An override is a setting given by `--set` or in
Python.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.due_dates import read_single_date
from multicut_xl.inputs.assembly.given_settings import GivenSetting, given_in_cell
from multicut_xl.inputs.assembly.machines import MachineTable, find_machine
from multicut_xl.inputs.assembly.period_rules import (
    USUAL,
    WHOLE_MILL,
    join_rules,
    periods_under_rule,
    rule_when_of,
    rules_for_values,
    with_rules_for_later_periods,
)
from multicut_xl.inputs.assembly.side_tables import add_fault_if_repeated, rows_with_values
from multicut_xl.inputs.cells.dates import possible_dates, weekday_of
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import Findings, cell_text
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import PeriodRule
from multicut_xl.problem.period_rules import without_settings
from multicut_xl.tables import SETTINGS_BY_PERIOD, TABLE_SPECS


def read_period_rules(
    setting_values: Mapping[str, Any],
    setting_cells: dict[str, GivenSetting],
    periods_table: NumberReader | None,
    machines: MachineTable,
    calendar: Calendar,
    found: Findings,
) -> tuple[PeriodRule, ...]:
    """Return all rules for hours, capacity and paper cost. The table wins over a setting's cell, an override over both.

    This changes `setting_cells`: later faults about a setting that the table gives will point at its column.
    """
    setting_rules = []
    for name in SETTINGS_BY_PERIOD:
        if name in setting_values:
            values = setting_values[name]
            setting_rules += _rules_of_list(name, values, setting_cells[name], calendar, WHOLE_MILL, found)

    machine_rules = []
    for row in machines.rows:
        if "hours" in row.own_settings:
            cell = machines.cells[row.name]["hours"]
            machine_rules += _rules_of_list("hours", row.own_settings["hours"], cell, calendar, row.name, found)
    machine_rules += _rules_that_keep_machine_hours(machine_rules, setting_rules)

    table_rules: Sequence[PeriodRule] = ()
    if periods_table:
        table_rules = _read_periods_table(periods_table, machines.names, calendar)
        overridden = [name for name in SETTINGS_BY_PERIOD if name in setting_cells and setting_cells[name].is_override]
        for name in overridden:
            if name in setting_values:
                _note_override(name, setting_values[name], setting_cells[name], table_rules, calendar, found)
        table_rules = without_settings(table_rules, overridden)
        _point_settings_at_table(setting_cells, periods_table.table, table_rules, overridden)

    rules = join_rules([*setting_rules, *machine_rules, *table_rules])  # Of two values, the later one holds.
    return with_rules_for_later_periods(rules, calendar)


def _point_settings_at_table(
    setting_cells: dict[str, GivenSetting], table: Table, table_rules: Sequence[PeriodRule], overridden: Sequence[str]
) -> None:
    """Make later faults about a setting, such as `hours`, point at the header of its column in the table.

    A setting that the table does not give, or that is `overridden`, keeps its entry in `setting_cells`.
    """
    for name in SETTINGS_BY_PERIOD:
        is_in_table = any(name in rule.values_by_setting for rule in table_rules)
        if is_in_table and name not in overridden:
            setting_cells[name] = given_in_cell(table, table.header, table[name])


def _rules_of_list(
    name: str, values: Sequence[float], given: GivenSetting, calendar: Calendar, machine: str, found: Findings
) -> list[PeriodRule]:
    """Return the rules for a setting's values. Add a fault unless there is a single value, or one for each period."""
    period_count = len(calendar.labels)
    if len(values) in (1, period_count):
        return rules_for_values(name, values, calendar, machine)
    periods = "1 period" if period_count == 1 else f"{period_count} periods"
    text = f"{name} has {len(values)} values, but the demand has {periods}. Give one value, or one for each."
    found.add_fault(given.message_here(text))
    return []


def _rules_that_keep_machine_hours(
    machine_rules: Sequence[PeriodRule], setting_rules: Sequence[PeriodRule]
) -> list[PeriodRule]:
    """Return rules that let a machine keep its usual hours in the periods for which the setting `hours` lists fewer.

    With the setting 16;16;8, a machine of 12 hours gets a rule of 12 for the third period, and is not cut to 8.
    """
    usual_rules = [rule for rule in machine_rules if rule.when == USUAL]
    listed_rules = [rule for rule in setting_rules if rule.when != USUAL and "hours" in rule.values_by_setting]
    rules = []
    for machine_rule in usual_rules:
        for mill_rule in listed_rules:
            if mill_rule.values_by_setting["hours"] < machine_rule.values_by_setting["hours"]:
                rules.append(PeriodRule(mill_rule.when, machine_rule.machine, machine_rule.values_by_setting))
    return rules


def _read_periods_table(numbers: NumberReader, machine_names: Sequence[str], calendar: Calendar) -> list[PeriodRule]:
    """Return a rule for each row of the table `periods` whose period and machine are known."""
    table = numbers.table
    table.note_unused_except(TABLE_SPECS["periods"].column_names)
    period_column = table["period"]
    value_columns = table.columns_of(*SETTINGS_BY_PERIOD)
    first_rows: dict[Any, Row] = {}
    rules = []
    for row in rows_with_values(table, period_column, value_columns):
        when = table.parse_cell(row, period_column, partial(_read_when, calendar), if_bad=None)
        machine = _read_machine(numbers, row, machine_names)
        cells = {column.role: numbers.number_for_role(row, column.role) for column in value_columns}
        values = {name: value for name, value in cells.items() if value is not None}
        for name in values:
            if machine and name != "hours":
                text = f"The {name} is for all machines together. Give it on a row with no machine."
                table.add_fault(row, table[name], text)
        if when is not None and machine is not None:
            add_fault_if_repeated(table, row, period_column, (when, machine), first_rows)
            rules.append(PeriodRule(when, machine, values))
    for column in value_columns:
        numbers.check_unit_in_header(column, numbers.kind_of(column))
    return rules


def _read_when(calendar: Calendar, cell: Any) -> str:
    """Return the weekday, the date or the period's label that a cell names, spelt as a rule's `when`.

    A day that the plan does not reach yet is no fault. Any other cell that names no period raises `BadCell`.
    """
    weekday = weekday_of(cell_text(cell))
    names_a_weekday = weekday >= 0
    if names_a_weekday and calendar.weekdays:
        return DAY_NAMES[weekday]
    is_a_date = bool(possible_dates(cell)) and cell_text(cell) not in calendar.labels
    if is_a_date and calendar.dates:
        return str(_read_rule_date(calendar, cell))
    return rule_when_of(calendar, calendar.find_period(cell))


def _read_rule_date(calendar: Calendar, cell: Any) -> date:
    """Return the date that a rule's cell names. It may be a period's date, or a day outside the plan.

    Raise `BadCell` for a day inside a longer period, such as a week, as a rule cannot be for part of a period.
    """
    if not calendar.periods_meant_by(cell):
        day = read_single_date(cell)
        periods_are_days = bool(calendar.weekdays)
        is_between_periods = calendar.dates[0] < day < calendar.dates[-1]
        if periods_are_days or not is_between_periods:
            return day
    period = calendar.find_period(cell)  # This raises the fault if no period matches.
    return calendar.dates[period]


def _read_machine(numbers: NumberReader, row: Row, machine_names: Sequence[str]) -> str | None:
    """Return the name of the row's machine, `WHOLE_MILL` if the row names none, or None after a fault."""
    column = numbers.table.column("machine")
    if not column or row.get(column) is None:
        return WHOLE_MILL
    number = numbers.table.parse_cell(row, column, partial(find_machine, machine_names), if_bad=None)
    return None if number is None else machine_names[number]


def _note_override(
    name: str,
    values: Sequence[float],
    given: GivenSetting,
    table_rules: Sequence[PeriodRule],
    calendar: Calendar,
    found: Findings,
) -> None:
    """Add a note if an override of one value replaces other figures in the table `periods`.

    If the table closes Friday with 0 hours, the note on `--set hours=16` says that this also opens Friday.
    """
    if len(values) > 1:
        return  # The planner gave a value for each period, so none is replaced unawares.
    mill_rules = [rule for rule in table_rules if rule.machine == WHOLE_MILL and name in rule.values_by_setting]
    replaced_rules = [rule for rule in mill_rules if rule.values_by_setting[name] != values[0]]
    if not replaced_rules:
        return
    closed_periods: set[int] = set()
    for rule in replaced_rules:
        if (
            rule.values_by_setting[name] == 0 and name != "paper_cost"
        ):  # No hours or no capacity close a period; free paper does not.
            closed_periods.update(periods_under_rule(rule.when, calendar))
    if closed_periods:
        labels = [calendar.labels[period] for period in sorted(closed_periods)]
        text = f"This also opens {', '.join(labels)}."
    else:
        text = f"This replaces the {name} in the table periods too."
    found.notes.append(given.message_here(f"{text} To prevent that, give one for each period."))
