"""This module finds which items a plan delivers late, and why.

An item's underrun is how much less than their orders its customers accept. Its backlog, or what it owes, is the overdue
demand beyond that underrun. The item ends short if it still owes after the last period. A lone run has as many lanes of
one item as fit. A roll is a grade of paper in one width.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.plans import Plan
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.report.facts import machine_time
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
    """A late item has a backlog in some period. Its `pieces_short` are the backlog after the last period."""

    name: str
    first_late_period_name: str
    late_period_count: int
    most_owed: float
    pieces_short: float
    why_late: str
    awaited_roll_indexes: tuple[int, ...] = ()


def rounded_backlog(plan: Plan) -> Floats:
    """Return the backlog, as items by periods. Parts of a piece are rounded if an underrun or spoilage causes them."""
    problem = plan.problem
    # These are all the periods. If the plan merges them into one, only the last is taken, which has the totals.
    plan_periods = slice(-plan.period_count, None)
    forecast_to_date = problem.forecast_to_date[:, plan_periods]
    may_fall_short_of_forecast = problem.forecast_underrun_to_date[:, plan_periods] > 0
    backlog = np.where(may_fall_short_of_forecast, _leniently_rounded(plan, forecast_to_date), plan.backlog_pieces)

    # An order line waits for a whole piece, even if spoilage leaves it only part of one short.
    rounded_up = np.ceil(plan.backlog_pieces - PIECE_EPSILON).clip(0)
    has_spoilage = problem.unspoilt_share[:, None] < 1
    has_only_order_lines = forecast_to_date == 0
    return np.where(has_spoilage & has_only_order_lines, rounded_up, backlog)


def _leniently_rounded(plan: Plan, forecast_to_date: Floats) -> Floats:
    """Return the backlog in whole pieces, as items by periods, for customers who accept a short delivery."""
    # Such a customer does not miss under half a piece. With a large forecast, no part of a piece matters.
    rounded_to_nearest = np.floor(plan.backlog_pieces + 0.5 + PIECE_EPSILON)
    rounded_down = np.floor(plan.backlog_pieces + PIECE_EPSILON)
    return np.where(forecast_to_date >= LARGE_FORECAST, rounded_down, rounded_to_nearest)


def empty_rolls(plan: Plan) -> Bools:
    """Return, as rolls by periods, whether what is left at the period's end is too little to use.

    It is too little if no machine could make a useful run of it, or if it is a negligible share of the use to date.
    """
    shortest_run = min(machine_time.shortest_useful_run(plan.problem, machine) for machine in plan.problem.machines)
    negligible_length = machine_time.NEGLIGIBLE_SHARE * plan.web_length_used.cumsum(axis=1)
    return plan.web_length_left < np.maximum(negligible_length, shortest_run)


class Resources:
    """These are the time and the paper that a plan leaves unused. They tell why it has not made more of an item.

    The results are kept, since many lines may ask.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        # These three are machines by periods. A full machine has no room for another run.
        self.is_machine_working = plan.horizon.working_minutes > 0
        self.is_machine_full = machine_time.full_machines(plan)
        self.length_in_spare_time = machine_time.length_in_spare_time(plan)
        self.length_in_spare_capacity = machine_time.length_in_spare_capacity(plan)  # This is by period.
        self.is_roll_empty = empty_rolls(plan)  # This is rolls by periods.
        # These keep the results of the methods with the same names, by their arguments.
        self._lone_runs: dict[int, list[LoneRun]] = {}
        self._paper_length_lacking: dict[tuple[tuple[int, ...], int], float] = {}

    def why_late(self, item_index: int, pieces: float, first_late: int, ends_short: bool) -> str:
        """Return the reason, such as `NO_PAPER`, why the item lacks so many pieces from the period `first_late` on.

        If time, paper and `max_trim` would all allow another run, then the plan chose to be late because that costs
        less. The item `ends_short` if it still lacks pieces after the last period.
        """
        if item_index in self._items_in_no_pattern:
            return TOO_MUCH_TRIM
        # If the paper alone costs more than the shortfall, no more time or paper would help, so this comes first.
        if ends_short and self._is_paper_too_dear(item_index, first_late):
            return DEAR_PAPER
        lack = self._lack_of_time_or_paper(item_index, pieces, first_late, ends_short)
        if lack:
            return lack
        # Time and paper would allow a run, so the item may have lacked other items to fill the roll beside it.
        can_run_alone = any(is_within_max_trim(self.plan.problem, run) for run in self.lone_runs(item_index))
        if not can_run_alone:
            return TOO_MUCH_TRIM
        return DEAR_RUN if ends_short else CHEAPER_LATER

    def lone_runs(self, item_index: int) -> list[LoneRun]:
        """Return a run of the item alone for each machine and roll on which it can be cut."""
        if item_index not in self._lone_runs:
            self._lone_runs[item_index] = lone_runs(self.plan.problem, item_index)
        return self._lone_runs[item_index]

    def roll_indexes_for(self, item_index: int) -> tuple[int, ...]:
        """Return the rolls that an item can be cut from, the widest last."""
        roll_indexes = {run.roll_index for run in self.lone_runs(item_index)}
        return tuple(sorted(roll_indexes))  # A grade's rolls are indexed from narrow to wide.

    def pieces_possible_in_idle_time(self, item_index: int, period: int) -> float:
        """Return how many more pieces the idle time up to the end of `period` could make, in runs of the item alone.

        Each period has two limits, and the tighter counts: each machine's spare time, and the setting `capacity`, which
        is a web length that all machines share. The item must have at least one lone run.
        """
        pieces_per_length = np.zeros(len(self.plan.problem.machines))  # This is each machine's best, or 0.
        for run in self.lone_runs(item_index):
            pieces_per_length[run.machine_index] = max(pieces_per_length[run.machine_index], run.pieces_per_length)
        able_machines = np.flatnonzero(pieces_per_length)
        pieces_by_machine_and_period = pieces_per_length[able_machines, None] * self.length_in_spare_time[able_machines]
        pieces_by_time = pieces_by_machine_and_period.sum(axis=0)
        pieces_by_capacity = pieces_per_length.max() * self.length_in_spare_capacity
        pieces_in_each_period = np.minimum(pieces_by_time, pieces_by_capacity)
        return float(pieces_in_each_period[: period + 1].sum())

    def paper_length_lacking(self, roll_indexes: tuple[int, ...], period: int) -> float:
        """Return how much more of these rolls is needed to make what is owed at the period's end.

        An item is left out if some other roll could make it. The result is a web length of the widest of these rolls,
        which is the last in `roll_indexes`. It is 0 or less if enough paper is left.
        """
        if (roll_indexes, period) not in self._paper_length_lacking:
            area_lacking = self._area_owed(roll_indexes, period) - self._area_left(roll_indexes, period)
            widest = self._usable_widths[roll_indexes[-1]]
            self._paper_length_lacking[roll_indexes, period] = float(area_lacking / widest)
        return self._paper_length_lacking[roll_indexes, period]

    def _area_owed(self, roll_indexes: tuple[int, ...], period: int) -> float:
        """Return the area of the pieces that are owed at the period's end, and that only these rolls can make."""
        problem = self.plan.problem
        owed = self.plan.backlog_pieces[:, period]  # This is by item.
        owed_items = np.flatnonzero(owed).tolist()
        item_indexes = [index for index in owed_items if set(self.roll_indexes_for(index)).issubset(roll_indexes)]
        # Dividing by the unspoilt share adds the paper of the pieces that will be spoilt.
        area_of_a_good_piece = problem.item_widths * problem.cut_lengths / problem.unspoilt_share
        return float(owed[item_indexes] @ area_of_a_good_piece[item_indexes])

    def _area_left(self, roll_indexes: tuple[int, ...], period: int) -> float:
        """Return the usable area that is left of these rolls at the period's end. It is infinite with no limit."""
        indexes = list(roll_indexes)  # numpy would read a tuple as one index for each axis.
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

    def _is_paper_too_dear(self, item_index: int, first_late: int) -> bool:
        """Return whether a piece's paper costs more than owing the piece from the period `first_late` to the end.

        An overrun, an underrun or a charge for late lines adds other costs, so for such an item the answer is False.
        """
        problem = self.plan.problem
        is_line_of_item = problem.line_arrays.item == item_index  # This is by order line.
        has_late_charge = problem.line_arrays.late_cost_per_period[is_line_of_item].any()
        if has_late_charge or problem.has_quantity_tolerance[item_index]:
            return False
        cost_of_owing = problem.backlog_cost[item_index, first_late:].sum() + problem.shortfall_cost[item_index]
        cost_of_paper = problem.piece_paper_cost[item_index]
        return bool(cost_of_paper > cost_of_owing)

    def _lack_of_time_or_paper(self, item_index: int, pieces: float, first_late: int, ends_short: bool) -> str | None:
        """Return `NO_CAPACITY` or `NO_PAPER` if either keeps the plan from making the missing pieces, or else None."""
        # An item that ends short could still use pieces from the last period. Any other needed them when it fell late.
        deadline = self.plan.period_count - 1 if ends_short else first_late
        last_chance = self._last_working_period(item_index, deadline)
        if last_chance is None:
            return NO_CAPACITY
        # Having no paper or no time at all is a surer cause than having too little, so it is looked for first.
        used_up = self._what_is_used_up(item_index, last_chance)
        if used_up:
            return used_up
        return self._what_is_too_little(item_index, pieces, first_late, last_chance)

    def _machine_indexes_for(self, item_index: int) -> list[int]:
        """Return the machines that can cut the item."""
        return sorted({run.machine_index for run in self.lone_runs(item_index)})

    def _last_working_period(self, item_index: int, deadline: int) -> int | None:
        """Return the last period, up to `deadline`, in which any of the item's machines works, or else None."""
        is_working = self.is_machine_working[self._machine_indexes_for(item_index), : deadline + 1]
        working_periods = np.flatnonzero(is_working.any(axis=0)).tolist()
        return max(working_periods, default=None)

    def _what_is_used_up(self, item_index: int, period: int) -> str | None:
        """Return `NO_PAPER` if all the item's rolls are empty, `NO_CAPACITY` if its machines are full, or None."""
        if self.is_roll_empty[list(self.roll_indexes_for(item_index)), period].all():
            return NO_PAPER
        has_room = self.is_machine_working & ~self.is_machine_full
        if not has_room[self._machine_indexes_for(item_index), period].any():
            return NO_CAPACITY
        return None

    def _what_is_too_little(self, item_index: int, pieces: float, first_late: int, last_chance: int) -> str | None:
        """Return `NO_PAPER` or `NO_CAPACITY` if too little paper or time is left for the missing pieces, or else None.

        `first_late` is the period in which the item falls late. `last_chance` is the last in which a run could help.
        """
        if self.paper_length_lacking(self.roll_indexes_for(item_index), last_chance) > 0:
            return NO_PAPER
        # Idle time after `first_late` never counts, because the item would have been late all the same.
        last_period_in_time = min(first_late, last_chance)
        if self.pieces_possible_in_idle_time(item_index, last_period_in_time) < pieces:
            return NO_CAPACITY
        return None


