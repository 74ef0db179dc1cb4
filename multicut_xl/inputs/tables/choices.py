"""The roles that the planner gives to columns. They win over every guess."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from multicut_xl.columns import ColumnChoice, ColumnReading, without_shell_signs
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.cells.numbers import LENGTHS, WEIGHTS, unit_named
from multicut_xl.inputs.cells.values import BadCell, Findings, label, shown, suggestion, tidy
from multicut_xl.inputs.tables import vocabulary
from multicut_xl.inputs.tables.headers import LIST_TABLES, NO_ROLE, ROLES, Column, mentions, read_header
from multicut_xl.tables import TABLE_SPECS

Choices = Mapping[str, ColumnChoice]

_LIST_ROLES = ("order", "customer", "item", "width", "length", "grade", "grammage", "quantity", "unit", "due", "period")
_RANK_GIVEN = -2
_RANK_REMEMBERED = -1
_AMOUNTS = {"rolls": "available", "stock": "stock", "shipments": "quantity"}  # What a quantity is in other tables.


def roles_of(table: str) -> tuple[str, ...]:
    """Return the roles that a column of this table may be given, with the commonest first."""
    if table in ROLES:
        roles = [*TABLE_SPECS[table].readable, *ROLES[table]]
    elif table in LIST_TABLES:
        roles = [*_LIST_ROLES, "forecast", *(role for role in vocabulary.ORDERS if role not in ("demand", "unused"))]
    else:
        roles = ["item", "period"]
    return tuple(dict.fromkeys([*roles, "ignore"]))


def _roles_of_all(tables: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(role for table in tables for role in roles_of(table)))


_EVERY_ROLE = _roles_of_all(table for table in TABLE_SPECS if table not in ("columns", "trial_settings"))
_WITH_UNITS = (
    "quantity (kg)",
    "quantity (t)",
    "quantity (lb)",
    "width (cm)",
    "width (in)",
    "length (cm)",
    "length (in)",
)
# For a drop-down list: the roles of an export's columns.
ROLE_CHOICES = tuple(
    dict.fromkeys(["ignore", *_LIST_ROLES, *_WITH_UNITS, *_roles_of_all(["items", "rolls"]), "available (kg)"])
)


def findings_with(columns: Mapping[Any, Any] | None = None, remembered: Mapping[Any, Any] | None = None) -> Findings:
    """Start a reading with the planner's choices. Both arguments map a header to a role, and `columns` wins."""
    found = Findings()
    for given, is_remembered in ((remembered, True), (columns, False)):
        if given is not None and not isinstance(given, Mapping):
            raise InputError('columns must map each header to its role, as in {"Menge": "quantity"}.')
        for header, role in (given or {}).items():
            try:
                found.choices[header_key(header)] = read_choice(header, role, is_remembered)
            except BadCell as bad:
                found.add(Fault(str(bad)))
    if found.faults:
        raise found.error()
    return found


def header_key(header: Any) -> str:
    """Return what the spellings of one header have in common: case and spacing do not count."""
    return " ".join(label(tidy(header)).casefold().split())


def read_choice(header: Any, cell: Any, remembered: bool) -> ColumnChoice:
    """Read a role such as `due` or `quantity (kg)`."""
    header = label(tidy(header))
    name, _, bracket = label(tidy(cell)).partition("(")
    role = "_".join(name.lower().split())
    role = "quantity" if role == "demand" else role
    if role not in _EVERY_ROLE:
        text = f"The column {shown(header)} cannot have the role {shown(cell)}.{suggestion(role, _EVERY_ROLE)}"
        raise BadCell(f"{text} The roles are {', '.join(_EVERY_ROLE)}.")
    spelling = bracket.rstrip(") ")
    unit = "pieces" if mentions(spelling, vocabulary.REEL_UNITS) else unit_named(spelling)
    units = _units_of(role)
    if spelling and unit not in units:
        text = f"The role {role} of the column {shown(header)} cannot have the unit {shown(spelling)}."
        raise BadCell(f"{text} Its units are {', '.join(units)}." if units else f"{text} It takes none.")
    return ColumnChoice(header, role, unit, remembered)


