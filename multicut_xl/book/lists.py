"""Take exported order lines and forecasts into a book. Either may bring sizes, and a stock for each of its items."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.book.catalogue import Resized, with_items
from multicut_xl.book.forecasts import with_forecast
from multicut_xl.faults import InputError
from multicut_xl.inputs import Export, findings_with, loose_table, read_again, read_import
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.cells.values import label
from multicut_xl.inputs.tables.headers import mentions
from multicut_xl.problem import Problem


class Lists:
    """A `book` that takes in one list after another, and what there is to say of them. Read it again afterwards."""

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
        self.notes += [note for note in listed.warnings if _is_about(note, export)]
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
        """Take in the export's order lines.

        Only a line's due date places it in the book. It counts as a later line until the book is read again.
        """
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


def cancelled_lines(export: Export, book: Problem) -> set[tuple[str, str]]:
    """Return the order and the item of each row that the export's status calls cancelled. The reader drops those."""
    header = next((reading.header for reading in export.columns if reading.role == "status"), None)
    if header is None:
        return set()
    found = findings_with(remembered={**book.column_choices, header: "ignore"})
    numbers = loose_table("items" if export.has_sizes else "orders", export.path, book, found)
    if not numbers:
        return set()
    table = numbers.table
    status = next((column for column in table.columns if column.label == header), None)
    rows = (row for row in table.rows if mentions(label(row.get(status)), "cancell?ed|storniert"))
    return {(label(row.get(table.column("order"))), label(row.get(table.column("item")))) for row in rows}


def _is_about(note: str, export: Export) -> bool:
    """Tell a note on the export from one on the book's settings, or on its own tables."""
    return export.path.name in note or (export.has_sizes and not note.startswith("Setting"))
