"""The `rolls` table: paper in stock, on its way or to be bought, in metres or by weight."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import Catalogue
from multicut_xl.inputs.cells.numbers import DASHES, LENGTHS, WEIGHTS, tonnes_in, unit_named
from multicut_xl.inputs.cells.values import Findings, figure, label, name_of, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.roll_columns import check_roll_units
from multicut_xl.inputs.tables.rows import counted_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.inputs.tables.unit_columns import units_in
from multicut_xl.rolls import Lot, Roll
from multicut_xl.tables import TABLE_SPECS


def read_rolls(numbers: Numbers, catalogue: Catalogue, calendar: Calendar, for_plan: Findings) -> tuple[Lot, ...]:
    """`cut` counts paper whenever it comes, so a `from` that means no period is a fault only `for_plan`."""
    table = numbers.table
    check_roll_units(table)
    numbers = replace(numbers, table=(table := _by_units(table)))
    amounts = [column for role in ("available", "tonnes") if (column := table.column(role))]
    hint = (
        ' No column says how much there is, so there is no limit. If this does, head it "metres", "feet" or "tonnes".'
    )
    for column in table.columns:
        if column.role not in (*TABLE_SPECS["rolls"].names, "unit", "reels", "reel"):
            table.leave_out(column, "" if amounts or table.holds_text(column) or column.role else hint)
    numbers.check_tonnes()
    for column in table.columns:
        if column.role in ("width", "available", "tonnes", "reel_length") and column.unit != "?":
            numbers.check_header(column, numbers.kind(column))
    rows = [row for row, _ in counted_rows(numbers, amounts)]
    lots = [_roll(numbers, row, catalogue) for row in rows]
    _note_other_grammages(table, rows, lots, catalogue)
    _note_repeated_reels(table, rows)
    grammages = {lot.roll: lot.grammage for lot in lots if lot.grammage}
    kept: list[tuple[Row, Lot]] = []
    prices: dict[Roll, tuple[float, Row, Column]] = {}
    for row, lot in zip(rows, lots, strict=True):
        if measured := _measured(numbers, row, lot, lot.grammage or grammages.get(lot.roll), catalogue):
            kept.append((row, _with_reel_length(numbers, row, measured)))
            _check_price(table, row, measured, prices)
    return _with_arrivals(replace(table, found=replace(for_plan, notes=table.found.notes)), kept, calendar)


def _by_units(table: Table) -> Table:
    """A column of units says whether the quantity beside it is a length or a weight."""
    unit, amount = table.column("unit"), table.column("available") or table.column("tonnes")
    if not unit or not amount or amount.unit or amount.rank == 0:
        return table
    for row in table.rows:
        own = unit_named(label(row.get(unit)))
        if amount.at in row.cells and own not in LENGTHS | WEIGHTS:
            table.fault(row, unit, f"The unit {shown(row.get(unit))} is no length and no weight. Give m, kg or t.")
    units = units_in(table) & (LENGTHS | WEIGHTS).keys()
    if len(units) > 1:
        text = f"The quantities are in {' and '.join(sorted(units))}. Give all in one unit, or in a column for each."
        table.fault(table.header, unit, text)
    own = min(units, default="")
    settled = replace(amount, role="tonnes" if own in WEIGHTS else "available", unit=own)
    return replace(table, columns=(settled, *(column for column in table.columns if column != amount)))


def _roll(numbers: Numbers, row: Row, catalogue: Catalogue) -> Lot:
    """Its grade is spelt as the items spell it."""
    table, grade = numbers.table, ""
    if (column := table.column("grade")) and label(row.get(column)) not in DASHES:
        grade = table.read(row, column, name_of, "")
        if not grade and row.get(column) is None and "" not in catalogue.grades:
            table.fault(row, column, "The grade is missing, and every item has one. Type it on each row.")
    alike = [own for own in catalogue.grades if own.casefold().split() == grade.casefold().split()]
    if column and not alike and (hint := suggestion(grade, _with_digits_of(grade, catalogue.grades), 0.8)):
        table.note(row, column, f"No item is of the grade {shown(grade)}, so this paper is not used.{hint}")
    width, grammage, reel = (numbers.value(row, role) for role in ("width", "grammage", "reel_length"))
    return Lot(alike[0] if len(alike) == 1 else grade, width or math.nan, grammage=grammage, reel_length=reel)


def _note_other_grammages(table: Table, rows: Sequence[Row], lots: Sequence[Lot], catalogue: Catalogue) -> None:
    """Only the grade keeps papers apart, but a warehouse may call them all kraft. Each reel strays a little."""
    usual = {grade: set(own) for grade, own in catalogue.grades.items()}
    for row, lot in zip(rows, lots, strict=True):
        if lot.grammage and lot.grade in usual:
            own = usual[lot.grade] = usual[lot.grade] or {lot.grammage}
            if all(abs(lot.grammage - one) > 0.04 * one for one in own):
                text = f"This paper of {figure(lot.grammage)} g/m² is used like its grade's {figure(min(own))} g/m²."
                return table.note(row, table["grammage"], f"{text} To keep it apart, give it a grade of its own.")


def _note_repeated_reels(table: Table, rows: Sequence[Row]) -> None:
    seen: dict[str, Row] = {}
    if reel := table.column("reel"):
        for row in rows:
            if reel.at in row.cells and (first := seen.setdefault(repr(row.cells), row)) is not row:
                text = f"This reel is also at {table.place(first, reel)}, and both were counted."
                return table.note(row, reel, f"{text} If it was entered twice, delete one.")


def _with_digits_of(grade: str, grades: Iterable[str]) -> list[str]:
    """Board 220 is no slip for board 200."""
    return [other for other in grades if re.sub(r"\D", "", other) == re.sub(r"\D", "", grade)]


def _measured(numbers: Numbers, row: Row, lot: Lot, grammage: float | None, catalogue: Catalogue) -> Lot | None:
    """With its length and price, which a weight gives by the grammage. None if it is left out."""
    table, notation = numbers.table, numbers.notation
    available, tonnes = numbers.value(row, "available"), numbers.value(row, "tonnes")
    price, by_tonne = _price(numbers, row, "price"), _price(numbers, row, "price_per_tonne")
    if available is None and tonnes is None:
        available = _in_reels(numbers, row, lot)
    own = catalogue.grades.get(lot.grade, set())
    grammage = grammage or (next(iter(own)) if len(own) == 1 else math.nan)
    each = tonnes_in(lot.width, notation.sizes_per_web, grammage, notation.unit)
    needed = "tonnes" if available is None and tonnes else "price_per_tonne" if price is None and by_tonne else ""
    if needed and math.isnan(grammage) and (column := table.column(needed)):
        if lot.grade not in catalogue.grades and lot.grade:
            text = f"No item is of the grade {shown(lot.grade)}, and the row has no grammage, so it was left out."
            table.note(row, column, text + suggestion(lot.grade, catalogue.grades, 0.8))
            return None
        why = "the grade's items have several" if own else "neither this row nor the grade's items have one"
        table.fault(row, column, f"Tonnes need a grammage, and {why}. Give the roll's grammage in g/m².")
    for role, given, other in (
        ("tonnes", available, tonnes and tonnes / each),
        ("price_per_tonne", price, by_tonne and by_tonne * each),
    ):
        if given and other and abs(other / given - 1) > 0.1 and (column := table.column(role)):
            text = f"This makes {other:.5g}, but the row also says {figure(given)}"
            if role == "tonnes":
                table.note(row, column, f"{text} for the length, which was used.")
            else:
                table.fault(row, column, f"{text} for the price. Keep one of the two.")
    if each > 0 and available is None and tonnes is not None:
        lot = replace(lot, amount_weight=each)
    if each > 0 and price is None and by_tonne is not None:
        lot = replace(lot, price_weight=each)
    if available is None:
        available = math.inf if tonnes is None else tonnes and tonnes / each
    return replace(lot, available=available, price=by_tonne and by_tonne * each if price is None else price)


def _price(numbers: Numbers, row: Row, role: str) -> float | None:
    """For a unit of web length, or for a tonne, whatever its header's unit."""
    price, column = numbers.value(row, role), numbers.table.column(role)
    if not (price and column and column.unit in LENGTHS | WEIGHTS):
        return price
    return price / (numbers.notation.number(1, "web" if role == "price" else "tonnes", column.unit) or 1)


