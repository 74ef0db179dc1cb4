"""Put the settings to try into a book."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from multicut_xl.book.lengthening import lengthen_to
from multicut_xl.book.tries import Tried
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import lines_apart, plannable, read_again
from multicut_xl.inputs.assembly.calendar import When, calendar_of
from multicut_xl.inputs.assembly.period_rules import (
    USUAL,
    default_of,
    joined,
    rules_for,
    rules_of,
    when_of,
    with_rules,
)
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import BadCell, Findings
from multicut_xl.machines import MachineRow
from multicut_xl.problem import PeriodRule, Problem
from multicut_xl.settings import SPECS
from multicut_xl.tables import BY_PERIOD

_LIMITS = ("hours", "capacity")  # 0 of either closes a period.


def with_days_to_try(problem: Problem, tries: Sequence[Tried], found: Findings) -> Problem:
    """Give the book a period for each day that is to be tried. One that it lacked is closed until then."""
    for tried in tries:
        if not tried.when:
            continue
        try:
            longer = lengthen_to(problem, tried.when, needs_own_period=True)
            period = _period_of(longer, tried.when)
        except BadCell as bad:
            machines = ", ".join(row.name for row in problem.machine_rows)
            also = f" If you meant a machine, they are {machines}." if machines and not tried.machine else ""
            found.add(replace(tried.place, text=f"{bad}{also}"))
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
    return day not in calendar_of(lengthen_to(old, When(str(day), day))).dates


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
        rules.append(PeriodRule(weekday, "", {tried.name: 0.0}))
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
