"""A calendar's rules: the figures that they give each period, and the rules that lists of figures stand for."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from enum import IntEnum
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.inputs.cells.dates import DAY_FIRST, readings
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.machines import MachineRow
from multicut_xl.problem import PeriodRule, Problem
from multicut_xl.settings import SPECS
from multicut_xl.tables import BY_PERIOD

USUAL = ""  # The `when` of a rule that holds wherever no other does.
_WEEKEND = ("Sat", "Sun")


class _Rank(IntEnum):
    """Of two rules for one period, the one of higher rank holds."""

    NONE = 0
    USUAL = 1
    WEEKLY = 2
    DATED = 3


class _Figure(NamedTuple):
    value: float
    rank: _Rank


def default_of(name: str) -> float:
    """Return a period's figure where nothing gives one. For a limit, that is infinite."""
    (default,) = SPECS[name].default or [math.inf]
    return float(default)


def when_of(calendar: Calendar, period: int) -> str:
    """Return how a rule names the period: by its date, by its weekday if no other period has that, or by its label."""
    if calendar.own_dates:
        return str(calendar.dates[period])
    if calendar.weekdays and len(set(calendar.weekdays)) == len(calendar.weekdays):
        return DAY_NAMES[calendar.weekdays[period]]
    return calendar.labels[period]


def periods_under(when: str, calendar: Calendar) -> list[int]:
    """Return the periods that a rule is for."""
    if when == USUAL:
        return list(range(len(calendar.labels)))
    if when in DAY_NAMES and calendar.weekdays:
        return [t for t, weekday in enumerate(calendar.weekdays) if DAY_NAMES[weekday] == when]
    dated = [t for t, day in enumerate(calendar.dates) if str(day) == when]
    return dated or [t for t, text in enumerate(calendar.labels) if text == when]


def rules_for(name: str, values: Sequence[float], calendar: Calendar, machine: str = "") -> list[PeriodRule]:
    """Return the rules that one value, or one for each period, stands for. NaN is a gap."""
    if len(values) == 1:
        return [PeriodRule(USUAL, machine, {name: values[0]})]
    filled = [t for t, value in enumerate(values) if not math.isnan(value)]
    return [PeriodRule(when_of(calendar, t), machine, {name: values[t]}) for t in filled]


def joined(rules: Iterable[PeriodRule]) -> tuple[PeriodRule, ...]:
    """Join the rules for the same periods and machine into one. Where two give one setting, the later holds."""
    values: dict[tuple[str, str], dict[str, float]] = {}
    for rule in rules:
        values.setdefault((rule.when, rule.machine), {}).update(rule.own)
    return tuple(PeriodRule(when, machine, own) for (when, machine), own in values.items())


def made_to_last(rules: Sequence[PeriodRule], calendar: Calendar) -> tuple[PeriodRule, ...]:
    """Add rules for later periods, where a setting has a figure for each period of today's but no usual one.

    Otherwise a new period would have no limit on its hours. It takes those of its weekday, or else the most common.
    """
    added = []
    for machine, name in dict.fromkeys((rule.machine, name) for rule in rules for name in rule.own):
        own = [rule for rule in rules if rule.machine == machine and name in rule.own]
        figures = _figures(own, name, machine, calendar)
        if len(figures) < 2 or any(figure.rank <= _Rank.USUAL for figure in figures):
            continue
        whens = {rule.when for rule in own}
        if USUAL in whens or whens.issuperset(DAY_NAMES):
            continue
        if machine and not whens.isdisjoint(DAY_NAMES):  # On its other weekdays, the machine has the mill's hours.
            continue
        values = [figure.value for figure in figures]
        if not any(values):
            continue
        usual = _most_common(values)
        added.append(PeriodRule(USUAL, machine, {name: usual}))
        if calendar.own_dates and whens.isdisjoint(DAY_NAMES):
            weekly = _by_weekday(values, calendar)
            added += [PeriodRule(day, machine, {name: value}) for day, value in weekly.items() if value != usual]
    return joined([*added, *rules])


def with_rules(problem: Problem, rules: Sequence[PeriodRule]) -> Problem:
    """Return the problem with these rules, and with the figures and the days off that follow for its periods."""
    calendar = calendar_of(problem)
    by_period: dict[str, Any] = {name: _setting(rules, name, calendar) for name in BY_PERIOD}
    working_days = problem.settings.working_days or DAY_NAMES
    return replace(
        problem,
        settings=replace(problem.settings, **by_period),
        machine_rows=tuple(_with_hours(row, rules, calendar) for row in problem.machine_rows),
        days_off=tuple(t for t, weekday in enumerate(calendar.weekdays) if DAY_NAMES[weekday] not in working_days),
        period_rules=tuple(rules),
    )


