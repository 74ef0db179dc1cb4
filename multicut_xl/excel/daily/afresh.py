"""An import starts the order book afresh if it replaces the example, fills an empty workbook, or copies another.

The order book is the order lines, the stock and the paper. The example is the made-up one in a new workbook. An order
list is an export of orders or demand that gives its items' sizes. `InputCells` are the tables and settings to write:
whatever they leave out stays as it is. `chosen_roles` are the planner's choices on the Columns sheet, by header.
A grid is the cells of a named range. Each table is one, and so is each setting.

Format 2 of the workbook brought Orders and the setting `done_periods`, which counts closed days. Format 3, the current
one, drops each day that is closed, and keeps a Log.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from multicut_xl.book.closing import close_done_periods
from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.daily.storing import Edits, ImportProposal, default_setting_cells
from multicut_xl.excel.live import log_sheet
from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.contents import SCHEDULE, WorkbookContents
from multicut_xl.excel.live.entries import InputCells, input_cells_of
from multicut_xl.excel.live.leftovers import named_grids_in, with_unused_past_demand
from multicut_xl.excel.live.own_work import notes_on_additions_in_file
from multicut_xl.excel.setup.book_files import CarriedOver, schedule_sheet_if_planned
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import (
    FIRST_FORMAT_BY_INPUT,
    Export,
    Grid,
    ImportedProblem,
    read_for_import,
    with_lines_moved_out_of_forecast,
)
from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.inputs.assembly.example_rows import has_example_items, untouched_example_rows
from multicut_xl.inputs.cells.dates import NOT_A_WEEKDAY, weekday_of
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.jobs.reading import with_plan_from_file
from multicut_xl.problem import Problem
from multicut_xl.report import Sheet, empty_sheets
from multicut_xl.report.facts.wording import count_with_noun
from multicut_xl.settings import MILLIMETRES_PER_UNIT, SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_PERIOD

MOST_NOTES = 5  # A dialog must fit on the screen.
# These belong to the old order book, and are emptied when an order list takes its place.
ORDER_BOOK_TABLES = ("orders", "fixed_runs", "actuals")
ORDER_BOOK_SETTINGS = ("done_periods", "start_date", "mounted_roll")
# The workbook keeps its past demand and its chosen roles if an imported workbook has none.
TABLES_NEVER_CLEARED = {"history", "columns"}
NO_SIZES = (
    "This workbook has no items that can be read, and no file gives their sizes. Import a list "
    "with a width and a length on each row, or type the sizes on Items."
)


def is_under_way(contents: WorkbookContents) -> bool:
    """Return whether a day has been closed in the workbook, or exports have been taken into it."""
    if contents.is_current_format:
        return log_sheet.count_rows(contents.workbook) > 0
    return contents.is_setting_in_use("done_periods")


def has_nothing_to_keep(contents: WorkbookContents) -> bool:
    """Return whether an import should replace the order book, because there is no sound one to add to.

    Raise `InputError` if the order book has faults but is the planner's real work, which must be mended and not lost.
    """
    if not _has_orders_sheet(contents):  # Format 1 has no order lines to add to, so every import replaces its data.
        return True
    is_empty = not contents.has_rows("items") and not contents.has_rows("orders")
    if is_empty:
        return True
    faults = _faults_of_inputs(contents)
    if faults and _is_worth_mending(contents):
        heading = Fault("Nothing was imported: mend these faults of the workbook first.")
        raise InputError([heading, *faults])
    return bool(faults)


def _faults_of_inputs(contents: WorkbookContents) -> list[Fault]:
    """Return the faults of the workbook's inputs, or none if the inputs are sound."""
    try:
        contents.problem  # noqa: B018  # Reading the problem raises its faults.
    except InputError as error:
        return list(error.faults)
    return []


def _is_worth_mending(contents: WorkbookContents) -> bool:
    """Return whether a faulty order book is real work: it is under way, or has the planner's own items in format 3."""
    has_planners_own_items = contents.is_current_format and not has_example_items(contents.grids)
    return has_planners_own_items or is_under_way(contents)


def file_has_settings(path: Path) -> bool:
    """Return whether the file is a workbook with settings of its own, and so no mere export."""
    return "roll_width" in named_grids_in(path)  # Every format has this setting, so it stands for them all.


