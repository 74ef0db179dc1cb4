"""Valid plans at once: from a heuristic, and from the previous plan."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model, slot_if_any
from multicut_xl.solve.model.pieces import bends
from multicut_xl.solve.patterns.heuristics import Pass, cover, passes

PROMPT = 2000  # Runs that take so little time to plan that no deadline stops them.


class Ledger:
    """Runs, each cut short to the capacity, hours and paper that those before it have left."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.runs: list[Run] = []
        self.made = np.zeros(len(model.lengths), dtype=np.int64)
        self.paper = model.supply.copy()
        self.capacity = model.capacity_left.tolist()
        # What the hours leave, as web length. A period may have to mount again the roll of its first fixed run.
        change = model.mounts.roll_change_web[:: model.mounts.roll_count, None]
        self.clock = (model.clock_room(model.charges.of([]).stops) - change * (model.kept_load > 0)).tolist()
        self.mounted: set[tuple[int, int]] = set()

    def has_room(self, period: int, machine: int) -> bool:
        """Return whether the machine has the time for a shortest run."""
        mounts = self.model.mounts
        mount = mounts.number(machine, 0)
        room = min(self.capacity[period], self.clock[machine][period] - mounts.setup_web[mount])
        return room >= max(mounts.min_run[mount], 1e-9)

    def add(self, period: int, mount: int, lanes: Iterable[Lane]) -> Run | None:
        """Add as much of this run as there is room for, and return that."""
        model = self.model
        machine, roll = divmod(mount, model.mounts.roll_count)
        stop = model.mounts.setup_web[mount]
        if (period, mount) not in self.mounted:
            stop += model.mounts.roll_change_web[mount]
        room = min(self.capacity[period], self.clock[machine][period] - stop, self.paper[roll, period])
        if room < np.inf:
            lanes = [lane._replace(cuts=int(min(lane.cuts, room / model.lengths[lane.item] + 1e-9))) for lane in lanes]
        run = model.run(period, mount, lanes)
        if run is None or run.length > room + 1e-8:
            return None
        self.runs.append(run)
        for item, count, cuts in run.lanes:
            self.made[item] += count * cuts
        self.mounted.add((period, mount))
        self.capacity[period] -= run.length
        self.clock[machine][period] -= run.length + stop
        if self.paper[roll, period] < np.inf:
            self.paper[roll, period:] -= run.length
            self.paper[roll] = np.minimum.accumulate(self.paper[roll, ::-1])[::-1]
        return run


def heuristic_runs(model: Model, rule: str, deadline: float = np.inf, begun: Sequence[Run] = ()) -> list[Run]:
    """Catch up with each item's target in each period, on its grade's widest roll that is left, as far as limits go.

    Once a large book is past the deadline, all that it still needs is made as early as it can be. A `cut` may
    complete runs that are `begun`.
    """
    ledger = Ledger(model)
    for run in begun:
        ledger.add(run.period, model.mount(run), run.lanes)
    in_turn = passes(model.patterns)
    if np.isinf(model.supply).all() and not model.patterns.limits_trim:  # The widest rolls then hold all that fits.
        in_turn = in_turn[: len(model.problem.machines)]
    opened = model.open_periods
    final_targets = None
    for period, following in zip(opened, [*opened[1:], model.periods], strict=False):
        if final_targets is None and len(ledger.runs) > PROMPT and time.monotonic() > deadline:
            final_targets = _targets(model, opened[-1], model.periods)
        targets = _targets(model, period, following) if final_targets is None else final_targets
        for one in in_turn:
            _catch_up(ledger, period, one, targets, rule, hurried=final_targets is not None)
    return ledger.runs


def _catch_up(ledger: Ledger, period: int, one: Pass, targets: Ints, rule: str, hurried: bool) -> None:
    """Add the runs of one pass. If it is `hurried`, stop at the first run that does not fit."""
    model = ledger.model
    for roll, _, lanes in cover(model.problem, one.rules, (targets - ledger.made).clip(0), rule):
        if not ledger.has_room(period, one.machine):
            return
        added = ledger.add(period, model.mounts.number(one.machine, roll), lanes)
        if hurried and not added:
            return


def previous_runs(model: Model) -> list[Run]:
    """Return the previous plan's runs that their machine can still run, and that have not been fixed since."""
    fixed = set(model.charges.fixed)
    runs = []
    for run in model.problem.previous_runs:
        slot = slot_if_any(model.problem, model.mounts, run.identity)
        if slot is None or slot in fixed:
            continue
        period, mount, _ = slot
        lanes = [lane for lane in run.lanes if lane.item in model.patterns.grade_of]
        if lanes and period < model.periods and model.usable[mount, period] and model.patterns.allows(mount, lanes):
            runs.append(model.run(period, mount, lanes))
    return model.merged(filter(None, runs))


def _targets(model: Model, first: int, following: int) -> Ints:
    """Return the production to date that costs least until the `following` period; with a tolerance, the order."""
    kinks, slopes = bends(model.curves, slice(first, following))
    paper = np.zeros(len(kinks))
    if following == model.periods:
        paper = model.problem.piece_paper * model.problem.tolerant * model.problem.good_share
    lowest = (slopes[:, 1:] + paper[:, None] >= -1e-9).argmax(axis=1)
    best = np.ceil(kinks[np.arange(len(kinks)), lowest] - 1e-9)
    return np.maximum(best, model.least).astype(np.int64)
