"""Whether the periods leave room for a run, and which settings of the calendar had no effect."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.assembly.calendar import Calendar, When
from multicut_xl.inputs.assembly.given_settings import Given
from multicut_xl.inputs.assembly.machines import MachineTable
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import figure
from multicut_xl.problem import Problem


@dataclass(frozen=True, eq=False)
class ClosedWeek(Problem):
    """A problem with no room for a run, or for its fixed runs. That stops only the jobs that plan by period."""

    faults: tuple[Fault, ...] = ()


def plannable(problem: Problem) -> Problem:
    """Return the problem if it can be planned by period, and otherwise raise its faults."""
    if isinstance(problem, ClosedWeek):
        raise InputError(problem.faults)
    return problem


def calendar_notes(problem: Problem, calendar: Calendar, given: Mapping[str, Given]) -> list[Fault]:
    """Return a note on a plan that starts in the past, and on each setting that had no effect or looks wrong."""
    settings = problem.settings
    first = problem.periods[0]
    notes = {}
    if calendar.start and calendar.dates[:1] != (calendar.start,):
        day = f"{DAY_NAMES[calendar.start.weekday()]} {calendar.start}"
        notes["start_date"] = f"The start date, {day}, was not used: the demand starts with {first}."
    if settings.working_days and not calendar.weekdays:
        notes["working_days"] = f"The working days were not used, as periods such as {first} are not days."
    if not any(machine.speed or machine.hours for machine in problem.machines):
        unused = (name for name in ("setup_minutes", "roll_change_minutes") if getattr(settings, name))
        notes |= {name: f"{name} was not used, as there is no speed." for name in unused}
    most = max((hours for hours in settings.hours if hours < math.inf), default=0)
    if 0 < most <= 1:
        notes["hours"] = f"No period has more than {most:.3g} hours. Give them as a number such as 16, not as a time."
    elif most > 24 and len(calendar.weekdays) > 1:
        notes["hours"] = f"A day has {figure(most)} working hours. Give the hours of one period, not of the week."
    if problem.done and not problem.already_made.any():
        notes["done_periods"] = "The done periods have no fixed runs and no actuals, so nothing was made in them."
    return _notes_on_a_past_start(problem, calendar) + [given[name].fault(text) for name, text in notes.items()]


def _notes_on_a_past_start(problem: Problem, calendar: Calendar) -> list[Fault]:
    upcoming = np.flatnonzero(problem.is_open)
    year_is_guessed = calendar.own_dates and not readings(problem.periods[0])
    if not calendar.dates or not len(upcoming) or year_is_guessed:
        return []
    if calendar.due_in(When("", date.today())) <= upcoming[0]:
        return []
    advice = "Close the days that are over"
    if problem.lines:
        advice += ", or set start_date"
    return [Fault(f"The plan starts on {calendar.dates[upcoming[0]]}, which is before today. {advice}.")]


def week_faults(problem: Problem, given: Mapping[str, Given], machines: MachineTable) -> list[Fault]:
    """Return what leaves no run possible in any period."""
    cells = [machines.given_for(machine.name, given) for machine in problem.machines]
    without_speed = [n for n, machine in enumerate(problem.machines) if _needs_a_speed(problem, n)]
    if without_speed:
        unsaid = [n for n in without_speed if not ("speed" in cells[n] and cells[n]["speed"].filled)]
        return [cells[n]["hours"].fault(_speed_is_missing(problem, n)) for n in unsaid]
    if not problem.to_come.any():
        text = (
            "The week is over: every period is done. Start the next with Next week, or multicut new FILE --from this."
        )
        return [given["done_periods"].fault(text)]
    if not problem.is_open.any():
        return [_all_is_closed(problem, cells[0])]
    working = np.flatnonzero(problem.working.any(axis=1)).tolist()
    faults = [_no_room_for_a_run(problem, n, cells[n]) for n in working]
    return list(filter(None, faults)) if all(faults) else []


def _needs_a_speed(problem: Problem, machine: int) -> bool:
    """Say whether a machine has hours but no speed. Hours of 0 only close a period, and need none."""
    minutes = problem.minutes[machine]
    return not problem.machines[machine].speed and bool(((minutes > 0) & np.isfinite(minutes)).any())


def _speed_is_missing(problem: Problem, machine: int) -> str:
    name = problem.machines[machine].name
    speed = f"the speed of {name}" if name else "the speed"
    return (
        f"Working hours need a speed. Give {speed}, in {problem.settings.web_unit} a minute, or leave the hours empty."
    )


def _all_is_closed(problem: Problem, given: Mapping[str, Given]) -> Fault:
    periods = "Every period still to come" if problem.done else "Every period"
    capacity = np.broadcast_to(problem.settings.capacity or np.inf, len(problem.periods))
    advice = "Open at least one, or leave the {} empty for no limit."
    if not capacity[problem.to_come].any():
        return given["capacity"].fault(f"{periods} is closed, as its capacity is 0. {advice.format('capacity')}")
    if not problem.minutes[:, problem.to_come].any():
        return given["hours"].fault(f"{periods} is closed, as its hours are 0. {advice.format('hours')}")
    name = "working_days" if problem.days_off else "hours"
    return given[name].fault(f"{periods} is closed, or is no working day. Open at least one, or start earlier.")


def _no_room_for_a_run(problem: Problem, number: int, given: Mapping[str, Given]) -> Fault | None:
    machine = problem.machines[number]
    working = problem.working[number]
    shortest = f"The shortest run on {machine.name}" if machine.name else "The shortest run"
    most_length = problem.capacity[working].max()
    if machine.min_run > most_length:
        text = f"{shortest}, {figure(machine.min_run)}, is longer than any period's capacity"
        return given["min_run"].fault(f"{text}, at most {figure(most_length)}. Lower it, or raise that.")
    minutes = machine.setup_minutes + machine.min_run / (machine.speed or math.inf)
    if number not in problem.mounted:
        minutes += machine.roll_change_minutes
    most_minutes = problem.minutes[number][working].max()
    if minutes > most_minutes and not problem.kept_runs:
        text = f"{shortest} takes {minutes:.0f} minutes with its stops, but no period has more than {most_minutes:.0f}."
        return given["hours"].fault(f"{text} Check the hours, the speed and min_run.")
    return None
