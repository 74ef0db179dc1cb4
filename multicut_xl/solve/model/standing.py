"""The previous plan exactly as it stands, if it can still be run."""

from __future__ import annotations

from collections import Counter

import numpy as np

from multicut_xl.plans import Job, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.objective import HAIR, Model, slot_if_any
from multicut_xl.solve.patterns.plant import Patterns


def standing_plan(problem: Problem, job: Job = "plan") -> Plan | None:
    """Return `problem.previous` with its own lengths, cuts and order, and with today's fixed runs first.

    The result is None if there is no previous plan, or if it breaks a rule as things are now.
    """
    return None if problem.previous is None else standing_in(Model.of(problem, job))


def standing_in(model: Model) -> Plan | None:
    """Return the `standing_plan` of the model's problem."""
    problem = model.problem
    runs = _runs_to_come(model)
    if runs is None:
        return None
    every_item = Patterns.of(problem, np.arange(len(problem.items)))
    if not all(_can_be_run(model, every_item, run) for run in runs):
        return None
    in_order = sorted([*model.kept, *runs], key=lambda run: (run.period, run.machine))
    plan = Plan(problem, model.job, tuple(in_order))
    stops = np.zeros(model.kept_load.shape)
    np.add.at(stops, ([run.machine for run in plan.runs], [run.period for run in plan.runs]), plan.stops)
    is_covered = (model.made_to_date(runs)[:, 0] >= model.least).all()
    return plan if is_covered and model.fits(model.used(runs), model.room(stops)) else None


def _runs_to_come(model: Model) -> list[Run] | None:
    """Return the previous runs that are neither past nor fixed, or None if one has lost its item, roll or machine."""
    problem = model.problem
    if problem.previous is None:
        return None
    first = model.horizon.done
    to_come: set[str | None] = set(problem.periods[first:])
    if first == 0:
        to_come.add(None)  # The runs of a `cut` have no period, and count as the first's.
    runs = [run for run in problem.previous_runs if run.period >= first]
    if len(runs) < sum(run.period in to_come for run in problem.previous):
        return None
    fixed = Counter(run.identity for run in model.kept)
    free = []
    for run in runs:
        if fixed[run.identity] > 0:
            fixed[run.identity] -= 1
        elif slot_if_any(problem, model.mounts, run.identity) is None:
            return None
        else:
            width = problem.paper.rolls[problem.roll_of(run)].width
            free.append(run._replace(period=model.horizon.period_of(run.period), roll_width=width))
    return free


def _can_be_run(model: Model, patterns: Patterns, run: Run) -> bool:
    mount = model.mount(run)
    longest = max(lane.cuts * model.lengths[lane.item] for lane in run.lanes)
    return (
        all(lane.lanes > 0 and lane.cuts > 0 for lane in run.lanes)
        and patterns.allows(mount, run.lanes)
        and patterns.rules(mount).grouped_by_cutter(run.lanes) == run.lanes
        and run.length >= max(longest, model.mounts.min_run[mount]) - HAIR
    )
