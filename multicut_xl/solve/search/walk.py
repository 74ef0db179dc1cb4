"""Better sets of runs for a few grades, by small changes: drop some runs, and add what the prices then ask for."""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.search.choice import NONE, Choice, Judge
from multicut_xl.solve.search.offers import Offers
from multicut_xl.solve.search.refill import Refill

LOOSE = 4  # Most runs that are put in question with those that are dropped.


class Walk:
    """Each move gives a choice near the present `choice`; it may stop at the first that costs less than `worth`."""

    def __init__(self, judge: Judge, offers: Offers, choice: Choice) -> None:
        self.judge, self.offers, self.choice, self.worth = judge, offers, choice, choice.cost
        self.model = model = judge.model
        self.random = random.Random(int(offers.noise.integers(2**32)))
        charges, items, several = model.charges, set(judge.relaxation.items.tolist()), len(model.open_periods) > 1
        self.known = [
            (period, mount, pattern)
            for period, mount, pattern in sorted(charges.known - set(charges.fixed) if charges.new else ())
            if period in model.open_periods and pattern[0][0] in items and model.patterns.allows(mount, pattern)
        ]
        self.moves: dict[Callable[[], Choice], float] = {  # And how often each is tried.
            self._rebuild: 10,
            self._add: 0.5,
            self._shift: 2 * several,
            self._swap: 2 * several,
            self._unmount: 2 * charges.heeds_rolls,
            self._remount: 2 * (charges.heeds_rolls and several),
            self._narrow: 0.3 * bool(model.problem.settings.split_cost),
            self._transfer: 2 * (len(model.problem.machines) > 1),
            self._restore: 2 * bool(self.known),
        }

    def prune(self) -> None:
        """Drop each run that does not pay, the shortest first."""
        for slot in sorted(self.choice.lengths, key=self.choice.lengths.__getitem__):
            length = self.choice.lengths.get(slot)
            if length and (self.model.charges.any or length < self.model.mounts.min_run[slot[1]] + 1e-6):
                tried = self.judge(self.choice.without([slot]), self.choice)
                self.choice = tried if tried.cost < self.choice.cost else self.choice

    def wander(self, solves: int, heat: float) -> None:
        """For so many solves. A change that costs about `heat` more is still taken."""
        end, moves, weights = self.judge.solves + solves, list(self.moves), list(self.moves.values())
        for _ in range(solves):
            if self.judge.solves >= end:
                break
            move = self.random.choices(moves, weights)[0] if self.choice.lengths else self._add
            self.worth = self.choice.cost + heat * self.random.expovariate(1)
            if (tried := move()).cost < self.worth:
                self.choice = tried

    def _rebuild(self) -> Choice:
        """Drop a run, and put some that share items with it, or with those, in question."""
        return self._replace([first := self._any()], self._around([first]))

    def _add(self) -> Choice:
        """Make more of an item that is dear."""
        model, items = self.model, self.judge.relaxation.items
        refill = Refill(self.judge, self.offers, self.choice, list(self.choice.lengths), [])
        prices = self.judge.relaxation.prices().pieces / (model.lengths * model.problem.width)[:, None]
        prices = prices[items[:, None], model.open_periods]
        n, stage = np.unravel_index((prices * self.offers.noise.lognormal(0, 0.5, prices.shape)).argmax(), prices.shape)
        freed = np.zeros(len(model.lengths))
        freed[items[n]] = max(1, self.offers.remaining[items[n], 0] * self.random.random())
        refill.offer(freed, {model.open_periods[stage], self._near(model.open_periods[stage])})
        return refill.settled(self.worth)

    def _shift(self) -> Choice:
        """Move a run to another period."""
        slot = self._any()
        return self.judge([*self.choice.without([slot]), (self._near(slot[0], True), *slot[1:])], self.choice)

    def _swap(self) -> Choice:
        """Let two runs of a roll change periods."""
        one = self._any()
        if not (others := [slot for slot in self.choice.lengths if slot[1] == one[1] and slot[0] != one[0]]):
            return NONE
        other = self.random.choice(others)
        swapped = (other[0], *one[1:]), (one[0], *other[1:])
        return self.judge([*self.choice.without([one, other]), *swapped], self.choice)

    def _remount(self) -> Choice:
        """Move all that a roll runs in one period to another."""
        mount = self._any()[:2]
        to = self._near(mount[0], True)
        return self.judge(((to, *slot[1:]) if slot[:2] == mount else slot for slot in self.choice.lengths), self.choice)

    def _transfer(self) -> Choice:
        """Move a run, or all that its roll runs in its period, to another machine."""
        model, first = self.model, self._any()
        machine = self.random.randrange(len(model.problem.machines))
        mount = model.mounts.number(machine, int(model.mounts.roll[first[1]]))
        moved = (
            [slot for slot in self.choice.lengths if slot[:2] == first[:2]] if self.random.random() < 0.5 else [first]
        )
        if mount == first[1] or not all(model.patterns.allows(mount, slot[2]) for slot in moved):
            return NONE
        period = self._near(first[0])
        return self.judge([*self.choice.without(moved), *((period, mount, slot[2]) for slot in moved)], self.choice)

    def _unmount(self) -> Choice:
        """Do without a mount in one period; most often one that has few runs."""
        mounts = [slot[:2] for slot in self.choice.lengths]
        mount = min(self.random.choices(list(dict.fromkeys(mounts)), k=2), key=mounts.count)
        dropped = [slot for slot in self.choice.lengths if slot[:2] == mount]
        return self._replace(dropped, self._around(dropped), unmount=True)

    def _narrow(self) -> Choice:
        """Take an item out of a run."""
        period, mount, pattern = slot = self._any()
        gone = self.random.choice(pattern)
        rest = tuple(lane for lane in pattern if lane != gone)
        if rest and not self.model.patterns.within_trim(mount, rest):
            return NONE
        return self.judge(self.choice.without([slot]) + [(period, mount, rest)] * bool(rest), self.choice)

    def _restore(self) -> Choice:
        """Bring back a run of the previous plan, in place of new ones."""
        if (slot := self.random.choice(self.known)) in self.choice.lengths:
            return NONE
        loose = [other for other in self._around([slot]) if other not in self.model.charges.known]
        return self._replace(loose[:1], loose[1:], slot)

    def _replace(self, dropped: list[Slot], loose: list[Slot], *added: Slot, unmount: bool = False) -> Choice:
        model, choose = self.model, self.random.choice
        refill = Refill(self.judge, self.offers, self.choice, [*self.choice.without(dropped + loose), *added], loose)
        freed, periods = np.zeros(len(model.lengths)), [slot[0] for slot in dropped + loose]
        for slot in dropped + loose:
            for item, lanes in slot[2]:
                freed[item] += lanes * self.choice.lengths[slot] / model.lengths[item]
        if unmount:
            period, mount, pattern = dropped[0]
            if self.random.random() < 0.5:  # Another roll may take its place.
                refill.mounting[choose(model.patterns.grade_of[pattern[0][0]].mounts), self._near(period)] = 0
            refill.mounting[mount, period] = np.inf
        for _ in range(2 + len(dropped) // 2 if dropped else 0):
            if self.worth <= refill.guess.cost < np.inf:
                refill.offer(freed, {choose(periods), self._near(choose(periods))}, dropped)
        return refill.settled(self.worth)

    def _any(self) -> Slot:
        return self.random.choice(list(self.choice.lengths))

    def _around(self, slots: list[Slot]) -> list[Slot]:
        """A few other runs, each of which shares an item with one of these, or with one before it."""
        found = list(slots)
        for _ in range(self.random.randrange(LOOSE + 1)):
            items = dict(self.random.choice(found)[2])
            related = [slot for slot in self.choice.lengths for item, _ in slot[2] if item in items]
            if related := [slot for slot in related if slot not in found]:
                found.append(self.random.choice(related))
        return found[len(slots) :]

    def _near(self, period: int, other: bool = False) -> int:
        """An open period, most often this one or the next to it."""
        opened = self.model.open_periods
        weights = [(t != period or not other) / (1 + abs(t - period)) ** 2 + 1e-9 for t in opened]
        return self.random.choices(opened, weights)[0]
