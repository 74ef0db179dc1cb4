"""What happened on a day: its runs, its good pieces and its shipments. Whatever nobody reports went as planned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.done_periods import (
    offers_without_a_plan,
    shipped_in_turn,
    with_lines_as_ordered,
    with_whole_pieces,
)
from multicut_xl.book.lines import open_lines
from multicut_xl.book.planned import planned_runs
from multicut_xl.book.shipping import Shipment, ship
from multicut_xl.faults import InputError
from multicut_xl.inputs import Shipped
from multicut_xl.problem import Actual, Problem
from multicut_xl.problem.items import own_values
from multicut_xl.problem.lines import PIECE_EPSILON, DoneShipment
from multicut_xl.runs import Run

# The pieces that a plan gave each line, by its order and item. They are None for a line that was never complete, and
# for lines that cannot be told apart.
Promises = Mapping[tuple[str, str], float | None]


@dataclass(frozen=True)
class Day:
    """A day that is over, with the days off that follow it.

    `problem` is the book with these as its done periods. `shipped` has the pieces that left, by the line's number in
    `open_lines`. It lists every line that was due or reported, with 0 for one that did not ship.
    """

    problem: Problem
    shipped: Mapping[int, float]
    promises: Promises | None = None

    @property
    def periods(self) -> range:
        return range(self.problem.done)

    @property
    def label(self) -> str:
        return self.problem.periods[0]

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.problem.done_runs

    @property
    def made(self) -> Floats:
        """Return the good pieces, by item."""
        return self.problem.already_made.sum(axis=1)

    @property
    def ordered(self) -> Floats:
        """Return the pieces that were ordered in all, by item: the forecast and the lines that fell due."""
        return self.problem.demand[:, self.periods].sum(axis=1)

    @property
    def ordered_of_forecast(self) -> Floats:
        """Return the pieces that were ordered apart from the order lines, as items by the day's periods."""
        own_backlog = own_values(self.problem.items, "backlog")[:, None]
        return np.diff(self.problem.forecast_to_date[:, self.periods], prepend=own_backlog).round(6).clip(0)

    def closes(self, number: int) -> bool:
        """Tell whether a line has now had its quantity, less its underrun."""
        if number not in self.shipped:
            return False
        line = open_lines(self.problem)[number]
        return self.shipped[number] >= line.least(self.problem.underrun[line.item]) - PIECE_EPSILON


def day_of(
    problem: Problem,
    ran: Sequence[Run] | None = None,
    actuals: Sequence[Actual] = (),
    shipments: Sequence[Shipped] = (),
    promises: Promises | None = None,
) -> Day:
    """Work out the first day of a book that has no done periods. The plan is the problem's `previous`.

    Without the plan's `promises`, what it gave each line is worked out again from its runs. That differs only where
    the lines or the stock have changed since it was made.
    """
    over = periods_in_first_day(problem)
    plan = planned_runs(problem, must_fit_until=over if ran is None else 0)
    if plan is None and ran is None and problem.is_open[0]:
        raise InputError(
            f"There is no plan for {problem.periods[0]}, so its runs are not known. Plan first, or list the runs that "
            "were run in the table ran."
        )
    as_planned = _with_done_runs(problem, over, [run for run in plan or () if run.period < over], ())
    really = _with_done_runs(problem, over, as_planned.done_runs if ran is None else ran, actuals)
    reported = _checked(really, shipments)

    still_to_run = problem.kept_runs if plan is None else plan
    made_later = problem.made_by(run for run in still_to_run if run.period >= over)
    if plan is None:
        offers = offers_without_a_plan(really, made_later)
        shipped = _shipped_when_complete(really, offers, reported)
    else:
        planned = ship(as_planned, as_planned.already_made + made_later).shipments
        offers, outdated_items = _offers_of_the_plan(as_planned, planned, promises)
        changed_items = outdated_items | _items_not_as_planned(as_planned, really, reported)
        complete = _shipped_when_complete(really, offers, reported) if changed_items else {}
        shipped = _shipped_beside_plan(really, planned, complete, changed_items)
    due = [number for number, line in enumerate(problem.lines) if line.period < over]
    return Day(really, dict.fromkeys(due, 0.0) | shipped | reported, promises)


def periods_in_first_day(problem: Problem) -> int:
    """Count the first period and the closed ones that follow it."""
    later_open = np.flatnonzero(problem.is_open[1:])
    return 1 + int(later_open[0]) if len(later_open) else len(problem.periods)


