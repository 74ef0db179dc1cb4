"""Answer "can we promise it?" by setting the plan as it stands beside a plan with trial lines or other settings.

A *trial* is the order lines and the settings that the planner is trying out. All plans here are of the `plan` job,
which goes period by period. A problem's *previous* plan is the one that it holds, and a search begins there. That plan
is *standing* if it still keeps every rule.

`with_steep_lateness` makes it very dear for any line to ship later than in a reference plan. Those prices are not real,
so the runs that they lead to are put back into the real problem to be costed. To *hurry* a trial line is to make
its lateness very dear too.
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

_OUT_OF_DATE_SHARE = 0.01  # A plan is out of date if planning again is less late, and saves this share.
_ROUNDING_SHARE = 1e-6  # A saving of no more than this share of the cost is only rounding.


@dataclass(frozen=True, eq=False)
class WhatIf:
    """This is the answer to a trial, as two plans.

    `before` is the plan as things stand, and `after` has the trial. An existing line has one index in both.
    `was_before_replanned` says that the standing plan no longer fitted the order book, and had to be changed.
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
        """Return the indexes of the existing lines that `after` makes late, or later."""
        return lines_shipped_later(self.before, self.after)

    @cached_property
    def earlier_line_indexes(self) -> list[int]:
        """Return the indexes of the existing lines that `after` makes less late."""
        return lines_shipped_later(self.after, self.before)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return the notes on the input and from the solves of both plans, each once."""
        notes = [*self.after.problem.warnings, *self.before.solver_warnings, *self.after.solver_warnings]
        return tuple(dict.fromkeys(notes))


class _Baseline(NamedTuple):
    """This is the `plan` without the trial. It `was_replanned` if the standing plan had to be changed."""

    plan: Plan
    was_replanned: bool


def whatif(trial: Trial, progress: Progress | None = None) -> WhatIf:
    """Plan the order book without the trial, then with the settings to try, and then with the trial lines too."""
    progress = progress or no_progress
    before, was_replanned = _plan_without_trial(trial, progress)

    # The trial lines stay in the list with no pieces, so every line keeps its index.
    settings_only_problem = with_lines_emptied(trial.problem_with_trial, trial.line_indexes)
    if trial.changes_settings:
        progress("Planning with the settings to try")
        with_settings = _plan_with_other_settings(before, settings_only_problem)
    else:  # The same runs will do.
        with_settings = Plan(settings_only_problem, job="plan", runs=before.runs, lower_bound=before.lower_bound)

    if trial.line_indexes:
        after, earliest_days = _plan_with_trial_lines(trial, before, with_settings, progress)
    else:
        after = with_settings
        earliest_days = ()
    after = replace(after, problem=trial.problem_with_trial)  # Either way, report the plan on the trial's own problem.
    return WhatIf(trial, before, after, earliest_days, was_replanned)


def _plan_without_trial(trial: Trial, progress: Progress) -> _Baseline:
    """Return the order book's plan as things stand.

    The standing plan stays, unless it breaks a rule or is out of date. It also gives way to a tidied version of
    itself, if that is cheaper and makes nothing later.
    """
    problem = trial.problem_without_trial
    standing = standing_plan(problem)
    if standing is None:  # There is no previous plan, or it now breaks a rule.
        had_a_plan = problem.previous_named_runs is not None
        return _Baseline(solve(problem, job="plan", progress=progress), was_replanned=had_a_plan)

    fresh, tidied = _rival_plans(trial, standing, progress)
    if _is_out_of_date(standing, fresh):
        return _Baseline(solve(problem, job="plan", progress=progress), was_replanned=True)

    plan = standing
    if tidied is not None:
        # A saving within the solver's allowed `gap` is only noise.
        is_cheaper = tidied.objective < standing.objective * (1 - problem.settings.gap)
        if is_cheaper and is_nothing_later(standing, tidied):
            plan = tidied
    # This plan has no lower bound of its own. The fresh plan's bound holds, because it is for the same problem.
    with_bound = replace(plan, lower_bound=min(fresh.lower_bound, plan.objective))
    return _Baseline(with_bound, was_replanned=plan is not standing)


def _rival_plans(trial: Trial, standing: Plan, progress: Progress) -> tuple[Plan, Plan | None]:
    """Return two plans without the trial: a quick fresh one, and a tidied `standing` one.

    The second keeps the trial lines from getting the credit for mere tidying. It is None if there are no such lines.
    """
    problem = trial.problem_without_trial

    def report_done(done_count: int) -> None:
        """Say that the check is going on, however many of its solves are done."""
        progress("Checking the plan as it stands")

    solve_afresh: Callable[..., Plan] = partial(solve, problem, job="plan", quick=True)
    if not trial.line_indexes:
        (fresh,) = two_at_a_time([solve_afresh], report_done)  # A single solve goes this way too, for its reports.
        return fresh, None
    fresh, tidied = two_at_a_time([solve_afresh, _search_to_tidy(problem, standing)], report_done)
    # The tidying search used steep prices for lateness. Keep only its runs, and cost them at the real prices.
    return fresh, Plan(problem, job="plan", runs=tidied.runs)


def _search_to_tidy(problem: Problem, standing: Plan) -> Callable[..., Plan]:
    """Return a search that makes the `standing` plan cheaper, if it can do so with nothing later.

    For example, a run can be shortened if its order has gone. The search for the trial lines would find that saving
    too, and the trial would wrongly get the credit.
    """
    with_nothing_later = with_steep_lateness(problem, start_plan=standing, reference_plan=standing)
    return partial(solve, with_nothing_later, job="plan", quick=True)


def _is_out_of_date(standing: Plan, fresh: Plan) -> bool:
    """Tell whether a `fresh` plan for the same problem is less late than the `standing` one, and clearly cheaper."""
    is_less_late = fresh.lateness_cost < standing.lateness_cost
    return is_less_late and fresh.objective < standing.objective * (1 - _OUT_OF_DATE_SHARE)


def _plan_with_other_settings(before: Plan, problem: Problem) -> Plan:
    """Plan the `problem`, which has the settings to try, from the runs of the plan `before`.

    Those runs stay if they still keep every rule, unless new runs save money because of the new settings.
    """
    with_new_runs = _planned_from(before, problem)
    if not _runs_keep_rules(before, problem):
        return with_new_runs

    with_old_runs = replace(with_new_runs, runs=before.runs)
    saving = with_old_runs.objective - with_new_runs.objective
    # What the new runs would have saved anyway is no merit of the settings.
    saving_due_to_settings = saving - _saving_under_old_settings(before, with_new_runs)
    return with_new_runs if saving_due_to_settings > _ROUNDING_SHARE * abs(before.objective) else with_old_runs


def _planned_from(before: Plan, problem: Problem) -> Plan:
    """Search from the runs of the plan `before`. Cost the result in `problem` as it is, with its own previous plan."""
    problem_to_solve = with_previous_plan(problem, before)
    if before.problem.previous_named_runs is None:  # There is no plan on the floor yet, so a change costs nothing.
        problem_to_solve = problem_to_solve.with_settings(change_cost=0.0)
    return replace(solve(problem_to_solve, job="plan"), problem=problem)


def _saving_under_old_settings(before: Plan, new_plan: Plan) -> float:
    """Return what the new plan's runs would save in the problem of the plan `before`, or 0 if they cannot run there."""
    if not _runs_keep_rules(new_plan, before.problem):
        return 0.0
    with_new_runs = replace(before, runs=new_plan.runs)
    return max(0.0, before.objective - with_new_runs.objective)


