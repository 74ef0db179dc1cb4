"""This module chooses the sites on which new runs may go, and works out their costs and their limits.

A site is a mount in a period, and a mount is a roll on a machine. Some runs are released from the plan, which vacates
their sites, and the rest stay. A rent is what the relaxation would pay for one more unit of a scarce limit.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import MountPeriod, Slot
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning

AMPLE_ROOM = 2  # A limit is ignored if it has room for so many times the released runs' web length.


@dataclass(frozen=True, eq=False)
class Sites:
    """This holds the figures of the chosen sites as arrays. Costs include the rents for scarce hours and paper."""

    period: Ints  # By site.
    mount: Ints  # By site.
    web_cost: Floats  # By site: for a unit of web length.
    setup_cost: Floats  # By site: for each run.
    roll_change_cost: Floats  # By site: for the first new run on it.
    uses_limit: Floats  # Sites by the limits that may bind: 1 where a run on the site counts against the limit.
    left_of_limit: Floats  # By limit: the web length that the staying runs leave.
    web_to_date: Floats  # By period: about how much web all the sites together can have run by its end.

    @classmethod
    def of(
        cls,
        model: Model,
        released: Mapping[Slot, float],
        staying: Mapping[Slot, float],
        prices: Duals,
        rng: np.random.Generator,
    ) -> Sites:
        """Return the sites of the `released` runs and some more of their grade. Runs are given as lengths by slot."""
        used = np.zeros(model.web_price.shape)  # The staying runs' web length, as mounts by periods.
        for (period, mount, _), length in staying.items():
            used[mount, period] += length
        vacated = {(period, mount) for period, mount, _ in released}
        _, _, any_pattern = next(iter(released))  # The released runs are all of one grade.
        any_item, _ = any_pattern[0]
        grade = model.pattern_space.grade_of_makeable_item[any_item]
        chosen = sorted([*vacated, *_draw_other_sites(model, grade.mounts, vacated, used, rng)])
        periods, mounts = np.array(chosen).T

        # Most vacated sites count as having their roll on. Otherwise the beam would put off their changes for too long.
        is_vacated = np.array([site in vacated for site in chosen])
        is_spared_a_change = rng.random(len(chosen)) > tuning.QUESTIONED_SITES / len(vacated)
        has_staying_run = used[mounts, periods] > 0
        has_roll_on = has_staying_run | (is_vacated & is_spared_a_change)

        # A stop also pays rent for the web that its machine could have run meanwhile.
        time_rent = prices.machine_time[model.mounts.machine_of[mounts], periods].clip(0)
        run_charge = (
            model.mounts.setup_cost[mounts] + model.charges.plan_change_cost
        )  # Every run here counts as a new one.
        setup_cost = run_charge + model.mounts.web_lost_to_setup[mounts] * time_rent
        roll_change_cost = (
            model.mounts.roll_change_cost[mounts] + model.mounts.web_lost_to_roll_change[mounts] * time_rent
        )

        # Keep only the limits that some chosen site draws on, and that the new runs could reach.
        web_left = _WebLeft.after(model, staying, used)
        left_of_limit = web_left.by_limit()
        uses_limit = _limits_used(model, periods, mounts)
        # `by_limit` and the columns of `_limits_used` have the limits in the same order.
        may_bind = uses_limit.any(axis=0) & (left_of_limit < AMPLE_ROOM * sum(released.values()))
        return cls(
            period=periods,
            mount=mounts,
            web_cost=prices.full_cost_per_web(model)[mounts, periods],
            setup_cost=setup_cost,
            roll_change_cost=np.where(has_roll_on, 0.0, roll_change_cost),
            uses_limit=uses_limit[:, may_bind].astype(float),
            left_of_limit=left_of_limit[may_bind],
            web_to_date=web_left.to_date_on(model, mounts),
        )

    def __len__(self) -> int:
        return len(self.period)

    def room(self, loads: Floats) -> Floats:
        """Return the web length that each site's tightest limit leaves, once new runs have put these `loads` on them.

        Both are partial plans by sites.
        """
        if not len(self.left_of_limit):
            return np.full(loads.shape, np.inf)
        left = (self.left_of_limit - loads @ self.uses_limit).clip(0)  # Plans by limits.
        left_for_site = np.where(self.uses_limit > 0, left[:, None, :], np.inf)  # Plans by sites by limits.
        return left_for_site.min(axis=2)


class _WebLeft(NamedTuple):
    """This is the web length that each kind of limit leaves for new runs. It is negative where a limit is exceeded."""

    hours: Floats  # Machines by periods.
    capacity: Floats  # By period.
    paper: Floats  # Rolls by periods, to date.

    @classmethod
    def after(cls, model: Model, staying: Mapping[Slot, float], used: Floats) -> _WebLeft:
        """Return what the `staying` runs leave. `used` is their web length, as mounts by periods."""
        return cls(
            hours=Limits(model, staying, used).machine_web_limits - model.mounts.sum_by_machine(used),
            capacity=model.binding_capacity - used.sum(axis=0),
            paper=model.paper_supply_to_date - model.mounts.sum_by_roll(used).cumsum(axis=1),
        )

    def by_limit(self) -> Floats:
        """Return all the figures in one row, in the order of the columns of `_limits_used`, and none below 0."""
        return np.concatenate([self.hours.ravel(), self.capacity, self.paper.ravel()]).clip(0)

    def to_date_on(self, model: Model, mounts: Ints) -> Floats:
        """Return the most web length that these mounts' machines and rolls allow by the end of each period."""
        machines = np.unique(model.mounts.machine_of[mounts])
        rolls = np.unique(model.mounts.roll_of[mounts])
        by_hours = self.hours[machines].clip(0).sum(axis=0)
        by_hours_and_capacity = np.minimum(by_hours, self.capacity.clip(0))
        by_paper_to_date = self.paper[rolls].clip(0).sum(axis=0)
        return np.minimum(by_hours_and_capacity.cumsum(), by_paper_to_date)


