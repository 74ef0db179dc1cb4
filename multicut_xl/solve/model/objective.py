"""One model serves every job and rule. This module builds it, and works out what a set of new runs costs.

`Model` is one class in four files: its fields are in `data.py`, its runs in `runs.py`, its limits in `web_limits.py`,
and its costs here. The `plan` job plans period by period. The `cut` job has one period, and must cover all the orders.

A cost curve gives an item's cost of stock, backlog and the like in a period, by its pieces cut to date. A breakpoint is
a number of pieces at which its slope changes. A mount is a roll on a machine. A slot is a run without its length.
Charges are what runs cost whatever their lengths, such as set-ups and roll changes, in money and in minutes stopped.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.blank_paper import blank_lengths
from multicut_xl.horizons import Horizon, JobName
from multicut_xl.output import Output
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.curves import cut_job_curves, plan_job_curves
from multicut_xl.solve.model.from_problem import (
    charges_of,
    cut_job_missing_piece_cost,
    cut_job_roll_price,
    one_piece_run_cost,
    paper_for_new_runs,
)
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.model.segments import Segments
from multicut_xl.solve.model.web_limits import ModelWebLimits
from multicut_xl.solve.patterns.plant import PatternSpace

UNCOVERED_PENALTY = (
    1e13  # This is added to the cost of a `cut` job that leaves an order short, so that any other is cheaper.
)


class Model(ModelWebLimits):
    """This costs the new runs, which are still to be chosen. The planner's fixed runs stay as they are given.

    `web_price` is for a unit of web length, as mounts by periods. Pieces are counted as they are cut, good or spoilt.
    """

    @classmethod
    def of(cls, problem: Problem, job: JobName) -> Model:
        """Return the model of this problem for this job."""
        horizon = Horizon.of(problem, job)
        mounts = Mounts.of(problem, horizon)
        paper_supply = paper_for_new_runs(problem, horizon)
        if horizon.is_plan_job:
            web_price_by_roll = problem.paper.price_per_length
            curves = plan_job_curves(problem)
        else:
            web_price_by_roll = cut_job_roll_price(problem, mounts)
            missing_piece_cost = cut_job_missing_piece_cost(problem, mounts, web_price_by_roll, paper_supply)
            curves = cut_job_curves(problem, missing_piece_cost)
        # A breakpoint lies where some demand is just met. If all of an item's are at 0 or below, it needs no pieces.
        highest_breakpoints = curves.breakpoints.max(axis=(1, 2))  # By item, over all periods and breakpoints.
        wanted_items = np.flatnonzero(highest_breakpoints > 0)
        return cls(
            problem=problem,
            job=job,
            horizon=horizon,
            pattern_space=PatternSpace.of(problem, wanted_items),
            mounts=mounts,
            cost_curves=curves,
            web_price=web_price_by_roll[mounts.roll_of],
            paper_supply_to_date=paper_supply,
            charges=charges_of(problem, mounts, horizon),
        )

    def paper_and_setup_cost(self, run: Run) -> float:
        """Return the cost of the run's paper and its set-up."""
        mount = self.mount_of(run)
        return float(self.mounts.setup_cost[mount] + self.web_price[mount, run.period] * run.length)

    def levelling_cost(self, new_web: Floats, period_web_limits: Floats) -> Floats:
        """Return the cost of uneven load: of the blank paper that evens it out, and of the unevenness that is left.

        Blank paper is run through uncut, from the cheapest roll, where that costs less than a quiet period does.
        `new_web` is what the new runs take on all machines together, and `period_web_limits` is the most that they may
        take. Both are by period, or plans by periods to cost several plans at once.
        """
        fixed_web = self.fixed_runs_web.sum(axis=0)  # Added up over the machines.
        load = new_web + fixed_web
        highest_load = period_web_limits + fixed_web
        blank_web = blank_lengths(self.problem, load, highest_load)
        open_period_loads = (load + blank_web)[..., self.problem.is_period_open]
        unevenness = open_period_loads.max(axis=-1) - open_period_loads.min(axis=-1)
        cheapest_price = self.web_price.min(axis=0)
        return blank_web @ cheapest_price + self.uneven_load_price * unevenness

    def cost_by_curves(self, runs: Sequence[Run]) -> float:
        """Return the cost of the plan with these new runs, taking stock, backlog and lateness from the curves.

        It is infinite if the runs break a limit, and includes `UNCOVERED_PENALTY` if they leave a `cut` job short.
        """
        web_used = self.web_used(runs)  # Mounts by periods.
        slots = [self.slot_of(run) for run in runs] if self.charges.has_any else []  # With no charges, save the work.
        charged = self.charges.of_runs(slots)  # This includes the fixed runs' charges, but not their paper.
        machine_web_limits = self.machine_web_limits(charged.stop_minutes)
        if not self.is_within_limits(web_used, machine_web_limits):
            return np.inf

        other_costs = charged.money
        if self.uneven_load_price:
            other_costs += self._levelling_cost_of_plan(web_used, machine_web_limits)
        cut_to_date = self.pieces_cut_to_date(runs)
        if not self.covers_orders(cut_to_date):
            other_costs += UNCOVERED_PENALTY
        stock_cost = self.cost_curves.cost(cut_to_date).sum()
        paper_cost = (web_used * self.web_price).sum()
        return float(stock_cost + paper_cost + other_costs + self.fixed_runs_paper_cost)

    def _levelling_cost_of_plan(self, web_used: Floats, machine_web_limits: Floats) -> float:
        """Return one plan's `levelling_cost`. The web is mounts by periods, and the limits are machines by periods."""
        capacity_after_fixed_runs = self.capacity_left  # By period.
        period_web_limits = np.minimum(machine_web_limits.sum(axis=0), capacity_after_fixed_runs)
        return float(self.levelling_cost(web_used.sum(axis=0), period_web_limits))

    def true_cost(self, runs: Sequence[Run]) -> float:
        """Return `cost_by_curves`, but with the curves' part replaced by what the order lines' real shipments cost.

        For runs that keep the limits and cover a `cut` job's orders, this is the finished plan's objective.
        """
        cost = self.cost_by_curves(runs)
        if not self.problem.lines or cost == np.inf:
            return cost
        cut_to_date = self.pieces_cut_to_date(runs)
        curves_part = float(self.cost_curves.cost(cut_to_date).sum())
        cost_by_shipments = float(sum(self.output_of_pieces(cut_to_date).costs.values()))
        return cost - curves_part + cost_by_shipments

    def output_of_runs(self, runs: Sequence[Run]) -> Output:
        """Return what the plan makes and ships with these new runs."""
        return self.output_of_pieces(self.pieces_cut_to_date(runs))

    def output_of_pieces(self, cut_to_date: Floats) -> Output:
        """Return what the plan makes and ships if its new runs cut so many pieces to date, as items by periods."""
        good_to_date = cut_to_date * self.problem.unspoilt_share[:, None] + self._good_to_date_without_new_runs
        good_by_period = np.diff(good_to_date, prepend=0)
        return Output(self.problem, self.job, good_by_period)

    def covers_orders(self, cut_to_date: Floats) -> bool:
        """Return whether these pieces, as items by periods, are all that the `cut` job must make in its one period.

        In the `plan` job `required_pieces` is all 0, so the answer is always yes.
        """
        return bool((cut_to_date[:, 0] >= self.required_pieces).all())

    @cached_property
    def _good_to_date_without_new_runs(self) -> Floats:
        """Return the good pieces to date from the done periods and the fixed runs, as items by periods."""
        made = self.problem.made_in_done_periods + self.problem.good_pieces_made_by(self.fixed_runs_to_come)
        return self.horizon.sum_periods_if_cut_job(made).cumsum(axis=1)

    @cached_property
    def fixed_runs_paper_cost(self) -> float:
        """Return the cost of the fixed runs' paper, which no choice of new runs changes."""
        return float((self.web_used(self.fixed_runs_to_come) * self.web_price).sum())

    @cached_property
    def segments(self) -> Segments:
        """Return the curves as straight segments, for the linear and the integer programs."""
        return Segments.of(self.cost_curves, self.runnable_periods)

    @cached_property
    def one_piece_run_cost(self) -> Floats:
        """Return the most that it can cost to cut one piece of each item in a run of its own."""
        return one_piece_run_cost(self.problem, self.mounts, self.web_price)
