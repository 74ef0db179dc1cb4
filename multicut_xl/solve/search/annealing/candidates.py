"""This module prices a pool of good patterns, to find candidate runs for pieces that a plan lacks.

It is the pricing step of column generation, but with a run's charges: its set-up and other fixed costs. To weigh those,
a run needs a length. So each item gets a batch, the pieces that one run may usefully make, and a run ends with a batch.

A mount is a roll on a machine. A slot is a run without its length: a period, a mount and a pattern. A catalogue's
`items` and `lanes` are places by patterns. A place holds one item with its lanes, or has no lanes if it is empty.
Ticks are tiny whole units of width.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.bound import Duals, trim_free_duals
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning

# These keep a division by free paper, or by the length of an empty run, from being a division by zero.
LEAST_WEB_COST = 1e-9
LEAST_LENGTH = 1e-3


def pattern_pool(model: Model, grade: Grade, relaxed: RelaxedSolution, allowed_patterns: Catalogue | None) -> Catalogue:
    """Return the grade's best-scoring patterns, those of the relaxation, and those that make each item alone.

    A pattern scores well if it has little trim, or a low reduced cost. If `allowed_patterns` are given, only those are
    scored, and no one-item pattern is added.
    """
    space = model.pattern_space.for_grade(grade)
    pool_size = max(tuning.LEAST_POOL_SIZE, tuning.POOL_PATTERNS_PER_ITEM * len(grade.items))
    lane_widths = space.lane_ticks.astype(float)  # With these as the lanes' values, a pattern's value is its width.
    if allowed_patterns:
        patterns = allowed_patterns.where(np.isin(allowed_patterns.mounts, grade.mounts))
        one_item_patterns = []
    else:
        patterns = space.near_best_patterns(lane_widths, pool_size)
        one_item_patterns = space.single_item_patterns(grade)

    # Trim counts too, because reduced costs alone mislead where paper or hours are short.
    trim_shares = 1 - patterns.pattern_values(lane_widths) / space.usable_ticks[patterns.mounts]
    scores = np.minimum(tuning.TRIM_WEIGHT * trim_shares, _least_reduced_cost_shares(model, relaxed.duals, patterns))

    in_relaxation = [(mount, pattern) for _, mount, pattern in relaxed.run_lengths if mount in grade.mounts]
    always_in = space.catalogue_of(dict.fromkeys(in_relaxation + one_item_patterns))
    return Catalogue.join([patterns.with_lowest_scores(scores, pool_size), always_in])


def _least_reduced_cost_shares(model: Model, duals: Duals, patterns: Catalogue) -> Floats:
    """Return each pattern's reduced cost as a share of its web's cost, in the best of a few evenly spaced periods."""
    web_costs = duals.full_cost_per_web(model) + LEAST_WEB_COST  # Mounts by periods.
    stride = 1 + len(model.runnable_periods) // tuning.PRICED_PERIODS
    least_shares = np.full(len(patterns), np.inf)
    for period in model.runnable_periods[::stride]:
        lane_values = duals.per_piece[:, period] / model.cut_lengths  # What a lane earns per unit of web length.
        shares = 1 - patterns.pattern_values(lane_values) / web_costs[patterns.mounts, period]
        least_shares = np.minimum(least_shares, shares)
    return least_shares


class CandidateFinder:
    """This finds candidate runs in a `pool` of patterns.

    `pieces_still_to_make` is items by periods: the pieces that are to be made in that period and the later ones.
    """

    def __init__(self, model: Model, pool: Catalogue, pieces_still_to_make: Floats, rng: np.random.Generator) -> None:
        """Work out the figures that stay the same from one call to the next."""
        self.model = model
        self.pool = pool
        self.pieces_still_to_make = pieces_still_to_make
        self.total_pieces_to_make = pieces_still_to_make[:, 0]  # By item, over all the periods.
        self.rng = rng
        self.pool_charges = model.charges.cost_of_each_new_run(pool)  # By pattern, without any roll change.
        self.mean_charge = self.pool_charges.mean() if len(pool) else 0.0
        self.piece_paper_cost = _highest_piece_paper_costs(model)
        narrowest_roll = model.problem.paper.roll_widths.min()  # A piece takes the most web length on that roll.
        self.web_per_piece = model.cut_lengths * model.problem.item_widths / narrowest_roll
        self.is_item_in_pattern = _is_item_in_pattern(model.item_count, pool)

    def best_candidates(
        self,
        duals: Duals,
        wanted_pieces: Floats,
        periods: Iterable[int],
        roll_change_cost: Floats,
        barred: Collection[Slot],
    ) -> dict[Slot, float]:
        """Return the few runs of least reduced cost in each of these periods, unless their slots are `barred`.

        `wanted_pieces` is by item, and each run holds an item of which some are wanted. `roll_change_cost` is mounts by
        periods. The result maps each run's slot to its surcharge: its charges divided by its likely length.
        """
        pool_indices = self._draw_patterns(wanted_pieces > 0)
        if not len(pool_indices):
            return {}
        sample = self.pool.take(pool_indices)
        batches = self._draw_batches(wanted_pieces)
        highest_values = self._highest_piece_values(duals, wanted_pieces, batches)
        web_costs = duals.full_cost_per_web(self.model)  # Mounts by periods.
        surcharge_by_candidate = {}
        for period in periods:
            piece_values = np.minimum(duals.per_piece[:, period], highest_values)
            batches_left = np.minimum(batches, self.pieces_still_to_make[:, period])
            lengths, reduced_costs = self._lengths_and_reduced_costs(
                sample, piece_values, batches_left, web_costs[sample.mounts, period]
            )
            charges = self.pool_charges[pool_indices] + roll_change_cost[sample.mounts, period]
            for index, surcharge in _best_patterns_with_surcharges(lengths, reduced_costs, charges):
                slot = (period, *sample[index])
                if slot not in barred:
                    surcharge_by_candidate[slot] = surcharge
        return surcharge_by_candidate

    def _draw_patterns(self, is_item_wanted: Bools) -> Ints:
        """Draw the pool's indices of some patterns that hold a wanted item. Those that hold several are likelier."""
        wanted_counts = self.is_item_in_pattern[is_item_wanted].sum(axis=0)
        indices = wanted_counts.nonzero()[0]
        if len(indices) <= tuning.SAMPLED_PATTERNS:
            return indices
        # The lowest draws win, so dividing by the square strongly favours patterns with several wanted items.
        draws = self.rng.random(len(indices)) / wanted_counts[indices] ** 2
        return indices[_indices_of_lowest(draws, tuning.SAMPLED_PATTERNS)]

    def _draw_batches(self, wanted_pieces: Floats) -> Floats:
        """Draw a batch for each item: about its wanted pieces, or what it needs in a few periods if that is more."""
        usual_batches = tuning.PERIODS_IN_A_BATCH * self.total_pieces_to_make / self.model.period_count
        return np.maximum(wanted_pieces, usual_batches) * self.rng.lognormal(0, tuning.BATCH_NOISE, len(wanted_pieces))

    def _highest_piece_values(self, duals: Duals, wanted_pieces: Floats, batches: Floats) -> Floats:
        """Return a cap on each item's dual value: about what a piece would cost in some other run.

        Without a cap, a wanted item's dual value is the cost of going short. That is so high that it would hide trim.
        """
        # Scarce machine time and scarce paper each have a dual value for a unit of web length.
        scarcity_cost = self.web_per_piece * (duals.machine_time.max() + duals.paper_supply.max())
        # A wanted item needs a new run, whose charges its batch shares. Any other item has its runs already.
        charges_per_piece = tuning.BATCH_CHARGE_FACTOR * self.mean_charge / np.maximum(batches, 1)
        return self.piece_paper_cost + scarcity_cost + np.where(wanted_pieces > 0, charges_per_piece, 0)

    def _lengths_and_reduced_costs(
        self, patterns: Catalogue, piece_values: Floats, batches: Floats, web_costs: Floats
    ) -> tuple[Floats, Floats]:
        """Return the lengths and the reduced costs of some trial runs of each pattern.

        Each place in a pattern gives one trial run, which stops when that place's batch is complete.

        Both results are trials by patterns. `piece_values` and `batches` are by item. `web_costs` is by pattern.
        """
        cut_lengths = self.model.cut_lengths
        earnings_per_length = (piece_values / cut_lengths).take(patterns.items) * patterns.lanes
        lane_counts = np.maximum(patterns.lanes, 1)  # An empty place must not divide by 0.
        batch_lengths = (batches * cut_lengths).take(patterns.items) / lane_counts  # Places by patterns.
        trial_lengths = batch_lengths  # Trials by patterns, as there is one trial for each place.
        # A place earns until the run stops or its own batch is complete.
        earning_lengths = np.minimum(trial_lengths[:, None, :], batch_lengths)  # Trials by places by patterns.
        earnings = np.einsum("ep,tep->tp", earnings_per_length, earning_lengths)  # This sums over the places.
        shortest_runs = self.model.mounts.min_run_length[patterns.mounts] + LEAST_LENGTH  # They must not be 0.
        # A run that is lengthened to the shortest allowed costs more, but earns no more.
        lengths = np.maximum(trial_lengths, shortest_runs)
        return lengths, web_costs * lengths - earnings


