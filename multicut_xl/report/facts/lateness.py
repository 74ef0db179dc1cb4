"""This module finds which items a plan delivers late, and why.

An item's underrun is how much less than their orders its customers accept. The item owes any backlog beyond that, and
ends short if it still owes after the last period. Spoilage makes only a `good_share` of the cut pieces good. The job
`cut` takes all orders as one period.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.plans import Plan
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.report.facts import shifts
from multicut_xl.report.facts.lone_runs import LoneRun, is_within_max_trim, lone_runs
from multicut_xl.solve import items_beyond_max_trim

NO_CAPACITY = "No capacity"
NO_PAPER = "No paper"
TOO_MUCH_TRIM = "Too much trim"
DEAR_PAPER = "Paper too dear"
DEAR_RUN = "Not worth a run"
CHEAPER_LATER = "Cheaper later"
OVERDUE = "Already overdue"
HALF_A_PIECE = 0.5  # Forecasts may be fractional, and less than this is no piece owed.
LARGE_FORECAST = 100  # From so many pieces on, a part of one is nothing to a customer who accepts an underrun.


@dataclass(frozen=True)
class LateItem:
    """A late item is behind its demand for so many `periods`, from the one named `first`.

    It owes `most` pieces at worst, and is still `short` at the end, both beyond the underrun. `rolls` are those that
    it waits for, as indexes of `paper.rolls`.
    """

    name: str
    first_late_period_name: str
    late_period_count: int
    most_owed: float
    pieces_short: float
    why_late: str
    awaited_roll_indexes: tuple[int, ...] = ()


def rounded_backlog(plan: Plan) -> Floats:
    """Return the pieces that are owed, as items by periods, with parts of a piece rounded in two cases.

    An item with spoilage and no forecast is rounded up, as an order line waits for even a part of a piece. A forecast
    with an underrun is rounded to the nearest piece, or down if the forecast is large.
    """
    problem = plan.problem
    plans_periods = slice(-plan.period_count, None)  # A `cut` has one period, which stands for the problem's last.
    forecast_to_date = problem.forecast_to_date[:, plans_periods]
    has_underrun = problem.forecast_underrun_to_date[:, plans_periods] > 0
    has_spoilage = problem.unspoilt_share[:, None] < 1
    has_only_lines = forecast_to_date == 0
    is_large = forecast_to_date >= LARGE_FORECAST

    rounded_to_nearest = np.floor(plan.backlog_pieces + 0.5 + PIECE_EPSILON)
    rounded_down = np.floor(plan.backlog_pieces + PIECE_EPSILON)
    rounded_up = np.ceil(plan.backlog_pieces - PIECE_EPSILON).clip(0)
    owed = np.where(has_underrun, rounded_to_nearest, plan.backlog_pieces)
    owed = np.where(has_underrun & is_large, rounded_down, owed)
    return np.where(has_spoilage & has_only_lines, rounded_up, owed)


def empty_rolls(plan: Plan) -> Bools:
    """Return, as rolls by periods, whether what is left at the period's end is too little to use.

    It is too little if no machine could make a useful run of it, or if it is a negligible share of the use to date.
    """
    shortest_run = min(shifts.shortest_useful_run(plan.problem, machine) for machine in plan.problem.machines)
    negligible_length = shifts.NEGLIGIBLE_SHARE * plan.web_length_used.cumsum(axis=1)
    return plan.web_length_left < np.maximum(negligible_length, shortest_run)


class Resources:
    """This works out why a plan has not made more of an item. It keeps its results, since many lines may ask.

    `is_working`, `is_full` and `spare_web` are machines by periods, and `is_empty` is rolls by periods.
    `spare_capacity` is by period. Items, rolls and periods are given as indexes.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.is_machine_working = plan.horizon.working_minutes > 0
        self.is_machine_full = shifts.full_machines(plan)  # A full machine has no room for another run.
        self.length_in_spare_time = shifts.length_in_spare_time(
            plan
        )  # This is the web length that a machine still has time for.
        self.length_in_spare_capacity = shifts.length_in_spare_capacity(
            plan
        )  # This is the web length that `capacity` still allows.
        self.is_roll_empty = empty_rolls(plan)  # An empty roll has too little left to use.
        # These keep the results of the methods with the same names, by their arguments.
        self._lone_runs: dict[int, list[LoneRun]] = {}
        self._paper_lacking: dict[tuple[tuple[int, ...], int], float] = {}

    def why_late(self, item: int, pieces: float, first_period: int, ends_short: bool) -> str:
        """Return the reason, such as `NO_PAPER`, why the item lacks so many pieces from `first_period` on.

        If time, paper and `max_trim` would all allow another run, then the plan chose to be late because that costs
        less. The item `ends_short` if it still lacks pieces after the last period.
        """
        if item in self._items_in_no_pattern:
            return TOO_MUCH_TRIM
        if ends_short and self._is_paper_too_dear(item, first_period):
            return DEAR_PAPER
        lack = self._lack_of_time_or_paper(item, pieces, first_period, ends_short)
        if lack:
            return lack
        can_run_alone = any(is_within_max_trim(self.plan.problem, run) for run in self.lone_runs(item))
        if not can_run_alone:
            return TOO_MUCH_TRIM
        return DEAR_RUN if ends_short else CHEAPER_LATER

    def lone_runs(self, item: int) -> list[LoneRun]:
        """Return a run of the item alone for each machine and roll on which it can be cut."""
        if item not in self._lone_runs:
            self._lone_runs[item] = lone_runs(self.plan.problem, item)
        return self._lone_runs[item]

    def roll_indexes_for(self, item: int) -> tuple[int, ...]:
        """Return the rolls that an item can be cut from, the widest last."""
        rolls = {run.roll_index for run in self.lone_runs(item)}
        return tuple(sorted(rolls))

    def pieces_possible_in_idle_time(self, item: int, period: int) -> float:
        """Return how many more pieces the idle time up to the end of `period` could make, in runs of the item alone.

        Each period has two limits, and the tighter counts: each machine's spare time, and the setting `capacity`, which
        is a web length that all machines share.
        """
        pieces_per_web = np.zeros(len(self.plan.problem.machines))  # This is each machine's best, or 0.
        for run in self.lone_runs(item):
            pieces_per_web[run.machine_index] = max(pieces_per_web[run.machine_index], run.pieces_per_length)
        able_machines = np.flatnonzero(pieces_per_web)
        pieces_by_machine_and_period = pieces_per_web[able_machines, None] * self.length_in_spare_time[able_machines]
        room_by_clock = pieces_by_machine_and_period.sum(axis=0)
        room_by_capacity = pieces_per_web.max() * self.length_in_spare_capacity
        room_in_each_period = np.minimum(room_by_clock, room_by_capacity)
        return float(room_in_each_period[: period + 1].sum())

    def paper_length_lacking(self, rolls: tuple[int, ...], period: int) -> float:
        """Return how much paper is lacking for the items that are owed at the period's end and fit only these rolls.

        The result is a web length of the widest roll, which is the last. It is 0 or less if enough paper is left.
        """
        if (rolls, period) not in self._paper_lacking:
            area_lacking = self._area_owed(rolls, period) - self._area_left(rolls, period)
            widest = self._usable_widths[rolls[-1]]
            self._paper_lacking[rolls, period] = float(area_lacking / widest)
        return self._paper_lacking[rolls, period]

    def _area_owed(self, rolls: tuple[int, ...], period: int) -> float:
        """Return the area of the pieces that are owed at the period's end, of the items that fit only these rolls."""
        problem = self.plan.problem
        owed = self.plan.backlog_pieces[:, period]  # This is by item.
        owed_items = np.flatnonzero(owed).tolist()
        items = [item for item in owed_items if set(self.roll_indexes_for(item)).issubset(rolls)]
        # Dividing by the good share adds the paper of the pieces that will be spoilt.
        area_of_a_good_piece = problem.item_widths * problem.cut_lengths / problem.unspoilt_share
        return float(owed[items] @ area_of_a_good_piece[items])

    def _area_left(self, rolls: tuple[int, ...], period: int) -> float:
        """Return the usable area that is left of these rolls at the period's end. It is infinite with no limit."""
        indexes = list(rolls)
        lengths = self.plan.web_length_left[indexes, period]
        if np.isinf(lengths).any():
            return np.inf
        usable_lengths = np.where(self.is_roll_empty[indexes, period], 0, lengths)
        return float(usable_lengths @ self._usable_widths[indexes])

    @cached_property
    def _usable_widths(self) -> Floats:
        """Return each roll's width, less the least edge trim that any machine takes."""
        problem = self.plan.problem
        least_edge_trim = min(machine.edge_trim for machine in problem.machines)
        return problem.paper.roll_widths - least_edge_trim

    @cached_property
    def _items_in_no_pattern(self) -> set[int]:
        """Return the items that cannot be cut in any pattern without leaving more than `max_trim`."""
        return set(items_beyond_max_trim(self.plan.problem))

    def _is_paper_too_dear(self, item: int, first_period: int) -> bool:
        """Return whether the paper in a piece costs more than owing that piece from `first_period` to the end.

        An item with a tolerance, or with a charge for late lines, has other costs too, so it is never judged by this.
        """
        problem = self.plan.problem
        is_line_of_item = problem.line_arrays.item == item  # The arrays of `terms` are by order line.
        has_late_charge = problem.line_arrays.late_cost_per_period[is_line_of_item].any()
        if has_late_charge or problem.has_quantity_tolerance[item]:
            return False
        cost_of_owing = problem.backlog_cost[item, first_period:].sum() + problem.shortfall_cost[item]
        cost_of_paper = problem.piece_paper_cost[item]
        return bool(cost_of_paper > cost_of_owing)

    def _lack_of_time_or_paper(self, item: int, pieces: float, first_period: int, ends_short: bool) -> str | None:
        """Return `NO_CAPACITY` or `NO_PAPER` if either keeps the plan from making the missing pieces, or else None.

        It looks at the last working period that could have helped: the last of all for an item that ends short, and
        otherwise the last up to `first_period`.
        """
        machines = sorted({run.machine_index for run in self.lone_runs(item)})
        deadline = self.plan.period_count - 1 if ends_short else first_period
        any_machine_works = self.is_machine_working[machines, : deadline + 1].any(axis=0)
        working_periods = np.flatnonzero(any_machine_works)
        if len(working_periods) == 0:  # No machine that can cut the item works in time.
            return NO_CAPACITY
        last_chance = int(working_periods[-1])

        # Having no paper or no time at all is a surer cause than having too little, so it is looked for first.
        rolls = self.roll_indexes_for(item)
        if self.is_roll_empty[list(rolls), last_chance].all():
            return NO_PAPER
        has_room = self.is_machine_working[machines, last_chance] & ~self.is_machine_full[machines, last_chance]
        if not has_room.any():
            return NO_CAPACITY

        if self.paper_length_lacking(rolls, last_chance) > 0:
            return NO_PAPER
        pieces_in_idle_time = self.pieces_possible_in_idle_time(item, min(first_period, last_chance))
        if pieces_in_idle_time < pieces:
            return NO_CAPACITY
        return None


