"""The search runs in a child process, so that a plan comes back in time even if CBC hangs or crashes.

The `plan` job plans period by period. The `cut` job has one period, in which it must cover all the orders.
"""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.child import SolverProcess
from multicut_xl.faults import Fault, InputError
from multicut_xl.plans import JobName, Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.lanes import with_lanes_tidied
from multicut_xl.solve.model.methods import refuse_too_many_patterns
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.standing import previous_plan_if_valid
from multicut_xl.solve.model.start import RUNS_DESPITE_DEADLINE, heuristic_runs
from multicut_xl.solve.patterns.heuristics import first_few_names, refuse_beyond_max_trim
from multicut_xl.solve.sequence import running_order

Progress = Callable[[str], None]
RunsAndNewRunCount = tuple[tuple[Run, ...], int]
POLL_SECONDS = 0.5  # Between reports of progress.
# Ending the child and putting the runs in order take about so many seconds, but get no more than a share of the limit.
CLOSING_SECONDS = 0.3
CLOSING_SECONDS_EACH = 1e-4  # For each item and period.
CLOSING_SHARE = 0.4
ROUNDING = 1e-7  # Of a cost: what arithmetic with fractions may add or lose.


@dataclass
class _Found:
    """This holds what the search has sent so far. `trouble` says why it stopped early, if it did."""

    cost: float
    runs: list[Run]
    bound: float = -np.inf
    stage: str = "Starting the solver"
    trouble: str = ""
    paper_shadow_prices: Floats | None = None  # What one more unit of each roll's paper would save, by period.

    def __str__(self) -> str:
        """Return the line of progress that the planner sees."""
        if 0 < self.bound <= self.cost:
            return f"{self.stage}: within {1 - self.bound / self.cost:.2%} of the best possible"
        return self.stage


def solve(
    problem: Problem,
    job: JobName,
    *,
    progress: Progress | None = None,
    hints: Sequence[Plan] = (),
    quick: bool = False,
) -> Plan:
    """Return the best plan found within `time_limit`. It is never dearer than a previous plan that is still valid.

    The search also tries the patterns of the plans in `hints`. If `quick`, it skips its slow steps of improvement.
    Raise InputError if the setting `method` is "all-patterns" and there are too many patterns to list, or if a `cut`
    job's orders cannot be cut within `max_trim` or from the paper that there is.
    """
    limit = problem.settings.time_limit
    end = time.monotonic() + limit
    # The search stops at the deadline, which leaves time to end the child and put the runs in order.
    wrap_up_seconds = CLOSING_SECONDS + CLOSING_SECONDS_EACH * problem.demand.size
    deadline = end - min(CLOSING_SHARE * limit, wrap_up_seconds)

    hint_runs = [run for plan in hints for run in plan.runs]
    with closing(SolverProcess()) as child:
        child.send("solve", (problem, job, hint_runs, quick))
        # While the child starts, refuse what cannot be planned, and make a plan to fall back on.
        model = Model.of(problem, job)
        refuse_too_many_patterns(model)
        if model.is_cut_job:  # The `plan` job may simply leave an item unmade.
            refuse_beyond_max_trim(problem, model.required_pieces)
        fallback_runs = heuristic_runs(model, heuristic="width", deadline=deadline)  # It takes the widest items first.
        found = _Found(cost=model.true_cost(fallback_runs), runs=fallback_runs)
        _listen(child, found, deadline, limit, progress)

    plan = _final_plan(model, found, deadline, end)
    warnings = (f"{found.trouble} This is the best plan found by then, and it can be run.",) if found.trouble else ()
    bound = _true_bound(model, plan, found.bound)
    return replace(plan, lower_bound=bound, solver_warnings=warnings, paper_shadow_prices=found.paper_shadow_prices)


def quick_plans(first_plan: Plan, demands: Floats, progress: Progress | None = None) -> list[RunsAndNewRunCount]:
    """Simulate `first_plan` for each outcome of demand, making a quick new plan after each period.

    `demands` is outcomes by items by periods. Each outcome gives the runs that were carried out, and a count of new
    runs. A run is new if the plan before did not have it. The list is empty if the solver fails.
    """
    with closing(SolverProcess()) as child:
        child.send("replan", (first_plan.problem, first_plan.runs, demands))
        while True:
            if progress:
                progress("Planning again after each period")
            try:
                kind, content = child.messages.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            return content if kind == "result" else []


