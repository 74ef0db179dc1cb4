"""Close a day: from the book as it stood this morning to the book as it will stand tomorrow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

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

MOST_DAYS_OFF = 31  # A calendar that stays closed for longer has a fault, which planning reports.
MOST_BRIEF_NOTES = 2  # After one close, these say what was closed and how the book stands.


class CloseResult(NamedTuple):
    """A close gives tomorrow's book, the log's new rows, and sentences for the planner.

    The book's `previous` is the plan's runs still to come. `what_was_closed` has a sentence for each close that was
    made. All three kinds of sentence are empty if there was nothing to close.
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
    """Return tomorrow's book, after the `day` that `day_of` has worked out from today's `problem`."""
    try:
        as_planned = work_out_first_day(problem, promised_pieces=day.promised_pieces)
    except InputError:  # The runs were reported, and there is no plan to set beside them.
        as_planned = None
    return _close(day, as_planned, today)


def close_done_periods(problem: Problem, today: date) -> CloseResult:
    """Close the book's done periods, and the idle ones that follow them. A book that has none stays as it is."""
    if not problem.done_period_count:
        return CloseResult(problem, log_rows=[])
    while problem.done_period_count < len(problem.periods) and _is_idle(problem, problem.done_period_count):
        problem = problem.with_settings(done_periods=problem.done_period_count + 1)
    problem = with_done_shipments(with_done_pieces_rounded_up(problem))
    shipped = {}  # This has the pieces that left for each line that was due, by its number.
    for number, line in enumerate(problem.lines):
        if line.period < problem.done_period_count:
            shipped[number] = line.shipment_in_done_period.pieces if line.shipment_in_done_period else 0.0
    return _close(Day(problem, shipped), as_planned=None, today=today)


def _is_idle(problem: Problem, period: int) -> bool:
    """Tell whether the mill is shut in the period, with no fixed run and nothing due."""
    has_runs = any(run.period == period for run in problem.fixed_runs)
    return not (problem.is_period_open[period] or has_runs or problem.demand[:, period].any())


def _close(day: Day, as_planned: Day | None, today: date) -> CloseResult:
    """Return the next morning's book with the day's log and notes. `as_planned` is the day as the plan had it."""
    # A book that was read from a list of order lines has their sum as its forecast. Keep the lines and empty that
    # forecast, so that a line that stays open is not also carried on as the forecast's backlog.
    day = replace(day, problem=with_lines_moved_out_of_forecast(day.problem))
    problem = day.problem
    evening = _book_in_the_evening(day, today)
    morning = rebuild_and_check(with_calendar_advanced(evening, problem.done_period_count))
    if problem.done_period_count == len(problem.periods):  # All the periods are new, and may start with days off.
        morning = _from_first_open_period(morning)
    return CloseResult(
        problem=morning,
        log_rows=log_of_day(day, as_planned),
        what_was_closed=(_what_was_closed(day),),
        order_book_summary=_how_the_book_stands(day, morning),
        things_to_check=tuple(_things_to_check(day, morning)),
    )


def _book_in_the_evening(day: Day, today: date) -> Problem:
    """Return the book with the stock, the lines, the paper and the history that the day leaves, on the same periods.

    A line that is due after the last period has the number of periods for its period, and goes in `later_lines`.
    """
    problem = day.problem
    period_count = len(problem.periods)
    lines = list(_lines_left(day))
    return replace(
        with_last_rolls_mounted(problem, day.runs).with_settings(done_periods=0),
        items=tuple(_items_with_closing_stock(day)),
        lines=tuple(line for line in lines if line.period < period_count),
        lines_due_later=tuple(line for line in lines if line.period == period_count),
        completed_lines=(),
        rolls_table=lots_left_after(problem, day.runs),
        history=problem.history + tuple(_new_history(day, today)),
        warnings=(),
    )


def _from_first_open_period(problem: Problem) -> Problem:
    """Move the book on until its first period is open. Leave it as it is if none opens within `MOST_DAYS_OFF`."""
    moved = problem
    for _ in range(MOST_DAYS_OFF):
        if moved.is_period_open[0]:
            return moved
        moved = rebuild_and_check(with_calendar_advanced(moved, past_period_count=1))
    return problem


