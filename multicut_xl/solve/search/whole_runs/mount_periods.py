"""This module chooses where and when a beam search may put new runs, and works out the costs and the limits there.

A mount is a roll on a machine, and a mount-period is a mount in one period. Some runs are released from the plan, which
vacates their mount-periods, and the other runs stay. Runs are given as web lengths by slot: a period, a mount and a
pattern. The limits on web length are each machine's hours, each period's capacity, and each roll's paper.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import PeriodAndMount, Slot
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning

AMPLE_WEB_FACTOR = 2  # A limit is ignored if it leaves so many times the released runs' web length.


@dataclass(frozen=True, eq=False)
class MountPeriods:
    """This holds the chosen mount-periods as arrays. Costs include the dual values of scarce hours and paper."""

    # The first five are by mount-period.
    period: Ints
    mount: Ints
    cost_per_web_length: Floats
    setup_cost: Floats  # For each run.
    roll_change_cost: Floats  # For the first new run.
    uses_limit: Floats  # Mount-periods by the limits that may bind: 1 where a run counts against the limit.
    web_left_by_limit: Floats  # What the staying runs leave.
    web_available_to_date: Floats  # By period: about how much all the mount-periods together can have run by its end.

    @classmethod
    def draw(
        cls,
        model: Model,
        released: Mapping[Slot, float],
        staying: Mapping[Slot, float],
        duals: Duals,
        rng: np.random.Generator,
    ) -> MountPeriods:
        """Return the mount-periods of the `released` runs, and some random others of their grade."""
        staying_web = np.zeros((len(model.mounts), model.period_count))
        for (period, mount, _), length in staying.items():
            staying_web[mount, period] += length
        vacated = {(period, mount) for period, mount, _ in released}
        others = _draw_others(model, _mounts_of_grade(model, released), vacated, staying_web, rng)
        chosen = sorted([*vacated, *others])
        periods, mounts = np.array(chosen).T

        has_staying_run = staying_web[mounts, periods] > 0
        has_roll_on = has_staying_run | _draw_rolls_left_on(chosen, vacated, rng)
        setup_cost, roll_change_cost = _setup_and_roll_change_costs(model, duals, periods, mounts)

        web_left = _WebLeft.after(model, staying, staying_web)
        uses_limit, web_left_by_limit = web_left.limits_that_may_bind(model, periods, mounts, sum(released.values()))
        return cls(
            period=periods,
            mount=mounts,
            cost_per_web_length=duals.full_cost_per_web(model)[mounts, periods],
            setup_cost=setup_cost,
            roll_change_cost=np.where(has_roll_on, 0.0, roll_change_cost),
            uses_limit=uses_limit,
            web_left_by_limit=web_left_by_limit,
            web_available_to_date=web_left.to_date_on(model, mounts),
        )

    def __len__(self) -> int:
        return len(self.period)

    def web_left_after(self, web_used: Floats) -> Floats:
        """Return the web length that each mount-period's tightest limit leaves, once new runs take `web_used`.

        `web_used` and the result have a row for each plan that is being built, and a column for each mount-period.
        """
        if not len(self.web_left_by_limit):
            return np.full(web_used.shape, np.inf)
        left = (self.web_left_by_limit - web_used @ self.uses_limit).clip(0)  # Plans by limits.
        left_if_used = np.where(self.uses_limit > 0, left[:, None, :], np.inf)  # Plans by mount-periods by limits.
        return left_if_used.min(axis=2)


class _WebLeft(NamedTuple):
    """This is the web length that each kind of limit leaves for new runs. It is negative where a limit is exceeded."""

    by_hours: Floats  # Machines by periods.
    by_capacity: Floats  # By period.
    by_paper: Floats  # Rolls by periods, to date.

    @classmethod
    def after(cls, model: Model, staying: Mapping[Slot, float], staying_web: Floats) -> _WebLeft:
        """Return what the `staying` runs leave. `staying_web` is their web length, as mounts by periods."""
        # This is what each machine could run after the staying runs' set-ups and roll changes, before any running.
        machine_limits = Limits(model, staying, staying_web).machine_web_limits
        return cls(
            by_hours=machine_limits - model.mounts.sum_by_machine(staying_web),
            by_capacity=model.binding_capacity - staying_web.sum(axis=0),  # Infinite where the capacity cannot bind.
            by_paper=model.paper_supply_to_date - model.mounts.sum_by_roll(staying_web).cumsum(axis=1),
        )

    def limits_that_may_bind(
        self, model: Model, periods: Ints, mounts: Ints, released_web: float
    ) -> tuple[Floats, Floats]:
        """Find the limits that new runs on these mount-periods could reach, if they are about `released_web` long.

        The first result is mount-periods by those limits, with a 1 where a run counts against the limit. The second is
        the web length that each limit leaves.
        """
        # Both have the limits in the same order: hours, capacity, paper.
        uses_limit = _limits_used(model, periods, mounts)
        web_left = np.concatenate([self.by_hours.ravel(), self.by_capacity, self.by_paper.ravel()]).clip(0)
        may_bind = uses_limit.any(axis=0) & (web_left < AMPLE_WEB_FACTOR * released_web)
        return uses_limit[:, may_bind].astype(float), web_left[may_bind]

    def to_date_on(self, model: Model, mounts: Ints) -> Floats:
        """Return the most web length that these mounts' machines and rolls allow by the end of each period."""
        machines = np.unique(model.mounts.machine_of[mounts])
        rolls = np.unique(model.mounts.roll_of[mounts])
        by_hours = self.by_hours[machines].clip(0).sum(axis=0)
        by_hours_and_capacity = np.minimum(by_hours, self.by_capacity.clip(0))
        by_paper_to_date = self.by_paper[rolls].clip(0).sum(axis=0)
        return np.minimum(by_hours_and_capacity.cumsum(), by_paper_to_date)


