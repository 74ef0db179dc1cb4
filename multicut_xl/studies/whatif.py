"""Can we promise it? The plan as it stands, beside a plan with trial lines or other settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from multicut_xl.book.lengthening import lengthened
from multicut_xl.book.trial import Trial
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve, standing_plan
from multicut_xl.studies.pairs import Progress, two_at_a_time
from multicut_xl.studies.steering import due_in, forecast_owed, starting_from, steered, without_lines

DAYS_BEYOND = 14  # So far past the end of a dated plan is an earliest day looked for.
OUT_OF_DATE = 0.01  # A plan no longer fits the book if it leaves demand late, and planning again saves this share.
A_PIECE = 1.0  # A forecast that lacks no more than this beyond what it lacked before is not later.


class Promise(NamedTuple):
    """`earliest` names the first period in which a trial line can be ready with nothing else later, if there is one.

    `line` is its number in `after.problem.lines`.
    """

    line: int
    earliest: str | None


@dataclass(frozen=True, eq=False)
class WhatIf:
    """`before` is the plan as things stand, and `after` has the trial. The book's lines have one number in both.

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

    def is_met(self, line: int) -> bool:
        """Tell whether `after` ships this line on its day."""
        return _is_met(self.after, line)

    @cached_property
    def later(self) -> list[int]:
        """The book's lines that `after` makes late, or later."""
        return later_lines(self.before, self.after)

    @cached_property
    def earlier(self) -> list[int]:
        """The book's lines that `after` makes less late."""
        return later_lines(self.after, self.before)

    @cached_property
    def forecast_later(self) -> float:
        """The pieces of the forecast that `after` makes later."""
        return _forecast_later(self.before, self.after)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.after.problem.warnings, *self.before.warnings, *self.after.warnings]))


def whatif(trial: Trial, progress: Progress | None = None) -> WhatIf:
    """Answer the question. The book's previous plan, if it has one, is the plan as it stands."""
    report = progress or (lambda text: None)
    report("Checking the plan as it stands")
    before, replanned = _as_things_stand(trial.book)
    after = Plan(without_lines(trial.problem, trial.lines), "plan", before.runs, before.lower_bound)
    if trial.changes_settings:
        report("Planning with the settings to try")
        after = _with_other_settings(before, after.problem)
    promises: tuple[Promise, ...] = ()
    if trial.lines:
        after, promises = _with_trial_lines(before, after, trial, report)
    return WhatIf(trial, before, replace(after, problem=trial.problem), promises, replanned)


def later_lines(first: Plan, second: Plan) -> list[int]:
    """Return the numbers of the lines that both plans have, and that ship later in the second."""
    never = max(first.period_count, second.period_count)
    pairs = zip(first.shipping.shipments, second.shipping.shipments, strict=False)
    return [
        number
        for number, (was, now) in enumerate(pairs)
        if (never if now.ships is None else now.ships) > (never if was.ships is None else was.ships)
    ]


def _as_things_stand(problem: Problem) -> tuple[Plan, bool]:
    """Return the plan at hand unless it no longer fits the book, and whether one at hand was planned anew."""
    standing = standing_plan(problem)
    if standing is None:
        return solve(problem, "plan"), problem.previous is not None
    again = solve(problem, "plan", quick=True)
    if _lateness(again) < _lateness(standing) and again.objective < standing.objective * (1 - OUT_OF_DATE):
        return solve(problem, "plan"), True
    return replace(standing, lower_bound=min(again.lower_bound, standing.objective)), False


def _lateness(plan: Plan) -> float:
    return sum(plan.costs.get(part, 0.0) for part in ("backlog", "shortfall", "late"))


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


