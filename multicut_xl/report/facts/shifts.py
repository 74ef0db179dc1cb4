"""Where each machine's time goes, what its clock then says, and when it has no room for more."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.machines import Machine
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem

DAY = 24 * 60
CRUMB = 0.005  # The share of a period or a roll that a plan may leave unused, and still have used it up.
DONE, CLOSED, FULL = "Done", "Closed", "Full"


class MachineLoad(NamedTuple):
    """One machine's work in the periods to come. Its `open_hours` are infinite where they have no limit."""

    machine: int
    runs: int
    length: float
    hours: float
    open_hours: float

    @property
    def share(self) -> float | None:
        """Return the share of its open hours in which the machine is busy, if they have a limit."""
        return self.hours / self.open_hours if 0 < self.open_hours < math.inf else None


def has_clock(problem: Problem) -> bool:
    return all(machine.speed for machine in problem.machines)


def clock_time(machine: Machine, minutes: float) -> str:
    """Return the time of day, so many minutes after the machine's work begins. `+1` is the next day."""
    hour, minute = map(int, machine.start_time.split(":"))
    days, time = divmod(round(60 * hour + minute + minutes), DAY)
    text = f"{time // 60:02}:{time % 60:02}"
    return f"{text} +{days}" if days else text


def busy_minutes(plan: Plan) -> dict[str, Floats]:
    """Return the minutes of each kind of work, as machines by periods. Blank paper counts as running."""
    machines = plan.problem.machines
    set_ups = np.zeros(plan.machine_load.shape)
    roll_changes = np.zeros(plan.machine_load.shape)
    for run, changes_roll in zip(plan.runs, plan.roll_changes, strict=True):
        set_ups[run.machine, run.period] += machines[run.machine].setup_minutes
        if changes_roll:
            roll_changes[run.machine, run.period] += machines[run.machine].roll_change_minutes
    speeds = np.array([[machine.speed or np.inf] for machine in machines])
    running = (plan.machine_load + blank_by_machine(plan)) / speeds
    return {"Running": running, "Set-ups": set_ups, "Roll changes": roll_changes}


def minutes_worked(plan: Plan) -> Floats:
    """Return the minutes of all kinds of work together, as machines by periods."""
    minutes: Floats = np.sum(list(busy_minutes(plan).values()), axis=0)
    return minutes


def hours_worked(plan: Plan) -> float | None:
    """Return the hours of all machines together, or None for a plan with no clock."""
    return float(minutes_worked(plan).sum()) / 60 if has_clock(plan.problem) else None


def spare_web(plan: Plan, with_stop: bool = True) -> Floats:
    """Return the web length that each machine has time left for in each period, after the stop for one more run."""
    spare = plan.horizon.minutes - plan.machine_minutes
    for number, machine in enumerate(plan.problem.machines):
        if not machine.speed:
            spare[number] = np.where(plan.horizon.minutes[number] > 0, np.inf, 0)
            continue
        if with_stop:
            spare[number] -= machine.setup_minutes + machine.roll_change_minutes
        spare[number] *= machine.speed
    return spare.clip(0)


def spare_capacity(plan: Plan) -> Floats:
    """Return the web length that `capacity` leaves in each period, for all machines together."""
    return (plan.horizon.capacity - plan.load).clip(0)


def blank_by_machine(plan: Plan) -> Floats:
    """Share each period's blank paper among the machines, by the time that each has left."""
    spare = spare_web(plan, with_stop=False).clip(1e-9, 1e18)
    return plan.blank * spare / spare.sum(axis=0)


def least_run(problem: Problem, machine: Machine) -> float:
    """Return a web length that is enough for a run of any item."""
    return max(machine.min_run, float(problem.web_length.max()))


def full_machines(plan: Plan) -> Bools:
    """Tell, as machines by periods, where a machine works and has too little time or capacity left to use."""
    problem = plan.problem
    least = np.array([[least_run(problem, machine)] for machine in problem.machines])

    def used_up(spare: Floats, load: Floats) -> Bools:
        return spare < np.maximum(CRUMB * (load + spare), least)

    full = used_up(spare_web(plan), plan.machine_load) | used_up(spare_capacity(plan), plan.load)
    return full & (plan.horizon.minutes > 0)


def machine_states(plan: Plan) -> list[list[str]]:
    """Return Done, Closed, Full or "" for each machine and period."""
    return [_states(plan, *row) for row in zip(plan.horizon.minutes > 0, full_machines(plan), strict=True)]


def period_states(plan: Plan) -> list[str]:
    """Return Done, Closed, Full or "" for each period. It is full when every machine that works in it is."""
    working = plan.horizon.minutes > 0
    with_room = working & ~full_machines(plan)
    return _states(plan, working.sum(axis=0) > 0, with_room.sum(axis=0) == 0)


def machine_loads(plan: Plan) -> list[MachineLoad]:
    lengths = plan.machine_load.sum(axis=1)
    hours = minutes_worked(plan).sum(axis=1) / 60
    open_hours = plan.horizon.minutes.sum(axis=1) / 60
    loads = []
    for number in range(len(plan.problem.machines)):
        runs = sum(run.machine == number for run in plan.runs)
        loads.append(MachineLoad(number, runs, float(lengths[number]), float(hours[number]), float(open_hours[number])))
    return loads


def bottleneck(plan: Plan) -> MachineLoad | None:
    """Return the machine that is busy for the largest share of its hours, or for the most hours if none has a limit.

    A single machine is no bottleneck, and without a clock none can be told.
    """
    if len(plan.problem.machines) == 1 or not plan.runs or not has_clock(plan.problem):
        return None
    return max(machine_loads(plan), key=lambda load: (load.share or 0, load.hours))


def _states(plan: Plan, working: Bools, full: Bools) -> list[str]:
    states: list[str] = np.select([~plan.horizon.to_come, ~working, full], [DONE, CLOSED, FULL], "").tolist()
    return states
