"""Which table an export holds, going by its columns: order lines, a forecast, a stock count or rolls."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from multicut_xl.columns import ColumnReading
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import LENGTHS, WEIGHTS
from multicut_xl.inputs.cells.values import Findings, shown
from multicut_xl.inputs.formats.files import file_source
from multicut_xl.inputs.tables.choices import Choices, findings_with, unused_choices
from multicut_xl.inputs.tables.contents import are_order_lines
from multicut_xl.inputs.tables.header_row import HEADER_ROWS, ask_what_they_are, likeliest_table
from multicut_xl.inputs.tables.headers import GUESSED, NO_ROLE, Column, counts_reels, mentions
from multicut_xl.inputs.tables.locating import read_table
from multicut_xl.inputs.tables.table import Table, filled_rows
from multicut_xl.inputs.tables.unit_columns import units_in
from multicut_xl.inputs.tables.vocabulary import VAGUE

_ROWS_SEEN = 500  # Enough for a header far down, and a sample under it.
_WORDS = {"orders": "order lines", "demand": "a forecast", "stock": "a stock count", "rolls": "rolls"}
_AMOUNTS = "An amount has the role stock in a stock count, and available in rolls."
_BULK_UNITS = {*WEIGHTS, *LENGTHS}
_ONLY_OF_ROLLS = ("available", "from", "price", "price_per_tonne", "reels", "reel")


@dataclass(frozen=True)
class Export:
    """A file that holds `table`: `orders`, `demand`, `stock` or `rolls`.

    Order lines or a forecast that give their items' widths `has_sizes`, so they can be read as an input of their own.
    """

    path: Path
    table: str
    has_sizes: bool
    columns: tuple[ColumnReading, ...]


def identify_exports(
    paths: Iterable[str | PathLike[str]],
    columns: Mapping[Any, Any] | None = None,
    remembered: Mapping[Any, Any] | None = None,
) -> list[Export]:
    """Tell each file's table. Raise `InputError` for a file that fits none, and ask where one could fit two."""
    choices = findings_with(columns, remembered).choices
    exports: list[Export] = []
    faults: list[Fault] = []
    seen: list[ColumnReading] = []
    for path in map(Path, paths):
        try:
            export = _identify(path, choices)
        except InputError as error:
            faults += error.faults
            seen += error.columns
            continue
        seen += export.columns
        for other in exports:
            if other.table == export.table:
                both = f"{other.path.name} and {path.name} both hold {_WORDS[export.table]}"
                faults.append(Fault(f"{both}, and each would replace the other. Import one, or join them."))
        exports.append(export)
    if seen:
        faults += unused_choices(choices, seen)
    if faults:
        raise InputError(faults, seen)
    return exports


def _identify(path: Path, choices: Choices) -> Export:
    """Read the top of a file as each kind of table, and decide which it holds."""
    source = file_source(path, Findings(choices=dict(choices)))
    if "items" not in source.grids:
        raise source.found.error()
    grid = source.grids["items"]
    top = replace(grid, rows=list(islice(grid.rows, _ROWS_SEEN)), merged=(), file=path.name)
    as_list = _read("items", top, choices)
    if as_list.table and source.grids.keys() & {"demand", "orders"}:  # Its sizes and its demand are apart.
        return Export(path, "demand", True, as_list.found.column_readings())
    if not as_list.table:
        without_sizes = _read("demand", top, choices)
        if without_sizes.table and not _has(without_sizes.table, "width", "length"):
            as_list = without_sizes
    as_rolls = _read("rolls", top, choices)
    as_stock = _read("stock", top, choices)

    if as_list.table:
        name = _table_or_question(as_list.table, as_rolls.table, as_stock.table)
    elif as_rolls.table and _is_paper(as_rolls.table):
        name = "rolls"
    else:
        raise _headless(top, as_list.found)
    attempt = {"rolls": as_rolls, "stock": as_stock}.get(name, as_list)
    columns = attempt.found.column_readings()
    questions = [fault for fault in attempt.found.faults if fault.answers]
    if questions:
        raise InputError(questions, columns)
    assert attempt.table
    if name == "rolls" and not attempt.table.rows:
        raise InputError(f"{path.name} has the header of a table of rolls, but no rows. Export it again.", columns)
    return Export(path, name, attempt is as_list and _has(attempt.table, "width"), columns)


