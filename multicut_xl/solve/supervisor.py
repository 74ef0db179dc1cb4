"""Run the search in a child process, so that a plan comes back in time even if CBC hangs or crashes."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.faults import Fault, InputError
from multicut_xl.plans import Job, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.lanes import finished
from multicut_xl.solve.model.methods import refuse_too_many
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.start import heuristic_runs
from multicut_xl.solve.patterns.heuristics import refuse_beyond_max_trim
from multicut_xl.solve.sequence import running_order
from multicut_xl.solve.team import Child


def solve(
    problem: Problem,
    job: Job,
    *,
    progress: Callable[[str], None] | None = None,
    hints: Sequence[Plan] = (),
    quick: bool = False,
) -> Plan:
    """The best plan found within `time_limit`. `hints` lend their patterns; `quick` skips the slow polishing."""
    settings = problem.settings
    end = time.monotonic() + settings.time_limit
    # Ending the child and putting the runs in order take time too.
    deadline = end - min(0.4 * settings.time_limit, 0.3 + 1e-4 * problem.demand.size)
    hurried = f"The time limit of {settings.time_limit:g} s cut the search short. A longer one may help."
    with closing(Child()) as child:
        child.send("solve", (problem, job, [run for plan in hints for run in plan.runs], quick))
        model = Model.of(problem, job)
        refuse_too_many(model)
        if job == "cut":
            refuse_beyond_max_trim(problem, model.least)
        runs = heuristic_runs(model, "width", deadline)
        cost, bound, stage, trouble, worth = model.cost(runs), -np.inf, "Starting the solver", "", None
        while True:
            if progress:
                progress(f"{stage}: within {1 - bound / cost:.2%} of the best possible" if 0 < bound <= cost else stage)
            try:
                kind, content = child.messages.get(timeout=min(0.5, max(0, deadline - time.monotonic())))
            except queue.Empty:
                if time.monotonic() < deadline:
                    continue
                trouble = hurried
                break
            if kind == "stage":
                stage = content
            elif kind == "bound":
                bound = max(bound, content)
            elif kind == "runs":
                if content[0] < cost:
                    cost, runs = content
            elif kind == "paper":
                worth = content
            elif kind == "hurried":
                trouble = hurried
            else:
                if content:
                    trouble = f"The solver stopped early ({content}). Run 'multicut doctor' if it happens again."
                break
    runs = finished(model, runs) if len(runs) < 2000 or time.monotonic() < deadline else runs
    if faults := list(_uncovered(model, runs, trouble)):
        raise InputError(faults)
    warnings = (f"{trouble} This is the best plan found by then, and it can be run.",) if trouble else ()
    plan = Plan(problem, job, running_order(model, runs, (deadline + end) / 2), 0.0, warnings, worth)
    if bound == -np.inf or (job == "cut" and not problem.paper.price[:, 0].all()):
        bound = 0.0
    # At the optimum, rounding errors may put the bound a hair above the cost.
    return replace(plan, lower_bound=plan.objective if 0 < bound - plan.objective < 1e-7 * (1 + abs(cost)) else bound)


def quick_plans(
    first: Plan, demands: Floats, progress: Callable[[str], None] | None = None
) -> list[tuple[tuple[Run, ...], int]]:
    """For each outcome of demand: what is run if `first` is made again, quickly, after each period; and how many runs
    those plans added to the ones before. `demands` is outcomes by items by periods. Empty if the solver fails."""
    with closing(Child()) as child:
        child.send("replan", (first.problem, first.runs, demands))
        while True:
            if progress:
                progress("Planning again after each period")
            try:
                kind, content = child.messages.get(timeout=0.5)
            except queue.Empty:
                continue
            return content if kind == "result" else []


def _uncovered(model: Model, runs: list[Run], trouble: str) -> Iterator[Fault]:
    """The grades of which a `cut` has too little paper."""
    problem, short = model.problem, model.made_to_date(runs)[:, 0] < model.least
    for grade in dict.fromkeys(item.grade for item, lacks in zip(problem.items, short, strict=True) if lacks):
        there = sum(
            length for roll, length in zip(problem.paper.rolls, model.supply[:, 0], strict=True) if roll.grade == grade
        )
        names = [item.name for item, lacks in zip(problem.items, short, strict=True) if lacks and item.grade == grade]
        of = f" of {grade}" if grade else ""
        stock = f"the {there:,.0f} {problem.settings.web_unit}" if there < np.inf else "the rolls"
        yield Fault(
            f"There is too little paper{of}: no way was found to cut its orders from {stock} in stock and on order. "
            f"{', '.join(names[:5])}{' and others' * (len(names) > 5)} would be short. Add paper to the rolls, or plan "
            f"the week, which makes what it can. {trouble}".strip(),
            "rolls",
        )
