"""Work out a day's runs, its good pieces and its shipments. Whatever nobody reports went as planned.

An order line is *ready*, and ships when due, once the fewest pieces that it accepts are there. Its *target* is the
pieces that it then gets, if there are enough. A line's index is in `all_open_lines`, which begins with `problem.lines`.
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
    with_lines_reduced_to_actual_orders,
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

# These are the pieces that a plan gave each line when it was made, by order and item. They are None for a line that it
# never completed, and for lines that cannot be told apart.
PromisedPieces = Mapping[tuple[str, str], float | None]
_ROUNDING_PIECES = 1  # Rounding alone can put two figures for one line so many pieces apart.


@dataclass(frozen=True)
class Day:
    """This is a day that is over, with the days off that follow it.

    `problem` has these as its done periods. `shipped_by_line` has the pieces that left, by the line's index. It lists
    every line that was due or reported, with 0 for one that did not ship.
    """

    problem: Problem
    shipped_by_line: Mapping[int, float]
    promised_pieces: PromisedPieces | None = None

    @property
    def periods(self) -> range:
        """Return the indexes of the day's own period, and of the days off that follow it."""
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
        # For periods that are over, `forecast_to_date` is the running total of what was really ordered, without lines.
        to_date = self.problem.forecast_to_date[:, self.periods]
        opening_backlog = field_by_item(self.problem.items, "backlog")[:, None]  # The figures to date start from it.
        in_each_period = np.diff(to_date, prepend=opening_backlog)
        return in_each_period.round(6).clip(0)  # The subtraction leaves tiny errors, which may be negative.

    def completes_line(self, index: int) -> bool:
        """Tell whether the day's shipment brings the line at this index up to its quantity, less its underrun."""
        if index not in self.shipped_by_line:
            return False
        line = all_open_lines(self.problem)[index]
        still_needed = line.fewest_accepted(self.problem.underrun_share[line.item])  # Earlier shipments are taken off.
        return self.shipped_by_line[index] >= still_needed - PIECE_EPSILON


def work_out_first_day(
    problem: Problem,
    ran: Sequence[Run] | None = None,
    actuals: Sequence[Actual] = (),
    shipments: Sequence[ReportedShipment] = (),
    promised_pieces: PromisedPieces | None = None,
) -> Day:
    """Work out the first day of an order book that has no done periods.

    `ran`, `actuals` and `shipments` are what the planner reports. With `ran` as None, the runs went as planned.
    `promised_pieces` are what the plan gave each line. Without them, that is worked out again from the plan's runs.

    Raise `InputError` if the day's runs cannot be known, or if more is reported as shipped than was there.
    """
    day_period_count = _periods_in_first_day(problem)
    plan_runs = _plan_runs_checked_for_day(problem, day_period_count, are_runs_reported=ran is not None)
    planned_today = [run for run in plan_runs or () if run.period < day_period_count]
    as_it_went = _with_done_runs(problem, day_period_count, planned_today if ran is None else ran, actuals)
    reported = _reported_pieces(as_it_went, shipments)
    if plan_runs is None:
        shipped = _ship_with_no_plan(as_it_went, reported)
    else:
        as_planned = _with_done_runs(problem, day_period_count, planned_today, actuals=())
        made_later = problem.good_pieces_made_by(run for run in plan_runs if run.period >= day_period_count)
        shipped = _ship_by_the_plan(as_planned, as_it_went, made_later, reported, promised_pieces)

    nothing_for_due_lines = {index: 0.0 for index, line in enumerate(problem.lines) if line.period < day_period_count}
    shipped_by_line = nothing_for_due_lines | shipped | reported  # What the planner reports wins.
    return Day(as_it_went, shipped_by_line, promised_pieces)


