"""The rules for the hours, the capacity and the paper cost, from the settings, the machines and the table `periods`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.due_dates import one_date
from multicut_xl.inputs.assembly.given_settings import Given, given_in
from multicut_xl.inputs.assembly.machines import MachineTable, find_machine
from multicut_xl.inputs.assembly.period_rules import (
    USUAL,
    joined,
    made_to_last,
    periods_under,
    rules_for,
    when_of,
)
from multicut_xl.inputs.assembly.side_tables import refuse_repeat, rows_with_values
from multicut_xl.inputs.cells.dates import readings, weekday_of
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import Findings, label
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.table import Row
from multicut_xl.problem import PeriodRule
from multicut_xl.problem.period_rules import without_settings
from multicut_xl.tables import BY_PERIOD, TABLE_SPECS


def read_rules(
    values: Mapping[str, Any],
    given: dict[str, Given],
    numbers: Numbers | None,
    machines: MachineTable,
    calendar: Calendar,
    found: Findings,
) -> tuple[PeriodRule, ...]:
    """Return the rules. The table wins over a setting's cell, and an override over both.

    Where the table gives a setting, `given` is pointed at its column, for the faults that are found later.
    """
    from_settings = []
    for name in BY_PERIOD:
        if name in values:
            from_settings += _checked_rules(name, values[name], given[name], calendar, "", found)
    from_machines = []
    for row in machines.rows:
        if "hours" in row.own:
            cell = machines.cells[row.name]["hours"]
            from_machines += _checked_rules("hours", row.own["hours"], cell, calendar, row.name, found)
    from_machines += _hours_kept_from_a_list(from_machines, from_settings)
    tabled: Sequence[PeriodRule] = ()
    if numbers:
        tabled = _read_table(numbers, machines.names, calendar)
        overridden = [name for name in BY_PERIOD if name in given and given[name].typed]
        _note_overridden(tabled, {name: values[name] for name in overridden if name in values}, given, calendar, found)
        tabled = without_settings(tabled, overridden)
        table = numbers.table
        for name in {name for rule in tabled for name in rule.own}.difference(overridden):
            given[name] = given_in(table, table.header, table[name])
    return made_to_last(joined([*from_settings, *from_machines, *tabled]), calendar)


def read_when(calendar: Calendar, cell: Any) -> str:
    """Return how a rule names the periods that a cell means. A day that the plan does not reach yet is no fault."""
    weekday = weekday_of(label(cell))
    if weekday >= 0 and calendar.weekdays:
        return DAY_NAMES[weekday]
    is_a_date = bool(readings(cell)) and label(cell) not in calendar.labels
    if is_a_date and calendar.dates and not calendar.matches(cell):
        day = one_date(cell)
        if calendar.weekdays or not calendar.dates[0] < day < calendar.dates[-1]:
            return str(day)
    period = calendar.find(cell)
    return str(calendar.dates[period]) if is_a_date and calendar.dates else when_of(calendar, period)


def _checked_rules(
    name: str, values: Sequence[float], given: Given, calendar: Calendar, machine: str, found: Findings
) -> list[PeriodRule]:
    periods = len(calendar.labels)
    if len(values) in (1, periods):
        return rules_for(name, values, calendar, machine)
    count = "1 period" if periods == 1 else f"{periods} periods"
    text = f"{name} has {len(values)} values, but the demand has {count}. Give one value, or one for each."
    found.add(given.fault(text))
    return []


def _hours_kept_from_a_list(
    from_machines: Sequence[PeriodRule], from_settings: Sequence[PeriodRule]
) -> list[PeriodRule]:
    """Return rules that let a machine's own hours win over the setting, where that lists fewer for a period."""
    listed = [rule for rule in from_settings if rule.when != USUAL and "hours" in rule.own]
    return [
        PeriodRule(mills.when, own.machine, own.own)
        for own in from_machines
        for mills in listed
        if own.when == USUAL and mills.own["hours"] < own.own["hours"]
    ]


def _read_table(numbers: Numbers, machines: Sequence[str], calendar: Calendar) -> list[PeriodRule]:
    table = numbers.table
    table.leave_out_all_but(TABLE_SPECS["periods"].names)
    key = table["period"]
    columns = [column for column in table.columns if column.role in BY_PERIOD]
    seen: dict[Any, Row] = {}
    rules = []
    for row in rows_with_values(table, key, columns):
        when = table.read(row, key, partial(read_when, calendar), None)
        machine = _machine_of(numbers, row, machines)
        values = {column.role: numbers.value(row, column.role) for column in columns}
        own = {name: value for name, value in values.items() if value is not None}
        for name in own:
            if machine and name != "hours":
                text = f"The {name} is for all machines together. Give it on a row with no machine."
                table.fault(row, table[name], text)
        if when is not None and machine is not None:
            refuse_repeat(table, row, key, (when, machine), seen)
            rules.append(PeriodRule(when, machine, own))
    for column in columns:
        numbers.check_header(column, numbers.kind(column))
    return rules


def _machine_of(numbers: Numbers, row: Row, machines: Sequence[str]) -> str | None:
    """Return the name of the row's machine: empty for all of them, and None after a fault."""
    column = numbers.table.column("machine")
    if not column or row.get(column) is None:
        return ""
    number = numbers.table.read(row, column, partial(find_machine, machines), None)
    return None if number is None else machines[number]


def _note_overridden(
    tabled: Sequence[PeriodRule],
    overrides: Mapping[str, Sequence[float]],
    given: Mapping[str, Given],
    calendar: Calendar,
    found: Findings,
) -> None:
    """Note each override of one value that hides the table's figures, and name the periods that it opens again."""
    for name, values in overrides.items():
        hidden = [rule for rule in tabled if not rule.machine and rule.own.get(name, values[0]) != values[0]]
        if not hidden or len(values) > 1:
            continue
        closed = sorted({t for rule in hidden if not rule.own[name] for t in periods_under(rule.when, calendar)})
        if closed and name != "paper_cost":
            text = f"This also opens {', '.join(calendar.labels[t] for t in closed)}."
        else:
            text = f"This replaces the {name} in the table periods too."
        found.notes.append(given[name].fault(f"{text} To prevent that, give one for each period."))
