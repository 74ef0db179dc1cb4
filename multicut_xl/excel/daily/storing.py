"""This turns a changed book into blocks of cells to write. A table that has not changed is left alone.

A block is an area of a sheet, with the rows to put there. A table's rows start with its header. A workbook `is_daily`
if it is of the current format, which has a Log, and keeps the items' sizes on a hidden sheet.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, field
from typing import Any

from multicut_xl.book.phrases import list_first_few
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.daily.own_columns import rearranged_under_old_header, with_formulas_restored
from multicut_xl.excel.live import blocks, log_sheet, memory
from multicut_xl.excel.live.areas import Rows, area_of_grid, height_of, width_of
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.entries import InputCells, fit_to_cells, input_cells_of
from multicut_xl.excel.setup.book_files import schedule_sheet_if_planned
from multicut_xl.inputs import Grid
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.problem import ITEM_PERIOD_TABLES, Problem
from multicut_xl.report.drawing.layout import Area, Row, Sheet
from multicut_xl.report.facts.wording import count_with_noun
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import TABLE_SPECS


@dataclass
class Edits:
    """This collects the changes to a workbook, and writes none of them. Its methods add to what is collected.

    `notes` are what the planner should know before the blocks and the result sheets are written.
    """

    contents: WorkbookContents
    blocks_by_sheet: defaultdict[str, dict[Area, Rows]] = field(default_factory=lambda: defaultdict(dict))
    result_sheets: list[Sheet] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def replace_inputs(self, input_cells: InputCells) -> None:
        """Replace each table and setting that the entries have.

        If the Items sheet changes, the hidden sheet's copy of the items' sizes is replaced too.
        """
        for name, rows in input_cells.tables.items():
            self.replace_table(name, rows)
        for name, values in input_cells.settings.items():
            self.replace_setting(name, values)
        if "items" in input_cells.tables and self.contents.is_current_format:
            items_sheet = self.contents.required_grid("items").sheet
            if items_sheet in self.blocks_by_sheet:
                self.blocks_by_sheet[memory.AS_PLANNED_SHEET][memory.ITEM_SIZES_AREA] = memory.item_size_rows(
                    input_cells.tables["items"]
                )

    def replace_setting(self, name: str, values: list[Any]) -> None:
        """Put the values in the setting's cells, row by row, and empty any cells that are left."""
        grid = self.contents.required_grid(name)
        area = area_of_grid(grid)
        width = width_of(area)
        cells = fit_to_cells(values, height_of(area) * width)
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        self.blocks_by_sheet[grid.sheet][area] = rows

    def replace_table(self, name: str, rows: Rows) -> None:
        """Replace a table with the rows, of which the first is their header, unless it already reads the same.

        The planner's own columns and formulas stay where they can, and a note says where they cannot.
        """
        if not _has_body(rows) and name not in self.contents.grids:
            return  # The workbook lacks the table, but there is nothing to put in it either.
        grid = self.contents.required_grid(name)
        area = area_of_grid(grid)
        our_header = rows[0]
        _require_room(name, area, height=len(rows), width=len(our_header))

        # Lay the rows out under the sheet's own header, if that has all of our columns.
        old_rows = self._read_with_own_columns(grid)
        new_rows = rearranged_under_old_header(name, old_rows, rows)
        if new_rows is None:  # Our header replaces the sheet's, and any columns beside the table are left alone.
            old_rows = [row[: grid.width] for row in old_rows]
            new_rows = rows
            if old_rows:
                self._note_lost_columns(name, grid.sheet, old_header=old_rows[0])
        if _as_texts(old_rows) != _as_texts(new_rows):
            self._replace_keeping_formulas(grid, old_rows, new_rows, our_header)  # This also notes lost formulas.

    def append_to_table(self, name: str, rows: Rows) -> None:
        """Add the rows below those that a table has. The first of them is their header, and is not added."""
        if not _has_body(rows):
            return
        grid = self.contents.required_grid(name)
        area = area_of_grid(grid)
        old_rows = blocks.read(self.contents.workbook, grid.sheet, area)
        header, *body = rows
        _require_room(name, area, height=len(old_rows) + len(body), width=len(header))
        only_old_header = old_rows[:1]
        new_rows = rearranged_under_old_header(name, only_old_header, rows)
        if new_rows is None:  # The sheet's header does not suit, so the columns keep our own order.
            new_rows = rows
        free_area = area._replace(top=area.top + len(old_rows))
        self.blocks_by_sheet[grid.sheet][free_area] = new_rows[1:]

    def append_to_log(self, rows: Sequence[Sequence[Any]]) -> None:
        """Add the rows below those on the Log sheet, if the workbook has one. Refuse if that cannot be written."""
        if rows and self.contents.is_current_format:
            blocks.unfilter_and_require_writable(self.contents.workbook, [log_sheet.NAME])
            self.blocks_by_sheet[log_sheet.NAME] |= log_sheet.block_to_append(self.contents.workbook, rows)

    def _replace_keeping_formulas(self, grid: Grid, old_rows: Rows, new_rows: Rows, our_header: list[Any]) -> None:
        """Add the block of a table's new rows, with those of the planner's formulas that still hold. Note any lost."""
        area = area_of_grid(grid)
        last_new_column = area.left + len(new_rows[0]) - 1  # The planner's own columns may lie beyond the range.
        area = area._replace(right=max(area.right, last_new_column))
        typed_rows = blocks.read_verbatim(self.contents.workbook, grid.sheet, [area])[area]
        new_rows, lost_count = with_formulas_restored(new_rows, old_rows, typed_rows, our_header)
        self.blocks_by_sheet[grid.sheet][area] = new_rows
        if lost_count:
            self.notes.append(
                f"On {grid.sheet}, a figure takes the place of {count_with_noun(lost_count, 'formula')} of yours."
            )

    def _note_lost_columns(self, table_name: str, sheet_name: str, old_header: list[Any]) -> None:
        """Add a note if the header that is being replaced has columns of the planner's own."""
        spec = TABLE_SPECS[table_name]
        if spec.period_column:  # Its other headings are periods.
            return
        headings = [cell_text(cell) for cell in old_header]
        own_headings = [heading for heading in headings if heading and heading.lower() not in spec.columns_by_name]
        if own_headings:
            self.notes.append(
                f"Multicut's own columns take the place of {list_first_few(own_headings)} on {sheet_name}."
            )

    def _read_with_own_columns(self, grid: Grid) -> Rows:
        """Read a table, with any columns that the planner has added right beside it, up to the first empty column."""
        area = area_of_grid(grid)
        rows = blocks.read(self.contents.workbook, grid.sheet, area._replace(right=LAST_COLUMN))
        width = width_of(area)
        while _is_column_filled(rows, index=width):  # Indexes count from 0, so this is the next column.
            width += 1
        return [row[:width] for row in rows]


