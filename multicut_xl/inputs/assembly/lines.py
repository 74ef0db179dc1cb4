"""This module puts order lines into periods, and makes the periods from their due dates where there are none.

A draft is an order line before it has a period. It is completed if it has shipped. Lines from the table `orders` add to
the forecast. Lines from any other table are the forecast itself, which is their sum.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, OVERDUE, Calendar, DateOrLabel
from multicut_xl.inputs.assembly.catalogue import NO_ITEM
from multicut_xl.inputs.assembly.due_dates import sorted_period_labels
from multicut_xl.inputs.assembly.line_terms import DraftLine
from multicut_xl.inputs.cells.values import BadCell
from multicut_xl.inputs.tables.headers import ORDER_LINE_TABLES, Column
from multicut_xl.inputs.tables.table import TOO_MANY_PERIODS, Row, Table
from multicut_xl.problem import OrderLine
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.tables import TABLE_SPECS

_MOST_LINES = TABLE_SPECS["orders"].max_rows


@dataclass(frozen=True)
class DraftLines:
    """This holds the order lines of one table that could be read.

    Faults about their dates point at `due_column`. If the lines have no dates, that is their column of quantities.
    """

    table: Table
    due_column: Column
    drafts: list[DraftLine]

    @property
    def are_from_orders_table(self) -> bool:
        """Say whether the lines add to the forecast, and are not an order list whose sum is the forecast."""
        return self.table.name in ORDER_LINE_TABLES

    @property
    def open_drafts_not_overdue(self) -> list[DraftLine]:
        """Return the lines that may make a period."""
        return [draft for draft in self.drafts if not draft.is_completed and draft.due != OVERDUE]


class _DueDate(NamedTuple):
    """This is a line's due date, with the cell that gives it."""

    day: date
    table: Table
    row: Row
    column: Column


def read_due_dates(table: Table, due_column: Column, drafts: Sequence[DraftLine], calendar: Calendar) -> DraftLines:
    """Return the lines that have a due date, and after them the completed lines whose due cell is empty or 0."""
    drafts_to_read = [draft for draft in drafts if _has_or_needs_a_date(draft, due_column)]
    dues = calendar.read_dates_or_labels(table, due_column, [draft.row for draft in drafts_to_read])
    dated_drafts = []
    for draft, due in zip(drafts_to_read, dues, strict=True):
        if due and draft.item != NO_ITEM:  # Otherwise the date or the item has a fault.
            dated_drafts.append(draft._replace(due=due))

    # A completed line needs no date. Without one, it counts as past.
    undated = [draft for draft in drafts if draft.is_completed and not draft.row.get(due_column)]
    past_drafts = [draft._replace(due=OVERDUE) for draft in undated]
    return DraftLines(table, due_column, dated_drafts + past_drafts)


def _has_or_needs_a_date(draft: DraftLine, due_column: Column) -> bool:
    """Say whether a line's due cell must be read.

    A line with pieces to plan has even an empty cell read, so that the missing date is reported.
    """
    has_a_date = bool(draft.row.get(due_column))  # A spare row of formulas may show 0, which is no date.
    has_pieces_to_plan = bool(draft.quantity) and not draft.is_completed
    return has_a_date or has_pieces_to_plan


def calendar_from_lines(
    main_lines: DraftLines, start: date | None, further_lines: DraftLines | None = None
) -> Calendar:
    """Return the periods that the lines make: one for each label, such as Week 3, or else one for each day.

    Only the `main_lines` can make periods of labels. The dates of `further_lines` can add days.
    Too many days add a fault and give an empty calendar. Too many labels raise `InputError`.
    """
    labels = sorted_period_labels([draft.due.text for draft in main_lines.open_drafts_not_overdue])  # [] for dates.
    if labels:
        return _calendar_of_labels(labels, main_lines, start)

    due_dates = _due_dates_of_open_lines(main_lines)
    if further_lines:
        due_dates += _due_dates_of_open_lines(further_lines)
    if start:
        due_dates = _without_distant_dates(due_dates, start, main_lines)
    if due_dates:
        return _daily_calendar(due_dates, start)
    return _calendar_with_nothing_due(main_lines, start)


def _calendar_with_nothing_due(main_lines: DraftLines, start: date | None) -> Calendar:
    """Return a calendar of one day. With no start date and no lines, add a fault and return a calendar of no days."""
    if start or main_lines.drafts:
        return one_day_calendar(start)
    table = main_lines.table
    if not table.findings.faults:  # An earlier fault would explain why there are no lines.
        text = "No line has a date and a quantity. Add at least one order."
        table.add_fault(table.header, main_lines.due_column, text)
    return Calendar()


