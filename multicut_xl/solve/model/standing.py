"""This module gives the previous plan exactly as it stands, if it can still be run."""

from __future__ import annotations

from collections import Counter

import numpy as np

from multicut_xl.plans import JobName, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model, slot_if_roll_exists
from multicut_xl.solve.patterns.plant import PatternSpace


def standing_plan(problem: Problem, job: JobName = "plan") -> Plan | None:
    """Return `problem.previous` with its own lengths, cuts and order, and with today's fixed runs first.

    The result is None if there is no previous plan, or if it breaks a rule as things are now.
    """
    if problem.previous_named_runs is None:
        return None
    return previous_plan_if_valid(Model.of(problem, job))


def previous_plan_if_valid(model: Model) -> Plan | None:
    """Return the previous plan of the model's problem as it stands, or None if there is none or it breaks a rule.

    Each run must be one that its machine can run. Together they must cover a `cut`, and keep within the limits.
    """
    problem = model.problem
    runs = _runs_to_come(model)
    if runs is None:
        return None
    patterns_of_every_item = PatternSpace.of(problem, np.arange(len(problem.items)))
    if not all(_can_be_run(model, patterns_of_every_item, run) for run in runs):
        return None
    in_order = sorted([*model.fixed_runs_to_come, *runs], key=lambda run: (run.period, run.machine))
    plan = Plan(problem, model.job, tuple(in_order))
    stops = np.zeros(model.fixed_runs_web.shape)  # Minutes, as machines by periods.
    for run, minutes in zip(plan.runs, plan.stop_minutes, strict=True):
        stops[run.machine, run.period] += minutes
    if model.covers_orders(model.pieces_cut_to_date(runs)) and model.is_within_limits(
        model.web_used(runs), model.machine_web_limits(stops)
    ):
        return plan
    return None


def _runs_to_come(model: Model) -> list[Run] | None:
    """Return the previous runs that are neither past nor fixed, or None if one has lost its item, roll or machine."""
    problem = model.problem
    if problem.previous_named_runs is None:
        return None
    first_period = model.horizon.done_period_count
    labels_to_come: set[str | None] = set(problem.periods[first_period:])
    if first_period == 0:
        labels_to_come.add(None)  # The runs of a `cut` have no period, and count as the first's.
    # `previous` has every run by its names, and `previous_runs` only those whose names are still known.
    named_runs = [run for run in problem.previous_named_runs if run.period in labels_to_come]
    known_runs = [run for run in problem.previous_runs if run.period >= first_period]
    if len(known_runs) < len(named_runs):
        return None

    unmatched_fixed = Counter(run.identity for run in model.fixed_runs_to_come)
    not_fixed = []
    for run in known_runs:
        if unmatched_fixed[run.identity] > 0:  # The planner has fixed this run since.
            unmatched_fixed[run.identity] -= 1
            continue
        if slot_if_roll_exists(problem, model.mounts, run.identity) is None:
            return None
        roll = problem.paper.rolls[problem.roll_index_of(run)]
        not_fixed.append(run._replace(period=model.horizon.first_period_if_cut_job(run.period), roll_width=roll.width))
    return not_fixed


def _can_be_run(model: Model, patterns: PatternSpace, run: Run) -> bool:
    """Return whether the run's machine can run its lanes in their order, and the run is long enough for its cuts."""
    mount = model.mount_of(run)
    if any(lane.lane_count <= 0 or lane.cuts_per_lane <= 0 for lane in run.lane_groups):
        return False
    if not patterns.allows(mount, run.lane_groups):
        return False
    if patterns.rules_of_mount(mount).grouped_by_cutter(run.lane_groups) != run.lane_groups:
        return False
    longest_lane = max(lane.cuts_per_lane * model.cut_lengths[lane.item] for lane in run.lane_groups)
    least_length = max(longest_lane, model.mounts.min_run_length[mount])
    return run.length >= least_length - LENGTH_NOISE
