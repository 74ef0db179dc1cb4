"""Close a day: turn this morning's order book into tomorrow's.

A problem's *done* periods are its first ones, which are over but have not been closed. A close drops them, and adds as
many at the end. A `Day` may span several periods, such as a Friday and its weekend. Its `problem` is this morning's
order book with those periods marked as done, and with their runs in it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.days import Day, work_out_first_day
from multicut_xl.book.done_periods import with_done_pieces_rounded_up, with_done_shipments
from multicut_xl.book.lines import all_open_lines, describe_line
from multicut_xl.book.log import LogRow, log_of_day
from multicut_xl.book.moving import with_calendar_advanced
from multicut_xl.book.paper import lots_left_after, with_last_rolls_mounted
from multicut_xl.book.periods import WEEKEND, history_dates
from multicut_xl.book.phrases import count_with_noun, list_first_few, period_range_text
from multicut_xl.faults import InputError
from multicut_xl.inputs import rebuild_and_check, with_lines_moved_out_of_forecast
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, calendar_of
from multicut_xl.problem import Item, Observation, OrderLine, Problem
from multicut_xl.problem.lines import PIECE_EPSILON

MOST_DAYS_OFF = 31  # A calendar that stays shut for longer has a fault, which planning reports.
MOST_BRIEF_NOTES = 2  # After one close, these say what was closed and how the order book stands.


class CloseResult(NamedTuple):
    """A close gives tomorrow's order book, the Log's new rows, and sentences for the planner.

    `what_was_closed` has a sentence for each close that was made. All three kinds of sentence are empty if there was
    nothing to close.
    """

    problem: Problem
    log_rows: list[LogRow]
    what_was_closed: tuple[str, ...] = ()
    order_book_summary: str = ""
    things_to_check: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        """Return all the sentences, in the order in which the planner should read them."""
        if not self.what_was_closed:
            return []
        return [*self.what_was_closed, self.order_book_summary, *self.things_to_check]

    @property
    def brief_notes(self) -> list[str]:
        """Return the first few sentences, for a place that has no room for them all."""
        return self.notes[:MOST_BRIEF_NOTES]


def close_day(problem: Problem, day: Day, today: date) -> CloseResult:
    """Return tomorrow's order book, which follows from the `day` as it really went.

    `problem` is this morning's order book, and serves only the Log. `today` dates the day's past demand if the periods
    have no dates.
    """
    # The Log sets the real day beside the planned one. So work the day out again from the plan alone: from its runs,
    # and from the pieces that it promised each order line.
    try:
        as_planned = work_out_first_day(problem, promised_pieces=day.promised_pieces)
    except InputError:  # There is no plan for the day, or it no longer fits.
        as_planned = None
    return _close(day, as_planned, today)


def close_done_periods(problem: Problem, today: date) -> CloseResult:
    """Close the periods that the setting `done_periods` marks as over, and the idle ones that follow them.

    Their fixed runs are what was run, so no plan is needed. An order book with no done periods stays as it is.
    """
    if not problem.done_period_count:
        return CloseResult(problem, log_rows=[])
    while problem.done_period_count < len(problem.periods) and _is_idle(problem, problem.done_period_count):
        problem = problem.with_settings(done_periods=problem.done_period_count + 1)
    problem = with_done_pieces_rounded_up(problem)  # The allowance for spoilage leaves fractions of a piece.
    problem = with_done_shipments(problem)  # This sets `shipment_in_done_period` on each line that shipped.
    return _close(Day(problem, _pieces_shipped_by_due_line(problem)), as_planned=None, today=today)


def _pieces_shipped_by_due_line(problem: Problem) -> dict[int, float]:
    """Map the index of each line that has fallen due to the pieces that it shipped, or to 0 if it is still waiting."""
    shipped_by_line = {}
    for index, line in enumerate(problem.lines):
        was_due = line.period < problem.done_period_count
        if was_due:
            shipment = line.shipment_in_done_period
            shipped_by_line[index] = shipment.pieces if shipment else 0.0
    return shipped_by_line


def _is_idle(problem: Problem, period: int) -> bool:
    """Tell whether the mill is shut in the period, with no fixed run and nothing due."""
    has_runs = any(run.period == period for run in problem.fixed_runs)
    return not (problem.is_period_open[period] or has_runs or problem.demand[:, period].any())


def _close(day: Day, as_planned: Day | None, today: date) -> CloseResult:
    """Return tomorrow's order book, with the day's log and notes. `as_planned` is the day as the plan had it."""
    # The forecast may be just the sum of the order lines. A line that stays open would then be owed twice tomorrow:
    # as itself, and as the forecast's backlog.
    day = replace(day, problem=with_lines_moved_out_of_forecast(day.problem))
    problem = day.problem
    evening = _problem_in_the_evening(day, today)
    advanced = with_calendar_advanced(evening, problem.done_period_count)
    morning = rebuild_and_check(advanced)  # This also puts lines that were due later into the added periods.
    if problem.done_period_count == len(problem.periods):  # All the periods are new, and may start with days off.
        morning = _from_first_working_period(morning)
    return CloseResult(
        problem=morning,
        log_rows=log_of_day(day, as_planned),
        what_was_closed=(_what_was_closed(day),),
        order_book_summary=_order_book_summary(day, morning),
        things_to_check=tuple(_things_to_check(day, morning)),
    )


def _problem_in_the_evening(day: Day, today: date) -> Problem:
    """Return the order book with the stock, lines, paper and history that the day leaves, on the same periods."""
    problem = day.problem
    after_last_period = len(problem.periods)  # This is the `period` of any line that is due later.
    lines = list(_lines_left(day))
    evening = replace(
        with_last_rolls_mounted(problem, day.runs),
        items=tuple(_items_with_closing_stock(day)),
        lines=tuple(line for line in lines if line.period < after_last_period),
        lines_due_later=tuple(line for line in lines if line.period == after_last_period),
        completed_lines=(),  # These go into the Log, and leave the order book.
        rolls_table=lots_left_after(problem, day.runs),
        history=problem.history + tuple(_new_history(day, today)),
        warnings=(),
    )
    return evening.with_settings(done_periods=0)  # The day is in the stock now, and must not count again.


def _from_first_working_period(problem: Problem) -> Problem:
    """Advance the calendar until it starts on a working period, unless none comes within `MOST_DAYS_OFF`."""
    moved = problem
    for _ in range(MOST_DAYS_OFF):
        if moved.is_period_open[0]:
            return moved
        moved = rebuild_and_check(with_calendar_advanced(moved, past_period_count=1))
    return problem


def _lines_left(day: Day) -> Iterator[OrderLine]:
    """Yield the lines that the day leaves open, with the day's pieces added to what each has had."""
    for index, line in enumerate(all_open_lines(day.problem)):
        if not day.completes_line(index):
            yield replace(line, shipped=line.shipped + day.shipped_by_line.get(index, 0.0))