def _units_of(role: str) -> tuple[str, ...]:
    if role in ("quantity", "available", "forecast"):
        return ("pieces", *WEIGHTS, *LENGTHS)
    if role in ("shipped", "open", "stock"):
        return ("pieces", *WEIGHTS)
    if role in ("price", "price_per_tonne"):
        return (*WEIGHTS, *LENGTHS)
    if role == "size":
        return tuple(LENGTHS)
    kinds = [spec[role].kind for spec in TABLE_SPECS.values() if role in spec.readable]
    by_kind = {
        "size": LENGTHS, "web": LENGTHS, "tonnes": WEIGHTS, "pieces": ["pieces"], "share": ["%"], "grammage": ["g/m2"],
    }  # fmt: skip
    return tuple(by_kind.get(kinds[0], ())) if kinds else ()


def choice_for(header: Any, choices: Choices) -> ColumnChoice | None:
    if not choices:
        return None
    key = header_key(header)
    return choices.get(key) or choices.get(without_shell_signs(key))


def choices_in_range(table: str, choices: Choices) -> Choices:
    """Return the choices that apply in a named range. One that was made for an export spares the declared headers."""
    declared = TABLE_SPECS[table].names
    return {key: choice for key, choice in choices.items() if not (choice.remembered and key in declared)}


def read_column(at: int, cell: Any, table: str, choices: Choices) -> Column:
    """Return the column as the planner chose, or else as its header suggests."""
    return as_chosen(read_header(at, cell, table), table, choices)


def as_chosen(column: Column, table: str, choices: Choices) -> Column:
    """Give the column its chosen role. A role that this table lacks was meant for another file with the same header."""
    choice = choice_for(column.label, choices)
    if not choice:
        return column
    unit = choice.unit or _unit_in_header(column, choice.role)
    role = _role_in(table, choice.role, unit)
    if role is None:
        return column
    rank = _RANK_REMEMBERED if choice.remembered else _RANK_GIVEN
    return replace(column, role=role, unit=unit, rank=rank, choice=choice)


def _unit_in_header(column: Column, role: str) -> str:
    """Return the unit of a header such as `Upana (cm)` or `kg`, if the role can have it."""
    unit = column.unit or (unit_named(column.label) if len(column.label) > 1 else "")
    is_refused_later = column.unit and role in (
        "quantity",
        "forecast",
        "period",
    )  # Thousands must never pass for pieces.
    return unit if unit in _units_of(role) or is_refused_later else ""


def _role_in(table: str, role: str, unit: str) -> str | None:
    """Return the reader's own name for a role in this table, or None if the table has no such role."""
    if role == "forecast" and table in LIST_TABLES:  # It differs only in telling an import that these are no orders.
        role = "quantity"
    if role == "quantity" and table in _AMOUNTS:
        if table == "rolls" and unit not in LENGTHS | WEIGHTS:  # It may well count reels.
            return None
        role = _AMOUNTS[table]
    if role not in roles_of(table):
        return None
    if role == "ignore":
        return "unused"
    if unit in WEIGHTS and role == _AMOUNTS.get(table, "quantity") and table != "shipments":
        return "tonnes"
    if table in ROLES:
        return role
    return {"quantity": "demand", "period": NO_ROLE}.get(role, role)


def check_choices(columns: Mapping[Any, Any] | None, readings: Iterable[ColumnReading]) -> None:
    """Refuse a choice that none of these columns took. This serves a call that reads its files one by one."""
    found = findings_with(columns)
    readings = list(readings)
    faults = unused_choices(found.choices, readings)
    if faults:
        raise InputError(faults, readings)


def unused_choices(choices: Choices, readings: Iterable[ColumnReading]) -> list[Fault]:
    """Return a fault for each of today's choices whose header no file has, or whose role suits no table that has it."""
    readings = list(readings)
    headers = list(dict.fromkeys(reading.header for reading in readings))
    faults = []
    for choice in choices.values():
        if choice.remembered:
            continue
        own = [reading for reading in readings if choice_for(reading.header, choices) is choice]
        if not own:
            text = f"No file has a column {shown(choice.header)}.{suggestion(choice.header, headers)}"
            faults.append(Fault(f"{text} The headers are {', '.join(map(shown, headers))}."))
        elif all(_suits_no_role(reading, choice) for reading in own):
            table = own[0].table
            text = f"The column {shown(choice.header)} cannot have the role {choice.spelling} in a table of {table}."
            faults.append(Fault(f"{text} The roles there are {', '.join(roles_of(table))}."))
    return faults


def _suits_no_role(reading: ColumnReading, choice: ColumnChoice) -> bool:
    column = read_header(0, reading.header, reading.table)
    return as_chosen(column, reading.table, {header_key(reading.header): choice}).choice is None
