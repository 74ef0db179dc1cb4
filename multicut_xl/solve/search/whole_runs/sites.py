"""Where new runs may go. A site is a mount in a period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Prices
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.limits import Limits
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning

Site = tuple[int, int]  # A period and a mount.


@dataclass(frozen=True, eq=False)
class Sites:
    """The figures of each site, as arrays. Costs include the rents for scarce hours and paper.

    `draws` says which of the limits each site draws on, and `left` is the web length that each limit has left.
    `web_to_date` is about how much web all the sites together can run by the end of each period.
    """

    period: Ints
    mount: Ints
    web_cost: Floats
    setup_cost: Floats
    roll_change_cost: Floats
    draws: Floats
    left: Floats
    web_to_date: Floats

    @classmethod
    def of(
        cls,
        model: Model,
        released: Mapping[Slot, float],
        staying: Mapping[Slot, float],
        prices: Prices,
        rng: np.random.Generator,
    ) -> Sites:
        """Return the sites of the `released` runs, and some more of their grade, beside the runs that are `staying`."""
        used = np.zeros(model.price.shape)
        for (period, mount, _), length in staying.items():
            used[mount, period] += length
        vacated = {(period, mount) for period, mount, _ in released}
        first_item, _ = next(iter(released))[2][0]
        chosen = _chosen(model, model.patterns.grade_of[first_item].mounts, vacated, used, rng)
        periods, mounts = np.array(chosen).T

        # Most of the vacated sites count as paid for. Otherwise the beam would put off their roll changes for too long.
        paid = used[mounts, periods] > 0
        paid |= np.array([site in vacated for site in chosen]) & (
            rng.random(len(chosen)) > tuning.QUESTIONED_SITES / len(vacated)
        )
        time_rent = prices.load[model.mounts.machine[mounts], periods].clip(0)
        setup = model.mounts.setup_cost[mounts] + model.charges.new + model.mounts.setup_web[mounts] * time_rent
        change = model.mounts.roll_change_cost[mounts] + model.mounts.roll_change_web[mounts] * time_rent

        hours = Limits(model, staying, used).machine_room - model.mounts.by_machine(used)
        capacity = model.capacity - used.sum(axis=0)
        paper = model.supply - model.mounts.by_roll(used).cumsum(axis=1)
        left = np.concatenate([hours.ravel(), capacity, paper.ravel()]).clip(0)
        draws = _draws(model, periods, mounts)
        may_bind = draws.any(axis=0) & (left < 2 * sum(released.values()))
        machine_web = hours[np.unique(model.mounts.machine[mounts])].clip(0).sum(axis=0)
        roll_web = paper[np.unique(model.mounts.roll[mounts])].clip(0).sum(axis=0)
        return cls(
            period=periods,
            mount=mounts,
            web_cost=prices.of_web(model)[mounts, periods],
            setup_cost=setup,
            roll_change_cost=np.where(paid, 0.0, change),
            draws=draws[:, may_bind].astype(float),
            left=left[may_bind],
            web_to_date=np.minimum(np.minimum(machine_web, capacity.clip(0)).cumsum(), roll_web),
        )

    def __len__(self) -> int:
        return len(self.period)

    def room(self, loads: Floats) -> Floats:
        """Return the web length that is left on each site, for each row of `loads` that the sites already have."""
        if not len(self.left):
            return np.full(loads.shape, np.inf)
        left = (self.left - loads @ self.draws).clip(0)
        return np.where(self.draws > 0, left[:, None, :], np.inf).min(axis=2)


def _chosen(
    model: Model, mounts: tuple[int, ...], vacated: set[Site], used: Floats, rng: np.random.Generator
) -> list[Site]:
    """Return the vacated sites and some others, of which those that are in use or near in time are the likeliest."""
    vacated_periods = [period for period, _ in vacated]
    first = min(vacated_periods)
    others = [
        (period, mount)
        for period in model.open_periods
        for mount in mounts
        if period <= max(vacated_periods) + 1
        and (period, mount) not in vacated
        and model.usable[mount, period]
        and model.supply[model.mounts.roll[mount], period] > 0
    ]

    def dislike(site: Site) -> float:
        period, mount = site
        draw = rng.random() * (1 + max(0, first - period))
        return draw - 1 if used[mount, period] > 0 else draw

    if len(others) > tuning.OTHER_SITES:
        others.sort(key=dislike)
    return sorted([*vacated, *others[: tuning.OTHER_SITES]])


def _draws(model: Model, periods: Ints, mounts: Ints) -> Floats:
    """Return, as sites by limits, what draws on each machine's hours, each period's capacity, and each roll to date."""
    every_period = np.arange(model.periods)
    in_period = periods[:, None] == every_period
    by_period = periods[:, None] <= every_period
    on_machine = model.mounts.machine[mounts, None] == np.arange(len(model.problem.machines))
    on_roll = model.mounts.roll[mounts, None] == np.arange(model.mounts.roll_count)
    hours = on_machine[:, :, None] & in_period[:, None, :]
    paper = on_roll[:, :, None] & by_period[:, None, :]
    return np.hstack([hours.reshape(len(periods), -1), in_period, paper.reshape(len(periods), -1)])
