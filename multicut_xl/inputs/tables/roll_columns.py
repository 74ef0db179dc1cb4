"""Settles the columns of a warehouse's list of rolls: what a price is for, and what an amount is counted in.

A role says what a column holds. An amount of paper has `AVAILABLE_LENGTH_ROLE` or `WEIGHT_ROLE`. The planner calls both
"available", and marks a weight by its unit: "available (kg)". A column with `NO_ROLE` is unknown. One that is "unused"
is not read, and the planner says "ignore" for that. Of two columns with one role, the one of lower `claim_rank` wins.
A role's main name is the header that spells the role itself, such as `price`. It outranks every synonym.

Any price by weight has the role "price_per_tonne", and its column's `unit` says which weight it is for.
"""

from __future__ import annotations

import re
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_UNITS, parse_number, unit_named
from multicut_xl.inputs.cells.values import cell_text, lower_without_accents, quoted
from multicut_xl.inputs.tables.choices import choice_for
from multicut_xl.inputs.tables.headers import (
    AVAILABLE_LENGTH_ROLE,
    GUESSED_RANK,
    NO_ROLE,
    SYNONYM_RANK,
    WEAK_GUESS_RANK,
    WEIGHT_ROLE,
    Column,
    hinted_role,
    mentions,
    unit_mentioned,
)
from multicut_xl.inputs.tables.table import Answer, Table
from multicut_xl.inputs.tables.unit_columns import has_weight_units, units_in_unit_column
from multicut_xl.inputs.tables.vocabulary import PER_REEL_WORDS, PRICE_WORDS, ROLL_HINTS, TOTAL_WORDS

UNKNOWN_UNIT = "?"  # Marks a column whose unit the planner will be asked for.
_LENGTHS_AND_WEIGHTS = {*LENGTH_UNITS, *WEIGHT_UNITS}
_LENGTH_WORDS = "length|lange"  # Headers are compared without accents, so the second is the German Länge.
_MONEY_PER = re.compile(r"(?i)\W*(eur|usd|gbp|chf|[$\u20ac\xa3]) ?/")  # The start of "EUR/t".
_PER_UNIT = re.compile(r"(?:/|\b(?:per|pro|je|par|por)\b) *(?P<unit>[^\s)\]]+)")  # "/kg" or "per tonne".


def with_roll_prices_and_amounts(table: Table) -> Table:
    """Return the table of rolls with the role and the unit of each price and each amount settled."""
    return table.with_replaced_columns({column: _settled_column(table, column) for column in table.columns})


def _settled_column(table: Table, column: Column) -> Column:
    """Return a column of the rolls with its role and its unit settled, if it is a price or an amount."""
    if column.planners_choice:  # The column has the planner's role and unit, such as "price" and "kg".
        is_price_by_weight = column.role == "price" and column.unit in WEIGHT_UNITS
        return replace(column, role="price_per_tonne") if is_price_by_weight else column
    if mentions(column.label, PRICE_WORDS) or _MONEY_PER.match(column.label):
        return _as_price(table, column)
    # An unknown header such as `Metres left` may have a word that tells its role, and so may one such as `Total kg`.
    if column.role in (NO_ROLE, "total") and not table.holds_only_text(column):
        column = replace(column, role=hinted_role(column.label, ROLL_HINTS), claim_rank=GUESSED_RANK)
    if column.role in (AVAILABLE_LENGTH_ROLE, WEIGHT_ROLE):
        return _as_length_or_weight(table, column)
    return column


def _as_length_or_weight(table: Table, column: Column) -> Column:
    """Return an amount of paper as a length or a weight, by the unit in its header or in its cells.

    `Stock (kg)` is a weight, and so is `Stock` over `850 kg`. The column's `unit` is only the header's, and may be "":
    a unit in a cell is read later, with that cell's number.

    Any other column keeps its role. It is in doubt if no unit is given in its header, its cells or a separate column of
    units. `Stock` is then only guessed to be a length, and `Weight` gets `UNKNOWN_UNIT`.
    """
    # The unit may follow the title as in `Stock (kg)`, be the whole header as in `Kg`, or stand anywhere in it.
    header_unit = column.unit or unit_named(column.label) or unit_mentioned(column.label, _LENGTHS_AND_WEIGHTS)
    cell_units = _units_after_numbers(table, column)
    are_cells_weights = bool(cell_units) and cell_units.issubset(WEIGHT_UNITS)
    if header_unit in WEIGHT_UNITS or are_cells_weights:
        return replace(column, role=WEIGHT_ROLE, unit=header_unit)
    is_unit_given = header_unit or cell_units or table.column("unit")
    # The main names need no unit: `available` is in metres or feet, as any web length is, and `tonnes` says its own.
    if is_unit_given or column.has_main_name or table.is_empty(column):  # Nor does a column with nothing to read.
        return replace(column, unit=header_unit)
    if column.role == WEIGHT_ROLE:
        return replace(column, unit=UNKNOWN_UNIT, claim_rank=WEAK_GUESS_RANK)  # Any other weight wins over it.
    return replace(column, claim_rank=GUESSED_RANK)  # It stays a length, but only as a guess.


