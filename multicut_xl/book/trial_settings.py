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
from multicut_xl.book.tries import TrialSetting
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import rebuild_and_check, require_plannable, with_lines_moved_out_of_forecast
from multicut_xl.inputs.assembly.calendar import DateOrLabel, calendar_of
from multicut_xl.inputs.assembly.period_rules import (
    USUAL,
    all_period_rules,
    default_period_value,
    join_rules,
    rule_when_of,
    rules_for_values,
    with_period_rules,
)
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import BadCell, Findings
from multicut_xl.machines import MachineRow
from multicut_xl.problem import PeriodRule, Problem
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_PERIOD

_LIMITS = ("hours", "capacity")  # 0 of either closes a period.


def with_days_to_try(problem: Problem, tries: Sequence[TrialSetting], found: Findings) -> Problem:
    """Give the book a period for each day on which a setting is to be tried. Add any faults to `found`.

    A day that is added in order to try its hours or its capacity starts out closed, so that only the trial opens it.
    """
    for tried in tries:
        if not tried.day:  # It is for every period.
            continue
        try:
            longer = lengthen_to(problem, tried.day, needs_own_period=True)
            period = _period_to_come(longer, tried.day)
        except BadCell as bad:
            found.add_fault(_fault_about_day(problem, tried, str(bad)))
            continue
        is_added = len(longer.periods) > len(problem.periods)
        if is_added and tried.name in _LIMITS:
            longer = _with_added_day_closed(problem, longer, period, tried.name)
        problem = longer
    return problem


def _fault_about_day(problem: Problem, tried: TrialSetting, text: str) -> Fault:
    """Return a fault with this text at the setting's place, and a hint in case its day is a mistyped machine."""
    machines = ", ".join(row.name for row in problem.machines_table)
    if machines and not tried.machine:
        text += f" If you meant a machine, they are {machines}."
    return replace(tried.where_given, text=text)


def _with_added_day_closed(book: Problem, longer: Problem, period: int, limit: str) -> Problem:
    """Return the `longer` book with its added `period` closed, by a 0 for `limit`: "hours" or "capacity".

    If the original `book` skips such days, as it may Saturdays, close that weekday in all other weeks too.
    """
    closing_rules = [_closing_rule(_when_for_rule(longer, period), limit)]
    if _is_skipped(book, longer, period):
        closing_rules.append(_closing_rule(_weekday_name(longer, period), limit))
    return with_period_rules(longer, join_rules([*all_period_rules(longer), *closing_rules]))


def with_settings_tried(book: Problem, tries: Sequence[TrialSetting]) -> Problem:
    """Return the book with the settings to try, or raise `InputError` if it cannot be planned with them.

    Its lines, its forecast and its paper stay as they are.
    """
    if not tries:
        return book
    problem = book
    for tried in sorted(tries, key=_broadest_first):
        problem = _with_setting(problem, tried)
    # The check is to read a copy again. That may rearrange its demand and paper, so those are put back afterwards.
    to_check = replace(with_lines_moved_out_of_forecast(problem), lines_due_later=())
    try:
        checked = require_plannable(rebuild_and_check(to_check))
    except InputError as error:
        raise InputError(_pointing_at_setting(fault, tries) for fault in error.faults) from None
    return replace(
        checked,
        settings=replace(checked.settings, firm_periods=problem.settings.firm_periods),
        forecast=book.forecast,
        rolls_table=book.rolls_table,
        lines=book.lines,
        lines_due_later=book.lines_due_later,
        completed_lines=book.completed_lines,
        warnings=(*book.warnings, *_notes_on_machines(book, tries)),
    )


def _broadest_first(tried: TrialSetting) -> tuple[bool, bool]:
    """Return a key that sorts a setting for one day, or for one machine, after the broader ones that it overrides."""
    is_for_one_day = tried.day is not None
    is_for_one_machine = bool(tried.machine)
    return is_for_one_day, is_for_one_machine


def _closing_rule(when: str, limit: str) -> PeriodRule:
    """Return a rule that closes the whole mill on a date or a weekday, by setting one of the `_LIMITS` to 0."""
    return PeriodRule(when, machine="", values_by_setting={limit: 0.0})


def _period_to_come(problem: Problem, when: DateOrLabel) -> int:
    """Return the period that a date or a label means. Raise `BadCell` if the book lacks it, or if it is over."""
    calendar = calendar_of(problem)
    period = calendar.period_containing(when)
    if period < problem.done_period_count:
        raise BadCell(
            f"{when.text} is over: the plan starts with {problem.periods[problem.done_period_count]}. Try a day to come."
        )
    return period


def _when_for_rule(problem: Problem, period: int) -> str:
    """Return the `when` of a calendar rule for this one period: its date if it has one, else its weekday or label."""
    calendar = calendar_of(problem)
    return str(calendar.dates[period]) if calendar.dates else rule_when_of(calendar, period)


def _weekday_name(problem: Problem, period: int) -> str:
    """Return the period's weekday as a rule names it, such as Sat."""
    return DAY_NAMES[calendar_of(problem).weekdays[period]]


def _is_skipped(book: Problem, longer: Problem, period: int) -> bool:
    """Tell whether a period of the `longer` book falls on a day that the `book` would skip if it went on by itself."""
    calendar = calendar_of(longer)
    if not (calendar.dates and calendar.weekdays):  # Only days with dates can be told to be skipped.
        return False
    day = calendar.dates[period]
    gone_on = lengthen_to(book, DateOrLabel(str(day), day))
    return day not in calendar_of(gone_on).dates