def _calendar_of_labels(labels: Sequence[str], main_lines: DraftLines, start: date | None) -> Calendar:
    """Return a calendar of these labels, and note them. If there are too many, stop reading by raising the faults."""
    table = main_lines.table
    if len(labels) > MAX_PERIODS:
        table.add_fault(table.header, main_lines.due_column, TOO_MANY_PERIODS)
        raise table.findings.as_error()
    text = f"The rows were added up into these periods, and no others: {', '.join(labels)}."
    table.add_note(table.header, main_lines.due_column, text)
    return Calendar(tuple(labels), start)


def _without_distant_dates(due_dates: list[_DueDate], start: date, main_lines: DraftLines) -> list[_DueDate]:
    """Return the dates that a plan from `start` can reach, so that an order that is months away does not stop it."""
    within_reach = [due for due in due_dates if (due.day - start).days < MAX_PERIODS]
    lines_are_the_forecast = not main_lines.are_from_orders_table
    if lines_are_the_forecast and not within_reach:
        # The whole input would plan nothing. With all its dates kept, the planner gets a fault that shows the gap.
        return due_dates
    return within_reach


def one_day_calendar(start: date | None) -> Calendar:
    """Return a calendar of the one day `start`, or today, for when nothing is due on a day to come."""
    day = start if start else date.today()
    return Calendar((str(day),), start)


def _due_dates_of_open_lines(draft_lines: DraftLines) -> list[_DueDate]:
    """Return the due dates of the open lines, even past ones. A line that is just marked overdue has no date."""
    due_dates = []
    for draft in draft_lines.open_drafts_not_overdue:
        if draft.due.as_date:
            due_dates.append(_DueDate(draft.due.as_date, draft_lines.table, draft.row, draft_lines.due_column))
    return due_dates


def _daily_calendar(due_dates: Sequence[_DueDate], start: date | None) -> Calendar:
    """Return a calendar of every day from `start`, or else the earliest due date, to the latest.

    If that makes too many periods, add a fault and return a calendar with none.
    """
    earliest = min(due_dates, key=lambda due: due.day)
    latest = max(due_dates, key=lambda due: due.day)
    first_day = start if start else earliest.day
    day_count = max(1, (latest.day - first_day).days + 1)  # If all is overdue, the start is the only day.
    if day_count <= MAX_PERIODS:
        days = [first_day + timedelta(offset) for offset in range(day_count)]
        return Calendar(tuple(str(day) for day in days), start)
    given_where = "the start" if start else f"at {earliest.table.address_of(earliest.row, earliest.column)}"
    span = f"The orders run from {first_day}, {given_where}, to {latest.day}: {day_count} days"
    text = f"{span}, and the limit is {MAX_PERIODS} periods. Check both dates, or plan fewer."
    latest.table.add_fault(latest.row, latest.column, text)
    return Calendar()


def open_lines_in_periods(draft_lines: DraftLines | None, calendar: Calendar) -> list[OrderLine]:
    """Return the open lines, each with its period. Those before or after the periods are returned too, with a note.

    An unknown period adds a fault. If the lines outnumber the rows that `orders` may have, alike lines are joined.
    """
    if not draft_lines or not calendar.labels:
        return []
    table = draft_lines.table
    due_column = draft_lines.due_column
    lines = []
    before_the_start = []
    after_the_end = []
    for draft in draft_lines.drafts:
        if draft.is_completed:
            continue
        period = table.compute_or_blame_cell(draft.row, due_column, partial(_period_of, draft, calendar), if_bad=None)
        if period is None or not draft.quantity:
            continue
        lines.append(_order_line(draft_lines, draft, period, calendar))
        if period == calendar.after_last_period:
            after_the_end.append(draft)
        elif period == BEFORE_FIRST_PERIOD and draft.due != OVERDUE:  # A line that says "overdue" needs no note.
            before_the_start.append(draft)

    _note_repeated_line(draft_lines)
    _note_lines_outside_periods(draft_lines, before_the_start, after_the_end, calendar)
    if len(lines) > _MOST_LINES:
        text = f"With over {_MOST_LINES:,} lines, each item's were added up by period."
        table.add_note(table.header, due_column, f"{text} The setting late_cost counts once for each sum.")
        return _join_alike_lines(lines)
    return lines


def _note_lines_outside_periods(
    draft_lines: DraftLines, before_the_start: list[DraftLine], after_the_end: list[DraftLine], calendar: Calendar
) -> None:
    """Add one note on the lines that are due before the first period, and one on those due after the last."""
    table = draft_lines.table
    if before_the_start and not calendar.start:  # A planner who gave a start date expects earlier lines to be overdue.
        text = f"Lines due before {calendar.labels[0]} were taken for backlog: {len(before_the_start):,}"
        table.add_note(before_the_start[0].row, draft_lines.due_column, f"{text}, starting with this.")
    if after_the_end:
        text = f"Lines due after {calendar.labels[-1]} are not in this plan: {len(after_the_end):,}"
        advice = _advice_for_line_after_the_end(after_the_end[0], calendar)
        table.note_not_planned(after_the_end[0].row, draft_lines.due_column, f"{text}, starting with this. {advice}")


