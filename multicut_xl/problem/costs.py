"""This is the part of a `Problem` that prices a piece: its paper, keeping it, and being late or short with it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem.demand import DemandFigures
from multicut_xl.problem.items import field_by_item
from multicut_xl.problem.mill import MillFigures

# The preset's cost of a missing piece is at least so many times the price of its length of the whole roll.
LEAST_SHORTFALL_FACTOR = 1.2
# A piece under the order costs a little more than its paper, and a piece over it earns a little less. So a plan never
# uses a tolerance for its own sake.
UNDERRUN_COST_FACTOR = 1.1
OVERRUN_CREDIT_FACTOR = 0.9


class CostFigures(MillFigures, DemandFigures):
    """These figures follow from the costs that the planner gave, or that the "preset" chose where none was given.

    The preset gives a piece's costs as shares of its worth, which is what its paper costs, or more in a small order. A
    share of 0.2 for `backlog_cost` means that being a period late costs a fifth of that worth. A priority multiplies
    the cost of lateness. A "done" period is over.

    `paper.price_per_length` is the price of a metre or foot of the whole roll, as rolls by periods.
    """

    @cached_property
    def lowest_priority(self) -> Floats:
        """Return, for each item, the lowest priority among its order lines and its forecast.

        A forecast has priority 1. An item with neither a forecast nor an order line also gets 1.
        """
        has_forecast = self.forecast_to_date[:, -1] > 0  # The last column has each item's total.
        lowest = np.where(has_forecast, 1.0, np.nan)  # NaN stands for no priority yet, and `fmin` passes over it.
        lines = self.line_arrays
        np.fmin.at(lowest, lines.item, lines.priority)  # Each order line may lower its item's entry.
        return np.nan_to_num(lowest, nan=1.0)

    @cached_property
    def holding_cost(self) -> Floats:
        """Return what a piece in stock costs, as items by periods. In a done period it costs 0."""
        usual_cost = self._piece_cost("holding_cost")[:, None]
        return self._table_or_default("holding_costs", usual_cost) * self.is_period_to_come

    @cached_property
    def base_backlog_cost(self) -> Floats:
        """Return what a late piece of priority 1 costs, as items by periods. In a done period it costs 0."""
        usual_cost = self._piece_cost("backlog_cost")[:, None]
        return self._table_or_default("backlog_costs", usual_cost) * self.is_period_to_come

    @cached_property
    def base_shortfall_cost(self) -> Floats:
        """Return what a piece of priority 1 costs if it is still short at the end, by item."""
        return self._piece_cost("shortfall_cost")

    @cached_property
    def backlog_cost(self) -> Floats:
        """Return what a late piece costs at its item's lowest priority, as items by periods.

        The extra for a line of higher priority is not in this figure.
        """
        return self.base_backlog_cost * self.lowest_priority[:, None]

    @cached_property
    def shortfall_cost(self) -> Floats:
        """Return what a piece costs if it is still short at the end, at its item's lowest priority, by item."""
        return self.base_shortfall_cost * self.lowest_priority

    @cached_property
    def shortest_run_cost(self) -> float:
        """Return what the shortest allowed run costs, with its set-up and roll change, on the dearest machine."""
        mean_price = float(self.paper.price_per_length.mean())  # Over all rolls and periods.
        return max(machine.shortest_run_cost(mean_price) for machine in self.machines)

    @cached_property
    def piece_paper_cost(self) -> Floats:
        """Return what the paper in one piece costs, by item, at its grade's lowest price by area."""
        prices = [self.paper.lowest_area_price_by_grade.get(item.grade, 0.0) for item in self.items]
        return np.array(prices) * self.item_widths * self.cut_lengths

    def _piece_cost(self, name: str) -> Floats:
        """Return the `holding_cost`, `backlog_cost` or `shortfall_cost` of a piece, by item.

        An item's own value comes first. Without one, it takes the preset's value if the preset chose this cost, and
        otherwise the setting's.
        """
        if name in self.preset_piece_cost_multiples:
            return field_by_item(self.items, name, default=self._preset_piece_cost(name))
        return self._setting_by_item(name)

    def _preset_piece_cost(self, name: str) -> Floats:
        """Return the preset's `holding_cost`, `backlog_cost` or `shortfall_cost` of a piece, by item."""
        share = self.preset_piece_cost_multiples[name]
        if name == "holding_cost":  # Stock ties up the money for its paper, however small the order is.
            return share * self.piece_paper_cost
        if name == "backlog_cost":
            return share * self._piece_worth
        # A narrow item's last pieces may take up the whole roll for one lane, and must still be worth making.
        least_shortfall_cost = LEAST_SHORTFALL_FACTOR * self._highest_roll_price * self.cut_lengths
        return np.maximum(share * self._piece_worth, least_shortfall_cost)

    @cached_property
    def _highest_roll_price(self) -> Floats:
        """Return, for each item, the highest price of a metre or foot of any roll of its grade, in any period."""
        highest_by_roll = self.paper.price_per_length.max(axis=1).tolist()
        highest_by_grade: dict[str, float] = {}
        for roll, price in zip(self.paper.rolls, highest_by_roll, strict=True):
            highest_by_grade[roll.grade] = max(price, highest_by_grade.get(roll.grade, 0.0))
        return np.array([highest_by_grade.get(item.grade, 0.0) for item in self.items])

    @cached_property
    def _piece_worth(self) -> Floats:
        """Return what a piece is worth, by item: its paper, or its share of the cost of one run if that is more.

        A small order must be worth the run that it needs, or it would be left unmade.
        """
        ordered = self.opening_backlog + self.demand.sum(axis=1)
        share_of_a_run = np.where(ordered > 0, self.shortest_run_cost / ordered.clip(min=1), 0)  # No division by 0.
        return np.maximum(self.piece_paper_cost, share_of_a_run)
