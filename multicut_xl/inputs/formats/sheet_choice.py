"""This module chooses the sheet that holds a table, in a workbook that gives the table no name.

A role says what a column holds, and `choices` are the roles that the planner gave to headers. A table needs certain
roles: the items need "width" and "length". A winder cuts reels, so its list of orders has widths but no lengths, and
looks much like a stock of paper.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from multicut_xl.faults import InputError
from multicut_xl.inputs.cells.values import cell_text, tidy_cell
from multicut_xl.inputs.formats.workbooks import SavedSheet, Workbook
from multicut_xl.inputs.tables.choices import ColumnChoices
from multicut_xl.inputs.tables.header_row import ROWS_SEARCHED_FOR_HEADER, find_header, header_columns, missing_roles
from multicut_xl.inputs.tables.headers import MAX_COLUMNS, PIECES_ROLE, WEIGHT_ROLE, Column, counts_reels, mentions
from multicut_xl.inputs.tables.table import Row, is_number

_SETTINGS_SHEET_NAMES = "settings?|set ?up|param.*|config.*|options|machines?|einstellungen|maschinen?|reglages"
_PAPER_SHEET_NAMES = "rolls?|reels?|stock|inventory|paper|warehouse|rollen|lager.*|bestand"
_SETTING_LABELS = (
    "slitters|cutters|knives|(roll|machine|max|maximum|min|minimum) (width|length)|deckle|(edge|max) trim|min run"
    "|speed|setup (cost|minutes|time)|settings?|parameters?"
)
_MISSING_FROM_NO_ROWS = 1000  # No table has so many roles, so a sheet with no rows is worse than any with one.


class _Drawbacks(NamedTuple):
    """These speak against a sheet, the weightiest first. So of two sheets, the better one has the smaller tuple."""

    has_only_settings: bool
    has_no_header: bool
    missing_role_count: int
    is_hidden: bool
    has_settings: bool
    is_unpromising: bool
    is_a_winders_list: bool


@dataclass(frozen=True)
class Candidate:
    """A candidate is a sheet that may hold the table. It has no `columns` if it has no header.

    `missing_role_count` says how many of the table's roles are missing from the row that is most like a header.
    `has_quantities` is set only when the items are sought. `is_named_as_table` is set only for other tables, such as
    the rolls on a sheet called Rolls.
    """

    sheet: SavedSheet
    columns: Sequence[Column]
    missing_role_count: int
    has_settings: bool
    has_quantities: bool = False
    is_named_as_table: bool = False

    @property
    def drawbacks(self) -> _Drawbacks:
        """Return what speaks against the sheet."""
        return _Drawbacks(
            has_only_settings=self.has_settings and not self.surely_holds_table,
            has_no_header=not self.columns,
            missing_role_count=0 if self.surely_holds_table else self.missing_role_count,
            is_hidden=not self.sheet.visible,
            has_settings=self.has_settings,
            is_unpromising=not self.is_promising,
            is_a_winders_list=self.is_a_winders_list,
        )

    @property
    def is_promising(self) -> bool:
        """Return whether anything besides its header speaks for the sheet: its quantities, or its name."""
        return self.has_quantities or self.is_named_as_table

    @property
    def surely_holds_table(self) -> bool:
        """Return whether the sheet has a header and is promising too. It then does not matter if a role is missing."""
        return bool(self.columns) and self.is_promising

    @property
    def is_a_winders_list(self) -> bool:
        """Return whether the sheet lists reels for a winder, and so has widths but no lengths."""
        has_a_header = bool(self.columns)
        # The length is the only needed column that a header may lack, so a missing role is the length.
        lacks_a_role = self.missing_role_count > 0
        return has_a_header and lacks_a_role


def best_sheet(workbook: Workbook, table_name: str, file_name: str, choices: ColumnChoices) -> Candidate:
    """Return the sheet with the table's header, or else the nearest to one, so that its faults can be named.

    Raise `InputError` if the workbook is empty, has only settings, or has the table on several sheets.
    """
    candidates = [_candidate(sheet, table_name, choices) for sheet in workbook.sheets if not sheet.is_empty]
    if not candidates:
        raise InputError(f"{file_name} is empty. Give it a header row, and fill it in.")
    contents = "orders" if table_name == "items" else table_name
    best = min(candidates, key=lambda candidate: candidate.drawbacks)
    if best.drawbacks.has_only_settings:
        raise InputError(f"{file_name} has settings on the sheet {best.sheet.name}, but no {contents}. Add them.")
    equals = [candidate for candidate in candidates if _is_as_good(candidate, best)]
    if len(equals) > 1 and best.columns:
        names = ", ".join(candidate.sheet.name for candidate in equals)
        advice = f"Which is meant? Hide all but that one, or name its table {table_name}."
        raise InputError(f"{file_name} has {contents} on several sheets: {names}. {advice}")
    return best


def _is_as_good(candidate: Candidate, best: Candidate) -> bool:
    """Return whether a sheet could hold the table just as well as the best one, so that the planner must choose."""
    if candidate.drawbacks == best.drawbacks:
        return True
    # A winder's list ranks lower only because it may be a stock of paper. If it holds orders, it is as good.
    loses_only_as_winders_list = candidate.drawbacks == best.drawbacks._replace(is_a_winders_list=True)
    return loses_only_as_winders_list and _holds_orders(candidate)


def _holds_orders(candidate: Candidate) -> bool:
    """Return whether the sheet has a column such as `Customer`, and is not called Rolls, Stock or the like."""
    if mentions(candidate.sheet.name, _PAPER_SHEET_NAMES):
        return False
    return any(column.role in ("item", "order", "customer", "due") for column in candidate.columns)


def _candidate(sheet: SavedSheet, table_name: str, choices: ColumnChoices) -> Candidate:
    """Judge by its name and its top rows how well a sheet could hold the table."""
    top_rows = _top_rows(sheet)
    missing_counts = [len(missing_roles(table_name, row.cells.values(), choices)) for row in top_rows]
    missing_role_count = min(missing_counts, default=_MISSING_FROM_NO_ROWS)
    header_index = find_header(table_name, top_rows, choices)
    if header_index is None:
        rows = top_rows
        columns = []
    else:
        rows = top_rows[header_index:]  # Settings that stand above a table do not make this a sheet of settings.
        columns = list(header_columns(table_name, rows[0], choices).values())

    if table_name == "items":
        return _candidate_for_items(sheet, rows, columns, missing_role_count)
    is_named_as_table = sheet.name.lower().replace(" ", "_") == table_name
    # A sheet with the table's name is not a sheet of settings. Nor are machines, though their headers name settings.
    may_have_settings = not is_named_as_table and table_name != "machines"
    has_settings = may_have_settings and _has_settings(sheet, rows)
    return Candidate(sheet, columns, missing_role_count, has_settings, is_named_as_table=is_named_as_table)


def _candidate_for_items(
    sheet: SavedSheet, rows: Sequence[Row], columns: Sequence[Column], missing_role_count: int
) -> Candidate:
    """Judge a sheet as the table of items. The quantities in a stock of paper do not count in its favour."""
    lacks_a_side = missing_role_count > 0  # The roles that the items need are width and length.
    is_paper = lacks_a_side and _is_stock_of_paper(sheet, columns)
    has_quantities = _has_quantities(rows, columns) and not is_paper
    return Candidate(sheet, columns, missing_role_count, _has_settings(sheet, rows), has_quantities=has_quantities)


def _top_rows(sheet: SavedSheet) -> list[Row]:
    """Return the rows at the top of a sheet among which a header may be, with their cells tidied."""
    rows = []
    for row_number, cells in islice(sheet.rows, ROWS_SEARCHED_FOR_HEADER):
        tidied = {column: tidy_cell(cell) for column, cell in islice(cells.items(), MAX_COLUMNS)}
        filled = {column: cell for column, cell in tidied.items() if cell is not None}
        if filled:
            rows.append(Row(row_number, filled))
    return rows


def _has_quantities(rows: Sequence[Row], columns: Sequence[Column]) -> bool:
    """Return whether the rows list quantities. If there are `columns`, the first row is their header.

    With no known header, a row with two figures is enough to tell an order list from a cover sheet.
    """
    if not columns:
        return any(_count_figures(row) > 1 for row in rows)
    has_rows_under_header = len(rows) > 1
    return has_rows_under_header and any(_holds_demand(column) for column in columns)


def _count_figures(row: Row) -> int:
    return sum(1 for cell in row.cells.values() if is_number(cell))


def _holds_demand(column: Column) -> bool:
    """Return whether a column is headed by a period, or by a quantity: pieces, what is still open, weight or reels."""
    if column.period_kind:
        return True
    return column.role in (PIECES_ROLE, "open", WEIGHT_ROLE) or counts_reels(column.label)


def _is_stock_of_paper(sheet: SavedSheet, columns: Sequence[Column]) -> bool:
    """Return whether a sheet has a name such as "Rolls" or "Stock", and no order numbers."""
    has_order_numbers = any(column.role == "order" for column in columns)
    return mentions(sheet.name, _PAPER_SHEET_NAMES) and not has_order_numbers


def _has_settings(sheet: SavedSheet, rows: Sequence[Row]) -> bool:
    """Return whether the sheet has a name such as "Settings", or the rows have two labels such as "Roll width"."""
    if mentions(sheet.name, _SETTINGS_SHEET_NAMES):
        return True
    cells = [cell for row in rows for cell in row.cells.values()]
    texts = {cell_text(cell) for cell in cells if isinstance(cell, str)}
    setting_labels = [text for text in texts if mentions(text, _SETTING_LABELS)]
    return len(setting_labels) > 1
