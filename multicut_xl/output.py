"""What a plan makes decides its stock, its backlog and its shipments, whichever runs make it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.shipping import Shipping, ship
from multicut_xl.horizons import Job
from multicut_xl.problem import OVER_WORTH, UNDER_WORTH, Problem
from multicut_xl.stances import shipped_curves


@dataclass(frozen=True, eq=False)
class Output:
    """What becomes of the good pieces `made`, and what that costs, whichever runs made them.

    `made` is items by periods, with the done ones, and has one period for `cut`.
    """

    problem: Problem
    job: Job
    made: Floats

    @cached_property
    def shipping(self) -> Shipping:
        return ship(self.problem, self.made)

    @cached_property
    def net(self) -> Floats:
        """Return the stock (positive) or backlog (negative) by item at the end of each period, at the forecast.

        A line counts for what it ships with, and for its least while it is late.
        """
        needed = self.problem.needed_to_date[:, -self.made.shape[1] :]
        return self.made.cumsum(axis=1) - needed - self.shipping.shift

    @cached_property
    def owed(self) -> Floats:
        """Return the backlog beyond the underrun, by item at the end of each period."""
        return np.maximum(0, -self.net - self.problem.forecast_under[:, -self.made.shape[1] :])

    @cached_property
    def short(self) -> Floats:
        """Return the pieces still short of the forecast at the end, beyond the underrun, by item."""
        return self.owed[:, -1].round(6)

    @cached_property
    def costs(self) -> dict[str, Any]:
        """Return the parts of the objective that depend only on what is made, and when."""
        costs = {}
        if self.problem.tolerant.any():
            costs["tolerance"] = self._tolerance_cost()
        if self.job == "plan":
            costs |= self._weekly_costs()
        return costs

    def _tolerance_cost(self) -> Any:
        """Settle each line, and then each item's forecast and filler, by the paper in the pieces under and over."""
        problem = self.problem
        under = self.shipping.under + (-self.net[:, -1]).clip(0)
        over = self.shipping.over + self.net[:, -1].clip(0, problem.forecast_over)
        return (problem.piece_paper * problem.tolerant) @ (UNDER_WORTH * under - OVER_WORTH * over)

    def _weekly_costs(self) -> dict[str, Any]:
        """Return the costs that depend on the period in which things are made."""
        problem = self.problem
        shipping = self.shipping
        holding = (problem.holding_cost * np.maximum(0, self.net)).sum()
        backlog = (problem.backlog_cost * self.owed).sum()
        under_stance = shipped_curves(problem).cost(self.made.cumsum(axis=1) - shipping.shift).sum()
        costs = {
            "holding": holding,
            "backlog": backlog + shipping.backlog_premium,
            "risk": round(under_stance - holding - backlog, 9) + 0.0,  # Adding 0.0 turns -0.0 into 0.0.
            "shortfall": problem.shortfall_cost @ self.short + shipping.shortfall_premium,
        }
        if problem.terms.late_charge.any():
            costs["late"] = shipping.late_cost
        return costs
