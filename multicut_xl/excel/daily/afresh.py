"""An import that starts the book afresh: over the example, into an empty workbook, or from another workbook."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from multicut_xl.book.closing import closed_up
from multicut_xl.book.log import LogRow, day_names
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.daily.storing import Edits, Proposal, unset
from multicut_xl.excel.live import log_sheet
from multicut_xl.excel.live.blocks import Refusal, Rows
from multicut_xl.excel.live.entries import Entries, entries_of
from multicut_xl.excel.live.leftovers import named_in, with_leftovers
from multicut_xl.excel.live.own_work import left_in_file
from multicut_xl.excel.live.planners_book import SCHEDULE, PlannersBook
from multicut_xl.excel.setup.book_files import FileExtras, schedule_to_come
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import SINCE, Export, Imported, lines_apart, read_import
from multicut_xl.inputs.assembly.calendar import Calendar, calendar_of
from multicut_xl.inputs.assembly.example_rows import has_example, untouched
from multicut_xl.inputs.cells.dates import weekday_of
from multicut_xl.inputs.cells.values import label
from multicut_xl.jobs.reading import with_plan_in
from multicut_xl.problem import Problem
from multicut_xl.report import empty_sheets
from multicut_xl.report.facts.wording import count
from multicut_xl.settings import MILLIMETRES, SPECS
from multicut_xl.tables import BY_PERIOD

MOST_NOTES = 5  # A box must fit on the screen.
OLD_BOOKS_TABLES = ("orders", "fixed_runs", "actuals")
OLD_BOOKS_SETTINGS = ("done_periods", "start_date", "mounted_roll")
NO_SIZES = (
    "This workbook has no items that can be read, and no file gives their sizes. Import a list "
    "with a width and a length on each row, or type the sizes on Items."
)


def is_under_way(planners: PlannersBook) -> bool:
    """Tell whether a day has been closed in the workbook, or exports have been taken into it."""
    if planners.is_daily:
        return bool(log_sheet.logged_rows(planners.book))
    return planners.setting("done_periods") not in ("", "0")


def has_no_book(planners: PlannersBook) -> bool:
    """Tell whether the workbook holds nothing that an import could add to. Raise the faults of one that does.

    A workbook of format 1 is always typed over, and so is one of format 2 that has faults and no closed day.
    """
    if planners.version == 1 or not (planners.filled_rows("items")[1:] or planners.filled_rows("orders")[1:]):
        return True
    try:
        planners.problem  # noqa: B018
    except InputError as error:
        is_worth_keeping = planners.is_daily and not has_example(planners.grids)
        if is_worth_keeping or is_under_way(planners):
            first = Fault("Nothing was imported: mend these faults of the workbook first.")
            raise InputError([first, *error.faults]) from None
        return True
    return False


def has_own_machine(path: Path) -> bool:
    """Tell whether the file is a workbook with settings of its own, and so no mere export."""
    return "roll_width" in named_in(path)


def replaces_example(planners: PlannersBook, exports: Sequence[Export], answers: Mapping[str, str]) -> bool:
    """Tell whether the exports take the example's place. They do not if the planner is trying out a morning with it."""
    main = _list_with_sizes(exports)
    if not main or not has_example(planners.grids):
        return False
    if not is_under_way(planners):
        return True
    listed = _read_list(planners, main, exports, answers).problem
    return not {item.name for item in listed.items} & {item.name for item in planners.problem.items}


def from_workbook(planners: PlannersBook, path: Path, answers: Mapping[str, str]) -> Proposal:
    """Replace every input, but for a past demand that the file lacks."""
    problem = read_import(path, remembered=answers).problem
    closed = closed_up(with_plan_in(path, problem), date.today())
    theirs = named_in(path)
    entries = with_leftovers(entries_of(closed.problem, version=planners.version), theirs)
    for name in SPECS.keys() & planners.grids.keys() - {"slitters", "cutters"}:
        entries.settings.setdefault(name, unset(name))
    if not planners.is_daily:  # It has no preset, so it gets the figures that the preset chose.
        chosen = problem.from_preset & planners.grids.keys()
        entries.settings.update({name: [getattr(problem.settings, name)] for name in chosen})
    elif "done_periods" in entries.settings:
        del entries.settings["done_periods"]
    entries = _without_empty_tables(planners, entries, but=entries.tables.keys() - {"history", "columns"})
    notes = ["Its settings will replace yours.", *closed.notes[:2], *left_in_file(path, theirs, problem.warnings)]
    entries = replace(entries, log=[*FileExtras.of(path).log, *closed.log])
    return _proposal(planners, path, closed.problem, entries, [*_about(path, problem), *notes], problem.columns)


