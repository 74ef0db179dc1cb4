"""This module says where each machine's time goes, what its clock then says, and when it has no room for more.

Blank paper runs through uncut, only to level the load. `plan.horizon.working_minutes` is machines by periods. A done
period is over, and in a closed one the machine is shut.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.machines import Machine
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem

MINUTES_IN_A_DAY = 24 * 60
NEGLIGIBLE_SHARE = 0.005  # A plan may leave this share of a period or a roll unused, and still have used it up.
DONE = "Done"
CLOSED = "Closed"
FULL = "Full"
# These stand in for no spare length and for an infinite one, so that a share of the total is always a number.
_NEARLY_NO_LENGTH = 1e-9
_NEARLY_INFINITE_LENGTH = 1e18


class MachineTotals(NamedTuple):
    """This is one machine's work in the periods to come. Its `open_hours` are infinite where they have no limit."""

    machine_index: int
    run_count: int
    length: float
    worked_hours: float
    open_hours: float

    @property
    def busy_share(self) -> float | None:
        """Return the share of its open hours in which the machine is busy, or None if they are 0 or endless."""
        if self.open_hours <= 0 or math.isinf(self.open_hours):
            return None
        return self.worked_hours / self.open_hours


def can_time_runs(problem: Problem) -> bool:
    """Return whether runs can be timed, which takes a speed for every machine."""
    return all(machine.speed for machine in problem.machines)


def clock_time(machine: Machine, minutes: float) -> str:
    """Return the time of day so many minutes after the machine starts work: "14:30", or "02:00 +1" on the next day."""
    start_hour, start_minute = machine.start_time.split(":")
    start = 60 * int(start_hour) + int(start_minute)
    days_later, minute_of_day = divmod(round(start + minutes), MINUTES_IN_A_DAY)
    hour, minute = divmod(minute_of_day, 60)
    time = f"{hour:02}:{minute:02}"
    return f"{time} +{days_later}" if days_later else time


def minutes_by_kind_of_work(plan: Plan) -> dict[str, Floats]:
    """Return the minutes of each kind of work, as machines by periods. Blank paper counts as running."""
    machines = plan.problem.machines
    set_ups = np.zeros(plan.length_by_machine_and_period.shape)
    roll_changes = np.zeros(plan.length_by_machine_and_period.shape)
    for run, changes_roll in zip(plan.runs, plan.needs_roll_change, strict=True):
        set_ups[run.machine, run.period] += machines[run.machine].setup_minutes
        if changes_roll:
            roll_changes[run.machine, run.period] += machines[run.machine].roll_change_minutes

    lengths = plan.length_by_machine_and_period + blank_length_by_machine(plan)
    running = np.zeros(plan.length_by_machine_and_period.shape)
    for index, machine in enumerate(machines):
        if machine.speed:
            running[index] = lengths[index] / machine.speed
    return {"Running": running, "Set-ups": set_ups, "Roll changes": roll_changes}


def minutes_worked(plan: Plan) -> Floats:
    """Return the minutes of all kinds of work together, as machines by periods."""
    minutes_by_kind = list(minutes_by_kind_of_work(plan).values())
    minutes: Floats = np.sum(minutes_by_kind, axis=0)
    return minutes


def hours_worked(plan: Plan) -> float | None:
    """Return the hours of all machines together, or None unless every machine has a speed."""
    if not can_time_runs(plan.problem):
        return None
    return float(minutes_worked(plan).sum()) / 60


def length_in_spare_time(plan: Plan, with_stop: bool = True) -> Floats:
    """Return the web length that there is time left for, as machines by periods.

    Time spent on blank paper is spare. `with_stop` first takes off the set-up and the roll change of one more run. A
    machine with no speed has no limit in the periods in which it works.
    """
    idle_minutes = plan.horizon.working_minutes - plan.busy_minutes  # Only runs and their stops count as busy.
    lengths = np.zeros(idle_minutes.shape)
    for index, machine in enumerate(plan.problem.machines):
        if machine.speed:
            stop_minutes = machine.setup_minutes + machine.roll_change_minutes if with_stop else 0
            lengths[index] = (idle_minutes[index] - stop_minutes) * machine.speed
        else:
            is_working = plan.horizon.working_minutes[index] > 0
            lengths[index, is_working] = np.inf
    return lengths.clip(0)


