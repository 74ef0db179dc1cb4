"""How much more or less than the order a customer accepts, as people write it."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.numbers import DASHES, LENGTHS, written
from multicut_xl.inputs.cells.values import BadCell, Percent, figure, label, refuse_errors, shown
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table

_FIGURE = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_ONE_FIGURE = re.compile(rf"([-+±]?){_FIGURE}%?")
_TWO_FIGURES = re.compile(rf"([-+]?){_FIGURE}%?(?:[/;]|to|(?=[-+]))([-+]?){_FIGURE}%?")
_LARGEST_SURE_SHARE = 0.25  # After a sign, 0.1 is surely 10%, but 0.5 may be half of one per cent.
_ADVICE = "Write 5% for both ways, or +10%/-5%."


class Tolerance(NamedTuple):
    """The shares of an order that a customer takes beyond it, and does without."""

    overrun: float
    underrun: float


def tolerance_column(table: Table) -> Column | None:
    """Return the table's column of tolerances. One that is about sizes, such as ±2 mm, is left out with a note."""
    column = table.column("tolerance")
    if not column:
        return None
    units = {written(label(cell).lstrip("±+/- ")).unit for cell in table.values(column)}
    if column.unit in LENGTHS or units & LENGTHS.keys():
        table.leave_out(column, " It was taken for a tolerance on the sizes, not on the quantity.")
        return None
    return column


def read_tolerance(table: Table, row: Row, column: Column) -> Tolerance | None:
    """Return None for an empty cell, or after a fault."""
    return table.read(row, column, lambda cell: tolerance_in(cell, column.unit == "%"), None)


def tolerance_in(cell: Any, headed_per_cent: bool = False) -> Tolerance | None:
    """Read a cell such as `5%`, `0.05`, `±5%` or `+10/-5`."""
    refuse_errors(cell)
    if cell is None or label(cell) in DASHES:
        return None
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    if is_number and cell <= -1:
        hint = "Excel works out +10/-5 as a division, unless an apostrophe stands first."
        raise BadCell(f"{shown(cell)} is no tolerance. {hint} {_ADVICE}")
    text = f"{figure(100 * cell)}%" if isinstance(cell, Percent) else _with_plain_signs(label(cell))
    figures = _figures_by_sign(text)
    if figures is None:
        raise BadCell(f"{shown(cell)} does not say what may be over and what under. {_ADVICE}")
    if "%" in text:
        whole = 100
    elif is_number and abs(cell) < 1:  # An open workbook hands over a cell that shows 5% as 0.05.
        whole = 1
    else:
        whole = _whole_of(cell, figures, headed_per_cent)
    both = figures.get("±", figures.get("", 0.0))
    over = round(figures.get("+", both) / whole, 12)
    under = round(figures.get("-", both) / whole, 12)
    if over > 1 or under >= 1:
        raise BadCell(f"A tolerance of {shown(cell)} is as much as the whole order. {_ADVICE}")
    return Tolerance(over, under)


def _with_plain_signs(text: str) -> str:
    text = re.sub(r"[\u2013\u2212]", "-", text.lower())
    return re.sub(r"^\+/?-", "±", re.sub(r"['\s]", "", text))


def _figures_by_sign(text: str) -> dict[str, float] | None:
    """Return each figure under its sign, which may be empty; or None if the signs leave a doubt."""
    if one := _ONE_FIGURE.fullmatch(text):
        return {one[1]: _number(one[2])}
    two = _TWO_FIGURES.fullmatch(text)
    if not two:
        return None
    figures = {two[1]: _number(two[2]), two[3]: _number(two[4])}
    if figures.keys() == {"+", "-"}:
        return figures
    is_a_span = "/" not in text and not two[1]  # 0-5% may lie on either side.
    if len(figures) == 2 and figures.get("") == 0 and not is_a_span:
        return figures
    return None


def _number(digits: str) -> float:
    return float(digits.replace(",", "."))


def _whole_of(cell: Any, figures: dict[str, float], headed_per_cent: bool) -> int:
    """Return what the whole order counts as, for figures with no % sign: 1 for shares, and 100 for per cent."""
    largest = max(figures.values())
    is_signed = len(figures) == 2 or "±" in figures
    if largest == 0 or (largest >= 1 and (is_signed or headed_per_cent)):
        return 100
    if largest >= 1:
        raise BadCell(f"A tolerance of {shown(cell)} could be per cent or pieces. {_ADVICE}")
    if headed_per_cent or ("" not in figures and largest > _LARGEST_SURE_SHARE):
        either = f"{figure(100 * largest)}% or {figure(largest)}%"
        raise BadCell(f"A tolerance of {shown(cell)} could be {either}. Add its % sign.")
    return 1
