"""This is ruin and recreate: it draws some runs to release from a plan, and finds whole runs to take their place.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine, and a site is a
mount in a period.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.beam import Beam
from multicut_xl.solve.search.whole_runs.figures import MountRules
from multicut_xl.solve.search.whole_runs.needs import Needs, Targets
from multicut_xl.solve.search.whole_runs.sites import Sites


class Rebuilder:
    """This takes a part of a plan apart, and builds that part again by beam search.

    `is_list` says that each grade's items are all due together, as in a plain list of orders. `share` is the share of
    the annealing's steps that rebuilding should get.
    """

    def __init__(self, model: Model, relaxed: RelaxedSolution) -> None:
        self.model = model
        self.targets = Targets(model, relaxed)
        self.rules = MountRules(model)
        self.is_list = self._is_each_grade_due_together()
        self.share = self._share_of_steps()

    def _is_each_grade_due_together(self) -> bool:
        """Return whether no grade has pieces that fall due in more than one period."""
        is_due = np.diff(self.targets.to_date, axis=1, prepend=0) > 0  # Items by periods.
        for grade in self.model.pattern_space.grades:
            periods_with_pieces_due = is_due[grade.items].any(axis=0).sum()
            if periods_with_pieces_due > 1:
                return False
        return True

    def _share_of_steps(self) -> float:
        """Return the share of the annealing's steps that rebuilding should get."""
        model = self.model
        if model.problem.settings.method == "heuristic-patterns":  # The beam would build patterns of its own.
            return 0.0
        if not model.charges.has_any:  # Nothing is saved by having fewer runs.
            return 0.0
        if self.is_list:
            return tuning.BEAM_SHARE_OF_A_LIST
        most_cutters = max(rules.max_cutters for rules in model.pattern_space.rules_by_machine)
        if most_cutters >= tuning.MANY_CUTTERS:
            return tuning.BEAM_SHARE_WITH_MANY_CUTTERS
        return tuning.BEAM_SHARE

    def released(self, lengths: RunLengths, rng: np.random.Generator) -> RunLengths:
        """Draw some of these runs to release: any one at first, and then more of its grade, one at a time.

        A run is likelier if it is near the first in time. In most draws it is also likelier if it shares items with the
        runs drawn so far, or its site with the first.
        """
        slots = list(lengths)
        first_slot = slots.pop(rng.integers(len(slots)))
        first_period, first_mount, first_pattern = first_slot
        drawn_items = {item for item, _ in first_pattern}
        grade = self.model.pattern_space.grade_of_makeable_item[min(drawn_items)]
        candidates = [(period, mount, pattern) for period, mount, pattern in slots if mount in grade.mounts]
        count = self._draw_count(rng)
        prefers_same_items, prefers_same_site = rng.random(2) < tuning.RELATED_CHANCE

        def liking(slot: Slot) -> float:
            """Return the weight that the run's random number gets in the next draw."""
            period, mount, pattern = slot
            things_shared = 0
            if prefers_same_items:
                things_shared += sum(item in drawn_items for item, _ in pattern)
            if prefers_same_site and period == first_period and mount == first_mount:
                things_shared += 1
            periods_apart = abs(period - first_period)
            return (tuning.UNRELATED_LIKING + things_shared) / (1 + tuning.DISTANCE_DISLIKE * periods_apart)

        drawn = [first_slot]
        while candidates and len(drawn) < count:
            scores = rng.random(len(candidates)) * [liking(slot) for slot in candidates]
            winner = candidates.pop(scores.argmax())
            drawn.append(winner)
            _, _, pattern = winner
            drawn_items.update(item for item, _ in pattern)
        return {slot: lengths[slot] for slot in drawn}

    def _draw_count(self, rng: np.random.Generator) -> int:
        """Draw how many runs to release. The draw is on a logarithmic scale, and leans to the fewest even so."""
        fewest, most = tuning.RELEASED_OF_A_LIST if self.is_list else tuning.RELEASED
        share_of_scale = rng.random() ** tuning.FEW_RELEASED_BIAS
        return round(fewest * (most / fewest) ** share_of_scale)

    def rebuild(
        self,
        released: RunLengths,
        kept: RunLengths,
        others: RunLengths,
        prices: Duals,
        slack: float,
        rng: np.random.Generator,
    ) -> tuple[list[RunLengths], float]:
        """Return a few sets of runs that could replace the `released` ones, and the steps that finding them took.

        Each set costs at most `slack` more than the released runs. The `kept` runs stay, and so do the `others`, which
        are of other grades and only use up limits.
        """
        needs = Needs(self.model, self.targets, released, kept)
        if not len(needs.items):  # The released runs can simply be dropped.
            return [{}], 0.0
        sites = Sites.of(self.model, released, kept | others, prices, rng)
        beam = Beam(self.rules, needs, sites, rng)
        samples_per_run = tuning.SAMPLES_OF_A_LIST if self.is_list else tuning.SAMPLES
        sample_count = min(samples_per_run * len(released), tuning.MOST_SAMPLES)
        cost_limit = beam.cost_of(released) + slack
        most_runs = 2 * len(released) + 1  # This is ample for a plan with more runs but less paper.
        plans = beam.plans(cost_limit, sample_count, most_runs)
        new_plans = [plan for plan in plans if plan != released]
        return new_plans[: tuning.BEAM_PLANS], beam.steps  # `Beam.plans` gives the cheapest first.
