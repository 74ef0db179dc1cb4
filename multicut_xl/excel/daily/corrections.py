"""This reads the planner's corrections on the Day sheet, which shows the day that is being closed.

The sheet has four sections: the runs, and the pieces made, ordered and shipped. Throughout, `rows` are those of one
section, by their number on the sheet. A row's `figure` is the cell to type over: a run's length, or a count of pieces.
Multicut puts a `mark` in a hidden column of each row that it writes, to say what kind of row it is.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from multicut_xl.book.log import period_dates_or_labels
from multicut_xl.excel.daily.day_rows import open_lines_as_rows
from multicut_xl.excel.daily.recording import cut_lengths_by_name
from multicut_xl.excel.live import day_sheet
from multicut_xl.excel.live.day_sheet import FURTHER_ITEM_MARK, HAS_FIGURE_MARK, DayRow, DaySheetAsTyped
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, ReadTable, ReportedShipment, read_runs_of_the_day, read_sheets
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell, cell_text, quoted, tidy_cell
from multicut_xl.problem import Actual, Problem
from multicut_xl.runs import Run
from multicut_xl.settings import Kind

NO_SUCH_LINE = "No open line on Orders has this order, item, customer and due date. Correct them, or clear this row."
NEEDS_A_NUMBER = "This needs a number, 0 or more. Type 0 if there was none."
# This names each column of the section of runs as `read_runs_of_the_day` knows it.
RUNS_TABLE_HEADER = DayRow(
    number="run",
    item="item",
    about="machine",
    first_detail="roll_width",
    second_detail="lanes",
    third_detail="cuts",
    figure="length",
)


@dataclass(frozen=True)
class Corrections:
    """This is what the planner has typed over.

    `actual_runs` has all the day's runs, or is None while they are as planned. `actual_pieces` has the pieces that were
    really made or ordered of each corrected item.
    """

    actual_runs: Sequence[Run] | None = None
    actual_pieces: Sequence[Actual] = ()
    shipments: Sequence[ReportedShipment] = ()
    notes: Sequence[str] = ()  # What was noticed in reading the runs.

    @property
    def is_empty(self) -> bool:
        """Return whether the planner has corrected nothing."""
        return self.actual_runs is None and not self.actual_pieces and not self.shipments


def read_corrections(problem: Problem, typed_sheet: DaySheetAsTyped) -> Corrections:
    """Return the corrections on the sheet. Raise `InputError` at the cell of one that makes no sense."""
    actual_runs: Sequence[Run] | None = None
    notes: Sequence[str] = ()
    if typed_sheet.are_runs_corrected:
        actual_runs, notes = _read_runs(problem, typed_sheet.sections[day_sheet.RUNS])
    made = _corrected_pieces(problem, typed_sheet.sections[day_sheet.MADE])
    ordered = _corrected_pieces(problem, typed_sheet.sections[day_sheet.ORDERED])
    actual_pieces = []
    for item in made | ordered:  # Each item that is corrected in either section. The day being closed is period 0.
        actual_pieces.append(Actual(period=0, item=item, made=made.get(item), ordered=ordered.get(item)))
    shipments = _corrected_shipments(problem, typed_sheet.sections[day_sheet.SHIPPED])
    return Corrections(actual_runs, actual_pieces, shipments, notes)


def read_saved_day_corrections(path: Path, problem: Problem) -> dict[str, ReadTable[Any]]:
    """Return the corrections on a saved workbook's Day sheet, as tables that are already read, by their names.

    The tables are `ran` (the runs), `actuals` (the pieces made and ordered) and `shipments`. A table is left out if it
    has no corrections. The answer is empty unless the sheet shows the problem's first day. Raise `InputError` for a
    correction that makes no sense.
    """
    if path.suffix.lower() not in (".xlsm", ".xlsx"):
        return {}
    typed_sheet = _saved_day_sheet(path)
    if typed_sheet.day_name != period_dates_or_labels(problem)[0]:
        return {}
    corrections = read_corrections(problem, typed_sheet)
    # `columns` says how a file's headers were understood. It stays empty, because the Day sheet's headers are fixed.
    tables: dict[str, ReadTable[Any]] = {}
    if corrections.actual_runs is not None:
        tables["ran"] = ReadTable(tuple(corrections.actual_runs), notes=tuple(corrections.notes), columns=())
    if corrections.actual_pieces:
        tables["actuals"] = ReadTable(tuple(corrections.actual_pieces), notes=(), columns=())
    if corrections.shipments:
        tables["shipments"] = ReadTable(tuple(corrections.shipments), notes=(), columns=())
    return tables


def _saved_day_sheet(path: Path) -> DaySheetAsTyped:
    """Read a saved workbook's Day sheet. A workbook that has none gives an empty one."""
    cells_by_row = read_sheets(path, [day_sheet.NAME]).get(day_sheet.NAME, {})
    last_row = max(cells_by_row, default=0)
    column_numbers = range(1, len(DayRow._fields) + 1)
    rows = []
    for row_number in range(1, last_row + 1):
        cells_by_column = cells_by_row.get(row_number, {})
        rows.append([cells_by_column.get(column) for column in column_numbers])
    return day_sheet.parse_day_sheet(rows)


