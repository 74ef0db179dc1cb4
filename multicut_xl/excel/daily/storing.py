"""This turns a changed order book into blocks of cells to write. A table that has not changed is left alone.

A block is an area of a sheet, with the rows to put there. A table's rows start with its header. A `Grid` is a named
range with its cells. Only a workbook of the current format has a Log, and keeps the items' sizes on the hidden sheet As
planned.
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
from multicut_xl.inputs.cells.values import Findings, cell_text
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.problem import ITEM_PERIOD_TABLES, Problem
from multicut_xl.report.drawing.layout import Area, Row, Sheet
from multicut_xl.report.facts.wording import count_with_noun
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import TABLE_SPECS


@dataclass
class Edits:
    """This collects the changes to a workbook's cells, to be written later. Its methods add to what is collected.

    `notes` are what the planner should know before the blocks and the result sheets are written.
    """

    contents: WorkbookContents
    blocks_by_sheet: defaultdict[str, dict[Area, Rows]] = field(default_factory=lambda: defaultdict(dict))
    result_sheets: list[Sheet] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def replace_inputs(self, input_cells: InputCells) -> None:
        """Replace each table and setting that `input_cells` has.

        If the Items sheet changes, the hidden sheet's copy of the items' sizes is replaced too.
        """
        for name, rows in input_cells.tables.items():
            self.replace_table(name, rows)
        for name, values in input_cells.settings.items():
            self.replace_setting(name, values)
        if "items" in input_cells.tables and self.contents.is_current_format:
            items_sheet = self.contents.required_grid("items").sheet
            if items_sheet in self.blocks_by_sheet:  # It is there only if the table differs.
                size_rows = memory.item_size_rows(input_cells.tables["items"])
                self.blocks_by_sheet[memory.AS_PLANNED_SHEET][memory.ITEM_SIZES_AREA] = size_rows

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

        The planner's added columns and formulas stay where they can, and a note says where they cannot.
        Refuse if the table's range is missing or too small.
        """
        if not _has_body(rows) and name not in self.contents.grids:
            return  # The workbook lacks the table, but there is nothing to put in it either.
        grid = self.contents.required_grid(name)
        area = area_of_grid(grid)
        multicut_header = rows[0]
        _require_room(name, area, height=len(rows), width=len(multicut_header))

        rows_on_sheet = self._read_with_added_columns(grid)
        rearranged_rows = rearranged_under_old_header(name, rows_on_sheet, rows)
        if rearranged_rows is not None:  # The sheet's header has all of Multicut's columns, so it stays.
            self._replace_if_changed(name, grid, rows_on_sheet, rearranged_rows, multicut_header)
            return
        # Multicut's header replaces the sheet's. Only the named range is overwritten, and no columns beside it.
        rows_in_range = [row[: grid.width] for row in rows_on_sheet]
        if rows_in_range:
            self._note_lost_columns(name, grid.sheet, old_header=rows_in_range[0])
        self._replace_if_changed(name, grid, rows_in_range, rows, multicut_header)

    def append_to_table(self, name: str, rows: Rows) -> None:
        """Add the rows below those that a table has. Refuse if its range is missing or too small.

        `rows` start with a header, which is written only if the table is empty.
        """
        if not _has_body(rows):
            return
        grid = self.contents.required_grid(name)
        area = area_of_grid(grid)
        old_rows = blocks.read(self.contents.workbook, grid.sheet, area)
        if not old_rows:  # The planner has cleared even the header.
            self.replace_table(name, rows)
            return
        header, *body = rows
        _require_room(name, area, height=len(old_rows) + len(body), width=len(header))
        free_area = area._replace(top=area.top + len(old_rows))
        new_body = _body_with_columns_as_on_sheet(name, grid, header_on_sheet=old_rows[0], rows=rows)
        self.blocks_by_sheet[grid.sheet][free_area] = new_body

    def append_to_log(self, rows: Sequence[Sequence[Any]]) -> None:
        """Add the rows below those on the Log sheet, if the workbook's format has one.

        This clears the Log's filter at once, and refuses if that sheet is gone or protected.
        """
        if rows and self.contents.is_current_format:
            blocks.unfilter_and_require_writable(self.contents.workbook, [log_sheet.NAME])  # The next line reads it.
            self.blocks_by_sheet[log_sheet.NAME] |= log_sheet.block_to_append(self.contents.workbook, rows)

    def _replace_if_changed(
        self, name: str, grid: Grid, old_rows: Rows, new_rows: Rows, multicut_header: list[Any]
    ) -> None:
        """Add the block of a table's new rows, unless they read the same as the old ones.

        The planner's formulas stay where they still hold, and a note counts those that are lost. A column that is not
        in `multicut_header` was added by the planner, and keeps its formulas.
        """
        if _as_texts(old_rows) == _as_texts(new_rows):
            return
        area = area_of_grid(grid)
        last_new_column = area.left + len(new_rows[0]) - 1  # The planner's added columns may lie beyond the range.
        area = area._replace(right=max(area.right, last_new_column))
        old_rows_with_formulas = blocks.read_verbatim(self.contents.workbook, grid.sheet, [area])[area]
        new_rows_with_formulas, lost_count = with_formulas_restored(
            name, new_rows, old_rows, old_rows_with_formulas, multicut_header
        )
        self.blocks_by_sheet[grid.sheet][area] = new_rows_with_formulas
        if lost_count:
            lost_formulas = count_with_noun(lost_count, "formula")
            self.notes.append(f"On {grid.sheet}, a figure takes the place of {lost_formulas} of yours.")

    def _note_lost_columns(self, table_name: str, sheet_name: str, old_header: list[Any]) -> None:
        """Add a note if the header that is being replaced has headings that Multicut does not know."""
        spec = TABLE_SPECS[table_name]
        if spec.period_column:  # The table has a column for each period, so its unknown headings are periods.
            return
        headings = [cell_text(cell) for cell in old_header]
        added_headings = [heading for heading in headings if heading and heading.lower() not in spec.columns_by_name]
        if added_headings:
            lost_columns = list_first_few(added_headings)
            self.notes.append(f"Multicut's own columns take the place of {lost_columns} on {sheet_name}.")

    def _read_with_added_columns(self, grid: Grid) -> Rows:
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

    The dialog has the `sentences` and then the `question`. `column_readings` are for the Columns sheet, and
    `change_rows` for the Import sheet.
    """

    edits: Edits
    sentences: list[str]
    question: str
    column_readings: Sequence[ColumnReading]
    change_rows: Sequence[Row] = ()


def edits_to_store(contents: WorkbookContents, new_problem: Problem, log_rows: Sequence[Sequence[Any]] = ()) -> Edits:
    """Return the edits that turn the workbook's inputs into `new_problem`, and that add the rows to its Log.

    `new_problem` is the workbook's problem after some change, such as closing a day. The edits cover only what differs,
    and that includes the Schedule. Nothing is written yet, but this may clear the filters of the Log and the Schedule.
    It refuses if either is gone or protected, or if a table does not fit in its range.
    """
    old = input_cells_of(contents.problem, format_version=contents.format_version)
    new = input_cells_of(new_problem, format_version=contents.format_version)
    tables = _changed_tables(old.tables, new.tables)
    history = tables.pop("history", None)  # The past demand is only ever added to.
    tables.pop("columns", None)  # Only the planner changes the roles that are chosen for columns.
    settings = _changed_settings(old.settings, new.settings)

    edits = Edits(contents)
    edits.replace_inputs(InputCells(tables, settings))
    if history:
        edits.append_to_table("history", _header_and_added_rows(old.tables["history"], history))
    edits.append_to_log(log_rows)

    # The Schedule is rewritten if the change has altered the last plan, as closing Monday does by dropping its runs.
    # If they stayed on the sheet, they would be taken for next Monday's.
    runs_after_change = new_problem.previous_named_runs
    if runs_after_change != contents.runs_on_schedule:
        edits.result_sheets += schedule_sheet_if_planned(new_problem)
    return edits


def default_setting_cells(setting_name: str) -> list[Any]:
    """Return the cells of a setting that is put back to its default: that one value, or [] to leave them empty."""
    if setting_name in PRESET_COSTS:  # A cost stays empty, so that the preset (a set of usual costs) fills it in.
        return []
    default = SETTING_SPECS[setting_name].default
    has_no_default = default in (MISSING, "")
    takes_several_values = isinstance(default, tuple)  # Such as capacity. Empty cells read back as its default.
    if has_no_default or takes_several_values:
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
        # A table such as `holding_costs` has a row for each item, and a column for each period.
        is_empty_period_table = name in ITEM_PERIOD_TABLES and not _has_body(rows) and not _has_body(old_rows)
        if is_empty_period_table:  # Only the periods in its header would change.
            continue
        if name == "items" or rows != old_rows:
            changed[name] = rows
    return changed


def _header_and_added_rows(old_rows: Rows, new_rows: Rows) -> Rows:
    """Return a table's new header, and those of its new rows that are not among the old ones."""
    header, *new_body = new_rows
    old_body = {tuple(row) for row in old_rows[1:]}
    added_rows = [row for row in new_body if tuple(row) not in old_body]
    return [header, *added_rows]


