"""An import starts the book afresh when it replaces the example, fills an empty workbook, or is of another workbook.

The book is the order lines, the stock and the paper. The example is the made-up book in a new workbook. `Entries` are
the tables and settings that are to be written: whatever they leave out stays as it is. `answers` are the roles that the
planner has chosen on the Columns sheet, by header.

A workbook's `version` is its format. Format 2 brought Orders and the setting `done_periods`, which counts closed days.
Format 3 `is_daily`: it drops each day that is closed, and keeps a Log.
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

MOST_NOTES = 5  # A box must fit on the screen.
# These belong to the old book, and are emptied when a list takes its place.
OLD_BOOKS_TABLES = ("orders", "fixed_runs", "actuals")
OLD_BOOKS_SETTINGS = ("done_periods", "start_date", "mounted_roll")
NO_SIZES = (
    "This workbook has no items that can be read, and no file gives their sizes. Import a list "
    "with a width and a length on each row, or type the sizes on Items."
)


def is_under_way(contents: WorkbookContents) -> bool:
    """Return whether a day has been closed in the workbook, or exports have been taken into it."""
    if contents.is_current_format:
        return log_sheet.count_rows(contents.workbook) > 0
    return contents.is_setting_nonzero("done_periods")


def has_nothing_to_keep(contents: WorkbookContents) -> bool:
    """Return whether an import should replace the workbook's book, because there is no sound one to add to.

    If the book has faults but is the planner's real work, raise them, so that it is mended and not lost.
    """
    if contents.format_version == 1:  # It has no Orders sheet to add to.
        return True
    is_empty = not contents.has_rows("items") and not contents.has_rows("orders")
    if is_empty:
        return True
    try:
        contents.problem  # noqa: B018  # Reading the problem raises its faults.
    except InputError as error:
        if _is_worth_mending(contents):
            heading = Fault("Nothing was imported: mend these faults of the workbook first.")
            raise InputError([heading, *error.faults]) from None
        return True  # The import overwrites the faulty book.
    return False  # The book is sound, so the import adds to it.


def _is_worth_mending(contents: WorkbookContents) -> bool:
    """Return whether a faulty book is real work: it is under way, or it is of format 3 and is not the example."""
    has_planners_own_items = contents.is_current_format and not has_example_items(contents.grids)
    return has_planners_own_items or is_under_way(contents)


def file_has_settings(path: Path) -> bool:
    """Return whether the file is a workbook with settings of its own, and so no mere export."""
    return "roll_width" in named_grids_in(path)  # Every format has this setting, so it stands for them all.


def replaces_example(contents: WorkbookContents, exports: Sequence[Export], answers: Mapping[str, str]) -> bool:
    """Return whether the exports are to take the place of the example that the workbook came with.

    The example stays if the planner is practising with it: it `is_under_way`, and the list names one of its items.
    """
    main_list = _export_with_sizes(exports)
    if not main_list or not has_example_items(contents.grids):
        return False  # There is no list to make a book from, or no example to replace.
    if not is_under_way(contents):
        return True
    listed = _read_list(contents, main_list, exports, answers).problem
    listed_names = {item.name for item in listed.items}
    example_names = {item.name for item in contents.problem.items}
    return listed_names.isdisjoint(example_names)


def proposal_from_workbook(contents: WorkbookContents, path: Path, answers: Mapping[str, str]) -> ImportProposal:
    """Propose to replace the inputs with those of the workbook at `path`.

    If that workbook still holds days that are done, as format 2 does, they are closed on the way.
    """
    problem = read_for_import(path, remembered=answers).problem
    problem_with_plan = with_plan_from_file(path, problem)
    closed = close_done_periods(problem_with_plan, date.today())
    files_grids = named_grids_in(path)

    input_cells = input_cells_of(closed.problem, format_version=contents.format_version)
    input_cells = with_unused_past_demand(
        input_cells, files_grids
    )  # These are rows of past demand that a problem does not keep.
    _reset_other_settings(contents, input_cells)
    if contents.is_current_format:
        input_cells.settings.pop("done_periods", None)  # Only format 2 has this setting.
    else:
        _add_presets_costs(contents, input_cells, problem)
    # If the file has no past demand, or no answers about columns, the workbook keeps its own.
    tables_to_empty = input_cells.tables.keys() - {"history", "columns"}
    input_cells = _without_empty_tables(contents, input_cells, tables_to_empty)

    notes = _notes_on_file(path, problem)
    notes.append("Its settings will replace yours.")
    notes += closed.brief_notes
    notes += notes_on_additions_in_file(path, files_grids, problem.warnings)
    files_log = CarriedOver.of(path).log
    input_cells = replace(input_cells, log_rows=[*files_log, *closed.log_rows])
    return _fresh_start_proposal(contents, path, closed.problem, input_cells, notes, problem.column_readings)


def proposal_from_order_list(
    contents: WorkbookContents, exports: Sequence[Export], answers: Mapping[str, str]
) -> ImportProposal:
    """Propose to replace the items, the demand and the orders with a list's. The machine and the mill's rolls stay."""
    main_list = _export_with_sizes(exports)
    if not main_list:
        raise InputError(NO_SIZES)
    problem, given = _read_list(contents, main_list, exports, answers)  # `given` names the settings in the list.
    tables_to_empty: list[str] = []
    if (
        contents.format_version >= FIRST_FORMAT_BY_INPUT["orders"]
    ):  # The list's lines then go on Orders, and are not summed into Demand.
        problem = with_lines_moved_out_of_forecast(problem)
        given -= {"firm_periods"}  # Lines on Orders are firm as they are.
        tables_to_empty = [*OLD_BOOKS_TABLES, *_example_tables_to_empty(contents)]
    input_cells = input_cells_of(problem, given, contents.format_version)
    input_cells = _without_empty_tables(contents, input_cells, tables_to_empty)
    input_cells.tables.pop("columns", None)  # The planner's answers stay.

    notes = _notes_on_file(main_list.path, problem)
    notes += _notes_on_settings(contents, input_cells, problem, given)
    for name in OLD_BOOKS_SETTINGS:
        if contents.is_setting_nonzero(name):
            input_cells.settings.setdefault(name, default_setting_cells(name))
    if given.isdisjoint(SETTINGS_BY_PERIOD):  # The list says nothing of the periods' hours and the like.
        input_cells.tables.pop("periods", None)
        notes += _carry_over_periods(contents, input_cells, calendar_of(problem))
    readings = [reading for export in exports for reading in export.column_readings]
    return _fresh_start_proposal(contents, main_list.path, problem, input_cells, notes, readings)


def _reset_other_settings(contents: WorkbookContents, input_cells: InputCells) -> None:
    """Add to the entries the default of each setting that they lack, so that the workbook's old value is replaced."""
    # Slitters and cutters have no default, and stay as they are unless the file gives them.
    resettable_names = contents.grids.keys() - {"slitters", "cutters"}
    for name in SETTING_SPECS.keys() & resettable_names:
        input_cells.settings.setdefault(name, default_setting_cells(name))


