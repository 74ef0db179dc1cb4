"""Put the settings to try into a book.

The hours, the capacity and the paper cost go by period, and the book keeps them as *rules*. A rule has its `own` values
by setting, for one `when`: a date, a weekday, a label, or `USUAL` for every other period. A rule with no `machine` is
for the whole mill. Where `join_rules` meets two for the same `when` and machine, the later wins. A machine's row has
its `own` settings too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from multicut_xl.book.lengthening import lengthen_to
from multicut_xl.book.tries import Tried
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import read_again, require_plannable, with_lines_beside_forecast
from multicut_xl.inputs.assembly.calendar import When, calendar_of
from multicut_xl.inputs.assembly.period_rules import (
    USUAL,
    default_of,
    join_rules,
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
    """Give the book a period for each day on which a setting is to be tried. Add any faults to `found`.

    A day that is added in order to try its hours or its capacity starts out closed, so that only the trial opens it.
    """
    for tried in tries:
        if not tried.when:  # It is for every period.
            continue
        try:
            longer = lengthen_to(problem, tried.when, needs_own_period=True)
            period = _period_to_come(longer, tried.when)
        except BadCell as bad:
            found.add(_fault_about_day(problem, tried, str(bad)))
            continue
        is_added = len(longer.periods) > len(problem.periods)
        if is_added and tried.name in _LIMITS:
            longer = _with_added_day_closed(problem, longer, period, tried.name)
        problem = longer
    return problem


def _fault_about_day(problem: Problem, tried: Tried, text: str) -> Fault:
    """Return a fault with this text at the setting's place, and a hint in case its day is a mistyped machine."""
    machines = ", ".join(row.name for row in problem.machine_rows)
    if machines and not tried.machine:
        text += f" If you meant a machine, they are {machines}."
    return replace(tried.place, text=text)


def _with_added_day_closed(book: Problem, longer: Problem, period: int, limit: str) -> Problem:
    """Return the `longer` book with its added `period` closed, by a 0 for `limit`: "hours" or "capacity".

    If the original `book` skips such days, as it may Saturdays, close that weekday in all other weeks too.
    """
    closing_rules = [_closing_rule(_when_for_rule(longer, period), limit)]
    if _is_skipped(book, longer, period):
        closing_rules.append(_closing_rule(_weekday_name(longer, period), limit))
    return with_rules(longer, join_rules([*rules_of(longer), *closing_rules]))


def with_settings_tried(book: Problem, tries: Sequence[Tried]) -> Problem:
    """Return the book with the settings to try, or raise `InputError` if it cannot be planned with them.

    Its lines, its forecast and its paper stay as they are.
    """
    if not tries:
        return book
    problem = book
    for tried in sorted(tries, key=_broadest_first):
        problem = _with_setting(problem, tried)
    # The check is to read a copy again. That may rearrange its demand and paper, so those are put back afterwards.
    to_check = replace(with_lines_beside_forecast(problem), later_lines=())
    try:
        checked = require_plannable(read_again(to_check))
    except InputError as error:
        raise InputError(_pointing_at_setting(fault, tries) for fault in error.faults) from None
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


def _broadest_first(tried: Tried) -> tuple[bool, bool]:
    """Return a key that sorts a setting for one day, or for one machine, after the broader ones that it overrides."""
    is_for_one_day = tried.when is not None
    is_for_one_machine = bool(tried.machine)
    return is_for_one_day, is_for_one_machine


def _closing_rule(when: str, limit: str) -> PeriodRule:
    """Return a rule that closes the whole mill on a date or a weekday, by setting one of the `_LIMITS` to 0."""
    return PeriodRule(when, machine="", own={limit: 0.0})


def _period_to_come(problem: Problem, when: When) -> int:
    """Return the period that a date or a label means. Raise `BadCell` if the book lacks it, or if it is over."""
    calendar = calendar_of(problem)
    period = calendar.due_in(when)
    if period < problem.done:
        raise BadCell(f"{when.text} is over: the plan starts with {problem.periods[problem.done]}. Try a day to come.")
    return period


def _when_for_rule(problem: Problem, period: int) -> str:
    """Return the `when` of a calendar rule for this one period: its date if it has one, else its weekday or label."""
    calendar = calendar_of(problem)
    return str(calendar.dates[period]) if calendar.dates else when_of(calendar, period)


def _weekday_name(problem: Problem, period: int) -> str:
    """Return the period's weekday as a rule names it, such as Sat."""
    return DAY_NAMES[calendar_of(problem).weekdays[period]]


def _is_skipped(book: Problem, longer: Problem, period: int) -> bool:
    """Tell whether a period of the `longer` book falls on a day that the `book` would skip if it went on by itself."""
    calendar = calendar_of(longer)
    if not (calendar.dates and calendar.weekdays):  # Only days with dates can be told to be skipped.
        return False
    day = calendar.dates[period]
    gone_on = lengthen_to(book, When(str(day), day))
    return day not in calendar_of(gone_on).dates


