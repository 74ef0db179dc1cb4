"""This module reads the rules for hours, capacity and paper cost, from the settings, the machines and `periods`.

A rule gives such values for some periods. Its `when` is a date, a weekday, a period's label, or `USUAL` for all periods
that have no other rule. An override is a setting given by `--set` or in Python. A column's role is the name of what it
holds, such as "hours".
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
from multicut_xl.inputs.assembly.setting_values import SettingValues
from multicut_xl.inputs.assembly.side_tables import add_fault_if_repeated, rows_with_values
from multicut_xl.inputs.cells.dates import NOT_A_WEEKDAY, possible_dates, weekday_of
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import BadCell, Findings, cell_text
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import PeriodRule
from multicut_xl.problem.period_rules import without_settings
from multicut_xl.tables import SETTINGS_BY_PERIOD, TABLE_SPECS


def read_period_rules(
    settings: SettingValues, periods_reader: NumberReader | None, machines: MachineTable, calendar: Calendar
) -> tuple[PeriodRule, ...]:
    """Return all rules for hours, capacity and paper cost.

    The table `periods` wins over a setting's cell, and an override wins over both.

    This changes `settings.cells`: later faults about a setting that the table `periods` gives will point at its column.
    """
    setting_rules = _rules_of_settings(settings, calendar)
    machine_rules = _rules_of_machine_hours(machines, calendar, settings.findings)
    machine_rules += _rules_that_keep_machine_hours(machine_rules, setting_rules)

    table_rules: Sequence[PeriodRule] = ()
    if periods_reader:
        table_rules = _read_periods_table(periods_reader, machines.names, calendar)
        table_rules = _without_overridden_settings(table_rules, settings, calendar)
        _point_settings_at_table(settings.cells, periods_reader.table, table_rules)

    rules = join_rules([*setting_rules, *machine_rules, *table_rules])  # Of two values, the later one holds.
    return with_rules_for_later_periods(rules, calendar)  # Periods may be added after the last, and need values too.


def _rules_of_settings(settings: SettingValues, calendar: Calendar) -> list[PeriodRule]:
    """Return the whole mill's rules from the settings for hours, capacity and paper cost.

    A list with the wrong number of values adds a fault.
    """
    rules = []
    for setting in SETTINGS_BY_PERIOD:
        if setting in settings.values:
            values = settings.values[setting]
            rules += _checked_rules(setting, values, settings.cells[setting], calendar, WHOLE_MILL, settings.findings)
    return rules


def _rules_of_machine_hours(machines: MachineTable, calendar: Calendar, findings: Findings) -> list[PeriodRule]:
    """Return the rules for the hours in the table `machines`. A list with the wrong number of hours adds a fault."""
    rules = []
    for row in machines.rows:
        if "hours" in row.own_settings:
            cell = machines.cells[row.name]["hours"]
            rules += _checked_rules("hours", row.own_settings["hours"], cell, calendar, row.name, findings)
    return rules


def _without_overridden_settings(
    table_rules: Sequence[PeriodRule], settings: SettingValues, calendar: Calendar
) -> Sequence[PeriodRule]:
    """Return the table's rules without their values for any setting that has an override, and note what that undoes."""
    overridden = [name for name in SETTINGS_BY_PERIOD if _has_override(settings.cells, name)]
    for setting in overridden:
        if setting in settings.values:  # An override that is empty, or has a fault, has no value.
            _note_override(setting, settings, table_rules, calendar)
    return without_settings(table_rules, overridden)


def _has_override(setting_cells: Mapping[str, GivenSetting], setting: str) -> bool:
    return setting in setting_cells and setting_cells[setting].is_override


def _point_settings_at_table(
    setting_cells: dict[str, GivenSetting], table: Table, table_rules: Sequence[PeriodRule]
) -> None:
    """Make later faults about a setting, such as `hours`, point at the header of its column in the table.

    A setting that the table does not give, or that has an override, keeps its entry in `setting_cells`.
    """
    for setting in SETTINGS_BY_PERIOD:
        is_in_table = any(setting in rule.values_by_setting for rule in table_rules)
        if is_in_table and not _has_override(setting_cells, setting):
            setting_cells[setting] = given_in_cell(table, table.header, table[setting])


def _checked_rules(
    setting: str,
    values: Sequence[float],
    given_setting: GivenSetting,
    calendar: Calendar,
    machine: str,
    findings: Findings,
) -> list[PeriodRule]:
    """Return the rules for a setting's values. Add a fault unless there is a single value, or one for each period."""
    period_count = len(calendar.labels)
    if len(values) in (1, period_count):
        return rules_for_values(setting, values, calendar, machine)
    periods = "1 period" if period_count == 1 else f"{period_count} periods"
    text = f"{setting} has {len(values)} values, but the demand has {periods}. Give one value, or one for each."
    findings.add_fault(given_setting.message_here(text))
    return []


def _rules_that_keep_machine_hours(
    machine_rules: Sequence[PeriodRule], setting_rules: Sequence[PeriodRule]
) -> list[PeriodRule]:
    """Return rules that stop the setting `hours` from cutting a machine's own hours short.

    If the mill has fewer hours in one period than a machine usually works, the fewer hours would hold for the machine
    too. That is wrong for the setting, which is only a default for machines with no hours of their own.

    For example, with the setting 16;16;8, a machine that works 12 hours gets its own rule of 12 for the third period.
    """
    usual_rules = [rule for rule in machine_rules if rule.when == USUAL]
    listed_rules = [rule for rule in setting_rules if rule.when != USUAL and "hours" in rule.values_by_setting]
    rules = []
    for machine_rule in usual_rules:
        for mill_rule in listed_rules:
            if mill_rule.values_by_setting["hours"] < machine_rule.values_by_setting["hours"]:
                rules.append(PeriodRule(mill_rule.when, machine_rule.machine, machine_rule.values_by_setting))
    return rules


