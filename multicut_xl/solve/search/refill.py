"""Filling the gap that dropped runs leave: the relaxation chooses among offers, each charged for by its length."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.search.choice import NONE, Choice, Judge
from multicut_xl.solve.search.offers import Offers

HOPE = 0.3  # Of the charges of the offers taken: by so much may a guess be too dear, and still be thinned out.
THINNINGS = 2


class Refill:
    """The `sure` runs stay. The `loose` runs of the `near` choice are the first offers.

    `mounting` is what an offer pays for a roll change, by roll and period.
    """

    def __init__(self, judge: Judge, offers: Offers, near: Choice, sure: list[Slot], loose: list[Slot]) -> None:
        self.judge, self.offers, self.sure, self.charges = judge, offers, sure, judge.model.charges
        self.mounting = np.outer(judge.model.mounts.roll_change_cost, np.ones(judge.model.periods))
        for period, mount, _ in (*sure, *self.charges.fixed) if self.charges.heeds_rolls else ():
            self.mounting[mount, period] = 0
        self.offered = self._spread(loose, near)
        self.guess = judge(sure, near, self.offered)

    def offer(self, freed: Floats, periods: set[int], barred: Iterable[Slot] = ()) -> None:
        """More runs for the `freed` pieces, at the prices of the last guess."""
        self.offered |= self._spread([slot for slot in self.offered if slot in self.guess.lengths], self.guess)
        prices, barred = self.judge.relaxation.prices(), {*barred, *self.sure, *self.offered}
        self.offered |= self.offers(prices, freed, sorted(periods), self.mounting, barred)
        self.guess = self.judge(self.sure, self.guess, self.offered)

    def settled(self, worth: float) -> Choice:
        """What the guess really costs, if it may be less than `worth`, without short runs that do not pay."""
        judge, guess, shortest = self.judge, self.guess, self.judge.model.mounts.min_run + 1e-6
        taken = [slot for slot in guess.lengths if slot in self.offered]
        if guess.cost > worth + HOPE * sum(map(self.charges.of_one, taken)):
            return NONE
        best = judge(guess.lengths, guess) if taken else guess
        for _ in range(THINNINGS):
            weak = [slot for slot, length in best.lengths.items() if slot in self.offered or length < shortest[slot[1]]]
            if best.cost < worth or not weak:
                break
            thinner = judge(best.without([min(weak, key=guess.lengths.__getitem__)]), best)
            if thinner.cost >= best.cost:
                break
            best = thinner
        return best

    def _spread(self, slots: list[Slot], choice: Choice) -> dict[Slot, float]:
        charges = ((slot, self.charges.of_one(slot) + self.mounting[slot[1], slot[0]]) for slot in slots)
        return {slot: min(charge / choice.lengths[slot], 1e9) for slot, charge in charges}
