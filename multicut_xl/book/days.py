"""Work out a day's runs, its good pieces and its shipments. Whatever nobody reports went as planned.

A line's *least* is the fewest pieces that it accepts, which is its quantity less its underrun. It is *complete*, and
ships when due, once those are there. Its *offer* is the most pieces that it then gets, if there are enough.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.done_periods import (
    ship_done_periods,
    target_pieces_from_runs,
    with_done_pieces_rounded_up,
    with_lines_cut_to_actual_orders,
)
from multicut_xl.book.lines import all_open_lines
from multicut_xl.book.planned import planned_runs
from multicut_xl.book.shipping import Shipment, ship_lines
from multicut_xl.faults import InputError
from multicut_xl.inputs import ReportedShipment
from multicut_xl.problem import Actual, Problem
from multicut_xl.problem.items import field_by_item
from multicut_xl.problem.lines import PIECE_EPSILON, DoneShipment
from multicut_xl.runs import Run

# A plan's promises are the pieces that it gave each line, by order and item. They are None for a line that was never
# complete, and for lines that cannot be told apart.
PromisedPieces = Mapping[tuple[str, str], float | None]
_SAME_PROMISE = 1  # Two figures for a line that differ by no more than so many pieces are the same, but for rounding.


@dataclass(frozen=True)
class Day:
    """This is a day that is over, with the days off that follow it.

    `problem` is the book with these as its done periods. `shipped` has the pieces that left, by the line's number in
    `open_lines`. It lists every line that was due or reported, with 0 for one that did not ship.
    """

    problem: Problem
    shipped_by_line: Mapping[int, float]
    promised_pieces: PromisedPieces | None = None

    @property
    def periods(self) -> range:
        """Return the indices of the day's own period, and of the days off that follow it."""
        return range(self.problem.done_period_count)

    @property
    def label(self) -> str:
        """Return the label of the day's own period."""
        return self.problem.periods[0]

    @property
    def runs(self) -> tuple[Run, ...]:
        """Return the runs that were run."""
        return self.problem.done_runs

    @property
    def good_pieces(self) -> Floats:
        """Return the good pieces, by item."""
        return self.problem.made_in_done_periods.sum(axis=1)

    @property
    def pieces_ordered(self) -> Floats:
        """Return the pieces that were ordered in all, by item: the forecast and the lines that fell due."""
        return self.problem.demand[:, self.periods].sum(axis=1)

    @property
    def demand_without_lines(self) -> Floats:
        """Return the demand that did not come from order lines, in pieces, as items by the day's periods."""
        to_date = self.problem.forecast_to_date[:, self.periods]
        opening_backlog = field_by_item(self.problem.items, "backlog")[:, None]  # The figures to date start from it.
        in_each_period = np.diff(to_date, prepend=opening_backlog)
        return in_each_period.round(6).clip(0)

    def completes_line(self, number: int) -> bool:
        """Tell whether the line with this number in `open_lines` has now had its quantity, less its underrun."""
        if number not in self.shipped_by_line:
            return False
        line = all_open_lines(self.problem)[number]
        least = line.fewest_accepted(self.problem.underrun_share[line.item])
        return self.shipped_by_line[number] >= least - PIECE_EPSILON


def work_out_first_day(
    problem: Problem,
    ran: Sequence[Run] | None = None,
    actuals: Sequence[Actual] = (),
    shipments: Sequence[ReportedShipment] = (),
    promised_pieces: PromisedPieces | None = None,
) -> Day:
    """Work out the first day of a book that has no done periods. The plan is the problem's `previous`.

    `ran`, `actuals` and `shipments` are what the planner reports; with `ran` as None, the runs went as planned.
    Without the plan's `promises`, what it gave each line is worked out again from its runs. That differs only where
    the lines or the stock have changed since it was made.
    """
    periods_over = _periods_in_first_day(problem)
    plan = _plan_checked_for_day(problem, periods_over, are_runs_reported=ran is not None)

    # Make two books in which the day is done: one with the plan's runs, and one with what the planner reports.
    planned_today = [run for run in plan or () if run.period < periods_over]
    as_planned = _with_done_runs(problem, periods_over, planned_today, actuals=())
    runs_today = planned_today if ran is None else ran
    as_it_went = _with_done_runs(problem, periods_over, runs_today, actuals)
    reported = _reported_pieces(as_it_went, shipments)

    # Then decide what shipped. A line gets an overrun only if later lines can spare it, so the later runs matter too.
    known_runs = problem.fixed_runs_to_come if plan is None else plan
    made_later = problem.good_pieces_made_by(run for run in known_runs if run.period >= periods_over)
    if plan is None:
        offers = target_pieces_from_runs(as_it_went, made_later)
        shipped = _ship_complete_lines(as_it_went, offers, reported)
    else:
        shipped = _ship_by_the_plan(as_planned, as_it_went, made_later, reported, promised_pieces)
    due_lines = [number for number, line in enumerate(problem.lines) if line.period < periods_over]
    pieces_by_line = dict.fromkeys(due_lines, 0.0) | shipped | reported  # What the planner reports wins.
    return Day(as_it_went, pieces_by_line, promised_pieces)


