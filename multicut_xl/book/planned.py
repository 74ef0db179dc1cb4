"""The runs that a book has planned: its fixed runs, and those of the plan that it holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from multicut_xl.faults import InputError
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import NamedRun, Run

_ROUNDING_EPSILON = 1e-4  # Of a length or a width: what a sheet's rounding may add or lose.


def planned_runs(problem: Problem, must_fit_until: int = 0) -> tuple[Run, ...] | None:
    """Return the runs still to come in running order, or None if there is neither a plan nor a fixed run.

    A run of the plan that no longer fits the book is left out. Before the period `must_fit_until` it is a fault.
    """
    if not has_plan(problem):
        return problem.kept_runs or None
    fitting = [run for run in problem.previous_runs if run.period >= problem.done and _fits(problem, run)]
    _check_none_is_lost(problem, fitting, must_fit_until)
    unfixed = _without_fixed(fitting, problem.kept_runs)
    return tuple(sorted([*problem.kept_runs, *unfixed], key=lambda run: (run.period, run.machine)))


def has_plan(problem: Problem) -> bool:
    """Tell whether the book holds a plan by period. That of a `cut` has no periods."""
    return problem.previous is not None and all(run.period is not None for run in problem.previous)


def without_past_runs(problem: Problem, periods: Sequence[str]) -> Problem:
    """Drop the previous plan's runs from before the book's first period. `periods` are that plan's own.

    Monday comes round again, and last Monday's runs must not be taken for next Monday's.
    """
    if problem.previous is None or problem.periods[0] not in periods:
        return problem
    past = periods[: periods.index(problem.periods[0])]
    return replace(problem, previous=tuple(run for run in problem.previous if run.period not in past))


def _fits(problem: Problem, run: Run) -> bool:
    """Tell whether the run's roll is still there, and its items still have sizes that it can cut."""
    grade = problem.items[run.lanes[0].item].grade
    across = sum(lane.lanes * problem.width[lane.item] for lane in run.lanes)
    along = max(lane.cuts * problem.web_length[lane.item] for lane in run.lanes)
    has_roll = Roll(grade, round(run.roll_width, 6)) in problem.paper.index
    return has_roll and across <= run.roll_width + _ROUNDING_EPSILON and along <= run.length + _ROUNDING_EPSILON


def _check_none_is_lost(problem: Problem, fitting: Sequence[Run], until: int) -> None:
    known: set[NamedRun] = {problem.named(run) for run in fitting}
    for run in problem.previous or ():
        if run.period in problem.periods[:until] and run not in known:
            items = ", ".join(name for name, _, _ in run.lanes)
            raise InputError(
                f"The plan's run of {items} on {run.period} no longer fits the book: an item, a size, its roll or its "
                "machine has changed since. Put that back, plan again, or list the runs that were run in the table ran."
            )


def _without_fixed(runs: Sequence[Run], fixed: Sequence[Run]) -> list[Run]:
    """Leave out the plan's own copy of each fixed run. The planner may have changed the fixed run since."""
    tests: tuple[Callable[[Run], object], ...] = (lambda run: run, lambda run: run.identity, _period_and_items)
    runs = list(runs)
    unmatched = list(fixed)
    for likeness in tests:
        for own in list(unmatched):
            copy = next((run for run in runs if likeness(run) == likeness(own)), None)
            if copy:
                runs.remove(copy)
                unmatched.remove(own)
    return runs


def _period_and_items(run: Run) -> tuple[int, frozenset[int]]:
    return run.period, frozenset(lane.item for lane in run.lanes)
