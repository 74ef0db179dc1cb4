"""Take the morning's exports into a book. Each replaces its table, and is right as it stands."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from multicut_xl.book.catalogue import Resized, with_items
from multicut_xl.book.changes import LineChange, LineChanges, line_changes
from multicut_xl.book.closing import closed_up
from multicut_xl.book.forecasts import with_forecast
from multicut_xl.book.lines import lines_apart
from multicut_xl.book.log import LogRow, day_names
from multicut_xl.book.moving import moved_on
from multicut_xl.book.paper import with_nothing_mounted
from multicut_xl.book.periods import periods_before
from multicut_xl.book.phrases import counted, first_few, span
from multicut_xl.columns import ColumnReading
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs import Export, identify_exports, read_again, read_import, table_rows
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.due_dates import one_date
from multicut_xl.inputs.cells.values import BadCell, tidy
from multicut_xl.problem import Problem

_HOLDS = {"orders": "order lines", "demand": "a forecast", "stock": "a stock count", "rolls": "rolls"}


@dataclass(frozen=True)
class TakenIn:
    """The book with the exports in it. Nothing has been written yet.

    `sentences` say what changes, and `notes` what the reader noticed. Ask the planner before you keep a book with
    `resized` items. `tables` names the tables that were replaced, and `log` has the log's new rows.
    """

    problem: Problem
    tables: tuple[str, ...]
    lines: LineChanges
    resized: tuple[Resized, ...]
    columns: tuple[ColumnReading, ...]
    sentences: tuple[str, ...]
    notes: tuple[str, ...]
    log: tuple[LogRow, ...]


def take_in(
    problem: Problem,
    paths: Sequence[Path],
    overrides: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
) -> TakenIn:
    """Tell the exports apart by their columns, and put each in the place of its table.

    `overrides` are settings. A later `start_date` among them drops the days before it.
    """
    exports = {export.table: export for export in identify_exports(paths, columns, problem.column_choices)}
    closed = closed_up(problem, date.today())
    choices = {**problem.column_choices, **(columns or {})}
    book = replace(lines_apart(closed.problem), column_choices=choices, warnings=())
    dates = calendar_of(book).dates
    if dates:  # Otherwise the book would start with the first of the new lines.
        book = book.with_settings(start_date=str(dates[0]))
    overrides = dict(overrides or {})
    book = _from_start_date(book, overrides)

    lists = _Lists(book)
    for table in ("demand", "orders"):
        if table in exports:
            lists.take(exports[table])
    counts = {table: exports[table].path for table in ("stock", "rolls") if table in exports}
    new = read_again(lists.book, overrides, counts)

    counted_items = set(range(len(new.items))) if "stock" in exports else lists.counted_items
    lines = line_changes(book, new, counted_items) if "orders" in exports else LineChanges()
    new = _without_shipped(new, lines.shipped)
    sentences = [*closed.notes[:1], *_sentences(closed.problem, new, exports, lines), *lists.sentences]
    log = [*closed.log, *_log(closed.problem, new, exports, lines, lists.resized)]
    return TakenIn(
        problem=new,
        tables=tuple(exports),
        lines=lines,
        resized=tuple(lists.resized),
        columns=tuple(reading for export in exports.values() for reading in export.columns),
        sentences=tuple(sentences),
        notes=tuple(dict.fromkeys([*lists.notes, *new.warnings])),
        log=tuple(log),
    )


def _from_start_date(book: Problem, overrides: dict[str, Any]) -> Problem:
    """Drop the days before a later `start_date`. It leaves the `overrides` once the calendar has it."""
    cell = tidy(overrides.get("start_date"))
    if cell is None:
        return book
    try:
        over = periods_before(book, one_date(cell))
    except BadCell as bad:
        raise InputError([Fault(str(bad), "Setting start_date")]) from None
    if not over:
        return book
    if calendar_of(book).dates:
        del overrides["start_date"]
    return read_again(moved_on(with_nothing_mounted(book), over))


class _Lists:
    """A book that takes in order lines and a forecast. Either may bring sizes, and a stock for each of its items."""

    def __init__(self, book: Problem) -> None:
        self.book = book
        self.resized: list[Resized] = []
        self.counted_items: set[int] = set()
        self.sentences: list[str] = []
        self.notes: list[str] = []

    def take(self, export: Export) -> None:
        listed = self._read(export)
        roles = {reading.role for reading in export.columns}
        self.book, numbers, resized = with_items(self.book, listed, roles)
        self.resized += resized
        self.sentences += [one.text for one in resized]
        self.notes += [note for note in listed.warnings if export.path.name in note or export.has_sizes]
        if export.has_sizes and "stock" in roles:
            self.counted_items.update(numbers)
        if export.table == "orders":
            self._take_lines(listed, numbers)
            return
        self._take_forecast(listed, numbers)
        if export.has_sizes and (listed.lots or any(line.beside for line in listed.lines)):
            self.sentences.append(
                f"The order lines and the rolls in {export.path.name} are left out. Export them apart."
            )

    def _read(self, export: Export) -> Problem:
        """Read a list with sizes by itself. One that lacks a size or a grammage needs the book's items."""
        if not export.has_sizes:
            return self._read_beside_items(export)
        dates = calendar_of(self.book).dates
        overrides = {"start_date": str(dates[0])} if dates and export.table == "orders" else {}
        unit = self.book.settings.unit
        try:
            listed = read_import(export.path, overrides, unit, remembered=self.book.column_choices).problem
        except InputError as error:
            try:
                return self._read_beside_items(export)
            except InputError:
                raise error from None
        if listed.settings.unit != unit:
            raise InputError(f"{export.path.name} is in {listed.settings.unit}, but the book is in {unit}.")
        return listed if listed.winder == self.book.winder else self._read_beside_items(export)

    def _read_beside_items(self, export: Export) -> Problem:
        bare = replace(self.book, lines=(), later_lines=(), closed_lines=(), fixed_runs=(), actuals=(), tables={})
        if export.table == "demand":  # Its periods may be others than the book's.
            bare = replace(bare, lots=tuple(replace(lot, period=0, arrives="") for lot in bare.lots))
        return read_again(bare, tables={export.table: export.path})

    def _take_lines(self, listed: Problem, numbers: Sequence[int]) -> None:
        """Only a line's due date places it in the book. It counts as a later line until the book is read again."""
        size = len(self.book.periods)
        first = self.book.periods[0]
        own = (*listed.lines, *listed.later_lines, *listed.closed_lines)
        if any(not line.due for line in own):
            self.sentences.append(f"The order lines have no due dates, so they are taken to be due on {first}.")
        lines = [
            replace(line, item=numbers[line.item], period=size, due=line.due or first, beside=True) for line in own
        ]
        self.book = replace(self.book, lines=(), later_lines=tuple(lines), closed_lines=())

    def _take_forecast(self, listed: Problem, numbers: Sequence[int]) -> None:
        forecast = np.zeros((len(self.book.items), len(listed.periods)))
        np.add.at(forecast, numbers, listed.forecast)
        self.book, sentences = with_forecast(self.book, forecast, calendar_of(listed))
        self.sentences += sentences


