"""These are the results that the Python jobs return, with their tables as pandas frames."""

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
from multicut_xl.jobs.saving import checked_destination, save, saved_elsewhere_message


@dataclass(frozen=True, repr=False)
class Result:
    """Every result can be shown, saved as a workbook, or turned into a dict.

    `_job` is a name in `JOBS`, and `_result` is what that job returned. `_sources` are the files that were read, which
    `save` never overwrites.
    """

    _job: str
    _result: Any
    _sources: tuple[Path, ...]

    @cached_property
    def _record(self) -> records.Record:
        """Return the result as the dict that `--json` writes. Most properties read their figures from that dict."""
        return JOBS[self._job].record(self._result)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._record["warnings"])

    def to_dict(self) -> dict[str, Any]:
        """Return what the command's `--json` writes."""
        return deepcopy(self._record)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the results workbook, and return its path. If `path` is locked, write beside it, with a warning."""
        wanted_path = checked_destination(path, self._sources, ".xlsx")
        content = JOBS[self._job].as_workbook_bytes(self._result)
        saved_path = save(wanted_path, content)
        if saved_path != wanted_path:
            warnings.warn(saved_elsewhere_message(wanted_path, saved_path), stacklevel=2)
        return saved_path

    def __repr__(self) -> str:
        """Return the summary that the command line prints, followed by the warnings."""
        summary = JOBS[self._job].summary(self._result)
        return "\n".join([*summary, *self.warnings])


class _WithRuns(Result):
    """Plans and estimates both have runs, and a bound."""

    @property
    def lower_bound(self) -> float:
        """Return a figure that cannot be beaten: a cost for a plan, and a web length for an estimate."""
        return self._record["lower_bound"]

    @property
    def runs(self) -> pd.DataFrame:
        """Return a row for each run, in running order. With a speed, `start` and `end` are minutes into its period.

        There is a `machine` column only if the input has a table of machines.
        """
        rows = []
        for number, run in enumerate(self._record["runs"], 1):
            lane_groups = run["lanes"]  # A run's "lanes" is a list of groups. A group's "lanes" is a count.
            pattern = " + ".join(f"{group['lanes']} x {group['item']}" for group in lane_groups)
            rows.append(run | {"run": number, "pattern": pattern})
        problem = self._result.problem
        columns = ["run", "period", "roll_width", "length", "pattern"]
        if problem.machines_table:
            columns.insert(2, "machine")
        if all(machine.speed for machine in problem.machines):
            columns += ["start", "end"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def lanes(self) -> pd.DataFrame:
        """Return a row for each item of each run, in order across the roll.

        There is a `machine` column only if the input has a table of machines.
        """
        rows = []
        for number, run in enumerate(self._record["runs"], 1):
            about_run = {"run": number, "period": run["period"], "machine": run.get("machine")}
            lane_groups = run["lanes"]  # Each group has an "item", a count of "lanes", and the "cuts" in each lane.
            for group in lane_groups:
                rows.append(about_run | group | {"pieces": group["lanes"] * group["cuts"]})
        columns = ["run", "period", "item", "lanes", "cuts", "pieces"]
        if self._result.problem.machines_table:
            columns.insert(2, "machine")
        return pd.DataFrame(rows, columns=columns)


class PlanResult(_WithRuns):
    """This is the result of the `plan` job or the `cut` job. For `cut`, all demand falls in one period, named None."""

    @property
    def objective(self) -> float:
        """Return the plan's total cost."""
        return self._record["objective"]

    @property
    def costs(self) -> pd.Series[float]:
        """Return the parts of the total cost by name, such as `paper` and `setups`."""
        return pd.Series(self._record["costs"], name="cost").astype(float)

    @property
    def rolls(self) -> pd.DataFrame:
        """Return a row for each roll, with the web length `used` and `left`. An unlimited roll has NaN `left`."""
        return pd.DataFrame(self._record["rolls"]).astype({"left": float})

    @property
    def orders(self) -> pd.DataFrame:
        """Return a row for each order line. The `cut` job gives no rows.

        `ready` is the period in which the line is complete, if it ever is. `short` is the pieces that it lacks when the
        plan ends, and `delivered` the pieces that it gets. `late` is True or False.
        """
        columns = ["order", "customer", "item", "due", "quantity", "ready", "short", "delivered", "late"]
        return pd.DataFrame(self._record.get("orders"), columns=columns)

    @property
    def changes(self) -> pd.Series[Any] | None:
        """Return how many runs are `kept`, `new` and `dropped`; None without a previous plan."""
        if "changes" not in self._record:
            return None
        return pd.Series(self._record["changes"], name="runs")

    @property
    def stock(self) -> pd.DataFrame:
        """Return a row for each item and period, with its closing stock and backlog if the forecast comes true."""
        plan = self._result
        problem = plan.problem
        periods = plan.horizon.period_labels
        # Each array of items by periods is flattened item by item. Adding 0.0 turns -0.0 into 0.0.
        columns = {
            "item": np.repeat([item.name for item in problem.items], len(periods)),
            "period": np.array(periods * len(problem.items)),
            "demand": plan.horizon.sum_periods_if_cut_job(problem.demand),
            "production": plan.pieces_made,
            "inventory": np.maximum(plan.net_stock, 0) + 0.0,
            "backlog": plan.backlog_pieces + 0.0,
        }
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


