"""This module settles the running order: each machine's runs go by grade and roll, laid out so that few knives move.

A layout is one arrangement of a run's lanes across its roll. A sequence is some runs in order, each in one layout.
A slot is a run without its length.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum, auto
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from multicut_xl.plans import knife_positions
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.objective import Model

Knives = frozenset[float]  # Their positions across the roll.
Follower = tuple[int, int]  # The number of a layout that could come next, and how many knives it leaves in place.
BEAM_WIDTH = 16  # Partial sequences that go on from each step.
BEAM_WORK = 4000  # The beam narrows where it would hold more sequences than this over all its steps.
MOST_BRANCHES = 6  # Layouts that are tried after each partial sequence.
MOST_FOLLOWERS = 300  # Layouts that may follow each one.
MOST_LAYOUTS = 30  # Of one run.


def running_order(model: Model, runs: Sequence[Run], deadline: float) -> tuple[Run, ...]:
    """Return these new runs together with the planner's fixed runs, by period and then by machine.

    A machine's fixed runs come first in each period. A new run's lanes may be rearranged, to save knife moves.
    `deadline` is a reading of `time.monotonic`. After it, runs are still grouped by roll, but no knife moves are saved.
    """
    runs_without_lengths = [model.slot_of(run) for run in runs]
    # The plan's cost assumes the fewest roll changes. To get those, each machine must end each period on these rolls.
    last_rolls = model.charges.best_last_rolls(runs_without_lengths)
    in_order: list[Run] = []
    for machine in range(model.machine_count):
        machine_runs = [_in_plain_numbers(_grouped_by_cutter(model, run)) for run in runs if run.machine == machine]
        in_order += _machine_order(model, machine, machine_runs, last_rolls[machine], deadline)
    return tuple(sorted(in_order, key=lambda run: run.period))  # The sort is stable, so it keeps the order above.


def _machine_order(
    model: Model, machine: int, runs: list[Run], last_rolls: Sequence[int | None], deadline: float
) -> list[Run]:
    """Return one machine's fixed runs and new `runs` in order. `last_rolls` has the roll to end each period on."""
    problem = model.problem
    in_order: list[Run] = []
    for period, last_roll in enumerate(last_rolls):
        in_order += [run for run in model.fixed_runs_to_come if run.period == period and run.machine == machine]
        runs_by_roll = defaultdict(list)
        for run in runs:
            if run.period == period:
                runs_by_roll[problem.roll_index_of(run)].append(run)
        mounted = problem.roll_index_of(in_order[-1]) if in_order else model.charges.starting_rolls[machine]
        for roll in _roll_order(model, list(runs_by_roll), mounted, last_roll):
            knives = knife_positions(problem, in_order[-1]) if in_order else ()
            in_order += _run_order(model, runs_by_roll[roll], frozenset(knives), deadline)
    return in_order


def _grouped_by_cutter(model: Model, run: Run) -> Run:
    """Return the run with the lanes that share a cutter side by side, since a cutter takes only adjacent lanes."""
    rules = model.pattern_space.rules_by_machine[run.machine]
    return run._replace(lane_groups=rules.grouped_by_cutter(run.lane_groups))


def _in_plain_numbers(run: Run) -> Run:
    """Return the run in Python's own numbers and not numpy's, so that JSON and Excel take them."""
    lane_groups = tuple(LaneGroup(int(item), int(count), int(cuts)) for item, count, cuts in run.lane_groups)
    return Run(int(run.period), run.roll_width, float(run.length), lane_groups, int(run.machine))


class _Stage(IntEnum):
    """A period runs its rolls in this order."""

    MOUNTED_ROLL = auto()
    MOUNTED_GRADE = auto()
    OTHER_GRADES = auto()
    LAST_GRADE = auto()
    LAST_ROLL = auto()


def _roll_order(model: Model, rolls: list[int], mounted: int | None, last: int | None) -> list[int]:
    """Order the rolls of a period: the `mounted` one, the others grade by grade and widest first, and the `last`."""
    grades = [roll.grade for roll in model.problem.paper.rolls]
    mounted_grade = None if mounted is None else grades[mounted]
    last_grade = None if last is None else grades[last]

    def stage(roll: int) -> _Stage:
        """Return when in the period this roll is run."""
        if roll == last:  # Even if it is also the mounted roll: the plan's cost assumes that the period ends on it.
            return _Stage.LAST_ROLL
        if roll == mounted:
            return _Stage.MOUNTED_ROLL
        if grades[roll] == mounted_grade:
            return _Stage.MOUNTED_GRADE
        if grades[roll] == last_grade:
            return _Stage.LAST_GRADE
        return _Stage.OTHER_GRADES

    widest_first = sorted(rolls, reverse=True)  # A grade's rolls are numbered from the narrowest up.
    return sorted(widest_first, key=lambda roll: (stage(roll), grades[roll]))


class _Layout(NamedTuple):
    """This is one way to lay a run's lanes across its roll."""

    run_number: int
    run: Run
    knives: Knives


class _Sequence(NamedTuple):
    """This partial sequence has these layouts so far. Bit n of `runs_done` is set once run n is among them."""

    knives_kept: int
    runs_done: int
    layout_numbers: tuple[int, ...]


