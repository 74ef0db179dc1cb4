"""The columns of a warehouse's export: what a price is for, and what a quantity is counted in."""

from __future__ import annotations

import re
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import LENGTHS, WEIGHTS, unit_named, written
from multicut_xl.inputs.cells.values import label, plain, shown
from multicut_xl.inputs.tables.choices import choice_for
from multicut_xl.inputs.tables.headers import GUESSED, NO_ROLE, Column, hinted_role, mentions, unit_mentioned
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.unit_columns import units_in
from multicut_xl.inputs.tables.vocabulary import PER_REEL, PRICE, ROLL_HINTS, TOTAL

UNKNOWN_UNIT = "?"
_MONEY_PER = re.compile(r"(?i)\W*(eur|usd|gbp|chf|[$\u20ac\xa3]) ?/")


def with_roll_columns(table: Table) -> Table:
    return table.with_columns({column: _settled(table, column) for column in table.columns})


def _settled(table: Table, column: Column) -> Column:
    if column.choice:
        is_for_a_weight = column.role == "price" and column.unit in WEIGHTS
        return replace(column, role="price_per_tonne") if is_for_a_weight else column
    if mentions(column.label, PRICE) or _MONEY_PER.match(column.label):
        return _price(table, column)
    if column.role in (NO_ROLE, "total") and not table.holds_text(column):
        column = replace(column, role=hinted_role(column.label, ROLL_HINTS), rank=GUESSED)
    return _amount(table, column) if column.role in ("available", "tonnes") else column


def _amount(table: Table, column: Column) -> Column:
    """Tell a length from a weight, by the unit in the header or in the cells."""
    unit = column.unit or unit_named(column.label) or unit_mentioned(column.label, LENGTHS | WEIGHTS)
    with_letters = [cell for cell in table.values(column) if isinstance(cell, str) and not cell[-1].isdigit()]
    in_cells = {written(cell).unit for cell in with_letters} - {""}
    if unit in WEIGHTS or (in_cells and in_cells <= WEIGHTS.keys()):
        return replace(column, role="tonnes", unit=unit)
    has_a_unit = unit or in_cells or table.column("unit") or column.rank == 0
    if has_a_unit or not table.sample(column):
        return replace(column, unit=unit)
    if column.role == "tonnes":
        return replace(column, unit=UNKNOWN_UNIT, rank=GUESSED + 1)
    return replace(column, rank=GUESSED)


def _price(table: Table, column: Column) -> Column:
    """Return the column as a price. Its `unit` is the length or the weight that it is the price of."""
    if mentions(column.label, TOTAL):
        return replace(column, role="unused")
    per = re.search(r"(?:/|\b(?:per|pro|je|par|por)\b) *([^\s)\]]+)", plain(column.label).replace("_", " "))
    if not column.role:
        column = replace(column, rank=1 if per else GUESSED)
    if per:
        unit = unit_named(per[1])
        unit = unit if unit in LENGTHS | WEIGHTS else UNKNOWN_UNIT
    elif column.role == "price_per_tonne":
        unit = "t"
    else:
        unit = UNKNOWN_UNIT if units_in(table) & WEIGHTS.keys() else ""
    return replace(column, role="price_per_tonne" if unit in WEIGHTS else "price", unit=unit)


def check_roll_units(table: Table) -> None:
    """Ask about a weight that may be in kilograms, or a price that may be for anything. Either would be far out."""
    length = table.column("available")
    weight = table.column("tonnes")
    price = table.column("price")
    _check_reels(table, length or weight)
    if not (length or weight or table.column("reels")):
        _check_quantity(table)
    if weight and weight.unit == UNKNOWN_UNIT and not length:
        answers = [(weight, f"available ({unit})") for unit in ("kg", "t", "lb")]
        table.ask(weight, f"{shown(weight.label)} has no unit. Is it in kg, tonnes or lb?", *answers)
    if not price or not table.sample(price):
        return
    if price.unit == UNKNOWN_UNIT:
        text = f"{shown(price.label)} must be for a length or a weight. Which is it?"
        table.ask(
            price, text, (price, "price_per_tonne"), (price, "price (kg)"), (price, "price (m)"), (price, "ignore")
        )
    elif weight and not (length or price.unit or price.choice or table.column("price_per_tonne")):
        text = f"{shown(price.label)} was read as the price of a length of web, not of a weight."
        table.note(table.header, price, f"{text} If it is for a tonne, head it price per tonne.")


def _check_quantity(table: Table) -> None:
    """Ask for the unit of a column that the planner called the quantity. Unused, it would leave the paper endless."""
    for column in table.columns_of(NO_ROLE):
        choice = choice_for(column.label, table.found.choices)
        if choice and choice.role == "quantity":
            answers = [(column, role) for role in ("available", "available (kg)", "available (t)", "reels")]
            table.ask(column, f"Is {shown(column.label)} a length of web, a weight or a number of reels?", *answers)


def _check_reels(table: Table, amount: Column | None) -> None:
    """Beside a number of reels, ask whether a length or a weight is that of one reel, or of all."""
    reels = table.column("reels")
    if not reels or not amount or amount.rank <= 0:
        return
    if not mentions(amount.label, f"length|lange|{PER_REEL}") or mentions(amount.label, TOTAL):
        return
    text = f"Beside {shown(reels.label)}, {shown(amount.label)} could be of one reel or of all."
    if amount.role == "available":
        table.ask(amount, f"{text} Which is it?", (amount, "reel_length"), (amount, "available"))
    else:
        unit = amount.unit if amount.unit in WEIGHTS else "kg"
        text += " If it is of one, give the weight of all instead."
        table.ask(amount, text, (amount, f"available ({unit})"))


def with_unit_of_amounts(table: Table) -> Table:
    """Let a column of units say whether the quantity beside it is a length or a weight."""
    column = table.column("unit")
    amount = table.column("available") or table.column("tonnes")
    if not column or not amount or amount.unit or amount.rank == 0:
        return table
    measures = {*LENGTHS, *WEIGHTS}
    for row in table.rows:
        if amount.at in row.cells and unit_named(label(row.get(column))) not in measures:
            table.fault(row, column, f"The unit {shown(row.get(column))} is no length and no weight. Give m, kg or t.")
    units = units_in(table) & measures
    if len(units) > 1:
        text = f"The quantities are in {' and '.join(sorted(units))}. Give all in one unit, or in a column for each."
        table.fault(table.header, column, text)
    unit = min(units, default="")
    settled = replace(amount, role="tonnes" if unit in WEIGHTS else "available", unit=unit)
    table.record(settled)
    return replace(table, columns=(settled, *(other for other in table.columns if other != amount)))