def replaces_example(contents: WorkbookContents, exports: Sequence[Export], chosen_roles: Mapping[str, str]) -> bool:
    """Return whether the exports are to take the place of the example that the workbook came with.

    The example stays if the planner is practising: the workbook `is_under_way`, and the order list names one of the
    example's items. Reading the list for that check may raise `Refusal` or `InputError`.
    """
    order_list = _order_list_among(exports)
    if not order_list or not has_example_items(contents.grids):
        return False  # There is no order list, or no example to replace.
    if not is_under_way(contents):
        return True
    listed_problem = _read_order_list(contents, order_list, exports, chosen_roles).problem
    listed_names = {item.name for item in listed_problem.items}
    example_names = {item.name for item in contents.problem.items}
    return listed_names.isdisjoint(example_names)


def proposal_from_workbook(contents: WorkbookContents, path: Path, chosen_roles: Mapping[str, str]) -> ImportProposal:
    """Propose to replace the open workbook's inputs with those of the file at `path`, and to add that file's Log.

    `contents` is the open workbook, and the file is a saved one.
    A file of format 2 may still hold days that are done. They are closed first, so that only the present comes over.
    """
    problem_as_read = read_for_import(path, remembered=chosen_roles).problem
    # The plan on the file's Schedule comes over too.
    closed = close_done_periods(with_plan_from_file(path, problem_as_read), date.today())
    grids_in_file = named_grids_in(path)

    input_cells = _all_inputs_of_file(contents, closed.problem, grids_in_file)
    # A preset fills empty costs with usual ones. If the open workbook is too old to have one, they are written out.
    if not contents.is_current_format:
        _add_preset_costs(contents, input_cells, problem_as_read)
    log_rows_in_file = CarriedOver.of(path).log
    input_cells = replace(input_cells, log_rows=[*log_rows_in_file, *closed.log_rows])

    # The notes and the readings describe the file as it is, so they come from the problem before its days were closed.
    notes = _notes_on_workbook_file(path, grids_in_file, problem_as_read, closing_notes=closed.brief_notes)
    column_readings = problem_as_read.column_readings
    return _fresh_start_proposal(contents, path, closed.problem, input_cells, notes, column_readings)


def _notes_on_workbook_file(
    path: Path, grids_in_file: Mapping[str, Grid], problem: Problem, closing_notes: Sequence[str]
) -> list[str]:
    """Return what the planner should know before the workbook at `path` is imported. `problem` was read from it."""
    notes = _notes_on_file(path, problem)
    notes.append("Its settings will replace yours.")
    notes += closing_notes
    # Any sheets, formulas and columns that the planner added to that workbook do not come over.
    notes += notes_on_additions_in_file(path, grids_in_file, problem.warnings)
    return notes


def _all_inputs_of_file(contents: WorkbookContents, problem: Problem, grids_in_file: Mapping[str, Grid]) -> InputCells:
    """Return the cells that replace all the workbook's inputs with a file's. `problem` was read from that file."""
    input_cells = input_cells_of(problem, format_version=contents.format_version)
    # A problem drops the rows of past demand that no plan needs, so those are taken from the file itself.
    input_cells = with_unused_past_demand(input_cells, grids_in_file)
    _add_defaults_of_other_settings(contents, input_cells)
    if contents.is_current_format:
        input_cells.settings.pop("done_periods", None)  # Only format 2 has this setting.
    tables_to_clear = input_cells.tables.keys() - TABLES_NEVER_CLEARED
    return _with_only_tables_to_write(contents, input_cells, tables_to_clear)


def proposal_from_order_list(
    contents: WorkbookContents, exports: Sequence[Export], chosen_roles: Mapping[str, str]
) -> ImportProposal:
    """Propose to replace the items, the demand and the orders with an order list's.

    Raise `InputError` if none of the exports is an order list, and `Refusal` if its unit is not the workbook's.
    """
    order_list = _order_list_among(exports)
    if not order_list:
        raise InputError(NO_SIZES)
    listed = _read_order_list(contents, order_list, exports, chosen_roles)
    if _has_orders_sheet(contents):
        listed = _with_lines_for_orders_sheet(listed)
    input_cells, notes = _cells_and_notes_from_order_list(contents, order_list.path, listed)
    _add_defaults_of_order_book_settings(contents, input_cells)  # These get no notes.
    column_readings = [reading for export in exports for reading in export.column_readings]
    return _fresh_start_proposal(contents, order_list.path, listed.problem, input_cells, notes, column_readings)