def _with_trial_lines(before: Plan, start: Plan, trial: Trial, report: Progress) -> tuple[Plan, tuple[Promise, ...]]:
    """Return the plan that meets the trial lines' days, at others' expense if it must, and each one's earliest day."""
    problem = trial.problem
    days = _shipping_days(before)

    def planned(insist: bool, progress: Progress | None = None) -> Plan:
        found = solve(steered(problem, start, days, trial.lines, insist), "plan", progress=progress)
        return replace(found, problem=problem)

    def missed(plan: Plan) -> int:
        return sum(not _is_met(plan, line) for line in trial.lines)

    def bounded(progress: Progress) -> Plan:
        return solve(starting_from(problem, start), "plan", progress=progress, quick=True)

    earliest = _Earliest(before, start, trial)
    tasks = [partial(planned, False), partial(earliest.soonest, trial.lines[0]), bounded]
    polite, soonest, quick = two_at_a_time(tasks, lambda done: report("Fitting the trial lines in"))
    offers = [polite, replace(soonest, problem=problem)]
    promises = []
    for line in trial.lines:
        report("Looking for the earliest day")
        promises.append(earliest.promise(line, offers if promises else [polite, soonest], searched=not promises))

    harmless = [plan for plan in offers if _is_harmless(before, plan)] or [polite]
    after = min(harmless, key=lambda plan: (missed(plan), plan.objective))
    if missed(after):
        report("Trying to meet the day by making others late")
        insisted = planned(True)
        after = insisted if missed(insisted) < missed(after) else after
    return replace(after, lower_bound=min(quick.lower_bound, after.objective)), tuple(promises)


class _Earliest:
    """Finds the trial lines' earliest days in turn. Each keeps those given before it, so all can be promised."""

    def __init__(self, before: Plan, start: Plan, trial: Trial) -> None:
        self.before = before
        self.start = start
        self.problem = trial.problem
        self.unpromised = set(trial.lines)
        self.promised: dict[int, int] = {}

    def soonest(self, line: int, progress: Progress | None = None) -> Plan:
        """Search for the plan that has this line ready first."""
        problem = self._with_line_due(line, self.problem.done)
        kept = _shipping_days(self.before) | self.promised
        return solve(steered(problem, self.start, kept, [line], insist=False), "plan", progress=progress)

    def promise(self, line: int, offers: Sequence[Plan], searched: bool) -> Promise:
        """Take the best day that the `offers` or the line's own search give. If there is none, look further ahead."""
        period = self._first_period(line, offers if searched else [*offers, self.soonest(line)])
        if period is None:
            longer = lengthened(self.problem, DAYS_BEYOND)
            if len(longer.periods) > len(self.problem.periods):
                self.problem = longer
                period = self._first_period(line, [self.soonest(line)])
        if period is None:
            return Promise(line, None)
        self.unpromised.remove(line)
        self.promised[line] = max(period, self.problem.lines[line].period)
        return Promise(line, self.problem.periods[period])

    def _first_period(self, line: int, offers: Sequence[Plan]) -> int | None:
        """Return the first period for which one of the offers ships the line, and keeps every other day."""
        for period in range(self.problem.done, len(self.problem.periods)):
            problem = self._with_line_due(line, period)
            days = self.promised | {line: period}
            for offer in offers:
                plan = Plan(problem, "plan", offer.runs)
                shipments = plan.shipping.shipments
                if all(shipments[one].ships == day for one, day in days.items()) and _is_harmless(self.before, plan):
                    return period
        return None

    def _with_line_due(self, line: int, period: int) -> Problem:
        return due_in(without_lines(self.problem, self.unpromised - {line}), self.promised | {line: period})


def _shipping_days(plan: Plan) -> dict[int, int]:
    """Return the period in which each line ships, for those that do."""
    return {number: one.ships for number, one in enumerate(plan.shipping.shipments) if one.ships is not None}


def _is_met(plan: Plan, line: int) -> bool:
    """A line that is overdue already is met by shipping it at once."""
    ships = plan.shipping.shipments[line].ships
    return ships is not None and ships <= max(plan.problem.done, plan.problem.lines[line].period)


def _is_harmless(before: Plan, after: Plan) -> bool:
    return not later_lines(before, after) and not _forecast_later(before, after)


def _forecast_later(before: Plan, after: Plan) -> float:
    was = forecast_owed(before)
    items, periods = was.shape
    more = (forecast_owed(after)[:items, :periods] - was).max(axis=1)
    return float(more[more > A_PIECE].sum())
