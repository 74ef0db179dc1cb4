"""Filling the gap that dropped runs leave: the relaxation chooses among offers, each charged for by its length."""

from __future__ import annotations

from collections.abc import Iterable

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import NO_FIT, Evaluator, RunSet
from multicut_xl.solve.search.annealing.offers import Offers


class Refill:
    """The `sure` runs stay. The `loose` runs of the `near` set are the first offers.

    `change_cost` is what an offer pays for a roll change, by mount and period.
    """

    def __init__(self, evaluator: Evaluator, offers: Offers, near: RunSet, sure: list[Slot], loose: list[Slot]) -> None:
        self.evaluator = evaluator
        self.offers = offers
        self.sure = sure
        self.model = evaluator.model
        self.change_cost = self.model.mounts.roll_change_cost[:, None].repeat(self.model.periods, axis=1)
        for period, mount, _ in (*sure, *self.model.charges.fixed):
            self.change_cost[mount, period] = 0
        self.offered = self._charges_by_length(loose, near)
        self.guess = evaluator.guess(sure, near, self.offered)

    def offer(self, freed: Floats, periods: set[int], barred: Iterable[Slot] = ()) -> None:
        """Offer more runs for the `freed` pieces, at the prices of the last guess, and guess again."""
        self.offered |= self._charges_by_length(self._taken(), self.guess)
        prices = self.evaluator.relaxation.prices()
        barred = {*barred, *self.sure, *self.offered}
        self.offered |= self.offers.best(prices, freed, sorted(periods), self.change_cost, barred)
        self.evaluator.work += tuning.OFFER_STEPS
        self.guess = self.evaluator.guess(self.sure, self.guess, self.offered)

    def settled(self, threshold: float) -> RunSet:
        """Return what the guess really costs, without short runs that do not pay, if it may be below `threshold`."""
        guess = self.guess
        taken = self._taken()
        hope = tuning.HOPE * sum(self.model.charges.of_one(slot) for slot in taken)
        if guess is NO_FIT or guess.cost > threshold + hope:
            return NO_FIT
        best = guess
        if taken or self.evaluator.counts_cuts:
            best = self.evaluator.evaluate(guess.lengths, guess)
        for _ in range(tuning.THINNINGS):
            weak = [slot for slot, length in best.lengths.items() if self._is_weak(slot, length)]
            if best.cost < threshold or not weak:
                break
            shortest = min(weak, key=lambda slot: guess.lengths[slot])
            thinner = self.evaluator.evaluate(best.without([shortest]), best)
            if thinner.cost >= best.cost:
                break
            best = thinner
        return best

    def _taken(self) -> list[Slot]:
        return [slot for slot in self.guess.lengths if slot in self.offered]

    def _is_weak(self, slot: Slot, length: float) -> bool:
        """Return whether a run was only offered, or is no longer than it must be."""
        _, mount, _ = slot
        return slot in self.offered or length < self.model.mounts.min_run[mount] + LENGTH_NOISE

    def _charges_by_length(self, slots: list[Slot], run_set: RunSet) -> dict[Slot, float]:
        """Return each run's charges, spread over its length in this set."""
        spread = {}
        for slot in slots:
            period, mount, _ = slot
            charge = self.model.charges.of_one(slot) + self.change_cost[mount, period]
            spread[slot] = min(charge / run_set.lengths[slot], tuning.PROHIBITIVE)
        return spread
