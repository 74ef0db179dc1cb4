"""A horizon is the periods as a job sees them. This is where `plan` and `cut` differ.

`plan` has the problem's own periods. `cut` has one, which is always open, has no limit on time, holds all the demand
and all the paper, and keeps none of the planner's fixed runs.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem import Problem
from multicut_xl.runs import Run

JobName = Literal["plan", "cut"]


@dataclass(frozen=True, eq=False)
class Horizon:
    """These are the periods as a job sees them: `plan` has them all, and `cut` folds them into one.

    `labels` names the periods, and the first `done` of them are over. `has_days` is False for `cut`, whose one label is
    None. `capacity` is web length by period, and `minutes` is working time as machines by periods. Both are 0 where
    there can be no more runs, and infinite where there is no limit. `speeds` is one column, with a row for each
    machine. `arrived` is the web length that has come, as rolls by periods. `kept_runs` are the planner's fixed runs
    that are still to come, and `is_uncertain` says whether any demand may stray from its forecast.
    """

    is_plan_job: bool
    period_labels: tuple[str | None, ...]
    done_period_count: int
    capacity: Floats
    working_minutes: Floats
    speeds: Floats
    arrived_length: Floats
    fixed_runs_to_come: tuple[Run, ...]
    uneven_load_cost: float
    has_uncertain_demand: bool

    @classmethod
    def of(cls, problem: Problem, job: JobName) -> Horizon:
        """Return the problem's periods as this job sees them."""
        # A machine with no speed has no limit on time, so any speed will do for it.
        speeds = np.array([[machine.speed or 1.0] for machine in problem.machines])
        return cls._for_cut(problem, speeds) if job == "cut" else cls._for_plan(problem, speeds)

    @classmethod
    def _for_cut(cls, problem: Problem, speeds: Floats) -> Horizon:
        """Return one period that has all the paper, and no limit on length or time."""
        return cls(
            is_plan_job=False,
            period_labels=(None,),
            done_period_count=0,
            capacity=np.array([np.inf]),
            working_minutes=np.full((len(problem.machines), 1), np.inf),
            speeds=speeds,
            arrived_length=problem.paper.total_length_by_roll[:, None],
            fixed_runs_to_come=(),
            uneven_load_cost=0.0,
            has_uncertain_demand=False,
        )

    @classmethod
    def _for_plan(cls, problem: Problem, speeds: Floats) -> Horizon:
        """Return the problem's own periods, with no capacity or time in those that are closed or over."""
        return cls(
            is_plan_job=True,
            period_labels=problem.periods,
            done_period_count=problem.done_period_count,
            capacity=np.where(problem.is_period_open, problem.capacity, 0),
            working_minutes=np.where(problem.is_machine_working, problem.working_minutes, 0),
            speeds=speeds,
            arrived_length=problem.paper.arrived_length,
            fixed_runs_to_come=problem.fixed_runs_to_come,
            uneven_load_cost=problem.settings.balance_cost if problem.is_period_open.any() else 0.0,
            has_uncertain_demand=bool(problem.demand_deviation.any()),
        )

    @property
    def is_period_to_come(self) -> Bools:
        """Return, for each period, whether it is still to come."""
        return np.arange(len(self.period_labels)) >= self.done_period_count

    @property
    def is_period_open(self) -> Bools:
        """Return, for each period, whether it can still have runs."""
        return self.capacity > 0

    def length_within_hours(self, stops: Floats) -> Floats:
        """Return the web length that each machine can run in its working time, if it stands still for `stops` minutes.

        `stops` and the result are machines by periods.
        """
        return np.where(self.working_minutes > 0, (self.working_minutes - stops) * self.speeds, 0)

    def first_period_if_cut_job(self, period: int) -> int:
        """Return the horizon's index for one of the problem's periods: the same for `plan`, and 0 for `cut`."""
        return period if self.is_plan_job else 0

    def sum_periods_if_cut_job(self, by_period: Floats) -> Floats:
        """Fit an array with a column for each of the problem's periods to the horizon.

        For `plan` it stays as it is. For `cut`, its columns are added up into one.
        """
        if self.is_plan_job:
            return by_period
        return by_period.sum(axis=1, keepdims=True)