@lru_cache(maxsize=2)  # Most sheets ask for this, and one sheet compares two plans.
def resources_of(plan: Plan) -> Resources:
    """Return the time and the paper that the plan leaves unused."""
    return Resources(plan)


@lru_cache(maxsize=2)  # Most sheets ask for this, and one sheet compares two plans.
def late_items(plan: Plan) -> tuple[LateItem, ...]:
    """Return the items that are late in the periods to come. Those that end short come first, the worst first."""
    owed = rounded_backlog(plan)  # This is items by periods.
    # Periods that are over do not count. But the last period always does, since it shows what ends short.
    first_counted_period = min(plan.problem.done_period_count, plan.period_count - 1)
    owed[:, :first_counted_period] = 0
    is_ever_behind = (owed >= HALF_A_PIECE).any(axis=1)
    late = [_late_item(plan, item_index, owed[item_index]) for item_index in np.flatnonzero(is_ever_behind).tolist()]
    late.sort(key=lambda late_item: (late_item.pieces_short, late_item.most_owed), reverse=True)
    return tuple(late)


def _late_item(plan: Plan, item_index: int, owed: Floats) -> LateItem:
    """Describe an item that is behind in some period. `owed` is its backlog by period."""
    is_behind = owed >= HALF_A_PIECE
    late_periods = np.flatnonzero(is_behind).tolist()
    ends_short = bool(is_behind[-1])
    # A spell is a stretch of late periods. The cause is sought where the first spell starts. For an item that ends
    # short, it is sought where the last spell starts, since that is the one that never ends.
    spell_starts = [period for period in late_periods if period == 0 or not is_behind[period - 1]]
    start = spell_starts[-1] if ends_short else spell_starts[0]
    resources = resources_of(plan)
    why = resources.why_late(item_index, float(owed[start]), start, ends_short)
    return LateItem(
        name=plan.problem.items[item_index].name,
        first_late_period_name=plan.problem.periods[late_periods[0]],
        late_period_count=len(late_periods),
        most_owed=float(owed.max()),
        pieces_short=float(owed[-1]) if ends_short else 0.0,
        why_late=why,
        awaited_roll_indexes=resources.roll_indexes_for(item_index) if why == NO_PAPER else (),
    )