def _units_after_numbers(table: Table, column: Column) -> set[str]:
    """Return the units that end the column's cells, such as "kg" for `850 kg`."""
    units = set()
    for cell in table.filled_cells(column):
        if isinstance(cell, str) and not cell[-1].isdigit():
            units.add(parse_number(cell).unit)
    units.discard("")
    return units


def _as_price(table: Table, column: Column) -> Column:
    """Return the column as a price, whose `unit` is the length or the weight that it is for: "kg" for `Price/kg`.

    `Total price` is unused.
    """
    if mentions(column.label, TOTAL_WORDS):
        return replace(column, role="unused")
    header = lower_without_accents(column.label).replace("_", " ")
    per_unit = _PER_UNIT.search(header)
    if per_unit:
        unit = unit_named(per_unit["unit"])
        if unit not in _LENGTHS_AND_WEIGHTS:  # `Price per reel` is of no use as it stands.
            unit = UNKNOWN_UNIT
    else:
        unit = _unit_of_plain_price(table, column)
    rank = column.claim_rank
    if column.role == NO_ROLE:  # `Cost per kg` is surely a price, and loses only to `price`. A bare `Cost` is a guess.
        rank = SYNONYM_RANK if per_unit else GUESSED_RANK
    role = "price_per_tonne" if unit in WEIGHT_UNITS else "price"  # A price for a kg is converted when it is read.
    return replace(column, role=role, unit=unit, claim_rank=rank)


def _unit_of_plain_price(table: Table, column: Column) -> str:
    """Return the unit that a price is for, where no word "per" says so. "" means the usual unit of web length.

    Where a column of units names weights, `Price` could be for a length or a weight, and so gets `UNKNOWN_UNIT`.
    """
    if column.role == "price_per_tonne":  # A header such as `PricePerTonne` has its "per" inside a word.
        return "t"
    return UNKNOWN_UNIT if has_weight_units(table) else ""


def ask_about_doubtful_roll_units(table: Table) -> None:
    """Ask about each amount or price of the rolls whose unit is in doubt, because a wrong guess would be far out."""
    _ask_if_amount_is_per_reel(table)
    _ask_for_unit_of_chosen_quantity(table)
    _ask_for_unit_of_weight(table)
    _check_unit_of_price(table)


def _ask_if_amount_is_per_reel(table: Table) -> None:
    """Beside a number of reels, ask whether an amount such as `Length` or `Reel weight` is of one reel or of all."""
    reels = table.column("reels")
    amount = table.column(AVAILABLE_LENGTH_ROLE) or table.column(WEIGHT_ROLE)
    if not reels or not amount:
        return
    is_chosen_or_main_name = amount.planners_choice or amount.has_main_name
    may_be_of_one_reel = mentions(amount.label, f"{_LENGTH_WORDS}|{PER_REEL_WORDS}")
    if is_chosen_or_main_name or not may_be_of_one_reel or mentions(amount.label, TOTAL_WORDS):
        return  # The amount is clearly of all the reels.
    text = f"Beside {quoted(reels.label)}, {quoted(amount.label)} could be of one reel or of all."
    if amount.role == AVAILABLE_LENGTH_ROLE:
        answers = [Answer(amount, "reel_length"), Answer(amount, "available")]
        table.ask_planner(amount, f"{text} Which is it?", *answers)
    else:
        # There is no role for one reel's weight, so the only answer is the weight of all. With no unit, it is in kg.
        unit = amount.unit if amount.unit in WEIGHT_UNITS else "kg"
        text += " If it is of one, give the weight of all instead."
        table.ask_planner(amount, text, Answer(amount, f"available ({unit})"))


