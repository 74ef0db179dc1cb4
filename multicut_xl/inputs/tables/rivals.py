"""Leaves each role to one column where several claim it, and asks the planner where their claims are equal.

A column claims a role by its header, or by the planner's choice. The lower its `claim_rank`, the better its claim: a
choice beats a known header, which beats a guess. A column with `NO_ROLE` is unknown, and may be a period. One that is
"unused" is not read. The planner says "ignore" for that, and "quantity" for `PIECES_ROLE`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from multicut_xl.inputs.cells.numbers import WEIGHT_AREA_AND_BULK_UNITS
from multicut_xl.inputs.cells.values import quoted
from multicut_xl.inputs.tables.headers import (
    AVAILABLE_LENGTH_ROLE,
    GUESSED_RANK,
    NO_ROLE,
    ORDER_LINE_TABLES,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    has_vague_header,
    mentions,
)
from multicut_xl.inputs.tables.table import Answer, Table
from multicut_xl.inputs.tables.vocabulary import DUE_DATE_WORDS, LABEL_ROLES, QUANTITY_WORDS

ROLES_WITHOUT_RIVALS = (NO_ROLE, "unused", "total")  # Any number of columns may have these.
_CLEAR_WORDS_BY_ROLE = {"due": DUE_DATE_WORDS, PIECES_ROLE: QUANTITY_WORDS}
_PLAIN_QUANTITY_ROLE_BY_TABLE = {"rolls": AVAILABLE_LENGTH_ROLE, "stock": "stock"}  # Elsewhere it is `PIECES_ROLE`.
# These only describe a row, so the first of two columns will do, even if both have the very same header.
_DESCRIBING_ROLES = (*LABEL_ROLES, "status")
# Under different headers, two names of an item or two spellings of its size are usual, and the first will do too.
_ROLES_NOT_ASKED_ABOUT = (*_DESCRIBING_ROLES, "item", "size")
_ROLES_IN_WORDS = {
    "due": "due date", "item": "item's name", AVAILABLE_LENGTH_ROLE: "length available", "reel_length": "reel's length",
}  # fmt: skip


def role_in_words(role: str) -> str:
    """Return the role as a message names it, such as "due date" for "due"."""
    return _ROLES_IN_WORDS.get(role, role)


def with_one_column_per_role(table: Table) -> Table:
    """Leave each role to the column with the best claim: `SKU` names the items, and not `Description`.

    Only the grade may keep several columns. A tie may record a question or a fault, which will stop the job.
    """
    claimed_roles = dict.fromkeys(column.role for column in table.columns if column.role not in ROLES_WITHOUT_RIVALS)
    for role in claimed_roles:
        candidates = sorted(table.columns_of(role), key=lambda column: column.claim_rank)
        best_claimant = candidates[0]
        if role == "grade" and best_claimant.planners_choice:
            table = _with_chosen_grades(table, candidates)
        else:
            table = _settle_rivals(table, _clear_header_first(candidates))
    return _with_chosen_weight_alone(table)


def _with_chosen_weight_alone(table: Table) -> Table:
    """If the planner chose a column of weights as the table's quantity, mark any other quantity as unused."""
    weight = table.column(WEIGHT_ROLE)
    if not weight or not weight.planners_choice:
        return table
    # The planner typed either "tonnes", which says only that these are weights, or a role such as "quantity (kg)".
    typed_role = weight.planners_choice.role
    if typed_role == "tonnes":
        return table
    other_quantities = table.columns_of(_PLAIN_QUANTITY_ROLE_BY_TABLE.get(table.name, PIECES_ROLE))
    return table.with_marked_unused(other_quantities)


def _with_chosen_grades(table: Table, candidates: Sequence[Column]) -> Table:
    """Keep as the grade all the columns that the planner chose, and the best other one unless it is only a guess.

    After the choice `Colour=grade`, both `Grade` and `Colour` stay. `candidates` has the best claim first.
    """
    unchosen = [column for column in candidates if not column.planners_choice]
    if unchosen and not unchosen[0].has_guessed_role:
        return table.with_marked_unused(unchosen[1:])
    return table.with_marked_unused(unchosen)


