"""This is simulated annealing on the runs of a grade or two, with the moves that it tries.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine.
"""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import NO_FIT, Evaluator, RunSet, cheapest, typical_charge
from multicut_xl.solve.search.annealing.offers import Offers
from multicut_xl.solve.search.annealing.refill import Refill
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder

Move = Callable[[], RunSet]


class Annealer:
    """This improves the `current` runs. A move returns runs like them, which are taken if they cost below `threshold`.

    A move that finds nothing returns `NO_FIT`.
    """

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
        shortest_first = sorted(self.current.lengths, key=lambda slot: self.current.lengths[slot])
        for slot in shortest_first:
            if slot not in self.current.lengths:  # It went when another run was dropped.
                continue
            # Without charges, only a run that is padded to the shortest length can cost more than it is worth.
            if self.model.charges.has_any or self.evaluator.is_shortest(slot, self.current):
                tried = self.evaluator.evaluate(self.current.without([slot]), self.current)
                self.current = cheapest([self.current, tried])

    def restart(self) -> None:
        """Rebuild all the runs, which must be of one grade, and take the new ones even if they are dearer."""
        run_count = len(self.current.lengths)
        if not self.rebuilder.share or not 0 < run_count <= tuning.MOST_RESTARTED:
            return
        rebuilt = cheapest(self._rebuilt(self.current.lengths, slack=np.inf) for _ in range(tuning.RESTART_TRIES))
        if rebuilt is not NO_FIT:
            self.current = rebuilt

    def anneal(self, steps: float, temperature: float) -> None:
        """Try moves for so many steps. A move that raises the cost by about `temperature` may still be taken.

        The beam search gets its share of the steps: every move adds that share of its own steps to the beam's credit,
        and the beam spends the credit whenever there is any.
        """
        evaluator = self.evaluator
        small_moves = self._small_moves()
        moves = list(small_moves)
        weights = list(small_moves.values())
        end = evaluator.work + steps
        # A beam search takes many steps at once. A first debt keeps a short task from always beginning with one.
        beam_credit = tuning.BEAM_DEBT * self.random.uniform(-1, 0) * (1 - self.rebuilder.share)
        while evaluator.work < end:
            if not self.current.lengths:
                move = self._add
            elif beam_credit > 0:
                move = self._rebuild
            else:
                move = self.random.choices(moves, weights)[0]
            work_before = evaluator.work
            evaluator.work += tuning.MOVE_STEPS
            self.threshold = self.current.cost + temperature * self.random.expovariate(1)
            tried = move()
            if tried.cost < self.threshold:
                self.current = tried
            spent = evaluator.work - work_before
            beam_credit += self.rebuilder.share * spent
            if move == self._rebuild:
                beam_credit -= spent

    def _small_moves(self) -> dict[Move, float]:
        """Return the moves other than the beam's that suit this model, with how often to try each."""
        moves: dict[Move, float] = {self._replace: tuning.REPLACE, self._add: tuning.ADD}
        if len(self.model.runnable_periods) > 1:
            moves[self._shift] = tuning.SHIFT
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
        """Drop a run, make some related ones optional, and let the relaxation choose among offers."""
        dropped = self._any_slot()
        loose = self._related(dropped)
        refill = self._refill_without([dropped], loose)
        self._offer_in_place_of(refill, dropped, loose)
        return refill.settled(self.threshold)

    def _add(self) -> RunSet:
        """Offer runs for an item whose pieces are dear in some period, as they are where it goes short."""
        model = self.model
        items = self.evaluator.relaxation.items
        refill = self._refill_without(dropped=[], loose=[])
        piece_areas = model.cut_lengths * model.problem.item_widths
        # The prices of pieces are items by periods.
        price_by_area = self.evaluator.relaxation.duals().per_piece / piece_areas[:, None]
        # Items by open periods. The dearest entry wins, after some noise.
        dearness = price_by_area[items][:, model.runnable_periods]
        dearness *= self.rng.lognormal(0, tuning.LOT_NOISE, dearness.shape)
        row, column = np.unravel_index(dearness.argmax(), dearness.shape)
        item = items[row]
        period = model.runnable_periods[column]

        # Ask for a random share of that item's pieces.
        wanted = np.zeros(len(model.cut_lengths))
        # What remains from the first period on is the whole week's.
        pieces_in_the_week = self.offers.remaining[item, 0]
        wanted[item] = max(1, pieces_in_the_week * self.random.random())
        refill.offer(wanted, {period, self._period_near(period)})
        return refill.settled(self.threshold)

    def _shift(self) -> RunSet:
        """Move a run to another period."""
        slot = self._any_slot()
        period, mount, _ = slot
        return self._moved(self._alone_or_with_its_site(slot), self._period_near(period, must_differ=True), mount)

    def _transfer(self) -> RunSet:
        """Move a run to another machine, on the same roll."""
        model = self.model
        slot = self._any_slot()
        period, mount, _ = slot
        machine = self.random.randrange(len(model.problem.machines))
        new_mount = model.mounts.mount_of(machine, int(model.mounts.roll_of[mount]))
        slots = self._alone_or_with_its_site(slot)
        can_run_there = all(model.pattern_space.allows(new_mount, pattern) for _, _, pattern in slots)
        if new_mount == mount or not can_run_there:
            return NO_FIT
        return self._moved(slots, self._period_near(period), new_mount)

    def _restore(self) -> RunSet:
        """Bring back a run of the previous plan. Drop one related run that is new, and make others optional."""
        slot = self.random.choice(self.previous_slots)
        if slot in self.current.lengths:
            return NO_FIT
        new_slots = [other for other in self._related(slot) if other not in self.model.charges.fixed_or_previous_slots]
        if not new_slots:
            return self.evaluator.evaluate([*self.current.lengths, slot], self.current)
        dropped, *loose = new_slots
        sure = [*self.current.without(new_slots), slot]
        refill = Refill(self.evaluator, self.offers, self.current, sure, loose)
        self._offer_in_place_of(refill, dropped, loose)
        return refill.settled(self.threshold)

    # What the moves share

    def _rebuilt(self, released: RunLengths, slack: float) -> RunSet:
        """Return the current runs with the `released` ones rebuilt. The beam's plans may cost `slack` more."""
        current = self.current
        kept = current.without(released)
        prices = self.evaluator.prices_of(current)
        plans, steps = self.rebuilder.rebuild(released, kept, self.evaluator.others, prices, slack, self.rng)
        self.evaluator.work += steps
        return cheapest(self.evaluator.evaluate_whole(_added_up(kept, plan), current) for plan in plans)

    def _refill_without(self, dropped: list[Slot], loose: list[Slot]) -> Refill:
        """Return a refill of the current runs in which the `dropped` ones are gone, and the `loose` ones optional."""
        sure = list(self.current.without(dropped + loose))
        return Refill(self.evaluator, self.offers, self.current, sure, loose)

    def _offer_in_place_of(self, refill: Refill, dropped: Slot, loose: list[Slot]) -> None:
        """Offer new runs for the `dropped` and `loose` runs' pieces, near their periods, until the cost looks low."""
        freed = self._made_by([dropped, *loose])
        periods = [period for period, _, _ in (dropped, *loose)]
        for _ in range(tuning.OFFER_ROUNDS):
            if refill.guess is NO_FIT or refill.guess.cost < self.threshold:
                return
            near = self._period_near(self.random.choice(periods))
            refill.offer(freed, {self.random.choice(periods), near}, barred=[dropped])

    def _moved(self, slots: list[Slot], period: int, mount: int) -> RunSet:
        """Return the current runs, with these ones moved to this period and mount."""
        moved = {}
        for slot in slots:
            _, _, pattern = slot
            moved[period, mount, pattern] = self.current.lengths[slot]
        return self.evaluator.evaluate_whole(_added_up(self.current.without(slots), moved), self.current)

    def _made_by(self, slots: list[Slot]) -> Floats:
        """Return the pieces of each item that these runs make, if no lane stops early."""
        made = np.zeros(len(self.model.cut_lengths))
        for slot in slots:
            _, _, pattern = slot
            for item, lanes in pattern:
                made[item] += lanes * self.current.lengths[slot] / self.model.cut_lengths[item]
        return made

    def _any_slot(self) -> Slot:
        """Draw one of the current runs."""
        return self.random.choice(list(self.current.lengths))

    def _alone_or_with_its_site(self, slot: Slot) -> list[Slot]:
        """Return this run alone or, now and then where roll changes count, all that its mount runs in its period."""
        if not self.model.charges.roll_changes_matter or self.random.random() >= tuning.WHOLE_SITE_CHANCE:
            return [slot]
        own_period, own_mount, _ = slot
        return [
            (period, mount, pattern)
            for period, mount, pattern in self.current.lengths
            if period == own_period and mount == own_mount
        ]

    def _related(self, slot: Slot) -> list[Slot]:
        """Draw a few other runs, each of which shares an item with this one, or with one that was drawn before it."""
        drawn = [slot]
        for _ in range(self.random.randrange(tuning.MOST_LOOSE + 1)):
            _, _, pattern = self.random.choice(drawn)
            sharing = [other for other in self._sharing_an_item(dict(pattern)) if other not in drawn]
            if sharing:
                drawn.append(self.random.choice(sharing))
        return drawn[1:]  # The first is the given run itself.

    def _sharing_an_item(self, lanes_by_item: dict[int, int]) -> list[Slot]:
        """Return the current runs that have one of these items. A run with two of the items is listed twice."""
        sharing = []
        for slot in self.current.lengths:
            _, _, pattern = slot
            for item, _ in pattern:
                if item in lanes_by_item:
                    sharing.append(slot)
        return sharing

    def _period_near(self, period: int, must_differ: bool = False) -> int:
        """Draw an open period. This one and those next to it are the likeliest."""
        periods = list(self.model.runnable_periods)
        if must_differ:
            periods.remove(period)
        distances = [abs(other - period) for other in periods]
        weights = [1 / (1 + distance) ** 2 for distance in distances]
        return self.random.choices(periods, weights)[0]

    def _previous_slots(self) -> list[Slot]:
        """Return the previous plan's unfixed runs of these items that can still be run; none with no `change_cost`."""
        model = self.model
        if not model.charges.plan_change_cost:
            return []
        items = set(self.evaluator.relaxation.items.tolist())
        slots = []
        for period, mount, pattern in sorted(model.charges.fixed_or_previous_slots - set(model.charges.fixed_slots)):
            has_room = period in model.runnable_periods and model.has_time_for_run[mount, period]
            is_of_this_part = all(item in items for item, _ in pattern)
            if has_room and is_of_this_part and model.pattern_space.allows(mount, pattern):
                slots.append((period, mount, pattern))
        return slots


def _added_up(some: RunLengths, more: RunLengths) -> RunLengths:
    """Return both sets of runs together. A slot that is in both gets the sum of its lengths."""
    return {slot: some.get(slot, 0) + more.get(slot, 0) for slot in some | more}
