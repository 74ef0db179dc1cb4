"""The periods as a job sees them. This is where `plan` and `cut` differ.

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

Job = Literal["plan", "cut"]


@dataclass(frozen=True, eq=False)
class Horizon:
    """The periods as a job sees them: `plan` has them all, and `cut` folds them into one.

    `labels` names the periods, of which `done` are over. Unless it `has_days`, its one label is None. `capacity` is web
    length by period, and `minutes` working time as machines by periods. Both are 0 where there can be no more runs, and
    infinite where there is no limit. `arrived` is the web length that has come, as rolls by periods.
    """

    has_days: bool
    labels: tuple[str | None, ...]
    done: int
    capacity: Floats
    minutes: Floats
    speeds: Floats
    arrived: Floats
    kept_runs: tuple[Run, ...]
    balance_cost: float
    is_uncertain: bool

    @classmethod
    def of(cls, problem: Problem, job: Job) -> Horizon:
        """Return the periods as this job sees them."""
        speeds = np.array([[machine.speed or 1.0] for machine in problem.machines])  # With no speed, time has no limit.
        if job == "cut":
            return cls(
                has_days=False,
                labels=(None,),
                done=0,
                capacity=np.array([np.inf]),
                minutes=np.full((len(problem.machines), 1), np.inf),
                speeds=speeds,
                arrived=problem.paper.total[:, None],
                kept_runs=(),
                balance_cost=0.0,
                is_uncertain=False,
            )
        return cls(
            has_days=True,
            labels=problem.periods,
            done=problem.done,
            capacity=np.where(problem.is_open, problem.capacity, 0),
            minutes=np.where(problem.working, problem.minutes, 0),
            speeds=speeds,
            arrived=problem.paper.arrived,
            kept_runs=problem.kept_runs,
            balance_cost=problem.settings.balance_cost if problem.is_open.any() else 0.0,
            is_uncertain=bool(problem.deviation.any()),
        )

    @property
    def to_come(self) -> Bools:
        return np.arange(len(self.labels)) >= self.done

    @property
    def is_open(self) -> Bools:
        return self.capacity > 0

    def clock_room(self, stops: Floats) -> Floats:
        """Return the web length that there is time for after `stops` minutes. Both are machines by periods."""
        return np.where(self.minutes > 0, (self.minutes - stops) * self.speeds, 0)

    def period_of(self, period: int) -> int:
        """Return where one of the problem's periods falls in the horizon."""
        return period if self.has_days else 0

    def folded(self, by_period: Floats) -> Floats:
        """Add up columns for the problem's periods into one for each of the horizon's."""
        return by_period if self.has_days else by_period.sum(axis=1, keepdims=True)