def _cells_and_notes_from_order_list(
    contents: WorkbookContents, path: Path, listed: ImportedProblem
) -> tuple[InputCells, list[str]]:
    """Return the cells to write for the order list at `path`, and the notes that tell the planner of them."""
    input_cells = _cells_from_order_list(contents, listed)
    notes = _notes_on_file(path, listed.problem)
    notes += _notes_on_settings(input_cells)
    notes += _notes_on_kept_firm_periods(contents, listed)
    keeps_own_periods_table = not _fills_periods_table(listed)
    if keeps_own_periods_table:  # The workbook's table must then fit the order list's periods.
        notes_on_new_periods = _add_refitted_periods_table(contents, input_cells, calendar_of(listed.problem))
        notes += notes_on_new_periods
    return input_cells, notes


def _with_lines_for_orders_sheet(listed: ImportedProblem) -> ImportedProblem:
    """Return what was read from an order list, with its lines kept for Orders instead of being summed into Demand."""
    problem = with_lines_moved_out_of_forecast(listed.problem)
    # `firm_periods` says how many periods of Demand are confirmed orders. Lines on Orders are confirmed without it.
    setting_names = listed.settings_with_a_value - {"firm_periods"}
    return ImportedProblem(problem, setting_names)


def _cells_from_order_list(contents: WorkbookContents, listed: ImportedProblem) -> InputCells:
    """Return the cells that write an order list's tables and settings, and clear the old order book's tables."""
    tables_to_clear: list[str] = []
    if _has_orders_sheet(contents):  # Format 1 has no Orders, and none of the other tables to clear.
        tables_to_clear = [*ORDER_BOOK_TABLES, *_example_tables_to_clear(contents)]
    input_cells = input_cells_of(listed.problem, listed.settings_with_a_value, contents.format_version)
    input_cells = _with_only_tables_to_write(contents, input_cells, tables_to_clear)
    input_cells.tables.pop("columns", None)  # The planner's chosen roles stay.
    if not _fills_periods_table(listed):
        input_cells.tables.pop("periods", None)  # The workbook's own hours and capacities stay.
    return input_cells


def _fills_periods_table(listed: ImportedProblem) -> bool:
    """Return whether an order list gives any of the settings that the table `periods` holds, such as the hours."""
    return any(name in listed.settings_with_a_value for name in SETTINGS_BY_PERIOD)


def _has_orders_sheet(contents: WorkbookContents) -> bool:
    """Return whether the workbook's format has the table of order lines."""
    return contents.format_version >= FIRST_FORMAT_BY_INPUT["orders"]


def _add_defaults_of_order_book_settings(contents: WorkbookContents, input_cells: InputCells) -> None:
    """Reset each setting of the old order book, by adding its default to `input_cells` unless it has a value there."""
    for name in ORDER_BOOK_SETTINGS:
        if contents.is_setting_in_use(name):
            input_cells.settings.setdefault(name, default_setting_cells(name))


def _add_defaults_of_other_settings(contents: WorkbookContents, input_cells: InputCells) -> None:
    """Add to `input_cells` the default of each setting that they lack, so that the workbook's old value is replaced."""
    settings_in_workbook = SETTING_SPECS.keys() & contents.grids.keys()
    settings_without_default = {"slitters", "cutters"}
    for name in settings_in_workbook - settings_without_default:
        input_cells.settings.setdefault(name, default_setting_cells(name))


def _add_preset_costs(contents: WorkbookContents, input_cells: InputCells, problem: Problem) -> None:
    """Add to `input_cells` each figure that the problem's preset chose, if the workbook has a setting for it.

    A preset, such as `mill`, is a set of usual costs.
    """
    for name in problem.preset_cost_names & contents.grids.keys():
        input_cells.settings[name] = [getattr(problem.settings, name)]


