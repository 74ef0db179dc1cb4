"""This is simulated annealing on the runs of a grade or two, with the moves that it tries.

A move changes which runs there are. The evaluator then solves a linear program, the relaxation, for their lengths, and
adds their charges: the costs of set-ups, roll changes and the like. There are three kinds of move:

- A rebuild releases several runs, and a beam search builds new ones in their place.
- A repair keeps most runs, and lets the relaxation choose among optional ones, called candidates.
- A shift or a transfer takes runs to another period or machine.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. Work is counted in
steps of about a millisecond, and each move adds its own to `evaluator.steps_used`.
"""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.candidates import CandidateFinder
from multicut_xl.solve.search.annealing.evaluation import NO_SOLUTION, Evaluator, RunSet, cheapest, typical_run_charges
from multicut_xl.solve.search.annealing.repair import Repair
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder

Move = Callable[[], RunSet]


class _RebuildBudget:
    """This holds rebuilds to their `share` of all the steps. A rebuild is due whenever the `credit` is above 0."""

    def __init__(self, share: float, rng: random.Random) -> None:
        """Start in debt, so that the quick moves come before the first rebuild.

        The debt is a random number of steps, up to `MOST_FIRST_REBUILD_DEBT` times the quick moves' share of the steps.
        That share is `1 - share`, so there is no debt if rebuilds are to have all the steps.
        """
        self.share = share
        self.credit = tuning.MOST_FIRST_REBUILD_DEBT * rng.uniform(-1, 0) * (1 - share)

    def count_move(self, steps: float, is_rebuild: bool) -> None:
        """Earn the share of any move's steps, and pay for all the steps of a rebuild."""
        self.credit += self.share * steps
        if is_rebuild:
            self.credit -= steps


