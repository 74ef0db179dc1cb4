"""Leaves each role to one column where several claim it, and asks the planner where their claims are equal.

A column claims a role by its header, or by the planner's `choice`. The lower its `rank`, the better its claim: a choice
beats a known header, which beats a guess. The role "demand" is a quantity in pieces, and a column with `NO_ROLE` may be
a period. `LABEL_ROLES`, such as the customer, only describe a line. In `LINE_TABLES` each row is an order line.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import WEIGHT_AREA_AND_BULK_UNITS
from multicut_xl.inputs.cells.values import quoted
from multicut_xl.inputs.tables.headers import (
    GUESSED_RANK,
    NO_ROLE,
    ORDER_LINE_TABLES,
    Column,
    has_vague_header,
    mentions,
)
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.vocabulary import DUE_DATE_WORDS, LABEL_ROLES, QUANTITY_WORDS

SHARED_ROLES = (NO_ROLE, "unused", "total")  # Any number of columns may have these.
_CLEAR_WORDS_BY_ROLE = {"due": DUE_DATE_WORDS, "demand": QUANTITY_WORDS}
_QUANTITY_ROLE_BY_TABLE = {"rolls": "available", "stock": "stock"}  # In any other table it is "demand".
_ROLES_IN_WORDS = {
    "due": "due date", "item": "item's name", "available": "length available", "reel_length": "reel's length",
}  # fmt: skip


def role_in_words(role: str) -> str:
    """Return the role as a message names it, such as "due date" for "due"."""
    return _ROLES_IN_WORDS.get(role, role)


def with_one_column_per_role(table: Table) -> Table:
    """Leave each role to the column with the best claim: of `SKU` and `Description`, the first names the items.

    Only the grade may keep several columns.
    """
    claimed_roles = dict.fromkeys(column.role for column in table.columns if column.role not in SHARED_ROLES)
    for role in claimed_roles:
        candidates = sorted(table.columns_of(role), key=lambda column: column.claim_rank)
        best = candidates[0]
        if role == "grade" and best.planners_choice:
            table = _with_chosen_grades(table, candidates)
        else:
            table = _with_first_candidate(table, _clear_header_first(candidates))
    return _with_chosen_weight_alone(table)


def _with_chosen_weight_alone(table: Table) -> Table:
    """If the planner called a weight the quantity, as in `Menge=quantity (kg)`, mark any other quantity as unused.

    The choice `Menge=tonnes` says less, and may stand beside a column of pieces.
    """
    weight = table.column("tonnes")
    if not weight or not weight.planners_choice or weight.planners_choice.role == "tonnes":
        return table
    quantity_role = _QUANTITY_ROLE_BY_TABLE.get(table.name, "demand")
    return table.with_marked_unused(table.columns_of(quantity_role))


def _with_chosen_grades(table: Table, candidates: Sequence[Column]) -> Table:
    """Keep as the grade all the columns that the planner chose, and the best other one unless it is only a guess.

    After the choice `Colour=grade`, both `Grade` and `Colour` stay. `candidates` has the best claim first.
    """
    unchosen = [column for column in candidates if not column.planners_choice]
    if unchosen and unchosen[0].claim_rank < GUESSED_RANK:
        return table.with_marked_unused(unchosen[1:])
    return table.with_marked_unused(unchosen)


def _clear_header_first(candidates: list[Column]) -> list[Column]:
    """Swap the two best candidates for a role, if the first has a vague header and the second a clear one.

    So `Delivery` comes before a bare `Date`, and `Sheets ordered` before `Amount`.
    """
    if len(candidates) < 2:
        return candidates
    first, second, *rest = candidates
    if not has_vague_header(first) or first.role not in _CLEAR_WORDS_BY_ROLE:
        return candidates
    is_second_clear = (
        mentions(second.label, _CLEAR_WORDS_BY_ROLE[first.role]) and second.unit not in WEIGHT_AREA_AND_BULK_UNITS
    )
    return [second, first, *rest] if is_second_clear else candidates


def _with_first_candidate(table: Table, candidates: Sequence[Column]) -> Table:
    """Leave a role to the first of its candidates, take it from the others, and ask if one has as good a claim.

    Several guessed quantities, such as `Demand early` and `Demand late`, are no rivals: they may be periods.
    """
    winner, *rivals = candidates
    tied = [rival for rival in rivals if rival.claim_rank == winner.claim_rank]
    replacements = {rival: _as_loser(rival) for rival in rivals}
    is_a_guessed_quantity = winner.role == "demand" and winner.claim_rank == GUESSED_RANK
    if tied and is_a_guessed_quantity and table.name not in ORDER_LINE_TABLES:
        for column in (winner, *tied):
            replacements[column] = replace(column, role=NO_ROLE)
        return table.with_replaced_columns(replacements)
    for rival in tied:
        _ask_which(table, winner, rival)
        if winner.role == "grade":  # Until the planner answers, they are the grade together.
            del replacements[rival]
    return table.with_replaced_columns(replacements)


def _as_loser(column: Column) -> Column:
    """Return a column that lost its role, as unused. One letter may yet be a period: beside `Width`, W is Wednesday."""
    role = "unused" if len(column.label) > 1 else NO_ROLE
    return replace(column, role=role)


def _ask_which(table: Table, first: Column, second: Column) -> None:
    """Ask which of two columns with equal claims has the role, as for `Qty` and `Pieces`.

    Two columns with the very same header cannot be told apart by an answer, so they are a fault. Where either column
    would do, as for two customers' columns, the first is used without a question.
    """
    role = "quantity" if first.role == "demand" else first.role
    both = f"{quoted(first.label)} and {quoted(second.label)}"
    doubt = f"{both} could both be the {role_in_words(first.role)}."
    if first.label.lower() == second.label.lower():
        if role not in (*LABEL_ROLES, "status"):
            table.add_fault(table.header, second, f"{doubt} Rename or remove one.")
    elif first.planners_choice:  # Their claims are equal, so the planner chose the role for both.
        headers = ", ".join(quoted(column.label) for column in table.columns)
        text = f"{both} both have the role {role}, which only one column can have. Give one of them another role."
        table.ask_planner(second, f"{text} The headers are {headers}.", (second, "ignore"), (first, "ignore"))
    elif role == "grade":
        text = f"{doubt} Are they the grade together, or is one of them something else?"
        table.ask_planner(second, text, (second, "grade"), (second, "ignore"), (first, "ignore"))
    elif role not in (*LABEL_ROLES, "item", "size", "status"):
        table.ask_planner(second, f"{doubt} Which is it?", (first, role), (second, role))