def _ask_for_unit_of_chosen_quantity(table: Table) -> None:
    """If the planner called a column "quantity", ask whether it is a length, a weight or a number of reels.

    This matters only if the rolls have no other amount, because the paper would then have no limit.
    """
    if table.columns_of(AVAILABLE_LENGTH_ROLE, WEIGHT_ROLE, "reels"):
        return
    for column in table.columns_of(NO_ROLE):
        # Rolls have no role "quantity", so the column's own `planners_choice` is empty. Its header finds the choice.
        choice = choice_for(column.label, table.findings.column_choices)
        if choice and choice.role == "quantity":
            answers = [Answer(column, role) for role in ("available", "available (kg)", "available (t)", "reels")]
            text = f"Is {quoted(column.label)} a length of web, a weight or a number of reels?"
            table.ask_planner(column, text, *answers)


def _ask_for_unit_of_weight(table: Table) -> None:
    """Ask whether a plain `Weight` is in kg, tonnes or lb, unless a length of web says how much paper there is."""
    weight = table.column(WEIGHT_ROLE)
    if weight and weight.unit == UNKNOWN_UNIT and not table.column(AVAILABLE_LENGTH_ROLE):
        answers = [Answer(weight, f"available ({unit})") for unit in ("kg", "t", "lb")]
        table.ask_planner(weight, f"{quoted(weight.label)} has no unit. Is it in kg, tonnes or lb?", *answers)


def _check_unit_of_price(table: Table) -> None:
    """Ask what a price such as `Price per reel` is for. Beside weights, note that a plain `Price` is by length."""
    price = table.column("price")
    if not price or table.is_empty(price):
        return
    if price.unit == UNKNOWN_UNIT:
        answers = [Answer(price, role) for role in ("price_per_tonne", "price (kg)", "price (m)", "ignore")]
        table.ask_planner(price, f"{quoted(price.label)} must be for a length or a weight. Which is it?", *answers)
        return
    has_only_weights = table.column(WEIGHT_ROLE) and not table.column(AVAILABLE_LENGTH_ROLE)
    is_price_clear = price.unit or price.planners_choice or table.column("price_per_tonne")
    if has_only_weights and not is_price_clear:
        text = f"{quoted(price.label)} was read as the price of a length of web, not of a weight."
        table.add_note(table.header, price, f"{text} If it is for a tonne, head it price per tonne.")


def apply_unit_column_to_amounts(table: Table) -> Table:
    """Let a column of units say whether the amounts are lengths or weights: `Qty` beside a `Unit` of kg is a weight.

    A wrong unit, or a mix of units, gets a fault.
    """
    unit_column = table.column("unit")
    amount = table.column(AVAILABLE_LENGTH_ROLE) or table.column(WEIGHT_ROLE)
    if not unit_column or not amount:
        return table
    if amount.unit or amount.has_main_name:  # Its header settles the unit.
        return table
    unit = _common_unit(table, amount, unit_column)
    role = WEIGHT_ROLE if unit in WEIGHT_UNITS else AVAILABLE_LENGTH_ROLE
    settled_amount = replace(amount, role=role, unit=unit)
    table.report_role(settled_amount)  # The planner is shown how each column was read, and this one has changed.
    other_columns = [column for column in table.columns if column != amount]
    # Another column may have the new role already. `table.column` returns the first, whatever its rank.
    return replace(table, columns=(settled_amount, *other_columns))


def _common_unit(table: Table, amount: Column, unit_column: Column) -> str:
    """Return the one unit that the column of units gives the amounts. Record a fault if a unit is wrong or differs."""
    for row in table.rows:
        unit_cell = row.get(unit_column)
        has_an_amount = row.get(amount) is not None
        if has_an_amount and unit_named(cell_text(unit_cell)) not in _LENGTHS_AND_WEIGHTS:
            text = f"The unit {quoted(unit_cell)} is no length and no weight. Give m, kg or t."
            table.add_fault(row, unit_column, text)
    units = sorted(units_in_unit_column(table) & _LENGTHS_AND_WEIGHTS)
    if len(units) > 1:
        text = f"The quantities are in {' and '.join(units)}. Give all in one unit, or in a column for each."
        table.add_fault(table.header, unit_column, text)
    return units[0] if units else ""  # After either fault above, any unit will do for reading on.