def _items_with_closing_stock(day: Day) -> Iterator[Item]:
    """Yield each item with its stock and its backlog at the end of the day.

    The net stock is the opening stock and the good pieces, less the forecast so far and the lines' shipments. The
    forecast so far includes the item's opening backlog. A negative net stock is the new backlog.
    """
    problem = day.problem
    last_done_period = problem.done_period_count - 1
    net_stock = problem.opening_stock + day.good_pieces - problem.forecast_to_date[:, last_done_period]
    lines = all_open_lines(problem)
    for index, pieces in day.shipped_by_line.items():
        net_stock[lines[index].item] -= pieces
    lacking = _without_forgiven_backlog(problem, lacking=-net_stock)
    # Rounding drops floating-point errors, and adding 0.0 turns -0.0 into 0.0.
    stocks = net_stock.clip(0).round(6) + 0.0
    backlogs = lacking.clip(0).round(6) + 0.0
    for item, stock, backlog in zip(problem.items, stocks.tolist(), backlogs.tolist(), strict=True):
        yield replace(item, stock=stock, backlog=backlog)


def _without_forgiven_backlog(problem: Problem, lacking: Floats) -> Floats:
    """Return the pieces that each item is `lacking` after the done periods, with 0 where they are forgiven.

    They are forgiven if the item has no more forecast, and they are within the shortfall that customers accept (the
    underrun). Otherwise those last few sheets would get a run of their own.
    """
    last_done_period = problem.done_period_count - 1
    has_forecast_ended = ~problem.forecast[:, problem.done_period_count :].any(axis=1)
    is_within_underrun = lacking <= problem.forecast_underrun_to_date[:, last_done_period] + PIECE_EPSILON
    return np.where(has_forecast_ended & is_within_underrun, 0.0, lacking)


