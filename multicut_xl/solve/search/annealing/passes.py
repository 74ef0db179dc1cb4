"""A pass anneals the whole week once, and cools over several rounds.

Each round anneals each part by itself, on two cores, and then takes over the results that still pay in the whole week.
"""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from multicut_xl.solve.model.charges import RunLengths
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import NO_FIT, Evaluator, RunSet, cheapest, typical_charge
from multicut_xl.solve.search.annealing.moves import Annealer
from multicut_xl.solve.search.annealing.offers import Offers
from multicut_xl.solve.search.annealing.parts import Part, Parts
from multicut_xl.solve.search.annealing.scaling import scaled_lengths
from multicut_xl.solve.search.annealing.siting import Siting, roll_change_worth
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder
from multicut_xl.solve.team import Team


class Task(NamedTuple):
    """A task is to anneal one `part` of the week's `lengths`. With no `steps`, it only prunes or `restarts` it."""

    part: Part
    lengths: RunLengths
    steps: float = 0.0
    temperature: float = 0.0
    seed: int = 0
    restarts: bool = False


class Outcome(NamedTuple):
    """An outcome holds what a task gained, the new runs of its part, and the steps that it took."""

    gain: float
    lengths: RunLengths
    work: float


class PartWorker:
    """This is work for a `Team`. It does one task at a time, in either process."""

    def __init__(self, parts: Parts, relaxed: RelaxedSolution) -> None:
        self.parts = parts
        self.rebuilder = Rebuilder(parts.model, relaxed)

    def __call__(self, task: Task) -> Outcome:
        """Do the task, while the runs of the other parts stay as they are."""
        parts = self.parts
        own, others = parts.split(task.part, task.lengths)
        evaluator = Evaluator(parts.model, parts.items(task.part), others)
        start = evaluator.evaluate_whole(own)
        if start is NO_FIT:
            return Outcome(0.0, own, task.steps)
        offers = Offers(parts.model, parts.pool(task.part), parts.remaining, np.random.default_rng(task.seed))
        annealer = Annealer(evaluator, offers, self.rebuilder, start)
        if task.steps:
            annealer.anneal(task.steps, task.temperature)
        elif task.restarts:
            annealer.restart()
        else:
            annealer.prune()
        return Outcome(start.cost - annealer.current.cost, annealer.current.lengths, evaluator.work)


