"""An order book as pandas frames."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from multicut_xl.arrays import Floats
from multicut_xl.jobs import records, summaries
from multicut_xl.problem import Problem


class ChosenByPreset(float):
    """A cost that the preset chose. Given back as a setting, it leaves the choice to the preset again."""


@dataclass(frozen=True, repr=False)
class Orders:
    """A checked order book. Its frames are copies: to plan with a changed one, pass that frame to a job."""

    _problem: Problem
    _sources: tuple[Path, ...]

    @property
    def items(self) -> pd.DataFrame:
        """Return the items, without the optional columns that none of them uses."""
        items = pd.DataFrame(records.item_records(self._problem))
        return items[["item", *summaries.columns_used(self._problem)]].copy()

    @property
    def demand(self) -> pd.DataFrame:
        """Return the forecast, or a list of order lines summed by period. The `orders` table adds to it."""
        return self._by_period(self._problem.forecast)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table in use, by name.

        A `periods` table is in `settings`, and a list's own order lines in `lines`.
        """
        problem = self._problem
        tables = {"items": self.items, "demand": self.demand}
        tables |= {name: self._by_period(table) for name, table in problem.tables.items()}
        return tables | {name: pd.DataFrame(rows) for name, rows in records.listed_tables(problem).items()}

    @property
    def settings(self) -> dict[str, Any]:
        settings = records.settings_record(self._problem.settings)
        return settings | {name: ChosenByPreset(settings[name]) for name in self._problem.from_preset}

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._problem.warnings

    def __repr__(self) -> str:
        return "\n".join([f"Orders for {summaries.size(self._problem)}.", *self.warnings])

    def _by_period(self, values: Floats) -> pd.DataFrame:
        names = pd.Index([item.name for item in self._problem.items], name="item")
        return pd.DataFrame(values, names, list(self._problem.periods), copy=True).reset_index()