def _ship_with_no_plan(problem: Problem, reported: Mapping[int, float]) -> dict[int, float]:
    """Return the pieces that shipped in the done periods, by line, apart from the lines that are `reported`."""
    # A line's target depends on what is still to be made. With no plan, only the fixed runs are known.
    made_later = problem.good_pieces_made_by(problem.fixed_runs_to_come)
    return _ship_ready_lines(problem, target_pieces_from_runs(problem, made_later), reported)


def _periods_in_first_day(problem: Problem) -> int:
    """Count the first period and the days off that follow it."""
    for period in range(1, len(problem.periods)):
        if problem.is_period_open[period]:
            return period
    return len(problem.periods)


def _plan_runs_checked_for_day(
    problem: Problem, day_period_count: int, are_runs_reported: bool
) -> tuple[Run, ...] | None:
    """Return all the planned runs, or None if there is no plan. The day spans the first `day_period_count` periods.

    Unless the day's runs are reported, only the plan can say what was run. Then raise `InputError` if a working day has
    no plan, or if one of the day's runs no longer fits the order book.
    """
    if are_runs_reported:
        return planned_runs(problem)
    runs = planned_runs(problem, must_fit_until=day_period_count)
    if runs is None and problem.is_period_open[0]:
        raise InputError(
            f"There is no plan for {problem.periods[0]}, so its runs are not known. Plan first, or list the runs that "
            "were run in the table ran."
        )
    return runs


def _with_done_runs(problem: Problem, day_period_count: int, runs: Iterable[Run], actuals: Sequence[Actual]) -> Problem:
    """Return the problem with its first `day_period_count` periods done, and with `runs` as what was run in them.

    An actual reports the pieces of one item that were really made or ordered in one period. Each of the `actuals`
    replaces any earlier report.
    """
    later_fixed_runs = [run for run in problem.fixed_runs if run.period >= day_period_count]
    fixed_runs = (*runs, *later_fixed_runs)  # The fixed runs of a done period are the record of what was run.
    newest_actuals = {(actual.period, actual.item): actual for actual in (*problem.actuals, *actuals)}
    problem = replace(problem, fixed_runs=fixed_runs, actuals=tuple(newest_actuals.values()))
    problem = problem.with_settings(done_periods=day_period_count)
    problem = with_done_pieces_rounded_up(problem)  # The allowance for spoilage leaves fractions of a piece.
    return with_lines_reduced_to_actual_orders(problem)  # An actual may say that less was ordered than the lines hold.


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
            faults.append(replace(shipment.place, text=text))  # `place` is a fault with no text, at the figure's cell.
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
    promised_pieces: PromisedPieces | None,
) -> dict[int, float]:
    """Return the pieces that shipped, by line, on a day that has a plan. Both problems have that day as done.

    Each item ships as the plan said, unless it has *changed*: its day went differently, or its lines or stock are not
    those that the plan was made for. A changed item ships whichever lines are due and ready. `made_later` has the good
    pieces of the plan's later runs, as items by periods. `reported` has the shipments that the planner gave, by line.
    """
    lines = as_planned.lines
    planned_shipments = ship_lines(as_planned, as_planned.made_in_done_periods + made_later).shipments
    targets = [
        _target_by_the_plan(as_planned, index, shipment, promised_pieces)
        for index, shipment in enumerate(planned_shipments)
    ]
    outdated_items = {line.item for line, target in zip(lines, targets, strict=True) if target.is_plan_outdated}
    changed_items = _items_not_as_planned(as_planned, as_it_went, reported) | outdated_items

    shipped = {}
    # The unchanged items ship as planned.
    for index, shipment in enumerate(planned_shipments):
        was_to_ship_today = shipment.ship_period is not None and shipment.ship_period < as_planned.done_period_count
        if was_to_ship_today and lines[index].item not in changed_items:
            shipped[index] = shipment.pieces
    # The changed items ship by how the day really went.
    if changed_items:
        target_pieces = [target.pieces for target in targets]
        for index, pieces in _ship_ready_lines(as_it_went, target_pieces, reported).items():
            if lines[index].item in changed_items:
                shipped[index] = pieces
    return dict(sorted(shipped.items()))


