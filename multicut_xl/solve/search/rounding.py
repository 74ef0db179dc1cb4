"""Rounding turns the linear relaxation's runs into whole cuts. A local search then improves one run at a time.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. A run has a lane
group for each of its items, and a group may stop cutting before the run ends. An item's cost curve gives its cost of
stock and backlog by its pieces made to date. It is convex, and bends at its breakpoints.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.noise import COST_NOISE, CUT_NOISE, LIMIT_NOISE, PIECE_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning

COST_DIGITS = 9  # Two costs that agree to so many decimals are the same.


def rounded_runs(model: Model, relaxed: RelaxedSolution, round_up: bool = False) -> list[Run]:
    """Return runs of whole cuts near the relaxation's. Each run makes up for the rounding of those before it."""
    rounder = _CutRounder(model, relaxed, round_up)
    web_used = np.zeros((len(model.mounts), model.period_count))
    for (period, mount, _), length in relaxed.run_lengths.items():
        web_used[mount, period] += length
    limits = Limits(model, relaxed.run_lengths, web_used)

    def running_rank(slot: Slot) -> tuple[int, float]:
        """Rank a slot by its period, and then the longest first."""
        period, _, _ = slot
        return period, -relaxed.run_lengths[slot]

    runs = []
    for slot in sorted(relaxed.run_lengths, key=running_rank):
        period, mount, _ = slot
        relaxed_length = relaxed.run_lengths[slot]
        limits.web_used[mount, period] -= relaxed_length  # The rounded run takes the place of the relaxation's.
        web_left = limits.web_left_for(period, mount)
        rounder.count_relaxed_run(slot, relaxed_length)
        lane_groups = rounder.lanes_that_catch_up(slot, relaxed_length, web_left)
        run = model.build_run(period, mount, lane_groups)  # It is None if nothing is cut, or the trim is too wide.
        if run is not None and run.length <= web_left + LIMIT_NOISE:
            runs.append(run)
            limits.web_used[mount, period] += run.length
            rounder.count_rounded_run(run)
    return runs


class _CutRounder:
    """This rounds cuts so that each item keeps up with the relaxation.

    `pieces_behind` is by item: what the relaxation's runs have made so far, less what the rounded runs have.
    """

    def __init__(self, model: Model, relaxed: RelaxedSolution, round_up: bool) -> None:
        self.model = model
        self.pieces_behind = np.zeros(model.item_count)
        self.cutting_share = _cutting_shares(model, relaxed)
        must_cover_every_order = model.is_cut_job  # That job is plain cutting stock, and allows no backlog.
        self.to_whole = np.ceil if round_up or must_cover_every_order else np.round
        self.extra_cuts = 1 if must_cover_every_order else 0  # To catch up, a lane may go so far past its relaxed run.

    def count_relaxed_run(self, slot: Slot, length: float) -> None:
        """Add the pieces that the relaxation makes in this run to `pieces_behind`."""
        period, _, pattern = slot
        for item, lane_count in pattern:
            pieces_if_never_stopped = lane_count * length / self.model.cut_lengths[item]
            self.pieces_behind[item] += pieces_if_never_stopped * self.cutting_share[item, period]

    def count_rounded_run(self, run: Run) -> None:
        """Take this run's pieces off `pieces_behind`."""
        for item, lane_count, cuts in run.lane_groups:
            self.pieces_behind[item] -= lane_count * cuts

    def lanes_that_catch_up(self, slot: Slot, relaxed_length: float, web_left: float) -> list[LaneGroup]:
        """Give each of the slot's items the cuts that it is behind, as far as both of these lengths allow."""
        _, _, pattern = slot
        fewest_cuts = _fewest_cuts(self.model, slot)
        lane_groups = []
        for item, lane_count in pattern:
            cut_length = self.model.cut_lengths[item]
            cuts_behind = self.to_whole(self.pieces_behind[item] / lane_count - PIECE_NOISE)
            cuts_wanted = max(fewest_cuts, cuts_behind)
            cuts_in_run = np.ceil(relaxed_length / cut_length) + self.extra_cuts
            cuts_that_fit = web_left / cut_length + CUT_NOISE
            lane_groups.append(LaneGroup(item, lane_count, int(min(cuts_in_run, cuts_that_fit, cuts_wanted))))
        return lane_groups


def _cutting_shares(model: Model, relaxed: RelaxedSolution) -> Floats:
    """Return, as items by periods, the share of its lanes' length that the relaxation cuts into pieces.

    If an item's lanes could give 100 pieces, but stop after 80, its share is 0.8.
    """
    pieces_if_never_stopped = np.zeros_like(relaxed.pieces_by_period)
    for (period, _, pattern), length in relaxed.run_lengths.items():
        for item, lane_count in pattern:
            pieces_if_never_stopped[item, period] += lane_count * length / model.cut_lengths[item]
    shares = relaxed.pieces_by_period / np.maximum(pieces_if_never_stopped, CUT_NOISE)  # Never divide by 0.
    return shares.clip(max=1)