def _runs_keep_rules(plan: Plan, problem: Problem) -> bool:
    """Tell whether a plan's runs keep every rule of this problem, so that they could stand as its previous plan."""
    return standing_plan(with_previous_plan(problem, plan)) is not None


def _plan_with_trial_lines(
    trial: Trial, before: Plan, start_plan: Plan, progress: Progress
) -> tuple[Plan, tuple[EarliestDay, ...]]:
    """Return the plan with the trial lines, and each trial line's earliest day.

    Nothing else should be later than in the plan `before`, unless that gets more trial lines shipped on time. Each
    search begins at the `start_plan`, which also lacks the trial lines, but unlike `before` has the settings to try.
    """
    finder = EarliestDayFinder(trial, before, start_plan)
    hurry_all_lines = partial(_fit_trial_lines_in, trial, before, start_plan)
    # The other trial lines must respect the day promised to the first, so their days are searched afterwards.
    hurry_first_line = partial(finder.soonest_plan, trial.line_indexes[0])
    find_lower_bound = partial(_solve_for_bound, trial, start_plan)
    independent_searches: list[Callable[..., Plan]] = [hurry_all_lines, hurry_first_line, find_lower_bound]
    all_hurried, first_hurried, plan_for_bound = two_at_a_time(  # It passes each search a `progress`.
        independent_searches, lambda done_count: progress("Fitting the trial lines in")
    )
    earliest_days = _promise_each_line(finder, all_hurried, first_hurried, progress)
    harmless = _best_harmless_plan(trial, before, all_hurried, first_hurried)
    after = _insist_if_missed(trial, harmless, before, start_plan, progress)
    return replace(after, lower_bound=min(plan_for_bound.lower_bound, after.objective)), earliest_days


