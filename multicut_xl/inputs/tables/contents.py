"""What the cells of a list of orders show about its columns, where the headers mislead or say nothing."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import (
    DASHES,
    LENGTHS,
    NOT_PIECES,
    WEIGHTS,
    smallest_reading,
    unit_named,
    written,
)
from multicut_xl.inputs.cells.values import Percent, label
from multicut_xl.inputs.tables.choices import choice_for
from multicut_xl.inputs.tables.headers import (
    GUESSED,
    LAST_KNOWN,
    LINE_TABLES,
    NO_ROLE,
    Column,
    counts_reels,
    mentions,
    period_kind,
    read_header,
)
from multicut_xl.inputs.tables.table import Table, is_number
from multicut_xl.inputs.tables.unit_columns import units_in
from multicut_xl.inputs.tables.vocabulary import DUE_DATES, NOT_PERIODS, PAST_DATES, VAGUE, WANTED
from multicut_xl.settings import SPECS


def with_own_amount(table: Table) -> Table:
    """Keep an answer that was meant for a stock count or for rolls from taking a list's only quantities.

    An order system heads the amounts in all of its exports alike, and each is the amount of its own table.
    """
    for column in table.columns:
        choice = choice_for(column.label, table.found.choices)
        if not choice or choice.role not in ("stock", "available"):
            continue
        own = _as_own_amount(table, column, choice)
        if own:
            table = table.with_columns({column: own})
    return table


def _as_own_amount(table: Table, column: Column, choice: ColumnChoice) -> Column | None:
    """Return the column as it reads without the planner's answer, or None if the answer holds in this table too."""
    others = replace(table, columns=tuple(other for other in table.columns if other != column))
    if others.columns_of("demand", "tonnes", "open"):
        return None
    unchosen = read_header(column.at, column.label, table.name)
    if any(other.period for other in others.columns):
        is_total_of_periods = choice.remembered and unchosen.role == "demand"
        return unchosen if is_total_of_periods else None
    if not are_order_lines(others):
        return None
    if not unchosen.role and choice.unit not in WEIGHTS:
        return replace(unchosen, role="demand", rank=0)
    return unchosen


def are_order_lines(table: Table) -> bool:
    """Return whether the rows have days of delivery, or order numbers or customers with a date or a size."""
    dates = table.columns_of("due") + [
        column for column in table.columns_of(NO_ROLE) if table.mostly(column, _is_a_date)
    ]
    if table.columns_of("order", "customer"):
        return bool(dates or table.column("width"))
    # A bare date may be that of a count.
    is_due = any(column.choice or column.label.lower() not in VAGUE for column in table.columns_of("due"))
    return is_due and bool(table.column("item"))


def by_their_cells(table: Table) -> Table:
    table = table.without([*_lone_periods(table), *_line_numbers(table)])
    quantity = table.column("demand") or table.column("tonnes")
    if quantity and quantity.choice and quantity.choice.role in ("quantity", "forecast"):
        table = table.without(column for column in table.columns if column.period)
    table = table.with_columns({column: _as_due(column) for column in table.columns if _names_periods(table, column)})
    by_period = table.name not in LINE_TABLES and any(column.period for column in table.columns)
    unchosen = [column for column in table.columns if not column.choice]
    return table.with_columns({column: _by_its_cells(table, column, by_period) for column in unchosen})


def _lone_periods(table: Table) -> list[Column]:
    """Return a lone word such as SO beside a column of quantities. It is a sales order, not a Sunday."""
    periods = [column for column in table.columns if column.period]
    if not table.column("demand") or sum(1 for column in periods if not table.holds_text(column)) > 1:
        return []
    return [column for column in periods if column.label.isalpha()]


def _line_numbers(table: Table) -> list[Column]:
    """Return an `Item` of 10, 20 and so on, if one number goes with several products. It is a line of an order."""
    names = sorted(table.columns_of("item"), key=lambda column: column.rank)
    if len(names) < 2:
        return []
    number, product = names[:2]
    if not all(re.fullmatch(r"0*[1-9]\d?0", label(cell)) for cell in table.values(number)):
        return []
    pairs = {(row.get(number), row.get(product)) for row in table.rows if row.get(number)}
    return [number] if len(dict(pairs)) < len(pairs) else []


def _names_periods(table: Table, column: Column) -> bool:
    """Return whether a column that the planner called a period holds each line's period, and not its quantity."""
    if not column.choice or column.role:
        return False
    return table.name in LINE_TABLES or table.holds_text(column) or table.mostly(column, _is_a_date)


def _as_due(column: Column) -> Column:
    return replace(column, role="due")


def _by_its_cells(table: Table, column: Column, by_period: bool) -> Column:
    role = column.role
    if _holds_units(table, column):
        return replace(column, role="unit", rank=GUESSED)
    if role == "unit" and table.mostly(column, is_number):
        return replace(column, role=NO_ROLE if by_period else "demand", rank=GUESSED)
    if role in (NO_ROLE, "demand") and not by_period and table.mostly(column, _is_a_date):
        is_past = mentions(column.label, PAST_DATES) and not mentions(column.label, DUE_DATES)
        return replace(column, role="unused" if is_past else "due", rank=GUESSED)
    if role == "demand":
        return _demand(table, column, by_period)
    if role == "tonnes":
        return _tonnes(table, column, by_period)
    if not role and not column.period and _is_another_figure(table, column):
        return replace(column, role="unused")
    if _only_looks_like_its_role(table, column):
        return replace(column, role="unused")
    if role == "due" and table.name not in LINE_TABLES:
        return _due(table, column, by_period)
    return column


