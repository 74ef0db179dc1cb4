"""Put the settings to try into a problem.

The hours, the capacity and the paper cost go by period, and are kept as *rules*. A rule has values for one `when`: a
date, a weekday, a label, or `USUAL` for every other period. A rule with no `machine` is for the whole mill. Where
`join_rules` meets two for the same `when` and machine, the later wins. A *closed* period is one with no work.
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


def lengthened_for_settings(problem: Problem, trial_settings: Sequence[TrialSetting], findings: Findings) -> Problem:
    """Give the problem a period for each day on which a setting is to be tried. Add any faults to `findings`.

    A day that is added in order to try its hours or its capacity starts out closed, so that only the trial opens it.
    """
    for setting in trial_settings:
        if not setting.day:  # It is for every period.
            continue
        try:
            # Even a day that the calendar skips, such as a Saturday, needs a period to try the setting in.
            longer = lengthen_to(problem, setting.day, needs_own_period=True)
            period = _period_to_come(longer, setting.day)
        except BadCell as bad:
            findings.add_fault(_fault_about_day(problem, setting, str(bad)))
            continue
        is_added = len(longer.periods) > len(problem.periods)
        if is_added and setting.name in _LIMITS:
            longer = _with_added_day_closed(problem, longer, period, setting.name)
        problem = longer
    return problem


def _fault_about_day(problem: Problem, setting: TrialSetting, text: str) -> Fault:
    """Return a fault about the setting's day, with this text.

    A mistyped machine name is read as a day. So if the setting names no machine, the text also lists the machines.
    """
    machines = ", ".join(row.name for row in problem.machines_table)
    if machines and not setting.machine:
        text += f" If you meant a machine, they are {machines}."
    blank_fault = setting.place  # It says where the setting was typed.
    return replace(blank_fault, text=text)


def _with_added_day_closed(original: Problem, longer: Problem, period: int, limit: str) -> Problem:
    """Return the `longer` problem with its added `period` closed, by a 0 for `limit`: "hours" or "capacity".

    If the `original` problem skips that weekday, a second rule closes it in every week, so that it stays a day off.
    """
    closing_rules = [_closing_rule(_when_for_rule(longer, period), limit)]
    if _is_skipped(original, longer, period):
        closing_rules.append(_closing_rule(_weekday_name(longer, period), limit))
    return with_period_rules(longer, join_rules([*all_period_rules(longer), *closing_rules]))


def with_settings_tried(original: Problem, trial_settings: Sequence[TrialSetting]) -> Problem:
    """Return the problem with the settings to try, or raise `InputError` if it cannot be planned with them.

    Its lines, its forecast and its paper stay as they are.
    """
    if not trial_settings:
        return original
    changed = original
    for setting in sorted(trial_settings, key=_broadest_first):
        changed = _with_setting(changed, setting)
    try:
        checked = _rebuilt_keeping_demand(changed)
    except InputError as error:
        raise InputError(_pointing_at_setting(fault, trial_settings) for fault in error.faults) from None
    return replace(checked, warnings=(*original.warnings, *_notes_on_machines(original, trial_settings)))


def _rebuilt_keeping_demand(problem: Problem) -> Problem:
    """Write the problem out as input tables and read it again, so that every check sees its new settings.

    Raise `InputError` if it cannot be planned. Its demand and its paper stay as they are.
    """
    # A demand table that was given as order lines is stored summed into the forecast. Reading that table again would
    # make new periods from its due dates. So move its lines to the table `orders`, which does not set the periods.
    # Lines that are due after the last period play no part in this plan.
    to_rebuild = replace(with_lines_moved_out_of_forecast(problem), lines_due_later=())
    rebuilt = require_plannable(rebuild_and_check(to_rebuild))
    # Put back the forecast and all the lines, which were changed above. Reading may also have reordered the rolls, and
    # guessed anew how many periods have certain demand (`firm_periods`).
    return replace(
        rebuilt,
        settings=replace(rebuilt.settings, firm_periods=problem.settings.firm_periods),
        forecast=problem.forecast,
        rolls_table=problem.rolls_table,
        lines=problem.lines,
        lines_due_later=problem.lines_due_later,
        completed_lines=problem.completed_lines,
    )


def _broadest_first(setting: TrialSetting) -> tuple[bool, bool]:
    """Return a key that sorts a setting for one day, or for one machine, after the broader ones that it overrides."""
    is_for_one_day = setting.day is not None
    is_for_one_machine = bool(setting.machine)
    return is_for_one_day, is_for_one_machine


def _closing_rule(when: str, limit: str) -> PeriodRule:
    """Return a rule that closes the whole mill on a date or a weekday, by setting one of the `_LIMITS` to 0."""
    return PeriodRule(when, machine="", values_by_setting={limit: 0.0})


def _period_to_come(problem: Problem, day: DateOrLabel) -> int:
    """Return the period that a date or a label means. Raise `BadCell` if the problem lacks it, or if it is over."""
    period = calendar_of(problem).period_containing(day)
    if period < problem.done_period_count:
        first_to_come = problem.periods[problem.done_period_count]
        raise BadCell(f"{day.text} is over: the plan starts with {first_to_come}. Try a day to come.")
    return period


def _when_for_rule(problem: Problem, period: int) -> str:
    """Return the `when` of a calendar rule for this one period: its date if it has one, else its weekday or label."""
    calendar = calendar_of(problem)
    return str(calendar.dates[period]) if calendar.dates else rule_when_of(calendar, period)


def _weekday_name(problem: Problem, period: int) -> str:
    """Return the period's weekday as a rule names it, such as Sat."""
    return DAY_NAMES[calendar_of(problem).weekdays[period]]


