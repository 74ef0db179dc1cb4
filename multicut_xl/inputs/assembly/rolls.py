"""This module reads the table `rolls`: paper in stock, on its way or to be bought, in metres or by weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.roll_amounts import LotReader
from multicut_xl.inputs.assembly.roll_papers import match_papers_to_items, note_mixed_grammages, read_papers
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import Findings, cell_text, number_text, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.roll_columns import (
    UNKNOWN_UNIT,
    apply_unit_column_to_amounts,
    ask_about_doubtful_roll_units,
)
from multicut_xl.inputs.tables.rows import data_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.rolls import Roll, RollLot
from multicut_xl.tables import TABLE_SPECS

_WORDS_FOR_IN_STOCK = frozenset(["", "now", "stock", "in stock", *DASHES])  # They may stand in the column `from`.
_USED_ROLES = (
    *TABLE_SPECS["rolls"].column_names,
    "unit",
    "reels",
    "reel",
)  # "reels" is a count, and "reel" one's number.
_PRICE_EPSILON = 1e-6  # Two prices that were worked out from weights may differ by this share, and still be the same.


class _Arrival(NamedTuple):
    """Paper can be used from `period` on. If that is after the last period, `arrives` keeps its date or label."""

    period: int
    arrives: str = ""


def read_rolls(
    numbers: NumberReader, catalogue: ItemCatalogue, calendar: Calendar, for_plan: Findings
) -> tuple[RollLot, ...]:
    """Return the lots in the table `rolls`, as a rule one for each row.

    `cut` takes paper whenever it comes, so a fault in the column `from` goes to `for_plan`, and stops only a plan.
    """
    ask_about_doubtful_roll_units(numbers.table)
    table = apply_unit_column_to_amounts(numbers.table)
    numbers = replace(numbers, table=table)
    _check_columns(numbers)
    amount_columns = table.columns_of("available", "tonnes")
    rows = [line.row for line in data_rows(numbers, amount_columns)]
    papers = read_papers(numbers, rows, catalogue)
    note_mixed_grammages(table, rows, papers, catalogue)
    _note_repeated_reel(table, rows)

    rows_and_papers = match_papers_to_items(table, rows, papers, catalogue)
    reader = LotReader(numbers, catalogue, [paper for _, paper in rows_and_papers])
    rows_and_lots = []
    for row, paper in rows_and_papers:
        lot = reader.read_lot(row, paper)
        if lot:
            rows_and_lots.append((row, lot))
    _refuse_second_prices(table, rows_and_lots)

    plan_faults_and_all_notes = replace(for_plan, notes=table.findings.notes)
    table_for_plan = replace(table, findings=plan_faults_and_all_notes)
    return _lots_with_arrivals(table_for_plan, rows_and_lots, calendar)


def roll_name(roll: Roll) -> str:
    """Return a roll's name for a message, such as `2800 kraft`."""
    return f"{number_text(roll.width)} {roll.grade}".strip()


def _check_columns(numbers: NumberReader) -> None:
    """Note the unused columns, and check the units in the headers.

    If no column gives the amount, the note on an unknown column of numbers says how to make it the amount.
    """
    table = numbers.table
    has_an_amount = bool(table.columns_of("available", "tonnes"))
    for column in table.columns:
        if column.role in _USED_ROLES:
            continue
        hint = ""
        if not has_an_amount and not column.role and not table.holds_only_text(column):
            advice = 'If this does, head it "metres", "feet" or "tonnes".'
            hint = f" No column says how much there is, so there is no limit. {advice}"
        table.note_unused(column, hint)
    numbers.note_if_tonnes_may_be_kg()
    for column in table.columns_of("width", "available", "tonnes", "reel_length"):
        if column.unit != UNKNOWN_UNIT:  # The planner is asked for such a unit already.
            numbers.check_unit_in_header(column, numbers.kind_of(column))


