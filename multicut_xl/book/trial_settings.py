"""Settings to try: for the whole mill, or for one day, one machine or both."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from multicut_xl.book.lengthening import next_such_day, reaching
from multicut_xl.book.lines import lines_apart
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import plannable, read_again
from multicut_xl.inputs.assembly.calendar import When, calendar_of
from multicut_xl.inputs.assembly.due_dates import one_date
from multicut_xl.inputs.assembly.given_settings import REQUIRED, Given, given_as, given_in, read_setting
from multicut_xl.inputs.assembly.machines import find_machine
from multicut_xl.inputs.assembly.period_rules import (
    USUAL,
    default_of,
    joined,
    rules_for,
    rules_of,
    when_of,
    with_rules,
)
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import BadCell, Findings, label, shown, suggestion, tidy
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.machines import MachineRow
from multicut_xl.problem import PeriodRule, Problem
from multicut_xl.settings import SPECS
from multicut_xl.tables import BY_MACHINE, BY_PERIOD

# These say what the book is, and not how it might be run.
_NOT_TO_TRY = ("unit", "start_date", "done_periods", "mounted_roll")
_LIMITS = ("hours", "capacity")  # 0 of either closes a period.
_NAMES = "|".join(name.replace("_", "[-_ ]") for name in sorted(SPECS, key=len, reverse=True))
_A_NAME = re.compile(rf"(?<!\w)({_NAMES})(?!\w)", re.IGNORECASE)
_AROUND = " ()[],.:@/"


@dataclass(frozen=True)
class Tried:
    """One setting to try, with its value as `Settings` holds it. `place` is a fault with no text.

    `when` is its one period, and `machine` the name of its one machine, if it has either.
    """

    name: str
    value: Any
    when: When | None
    machine: str
    place: Fault
    typed: str

    def __str__(self) -> str:
        scope = ", ".join(filter(None, [self.machine, self.when and self.when.text]))
        return f"{self.name} ({scope}) = {self.typed}" if scope else f"{self.name} = {self.typed}"


def tried_in_mapping(problem: Problem, settings: Mapping[str, Any], found: Findings) -> Iterator[Tried]:
    """Read keys such as `hours`, `hours Sat` or `speed East`. A value may itself map days or machines to values."""
    for key, value in settings.items():
        place = Fault("", f"Setting {key}")
        named = _A_NAME.search(str(key))
        if not named:
            found.add(Fault(f"There is no setting {shown(key)}.{suggestion(str(key), SPECS)}"))
            continue
        name = re.sub("[- ]", "_", named[0].lower())
        scope = f"{named.string[: named.start()]} {named.string[named.end() :]}"
        for more, one in value.items() if isinstance(value, Mapping) else [("", value)]:
            machine, period = _machine_and_period(problem, f"{scope} {label(tidy(more))}")
            given = given_as(one, place)
            try:
                when = _read_when(problem, name, period or None)
                yield from _tried(problem, name, given, when, machine, Notation(unit=problem.settings.unit), found)
            except BadCell as bad:
                found.add(replace(place, text=str(bad)))


def tried_in_table(problem: Problem, numbers: Numbers) -> Iterator[Tried]:
    """Read the table `trial_settings`. A row with no value is not tried."""
    table = numbers.table
    names = [row.name for row in problem.machine_rows]
    for row in table.rows:
        if row.get(table["value"]) is None:
            continue
        faults = len(table.found.faults)
        name = table.read(row, table["setting"], _setting_named, "")
        when = None
        machine = ""
        if name and (column := table.column("period")):
            when = table.read(row, column, partial(_read_when, problem, name), None)
        column = table.column("machine")
        if column and row.get(column) is not None:
            machine = table.read(row, column, lambda cell: names[find_machine(names, cell)], "")
        if len(table.found.faults) > faults:
            continue
        try:
            given = given_in(table, row, table["value"])
            yield from _tried(problem, name, given, when, machine, numbers.notation, table.found)
        except BadCell as bad:
            table.fault(row, table["setting"], str(bad))


def with_days_to_try(problem: Problem, tries: Sequence[Tried], found: Findings) -> Problem:
    """Give the book a period for each day that is to be tried. One that it lacked is closed until then."""
    for tried in tries:
        if not tried.when:
            continue
        try:
            longer = reaching(problem, tried.when, as_a_period=True)
            period = _period_of(longer, tried.when)
        except BadCell as bad:
            found.add(replace(tried.place, text=str(bad)))
            continue
        if len(longer.periods) > len(problem.periods) and tried.name in _LIMITS:
            closed = [PeriodRule(_day_named(longer, period), "", {tried.name: 0.0})]
            if _is_skipped(problem, longer, period):
                closed.append(PeriodRule(_weekday_of(longer, period), "", {tried.name: 0.0}))
            longer = with_rules(longer, joined([*rules_of(longer), *closed]))
        problem = longer
    return problem


def with_settings_tried(book: Problem, tries: Sequence[Tried]) -> Problem:
    """Return the book with the settings to try, checked against all the rest. Its lines stay as they are."""
    if not tries:
        return book
    problem = book
    for tried in sorted(tries, key=lambda tried: (tried.when is not None, bool(tried.machine))):
        problem = _with_one(problem, tried)
    try:
        checked = plannable(read_again(replace(lines_apart(problem), later_lines=())))
    except InputError as error:
        raise InputError(_at_its_setting(fault, tries) for fault in error.faults) from None
    return replace(
        checked,
        settings=replace(checked.settings, firm_periods=problem.settings.firm_periods),
        forecast=book.forecast,
        lots=book.lots,
        lines=book.lines,
        later_lines=book.later_lines,
        closed_lines=book.closed_lines,
        warnings=(*book.warnings, *_notes_on_machines(book, tries)),
    )


def _setting_named(cell: Any) -> str:
    """Return the name of the setting that a cell gives by its name or by its label."""
    if cell is None:
        raise BadCell("The setting's name is missing. Type it, or clear the row.")
    by_label = {spec.label.casefold(): name for name, spec in SPECS.items()}
    name = re.sub("[- ]", "_", label(cell).lower())
    if name not in SPECS and label(cell).casefold() not in by_label:
        raise BadCell(f"There is no setting {shown(cell)}.{suggestion(name, SPECS)}")
    return name if name in SPECS else by_label[label(cell).casefold()]


def _machine_and_period(problem: Problem, text: str) -> tuple[str, str]:
    """Take apart the words beside a setting's name. Either part may be empty."""
    for name in sorted((row.name for row in problem.machine_rows), key=len, reverse=True):
        rest, count = re.subn(rf"(?<![\w-]){re.escape(name)}(?![\w-])", " ", text, count=1, flags=re.IGNORECASE)
        if count:
            return name, rest.strip(_AROUND)
    return "", text.strip(_AROUND)


