"""Simulated annealing on the runs of a grade or two, and the moves that it tries."""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import NO_FIT, Evaluator, Lengths, RunSet, cheapest, typical_charge
from multicut_xl.solve.search.annealing.offers import Offers
from multicut_xl.solve.search.annealing.refill import Refill
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder


class Annealer:
    """Each move returns a set of runs near the `current` one, which replaces it if it costs less than `threshold`."""

    def __init__(self, evaluator: Evaluator, offers: Offers, rebuilder: Rebuilder, start: RunSet) -> None:
        self.evaluator = evaluator
        self.offers = offers
        self.rebuilder = rebuilder
        self.model = evaluator.model
        self.current = start
        self.threshold = start.cost
        self.rng = offers.rng
        self.random = random.Random(int(self.rng.integers(2**32)))  # It is quicker than numpy for one number.
        self.previous_slots = self._previous_slots()

    def prune(self) -> None:
        """Drop each run that does not pay, the shortest first."""
        for slot in sorted(self.current.lengths, key=lambda slot: self.current.lengths[slot]):
            _, mount, _ = slot
            length = self.current.lengths.get(slot)
            if length and (self.model.charges.any or length < self.model.mounts.min_run[mount] + LENGTH_NOISE):
                tried = self.evaluator.evaluate(self.current.without([slot]), self.current)
                self.current = cheapest([self.current, tried])

    def restart(self) -> None:
        """Rebuild all the runs, which must be of one grade, and take the new ones even if they are dearer."""
        if self.rebuilder.share and 0 < len(self.current.lengths) <= tuning.MOST_RESTARTED:
            rebuilt = cheapest(self._rebuilt(self.current.lengths, np.inf) for _ in range(tuning.RESTART_TRIES))
            if rebuilt is not NO_FIT:
                self.current = rebuilt

    def anneal(self, steps: float, temperature: float) -> None:
        """Work for so many steps. A move that costs about `temperature` more is still taken."""
        evaluator = self.evaluator
        moves, weights = zip(*self._small_moves().items(), strict=True)
        end = evaluator.work + steps
        # The beam's steps come in large lumps, so its account starts anywhere within one.
        beam_due = tuning.BEAM_CREDIT * self.random.uniform(-1, 0) * (1 - self.rebuilder.share)
        while evaluator.work < end:
            if not self.current.lengths:
                move = self._add
            elif beam_due > 0:
                move = self._rebuild
            else:
                move = self.random.choices(moves, weights)[0]
            before = evaluator.work
            evaluator.work += tuning.MOVE_STEPS
            self.threshold = self.current.cost + temperature * self.random.expovariate(1)
            tried = move()
            if tried.cost < self.threshold:
                self.current = tried
            spent = evaluator.work - before
            beam_due += self.rebuilder.share * spent
            if move == self._rebuild:
                beam_due -= spent

    def _small_moves(self) -> dict[Callable[[], RunSet], float]:
        """Return the moves that suit this model, and how often to try each."""
        charges = self.model.charges
        moves: dict[Callable[[], RunSet], float] = {self._replace: tuning.REPLACE, self._add: tuning.ADD}
        if len(self.model.open_periods) > 1:
            moves[self._shift] = tuning.SHIFT
            moves[self._swap] = tuning.SWAP
        if charges.heeds_rolls:
            moves[self._unmount] = tuning.UNMOUNT
        if len(self.model.problem.machines) > 1:
            moves[self._transfer] = tuning.TRANSFER
        if self.previous_slots:
            moves[self._restore] = tuning.RESTORE
        return moves

    # The moves

    def _rebuild(self) -> RunSet:
        """Release some runs, and let the beam search build whole runs in their place."""
        released = self.rebuilder.released(self.current.lengths, self.rng)
        slack = self.threshold - self.current.cost + tuning.BEAM_SLACK * typical_charge(self.model)
        return self._rebuilt(released, slack)

    def _replace(self) -> RunSet:
        """Drop a run, put some related ones in question, and let the relaxation choose among offers."""
        dropped = [self._any_slot()]
        return self._refill(dropped, self._related(dropped))

    def _add(self) -> RunSet:
        """Offer runs for an item that is dear in some period."""
        model = self.model
        items = self.evaluator.relaxation.items
        refill = Refill(self.evaluator, self.offers, self.current, list(self.current.lengths), [])
        area_prices = self.evaluator.relaxation.prices().pieces / (model.lengths * model.problem.width)[:, None]
        dearness = area_prices[items][:, model.open_periods]
        dearness *= self.rng.lognormal(0, tuning.LOT_NOISE, dearness.shape)
        row, column = np.unravel_index(dearness.argmax(), dearness.shape)
        item = items[row]
        period = model.open_periods[column]
        wanted = np.zeros(len(model.lengths))
        wanted[item] = max(1, self.offers.remaining[item, 0] * self.random.random())
        refill.offer(wanted, {period, self._period_near(period)})
        return refill.settled(self.threshold)

    def _shift(self) -> RunSet:
        """Move a run to another period."""
        slot = self._any_slot()
        period, mount, _ = slot
        return self._moved(self._some_with(slot), self._period_near(period, must_differ=True), mount)

    def _swap(self) -> RunSet:
        """Let two runs of a mount change periods, which a full period allows where a shift would not fit."""
        one = self._any_slot()
        period, mount, pattern = one
        others = [slot for slot in self.current.lengths if slot[1] == mount and slot[0] != period]
        if not others:
            return NO_FIT
        other = self.random.choice(others)
        other_period, _, other_pattern = other
        swapped = [(other_period, mount, pattern), (period, mount, other_pattern)]
        return self.evaluator.evaluate([*self.current.without([one, other]), *swapped], self.current)

    def _transfer(self) -> RunSet:
        """Move a run to another machine."""
        model = self.model
        slot = self._any_slot()
        period, mount, _ = slot
        machine = self.random.randrange(len(model.problem.machines))
        new_mount = model.mounts.number(machine, int(model.mounts.roll[mount]))
        slots = self._some_with(slot)
        if new_mount == mount or not all(model.patterns.allows(new_mount, pattern) for _, _, pattern in slots):
            return NO_FIT
        return self._moved(slots, self._period_near(period), new_mount)

    def _unmount(self) -> RunSet:
        """Do without a mount in one period, most often one that has few runs."""
        sites = list(dict.fromkeys((period, mount) for period, mount, _ in self.current.lengths))
        dropped = min((self._slots_on(*site) for site in self.random.choices(sites, k=2)), key=len)
        period, mount, pattern = dropped[0]
        change_costs = {}
        if self.random.random() < tuning.NEW_MOUNT_CHANCE:
            first_item, _ = pattern[0]
            other_mount = self.random.choice(self.model.patterns.grade_of[first_item].mounts)
            change_costs[other_mount, self._period_near(period)] = 0.0
        change_costs[mount, period] = np.inf
        return self._refill(dropped, self._related(dropped), change_costs=change_costs)

    def _restore(self) -> RunSet:
        """Bring back a run of the previous plan, in place of new ones."""
        slot = self.random.choice(self.previous_slots)
        if slot in self.current.lengths:
            return NO_FIT
        new = [other for other in self._related([slot]) if other not in self.model.charges.known]
        return self._refill(dropped=new[:1], loose=new[1:], added=slot)

    # What the moves share

    def _rebuilt(self, released: Lengths, slack: float) -> RunSet:
        """Return the best that the beam search finds in place of these runs, for at most `slack` more."""
        current = self.current
        kept = current.without(released)
        prices = self.evaluator.prices_of(current)
        plans, steps = self.rebuilder.rebuild(released, kept, self.evaluator.others, prices, slack, self.rng)
        self.evaluator.work += steps
        joined = ({slot: kept.get(slot, 0) + plan.get(slot, 0) for slot in kept | plan} for plan in plans)
        return cheapest(self.evaluator.evaluate_whole(lengths, current) for lengths in joined)

    def _refill(
        self,
        dropped: list[Slot],
        loose: list[Slot],
        added: Slot | None = None,
        change_costs: dict[tuple[int, int], float] | None = None,
    ) -> RunSet:
        """Offer runs for what the `dropped` and the `loose` ones made. `change_costs` overrides some roll changes."""
        sure = list(self.current.without(dropped + loose))
        if added:
            sure.append(added)
        refill = Refill(self.evaluator, self.offers, self.current, sure, loose)
        for cell, cost in (change_costs or {}).items():
            refill.change_cost[cell] = cost
        if dropped:
            freed = self._made_by(dropped + loose)
            periods = [period for period, _, _ in dropped + loose]
            for _ in range(tuning.OFFER_ROUNDS + len(dropped) // 2):
                if self.threshold <= refill.guess.cost < np.inf:
                    near = self._period_near(self.random.choice(periods))
                    refill.offer(freed, {self.random.choice(periods), near}, dropped)
        return refill.settled(self.threshold)

    def _moved(self, slots: list[Slot], period: int, mount: int) -> RunSet:
        lengths = self.current.without(slots)
        for slot in slots:
            _, _, pattern = slot
            lengths[period, mount, pattern] = lengths.get((period, mount, pattern), 0) + self.current.lengths[slot]
        return self.evaluator.evaluate_whole(lengths, self.current)

    def _made_by(self, slots: list[Slot]) -> Floats:
        made = np.zeros(len(self.model.lengths))
        for slot in slots:
            _, _, pattern = slot
            for item, lanes in pattern:
                made[item] += lanes * self.current.lengths[slot] / self.model.lengths[item]
        return made

    def _any_slot(self) -> Slot:
        return self.random.choice(list(self.current.lengths))

    def _some_with(self, slot: Slot) -> list[Slot]:
        """Return this run alone or, now and then where roll changes count, all that its mount runs in its period."""
        period, mount, _ = slot
        if self.model.charges.heeds_rolls and self.random.random() < tuning.WHOLE_MOUNT_CHANCE:
            return self._slots_on(period, mount)
        return [slot]

    def _slots_on(self, period: int, mount: int) -> list[Slot]:
        return [slot for slot in self.current.lengths if slot[:2] == (period, mount)]

    def _related(self, slots: list[Slot]) -> list[Slot]:
        """Return a few other runs, each of which shares an item with one of these, or with one before it."""
        found: list[Slot] = []
        for _ in range(self.random.randrange(tuning.MOST_LOOSE + 1)):
            _, _, pattern = self.random.choice(slots + found)
            items = dict(pattern)
            sharing = [slot for slot in self.current.lengths for item, _ in slot[2] if item in items]
            sharing = [slot for slot in sharing if slot not in slots + found]
            if sharing:
                found.append(self.random.choice(sharing))
        return found

    def _period_near(self, period: int, must_differ: bool = False) -> int:
        """Return an open period, most often this one or one next to it."""
        periods = [other for other in self.model.open_periods if other != period or not must_differ]
        return self.random.choices(periods, [1 / (1 + abs(other - period)) ** 2 for other in periods])[0]

    def _previous_slots(self) -> list[Slot]:
        """Return the runs of the previous plan that these items could still have, where new ones are charged for."""
        model = self.model
        if not model.charges.change_cost:
            return []
        items = set(self.evaluator.relaxation.items.tolist())
        slots = []
        for period, mount, pattern in sorted(model.charges.known - set(model.charges.fixed)):
            is_open = period in model.open_periods and model.usable[mount, period]
            if is_open and items.issuperset(dict(pattern)) and model.patterns.allows(mount, pattern):
                slots.append((period, mount, pattern))
        return slots