def _with_setting(problem: Problem, tried: TrialSetting) -> Problem:
    """Return the book with one setting to try: for one period, for every period, for one machine or for the mill."""
    if tried.name in SETTINGS_BY_PERIOD and tried.day:
        return _with_value_in_period(problem, tried, _period_to_come(problem, tried.day))
    if tried.name in SETTINGS_BY_PERIOD:
        return _with_values_in_every_period(problem, tried)
    if tried.machine:
        return _with_value_for_machine(problem, tried)
    # It is for the whole mill. `given` names the settings that the planner has typed.
    if tried.value is None:  # An empty value tries the default.
        value = SETTING_SPECS[tried.name].default
        given = problem.given_setting_names - {tried.name}
    else:
        value = tried.value
        given = problem.given_setting_names | {tried.name}
    return replace(problem.with_settings(**{tried.name: value}), given_setting_names=given)


def _with_value_for_machine(problem: Problem, tried: TrialSetting) -> Problem:
    """Put the value in its machine's row. An empty value clears that cell, so that the mill's setting applies."""
    rows = []
    for row in problem.machines_table:
        if row.name == tried.machine:
            settings = {**row.own_settings, tried.name: tried.value}
            filled = {name: value for name, value in settings.items() if value is not None}
            row = MachineRow(row.name, filled)
        rows.append(row)
    return replace(problem, machines_table=tuple(rows))


def _with_values_in_every_period(problem: Problem, tried: TrialSetting) -> Problem:
    """Give every period the values to try: take the setting out of the old rules, and then add new rules for it.

    A single value of hours or capacity leaves closed periods closed: to try 16 hours does not open a holiday.
    """
    values = _values_or_default(tried)
    keeps_closed_periods = len(values) == 1 and tried.name in _LIMITS
    rules = []
    for rule in all_period_rules(problem):
        closes_a_period = rule.when != USUAL and rule.values_by_setting.get(tried.name) == 0
        must_stay = keeps_closed_periods and closes_a_period
        if rule.machine == tried.machine and not must_stay:
            other_settings = {name: value for name, value in rule.values_by_setting.items() if name != tried.name}
            rule = replace(rule, values_by_setting=other_settings)
        if rule.values_by_setting:
            rules.append(rule)
    rules += rules_for_values(tried.name, values, calendar_of(problem), tried.machine)
    return with_period_rules(problem, join_rules(rules))


def _values_or_default(tried: TrialSetting) -> tuple[float, ...]:
    """Return the values to try for a setting that goes by period, or its default alone if it was left empty."""
    return tried.value if tried.value else (default_period_value(tried.name),)


def _with_value_in_period(problem: Problem, tried: TrialSetting, period: int) -> Problem:
    """Give one period the value to try. If the period is closed in any way, hours or a capacity above 0 open it."""
    (value,) = _values_or_default(tried)
    day = _when_for_rule(problem, period)
    would_open = tried.name in _LIMITS and value > 0
    if would_open and not problem.is_period_open[period]:
        problem = _closed_only_by(problem, tried.name, period)
    rules = [*all_period_rules(problem), PeriodRule(day, tried.machine, {tried.name: value})]
    if tried.name == "hours" and not tried.machine:  # A machine's own hours would otherwise win over the mill's.
        rules += [
            PeriodRule(day, row.name, {"hours": value}) for row in problem.machines_table if "hours" in row.own_settings
        ]
    return with_period_rules(problem, join_rules(rules))


def _closed_only_by(problem: Problem, limit: str, period: int) -> Problem:
    """Return the book with a closed period kept closed only by a 0 for `limit`, which is "hours" or "capacity".

    A period may also be closed by a 0 in the other of the two, or by not being a working day. Both are undone here, so
    that to try a value of `limit` is enough to open it.
    """
    rules = list(all_period_rules(problem))
    day = _when_for_rule(problem, period)
    other_limit = "capacity" if limit == "hours" else "hours"
    other_values = getattr(problem.settings, other_limit)  # These are by period, and empty if it is not set.
    if period < len(other_values) and other_values[period] == 0:
        rules.append(PeriodRule(day, machine="", values_by_setting={other_limit: _usual_value(rules, other_limit)}))
    rules.append(_closing_rule(day, limit))
    if period in problem.days_off:  # Its weekday becomes a working day, and so needs a rule to close it in other weeks.
        weekday = _weekday_name(problem, period)
        rules.append(_closing_rule(weekday, limit))
        working_days = [name for name in DAY_NAMES if name == weekday or name in problem.settings.working_days]
        problem = problem.with_settings(working_days=";".join(working_days))
    return with_period_rules(problem, join_rules(rules))


def _usual_value(rules: Sequence[PeriodRule], name: str) -> float:
    """Return the whole mill's value of the setting `name` on a day that has no rule of its own."""
    for rule in rules:
        if rule.when == USUAL and not rule.machine and name in rule.values_by_setting:
            return rule.values_by_setting[name]
    return default_period_value(name)


def _pointing_at_setting(fault: Fault, tries: Sequence[TrialSetting]) -> Fault:
    """Blame a fault on the first tried setting that its text names, or else on the first of all.

    The result points at where that setting was given, and reads like "With min_run = 900: ...".
    """
    named = [tried for tried in tries if tried.name in str(fault)]
    cause = named[0] if named else tries[0]
    return replace(cause.where_given, text=f"With {cause}: {fault.text}")


def _notes_on_machines(book: Problem, tries: Sequence[TrialSetting]) -> Iterator[str]:
    """Yield a note for each setting that does not reach some machines, as they have a figure of their own."""
    for tried in tries:
        if tried.machine or tried.day:
            continue
        machines = ", ".join(row.name for row in book.machines_table if tried.name in row.own_settings)
        if machines:
            yield f"{tried} does not apply to {machines}, whose own figure wins. Name the machine to try it."