def _read_periods_table(reader: NumberReader, machine_names: Sequence[str], calendar: Calendar) -> list[PeriodRule]:
    """Return a rule for each row of the table `periods` whose period and machine are known. A repeat is a fault."""
    table = reader.table
    table.note_unused_except(TABLE_SPECS["periods"].column_names)
    period_column = table["period"]
    value_columns = table.columns_of(*SETTINGS_BY_PERIOD)
    first_rows: dict[Any, Row] = {}  # The first row of each period and machine, which the check for repeats records.
    rules = []
    for row in rows_with_values(table, period_column, value_columns):
        when = table.parse_cell(row, period_column, partial(_read_when, calendar), if_bad=None)
        machine = _read_machine(reader, row, machine_names)
        values = _read_values(reader, row, is_for_one_machine=machine not in (WHOLE_MILL, None))
        if when is not None and machine is not None:  # Either is None after a fault.
            add_fault_if_repeated(table, row, period_column, (when, machine), first_rows)
            rules.append(PeriodRule(when, machine, values))
    for column in value_columns:
        reader.check_unit_in_header(column, reader.kind_of(column))
    return rules


def _read_values(reader: NumberReader, row: Row, is_for_one_machine: bool) -> dict[str, float]:
    """Return the values in a row of the table `periods`, by setting.

    A row for one machine gets a fault for any value other than its hours.
    """
    table = reader.table
    columns = table.columns_of(*SETTINGS_BY_PERIOD)
    numbers = {column.role: reader.number_for_role(row, column.role) for column in columns}
    values = {setting: number for setting, number in numbers.items() if number is not None}
    for setting in values:
        if is_for_one_machine and setting != "hours":
            text = f"The {setting} is for all machines together. Give it on a row with no machine."
            table.add_fault(row, table[setting], text)
    return values


def _read_when(calendar: Calendar, cell: Any) -> str:
    """Return the weekday, the date or the period's label that a cell names, spelt as a rule's `when`.

    A day that the plan does not reach yet is no fault. Any other cell that names no period raises `BadCell`.
    """
    weekday = weekday_of(cell_text(cell))
    periods_are_days = bool(calendar.weekdays)
    if weekday != NOT_A_WEEKDAY and periods_are_days:
        return DAY_NAMES[weekday]
    is_a_label = cell_text(cell) in calendar.labels  # A label is looked up as such, even if it reads as a date.
    periods_have_dates = bool(calendar.dates)
    if possible_dates(cell) and periods_have_dates and not is_a_label:
        return str(_read_rule_date(calendar, cell))
    return rule_when_of(calendar, calendar.find_period(cell))


def _read_rule_date(calendar: Calendar, cell: Any) -> date:
    """Return the date that a rule's cell names. It may be a period's date, or a day outside the plan.

    Raise `BadCell` for a day inside a longer period, such as a week. No rule can be for part of a period.
    """
    if calendar.periods_meant_by(cell):
        return calendar.dates[calendar.find_period(cell)]
    day = read_single_date(cell)
    periods_are_days = bool(calendar.weekdays)
    if not periods_are_days and calendar.dates[0] < day < calendar.day_after_the_end:
        raise BadCell(calendar.no_such_period_text(cell))
    return day


def _read_machine(reader: NumberReader, row: Row, machine_names: Sequence[str]) -> str | None:
    """Return the name of the row's machine, `WHOLE_MILL` if the row names none, or None after a fault."""
    column = reader.table.column("machine")
    if not column or row.get(column) is None:
        return WHOLE_MILL
    machine_index = reader.table.parse_cell(row, column, partial(find_machine, machine_names), if_bad=None)
    return None if machine_index is None else machine_names[machine_index]


def _note_override(
    setting: str, settings: SettingValues, table_rules: Sequence[PeriodRule], calendar: Calendar
) -> None:
    """Add a note if an override of one value replaces other values in the table `periods`.

    If the table closes Friday with 0 hours, the note on `--set hours=16` says that this also opens Friday.
    """
    values = settings.values[setting]
    if len(values) > 1:
        return  # The planner gave a value for each period, so none is replaced unawares.
    mill_rules = [rule for rule in table_rules if rule.machine == WHOLE_MILL and setting in rule.values_by_setting]
    replaced_rules = [rule for rule in mill_rules if rule.values_by_setting[setting] != values[0]]
    if not replaced_rules:
        return
    zero_closes_a_period = setting != "paper_cost"  # No hours or no capacity close a period; free paper does not.
    closed_periods: set[int] = set()
    for rule in replaced_rules:
        if zero_closes_a_period and rule.values_by_setting[setting] == 0:
            closed_periods.update(periods_under_rule(rule.when, calendar))
    if closed_periods:
        labels = [calendar.labels[period] for period in sorted(closed_periods)]
        text = f"This also opens {', '.join(labels)}."
    else:
        text = f"This replaces the {setting} in the table periods too."
    note = settings.cells[setting].message_here(f"{text} To prevent that, give one for each period.")
    settings.findings.notes.append(note)
