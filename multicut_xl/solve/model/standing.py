"""This module gives the previous plan exactly as it stands, if it can still be run."""

from __future__ import annotations

from collections import Counter

import numpy as np

from multicut_xl.plans import Job, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model, slot_if_any
from multicut_xl.solve.patterns.plant import Patterns


def standing_plan(problem: Problem, job: Job = "plan") -> Plan | None:
    """Return `problem.previous` with its own lengths, cuts and order, and with today's fixed runs first.

    The result is None if there is no previous plan, or if it breaks a rule as things are now.
    """
    if problem.previous is None:
        return None
    return standing_in(Model.of(problem, job))


def standing_in(model: Model) -> Plan | None:
    """Return the previous plan of the model's problem as it stands, or None if there is none or it breaks a rule.

    Each run must be one that its machine can run. Together they must cover a `cut`, and keep within the limits.
    """
    problem = model.problem
    runs = _runs_to_come(model)
    if runs is None:
        return None
    patterns_of_every_item = Patterns.of(problem, np.arange(len(problem.items)))
    if not all(_can_be_run(model, patterns_of_every_item, run) for run in runs):
        return None
    in_order = sorted([*model.kept_runs, *runs], key=lambda run: (run.period, run.machine))
    plan = Plan(problem, model.job, tuple(in_order))
    stops = np.zeros(model.kept_load.shape)  # Minutes, as machines by periods.
    for run, minutes in zip(plan.runs, plan.stops, strict=True):
        stops[run.machine, run.period] += minutes
    if model.covers_orders(model.made_to_date(runs)) and model.fits(model.used(runs), model.room(stops)):
        return plan
    return None


def _runs_to_come(model: Model) -> list[Run] | None:
    """Return the previous runs that are neither past nor fixed, or None if one has lost its item, roll or machine."""
    problem = model.problem
    if problem.previous is None:
        return None
    first_period = model.horizon.done
    labels_to_come: set[str | None] = set(problem.periods[first_period:])
    if first_period == 0:
        labels_to_come.add(None)  # The runs of a `cut` have no period, and count as the first's.
    # `previous` has every run by its names, and `previous_runs` only those whose names are still known.
    named_runs = [run for run in problem.previous if run.period in labels_to_come]
    known_runs = [run for run in problem.previous_runs if run.period >= first_period]
    if len(known_runs) < len(named_runs):
        return None

    unmatched_fixed = Counter(run.identity for run in model.kept_runs)
    not_fixed = []
    for run in known_runs:
        if unmatched_fixed[run.identity] > 0:  # The planner has fixed this run since.
            unmatched_fixed[run.identity] -= 1
            continue
        if slot_if_any(problem, model.mounts, run.identity) is None:
            return None
        roll = problem.paper.rolls[problem.roll_of(run)]
        not_fixed.append(run._replace(period=model.horizon.period_of(run.period), roll_width=roll.width))
    return not_fixed


def _can_be_run(model: Model, patterns: Patterns, run: Run) -> bool:
    """Return whether the run's machine can run its lanes in their order, and the run is long enough for its cuts."""
    mount = model.mount(run)
    if any(lane.lanes <= 0 or lane.cuts <= 0 for lane in run.lanes):
        return False
    if not patterns.allows(mount, run.lanes):
        return False
    if patterns.rules(mount).grouped_by_cutter(run.lanes) != run.lanes:
        return False
    longest_lane = max(lane.cuts * model.lengths[lane.item] for lane in run.lanes)
    least_length = max(longest_lane, model.mounts.min_run[mount])
    return run.length >= least_length - LENGTH_NOISE
