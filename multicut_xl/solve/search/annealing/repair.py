"""A repair makes up for a dropped run: the linear relaxation chooses among optional runs, called candidates.

A linear program cannot pay a run's charges, which are its set-up and other fixed costs. So each candidate pays a
surcharge instead: its charges spread over its likely length. The cost is then only an estimate, until the chosen runs
are evaluated in full. A slot is a run without its length: a period, a mount (a roll on a machine) and a pattern.
"""

from __future__ import annotations

from collections.abc import Iterable

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.candidates import CandidateFinder
from multicut_xl.solve.search.annealing.evaluation import NO_SOLUTION, Evaluator, RunSet


class Repair:
    """This holds each candidate's surcharge, and the relaxation's latest choice, which is the `estimated_runs`.

    It reads the dual values of the evaluator's last solve, so nothing else may use the evaluator meanwhile.
    """

    def __init__(
        self, evaluator: Evaluator, finder: CandidateFinder, current: RunSet, kept: list[Slot], optional: list[Slot]
    ) -> None:
        """Make a first estimate, in which the `kept` runs must stay and the `optional` runs are the candidates.

        Any run of `current` that is in neither list is dropped.
        """
        self.evaluator = evaluator
        self.finder = finder
        self.kept = kept
        self.model = evaluator.model
        # This is mounts by periods. A candidate pays for a roll change, unless a run that stays has its mount then.
        self.roll_change_cost = self.model.mounts.roll_change_cost[:, None].repeat(self.model.period_count, axis=1)
        for period, mount, _ in (*kept, *self.model.charges.fixed_slots):
            self.roll_change_cost[mount, period] = 0
        self.surcharge_by_candidate = self._surcharges_at_lengths_in(current, optional)
        # The dual simplex is the quicker one when runs were dropped since the warm start.
        self.estimated_runs = evaluator.estimate(
            kept, warm_start=current, surcharge_by_candidate=self.surcharge_by_candidate, use_primal_simplex=False
        )

    def add_candidates(self, wanted_pieces: Floats, periods: set[int], barred: Iterable[Slot] = ()) -> None:
        """Add candidates in these periods for the `wanted_pieces` of each item, and estimate again.

        No candidate goes in a slot that is `barred`.
        """
        # The candidates that were taken now have real lengths, so spread their charges over those.
        self.surcharge_by_candidate |= self._surcharges_at_lengths_in(self.estimated_runs, self._taken_candidates())
        duals = self.evaluator.relaxation.duals()
        barred_or_present = {*barred, *self.kept, *self.surcharge_by_candidate}
        surcharge_by_new_candidate = self.finder.best_candidates(
            duals, wanted_pieces, sorted(periods), self.roll_change_cost, barred_or_present
        )
        self.surcharge_by_candidate |= surcharge_by_new_candidate
        self.evaluator.steps_used += tuning.STEPS_TO_FIND_CANDIDATES  # The search's budget of work pays for this too.
        # The primal simplex is the quicker after columns were only added.
        self.estimated_runs = self.evaluator.estimate(
            self.kept, self.estimated_runs, self.surcharge_by_candidate, use_primal_simplex=True
        )

    def result(self, cost_to_beat: float) -> RunSet:
        """Evaluate the estimated runs exactly, and drop a few if that helps to beat `cost_to_beat` ("thinning").

        The result may still be too dear. It is `NO_SOLUTION` if the estimate is too dear to be worth evaluating.
        """
        estimate = self.estimated_runs
        taken = self._taken_candidates()
        charges_of_taken = sum(self.model.charges.cost_of_one_run(slot) for slot in taken)
        possible_saving = tuning.SHARE_THAT_THINNING_MAY_SAVE * charges_of_taken
        is_hopeless = estimate is NO_SOLUTION or estimate.cost > cost_to_beat + possible_saving
        if is_hopeless:
            return NO_SOLUTION
        # An estimate leaves out a candidate's set-up time and shortest length, and does not round to whole cuts.
        is_exact = not taken and not self.evaluator.whole_cuts_matter
        run_set = estimate if is_exact else self.evaluator.evaluate(estimate.run_lengths, warm_start=estimate)
        return self._thinned(run_set, cost_to_beat)

    def _thinned(self, run_set: RunSet, cost_to_beat: float) -> RunSet:
        """Drop a few doubtful runs, one at a time, while the set is too dear and each drop makes it cheaper.

        The relaxation tends to take too many candidates, because a short one pays only a part of its charges.
        """
        for _ in range(tuning.MOST_RUNS_THINNED):
            doubtful = [slot for slot in run_set.run_lengths if self._is_doubtful(slot, run_set)]
            if run_set.cost < cost_to_beat or not doubtful:
                break
            # Go by the estimate's lengths, because in `run_set` all the short candidates are padded to `min_run`.
            shortest = min(doubtful, key=lambda slot: self.estimated_runs.run_lengths[slot])
            thinner = self.evaluator.evaluate(run_set.without([shortest]), warm_start=run_set)
            if thinner.cost >= run_set.cost:
                break
            run_set = thinner
        return run_set

    def _is_doubtful(self, slot: Slot, run_set: RunSet) -> bool:
        """Return whether this run of the set was a candidate, or has only its machine's minimum length."""
        return slot in self.surcharge_by_candidate or self.evaluator.is_at_min_run(slot, run_set)

    def _taken_candidates(self) -> list[Slot]:
        """Return the candidates that got some length in the last estimate."""
        return [slot for slot in self.estimated_runs.run_lengths if slot in self.surcharge_by_candidate]

    def _surcharges_at_lengths_in(self, run_set: RunSet, slots: list[Slot]) -> dict[Slot, float]:
        """Return each run's charges divided by its length in the set, but at most `HIGHEST_SURCHARGE`."""
        surcharges = {}
        for slot in slots:
            period, mount, _ = slot
            charges = self.model.charges.cost_of_one_run(slot) + self.roll_change_cost[mount, period]
            surcharges[slot] = min(charges / run_set.run_lengths[slot], tuning.HIGHEST_SURCHARGE)
        return surcharges
