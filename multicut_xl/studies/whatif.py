"""Answer "can we promise it?" by setting the plan as it stands beside a plan with trial lines or other settings.

The *standing* plan is the one that the book holds. `standing_plan` gives None if there is none, or if it now breaks a
rule. `with_steep_lateness` gives a problem with prices that are not real, so a plan for it is put back into the real
problem to be costed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from multicut_xl.book.trial import Trial
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve, standing_plan
from multicut_xl.studies.earliest_days import (
    EarliestDay,
    EarliestDayFinder,
    is_nothing_later,
    lines_shipped_later,
    ships_on_time,
)
from multicut_xl.studies.pairs import Progress, no_progress, two_at_a_time
from multicut_xl.studies.steering import with_lines_emptied, with_previous_plan, with_steep_lateness

OUT_OF_DATE = 0.01  # A plan no longer fits the book if it leaves demand late, and planning again saves this share.
_NO_GAIN = 1e-6  # A saving of no more than this share of the cost is only rounding.


@dataclass(frozen=True, eq=False)
class WhatIf:
    """This is the answer to a trial, as two plans.

    `before` is the plan as things stand, and `after` has the trial. The book's lines have one number in both.
    `replanned` says that the plan at hand no longer fitted the book, so that `before` had to be planned anew.
    """

    trial: Trial
    before: Plan
    after: Plan
    earliest_days: tuple[EarliestDay, ...]
    was_before_replanned: bool

    @property
    def extra_cost(self) -> float:
        """Return how much more the plan costs with the trial. A saving is negative."""
        return self.after.objective - self.before.objective

    @cached_property
    def later_line_indexes(self) -> list[int]:
        """Return the numbers of the book's lines that `after` makes late, or later."""
        return lines_shipped_later(self.before, self.after)

    @cached_property
    def earlier_line_indexes(self) -> list[int]:
        """Return the numbers of the book's lines that `after` makes less late."""
        return lines_shipped_later(self.after, self.before)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return what the reader and the solves of both plans reported, each note once."""
        return tuple(
            dict.fromkeys([*self.after.problem.warnings, *self.before.solver_warnings, *self.after.solver_warnings])
        )


class _Baseline(NamedTuple):
    """This is the `plan` without the trial. It was `replanned` if the plan that the book holds had to be changed."""

    plan: Plan
    replanned: bool


def whatif(trial: Trial, progress: Progress | None = None) -> WhatIf:
    """Plan the book without the trial and with it. Its previous plan, if it has one, is the plan as it stands."""
    report = progress or no_progress
    before, replanned = _plan_without_trial(trial, report)
    with_settings_only = with_lines_emptied(trial.problem_with_trial, trial.line_indexes)
    # Begin with the same runs. Then bring in the settings, and then the lines.
    after = Plan(with_settings_only, "plan", before.runs, before.lower_bound)
    if trial.changes_settings:
        report("Planning with the settings to try")
        after = _plan_with_other_settings(before, with_settings_only)
    promises: tuple[EarliestDay, ...] = ()
    if trial.line_indexes:
        after, promises = _plan_with_trial_lines(trial, before, after, report)
    return WhatIf(trial, before, replace(after, problem=trial.problem_with_trial), promises, replanned)


def _plan_without_trial(trial: Trial, report: Progress) -> _Baseline:
    """Return the book's plan as things stand.

    The plan that the book holds stays, unless it breaks a rule or is out of date. It also gives way to a version with
    shorter runs, if that is cheaper and makes nothing later.
    """
    book = trial.problem_without_trial
    standing = standing_plan(book)
    if standing is None:
        had_a_plan = book.previous_named_runs is not None
        return _Baseline(solve(book, "plan", progress=report), replanned=had_a_plan)

    fresh, shortened = _rival_plans(trial, standing, report)
    if _is_out_of_date(standing, fresh):
        return _Baseline(solve(book, "plan", progress=report), replanned=True)

    plan = standing
    if shortened is not None:
        is_cheaper = shortened.objective < standing.objective * (1 - book.settings.gap)  # Less is the solver's noise.
        if is_cheaper and is_nothing_later(standing, shortened):
            plan = shortened
    with_bound = replace(plan, lower_bound=min(fresh.lower_bound, plan.objective))
    return _Baseline(with_bound, replanned=plan is not standing)


def _rival_plans(trial: Trial, standing: Plan, report: Progress) -> tuple[Plan, Plan | None]:
    """Return a quick fresh plan for the book and, if there are trial lines, the `standing` one with shortened runs.

    The search that fits a line in will also shorten runs whose orders have gone. That saving is not the trial's doing,
    so the second plan comes from the same search without the line.
    """
    book = trial.problem_without_trial
    tasks = [partial(solve, book, "plan", quick=True)]
    if trial.line_indexes:
        keeping_every_day = with_steep_lateness(book, start=standing, before=standing, asked=())
        tasks.append(partial(solve, keeping_every_day, "plan", quick=True))
    fresh, *others = two_at_a_time(tasks, lambda done: report("Checking the plan as it stands"))
    shortened = Plan(book, "plan", others[0].runs) if trial.line_indexes else None
    return fresh, shortened


def _is_out_of_date(standing: Plan, fresh: Plan) -> bool:
    """Tell whether a `fresh` plan for the same book is less late than the `standing` one, and clearly cheaper."""
    is_less_late = fresh.lateness_cost < standing.lateness_cost
    return is_less_late and fresh.objective < standing.objective * (1 - OUT_OF_DATE)


def _plan_with_other_settings(before: Plan, problem: Problem) -> Plan:
    """Plan the `problem`, which has the settings to try, from the plan `before`.

    That plan's runs stay, unless other runs save more under the new settings than they would under the old ones.
    """
    from_before = with_previous_plan(problem, before)
    if before.problem.previous_named_runs is None:  # There is no plan on the floor yet, so a change costs nothing.
        from_before = from_before.with_settings(change_cost=0.0)
    with_new_runs = replace(solve(from_before, "plan"), problem=problem)
    old_runs_still_fit = standing_plan(from_before) is not None
    if not old_runs_still_fit:
        return with_new_runs

    with_old_runs = replace(with_new_runs, runs=before.runs)
    saving = with_old_runs.objective - with_new_runs.objective
    new_runs_fit_old_settings = standing_plan(with_previous_plan(before.problem, with_new_runs)) is not None
    if new_runs_fit_old_settings:  # What the new runs would save under the old settings is not the trial's doing.
        under_old_settings = replace(before, runs=with_new_runs.runs)
        saving -= max(0.0, before.objective - under_old_settings.objective)
    return with_new_runs if saving > _NO_GAIN * abs(before.objective) else with_old_runs


def _plan_with_trial_lines(
    trial: Trial, before: Plan, start: Plan, report: Progress
) -> tuple[Plan, tuple[EarliestDay, ...]]:
    """Return the plan with the trial lines, and each trial line's earliest day.

    Nothing else should be later than in the plan `before`, unless that gets more trial lines shipped on time. Each
    search begins at the plan `start`.
    """
    problem = trial.problem_with_trial

    def fit_lines_in(progress: Progress | None = None, insist: bool = False) -> Plan:
        """Search for a plan that ships the trial lines on time. Other lines give way to them only if we `insist`."""
        steep = with_steep_lateness(problem, start, before, trial.line_indexes, insist=insist)
        return replace(solve(steep, "plan", progress=progress), problem=problem)

    def solve_for_bound(progress: Progress) -> Plan:
        """Solve quickly at the planner's own costs, for a lower bound. One found at steep prices would not hold."""
        return solve(with_previous_plan(problem, start), "plan", progress=progress, quick=True)

    finder = EarliestDayFinder(trial, before, start)
    first_line = trial.line_indexes[
        0
    ]  # Only its search can run beside the others: later lines must keep earlier promises.
    tasks: list[Callable[..., Plan]] = [fit_lines_in, partial(finder.soonest_plan, first_line), solve_for_bound]
    fitted, soonest, with_bound = two_at_a_time(tasks, lambda done: report("Fitting the trial lines in"))
    promises = _promise_each_line(finder, fitted, soonest, report)

    # Of the plans that make nothing else later, take the one that misses fewest trial lines, and then the cheapest.
    candidates = [fitted, replace(soonest, problem=problem)]
    harmless = [plan for plan in candidates if is_nothing_later(before, plan)]
    after = min(harmless, key=lambda plan: (_count_missed(trial, plan), plan.objective), default=fitted)
    missed_count = _count_missed(trial, after)
    if missed_count:
        report("Trying to meet the day by making others late")
        insistent = fit_lines_in(insist=True)
        if _count_missed(trial, insistent) < missed_count:
            after = insistent
    return replace(after, lower_bound=min(with_bound.lower_bound, after.objective)), promises


def _promise_each_line(
    finder: EarliestDayFinder, fitted: Plan, soonest: Plan, report: Progress
) -> tuple[EarliestDay, ...]:
    """Return each trial line's earliest day, in turn.

    `fitted` is the plan that tries to ship them all on time, and `soonest` the one that hurries only the first.
    """
    first_line, *other_lines = finder.trial.line_indexes
    promises = [finder.promise(first_line, [fitted, soonest])]
    for line in other_lines:
        report("Looking for the earliest days")
        candidates = [fitted, finder.soonest_plan(line)]
        promises.append(finder.promise(line, candidates))
    return tuple(promises)


def _count_missed(trial: Trial, plan: Plan) -> int:
    """Count the trial lines that the plan does not ship on time."""
    return sum(not ships_on_time(plan, line) for line in trial.line_indexes)
