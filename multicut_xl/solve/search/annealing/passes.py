"""Annealing a whole week, in passes that cool over several rounds.

Grades meet only in the periods' room and in roll changes. So each round anneals each part, of one grade or two small
ones, by itself and side by side, and then takes over the results that still pay in the whole week.
"""

from __future__ import annotations

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import NO_FIT, Evaluator, Lengths, RunSet, cheapest, typical_charge
from multicut_xl.solve.search.annealing.moves import Annealer
from multicut_xl.solve.search.annealing.offers import Offers, pool_of
from multicut_xl.solve.search.annealing.scaling import scaled_lengths
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder
from multicut_xl.solve.team import Team

Part = tuple[int, ...]  # The numbers of some grades.


class Task(NamedTuple):
    """Anneal this `part` of the whole week's `lengths`. With no `steps`, only prune it, or restart it."""

    part: Part
    lengths: Lengths
    steps: float = 0.0
    temperature: float = 0.0
    seed: int = 0
    restarts: bool = False


class Outcome(NamedTuple):
    """What a task gained, its part's runs, and the steps that it took."""

    gain: float
    lengths: Lengths
    work: float


class PartWorker:
    """Does tasks, in either process."""

    def __init__(self, model: Model, relaxed: Relaxed, among: Catalogue | None) -> None:
        self.model = replace(model, patterns=model.patterns.fresh())
        self.remaining = relaxed.made[:, ::-1].cumsum(axis=1)[:, ::-1]
        self.rebuilder = Rebuilder(self.model, relaxed)
        self.pools = [pool_of(model, grade, relaxed, among) for grade in model.patterns.grades]

    def __call__(self, task: Task) -> Outcome:
        own, others = self.split(task.part, task.lengths)
        items = np.concatenate([self.model.patterns.grades[grade].items for grade in task.part])
        evaluator = Evaluator(self.model, items, others)
        start = evaluator.evaluate_whole(own)
        if start is NO_FIT:
            return Outcome(0.0, own, task.steps)
        offers = Offers(self.model, self.pool(task.part), self.remaining, np.random.default_rng(task.seed))
        annealer = Annealer(evaluator, offers, self.rebuilder, start)
        if task.steps:
            annealer.anneal(task.steps, task.temperature)
        elif task.restarts:
            annealer.restart()
        else:
            annealer.prune()
        return Outcome(start.cost - annealer.current.cost, annealer.current.lengths, evaluator.work)

    def split(self, part: Part, lengths: Lengths) -> tuple[Lengths, Lengths]:
        """Return the runs of this part, and the others."""
        mounts = {mount for grade in part for mount in self.model.patterns.grades[grade].mounts}
        own = {slot: length for slot, length in lengths.items() if slot[1] in mounts}
        others = {slot: length for slot, length in lengths.items() if slot not in own}
        return own, others

    def pool(self, part: Part) -> Catalogue:
        """Return the part's patterns, with no more places than they use."""
        pool = Catalogue.join([self.pools[grade] for grade in part])
        places = max(1, np.count_nonzero(pool.lanes.any(axis=1)))
        return Catalogue(pool.items[:places], pool.lanes[:places], pool.mount)