def _changed_settings(old: Mapping[str, list[Any]], new: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Return the cells of each setting that has changed. One that is no longer given goes back to its default."""
    changed = {name: cells for name, cells in new.items() if cells != old.get(name)}
    for name in old:
        if name not in new:
            changed[name] = default_setting_cells(name)
    return changed


def _body_with_columns_as_on_sheet(table_name: str, grid: Grid, header_on_sheet: list[Any], rows: Rows) -> Rows:
    """Return `rows` without their header, and with the columns in the order that the table in `grid` has them."""
    rearranged = rearranged_under_old_header(table_name, [header_on_sheet], rows)
    if rearranged is None:  # The planner has renamed a heading, so the columns are found by what they mean.
        rearranged = rearranged_under_old_header(table_name, [_roles_of_columns(table_name, grid)], rows)
    if rearranged is None:  # Even that does not find them all, so they are taken to be in the usual order.
        return rows[1:]
    return rearranged[1:]


def _roles_of_columns(table_name: str, grid: Grid) -> list[str]:
    """Return Multicut's name for each column of a table's range, such as `item` for "Product", or "" if unknown."""
    ignored_findings = Findings()  # The inputs were read before, and any faults were reported then.
    table = read_table(table_name, grid, ignored_findings)
    if not table:
        return []
    role_by_column_number = {column.number: column.role for column in table.columns}
    area = area_of_grid(grid)
    return [role_by_column_number.get(number, "") for number in range(area.left, area.right + 1)]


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