@lru_cache(maxsize=2)  # Most sheets and sentences ask, and Score has two plans.
def resources_of(plan: Plan) -> Resources:
    """Return the plan's `Causes`, which all who ask share."""
    return Resources(plan)


@lru_cache(maxsize=2)
def late_items(plan: Plan) -> tuple[LateItem, ...]:
    """Return the items that are late in the periods to come. Those that end short come first, the worst first."""
    owed = rounded_backlog(plan)  # This is items by periods.
    first_to_come = min(plan.problem.done_period_count, plan.period_count - 1)
    owed[:, :first_to_come] = 0
    is_ever_behind = (owed >= HALF_A_PIECE).any(axis=1)
    late = [_late_item(plan, item, owed[item]) for item in np.flatnonzero(is_ever_behind).tolist()]
    late.sort(key=lambda late_item: (late_item.pieces_short, late_item.most_owed), reverse=True)
    return tuple(late)


def _late_item(plan: Plan, item: int, owed: Floats) -> LateItem:
    """Describe an item that is behind in some period. `owed` is its backlog by period."""
    is_behind = owed >= HALF_A_PIECE
    late_periods = np.flatnonzero(is_behind).tolist()
    ends_short = bool(is_behind[-1])
    # A spell is a stretch of late periods. The cause is sought at the start of the first, or the last if it ends short.
    spell_starts = [period for period in late_periods if period == 0 or not is_behind[period - 1]]
    start = spell_starts[-1] if ends_short else spell_starts[0]
    resources = resources_of(plan)
    why = resources.why_late(item, float(owed[start]), start, ends_short)
    return LateItem(
        name=plan.problem.items[item].name,
        first_late_period_name=plan.problem.periods[late_periods[0]],
        late_period_count=len(late_periods),
        most_owed=float(owed.max()),
        pieces_short=float(owed[-1]) if ends_short else 0.0,
        why_late=why,
        awaited_roll_indexes=resources.roll_indexes_for(item) if why == NO_PAPER else (),
    )
