"""The earliest day that can be promised for a trial line, and what it means that nothing else is later."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from multicut_xl.book.lengthening import with_more_periods
from multicut_xl.book.trial import Trial
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve
from multicut_xl.studies.pairs import Progress
from multicut_xl.studies.steering import due_in, forecast_owed, steered, without_lines

DAYS_BEYOND = 14  # So far past the end of a dated plan is an earliest day looked for.
A_PIECE = 1.0  # Demand that lacks no more than this beyond what it lacked before is not set back.


class Promise(NamedTuple):
    """The earliest day that can be promised for one trial line.

    `earliest` names the first period in which a trial line can be ready with nothing else later, if there is one.
    `line` is its number in `trial.problem.lines`.
    """

    line: int
    earliest: str | None


class Promiser:
    """Finds the trial lines' earliest days in turn. Each keeps those given before it, so all can be promised.

    Nothing may be later than in the plan `before`. Each search begins at the plan `start`.
    """

    def __init__(self, trial: Trial, before: Plan, start: Plan) -> None:
        self.trial = trial
        self.problem = trial.problem
        self.before = before
        self.start = start
        self.promised: dict[int, int] = {}

    def soonest(self, line: int, progress: Progress | None = None) -> Plan:
        """Search for the plan that has this line ready first."""
        problem = self._with_line_due(line, self.problem.done)
        return solve(steered(problem, self.start, self.before, [line], self.promised), "plan", progress=progress)

    def promise(self, line: int, offers: Sequence[Plan]) -> Promise:
        """Take the best day that the `offers` give. If there is none, look past the end of the plan."""
        period = self._first_period(line, offers)
        if period is None and self._look_further():
            period = self._first_period(line, [self.soonest(line)])
        if period is None:
            return Promise(line, None)
        self.promised[line] = max(period, self.problem.lines[line].period)
        return Promise(line, self.problem.periods[period])

    def _first_period(self, line: int, offers: Sequence[Plan]) -> int | None:
        """Return the first period for which one of the offers ships the line, and keeps every other day."""
        for period in range(self.problem.done, len(self.problem.periods)):
            problem = self._with_line_due(line, period)
            for offer in offers:
                plan = Plan(problem, "plan", offer.runs)
                if all(is_met(plan, one) for one in (line, *self.promised)) and is_harmless(self.before, plan):
                    return period
        return None

    def _look_further(self) -> bool:
        """Add days to the plan, once, if it has dates. The book's own lines have the first call on those days."""
        longer = with_more_periods(self.trial.problem, DAYS_BEYOND)
        if len(longer.periods) == len(self.problem.periods):
            return False
        self.problem = longer
        book = without_lines(longer, self.trial.lines)
        self.before = Plan(book, "plan", self.before.runs)
        self.start = Plan(book, "plan", self.start.runs)
        waiting = [number for number, one in enumerate(self.before.shipping.shipments) if one.ships is None]
        if waiting:
            self.before = replace(solve(steered(book, self.start, self.before, waiting), "plan"), problem=book)
            self.start = self.before
        return True

    def _with_line_due(self, line: int, period: int) -> Problem:
        days = self.promised | {line: period}
        unpromised = [number for number in self.trial.lines if number not in days]
        return due_in(without_lines(self.problem, unpromised), days)


def is_met(plan: Plan, line: int) -> bool:
    """Tell whether the plan ships a line on its day, or at once if that day is past."""
    ships = plan.shipping.shipments[line].ships
    return ships is not None and ships <= max(plan.problem.done, plan.problem.lines[line].period)


def is_harmless(before: Plan, after: Plan) -> bool:
    return not (later_lines(before, after) or lines_set_back(before, after) or forecast_later(before, after))


def later_lines(first: Plan, second: Plan) -> list[int]:
    """Return the numbers of the lines that both plans have, and that ship later in the second, or not at all."""
    later = []
    for number, (was, now) in enumerate(zip(first.shipping.shipments, second.shipping.shipments, strict=False)):
        if was.ships is not None and was.pieces and (now.ships is None or now.ships > was.ships):
            later.append(number)
    return later


def lines_set_back(before: Plan, after: Plan) -> list[int]:
    """Return the lines that neither plan completes, and that lack more pieces `after`."""
    pairs = enumerate(zip(before.shipping.shipments, after.shipping.shipments, strict=False))
    return [number for number, (was, now) in pairs if was.ships is None and now.short > was.short + A_PIECE]


def forecast_later(before: Plan, after: Plan) -> float:
    """Return how many pieces of the forecast are later `after`."""
    was = forecast_owed(before)
    more = (forecast_owed(after)[: len(was)] - was).max(axis=1)
    return float(more[more > A_PIECE].sum())
