"""Can we promise it? The plan as it stands, beside a plan with trial lines or other settings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from multicut_xl.book.trial import Trial
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve, standing_plan
from multicut_xl.studies.pairs import Progress, two_at_a_time
from multicut_xl.studies.promises import Promise, Promiser, is_harmless, is_met, later_lines
from multicut_xl.studies.steering import starting_from, steered, without_lines

OUT_OF_DATE = 0.01  # A plan no longer fits the book if it leaves demand late, and planning again saves this share.


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The answer to a trial, as two plans.

    `before` is the plan as things stand, and `after` has the trial. The book's lines have one number in both.
    `replanned` says that the plan at hand no longer fitted the book, so that `before` had to be planned anew.
    """

    trial: Trial
    before: Plan
    after: Plan
    promises: tuple[Promise, ...]
    replanned: bool

    @property
    def extra_cost(self) -> float:
        return self.after.objective - self.before.objective

    @cached_property
    def later(self) -> list[int]:
        """Return the book's lines that `after` makes late, or later."""
        return later_lines(self.before, self.after)

    @cached_property
    def earlier(self) -> list[int]:
        """Return the book's lines that `after` makes less late."""
        return later_lines(self.after, self.before)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.after.problem.warnings, *self.before.warnings, *self.after.warnings]))


def whatif(trial: Trial, progress: Progress | None = None) -> WhatIf:
    """Answer the question. The book's previous plan, if it has one, is the plan as it stands."""
    report = progress or (lambda text: None)
    before, replanned = _as_things_stand(trial, report)
    after = Plan(without_lines(trial.problem, trial.lines), "plan", before.runs, before.lower_bound)
    if trial.changes_settings:
        report("Planning with the settings to try")
        after = _with_other_settings(before, after.problem)
    promises: tuple[Promise, ...] = ()
    if trial.lines:
        after, promises = _with_trial_lines(trial, before, after, report)
    return WhatIf(trial, before, replace(after, problem=trial.problem), promises, replanned)


def _as_things_stand(trial: Trial, report: Progress) -> tuple[Plan, bool]:
    """Return the plan at hand unless it no longer fits the book, and whether one at hand had to be changed."""
    book = trial.book
    standing = standing_plan(book)
    if standing is None:
        return solve(book, "plan", progress=report), book.previous is not None
    problems = [book]
    if trial.lines:  # Fitting a line in also shortens runs whose orders have gone, which is no part of the answer.
        problems.append(steered(book, standing, standing, asked=()))
    tasks = [partial(solve, problem, "plan", quick=True) for problem in problems]
    plans = two_at_a_time(tasks, lambda done: report("Checking the plan as it stands"))
    again = plans[0]
    if again.lateness_cost < standing.lateness_cost and again.objective < standing.objective * (1 - OUT_OF_DATE):
        return solve(book, "plan", progress=report), True
    before = standing
    if trial.lines:
        shortened = Plan(book, "plan", plans[1].runs)
        if shortened.objective < standing.objective * (1 - book.settings.gap) and is_harmless(standing, shortened):
            before = shortened
    return replace(before, lower_bound=min(again.lower_bound, before.objective)), before is not standing


def _with_other_settings(before: Plan, tried: Problem) -> Plan:
    """Plan again from `before`. Its runs stay, unless other runs gain more from the settings than they would anyway."""
    start = starting_from(tried, before)
    if before.problem.previous is None:  # There is no plan on the floor yet, so a change costs nothing.
        start = start.with_settings(change_cost=0.0)
    searched = replace(solve(start, "plan"), problem=tried)
    if standing_plan(start) is None:
        return searched
    unmoved = replace(searched, runs=before.runs)
    anyway = 0.0
    if standing_plan(starting_from(before.problem, searched)) is not None:
        anyway = max(0.0, before.objective - replace(before, runs=searched.runs).objective)
    gain = unmoved.objective - searched.objective - anyway
    return searched if gain > 1e-6 * abs(before.objective) else unmoved


def _with_trial_lines(trial: Trial, before: Plan, start: Plan, report: Progress) -> tuple[Plan, tuple[Promise, ...]]:
    """Return the plan that meets the trial lines' days, at others' expense if it must, and each one's earliest day."""
    problem = trial.problem

    def fitted_in(progress: Progress | None = None, insist: bool = False) -> Plan:
        found = solve(steered(problem, start, before, trial.lines, insist=insist), "plan", progress=progress)
        return replace(found, problem=problem)

    def bounded(progress: Progress) -> Plan:
        """Solve quickly from this plan, for a bound.

        The bound of a steered search does not hold for the planner's own costs.
        """
        return solve(starting_from(problem, start), "plan", progress=progress, quick=True)

    def missed(plan: Plan) -> int:
        return sum(not is_met(plan, line) for line in trial.lines)

    promiser = Promiser(trial, before, start)
    first, *others = trial.lines
    tasks: list[Callable[..., Plan]] = [fitted_in, partial(promiser.soonest, first), bounded]
    fitted, soonest, quick = two_at_a_time(tasks, lambda done: report("Fitting the trial lines in"))
    promises = [promiser.promise(first, [fitted, soonest])]
    for line in others:
        report("Looking for the earliest days")
        promises.append(promiser.promise(line, [fitted, promiser.soonest(line)]))

    harmless = [plan for plan in (fitted, replace(soonest, problem=problem)) if is_harmless(before, plan)]
    after = min(harmless or [fitted], key=lambda plan: (missed(plan), plan.objective))
    if missed(after):
        report("Trying to meet the day by making others late")
        after = min(after, fitted_in(insist=True), key=missed)
    return replace(after, lower_bound=min(quick.lower_bound, after.objective)), tuple(promises)
