"""This module reads how much more or less than the order a customer accepts, in the ways that people write it."""

from __future__ import annotations

import re
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.numbers import DASHES, LENGTH_UNITS, parse_number
from multicut_xl.inputs.cells.values import BadCell, Percent, cell_text, number_text, quoted, raise_if_excel_error
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table

_NUMBER = r"\d+(?:[.,]\d+)?|[.,]\d+"
_ONE_FIGURE = re.compile(rf"(?P<sign>[-+±]?)(?P<number>{_NUMBER})%?")  # Such as 5%, ±5 or +0.1.
_NEGATIVE_NUMBER = re.compile(rf"-(?:{_NUMBER})")
# Such as +10/-5, +10%-5% or -5to+10. Nothing need stand between the two if the second has a sign.
_TWO_FIGURES = re.compile(
    rf"(?P<first_sign>[-+]?)(?P<first>{_NUMBER})%?"
    r"(?:[/;]|to|(?=[-+]))"
    rf"(?P<second_sign>[-+]?)(?P<second>{_NUMBER})%?"
)
_NO_SIGN = ""
_LARGEST_SURE_SHARE = 0.25  # After a sign, 0.1 is surely 10%, but 0.5 may be half of one per cent.
_ADVICE = "Write 5% for both ways, or +10%/-5%."


class Tolerance(NamedTuple):
    """A customer accepts up to `overrun` more than was ordered, and up to `underrun` less. Both are shares."""

    overrun: float
    underrun: float


def find_tolerance_column(table: Table) -> Column | None:
    """Return the table's column of tolerances, if any. One about sizes, such as ±2 mm, is left out with a note."""
    column = table.column("tolerance")
    if not column:
        return None
    units = {column.unit}
    for cell in table.filled_cells(column):
        without_signs = cell_text(cell).lstrip("±+/- ")
        units.add(parse_number(without_signs).unit)
    if any(unit in LENGTH_UNITS for unit in units):
        table.note_unused(column, " It was taken for a tolerance on the sizes, not on the quantity.")
        return None
    return column


def read_tolerance(table: Table, row: Row, column: Column) -> Tolerance | None:
    """Return the tolerance in a row's cell, or None for an empty cell or after a fault."""
    read_cell = partial(tolerance_in, is_headed_per_cent=column.unit == "%")
    return table.parse_cell(row, column, read_cell, if_bad=None)


def tolerance_in(cell: Any, is_headed_per_cent: bool = False) -> Tolerance | None:
    """Read a cell such as `5%`, `0.05`, `±5%` or `+10/-5`. Return None if it is empty, and raise `BadCell` in doubt.

    A figure with no sign, or with ±, holds both ways. `+10%` alone allows no underrun.
    """
    raise_if_excel_error(cell)
    if cell is None or cell_text(cell) in DASHES:
        return None
    if _may_be_a_division(cell):
        reason = f"{quoted(cell)} may not be what was typed, as Excel works out +5/-10 as a division."
        raise BadCell(f"{reason} Type an apostrophe first: '+5%/-10%, or '-5% for an underrun alone.")
    text = _in_standard_spelling(cell)
    figures = _figures_by_sign(text)
    if figures is None:
        raise BadCell(f"{quoted(cell)} does not say what may be over and what under. {_ADVICE}")
    is_per_cent = "%" in text or _are_per_cent_without_symbol(cell, figures, is_headed_per_cent)
    divisor = 100 if is_per_cent else 1
    both_ways = figures["±"] if "±" in figures else figures.get(_NO_SIGN, 0.0)
    # Rounding drops the error that the division adds.
    overrun = round(figures.get("+", both_ways) / divisor, 12)
    underrun = round(figures.get("-", both_ways) / divisor, 12)
    if overrun > 1 or underrun >= 1:  # +100% is allowed, but -100% would let nothing be delivered.
        raise BadCell(f"A tolerance of {quoted(cell)} is as much as the whole order. {_ADVICE}")
    return Tolerance(overrun, underrun)


