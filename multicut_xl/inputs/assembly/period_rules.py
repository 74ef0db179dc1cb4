"""Rules give each period its hours, capacity and paper cost. This module turns rules into those values, and back.

A rule's `when` says which periods it is for: a date with its year first, a weekday, a period's label or `USUAL`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from enum import IntEnum
from statistics import mode
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.inputs.cells.dates import DAY_FIRST, possible_dates
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.machines import MachineRow
from multicut_xl.problem import PeriodRule, Problem
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_PERIOD

USUAL = ""  # The `when` of a rule that holds wherever no other does.
WHOLE_MILL = ""  # The `machine` of a rule that is not for one machine.
_WEEKEND = ("Sat", "Sun")


class _Rank(IntEnum):
    """Of two rules for one period, the one of higher rank holds. A rule for a period's label ranks as a weekday's."""

    NO_RULE = 0
    USUAL = 1
    WEEKDAY = 2
    DATE = 3


class _RankedValue(NamedTuple):
    """This is one period's value of a setting, with the rank of the rule that gave it."""

    value: float
    rank: _Rank


def default_period_value(setting: str) -> float:
    """Return a period's value of a setting where no rule gives one. For a limit, that is infinite."""
    default_values = SETTING_SPECS[setting].default
    return float(default_values[0]) if default_values else math.inf


def rule_when_of(calendar: Calendar, period: int) -> str:
    """Return the text by which a rule names the period in its field `when`.

    That is by its date if the labels are dates, or else by its weekday if no weekday repeats, or else by its label.
    """
    if calendar.labels_are_dates:
        return str(calendar.dates[period])
    weekdays_are_unique = len(set(calendar.weekdays)) == len(calendar.weekdays)
    if calendar.weekdays and weekdays_are_unique:
        return DAY_NAMES[calendar.weekdays[period]]
    return calendar.labels[period]


def periods_under_rule(when: str, calendar: Calendar) -> list[int]:
    """Return the periods that a rule with this `when` is for."""
    if when == USUAL:
        return list(range(len(calendar.labels)))
    if when in DAY_NAMES and calendar.weekdays:
        return [period for period, weekday in enumerate(calendar.weekdays) if DAY_NAMES[weekday] == when]
    on_that_date = [period for period, day in enumerate(calendar.dates) if str(day) == when]
    if on_that_date:
        return on_that_date
    return [period for period, text in enumerate(calendar.labels) if text == when]


def rules_for_values(
    setting: str, values: Sequence[float], calendar: Calendar, machine: str = WHOLE_MILL
) -> list[PeriodRule]:
    """Return the rules for a setting's values: a usual rule for one value, or else a rule for each period's value.

    A value of NaN is a gap in the list, and makes no rule.
    """
    if len(values) == 1:
        return [PeriodRule(USUAL, machine, {setting: values[0]})]
    rules = []
    for period, value in enumerate(values):
        if not math.isnan(value):
            rules.append(PeriodRule(rule_when_of(calendar, period), machine, {setting: value}))
    return rules


def join_rules(rules: Iterable[PeriodRule]) -> tuple[PeriodRule, ...]:
    """Join the rules for the same periods and machine into one. Where two give one setting, the later holds."""
    values_by_scope: dict[tuple[str, str], dict[str, float]] = {}
    for rule in rules:
        values = values_by_scope.setdefault((rule.when, rule.machine), {})
        values.update(rule.values_by_setting)
    return tuple(PeriodRule(when, machine, values) for (when, machine), values in values_by_scope.items())


def with_rules_for_later_periods(rules: Sequence[PeriodRule], calendar: Calendar) -> tuple[PeriodRule, ...]:
    """Return the rules, and new ones for periods that may be added later, which would otherwise have no limit."""
    machines_and_settings = [(rule.machine, setting) for rule in rules for setting in rule.values_by_setting]
    added_rules = []
    for machine, setting in dict.fromkeys(machines_and_settings):
        added_rules += _rules_for_later_periods(rules, setting, machine, calendar)
    return join_rules([*added_rules, *rules])


