"""Valid plans at once: from a heuristic, and from the previous plan."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.rolls import Roll
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.pieces import bends
from multicut_xl.solve.patterns.heuristics import cover

PROMPT = 2000  # Runs that take so little time to plan that no deadline stops them.


class Ledger:
    """Runs, each cut short to the capacity, hours and paper that those before it have left."""

    def __init__(self, model: Model) -> None:
        self.model, self.paper = model, model.supply.copy()
        self.runs: list[Run] = []
        self.capacity = (model.problem.capacity - model.kept_load).tolist() if model.job == "plan" else [np.inf]
        settings, stops = model.problem.settings, model.charges.of([])[1]
        speed = settings.speed or 0
        self.change = model.charges.timed * settings.roll_change_minutes * speed
        # What the hours leave, as web length. A period may have to mount again the roll of its first fixed run.
        by_clock = (model.problem.minutes[0] - stops) * speed - model.kept_load if model.charges.timed else [np.inf]
        self.clock = (by_clock - self.change * (model.kept_load > 0)).tolist()
        self.mounted: set[tuple[int, int]] = set()

    def room(self, period: int) -> float:
        return min(self.capacity[period], self.clock[period] - self.model.setup_web)

    def add(self, period: int, roll: int, lanes: Iterable[Lane]) -> Run | None:
        model = self.model
        stop = model.setup_web + self.change * ((period, roll) not in self.mounted)
        room = min(self.capacity[period], self.clock[period] - stop, self.paper[roll, period])
        if room < np.inf:
            lanes = (
                Lane(item, count, int(min(cuts, room / model.lengths[item] + 1e-9))) for item, count, cuts in lanes
            )
        if not (run := model.run(period, roll, lanes)) or run.length > room + 1e-8:
            return None
        self.runs.append(run)
        self.mounted.add((period, roll))
        self.capacity[period] -= run.length
        self.clock[period] -= run.length + stop
        if self.paper[roll, period] < np.inf:
            self.paper[roll, period:] -= run.length
            self.paper[roll] = np.minimum.accumulate(self.paper[roll, ::-1])[::-1]
        return run


def heuristic_runs(model: Model, rule: str, deadline: float = np.inf, begun: Sequence[Run] = ()) -> list[Run]:
    """Catch up with each item's target in each period, on its grade's widest roll that is left, as far as limits go.

    Once a large book is past the deadline, all that it still needs is made as early as it can be. A `cut` may
    complete runs that are `begun`.
    """
    ledger, opened = Ledger(model), model.open_periods
    for one in begun:
        ledger.add(one.period, model.roll(one), one.lanes)
    made = model.made_to_date(ledger.runs)[:, 0].astype(np.int64)
    most = 1 if np.isinf(model.supply).all() else max((len(rolls) for _, rolls in model.machine.grades), default=0)
    machines = [model.machine.widest(skip) for skip in range(most)]
    final = None
    for period, following in zip(opened, [*opened[1:], model.periods], strict=False):
        if final is None and len(ledger.runs) > PROMPT and time.monotonic() > deadline:
            final = _targets(model, opened[-1], model.periods)
        targets = _targets(model, period, following) if final is None else final
        for machine in machines:
            for roll, _, lanes in cover(model.problem, machine, (targets - made).clip(0), rule):
                if ledger.room(period) < max(model.min_run, 1e-9):
                    break
                if run := ledger.add(period, roll, lanes):
                    for item, count, cuts in run.lanes:
                        made[item] += count * cuts
                elif final is not None:
                    break
    return ledger.runs


def previous_runs(model: Model) -> list[Run]:
    """Those of the previous plan that the machine can still run, and that have not been fixed since."""
    runs, fixed = [], set(model.charges.fixed)
    for run in model.problem.previous_runs:
        roll = model.problem.paper.index.get(Roll(model.problem.items[run.lanes[0].item].grade, run.identity[1]), -1)
        lanes = tuple(lane for lane in run.lanes if lane.item in model.machine.grade_of)
        possible = lanes and run.period in model.open_periods and model.machine.allows(roll, lanes)
        if possible and (run.period, roll, run.identity[2]) not in fixed:
            runs.append(model.run(run.period, roll, lanes))
    return model.merged(filter(None, runs))


def _targets(model: Model, first: int, following: int) -> Ints:
    """The production to date that costs least until the `following` period's runs; with a tolerance, the order."""
    kinks, slopes = bends(model.curves, slice(first, following))
    paper = model.problem.piece_paper * model.problem.tolerant * (following == model.periods)
    lowest = (slopes[:, 1:] + paper[:, None] >= -1e-9).argmax(axis=1)
    return np.maximum(np.ceil(kinks[np.arange(len(kinks)), lowest] - 1e-9), model.least).astype(np.int64)
