"""A plan is annealed in groups of grades, most of which have one grade or two.

Grades meet only in the machines' time and in roll changes. So groups can be annealed side by side, some in this process
and some in a helper process. `RunLengths` gives each run's length by its slot: a period, a mount and a pattern. A mount
is a roll on a machine, and so belongs to one grade.
"""

from __future__ import annotations

import random
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.solve.model.charges import RunLengths
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.candidates import pattern_pool
from multicut_xl.solve.search.annealing.evaluation import steps_per_solve

GradeGroup = tuple[int, ...]  # The indices of some grades.


class GradeGroups:
    """This holds all that the annealing of any group needs, and is sent to the helper process.

    `pieces_still_to_make` is items by periods: what the relaxation makes in that period and the later ones.
    """

    def __init__(self, model: Model, relaxed: RelaxedSolution, allowed_patterns: Catalogue | None) -> None:
        """Choose a pool of good patterns for each grade, from the `allowed_patterns` if any are given."""
        # The model's list of all patterns would be slow to send.
        self.model = replace(model, pattern_space=model.pattern_space.without_cached_lists())
        self.grades = model.pattern_space.grades
        self.all_grades: GradeGroup = tuple(range(len(self.grades)))
        last_period_first = relaxed.pieces_by_period[:, ::-1]
        self.pieces_still_to_make = last_period_first.cumsum(axis=1)[:, ::-1]
        self._pool_by_grade = [pattern_pool(model, grade, relaxed, allowed_patterns) for grade in self.grades]

    def items(self, group: GradeGroup) -> Ints:
        """Return the indices of the group's items."""
        return np.concatenate([self.grades[grade].items for grade in group])

    def item_count(self, group: GradeGroup) -> int:
        """Return how many items the group has."""
        return sum(len(self.grades[grade].items) for grade in group)

    def pattern_pool(self, group: GradeGroup) -> Catalogue:
        """Return the group's patterns, without the padding that none of them needs, which would slow the search."""
        pool = Catalogue.join([self._pool_by_grade[grade] for grade in group])
        # A pattern is a column of `items` and `lanes`. It has a row for each of its items, and zeros below those.
        used_row_count = np.count_nonzero(pool.lanes.any(axis=1))
        row_count = max(1, used_row_count)  # Pricing needs at least one row, even if the pool is empty.
        return Catalogue(pool.items[:row_count], pool.lanes[:row_count], pool.mounts)

    def own_and_other_runs(self, group: GradeGroup, run_lengths: RunLengths) -> tuple[RunLengths, RunLengths]:
        """Split the runs into those of this group's grades, and the rest."""
        own_mounts = {mount for grade in group for mount in self.grades[grade].mounts}
        own_runs = {}
        other_runs = {}
        for slot, length in run_lengths.items():
            _, mount, _ = slot
            if mount in own_mounts:
                own_runs[slot] = length
            else:
                other_runs[slot] = length
        return own_runs, other_runs

    def draw_groups(self, pair_small_grades: bool, rng: random.Random) -> list[GradeGroup]:
        """Put every grade in a group, alone or in a random pair, and return the groups with the largest first.

        If there is only one group, it comes twice, so that each core has a task.
        """
        groups: list[GradeGroup] = []
        for grade in rng.sample(self.all_grades, len(self.all_grades)):
            if pair_small_grades and groups and self._may_pair(groups[-1], grade):
                groups[-1] += (grade,)
            else:
                groups.append((grade,))
        if len(groups) == 1:
            return groups * 2
        return sorted(groups, key=self.item_count, reverse=True)

    def _may_pair(self, group: GradeGroup, grade: int) -> bool:
        """Return whether the group is a single grade, and would still be small with this other one."""
        return len(group) == 1 and self.item_count((*group, grade)) <= tuning.MOST_ITEMS_IN_A_PAIR

    def shares_of_work(self, largest_first: list[GradeGroup]) -> list[float]:
        """Return each of two or more groups' share of the work.

        Annealing solves a linear program for each move, and a group needs moves in proportion to its items. The program
        has a row for each item and period. `steps_per_solve` estimates its time from those rows.
        """
        item_counts = [self.item_count(group) for group in largest_first]
        period_count = len(self.model.runnable_periods)
        weights = np.array([count * steps_per_solve(row_count=count * period_count) for count in item_counts])
        weights[0] = min(weights[0], weights[1:].sum())  # The largest gets at most half, or the other core would wait.
        return (weights / weights.sum()).tolist()