def length_in_spare_capacity(plan: Plan) -> Floats:
    """Return the web length that the setting `capacity` leaves in each period, for all machines together."""
    return (plan.horizon.capacity - plan.length_by_period).clip(0)


def blank_length_by_machine(plan: Plan) -> Floats:
    """Return the length of blank paper, as machines by periods.

    Each period's blank paper is split among the machines in proportion to the web length that each still has time for.
    """
    spare_lengths = length_in_spare_time(plan, with_stop=False).clip(_NEARLY_NO_LENGTH, _NEARLY_INFINITE_LENGTH)
    return plan.blank_paper_length * spare_lengths / spare_lengths.sum(axis=0)


def shortest_useful_run(problem: Problem, machine: Machine) -> float:
    """Return a web length that is enough for a run of any item: `min_run` or the longest piece, whichever is more."""
    longest_piece = float(problem.cut_lengths.max())
    return max(machine.min_run, longest_piece)


def full_machines(plan: Plan) -> Bools:
    """Return, as machines by periods, whether a machine works and has too little time or capacity left to use."""
    problem = plan.problem
    shortest_run_lengths = np.array([shortest_useful_run(problem, machine) for machine in problem.machines])

    def is_used_up(length_left: Floats, length_used: Floats) -> Bools:
        """Return, as machines by periods, whether what is left is negligible, or too short for a run.

        The lengths are machines by periods. They may instead be only by period, and then hold for every machine.
        """
        negligible_length = NEGLIGIBLE_SHARE * (length_used + length_left)
        return length_left < np.maximum(negligible_length, shortest_run_lengths[:, None])

    is_out_of_time = is_used_up(length_in_spare_time(plan), plan.length_by_machine_and_period)
    is_out_of_capacity = is_used_up(length_in_spare_capacity(plan), plan.length_by_period)
    is_working = plan.horizon.working_minutes > 0
    return is_working & (is_out_of_time | is_out_of_capacity)


def machine_states(plan: Plan) -> list[list[str]]:
    """Return Done, Closed, Full or "" for each machine and period."""
    is_working = plan.horizon.working_minutes > 0
    is_full = full_machines(plan)
    machine_indexes = range(len(plan.problem.machines))
    return [_states_by_period(plan, is_working[index], is_full[index]) for index in machine_indexes]


def period_states(plan: Plan) -> list[str]:
    """Return Done, Closed, Full or "" for each period. A period is full when every machine that works in it is."""
    is_working = plan.horizon.working_minutes > 0  # This and the next are machines by periods.
    has_room = is_working & ~full_machines(plan)
    return _states_by_period(plan, is_working=np.any(is_working, axis=0), is_full=~np.any(has_room, axis=0))


def _states_by_period(plan: Plan, is_working: Bools, is_full: Bools) -> list[str]:
    """Return Done, Closed or Full for each period, or "" for one that is still to come and has room."""
    states = []
    for period in range(plan.period_count):
        if period < plan.horizon.done_period_count:
            states.append(DONE)
        elif not is_working[period]:
            states.append(CLOSED)
        elif is_full[period]:
            states.append(FULL)
        else:
            states.append("")
    return states


def machine_totals(plan: Plan) -> list[MachineTotals]:
    """Return each machine's runs, web length and hours, over all the periods to come."""
    lengths = plan.length_by_machine_and_period.sum(axis=1).tolist()
    hours = (minutes_worked(plan).sum(axis=1) / 60).tolist()
    open_hours = (plan.horizon.working_minutes.sum(axis=1) / 60).tolist()
    all_totals = []
    for index in range(len(plan.problem.machines)):
        run_count = sum(1 for run in plan.runs if run.machine == index)
        all_totals.append(MachineTotals(index, run_count, lengths[index], hours[index], open_hours[index]))
    return all_totals


def bottleneck(plan: Plan) -> MachineTotals | None:
    """Return the machine that is busy for the largest share of its hours. Hours worked break a tie.

    A machine with unlimited hours has a share of 0. Return None for a single machine, which is no bottleneck, and for
    a plan with no runs or no times.
    """
    if len(plan.problem.machines) == 1:
        return None
    if not plan.runs or not can_time_runs(plan.problem):
        return None
    return max(machine_totals(plan), key=_busyness)


def _busyness(totals: MachineTotals) -> tuple[float, float]:
    """Rank a machine by its busy share of its open hours, and then by hours worked. With no limit, the share is 0."""
    share = 0 if totals.busy_share is None else totals.busy_share
    return share, totals.worked_hours