def _periods_in_first_day(problem: Problem) -> int:
    """Count the first period and the closed ones that follow it."""
    for period in range(1, len(problem.periods)):
        if problem.is_period_open[period]:
            return period
    return len(problem.periods)


def _plan_checked_for_day(problem: Problem, periods_over: int, are_runs_reported: bool) -> tuple[Run, ...] | None:
    """Return all the book's planned runs, or None if it has none. The day is the first `periods_over` periods.

    Unless the day's runs are reported, only the plan can say what was run. Then raise `InputError` if an open day has
    no plan, or if one of the day's runs no longer fits the book.
    """
    if are_runs_reported:
        return planned_runs(problem)
    plan = planned_runs(problem, must_fit_until=periods_over)
    if plan is None and problem.is_period_open[0]:
        raise InputError(
            f"There is no plan for {problem.periods[0]}, so its runs are not known. Plan first, or list the runs that "
            "were run in the table ran."
        )
    return plan


def _with_done_runs(problem: Problem, periods_over: int, runs: Iterable[Run], actuals: Sequence[Actual]) -> Problem:
    """Return the book with its first `periods_over` periods done, and with `runs` as what was run in them.

    Each of the `actuals` replaces the book's own for its period and item. Good pieces are then rounded up, and lines
    shrink to what was really ordered.
    """
    later_fixed_runs = [run for run in problem.fixed_runs if run.period >= periods_over]
    newest_actuals = {(actual.period, actual.item): actual for actual in (*problem.actuals, *actuals)}
    problem = replace(problem, fixed_runs=(*runs, *later_fixed_runs), actuals=tuple(newest_actuals.values()))
    problem = problem.with_settings(done_periods=periods_over)
    return with_lines_cut_to_actual_orders(with_done_pieces_rounded_up(problem))


def _reported_pieces(problem: Problem, shipments: Sequence[ReportedShipment]) -> dict[int, float]:
    """Add up the reported `shipments` by line. Raise `InputError` if any takes more pieces than are in stock."""
    in_stock = problem.opening_stock + problem.made_in_done_periods.sum(axis=1)
    reported: dict[int, float] = defaultdict(float)
    lines = all_open_lines(problem)
    faults = []
    for shipment in shipments:
        item = lines[shipment.line_index].item
        if shipment.pieces > in_stock[item] + PIECE_EPSILON:
            text = (
                f"{shipment.pieces:,.0f} pieces of {problem.items[item].name} cannot have shipped: there were only "
                f"{in_stock[item]:,.0f} left, with those made that day. "
                "Correct this figure, the good pieces or the stock."
            )
            faults.append(replace(shipment.place, text=text))
        else:
            in_stock[item] -= shipment.pieces
            reported[shipment.line_index] += shipment.pieces
    if faults:
        raise InputError(faults)
    return dict(reported)


