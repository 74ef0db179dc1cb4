"""This is the part of a `Problem` that says what is wanted: the demand, its tolerances and how far it may stray."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem.data import ProblemData
from multicut_xl.problem.items import own_values
from multicut_xl.problem.lines import LineTerms


class DemandFigures(ProblemData):
    """These figures follow from the forecast and the order lines. Unless one says otherwise, it is items by periods.

    In `terms`, each order line has `wanted` pieces open, and accepts from `least` to `most` of them.
    """

    # The demand

    @cached_property
    def terms(self) -> LineTerms:
        """Return the order lines as arrays, with the fewest and the most pieces that each takes."""
        return LineTerms.of(self.lines, self.underrun, self.overrun, self.settings.late_cost)

    @cached_property
    def demand(self) -> Floats:
        """Return the pieces wanted: the forecast, plus the order lines that add to it.

        A done period has what was really ordered. An overdue line, whose period is -1, is in `backlog` instead.
        """
        demand = self.forecast.copy()
        for line in self.lines:
            # A line of the `orders` table stands `beside` the forecast. Any other is summed up in the forecast already.
            if line.beside and line.period >= 0:
                demand[line.item, line.period] += line.open
        demand = self._with_actuals(demand, "ordered")
        for line in self.lines:
            if line.done_shipment and line.period >= 0:  # Its demand becomes the pieces that really shipped.
                demand[line.item, line.period] += line.done_shipment.pieces - line.open
        return demand

    @cached_property
    def backlog(self) -> Floats:
        """Return the pieces already late at the start, by item: its own backlog and its overdue order lines."""
        terms = self.terms
        is_overdue = terms.period < 0
        in_lines = np.bincount(terms.item[is_overdue], weights=terms.wanted[is_overdue], minlength=len(self.items))
        return own_values(self.items, "backlog") + in_lines

    @cached_property
    def opening(self) -> Floats:
        """Return the opening stock less the opening backlog, by item."""
        return self.stock - self.backlog

    @cached_property
    def needed_to_date(self) -> Floats:
        """Return what must have been made by the end of each period to meet the demand; negative while stock lasts."""
        return self.demand.cumsum(axis=1) - self.opening[:, None]

    @cached_property
    def forecast_to_date(self) -> Floats:
        """Return the demand to date that belongs to no order line, with the item's own backlog."""
        all_to_date = self.backlog[:, None] + self.demand.cumsum(axis=1)
        if not self.lines:
            return all_to_date
        lines_to_date = self.terms.to_date(self.terms.wanted, all_to_date.shape)
        return (all_to_date - lines_to_date).round(6).clip(0)  # Rounding drops the subtraction's error.

    # The tolerances

    @cached_property
    def underrun(self) -> Floats:
        """Return the share by which a delivery may fall short of the order, by item."""
        return self._setting_by_item("underrun")

    @cached_property
    def overrun(self) -> Floats:
        """Return the share by which a delivery may exceed the order, by item."""
        return self._setting_by_item("overrun")

    @cached_property
    def forecast_under(self) -> Floats:
        """Return the pieces by which production to date may fall short of the forecast."""
        return self.underrun[:, None] * self.forecast_to_date

    @cached_property
    def forecast_over(self) -> Floats:
        """Return, by item, how many pieces may be made beyond the whole forecast: its overrun plus its filler."""
        return self.overrun * self.forecast_to_date[:, -1] + own_values(self.items, "filler")

    @cached_property
    def lines_over(self) -> Floats:
        """Return how many pieces the order lines accept beyond their orders, summed over the lines due to date."""
        return self.terms.to_date(self.terms.most - self.terms.wanted, self.forecast.shape)

    @cached_property
    def allowed_under(self) -> Floats:
        """Return the pieces by which production to date may fall short: the forecast's underrun plus the lines'."""
        lines_under = self.terms.to_date(self.terms.wanted - self.terms.least, self.forecast.shape)
        return self.forecast_under + lines_under

    @cached_property
    def allowed_over(self) -> Floats:
        """Return, by item, how many pieces may be made beyond all its demand: all the overruns plus the filler."""
        return self.forecast_over + self.lines_over[:, -1]

    @cached_property
    def tolerant(self) -> Bools:
        """Return, for each item, whether it has an overrun, an underrun or filler, or an order line with leeway."""
        has_own_tolerance = self.overrun + self.underrun > 0
        pieces_of_leeway = self.allowed_over + self.allowed_under[:, -1]
        return has_own_tolerance | (pieces_of_leeway > 0)

    # The risk

    @cached_property
    def deviation(self) -> Floats:
        """Return how far each demand may stray, in pieces: the study's d-hat. Done and firm periods have none."""
        usual_pieces = self._setting_by_item("deviation")[:, None] * self.forecast
        pieces = self._table_or_default("deviations", usual_pieces)
        is_uncertain = np.arange(len(self.periods)) >= self.done + self.settings.firm_periods
        return pieces * is_uncertain

    @cached_property
    def budget(self) -> Floats:
        """Return how many periods may have gone wrong by the end of each: the study's Gamma.

        Unless the table `budgets` says otherwise, that is the share `gamma` of the periods from today until then.
        """
        periods_so_far = self.to_come.cumsum()
        return self._table_or_default("budgets", self.settings.gamma * periods_so_far)
