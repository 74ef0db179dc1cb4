"""The `rolls` table: paper in stock, on its way or to be bought, in metres or by weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.roll_amounts import LotReader
from multicut_xl.inputs.assembly.roll_papers import graded_by_grammage, note_mixed_grammages, papers_of_rows
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import Findings, figure, label, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.roll_columns import UNKNOWN_UNIT, check_roll_units, with_unit_of_amounts
from multicut_xl.inputs.tables.rows import counted_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.rolls import Lot, Roll
from multicut_xl.tables import TABLE_SPECS

_IN_STOCK = frozenset(["", "now", "stock", "in stock", *DASHES])


def read_rolls(numbers: Numbers, catalogue: ItemCatalogue, calendar: Calendar, for_plan: Findings) -> tuple[Lot, ...]:
    """Read a lot from each row. `cut` takes paper whenever it comes, so a bad `from` is a fault only `for_plan`."""
    check_roll_units(numbers.table)
    table = with_unit_of_amounts(numbers.table)
    numbers = replace(numbers, table=table)
    _check_columns(numbers)
    rows = [row for row, _ in counted_rows(numbers, table.columns_of("available", "tonnes"))]
    papers = papers_of_rows(numbers, rows, catalogue)
    note_mixed_grammages(table, rows, papers, catalogue)
    _note_repeated_reels(table, rows)

    graded = graded_by_grammage(table, rows, papers, catalogue)
    reader = LotReader(numbers, catalogue, [paper for _, paper in graded])
    lots = [(row, reader.lot(row, paper)) for row, paper in graded]
    kept = [(row, lot) for row, lot in lots if lot]
    _check_prices(table, kept)
    return _with_arrivals(replace(table, found=replace(for_plan, notes=table.found.notes)), kept, calendar)


def _check_columns(numbers: Numbers) -> None:
    table = numbers.table
    has_an_amount = table.columns_of("available", "tonnes")
    hint = (
        ' No column says how much there is, so there is no limit. If this does, head it "metres", "feet" or "tonnes".'
    )
    for column in table.columns:
        if column.role not in (*TABLE_SPECS["rolls"].names, "unit", "reels", "reel"):
            may_be_the_amount = not (has_an_amount or column.role or table.holds_text(column))
            table.leave_out(column, hint if may_be_the_amount else "")
    numbers.check_tonnes()
    for column in table.columns_of("width", "available", "tonnes", "reel_length"):
        if column.unit != UNKNOWN_UNIT:
            numbers.check_header(column, numbers.kind(column))


def _note_repeated_reels(table: Table, rows: Sequence[Row]) -> None:
    reel = table.column("reel")
    if not reel:
        return
    seen: dict[Any, Row] = {}
    for row in rows:
        first = seen.setdefault(label(row.get(reel)), row)
        if first is not row and first.cells == row.cells and reel.at in row.cells:
            text = f"This reel is also at {table.place(first, reel)}, and both were counted."
            table.note(row, reel, f"{text} If it was entered twice, delete one.")
            return


def _check_prices(table: Table, lots: Sequence[tuple[Row, Lot]]) -> None:
    """Refuse two prices for one roll."""
    firsts: dict[Roll, tuple[float, Row]] = {}
    for row, lot in lots:
        if lot.price is None or math.isnan(lot.price + lot.width):
            continue
        first_price, first = firsts.setdefault(lot.roll, (lot.price, row))
        if not math.isclose(first_price, lot.price, rel_tol=1e-6):
            column = _price_column(table, row)
            first_column = _price_column(table, first)
            here = f"The {roll_name(lot.roll)} roll costs {shown(row.get(column))} here"
            there = f"{shown(first.get(first_column))} at {table.place(first, first_column)}"
            table.fault(row, column, f"{here}, but {there}. A roll has one price: correct one, or leave it empty.")


def _price_column(table: Table, row: Row) -> Column:
    has_a_price_per_web = label(row.get(table.column("price"))) not in ("", *DASHES)
    return table["price" if has_a_price_per_web else "price_per_tonne"]


def _with_arrivals(table: Table, lots: Sequence[tuple[Row, Lot]], calendar: Calendar) -> tuple[Lot, ...]:
    column = table.column("from")
    if not column or not calendar.labels:
        return tuple(lot for _, lot in lots)
    first_rows: dict[str, Row] = {}  # Of each different date.
    for row, _ in lots:
        text = label(row.get(column))
        if text.lower() not in _IN_STOCK:
            first_rows.setdefault(text, row)
    periods = _periods_of_arrival(table, column, list(first_rows.values()), calendar)
    arrived = []
    for row, lot in lots:
        period, arrives = periods.get(label(row.get(column)), (0, ""))
        arrived.append(replace(lot, period=period, arrives=arrives) if period else lot)
    return tuple(arrived)


def _periods_of_arrival(
    table: Table, column: Column, rows: list[Row], calendar: Calendar
) -> dict[str, tuple[int, str]]:
    """Return, by the text of each row's date, its `Lot.period` and `Lot.arrives`."""
    after_the_last = len(calendar.labels)
    periods = {}
    for row, when in zip(rows, calendar.read(table, column, rows), strict=True):
        text = label(row.get(column))
        if not when:
            periods[text] = after_the_last, text
        elif when.day and when.day < date.today() and not calendar.dates:  # Such as the day when a reel came in.
            table.note(rows[0], column, "Paper with a date before today was taken to be in stock.")
        else:
            period = table.read_as(row, column, partial(calendar.there_by, when), after_the_last)
            periods[text] = period, when.text if period == after_the_last else ""
    return periods


def roll_name(roll: Roll) -> str:
    return f"{figure(roll.width)} {roll.grade}".strip()