def _without_shipped(problem: Problem, shipped: Sequence[LineChange]) -> Problem:
    stock = {change.item: change.now for change in shipped}
    items = (replace(item, stock=stock.get(item.name, item.stock)) for item in problem.items)
    return replace(problem, items=tuple(items))


def _sentences(old: Problem, new: Problem, exports: Mapping[str, Export], lines: LineChanges) -> Iterator[str]:
    yield " ".join(f"{export.path.name} holds {_HOLDS[table]}." for table, export in exports.items())
    if day_names(new)[0] != day_names(old)[0]:
        yield f"The book will start on {day_names(new)[0]}, in place of {day_names(old)[0]}."
    if "orders" in exports:
        kinds = {"New": lines.new, "Changed": lines.changed, "Gone": lines.gone}
        for kind, changes in kinds.items():
            if changes:
                yield f"{kind}, {counted(len(changes), 'line')}: {first_few([change.text for change in changes])}."
        if not any(kinds.values()):
            yield "No order line is new, changed or gone."
    if lines.shipped:
        pieces = counted(sum(change.was - change.now for change in lines.shipped), "piece")
        yield (
            f"Taken to have shipped from the stock, {pieces}: {first_few([change.text for change in lines.shipped])}. "
            "If they are still in the mill, import a stock count too."
        )
    if "demand" in exports:
        pieces = counted(new.forecast.sum(), "piece")
        yield f"The forecast is {pieces} for {span(new.periods)}, in place of {old.forecast.sum():,.0f}."
    if "stock" in exports:
        yield f"The stock is {counted(new.stock.sum(), 'piece')}, in place of {old.stock.sum():,.0f}."
    if "rolls" in exports:
        yield f"The paper in stock and on order is {_paper(new)}, in place of {_paper(old)}."
    if added := [item.name for item in new.items[len(old.items) :]]:
        yield f"{counted(len(added), 'new item')}: {first_few(added)}."


def _paper(problem: Problem) -> str:
    length = sum(lot.available for lot in problem.lots if np.isfinite(lot.available))
    return f"{length:,.0f} {problem.settings.web_unit}"


def _log(
    old: Problem, new: Problem, exports: Mapping[str, Export], lines: LineChanges, resized: Sequence[Resized]
) -> Iterator[LogRow]:
    """Yield nothing if the import changes nothing, so that the same files leave no second trace."""
    if table_rows(lines_apart(old)) == table_rows(new):
        return
    day = day_names(new)[0]
    for table, export in exports.items():
        details = f"{export.path.name}: {_HOLDS[table]}"
        if table == "orders":
            details += f"; {len(lines.new):,} new, {len(lines.changed):,} changed, {len(lines.gone):,} gone"
        yield LogRow(day, "Imported", details=details)
    for change in lines.gone:
        yield LogRow(day, "Gone", change.order or None, change.item, change.was, None, change.customer or None)
    for change in lines.shipped:
        pieces = change.was - change.now
        yield LogRow(day, "Taken as shipped", change.order or None, change.item, None, pieces, change.customer or None)
    for one in resized:
        yield LogRow(day, "New size", None, one.item, details=one.text)
