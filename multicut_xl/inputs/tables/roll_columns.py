"""The columns of a warehouse's export: what a price is for, and what a quantity is counted in."""

from __future__ import annotations

import re
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import LENGTHS, WEIGHTS, unit_named, written
from multicut_xl.inputs.cells.values import plain, shown
from multicut_xl.inputs.tables.headers import GUESSED, Column, mentions, unit_mentioned
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.unit_columns import units_in
from multicut_xl.inputs.tables.vocabulary import PER_REEL, PRICE, ROLL_HINTS, TOTAL


def with_roll_columns(table: Table) -> Table:
    return replace(table, columns=tuple(_settled(table, column) for column in table.columns))


def _settled(table: Table, column: Column) -> Column:
    if column.choice:
        return column
    if mentions(column.label, PRICE) or re.match(r"(?i)\W*(eur|usd|gbp|chf|[$\u20ac\xa3]) ?/", column.label):
        return _price(table, column)
    role, rank = column.role, column.rank
    if role in ("", "total") and not table.holds_text(column):
        role, rank = next((role for role, hint in ROLL_HINTS.items() if mentions(column.label, hint)), ""), GUESSED
    if role not in ("available", "tonnes"):
        return replace(column, role=role, rank=rank)
    unit = column.unit or unit_named(column.label) or unit_mentioned(column.label, LENGTHS | WEIGHTS)
    in_cells = {written(cell).unit for cell in table.values(column) if isinstance(cell, str)} - {""}
    role = "tonnes" if unit in WEIGHTS or (in_cells and in_cells <= WEIGHTS.keys()) else role
    if not (unit or in_cells or table.column("unit") or rank == 0) and table.values(column):
        if role == "tonnes":
            return replace(column, role=role, unit="?", rank=GUESSED + 1)
        rank = GUESSED
    return replace(column, role=role, unit=unit, rank=rank)


def _price(table: Table, column: Column) -> Column:
    """Its `unit` is what it is the price of: a length, a weight, or `?` for anything else."""
    per = re.search(r"(?:/|\b(?:per|pro|je|par|por)\b) *([^\s)\]]+)", plain(column.label).replace("_", " "))
    if mentions(column.label, TOTAL):
        return replace(column, role="unused")
    unit: str | None
    if per:
        unit = unit_named(per[1])
    else:
        unit = "t" if column.role == "price_per_tonne" else "?" if units_in(table) & WEIGHTS.keys() else None
    rank = column.rank if column.role else 1 if per else GUESSED
    if unit in WEIGHTS:
        return replace(column, role="price_per_tonne", unit=unit, rank=rank)
    return replace(column, role="price", unit="" if unit is None else unit if unit in LENGTHS else "?", rank=rank)


def check_roll_units(table: Table) -> None:
    """A weight that may be in kilograms, or a price that may be for anything, would be wrong many times over."""
    reels, length, weight, price = map(table.column, ("reels", "available", "tonnes", "price"))
    amount = length or weight
    for_one = amount and mentions(amount.label, f"length|lange|{PER_REEL}") and not mentions(amount.label, TOTAL)
    if reels and amount and amount.rank > 0 and for_one:
        text = f"Beside {shown(reels.label)}, {shown(amount.label)} could be of one reel or of all."
        advice = "Head it reel_length, or available." if length else "Give the weight of all, headed tonnes or kg."
        table.fault(table.header, amount, f"{text} {advice}")
    if weight and price and table.values(price) and not (length or price.unit or table.column("price_per_tonne")):
        text = f"{shown(price.label)} was read as the price of a length of web, not of a weight."
        table.note(table.header, price, f"{text} If it is for a tonne, head it price per tonne.")
    for column in table.columns:
        if column.unit == "?" and table.values(column):
            if column.role == "price":
                text = (
                    f"{shown(column.label)} must be for a length or a weight. Head it price per m, or price per tonne."
                )
                table.fault(table.header, column, text)
            elif column.role == "tonnes" and not table.column("available"):
                text = f"{shown(column.label)} has no unit. Head it tonnes, or add (kg) or (lb)."
                table.fault(table.header, column, text)
