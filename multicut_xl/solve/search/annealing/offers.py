"""The runs worth offering to the relaxation in place of some that were dropped."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.bound import Prices, area_prices
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning


def pool_of(model: Model, grade: Grade, relaxed: Relaxed, among: Catalogue | None) -> Catalogue:
    """Return the grade's patterns that lose least, by price or by width, and those that make each item alone."""
    patterns = model.patterns.only(grade)
    size = max(tuning.LEAST_POOL, tuning.POOL_PER_ITEM * len(grade.items))
    widths = patterns.widths.astype(float)
    found = among.take(np.flatnonzero(np.isin(among.mount, grade.mounts))) if among else patterns.good(widths, size)
    # Where paper or hours are short, prices say more about that than about trim, so the bare trim counts too.
    losses = tuning.TRIM_WEIGHT * (1 - found.worth(widths) / patterns.rooms[found.mount])
    web_cost = relaxed.prices.of_web(model) + 1e-9
    for period in model.open_periods[:: 1 + len(model.open_periods) // tuning.PRICED_PERIODS]:
        worth = found.worth(relaxed.prices.pieces[:, period] / model.lengths)
        losses = np.minimum(losses, 1 - worth / web_cost[found.mount, period])
    alone = [] if among else patterns.alone(grade)
    used = [(mount, pattern) for _, mount, pattern in relaxed.lengths if mount in grade.mounts]
    return Catalogue.join([found.least(losses, size), patterns.catalogue(dict.fromkeys(used + alone))])


class Offers:
    """Chooses offers from a `pool` of patterns. `remaining` is what is to be made of each item from each period on."""

    def __init__(self, model: Model, pool: Catalogue, remaining: Floats, rng: np.random.Generator) -> None:
        self.model = model
        self.pool = pool
        self.remaining = remaining
        self.rng = rng
        self.charges = model.charges.of_each(pool)
        self.mean_charge = self.charges.mean() if len(pool) else 0.0
        self.piece_paper = tuning.OFFERED_TRIM * area_prices(model).pieces.max(axis=1)
        self.piece_web = model.lengths * model.problem.width / model.problem.paper.widths.min()
        self.holds = np.zeros((len(remaining), len(pool)), dtype=bool)  # Items by patterns.
        places, patterns = pool.lanes.nonzero()
        self.holds[pool.items[places, patterns], patterns] = True

    def best(
        self, prices: Prices, freed: Floats, periods: Iterable[int], change_cost: Floats, barred: Collection[Slot]
    ) -> dict[Slot, float]:
        """Return the runs of `freed` items that earn most if the prices hold for one lot of each item.

        Each comes with its charges for a unit of its likely length. `change_cost` is by mount and period.
        """
        model = self.model
        chosen = self._sample(freed > 0)
        if not len(chosen):
            return {}
        pool = self.pool.take(chosen)
        usual_lots = tuning.PERIODS_IN_A_LOT * self.remaining[:, 0] / model.periods
        lots = np.maximum(freed, usual_lots) * self.rng.lognormal(0, tuning.LOT_NOISE, len(freed))
        # A freed item's price is that of going short, which would drown the trim. Another run could make it for this.
        highest = self.piece_paper + self.piece_web * (prices.load.max() + prices.paper.max())
        highest += tuning.LOT_CHARGE_SHARE * self.mean_charge * (freed > 0) / np.maximum(lots, 1)
        web_cost = prices.of_web(model)
        min_run = model.mounts.min_run[pool.mount] + 1e-3
        per_lane = 1 / np.maximum(pool.lanes, 1)
        offers = {}
        for period in periods:
            # A pattern is tried at each length at which one of its lots ends. These arrays are places by patterns.
            worth = (np.minimum(prices.pieces[:, period], highest) / model.lengths).take(pool.items) * pool.lanes
            ends = (np.minimum(lots, self.remaining[:, period]) * model.lengths).take(pool.items) * per_lane
            lengths = np.maximum(ends, min_run)
            earnings = np.einsum("cp,ecp->ep", worth, np.minimum(ends[:, None], ends))
            losses = web_cost[pool.mount, period] * lengths - earnings
            charges = self.charges[chosen] + change_cost[pool.mount, period]
            loss = losses.min(axis=0) + charges
            for n in loss.argpartition(min(tuning.OFFERS, len(loss) - 1))[: tuning.OFFERS].tolist():
                slot = (period, *pool[n])
                if loss[n] < np.inf and slot not in barred:
                    offers[slot] = charges[n] / lengths[losses[:, n].argmin(), n]
        return offers

    def _sample(self, is_freed: Bools) -> Ints:
        """Return some patterns that hold a freed item. Those that hold several are likelier."""
        held = self.holds[is_freed].sum(axis=0)
        chosen = held.nonzero()[0]
        if len(chosen) <= tuning.WEIGHED_PATTERNS:
            return chosen
        draws = self.rng.random(len(chosen)) / held[chosen] ** 2
        return chosen[draws.argpartition(tuning.WEIGHED_PATTERNS)[: tuning.WEIGHED_PATTERNS]]