class Annealer:
    """This improves the `current` runs. A move returns runs like them, which are taken if they cost below `threshold`.

    A move that finds nothing returns `NO_SOLUTION`.
    """

    def __init__(self, evaluator: Evaluator, finder: CandidateFinder, rebuilder: Rebuilder, start: RunSet) -> None:
        self.evaluator = evaluator
        self.finder = finder
        self.rebuilder = rebuilder
        self.model = evaluator.model
        self.current = start
        self.threshold = start.cost
        self.numpy_rng = finder.rng
        self.python_rng = random.Random(int(self.numpy_rng.integers(2**32)))  # It is quicker than numpy for one number.
        self.restorable_slots = self._restorable_slots()

    def prune(self) -> None:
        """Drop each run that does not pay, the shortest first."""
        shortest_first = sorted(self.current.run_lengths, key=lambda slot: self.current.run_lengths[slot])
        for slot in shortest_first:
            if slot not in self.current.run_lengths:  # It went when another run was dropped.
                continue
            # Without charges, only a run that is padded to the setting `min_run` can cost more than it is worth.
            if self.model.charges.has_any or self.evaluator.is_at_min_run(slot, self.current):
                tried = self.evaluator.evaluate(self.current.without([slot]), warm_start=self.current)
                self.current = cheapest([self.current, tried])

    def rebuild_all_runs(self) -> None:
        """Rebuild all the runs, which must be of one grade, and take the new ones even if they are dearer.

        Nothing changes if rebuilding is switched off, if there are no runs or very many, or if no new ones are found.
        """
        runs = self.current.run_lengths
        is_rebuilding_on = self.rebuilder.share_of_steps > 0
        if not is_rebuilding_on or not 0 < len(runs) <= tuning.MOST_RUNS_TO_REBUILD:
            return
        rebuilt = cheapest(self._with_runs_rebuilt(runs, allowed_rise=np.inf) for _ in range(tuning.FULL_REBUILD_TRIES))
        if rebuilt is not NO_SOLUTION:
            self.current = rebuilt

    def anneal(self, steps: float, temperature: float) -> None:
        """Try moves for so many steps. A move that raises the cost by about `temperature` may still be taken."""
        evaluator = self.evaluator
        weight_by_move = self._small_move_weights()
        small_moves = list(weight_by_move)
        weights = list(weight_by_move.values())
        last_step = evaluator.steps_used + steps
        rebuild_budget = _RebuildBudget(self.rebuilder.share_of_steps, self.python_rng)
        while evaluator.steps_used < last_step:
            if not self.current.run_lengths:
                move = self._add_runs
            elif rebuild_budget.credit > 0:
                move = self._rebuild_some_runs
            else:
                move = self.python_rng.choices(small_moves, weights)[0]
            steps_before = evaluator.steps_used
            evaluator.steps_used += tuning.BASE_STEPS_OF_A_MOVE
            # This is the Metropolis rule. It is drawn before the move, so that a hopeless move can give up early.
            self.threshold = self.current.cost + temperature * self.python_rng.expovariate(1)
            tried = move()
            if tried.cost < self.threshold:
                self.current = tried
            rebuild_budget.count_move(evaluator.steps_used - steps_before, is_rebuild=move == self._rebuild_some_runs)

    def _small_move_weights(self) -> dict[Move, float]:
        """Return the moves other than a rebuild that suit this model, with how often to try each."""
        weights: dict[Move, float] = {self._replace_a_run: tuning.REPLACE_WEIGHT, self._add_runs: tuning.ADD_WEIGHT}
        if len(self.model.runnable_periods) > 1:
            weights[self._shift_to_another_period] = tuning.SHIFT_WEIGHT
        if self.model.machine_count > 1:
            weights[self._transfer_to_another_machine] = tuning.TRANSFER_WEIGHT
        if self.restorable_slots:
            weights[self._restore_a_previous_run] = tuning.RESTORE_WEIGHT
        return weights

    # The moves

    def _rebuild_some_runs(self) -> RunSet:
        """Release some runs, and let the beam search build new ones in their place."""
        released = self.rebuilder.draw_runs_to_release(self.current.run_lengths, self.numpy_rng)
        rise_to_threshold = self.threshold - self.current.cost
        # The beam's plan may be a little dearer still, because the relaxation will find better lengths for it.
        likely_saving = tuning.LIKELY_SAVING_SHARE * typical_run_charges(self.model)
        return self._with_runs_rebuilt(released, allowed_rise=rise_to_threshold + likely_saving)

    def _replace_a_run(self) -> RunSet:
        """Drop a run, make some related ones optional, and let the relaxation choose among those and new candidates."""
        dropped = self._draw_slot()
        optional = self._draw_related_slots(dropped)
        kept = list(self.current.without([dropped, *optional]))
        return self._repaired(kept, dropped, optional)

    def _add_runs(self) -> RunSet:
        """Pick an item that seems short. Offer the relaxation candidates that make a random share of its pieces."""
        kept = list(self.current.run_lengths)
        # Making a `Repair` solves the relaxation for the kept runs, so it must come before the duals are read.
        repair = Repair(self.evaluator, self.finder, self.current, kept, optional=[])
        piece_duals = self.evaluator.relaxation.duals().per_piece
        item, period = self._draw_short_item_and_period(piece_duals)
        wanted_pieces = np.zeros(self.model.item_count)
        wanted_pieces[item] = max(1, self.finder.total_pieces_to_make[item] * self.python_rng.random())
        repair.add_candidates(wanted_pieces, periods={period, self._draw_period_near(period)})
        return repair.result(self.threshold)

    def _shift_to_another_period(self) -> RunSet:
        """Move a run to another period, perhaps with the other runs on its roll."""
        slot = self._draw_slot()
        period, mount, _ = slot
        slots = self._alone_or_with_runs_on_its_roll(slot)
        return self._with_runs_moved(slots, self._draw_period_near(period, must_differ=True), mount)

    def _transfer_to_another_machine(self) -> RunSet:
        """Move a run to another machine, in the same or a nearby period, perhaps with the other runs on its roll."""
        model = self.model
        slot = self._draw_slot()
        period, mount, _ = slot
        machine = self.python_rng.randrange(model.machine_count)  # If it is the run's own, the move is given up below.
        # Every machine has a mount for every roll, even for one that it cannot cut.
        new_mount = model.mounts.mount_of(machine, int(model.mounts.roll_of[mount]))
        slots = self._alone_or_with_runs_on_its_roll(slot)
        can_run_there = all(model.pattern_space.allows(new_mount, pattern) for _, _, pattern in slots)
        if new_mount == mount or not can_run_there:
            return NO_SOLUTION
        return self._with_runs_moved(slots, self._draw_period_near(period), new_mount)

    def _restore_a_previous_run(self) -> RunSet:
        """Bring back a run of the previous plan, in place of related runs that are neither fixed nor in that plan.

        One of those runs is dropped, and the rest become optional.
        """
        restored = self.python_rng.choice(self.restorable_slots)
        if restored in self.current.run_lengths:
            return NO_SOLUTION
        related = self._draw_related_slots(restored)
        replaceable = [slot for slot in related if slot not in self.model.charges.fixed_or_previous_slots]
        kept = [*self.current.without(replaceable), restored]
        if not replaceable:
            return self.evaluator.evaluate(kept, warm_start=self.current)
        dropped, *optional = replaceable
        return self._repaired(kept, dropped, optional)

    # What the moves share

    def _with_runs_rebuilt(self, released: RunLengths, allowed_rise: float) -> RunSet:
        """Return the current runs with the `released` ones replaced by the best plan that the beam search finds.

        The beam looks only for runs that cost at most `allowed_rise` more than the released ones.
        """
        evaluator = self.evaluator
        kept = self.current.without(released)
        duals = evaluator.duals_of(self.current)
        replacements, beam_steps = self.rebuilder.rebuild(
            released, kept, evaluator.other_grades_runs, duals, allowed_rise, self.numpy_rng
        )
        evaluator.steps_used += beam_steps
        plans = [_merged(kept, replacement) for replacement in replacements]
        return cheapest(evaluator.evaluate_with_lengths(plan, warm_start=self.current) for plan in plans)

    def _repaired(self, kept: list[Slot], dropped: Slot, optional: list[Slot]) -> RunSet:
        """Return the `kept` runs, with the relaxation's choice among the `optional` runs and new candidates.

        The candidates are for the pieces of the dropped and the optional runs, in or near their periods.
        """
        repair = Repair(self.evaluator, self.finder, self.current, kept, optional)  # This solves the relaxation.
        wanted_pieces = self._pieces_made_by([dropped, *optional])
        periods = [period for period, _, _ in (dropped, *optional)]
        # `repair.estimated_runs` is the relaxation's answer with the candidates so far. Each round adds more.
        for _ in range(tuning.CANDIDATE_ROUNDS):
            if repair.estimated_runs is NO_SOLUTION:  # The kept runs do not fit, and no candidate can mend that.
                break
            if repair.estimated_runs.cost < self.threshold:  # It is already cheap enough to be taken.
                break
            nearby_period = self._draw_period_near(self.python_rng.choice(periods))
            repair.add_candidates(wanted_pieces, {self.python_rng.choice(periods), nearby_period}, barred=[dropped])
        return repair.result(self.threshold)

    def _with_runs_moved(self, slots: list[Slot], period: int, mount: int) -> RunSet:
        """Return the current runs, with these ones moved to this period and mount."""
        moved = {}
        for slot in slots:
            _, _, pattern = slot
            moved[period, mount, pattern] = self.current.run_lengths[slot]
        all_runs = _merged(self.current.without(slots), moved)
        return self.evaluator.evaluate_with_lengths(all_runs, warm_start=self.current)

    def _pieces_made_by(self, slots: list[Slot]) -> Floats:
        """Return the pieces of each item that these runs make, if every lane is cut for the run's whole length."""
        pieces = np.zeros(self.model.item_count)
        for slot in slots:
            _, _, pattern = slot
            for item, lanes in pattern:
                pieces[item] += lanes * self.current.run_lengths[slot] / self.model.cut_lengths[item]
        return pieces

    def _draw_slot(self) -> Slot:
        """Draw one of the current runs."""
        return self.python_rng.choice(list(self.current.run_lengths))

    def _draw_short_item_and_period(self, piece_duals: Floats) -> tuple[int, int]:
        """Draw an item and a period that seem short: a piece's dual value is high for its area."""
        model = self.model
        annealed_items = self.evaluator.relaxation.items
        piece_areas = model.cut_lengths * model.problem.item_widths
        dual_per_area = piece_duals / piece_areas[:, None]  # All items by all periods.
        scores = dual_per_area[annealed_items][:, model.runnable_periods]  # Annealed items by runnable periods.
        scores *= self.numpy_rng.lognormal(0, tuning.DUAL_NOISE, scores.shape)
        row, column = np.unravel_index(scores.argmax(), scores.shape)
        return annealed_items[row], model.runnable_periods[column]

    def _alone_or_with_runs_on_its_roll(self, slot: Slot) -> list[Slot]:
        """Return this run alone or, by chance, all the runs that have its period and its mount.

        To move all of those can save a roll change, so it is tried only where roll changes matter.
        """
        if not self.model.charges.roll_changes_matter or self.python_rng.random() >= tuning.WHOLE_ROLL_CHANCE:
            return [slot]
        own_period, own_mount, _ = slot
        return [
            (period, mount, pattern)
            for period, mount, pattern in self.current.run_lengths
            if period == own_period and mount == own_mount
        ]

    def _draw_related_slots(self, slot: Slot) -> list[Slot]:
        """Draw a few other runs. Each shares an item with the given run, or with a run that was drawn earlier."""
        drawn = [slot]
        for _ in range(self.python_rng.randrange(tuning.MOST_RELATED_RUNS + 1)):
            _, _, pattern = self.python_rng.choice(drawn)
            items = {item for item, _ in pattern}
            sharing = [other for other in self._slots_with_any_of(items) if other not in drawn]
            if sharing:
                drawn.append(self.python_rng.choice(sharing))
        return drawn[1:]  # The first is the given run itself.

    def _slots_with_any_of(self, items: set[int]) -> list[Slot]:
        """List the current runs that have any of these items. A run with two is listed twice, to favour it."""
        slots = []
        for slot in self.current.run_lengths:
            _, _, pattern = slot
            for item, _ in pattern:
                if item in items:
                    slots.append(slot)
        return slots

    def _draw_period_near(self, period: int, must_differ: bool = False) -> int:
        """Draw a runnable period. This one and those next to it are the likeliest."""
        periods = list(self.model.runnable_periods)
        if must_differ:
            periods.remove(period)
        distances = [abs(other - period) for other in periods]
        weights = [1 / (1 + distance) ** 2 for distance in distances]
        return self.python_rng.choices(periods, weights)[0]

    def _restorable_slots(self) -> list[Slot]:
        """Return the previous plan's runs that could be brought back, or none if a change of plan costs nothing."""
        model = self.model
        if not model.charges.plan_change_cost:
            return []
        annealed_items = set(self.evaluator.relaxation.items.tolist())
        previous_slots = model.charges.fixed_or_previous_slots - set(model.charges.fixed_slots)
        slots = []
        for period, mount, pattern in sorted(previous_slots):
            has_time = period in model.runnable_periods and model.has_time_for_run[mount, period]
            is_of_annealed_grades = all(item in annealed_items for item, _ in pattern)
            if has_time and is_of_annealed_grades and model.pattern_space.allows(mount, pattern):
                slots.append((period, mount, pattern))
        return slots


def _merged(some: RunLengths, more: RunLengths) -> RunLengths:
    """Return both sets of runs together. A slot that is in both gets the sum of its lengths."""
    return {slot: some.get(slot, 0) + more.get(slot, 0) for slot in some | more}
