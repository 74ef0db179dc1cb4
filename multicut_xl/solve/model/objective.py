"""One model for every job and rule: a curve on each item's production, prices, limits, and charges on the runs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.clock import blank_lengths, room_for_web
from multicut_xl.plans import Job
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.charges import Charges, Slot
from multicut_xl.solve.model.curves import least_orders, order_curves, week_curves
from multicut_xl.solve.model.pieces import Pieces
from multicut_xl.solve.patterns.machine import Machine
from multicut_xl.stances import Curves

UNCOVERED = 1e13  # Added to a `cut` that leaves an order short, so that any other is cheaper.


@dataclass(frozen=True, eq=False)
class Model:
    """The runs that are still to be chosen. Those of the planner's own that are to come are `kept`, and cost as given.

    `price` is rolls by periods, and so is `supply`: the web length that may have been run by the end of each period.
    `cut` is one period in which a missing piece costs more than making it.
    """

    problem: Problem
    job: Job
    machine: Machine
    curves: Curves
    price: Floats
    supply: Floats
    charges: Charges
    kept: tuple[Run, ...]

    @classmethod
    def of(cls, problem: Problem, job: Job) -> Model:
        settings, paper = problem.settings, problem.paper
        kept = problem.kept_runs if job == "plan" else ()
        used = problem.used_by(problem.done_runs + kept).cumsum(axis=1)
        if job == "plan":
            curves, price = week_curves(problem), paper.price
            supply = np.minimum.accumulate((paper.arrived - used)[:, ::-1], axis=1)[:, ::-1]
        else:
            # Free paper is still not to be wasted. `solve` drops the bound that this price would make untrue.
            price, supply = paper.price[:, :1], paper.total[:, None] - used[:, -1:]
            if not price.all():
                tiny = 1e-6 * (settings.setup_cost or price.max()) or 1.0
                price = np.where(price > 0, price, tiny * paper.widths[:, None] / paper.widths.max())
            run = settings.setup_cost + settings.roll_change_cost + settings.split_cost + settings.change_cost
            missing = price.max() * (problem.web_length + settings.min_run) + run
            curves = order_curves(problem, missing * (2 if np.isinf(supply).all() else 50))

        def slot(run: Run) -> Slot | None:
            roll = paper.index.get(Roll(problem.items[run.lanes[0].item].grade, run.identity[1]))
            return None if roll is None else (run.period, roll, run.identity[2])

        known = frozenset(filter(None, map(slot, problem.previous_runs + problem.fixed_runs)))
        mounted = problem.mounted.get(0, -1)
        new, timed = settings.change_cost * (problem.previous is not None), job == "plan" and bool(settings.hours)
        charges = Charges(settings, price.shape[1], mounted, tuple(filter(None, map(slot, kept))), known, new, timed)
        machine = Machine.of(problem, np.flatnonzero(curves.kinks.max(axis=(1, 2)) > 0))
        return cls(problem, job, machine, curves, price, supply.clip(0), charges, kept)

    @property
    def lengths(self) -> Floats:
        return self.problem.web_length

    @property
    def periods(self) -> int:
        return self.price.shape[1]

    @property
    def setup(self) -> float:
        return self.problem.settings.setup_cost

    @property
    def min_run(self) -> float:
        return self.problem.settings.min_run

    @property
    def balance(self) -> float:
        return self.problem.settings.balance_cost if self.job == "plan" and self.problem.is_open.any() else 0.0

    @cached_property
    def kept_load(self) -> Floats:
        return self.used(self.kept).sum(axis=0)

    @cached_property
    def constant(self) -> float:
        """The paper of the kept runs."""
        return float((self.used(self.kept) * self.price).sum())

    @cached_property
    def idle_costs(self) -> Floats:
        """Of each item, if no more of it is made."""
        return self.curves.cost(np.zeros(self.curves.floor.shape)).sum(axis=1)

    @cached_property
    def pieces(self) -> Pieces:
        return Pieces.of(self.curves, self.open_periods)

    @cached_property
    def capacity(self) -> Floats:
        """The most web length for new runs in each period, if they took no minutes and saved fixed runs a change."""
        saved = self.problem.settings.roll_change_minutes * (self.kept_load > 0)
        return self.room((self.charges.of([])[1] - saved).clip(0)).clip(0)

    @cached_property
    def overdrawn(self) -> Floats:
        """By how much the fixed runs alone overrun each period: they are kept even so."""
        return (-self.room(self.charges.of([])[1])).clip(0)

    @cached_property
    def setup_web(self) -> float:
        """The web length that could be run in the time of one set-up, where time is limited."""
        return self.charges.timed * self.problem.settings.setup_minutes * (self.problem.settings.speed or 0)

    @cached_property
    def open_periods(self) -> list[int]:
        """Those with room for a run."""
        return np.flatnonzero((self.capacity > 0) & (self.capacity >= self.min_run)).tolist()

    @cached_property
    def any_roll(self) -> bool:
        """Whether a run may simply go on the cheapest roll that holds it."""
        return bool(np.isinf(self.supply).all()) and not self.charges.heeds_rolls and not self.charges.new

    @cached_property
    def least(self) -> Floats:
        """The pieces of each item that a plan must make."""
        return least_orders(self.problem) * (self.job == "cut")

    @cached_property
    def counts_sets(self) -> bool:
        """Whether this is the classic cutting stock problem: orders to cover, all of one length."""
        return self.job == "cut" and len(set(self.lengths[list(self.machine.grade_of)])) == 1

    def room(self, stops: Floats) -> Floats:
        """The most web length for new runs in each period, after these minutes of stops; negative if they overrun."""
        if self.job == "cut":
            return np.array([np.inf])
        return room_for_web(self.problem, stops) - self.kept_load

    def roll(self, run: Run) -> int:
        return self._rolls[self.problem.items[run.lanes[0].item].grade, run.roll_width]

    def slot(self, run: Run) -> Slot:
        return run.period, self.roll(run), tuple(sorted(lane[:2] for lane in run.lanes))

    def run(self, period: int, roll: int, lanes: Iterable[Lane]) -> Run | None:
        """The shortest run that makes these cuts, on a cheaper roll where any will do; None if they make nothing."""
        busy = tuple(sorted(lane for lane in lanes if lane.lanes > 0 and lane.cuts > 0))
        if not busy:
            return None
        if self.any_roll and len(self.machine.grade_of[busy[0].item].rolls) > 1:
            roll = min(self.machine.rolls_for(busy), key=lambda roll: self.price[roll, period])
        length = max(self.min_run, *(lane.cuts * float(self.lengths[lane.item]) for lane in busy))
        return Run(period, self.problem.paper.rolls[roll].width, length, busy)

    def merged(self, runs: Iterable[Run]) -> list[Run]:
        """One run for each slot: never longer than its parts."""
        found: dict[Slot, Run] = {}
        for run in runs:
            if earlier := found.get(slot := self.slot(run)):
                pairs = zip(sorted(earlier.lanes), sorted(run.lanes), strict=True)
                run = self.run(*slot[:2], (one._replace(cuts=one.cuts + other.cuts) for one, other in pairs)) or run
            found[slot] = run
        return list(found.values())

    def made_to_date(self, runs: Iterable[Run]) -> Floats:
        return self.problem.made_by(runs)[:, : self.periods].cumsum(axis=1)

    def used(self, runs: Sequence[Run]) -> Floats:
        """Web length, as rolls by periods."""
        cells = np.array([self.roll(run) * self.periods + run.period for run in runs], dtype=int)
        return np.bincount(cells, [run.length for run in runs], self.price.size).reshape(self.price.shape).astype(float)

    def run_cost(self, run: Run) -> float:
        return float(self.setup + self.price[self.roll(run), run.period] * run.length)

    def levelling_cost(self, load: Floats, room: Floats) -> Floats:
        """Blank paper, and the unevenness that it leaves. The last axis of `load` is the periods."""
        load = load + self.kept_load
        blank = blank_lengths(self.problem, load, room + self.kept_load)
        return blank @ self.price.min(axis=0) + self.balance * np.ptp(
            (load + blank)[..., self.problem.is_open], axis=-1
        )

    def cost(self, runs: Sequence[Run]) -> float:
        """The objective; infinite for runs that take more paper, capacity or hours than there are."""
        made, used = self.made_to_date(runs), self.used(runs)
        money, stops = self.charges.of([*map(self.slot, runs)]) if self.charges.any else (0.0, np.zeros(self.periods))
        load, room = used.sum(axis=0), self.room(stops)
        if (load > room + self.overdrawn + 1e-7).any() or (used.cumsum(axis=1) > self.supply + 1e-7).any():
            return np.inf
        money += float(self.levelling_cost(load, room)) if self.balance else 0
        money += UNCOVERED * (made[:, 0] < self.least).any()
        return float(self.curves.cost(made).sum() + (used * self.price).sum() + money + self.constant)

    @cached_property
    def _rolls(self) -> dict[tuple[str, float], int]:
        """Also by a width as a planner typed it."""
        typed = self.problem.fixed_runs
        own = {
            (self.problem.items[run.lanes[0].item].grade, run.roll_width): self.problem.roll_of(run) for run in typed
        }
        return {(grade, width): n for n, (grade, width) in enumerate(self.problem.paper.rolls)} | own
