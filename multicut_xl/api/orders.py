"""`Orders` shows an order book as pandas frames.

The "preset" is a setting that fills in the costs which the planner leaves empty.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from multicut_xl.arrays import Floats
from multicut_xl.jobs import records, summaries
from multicut_xl.problem import Problem


class ChosenByPreset(float):
    """This marks a cost that the preset chose. Given back as a setting, it leaves the choice to the preset again."""


@dataclass(frozen=True, repr=False)
class Orders:
    """This is a checked order book. Its frames are copies: to plan with a changed one, pass that frame to a job.

    `_sources` are the files that it was read from, which saving a result must never overwrite.
    """

    _problem: Problem
    _sources: tuple[Path, ...]

    @property
    def items(self) -> pd.DataFrame:
        """Return the items, without the optional columns that none of them uses."""
        items = pd.DataFrame(records.item_records(self._problem))
        columns = ["item", *summaries.item_columns_used(self._problem)]
        return items[columns].copy()

    @property
    def demand(self) -> pd.DataFrame:
        """Return the forecast by item and period.

        A demand that was given as order lines is summed into this frame. Order lines that were given beside a forecast
        are not counted.
        """
        return self._frame_by_period(self._problem.forecast)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table in use, by name. If the input was nothing but order lines, they are the table `lines`.

        There is no table `periods`: the hours, capacities and paper costs by period are in `settings`.
        """
        tables = {"items": self.items, "demand": self.demand}
        for name, values in self._problem.item_period_tables.items():
            tables[name] = self._frame_by_period(values)
        for name, rows in records.listed_tables(self._problem).items():  # These are lists of rows, such as `rolls`.
            tables[name] = pd.DataFrame(rows)
        return tables

    @property
    def settings(self) -> dict[str, Any]:
        """Return every setting by name. A cost that the preset chose is marked as `ChosenByPreset`."""
        settings = records.settings_record(self._problem.settings)
        return settings | {name: ChosenByPreset(settings[name]) for name in self._problem.preset_cost_names}

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._problem.warnings

    def __repr__(self) -> str:
        """Return a line on the order book's size, followed by the warnings."""
        return "\n".join([f"Orders for {summaries.size_text(self._problem)}.", *self.warnings])

    def _frame_by_period(self, values: Floats) -> pd.DataFrame:
        """Return an array of items by periods as a frame, with a column `item` and then one for each period."""
        names = pd.Index([item.name for item in self._problem.items], name="item")
        return pd.DataFrame(values, index=names, columns=list(self._problem.periods), copy=True).reset_index()
