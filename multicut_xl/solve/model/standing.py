"""This module gives the previous plan exactly as it stands, if it can still be run.

A mount is a roll on a machine. Fixed runs are the planner's own. The `cut` job has one period, in which it must cover
all the orders.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import JobName, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.from_problem import slot_if_roll_exists
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.plant import PatternSpace


def standing_plan(problem: Problem, job: JobName = "plan") -> Plan | None:
    """Return the previous plan with its own lengths, cuts and order, and with today's fixed runs first.

    The result is None if there is no previous plan, or if it breaks a rule as things are now.
    """
    if problem.previous_named_runs is None:
        return None
    return previous_plan_if_valid(Model.of(problem, job))


def previous_plan_if_valid(model: Model) -> Plan | None:
    """Return the previous plan of the model's problem as it stands, or None if there is none or it breaks a rule."""
    problem = model.problem
    unfixed_runs = _unfixed_runs_to_come(model)
    if unfixed_runs is None:
        return None
    # The model's own pattern space is built for the items that are still wanted. A previous run may have others.
    patterns_of_every_item = PatternSpace.of(problem, np.arange(len(problem.items)))
    if not all(_can_be_run(model, patterns_of_every_item, run) for run in unfixed_runs):
        return None
    in_order = sorted([*model.fixed_runs_to_come, *unfixed_runs], key=lambda run: (run.period, run.machine))
    plan = Plan(problem, model.job, tuple(in_order))
    # Only the `cut` job can fail this, and it has no fixed runs whose pieces would count.
    covers_orders = model.covers_orders(model.pieces_cut_to_date(unfixed_runs))
    return plan if covers_orders and _is_within_limits(model, plan, unfixed_runs) else None


def _is_within_limits(model: Model, plan: Plan, unfixed_runs: list[Run]) -> bool:
    """Return whether the plan keeps within the hours, the capacity and the paper.

    The model's limits already allow for the fixed runs' web, but not for their stops. So the web is counted for only
    the `unfixed_runs`, and the stops for the whole plan.
    """
    machine_web_limits = model.machine_web_limits(_stop_minutes(model, plan))
    return model.is_within_limits(model.web_used(unfixed_runs), machine_web_limits)


def _stop_minutes(model: Model, plan: Plan) -> Floats:
    """Return the minutes of the plan's set-ups and roll changes, as machines by periods."""
    totals = np.zeros((model.machine_count, model.period_count))
    for run, minutes in zip(plan.runs, plan.stop_minutes, strict=True):
        totals[run.machine, run.period] += minutes
    return totals


def _unfixed_runs_to_come(model: Model) -> list[Run] | None:
    """Return the previous plan's runs that are neither past nor fixed, with today's exact roll widths.

    Return None if there is no previous plan, or if a run to come has lost its item, roll or machine.
    """
    problem = model.problem
    runs_to_come = _previous_runs_from(problem, first_period=model.horizon.done_period_count)
    if runs_to_come is None:
        return None
    # A run's `identity` is its period, machine, roll width and pattern. Its length does not count.
    unmatched_fixed = Counter(run.identity for run in model.fixed_runs_to_come)
    not_fixed = []
    for run in runs_to_come:
        if unmatched_fixed[run.identity] > 0:  # The planner has fixed this run since.
            unmatched_fixed[run.identity] -= 1
            continue
        slot = slot_if_roll_exists(problem, model.mounts, run.identity)  # The run's period, mount and pattern.
        if slot is None:  # Its roll is gone.
            return None
        period = model.horizon.first_period_if_cut_job(run.period)  # The `plan` job keeps the period.
        exact_width = problem.paper.rolls[problem.roll_index_of(run)].width  # The run's own may differ by a hair.
        not_fixed.append(run._replace(period=period, roll_width=exact_width))
    return not_fixed


def _previous_runs_from(problem: Problem, first_period: int) -> list[Run] | None:
    """Return the previous plan's runs from this period on, or None if there is no such plan or a run is lost."""
    if problem.previous_named_runs is None:
        return None
    labels_to_come: set[str | None] = set(problem.periods[first_period:])
    if first_period == 0:
        labels_to_come.add(None)  # The runs of a `cut` job have no period, and count as the first's.
    # `previous_named_runs` has every run, and `previous_runs` only those whose items and machine are still known.
    named_runs = [run for run in problem.previous_named_runs if run.period in labels_to_come]
    known_runs = [run for run in problem.previous_runs if run.period >= first_period]
    return None if len(known_runs) < len(named_runs) else known_runs


def _can_be_run(model: Model, pattern_space: PatternSpace, run: Run) -> bool:
    """Return whether the run's machine can run its lanes in their order, and the run is long enough for its cuts."""
    mount = model.mount_of(run)
    if any(group.lane_count <= 0 or group.cuts_per_lane <= 0 for group in run.lane_groups):
        return False
    if not pattern_space.allows(mount, run.lane_groups):
        return False
    grouped_by_cutter = pattern_space.rules_of_mount(mount).grouped_by_cutter(run.lane_groups)
    if grouped_by_cutter != run.lane_groups:  # Lanes that share a cutter must lie side by side.
        return False
    longest_lane = max(group.cuts_per_lane * model.cut_lengths[group.item] for group in run.lane_groups)
    least_length = max(longest_lane, model.mounts.min_run_length[mount])
    return run.length >= least_length - LENGTH_NOISE