def _insist_if_missed(trial: Trial, plan: Plan, before: Plan, start_plan: Plan, progress: Progress) -> Plan:
    """If the `plan` misses trial lines, search again and let others get later. Take the result if it misses fewer."""
    missed_count = _count_missed(trial, plan)
    if not missed_count:
        return plan
    progress("Trying to meet the day by making others late")
    insistent = _fit_trial_lines_in(trial, before, start_plan, insist=True)
    return insistent if _count_missed(trial, insistent) < missed_count else plan


def _fit_trial_lines_in(
    trial: Trial, before: Plan, start_plan: Plan, progress: Progress | None = None, insist: bool = False
) -> Plan:
    """Search from the `start_plan` for one that ships the trial lines on time.

    Other lines may get later than in the plan `before` only if the caller would `insist` on the trial lines.
    """
    problem = trial.problem_with_trial
    steep_problem = with_steep_lateness(
        problem, start_plan=start_plan, reference_plan=before, hurried_lines=trial.line_indexes, insist=insist
    )
    return replace(solve(steep_problem, job="plan", progress=progress), problem=problem)


def _solve_for_bound(trial: Trial, start_plan: Plan, progress: Progress) -> Plan:
    """Solve quickly at the planner's own costs, for a lower bound. One found at steep prices would not hold."""
    return solve(with_previous_plan(trial.problem_with_trial, start_plan), job="plan", progress=progress, quick=True)


def _best_harmless_plan(trial: Trial, before: Plan, all_hurried: Plan, first_hurried: Plan) -> Plan:
    """Of two plans that hurry trial lines, choose the one that misses fewer of them, or else the cheaper.

    A plan counts only if it makes nothing later than in the plan `before`. If neither counts, return `all_hurried`.
    """
    candidates = [all_hurried, replace(first_hurried, problem=trial.problem_with_trial)]
    harmless = [plan for plan in candidates if is_nothing_later(before, plan)]
    return min(harmless, key=lambda plan: (_count_missed(trial, plan), plan.objective), default=all_hurried)


def _promise_each_line(
    finder: EarliestDayFinder, all_hurried: Plan, first_hurried: Plan, progress: Progress
) -> tuple[EarliestDay, ...]:
    """Return each trial line's earliest day, in turn. The finder remembers each day, and its next searches keep it.

    The plan `all_hurried` tries to ship all the lines on time. The plan `first_hurried` hurries only the first line.
    """
    first_index, *other_indexes = finder.trial.line_indexes
    earliest_days = [finder.find_and_promise(first_index, candidates=[all_hurried, first_hurried])]
    for line_index in other_indexes:
        progress("Looking for the earliest days")
        candidates = [all_hurried, finder.soonest_plan(line_index)]
        earliest_days.append(finder.find_and_promise(line_index, candidates))
    return tuple(earliest_days)


def _count_missed(trial: Trial, plan: Plan) -> int:
    """Count the trial lines that the plan does not ship on time."""
    return sum(not ships_on_time(plan, line_index) for line_index in trial.line_indexes)
