"""This module parts a plan's cost into the money that the mill spends, and the prices that only steer the search.

Nobody pays a steering price. It is a penalty, such as one on lateness, that tells the search what to avoid.
"""

from __future__ import annotations

from collections.abc import Mapping

from multicut_xl.plans import STEERING_COST_PARTS, Plan

COST_LABELS = {
    "paper": "Paper",
    "setups": "Set-ups",
    "roll_changes": "Roll changes",
    "splits": "Split orders",
    "holding": "Holding",
    "balance": "Uneven load",
    "late": "Late lines",
    "backlog": "Late pieces",
    "shortfall": "Pieces short at the end",
    "risk": "Allowance for risk",
    "tolerance": "Underruns, less overruns",
    "changes": "Runs not in the previous plan",
}
LEAST_COST_SHOWN = 0.005  # A smaller cost shows as 0.


def spent(plan: Plan) -> float:
    """Return the money that the plan spends, which is its cost without the steering prices."""
    return spent_of(plan.costs)


def spent_of(costs: Mapping[str, float]) -> float:
    """Add up a plan's or a simulation's `costs`, leaving out the prices that only steer the search."""
    return sum(cost for part, cost in costs.items() if part not in STEERING_COST_PARTS)


def spent_parts(plan: Plan) -> dict[str, float]:
    """Return the money spent on each thing that costs any, by its name in `plan.costs`."""
    return {part: cost for part, cost in _costs_worth_showing(plan).items() if part not in STEERING_COST_PARTS}


def steering_parts(plan: Plan) -> dict[str, float]:
    """Return each steering price that this plan incurs, by its name in `plan.costs`."""
    return {part: cost for part, cost in _costs_worth_showing(plan).items() if part in STEERING_COST_PARTS}


def _costs_worth_showing(plan: Plan) -> dict[str, float]:
    """Return the parts of the plan's cost that would not show as 0, in the order of `COST_LABELS`."""
    costs = {part: plan.costs.get(part, 0.0) for part in COST_LABELS}
    return {part: cost for part, cost in costs.items() if abs(cost) >= LEAST_COST_SHOWN}