def _read_when(problem: Problem, name: str, cell: Any) -> When | None:
    if cell is None:
        return None
    if name not in BY_PERIOD:
        machines = ", ".join(row.name for row in problem.machine_rows)
        also = f" The machines are {machines}." if machines else ""
        raise BadCell(
            f"{name} cannot be tried for {shown(cell)} alone. Only {', '.join(BY_PERIOD)} go by period.{also}"
        )
    calendar = calendar_of(problem)
    matches = calendar.matches(cell)
    if readings(cell) and calendar.dates:
        day = calendar.dates[matches[0]] if len(matches) == 1 else one_date(cell)
        return When(str(day), day)
    return next_such_day(problem, When(label(cell)))


def _tried(
    problem: Problem, name: str, given: Given, when: When | None, machine: str, notation: Notation, found: Findings
) -> Iterator[Tried]:
    """Yield the setting to try, unless its value has a fault. An empty value tries the default."""
    if name in _NOT_TO_TRY:
        raise BadCell(f"{name} cannot be tried. Change it in the book itself.")
    if name == "roll_width" and problem.lots:
        raise BadCell("roll_width cannot be tried, as the table of rolls replaces it.")
    if machine and name not in BY_MACHINE:
        raise BadCell(f"{name} is for all machines together, so it cannot be tried for {machine} alone.")
    if not given.filled and name in REQUIRED and not machine:
        raise BadCell(f"{name} is empty. Give the value to try.")
    faults = len(found.faults)
    value = read_setting(name, given, notation, found)
    if name in BY_PERIOD and value and len(value) not in ((1,) if when else (1, len(problem.periods))):
        raise BadCell(f"{name} has {len(value)} values. Give one{'' if when else ', or one for each period'}.")
    if len(found.faults) == faults:
        typed = ";".join(label(entry.cell) for entry in given.entries)
        yield Tried(name, value, when, machine, given.place, typed)


def _period_of(problem: Problem, when: When) -> int:
    calendar = calendar_of(problem)
    period = calendar.due_in(when)
    if period < problem.done:
        raise BadCell(f"{when.text} is over: the plan starts with {problem.periods[problem.done]}. Try a day to come.")
    return period


def _day_named(problem: Problem, period: int) -> str:
    """Return how a rule names this one period, and not its weekday in other weeks."""
    calendar = calendar_of(problem)
    return str(calendar.dates[period]) if calendar.dates else when_of(calendar, period)


