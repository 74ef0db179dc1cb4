"""Which sheet holds a table, in a workbook that gives it no name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from multicut_xl.faults import InputError
from multicut_xl.inputs.cells.values import label, tidy
from multicut_xl.inputs.formats.workbooks import SavedSheet, Workbook
from multicut_xl.inputs.tables.choices import Choices
from multicut_xl.inputs.tables.header_row import HEADER_ROWS, find_header, header_columns, missing_roles
from multicut_xl.inputs.tables.headers import MAX_COLUMNS, Column, counts_reels, mentions
from multicut_xl.inputs.tables.table import Row, is_number

_SETTINGS_SHEETS = "settings?|set ?up|param.*|config.*|options|machines?|einstellungen|maschinen?|reglages"
_PAPER_SHEETS = "rolls?|reels?|stock|inventory|paper|warehouse|rollen|lager.*|bestand"
_SETTINGS = (
    "slitters|cutters|knives|(roll|machine|max|maximum|min|minimum) (width|length)|deckle|(edge|max) trim|min run"
    "|speed|setup (cost|minutes|time)|settings?|parameters?"
)


@dataclass(frozen=True)
class Candidate:
    """A sheet that may hold the table. It has no `columns` if it has no header, which then lacks `missing` roles.

    It is the `likely` place if it has the quantities of a list of orders, or for another table, if it has its name.
    """

    sheet: SavedSheet
    columns: Sequence[Column]
    missing: int
    likely: bool
    of_settings: bool

    @property
    def roles(self) -> set[str]:
        return {column.role for column in self.columns}


def best_sheet(book: Workbook, table: str, file_name: str, choices: Choices) -> Candidate:
    """Return the sheet with the table's header, or else the nearest to one, so that its faults can be named."""
    candidates = [_candidate(sheet, table, choices) for sheet in book.sheets if any(True for _ in sheet.rows)]
    if not candidates:
        raise InputError(f"{file_name} is empty. Give it a header row, and fill it in.")
    what = "orders" if table == "items" else table
    best = min(candidates, key=_drawbacks)
    if best.of_settings and not (best.columns and best.likely):
        raise InputError(f"{file_name} has settings on the sheet {best.sheet.name}, but no {what}. Add them.")
    rivals = [one for one in candidates if _drawbacks(one) == _drawbacks(best) or _lists_reels(one, best)]
    if len(rivals) > 1 and best.columns:
        names = ", ".join(one.sheet.name for one in rivals)
        advice = f"Which is meant? Hide all but that one, or name its table {table}."
        raise InputError(f"{file_name} has {what} on several sheets: {names}. {advice}")
    return best


def _drawbacks(one: Candidate) -> tuple[bool | int, ...]:
    """Return what speaks against the sheet, the weightiest first."""
    only_settings = one.of_settings and not (one.columns and one.likely)
    is_a_winders = bool(one.columns and one.missing)
    lacking = 0 if one.columns and one.likely else one.missing
    return only_settings, not one.columns, lacking, not one.sheet.visible, one.of_settings, not one.likely, is_a_winders


def _lists_reels(one: Candidate, best: Candidate) -> bool:
    """Return whether a sheet with no lengths is a winder's orders, and not the stock of paper."""
    if _drawbacks(one)[:-1] != _drawbacks(best)[:-1] or mentions(one.sheet.name, _PAPER_SHEETS):
        return False
    return bool(one.roles & {"item", "order", "customer", "due"})


def _candidate(sheet: SavedSheet, table: str, choices: Choices) -> Candidate:
    rows = _top_rows(sheet)
    n = find_header(table, rows, choices)
    columns = [] if n is None else list(header_columns(table, rows[n], choices).values())
    missing = min((len(missing_roles(table, row.cells.values(), choices)) for row in rows), default=MAX_COLUMNS)
    has_its_name = sheet.name.lower().replace(" ", "_") == table
    if table != "items":
        of_settings = not has_its_name and table != "machines" and _holds_settings(sheet, rows, n)
        return Candidate(sheet, columns, missing, has_its_name, of_settings)
    if n is None:  # With its headers unknown, a list still has more rows of figures than a cover sheet has.
        likely = sum(1 for row in rows if sum(map(is_number, row.cells.values())) > 1) > 0
    else:
        likely = any(map(_holds_demand, columns)) and n + 1 < len(rows)
    of_paper = missing > 0 and mentions(sheet.name, _PAPER_SHEETS) and not any(c.role == "order" for c in columns)
    return Candidate(sheet, columns, missing, likely and not of_paper, _holds_settings(sheet, rows, n))


def _top_rows(sheet: SavedSheet) -> list[Row]:
    rows = []
    for at, cells in islice(sheet.rows, HEADER_ROWS):
        tidied = {column: tidy(cell) for column, cell in islice(cells.items(), MAX_COLUMNS)}
        filled = {column: cell for column, cell in tidied.items() if cell is not None}
        if filled:
            rows.append(Row(at, filled))
    return rows


def _holds_demand(column: Column) -> bool:
    return bool(column.period) or column.role in ("demand", "open", "tonnes") or counts_reels(column.label)


def _holds_settings(sheet: SavedSheet, rows: Sequence[Row], header: int | None) -> bool:
    """Return whether the sheet is one of settings, by its name or by theirs. Those above a table do not count."""
    if mentions(sheet.name, _SETTINGS_SHEETS):
        return True
    texts = [label(cell) for row in rows[header or 0 :] for cell in row.cells.values() if isinstance(cell, str)]
    return sum(1 for text in set(texts) if mentions(text, _SETTINGS)) > 1