def _rules_for_later_periods(
    rules: Sequence[PeriodRule], setting: str, machine: str, calendar: Calendar
) -> list[PeriodRule]:
    """Return rules that carry one setting of a machine, or of the whole mill, beyond the calendar's last period.

    A later period gets the value of its weekday, or else the most common: after 16, 16, 16, 16, 8 for five dates, a
    later Friday has 8.
    """
    whens = {rule.when for rule in rules if rule.machine == machine and setting in rule.values_by_setting}
    if _later_periods_have_a_value(whens, machine):
        return []
    ranked_values = _ranked_values_by_period(rules, setting, machine, calendar)
    if not _can_infer_usual_value(ranked_values):
        return []
    values = [ranked.value for ranked in ranked_values]
    usual_value = _most_common_above_zero(values)
    added_rules = [PeriodRule(USUAL, machine, {setting: usual_value})]
    # Rules by weekday carry on by themselves. Rules by date do not, so each weekday that differs needs one.
    are_rules_by_date = calendar.labels_are_dates and whens.isdisjoint(DAY_NAMES)
    if are_rules_by_date:
        for day, value in _values_by_weekday(values, calendar).items():
            if value != usual_value:
                added_rules.append(PeriodRule(day, machine, {setting: value}))
    return added_rules


def _later_periods_have_a_value(whens: set[str], machine: str) -> bool:
    """Say whether rules with these `whens`, for a machine or for the `WHOLE_MILL`, settle every later period."""
    if USUAL in whens or whens.issuperset(DAY_NAMES):
        return True
    # A machine with rules for some weekdays has the mill's hours on the others.
    return machine != WHOLE_MILL and not whens.isdisjoint(DAY_NAMES)


def _can_infer_usual_value(ranked_values: Sequence[_RankedValue]) -> bool:
    """Say whether there are two periods or more, each with a rule of its own, and not all are closed."""
    # Rules for only some periods are exceptions from the default, so they do not show what is usual.
    each_period_has_a_rule = all(ranked.rank > _Rank.USUAL for ranked in ranked_values)
    all_are_closed = all(ranked.value == 0 for ranked in ranked_values)
    return len(ranked_values) >= 2 and each_period_has_a_rule and not all_are_closed


def with_period_rules(problem: Problem, rules: Sequence[PeriodRule]) -> Problem:
    """Return the problem with these rules, and with the settings and the days off that follow for its periods."""
    calendar = calendar_of(problem)
    settings: dict[str, Any] = {setting: _setting_values(rules, setting, calendar) for setting in SETTINGS_BY_PERIOD}
    machine_rows = [_machine_with_hours(row, rules, calendar) for row in problem.machines_table]
    working_days = problem.settings.working_days
    days_off = []
    if working_days:
        days_off = [period for period, day in enumerate(calendar.weekdays) if DAY_NAMES[day] not in working_days]
    return replace(
        problem,
        settings=replace(problem.settings, **settings),
        machines_table=tuple(machine_rows),
        days_off=tuple(days_off),
        period_rules=tuple(rules),
    )


def all_period_rules(problem: Problem) -> tuple[PeriodRule, ...]:
    """Return a problem's rules, and new ones for any hours, capacity or paper cost that no rule accounts for.

    Such values have no rule if a Python caller set them after the problem was read.
    """
    calendar = calendar_of(problem)
    has_a_rule = {(rule.machine, setting) for rule in problem.period_rules for setting in rule.values_by_setting}
    added_rules = []
    for setting in SETTINGS_BY_PERIOD:
        values = getattr(problem.settings, setting)
        if (WHOLE_MILL, setting) not in has_a_rule and values != SETTING_SPECS[setting].default:
            added_rules += rules_for_values(setting, values, calendar)
    for row in problem.machines_table:
        if (row.name, "hours") not in has_a_rule:
            added_rules += rules_for_values("hours", row.own_settings.get("hours", ()), calendar, row.name)
    return join_rules([*problem.period_rules, *with_rules_for_later_periods(added_rules, calendar)])


def with_period_labels_and_limits(problem: Problem, periods: Sequence[str], start: date | None) -> Problem:
    """Give the problem other periods, each with the hours, capacity and paper cost that the rules give it.

    Rules that are past are dropped. It is for the caller to move the forecast, the lines, the paper and the runs.
    """
    calendar = Calendar(tuple(periods), start)
    rules = [rule for rule in all_period_rules(problem) if not _is_past(rule.when, calendar)]
    settings = replace(problem.settings, start_date=str(start) if start else "")
    problem = replace(problem, settings=settings, periods=calendar.labels)
    return with_period_rules(problem, rules)


def _is_past(when: str, calendar: Calendar) -> bool:
    """Say whether a rule with this `when` can never apply again, because its date has passed or its label is gone."""
    comes_every_week = when in DAY_NAMES
    if comes_every_week or periods_under_rule(when, calendar):  # A `USUAL` rule covers every period.
        return False
    day = possible_dates(when).get(DAY_FIRST)  # A rule's date has its year first, so either order reads the same.
    if not day or not calendar.dates:  # The rule is for a label that is gone, or no period can have its date.
        return True
    return day <= calendar.dates[0]  # A rule for the first period itself has returned False above.