def _order_list_among(exports: Sequence[Export]) -> Export | None:
    """Return the first export of orders or demand that gives its items' sizes, or None if none does."""
    for export in exports:
        if export.table_name in ("orders", "demand") and export.has_sizes:
            return export
    return None


def _read_order_list(
    contents: WorkbookContents, order_list: Export, exports: Sequence[Export], chosen_roles: Mapping[str, str]
) -> ImportedProblem:
    """Read the order list with the other exports. Return the problem, and the names of the settings that they give.

    Refuse if the list's sizes are in another unit than the workbook's. If the exports have a table of rolls, that gives
    the widths, so `roll_width` is left out of the settings.
    """
    unit = contents.setting_text("unit").lower()
    if unit not in MILLIMETRES_PER_UNIT:  # The setting is empty, or is no known unit.
        unit = "mm"
    other_paths_by_table = {export.table_name: export.path for export in exports if export is not order_list}
    imported = read_for_import(order_list.path, unit=unit, tables=other_paths_by_table, remembered=chosen_roles)
    unit_of_list = imported.problem.settings.unit
    if unit_of_list != unit:
        raise Refusal(
            f"{order_list.path.name} is in {unit_of_list}. Set this workbook's unit and rolls to match first."
        )
    if imported.problem.rolls_table:
        return imported._replace(settings_with_a_value=imported.settings_with_a_value - {"roll_width"})
    return imported


def _example_tables_to_clear(contents: WorkbookContents) -> list[str]:
    """Return which of the tables `rolls` and `history` (the past demand) are the example's, and must go with it."""
    if has_example_items(contents.grids) and is_under_way(contents):
        # Practice with the example has changed its rolls, which can no longer be recognised, and has made a history.
        return ["rolls", "history"]
    # The example comes with no history, so any is the planner's. The rolls go if none of them was changed or added.
    example_rolls = untouched_example_rows(contents.grids, "rolls")
    roll_count = len(contents.filled_rows("rolls")) - 1  # One row is the header.
    are_all_rolls_examples = len(example_rolls) == roll_count
    return ["rolls"] if are_all_rolls_examples else []


def _with_only_tables_to_write(
    contents: WorkbookContents, input_cells: InputCells, tables_to_clear: Collection[str]
) -> InputCells:
    """Return `input_cells` with only the tables that are to be written.

    Writing a table that has only a header clears the workbook's rows, so that is done only for `tables_to_clear`.
    The demand is always written, because its header names the periods.
    """
    tables = {}
    for name, rows in input_cells.tables.items():
        has_rows = len(rows) > 1
        must_be_cleared = name in tables_to_clear and contents.has_rows(name)
        if has_rows or must_be_cleared or name == "demand":
            tables[name] = rows
    return replace(input_cells, tables=tables)


def _add_refitted_periods_table(contents: WorkbookContents, input_cells: InputCells, calendar: Calendar) -> list[str]:
    """Fit the workbook's Periods table to the order list's calendar, and put it in `input_cells` if it changes.

    Return a note for the planner if the old table had figures, and rows without figures were added for new periods.
    """
    if not contents.has_rows("periods"):
        return []
    header, *old_rows = contents.filled_rows("periods")
    kept_rows, new_rows = _kept_and_new_period_rows(old_rows, calendar)
    if kept_rows + new_rows != old_rows:
        input_cells.tables["periods"] = [header, *kept_rows, *new_rows]
    had_figures = any(cell_text(cell) for row in old_rows for cell in row[1:])
    if new_rows and had_figures:
        new_periods = count_with_noun(len(new_rows), "new period")
        return [f"It brings {new_periods}: enter hours or capacities on the Periods sheet."]
    return []


def _kept_and_new_period_rows(old_rows: Rows, calendar: Calendar) -> tuple[Rows, Rows]:
    """Return the rows of Periods that still apply in the calendar, and a row for each period that they do not cover.

    A row's first cell names its periods by label, date or weekday: Mon is every Monday.
    """
    are_periods_days = bool(calendar.weekdays)  # Periods that are weeks or months have no weekdays.
    are_days_labelled_by_date = bool(calendar.label_dates) and are_periods_days
    kept_rows: Rows = []
    covered_periods: set[int] = set()
    for row in old_rows:
        period_name = cell_text(row[0])
        periods = calendar.periods_meant_by(period_name.strip())
        covered_periods.update(periods)
        is_weekday = weekday_of(period_name) != NOT_A_WEEKDAY
        # Date labels change as days are closed. So a row for Sat is kept, even if no period is a Saturday yet.
        will_apply_later = is_weekday and are_days_labelled_by_date
        if periods or will_apply_later:
            kept_rows.append(row)
    new_rows: Rows = [[name] for period, name in enumerate(calendar.labels) if period not in covered_periods]
    return kept_rows, new_rows


