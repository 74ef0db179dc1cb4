"""Find the runs that an order book has planned: its fixed runs, and those of the previous plan.

`previous_named_runs` holds that plan with the names of its periods and items. `previous_runs` has the same runs with
indexes, but lacks any whose period, machine or items are gone.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from multicut_xl.faults import InputError
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import Run

_ROUNDING_EPSILON = 1e-4  # A worksheet's rounding may add this much to a length or a width, or take it off.


def planned_runs(problem: Problem, must_fit_until: int = 0) -> tuple[Run, ...] | None:
    """Return the runs still to come in running order, or None if there is neither a plan nor a fixed run.

    A run of the plan that no longer fits the order book is left out. But raise `InputError` if its period is still
    to come and lies before the period `must_fit_until`. With the default, 0, nothing is raised.
    """
    fixed = problem.fixed_runs_to_come
    if not has_plan(problem):
        return fixed if fixed else None
    fitting = [
        run for run in problem.previous_runs if run.period >= problem.done_period_count and _still_fits(problem, run)
    ]
    _refuse_lost_runs(problem, fitting, must_fit_until)
    runs = [*fixed, *_without_copies_of_fixed(fitting, fixed)]
    runs.sort(key=lambda run: (run.period, run.machine))
    return tuple(runs)


def has_plan(problem: Problem) -> bool:
    """Tell whether there is a previous plan whose runs have periods. Those of the `cut` job have none."""
    if problem.previous_named_runs is None:
        return False
    return all(run.period is not None for run in problem.previous_named_runs)


def without_past_runs(problem: Problem, periods: Sequence[str]) -> Problem:
    """Drop the previous plan's runs from before the order book's first period. `periods` are that plan's own.

    Monday comes round again, and last Monday's runs must not be taken for next Monday's.
    """
    first_period = problem.periods[0]
    if problem.previous_named_runs is None or first_period not in periods:
        return problem
    past_periods = periods[: periods.index(first_period)]
    runs_to_come = tuple(run for run in problem.previous_named_runs if run.period not in past_periods)
    return replace(problem, previous_named_runs=runs_to_come)


def _still_fits(problem: Problem, run: Run) -> bool:
    """Tell whether the run's roll is still in the order book, and its items still have sizes that it can cut."""
    grade = problem.items[run.lane_groups[0].item].grade
    if Roll(grade, round(run.roll_width, 6)) not in problem.paper.index_of_roll:  # Its widths have 6 decimals.
        return False
    width_needed = sum(group.lane_count * problem.item_widths[group.item] for group in run.lane_groups)
    length_needed = max(group.cuts_per_lane * problem.cut_lengths[group.item] for group in run.lane_groups)
    return width_needed <= run.roll_width + _ROUNDING_EPSILON and length_needed <= run.length + _ROUNDING_EPSILON


def _refuse_lost_runs(problem: Problem, fitting: Sequence[Run], must_fit_until: int) -> None:
    """Raise `InputError` if a run still to come, before the period `must_fit_until`, is not among the `fitting`."""
    checked_labels = problem.periods[problem.done_period_count : must_fit_until]
    named_fitting = {problem.as_named_run(run) for run in fitting}
    for named_run in problem.previous_named_runs or ():
        if named_run.period in checked_labels and named_run not in named_fitting:
            items = ", ".join(item_name for item_name, _lane_count, _cuts in named_run.lanes)
            raise InputError(
                f"The plan's run of {items} on {named_run.period} no longer fits the book: an item, a size, its roll "
                "or its machine has changed since. Put that back, plan again, or list the runs that were run in the "
                "table ran."
            )


def _without_copies_of_fixed(runs: Sequence[Run], fixed: Sequence[Run]) -> list[Run]:
    """Return the plan's `runs` without its own copy of each fixed run.

    The planner may have changed a fixed run since, or moved it to another machine. So look for an equal run first, then
    for one that differs only in its length, and then for any with the same period and items.
    """
    likenesses: tuple[Callable[[Run], object], ...] = (lambda run: run, lambda run: run.identity, _period_and_items)
    remaining = list(runs)
    unmatched = list(fixed)
    for likeness in likenesses:
        for fixed_run in list(unmatched):
            copies = [run for run in remaining if likeness(run) == likeness(fixed_run)]
            if copies:
                remaining.remove(copies[0])
                unmatched.remove(fixed_run)
    return remaining


def _period_and_items(run: Run) -> tuple[int, frozenset[int]]:
    """Return a run's period and the items in it, whatever their lanes."""
    return run.period, frozenset(group.item for group in run.lane_groups)
