"""The runs in which an item would be cut alone. They tell what it would take to make more of it."""

from __future__ import annotations

import math
from typing import NamedTuple

from multicut_xl.problem import Problem


class LoneRun(NamedTuple):
    """As many lanes of an item as fit on a machine and a roll, which are both indices.

    One unit of web length makes `pieces` good ones. `trim` is the width that the lanes leave unused.
    """

    machine: int
    roll: int
    pieces: float
    trim: float
    lanes: int


def lone_runs(problem: Problem, item: int) -> list[LoneRun]:
    """Return a run for each machine and roll on which the item can be cut, whatever its trim."""
    width = problem.items[item].width
    good_per_web = float(problem.good_share[item] / problem.web_length[item])
    runs = []
    for machine_number, machine in enumerate(problem.machines):
        if not problem.may_cut[machine_number, item]:
            continue
        for roll_number, roll in enumerate(problem.paper.rolls):
            if roll.grade != problem.items[item].grade or not machine.takes_roll(roll.width):
                continue
            usable = roll.width - machine.edge_trim + machine.blade_width  # The last lane needs no blade.
            lanes = min(machine.slitters, math.floor(usable / (width + machine.blade_width) + 1e-9))
            if lanes:
                trim = roll.width - lanes * width
                runs.append(LoneRun(machine_number, roll_number, lanes * good_per_web, trim, lanes))
    return runs


def within_max_trim(problem: Problem, run: LoneRun) -> bool:
    most = problem.machines[run.machine].max_trim
    return most is None or run.trim <= most + 1e-6


def with_company(problem: Problem, run: LoneRun) -> LoneRun:
    """Return the run as it could be made. Where it leaves too much trim, other items take all lanes but one."""
    if within_max_trim(problem, run):
        return run
    return run._replace(pieces=run.pieces / run.lanes, lanes=1)