def _read_runs(problem: Problem, rows: Mapping[int, DayRow]) -> tuple[Sequence[Run], Sequence[str]]:
    """Return the runs in the rows, and any notes on them."""
    if not rows:
        return (), ()
    fitted_rows = _with_cuts_that_fit(problem, rows)
    runs_table = read_runs_of_the_day(problem, _grid_of_runs(problem, fitted_rows))
    return runs_table.rows, runs_table.notes


def _grid_of_runs(problem: Problem, rows: Mapping[int, DayRow]) -> Grid:
    """Return the runs' rows as a table with a header. Each cell keeps its address, so that a fault names that cell."""
    first_row = min(rows)
    last_row = max(rows)
    table_rows = [RUNS_TABLE_HEADER]
    table_rows += [rows.get(row_number, DayRow()) for row_number in range(first_row, last_row + 1)]
    if not problem.machines_table:  # The column `about` then shows the grade and not a machine, so it is left out.
        table_rows = [row._replace(about=None) for row in table_rows]
    width = day_sheet.FIGURE_COLUMN  # The length is the table's last column.
    cells = [row[:width] for row in table_rows]
    header_row = first_row - 1
    return Grid(cells, day_sheet.NAME, top=header_row, left=1, height=len(cells), width=width)


def _with_cuts_that_fit(problem: Problem, rows: Mapping[int, DayRow]) -> dict[int, DayRow]:
    """Return the runs' rows, with each planned number of cuts emptied if the run is now too short for it.

    That happens when the planner shortens a run. An empty cell means as many cuts as fit.
    Raise `InputError` if a planned run's length is not a number of 0 or more.
    """
    cut_lengths = cut_lengths_by_name(problem)
    fitted_rows = dict(rows)
    run_length = math.inf  # A run's length stands on its first row, and holds for the rows below.
    for row_number, row in rows.items():
        if row.mark == HAS_FIGURE_MARK:  # Of a planned run's rows, only the first has a figure.
            run_length = _read_figure(row_number, row, kind="web")
        cuts = row.third_detail  # In this section, that is the column "Cuts, if fewer".
        is_of_planned_run = row.mark in (HAS_FIGURE_MARK, FURTHER_ITEM_MARK)
        if not is_of_planned_run or not isinstance(cuts, float):
            continue  # The planner added the row, or it has no number of cuts.
        cut_length = cut_lengths.get(cell_text(row.item), 0.0)  # An unknown item is reported later.
        if cuts * cut_length > run_length:
            fitted_rows[row_number] = row._replace(third_detail=None)
    return fitted_rows


def _corrected_pieces(problem: Problem, rows: Mapping[int, DayRow]) -> dict[int, float]:
    """Return the pieces in each row that the planner has corrected, by the index of the row's item.

    Raise `InputError` at the cell of an unknown item or a bad figure.
    """
    item_index_by_name = {item.name.casefold(): index for index, item in enumerate(problem.items)}
    pieces_by_item = {}
    for row_number, row in rows.items():
        if not row.is_corrected:
            continue
        name = cell_text(row.item).strip().casefold()
        if name not in item_index_by_name:
            text = f"There is no item {quoted(row.item)}. Correct its name, or clear this row."
            raise InputError([day_sheet.fault_at(row_number, text, day_sheet.ITEM_COLUMN)])
        pieces_by_item[item_index_by_name[name]] = _read_figure(row_number, row, kind="pieces")
    return pieces_by_item


def _corrected_shipments(problem: Problem, rows: Mapping[int, DayRow]) -> list[ReportedShipment]:
    """Return a shipment for each row that the planner has corrected.

    A row's order line is found by a key of its order, item, customer and due date. Its position would not do, because
    Orders may have changed since the sheet was filled in. Raise `InputError` for an unknown line or a bad figure.
    """
    line_index_by_key = _open_line_indexes_by_key(problem)
    shipments = []
    for row_number, key in zip(rows.keys(), day_sheet.order_line_keys(rows.values()), strict=True):
        row = rows[row_number]
        if not row.is_corrected:
            continue
        if key not in line_index_by_key:
            raise InputError([day_sheet.fault_at(row_number, NO_SUCH_LINE, day_sheet.NUMBER_COLUMN)])
        pieces = _read_figure(row_number, row, kind="pieces")
        # A fault with no text yet keeps the figure's address, in case the shipment later proves impossible.
        place = day_sheet.fault_at(row_number, text="")
        shipments.append(ReportedShipment(line_index_by_key[key], pieces, place))
    return shipments


def _open_line_indexes_by_key(problem: Problem) -> dict[tuple[str, ...], int]:
    """Return the index of each open order line, by the key that its row would have on a Day sheet filled in now."""
    row_by_line_index = open_lines_as_rows(problem)
    keys = day_sheet.order_line_keys(row_by_line_index.values())
    return dict(zip(keys, row_by_line_index.keys(), strict=True))


def _read_figure(row_number: int, row: DayRow, kind: Kind) -> float:
    """Return the row's figure as a number of that kind. Raise `InputError` at its cell unless it is 0 or more.

    The `kind` is "web" for a length of paper, or "pieces".
    """
    try:
        figure = Notation().number(tidy_cell(row.figure), kind)
    except BadCell as bad:
        raise InputError([day_sheet.fault_at(row_number, str(bad))]) from None
    if figure is None or figure < 0:
        raise InputError([day_sheet.fault_at(row_number, NEEDS_A_NUMBER)])
    return figure
