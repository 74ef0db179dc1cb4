"""Rounding turns the relaxation's answer into whole cuts, and a local search then improves one run at a time.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. A curve gives an
item's cost by its pieces made to date: each piece above a kink costs its `over`, and each below it its `under`.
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
NO_SWEEP = -1  # This comes before the first sweep, so no sweep looks at an item that has it.


def rounded(model: Model, relaxed: RelaxedSolution, up: bool = False) -> list[Run]:
    """Return runs of whole cuts near the relaxation's, with idle lanes taken off. A `cut` is always rounded `up`.

    Each run makes up for the rounding before it. Runs go by period, and in a period the longest first.
    """
    used = np.zeros(model.web_price.shape)  # Web length, as mounts by periods.
    for (period, mount, _), length in relaxed.run_lengths.items():
        used[mount, period] += length
    limits = Limits(model, relaxed.run_lengths, used)
    busy_share = _busy_shares(model, relaxed)
    to_whole = np.ceil if up or model.is_cut_job else np.round
    extra_cuts = 1 if model.is_cut_job else 0  # By so many may a lane outrun the relaxation's run, to catch up.

    def running_rank(slot: Slot) -> tuple[int, float]:
        """Rank a slot by its period, and then the longest first."""
        period, _, _ = slot
        return period, -relaxed.run_lengths[slot]

    pieces_owed = np.zeros(
        len(model.cut_lengths)
    )  # What the relaxation has made so far, less what the whole runs have.
    runs = []
    for slot in sorted(relaxed.run_lengths, key=running_rank):
        period, mount, pattern = slot
        length = relaxed.run_lengths[slot]
        limits.web_used[mount, period] -= length  # The whole run takes the place of the relaxation's.
        room = limits.web_left_for(period, mount)
        fewest_cuts = _fewest_cuts(model, slot)
        whole_lanes = []
        for item, lanes in pattern:
            cut_length = model.cut_lengths[item]
            pieces_owed[item] += lanes * length / cut_length * busy_share[item, period]
            cuts_owed = to_whole(pieces_owed[item] / lanes - PIECE_NOISE)
            most_cuts = np.ceil(length / cut_length) + extra_cuts
            cuts_that_fit = room / cut_length + CUT_NOISE
            cuts_wanted = max(fewest_cuts, cuts_owed)
            cuts = min(most_cuts, cuts_that_fit, cuts_wanted)
            whole_lanes.append(LaneGroup(item, lanes, int(cuts)))
        run = model.build_run(period, mount, whole_lanes)
        if run is not None and run.length <= room + LIMIT_NOISE:
            runs.append(run)
            limits.web_used[mount, period] += run.length
            for item, lanes, cuts in run.lane_groups:
                pieces_owed[item] -= lanes * cuts
    return runs


def _busy_shares(model: Model, relaxed: RelaxedSolution) -> Floats:
    """Return, as items by periods, the share of its lanes' length that the relaxation cuts into pieces.

    A lane may stop before its run ends. If an item's lanes could give 100 pieces and 80 are made, its share is 0.8.
    """
    pieces_if_always_cut = np.zeros_like(relaxed.pieces_by_period)
    for (period, _, pattern), length in relaxed.run_lengths.items():
        for item, lanes in pattern:
            pieces_if_always_cut[item, period] += lanes * length / model.cut_lengths[item]
    shares = relaxed.pieces_by_period / np.maximum(pieces_if_always_cut, CUT_NOISE)
    return shares.clip(max=1)


def _fewest_cuts(model: Model, slot: Slot) -> int:
    """Return a lane's fewest cuts: 0, but 1 in a fixed or previous run's slot, as losing a lane makes a run new."""
    return 1 if slot in model.charges.fixed_or_previous_slots else 0


def descend(model: Model, runs: list[Run], new_runs: list[Run] | None = None) -> list[Run]:
    """Give each run in turn its best nearby length, and each lane its best cuts, until nothing moves.

    If all but some `new_runs` have been through this already, the first sweep looks only at runs with their items.
    """
    runs = model.one_run_per_slot(runs)
    made = model.pieces_cut_to_date(runs)
    limits = Limits.of(model, runs)

    def add_to_totals(run: Run, sign: int) -> None:
        """Add the run's web length and pieces to the totals, or with a `sign` of -1 take them off."""
        limits.web_used[model.mount_of(run), run.period] += sign * run.length
        for item, lanes, cuts in run.lane_groups:
            made[item, run.period :] += sign * lanes * cuts

    # For each item, this is the last sweep that must look at its runs.
    first_runs = new_runs if new_runs else runs
    last_sweep = {lane.item: 0 for run in first_runs for lane in run.lane_groups}
    plan: list[Run | None] = list(runs)  # A run that is dropped leaves None.
    for sweep in range(tuning.SWEEPS):
        for number, run in enumerate(plan):
            if run is None:
                continue
            is_settled = all(last_sweep.get(lane.item, NO_SWEEP) < sweep for lane in run.lane_groups)
            if is_settled:
                continue
            add_to_totals(run, -1)
            best = _best_nearby(model, run, made, limits)
            plan[number] = best
            if best is not None:
                add_to_totals(best, 1)
            if best != run:  # The other runs of its items may now do better too.
                for lane in run.lane_groups:
                    last_sweep[lane.item] = sweep + 1
    return model.one_run_per_slot(run for run in plan if run is not None)