def _may_be_a_division(cell: Any) -> bool:
    """Say whether a cell is a negative number, such as the -0.5 that Excel makes of a typed +5/-10.

    That holds even if the cell shows -50%, because Excel keeps a cell's old per cent format.
    """
    if _is_a_number(cell):
        return cell < 0
    return _NEGATIVE_NUMBER.fullmatch(cell_text(cell)) is not None  # A CSV file gives the number as text.


def _is_a_number(cell: Any) -> bool:
    """Say whether a cell holds a number, and not text or a truth value."""
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _in_standard_spelling(cell: Any) -> str:
    """Return a cell's text with no spaces or apostrophes and with plain signs: `'+/- 5 %` becomes `±5%`."""
    if isinstance(cell, Percent):
        return f"{number_text(100 * cell)}%"
    text = cell_text(cell).lower()
    text = re.sub(r"[\u2013\u2212]", "-", text)  # These are the en dash and the minus sign.
    text = re.sub(r"['\s]", "", text)
    return re.sub(r"^\+/?-", "±", text)


def _figures_by_sign(text: str) -> dict[str, float] | None:
    """Return a tolerance's figures by their sign, as {"+": 10, "-": 5} for `+10/-5`, or None if it is unclear.

    Of two figures, one must be + and the other -. A 0 needs no sign, as in `+10/0` or `0/-5`.
    """
    single = _ONE_FIGURE.fullmatch(text)
    if single:
        return {single["sign"]: _as_number(single["number"])}
    pair = _TWO_FIGURES.fullmatch(text)
    if not pair or pair["first_sign"] == pair["second_sign"]:
        return None
    figures = {pair["first_sign"]: _as_number(pair["first"]), pair["second_sign"]: _as_number(pair["second"])}
    if _NO_SIGN not in figures:
        return figures
    # In `0-5%`, what was read as a minus may mean "to". Then nothing says whether the 5% is over or under.
    may_be_a_range = pair["first_sign"] == _NO_SIGN and "/" not in text
    if figures[_NO_SIGN] == 0 and not may_be_a_range:
        return figures
    return None


def _as_number(digits: str) -> float:
    """Return digits with a decimal point or a decimal comma as a number."""
    return float(digits.replace(",", "."))


def _are_per_cent_without_symbol(cell: Any, figures: dict[str, float], is_headed_per_cent: bool) -> bool:
    """Say whether a cell with no % symbol means per cent, as `+10/-5` does, and not a share, as 0.05 does.

    In doubt, raise `BadCell`. `figures` has the cell's figures by their sign.
    """
    # An open workbook gives no formats, so a cell that shows 5% comes as a plain 0.05, whatever its header says.
    if _is_a_number(cell) and abs(cell) < 1:
        return False
    largest = max(figures.values())
    if largest >= 1:  # That is too large for a share.
        _raise_if_may_be_pieces(cell, figures, is_headed_per_cent)
        return True
    if largest > 0:  # A 0 is never in doubt.
        _raise_if_may_be_per_cent(cell, figures, is_headed_per_cent)
    return False


def _raise_if_may_be_pieces(cell: Any, figures: dict[str, float], is_headed_per_cent: bool) -> None:
    """Raise `BadCell` for a figure such as `5` or `+5`, which could be per cent or pieces.

    A cell with both signs, such as `±5` or `+10/-5`, is taken for per cent. So is any cell whose header says %.
    """
    has_both_signs = len(figures) == 2 or "±" in figures
    if not has_both_signs and not is_headed_per_cent:
        raise BadCell(f"A tolerance of {quoted(cell)} could be per cent or pieces. {_ADVICE}")


def _raise_if_may_be_per_cent(cell: Any, figures: dict[str, float], is_headed_per_cent: bool) -> None:
    """Raise `BadCell` if text such as 0.5 could mean 0.5% as well as 50%.

    It could if the header says %. It also could if it is written as ±0.5, because per cents often have such signs.
    """
    largest = max(figures.values())
    all_have_signs = _NO_SIGN not in figures
    if is_headed_per_cent or (all_have_signs and largest > _LARGEST_SURE_SHARE):
        either = f"{number_text(100 * largest)}% or {number_text(largest)}%"
        raise BadCell(f"A tolerance of {quoted(cell)} could be {either}. Add its % sign.")