def _with_setting(problem: Problem, tried: Tried) -> Problem:
    """Return the book with one setting to try: for one period, for every period, for one machine or for the mill."""
    if tried.name in BY_PERIOD and tried.when:
        return _with_value_in_period(problem, tried, _period_to_come(problem, tried.when))
    if tried.name in BY_PERIOD:
        return _with_values_in_every_period(problem, tried)
    if tried.machine:
        return _with_value_for_machine(problem, tried)
    # It is for the whole mill. `given` names the settings that the planner has typed.
    if tried.value is None:  # An empty value tries the default.
        value = SPECS[tried.name].default
        given = problem.given - {tried.name}
    else:
        value = tried.value
        given = problem.given | {tried.name}
    return replace(problem.with_settings(**{tried.name: value}), given=given)


def _with_value_for_machine(problem: Problem, tried: Tried) -> Problem:
    """Put the value in its machine's row. An empty value clears that cell, so that the mill's setting applies."""
    rows = []
    for row in problem.machine_rows:
        if row.name == tried.machine:
            settings = {**row.own, tried.name: tried.value}
            filled = {name: value for name, value in settings.items() if value is not None}
            row = MachineRow(row.name, filled)
        rows.append(row)
    return replace(problem, machine_rows=tuple(rows))


def _with_values_in_every_period(problem: Problem, tried: Tried) -> Problem:
    """Give every period the values to try: take the setting out of the old rules, and then add new rules for it.

    A single value of hours or capacity leaves closed periods closed: to try 16 hours does not open a holiday.
    """
    values = _values_or_default(tried)
    keeps_closed_periods = len(values) == 1 and tried.name in _LIMITS
    rules = []
    for rule in rules_of(problem):
        closes_a_period = rule.when != USUAL and rule.own.get(tried.name) == 0
        must_stay = keeps_closed_periods and closes_a_period
        if rule.machine == tried.machine and not must_stay:
            other_settings = {name: value for name, value in rule.own.items() if name != tried.name}
            rule = replace(rule, own=other_settings)
        if rule.own:
            rules.append(rule)
    rules += rules_for(tried.name, values, calendar_of(problem), tried.machine)
    return with_rules(problem, join_rules(rules))


def _values_or_default(tried: Tried) -> tuple[float, ...]:
    """Return the values to try for a setting that goes by period, or its default alone if it was left empty."""
    return tried.value if tried.value else (default_of(tried.name),)


def _with_value_in_period(problem: Problem, tried: Tried, period: int) -> Problem:
    """Give one period the value to try. If the period is closed in any way, hours or a capacity above 0 open it."""
    (value,) = _values_or_default(tried)
    day = _when_for_rule(problem, period)
    would_open = tried.name in _LIMITS and value > 0
    if would_open and not problem.is_open[period]:
        problem = _closed_only_by(problem, tried.name, period)
    rules = [*rules_of(problem), PeriodRule(day, tried.machine, {tried.name: value})]
    if tried.name == "hours" and not tried.machine:  # A machine's own hours would otherwise win over the mill's.
        rules += [PeriodRule(day, row.name, {"hours": value}) for row in problem.machine_rows if "hours" in row.own]
    return with_rules(problem, join_rules(rules))


def _closed_only_by(problem: Problem, limit: str, period: int) -> Problem:
    """Return the book with a closed period kept closed only by a 0 for `limit`, which is "hours" or "capacity".

    A period may also be closed by a 0 in the other of the two, or by not being a working day. Both are undone here, so
    that to try a value of `limit` is enough to open it.
    """
    rules = list(rules_of(problem))
    day = _when_for_rule(problem, period)
    other_limit = "capacity" if limit == "hours" else "hours"
    other_values = getattr(problem.settings, other_limit)  # These are by period, and empty if it is not set.
    if period < len(other_values) and other_values[period] == 0:
        rules.append(PeriodRule(day, machine="", own={other_limit: _usual_value(rules, other_limit)}))
    rules.append(_closing_rule(day, limit))
    if period in problem.days_off:  # Its weekday becomes a working day, and so needs a rule to close it in other weeks.
        weekday = _weekday_name(problem, period)
        rules.append(_closing_rule(weekday, limit))
        working_days = [name for name in DAY_NAMES if name == weekday or name in problem.settings.working_days]
        problem = problem.with_settings(working_days=";".join(working_days))
    return with_rules(problem, join_rules(rules))


def _usual_value(rules: Sequence[PeriodRule], name: str) -> float:
    """Return the whole mill's value of the setting `name` on a day that has no rule of its own."""
    for rule in rules:
        if rule.when == USUAL and not rule.machine and name in rule.own:
            return rule.own[name]
    return default_of(name)


def _pointing_at_setting(fault: Fault, tries: Sequence[Tried]) -> Fault:
    """Blame a fault on the first tried setting that its text names, or else on the first of all.

    The result points at where that setting was given, and reads like "With min_run = 900: ...".
    """
    named = [tried for tried in tries if tried.name in str(fault)]
    cause = named[0] if named else tries[0]
    return replace(cause.place, text=f"With {cause}: {fault.text}")


def _notes_on_machines(book: Problem, tries: Sequence[Tried]) -> Iterator[str]:
    """Yield a note for each setting that does not reach some machines, as they have a figure of their own."""
    for tried in tries:
        if tried.machine or tried.when:
            continue
        machines = ", ".join(row.name for row in book.machine_rows if tried.name in row.own)
        if machines:
            yield f"{tried} does not apply to {machines}, whose own figure wins. Name the machine to try it."