def _ranked_values_by_period(
    rules: Sequence[PeriodRule], setting: str, machine: str, calendar: Calendar
) -> list[_RankedValue]:
    """Return each period's value of a setting, by the rules of this one machine, or of the `WHOLE_MILL`.

    The rule of highest rank holds. Of rules of equal rank, the last one holds.
    A period with no rule has the default.
    """
    ranked_values = [_RankedValue(default_period_value(setting), _Rank.NO_RULE)] * len(calendar.labels)
    for rule in rules:
        if rule.machine != machine or setting not in rule.values_by_setting:
            continue
        rank = _rank_of(rule.when)
        for period in periods_under_rule(rule.when, calendar):
            if rank >= ranked_values[period].rank:
                ranked_values[period] = _RankedValue(rule.values_by_setting[setting], rank)
    return ranked_values


def _rank_of(when: str) -> _Rank:
    """Return the rank of a rule with this `when`."""
    if when == USUAL:
        return _Rank.USUAL
    is_a_date = bool(possible_dates(when))
    return _Rank.DATE if is_a_date else _Rank.WEEKDAY


def _setting_values(rules: Sequence[PeriodRule], setting: str, calendar: Calendar) -> tuple[float, ...]:
    """Return a setting's value in each period.

    Return just one value if the usual value holds throughout, and () if no period has a limit.
    """
    ranked_values = _ranked_values_by_period(rules, setting, WHOLE_MILL, calendar)
    values = tuple(ranked.value for ranked in ranked_values)
    if all(math.isinf(value) for value in values):
        return ()
    some_period_has_a_rule = any(ranked.rank > _Rank.USUAL for ranked in ranked_values)
    return values if some_period_has_a_rule else values[:1]


def _machine_with_hours(row: MachineRow, rules: Sequence[PeriodRule], calendar: Calendar) -> MachineRow:
    """Return a machine's row with the hours that the rules give it. With no rule of its own, it follows the mill's.

    The hours are listed by period. They are a single value if all periods agree, and () if no period has a limit.
    """
    settings = {setting: value for setting, value in row.own_settings.items() if setting != "hours"}
    if any(rule.machine == row.name for rule in rules):
        hours = _machine_hours(row.name, rules, calendar)
        if all(math.isinf(value) for value in hours):
            hours = []
        elif len(set(hours)) == 1:
            hours = hours[:1]
        settings["hours"] = tuple(hours)
    return MachineRow(row.name, settings)


def _machine_hours(machine: str, rules: Sequence[PeriodRule], calendar: Calendar) -> list[float]:
    """Return a machine's hours in each period: its own, or else the mill's.

    A short day for the whole mill cuts the machine's hours short too. For example, if the mill works 8 hours on Friday,
    so does a machine that usually works 12. But a machine's own rule for Friday would hold.
    """
    machine_values = _ranked_values_by_period(rules, "hours", machine, calendar)
    mill_values = _ranked_values_by_period(rules, "hours", WHOLE_MILL, calendar)
    full_day = _hours_of_a_full_day(rules)
    hours = []
    for of_machine, of_mill in zip(machine_values, mill_values, strict=True):
        is_a_short_day = of_mill.value < full_day
        if of_machine.rank == _Rank.NO_RULE:
            hours.append(of_mill.value)
        elif is_a_short_day and of_mill.rank > of_machine.rank:
            hours.append(min(of_machine.value, of_mill.value))
        else:
            hours.append(of_machine.value)
    return hours


def _hours_of_a_full_day(rules: Sequence[PeriodRule]) -> float:
    """Return the mill's usual hours, or else those of its longest weekday. A weekday with no rule has no limit."""
    hours = {
        rule.when: rule.values_by_setting["hours"]
        for rule in rules
        if rule.machine == WHOLE_MILL and "hours" in rule.values_by_setting
    }
    if USUAL in hours:
        return hours[USUAL]
    return max(hours.get(day, math.inf) for day in DAY_NAMES)


def _values_by_weekday(values: Sequence[float], calendar: Calendar) -> dict[str, float]:
    """Return the most common of the periods' values for each weekday, by the weekday's name.

    A Saturday or Sunday that is closed gets 0. Any other closed day is taken for a holiday, and is left out.
    """
    values_by_weekday = {}
    for day in DAY_NAMES:
        values_of_day = [values[period] for period in periods_under_rule(day, calendar)]
        if any(values_of_day):
            values_by_weekday[day] = _most_common_above_zero(values_of_day)
        elif values_of_day and day in _WEEKEND:
            values_by_weekday[day] = 0.0
    return values_by_weekday


def _most_common_above_zero(values: Iterable[float]) -> float:
    """Return the most common of the values that are not 0. In a tie, the value that comes first wins."""
    return mode(value for value in values if value != 0)