def from_list(planners: PlannersBook, exports: Sequence[Export], answers: Mapping[str, str]) -> Proposal:
    """Replace the items, the demand and the orders. The planner's machine and own rolls stay."""
    main = _list_with_sizes(exports)
    if not main:
        raise InputError(NO_SIZES)
    problem, given = _read_list(planners, main, exports, answers)
    emptied: list[str] = []
    if planners.version >= SINCE["orders"]:
        problem = lines_apart(problem)
        given -= {"firm_periods"}  # Lines on Orders are firm as they are.
        emptied = [*OLD_BOOKS_TABLES, *_examples_tables(planners)]
    entries = _without_empty_tables(planners, entries_of(problem, given, planners.version), but=emptied)
    entries.tables.pop("columns", None)
    notes = [f"The setting {name} will be {'; '.join(map(label, cells))}." for name, cells in entries.settings.items()]
    for name in OLD_BOOKS_SETTINGS:
        if planners.setting(name) not in ("", "0"):
            entries.settings.setdefault(name, unset(name))

    firm = planners.setting("firm_periods")
    if firm not in ("", "0") and "firm_periods" not in given and problem.forecast.any():
        notes.append(f"Your setting firm_periods stays at {firm}: those periods get no safety stock.")
    if not given & set(BY_PERIOD):
        entries.tables.pop("periods", None)
        notes += _keep_periods(planners, entries, calendar_of(problem))
    readings = [reading for export in exports for reading in export.columns]
    return _proposal(planners, main.path, problem, entries, [*_about(main.path, problem), *notes], readings)


def _list_with_sizes(exports: Sequence[Export]) -> Export | None:
    return next((export for export in exports if export.table in ("orders", "demand") and export.has_sizes), None)


def _read_list(planners: PlannersBook, main: Export, exports: Sequence[Export], answers: Mapping[str, str]) -> Imported:
    """Read the list that has the sizes, in the workbook's unit, with the other exports as its tables."""
    unit = planners.setting("unit").lower()
    if unit not in MILLIMETRES:
        unit = "mm"
    others = {export.table: export.path for export in exports if export is not main}
    imported = read_import(main.path, unit=unit, tables=others, remembered=answers)
    found = imported.problem.settings.unit
    if found != unit:
        raise Refusal(f"{main.path.name} is in {found}. Set this workbook's unit and rolls to match first.")
    if imported.problem.lots:  # They give the roll widths.
        return imported._replace(given=imported.given - {"roll_width"})
    return imported


def _examples_tables(planners: PlannersBook) -> list[str]:
    """Return the tables that hold only what the example came with, or what closing its days has left."""
    if has_example(planners.grids) and is_under_way(planners):
        return ["rolls", "history"]
    is_untouched = len(untouched(planners.grids, "rolls")) == len(planners.filled_rows("rolls")) - 1
    return ["rolls"] if is_untouched else []


def _without_empty_tables(planners: PlannersBook, entries: Entries, but: Collection[str]) -> Entries:
    """Leave alone each table that the file has nothing for, but those that are to be emptied."""
    tables = {
        name: rows
        for name, rows in entries.tables.items()
        if rows[1:] or name == "demand" or (name in but and planners.filled_rows(name)[1:])
    }
    return replace(entries, tables=tables)


def _keep_periods(planners: PlannersBook, entries: Entries, calendar: Calendar) -> list[str]:
    """Keep each row of Periods whose period stays, and a weekday's beside any dates. Return what to say about it."""
    header, *own = planners.filled_rows("periods") or [[]]
    if not own:
        return []
    places = [calendar.matches(label(row[0]).strip()) for row in own]
    by_date = bool(calendar.own_dates and calendar.weekdays)
    kept = [
        row for row, place in zip(own, places, strict=True) if place or (by_date and weekday_of(label(row[0])) >= 0)
    ]
    new: Rows = [[name] for period, name in enumerate(calendar.labels) if not any(period in one for one in places)]
    if kept + new != own:
        entries.tables["periods"] = [header, *kept, *new]
    if new and any(label(figure) for row in own for figure in row[1:]):
        return [f"It brings {count(len(new), 'new period')}: enter hours or capacities on the Periods sheet."]
    return []


def _proposal(
    planners: PlannersBook,
    path: Path,
    problem: Problem,
    entries: Entries,
    notes: list[str],
    readings: Sequence[ColumnReading],
) -> Proposal:
    has_later_inputs = problem.lots or problem.fixed_runs or any(line.order for line in problem.lines)
    if planners.version < SINCE["orders"] and has_later_inputs:
        notes.append("This workbook is from an earlier release: it has no place for rolls, runs or order numbers.")
    edits = Edits(planners)
    edits.enter(entries)
    start = LogRow(day_names(problem)[0], "Imported", details=f"{path.name}: the book starts afresh")
    edits.log([*entries.log, start])
    if planners.is_daily:  # The old book's plan must not be taken for what was run.
        no_plan = [sheet for sheet in empty_sheets() if sheet.name == SCHEDULE]
        edits.results += schedule_to_come(problem) or no_plan
    replaced = ", ".join(dict.fromkeys(planners.grid(name).sheet for name in entries.tables))
    question = f"The book starts afresh, with the stock that the files give. Replace what is on the sheets {replaced}?"
    return Proposal(edits, notes, question, readings)


def _about(path: Path, problem: Problem) -> list[str]:
    notes = [
        f"{path.name} has {count(len(problem.items), 'item')} and {problem.demand.sum():,.0f} pieces over "
        f"{count(len(problem.periods), 'period')}, with sizes in {problem.settings.unit}.",
        *problem.warnings[:MOST_NOTES],
    ]
    more = len(problem.warnings[MOST_NOTES:])
    if more:
        notes.append(f'"multicut check" shows {count(more, "more note")} on the file.')
    return notes
