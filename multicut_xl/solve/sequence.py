"""The running order: each machine's runs by grade and roll, ordered and laid out so that few knives move."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from multicut_xl.plans import knife_positions
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model

Knives = frozenset[float]
BEAM = 16  # Part-built orders kept at each step.
BEAM_WORK = 4000  # The beam narrows where it would keep more orders than this over all its steps.
BRANCHES = 6  # Layouts that are tried after each part-built order.
NEAR = 300  # Layouts that may follow each one.
MOST_LAYOUTS = 30  # Of one run.


def running_order(model: Model, runs: Sequence[Run], deadline: float) -> tuple[Run, ...]:
    """Return the runs by period and machine, with the fixed runs first.

    Past the deadline the runs are still grouped by roll, but no longer ordered.
    """
    problem = model.problem
    groups: dict[tuple[int, int], dict[int, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        groups[run.period, run.machine][problem.roll_of(run)].append(_in_plain_numbers(model, run))
    last_rolls = model.charges.last_rolls([model.slot(run) for run in runs])
    ordered: list[Run] = []
    for machine, first_roll in enumerate(model.charges.mounted):
        own: list[Run] = []
        for period, last_roll in enumerate(last_rolls[machine]):
            own += [run for run in model.kept if (run.period, run.machine) == (period, machine)]
            by_roll = groups[period, machine]
            mounted = problem.roll_of(own[-1]) if own else first_roll
            for roll in _roll_order(model, list(by_roll), mounted, last_roll):
                knives = frozenset(knife_positions(problem, own[-1]) if own else ())
                own += _run_order(model, by_roll[roll], knives, deadline)
        ordered += own
    return tuple(sorted(ordered, key=lambda run: run.period))


def _in_plain_numbers(model: Model, run: Run) -> Run:
    """Return the run with each cutter's lanes together, and in Python's own numbers, which JSON and Excel take."""
    lanes = model.patterns.machines[run.machine].grouped_by_cutter(run.lanes)
    plain = tuple(Lane(*map(int, lane)) for lane in lanes)
    return Run(int(run.period), run.roll_width, float(run.length), plain, int(run.machine))


def _roll_order(model: Model, rolls: list[int], mounted: int | None, last: int | None) -> list[int]:
    """Go from the roll that is mounted to the `last`, and in between take one grade at a time, widest roll first."""
    grades = {n: roll.grade for n, roll in enumerate(model.problem.paper.rolls)}
    first_grade = None if mounted is None else grades[mounted]
    last_grade = None if last is None else grades[last]

    def turn(roll: int) -> tuple[bool, bool, bool, bool, str, int]:
        grade = grades[roll]
        return roll == last, roll != mounted, grade != first_grade, grade == last_grade, grade, -roll

    return sorted(rolls, key=turn)


class _Layout(NamedTuple):
    """One way to lay run `number` across its roll."""

    number: int
    run: Run
    knives: Knives


class _Order(NamedTuple):
    """A part-built order: the knives that it has `kept`, the runs that are `done`, as bits, and its layouts."""

    kept: int
    done: int
    layouts: tuple[int, ...]


class _Layouts:
    """Every layout of some runs, numbered, and which of them keep most of a set of knives in place."""

    def __init__(self, model: Model, runs: list[Run]) -> None:
        self.all: list[_Layout] = []
        self.of_run: dict[int, list[int]] = defaultdict(list)
        holders = defaultdict(list)
        for number, run in enumerate(runs):
            for lanes in _lane_orders(model, run):
                laid = run._replace(lanes=lanes)
                knives = frozenset(knife_positions(model.problem, laid))
                self.of_run[number].append(len(self.all))
                for position in knives:
                    holders[position].append(len(self.all))
                self.all.append(_Layout(number, laid, knives))
        self.bits = [1 << layout.number for layout in self.all]
        self._holders = {position: np.array(layouts) for position, layouts in holders.items()}
        self._sharing: dict[Knives, list[tuple[int, int]]] = {}

    def sharing(self, knives: Knives) -> list[tuple[int, int]]:
        """Return the layouts that keep most of these knives, each with how many."""
        if knives not in self._sharing:
            holders = [self._holders[position] for position in knives if position in self._holders]
            counts = np.bincount(np.concatenate([np.zeros(0, int), *holders]))
            some = counts.nonzero()[0]
            best = some[np.argsort(-counts[some], kind="stable")[:NEAR]]
            self._sharing[knives] = list(zip(best.tolist(), counts[best].tolist(), strict=True))
        return self._sharing[knives]

    def following(self, knives: Knives, done: int) -> list[tuple[int, int]]:
        """Return the best layouts to run next, each with the knives that it keeps. If none keeps any, any will do."""
        left = ((layout, kept) for layout, kept in self.sharing(knives) if not done & self.bits[layout])
        first_left = (~done & done + 1).bit_length() - 1
        return list(islice(left, BRANCHES)) or [(layout, 0) for layout in self.of_run[first_left]]


def _run_order(model: Model, runs: list[Run], standing: Knives, deadline: float) -> list[Run]:
    """Find by beam search the order and the layouts that keep most knives where they are."""
    if time.monotonic() >= deadline:
        return runs
    layouts = _Layouts(model, runs)
    width = max(1, min(BEAM, BEAM_WORK // len(runs)))
    beam = [_Order(0, 0, ())]
    for _ in runs:
        if time.monotonic() > deadline:
            return runs
        # By the runs that are done and the last layout: the most knives kept, and the order that led there.
        grown: dict[tuple[int, int], tuple[int, _Order]] = {}
        for order in beam:
            knives = layouts.all[order.layouts[-1]].knives if order.layouts else standing
            for layout, kept in layouts.following(knives, order.done):
                done = order.done | layouts.bits[layout]
                most_kept, _ = grown.get((done, layout), (-1, order))
                if order.kept + kept > most_kept:
                    grown[done, layout] = order.kept + kept, order
        best = sorted(grown.items(), key=lambda entry: -entry[1][0])[:width]
        beam = [_Order(kept, done, (*order.layouts, layout)) for (done, layout), (kept, order) in best]
    return [layouts.all[layout].run for layout in beam[0].layouts]


def _lane_orders(model: Model, run: Run) -> list[tuple[Lane, ...]]:
    """Return every order of up to three items; with more, every choice of the first two, where shared knives start."""
    heads = islice(permutations(run.lanes, min(2, len(run.lanes))), MOST_LAYOUTS)
    orders = (head + tuple(lane for lane in run.lanes if lane not in head) for head in heads)
    return list(dict.fromkeys(map(model.patterns.machines[run.machine].grouped_by_cutter, orders)))
