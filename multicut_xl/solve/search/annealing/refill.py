"""A refill closes the gap that a dropped run leaves: the relaxation chooses among optional runs, called offers.

A linear program cannot charge for a run as such. So each offer pays its charges by the unit of web length, spread over
its likely length, and the cost is only a guess until the chosen runs are evaluated for what they are.
"""

from __future__ import annotations

from collections.abc import Iterable

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import NO_FIT, Evaluator, RunSet
from multicut_xl.solve.search.annealing.offers import Offers


class Refill:
    """The `sure` runs stay. The `loose` runs of the `near` set are the first offers.

    `offered` gives each offer's charges for a unit of web length, and `guess` is the relaxation's latest choice.
    """

    def __init__(self, evaluator: Evaluator, offers: Offers, near: RunSet, sure: list[Slot], loose: list[Slot]) -> None:
        """Make the first guess, in which the `loose` runs are the only offers."""
        self.evaluator = evaluator
        self.offers = offers
        self.sure = sure
        self.model = evaluator.model
        # This is mounts by periods. An offer pays for a roll change unless another run has its mount in its period.
        self.roll_change_cost = self.model.mounts.roll_change_cost[:, None].repeat(self.model.period_count, axis=1)
        for period, mount, _ in (*sure, *self.model.charges.fixed_slots):
            self.roll_change_cost[mount, period] = 0
        self.offered = self._spread_charges(loose, near)
        self.guess = evaluator.guess(sure, near, self.offered, after_a_drop=True)

    def offer(self, freed: Floats, periods: set[int], barred: Iterable[Slot] = ()) -> None:
        """Offer more runs in these periods for the `freed` pieces, at the prices of the last guess, and guess again."""
        self.offered |= self._spread_charges(self._taken_offers(), self.guess)
        prices = self.evaluator.relaxation.duals()
        barred = {*barred, *self.sure, *self.offered}
        self.offered |= self.offers.best(prices, freed, sorted(periods), self.roll_change_cost, barred)
        self.evaluator.work += tuning.OFFER_STEPS
        self.guess = self.evaluator.guess(self.sure, self.guess, self.offered, after_a_drop=False)

    def settled(self, threshold: float) -> RunSet:
        """Return the guess's runs at their true cost, or `NO_FIT` if they have no hope of costing below `threshold`."""
        guess = self.guess
        taken = self._taken_offers()
        # Thinning may yet save a part of the taken offers' charges.
        hope = tuning.HOPE * sum(self.model.charges.cost_of_one_run(slot) for slot in taken)
        if guess is NO_FIT or guess.cost > threshold + hope:
            return NO_FIT
        is_exact = not taken and not self.evaluator.counts_cuts
        run_set = guess if is_exact else self.evaluator.evaluate(guess.lengths, guess)
        return self._thinned(run_set, threshold)

    def _thinned(self, run_set: RunSet, threshold: float) -> RunSet:
        """Drop a few doubtful runs, the shortest first, while the set is too dear and that makes it cheaper.

        A run is doubtful if it was an offer, or is only `min_run` long. The relaxation tends to take too many offers,
        since a short one pays only a part of its charges.
        """
        for _ in range(tuning.THINNINGS):
            doubtful = [
                slot for slot in run_set.lengths if slot in self.offered or self.evaluator.is_shortest(slot, run_set)
            ]
            if run_set.cost < threshold or not doubtful:
                break
            shortest = min(doubtful, key=lambda slot: self.guess.lengths[slot])
            thinner = self.evaluator.evaluate(run_set.without([shortest]), run_set)
            if thinner.cost >= run_set.cost:
                break
            run_set = thinner
        return run_set

    def _taken_offers(self) -> list[Slot]:
        """Return the offers that the last guess runs."""
        return [slot for slot in self.guess.lengths if slot in self.offered]

    def _spread_charges(self, slots: list[Slot], run_set: RunSet) -> dict[Slot, float]:
        """Return each run's charges for a unit of the length that it has in this set."""
        spread = {}
        for slot in slots:
            period, mount, _ = slot
            charge = self.model.charges.cost_of_one_run(slot) + self.roll_change_cost[mount, period]
            spread[slot] = min(charge / run_set.lengths[slot], tuning.PROHIBITIVE)
        return spread