def _is_a_date(cell: Any) -> bool:
    return bool(readings(cell)) and not is_number(cell)


def _holds_units(table: Table, column: Column) -> bool:
    """Return whether a column with an unknown header stands right after the quantities, and is full of their units."""
    if column.role not in (NO_ROLE, "unused") or table.column("unit"):
        return False
    follows = any(not other.unit and other.at == column.at - 1 for other in table.columns_of("demand"))
    units = ("pieces", *NOT_PIECES)
    return follows and table.mostly(column, lambda cell: not is_number(cell) and unit_named(label(cell)) in units)


def _demand(table: Table, column: Column, by_period: bool) -> Column:
    if column.rank >= GUESSED:
        title = re.split(r"[(\[]", column.label)[0]
        if not column.unit and mentions(title, NOT_PERIODS):
            return replace(column, role="unused")
        if by_period or table.holds_text(column):
            return replace(column, role=NO_ROLE)
    units = {column.unit} if column.unit else units_in(table)
    can_be_weighed = table.name != "items" or table.column("grammage")
    if len(units) == 1 and units <= WEIGHTS.keys() and can_be_weighed:
        return _tonnes(table, replace(column, role="tonnes", unit=min(units), rank=LAST_KNOWN), by_period)
    if column.unit in NOT_PIECES:  # It is refused later, unless the pieces are in another column.
        return replace(column, role="unused" if by_period else "demand", rank=GUESSED + 1)
    return column


def _tonnes(table: Table, column: Column, by_period: bool) -> Column:
    """Leave out tonnes that are only for information: beside periods, or beside pieces on every row."""
    if by_period or _may_have_unknown_periods(table) or _has_pieces_on_every_row(table, column):
        return replace(column, role="unused")
    return replace(column, unit=column.unit or unit_named(column.label))


def _may_have_unknown_periods(table: Table) -> bool:
    """Return whether the quantities are more likely under headers of the planner's own than in tonnes."""
    if table.name in LINE_TABLES or table.column("demand") or table.column("due"):
        return False
    unknown = [
        column
        for column in table.columns_of(NO_ROLE)
        if not (table.holds_text(column) or _is_another_figure(table, column))
    ]
    can_be_weighed = table.name != "items" or table.column("grammage")
    most_by_chance = 1 if can_be_weighed else 0
    return len(unknown) > most_by_chance or any(mentions(column.label, WANTED) for column in unknown)


def _has_pieces_on_every_row(table: Table, tonnes: Column) -> bool:
    pieces = {column.at for column in table.columns_of("demand") if column.unit not in NOT_PIECES} - {tonnes.at}
    empty = (None, 0, "0", *DASHES) if table.name in LINE_TABLES else (None,)  # A list's 0 may be what is still open.
    weighed = [row for row in table.rows if row.get(tonnes) not in empty]
    return bool(pieces) and all(any(row.cells.get(at) not in empty for at in pieces) for row in weighed)


def _only_looks_like_its_role(table: Table, column: Column) -> bool:
    """Return whether an export's column means something else by its name, as a priority of A, B and C does."""
    role = column.role
    if role == "priority" and table.name not in LINE_TABLES:  # No cost can be multiplied by a class or a flag.
        return not all(figure > 0 for figure in _figures(table, column))
    if table.is_named_range:  # There, an odd value is a slip.
        return False
    if role in ("overrun", "underrun") and table.name not in LINE_TABLES:
        most = SPECS[role].most * (100 if column.unit == "%" else 1)
        least = -most if role == "underrun" else 0  # Its minus sign only repeats the header.
        return not all(least <= figure <= most for figure in _figures(table, column))
    if role == "tolerance":  # It may be that of the sizes.
        in_a_length = column.unit in LENGTHS or table.mostly(column, lambda cell: mentions(label(cell), r"\d*(mm|cm)"))
        return in_a_length or table.mostly(column, lambda cell: not re.search(r"\d|^-$", label(cell)))
    if role == "filler":  # It may be the chalk in the paper.
        return column.unit == "%" or table.holds_text(column) or "%" in _units_in_cells(table, column)
    return False


def _due(table: Table, column: Column, by_period: bool) -> Column:
    if by_period or not table.sample(column):
        return replace(column, role="unused")
    if mentions(column.label, "day|period|week|wk|kw|woche") and not table.mostly(column, readings):
        role = "due" if table.mostly(column, period_kind) else "unused"
        return replace(column, role=role, rank=GUESSED + column.rank)
    return column


def _figures(table: Table, column: Column) -> list[float]:
    """Return the column's numbers, with NaN for a word."""
    return [smallest_reading(cell) for cell in table.values(column) if label(cell) not in DASHES]


def _units_in_cells(table: Table, column: Column) -> set[str]:
    cells = table.sample(column)
    units = {written(cell).unit for cell in cells if isinstance(cell, str)}
    return units | {"%" for cell in cells if isinstance(cell, Percent)}


def _is_another_figure(table: Table, column: Column) -> bool:
    """Return whether the column is money, a weight, a packing count or a flag, by its header or by its units."""
    units = _units_in_cells(table, column)
    if not re.search(r"(?i) (\w|in|to)$", column.label):  # Batch M may be a period.
        units.add(column.unit)
    is_marked = units - {"", "pieces", "bulk"} or any(isinstance(cell, bool) for cell in table.sample(column))
    is_named = column.label.endswith("?") or mentions(column.label, NOT_PERIODS) or counts_reels(column.label)
    return bool(is_marked or is_named) and not table.holds_text(column)
