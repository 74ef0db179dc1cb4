"""The runs worth trying in place of some that were dropped."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.bound import Prices, area_prices
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.relaxation import Relaxed

POOL = 100  # Patterns for each item: many more than fill the width best, as their items must also end together.
OFFERS = 3  # For a period at a time. The relaxation takes too many of more.
SAMPLE = 500  # Patterns that are weighed for them.


def pool_of(model: Model, grade: Grade, relaxed: Relaxed, among: Catalogue | None) -> Catalogue:
    """The grade's patterns that lose least, by price or by width, and those that make each item alone."""
    machine, size = model.patterns.only(grade), max(1000, POOL * len(grade.items))
    widths, web = machine.widths.astype(float), relaxed.prices.of_web(model) + 1e-9
    found = among.take(np.flatnonzero(np.isin(among.mount, grade.mounts))) if among else machine.good(widths, size)
    # Where paper or hours are short, prices say more about that than about trim.
    losses = 2 * (1 - found.worth(widths) / machine.rooms[found.mount])
    for period in model.open_periods[:: 1 + len(model.open_periods) // 8]:
        worth = found.worth(relaxed.prices.pieces[:, period] / model.lengths)
        losses = np.minimum(losses, 1 - worth / web[found.mount, period])
    alone = [] if among else machine.alone(grade)
    used = [slot[1:] for slot in relaxed.lengths if slot[1] in grade.mounts]
    return Catalogue.join([found.least(losses, size), machine.catalogue(dict.fromkeys(used + alone))])


class Offers:
    """From a `pool` of patterns. `remaining` is what is still to be made of each item from each period on."""

    def __init__(self, model: Model, pool: Catalogue, remaining: Floats, seed: int) -> None:
        self.model, self.pool, self.remaining, self.noise = model, pool, remaining, np.random.default_rng(seed)
        self.items = np.where(pool.lanes > 0, pool.items, len(remaining))
        self.charges = model.charges.of_each(pool)
        self.charge = self.charges.mean() if len(pool) else 0.0
        self.paper = 1.1 * area_prices(model).pieces.max(axis=1)
        self.web = model.lengths * model.problem.width / model.problem.paper.widths.min()  # That a piece takes.

    def __call__(
        self, prices: Prices, freed: Floats, periods: Iterable[int], mounting: Floats, barred: Collection[Slot]
    ) -> dict[Slot, float]:
        """The runs of `freed` items that earn most at prices that hold for one lot each, with their charges by length.

        `mounting` is what each roll adds to a run's charges in each period.
        """
        model, noise, wanted = self.model, self.noise, freed > 0
        held = np.append(wanted, False).take(self.items).sum(axis=0)
        if not len(chosen := held.nonzero()[0]):
            return {}
        if len(chosen) > SAMPLE:
            chosen = chosen[(noise.random(len(chosen)) / held[chosen] ** 2).argpartition(SAMPLE)[:SAMPLE]]
        pool, each = self.pool.take(chosen), self.charges[chosen]
        lots = np.maximum(freed, 2 * self.remaining[:, 0] / model.periods) * noise.lognormal(0, 0.45, len(freed))
        # A freed item's price is that of going short, which would drown the trim. Another run could make it for this.
        most = self.paper + self.web * (prices.load.max() + prices.paper.max())
        most += 0.6 * self.charge * wanted / np.maximum(lots, 1)
        web, share, found = prices.of_web(model), 1 / np.maximum(pool.lanes, 1), {}
        for period in periods:
            worth = (np.minimum(prices.pieces[:, period], most) / model.lengths).take(pool.items) * pool.lanes
            ends = (np.minimum(lots, self.remaining[:, period]) * model.lengths).take(pool.items) * share
            lengths = np.maximum(ends, model.mounts.min_run.take(pool.mount) + 1e-3)
            losses = web[:, period].take(pool.mount) * lengths
            losses -= np.einsum("cp,ecp->ep", worth, np.minimum(ends[:, None], ends))
            charges = each + mounting[:, period].take(pool.mount)
            loss = losses.min(axis=0) + charges
            for n in loss.argpartition(min(OFFERS, len(loss) - 1))[:OFFERS].tolist():
                if loss[n] < np.inf and (slot := (period, *pool[n])) not in barred:
                    found[slot] = charges[n] / lengths[losses[:, n].argmin(), n]
        return found