def _clear_header_first(candidates: list[Column]) -> list[Column]:
    """Swap the two best candidates for a role, if the first has a vague header and the second a clear one.

    So `Delivery` comes before a bare `Date`, and `Sheets ordered` before `Amount`. A header for which the planner
    chose the role is never vague.
    """
    if len(candidates) < 2:
        return candidates
    first, second, *rest = candidates
    if not has_vague_header(first) or first.role not in _CLEAR_WORDS_BY_ROLE:
        return candidates
    if second.unit in WEIGHT_AREA_AND_BULK_UNITS:  # `Quantity (reams)` must not displace an `Amount` in pieces.
        return candidates
    is_second_clear = mentions(second.label, _CLEAR_WORDS_BY_ROLE[first.role])
    return [second, first, *rest] if is_second_clear else candidates


def _settle_rivals(table: Table, candidates: Sequence[Column]) -> Table:
    """Leave a role to the first candidate, take the role from the others, and ask the planner about a tie.

    There are two exceptions. Tied guesses at a quantity all lose the role, with no question, if they may be periods.
    Tied grades all keep it.
    """
    winner, *rivals = candidates
    tied = [rival for rival in rivals if rival.claim_rank == winner.claim_rank]
    beaten = [rival for rival in rivals if rival.claim_rank != winner.claim_rank]
    table = _with_role_taken_from(table, beaten)

    is_a_guessed_quantity = winner.role == PIECES_ROLE and winner.claim_rank == GUESSED_RANK
    can_have_periods = table.name not in ORDER_LINE_TABLES
    if tied and is_a_guessed_quantity and can_have_periods:
        # `Demand early` and `Demand late` are no rivals. They may be periods, so both lose the role.
        as_unknown = {column: replace(column, role=NO_ROLE) for column in (winner, *tied)}
        return table.with_replaced_columns(as_unknown)

    for rival in tied:
        _ask_which(table, winner, rival)
    if winner.role == "grade":  # Until the planner answers, the tied columns are the grade together.
        return table
    return _with_role_taken_from(table, tied)


def _with_role_taken_from(table: Table, losers: Sequence[Column]) -> Table:
    """Mark the columns that lost their role as unused.

    A header of one letter becomes unknown instead: `W` lost the width, but may still be Wednesday.
    """
    replacements = {}
    for column in losers:
        role = "unused" if len(column.label) > 1 else NO_ROLE
        replacements[column] = replace(column, role=role)
    return table.with_replaced_columns(replacements)


def _ask_which(table: Table, first: Column, second: Column) -> None:
    """Ask which of two columns with equal claims has the role, as for `Qty` and `Pieces`, unless either would do."""
    role = first.role
    role_to_type = "quantity" if role == PIECES_ROLE else role
    both = f"{quoted(first.label)} and {quoted(second.label)}"
    doubt = f"{both} could both be the {role_in_words(role)}."
    ignoring_either = [Answer(second, "ignore"), Answer(first, "ignore")]
    if first.label.lower() == second.label.lower():  # An answer names a header, so none could tell these two apart.
        if role not in _DESCRIBING_ROLES:
            table.add_fault(table.header, second, f"{doubt} Rename or remove one.")
    elif first.planners_choice:  # Their claims are equal, so the planner chose the role for both.
        headers = ", ".join(quoted(column.label) for column in table.columns)
        trouble = f"{both} both have the role {role_to_type}, which only one column can have."
        text = f"{trouble} Give one of them another role. The headers are {headers}."
        table.ask_planner(second, text, *ignoring_either)
    elif role == "grade":
        text = f"{doubt} Are they the grade together, or is one of them something else?"
        table.ask_planner(second, text, Answer(second, "grade"), *ignoring_either)
    elif role not in _ROLES_NOT_ASKED_ABOUT:
        table.ask_planner(second, f"{doubt} Which is it?", Answer(first, role_to_type), Answer(second, role_to_type))
