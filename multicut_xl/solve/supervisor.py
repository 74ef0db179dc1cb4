"""Run the search in a child process, so that a plan comes back in time even if CBC hangs or crashes."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.faults import Fault, InputError
from multicut_xl.plans import Job, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.lanes import finished
from multicut_xl.solve.model.methods import refuse_too_many
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.standing import standing_in
from multicut_xl.solve.model.start import PROMPT, heuristic_runs
from multicut_xl.solve.patterns.heuristics import first_names, refuse_beyond_max_trim
from multicut_xl.solve.sequence import running_order
from multicut_xl.solve.team import Child

Progress = Callable[[str], None]
POLL = 0.5  # Seconds between reports of progress.
# Ending the child and putting the runs in order take about so many seconds, but get no more than a share of the limit.
CLOSING_SECONDS = 0.3
CLOSING_SECONDS_EACH = 1e-4  # For each item and period.
CLOSING_SHARE = 0.4
ROUNDING = 1e-7  # Of a cost: what arithmetic with fractions may add or lose.


@dataclass
class _Found:
    """What the search has sent so far. `trouble` says why it stopped early, if it did."""

    cost: float
    runs: list[Run]
    bound: float = -np.inf
    stage: str = "Starting the solver"
    trouble: str = ""
    paper_worth: Floats | None = None

    def __str__(self) -> str:
        if 0 < self.bound <= self.cost:
            return f"{self.stage}: within {1 - self.bound / self.cost:.2%} of the best possible"
        return self.stage


def solve(
    problem: Problem,
    job: Job,
    *,
    progress: Progress | None = None,
    hints: Sequence[Plan] = (),
    quick: bool = False,
) -> Plan:
    """Return the best plan found within `time_limit`, which is never dearer than a previous plan that is still valid.

    `hints` lend their patterns, and `quick` skips the slow polishing.
    """
    limit = problem.settings.time_limit
    end = time.monotonic() + limit
    deadline = end - min(CLOSING_SHARE * limit, CLOSING_SECONDS + CLOSING_SECONDS_EACH * problem.demand.size)
    with closing(Child()) as child:
        child.send("solve", (problem, job, [run for plan in hints for run in plan.runs], quick))
        model = Model.of(problem, job)
        refuse_too_many(model)
        if model.must_cover:
            refuse_beyond_max_trim(problem, model.least)
        runs = heuristic_runs(model, "width", deadline)
        found = _Found(model.true_cost(runs), runs)
        _listen(child, found, deadline, limit, progress)
    runs = found.runs
    if len(runs) < PROMPT or time.monotonic() < deadline:
        runs = finished(model, runs)
    faults = list(_uncovered(model, runs, found.trouble))
    plans = [standing_in(model)]  # It comes first, so that it stays where the search did no better.
    if not faults:
        plans.append(Plan(problem, job, running_order(model, runs, (deadline + end) / 2)))
    if not any(plans):
        raise InputError(faults)
    plan = min(filter(None, plans), key=lambda one: float(f"{one.objective:.12g}"))
    warnings = (f"{found.trouble} This is the best plan found by then, and it can be run.",) if found.trouble else ()
    return replace(
        plan, lower_bound=_true_bound(model, plan, found.bound), warnings=warnings, paper_worth=found.paper_worth
    )


def quick_plans(first: Plan, demands: Floats, progress: Progress | None = None) -> list[tuple[tuple[Run, ...], int]]:
    """Plan `first` again, quickly, after each period, for each outcome of demand.

    `demands` is outcomes by items by periods. For each outcome, return what was run, and how many runs the plans added
    to the ones before. The list is empty if the solver fails.
    """
    with closing(Child()) as child:
        child.send("replan", (first.problem, first.runs, demands))
        while True:
            if progress:
                progress("Planning again after each period")
            try:
                kind, content = child.messages.get(timeout=POLL)
            except queue.Empty:
                continue
            return content if kind == "result" else []


def _listen(child: Child, found: _Found, deadline: float, limit: float, progress: Progress | None) -> None:
    """Keep what is `found` up to date, until the search ends or the deadline passes."""
    hurried = f"The time limit of {limit:g} s cut the search short. A longer one may help."
    while True:
        if progress:
            progress(str(found))
        try:
            kind, content = child.messages.get(timeout=min(POLL, max(0, deadline - time.monotonic())))
        except queue.Empty:
            if time.monotonic() < deadline:
                continue
            found.trouble = hurried
            return
        if kind == "stage":
            found.stage = content
        elif kind == "bound":
            found.bound = max(found.bound, content)
        elif kind == "runs":
            cost, runs = content
            if cost < found.cost:
                found.cost = cost
                found.runs = runs
        elif kind == "paper":
            found.paper_worth = content
        elif kind == "hurried":
            found.trouble = hurried
        else:
            if content:
                found.trouble = f"The solver stopped early ({content}). Run 'multicut doctor' if it happens again."
            return


def _true_bound(model: Model, plan: Plan, bound: float) -> float:
    """Return 0 if the search proved nothing, or if it had to put a price on free paper."""
    if bound == -np.inf or (model.must_cover and not model.problem.paper.price[:, 0].all()):
        return 0.0
    # At the optimum, rounding errors may put the bound a hair above the cost.
    return plan.objective if 0 < bound - plan.objective < ROUNDING * (1 + abs(plan.objective)) else bound


def _uncovered(model: Model, runs: list[Run], trouble: str) -> Iterator[Fault]:
    """Yield a fault for each grade of which a `cut` has too little paper."""
    problem = model.problem
    short = [problem.items[item] for item in np.flatnonzero(model.made_to_date(runs)[:, 0] < model.least)]
    for grade in dict.fromkeys(item.grade for item in short):
        rolls = [n for n, roll in enumerate(problem.paper.rolls) if roll.grade == grade]
        there = model.supply[rolls, 0].sum()
        names = first_names([item.name for item in short if item.grade == grade])
        of_grade = f" of {grade}" if grade else ""
        stock = f"the {there:,.0f} {problem.settings.web_unit}" if there < np.inf else "the rolls"
        yield Fault(
            f"There is too little paper{of_grade}: no way was found to cut its orders from {stock} in stock and on "
            f"order. {names} would be short. Add paper to the rolls, or plan the week, which makes what it can. "
            f"{trouble}".strip(),
            "rolls",
        )
