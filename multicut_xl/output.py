"""What a plan makes decides its stock, its backlog and its shipments, whichever runs make it.

The underrun and the overrun are how far below and above the order a delivery may be. Order lines and the forecast both
have them. An item's filler is the pieces that may be made for stock, in place of trim. A figure "to date" is a running
total, as items by periods. The `plan` job works period by period, and the `cut` job has all the demand in one period.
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
from multicut_xl.stances import stock_curves_with_lines_as_ordered


@dataclass(frozen=True, eq=False)
class Output:
    """This works out what becomes of the good pieces that are made, and what that costs.

    `pieces_made` is items by periods, and includes the periods that are over.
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
        """Return the stock (positive) or backlog (negative) as items by periods, if the forecast comes true."""
        made_to_date = self.pieces_made.cumsum(axis=1)
        needed_to_date = self._last_period_if_cut_job(self.problem.needed_to_date)  # Demand less opening stock.
        # What is needed counts each order line as it was ordered, but a line may ship with more or fewer pieces.
        return made_to_date - needed_to_date - self.shipping.shipped_less_ordered_to_date

    @cached_property
    def backlog_pieces(self) -> Floats:
        """Return the late pieces of order lines and forecast together, by item at the end of each period.

        Pieces within an underrun are not late. `net_stock` already allows for the underruns of the order lines,
        so only the forecast's underrun is taken off here.
        """
        underrun = self._last_period_if_cut_job(self.problem.forecast_underrun_to_date)
        return np.maximum(0, -self.net_stock - underrun)

    @cached_property
    def pieces_short_at_end(self) -> Floats:
        """Return, by item, the pieces of order lines and forecast that are still late when the last period ends."""
        return self.backlog_pieces[:, -1].round(6)  # Without floating-point noise, a met demand is short by exactly 0.

    @cached_property
    def costs(self) -> dict[str, Any]:
        """Return the parts of the objective that depend only on what is made, and when."""
        costs = {}
        if self.problem.has_quantity_tolerance.any():
            costs["tolerance"] = self._tolerance_cost()
        if self.job == "plan":
            costs |= self._stock_and_lateness_costs()
        return costs

    def _last_period_if_cut_job(self, to_date: Floats) -> Floats:
        """Return running totals in full for the `plan` job, and only their last column for the `cut` job."""
        period_count = self.pieces_made.shape[1]  # This is 1 for the `cut` job.
        return to_date[:, -period_count:]

    def _tolerance_cost(self) -> Any:
        """Return a charge for the pieces delivered under the orders, less a credit for those accepted over them.

        Both are multiples of what a piece's paper costs. Only items with an underrun, an overrun or filler count.
        """
        problem = self.problem
        # The order lines have already taken their pieces out of the net stock. The rest is set against the forecast.
        net_at_end = self.net_stock[:, -1]  # By item, in the last period.
        # Every missing piece pays this charge, even beyond the underrun, so that leaving it unmade saves nothing.
        under_forecast = (-net_at_end).clip(min=0)
        over_forecast = net_at_end.clip(0, problem.forecast_overrun_and_filler)  # Any further stock earns nothing.
        pieces_under = self.shipping.pieces_under_orders + under_forecast
        pieces_over = self.shipping.pieces_over_orders + over_forecast
        paper_cost_by_item = problem.piece_paper_cost * problem.has_quantity_tolerance
        return paper_cost_by_item @ (UNDERRUN_COST_FACTOR * pieces_under - OVERRUN_CREDIT_FACTOR * pieces_over)

    def _stock_and_lateness_costs(self) -> dict[str, Any]:
        """Return the costs that depend on the period in which things are made.

        holding:   for each piece in stock, in each period, if the forecast comes true
        backlog:   for each late piece, in each period, if the forecast comes true
        risk:      what those two cost extra because the forecast may be wrong
        shortfall: for each piece that is still missing at the end
        late:      for each late order line, in each period, however few pieces it lacks
        """
        problem = self.problem
        shipping = self.shipping
        holding = (problem.holding_cost * np.maximum(0, self.net_stock)).sum()
        backlog = (problem.backlog_cost * self.backlog_pieces).sum()
        shortfall = problem.shortfall_cost @ self.pieces_short_at_end
        risk = self._holding_and_backlog_with_risk() - holding - backlog
        # An order line's priority multiplies the price of its missing pieces. So far, each piece is priced as if it
        # were for its item's least urgent demand. The two `priority_` costs add the extra for more urgent lines.
        costs = {
            "holding": holding,
            "backlog": backlog + shipping.priority_backlog_cost,
            "risk": round(risk, 9) + 0.0,  # Rounding drops floating-point noise, and adding 0.0 turns -0.0 into 0.0.
            "shortfall": shortfall + shipping.priority_shortfall_cost,
        }
        if problem.line_arrays.late_cost_per_period.any():
            costs["late"] = shipping.late_cost
        return costs

    def _holding_and_backlog_with_risk(self) -> Any:
        """Return the cost of stock and backlog, allowing for a wrong forecast as cautiously as the settings ask."""
        curves = stock_curves_with_lines_as_ordered(self.problem)  # These give the cost from the pieces made to date.
        # The curves count each line as it was ordered. So the pieces that lines take beyond that are taken off here.
        made_less_extra_shipped = self.pieces_made.cumsum(axis=1) - self.shipping.shipped_less_ordered_to_date
        return curves.cost(made_less_extra_shipped).sum()