def _headless(top: Grid, as_list: Findings) -> InputError:
    """Return the error for an export with no known header. With no sizes known either, it may be any of the tables."""
    roles = {reading.role for reading in as_list.column_readings()}
    is_a_question = all(fault.answers and not fault.answers[0][1] for fault in as_list.faults)
    if roles & {"width", "length"} or not is_a_question:
        return as_list.error()
    found = Findings(choices=as_list.choices)
    table = likeliest_table("items", top, list(islice(filled_rows(top), HEADER_ROWS)), found, found.choices)
    ask_what_they_are(table, f"The headers do not tell whether this is {_any_table()}. {_AMOUNTS}")
    return found.error()


def _table_or_question(table: Table, rolls: Table | None, stock: Table | None) -> str:
    """Return the name of the table, or raise the question. Faults in its rows are left to whoever reads them."""
    found = Findings(choices=table.found.choices, readings=dict(table.found.readings))
    name = _table_of(replace(table, found=found), rolls, stock)
    if not name:
        found.faults.extend(fault for fault in table.found.faults if fault.answers)
        raise found.error()
    return name


@dataclass(frozen=True)
class _Attempt:
    """The top of an export, read as one of the tables. `table` is None if it has no such header."""

    table: Table | None
    found: Findings


def _read(name: str, grid: Grid, choices: Choices) -> _Attempt:
    found = Findings(choices=dict(choices))
    try:
        return _Attempt(read_table(name, grid, found, needed=True), found)
    except InputError:  # It is past one of this table's limits.
        return _Attempt(None, found)


def _table_of(table: Table, rolls: Table | None, stock: Table | None) -> str:
    """Return the name of the table that a list of orders really is, or "" after a fault or a question."""
    amount = table.column("demand") or table.column("tonnes") or table.column("open")
    reel = rolls.column("reel") if rolls else None
    if amount and not reel and _has(table, "order", "customer") and _has(table, "due"):
        return "orders"
    has_item = _has(table, "item") and not (reel and reel.at == table["item"].at)
    only_numbers_reels = reel and not _has(table, "demand", "stock", "due")
    of_sheets = has_item and _has(table, "length") and not only_numbers_reels
    if rolls and _is_plainly_paper(rolls, of_sheets, of_sheets and are_order_lines(table)):
        return "rolls"
    if any(column.period for column in table.columns) and not _has(table, "due"):
        return "demand"
    if amount and _has(table, "due", "order", "customer"):
        return _of_lines(table, amount, rolls)
    if amount:
        return _of_amounts(table, amount, rolls)
    if rolls and not has_item and not _has(table, "order", "customer") and _is_paper(rolls):
        return "rolls"
    return _of_others(table, None if of_sheets else rolls, stock)


def _of_others(table: Table, rolls: Table | None, stock: Table | None) -> str:
    """Tell the table of an export with no quantity that a list of orders knows."""
    counted = (stock.column("stock") or stock.column("tonnes")) if stock else None
    if counted and counted.choice and counted.choice.role == "stock":
        return "stock"
    if counted and rolls:
        return _stock_or_rolls(table, counted, rolls)
    unknown = [column for column in _unknown_figures(table) if not counted or column.at != counted.at]
    if unknown and _has(table, "width"):
        if not counted:
            return "demand"
        text = f"This file could hold a stock count or a forecast. Is {shown(unknown[0].label)} demand?"
        table.ask(unknown[0], text, (counted, "stock"), (unknown[0], "period"))
        return ""
    if counted:
        return "stock"
    if rolls and _has(rolls, "available", "tonnes"):
        return "rolls"
    if _has(table, "shipped"):
        text = "These look like shipments, which are given when the day is closed. An import takes open order lines."
        table.fault(table.header, table["shipped"], text)
    else:
        ask_what_they_are(table, f"No column holds a quantity, so this is not {_any_table()}. {_AMOUNTS}")
    return ""


