"""A dive fixes one run of whole cuts, solves a linear program for the pieces that are left, and repeats.

Plain rounding loses about half a sheet in most lanes of every run. Among thousands of patterns that are nearly as good
there is usually one whose lanes end together, just as one of its items is finished.

The dive aims for targets: the pieces to date of the whole plan's relaxation. The program for the pieces that are left
is the residual problem. It draws its patterns from a pool of good ones. The pool is chosen from the list
`all_maximal_patterns`. If they are too many to list, that is None, and knapsack tables find the pool instead.

A mount is a roll on a machine. Three limits cap the web length on a mount: its roll's paper, its machine's time, and
the period's total. A "single-length cut job" is classic cutting stock: one period, and orders that all have one length.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import Run
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.noise import COST_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.plant import PatternSpace
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.next_runs import CandidateRun, NextRunFinder
from multicut_xl.solve.search.dive.residual import DiveCosts, Residual

LEAST_MARGIN = 1e-6  # To miss the target by a piece costs at least this, even if the piece has no dual value.
MACHINE_TIME_COLUMN = 1  # Of `limit_indices_by_mount`, which has the indices of each mount's three limits.


class Dive:
    """This makes runs of whole cuts for one period at a time. If `allowed_patterns` are given, it uses only those.

    `work_done` counts its effort. One unit is about the work of fixing one run.
    """

    def __init__(self, model: Model, relaxed: RelaxedSolution, allowed_patterns: Catalogue | None = None) -> None:
        """Work out the targets, and what a piece over or under them costs. All three are items by periods."""
        self.model = model
        self.relaxed = relaxed
        self.allowed_patterns = allowed_patterns
        self.targets = relaxed.pieces_by_period.cumsum(axis=1).round()
        over, under = _costs_off_target(model, relaxed, self.targets)
        self.cost_per_piece_over, self.cost_per_piece_under = _with_margin(over, under, relaxed.duals.per_piece)
        self.work_done = 0
        # This is how many items were left when their patterns last proved too many to list.
        self._items_at_last_failed_listing = np.inf
        self._time_limit_index = model.limit_indices_by_mount[:, MACHINE_TIME_COLUMN]  # By mount.

    def missing_runs(self, runs: Sequence[Run], period: int, finish_bonus_sheets: float) -> list[Run]:
        """Return the runs that this period needs, beside these `runs`, to reach its targets. This adds to `work_done`.

        A run that finishes an item is preferred, even if it wastes `finish_bonus_sheets` more paper than another.
        """
        model = self.model
        pieces_short = self.targets[:, period] - model.pieces_cut_to_date(runs)[:, period]
        pieces_left = pieces_short.clip(0).astype(np.int64)
        if not pieces_left.any():
            return []
        residual = self._first_residual(runs, period, pieces_left, finish_bonus_sheets)

        new_runs: list[Run] = []
        pool = model.pattern_space.catalogue_of([])
        items_at_refresh = np.inf  # So the first turn of the loop fills the pool.
        while residual.pieces_left.any():
            # Narrow the program's patterns, so that an item has no more lanes than it has pieces left.
            residual.cap_lanes_at_pieces_left()
            items_left = np.count_nonzero(residual.pieces_left)
            is_refresh_due = items_left < tuning.REFRESH_SHARE * items_at_refresh
            if is_refresh_due or self._goes_stale_at_once(pool):
                pool = self._fresh_pool(residual)
                items_at_refresh = float(items_left)
            pool = model.pattern_space.capped_catalogue(pool, residual.pieces_left)  # Narrow the pool's likewise.
            self.work_done += 1
            run = self._fix_next_run(residual, pool)
            if run is None:
                break
            new_runs.append(run)
        return new_runs

    def _first_residual(
        self, runs: Sequence[Run], period: int, pieces_left: Ints, finish_bonus_sheets: float
    ) -> Residual:
        """Return the residual problem beside these runs, with the patterns that the relaxation runs in this period."""
        model = self.model
        web_left_by_limit = Limits.of(model, runs).web_left_by_limit(period)
        # Machine time is counted as web length. Keep back one set-up on each machine, for the next run.
        # Several mounts may repeat a machine's index. Numpy then subtracts just once, which is what is wanted.
        web_left_by_limit[self._time_limit_index] -= model.mounts.web_lost_to_setup
        costs = self._costs(period, pieces_left, finish_bonus_sheets)
        residual = Residual(model, costs, pieces_left, web_left_by_limit)
        relaxed_runs = self.relaxed.run_lengths.keys()
        residual.add([(mount, pattern) for run_period, mount, pattern in relaxed_runs if run_period == period])
        return residual

    def _goes_stale_at_once(self, pool: Catalogue) -> bool:
        """Return whether the pool has so little choice that it must be chosen afresh after every run."""
        if len(pool) < tuning.SMALL_DIVE_POOL_SIZE:  # With few pieces left, every run changes which patterns still fit.
            return True
        # In classic cutting stock with no list of patterns, the pool has only each item's best pattern.
        # Which one is best depends on the dual values, and every run changes those.
        are_too_many_to_list = self.model.pattern_space.all_maximal_patterns is None
        return self.model.is_single_length_cut_job and are_too_many_to_list

    def _costs(self, period: int, pieces_left: Ints, finish_bonus_sheets: float) -> DiveCosts:
        """Return this period's costs. To finish an item earns a set-up, plus the paper of the bonus sheets."""
        model = self.model
        web_costs = self._web_costs(period)
        dearest_web = web_costs.max()
        cost_per_piece_over = self.cost_per_piece_over[:, period]
        cost_per_piece_under = self._cost_per_piece_under_in(period, dearest_web)
        mean_cut_length = model.cut_lengths[pieces_left > 0].mean()
        finish_reward = finish_bonus_sheets * dearest_web * mean_cut_length + model.mounts.setup_cost.mean()
        return DiveCosts(period, web_costs, cost_per_piece_over, cost_per_piece_under, finish_reward)

    def _web_costs(self, period: int) -> Floats:
        """Return, by mount, the price of a unit of web length, plus the dual values of scarce time and paper."""
        model = self.model
        duals = self.relaxed.duals
        # Time has a negative dual value in a period that needs more work to balance the load. That reward is left
        # out, because waste would earn it too.
        time_values = duals.machine_time[model.mounts.machine_of, period].clip(0)
        scarcity_costs = time_values + duals.paper_supply[model.mounts.roll_of, period]
        return model.web_price[:, period] + COST_NOISE + scarcity_costs  # Even free paper is not to be wasted.

    def _cost_per_piece_under_in(self, period: int, dearest_web_cost: float) -> Floats:
        """Return, by item, what it costs to miss the period's target by a piece."""
        costs = self.cost_per_piece_under[:, period]
        needs_work_for_balance = self.relaxed.duals.machine_time[:, period].min() < 0
        if not needs_work_for_balance:
            return costs
        # The relaxation was rewarded for work in this period, but the dive is not, and so might make too little.
        # To prevent that, a missed piece must cost more than the web that makes it.
        return np.maximum(costs, tuning.BALANCING_SHORTAGE_FACTOR * dearest_web_cost * self.model.cut_lengths)

    def _fix_next_run(self, residual: Residual, pool: Catalogue) -> Run | None:
        """Take the best next run off the residual problem, and return it; None if no run is worth making, or fits."""
        optimum = residual.solve_with_columns_from(pool)
        length_by_used_pattern = residual.length_by_used_pattern()
        residual.drop_unused_patterns(length_by_used_pattern)  # This keeps the solves quick.
        if not length_by_used_pattern:
            return None
        web_left_before = residual.web_left_by_limit  # Trying a candidate gives the residual a new array.
        candidates = NextRunFinder(residual, optimum).best_candidates(length_by_used_pattern, pool)
        best = self._try_candidates(residual, candidates, optimum.cost)
        if best is None:
            return None
        residual.set_left(best.pieces_left, self._web_left_after(web_left_before, best.run))
        return best.run

    def _try_candidates(
        self, residual: Residual, candidates: Iterable[CandidateRun], optimal_cost: float
    ) -> CandidateRun | None:
        """Return the candidate with the least loss, which is how much fixing it raises the `optimal_cost`.

        `candidates` must come with the lowest estimated loss first. Each try costs a solve, so tries stop when little
        can be gained. The residual problem is left as the last try set it.
        """
        web_left_before = residual.web_left_by_limit
        # The reward for finishing an item only serves as a scale for what is little.
        least_gain_worth_a_try = tuning.REWARD_SHARE_WORTH_A_TRY * residual.costs.finish_reward
        best: CandidateRun | None = None
        least_loss = np.inf
        for candidate in candidates:
            if candidate.estimated_loss >= least_loss - least_gain_worth_a_try:
                break  # The later candidates' estimates are no lower.
            residual.set_left(candidate.pieces_left, self._web_left_after(web_left_before, candidate.run))
            cost_of_the_rest = residual.program.solve()
            cost_with_candidate = candidate.own_cost + cost_of_the_rest
            loss = cost_with_candidate - optimal_cost
            if best is None or loss < least_loss:
                best = candidate
                least_loss = loss
        return best

    def _web_left_after(self, web_left_by_limit: Floats, run: Run) -> Floats:
        """Return what is left of each limit after this run's length and one more set-up."""
        mount = self.model.mount_of(run)
        web_left = web_left_by_limit.copy()
        web_left[self.model.limit_indices_by_mount[mount]] -= run.length
        web_left[self._time_limit_index[mount]] -= self.model.mounts.web_lost_to_setup[mount]
        return web_left

    def _fresh_pool(self, residual: Residual) -> Catalogue:
        """Solve the residual problem over all the patterns that may be used, and return those of least reduced cost.

        The solve adds columns to the `residual`. Finding patterns that are not listed adds to `work_done`.
        """
        space = self._pattern_space_for(residual.pieces_left)
        patterns = self.allowed_patterns if self.allowed_patterns else space.all_maximal_patterns
        if patterns:
            optimum = residual.solve_with_columns_from(space.capped_catalogue(patterns, residual.pieces_left))
        else:  # There is no list, so knapsack tables must find the patterns.
            optimum = residual.solve_with_columns_from(space)
            patterns = self._patterns_from_tables(space, optimum.lane_values)
        reduced_costs = optimum.web_costs[patterns.mounts] - patterns.pattern_values(optimum.lane_values)
        return patterns.with_lowest_scores(reduced_costs, tuning.DIVE_POOL_SIZE)

    def _patterns_from_tables(self, space: PatternSpace, lane_values: Floats) -> Catalogue:
        """Return each item's best pattern at these values, and some nearly as good. This adds to `work_done`."""
        # Classic cutting stock renews its pool after every run, so there is no time to find second-best patterns.
        extra_count = 0 if self.model.is_single_length_cut_job else tuning.UNLISTED_DIVE_POOL_SIZE
        patterns = space.near_best_patterns(lane_values, extra_count)
        self.work_done += len(patterns) // tuning.PATTERNS_PER_UNIT_OF_WORK
        return patterns

    def _pattern_space_for(self, pieces_left: Ints) -> PatternSpace:
        """Return the patterns to choose from: all of the model's, or those of only the items that are left.

        With fewer items, the patterns may be few enough to list. A failed listing is slow, so this notes it in
        `_items_at_last_failed_listing`, and does not soon try again.
        """
        whole_space = self.model.pattern_space
        has_whole_list = whole_space.all_maximal_patterns is not None
        items_left = np.count_nonzero(pieces_left)
        most_items = tuning.REFRESH_SHARE * self.model.item_count
        if has_whole_list and items_left >= most_items:
            return whole_space
        smaller_space = whole_space.with_lanes_at_most(pieces_left)  # A finished item gets no lanes.
        listing_may_fail = not has_whole_list  # If all patterns could be listed, so can a part of them.
        is_too_soon_to_retry = items_left > tuning.RELISTING_SHARE * self._items_at_last_failed_listing
        if listing_may_fail and is_too_soon_to_retry:
            return smaller_space.without_listing()
        has_listing_failed = smaller_space.all_maximal_patterns is None  # To read this makes the list, if it can.
        if has_listing_failed:
            self._items_at_last_failed_listing = float(items_left)
        return smaller_space


