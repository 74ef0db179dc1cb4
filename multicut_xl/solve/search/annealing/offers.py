"""Offers are the runs that are worth putting before the relaxation, in place of some that were dropped.

They come from a pool of good patterns. A lot is the quantity of an item that one run is expected to make. A place in a
pattern holds one item, so a pattern of three items fills three places.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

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


def pool_of(model: Model, grade: Grade, relaxed: RelaxedSolution, among: Catalogue | None) -> Catalogue:
    """Return the grade's patterns that lose least, those of the relaxation, and those that make each item alone.

    Where the setting `method` allows only some patterns, they are given as `among`, and no one-item pattern is added.
    """
    patterns = model.pattern_space.for_grade(grade)
    size = max(tuning.LEAST_POOL, tuning.POOL_PER_ITEM * len(grade.items))
    widths = patterns.lane_ticks.astype(float)
    if among:
        candidates = among.where(np.isin(among.mounts, grade.mounts))
        one_item_patterns = []
    else:
        candidates = patterns.near_best_patterns(widths, size)
        one_item_patterns = patterns.single_item_patterns(grade)

    # A pattern loses a share of its web's cost at the relaxation's prices, in whichever period suits it best. Where
    # paper or hours are short, prices say more about that than about trim, so a small bare trim earns a place too.
    trim_shares = 1 - candidates.pattern_values(widths) / patterns.usable_ticks[candidates.mounts]
    losses = tuning.TRIM_WEIGHT * trim_shares
    web_cost = relaxed.duals.full_cost_per_web(model) + LEAST_WEB_COST
    period_step = 1 + len(model.runnable_periods) // tuning.PRICED_PERIODS
    for period in model.runnable_periods[::period_step]:
        worth = candidates.pattern_values(relaxed.duals.per_piece[:, period] / model.cut_lengths)
        losses = np.minimum(losses, 1 - worth / web_cost[candidates.mounts, period])

    used = [(mount, pattern) for _, mount, pattern in relaxed.run_lengths if mount in grade.mounts]
    always_in = patterns.catalogue_of(dict.fromkeys(used + one_item_patterns))
    return Catalogue.join([candidates.with_lowest_scores(losses, size), always_in])


class Offers:
    """This chooses offers from a `pool` of patterns.

    `remaining` is items by periods: the pieces that are to be made in that period and the later ones.
    """

    def __init__(self, model: Model, pool: Catalogue, remaining: Floats, rng: np.random.Generator) -> None:
        """Work out the figures that stay the same from one offer to the next."""
        self.model = model
        self.pool = pool
        self.remaining = remaining
        self.rng = rng
        # By pattern: what one run of it is charged, apart from its paper and any roll change.
        self.charges = model.charges.cost_of_each_new_run(pool)
        self.mean_charge = self.charges.mean() if len(pool) else 0.0
        # The next two are by item, for `_highest_prices`. A piece's bare paper is the cost of its own area, here in the
        # dearest period. The factor on that bare paper is a little above 1, and allows for trim.
        self.paper_of_piece = tuning.OFFERED_PAPER_FACTOR * trim_free_duals(model).per_piece.max(axis=1)
        # The web length that has a piece's area, on the narrowest roll, where that length is greatest.
        self.web_of_piece = model.cut_lengths * model.problem.item_widths / model.problem.paper.roll_widths.min()
        # Items by patterns: whether the pattern has a lane of the item.
        self.holds = np.zeros((len(remaining), len(pool)), dtype=bool)
        places, patterns = pool.lanes.nonzero()
        self.holds[pool.items[places, patterns], patterns] = True

    def best(
        self,
        prices: Duals,
        freed: Floats,
        periods: Iterable[int],
        roll_change_cost: Floats,
        barred: Collection[Slot],
    ) -> dict[Slot, float]:
        """Return the runs in these periods that earn most, each with its charges for a unit of its likely length.

        A run earns the `prices` for at most one lot of each item. `freed` is the pieces to replace, by item, and each
        run holds one of those items. No run is in a `barred` slot. `roll_change_cost` is mounts by periods.
        """
        numbers = self._sample(freed > 0)
        if not len(numbers):
            return {}
        patterns = self.pool.take(numbers)
        lots = self._drawn_lots(freed)
        highest_prices = self._highest_prices(prices, freed, lots)
        web_cost = prices.full_cost_per_web(self.model)
        offers = {}
        for period in periods:
            piece_prices = np.minimum(prices.per_piece[:, period], highest_prices)
            lots_left = np.minimum(lots, self.remaining[:, period])
            lengths, losses = self._losses(patterns, piece_prices, lots_left, web_cost[patterns.mounts, period])
            charges = self.charges[numbers] + roll_change_cost[patterns.mounts, period]
            least_losses = losses.min(axis=0) + charges
            for number in _lowest(least_losses, tuning.OFFERS):
                slot = (period, *patterns[number])
                if least_losses[number] < np.inf and slot not in barred:
                    # `losses` and `lengths` are places by patterns: a run may end where any place's lot does.
                    best_place = losses[:, number].argmin()
                    offers[slot] = charges[number] / lengths[best_place, number]
        return offers

    def _sample(self, is_freed: Bools) -> Ints:
        """Draw the numbers of some patterns that hold a freed item. Those that hold several are likelier."""
        freed_counts = self.holds[is_freed].sum(axis=0)
        numbers = freed_counts.nonzero()[0]
        if len(numbers) <= tuning.WEIGHED_PATTERNS:
            return numbers
        draws = self.rng.random(len(numbers)) / freed_counts[numbers] ** 2
        return numbers[_lowest(draws, tuning.WEIGHED_PATTERNS)]

    def _drawn_lots(self, freed: Floats) -> Floats:
        """Draw a lot for each item: about what was freed of it, or what it needs in a few periods if that is more."""
        # What remains from the first period on is the whole week's.
        pieces_in_the_week = self.remaining[:, 0]
        usual_lots = tuning.PERIODS_IN_A_LOT * pieces_in_the_week / self.model.period_count
        return np.maximum(freed, usual_lots) * self.rng.lognormal(0, tuning.LOT_NOISE, len(freed))

    def _highest_prices(self, prices: Duals, freed: Floats, lots: Floats) -> Floats:
        """Return about what some other run could make a piece of each item for: its paper, rents and charges.

        The relaxation prices a freed item at the cost of going short, beside which no trim would seem to matter.
        """
        highest_rent = prices.machine_time.max() + prices.paper_supply.max()
        # One run's charges, shared among the pieces of a lot.
        charges_of_piece = tuning.LOT_CHARGE_SHARE * self.mean_charge / np.maximum(lots, 1)
        return self.paper_of_piece + self.web_of_piece * highest_rent + np.where(freed > 0, charges_of_piece, 0)

    def _losses(self, patterns: Catalogue, prices: Floats, lots: Floats, web_cost: Floats) -> tuple[Floats, Floats]:
        """Try each pattern at each length at which one of its lots ends. Return those lengths, and what each loses.

        Both results are places by patterns. The loss is the web's cost less the worth of the pieces, of which only one
        lot counts for each item. `prices` and `lots` are by item, and `web_cost` is by pattern.
        """
        cut_lengths = self.model.cut_lengths
        worth_by_length = (prices / cut_lengths).take(patterns.items) * patterns.lanes
        lot_ends = (lots * cut_lengths).take(patterns.items) / np.maximum(patterns.lanes, 1)
        lengths = np.maximum(lot_ends, self.model.mounts.min_run_length[patterns.mounts] + LEAST_LENGTH)
        # The axes are the place at whose end the run stops (e), the place that earns (c), and the pattern (p).
        earning_lengths = np.minimum(lot_ends[:, None], lot_ends)
        earnings = np.einsum("cp,ecp->ep", worth_by_length, earning_lengths)
        return lengths, web_cost * lengths - earnings


def _lowest(scores: Floats, count: int) -> Ints:
    """Return the positions of so many of the lowest scores, in no particular order."""
    last_position = len(scores) - 1
    return scores.argpartition(min(count, last_position))[:count]