class _LaneCosts:
    """This gives the cost of the stock of each of a run's items, by the cuts of its lanes.

    `made` is the production to date without the run. The arrays have three axes: the run's lanes, a single column that
    serves every option, and the kinks of the run's period and all later ones. A kink counts only the run's own pieces.
    """

    def __init__(self, model: Model, run: Run, made: Floats) -> None:
        curves = model.cost_curves
        self.items, self.lanes, _ = np.array(run.lane_groups).T
        shape = len(self.items), 1, -1
        pieces_to_kink = curves.breakpoints[self.items, run.period :] - made[self.items, run.period :, None]
        self.kinks = pieces_to_kink.reshape(shape)
        self.over = curves.cost_per_piece_above[self.items, run.period :].reshape(shape)
        self.under = curves.cost_per_piece_below[self.items, run.period :].reshape(shape)

    def at(self, cuts: Floats) -> Floats:
        """Return the cost at each of these cuts. Both are lanes by options."""
        pieces = cuts * self.lanes[:, None]
        above_kink = pieces[..., None] - self.kinks
        return np.maximum(self.over * above_kink, -self.under * above_kink).sum(axis=2)

    def ideal_cuts(self, fewest_cuts: int) -> Floats:
        """Return each lane's cheapest cuts, which are just below or just above a kink. In a tie, the fewest win."""
        just_below = np.floor(self.kinks[:, 0] / self.lanes[:, None])
        options = np.concatenate([just_below, just_below + 1], axis=1)  # Lanes by options.
        options = np.sort(np.maximum(options, fewest_cuts), axis=1)
        cheapest = self.at(options).round(COST_DIGITS).argmin(axis=1)
        return options[np.arange(len(options)), cheapest]


def _best_nearby(model: Model, run: Run, made: Floats, limits: Limits) -> Run | None:
    """Return the best run of this pattern, or None if it is best dropped. `made` and `limits` leave the run out.

    Each option is one length for the run, with the cuts of each lane.
    """
    slot = model.slot_of(run)
    period, mount, _ = slot
    stock = _LaneCosts(model, run, made)
    ideal_cuts = stock.ideal_cuts(_fewest_cuts(model, slot))
    cuts = _nearby_cuts(model, run, mount, ideal_cuts)  # Lanes by options.
    longest_lanes = (cuts * model.cut_lengths[stock.items, None]).max(axis=0)
    is_run = longest_lanes > 0  # An option with no cuts drops the run.
    lengths = np.maximum(longest_lanes, model.mounts.min_run_length[mount] * is_run)

    stock_costs = stock.at(cuts).sum(axis=0)
    paper_costs = model.web_price[mount, period] * lengths
    setup_costs = model.mounts.setup_cost[mount] * is_run
    costs = stock_costs + paper_costs + setup_costs
    is_too_long = is_run & (lengths > limits.web_left_for(period, mount) + LIMIT_NOISE)
    costs[is_too_long] = np.inf
    if model.uneven_load_cost:
        is_own_period = np.arange(model.period_count) == period
        loads = limits.web_used.sum(axis=0) + lengths[:, None] * is_own_period  # Options by periods.
        costs += model.levelling_cost(loads, limits.period_web_limits)

    is_cheapest = costs <= costs.min() + COST_NOISE
    best = int(is_cheapest.argmax())  # The first option has the run's own length, so a tie stays put.
    best_cuts = cuts[:, best].astype(int).tolist()
    best_lanes = map(LaneGroup, stock.items.tolist(), stock.lanes.tolist(), best_cuts)
    best_run = model.build_run(period, mount, best_lanes)
    if best_run is not None and best_run.length > lengths[best] + LIMIT_NOISE:  # The limit on trim made it longer.
        return run
    return best_run


def _nearby_cuts(model: Model, run: Run, mount: int, ideal_cuts: Floats) -> Floats:
    """Return the cuts at each length that is worth trying for the run, as lanes by options.

    The lengths are the run's own, none, a few cuts more or less of each lane, and each lane's `ideal_cuts`. The curves
    are convex, so a lane makes its ideal cuts, or as near to them as the length allows.
    """
    cut_lengths = model.cut_lengths[[lane.item for lane in run.lane_groups]]
    cuts_in_run = np.floor(run.length / cut_lengths + CUT_NOISE)
    changes = np.arange(-tuning.NEARBY_CUTS, tuning.NEARBY_CUTS + 1)
    nearby_lengths = (cuts_in_run[:, None] + changes) * cut_lengths[:, None]
    lengths = np.concatenate([[run.length, 0], nearby_lengths.ravel(), ideal_cuts * cut_lengths])
    lengths = np.maximum(lengths, model.mounts.min_run_length[mount] * (lengths > 0))
    cuts_that_fit = np.floor(lengths / cut_lengths[:, None] + CUT_NOISE)
    cuts = np.minimum(cuts_that_fit, ideal_cuts[:, None])
    if not model.pattern_space.mount_has_trim_limit[mount]:
        return cuts
    # A lane that the trim needs has at least one cut, in each option that cuts anything.
    is_needed = []
    for lane in run.lane_groups:
        other_lanes = [other for other in run.lane_groups if other != lane]
        is_needed.append(not model.pattern_space.is_within_trim(mount, other_lanes))
    return np.maximum(cuts, np.outer(is_needed, cuts.any(axis=0)))
