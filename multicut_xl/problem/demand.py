"""This is the part of a `Problem` that says what is wanted: the demand, its tolerances and how far it may stray."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem.data import ProblemData
from multicut_xl.problem.items import field_by_item
from multicut_xl.problem.lines import LineArrays


class DemandFigures(ProblemData):
    """These figures follow from the forecast and the order lines. Unless one says otherwise, it is items by periods.

    In `terms`, each order line has `wanted` pieces open, and accepts from `least` to `most` of them.
    """

    # The demand

    @cached_property
    def line_arrays(self) -> LineArrays:
        """Return the order lines as arrays, with the fewest and the most pieces that each takes."""
        return LineArrays.of(self.lines, self.underrun_share, self.overrun_share, self.settings.late_cost)

    @cached_property
    def demand(self) -> Floats:
        """Return the pieces wanted: the forecast, plus the order lines that add to it.

        A done period has what was really ordered. An overdue line, whose period is -1, is in `backlog` instead.
        """
        demand = self.forecast.copy()
        for line in self.lines:
            # A line of the `orders` table stands `beside` the forecast. Any other is summed up in the forecast already.
            if line.adds_to_forecast and line.period >= 0:
                demand[line.item, line.period] += line.open_pieces
        demand = self._with_actuals(demand, "ordered")
        for line in self.lines:
            if line.shipment_in_done_period and line.period >= 0:  # Its demand becomes the pieces that really shipped.
                demand[line.item, line.period] += line.shipment_in_done_period.pieces - line.open_pieces
        return demand

    @cached_property
    def opening_backlog(self) -> Floats:
        """Return the pieces already late at the start, by item: its own backlog and its overdue order lines."""
        terms = self.line_arrays
        is_overdue = terms.period < 0
        in_lines = np.bincount(
            terms.item[is_overdue], weights=terms.wanted_pieces[is_overdue], minlength=len(self.items)
        )
        return field_by_item(self.items, "backlog") + in_lines

    @cached_property
    def opening_net_stock(self) -> Floats:
        """Return the opening stock less the opening backlog, by item."""
        return self.opening_stock - self.opening_backlog

    @cached_property
    def needed_to_date(self) -> Floats:
        """Return what must have been made by the end of each period to meet the demand; negative while stock lasts."""
        return self.demand.cumsum(axis=1) - self.opening_net_stock[:, None]

    @cached_property
    def forecast_to_date(self) -> Floats:
        """Return the demand to date that belongs to no order line, with the item's own backlog."""
        all_to_date = self.opening_backlog[:, None] + self.demand.cumsum(axis=1)
        if not self.lines:
            return all_to_date
        lines_to_date = self.line_arrays.sum_to_date_by_item(self.line_arrays.wanted_pieces, all_to_date.shape)
        return (all_to_date - lines_to_date).round(6).clip(0)  # Rounding drops the subtraction's error.

    # The tolerances

    @cached_property
    def underrun_share(self) -> Floats:
        """Return the share by which a delivery may fall short of the order, by item."""
        return self._setting_by_item("underrun")

    @cached_property
    def overrun_share(self) -> Floats:
        """Return the share by which a delivery may exceed the order, by item."""
        return self._setting_by_item("overrun")

    @cached_property
    def forecast_underrun_to_date(self) -> Floats:
        """Return the pieces by which production to date may fall short of the forecast."""
        return self.underrun_share[:, None] * self.forecast_to_date

    @cached_property
    def forecast_overrun_and_filler(self) -> Floats:
        """Return, by item, how many pieces may be made beyond the whole forecast: its overrun plus its filler."""
        return self.overrun_share * self.forecast_to_date[:, -1] + field_by_item(self.items, "filler")

    @cached_property
    def line_overrun_to_date(self) -> Floats:
        """Return how many pieces the order lines accept beyond their orders, summed over the lines due to date."""
        return self.line_arrays.sum_to_date_by_item(
            self.line_arrays.most_accepted - self.line_arrays.wanted_pieces, self.forecast.shape
        )

    @cached_property
    def allowed_underrun_to_date(self) -> Floats:
        """Return the pieces by which production to date may fall short: the forecast's underrun plus the lines'."""
        lines_under = self.line_arrays.sum_to_date_by_item(
            self.line_arrays.wanted_pieces - self.line_arrays.fewest_accepted, self.forecast.shape
        )
        return self.forecast_underrun_to_date + lines_under

    @cached_property
    def allowed_overrun_and_filler(self) -> Floats:
        """Return, by item, how many pieces may be made beyond all its demand: all the overruns plus the filler."""
        return self.forecast_overrun_and_filler + self.line_overrun_to_date[:, -1]

    @cached_property
    def has_quantity_tolerance(self) -> Bools:
        """Return, for each item, whether it has an overrun, an underrun or filler, or an order line with leeway."""
        has_own_tolerance = self.overrun_share + self.underrun_share > 0
        pieces_of_leeway = self.allowed_overrun_and_filler + self.allowed_underrun_to_date[:, -1]
        return has_own_tolerance | (pieces_of_leeway > 0)

    # The risk

    @cached_property
    def demand_deviation(self) -> Floats:
        """Return how far each demand may stray, in pieces: the study's d-hat. Done and firm periods have none."""
        usual_pieces = self._setting_by_item("deviation")[:, None] * self.forecast
        pieces = self._table_or_default("deviations", usual_pieces)
        is_uncertain = np.arange(len(self.periods)) >= self.done_period_count + self.settings.firm_periods
        return pieces * is_uncertain

    @cached_property
    def uncertainty_budget(self) -> Floats:
        """Return how many periods may have gone wrong by the end of each: the study's Gamma.

        Unless the table `budgets` says otherwise, that is the share `gamma` of the periods from today until then.
        """
        periods_so_far = self.is_period_to_come.cumsum()
        return self._table_or_default("budgets", self.settings.gamma * periods_so_far)
