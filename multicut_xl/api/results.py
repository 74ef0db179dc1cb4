"""What the Python jobs return: each result as pandas frames."""

from __future__ import annotations

import os
import warnings
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from multicut_xl.jobs import JOBS, records
from multicut_xl.jobs.saving import destination, save, saved_elsewhere


@dataclass(frozen=True, repr=False)
class Result:
    _job: str
    _result: Any
    _sources: tuple[Path, ...]

    @cached_property
    def _record(self) -> records.Record:
        return JOBS[self._job].record(self._result)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._record["warnings"])

    def to_dict(self) -> dict[str, Any]:
        """Return what the command's `--json` writes."""
        return deepcopy(self._record)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the results workbook, and return where it went: beside `path`, with a warning, if that is locked."""
        wanted = destination(path, self._sources, ".xlsx")
        place = save(wanted, JOBS[self._job].workbook(self._result))
        if place != wanted:
            warnings.warn(saved_elsewhere(wanted, place), stacklevel=2)
        return place

    def __repr__(self) -> str:
        return "\n".join([*JOBS[self._job].summary(self._result), *self.warnings])


class _WithRuns(Result):
    @property
    def lower_bound(self) -> float:
        return self._record["lower_bound"]

    @property
    def runs(self) -> pd.DataFrame:
        """Return a row for each run, in running order. With a speed, `start` and `end` are minutes into its period."""
        rows = []
        for number, run in enumerate(self._record["runs"], 1):
            pattern = " + ".join(f"{lane['lanes']} x {lane['item']}" for lane in run["lanes"])
            rows.append(run | {"run": number, "pattern": pattern})
        problem = self._result.problem
        columns = ["run", "period", "roll_width", "length", "pattern"]
        if problem.machine_rows:
            columns.insert(2, "machine")
        if all(machine.speed for machine in problem.machines):
            columns += ["start", "end"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def lanes(self) -> pd.DataFrame:
        """Return a row for each item of each run, in order across the roll."""
        rows = [
            (number, run["period"], lane["item"], lane["lanes"], lane["cuts"], lane["lanes"] * lane["cuts"])
            for number, run in enumerate(self._record["runs"], 1)
            for lane in run["lanes"]
        ]
        lanes = pd.DataFrame(rows, columns=["run", "period", "item", "lanes", "cuts", "pieces"])
        if self._result.problem.machine_rows:
            lanes.insert(2, "machine", [run["machine"] for run in self._record["runs"] for _ in run["lanes"]])
        return lanes


class PlanResult(_WithRuns):
    """A plan from `plan` or `cut`. For `cut`, all demand falls in one period, named None."""

    @property
    def objective(self) -> float:
        return self._record["objective"]

    @property
    def costs(self) -> pd.Series[float]:
        """Return the objective by part."""
        return pd.Series(self._record["costs"], name="cost").astype(float)

    @property
    def rolls(self) -> pd.DataFrame:
        """Return a row for each roll, with the web length `used` and `left`: NaN without a limit."""
        return pd.DataFrame(self._record["rolls"]).astype({"left": float})

    @property
    def orders(self) -> pd.DataFrame:
        """Return a row for each order line, with the period in which it is `ready`. A `cut` has none."""
        columns = ["order", "customer", "item", "due", "quantity", "ready", "short", "delivered", "late"]
        return pd.DataFrame(self._record.get("orders"), columns=columns)

    @property
    def changes(self) -> pd.Series[Any] | None:
        """Return how many runs are `kept`, `new` and `dropped`; None without a previous plan."""
        return pd.Series(self._record["changes"], name="runs") if "changes" in self._record else None

    @property
    def stock(self) -> pd.DataFrame:
        """Return a row for each item and period, at the forecast. Inventory and backlog are at the period's end."""
        plan = self._result
        problem = plan.problem
        periods = plan.horizon.labels
        columns = {
            "item": np.repeat([item.name for item in problem.items], len(periods)),
            "period": np.array(periods * len(problem.items)),
            "demand": plan.horizon.folded(problem.demand),
            "production": plan.made,
            "inventory": np.maximum(plan.net, 0) + 0.0,
            "backlog": plan.owed + 0.0,
        }
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