class Passes:
    """This makes the passes, and holds the `best` runs so far.

    At first those come from slope scaling, or are the `given` runs if those are cheaper.
    """

    def __init__(
        self, model: Model, relaxed: RelaxedSolution, among: Catalogue | None, given: RunLengths, team: Team
    ) -> None:
        """Split the week into parts, and find the first runs. If `among` is given, the pools come from it."""
        self.model = model
        self.team = team
        self.parts = Parts(model, relaxed, among)
        self.worker = PartWorker(self.parts, relaxed)
        # A list is a book in which each grade's items are all due together.
        self.is_list = self.worker.rebuilder.is_list
        self.change_worth = roll_change_worth(model, relaxed.duals)
        self.evaluator = Evaluator(model)
        self.random = random.Random(tuning.SEED)
        self.work = 0.0  # The steps that all the tasks so far have taken.
        pool = self.parts.pool(self.parts.whole)
        scaled = scaled_lengths(model, relaxed.run_lengths | given, pool, self.parts.remaining, model.has_time_for_run)
        self.best = self._pruned(scaled)
        if given:  # Try them as they are, and also without the shortest if they no longer fit.
            self.best = cheapest([self.best, self.evaluator.evaluate_whole(given), self.evaluator.fitting(given)])

    def to_round(self) -> RelaxedSolution:
        """Return the best runs in the form that rounding takes."""
        return self.evaluator.to_round(self.best)

    def sited_starts(self, count: int, steps: float) -> list[RunSet]:
        """Return so many starts for a pass, the cheapest first. Each has its own sites, chosen in so many `steps`."""
        siting = Siting(self.parts, self.best.lengths, steps, self.change_worth)
        seeds = [self._seed() for _ in range(count)]
        starts = [self._pruned(lengths) for lengths in self.team.map(siting, seeds)]
        return sorted(starts, key=lambda start: start.cost)

    def rebuilt_start(self) -> RunSet:
        """Return a start for a pass in which the beam search has built each grade's runs anew."""
        tasks = [Task((grade,), self.best.lengths, seed=self._seed(), restarts=True) for grade in self.parts.whole]
        return self._after_tasks(self.best, tasks)

    def run_pass(self, start: RunSet, steps: float) -> float:
        """Cool once from this start, in so many steps. Return the cost of the best runs halfway through."""
        end = self.work + steps
        steps_to_cool = tuning.STEPS_PER_ITEM_TO_COOL * self.parts.item_count(self.parts.whole)
        # A pass with too few steps to cool from the full temperature starts cooler.
        hottest = tuning.TEMPERATURE * typical_charge(self.model) * min(1, steps / steps_to_cool)
        least_steps = tuning.ROUND_STEPS_OF_A_LIST if self.is_list else tuning.LEAST_ROUND_STEPS
        rounds = int(np.clip(steps // least_steps, tuning.FEWEST_ROUNDS, tuning.ROUNDS))
        best_costs = []
        current = start
        for round_number in range(rounds):
            best_costs.append(self.best.cost)
            rounds_left = rounds - round_number
            if rounds_left == 1:  # The last round starts from the cheaper runs of each grade.
                current = cheapest([self._crossed(current, self.best), self._crossed(self.best, current)])
            temperature = hottest * (rounds_left - 1) / (rounds - 1)
            round_steps = max(1, (end - self.work) / rounds_left)  # A beam search may have overdrawn earlier rounds.
            parts = self.parts.drawn(in_pairs=round_number % 2 == 1, rng=self.random)
            tasks = [
                Task(part, current.lengths, round_steps * share, temperature, self._seed())
                for part, share in zip(parts, self.parts.shares_of_work(parts), strict=True)
            ]
            current = self._after_tasks(current, tasks)
            self.best = cheapest([self.best, current])
        return best_costs[rounds // 2]

    def _seed(self) -> int:
        """Return the seed for one more task."""
        return self.random.getrandbits(32)

    def _pruned(self, lengths: RunLengths) -> RunSet:
        """Return those of these runs that fit, and that pay for their charges."""
        fitting = self.evaluator.fitting(lengths)
        return self._after_tasks(fitting, [Task((grade,), fitting.lengths) for grade in self.parts.whole])

    def _after_tasks(self, current: RunSet, tasks: list[Task]) -> RunSet:
        """Do the tasks, and return the `current` runs with the outcomes that still pay in the whole week.

        An outcome may raise the week's cost by its task's temperature, plus any loss that the task itself accepted.
        Where two tasks had the same part, the better outcome is tried first, and only one is taken.
        """
        outcomes = self.team.map(self.worker, tasks)
        self.work += sum(outcome.work for outcome in outcomes)
        # `Team.map` returns the outcomes in the order of the tasks.
        best_first = sorted(zip(outcomes, tasks, strict=True), key=lambda pair: -pair[0].gain)
        taken_parts = set()
        for outcome, task in best_first:
            own, others = self.parts.split(task.part, current.lengths)
            if task.part in taken_parts or outcome.lengths == own:
                continue
            tried = self.evaluator.evaluate_whole(others | outcome.lengths, current)
            allowed_loss = max(0, -outcome.gain) + task.temperature
            if tried.cost < current.cost + allowed_loss:
                current = tried
                taken_parts.add(task.part)
        return current

    def _crossed(self, run_set: RunSet, other: RunSet) -> RunSet:
        """Return the set after trying the `other` set's runs for each grade in turn, and keeping those that save."""
        for grade in self.parts.whole:
            _, rest = self.parts.split((grade,), run_set.lengths)
            replacements, _ = self.parts.split((grade,), other.lengths)
            tried = self.evaluator.evaluate_whole(rest | replacements, run_set)
            run_set = cheapest([run_set, tried])
        return run_set