def _best_patterns_with_surcharges(
    lengths: Floats, reduced_costs: Floats, charges: Floats
) -> Iterator[tuple[int, float]]:
    """Yield the index of each of the few cheapest patterns, and its charges divided by its best length.

    `lengths` and `reduced_costs` have a row for each length that was tried, and a column for each pattern.
    """
    scores = reduced_costs.min(axis=0) + charges
    for index in _indices_of_lowest(scores, tuning.CANDIDATES_PER_PERIOD):
        if scores[index] < np.inf:  # It is infinite if the pattern's machine has no time for a run.
            best_row = reduced_costs[:, index].argmin()
            yield index, charges[index] / lengths[best_row, index]


def _highest_piece_paper_costs(model: Model) -> Floats:
    """Return, by item, what a piece's paper costs in its dearest period, marked up for the usual trim."""
    # Items by periods. At these dual values, a piece is worth just the paper in it.
    bare_paper_costs = trim_free_duals(model).per_piece
    return tuning.TRIM_ALLOWANCE_FACTOR * bare_paper_costs.max(axis=1)


def _is_item_in_pattern(item_count: int, pool: Catalogue) -> Bools:
    """Return whether each item has lanes in each of the pool's patterns, as items by patterns."""
    is_in_pattern = np.zeros((item_count, len(pool)), dtype=bool)
    filled_places, pattern_indices = pool.lanes.nonzero()
    is_in_pattern[pool.items[filled_places, pattern_indices], pattern_indices] = True
    return is_in_pattern


def _indices_of_lowest(scores: Floats, count: int) -> Ints:
    """Return the indices of the `count` lowest scores, in no particular order."""
    last_index = len(scores) - 1
    return scores.argpartition(min(count, last_index))[:count]
