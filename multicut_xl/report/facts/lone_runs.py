"""This module lists the runs in which an item would be cut alone. They tell what it would take to make more of it."""

from __future__ import annotations

import math
from typing import NamedTuple

from multicut_xl.machines import Machine
from multicut_xl.problem import Problem

_LANE_EPSILON = 1e-9  # A lane that fits exactly must not be lost to arithmetic with fractions.
_TRIM_EPSILON = 1e-6  # Nor must a trim of exactly `max_trim` pass for more.


class LoneRun(NamedTuple):
    """A lone run has as many lanes of one item as fit on a machine and a roll.

    One unit of web length makes `pieces_per_length` good pieces. `trim` is the width that the lanes do not use, edges
    and blades included.
    """

    machine_index: int
    roll_index: int
    pieces_per_length: float
    trim: float
    lane_count: int


def lone_runs(problem: Problem, item_index: int) -> list[LoneRun]:
    """Return a run for each machine and roll on which the item can be cut, whatever its trim."""
    width = problem.items[item_index].width
    grade = problem.items[item_index].grade
    pieces_per_length_of_lane = float(problem.unspoilt_share[item_index] / problem.cut_lengths[item_index])
    runs = []
    for machine_index, machine in enumerate(problem.machines):
        if not problem.may_cut[machine_index, item_index]:
            continue
        for roll_index, roll in enumerate(problem.paper.rolls):
            if roll.grade != grade or not machine.takes_roll(roll.width):
                continue
            lane_count = _most_lanes(machine, roll.width, width)
            if lane_count:
                pieces_per_length = lane_count * pieces_per_length_of_lane
                trim = roll.width - lane_count * width
                runs.append(LoneRun(machine_index, roll_index, pieces_per_length, trim, lane_count))
    return runs


def _most_lanes(machine: Machine, roll_width: float, lane_width: float) -> int:
    """Return how many lanes of one width the machine can slit from a roll."""
    usable_width = roll_width - machine.edge_trim + machine.blade_width  # The last lane needs no blade.
    width_with_blade = lane_width + machine.blade_width
    lanes_that_fit = math.floor(usable_width / width_with_blade + _LANE_EPSILON)
    return min(machine.slitters, lanes_that_fit)  # Each lane takes a slitter knife.


def is_within_max_trim(problem: Problem, run: LoneRun) -> bool:
    """Return whether the run keeps to its machine's `max_trim`. The blades between lanes do not count against that."""
    machine = problem.machines[run.machine_index]
    width_of_blades = (run.lane_count - 1) * machine.blade_width
    return machine.max_trim is None or run.trim - width_of_blades <= machine.max_trim + _TRIM_EPSILON


def with_one_lane_if_trim_too_wide(problem: Problem, run: LoneRun) -> LoneRun:
    """Return the run as it is if `max_trim` allows it, and otherwise as a run with only one lane of the item.

    Such a run must be shared with other items that fill the roll, so one lane is all that can be counted on. Its
    `trim` stays as it was.
    """
    if is_within_max_trim(problem, run):
        return run
    return run._replace(pieces_per_length=run.pieces_per_length / run.lane_count, lane_count=1)