def _costs_off_target(model: Model, relaxed: RelaxedSolution, targets: Floats) -> tuple[Floats, Floats]:
    """Return the cost of one piece over the targets, and of one piece under them. All three are items by periods.

    Such a piece changes the cost of stock in its own period, and is then handed on to the next. So the periods are
    gone through backwards, and each adds what the piece costs from the next period on.
    """
    cost_at_target = model.cost_curves.cost(targets)
    over = model.cost_curves.cost(targets + 1) - cost_at_target
    under = model.cost_curves.cost(targets - 1) - cost_at_target
    for period in reversed(range(model.period_count - 1)):
        next_period = period + 1
        cost_to_make = relaxed.duals.per_piece[:, next_period] if next_period in model.runnable_periods else np.inf
        # A piece over saves making one in the next period, if any is made then. Otherwise it stays over.
        is_made_next = relaxed.pieces_by_period[:, next_period] >= 1
        over[:, period] += np.where(is_made_next, -cost_to_make, over[:, next_period])
        # A piece under is made in the next period, or stays under if that is cheaper.
        under[:, period] += np.minimum(cost_to_make, under[:, next_period])
    return over, under


def _with_margin(over: Floats, under: Floats, cost_to_make: Floats) -> tuple[Floats, Floats]:
    """Raise the costs of a piece over and under the target, so that to miss it always loses a small margin.

    The other periods count on the targets. A piece over must also be made, so `over + cost_to_make >= margin`. A piece
    under need not be, so `under - cost_to_make >= margin`.
    """
    margin = tuning.LEAST_MISS_COST_SHARE * cost_to_make + LEAST_MARGIN
    return np.maximum(over, margin - cost_to_make), np.maximum(under, margin + cost_to_make)