def _draw_other_sites(
    model: Model, mounts: tuple[int, ...], vacated: set[MountPeriod], used: Floats, rng: np.random.Generator
) -> list[MountPeriod]:
    """Draw sites on these `mounts` that were not `vacated`, and are at most one period later than those.

    A site is likelier if the staying runs have `used` it, and less likely the longer it is before the vacated ones.
    """
    first_vacated_period = min(period for period, _ in vacated)
    last_vacated_period = max(period for period, _ in vacated)
    others = []
    for period in model.runnable_periods:
        if period > last_vacated_period + 1:
            break
        for mount in mounts:
            has_paper = model.paper_supply_to_date[model.mounts.roll_of[mount], period] > 0
            if has_paper and model.has_time_for_run[mount, period] and (period, mount) not in vacated:
                others.append((period, mount))

    def random_rank(site: MountPeriod) -> float:
        """Return a random rank for the site. The lowest ranks are taken."""
        period, mount = site
        periods_early = max(0, first_vacated_period - period)
        rank = rng.random() * (1 + periods_early)
        needs_no_roll_change = used[mount, period] > 0
        return rank - 1 if needs_no_roll_change else rank

    if len(others) > tuning.OTHER_SITES:
        others.sort(key=random_rank)
    return others[: tuning.OTHER_SITES]


def _limits_used(model: Model, periods: Ints, mounts: Ints) -> Bools:
    """Return whether a run on each site counts against each limit, as sites by limits.

    The limits are each machine's hours in each period, then each period's capacity, and then each roll's paper up to
    each period.
    """
    site_count = len(periods)
    # These are sites by periods, by machines, and by rolls.
    is_in_period = periods[:, None] == np.arange(model.period_count)
    is_run_by_period = periods[:, None] <= np.arange(model.period_count)
    is_on_machine = model.mounts.machine_of[mounts, None] == np.arange(len(model.problem.machines))
    is_on_roll = model.mounts.roll_of[mounts, None] == np.arange(model.mounts.roll_count)
    uses_hours = is_on_machine[:, :, None] & is_in_period[:, None, :]  # Sites by machines by periods.
    uses_paper = is_on_roll[:, :, None] & is_run_by_period[:, None, :]  # Sites by rolls by periods.
    return np.hstack([uses_hours.reshape(site_count, -1), is_in_period, uses_paper.reshape(site_count, -1)])