def _add_presets_costs(contents: WorkbookContents, input_cells: InputCells, problem: Problem) -> None:
    """Add to the entries each figure that the problem's preset chose, if the workbook has a setting for it.

    A preset, such as `mill`, fills in the costs left empty. An older workbook has none, and needs the figures.
    """
    for name in problem.preset_cost_names & contents.grids.keys():
        input_cells.settings[name] = [getattr(problem.settings, name)]


def _export_with_sizes(exports: Sequence[Export]) -> Export | None:
    """Return the first export of orders or demand that gives its items' sizes, or None if none does."""
    for export in exports:
        if export.table_name in ("orders", "demand") and export.has_sizes:
            return export
    return None


def _read_list(
    contents: WorkbookContents, main_list: Export, exports: Sequence[Export], answers: Mapping[str, str]
) -> ImportedProblem:
    """Read `main_list`, the export that has the sizes, together with the other exports.

    Refuse if its sizes are in another unit than the workbook's.
    """
    unit = contents.setting_text("unit").lower()
    if unit not in MILLIMETRES_PER_UNIT:
        unit = "mm"
    other_tables = {export.table_name: export.path for export in exports if export is not main_list}
    imported = read_for_import(main_list.path, unit=unit, tables=other_tables, remembered=answers)
    lists_unit = imported.problem.settings.unit
    if lists_unit != unit:
        raise Refusal(f"{main_list.path.name} is in {lists_unit}. Set this workbook's unit and rolls to match first.")
    if imported.problem.rolls_table:  # A table of rolls gives the widths, so the setting is not to be written.
        return imported._replace(settings_with_a_value=imported.settings_with_a_value - {"roll_width"})
    return imported


def _example_tables_to_empty(contents: WorkbookContents) -> list[str]:
    """Name the tables among `rolls` and `history` that hold only the example's data, and so must go with it."""
    if has_example_items(contents.grids) and is_under_way(contents):
        return ["rolls", "history"]  # Closing a day uses up rolls, and adds to the past demand.
    example_rolls = untouched_example_rows(contents.grids, "rolls")
    roll_count = len(contents.filled_rows("rolls")) - 1  # One row is the header.
    are_all_rolls_examples = len(example_rolls) == roll_count
    return ["rolls"] if are_all_rolls_examples else []


def _without_empty_tables(
    contents: WorkbookContents, input_cells: InputCells, tables_to_empty: Collection[str]
) -> InputCells:
    """Return the entries without the tables that have only a header, so that the workbook keeps its own rows there.

    A bare header is kept for `tables_to_empty`, since writing it clears the old rows. It is kept for the demand too,
    whose header names the periods.
    """
    tables = {}
    for name, rows in input_cells.tables.items():
        has_rows = len(rows) > 1
        must_be_emptied = name in tables_to_empty and contents.has_rows(name)
        if has_rows or must_be_emptied or name == "demand":
            tables[name] = rows
    return replace(input_cells, tables=tables)