def _fewest_cuts(model: Model, slot: Slot) -> int:
    """Return the fewest cuts that a lane of this slot may have.

    If the planner fixed the run, or it is in the previous plan, each lane keeps a cut. Without one of its lanes, the
    run could be charged as a change of plan.
    """
    return 1 if slot in model.charges.fixed_or_previous_slots else 0


def with_best_nearby_lengths(model: Model, runs: list[Run], new_runs: list[Run] | None = None) -> list[Run]:
    """Sweep through the runs a few times, and give each its best nearby length and cuts. A run may be dropped.

    `new_runs` are those of `runs` that were just added. If given, the first sweep checks only the runs that share an
    item with them.
    """
    runs = model.one_run_per_slot(runs)
    search = _LocalSearch(model, runs)
    runs_to_check = new_runs if new_runs else runs
    items_to_check = {group.item for run in runs_to_check for group in run.lane_groups}
    for _ in range(tuning.MOST_SWEEPS):
        items_to_check = search.sweep(items_to_check)  # It returns the items that it changed.
    return model.one_run_per_slot(run for run in search.plan if run is not None)


class _LocalSearch:
    """This holds a `plan` while its runs change, with its totals of pieces and web. A dropped run leaves None."""

    def __init__(self, model: Model, runs: list[Run]) -> None:
        self.model = model
        self.plan: list[Run | None] = list(runs)
        self.made_to_date = model.pieces_cut_to_date(runs)  # Items by periods.
        self.limits = Limits.of(model, runs)

    def sweep(self, changed_before: set[int]) -> set[int]:
        """Give each run in turn its best nearby length, and return the items of the runs that changed.

        To save time, a run is skipped unless one of its items has changed, either just before this sweep or in it.
        """
        changed_now: set[int] = set()
        for index, run in enumerate(self.plan):
            if run is None:
                continue
            items = [group.item for group in run.lane_groups]
            if changed_before.isdisjoint(items) and changed_now.isdisjoint(items):
                continue
            self._add_to_totals(run, sign=-1)
            best = _best_nearby_run(self.model, run, self.made_to_date, self.limits)
            self.plan[index] = best
            if best is not None:
                self._add_to_totals(best, sign=1)
            if best != run:
                changed_now.update(items)
        return changed_now

    def _add_to_totals(self, run: Run, sign: int) -> None:
        """Add the run's web length and pieces to the totals, or with a `sign` of -1 take them off."""
        self.limits.web_used[self.model.mount_of(run), run.period] += sign * run.length
        for item, lane_count, cuts in run.lane_groups:
            self.made_to_date[item, run.period :] += sign * lane_count * cuts


class _StockCosts:
    """This gives the cost of stock and backlog of each of a run's items, for several options of how many cuts it gets.

    It counts the curves of the run's period and of all later ones.
    """

    def __init__(self, model: Model, run: Run, made_by_others: Floats) -> None:
        """Note the curves of the run's items. `made_by_others` is the other runs' pieces to date, items by periods."""
        curves = model.cost_curves  # Its arrays are items by periods by breakpoints.
        self.items, self.lane_counts, _ = np.array(run.lane_groups).T
        from_now = slice(run.period, None)  # The run affects its own period and all later ones.
        made = made_by_others[self.items, from_now, None]  # Items by periods by 1.
        pieces_to_breakpoint = curves.breakpoints[self.items, from_now] - made
        # The breakpoints of all periods go in one row, as their costs just add up.
        shape = len(self.items), 1, -1  # Items by 1 by breakpoints. The 1 broadcasts over the options for the cuts.
        self.pieces_to_breakpoint = pieces_to_breakpoint.reshape(shape)
        self.cost_per_piece_above = curves.cost_per_piece_above[self.items, from_now].reshape(shape)
        self.cost_per_piece_below = curves.cost_per_piece_below[self.items, from_now].reshape(shape)

    def at(self, cuts: Floats) -> Floats:
        """Return the cost at each of these cuts. Both are the run's items by options."""
        pieces = cuts * self.lane_counts[:, None]
        # Items by options by breakpoints. It is negative below the breakpoint.
        pieces_above = pieces[..., None] - self.pieces_to_breakpoint
        # A curve is a sum of V shapes, one for each breakpoint. Of a V's two sides, the higher is the one that applies.
        side_above = self.cost_per_piece_above * pieces_above
        side_below = -self.cost_per_piece_below * pieces_above
        return np.maximum(side_above, side_below).sum(axis=2)

    def ideal_cuts(self, fewest_cuts: int) -> Floats:
        """Return each item's cheapest cuts, which end just below or just above a breakpoint. The fewest win a tie."""
        pieces_to_breakpoint = self.pieces_to_breakpoint.squeeze(axis=1)  # Items by breakpoints.
        just_below = np.floor(pieces_to_breakpoint / self.lane_counts[:, None])
        options = np.concatenate([just_below, just_below + 1], axis=1)  # Items by options.
        options = np.sort(np.maximum(options, fewest_cuts), axis=1)
        cheapest = self.at(options).round(COST_DIGITS).argmin(axis=1)
        return options[np.arange(len(options)), cheapest]


