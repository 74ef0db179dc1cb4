"""Take exported order lines and forecasts into a book. Either may bring sizes, and a stock for each of its items.

An export `has_sizes` if it gives its items' widths. It can then be read by itself, without the book.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.book.catalogue import ItemChange, merge_items
from multicut_xl.book.forecasts import with_forecast
from multicut_xl.faults import InputError
from multicut_xl.inputs import Export, new_findings, open_separate_table, read_for_import, rebuild_and_check
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.tables.headers import mentions
from multicut_xl.problem import Problem

_CANCELLED = "cancell?ed|storniert"  # This matches canceled, cancelled and the German word.


class ExportImporter:
    """This takes exported lists of order lines or of forecasts into a `book`, one after another.

    `sentences` say what changes, and `notes` what the reader noticed. `counted_items` are those whose stock a list
    gives. Read the book again afterwards.
    """

    def __init__(self, book: Problem) -> None:
        self.book = book
        self.resized: list[ItemChange] = []
        self.counted_items: set[int] = set()
        self.sentences: list[str] = []
        self.notes: list[str] = []

    def import_export(self, export: Export) -> None:
        """Take an export's items into the book, and then its order lines or its forecast."""
        exported = self._read(export)
        roles = {reading.role for reading in export.column_readings}
        self.book, item_numbers, resized = merge_items(self.book, exported, roles)
        self.resized += resized
        self.sentences += [change.text for change in resized]
        self.notes += [note for note in exported.warnings if _is_about(note, export)]
        if export.has_sizes and "stock" in roles:
            self.counted_items.update(item_numbers)
        if export.table_name == "orders":
            self._take_lines(exported, item_numbers)
            return
        self._take_forecast(exported, item_numbers)
        # A workbook with a forecast may hold rolls too, and order lines that stand beside the forecast.
        has_order_lines = any(line.adds_to_forecast for line in exported.lines)
        if export.has_sizes and (exported.rolls_table or has_order_lines):
            self.sentences.append(
                f"The order lines and the rolls in {export.path.name} are left out. Export them apart."
            )

    def _read(self, export: Export) -> Problem:
        """Read an export as a problem: by itself if it describes its items fully, or else with the book's items."""
        if not export.has_sizes:
            return self._read_with_books_items(export)
        try:
            exported = self._read_by_itself(export)
        except InputError as first_error:  # It may only lack a figure that the book has, such as a grammage.
            try:
                return self._read_with_books_items(export)
            except InputError:
                raise first_error from None
        unit = self.book.settings.unit
        if exported.settings.unit != unit:
            raise InputError(f"{export.path.name} is in {exported.settings.unit}, but the book is in {unit}.")
        if exported.is_winder != self.book.is_winder:  # A list of sheets that gives no lengths reads as a winder's.
            return self._read_with_books_items(export)
        return exported

    def _read_by_itself(self, export: Export) -> Problem:
        """Read an export without the book's tables. Order lines get periods that start on the book's first day."""
        book = self.book
        dates = calendar_of(book).dates
        overrides = {}
        if dates and export.table_name == "orders":
            overrides["start_date"] = str(dates[0])
        return read_for_import(
            export.path, overrides, book.settings.unit, remembered=book.chosen_role_by_header
        ).problem

    def _read_with_books_items(self, export: Export) -> Problem:
        """Read an export as one table of a copy of the book, which supplies the items' sizes.

        The copy has no lines, runs or tables by period, since those might not suit the export.
        """
        book = replace(
            self.book,
            lines=(),
            lines_due_later=(),
            completed_lines=(),
            fixed_runs=(),
            actuals=(),
            item_period_tables={},
        )
        if export.table_name == "demand":  # Its periods may be others than the book's, so no lot may name one.
            lots_in_stock = tuple(replace(lot, period=0, late_arrival_date="") for lot in book.rolls_table)
            book = replace(book, rolls_table=lots_in_stock)
        return rebuild_and_check(book, tables={export.table_name: export.path})

    def _take_lines(self, exported: Problem, item_numbers: Sequence[int]) -> None:
        """Put the exported order lines in the place of the book's. `item_numbers` maps their items to the book's.

        The export's periods are not the book's, so every line is parked after the last period. Reading the book again
        then puts each in the period of its due date. The lines stand `beside` the forecast, and so add to it.
        """
        after_last_period = len(self.book.periods)
        first_label = self.book.periods[0]
        exported_lines = (*exported.lines, *exported.lines_due_later, *exported.completed_lines)
        if any(not line.due for line in exported_lines):
            self.sentences.append(f"The order lines have no due dates, so they are taken to be due on {first_label}.")
        lines = []
        for line in exported_lines:
            due = line.due if line.due else first_label
            lines.append(
                replace(line, item=item_numbers[line.item], period=after_last_period, due=due, adds_to_forecast=True)
            )
        self.book = replace(self.book, lines=(), lines_due_later=tuple(lines), completed_lines=())

    def _take_forecast(self, exported: Problem, item_numbers: Sequence[int]) -> None:
        """Put the exported forecast in the place of the book's. `item_numbers` maps its items to the book's."""
        forecast = np.zeros((len(self.book.items), len(exported.periods)))
        for item, pieces_by_period in zip(item_numbers, exported.forecast, strict=True):
            forecast[item] += pieces_by_period
        self.book, sentences = with_forecast(self.book, forecast, calendar_of(exported))
        self.sentences += sentences


def cancelled_lines(export: Export, book: Problem) -> set[tuple[str, str]]:
    """Return the order and the item of each row that the export's status calls cancelled.

    The reader drops such rows, so the file is read once more with its status taken for a column of no meaning.
    """
    status_headers = [reading.header for reading in export.column_readings if reading.role == "status"]
    if not status_headers:
        return set()
    status_header = status_headers[0]
    found = new_findings(remembered={**book.chosen_role_by_header, status_header: "ignore"})
    table_name = "items" if export.has_sizes else "orders"  # A list with sizes is read as a table of items.
    opened = open_separate_table(table_name, export.path, book, found)
    if not opened:  # The file has no rows.
        return set()
    table = opened.table
    status_column = next((column for column in table.columns if column.label == status_header), None)
    order_column = table.column("order")
    item_column = table.column("item")
    cancelled = set()
    for row in table.rows:
        status = cell_text(row.get(status_column))
        if mentions(status, _CANCELLED):
            order = cell_text(row.get(order_column))
            item = cell_text(row.get(item_column))
            cancelled.add((order, item))
    return cancelled


def _is_about(note: str, export: Export) -> bool:
    """Tell whether a reader's note is about the export, and not about the book's settings or its own tables."""
    if export.path.name in note:
        return True
    return export.has_sizes and not note.startswith("Setting")  # Such an export is read without the book's tables.
