"""The settings that apply period by period, and whether they leave a week to plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.calendar import Calendar, When
from multicut_xl.inputs.assembly.given_settings import Given
from multicut_xl.inputs.assembly.side_tables import read_periods
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import Findings, figure
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.problem import Problem
from multicut_xl.settings import SPECS
from multicut_xl.tables import BY_PERIOD


def spread_over_periods(
    values: dict[str, Any], given: dict[str, Given], numbers: Numbers | None, calendar: Calendar, found: Findings
) -> None:
    """Folds the `periods` table into the settings. Its cells win over a setting's cell, and an override over both."""
    periods, tabled = calendar.labels, read_periods(numbers, calendar) if numbers else {}
    for name in BY_PERIOD:
        (default,) = SPECS[name].default or [math.inf]
        spread = np.nan_to_num(values.pop(name, [default]), nan=default, posinf=math.inf)
        if len(spread) not in (1, len(periods)):
            count = f"{len(periods)} period{'s' * (len(periods) > 1)}"
            text = f"{name} has {len(spread)} values, but the demand has {count}. Give one value, or one for each."
            found.add(given[name].fault(text))
            continue
        if numbers and name in tabled and not (name in given and given[name].typed):
            table, spread = numbers.table, np.where(np.isnan(tabled[name]), spread, tabled[name])
            given[name] = Given([], table.grid.fault(table.header.at, table[name].at, "", table[name].label))
        elif name not in given or all(cell is None for cell, _ in given[name].entries):
            continue
        elif default == math.inf and name in tabled and len(spread) == 1 and spread[0] and (tabled[name] == 0).any():
            closed = ", ".join(np.array(periods)[tabled[name] == 0])
            found.notes.append(
                given[name].fault(f"This also opens {closed}. To prevent that, give one for each period.")
            )
        values[name] = () if np.isinf(spread).all() else tuple(spread.tolist())
    if values.get("done_periods", 0) > len(periods):
        text = f"done_periods is {values.pop('done_periods')}, but there are only {len(periods)}. Lower it."
        found.add(given["done_periods"].fault(text))


def days_off(values: Mapping[str, Any], calendar: Calendar) -> tuple[int, ...]:
    working = values.get("working_days", DAY_NAMES)
    return tuple(t for t, weekday in enumerate(calendar.weekdays) if DAY_NAMES[weekday] not in working)


def calendar_notes(problem: Problem, calendar: Calendar, given: Mapping[str, Given]) -> list[Fault]:
    """The settings that had no effect or look wrong, and a plan that starts in the past."""
    settings, first, notes = problem.settings, problem.periods[0], {}
    if calendar.start and calendar.dates[:1] != (calendar.start,):
        day = f"{DAY_NAMES[calendar.start.weekday()]} {calendar.start}"
        notes["start_date"] = f"The start date, {day}, was not used: the demand starts with {first}."
    if settings.working_days and not calendar.weekdays:
        notes["working_days"] = f"The working days were not used, as periods such as {first} are not days."
    if not settings.speed and not settings.hours:
        unused = (name for name in ("setup_minutes", "roll_change_minutes") if getattr(settings, name))
        notes |= {name: f"{name} was not used, as there is no speed." for name in unused}
    if 0 < (most := max((hours for hours in settings.hours if hours < math.inf), default=0)) <= 1:
        notes["hours"] = f"No period has more than {most:.3g} hours. Give them as a number such as 16, not as a time."
    elif most > 24 and len(calendar.weekdays) > 1:
        notes["hours"] = f"A day has {figure(most)} working hours. Give the hours of one period, not of the week."
    if problem.done and not problem.already_made.any():
        notes["done_periods"] = "The done periods have no fixed runs and no actuals, so nothing was made in them."
    faults = [given[name].fault(text) for name, text in notes.items()]
    upcoming = np.flatnonzero(problem.is_open)
    guessed = calendar.own_dates and not readings(first)  # Their year.
    if calendar.dates and len(upcoming) and not guessed and calendar.due_in(When("", date.today())) > upcoming[0]:
        advice = "Close the days that are over (done_periods)" + ", or set start_date" * bool(problem.lines)
        faults.insert(0, Fault(f"The plan starts on {calendar.dates[upcoming[0]]}, which is before today. {advice}."))
    return faults


def week_faults(problem: Problem, given: Mapping[str, Given]) -> list[Fault]:
    """What leaves no run possible in any period."""
    settings = problem.settings
    if settings.hours and not settings.speed:
        text = "Working hours need a speed. Give the speed, in {web} a minute, or leave the hours empty."
        return (
            []
            if "speed" in given and given["speed"].filled
            else [given["hours"].fault(text.format(web=settings.web_unit))]
        )
    if not problem.to_come.any():
        text = (
            "The week is over: every period is done. Start the next with Next week, or multicut new FILE --from this."
        )
        return [given["done_periods"].fault(text)]
    if not problem.is_open.any():
        left = "Every period" + " still to come" * bool(problem.done)
        for name, what in (("capacity", "its capacity is"), ("hours", "its hours are")):
            if not np.broadcast_to(getattr(settings, name) or 1, len(problem.periods))[problem.to_come].any():
                advice = f"Open at least one, or leave the {name} empty for no limit."
                return [given[name].fault(f"{left} is closed, as {what} 0. {advice}")]
        name = "working_days" if problem.days_off else "hours"
        return [given[name].fault(f"{left} is closed, or is no working day. Open at least one, or start earlier.")]
    if settings.min_run > (most := problem.capacity[problem.is_open].max()):
        text = f"The shortest run, {figure(settings.min_run)}, is longer than any period's capacity"
        return [given["min_run"].fault(f"{text}, at most {figure(most)}. Lower it, or raise that.")]
    needs = settings.setup_minutes + settings.min_run / (settings.speed or math.inf)
    needs += settings.roll_change_minutes * (not problem.done_runs)
    if needs > (most := problem.minutes[0][problem.is_open].max()) and not problem.kept_runs:
        text = f"The shortest run takes {needs:.0f} minutes with its stops, but no period has more than {most:.0f}."
        return [given["hours"].fault(f"{text} Check the hours, the speed and min_run.")]
    return []