def _final_plan(model: Model, found: _Found, deadline: float, end: float) -> Plan:
    """Return a plan of the found runs, tidied and in order. Prefer the previous plan if it is valid and no dearer.

    The search had until the `deadline`, and the time limit runs out at `end`. If the found runs leave a `cut` job
    short of paper, fall back on the previous plan, or raise InputError if there is none.
    """
    runs = _tidied_if_time_allows(model, found.runs, deadline)
    faults = list(_paper_faults(model, runs, found.trouble))
    previous = previous_plan_if_valid(model)
    if faults:
        if previous is None:
            raise InputError(faults)
        return previous
    ordering_deadline = (deadline + end) / 2  # The other half of the wrap-up time is for costing the plan.
    plan = Plan(model.problem, model.job, running_order(model, runs, ordering_deadline))
    if previous is not None and _rounded_cost(previous) <= _rounded_cost(plan):
        return previous
    return plan


def _tidied_if_time_allows(model: Model, runs: list[Run], deadline: float) -> list[Run]:
    """Take needless lanes off the runs, and top up items that are just behind. A large plan skips this when late."""
    is_small_plan = len(runs) < RUNS_DESPITE_DEADLINE
    if is_small_plan or time.monotonic() < deadline:
        return with_lanes_tidied(model, runs)
    return runs


def _rounded_cost(plan: Plan) -> float:
    """Return the plan's cost to twelve digits, so that a rounding error does not decide between two plans."""
    return float(f"{plan.objective:.12g}")


def _listen(child: SolverProcess, found: _Found, deadline: float, limit: float, progress: Progress | None) -> None:
    """Update `found` from the child's messages, and report progress meanwhile.

    Stop when the search ends. Stop too if no message is waiting after the `deadline`. If the search was cut short or
    failed, set `found.trouble`. `limit` is the setting `time_limit`, and serves only for that text.
    """
    hurried = f"The time limit of {limit:g} s cut the search short. A longer one may help."
    while True:
        if progress:
            progress(str(found))
        seconds_left = max(0, deadline - time.monotonic())
        try:
            kind, content = child.messages.get(timeout=min(POLL_SECONDS, seconds_left))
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
            found.paper_shadow_prices = content
        elif kind == "hurried":
            found.trouble = hurried
        else:  # This is the end. Its content names what went wrong, if anything did.
            if content:
                found.trouble = f"The solver stopped early ({content}). Run 'multicut doctor' if it happens again."
            return


def _true_bound(model: Model, plan: Plan, bound: float) -> float:
    """Return the search's bound as it should be reported, or 0 if it proved nothing about the real cost."""
    first_period_prices = model.problem.paper.price_per_length[:, 0]  # By roll.
    # The `cut` job searches with a made-up price for any free paper, so its bound is then not of the real cost.
    has_made_up_price = model.is_cut_job and not first_period_prices.all()
    if bound == -np.inf or has_made_up_price:
        return 0.0
    # At the optimum, rounding errors may put the bound a little above the cost.
    excess = bound - plan.objective
    if 0 < excess < ROUNDING * (1 + abs(plan.objective)):
        return plan.objective
    return bound


def _paper_faults(model: Model, runs: list[Run], trouble: str) -> Iterator[Fault]:
    """Yield a fault for each grade whose paper is too little for its required pieces.

    Only the `cut` job requires any pieces, so the `plan` job gets no faults.
    """
    problem = model.problem
    made = model.pieces_cut_to_date(runs)[:, 0]  # The `cut` job has one period.
    short = [problem.items[item] for item in np.flatnonzero(made < model.required_pieces)]
    for grade in dict.fromkeys(item.grade for item in short):
        rolls = [number for number, roll in enumerate(problem.paper.rolls) if roll.grade == grade]
        web_at_hand = model.paper_supply_to_date[rolls, 0].sum()
        names = first_few_names([item.name for item in short if item.grade == grade])
        of_grade = f" of {grade}" if grade else ""
        stock = f"the {web_at_hand:,.0f} {problem.settings.web_unit}" if web_at_hand < np.inf else "the rolls"
        yield Fault(
            f"There is too little paper{of_grade}: no way was found to cut its orders from {stock} in stock and on "
            f"order. {names} would be short. Add paper to the rolls, or plan the week, which makes what it can. "
            f"{trouble}".strip(),
            "rolls",
        )
