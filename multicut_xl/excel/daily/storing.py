"""A changed book as blocks of cells. Unchanged tables are left alone, and a planner's own columns keep their rows."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field
from itertools import zip_longest
from typing import Any

from multicut_xl.book.phrases import first_few
from multicut_xl.columns import ColumnReading
from multicut_xl.excel.live import blocks, log_sheet, memory
from multicut_xl.excel.live.blocks import Refusal, Rows
from multicut_xl.excel.live.entries import Entries, entries_of, fit
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.excel.setup.book_files import schedule_to_come
from multicut_xl.inputs import Grid
from multicut_xl.inputs.cells.values import label
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN
from multicut_xl.preset import PRESET_COSTS
from multicut_xl.problem import PERIOD_TABLES, Problem
from multicut_xl.report.drawing.layout import Area, Row, Sheet
from multicut_xl.report.facts.wording import count
from multicut_xl.settings import SPECS
from multicut_xl.tables import TABLE_SPECS

# The columns that tell a table's rows apart. In any other table, the first does.
ROW_KEYS = {"orders": ("order", "item"), "rolls": ("grade", "width"), "fixed_runs": ("period", "item", "lanes")}


@dataclass
class Edits:
    """The blocks to write by sheet, any result sheets, and what the planner should know before they are written."""

    planners: PlannersBook
    sheets: defaultdict[str, dict[Area, Rows]] = field(default_factory=lambda: defaultdict(dict))
    results: list[Sheet] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def enter(self, entries: Entries) -> None:
        """Replace each of these tables and settings."""
        for name, rows in entries.tables.items():
            self.replace_table(name, rows)
        for name, values in entries.settings.items():
            self.replace_setting(name, values)
        if "items" in entries.tables and self.planners.is_daily and self.planners.grid("items").sheet in self.sheets:
            self.sheets[memory.SHEET] |= memory.sizes_of(entries.tables["items"])

    def replace_setting(self, name: str, values: list[Any]) -> None:
        grid = self.planners.grid(name)
        area = _area_of(grid)
        width = area.right - area.left + 1
        cells = fit(values, (area.bottom - area.top + 1) * width)
        self.sheets[grid.sheet][area] = [cells[at : at + width] for at in range(0, len(cells), width)]

    def replace_table(self, name: str, rows: Rows) -> None:
        if not rows[1:] and name not in self.planners.grids:
            return
        grid = self.planners.grid(name)
        area = _area_of(grid)
        _require_room(name, area, len(rows), len(rows[0]))
        before = self._rows_with_own_columns(grid)
        after = _under_own_header(name, before, rows)
        if after is None:
            before = [row[: grid.width] for row in before]
            after = rows
            self._note_new_header(name, grid.sheet, before[0] if before else [])
        if _texts(before) == _texts(after):
            return
        area = area._replace(right=max(area.right, area.left + len(after[0]) - 1))
        typed = blocks.held(self.planners.book, grid.sheet, [area])[area]
        self.sheets[grid.sheet][area], lost = _with_formulas(after, before, typed, known=rows[0])
        if lost:
            self.notes.append(f"On {grid.sheet}, a figure takes the place of {count(lost, 'formula')} of yours.")

    def append_rows(self, name: str, rows: Rows) -> None:
        """Add the rows below a table's own. The first of them is their header."""
        if not rows[1:]:
            return
        grid = self.planners.grid(name)
        area = _area_of(grid)
        before = blocks.read(self.planners.book, grid.sheet, area)
        _require_room(name, area, len(before) + len(rows) - 1, len(rows[0]))
        added = _under_own_header(name, before[:1], rows) or rows
        self.sheets[grid.sheet][area._replace(top=area.top + len(before))] = added[1:]

    def log(self, rows: Sequence[Sequence[Any]]) -> None:
        if rows and self.planners.is_daily:
            blocks.require_writable(self.planners.book, [log_sheet.NAME])
            self.sheets[log_sheet.NAME] |= log_sheet.appended(self.planners.book, rows)

    def _note_new_header(self, name: str, sheet: str, header: list[Any]) -> None:
        spec = TABLE_SPECS[name]
        others = [label(cell) for cell in header if label(cell) and label(cell).lower() not in spec.readable]
        if others and not spec.by_period:
            self.notes.append(f"Multicut's own columns take the place of {first_few(others)} on {sheet}.")

    def _rows_with_own_columns(self, grid: Grid) -> Rows:
        """Read a table, with any columns that the planner has added right beside it."""
        rows = blocks.read(self.planners.book, grid.sheet, _area_of(grid)._replace(right=LAST_COLUMN))
        width = grid.width or 0
        while any(row[width : width + 1] not in ([], [None]) for row in rows):
            width += 1
        return [row[:width] for row in rows]


