"""A day as the rows of the Day sheet, and the planner's corrections there as what `book.days.day_of` takes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from multicut_xl.book.days import Day
from multicut_xl.book.lines import open_lines, turn_of
from multicut_xl.book.log import day_names
from multicut_xl.excel.daily.recording import cuts_unless_full
from multicut_xl.excel.live import day_sheet
from multicut_xl.excel.live.day_sheet import ENTRY, MADE, MORE, ORDERED, RUNS, SHIPPED, SPARE, DayRow, FilledDay
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, Loose, Shipped, read_ran, read_sheets
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell, label, shown, tidy
from multicut_xl.problem import Actual, OrderLine, Problem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import Run

LAST_SHOWN = day_sheet.FIGURE_COLUMN


@dataclass(frozen=True)
class Corrections:
    """What the planner has typed over. `ran` is None while the runs are as they were planned."""

    ran: Sequence[Run] | None = None
    actuals: Sequence[Actual] = ()
    shipments: Sequence[Shipped] = ()
    notes: Sequence[str] = ()  # What the reader noticed about the runs.

    def __bool__(self) -> bool:
        return self.ran is not None or bool(self.actuals) or bool(self.shipments)


def run_rows(problem: Problem, runs: Sequence[Run]) -> list[DayRow]:
    """Return a row for each item of each run. The length stands once, so a run that stopped early is one correction."""
    rows = []
    for machine, own_runs in groupby(sorted(runs, key=lambda run: run.machine), lambda run: run.machine):
        for number, run in enumerate(own_runs, 1):
            lanes = [
                DayRow(item=problem.items[lane.item].name, second_detail=lane.lanes, mark=MORE)._replace(
                    third_detail=cuts_unless_full(lane.cuts, run.length, problem.web_length[lane.item])
                )
                for lane in run.lanes
            ]
            about = problem.machines[machine].name or problem.items[run.lanes[0].item].grade or None
            first = lanes[0]._replace(number=number, about=about, first_detail=run.roll_width)
            rows += [first._replace(figure=run.length, as_filled=run.length, mark=ENTRY), *lanes[1:]]
    return rows


def day_rows(runs: Sequence[DayRow], after_runs: Day, after_pieces: Day, day: Day) -> list[DayRow]:
    """Return the sheet's rows. Beside each figure stands the one that follows from the sections above it.

    `after_runs` is the day with only its runs corrected, and `after_pieces` with all but its shipments.
    """
    problem = day.problem
    words = nouns(problem)
    pieces = words.pieces.capitalize()
    about = "Machine" if problem.machine_rows else "Grade"
    roll = f"Roll ({problem.settings.unit})"
    length = f"Length ({words.web})"
    spare = [DayRow(mark=SPARE)] * day_sheet.SPARE_ROWS
    rows = day_sheet.section(
        RUNS,
        "What was run. Type 0 for a run that was not, and add any other run in the empty rows.",
        DayRow("Run", "Item", about, roll, "Lanes", "Cuts, if fewer", length),
        [*runs, *spare],
    )
    made = [number for number in range(len(problem.items)) if after_runs.made[number] or day.made[number]]
    if made:
        rows += day_sheet.section(
            MADE,
            f"The good {words.pieces} that were made. They follow the runs, unless you type over them.",
            DayRow(item="Item", figure=pieces),
            [_item_row(problem, number, day.made, after_runs.made) for number in made],
        )
    forecast = [number for number, row in enumerate(problem.forecast) if row.any()]
    if forecast:
        rows += day_sheet.section(
            ORDERED,
            "What was ordered in all of each item that has a forecast.",
            DayRow(item="Item", figure=pieces),
            [_item_row(problem, number, day.ordered, after_runs.ordered) for number in forecast],
        )
    lines = _line_rows(problem)
    if lines:
        rows += day_sheet.section(
            SHIPPED,
            "What was shipped. Type 0 for a line that stayed, and a figure for one that left early or in part.",
            DayRow("Order", "Item", "Customer", "Due", None, "Open", pieces),
            [
                row._replace(figure=day.shipped.get(number, 0.0), as_filled=after_pieces.shipped.get(number, 0.0))
                for number, row in lines.items()
            ],
        )
    return rows


def _item_row(problem: Problem, item: int, figures: Any, as_filled: Any) -> DayRow:
    name = problem.items[item].name
    return DayRow(item=name, figure=float(figures[item]), as_filled=float(as_filled[item]), mark=ENTRY)


def _line_rows(problem: Problem) -> dict[int, DayRow]:
    """Return each open line's row without its figure, by the line's number. The earliest due come first."""
    lines = open_lines(problem)
    in_turn = sorted(range(len(lines)), key=lambda number: turn_of(lines[number]))
    return {number: _line_row(problem, lines[number]) for number in in_turn}


def _line_row(problem: Problem, line: OrderLine) -> DayRow:
    due = line.due or (problem.periods[line.period] if line.period >= 0 else "overdue")
    item = problem.items[line.item].name
    return DayRow(line.order or None, item, line.customer or None, due, third_detail=line.open, mark=ENTRY)


def read_corrections(problem: Problem, filled: FilledDay) -> Corrections:
    """Raise `InputError` at the cell of a correction that makes no sense."""
    ran, notes = _read_runs(problem, filled.sections[RUNS]) if filled.has_other_runs else (None, ())
    made = dict(_item_figures(problem, filled.sections[MADE]))
    ordered = dict(_item_figures(problem, filled.sections[ORDERED]))
    actuals = [Actual(0, item, made.get(item), ordered.get(item)) for item in made | ordered]
    return Corrections(ran, actuals, list(_shipments(problem, filled.sections[SHIPPED])), notes)


def corrections_in(path: Path, problem: Problem) -> dict[str, Loose[Any]]:
    """Return the corrections on a saved workbook's Day sheet as the day's tables, if it shows the day to close."""
    if path.suffix.lower() not in (".xlsm", ".xlsx"):
        return {}
    cells = read_sheets(path, [day_sheet.NAME]).get(day_sheet.NAME, {})
    columns = range(1, len(DayRow._fields) + 1)
    rows = [[cells.get(row, {}).get(column) for column in columns] for row in range(1, max(cells, default=0) + 1)]
    filled = day_sheet.read_day(rows)
    if filled.day != day_names(problem)[0]:
        return {}
    typed = read_corrections(problem, filled)
    tables: dict[str, Loose[Any]] = {}
    if typed.ran is not None:
        tables["ran"] = Loose(tuple(typed.ran), tuple(typed.notes), ())
    if typed.actuals:
        tables["actuals"] = Loose(tuple(typed.actuals), (), ())
    if typed.shipments:
        tables["shipments"] = Loose(tuple(typed.shipments), (), ())
    return tables


def _read_runs(problem: Problem, rows: Mapping[int, DayRow]) -> tuple[Sequence[Run], Sequence[str]]:
    """Hand the section to the reader as the table `ran`, with each cell at its own address."""
    if not rows:
        return (), ()
    rows = _with_cuts_that_fit(problem, rows)
    machine = "machine" if problem.machine_rows else None
    header = DayRow("run", "item", machine, "roll_width", "lanes", "cuts", "length")
    cells = [header, *(rows.get(number, DayRow()) for number in range(min(rows), max(rows) + 1))]
    if not machine:
        cells = [row._replace(about=None) for row in cells]
    table = [row[:LAST_SHOWN] for row in cells]
    read = read_ran(problem, Grid(table, day_sheet.NAME, min(rows) - 1, 1, len(table), LAST_SHOWN))
    return read.rows, read.notes


def _with_cuts_that_fit(problem: Problem, rows: Mapping[int, DayRow]) -> dict[int, DayRow]:
    """Empty the planned cuts that no longer fit a shortened run, so that the lane has as many as do."""
    cut_lengths = dict(zip((item.name for item in problem.items), problem.web_length.tolist(), strict=True))
    fitted = dict(rows)
    length = math.inf
    for number, row in rows.items():
        if row.mark == ENTRY:
            length = _figure(number, row, "web")
        cuts = row.third_detail
        is_planned = row.mark in (ENTRY, MORE) and isinstance(cuts, float)
        if is_planned and cuts * cut_lengths.get(label(row.item), 0.0) > length:
            fitted[number] = row._replace(third_detail=None)
    return fitted


def _item_figures(problem: Problem, rows: Mapping[int, DayRow]) -> Iterator[tuple[int, float]]:
    items = {item.name.casefold(): number for number, item in enumerate(problem.items)}
    for number, row in rows.items():
        if not row.is_corrected:
            continue
        item = items.get(label(row.item).strip().casefold())
        if item is None:
            text = f"There is no item {shown(row.item)}. Correct its name, or clear this row."
            raise InputError([day_sheet.fault_at(number, text, column=2)])
        yield item, _figure(number, row, "pieces")


def _shipments(problem: Problem, rows: Mapping[int, DayRow]) -> Iterator[Shipped]:
    """Find each corrected row's line by what the row shows, since Orders may have changed since it was filled in."""
    line_rows = _line_rows(problem)
    lines = dict(zip(day_sheet.line_keys(list(line_rows.values())), line_rows, strict=True))
    for key, (number, row) in zip(day_sheet.line_keys(list(rows.values())), rows.items(), strict=True):
        if not row.is_corrected:
            continue
        if key not in lines:
            text = (
                "No open line on Orders has this order, item, customer and due date. Correct them, or clear this row."
            )
            raise InputError([day_sheet.fault_at(number, text, column=1)])
        yield Shipped(lines[key], _figure(number, row, "pieces"), day_sheet.fault_at(number))


def _figure(number: int, row: DayRow, kind: Any) -> float:
    try:
        figure = Notation().number(tidy(row.figure), kind)
    except BadCell as bad:
        raise InputError([day_sheet.fault_at(number, str(bad))]) from None
    if figure is None or figure < 0:
        raise InputError([day_sheet.fault_at(number, "This needs a number, 0 or more. Type 0 if there was none.")])
    return figure
