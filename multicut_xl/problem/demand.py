"""This is the part of a `Problem` that says what is wanted: the demand, its tolerances and how far it may stray."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem.data import ProblemData
from multicut_xl.problem.items import field_by_item
from multicut_xl.problem.lines import LineArrays, OrderLine


class DemandFigures(ProblemData):
    """These figures follow from the forecast and the order lines. Unless one says otherwise, it is items by periods.

    A figure "to date" is a running total over the periods. A "done" period is over. The underrun and the overrun are
    how far below and above the order a delivery may be. An item's filler is the pieces that may be made for stock, in
    place of trim.

    A line's `open_pieces` were still to ship when the first period began. Its `wanted_pieces` are the same, unless it
    has shipped in a done period: then they are the pieces that went out.
    """

    # The demand

    @cached_property
    def line_arrays(self) -> LineArrays:
        """Return the order lines as arrays, with the fewest and the most pieces that each takes."""
        return LineArrays.of(self.lines, self.underrun_share, self.overrun_share, self.settings.late_cost)

    @cached_property
    def demand(self) -> Floats:
        """Return the pieces wanted: the forecast, plus the order lines that add to it.

        In a done period, the pieces that the table `actuals` reports as ordered take the place of that sum. Overdue
        lines are not counted here, but in `opening_backlog`.
        """
        demand = self._with_actuals(self._forecast_plus_lines(), "ordered")
        # Both the sum and the actuals include each line's open pieces. If a line has shipped with more or fewer
        # pieces than that, the difference is added.
        for line in self._lines_not_overdue:
            if line.shipment_in_done_period:
                demand[line.item, line.period] += line.shipment_in_done_period.pieces - line.open_pieces
        return demand

    def _forecast_plus_lines(self) -> Floats:
        """Return the forecast, with each order line's open pieces added in the period in which it is due."""
        pieces = self.forecast.copy()
        for line in self._lines_not_overdue:
            # If the demand was given as order lines, the forecast is their sum, and they must not count twice.
            if line.is_on_top_of_forecast:
                pieces[line.item, line.period] += line.open_pieces
        return pieces

    @property
    def _lines_not_overdue(self) -> list[OrderLine]:
        """Return the order lines that are due in one of the periods. An overdue line has the period -1."""
        return [line for line in self.lines if line.period >= 0]

    @cached_property
    def opening_backlog(self) -> Floats:
        """Return the pieces already late at the start, by item: its own backlog and its overdue order lines."""
        lines = self.line_arrays
        is_overdue = lines.period < 0
        overdue_pieces = lines.wanted_pieces[is_overdue]
        overdue_by_item = np.bincount(lines.item[is_overdue], weights=overdue_pieces, minlength=len(self.items))
        return field_by_item(self.items, "backlog") + overdue_by_item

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
        """Return the demand to date, backlog included, that belongs to no order line, as items by periods."""
        all_to_date = self.opening_backlog[:, None] + self.demand.cumsum(axis=1)
        if not self.lines:
            return all_to_date
        # Overdue lines count in both sums, so the subtraction takes them out of the backlog too.
        lines_to_date = self.line_arrays.sum_to_date_by_item(self.line_arrays.wanted_pieces, all_to_date.shape)
        return (all_to_date - lines_to_date).round(6).clip(0)  # Rounding drops floating-point noise.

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
        whole_forecast = self.forecast_to_date[:, -1]
        return self.overrun_share * whole_forecast + field_by_item(self.items, "filler")

    @cached_property
    def line_overrun_to_date(self) -> Floats:
        """Return how many pieces the order lines accept beyond their orders, summed over the lines due to date."""
        lines = self.line_arrays
        overrun_by_line = lines.most_accepted - lines.wanted_pieces
        return lines.sum_to_date_by_item(overrun_by_line, self.forecast.shape)

    @cached_property
    def allowed_underrun_to_date(self) -> Floats:
        """Return the pieces by which production to date may fall short: the forecast's underrun plus the lines'."""
        lines = self.line_arrays
        underrun_by_line = lines.wanted_pieces - lines.fewest_accepted
        return self.forecast_underrun_to_date + lines.sum_to_date_by_item(underrun_by_line, self.forecast.shape)

    @cached_property
    def allowed_overrun_and_filler(self) -> Floats:
        """Return, by item, how many pieces may be made beyond all its demand: all the overruns plus the filler."""
        overrun_of_all_lines = self.line_overrun_to_date[:, -1]
        return self.forecast_overrun_and_filler + overrun_of_all_lines

    @cached_property
    def has_quantity_tolerance(self) -> Bools:
        """Return, for each item, whether it has filler, an overrun or an underrun, of its own or on a line."""
        # An item with no demand gets no pieces of leeway from its shares, so the shares are tested too.
        has_own_tolerance = self.overrun_share + self.underrun_share > 0
        whole_underrun = self.allowed_underrun_to_date[:, -1]
        pieces_of_leeway = self.allowed_overrun_and_filler + whole_underrun
        return has_own_tolerance | (pieces_of_leeway > 0)

    # The risk

    @cached_property
    def demand_deviation(self) -> Floats:
        """Return by how many pieces each demand may stray from its forecast.

        Demand is certain in the done periods, and in the `firm_periods` after them, which hold confirmed orders.
        """
        usual_pieces = self._setting_by_item("deviation")[:, None] * self.forecast
        pieces = self._table_or_default("deviations", usual_pieces)
        certain_period_count = self.done_period_count + self.settings.firm_periods
        is_uncertain = np.arange(len(self.periods)) >= certain_period_count
        return pieces * is_uncertain

    @cached_property
    def uncertainty_budget(self) -> Floats:
        """Return in how many of the periods to date an item's demand may stray by its full deviation.

        The table `budgets` may give that by item and period. Otherwise all items have the same: the share `gamma` of
        the periods from today on. With a gamma of 0.5, that is 0.5, 1, 1.5 and so on.
        """
        periods_so_far = self.is_period_to_come.cumsum()
        return self._table_or_default("budgets", self.settings.gamma * periods_so_far)
