"""This module checks that the periods leave room for a run, and notes the calendar's settings that had no effect.

A period is done if it is over, and closed if no machine works in it. Faults and notes are both of the class `Fault`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.assembly.calendar import Calendar, DateOrLabel
from multicut_xl.inputs.assembly.given_settings import GivenSetting
from multicut_xl.inputs.assembly.machines import MachineTable
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.times import DAY_NAMES
from multicut_xl.inputs.cells.values import number_text
from multicut_xl.problem import Problem

_HOURS_IN_A_DAY = 24


@dataclass(frozen=True, eq=False)
class UnplannableProblem(Problem):
    """This problem has faults that stop the `plan` job, such as no room for a run. The `cut` job ignores periods."""

    faults: tuple[Fault, ...] = ()


def require_plannable(problem: Problem) -> Problem:
    """Return the problem if it can be planned by period, and otherwise raise its faults."""
    if isinstance(problem, UnplannableProblem):
        raise InputError(problem.faults)
    return problem


def calendar_notes(problem: Problem, calendar: Calendar, setting_cells: Mapping[str, GivenSetting]) -> list[Fault]:
    """Return a note on a plan that starts in the past, and on each setting that had no effect or looks wrong."""
    texts = _notes_on_unused_settings(problem, calendar) | _notes_on_odd_settings(problem, calendar)
    setting_notes = [setting_cells[name].message_here(text) for name, text in texts.items()]
    return _notes_on_a_past_start(problem, calendar) + setting_notes


def _notes_on_unused_settings(problem: Problem, calendar: Calendar) -> dict[str, str]:
    """Return a note's text for each setting about days or minutes that had no effect, by the setting's name."""
    settings = problem.settings
    first_period = problem.periods[0]
    texts = {}
    starts_on_start_date = bool(calendar.dates) and calendar.dates[0] == calendar.start
    if calendar.start and not starts_on_start_date:
        day = f"{DAY_NAMES[calendar.start.weekday()]} {calendar.start}"
        texts["start_date"] = f"The start date, {day}, was not used: the demand starts with {first_period}."
    if settings.working_days and not calendar.weekdays:
        texts["working_days"] = f"The working days were not used, as periods such as {first_period} are not days."
    # Hours with no speed are a fault of their own, so they get no note here.
    has_speed_or_hours = any(machine.speed or machine.hours for machine in problem.machines)
    for name in ("setup_minutes", "roll_change_minutes"):
        if getattr(settings, name) and not has_speed_or_hours:
            texts[name] = f"{name} was not used, as there is no speed."
    return texts


def _notes_on_odd_settings(problem: Problem, calendar: Calendar) -> dict[str, str]:
    """Return a note's text, by the setting's name, for hours that look wrong and for done periods that made nothing."""
    texts = {}
    finite_hours = [hours for hours in problem.settings.hours if hours < math.inf]
    most_hours = max(finite_hours, default=0)
    periods_are_days = len(calendar.weekdays) > 1  # A single dated period has a weekday too, but may be a whole week.
    if 0 < most_hours <= 1:  # Excel keeps a time such as 16:00 as a share of one day.
        advice = "Give them as a number such as 16, not as a time."
        longest = "1 hour" if most_hours == 1 else f"{most_hours:.3g} hours"
        texts["hours"] = f"No period has more than {longest}. {advice}"
    elif most_hours > _HOURS_IN_A_DAY and periods_are_days:
        advice = "Give the hours of one period, not of the week."
        texts["hours"] = f"A day has {number_text(most_hours)} working hours. {advice}"
    if problem.done_period_count and not problem.made_in_done_periods.any():
        texts["done_periods"] = "The done periods have no fixed runs and no actuals, so nothing was made in them."
    return texts


def _notes_on_a_past_start(problem: Problem, calendar: Calendar) -> list[Fault]:
    """Return one note if the first open period is over by today, and otherwise none. Dates with no year get none."""
    open_periods = np.flatnonzero(problem.is_period_open).tolist()
    label_is_a_full_date = bool(possible_dates(problem.periods[0]))  # 14-Dec is not, because it has no year.
    year_is_guessed = calendar.labels_are_dates and not label_is_a_full_date
    if not calendar.dates or not open_periods or year_is_guessed:
        return []
    first_open = open_periods[0]
    today = DateOrLabel(text="", as_date=date.today())
    period_of_today = calendar.period_containing(today)
    if period_of_today <= first_open:
        return []
    advice = "Close the days that are over"
    if problem.lines:  # Periods that are made from order lines begin on the start date, so setting it moves them.
        advice += ", or set start_date"
    return [Fault(f"The plan starts on {calendar.dates[first_open]}, which is before today. {advice}.")]


def planning_faults(problem: Problem, setting_cells: Mapping[str, GivenSetting], machines: MachineTable) -> list[Fault]:
    """Return the faults that keep the problem from being planned by period.

    Only the first of these kinds is reported: a machine has hours but no speed; every period is done, or closed; no
    machine has room for its shortest run.
    """
    cells_by_machine = [machines.setting_cells_of(machine.name, setting_cells) for machine in problem.machines]
    without_speed = [index for index in range(len(problem.machines)) if _has_hours_but_no_speed(problem, index)]
    if without_speed:
        return _missing_speed_faults(problem, without_speed, cells_by_machine)
    if not problem.is_period_to_come.any():
        advice = "Start the next with Next week, or multicut new FILE --from this."
        return [setting_cells["done_periods"].message_here(f"The week is over: every period is done. {advice}")]
    if not problem.is_period_open.any():
        # All machines are closed, so the first one's cells will do as the place of the fault.
        return [_all_closed_fault(problem, cells_by_machine[0])]
    return _no_room_faults(problem, cells_by_machine)


def _has_hours_but_no_speed(problem: Problem, machine_index: int) -> bool:
    """Say whether a machine has a limit on its hours but no speed. Hours of 0 only close a period, and need none."""
    if problem.machines[machine_index].speed:
        return False
    return any(0 < minutes < math.inf for minutes in problem.working_minutes[machine_index])


def _missing_speed_faults(
    problem: Problem, machine_indexes: Sequence[int], cells_by_machine: Sequence[Mapping[str, GivenSetting]]
) -> list[Fault]:
    """Return a fault for each of these machines, which have hours but no speed.

    A machine whose speed was typed but could not be read has that fault already, and gets no other.
    """
    faults = []
    for machine_index in machine_indexes:
        cells = cells_by_machine[machine_index]
        speed_was_typed = "speed" in cells and cells["speed"].is_filled
        if not speed_was_typed:
            faults.append(cells["hours"].message_here(_missing_speed_text(problem, machine_index)))
    return faults


def _missing_speed_text(problem: Problem, machine_index: int) -> str:
    """Return the message for a machine that has working hours but no speed."""
    name = problem.machines[machine_index].name
    speed = f"the speed of {name}" if name else "the speed"
    advice = f"Give {speed}, in {problem.settings.web_unit} a minute, or leave the hours empty."
    return f"Working hours need a speed. {advice}"


def _all_closed_fault(problem: Problem, setting_cells: Mapping[str, GivenSetting]) -> Fault:
    """Return the fault that every period to come is closed, at the setting that closes them."""
    periods = "Every period still to come" if problem.done_period_count else "Every period"
    # This reads the setting, because `problem.capacity` is 0 in a period that is closed for any reason.
    capacity_setting = problem.settings.capacity if problem.settings.capacity else np.inf
    capacities = np.broadcast_to(capacity_setting, len(problem.periods))
    if not capacities[problem.is_period_to_come].any():
        advice = "Open at least one, or leave the capacity empty for no limit."
        return setting_cells["capacity"].message_here(f"{periods} is closed, as its capacity is 0. {advice}")
    minutes_to_come = problem.working_minutes[:, problem.is_period_to_come]  # Machines by periods.
    if not minutes_to_come.any():
        advice = "Open at least one, or leave the hours empty for no limit."
        return setting_cells["hours"].message_here(f"{periods} is closed, as its hours are 0. {advice}")
    # The periods are closed by days off, as when a plan starts on a weekend, or some by capacity and the rest by hours.
    setting_to_blame = "working_days" if problem.days_off else "hours"
    text = f"{periods} is closed, or is no working day. Open at least one, or start earlier."
    return setting_cells[setting_to_blame].message_here(text)


def _no_room_faults(problem: Problem, cells_by_machine: Sequence[Mapping[str, GivenSetting]]) -> list[Fault]:
    """Return a fault for each working machine if none has room for its shortest run. If one has room, return []."""
    faults = []
    for machine_index, setting_cells in enumerate(cells_by_machine):
        if not problem.is_machine_working[machine_index].any():
            continue
        fault = _no_room_fault(problem, machine_index, setting_cells)
        if not fault:
            return []
        faults.append(fault)
    return faults


def _no_room_fault(problem: Problem, machine_index: int, setting_cells: Mapping[str, GivenSetting]) -> Fault | None:
    """Return a fault if no period has the capacity, or the minutes, for a machine's shortest run. Otherwise None.

    The minutes are not checked here if there are fixed runs to come, because those runs' minutes are checked singly.
    """
    machine = problem.machines[machine_index]
    is_working = problem.is_machine_working[machine_index]  # By period.
    shortest_run = f"The shortest run on {machine.name}" if machine.name else "The shortest run"
    most_length = problem.capacity[is_working].max()
    if machine.min_run > most_length:
        text = f"{shortest_run}, {number_text(machine.min_run)}, is longer than any period's capacity"
        return setting_cells["min_run"].message_here(
            f"{text}, at most {number_text(most_length)}. Lower it, or raise that."
        )
    minutes = _minutes_of_shortest_run(problem, machine_index)
    most_minutes = problem.working_minutes[machine_index][is_working].max()
    if minutes > most_minutes and not problem.fixed_runs_to_come:
        takes = f"{shortest_run} takes {minutes:.0f} minutes with its stops"
        text = f"{takes}, but no period has more than {most_minutes:.0f}."
        return setting_cells["hours"].message_here(f"{text} Check the hours, the speed and min_run.")
    return None


def _minutes_of_shortest_run(problem: Problem, machine_index: int) -> float:
    """Return how many minutes a machine's shortest run takes, with its stops."""
    machine = problem.machines[machine_index]
    minutes = machine.setup_minutes
    if machine.speed:
        minutes += machine.min_run / machine.speed
    machines_with_a_roll = problem.mounted_roll_indexes.keys()
    if machine_index not in machines_with_a_roll:  # Its first roll has to be put on.
        minutes += machine.roll_change_minutes
    return minutes
