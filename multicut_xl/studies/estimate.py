"""Set the paper that each rule of thumb needs beside that of a single cutter, with no solver.

This is Table 1 of the study (the research article behind the model), worked out for one order book.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve.patterns.heuristics import HEURISTICS, heuristic_plan, web_length_lower_bound

SINGLE_CUTTER = "single_cutter"


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate gives the paper that each rule of thumb needs for the orders.

    `plans_by_rule` has the single cutter first. No plan takes less web length than `lower_bound`.
    """

    problem: Problem
    plans_by_rule: dict[str, Plan]
    lower_bound: float

    @cached_property
    def lengths(self) -> dict[str, float]:
        """Return the whole web length that each rule's plan runs."""
        return {rule: float(plan.length_by_period.sum()) for rule, plan in self.plans_by_rule.items()}

    @cached_property
    def best_rule(self) -> str:
        """Return the rule that takes least paper. The single cutter is the best only where it beats all the others."""
        rules = [rule for rule in self.lengths if rule != SINGLE_CUTTER]
        rules.append(SINGLE_CUTTER)  # Of rules that tie, `min` takes the first.
        return min(rules, key=lambda rule: round(self.lengths[rule], 6))

    @cached_property
    def trim_loss(self) -> dict[str, float]:
        """Return, by rule, the share of the paper that does not become ordered sheets. Spare sheets count as lost."""
        piece_areas = self.problem.item_widths * self.problem.cut_lengths
        ordered_area = float(self.problem.pieces_to_cut @ piece_areas)
        losses = {}
        for rule, plan in self.plans_by_rule.items():
            paper_area = sum(run.length * run.roll_width for run in plan.runs)
            losses[rule] = max(0.0, _share_left(ordered_area, paper_area))
        return losses

    @cached_property
    def saving(self) -> dict[str, float]:
        """Return, by rule, the share of the single cutter's paper that it saves.

        The study gives an index instead, with the single cutter as 100: a saving of 0.08 is an index of 92.
        """
        return {rule: _share_left(length, self.lengths[SINGLE_CUTTER]) for rule, length in self.lengths.items()}


def estimate(problem: Problem) -> Estimate:
    """Plan the orders by each rule of thumb, and work out the least web length that any plan could take."""
    plans = {rule: heuristic_plan(problem, rule) for rule in HEURISTICS}
    return Estimate(problem, plans, lower_bound=float(web_length_lower_bound(problem)))


def _share_left(part: float, whole: float) -> float:
    """Return the share of `whole` that is left once `part` is taken from it, or 0 if the whole is nothing."""
    return 1 - part / whole if whole > 0 else 0.0
