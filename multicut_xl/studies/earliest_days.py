"""Find the earliest day that can be promised for a trial line, with nothing else later than it was.

A *trial line* is an order line that the planner is trying out, and the *existing* lines are all the others. A line's
`ship_period` is None if the plan never completes it.
"""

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
from multicut_xl.studies.steering import forecast_backlog, with_lines_due_in, with_lines_emptied, with_steep_lateness

_EXTRA_PERIODS = 14  # An earliest day is looked for up to so many periods past the end of a dated plan.
_PIECES_OVERLOOKED = 1.0  # Demand may lack so many more pieces than it did before, and not count as worse off.


class EarliestDay(NamedTuple):
    """This is the earliest day that can be promised for the trial line at `line_index`.

    `period_label` names the first period in which it can be ready with nothing else later, or is None if there is none.
    """

    line_index: int
    period_label: str | None


class EarliestDayFinder:
    """This finds the trial lines' earliest days in turn. Each search keeps the days that have been promised so far.

    Nothing may be later than in the plan `before`, which has no trial. Each search begins at the `start_plan`.
    """

    def __init__(self, trial: Trial, before: Plan, start_plan: Plan) -> None:
        self.trial = trial
        self.problem = trial.problem_with_trial  # `_add_days` may lengthen this, and the two plans with it.
        self.before = before
        self.start_plan = start_plan
        self.promised_periods: dict[int, int] = {}  # By line, the period that later searches must still meet.

    def soonest_plan(self, line_index: int, progress: Progress | None = None) -> Plan:
        """Search for the plan that has this line ready soonest: make it due at once, and make lateness very dear."""
        first_period_to_come = self.problem.done_period_count
        due_at_once = self._problem_with_line_due(line_index, first_period_to_come)
        steep_problem = with_steep_lateness(
            due_at_once,
            start_plan=self.start_plan,
            reference_plan=self.before,
            hurried_lines=[line_index],
            promised_lines=self.promised_periods,
        )
        return solve(steep_problem, job="plan", progress=progress)

    def find_and_promise(self, line_index: int, candidates: Sequence[Plan]) -> EarliestDay:
        """Return the first day on which any of the `candidates` can ship the line, and hold later searches to it.

        If none of them can, add days to the end of the plan and search again. The finder then keeps the longer
        `problem`, with new plans `before` and `start_plan`.
        """
        period = self._first_period_met(line_index, candidates)
        if period is None:
            has_more_days = self._add_days()
            if has_more_days:
                self._finish_existing_lines()
                period = self._first_period_met(line_index, [self.soonest_plan(line_index)])
        if period is None:
            return EarliestDay(line_index, None)
        due_period = self.problem.lines[line_index].period
        self.promised_periods[line_index] = max(period, due_period)  # It need not be held to a day before it is due.
        return EarliestDay(line_index, self.problem.periods[period])

    def _first_period_met(self, line_index: int, candidates: Sequence[Plan]) -> int | None:
        """Return the first period in which any of the `candidates` can ship the line, or None if there is none.

        The candidate must also keep every earlier promise, and make nothing else later.
        """
        lines_to_meet = [line_index, *self.promised_periods]
        for period in range(self.problem.done_period_count, len(self.problem.periods)):
            problem = self._problem_with_line_due(line_index, period)
            for candidate in candidates:
                plan = Plan(problem, job="plan", runs=candidate.runs)  # The same runs ship against these due dates.
                are_all_met = all(ships_on_time(plan, index) for index in lines_to_meet)
                if are_all_met and is_nothing_later(self.before, plan):
                    return period
        return None

    def _add_days(self) -> bool:
        """Add days to the end of the problem and of both plans, and tell whether any were added.

        No days are added a second time, or if the periods have no dates.
        """
        # Always lengthen the trial's original problem, so that a second call adds nothing.
        longer = with_more_periods(self.trial.problem_with_trial, _EXTRA_PERIODS)
        if len(longer.periods) == len(self.problem.periods):
            return False
        self.problem = longer
        without_trial_lines = with_lines_emptied(longer, self.trial.line_indexes)
        self.before = Plan(without_trial_lines, job="plan", runs=self.before.runs)
        self.start_plan = Plan(without_trial_lines, job="plan", runs=self.start_plan.runs)
        return True

    def _finish_existing_lines(self) -> None:
        """Plan again, to complete in the added days the existing lines that the plan `before` never completes.

        The result replaces both `before` and `start_plan`, so that no trial line is promised ahead of those lines.
        """
        problem = self.before.problem
        shipments = self.before.shipping.shipments
        unfinished = [index for index, shipment in enumerate(shipments) if shipment.ship_period is None]
        if not unfinished:
            return
        steep_problem = with_steep_lateness(
            problem, start_plan=self.start_plan, reference_plan=self.before, hurried_lines=unfinished
        )
        finished = solve(steep_problem, job="plan")
        self.before = replace(finished, problem=problem)  # Keep its runs, but at the true prices.
        self.start_plan = self.before

    def _problem_with_line_due(self, line_index: int, period: int) -> Problem:
        """Return the problem with this line due in `period`, and each promised line due in its promised period.

        The other trial lines are emptied, so that they want nothing.
        """
        due_periods = self.promised_periods | {line_index: period}
        other_trial_lines = [index for index in self.trial.line_indexes if index not in due_periods]
        return with_lines_due_in(with_lines_emptied(self.problem, other_trial_lines), due_periods)


def ships_on_time(plan: Plan, line_index: int) -> bool:
    """Tell whether the plan ships a line on its day, or at once if that day is past."""
    ship_period = plan.shipping.shipments[line_index].ship_period
    last_period_on_time = max(plan.problem.done_period_count, plan.problem.lines[line_index].period)
    return ship_period is not None and ship_period <= last_period_on_time


def is_nothing_later(before: Plan, after: Plan) -> bool:
    """Tell whether the plan `after` serves every line and the forecast at least as well as the plan `before`."""
    if lines_shipped_later(before, after) or lines_left_shorter(before, after):
        return False
    return extra_forecast_backlog(before, after) == 0


def lines_shipped_later(first: Plan, second: Plan) -> list[int]:
    """Return the indexes of the lines that both plans have, and that ship later in the second, or not at all."""
    later = []
    for index, (was, now) in enumerate(zip(first.shipping.shipments, second.shipping.shipments, strict=False)):
        if was.ship_period is None or not was.pieces:  # The first plan ships nothing for it, so it cannot get later.
            continue
        if now.ship_period is None or now.ship_period > was.ship_period:
            later.append(index)
    return later


def lines_left_shorter(before: Plan, after: Plan) -> list[int]:
    """Return the indexes of the lines that `before` leaves incomplete, and that lack more pieces in `after`."""
    left_shorter = []
    for index, (was, now) in enumerate(zip(before.shipping.shipments, after.shipping.shipments, strict=False)):
        if was.ship_period is None and now.pieces_short > was.pieces_short + _PIECES_OVERLOOKED:
            left_shorter.append(index)
    return left_shorter


def extra_forecast_backlog(before: Plan, after: Plan) -> float:
    """Return how many more pieces of the forecast are owed in the plan `after` than in the plan `before`.

    Each item counts in the period where its rise is greatest, and only if that rise is above `_PIECES_OVERLOOKED`.
    """
    owed_before = forecast_backlog(before)  # Items by periods.
    owed_after = forecast_backlog(after)[: len(owed_before)]  # The trial's new sizes come last, and have no forecast.
    more_owed = (owed_after - owed_before).max(axis=1)
    return float(more_owed[more_owed > _PIECES_OVERLOOKED].sum())