def _ship_by_the_plan(
    as_planned: Problem,
    as_it_went: Problem,
    made_later: Floats,
    reported: Mapping[int, float],
    promises: PromisedPieces | None,
) -> dict[int, float]:
    """Return the pieces that shipped, by line, on a day that has a plan. The two books have that day as done.

    An item whose day went as planned ships as the plan said. Of any other item, the lines that are due and complete
    ship. `made_later` has the good pieces of the plan's later runs, as items by periods. `reported` has the pieces, by
    line, that the planner says have shipped.
    """
    lines = as_planned.lines
    planned_shipments = ship_lines(as_planned, as_planned.made_in_done_periods + made_later).shipments
    offers = [
        _offer_of_the_plan(as_planned, number, shipment, promises) for number, shipment in enumerate(planned_shipments)
    ]
    changed_items = _items_not_as_planned(as_planned, as_it_went, reported)
    changed_items |= {line.item for line, offer in zip(lines, offers, strict=True) if offer.is_outdated}

    shipped = {}
    for number, shipment in enumerate(planned_shipments):
        was_to_ship_today = shipment.ship_period is not None and shipment.ship_period < as_planned.done_period_count
        if was_to_ship_today and lines[number].item not in changed_items:
            shipped[number] = shipment.pieces
    if changed_items:
        complete_lines = _ship_complete_lines(as_it_went, [offer.pieces for offer in offers], reported)
        for number, pieces in complete_lines.items():
            if lines[number].item in changed_items:
                shipped[number] = pieces
    return dict(sorted(shipped.items()))


def _items_not_as_planned(as_planned: Problem, as_it_went: Problem, reported_lines: Collection[int]) -> set[int]:
    """Return the items of which more or less was made or ordered than planned, or of which a shipment was reported."""
    made_differs = (as_planned.made_in_done_periods != as_it_went.made_in_done_periods).any(axis=1)
    ordered_differs = (as_planned.demand != as_it_went.demand).any(axis=1)
    items = set(np.flatnonzero(made_differs | ordered_differs).tolist())
    lines = all_open_lines(as_it_went)
    return items | {lines[number].item for number in reported_lines}


class _Offer(NamedTuple):
    """A plan gave a line so many `pieces`. The plan `is_outdated` if it seems to have been made from other figures."""

    pieces: float
    is_outdated: bool


def _offer_of_the_plan(problem: Problem, number: int, shipment: Shipment, promises: PromisedPieces | None) -> _Offer:
    """Return the pieces that the plan meant for the line with this number, and whether the book has changed since.

    `shipment` is what the plan's runs would give the line now, and `promises` what they gave when the plan was made.
    Where the two differ, the promise holds if the line's tolerance allows it. Otherwise the line is offered its order.
    """
    line = problem.lines[number]
    is_completed = shipment.ship_period is not None
    pieces_now = shipment.pieces if is_completed else line.open_pieces
    if promises is None:  # With nothing to compare, only a line that the plan leaves incomplete hints at a change.
        return _Offer(pieces_now, is_outdated=not is_completed)
    order_and_item = line.order, problem.items[line.item].name
    if order_and_item not in promises:  # The line is newer than the plan.
        return _Offer(pieces_now, is_outdated=True)
    promised = promises[order_and_item]
    if promised is None:  # The plan never completed the line, or had two lines of this order and item.
        return _Offer(pieces_now, is_outdated=False)
    if is_completed and abs(promised - pieces_now) <= _SAME_PROMISE:  # Nothing has changed.
        return _Offer(pieces_now, is_outdated=False)
    is_within_tolerance = (
        problem.line_arrays.fewest_accepted[number] <= promised <= problem.line_arrays.most_accepted[number]
    )
    pieces = promised if is_within_tolerance else line.open_pieces
    return _Offer(pieces, is_outdated=True)


def _ship_complete_lines(problem: Problem, offers: Sequence[float], reported: Mapping[int, float]) -> dict[int, float]:
    """Return the pieces, by line, of the lines that are due and complete once the `reported` pieces have left.

    The reported lines are not among them. Each of the others gets its least, and then up to its entry in `offers`.
    """
    items = list(problem.items)
    lines = list(all_open_lines(problem))
    for number, pieces in reported.items():
        line = lines[number]
        item = items[line.item]
        items[line.item] = replace(item, stock=item.stock - pieces)
        lines[number] = replace(
            line, shipment_in_done_period=DoneShipment(period=0, pieces=0.0)
        )  # It takes no more today.
    planned_lines = lines[: len(problem.lines)]  # The rest are due after the last period.
    after_reported = replace(problem, items=tuple(items), lines=tuple(planned_lines))
    after_all = ship_done_periods(after_reported, offers)
    return {
        number: line.shipment_in_done_period.pieces
        for number, line in enumerate(after_all.lines)
        if line.shipment_in_done_period and number not in reported
    }
