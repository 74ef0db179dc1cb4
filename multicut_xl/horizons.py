"""A horizon is the periods as a job sees them. This is where the two jobs, `plan` and `cut`, differ.

The `plan` job works period by period. The `cut` job covers all the demand in one go. It has a single period, which is
always open, has no limit on time, holds all the demand and all the paper, and ignores the runs that the planner fixed.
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
    """These are the periods as a job sees them.

    `capacity` and `working_minutes` are 0 where no run can be planned, and infinite where there is no limit.
    """

    is_plan_job: bool
    period_labels: tuple[str | None, ...]  # The `cut` job's one label is None.
    done_period_count: int  # So many periods are over.
    capacity: Floats  # The most web length, by period.
    working_minutes: Floats  # Machines by periods.
    speeds: Floats  # One column, with each machine's web length in a minute.
    arrived_length_to_date: Floats  # The web length that has come so far, as rolls by periods.
    fixed_runs_to_come: tuple[Run, ...]
    uneven_load_price: float  # For each unit of web between the busiest and the quietest open period.
    has_uncertain_demand: bool  # Whether any demand may stray from its forecast.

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
            arrived_length_to_date=problem.paper.total_length_by_roll[:, None],
            fixed_runs_to_come=(),
            uneven_load_price=0.0,
            has_uncertain_demand=False,
        )

    @classmethod
    def _for_plan(cls, problem: Problem, speeds: Floats) -> Horizon:
        """Return the problem's own periods, with no capacity or time in those that are closed or over."""
        has_load_to_even_out = problem.is_period_open.any()
        return cls(
            is_plan_job=True,
            period_labels=problem.periods,
            done_period_count=problem.done_period_count,
            capacity=np.where(problem.is_period_open, problem.capacity, 0),
            working_minutes=np.where(problem.is_machine_working, problem.working_minutes, 0),
            speeds=speeds,
            arrived_length_to_date=problem.paper.arrived_length_to_date,
            fixed_runs_to_come=problem.fixed_runs_to_come,
            uneven_load_price=problem.settings.balance_cost if has_load_to_even_out else 0.0,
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

    def length_within_hours(self, stop_minutes: Floats) -> Floats:
        """Return the web length that each machine can run in its working time, if it stands still for so many minutes.

        `stop_minutes` and the result are machines by periods.
        """
        return np.where(self.working_minutes > 0, (self.working_minutes - stop_minutes) * self.speeds, 0)

    def first_period_if_cut_job(self, period: int) -> int:
        """Return `period` unchanged for the `plan` job. Return 0 for the `cut` job, which has only one period."""
        return period if self.is_plan_job else 0

    def sum_periods_if_cut_job(self, by_period: Floats) -> Floats:
        """Return an array with a column for each period: unchanged for the `plan` job, and summed for the `cut` job."""
        if self.is_plan_job:
            return by_period
        return by_period.sum(axis=1, keepdims=True)