def _new_history(day: Day, today: date) -> Iterator[Observation]:
    """Yield each item's forecast and what was really ordered, for each done period, unless the history has that pair.

    Neither figure counts order lines. The day's problem must already have its lines moved out of its forecast.
    """
    problem = day.problem
    in_history = {(past.date, past.item) for past in problem.history}
    ordered = day.demand_without_lines
    for period, period_date in enumerate(history_dates(problem, problem.done_period_count, today)):
        for index, item in enumerate(problem.items):
            forecast = float(problem.forecast[index, period])
            actual = float(ordered[index, period])
            is_new = (period_date, item.name) not in in_history
            if is_new and (forecast or actual):
                yield Observation(period_date, item.name, forecast, actual)


def _what_was_closed(day: Day) -> str:
    """Return a sentence that names the closed periods, and counts their runs and their shipments."""
    problem = day.problem
    if day.runs:
        length = sum(run.length for run in day.runs)
        work = f"{count_with_noun(len(day.runs), 'run')} of {length:,.0f} {problem.settings.web_unit} in all"
    else:
        work = "no runs"
    if day.shipped_by_line:
        shipped_lines = [index for index, pieces in day.shipped_by_line.items() if pieces]
        work += f", and {count_with_noun(len(shipped_lines), 'order line')} shipped"
    return f"Closed {period_range_text(problem.periods[: problem.done_period_count])}: {work}."


def _order_book_summary(day: Day, morning: Problem) -> str:
    """Return sentences that give the next `morning`'s first period, stock, open lines and backlog."""
    state = f"{count_with_noun(morning.opening_stock.sum(), 'piece')} in stock"
    if all_open_lines(day.problem):
        lines_left = all_open_lines(morning)
        state += f" and {count_with_noun(len(lines_left), 'open order line')}"
    summary = f"The book now starts on {morning.periods[0]}, with {state}."
    backlog = sum(item.backlog for item in morning.items)  # Overdue order lines are not in this.
    if backlog:
        summary += f" The forecast has a backlog of {count_with_noun(backlog, 'piece')}."
    return summary


def _things_to_check(day: Day, morning: Problem) -> Iterator[str]:
    """Yield a sentence for each thing that the planner should check or enter the next `morning`."""
    problem = day.problem
    was_warned_yesterday = _starts_on_a_doubtful_weekend(problem)  # Warn for Saturday, but not again for Sunday.
    if _starts_on_a_doubtful_weekend(morning) and not was_warned_yesterday:
        # The planner reads this straight after "The book now starts on Sat, with ...".
        yield "That is a weekend. If the mill is shut then, set working_days, as Mon-Fri."
    overdue = [describe_line(morning, line) for line in morning.lines if line.period == BEFORE_FIRST_PERIOD]
    if overdue:
        yield f"Now overdue: {list_first_few(overdue)}."
    yield from warnings_on_reported_figures(day)
    if problem.forecast.any():
        first_new_period = len(problem.periods) - problem.done_period_count
        yield f"Enter the forecast for {period_range_text(morning.periods[first_new_period:])}."


def warnings_on_reported_figures(day: Day) -> Iterator[str]:
    """Yield a warning if more pieces are good than were cut, and one if more shipped than an overrun allows.

    The figures are kept as they were reported.
    """
    problem = day.problem
    pieces_cut = problem.pieces_cut_by(day.runs).sum(axis=1)
    made_too_many = []
    for item, good, cut in zip(problem.items, day.good_pieces, pieces_cut, strict=True):
        if good > cut + PIECE_EPSILON:
            made_too_many.append(f"{item.name}, {good:,.0f} of {cut:,.0f}")
    if made_too_many:
        yield f"More pieces are good than the runs cut: {list_first_few(made_too_many)}. Check them, and the stock."

    shipped_too_many = []
    for index, line in enumerate(all_open_lines(problem)):
        shipped = day.shipped_by_line.get(index, 0.0)
        most = line.most_accepted(problem.overrun_share[line.item])
        if shipped > most + PIECE_EPSILON:
            shipped_too_many.append(f"{describe_line(problem, line)}, {shipped:,.0f} for {line.open_pieces:,.0f}")
    if shipped_too_many:
        listed = list_first_few(shipped_too_many)
        yield f"More has shipped than the overrun allows: {listed}. Check them, and the stock."


def _starts_on_a_doubtful_weekend(problem: Problem) -> bool:
    """Tell whether the first day is a Saturday or a Sunday with no forecast, and `working_days` is not set."""
    weekdays = calendar_of(problem).weekdays
    if not weekdays or weekdays[0] not in WEEKEND:
        return False
    has_forecast_that_day = problem.forecast[:, 0].any()
    return not (problem.settings.working_days or has_forecast_that_day)