@dataclass(frozen=True)
class Proposal:
    """An import that is worked out, but not written. `preview` has the rows for the Import sheet."""

    edits: Edits
    sentences: list[str]
    question: str
    readings: Sequence[ColumnReading]
    preview: Sequence[Row] = ()


def edits_towards(planners: PlannersBook, problem: Problem, log: Sequence[Sequence[Any]] = ()) -> Edits:
    """Return the edits that make the workbook hold `problem`, which follows from its own, and that add to its Log."""
    old = entries_of(planners.problem, version=planners.version)
    new = entries_of(problem, version=planners.version)
    # The items are always compared with their sheet, which lacks a new size that was typed on its order line.
    tables = {name: rows for name, rows in new.tables.items() if name == "items" or rows != old.tables[name]}
    for name in PERIOD_TABLES:
        if name in tables and not (tables[name][1:] or old.tables[name][1:]):  # Only its header would move on.
            del tables[name]
    history = tables.pop("history", None)
    tables.pop("columns", None)
    settings = {name: values for name, values in new.settings.items() if values != old.settings.get(name)}
    settings |= {name: unset(name) for name in old.settings if name not in new.settings}

    edits = Edits(planners)
    edits.enter(Entries(tables, settings))
    if history:
        known = set(map(tuple, old.tables["history"][1:]))
        edits.append_rows("history", [row for row in history if tuple(row) not in known])
    edits.log(log)
    if problem.previous != planners.problem_with_plan.previous:
        # Monday comes round again, so a closed day's runs must leave the Schedule.
        edits.results += schedule_to_come(problem)
    return edits


def unset(name: str) -> list[Any]:
    """Return what a setting's cells hold while the planner gives no value. A cost stays empty, for the preset."""
    default = SPECS[name].default
    is_plain = name not in PRESET_COSTS and default not in (MISSING, "") and not isinstance(default, tuple)
    return [default] if is_plain else []


def _area_of(grid: Grid) -> Area:
    return Area(grid.top, grid.left, grid.top + (grid.height or 1) - 1, grid.left + (grid.width or 1) - 1)


def _require_room(name: str, area: Area, height: int, width: int) -> None:
    if not area.holds(area.top + height - 1, area.left + width - 1):
        size = f"{height:,} rows and {width} columns"
        raise Refusal(f"Nothing was changed: the range named {name} needs {size}. Enlarge it in the Name Manager.")


def _texts(rows: Rows) -> list[str]:
    return ["\t".join(map(label, row)).rstrip("\t") for row in rows]


def _under_own_header(name: str, before: Rows, rows: Rows) -> Rows | None:
    """Lay the rows out under the sheet's header, each with the cells that it had in the planner's own columns.

    Return None if that header lacks one of their columns, or is made of periods.
    """
    header, *body = rows
    headings = [label(cell).strip().lower() for cell in before[0]] if before else []
    if TABLE_SPECS[name].by_period or not set(header) <= set(headings):
        return None
    places = [headings.index(heading) for heading in header]
    own = [at for at, heading in enumerate(headings) if heading not in TABLE_SPECS[name].readable]
    keys = [headings.index(heading) for heading in ROW_KEYS.get(name, header[:1])]
    earlier: defaultdict[tuple[str, ...], deque[list[Any]]] = defaultdict(deque)
    for row in before[1:]:
        earlier[tuple(label(row[at]) for at in keys)].append(row)

    laid_out = [before[0]]
    for values in body:
        row = [None] * len(headings)
        for at, value in zip(places, values, strict=False):
            row[at] = value
        alike = earlier[tuple(label(row[at]) for at in keys)]
        if alike:
            source = alike.popleft()
            for at in own:
                row[at] = source[at]
        laid_out.append(row)
    return laid_out


def _with_formulas(after: Rows, before: Rows, typed: Rows, known: Sequence[Any]) -> tuple[Rows, int]:
    """Put back the formulas among the `typed` entries that still hold, and count those that do not.

    A formula holds if its row starts as before and its value is still right. So does any formula of a column that is
    none of the `known` ones, which the planner will have filled down.
    """
    known_headings = {label(heading).lower() for heading in known}
    own = {at for at, heading in enumerate(after[0]) if label(heading).strip().lower() not in known_headings}
    rows = [list(row) for row in after]
    lost = 0
    for number, (old_row, entries) in enumerate(zip(before, typed, strict=False)):
        row = rows[number] if number < len(rows) else []
        starts_as_before = bool(row) and label(row[0]) == label(old_row[0])
        for at, (old_value, entry) in enumerate(zip_longest(old_row, entries)):
            if not str(entry).startswith("="):
                continue
            is_still_right = starts_as_before and at < len(row) and label(row[at]) == label(old_value)
            if is_still_right or (row and at in own):
                row[at] = entry
            elif at not in own:
                lost += 1
    return rows, lost
