"""What a plan makes decides its stock, its backlog and its shipments, whichever runs make it.

An order line may ship with more or fewer pieces than were ordered, within its overrun and underrun. `shipping.shift`
adds up that difference over the lines due so far, as items by periods. The forecast has an underrun and an overrun too,
which are `problem.forecast_under` and `problem.forecast_over` pieces.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.shipping import Shipping, ship_lines
from multicut_xl.horizons import JobName
from multicut_xl.problem import OVERRUN_CREDIT_FACTOR, UNDERRUN_COST_FACTOR, Problem
from multicut_xl.stances import stock_curves_given_shipments


@dataclass(frozen=True, eq=False)
class Output:
    """This works out what becomes of the good pieces `made`, and what that costs, whichever runs made them.

    `made` is items by periods, with the done ones, and has one period for `cut`.
    """

    problem: Problem
    job: JobName
    pieces_made: Floats

    @cached_property
    def shipping(self) -> Shipping:
        """Return when each order line ships, and with how many pieces."""
        return ship_lines(self.problem, self.pieces_made)

    @cached_property
    def net_stock(self) -> Floats:
        """Return the stock (positive) or backlog (negative) by item at the end of each period, at the forecast.

        An order line's demand is the pieces that it ships with, or, while it is late, the fewest that it accepts.
        """
        needed = self._for_jobs_periods(self.problem.needed_to_date)
        return self.pieces_made.cumsum(axis=1) - needed - self.shipping.shipped_less_ordered_to_date

    @cached_property
    def backlog_pieces(self) -> Floats:
        """Return the backlog beyond the underrun, by item at the end of each period."""
        underrun = self._for_jobs_periods(self.problem.forecast_underrun_to_date)
        return np.maximum(0, -self.net_stock - underrun)

    @cached_property
    def pieces_short_at_end(self) -> Floats:
        """Return the pieces still short of the forecast at the end, beyond the underrun, by item."""
        return self.backlog_pieces[:, -1].round(6)

    @cached_property
    def costs(self) -> dict[str, Any]:
        """Return the parts of the objective that depend only on what is made, and when."""
        costs = {}
        if self.problem.has_quantity_tolerance.any():
            costs["tolerance"] = self._tolerance_cost()
        if self.job == "plan":
            costs |= self._stock_and_lateness_costs()
        return costs

    def _for_jobs_periods(self, to_date: Floats) -> Floats:
        """Return `to_date`, running totals as items by periods, whole for `plan` and only its last column for `cut`."""
        period_count = self.pieces_made.shape[1]
        return to_date[:, -period_count:]

    def _tolerance_cost(self) -> Any:
        """Return a charge for the pieces delivered under the orders, less a credit for those accepted over them.

        Both are multiples of what a piece's paper costs. Only items with a tolerance or filler count.
        """
        problem = self.problem
        net_at_end = self.net_stock[:, -1]
        # Each figure is the order lines' part plus the forecast's. Stock beyond the forecast's overrun earns nothing.
        pieces_under = self.shipping.pieces_under_orders + (-net_at_end).clip(0)
        pieces_over = self.shipping.pieces_over_orders + net_at_end.clip(0, problem.forecast_overrun_and_filler)
        piece_paper = problem.piece_paper_cost * problem.has_quantity_tolerance
        return piece_paper @ (UNDERRUN_COST_FACTOR * pieces_under - OVERRUN_CREDIT_FACTOR * pieces_over)

    def _stock_and_lateness_costs(self) -> dict[str, Any]:
        """Return the costs that depend on the period in which things are made.

        `holding` and `backlog` suppose that the forecast comes true, and `risk` is what the stance adds to them because
        it may not. A missing piece is priced at its item's lowest priority, and a "premium" is the extra for lines of a
        higher one.
        """
        problem = self.problem
        shipping = self.shipping
        holding = (problem.holding_cost * np.maximum(0, self.net_stock)).sum()
        backlog = (problem.backlog_cost * self.backlog_pieces).sum()
        # The curves suppose that each line ships just what was ordered, so the difference is taken off what is made.
        made_to_date = self.pieces_made.cumsum(axis=1) - shipping.shipped_less_ordered_to_date
        cost_under_stance = stock_curves_given_shipments(problem).cost(made_to_date).sum()
        costs = {
            "holding": holding,
            "backlog": backlog + shipping.priority_backlog_cost,
            "risk": round(cost_under_stance - holding - backlog, 9) + 0.0,  # Adding 0.0 turns -0.0 into 0.0.
            "shortfall": problem.shortfall_cost @ self.pieces_short_at_end + shipping.priority_shortfall_cost,
        }
        if problem.line_arrays.late_cost_per_period.any():
            costs["late"] = shipping.late_cost
        return costs
