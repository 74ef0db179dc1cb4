"""The study's Table 1 for one order book. It sets each rule of thumb against a single cutter, with no solver."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve.patterns.heuristics import RULES, heuristic_plan, least_length

SINGLE_CUTTER = "single_cutter"


@dataclass(frozen=True, eq=False)
class Estimate:
    """The paper that each rule of thumb needs for the orders.

    `plans` has a plan for each rule, the single cutter first. No plan takes less web length than `lower_bound`.
    """

    problem: Problem
    plans: dict[str, Plan]
    lower_bound: float

    @cached_property
    def lengths(self) -> dict[str, float]:
        """Return the web length by rule."""
        return {rule: float(plan.load.sum()) for rule, plan in self.plans.items()}

    @cached_property
    def best(self) -> str:
        """Return the rule that takes least paper. The single cutter is the best only where it beats all the others."""
        return min(self.lengths, key=lambda rule: (round(self.lengths[rule], 6), rule == SINGLE_CUTTER))

    @cached_property
    def trim_loss(self) -> dict[str, float]:
        """Return, by rule, the share of the paper that does not become ordered sheets: spare ones are no gain."""
        ordered = float(self.problem.orders @ (self.problem.width * self.problem.web_length))
        paper = {rule: sum(run.length * run.roll_width for run in plan.runs) for rule, plan in self.plans.items()}
        return {rule: max(0.0, _rest(ordered, area)) for rule, area in paper.items()}

    @cached_property
    def saving(self) -> dict[str, float]:
        """Return, by rule, the share of the single cutter's paper that it saves.

        The study's index is 100 (1 - saving).
        """
        return {rule: _rest(length, self.lengths[SINGLE_CUTTER]) for rule, length in self.lengths.items()}


def estimate(problem: Problem) -> Estimate:
    return Estimate(problem, {rule: heuristic_plan(problem, rule) for rule in RULES}, float(least_length(problem)))


def _rest(part: float, whole: float) -> float:
    return 1 - part / whole if whole > 0 else 0.0