def _fresh_start_proposal(
    contents: WorkbookContents,
    path: Path,
    problem: Problem,
    input_cells: InputCells,
    notes: list[str],
    column_readings: Sequence[ColumnReading],
) -> ImportProposal:
    """Return the proposal to write `input_cells`, and to log that the order book starts afresh.

    The cells and their `problem` came from the file at `path`. `notes` are for the dialog, and this may append
    one to that list. It also clears the Log's filter, and refuses if that sheet is protected or a table does not fit.
    """
    if _has_inputs_without_a_place(contents, problem):
        notes.append("This workbook is from an earlier release: it has no place for rolls, runs or order numbers.")

    edits = Edits(contents)
    edits.replace_inputs(input_cells)
    first_day = period_dates_or_labels(problem)[0]
    fresh_start = LogRow(first_day, "Imported", details=f"{path.name}: the book starts afresh")
    edits.append_to_log([*input_cells.log_rows, fresh_start])
    if contents.is_current_format:  # The old order book's plan must not be taken for what was run.
        edits.result_sheets += _new_schedule(problem)

    sheet_names = [contents.required_grid(name).sheet for name in input_cells.tables]
    replaced = ", ".join(dict.fromkeys(sheet_names))  # Each is named once.
    question = f"The book starts afresh, with the stock that the files give. Replace what is on the sheets {replaced}?"
    return ImportProposal(edits, notes, question, column_readings)


def _has_inputs_without_a_place(contents: WorkbookContents, problem: Problem) -> bool:
    """Return whether the problem has rolls, fixed runs or order numbers, and the workbook is too old to hold them."""
    if _has_orders_sheet(contents):
        return False
    has_order_numbers = any(line.order for line in problem.lines)
    return bool(problem.rolls_table or problem.fixed_runs or has_order_numbers)


def _new_schedule(problem: Problem) -> list[Sheet]:
    """Return the Schedule sheet, in a list. It has the plan that came with the problem, or is empty if none did."""
    sheets = schedule_sheet_if_planned(problem)
    if sheets:
        return sheets
    return [sheet for sheet in empty_sheets() if sheet.name == SCHEDULE]


def _notes_on_file(path: Path, problem: Problem) -> list[str]:
    """Return a sentence on what the file holds, and then the first few of the warnings about it."""
    items = count_with_noun(len(problem.items), "item")
    periods = count_with_noun(len(problem.periods), "period")
    pieces = problem.demand.sum()
    notes = [f"{path.name} has {items} and {pieces:,.0f} pieces over {periods}, with sizes in {problem.settings.unit}."]
    notes += problem.warnings[:MOST_NOTES]
    unshown_count = len(problem.warnings) - MOST_NOTES
    if unshown_count > 0:
        notes.append(f'"multicut check" shows {count_with_noun(unshown_count, "more note")} on the file.')
    return notes


def _notes_on_settings(input_cells: InputCells) -> list[str]:
    """Return a sentence on each setting that is to be written."""
    notes = []
    for name, cells in input_cells.settings.items():
        values = "; ".join(map(cell_text, cells))
        notes.append(f"The setting {name} will be {values}.")
    return notes


def _notes_on_kept_firm_periods(contents: WorkbookContents, listed: ImportedProblem) -> list[str]:
    """Return one warning if the workbook's old `firm_periods` will apply to an order list's forecast.

    That setting says how many periods at the start hold confirmed orders.
    """
    if "firm_periods" in listed.settings_with_a_value:  # The order list's value replaces the old one.
        return []
    if contents.is_setting_in_use("firm_periods") and listed.problem.forecast.any():
        firm_periods = contents.setting_text("firm_periods")
        return [f"Your setting firm_periods stays at {firm_periods}: those periods get no safety stock."]
    return []
