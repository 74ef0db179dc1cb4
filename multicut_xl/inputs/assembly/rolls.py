"""This module reads the table `rolls`: paper in stock, on its way or to be bought, in metres or by weight.

A roll is a grade in one width, and a reel is one physical piece of it. A row's paper is its roll with its grammage. A
lot is the amount of that paper in one row, with its price and its arrival. A column's role is what the column holds,
such as "width".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from multicut_xl.inputs.assembly.calendar import Calendar, DateOrLabel
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.roll_amounts import LotReader
from multicut_xl.inputs.assembly.roll_papers import note_mixed_grammages, read_papers, rows_with_split_grades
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
# The role "available" is a length, "reels" is a count of reels, and "reel" is the number of one.
_USED_ROLES = (*TABLE_SPECS["rolls"].column_names, "unit", "reels", "reel")
_PRICE_EPSILON = 1e-6  # Two prices that were worked out from weights may differ by this share, and still be the same.


class _Arrival(NamedTuple):
    """Paper can be used from `period` on. If that is after the last period, `late_date` keeps its date or label."""

    period: int
    late_date: str = ""


def read_rolls(
    reader: NumberReader, catalogue: ItemCatalogue, calendar: Calendar, plan_only_findings: Findings
) -> tuple[RollLot, ...]:
    """Return the lots in the table `rolls`, as a rule one for each row.

    The `cut` job ignores periods, so it does not matter to that job when paper arrives. A fault in the column `from`
    therefore goes to `plan_only_findings`, which stop only the `plan` job.
    """
    ask_about_doubtful_roll_units(reader.table)
    table = apply_unit_column_to_amounts(reader.table)
    reader = replace(reader, table=table)
    _check_columns(reader)
    rows_and_lots = _read_lots(reader, catalogue)
    _add_faults_for_second_prices(table, rows_and_lots)
    return _lots_with_arrivals(_with_faults_going_to(plan_only_findings, table), rows_and_lots, calendar)


def _read_lots(reader: NumberReader, catalogue: ItemCatalogue) -> list[tuple[Row, RollLot]]:
    """Return each row with its lot, which has no arrival yet. Totals and footnotes are left out."""
    table = reader.table
    amount_columns = table.columns_of("available", "tonnes")
    rows = [quantity_row.row for quantity_row in data_rows(reader, amount_columns)]
    papers = read_papers(reader, rows, catalogue)
    note_mixed_grammages(table, rows, papers, catalogue)
    _note_repeated_reel(table, rows)

    # A row of plain `kraft` may mean both `kraft 80 g/m²` and `kraft 120 g/m²`. It is then listed once for each.
    rows_and_papers = rows_with_split_grades(table, rows, papers, catalogue)
    lot_reader = LotReader(reader, catalogue, [paper for _, paper in rows_and_papers])
    rows_and_lots = []
    for row, paper in rows_and_papers:
        lot = lot_reader.read_lot(row, paper)
        if lot:  # A row has no lot if its weight cannot be turned into a length and no item needs its paper.
            rows_and_lots.append((row, lot))
    return rows_and_lots


def _with_faults_going_to(other_findings: Findings, table: Table) -> Table:
    """Return a copy of the table that adds its faults to `other_findings`, and its notes where the table does."""
    mixed_findings = replace(other_findings, notes=table.findings.notes)  # It shares both lists, and copies neither.
    return replace(table, findings=mixed_findings)


def roll_name(roll: Roll) -> str:
    """Return a roll's name for a message, such as `2800 kraft`."""
    return f"{number_text(roll.width)} {roll.grade}".strip()


def _check_columns(reader: NumberReader) -> None:
    """Note the unused columns, and check the units in the headers.

    If no column gives the amount, the note on an unknown column of numbers says how to make it the amount.
    """
    table = reader.table
    has_an_amount = bool(table.columns_of("available", "tonnes"))
    for column in table.columns:
        if column.role in _USED_ROLES:
            continue
        hint = ""
        if not has_an_amount and not column.role and not table.holds_only_text(column):
            advice = 'If this does, head it "metres", "feet" or "tonnes".'
            hint = f" No column says how much there is, so there is no limit. {advice}"
        table.note_unused(column, hint)
    reader.note_if_tonnes_may_be_kg()
    for column in table.columns_of("width", "available", "tonnes", "reel_length"):
        if column.unit != UNKNOWN_UNIT:  # The planner is asked for such a unit already.
            reader.check_unit_in_header(column, reader.kind_of(column))


def _note_repeated_reel(table: Table, rows: Sequence[Row]) -> None:
    """Add a note on the first numbered reel that is there twice, cell for cell. It was probably pasted twice."""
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


def _add_faults_for_second_prices(table: Table, rows_and_lots: Sequence[tuple[Row, RollLot]]) -> None:
    """Add a fault for each row whose price differs from the first that was given for its roll."""
    first_prices: dict[Roll, tuple[float, Row]] = {}
    for row, lot in rows_and_lots:
        if lot.price is None or math.isnan(lot.price) or math.isnan(lot.width):  # NaN marks a cell with a fault.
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
            lot = replace(lot, period=arrival.period, arrival_after_plan=arrival.late_date)
        lots.append(lot)
    return tuple(lots)


def _read_arrivals(table: Table, column: Column, rows: list[Row], calendar: Calendar) -> dict[str, _Arrival]:
    """Return when each row's paper arrives, by the text of its cell. Paper that is in stock already is left out."""
    dates_or_labels = calendar.read_dates_or_labels(table, column, rows)
    arrivals = {}
    for row, date_or_label in zip(rows, dates_or_labels, strict=True):
        text = cell_text(row.get(column))
        if date_or_label is None:  # The cell could not be read, and has its fault. The paper is taken to come too late.
            arrivals[text] = _Arrival(calendar.after_last_period, text)
        elif _is_past_in_undated_plan(date_or_label, calendar):
            # One note is enough for all such rows. Each puts it on the same cell, so that the copies merge.
            table.add_note(rows[0], column, "Paper with a date before today was taken to be in stock.")
        else:
            arrivals[text] = _arrival_at(date_or_label, calendar, table, row, column)
    return arrivals


def _is_past_in_undated_plan(date_or_label: DateOrLabel, calendar: Calendar) -> bool:
    """Say whether a date is before today, in a plan whose periods have no dates to compare it with."""
    if calendar.dates or not date_or_label.as_date:
        return False
    return date_or_label.as_date < date.today()


def _arrival_at(date_or_label: DateOrLabel, calendar: Calendar, table: Table, row: Row, column: Column) -> _Arrival:
    """Return the arrival for a date or a label. An unknown period adds a fault at the cell, and counts as too late."""
    find_period = partial(calendar.first_period_from, date_or_label)
    period = table.compute_or_blame_cell(row, column, find_period, if_bad=calendar.after_last_period)
    late_date = date_or_label.text if period == calendar.after_last_period else ""
    return _Arrival(period, late_date)