class ScoreResult(Result):
    @cached_property
    def own(self) -> PlanResult:
        return PlanResult("plan", self._result.own, self._sources)

    @cached_property
    def best(self) -> PlanResult:
        return PlanResult("plan", self._result.best, self._sources)

    @property
    def saving(self) -> float:
        """Return the share of the cost of `own` that `best` saves."""
        return self._record["saving"]


class WhatIfResult(Result):
    @cached_property
    def before(self) -> PlanResult:
        return PlanResult("plan", self._result.before, self._sources)

    @cached_property
    def after(self) -> PlanResult:
        return PlanResult("plan", self._result.after, self._sources)

    @property
    def answer(self) -> str:
        return self._record["answer"]

    @property
    def extra_cost(self) -> float:
        """Return the objective of `after`, less that of `before`."""
        return self._record["extra_cost"]

    @property
    def promises(self) -> pd.DataFrame:
        """Return a row for each trial line, with the `earliest` period for it that makes nothing else later."""
        return pd.DataFrame(self._record["promises"], columns=["order", "item", "due", "earliest"])

    @property
    def later(self) -> pd.DataFrame:
        """Return the book's lines that `after` makes later."""
        return self._moved("later")

    @property
    def earlier(self) -> pd.DataFrame:
        """Return the book's lines that `after` makes less late."""
        return self._moved("earlier")

    def _moved(self, key: str) -> pd.DataFrame:
        return pd.DataFrame(self._record[key], columns=["order", "customer", "item", "was", "ready"])


class EstimateResult(_WithRuns):
    """The paper that each rule of thumb needs.

    `runs` and `lanes` are those of the `best` rule. `lower_bound` is a web length.
    """

    @property
    def rules(self) -> pd.DataFrame:
        """Return, by rule, web length, trim loss, and the saving over a single cutter."""
        record = self._record
        columns = {"length": record["lengths"], "trim_loss": record["trim_loss"], "saving": record["saving"]}
        return pd.DataFrame(columns).rename_axis("rule")

    @property
    def best(self) -> str:
        return self._record["best"]


class CompareResult(Result):
    @property
    def recommendation(self) -> str:
        return self._record["recommendation"]["text"]

    @property
    def stances(self) -> pd.DataFrame:
        """Return, by stance, the objective, the simulated cost with its parts, and the fill rate."""
        return pd.DataFrame.from_dict(self._record["stances"], orient="index").rename_axis("stance")

    @property
    def gamma_sweep(self) -> pd.DataFrame:
        """Return the same figures for the budget stance, by gamma."""
        return pd.DataFrame(self._record["gamma_sweep"]).set_index("gamma")

    @property
    def out_of_sample(self) -> pd.DataFrame:
        """Return each stance's mean cost if demand turns out normal, by its deviation."""
        return pd.DataFrame(self._record["out_of_sample"]).set_index("deviation")

    @property
    def scenarios(self) -> pd.DataFrame:
        """Return each stance's cost, by scenario."""
        totals = {stance: trial.simulation.totals for stance, trial in self._result.stances.items()}
        return pd.DataFrame(totals).rename_axis("scenario")

    @property
    def replanned(self) -> pd.Series[Any] | None:
        """Return the simulated figures of planning again after each period, or None if the book is too large."""
        again = self._record["replanned"]
        return pd.Series(again, name="replanned") if again else None

    @property
    def calibration(self) -> pd.DataFrame | None:
        """Return, by item, the deviation and bias that the history shows, beside the current deviation."""
        past = self._record["calibration"]
        return pd.DataFrame(list(past["items"])).set_index("item") if past else None