def _items_not_as_planned(as_planned: Problem, as_it_went: Problem, reported_lines: Collection[int]) -> set[int]:
    """Return the items of which more or less was made or ordered than planned, or of which a shipment was reported."""
    made_differs = (as_planned.made_in_done_periods != as_it_went.made_in_done_periods).any(axis=1)
    ordered_differs = (as_planned.demand != as_it_went.demand).any(axis=1)
    items = set(np.flatnonzero(made_differs | ordered_differs).tolist())
    lines = all_open_lines(as_it_went)
    return items | {lines[index].item for index in reported_lines}


class _Target(NamedTuple):
    """A plan meant a line to get so many `pieces`. It is outdated if the order book seems to have changed since."""

    pieces: float
    is_plan_outdated: bool


def _target_by_the_plan(
    problem: Problem, index: int, shipment: Shipment, promised_pieces: PromisedPieces | None
) -> _Target:
    """Return the pieces that the plan meant for the line at this index, and whether the plan is out of date for it.

    `shipment` is what the plan's runs would give the line now. `promised_pieces` are what they gave each line when the
    plan was made.
    """
    line = problem.lines[index]
    is_completed = shipment.ship_period is not None
    pieces_now = shipment.pieces if is_completed else line.open_pieces  # An incomplete line still wants them all.
    if promised_pieces is None:  # With no promises to compare, only a line that is left incomplete hints at a change.
        return _Target(pieces_now, is_plan_outdated=not is_completed)

    order_and_item = line.order, problem.items[line.item].name
    if order_and_item not in promised_pieces:  # The line is new since the plan.
        return _Target(pieces_now, is_plan_outdated=True)
    promised = promised_pieces[order_and_item]
    if promised is None:  # The plan knew the line but gave it no figure, so nothing shows a change.
        return _Target(pieces_now, is_plan_outdated=False)

    is_promise_kept = is_completed and abs(promised - pieces_now) <= _ROUNDING_PIECES
    pieces = pieces_now if is_promise_kept else _promised_or_open_pieces(problem, index, promised)
    return _Target(pieces, is_plan_outdated=not is_promise_kept)


def _promised_or_open_pieces(problem: Problem, index: int, promised: float) -> float:
    """Return the `promised` pieces if the line at this index still accepts that many, or else its open pieces."""
    fewest = problem.line_arrays.fewest_accepted[index]
    most = problem.line_arrays.most_accepted[index]
    return promised if fewest <= promised <= most else problem.lines[index].open_pieces


def _ship_ready_lines(
    problem: Problem, target_pieces: Sequence[float], reported: Mapping[int, float]
) -> dict[int, float]:
    """Return the pieces that ship for each unreported line that is due, and ready once the `reported` ones have left.

    Each gets the fewest pieces that it accepts, and then more up to its entry in `target_pieces`.
    """
    after_shipping = ship_done_periods(_without_reported(problem, reported), target_pieces)
    return {
        index: line.shipment_in_done_period.pieces
        for index, line in enumerate(after_shipping.lines)
        if line.shipment_in_done_period and index not in reported
    }


def _without_reported(problem: Problem, reported: Mapping[int, float]) -> Problem:
    """Take the `reported` pieces, which are by line, out of the stock, and let those lines take no more today.

    The opening stock goes below 0 if some of the pieces were made today.
    """
    items = list(problem.items)
    lines = list(all_open_lines(problem))  # A line may ship early, though it is due after the last period.
    already_served = DoneShipment(period=0, pieces=0.0)  # A line that has a done shipment claims only those pieces.
    for index, pieces in reported.items():
        line = lines[index]
        item = items[line.item]
        items[line.item] = replace(item, stock=item.stock - pieces)
        lines[index] = replace(line, shipment_in_done_period=already_served)
    lines_within_periods = lines[: len(problem.lines)]
    return replace(problem, items=tuple(items), lines=tuple(lines_within_periods))