def _is_skipped(original: Problem, longer: Problem, period: int) -> bool:
    """Tell whether a period of the `longer` problem is on a day that the `original` would skip, such as a Saturday."""
    calendar = calendar_of(longer)
    if not (calendar.dates and calendar.weekdays):  # Only days with dates can be told to be skipped.
        return False
    day = calendar.dates[period]
    with_usual_days_only = lengthen_to(original, DateOrLabel(str(day), day), needs_own_period=False)
    return day not in calendar_of(with_usual_days_only).dates


def _with_setting(problem: Problem, setting: TrialSetting) -> Problem:
    """Return the problem with one setting to try: for one period, for every period, for one machine or for the mill."""
    if setting.name in SETTINGS_BY_PERIOD and setting.day:
        return _with_value_in_period(problem, setting, _period_to_come(problem, setting.day))
    if setting.name in SETTINGS_BY_PERIOD:
        return _with_values_in_every_period(problem, setting)
    if setting.machine:
        return _with_value_for_machine(problem, setting)
    if setting.value is None:  # An empty value tries the default, as if the planner had never given this setting.
        value = SETTING_SPECS[setting.name].default
        given_names = problem.given_setting_names - {setting.name}
    else:
        value = setting.value
        given_names = problem.given_setting_names | {setting.name}
    return replace(problem.with_settings(**{setting.name: value}), given_setting_names=given_names)


def _with_value_for_machine(problem: Problem, setting: TrialSetting) -> Problem:
    """Put the value in its machine's row. An empty value clears that cell, so that the mill's setting applies."""
    rows = []
    for row in problem.machines_table:
        if row.name == setting.machine:
            settings = {**row.own_settings, setting.name: setting.value}
            filled = {name: value for name, value in settings.items() if value is not None}
            row = MachineRow(row.name, filled)
        rows.append(row)
    return replace(problem, machines_table=tuple(rows))


def _with_values_in_every_period(problem: Problem, setting: TrialSetting) -> Problem:
    """Give every period the values to try: take the setting out of the old rules, and then add new rules for it.

    A single value of hours or capacity leaves closed periods closed: to try 16 hours does not open a holiday.
    """
    values = _values_or_default(setting)
    keeps_closed_periods = len(values) == 1 and setting.name in _LIMITS
    rules = []
    for rule in all_period_rules(problem):
        closes_a_period = rule.when != USUAL and rule.values_by_setting.get(setting.name) == 0
        must_stay = keeps_closed_periods and closes_a_period
        if rule.machine == setting.machine and not must_stay:
            other_settings = {name: value for name, value in rule.values_by_setting.items() if name != setting.name}
            rule = replace(rule, values_by_setting=other_settings)
        if rule.values_by_setting:
            rules.append(rule)
    rules += rules_for_values(setting.name, values, calendar_of(problem), setting.machine)
    return with_period_rules(problem, join_rules(rules))