def _best_nearby_run(model: Model, run: Run, made_by_others: Floats, limits: Limits) -> Run | None:
    """Try several lengths for the run, and return it with the best, or None if it is best dropped.

    `made_by_others` and `limits` count only the other runs.
    """
    slot = model.slot_of(run)
    period, mount, _ = slot
    stock = _StockCosts(model, run, made_by_others)
    ideal_cuts = stock.ideal_cuts(_fewest_cuts(model, slot))
    cuts = _nearby_cuts(model, run, mount, ideal_cuts)  # The run's items by options.
    longest_lanes = (cuts * model.cut_lengths[stock.items, None]).max(axis=0)
    lengths = _padded_to_min_run(model, mount, longest_lanes)
    costs = _option_costs(model, slot, lengths, stock.at(cuts).sum(axis=0), limits)

    is_cheapest = costs <= costs.min() + COST_NOISE
    best = int(is_cheapest.argmax())  # The first option has the run's own length, so a tie stays put.
    best_cuts = cuts[:, best].astype(int).tolist()
    lane_groups = map(LaneGroup, stock.items.tolist(), stock.lane_counts.tolist(), best_cuts)
    best_run = model.build_run(period, mount, lane_groups)
    # To keep the trim within its limit, `build_run` may give an idle lane a cut. A longer run was not costed.
    if best_run is not None and best_run.length > lengths[best] + LIMIT_NOISE:
        return run
    return best_run


def _option_costs(model: Model, slot: Slot, lengths: Floats, stock_costs: Floats, limits: Limits) -> Floats:
    """Return the whole cost of a run in this slot at each of these lengths; infinite where it does not fit."""
    period, mount, _ = slot
    is_run = lengths > 0  # A length of 0 drops the run.
    paper_costs = model.web_price[mount, period] * lengths
    setup_costs = model.mounts.setup_cost[mount] * is_run
    costs = stock_costs + paper_costs + setup_costs
    is_too_long = is_run & (lengths > limits.web_left_for(period, mount) + LIMIT_NOISE)
    costs[is_too_long] = np.inf
    if model.uneven_load_price:  # The planner wants about the same web length to be run in each period.
        is_own_period = np.arange(model.period_count) == period
        loads = limits.web_used.sum(axis=0) + lengths[:, None] * is_own_period  # Options by periods.
        costs += model.levelling_cost(loads, limits.period_web_limits)
    return costs


def _nearby_cuts(model: Model, run: Run, mount: int, ideal_cuts: Floats) -> Floats:
    """Return the cuts at each length that is worth trying for the run, as its items by options.

    The curves are convex, so an item gets its `ideal_cuts`, or as near to them as the length allows.
    """
    cut_lengths = model.cut_lengths[[group.item for group in run.lane_groups]]
    lengths = _padded_to_min_run(model, mount, _lengths_to_try(run.length, cut_lengths, ideal_cuts))  # By option.
    cuts_that_fit = np.floor(lengths / cut_lengths[:, None] + CUT_NOISE)  # Items by options.
    cuts = np.minimum(cuts_that_fit, ideal_cuts[:, None])
    if not model.pattern_space.mount_has_trim_limit[mount]:
        return cuts
    return _with_trim_kept_in_limit(model, run, mount, cuts)


def _lengths_to_try(run_length: float, cut_lengths: Floats, ideal_cuts: Floats) -> Floats:
    """Return the run's length, 0, a few cuts more or less of each item, and the length of each item's `ideal_cuts`."""
    cuts_now = np.floor(run_length / cut_lengths + CUT_NOISE)  # By item.
    changes = np.arange(-tuning.NEARBY_CUTS, tuning.NEARBY_CUTS + 1)
    nearby_lengths = (cuts_now[:, None] + changes) * cut_lengths[:, None]  # Items by changes.
    return np.concatenate([[run_length, 0], nearby_lengths.ravel(), ideal_cuts * cut_lengths])


def _with_trim_kept_in_limit(model: Model, run: Run, mount: int, cuts: Floats) -> Floats:
    """Return the `cuts`, the run's items by options, with at least one for an item whose loss leaves too much trim."""
    cuts = cuts.copy()
    is_run = cuts.any(axis=0)  # An option with no cuts drops the run, and stays as it is.
    for row, group in enumerate(run.lane_groups):
        other_groups = [other for other in run.lane_groups if other != group]
        if not model.pattern_space.is_within_trim(mount, other_groups):
            cuts[row, is_run & (cuts[row] == 0)] = 1
    return cuts


def _padded_to_min_run(model: Model, mount: int, lengths: Floats) -> Floats:
    """Return the lengths raised to the mount's shortest run. One of 0 or less stands for no run, and becomes 0."""
    return np.where(lengths > 0, np.maximum(lengths, model.mounts.min_run_length[mount]), 0.0)