def _note_repeated_reel(table: Table, rows: Sequence[Row]) -> None:
    """Add a note on the first numbered reel that is there twice, cell for cell, as it was probably pasted twice."""
    reel_column = table.column("reel")
    if not reel_column:
        return
    first_rows: dict[str, Row] = {}  # By the reel's number.
    for row in rows:
        if row.get(reel_column) is None:
            continue
        first_row = first_rows.setdefault(cell_text(row.get(reel_column)), row)
        if first_row is not row and first_row.cells == row.cells:
            text = f"This reel is also at {table.address_of(first_row, reel_column)}, and both were counted."
            table.add_note(row, reel_column, f"{text} If it was entered twice, delete one.")
            return


def _refuse_second_prices(table: Table, rows_and_lots: Sequence[tuple[Row, RollLot]]) -> None:
    """Add a fault for each row whose price differs from the first that was given for its roll."""
    first_prices: dict[Roll, tuple[float, Row]] = {}
    for row, lot in rows_and_lots:
        if lot.price is None or math.isnan(lot.price) or math.isnan(lot.width):
            continue
        first_price, first_row = first_prices.setdefault(lot.roll, (lot.price, row))
        if not math.isclose(first_price, lot.price, rel_tol=_PRICE_EPSILON):
            column = _price_column(table, row)
            first_column = _price_column(table, first_row)
            here = f"The {roll_name(lot.roll)} roll costs {quoted(row.get(column))} here"
            there = f"{quoted(first_row.get(first_column))} at {table.address_of(first_row, first_column)}"
            table.add_fault(row, column, f"{here}, but {there}. A roll has one price: correct one, or leave it empty.")


def _price_column(table: Table, row: Row) -> Column:
    """Return the column that gives a row's price: `price` if that is filled in, and otherwise `price_per_tonne`."""
    price_cell = row.get(table.column("price"))
    if price_cell is None or cell_text(price_cell) in DASHES:
        return table["price_per_tonne"]
    return table["price"]


def _lots_with_arrivals(
    table: Table, rows_and_lots: Sequence[tuple[Row, RollLot]], calendar: Calendar
) -> tuple[RollLot, ...]:
    """Return the lots, each with the period from which it can be used, as its row's cell under `from` says."""
    column = table.column("from")
    if not column or not calendar.labels:
        return tuple(lot for _, lot in rows_and_lots)
    first_rows: dict[str, Row] = {}  # Each different date is read only once, in the first row that has it.
    for row, _ in rows_and_lots:
        text = cell_text(row.get(column))
        if text.lower() not in _WORDS_FOR_IN_STOCK:
            first_rows.setdefault(text, row)
    arrivals = _read_arrivals(table, column, list(first_rows.values()), calendar)
    lots = []
    for row, lot in rows_and_lots:
        arrival = arrivals.get(cell_text(row.get(column)))
        if arrival and arrival.period > 0:
            lot = replace(lot, period=arrival.period, late_arrival_date=arrival.arrives)
        lots.append(lot)
    return tuple(lots)


def _read_arrivals(table: Table, column: Column, rows: list[Row], calendar: Calendar) -> dict[str, _Arrival]:
    """Return when each row's paper arrives, by the text of its cell. After a fault, that is after the last period.

    Where the periods have no dates, a date before today gives no arrival: the paper is in stock.
    """
    after_the_last = len(calendar.labels)
    whens = calendar.read_dates_or_labels(table, column, rows)
    arrivals = {}
    for row, when in zip(rows, whens, strict=True):
        text = cell_text(row.get(column))
        if not when:
            arrivals[text] = _Arrival(after_the_last, text)
        elif (
            when.as_date and when.as_date < date.today() and not calendar.dates
        ):  # Such as the day when a reel came in.
            # The note is always at the first row, so that the planner sees it only once.
            table.add_note(rows[0], column, "Paper with a date before today was taken to be in stock.")
        else:
            period = table.compute_or_blame_cell(
                row, column, partial(calendar.first_period_from, when), if_bad=after_the_last
            )
            arrives = when.text if period == after_the_last else ""
            arrivals[text] = _Arrival(period, arrives)
    return arrivals