def _in_reels(numbers: Numbers, row: Row, lot: Lot) -> float | None:
    column = numbers.table.column("reels")
    if not column or (reels := numbers.read(row, column, "plain")) is None:
        return None
    if not lot.reel_length:
        numbers.table.fault(row, column, "Reels need a reel_length. Give that, or the length available, or the tonnes.")
    return reels * (lot.reel_length or math.nan)


def _with_reel_length(numbers: Numbers, row: Row, lot: Lot) -> Lot:
    """A warehouse counts the reels in a row, or gives each reel a numbered row of its own."""
    count, number = numbers.table.column("reels"), numbers.table.column("reel")
    reels = numbers.peek(row, count) if count else row.get(number) is not None
    if lot.reel_length or not (reels > 0 and 0 < lot.available < math.inf):
        return lot
    return replace(lot, reel_length=lot.available / reels)


def _check_price(table: Table, row: Row, lot: Lot, prices: dict[Roll, tuple[float, Row, Column]]) -> None:
    columns = [column for role in ("price", "price_per_tonne") if (column := table.column(role))]
    if lot.price is None or math.isnan(lot.price + lot.width):
        return
    column = next(column for column in columns if label(row.get(column)) not in ("", *DASHES))
    price, first, first_column = prices.setdefault(lot.roll, (lot.price, row, column))
    if not math.isclose(price, lot.price, rel_tol=1e-6):
        here = f"The {roll_name(lot.roll)} roll costs {shown(row.get(column))} here"
        there = f"{shown(first.get(first_column))} at {table.place(first, first_column)}"
        table.fault(row, column, f"{here}, but {there}. A roll has one price: correct one, or leave it empty.")


def _with_arrivals(table: Table, lots: Sequence[tuple[Row, Lot]], calendar: Calendar) -> tuple[Lot, ...]:
    column, after = table.column("from"), len(calendar.labels)
    rows = [row for row, _ in lots if label(row.get(column)).lower() not in ("", "now", "stock", "in stock", *DASHES)]
    arrivals: dict[int, dict[str, Any]] = {}
    if column and after:
        for row, when in zip(rows, calendar.read(table, column, rows), strict=True):
            if when and when.day and when.day < date.today() and not calendar.dates:  # Such as when a reel came in.
                table.note(rows[0], column, "Paper with a date before today was taken to be in stock.")
                continue
            t = table.read_as(row, column, partial(calendar.there_by, when), after) if when else after
            arrivals[row.at] = {"period": t, "arrives": (when.text if when else label(row.get(column))) * (t == after)}
    return tuple(replace(lot, **arrivals.get(row.at, {})) for row, lot in lots)


def roll_name(roll: Roll) -> str:
    return f"{figure(roll.width)} {roll.grade}".strip()
