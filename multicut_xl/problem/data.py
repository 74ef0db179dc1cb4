"""This is the part of a `Problem` that was read from the planner's input."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.columns import ColumnReading
from multicut_xl.machines import MachineRow
from multicut_xl.problem.history import Actual, Observation
from multicut_xl.problem.items import Item, field_by_item
from multicut_xl.problem.lines import OrderLine
from multicut_xl.problem.period_rules import PeriodRule, without_settings
from multicut_xl.rolls import RollLot
from multicut_xl.runs import NamedRun, Run
from multicut_xl.settings import Settings

# The "budgets" are not money. Each says in how many periods demand may stray by its full deviation.
ITEM_PERIOD_TABLES = ("holding_costs", "backlog_costs", "deviations", "budgets")


@dataclass(frozen=True, eq=False)
class ProblemData:
    """These are the fields of a `Problem`, with the items' sizes and stock as arrays.

    `forecast` is items by periods, with the "done" periods, which are over. `item_period_tables` holds any of
    `ITEM_PERIOD_TABLES` in that shape, with NaN where the item's or the setting's value applies.

    `fixed_runs` are the runs that the planner typed or locked, in running order. `previous_named_runs` are the runs of
    the last plan, or None if there is none. A winder makes reels, not sheets, so an item's length there is its
    `reel_length`, or else one unit of web. The "preset" fills in the costs that the planner leaves empty.
    """

    settings: Settings
    items: tuple[Item, ...]
    periods: tuple[str, ...]
    forecast: Floats
    item_period_tables: Mapping[str, Floats] = field(default_factory=dict)
    history: tuple[Observation, ...] = ()
    warnings: tuple[str, ...] = ()  # What was noticed while the input was read.
    _: KW_ONLY
    rolls_table: tuple[RollLot, ...] = ()  # If it has rows, the setting `roll_width` lists their widths.
    lines: tuple[OrderLine, ...] = ()
    lines_due_later: tuple[OrderLine, ...] = ()  # They are due after the last period, and are not planned yet.
    fixed_runs: tuple[Run, ...] = ()
    actuals: tuple[Actual, ...] = ()
    previous_named_runs: tuple[NamedRun, ...] | None = None
    days_off: tuple[int, ...] = ()  # The indexes of the periods that the setting `working_days` closes.
    is_winder: bool = False
    completed_lines: tuple[OrderLine, ...] = ()  # They have had their quantity, less the underrun, and count no more.
    machines_table: tuple[MachineRow, ...] = ()
    preset_cost_names: frozenset[str] = frozenset()  # The costs among the settings that the preset chose.
    # Some of those differ by item. {"holding_cost": 0.001} means that keeping a piece costs 0.1% of its paper.
    preset_piece_cost_multiples: Mapping[str, float] = field(default_factory=dict)
    given_setting_names: frozenset[str] = frozenset()
    period_rules: tuple[PeriodRule, ...] = ()  # The settings by period, and the machines' hours, follow from these.
    # A grade that comes in several grammages is split into one for each. {"kraft 120 g/m²": "kraft"} leads back.
    typed_grade_of: Mapping[str, str] = field(default_factory=dict)
    column_readings: tuple[ColumnReading, ...] = ()  # How each column of the input was read.
    # What the planner said that each column means, as in {"Menge": "quantity"}.
    chosen_role_by_header: Mapping[str, str] = field(default_factory=dict)

    def with_settings(self, **changes: Any) -> Self:
        """Return a copy of the problem in which these settings are changed.

        The copy also drops these settings from the preset's costs and from the whole mill's rules by period, so that
        neither overrides the new values.
        """
        multiples = self.preset_piece_cost_multiples
        kept_multiples = {name: multiple for name, multiple in multiples.items() if name not in changes}
        return replace(
            self,
            settings=replace(self.settings, **changes),
            preset_cost_names=self.preset_cost_names.difference(changes),
            preset_piece_cost_multiples=kept_multiples,
            period_rules=without_settings(self.period_rules, changes),
        )

    @property
    def done_period_count(self) -> int:
        """Return how many periods are over, and so the index of the first to come."""
        return self.settings.done_periods

    @cached_property
    def is_period_to_come(self) -> Bools:
        """Return, for each period, whether it is still to come."""
        return np.arange(len(self.periods)) >= self.done_period_count

    @cached_property
    def item_widths(self) -> Floats:
        """Return each item's size across the roll."""
        return field_by_item(self.items, "width")

    @cached_property
    def item_lengths(self) -> Floats:
        """Return each item's size along the roll, in the unit of sizes."""
        return field_by_item(self.items, "length")

    @cached_property
    def cut_lengths(self) -> Floats:
        """Return each item's size along the roll in metres or feet, which is the web length that one cut takes."""
        return self.item_lengths / self.settings.size_units_per_web_unit

    @cached_property
    def opening_stock(self) -> Floats:
        """Return the pieces in stock at the start, by item."""
        return field_by_item(self.items, "stock")

    @cached_property
    def unspoilt_share(self) -> Floats:
        """Return the share of each item's cut pieces that will be good."""
        return 1 - self._setting_by_item("spoilage")

    def _setting_by_item(self, name: str) -> Floats:
        """Return each item's own value of the setting `name`, or the setting where the item has none."""
        return field_by_item(self.items, name, getattr(self.settings, name))

    def _table_or_default(self, name: str, default: Floats) -> Floats:
        """Return the table `name` as items by periods, with the `default` wherever it has no value or is not given."""
        table = self.item_period_tables.get(name, np.full(self.forecast.shape, np.nan))
        return np.where(np.isnan(table), default, table)

    def _with_actuals(self, planned: Floats, column: str) -> Floats:
        """Return a copy of `planned`, items by periods, in which reported figures replace those of the done periods.

        The reports are in the `actuals` table, and `column` says which to take: `made` or `ordered`.
        """
        pieces = planned.copy()
        for actual in self.actuals:
            reported = getattr(actual, column)
            if actual.period < self.done_period_count and reported is not None:
                pieces[actual.item, actual.period] = reported
        return pieces