class ScoreResult(Result):
    """This sets the planner's own plan beside the best one."""

    @cached_property
    def own(self) -> PlanResult:
        """Return the planner's own plan, which is the fixed runs."""
        return PlanResult("plan", self._result.own_plan, self._sources)

    @cached_property
    def best(self) -> PlanResult:
        """Return the best plan that was found without the fixed runs."""
        return PlanResult("plan", self._result.best_plan, self._sources)

    @property
    def saving(self) -> float:
        """Return the share of the cost of `own` that `best` saves."""
        return self._record["saving"]


class WhatIfResult(Result):
    """This says what trial order lines or settings would do to a plan."""

    @cached_property
    def before(self) -> PlanResult:
        """Return the plan for the order book as it stands."""
        return PlanResult("plan", self._result.before, self._sources)

    @cached_property
    def after(self) -> PlanResult:
        """Return the plan with the trial's order lines and settings."""
        return PlanResult("plan", self._result.after, self._sources)

    @property
    def answer(self) -> str:
        """Return the answer to the question, in sentences."""
        return self._record["answer"]

    @property
    def extra_cost(self) -> float:
        """Return the objective of `after`, less that of `before`."""
        return self._record["extra_cost"]

    @property
    def promises(self) -> pd.DataFrame:
        """Return a row for each trial line, with the `earliest` period in which it can ship and delay nothing else."""
        return pd.DataFrame(self._record["promises"], columns=["order", "item", "due", "earliest"])

    @property
    def later(self) -> pd.DataFrame:
        """Return the existing order lines that `after` makes later."""
        return self._moved_lines("later")

    @property
    def earlier(self) -> pd.DataFrame:
        """Return the existing order lines that `after` makes less late."""
        return self._moved_lines("earlier")

    def _moved_lines(self, key: str) -> pd.DataFrame:
        """Return the order lines that the trial makes `later` or `earlier`, whichever `key` says.

        `was` is the period in which a line is complete without the trial. `ready` is that period with the trial.
        """
        return pd.DataFrame(self._record[key], columns=["order", "customer", "item", "was", "ready"])


class EstimateResult(_WithRuns):
    """This gives the paper that each rule of thumb needs.

    `runs` and `lanes` are those of the `best` rule. `lower_bound` is a web length.
    """

    @property
    def rules(self) -> pd.DataFrame:
        """Return a row for each rule, with its web length and two shares.

        `trim_loss` is the share of its paper that is lost. `saving` is the share saved against cutting each item alone.
        """
        record = self._record
        columns = {"length": record["lengths"], "trim_loss": record["trim_loss"], "saving": record["saving"]}
        return pd.DataFrame(columns).rename_axis("rule")

    @property
    def best(self) -> str:
        """Return the name of the best rule."""
        return self._record["best"]


class CompareResult(Result):
    """This sets the plans of all the stances beside each other, with their simulated costs.

    A stance is a way to guard against uncertain demand. The one called `budget` has a degree of caution, gamma, from 0
    to 1. A deviation is how far demand may stray, as a share of the forecast.
    """

    @property
    def recommendation(self) -> str:
        """Return the advice on which stance to choose, in sentences."""
        return self._record["recommendation"]["text"]

    @property
    def stances(self) -> pd.DataFrame:
        """Return, by stance, the objective, the simulated cost with its parts, and the fill rate."""
        return pd.DataFrame.from_dict(self._record["stances"], orient="index").rename_axis("stance")

    @property
    def gamma_sweep(self) -> pd.DataFrame:
        """Return the same figures as `stances` does, but for the `budget` stance alone, with a row for each gamma."""
        return pd.DataFrame(self._record["gamma_sweep"]).set_index("gamma")

    @property
    def out_of_sample(self) -> pd.DataFrame:
        """Return each stance's mean cost if demand is normally distributed, with a row for each deviation tried."""
        return pd.DataFrame(self._record["out_of_sample"]).set_index("deviation")

    @property
    def scenarios(self) -> pd.DataFrame:
        """Return each stance's cost, by scenario."""
        totals = {stance: contender.simulation.cost_by_scenario for stance, contender in self._result.stances.items()}
        return pd.DataFrame(totals).rename_axis("scenario")

    @property
    def replanned(self) -> pd.Series[Any] | None:
        """Return the simulated figures of planning again after each period, or None for a large order book."""
        figures = self._record["replanned"]
        return pd.Series(figures, name="replanned") if figures else None

    @property
    def calibration(self) -> pd.DataFrame | None:
        """Return how far each item's past orders strayed from their forecasts, or None with too little history.

        A `bias` of 0.1 means that orders ran 10% above the forecast. `deviation` is how far they strayed around that.
        `current` is the deviation that the item has now.
        """
        calibration = self._record["calibration"]
        if not calibration:
            return None
        return pd.DataFrame(list(calibration["items"])).set_index("item")
