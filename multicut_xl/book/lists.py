"""Take exported order lines and forecasts into the order book.

An export `has_sizes` if it gives its items' widths. It can then be read by itself, and may give their stock too.

A line from the table `orders` is demand on top of the forecast, and has `is_on_top_of_forecast` set. Any other line is
a row of an *order list*: a main input whose rows are summed to make the forecast.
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
    """This takes exports of order lines or of forecasts into its `problem`, one after another.

    `item_changes` has the items whose size or paper an export changes, and `counted_item_indexes` those whose stock it
    gives. `sentences` say what changes, and `notes` what was noticed in reading. Afterwards, pass `problem` to
    `rebuild_and_check`, which puts the lines in their periods.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.item_changes: list[ItemChange] = []
        self.counted_item_indexes: set[int] = set()
        self.sentences: list[str] = []
        self.notes: list[str] = []

    def take_export(self, export: Export) -> None:
        """Take an export's items into the order book, and then its order lines or its forecast."""
        exported, was_read_by_itself = self._read(export)
        roles = {reading.role for reading in export.column_readings}
        self.problem, item_indexes, item_changes = merge_items(self.problem, exported, roles)
        self.item_changes += item_changes
        self.sentences += [change.text for change in item_changes]
        self.notes += [note for note in exported.warnings if _is_about(note, export)]
        if was_read_by_itself and "stock" in roles:  # Otherwise the stock in `exported` is the order book's own.
            self.counted_item_indexes.update(item_indexes)
        if export.table_name == "orders":
            self._take_lines(exported, item_indexes)
        else:
            self._take_forecast(exported, item_indexes)
            if was_read_by_itself:  # Otherwise the rolls in `exported` are the order book's own.
                self._say_what_is_left_out(export, exported)

    def _say_what_is_left_out(self, export: Export, exported: Problem) -> None:
        """Add a sentence if a workbook that is imported for its forecast also has a table of rolls or of orders."""
        has_table_of_orders = any(
            line.is_on_top_of_forecast for line in exported.lines
        )  # Only that table has such lines.
        if exported.rolls_table or has_table_of_orders:
            self.sentences.append(
                f"The order lines and the rolls in {export.path.name} are left out. Export them apart."
            )

    def _read(self, export: Export) -> tuple[Problem, bool]:
        """Read an export as a problem: by itself if it describes its items fully, or else with the known items.

        Return the problem, and whether the export was read by itself. Raise `InputError` if it has a fault, or if its
        unit is not the order book's.
        """
        if not export.has_sizes:
            return self._read_with_known_items(export), False
        try:
            exported = self._read_by_itself(export)
        except InputError as error:  # It may only lack a figure that is known already, such as a grammage.
            return self._read_with_known_items_or_raise(export, error), False
        self._check_unit(export, exported)
        if exported.is_winder != self.problem.is_winder:  # Sheets with no lengths are mistaken for a winder's reels.
            return self._read_with_known_items(export), False
        return exported, True

    def _read_with_known_items_or_raise(self, export: Export, first_error: InputError) -> Problem:
        """Try again to read an export, now with the known items. If that fails too, raise the `first_error`."""
        try:
            return self._read_with_known_items(export)
        except InputError:
            raise first_error from None

    def _check_unit(self, export: Export, exported: Problem) -> None:
        """Raise `InputError` if the export gives its sizes in another unit than the order book."""
        unit = self.problem.settings.unit
        if exported.settings.unit != unit:
            raise InputError(f"{export.path.name} is in {exported.settings.unit}, but the book is in {unit}.")

    def _read_by_itself(self, export: Export) -> Problem:
        """Read an export with no other table. Order lines get periods that start on the order book's first day."""
        problem = self.problem
        dates = calendar_of(problem).dates
        overrides = {}
        if dates and export.table_name == "orders":
            overrides["start_date"] = str(dates[0])
        read = read_for_import(export.path, overrides, problem.settings.unit, remembered=problem.chosen_role_by_header)
        return read.problem

    def _read_with_known_items(self, export: Export) -> Problem:
        """Read an export as one table of a copy of the order book, which supplies the items' sizes.

        The copy has no lines, runs or tables by period, since those might not suit the export. Raise `InputError` if
        the export has a fault.
        """
        problem = replace(
            self.problem,
            lines=(),
            lines_due_later=(),
            completed_lines=(),
            fixed_runs=(),
            actuals=(),
            item_period_tables={},
        )
        if export.table_name == "demand":
            # A forecast brings new periods, in which the arrivals of paper on order might not fit. So in this
            # throwaway copy, all the paper counts as in stock.
            lots_in_stock = tuple(replace(lot, period=0, arrival_after_plan="") for lot in problem.rolls_table)
            problem = replace(problem, rolls_table=lots_in_stock)
        return rebuild_and_check(problem, tables={export.table_name: export.path})

    def _take_lines(self, exported: Problem, item_indexes: Sequence[int]) -> None:
        """Put the exported order lines in the place of the old ones. `item_indexes` maps exported items to known ones.

        They become the table `orders`, on top of the forecast. The export's periods are not the order book's, so the
        lines wait in `lines_due_later` until `rebuild_and_check` places each by its due date.
        """
        after_last_period = len(self.problem.periods)
        first_label = self.problem.periods[0]
        exported_lines = (*exported.lines, *exported.lines_due_later, *exported.completed_lines)
        if any(not line.due for line in exported_lines):
            self.sentences.append(f"The order lines have no due dates, so they are taken to be due on {first_label}.")
        lines = []
        for line in exported_lines:
            due = line.due if line.due else first_label
            lines.append(
                replace(
                    line, item=item_indexes[line.item], period=after_last_period, due=due, is_on_top_of_forecast=True
                )
            )
        self.problem = replace(self.problem, lines=(), lines_due_later=tuple(lines), completed_lines=())

    def _take_forecast(self, exported: Problem, item_indexes: Sequence[int]) -> None:
        """Put the exported forecast in the place of the old one. `item_indexes` maps exported items to known ones."""
        forecast = np.zeros((len(self.problem.items), len(exported.periods)))
        for item, pieces_by_period in zip(item_indexes, exported.forecast, strict=True):
            forecast[item] += pieces_by_period  # Two exported names, such as LID and lid, may be one known item.
        self.problem, sentences = with_forecast(self.problem, forecast, calendar_of(exported))
        self.sentences += sentences


def cancelled_lines(export: Export, problem: Problem) -> set[tuple[str, str]]:
    """Return the order and the item of each row that the export's status calls cancelled.

    The usual reading drops such rows, so the file is read once more, with the status as a column to ignore.
    """
    status_headers = [reading.header for reading in export.column_readings if reading.role == "status"]
    if not status_headers:
        return set()
    status_header = status_headers[0]
    findings = new_findings(remembered={**problem.chosen_role_by_header, status_header: "ignore"})
    # The table `items` may hold order lines too. Unlike `orders`, it has columns for their sizes.
    table_name = "items" if export.has_sizes else "orders"
    opened = open_separate_table(table_name, export.path, problem, findings)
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
    """Tell whether a note from reading an export is about that file, and not about the settings or another table."""
    if export.path.name in note:
        return True
    # An export with sizes is nearly always read by itself, and then no note can come from another table.
    return export.has_sizes and not note.startswith("Setting")