@dataclass(frozen=True)
class ImportProposal:
    """This is an import that is worked out, but not written.

    The planner's box has the `sentences` and then the `question`. `readings` are for the Columns sheet, and `preview`
    has the rows for the Import sheet.
    """

    edits: Edits
    sentences: list[str]
    question: str
    column_readings: Sequence[ColumnReading]
    change_rows: Sequence[Row] = ()


def edits_to_store(contents: WorkbookContents, problem: Problem, log: Sequence[Sequence[Any]] = ()) -> Edits:
    """Return the edits that turn the workbook's inputs into `problem`, and that add the rows `log` to its Log.

    `problem` is the workbook's own after some change, such as a close. Only what differs is written.
    """
    old = input_cells_of(contents.problem, format_version=contents.format_version)
    new = input_cells_of(problem, format_version=contents.format_version)
    tables = _changed_tables(old.tables, new.tables)
    history = tables.pop("history", None)  # This table is only ever added to.
    tables.pop("columns", None)  # This one is the planner's alone.
    settings = _changed_settings(old.settings, new.settings)

    edits = Edits(contents)
    edits.replace_inputs(InputCells(tables, settings))
    if history:
        old_history = {tuple(row) for row in old.tables["history"][1:]}
        header_and_new_rows = [row for row in history if tuple(row) not in old_history]
        edits.append_to_table("history", header_and_new_rows)
    edits.append_to_log(log)
    has_plan_changed = (
        problem.previous_named_runs != contents.problem_with_scheduled_runs.previous_named_runs
    )  # `previous` has the plan's runs.
    if has_plan_changed:
        # A closed Monday's runs must leave the Schedule, or they would be taken for next Monday's.
        edits.result_sheets += schedule_sheet_if_planned(problem)
    return edits


def default_setting_cells(setting_name: str) -> list[Any]:
    """Return the cells of a setting that is put back to its default: that one value, or [] to leave them empty."""
    if setting_name in PRESET_COSTS:  # A cost stays empty, so that the preset (a set of usual costs) fills it in.
        return []
    default = SETTING_SPECS[setting_name].default
    has_no_default = default in (MISSING, "")
    if has_no_default or isinstance(default, tuple):
        return []
    return [default]


def _changed_tables(old_tables: Mapping[str, Rows], new_tables: Mapping[str, Rows]) -> dict[str, Rows]:
    """Return those of the new tables that differ from the old ones, and the items in any case.

    Both come from problems, not from the sheets. An item that was typed only on an order line is in both, but is not
    yet on Items. So the items may need writing even if they are equal.
    """
    changed = {}
    for name, rows in new_tables.items():
        old_rows = old_tables[name]
        is_empty_period_table = name in ITEM_PERIOD_TABLES and not _has_body(rows) and not _has_body(old_rows)
        if is_empty_period_table:  # Only the periods in its header would change.
            continue
        if name == "items" or rows != old_rows:
            changed[name] = rows
    return changed


def _changed_settings(old: Mapping[str, list[Any]], new: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Return the cells of each setting that has changed. One that is no longer given goes back to its default."""
    changed = {name: cells for name, cells in new.items() if cells != old.get(name)}
    for name in old:
        if name not in new:
            changed[name] = default_setting_cells(name)
    return changed


def _has_body(rows: Rows) -> bool:
    """Return whether a table has any rows below its header."""
    return len(rows) > 1


def _is_column_filled(rows: Rows, index: int) -> bool:
    """Return whether any of the rows has a value at this index."""
    cells = (row[index] for row in rows if index < len(row))
    return any(cell is not None for cell in cells)


def _require_room(name: str, area: Area, height: int, width: int) -> None:
    """Refuse if so many rows and columns do not fit in the area, which is that of the range `name`."""
    if not area.contains(area.top + height - 1, area.left + width - 1):
        size = f"{height:,} rows and {width} columns"
        raise Refusal(f"Nothing was changed: the range named {name} needs {size}. Enlarge it in the Name Manager.")


def _as_texts(rows: Rows) -> list[str]:
    """Return each row as one text, so that rows compare equal whatever their cells' types or empty cells at the end."""
    texts = []
    for row in rows:
        text = "\t".join(map(cell_text, row))
        texts.append(text.rstrip("\t"))
    return texts