def _advice_for_line_after_the_end(draft: DraftLine, calendar: Calendar) -> str:
    """Return what the planner can do about a line that is due after the last period."""
    periods_are_days = bool(calendar.weekdays)  # Then the limit on periods is a limit on days.
    if draft.due.as_date and periods_are_days:
        # The periods have dates, or the line could not have been found to be after them.
        days_ahead = (draft.due.as_date - calendar.dates[0]).days
        if days_ahead >= MAX_PERIODS:
            return f"A plan reaches {MAX_PERIODS} days at most, so check the date, or let the line wait."
    return "To plan them, add their periods to the demand."


def completed_lines_in_periods(draft_lines: DraftLines | None, calendar: Calendar) -> list[OrderLine]:
    """Return the lines that have shipped. One whose period is unknown is no fault, and counts as past."""
    if not draft_lines or not calendar.labels:
        return []
    lines = []
    for draft in draft_lines.drafts:
        if draft.is_completed:
            try:
                period = _period_of(draft, calendar)
            except BadCell:
                period = BEFORE_FIRST_PERIOD
            lines.append(_order_line(draft_lines, draft, period, calendar))
    return lines


def _period_of(draft: DraftLine, calendar: Calendar) -> int:
    """Return the period in which a line is due, or raise `BadCell` for an unknown label.

    If there is just one period, with no date or weekday, every line that is not overdue is due in it.
    """
    is_timeless = len(calendar.labels) == 1 and not calendar.dates and not calendar.weekdays
    if is_timeless and draft.due != OVERDUE:
        return 0
    return calendar.period_containing(draft.due)


def _order_line(draft_lines: DraftLines, draft: DraftLine, period: int, calendar: Calendar) -> OrderLine:
    """Make the order line of a draft that falls in `period`.

    A line `is_on_top_of_forecast` if the forecast does not count its pieces. The forecast counts no line of the table
    `orders`, and no open line that is due after the last period.
    """
    due = _due_text(draft.due, calendar)
    is_open_after_the_end = period == calendar.after_last_period and not draft.is_completed
    is_on_top_of_forecast = draft_lines.are_from_orders_table or is_open_after_the_end
    return OrderLine(
        draft.item, period, draft.quantity, due, is_on_top_of_forecast=is_on_top_of_forecast, **draft.terms
    )


def _due_text(due: DateOrLabel, calendar: Calendar) -> str:
    """Return how a line says when it is due: by its date, year first, unless it named a period by a label like Tue."""
    if due.text in calendar.labels and not calendar.labels_are_dates:
        return due.text
    return str(due.as_date) if due.as_date else due.text


def _note_repeated_line(draft_lines: DraftLines) -> None:
    """Add a note on the first numbered line that is there twice, cell for cell. It was probably pasted twice."""
    table = draft_lines.table
    order_column = table.column("order")
    if not order_column:
        return
    first_rows: dict[str, Row] = {}  # By the text of all their cells.
    for draft in draft_lines.drafts:
        row = draft.row
        if not draft.quantity or row.get(order_column) is None:
            continue
        first_row = first_rows.setdefault(repr(row.cells), row)
        if first_row is not row:
            first_address = table.address_of(first_row, order_column)
            text = f"This line is the same as the one at {first_address}, and both were counted."
            table.add_note(row, order_column, f"{text} If it was entered twice, delete one.")
            return


def _join_alike_lines(lines: Sequence[OrderLine]) -> list[OrderLine]:
    """Join the lines that share an item, a period and a tolerance.

    Lines with a late cost of their own are kept apart from those that take the setting, which is not known yet.
    """
    groups: dict[tuple[int, int, float | None, float | None, bool], list[OrderLine]] = {}
    for line in lines:
        has_own_late_cost = line.late_cost is not None
        groups.setdefault((line.item, line.period, line.overrun, line.underrun, has_own_late_cost), []).append(line)
    return [_joined_line(group) for group in groups.values()]


def _joined_line(lines: Sequence[OrderLine]) -> OrderLine:
    """Return one line that adds up what was ordered, what has shipped, and the lines' own late costs.

    It takes its other terms from the line of highest priority.
    """
    most_urgent = max(lines, key=lambda line: line.priority)
    quantity = sum(line.quantity for line in lines)
    shipped = sum(line.shipped for line in lines)
    late_cost = None
    if most_urgent.late_cost is not None:
        # A plan multiplies each late cost by its line's priority, and will do so for the joined line too.
        cost_if_all_are_late = sum(line.late_cost * line.priority for line in lines if line.late_cost)
        late_cost = cost_if_all_are_late / most_urgent.priority
    return replace(most_urgent, quantity=quantity, shipped=shipped, late_cost=late_cost, order="", customer="")
