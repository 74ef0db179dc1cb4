"""The running order: each period's runs by grade and roll, ordered and laid across the roll so that few knives move."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, permutations

import numpy as np

from multicut_xl.plans import knife_positions
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model

Knives = frozenset[float]
BEAM = 16  # Part-built orders kept at each step.
NEAR = 300  # Layouts that may follow each one.


def running_order(model: Model, runs: Sequence[Run], deadline: float) -> tuple[Run, ...]:
    """With the fixed runs first. Past the deadline the runs are still grouped by roll, but no longer ordered."""
    problem, rolls = model.problem, model.problem.paper.rolls
    groups: dict[int, dict[int, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        # In plain numbers, which JSON and Excel take.
        lanes = tuple(Lane(*map(int, lane)) for lane in model.machine.side_by_side(run.lanes))
        groups[run.period][model.roll(run)].append(Run(int(run.period), run.roll_width, float(run.length), lanes))
    ordered: list[Run] = []
    for period, end in enumerate(model.charges.roll_ends([*map(model.slot, runs)])):
        ordered += [run for run in model.kept if run.period == period]
        today, mounted = groups[period], model.roll(ordered[-1]) if ordered else model.charges.mounted
        first, last = rolls[mounted].grade if mounted >= 0 else None, rolls[end].grade
        # From the roll that is mounted to the one to end on, and in between one grade at a time, widest roll first.
        places = {
            n: (n == end, n != mounted, rolls[n].grade != first, rolls[n].grade == last, rolls[n].grade, -n)
            for n in today
        }
        for roll in sorted(today, key=places.__getitem__):
            knives = frozenset(knife_positions(problem, ordered[-1]) if ordered else ())
            ordered += _order(model, today[roll], knives, deadline) if time.monotonic() < deadline else today[roll]
    return tuple(ordered)


def _order(model: Model, runs: list[Run], knives: Knives, deadline: float) -> list[Run]:
    """A beam search for the order and layouts that keep most knives where they are."""
    layouts = [(n, run._replace(lanes=lanes)) for n, run in enumerate(runs) for lanes in _layouts(model, run)]
    positions = [frozenset(knife_positions(model.problem, run)) for _, run in layouts]
    holders, own = defaultdict(list), defaultdict(list)
    for layout, (n, _) in enumerate(layouts):
        own[n].append(layout)
        for at in positions[layout]:
            holders[at].append(layout)
    held = {at: np.array(some) for at, some in holders.items()}

    def sharing(knives: Knives) -> list[tuple[int, int]]:
        """The layouts that keep most of these knives, and how many."""
        counts = np.bincount(np.concatenate([np.zeros(0, int), *(held[at] for at in knives if at in held)]))
        best = (some := counts.nonzero()[0])[np.argsort(-counts[some], kind="stable")[:NEAR]]
        return list(zip(best.tolist(), counts[best].tolist(), strict=True))

    neighbours = {-1: sharing(knives)}
    width = max(1, min(BEAM, 4000 // len(runs)))
    beam: list[tuple[int, int, tuple[int, ...]]] = [(0, 0, (-1,))]  # Knives kept, runs done as bits, layouts.
    for _ in runs:
        if time.monotonic() > deadline:
            return runs
        grown: dict[tuple[int, int], tuple[int, tuple[int, ...]]] = {}
        for kept, done, path in beam:
            if path[-1] not in neighbours:
                neighbours[path[-1]] = sharing(positions[path[-1]])
            steps = list(islice((step for step in neighbours[path[-1]] if not done >> layouts[step[0]][0] & 1), 6))
            first_left = (~done & done + 1).bit_length() - 1
            for layout, shared in steps or [(layout, 0) for layout in own[first_left]]:
                key = done | 1 << layouts[layout][0], layout
                if kept + shared > grown.get(key, (-1,))[0]:
                    grown[key] = kept + shared, path
        best = sorted(grown.items(), key=lambda entry: -entry[1][0])[:width]
        beam = [(kept, done, (*path, layout)) for (done, layout), (kept, path) in best]
    return [layouts[layout][1] for layout in beam[0][2][1:]]


def _layouts(model: Model, run: Run) -> list[tuple[Lane, ...]]:
    """Every order of up to three items; with more, every choice of the first two, where shared knives start."""
    heads = islice(permutations(run.lanes, min(2, len(run.lanes))), 30)
    orders = (head + tuple(lane for lane in run.lanes if lane not in head) for head in heads)
    return list(dict.fromkeys(map(model.machine.side_by_side, orders)))
