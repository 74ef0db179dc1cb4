"""Ruin and recreate: which runs to release, and the whole runs that could take their place."""

from __future__ import annotations

import numpy as np

from multicut_xl.solve.model.bound import Prices
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.beam import Beam
from multicut_xl.solve.search.whole_runs.filling import MountRules
from multicut_xl.solve.search.whole_runs.needs import Needs, Targets
from multicut_xl.solve.search.whole_runs.sites import Sites

Lengths = dict[Slot, float]


class Rebuilder:
    """It takes a part of a plan apart, and builds that part again.

    `is_list` says that each grade's items are all due together. `share` is the beam's share of the work.
    """

    def __init__(self, model: Model, relaxed: Relaxed) -> None:
        self.model = model
        self.targets = Targets(model, relaxed)
        self.rules = MountRules(model)
        is_due = np.diff(self.targets.to_date, axis=1, prepend=0) > 0
        self.is_list = all(is_due[grade.items].any(axis=0).sum() <= 1 for grade in model.patterns.grades)
        if model.problem.settings.method == "heuristic-patterns" or not model.charges.any:
            self.share = 0.0
        elif self.is_list:
            self.share = tuning.BEAM_SHARE_OF_A_LIST
        elif max(rules.cutters for rules in model.patterns.machines) >= tuning.MANY_CUTTERS:
            self.share = tuning.BEAM_SHARE_WITH_MANY_CUTTERS
        else:
            self.share = tuning.BEAM_SHARE

    def released(self, lengths: Lengths, rng: np.random.Generator) -> Lengths:
        """Draw some runs of one grade. Those that share items or a site, and are near in time, are likelier."""
        slots = list(lengths)
        first = slots.pop(rng.integers(len(slots)))
        first_period, first_mount, first_pattern = first
        items = set(dict(first_pattern))
        grade_mounts = self.model.patterns.grade_of[min(items)].mounts
        others = [slot for slot in slots if slot[1] in grade_mounts]
        fewest, most = tuning.RELEASED_OF_A_LIST if self.is_list else tuning.RELEASED
        count = round(fewest * (most / fewest) ** (rng.random() ** tuning.FEW_RELEASED_BIAS))
        by_item, by_site = rng.random(2) < tuning.RELATED_CHANCE

        def liking(slot: Slot) -> float:
            period, mount, pattern = slot
            ties = sum(item in items for item, _ in pattern) if by_item else 0
            if by_site and (period, mount) == (first_period, first_mount):
                ties += 1
            return (tuning.UNRELATED_LIKING + ties) / (1 + tuning.DISTANCE_DISLIKE * abs(period - first_period))

        chosen = [first]
        while others and len(chosen) < count:
            draws = rng.random(len(others)) * [liking(slot) for slot in others]
            chosen.append(others.pop(draws.argmax()))
            items.update(dict(chosen[-1][2]))
        return {slot: lengths[slot] for slot in chosen}

    def rebuild(
        self, released: Lengths, kept: Lengths, others: Lengths, prices: Prices, slack: float, rng: np.random.Generator
    ) -> tuple[list[Lengths], float]:
        """Return a few plans that cost at most `slack` more than the `released` runs, and the steps that this took.

        The `kept` runs stay, and so do the `others`, which are of other grades.
        """
        needs = Needs(self.model, self.targets, released, kept)
        if not len(needs.items):
            return [{}], 0.0
        sites = Sites.of(self.model, released, kept | others, prices, rng)
        beam = Beam(self.rules, needs, sites, rng)
        per_run = tuning.SAMPLES_OF_A_LIST if self.is_list else tuning.SAMPLES
        samples = min(per_run * len(released), tuning.MOST_SAMPLES)
        plans = beam.plans(beam.cost_of(released) + slack, samples, most_runs=2 * len(released) + 1)
        return [plan for plan in plans if plan != released][: tuning.BEAM_PLANS], beam.work