def _of_lines(table: Table, amount: Column, rolls: Table | None) -> str:
    """Tell the table of an export with quantities, and with dates, order numbers or customers."""
    due = table.column("due")
    if not due:
        if _has(table, "width"):
            return "orders"
        ask_what_they_are(table, 'These look like order lines, but no column is headed "due".')
        return ""
    if _is_a_forecast(amount) or not table.mostly(due, readings):
        return "demand"
    if due.choice or _has(table, "order", "customer"):
        return "orders"
    if rolls and amount.role == "tonnes" and not _has(table, "item", "length"):
        is_an_arrival = due.rank >= GUESSED and _has(rolls, "from")
        return "rolls" if is_an_arrival else _ask(table, amount, "orders", "rolls")
    if not _has(table, "width") and due.label.lower() in VAGUE:
        return _ask(table, amount, "orders", "demand", "stock")
    return "orders"


def _is_a_forecast(amount: Column) -> bool:
    was_called_so = amount.choice and amount.choice.role == "forecast"
    return bool(was_called_so) or mentions(amount.label, "forecast|prognose|prevision")


def _of_amounts(table: Table, amount: Column, rolls: Table | None) -> str:
    """Tell the table of an export with one column of quantities, and nothing that order lines have."""
    if _has(table, "stock") or mentions(amount.label, "demand|forecast|order.*|open|bedarf|bestell.*|auftrag.*"):
        return "demand"
    if not _has(table, "width"):
        is_a_count = amount.role == "tonnes" or (amount.choice and not _is_a_forecast(amount))
        return "stock" if is_a_count else _ask(table, amount, "stock")
    has_item = _has(table, "item")
    has_length = _has(table, "length", "reel_length")
    if not rolls or _is_a_forecast(amount) or (has_item and has_length):
        return "demand"
    in_bulk = amount.role == "tonnes" or {amount.unit, *units_in(table)} & _BULK_UNITS
    if in_bulk and not has_item and not _has(table, "length"):
        return "rolls"
    of_whole_reels = counts_reels(amount.label) and has_length
    was_named_for_orders = amount.choice and not has_item and not has_length
    return _ask(table, amount, "demand", "rolls") if in_bulk or of_whole_reels or was_named_for_orders else "demand"


def _stock_or_rolls(table: Table, counted: Column, rolls: Table) -> str:
    """Tell apart finished reels and paper, which both have a name, a width and an amount."""
    if counted.role == "tonnes" or {counted.unit, *units_in(rolls)} & _BULK_UNITS:
        return "rolls"
    return _ask(table, counted, "stock", "rolls")


def _ask(table: Table, amount: Column, *names: str) -> str:
    """Ask which of these tables the export is. Each has an answer that tells it from the others."""
    unit = f" ({amount.unit})" if amount.unit in WEIGHTS else ""
    answers = {
        "orders": (table.column("due") or amount, "due"),
        "demand": (amount, f"forecast{unit}"),
        "stock": (amount, f"stock{unit}"),
        "rolls": (amount, "reels" if counts_reels(amount.label) else f"available{unit}"),
    }
    text = f"The headers leave it open what this file holds. Is it {' or '.join(_WORDS[name] for name in names)}?"
    table.ask(amount, text, *(answers[name] for name in names))
    return ""


def _is_plainly_paper(rolls: Table, of_sheets: bool, of_lines: bool) -> bool:
    """Return whether the planner, or a header, names something that only a stock of paper has."""
    if any(column.choice and column.choice.role in _ONLY_OF_ROLLS for column in rolls.columns):
        return not of_lines
    by_name = [column for column in rolls.columns_of("available", "from") if column.rank == 0]
    return not of_sheets and bool(by_name or _has(rolls, "reel"))


def _is_paper(rolls: Table) -> bool:
    """Return whether a table with widths and no items has an amount of paper, a price, or no unknown figures."""
    return _has(rolls, "available", "tonnes", "price", "price_per_tonne", "reel") or not _unknown_figures(rolls)


def _unknown_figures(table: Table) -> list[Column]:
    return [column for column in table.columns_of(NO_ROLE) if table.sample(column) and not table.holds_text(column)]


def _has(table: Table, *roles: str) -> bool:
    return bool(table.columns_of(*roles))


def _any_table() -> str:
    *others, last = _WORDS.values()
    return f"{', '.join(others)} or {last}"
