"""This lays a day out as the rows of the Day sheet, whose sections are the runs, made, ordered and shipped.

The planner may type over a row's `figure`. Beside it, `worked_out_figure` keeps what Multicut worked out, and a hidden
`mark` says what kind of row it is. What the other cells hold depends on the section:

| Section | number | item | about            | first_detail | second_detail | third_detail   | figure         |
| runs    | run    | item | machine or grade | roll width   | lanes         | cuts, if fewer | length         |
| shipped | order  | item | customer         | due date     |               | open pieces    | pieces shipped |
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from multicut_xl.arrays import Floats
from multicut_xl.book.days import Day
from multicut_xl.book.lines import all_open_lines, due_date_key
from multicut_xl.excel.daily.recording import cuts_unless_full
from multicut_xl.excel.live import day_sheet
from multicut_xl.excel.live.day_sheet import BLANK_MARK, FURTHER_ITEM_MARK, HAS_FIGURE_MARK, DayRow
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import Run


class DayStages(NamedTuple):
    """This is one day three times over, with more and more of the planner's corrections."""

    runs_corrected: Day
    pieces_corrected: Day  # The runs are corrected, and so are the pieces made and ordered.
    fully_corrected: Day  # The shipments are corrected too.


def sheet_rows(runs: Sequence[DayRow], stages: DayStages) -> list[DayRow]:
    """Return the rows of all four sections of the Day sheet. `runs` are the first section's rows, ready made.

    Each later section sets the fully corrected day beside the day as it was before that section's own corrections.
    """
    day = stages.fully_corrected
    return [
        *_runs_section(day.problem, runs),
        *_made_section(day, uncorrected_day=stages.runs_corrected),
        *_ordered_section(day, uncorrected_day=stages.runs_corrected),
        *_shipped_section(day, uncorrected_day=stages.pieces_corrected),
    ]


def run_rows(problem: Problem, runs: Sequence[Run]) -> list[DayRow]:
    """Return a row for each item of each run, machine by machine. Each machine's runs are numbered from 1."""
    rows = []
    by_machine = sorted(runs, key=lambda run: run.machine)
    for _, machines_runs in groupby(by_machine, lambda run: run.machine):
        for run_number, run in enumerate(machines_runs, 1):
            rows += _rows_of_run(problem, run, run_number)
    return rows


def open_lines_as_rows(problem: Problem) -> dict[int, DayRow]:
    """Return each open order line's row, by the line's index in `all_open_lines`. The earliest due come first.

    The rows have no figures yet.
    """
    lines = all_open_lines(problem)
    indexes_by_due_date = sorted(range(len(lines)), key=lambda line_index: due_date_key(lines[line_index]))
    return {line_index: _line_row(problem, lines[line_index]) for line_index in indexes_by_due_date}


def _rows_of_run(problem: Problem, run: Run, run_number: int) -> list[DayRow]:
    """Return a row for each of a run's items. Only the first has the length, so that it is corrected in one cell."""
    rows = []
    for group in run.lane_groups:
        item_name = problem.items[group.item].name
        cuts = cuts_unless_full(group.cuts_per_lane, run.length, problem.cut_lengths[group.item])
        rows.append(DayRow(item=item_name, second_detail=group.lane_count, third_detail=cuts, mark=FURTHER_ITEM_MARK))

    machine_or_grade = problem.machines[run.machine].name
    if not machine_or_grade:  # A mill's only machine has no name.
        machine_or_grade = problem.items[run.lane_groups[0].item].grade
    rows[0] = rows[0]._replace(
        number=run_number,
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
    header = DayRow(
        number="Run",
        item="Item",
        about=machine_or_grade,
        first_detail=roll,
        second_detail="Lanes",
        third_detail="Cuts, if fewer",
        figure=length,
    )
    blank_rows = [DayRow(mark=BLANK_MARK)] * day_sheet.BLANK_RUN_ROWS
    return day_sheet.section(day_sheet.RUNS, title, header, [*runs, *blank_rows])


def _made_section(day: Day, uncorrected_day: Day) -> list[DayRow]:
    """Return the section on the pieces that were made of each item, or no rows if nothing was made.

    `uncorrected_day` is the same day, without the planner's corrections to pieces.
    """
    problem = day.problem
    rows = []
    for item_index in range(len(problem.items)):
        if uncorrected_day.good_pieces[item_index] or day.good_pieces[item_index]:
            rows.append(_item_row(problem, item_index, day.good_pieces, uncorrected_day.good_pieces))
    if not rows:
        return []
    pieces = nouns(problem).pieces  # The mill's word for them, such as "reels".
    title = f"The good {pieces} that were made. They follow the runs, unless you type over them."
    return day_sheet.section(day_sheet.MADE, title, DayRow(item="Item", figure=pieces.capitalize()), rows)


def _ordered_section(day: Day, uncorrected_day: Day) -> list[DayRow]:
    """Return the section on what was ordered of each item that has a forecast, or no rows if none has.

    `uncorrected_day` is the same day, without the planner's corrections to pieces.
    """
    problem = day.problem
    rows = []
    for item_index, forecast_by_period in enumerate(problem.forecast):
        if forecast_by_period.any():
            rows.append(_item_row(problem, item_index, day.pieces_ordered, uncorrected_day.pieces_ordered))
    if not rows:
        return []
    title = "The total that was ordered of each item that has a forecast."
    header = DayRow(item="Item", figure=nouns(problem).pieces.capitalize())
    return day_sheet.section(day_sheet.ORDERED, title, header, rows)


def _shipped_section(day: Day, uncorrected_day: Day) -> list[DayRow]:
    """Return the section on what was shipped of each open order line, or no rows if there is none.

    `uncorrected_day` is the same day, without the planner's corrections to shipments.
    """
    rows = []
    for line_index, row in open_lines_as_rows(day.problem).items():
        shipped = day.shipped_by_line.get(line_index, 0.0)
        worked_out = uncorrected_day.shipped_by_line.get(line_index, 0.0)
        rows.append(row._replace(figure=shipped, worked_out_figure=worked_out))
    if not rows:
        return []
    title = "What was shipped. Type 0 for a line that stayed, and a figure for one that left early or in part."
    pieces = nouns(day.problem).pieces.capitalize()
    header = DayRow(
        number="Order", item="Item", about="Customer", first_detail="Due", third_detail="Open", figure=pieces
    )
    return day_sheet.section(day_sheet.SHIPPED, title, header, rows)


def _item_row(problem: Problem, item_index: int, corrected: Floats, worked_out: Floats) -> DayRow:
    """Return an item's row. Both arrays are pieces by item: with the planner's corrections, and without."""
    name = problem.items[item_index].name
    return DayRow(
        item=name,
        figure=float(corrected[item_index]),
        worked_out_figure=float(worked_out[item_index]),
        mark=HAS_FIGURE_MARK,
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