def _values_or_default(setting: TrialSetting) -> tuple[float, ...]:
    """Return the values to try for a setting that goes by period, or its default alone if it was left empty."""
    return setting.value if setting.value else (default_period_value(setting.name),)


def _with_value_in_period(problem: Problem, setting: TrialSetting, period: int) -> Problem:
    """Give one period the value to try. If the period is closed in any way, hours or a capacity above 0 open it."""
    (value,) = _values_or_default(setting)
    when = _when_for_rule(problem, period)
    would_open = setting.name in _LIMITS and value > 0
    if would_open and not problem.is_period_open[period]:
        problem = _with_other_closures_lifted(problem, setting.name, period)
    rules = [*all_period_rules(problem), PeriodRule(when, setting.machine, {setting.name: value})]
    if setting.name == "hours" and not setting.machine:  # A machine's own hours would otherwise win over the mill's.
        machines_with_hours = [row.name for row in problem.machines_table if "hours" in row.own_settings]
        rules += [PeriodRule(when, machine, {"hours": value}) for machine in machines_with_hours]
    return with_period_rules(problem, join_rules(rules))


def _with_other_closures_lifted(problem: Problem, limit: str, period: int) -> Problem:
    """Prepare a closed period, so that a value for `limit` ("hours" or "capacity") is enough to open it.

    The period may have been closed by a 0 for the other limit, or by being a day off. Both are undone. A 0 for `limit`
    takes their place, so that opening the period for one machine leaves the other machines closed.
    """
    rules = list(all_period_rules(problem))
    when = _when_for_rule(problem, period)
    other_limit = "capacity" if limit == "hours" else "hours"
    other_values = getattr(problem.settings, other_limit)  # These are by period, and empty if it is not set.
    is_closed_by_other_limit = period < len(other_values) and other_values[period] == 0
    if is_closed_by_other_limit:
        rules.append(PeriodRule(when, machine="", values_by_setting={other_limit: _usual_value(rules, other_limit)}))
    rules.append(_closing_rule(when, limit))
    if period in problem.days_off:
        weekday = _weekday_name(problem, period)
        problem = _with_working_day(problem, weekday)
        rules.append(_closing_rule(weekday, limit))  # In other weeks, that weekday must stay closed.
    return with_period_rules(problem, join_rules(rules))


def _with_working_day(problem: Problem, weekday: str) -> Problem:
    """Add a weekday, such as Sat, to the setting `working_days`."""
    working_days = [name for name in DAY_NAMES if name == weekday or name in problem.settings.working_days]
    return problem.with_settings(working_days=";".join(working_days))


def _usual_value(rules: Sequence[PeriodRule], name: str) -> float:
    """Return the whole mill's value of the setting `name` on a day that has no rule of its own."""
    for rule in rules:
        if rule.when == USUAL and not rule.machine and name in rule.values_by_setting:
            return rule.values_by_setting[name]
    return default_period_value(name)


def _pointing_at_setting(fault: Fault, trial_settings: Sequence[TrialSetting]) -> Fault:
    """Blame a fault on the first of the `trial_settings` that the fault names, or on the very first if it names none.

    The result points at where that setting was given, and reads like "With min_run = 900: ...".
    """
    named = [setting for setting in trial_settings if setting.name in str(fault)]
    cause = named[0] if named else trial_settings[0]
    return replace(cause.place, text=f"With {cause}: {fault.text}")


def _notes_on_machines(problem: Problem, trial_settings: Sequence[TrialSetting]) -> Iterator[str]:
    """Yield a note for each setting that does not reach some machines, because they have a figure of their own."""
    for setting in trial_settings:
        if setting.machine or setting.day:
            continue
        machines = ", ".join(row.name for row in problem.machines_table if setting.name in row.own_settings)
        if machines:
            yield f"{setting} does not apply to {machines}, whose own figure wins. Name the machine to try it."
