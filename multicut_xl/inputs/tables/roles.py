"""Which column has each role, once the cells under the headers can be seen.

A guess that could change a quantity or mix two papers is a question. Any other guess gets a note.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.inputs.cells.numbers import NOT_PIECES, WEIGHTS, unit_named
from multicut_xl.inputs.cells.values import shown
from multicut_xl.inputs.tables.contents import by_their_cells, with_own_amount
from multicut_xl.inputs.tables.grade_columns import with_paper_columns
from multicut_xl.inputs.tables.headers import GUESSED, LINE_TABLES, LIST_TABLES, NO_ROLE, Column, mentions
from multicut_xl.inputs.tables.open_columns import with_open_quantities
from multicut_xl.inputs.tables.reel_columns import with_reel_columns
from multicut_xl.inputs.tables.roll_columns import with_roll_columns
from multicut_xl.inputs.tables.table import Table, is_number
from multicut_xl.inputs.tables.unit_columns import with_unit_of_sizes, with_unit_of_weight, with_units_by_line
from multicut_xl.inputs.tables.vocabulary import DUE_DATES, LABELS, QUANTITY, VAGUE
from multicut_xl.inputs.tables.weeks import with_weekdays
from multicut_xl.tables import TABLE_SPECS

_SHARED = ("", "unused", "total")  # Any number of columns may have these.
_TELLING = {"due": DUE_DATES, "demand": QUANTITY}  # A header with such a word beats one that is `VAGUE`.
_WORDS = {"due": "due date", "item": "item's name", "available": "length available", "reel_length": "reel's length"}


def settle_roles(table: Table, version: int) -> Table:
    """Return the table with one column for each role, and record how each column was read."""
    for column in table.columns:  # A question may come first, and the record should keep the columns' order.
        table.record(column)
    table = _as_of(table, version)
    if table.name == "rolls":
        table = with_roll_columns(table)
    elif table.name == "stock":
        table = _with_weights_of_stock(table)
    elif table.name in ("fixed_runs", "ran"):
        table = _without_sheet_length(table)
    elif table.name == "items" or TABLE_SPECS[table.name].by_period:
        table = with_weekdays(table)
    if table.name in LIST_TABLES:
        table = _settled_list(table)
    elif table.name == "stock":
        table = with_units_by_line(_one_column_per_role(table), "stock")
    else:
        table = _one_column_per_role(table)
    for column in table.columns:
        table.record(column)
        _note_guess(table, column)
    return table


def _settled_list(table: Table) -> Table:
    table = with_own_amount(table)
    table = with_open_quantities(table)
    table = by_their_cells(table)
    table = _one_column_per_role(table)
    if table.name == "items":
        table = with_reel_columns(table)
        table = _with_sides(table)
        table = with_paper_columns(table)
        table = _with_names(table)
        table = with_unit_of_sizes(table)
    elif table.name in LINE_TABLES and table.column("size") and table.mostly(table["size"], _has_two_sides):
        table = _with_sides(table)
    return with_units_by_line(with_unit_of_weight(table), "demand")


def _note_guess(table: Table, column: Column) -> None:
    if column.rank >= GUESSED and column.role not in _SHARED:
        what = _WORDS.get(column.role, column.role)
        table.note(table.header, column, f"The column {shown(column.label)} was taken for the {what}.")
    has_brackets = re.search(r"[(\[]", column.label)
    if column.role == "demand" and has_brackets and not (column.unit or column.choice):
        table.note(table.header, column, f"{shown(column.label)} was read as single pieces. Check that it is.")


def _as_of(table: Table, version: int) -> Table:
    """Leave out the columns that an older workbook may have for its own ends, under names that mean something now."""
    declared = TABLE_SPECS[table.name].readable
    newer = {role for role, spec in declared.items() if spec.since > version}
    if table.name in LIST_TABLES and version < 3:
        newer |= {"shipped", "open", "tolerance", "late_cost", "reel_length"}
        if not (table.column("demand") or table.column("tonnes") or any(column.period for column in table.columns)):
            newer.remove("open")  # Alone, it has always been the quantity.
    columns = [column for column in table.columns_of(*newer) if not column.choice]
    for column in columns:
        table.leave_out(column, " This workbook is of an older format. multicut new FILE --from OLD upgrades it.")
    for row in table.rows:
        for column in columns:
            row.cells.pop(column.at, None)
    return replace(table, columns=tuple(column for column in table.columns if column not in columns))


def _one_column_per_role(table: Table) -> Table:
    for role in dict.fromkeys(column.role for column in table.columns if column.role not in _SHARED):
        candidates = sorted(table.columns_of(role), key=lambda column: column.rank)
        if role == "grade" and candidates[0].choice:
            known = [column for column in candidates if 0 <= column.rank < GUESSED]
            table = table.without(column for column in candidates if column not in known[:1])
        else:
            table = _one_of(table, _telling_first(candidates))
    weight = table.column("tonnes")
    if weight and weight.choice and weight.choice.role != "tonnes":  # The planner said that it is the quantity.
        table = table.without(table.columns_of({"rolls": "available", "stock": "stock"}.get(table.name, "demand")))
    return table


def _telling_first(candidates: list[Column]) -> list[Column]:
    """Put a header such as `Delivery` before a bare `Date`, and `Sheets ordered` before `Amount`."""
    first, *rivals = candidates
    if not rivals or first.choice or first.label.lower() not in VAGUE or first.role not in _TELLING:
        return candidates
    if rivals[0].unit in NOT_PIECES or not mentions(rivals[0].label, _TELLING[first.role]):
        return candidates
    return [rivals[0], first, *rivals[1:]]


def _one_of(table: Table, candidates: Sequence[Column]) -> Table:
    """Leave the role to the first of the candidates, and ask if another has as good a claim."""
    first, *rivals = candidates
    tied = [column for column in rivals if column.rank == first.rank]
    # A loser with one letter gets no role, as beside a width, W is Wednesday.
    changed = {column: replace(column, role="unused" if len(column.label) > 1 else "") for column in rivals}
    if tied and first.role == "demand" and first.rank == GUESSED and table.name not in LINE_TABLES:
        periods = {column: replace(column, role=NO_ROLE) for column in (first, *tied)}  # "Demand early", "Demand late".
        return table.with_columns(changed | periods)
    for column in tied:
        _ask_which(table, first, column)
    if first.role == "grade":  # Until the planner answers, they are the grade together.
        changed |= {column: column for column in tied}
    return table.with_columns(changed)


def _ask_which(table: Table, first: Column, other: Column) -> None:
    role = "quantity" if first.role == "demand" else first.role
    both = f"{shown(first.label)} and {shown(other.label)}"
    could_be = f"{both} could both be the {_WORDS.get(first.role, first.role)}."
    if first.label.lower() == other.label.lower():
        if role not in (*LABELS, "status"):
            table.fault(table.header, other, f"{could_be} Rename or remove one.")
    elif first.choice:
        headers = ", ".join(shown(column.label) for column in table.columns)
        text = f"{both} both have the role {role}, which only one column can have. Give one of them another role."
        table.ask(other, f"{text} The headers are {headers}.", (other, "ignore"), (first, "ignore"))
    elif role == "grade":
        answers = (other, "grade"), (other, "ignore"), (first, "ignore")
        table.ask(other, f"{could_be} Are they the grade together, or is one of them something else?", *answers)
    elif role not in (*LABELS, "item", "size", "status"):
        table.ask(other, f"{could_be} Which is it?", (first, role), (other, role))


def _without_sheet_length(table: Table) -> Table:
    """Beside `Run length` or `Metres`, take a plain `Length` for the sheet's."""
    lengths = [column for column in table.columns_of("length") if table.sample(column)]
    if not any(column.rank for column in lengths):
        return table
    return table.without(column for column in lengths if column.rank == 0)