def _with_done_runs(problem: Problem, over: int, runs: Iterable[Run], actuals: Sequence[Actual]) -> Problem:
    """Return the book with its first `over` periods done. `actuals` win over any that the book holds."""
    kept = [run for run in problem.fixed_runs if run.period >= over]
    every_actual = {(actual.period, actual.item): actual for actual in (*problem.actuals, *actuals)}
    problem = replace(problem, fixed_runs=(*runs, *kept), actuals=tuple(every_actual.values()))
    return with_lines_as_ordered(with_whole_pieces(problem.with_settings(done_periods=over)))


def _checked(problem: Problem, shipments: Sequence[Shipped]) -> dict[int, float]:
    """Return the reported pieces by line, or raise `InputError` at each shipment of more than there is."""
    there = problem.stock + problem.already_made.sum(axis=1)
    reported: dict[int, float] = defaultdict(float)
    lines = open_lines(problem)
    faults = []
    for shipment in shipments:
        item = lines[shipment.line].item
        if shipment.pieces > there[item] + PIECE_EPSILON:
            text = (
                f"{shipment.pieces:,.0f} pieces of {problem.items[item].name} cannot have shipped: there were only "
                f"{there[item]:,.0f} left, with those made that day. Correct this figure, the good pieces or the stock."
            )
            faults.append(replace(shipment.place, text=text))
        else:
            there[item] -= shipment.pieces
            reported[shipment.line] += shipment.pieces
    if faults:
        raise InputError(faults)
    return dict(reported)


def _items_not_as_planned(as_planned: Problem, really: Problem, reported: Collection[int]) -> set[int]:
    differs = (as_planned.already_made != really.already_made) | (as_planned.demand != really.demand)
    lines = open_lines(really)
    return {*np.flatnonzero(differs.any(axis=1)).tolist(), *(lines[number].item for number in reported)}


def _offers_of_the_plan(
    problem: Problem, planned: Sequence[Shipment], promises: Promises | None
) -> tuple[list[float], set[int]]:
    """Return what the plan gave each line, and the items for which it seems to have been made from other figures."""
    offers = []
    outdated_items = set()
    for number, (line, shipment) in enumerate(zip(problem.lines, planned, strict=True)):
        offer = line.open if shipment.ships is None else shipment.pieces
        key = line.order, problem.items[line.item].name
        if promises is None:
            is_outdated = shipment.ships is None
        elif key not in promises:
            is_outdated = True
        else:
            promised = promises[key]
            is_outdated = promised is not None and (shipment.ships is None or abs(promised - offer) > 1)
            if promised is not None and is_outdated:
                still_fits = problem.terms.least[number] <= promised <= problem.terms.most[number]
                offer = promised if still_fits else line.open
        offers.append(offer)
        if is_outdated:
            outdated_items.add(line.item)
    return offers, outdated_items


def _shipped_beside_plan(
    problem: Problem, planned: Sequence[Shipment], complete: Mapping[int, float], changed_items: Collection[int]
) -> dict[int, float]:
    """Ship as the plan said. Of an item whose day went otherwise, ship the lines that are due and `complete`."""
    shipped = {}
    for number, shipment in enumerate(planned):
        if problem.lines[number].item in changed_items:
            if number in complete:
                shipped[number] = complete[number]
        elif shipment.ships is not None and shipment.ships < problem.done:
            shipped[number] = shipment.pieces
    return shipped


def _shipped_when_complete(
    problem: Problem, offers: Sequence[float], reported: Mapping[int, float]
) -> dict[int, float]:
    """Ship the lines that were not reported, from the pieces that the reported ones leave."""
    items = list(problem.items)
    lines = list(open_lines(problem))
    for number, pieces in reported.items():
        line = lines[number]
        items[line.item] = replace(items[line.item], stock=items[line.item].stock - pieces)
        lines[number] = replace(line, done_shipment=DoneShipment(0, 0.0))  # It waits for nothing more today.
    rest = replace(problem, items=tuple(items), lines=tuple(lines[: len(problem.lines)]))
    lines_after = shipped_in_turn(rest, offers).lines
    return {
        number: line.done_shipment.pieces
        for number, line in enumerate(lines_after)
        if line.done_shipment and number not in reported
    }
