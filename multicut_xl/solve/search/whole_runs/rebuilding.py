"""This is ruin and recreate: it draws some runs to release from a plan, and a beam search builds new ones for them.

`RunLengths` holds some runs, as the web length of each slot. A slot is a period, a mount and a pattern, and a mount is
a roll on a machine. Work is counted in steps of about a millisecond.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.beam import Beam
from multicut_xl.solve.search.whole_runs.mount_periods import MountPeriods
from multicut_xl.solve.search.whole_runs.needs import ItemCapsAndTrim, Needs
from multicut_xl.solve.search.whole_runs.run_tables import MountRules


class Rebuilder:
    """This takes a part of a plan apart, and builds that part again by beam search."""

    def __init__(self, model: Model, relaxed: RelaxedSolution) -> None:
        self.model = model
        # This has, for each item, the most pieces worth making by each period, and a factor for the trim it causes.
        self.caps_and_trim = ItemCapsAndTrim(model, relaxed)
        self.rules = MountRules(model)
        # A piece counts as due from the first period in which lacking it would cost more than making it.
        pieces_due_to_date = self.caps_and_trim.worth_making_to_date
        self.has_one_due_period_per_grade = _has_one_due_period_per_grade(model, pieces_due_to_date)
        self.share_of_steps = self._share_of_steps()

    def _share_of_steps(self) -> float:
        """Return the share of the annealing's steps that rebuilding should get."""
        model = self.model
        are_new_patterns_barred = model.problem.settings.method == "heuristic-patterns"  # The beam builds its own.
        can_fewer_runs_save = model.charges.has_any  # Only if a run has a fixed cost.
        if are_new_patterns_barred or not can_fewer_runs_save:
            return 0.0
        if self.has_one_due_period_per_grade:
            # There is no timing to choose, which leaves little for the other moves. So the beam gets most steps.
            return tuning.BEAM_SHARE_IF_ONE_DUE_PERIOD
        most_cutters = max(rules.max_cutters for rules in model.pattern_space.rules_by_machine)
        if most_cutters >= tuning.MANY_CUTTERS:  # The other moves do poorly on runs of many items.
            return tuning.BEAM_SHARE_WITH_MANY_CUTTERS  # This is more than the usual share.
        return tuning.BEAM_SHARE

    def draw_runs_to_release(self, runs: RunLengths, rng: np.random.Generator) -> RunLengths:
        """Draw some of these runs: any one at first, and then some related runs of its grade."""
        slots = list(runs)
        first_slot = slots.pop(rng.integers(len(slots)))
        _, _, first_pattern = first_slot
        any_item, _ = first_pattern[0]
        grade = self.model.pattern_space.grade_of_makeable_item[any_item]
        same_grade = [(period, mount, pattern) for period, mount, pattern in slots if mount in grade.mounts]
        drawn = _draw_related_slots(first_slot, same_grade, self._draw_count(rng), rng)
        return {slot: runs[slot] for slot in drawn}

    def _draw_count(self, rng: np.random.Generator) -> int:
        """Draw how many runs to release, on a logarithmic scale. Few are far likelier, because many are slow."""
        if self.has_one_due_period_per_grade:
            fewest, most = tuning.RELEASED_RANGE_IF_ONE_DUE_PERIOD
        else:
            fewest, most = tuning.RELEASED_RANGE
        share_of_scale = rng.random() ** tuning.FEW_RELEASED_BIAS
        return round(fewest * (most / fewest) ** share_of_scale)

    def rebuild(
        self,
        released: RunLengths,
        kept: RunLengths,
        other_grades_runs: RunLengths,
        duals: Duals,
        allowed_rise: float,
        rng: np.random.Generator,
    ) -> tuple[list[RunLengths], float]:
        """Return a few sets of runs that could replace the `released` ones, and the steps that finding them took.

        Each set costs at most `allowed_rise` more than the released runs. The `kept` runs stay, and so do the other
        grades' runs, which only use up time.
        """
        needs = Needs(self.model, self.caps_and_trim, released, kept)
        if not len(needs.items):  # The released runs can simply be dropped.
            return [{}], 0.0
        # Draw the mounts and periods that new runs may use. The `duals` put a price on their scarce hours and paper.
        mount_periods = MountPeriods.draw(self.model, released, kept | other_grades_runs, duals, rng)
        beam = Beam(self.rules, needs, mount_periods, rng)
        cost_limit = beam.cost_of_released(released) + allowed_rise
        most_runs = 2 * len(released) + 1  # This is ample for a replacement with more runs but less paper.
        cheapest_first = beam.plans(cost_limit, self._samples_for_each_new_run(len(released)), most_runs)
        replacements = [runs for runs in cheapest_first if runs != released]
        return replacements[: tuning.BEAM_PLAN_COUNT], beam.steps_used

    def _samples_for_each_new_run(self, released_count: int) -> int:
        """Return how many random runs the beam samples each time it adds one. More released runs leave more to try."""
        if self.has_one_due_period_per_grade:  # The beam then has most of the steps, and can afford more.
            samples_per_released_run = tuning.SAMPLES_PER_RUN_IF_ONE_DUE_PERIOD
        else:
            samples_per_released_run = tuning.SAMPLES_PER_RUN
        return min(samples_per_released_run * released_count, tuning.MOST_SAMPLES)


def _draw_related_slots(first_slot: Slot, others: list[Slot], count: int, rng: np.random.Generator) -> list[Slot]:
    """Return up to `count` slots: the first one, and some of the `others`, drawn one at a time.

    A slot is likelier if it is near the first in time. In most calls it is also likelier if it shares items with the
    slots drawn so far, or has the first slot's period and mount.
    """
    first_period, first_mount, first_pattern = first_slot
    drawn_items = {item for item, _ in first_pattern}
    prefers_same_items, prefers_same_mount = rng.random(2) < tuning.RELATED_CHANCE

    def weight(slot: Slot) -> float:
        """Return the factor on the slot's random number in the next draw."""
        period, mount, pattern = slot
        things_shared = 0
        if prefers_same_items:
            things_shared += sum(item in drawn_items for item, _ in pattern)
        if prefers_same_mount and period == first_period and mount == first_mount:
            things_shared += 1
        periods_apart = abs(period - first_period)
        return (tuning.UNRELATED_WEIGHT + things_shared) / (1 + tuning.PENALTY_PER_PERIOD_APART * periods_apart)

    drawn = [first_slot]
    candidates = list(others)
    while candidates and len(drawn) < count:
        scores = rng.random(len(candidates)) * [weight(slot) for slot in candidates]
        winner = candidates.pop(scores.argmax())
        drawn.append(winner)
        _, _, pattern = winner
        drawn_items.update(item for item, _ in pattern)
    return drawn


def _has_one_due_period_per_grade(model: Model, pieces_due_to_date: Floats) -> bool:
    """Return whether no grade has pieces that fall due in more than one period. The pieces are items by periods."""
    is_due = np.diff(pieces_due_to_date, axis=1, prepend=0) > 0
    for grade in model.pattern_space.grades:
        periods_with_pieces_due = is_due[grade.items].any(axis=0).sum()
        if periods_with_pieces_due > 1:
            return False
    return True