def _carry_over_periods(contents: WorkbookContents, input_cells: InputCells, calendar: Calendar) -> list[str]:
    """Fit the workbook's Periods table to the list's calendar, and put it in the entries if it changes.

    A row stays if its period does, and each new period gets an empty row. Return any note for the planner.
    """
    if not contents.has_rows("periods"):
        return []
    header, *old_rows = contents.filled_rows("periods")
    are_periods_dated_days = bool(calendar.label_dates and calendar.weekdays)  # As in 9 Mar, 10 Mar, 11 Mar.
    kept_rows: Rows = []
    covered_periods: set[int] = set()
    for row in old_rows:
        period_name = cell_text(row[0])
        periods = calendar.periods_meant_by(period_name.strip())  # By label, date or weekday: Mon is every Monday.
        covered_periods.update(periods)
        is_weekday = weekday_of(period_name) != NOT_A_WEEKDAY
        if periods or (are_periods_dated_days and is_weekday):  # A row for Sat will serve when a Saturday comes.
            kept_rows.append(row)
    new_rows: Rows = [[name] for period, name in enumerate(calendar.labels) if period not in covered_periods]

    if kept_rows + new_rows != old_rows:
        input_cells.tables["periods"] = [header, *kept_rows, *new_rows]
    had_figures = any(cell_text(cell) for row in old_rows for cell in row[1:])
    if new_rows and had_figures:
        return [
            f"It brings {count_with_noun(len(new_rows), 'new period')}: enter hours or capacities on the Periods sheet."
        ]
    return []


def _fresh_start_proposal(
    contents: WorkbookContents,
    path: Path,
    problem: Problem,
    input_cells: InputCells,
    notes: list[str],
    readings: Sequence[ColumnReading],
) -> ImportProposal:
    """Return the proposal to write the entries of `problem`, which came from `path`, and to log the fresh start.

    `notes` are for the planner's box, and `readings` say how the file's columns were read.
    """
    if _has_inputs_without_a_place(contents, problem):
        notes.append("This workbook is from an earlier release: it has no place for rolls, runs or order numbers.")

    edits = Edits(contents)
    edits.replace_inputs(input_cells)
    first_day = period_dates_or_labels(problem)[0]
    fresh_start = LogRow(first_day, "Imported", details=f"{path.name}: the book starts afresh")
    edits.append_to_log([*input_cells.log_rows, fresh_start])
    if contents.is_current_format:  # The old book's plan must not be taken for what was run.
        edits.result_sheets += _new_schedule(problem)

    sheet_names = [contents.required_grid(name).sheet for name in input_cells.tables]
    replaced = ", ".join(dict.fromkeys(sheet_names))  # Each is named once.
    question = f"The book starts afresh, with the stock that the files give. Replace what is on the sheets {replaced}?"
    return ImportProposal(edits, notes, question, readings)


def _has_inputs_without_a_place(contents: WorkbookContents, problem: Problem) -> bool:
    """Return whether the problem has rolls, fixed runs or order numbers, and the workbook is too old to hold them."""
    if contents.format_version >= FIRST_FORMAT_BY_INPUT["orders"]:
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
    """Return a sentence on what the file holds, and then the first few of the reader's warnings."""
    items = count_with_noun(len(problem.items), "item")
    periods = count_with_noun(len(problem.periods), "period")
    pieces = problem.demand.sum()
    notes = [f"{path.name} has {items} and {pieces:,.0f} pieces over {periods}, with sizes in {problem.settings.unit}."]
    notes += problem.warnings[:MOST_NOTES]
    unshown_count = len(problem.warnings) - MOST_NOTES
    if unshown_count > 0:
        notes.append(f'"multicut check" shows {count_with_noun(unshown_count, "more note")} on the file.')
    return notes


def _notes_on_settings(
    contents: WorkbookContents, input_cells: InputCells, problem: Problem, given: Collection[str]
) -> list[str]:
    """Return a sentence on each setting that a list brings. `given` names those settings.

    Add a warning if the list has a forecast, and the workbook's old `firm_periods` will apply to it.
    """
    notes = []
    for name, cells in input_cells.settings.items():
        values = "; ".join(map(cell_text, cells))
        notes.append(f"The setting {name} will be {values}.")
    keeps_firm_periods = contents.is_setting_nonzero("firm_periods") and "firm_periods" not in given
    if keeps_firm_periods and problem.forecast.any():
        firm_periods = contents.setting_text("firm_periods")
        notes.append(f"Your setting firm_periods stays at {firm_periods}: those periods get no safety stock.")
    return notes