def _mounts_of_grade(model: Model, runs: Mapping[Slot, float]) -> tuple[int, ...]:
    """Return all the mounts of the one grade that these runs have."""
    _, _, any_pattern = next(iter(runs))
    any_item, _ = any_pattern[0]
    return model.pattern_space.grade_of_makeable_item[any_item].mounts


def _draw_others(
    model: Model, mounts: tuple[int, ...], vacated: set[PeriodAndMount], staying_web: Floats, rng: np.random.Generator
) -> list[PeriodAndMount]:
    """Draw further mount-periods on these `mounts`, besides the `vacated` ones.

    The draw favours those that a staying run uses, and those that are not long before the first vacated period.
    """
    first_vacated_period = min(period for period, _ in vacated)
    last_vacated_period = max(period for period, _ in vacated)
    latest_period = last_vacated_period + 1  # Work may slip by one period. Any later, it would seldom be in time.
    periods = [period for period in model.runnable_periods if period <= latest_period]
    others = []
    for period, mount in product(periods, mounts):
        has_paper = model.paper_supply_to_date[model.mounts.roll_of[mount], period] > 0
        if has_paper and model.has_time_for_run[mount, period] and (period, mount) not in vacated:
            others.append((period, mount))

    def random_rank(mount_period: PeriodAndMount) -> float:
        """Return a random rank for the mount-period. The lowest ranks are taken."""
        period, mount = mount_period
        periods_early = max(0, first_vacated_period - period)
        rank = rng.random() * (1 + periods_early)
        needs_no_roll_change = staying_web[mount, period] > 0
        # A rank is from 0 to 1, stretched if the period is early. Subtracting 1 favours a roll that is on already.
        return rank - 1 if needs_no_roll_change else rank

    if len(others) > tuning.MOST_OTHER_MOUNT_PERIODS:
        others.sort(key=random_rank)
    return others[: tuning.MOST_OTHER_MOUNT_PERIODS]


def _draw_rolls_left_on(chosen: list[PeriodAndMount], vacated: set[PeriodAndMount], rng: np.random.Generator) -> Bools:
    """Return whether each chosen mount-period was vacated, and is taken to have its roll on still.

    Most are, or the search would shun the very rolls that the plan needs. Now and then one must pay for its roll change
    again, so that the search may do without it.
    """
    is_vacated = np.array([mount_period in vacated for mount_period in chosen])
    chance_to_pay_again = tuning.VACATED_THAT_PAY_AGAIN / len(vacated)
    return is_vacated & (rng.random(len(chosen)) > chance_to_pay_again)


def _setup_and_roll_change_costs(model: Model, duals: Duals, periods: Ints, mounts: Ints) -> tuple[Floats, Floats]:
    """Return the cost of a set-up and of a roll change on each mount-period, with the value of the time they take."""
    all_mounts = model.mounts
    # Machine time is measured as the web length that could be run in it.
    time_value_per_web = duals.machine_time[all_mounts.machine_of[mounts], periods].clip(0)
    # Every run that is built is taken to be a change from the previous plan.
    cost_of_new_run = all_mounts.setup_cost[mounts] + model.charges.plan_change_cost
    setup_time_cost = all_mounts.web_lost_to_setup[mounts] * time_value_per_web
    roll_change_time_cost = all_mounts.web_lost_to_roll_change[mounts] * time_value_per_web
    return cost_of_new_run + setup_time_cost, all_mounts.roll_change_cost[mounts] + roll_change_time_cost


def _limits_used(model: Model, periods: Ints, mounts: Ints) -> Bools:
    """Return whether a run on each mount-period counts against each limit, as mount-periods by limits.

    The limits are each machine's hours in each period, then each period's capacity, and then each roll's paper up to
    each period.
    """
    count = len(periods)
    # These are mount-periods by periods, by machines, and by rolls.
    is_in_period = periods[:, None] == np.arange(model.period_count)
    has_run_by_then = periods[:, None] <= np.arange(model.period_count)
    is_on_machine = model.mounts.machine_of[mounts, None] == np.arange(model.machine_count)
    is_on_roll = model.mounts.roll_of[mounts, None] == np.arange(model.mounts.roll_count)
    uses_hours = is_on_machine[:, :, None] & is_in_period[:, None, :]  # Mount-periods by machines by periods.
    uses_paper = is_on_roll[:, :, None] & has_run_by_then[:, None, :]  # Mount-periods by rolls by periods.
    return np.hstack([uses_hours.reshape(count, -1), is_in_period, uses_paper.reshape(count, -1)])
