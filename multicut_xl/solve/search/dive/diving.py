"""A dive is rounding that pays for its choices: it fixes one whole run, solves the residual problem, and repeats.

Plain rounding loses about half a sheet in most lanes of every run. Among thousands of patterns that are nearly as good
there is usually one whose lanes end together, just as one of its items is done.

The residual problem is the linear program for the pieces that are left. It draws its patterns from a pool of good ones.
The pool is chosen from the list of all patterns, or by knapsack tables where they are too many to be `listed`. A mount
is a roll on a machine, and a rent is the dual price of a limit on time or paper.
"""

from __future__ import annotations

from collections.abc import Sequence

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
from multicut_xl.solve.search.dive.endings import Ending, Endings
from multicut_xl.solve.search.dive.residual import DiveCosts, Residual

LEAST_MARGIN = 1e-6  # To miss the target by a piece costs at least this, even if the piece has no price.


class Dive:
    """This makes whole runs for one period at a time, with the relaxation's production to date as its `targets`.

    If `among` is given, only its patterns are used. `fixings` counts the work so far, in runs fixed.
    """

    def __init__(self, model: Model, relaxed: RelaxedSolution, among: Catalogue | None = None) -> None:
        """Work out the `targets`, and what a piece `over` or `under` them costs. All three are items by periods."""
        self.model = model
        self.relaxed = relaxed
        self.among = among
        self.targets = relaxed.pieces_by_period.cumsum(axis=1).round()
        self.over, self.under = _costs_of_missing(model, relaxed, self.targets)
        self.fixings = 0
        self._fewest_items_unlisted = np.inf  # The fewest items left whose patterns were too many to list.
        # Each mount draws on three limits: its paper, its machine's time, and the capacity. This numbers the second.
        _, self._machine_limit, _ = model.limit_indices_by_mount.T

    def missing_runs(self, runs: Sequence[Run], period: int, eagerness: float) -> list[Run]:
        """Return the runs that this period needs, beside these `runs`, to reach its targets.

        To finish an item is worth a loss of `eagerness` sheets.
        """
        model = self.model
        pieces_short = self.targets[:, period] - model.pieces_cut_to_date(runs)[:, period]
        pieces_left = pieces_short.clip(0).astype(np.int64)
        if not pieces_left.any():
            return []
        room = Limits.of(model, runs).web_left_by_limit(period)
        # Several mounts share a machine's entry, but numpy subtracts only once for a repeated position.
        room[self._machine_limit] -= model.mounts.web_lost_to_setup  # The next run's set-up takes time on each machine.
        residual = Residual(model, self._costs(period, pieces_left, eagerness), pieces_left, room)
        # It starts with the patterns that the week's relaxation runs in this period.
        residual.add(
            [(mount, pattern) for run_period, mount, pattern in self.relaxed.run_lengths if run_period == period]
        )

        new_runs: list[Run] = []
        pool = model.pattern_space.catalogue_of([])  # The patterns that are priced at every fixing.
        items_at_refresh = np.inf
        while residual.pieces_left.any():
            residual.narrow_patterns()
            items_left = np.count_nonzero(residual.pieces_left)
            many_are_done = items_left < tuning.REFRESH_SHARE * items_at_refresh
            if many_are_done or self._is_too_small_to_keep(pool):
                pool = self._best_patterns(residual)
                items_at_refresh = float(items_left)
            pool = model.pattern_space.with_lanes_capped(pool, residual.pieces_left)
            self.fixings += 1
            run = self._fix_one(residual, pool)
            if run is None:
                break
            new_runs.append(run)
        return new_runs

    def _is_too_small_to_keep(self, pool: Catalogue) -> bool:
        """Return whether the pool of patterns is so small that it must be chosen afresh after every run."""
        if len(pool) < tuning.SMALL_DIVE_POOL:  # With few pieces left, every run changes which patterns still fit.
            return True
        # For a `cut` of items of one length, the knapsack tables are asked for only about one pattern of each item.
        is_cut_of_one_length = self.model.is_single_length_cut_job
        comes_from_tables = self.model.pattern_space.all_maximal_patterns is None
        return is_cut_of_one_length and comes_from_tables

    def _costs(self, period: int, pieces_left: Ints, eagerness: float) -> DiveCosts:
        """Return this period's costs. Finishing an item earns a set-up, plus the web of `eagerness` average cuts."""
        model = self.model
        prices = self.relaxed.duals
        rents = (
            prices.machine_time[model.mounts.machine_of, period].clip(0)
            + prices.paper_supply[model.mounts.roll_of, period]
        )
        web_cost = model.web_price[:, period] + COST_NOISE + rents  # Even free paper is not to be wasted.
        dearest_web = web_cost.max()
        under = self.under[:, period]
        is_too_quiet = prices.machine_time[:, period].min() < 0  # More load in this period would level the week.
        if is_too_quiet:
            # Levelling makes this period's paper cheap, but only up to the level: spend it as if it were not.
            under = np.maximum(under, tuning.LEVELLED_SHORTAGE * dearest_web * model.cut_lengths)
        mean_cut_length = model.cut_lengths[pieces_left > 0].mean()
        finish_reward = eagerness * dearest_web * mean_cut_length + model.mounts.setup_cost.mean()
        return DiveCosts(period, web_cost, self.over[:, period], under, finish_reward)

    def _fix_one(self, residual: Residual, pool: Catalogue) -> Run | None:
        """Try a few whole runs, and fix the one that raises the cost least: take it off the residual problem.

        A run's loss is first estimated from the prices, and then found by solving for what it leaves. Return the best
        run, or None if no run is worth making, or none fits.
        """
        optimum = residual.generate(pool)
        used = residual.used_lengths()
        residual.drop_unused(used)
        if not used:
            return None
        room = residual.room
        least_gain_worth_a_try = tuning.WORTH_A_TRY * residual.costs.finish_reward
        best: Ending | None = None
        least_loss = np.inf
        # After the first, the endings come by rising loss, so none after a hopeless one is worth a try.
        for ending in Endings(residual, optimum, used, pool).best():
            if ending.loss >= least_loss - least_gain_worth_a_try:  # Even its estimate promises too little.
                break
            residual.set_left(ending.pieces_left, self._room_after(room, ending.run))
            cost_of_the_rest = residual.program.solve()
            loss = ending.cost + cost_of_the_rest - optimum.cost
            if best is None or loss < least_loss:
                best = ending
                least_loss = loss
        if best is None:
            return None
        residual.set_left(best.pieces_left, self._room_after(room, best.run))
        return best.run

    def _room_after(self, room: Floats, run: Run) -> Floats:
        """Return what is left of each limit after this run's length and one more set-up."""
        mount = self.model.mount_of(run)
        room_left = room.copy()
        # The mount's row of `limit_numbers` has the positions of its paper, its machine's time and the capacity.
        room_left[self.model.limit_indices_by_mount[mount]] -= run.length
        room_left[self._machine_limit[mount]] -= self.model.mounts.web_lost_to_setup[mount]
        return room_left

    def _best_patterns(self, residual: Residual) -> Catalogue:
        """Solve the residual problem over every pattern, and return those of least reduced cost as the new pool."""
        patterns = self._patterns_for(residual.pieces_left)
        candidates = self.among if self.among else patterns.all_maximal_patterns
        if candidates:
            optimum = residual.generate(patterns.with_lanes_capped(candidates, residual.pieces_left))
            lane_values = optimum.prices / self.model.cut_lengths
        else:  # There is no list, so knapsack tables must find the candidates.
            optimum = residual.generate(patterns)
            lane_values = optimum.prices / self.model.cut_lengths
            # A `cut` of one length asks for none beyond each item's best, so that the tables are filled only once.
            count = 0 if self.model.is_single_length_cut_job else tuning.UNLISTED_DIVE_POOL
            candidates = patterns.near_best_patterns(lane_values, count)
            self.fixings += len(candidates) // tuning.PRICED_PER_FIXING
        reduced_costs = optimum.web_cost[candidates.mounts] - candidates.pattern_values(lane_values)
        return candidates.with_lowest_scores(reduced_costs, tuning.DIVE_POOL)

    def _patterns_for(self, pieces_left: Ints) -> PatternSpace:
        """Return the patterns for these pieces: all of the model's, or those of only the items that are left.

        The fewer the items, the likelier their patterns can be listed. Where that is not worth trying yet, the result
        is set to use knapsack tables at once.
        """
        patterns = self.model.pattern_space
        all_are_listed = patterns.all_maximal_patterns is not None
        items_left = np.count_nonzero(pieces_left)
        # While most items are left, the whole list serves, and it is there already.
        if all_are_listed and items_left >= tuning.REFRESH_SHARE * len(pieces_left):
            return patterns
        patterns = patterns.with_lanes_at_most(pieces_left)
        # Listing takes long to fail, and will fail again until a good many more items are done.
        if not all_are_listed and items_left > tuning.RELISTING_SHARE * self._fewest_items_unlisted:
            return patterns.without_listing()
        if patterns.all_maximal_patterns is None:  # This tries to list them, and they are too many.
            self._fewest_items_unlisted = float(items_left)
        return patterns