def rules_of(problem: Problem) -> tuple[PeriodRule, ...]:
    """Return a problem's rules, with some for the figures that a program has set since it was read."""
    calendar = calendar_of(problem)
    ruled = {(rule.machine, name) for rule in problem.period_rules for name in rule.own}
    added = []
    for name in BY_PERIOD:
        values = getattr(problem.settings, name)
        if ("", name) not in ruled and values != SPECS[name].default:
            added += rules_for(name, values, calendar)
    for row in problem.machine_rows:
        if (row.name, "hours") not in ruled:
            added += rules_for("hours", row.own.get("hours", ()), calendar, row.name)
    return joined([*problem.period_rules, *made_to_last(added, calendar)])


def on_calendar(problem: Problem, periods: Sequence[str], start: date | None) -> Problem:
    """Give the problem other periods, each with the hours, capacity and paper cost that the rules give it.

    Rules that are past go. It is for the caller to move the forecast, the lines, the paper and the runs.
    """
    calendar = Calendar(tuple(periods), start)
    rules = [rule for rule in rules_of(problem) if not _is_past(rule.when, calendar)]
    settings = replace(problem.settings, start_date=str(start or ""))
    return with_rules(replace(problem, settings=settings, periods=calendar.labels), rules)


def _is_past(when: str, calendar: Calendar) -> bool:
    if when in DAY_NAMES or periods_under(when, calendar):
        return False
    day = readings(when).get(DAY_FIRST)
    return not (day and calendar.dates and day > calendar.dates[0])


def _figures(rules: Sequence[PeriodRule], name: str, machine: str, calendar: Calendar) -> list[_Figure]:
    """Return each period's figure by the rules that are for this very machine, or for none."""
    figures = [_Figure(default_of(name), _Rank.NONE)] * len(calendar.labels)
    for rule in rules:
        if rule.machine == machine and name in rule.own:
            rank = _rank_of(rule.when)
            for t in periods_under(rule.when, calendar):
                if rank >= figures[t].rank:
                    figures[t] = _Figure(rule.own[name], rank)
    return figures


def _rank_of(when: str) -> _Rank:
    if when == USUAL:
        return _Rank.USUAL
    return _Rank.DATED if readings(when) else _Rank.WEEKLY


def _setting(rules: Sequence[PeriodRule], name: str, calendar: Calendar) -> tuple[float, ...]:
    """Return a setting's values: none for no limit, one if only the usual one applies, or else one for each period."""
    figures = _figures(rules, name, "", calendar)
    values = tuple(figure.value for figure in figures)
    if all(map(math.isinf, values)):
        return ()
    return values if any(figure.rank > _Rank.USUAL for figure in figures) else values[:1]


def _with_hours(row: MachineRow, rules: Sequence[PeriodRule], calendar: Calendar) -> MachineRow:
    """Give a machine its hours. A day that is short for the whole mill cuts its own hours short too."""
    others = {name: value for name, value in row.own.items() if name != "hours"}
    if not any(rule.machine == row.name for rule in rules):
        return MachineRow(row.name, others)
    full_day = _full_day(rules)
    hours = []
    for own, mills in zip(
        _figures(rules, "hours", row.name, calendar), _figures(rules, "hours", "", calendar), strict=True
    ):
        if own.rank == _Rank.NONE:
            hours.append(mills.value)
        elif mills.rank > own.rank and mills.value < full_day:
            hours.append(min(own.value, mills.value))
        else:
            hours.append(own.value)
    if all(map(math.isinf, hours)):
        hours = []
    elif len(set(hours)) == 1:
        hours = hours[:1]
    return MachineRow(row.name, others | {"hours": tuple(hours)})


def _full_day(rules: Sequence[PeriodRule]) -> float:
    """Return the mill's usual hours. If only the weekdays have any, those of the longest count as usual."""
    hours = {rule.when: rule.own["hours"] for rule in rules if not rule.machine and "hours" in rule.own}
    if USUAL in hours:
        return hours[USUAL]
    return max(hours.get(day, math.inf) for day in DAY_NAMES)


def _by_weekday(values: Sequence[float], calendar: Calendar) -> dict[str, float]:
    """Return each weekday's most common figure. A day from Monday to Friday that is closed is taken for a holiday."""
    weekly = {}
    for day in DAY_NAMES:
        own = [values[t] for t in periods_under(day, calendar)]
        if any(own):
            weekly[day] = _most_common(own)
        elif own and day in _WEEKEND:
            weekly[day] = 0.0
    return weekly


def _most_common(values: Iterable[float]) -> float:
    """Return the most common of the values above 0."""
    ((value, _),) = Counter(value for value in values if value).most_common(1)
    return value
