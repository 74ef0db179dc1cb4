"""This lays a day out as the rows of the Day sheet, whose sections are the runs, made, ordered and shipped.

The planner may type over a row's `figure`. Beside it, `as_filled` keeps what Multicut worked out, and a hidden `mark`
says what kind of row it is. What the other cells hold depends on the section:

| Section | number | about            | first_detail | second_detail | third_detail   |
| runs    | run    | machine or grade | roll width   | lanes         | cuts, if fewer |
| shipped | order  | customer         | due date     |               | open pieces    |
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from multicut_xl.arrays import Floats
from multicut_xl.book.days import Day
from multicut_xl.book.lines import all_open_lines, due_date_key
from multicut_xl.excel.daily.recording import cuts_unless_full
from multicut_xl.excel.live import day_sheet
from multicut_xl.excel.live.day_sheet import BLANK_MARK, FURTHER_ITEM_MARK, HAS_FIGURE_MARK, DayRow
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import Run


def sheet_rows(runs: Sequence[DayRow], after_runs: Day, after_pieces: Day, day: Day) -> list[DayRow]:
    """Return the rows of all four sections of the Day sheet. `runs` are the first section's rows, ready made.

    The three days are the same day, with more and more of the planner's corrections: `after_runs` has those of the
    runs, `after_pieces` also those of the pieces made and ordered, and `day` also those of the shipments. `day` gives
    each row's `figure`, and the other two its `as_filled`.
    """
    return [
        *_runs_section(day.problem, runs),
        *_made_section(day, after_runs),
        *_ordered_section(day, after_runs),
        *_shipped_section(day, after_pieces),
    ]


def run_rows(problem: Problem, runs: Sequence[Run]) -> list[DayRow]:
    """Return a row for each item of each run, machine by machine. Each machine's runs are numbered from 1."""
    rows = []
    by_machine = sorted(runs, key=lambda run: run.machine)
    for _, machines_runs in groupby(by_machine, lambda run: run.machine):
        for number, run in enumerate(machines_runs, 1):
            rows += _rows_of_run(problem, run, number)
    return rows


def open_lines_as_rows(problem: Problem) -> dict[int, DayRow]:
    """Return each open order line's row without its figure, by the line's number. The earliest due come first."""
    lines = all_open_lines(problem)
    numbers_by_due_date = sorted(range(len(lines)), key=lambda number: due_date_key(lines[number]))
    return {number: _line_row(problem, lines[number]) for number in numbers_by_due_date}


def _rows_of_run(problem: Problem, run: Run, number: int) -> list[DayRow]:
    """Return a row for each of a run's items. Only the first has the length, so that it is corrected in one cell."""
    rows = []
    for lane in run.lane_groups:
        item_name = problem.items[lane.item].name
        cuts = cuts_unless_full(lane.cuts_per_lane, run.length, problem.cut_lengths[lane.item])
        rows.append(DayRow(item=item_name, second_detail=lane.lane_count, third_detail=cuts, mark=FURTHER_ITEM_MARK))

    machine_or_grade = problem.machines[run.machine].name
    if not machine_or_grade:  # A mill's only machine has no name.
        machine_or_grade = problem.items[run.lane_groups[0].item].grade
    rows[0] = rows[0]._replace(
        number=number,
        about=_empty_as_none(machine_or_grade),
        first_detail=run.roll_width,
        figure=run.length,
        worked_out_figure=run.length,
        mark=HAS_FIGURE_MARK,
    )
    return rows


def _runs_section(problem: Problem, runs: Sequence[DayRow]) -> list[DayRow]:
    """Return the section on what was run, with a few blank rows for runs that were not planned."""
    title = "What was run. Type 0 for a run that was not, and add any other run in the empty rows."
    has_machines_table = bool(problem.machines_table)
    machine_or_grade = "Machine" if has_machines_table else "Grade"
    roll = f"Roll ({problem.settings.unit})"
    length = f"Length ({nouns(problem).length_unit})"
    header = DayRow("Run", "Item", machine_or_grade, roll, "Lanes", "Cuts, if fewer", length)
    blank_rows = [DayRow(mark=BLANK_MARK)] * day_sheet.BLANK_RUN_ROWS
    return day_sheet.section(day_sheet.RUNS, title, header, [*runs, *blank_rows])


def _made_section(day: Day, after_runs: Day) -> list[DayRow]:
    """Return the section on the pieces that were made of each item, or no rows if nothing was made.

    `after_runs` is the day before the planner corrected any pieces.
    """
    problem = day.problem
    rows = []
    for item in range(len(problem.items)):
        if after_runs.good_pieces[item] or day.good_pieces[item]:
            rows.append(_item_row(problem, item, day.good_pieces, after_runs.good_pieces))
    if not rows:
        return []
    pieces = nouns(problem).pieces
    title = f"The good {pieces} that were made. They follow the runs, unless you type over them."
    return day_sheet.section(day_sheet.MADE, title, DayRow(item="Item", figure=pieces.capitalize()), rows)


def _ordered_section(day: Day, after_runs: Day) -> list[DayRow]:
    """Return the section on what was ordered of each item that has a forecast, or no rows if none has.

    `after_runs` is the day before the planner corrected any pieces.
    """
    problem = day.problem
    rows = []
    for item, forecast_by_period in enumerate(problem.forecast):
        if forecast_by_period.any():
            rows.append(_item_row(problem, item, day.pieces_ordered, after_runs.pieces_ordered))
    if not rows:
        return []
    title = "What was ordered in all of each item that has a forecast."
    header = DayRow(item="Item", figure=nouns(problem).pieces.capitalize())
    return day_sheet.section(day_sheet.ORDERED, title, header, rows)


def _shipped_section(day: Day, after_pieces: Day) -> list[DayRow]:
    """Return the section on what was shipped of each open order line, or no rows if there is none."""
    rows = []
    for number, row in open_lines_as_rows(day.problem).items():
        shipped = day.shipped_by_line.get(number, 0.0)
        as_filled = after_pieces.shipped_by_line.get(number, 0.0)  # This is before the planner corrected any shipment.
        rows.append(row._replace(figure=shipped, worked_out_figure=as_filled))
    if not rows:
        return []
    title = "What was shipped. Type 0 for a line that stayed, and a figure for one that left early or in part."
    header = DayRow("Order", "Item", "Customer", "Due", None, "Open", nouns(day.problem).pieces.capitalize())
    return day_sheet.section(day_sheet.SHIPPED, title, header, rows)


def _item_row(problem: Problem, item: int, figures: Floats, as_filled: Floats) -> DayRow:
    """Return an item's row. Both arrays are pieces by item: with the planner's corrections, and without."""
    name = problem.items[item].name
    return DayRow(
        item=name, figure=float(figures[item]), worked_out_figure=float(as_filled[item]), mark=HAS_FIGURE_MARK
    )


def _line_row(problem: Problem, line: OrderLine) -> DayRow:
    """Return an order line's row, without the pieces that were shipped."""
    if line.due:
        due = line.due
    elif line.period < 0:  # That is before the first period.
        due = "overdue"
    else:
        due = problem.periods[line.period]
    return DayRow(
        number=_empty_as_none(line.order),
        item=problem.items[line.item].name,
        about=_empty_as_none(line.customer),
        first_detail=due,
        third_detail=line.open_pieces,
        mark=HAS_FIGURE_MARK,
    )


def _empty_as_none(text: str) -> str | None:
    """Return the text, or None in place of "", so that its cell stays empty."""
    return text if text else None
