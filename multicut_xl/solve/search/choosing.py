"""Which runs to have at all, when they are charged for or must be of some length.

Grades meet only in the periods' room and in roll changes. So each round walks each part, of one grade or two small
ones, by itself and side by side, and then takes over the results that still pay in the whole week.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import Relaxation, Relaxed
from multicut_xl.solve.search.choice import NONE, Choice, Judge
from multicut_xl.solve.search.offers import Offers, pool_of
from multicut_xl.solve.search.scaling import scaled_lengths
from multicut_xl.solve.search.walk import Walk
from multicut_xl.solve.team import Team

HEAT = 0.2  # A change that costs about this share of a run's charges is still taken at first.
ROUNDS = 12
PAIR = 36  # Most items in two grades that are walked together.
WALK = 65  # Work for each item, past which a walk gains less than a fresh one would.
Lengths = dict[Slot, float]


class Task(NamedTuple):
    """Walk these `grades` from the whole week's `lengths`, or with no `solves`, only prune them."""

    grades: tuple[int, ...]
    lengths: Lengths
    solves: int = 0
    heat: float = 0.0
    seed: int = 0


class Walker:
    """Does tasks, in either process."""

    def __init__(self, model: Model, relaxed: Relaxed, among: Catalogue | None) -> None:
        self.model = replace(model, patterns=model.patterns.fresh())
        self.relaxed, self.among = relaxed, among
        self.remaining = relaxed.made[:, ::-1].cumsum(axis=1)[:, ::-1]
        self._pools: dict[int, Catalogue] = {}

    def __call__(self, task: Task) -> tuple[float, Lengths]:
        """What the walk gained, and the part's runs."""
        model, (own, others) = self.model, self.split(task.grades, task.lengths)
        judge = Judge(model, np.concatenate([model.patterns.grades[grade].items for grade in task.grades]), others)
        if (start := judge(own)) is NONE:
            return 0.0, own
        walk = Walk(judge, Offers(model, self.pool(task.grades), self.remaining, task.seed), start)
        if task.solves:
            walk.wander(task.solves, task.heat)
        else:
            walk.prune()
        return start.cost - walk.choice.cost, walk.choice.lengths

    def split(self, grades: tuple[int, ...], lengths: Lengths) -> tuple[Lengths, Lengths]:
        """The runs of these grades, and the others."""
        mounts = {mount for grade in grades for mount in self.model.patterns.grades[grade].mounts}
        own = {slot: length for slot, length in lengths.items() if slot[1] in mounts}
        return own, {slot: length for slot, length in lengths.items() if slot not in own}

    def pool(self, grades: tuple[int, ...]) -> Catalogue:
        for grade in set(grades) - self._pools.keys():
            self._pools[grade] = pool_of(self.model, self.model.patterns.grades[grade], self.relaxed, self.among)
        pool = Catalogue.join([self._pools[grade] for grade in grades])
        places = max(1, np.count_nonzero(pool.lanes.any(axis=1)))
        return Catalogue(pool.items[:places], pool.lanes[:places], pool.mount)


def choices(
    model: Model, relaxed: Relaxed, among: Catalogue | None, previous: Lengths, work: float, team: Team
) -> Iterator[Relaxed]:
    """Ever cheaper choices. `work` counts solves, weighed by their size; one of 15 items and 6 periods counts 1."""
    walker, judge, rng = Walker(model, relaxed, among), Judge(model), random.Random(0)
    sizes, settings = [len(grade.items) for grade in model.patterns.grades], model.problem.settings
    stops = model.mounts.setup_cost.mean() + 0.25 * model.mounts.roll_change_cost.mean()
    charge = stops + 2 * settings.split_cost + model.charges.new

    def merged(choice: Choice, tasks: list[Task]) -> Choice:
        taken = set()
        for task, (gain, lengths) in sorted(zip(tasks, team.map(walker, tasks), strict=True), key=lambda r: -r[1][0]):
            own, others = walker.split(task.grades, choice.lengths)
            if task.grades not in taken and own.keys() != lengths.keys():
                tried = judge([*others, *lengths], choice)
                if tried.cost < choice.cost + max(0, -gain) + task.heat:
                    choice = tried
                    taken.add(task.grades)
        return choice

    def crossed(choice: Choice, other: Choice) -> Choice:
        """With the other's runs for each grade where those are cheaper."""
        for grade in every:
            runs = walker.split((grade,), choice.lengths)[1] | walker.split((grade,), other.lengths)[0]
            choice = min(choice, judge(runs, choice), key=lambda choice: choice.cost)
        return choice

    every = tuple(range(len(sizes)))
    scaled = scaled_lengths(Relaxation(model), relaxed.lengths | previous, walker.pool(every), walker.remaining)
    choice = judge.fitting(scaled)
    best = merged(choice, [Task((grade,), choice.lengths) for grade in every])
    if previous and (kept := judge.fitting(previous)).cost < best.cost:
        best = kept
    yield judge.to_round(best)
    walks, ends = int(np.clip(work // (WALK * sum(sizes)), 1, 4)), []
    for choice in [best] * walks * bool(work):
        for round_ in range(ROUNDS):
            parts, heat = _parts(sizes, rng, bool(round_ % 2)), HEAT * charge * (1 - round_ / (ROUNDS - 1))
            items = [sum(sizes[grade] for grade in part) for part in parts]
            counts = _solves(items, len(model.open_periods), work / ROUNDS / walks)
            tasks = [Task(p, choice.lengths, n, heat, rng.getrandbits(32)) for p, n in zip(parts, counts, strict=True)]
            choice = merged(choice, tasks)
            if round_ == ROUNDS - 2 and walks > 1:
                ends.append(choice.cost)
                choice = min(crossed(choice, best), crossed(best, choice), key=lambda choice: choice.cost)
            best = choice if choice.cost < best.cost else best
        yield judge.to_round(best)
        # Where two walks by themselves end as low as the best of all, another would hardly find better.
        if sum(end - best.cost <= settings.gap / 2 * abs(best.cost) for end in ends) > 1:
            break


def _solves(items: list[int], periods: int, work: float) -> list[int]:
    """For parts of so many items, largest first. None gets more than half of the work, or one core would wait."""
    each = 0.5 + np.array(items) * periods / 180
    shares = each * items
    shares[0] = min(shares[0], shares[1:].sum())
    return (1 + work * shares / shares.sum() / each).astype(int).tolist()


def _parts(sizes: list[int], rng: random.Random, paired: bool) -> list[tuple[int, ...]]:
    """The largest first. A single part is walked twice, and the better walk counts."""
    parts: list[tuple[int, ...]] = []
    for grade in rng.sample(range(len(sizes)), len(sizes)):
        if paired and parts and len(parts[-1]) == 1 and sizes[parts[-1][0]] + sizes[grade] <= PAIR:
            parts[-1] += (grade,)
        else:
            parts.append((grade,))
    return parts * 2 if len(parts) == 1 else sorted(parts, key=lambda part: -sum(sizes[grade] for grade in part))