class Passes:
    """Holds the `best` set of runs. The first is the relaxation's, or the `given` runs if those are cheaper."""

    def __init__(self, model: Model, relaxed: Relaxed, among: Catalogue | None, given: Lengths, team: Team) -> None:
        self.model = model
        self.team = team
        self.worker = PartWorker(model, relaxed, among)
        self.is_list = self.worker.rebuilder.is_list
        self.evaluator = Evaluator(model)
        self.random = random.Random(tuning.SEED)
        self.work = 0.0
        self.passes = 0
        self.sizes = [len(grade.items) for grade in model.patterns.grades]
        grades = tuple(range(len(self.sizes)))
        scaled = scaled_lengths(model, relaxed.lengths | given, self.worker.pool(grades), self.worker.remaining)
        first = self.evaluator.fitting(scaled)
        first = self._after(first, [Task((grade,), first.lengths) for grade in grades])
        if given:
            first = cheapest([first, self.evaluator.evaluate_whole(given), self.evaluator.fitting(given)])
        self.best = first

    def to_round(self) -> Relaxed:
        return self.evaluator.to_round(self.best)

    def run_pass(self, steps: float, afresh: bool) -> float:
        """Cool once, from the best runs or from new ones. Return the gain, which a first pass counts from halfway."""
        is_first = not self.passes
        end = self.work + steps
        current = self._restarted() if afresh and not is_first else self.best
        self.passes += 1
        to_beat = self.best.cost
        hottest = tuning.TEMPERATURE * typical_charge(self.model)
        least_steps = tuning.ROUND_STEPS_OF_A_LIST if self.is_list else tuning.LEAST_ROUND_STEPS
        rounds = int(np.clip(steps // least_steps, tuning.FEWEST_ROUNDS, tuning.ROUNDS))
        for done in range(rounds):
            if is_first and done == rounds // 2:
                to_beat = self.best.cost
            if done == rounds - 1 and not is_first:
                current = cheapest([self._crossed(current, self.best), self._crossed(self.best, current)])
            parts = self._parts(paired=done % 2 == 1)
            temperature = hottest * (1 - done / (rounds - 1))
            # A beam search may have overdrawn the rounds before.
            round_steps = max(1, (end - self.work) / (rounds - done))
            tasks = [
                Task(part, current.lengths, round_steps * share, temperature, self.random.getrandbits(32))
                for part, share in zip(parts, self._shares(parts), strict=True)
            ]
            current = self._after(current, tasks)
            self.best = cheapest([self.best, current])
        return to_beat - self.best.cost

    def _restarted(self) -> RunSet:
        """Return new runs for each grade, so that a pass does not end where the one before it did."""
        seeds = [self.random.getrandbits(32) for _ in self.sizes]
        tasks = [Task((grade,), self.best.lengths, seed=seed, restarts=True) for grade, seed in enumerate(seeds)]
        return self._after(self.best, tasks)

    def _after(self, current: RunSet, tasks: list[Task]) -> RunSet:
        """Do the tasks, and take over each part's best outcome if it costs about the same in the whole week."""
        done = zip(tasks, self.team.map(self.worker, tasks), strict=True)
        taken = set()
        for task, outcome in sorted(done, key=lambda pair: -pair[1].gain):
            self.work += outcome.work
            own, others = self.worker.split(task.part, current.lengths)
            if task.part in taken or own == outcome.lengths:
                continue
            tried = self.evaluator.evaluate_whole(others | outcome.lengths, current)
            if tried.cost < current.cost + max(0, -outcome.gain) + task.temperature:
                current = tried
                taken.add(task.part)
        return current

    def _crossed(self, run_set: RunSet, other: RunSet) -> RunSet:
        """Return the set with the other's runs for each grade where those are cheaper."""
        for grade in range(len(self.sizes)):
            _, rest = self.worker.split((grade,), run_set.lengths)
            theirs, _ = self.worker.split((grade,), other.lengths)
            run_set = cheapest([run_set, self.evaluator.evaluate_whole(rest | theirs, run_set)])
        return run_set

    def _items_in(self, part: Part) -> int:
        return sum(self.sizes[grade] for grade in part)

    def _parts(self, paired: bool) -> list[Part]:
        """Return the parts, the largest first. A single part comes twice, so that each core has one."""
        parts: list[Part] = []
        for grade in self.random.sample(range(len(self.sizes)), len(self.sizes)):
            can_pair = paired and parts and len(parts[-1]) == 1
            if can_pair and self._items_in((*parts[-1], grade)) <= tuning.PAIRED_ITEMS:
                parts[-1] += (grade,)
            else:
                parts.append((grade,))
        if len(parts) == 1:
            return parts * 2
        return sorted(parts, key=self._items_in, reverse=True)

    def _shares(self, parts: list[Part]) -> list[float]:
        """Return each part's share of the work. None gets more than half, or one core would wait."""
        items = np.array([self._items_in(part) for part in parts])
        rows = items * len(self.model.open_periods)
        weights = items * (tuning.SOLVE_STEPS + rows / tuning.ROWS_PER_STEP)
        weights[0] = min(weights[0], weights[1:].sum())
        return (weights / weights.sum()).tolist()