def _costs_of_missing(model: Model, relaxed: RelaxedSolution, targets: Floats) -> tuple[Floats, Floats]:
    """Return the cost of a piece more than the targets, and of a piece less. All three are items by periods.

    The difference stays in stock from period to period, until a later period's runs make up for it.
    """
    prices = relaxed.duals.per_piece
    cost_at_target = model.cost_curves.cost(targets)
    over = model.cost_curves.cost(targets + 1) - cost_at_target
    under = model.cost_curves.cost(targets - 1) - cost_at_target
    for period in reversed(range(1, model.period_count)):
        price = prices[:, period] if period in model.runnable_periods else np.inf
        can_make_one_less = relaxed.pieces_by_period[:, period] >= 1
        # A piece over saves making one in this period, or else stays over. A piece under is made now, or stays under.
        over[:, period - 1] += np.where(can_make_one_less, -price, over[:, period])
        under[:, period - 1] += np.minimum(price, under[:, period])
    # Where the relaxation is indifferent, stay with its answer: the other periods count on it. A piece over also costs
    # its price to make, and a piece under saves that price. With that counted, each must lose at least the margin.
    margin = tuning.TARGET_MARGIN * prices + LEAST_MARGIN
    return np.maximum(over, margin - prices), np.maximum(under, margin + prices)