def _lines_left(day: Day) -> Iterator[OrderLine]:
    """Yield the lines that the day leaves open, with the day's pieces added to what each has had."""
    for number, line in enumerate(all_open_lines(day.problem)):
        if not day.completes_line(number):
            yield replace(line, shipped=line.shipped + day.shipped_by_line.get(number, 0.0))


def _items_with_closing_stock(day: Day) -> Iterator[Item]:
    """Yield each item with its stock and its backlog at the end of the day.

    The net stock is the opening stock and the good pieces, less the forecast so far and the lines' shipments.
    """
    problem = day.problem
    last_done = problem.done_period_count - 1
    net_stock = (
        problem.opening_stock + day.good_pieces - problem.forecast_to_date[:, last_done]
    )  # By item. A backlog is negative.
    lines = all_open_lines(problem)
    for number, pieces in day.shipped_by_line.items():
        net_stock[lines[number].item] -= pieces
    lacking = -net_stock
    # Once an item has no more forecast, a backlog within its underrun is forgiven. If it were carried on, those last
    # few sheets would get a run of their own.
    has_forecast_ended = ~problem.forecast[:, problem.done_period_count :].any(axis=1)
    is_within_underrun = lacking <= problem.forecast_underrun_to_date[:, last_done] + PIECE_EPSILON
    lacking[has_forecast_ended & is_within_underrun] = 0.0
    stocks = net_stock.clip(0).round(6) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
    backlogs = lacking.clip(0).round(6) + 0.0
    for item, stock, backlog in zip(problem.items, stocks.tolist(), backlogs.tolist(), strict=True):
        yield replace(item, stock=stock, backlog=backlog)


def _new_history(day: Day, today: date) -> Iterator[Observation]:
    """Yield each of the day's forecasts with what was then ordered, unless the history has it already.

    Order lines are left out of both figures, since they are not forecasts.
    """
    problem = day.problem
    in_history = {(past.date, past.item) for past in problem.history}
    ordered = day.demand_without_lines
    for period, period_date in enumerate(history_dates(problem, problem.done_period_count, today)):
        for number, item in enumerate(problem.items):
            forecast = float(problem.forecast[number, period])
            actual = float(ordered[number, period])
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
        shipped_lines = [number for number, pieces in day.shipped_by_line.items() if pieces]
        work += f", and {count_with_noun(len(shipped_lines), 'order line')} shipped"
    return f"Closed {period_range_text(problem.periods[: problem.done_period_count])}: {work}."


def _how_the_book_stands(day: Day, morning: Problem) -> str:
    """Return a sentence that gives the first period, the stock and the open lines of the next `morning`'s book."""
    state = f"{count_with_noun(morning.opening_stock.sum(), 'piece')} in stock"
    if all_open_lines(day.problem):
        lines_left = all_open_lines(morning)
        state += f" and {count_with_noun(len(lines_left), 'open order line')}"
    return f"The book now starts on {morning.periods[0]}, with {state}."


def _things_to_check(day: Day, morning: Problem) -> Iterator[str]:
    """Yield a sentence for each thing that the planner should check or enter in the next `morning`'s book."""
    problem = day.problem
    if _starts_on_a_doubtful_weekend(morning) and not _starts_on_a_doubtful_weekend(problem):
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
    for number, line in enumerate(all_open_lines(problem)):
        shipped = day.shipped_by_line.get(number, 0.0)
        most = line.most_accepted(problem.overrun_share[line.item])
        if shipped > most + PIECE_EPSILON:
            shipped_too_many.append(f"{describe_line(problem, line)}, {shipped:,.0f} for {line.open_pieces:,.0f}")
    if shipped_too_many:
        yield f"More has shipped than the overrun allows: {list_first_few(shipped_too_many)}. Check them, and the stock."


def _starts_on_a_doubtful_weekend(problem: Problem) -> bool:
    """Tell whether the first day is a Saturday or a Sunday with no forecast, in a book with no `working_days`."""
    weekdays = calendar_of(problem).weekdays
    if not weekdays or weekdays[0] not in WEEKEND:
        return False
    has_forecast_that_day = problem.forecast[:, 0].any()
    return not (problem.settings.working_days or has_forecast_that_day)