class _Layouts:
    """This numbers every layout of some runs, and finds those that leave most of a set of knives in place."""

    def __init__(self, model: Model, runs: list[Run]) -> None:
        """List every layout, and index their numbers by run and by the position of each knife."""
        self.all: list[_Layout] = []
        self.of_run: list[list[int]] = [[] for _ in runs]
        layouts_by_knife = defaultdict(list)
        for run_number, run in enumerate(runs):
            for lane_groups in _lane_arrangements(model, run):
                laid_out = run._replace(lane_groups=lane_groups)
                knives = frozenset(knife_positions(model.problem, laid_out))
                number = len(self.all)
                self.all.append(_Layout(run_number, laid_out, knives))
                self.of_run[run_number].append(number)
                for position in knives:
                    layouts_by_knife[position].append(number)
        self.run_bit = [1 << layout.run_number for layout in self.all]  # By layout: its run's bit in `runs_done`.
        self._by_knife = {position: np.array(layouts) for position, layouts in layouts_by_knife.items()}
        self._known_sharers: dict[Knives, list[Follower]] = {}  # The answers of `_sharers` so far.

    def best_after(self, knives: Knives, runs_done: int) -> list[Follower]:
        """Return the layouts of runs not yet done that keep most of these knives.

        If no such layout keeps a knife, return the layouts of the first run that is not done.
        """
        followers = []
        for layout_number, knives_kept in self._sharers(knives):
            if not runs_done & self.run_bit[layout_number]:
                followers.append((layout_number, knives_kept))
                if len(followers) == MOST_BRANCHES:
                    break
        if followers:
            return followers
        lowest_unset_bit = (runs_done + 1) & ~runs_done  # Adding 1 carries into it: 0b0011 gives 0b0100.
        first_left = lowest_unset_bit.bit_length() - 1
        return [(layout_number, 0) for layout_number in self.of_run[first_left]]

    def _sharers(self, knives: Knives) -> list[Follower]:
        """Return the layouts that share some of these knives, each with how many, the most first."""
        if knives not in self._known_sharers:
            shared_knives = np.zeros(len(self.all), dtype=np.int64)  # By layout.
            for position in knives:
                if position in self._by_knife:
                    shared_knives[self._by_knife[position]] += 1
            sharers = np.flatnonzero(shared_knives)
            most_first = sharers[np.argsort(-shared_knives[sharers], kind="stable")]
            best = most_first[:MOST_FOLLOWERS]
            self._known_sharers[knives] = list(zip(best.tolist(), shared_knives[best].tolist(), strict=True))
        return self._known_sharers[knives]


def _run_order(model: Model, runs: list[Run], first_knives: Knives, deadline: float) -> list[Run]:
    """Find by beam search the order and the layouts that keep most knives where they are.

    The knives start at `first_knives`. Past the deadline, the runs come back as they are.
    """
    if time.monotonic() >= deadline:
        return runs
    layouts = _Layouts(model, runs)
    beam_width = max(1, min(BEAM_WIDTH, BEAM_WORK // len(runs)))
    beam = [_Sequence(knives_kept=0, runs_done=0, layout_numbers=())]
    for _ in runs:
        if time.monotonic() > deadline:
            return runs
        longer_sequences = _with_one_more_run(beam, layouts, first_knives)
        longer_sequences.sort(key=lambda sequence: sequence.knives_kept, reverse=True)
        beam = longer_sequences[:beam_width]
    best = beam[0]
    return [layouts.all[number].run for number in best.layout_numbers]


def _with_one_more_run(beam: list[_Sequence], layouts: _Layouts, first_knives: Knives) -> list[_Sequence]:
    """Return the beam's sequences with each good next layout added.

    Two that have done the same runs and end on the same layout can go on alike, so only the better one stays.
    """
    best_by_state: dict[tuple[int, int], _Sequence] = {}
    for sequence in beam:
        numbers = sequence.layout_numbers
        knives = layouts.all[numbers[-1]].knives if numbers else first_knives
        for layout_number, newly_kept in layouts.best_after(knives, sequence.runs_done):
            knives_kept = sequence.knives_kept + newly_kept
            runs_done = sequence.runs_done | layouts.run_bit[layout_number]
            state = runs_done, layout_number
            if state not in best_by_state or knives_kept > best_by_state[state].knives_kept:
                best_by_state[state] = _Sequence(knives_kept, runs_done, (*numbers, layout_number))
    return list(best_by_state.values())


def _lane_arrangements(model: Model, run: Run) -> list[tuple[LaneGroup, ...]]:
    """Return up to `MOST_LAYOUTS` arrangements of the run's lanes: one for each choice of the first two items.

    Knife positions add up from the roll's edge, so two runs share knives mostly when their first lanes match.
    """
    rules = model.pattern_space.rules_by_machine[run.machine]
    starts = permutations(run.lane_groups, min(2, len(run.lane_groups)))
    arrangements = []
    for start in islice(starts, MOST_LAYOUTS):
        rest = tuple(group for group in run.lane_groups if group not in start)
        arrangements.append(rules.grouped_by_cutter(start + rest))
    return list(dict.fromkeys(arrangements))
