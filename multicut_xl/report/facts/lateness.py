"""Which items a plan delivers late, and why."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.plans import Plan
from multicut_xl.report.facts import shifts
from multicut_xl.report.facts.lone_runs import lone_runs, within_max_trim
from multicut_xl.solve import beyond_max_trim

NO_CAPACITY = "No capacity"
NO_PAPER = "No paper"
TOO_MUCH_TRIM = "Too much trim"
DEAR_PAPER = "Paper too dear"
DEAR_RUN = "Not worth a run"
CHEAPER_LATER = "Cheaper later"
OVERDUE = "Already overdue"
A_PIECE = 0.5  # Forecasts may be fractional, and less than this is no piece owed.
MANY = 100  # From so many pieces on, a part of one is nothing to a customer who accepts an underrun.


@dataclass(frozen=True)
class LateItem:
    """An item that is behind its demand for so many `periods`, from the one named `first`.

    It owes `most` pieces at worst, and is still `short` at the end, both beyond the underrun. `rolls` are those that
    it waits for, as indices of `paper.rolls`.
    """

    item: str
    first: str
    periods: int
    most: float
    short: float
    why: str
    rolls: tuple[int, ...] = ()


def owed_pieces(plan: Plan) -> Floats:
    """Return the backlog by item and period, in whole pieces where an underrun or spoilage leaves a part of one.

    An order line waits for even a part of a piece. A forecast does not.
    """
    problem = plan.problem
    forecast = problem.forecast_to_date[:, -plan.period_count :]
    has_underrun = problem.forecast_under[:, -plan.period_count :] > 0
    spoilt_lines = (forecast == 0) & (problem.good_share < 1)[:, None]
    rounded_up = np.ceil(plan.owed - 1e-6).clip(0)
    rounded_down = np.floor(plan.owed + 1e-6)
    nearest = np.floor(plan.owed + 0.5 + 1e-6)
    cases = [spoilt_lines, has_underrun & (forecast >= MANY), has_underrun]
    return np.select(cases, [rounded_up, rounded_down, nearest], plan.owed)


def empty_rolls(plan: Plan) -> Bools:
    """Tell, by roll and period, whether what is left at the period's end is too little to use."""
    least = min(shifts.least_run(plan.problem, machine) for machine in plan.problem.machines)
    return plan.left < np.maximum(shifts.CRUMB * plan.used.cumsum(axis=1), least)


class Causes:
    """Why a plan has not made more of an item. It keeps what it works out, since many lines may ask."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.working = plan.horizon.minutes > 0
        self.full = shifts.full_machines(plan)
        self.spare_web = shifts.spare_web(plan)
        self.spare_capacity = shifts.spare_capacity(plan)
        self.empty = empty_rolls(plan)
        self.lone_runs = cache(partial(lone_runs, plan.problem))
        self.paper_lacking = cache(self._paper_lacking)

    def why(self, item: int, since: int, for_good: bool, pieces: float) -> str:
        """Say why the item lacks `pieces` from the period `since` on, and to the end if `for_good`."""
        problem = self.plan.problem
        if item in self.beyond_max_trim:
            return TOO_MUCH_TRIM
        waiting = problem.backlog_cost[item, since:].sum() + problem.shortfall_cost[item]
        charged = problem.terms.late_charge[problem.terms.item == item].any()
        if for_good and not (charged or problem.tolerant[item]) and problem.piece_paper[item] > waiting:
            return DEAR_PAPER

        until = self.plan.period_count if for_good else since + 1
        machines = sorted({run.machine for run in self.lone_runs(item)})
        open_periods = np.flatnonzero(self.working[machines, :until].any(axis=0))
        if not len(open_periods):
            return NO_CAPACITY
        last = int(open_periods[-1])
        rolls = self.rolls_for(item)
        if self.empty[list(rolls), last].all():
            return NO_PAPER
        if (self.full | ~self.working)[machines, last].all():
            return NO_CAPACITY
        if self.paper_lacking(rolls, last) > 0:
            return NO_PAPER
        if self.room_for(item, min(since, last)) < pieces:
            return NO_CAPACITY
        if not any(within_max_trim(problem, run) for run in self.lone_runs(item)):
            return TOO_MUCH_TRIM
        return DEAR_RUN if for_good else CHEAPER_LATER

    def rolls_for(self, item: int) -> tuple[int, ...]:
        """Return the rolls that an item can be cut from, the widest last."""
        return tuple(sorted({run.roll for run in self.lone_runs(item)}))

    def room_for(self, item: int, period: int) -> float:
        """Return how many more pieces the idle time up to the end of `period` could make, in runs of the item alone."""
        best = np.zeros(len(self.working))
        for run in self.lone_runs(item):
            best[run.machine] = max(best[run.machine], run.pieces)
        machines = np.flatnonzero(best)
        by_clock = (best[machines, None] * self.spare_web[machines]).sum(axis=0)
        by_capacity = best.max() * self.spare_capacity
        return float(np.minimum(by_clock, by_capacity)[: period + 1].sum())

    @cached_property
    def beyond_max_trim(self) -> set[int]:
        """Return the items that no pattern holds."""
        return set(beyond_max_trim(self.plan.problem))

    def _paper_lacking(self, rolls: tuple[int, ...], period: int) -> float:
        """Return how much more of the widest roll the owed items that fit only these would take, with no side trim."""
        plan = self.plan
        problem = plan.problem
        if np.isinf(plan.left[list(rolls), period]).any():
            return -np.inf
        owed = plan.owed[:, period]
        items = [item for item in np.flatnonzero(owed).tolist() if set(self.rolls_for(item)) <= set(rolls)]
        area_of_a_piece = problem.width * problem.web_length / problem.good_share
        usable = problem.paper.widths[list(rolls)] - min(machine.edge_trim for machine in problem.machines)
        left = np.where(self.empty, 0, plan.left)[list(rolls), period]
        return float((owed[items] @ area_of_a_piece[items] - left @ usable) / usable[-1])


@lru_cache(maxsize=2)  # Most sheets and sentences ask, and Score has two plans.
def causes_in(plan: Plan) -> Causes:
    return Causes(plan)


@lru_cache(maxsize=2)
def late_items(plan: Plan) -> tuple[LateItem, ...]:
    """Return the items that are late in the periods to come. Those that end short come first, the worst first."""
    problem = plan.problem
    causes = causes_in(plan)
    owed = owed_pieces(plan)
    owed[:, : min(problem.done, plan.period_count - 1)] = 0
    late = []
    for item in np.flatnonzero((owed >= A_PIECE).any(axis=1)).tolist():
        behind = owed[item] >= A_PIECE
        periods = np.flatnonzero(behind)
        ends_short = bool(behind[-1])
        since = int(periods[0])
        if ends_short:  # What matters then is its last spell of lateness.
            since = int(np.flatnonzero(~behind).max(initial=-1)) + 1
        why = causes.why(item, since, ends_short, float(owed[item, since]))
        late.append(
            LateItem(
                item=problem.items[item].name,
                first=problem.periods[periods[0]],
                periods=len(periods),
                most=float(owed[item].max()),
                short=float(owed[item, -1]) if ends_short else 0.0,
                why=why,
                rolls=causes.rolls_for(item) if why == NO_PAPER else (),
            )
        )
    return tuple(sorted(late, key=lambda one: (-one.short, -one.most)))