def _with_weights_of_stock(table: Table) -> Table:
    changed = {}
    for column in table.columns_of("stock", "tonnes"):
        unit = column.unit or unit_named(column.label)
        if unit in WEIGHTS:
            changed[column] = replace(column, role="tonnes", unit=unit)
    return table.with_columns(changed)


def _has_two_sides(cell: Any) -> bool:
    return isinstance(cell, str) and re.search(r"\d\D*[xX*\xd7] ?\d", cell) is not None


def _with_sides(table: Table) -> Table:
    """Read a size such as 700 x 1000 as the width and then the length, unless its header has them the other way."""
    size = table.column("size")
    if not size or (table.column("width") and table.column("length") and not size.choice):
        return table
    length_first = re.search(r"(?i)\bl(ength|änge)? ?[x\xd7] ?[wb]", size.label)
    roles = ("length", "width") if length_first else ("width", "length")
    table.note(table.header, size, f"{shown(size.label)} was read as {roles[0]} x {roles[1]}.")
    columns = []
    for column in table.columns:
        if column == size:
            columns += [replace(size, role=role, side=side) for side, role in enumerate(roles)]
        else:
            columns.append(replace(column, role="unused") if column.role in roles else column)
    return replace(table, columns=tuple(columns))


def _with_names(table: Table) -> Table:
    """Failing a header for them, take the items' names from a first column of text that has no other use."""
    at = min((min(row.cells) for row in table.rows), default=table.columns[0].at)
    first = next((column for column in table.columns if column.at == at), Column(at, ""))
    if table.column("item") or first.role or first.period or not table.mostly(first, _is_name):
        return table
    others = (column for column in table.columns if column != first)
    return replace(table, columns=(replace(first, role="item", rank=GUESSED), *others))


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not is_number(cell) and any(map(str.isalpha, cell))