def _weekday_of(problem: Problem, period: int) -> str:
    return DAY_NAMES[calendar_of(problem).weekdays[period]]


def _is_skipped(old: Problem, new: Problem, period: int) -> bool:
    """Say whether a new period falls on a weekday that the book would not have planned by itself."""
    calendar = calendar_of(new)
    if not (calendar.dates and calendar.weekdays):
        return False
    day = calendar.dates[period]
    return day not in calendar_of(reaching(old, When(str(day), day))).dates


def _with_one(problem: Problem, tried: Tried) -> Problem:
    if tried.name in BY_PERIOD and tried.when:
        return _with_a_period(problem, tried, _period_of(problem, tried.when))
    if tried.name in BY_PERIOD:
        return _with_every_period(problem, tried)
    if tried.machine:
        rows = (_with_own(row, tried) if row.name == tried.machine else row for row in problem.machine_rows)
        return replace(problem, machine_rows=tuple(rows))
    if tried.value is None:
        problem = problem.with_settings(**{tried.name: SPECS[tried.name].default})
        return replace(problem, given=problem.given - {tried.name})
    return replace(problem.with_settings(**{tried.name: tried.value}), given=problem.given | {tried.name})


def _with_own(row: MachineRow, tried: Tried) -> MachineRow:
    own = {**row.own, tried.name: tried.value}
    return MachineRow(row.name, {name: value for name, value in own.items() if value is not None})


def _with_every_period(problem: Problem, tried: Tried) -> Problem:
    """Put the value in the place of every period's. One value leaves the periods that are closed as they are."""
    values = tried.value or (default_of(tried.name),)
    keeps_closed = len(values) == 1 and tried.name in _LIMITS
    rules = []
    for rule in rules_of(problem):
        is_closed = rule.when != USUAL and rule.own.get(tried.name) == 0
        if rule.machine == tried.machine and not (keeps_closed and is_closed):
            rule = replace(rule, own={name: value for name, value in rule.own.items() if name != tried.name})
        if rule.own:
            rules.append(rule)
    return with_rules(problem, joined([*rules, *rules_for(tried.name, values, calendar_of(problem), tried.machine)]))


def _with_a_period(problem: Problem, tried: Tried, period: int) -> Problem:
    """Give one period the value. If the period is closed in any way, a value above 0 opens it."""
    (value,) = tried.value or (default_of(tried.name),)
    day = _day_named(problem, period)
    if tried.name in _LIMITS and value and not problem.is_open[period]:
        problem = _ready_to_open(problem, tried, period)
    rules = [*rules_of(problem), PeriodRule(day, tried.machine, {tried.name: value})]
    if tried.name == "hours" and not tried.machine:
        rules += [PeriodRule(day, row.name, {"hours": value}) for row in problem.machine_rows if "hours" in row.own]
    return with_rules(problem, joined(rules))


def _ready_to_open(problem: Problem, tried: Tried, period: int) -> Problem:
    """Leave a closed period closed by nothing but the setting that is to be tried."""
    rules = list(rules_of(problem))
    day = _day_named(problem, period)
    (other,) = set(_LIMITS) - {tried.name}
    if 0 in getattr(problem.settings, other)[period : period + 1]:
        usual = (rule.own[other] for rule in rules if rule.when == USUAL and not rule.machine and other in rule.own)
        rules.append(PeriodRule(day, "", {other: next(usual, default_of(other))}))
    rules.append(PeriodRule(day, "", {tried.name: 0.0}))
    if period in problem.days_off:  # That weekday must stay closed in other weeks.
        weekday = _weekday_of(problem, period)
        rules.insert(-1, PeriodRule(weekday, "", {tried.name: 0.0}))
        days = ";".join(name for name in DAY_NAMES if name == weekday or name in problem.settings.working_days)
        problem = problem.with_settings(working_days=days)
    return with_rules(problem, joined(rules))


def _at_its_setting(fault: Fault, tries: Sequence[Tried]) -> Fault:
    """Point a fault in the book, as it would be, at the setting that most likely brings it about."""
    tried = next((one for one in tries if one.name in str(fault)), tries[0])
    return replace(tried.place, text=f"With {tried}: {fault.text}")


def _notes_on_machines(book: Problem, tries: Sequence[Tried]) -> Iterator[str]:
    """Name the machines that a setting does not reach, as they have a figure of their own."""
    for tried in tries:
        own = [row.name for row in book.machine_rows if tried.name in row.own]
        if own and not tried.machine and not tried.when:
            yield f"{tried} does not apply to {', '.join(own)}, whose own figure wins. Name the machine to try it."
