"""Reads and applies the planner's choices of role for columns, such as `Menge=quantity`. They win over every guess.

A role says what a column holds. The planner's words for roles differ a little from the internal ones that a `Column`
has: "ignore" is "unused" there, and "quantity" is `PIECES_ROLE` or `WEIGHT_ROLE`. A choice is remembered if it was made
for an earlier file. Of two columns with one role, the one of lower `claim_rank` keeps it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from multicut_xl.columns import ColumnChoice, ColumnReading, without_shell_signs
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_UNITS, unit_named
from multicut_xl.inputs.cells.values import BadCell, Findings, cell_text, did_you_mean, quoted, tidy_cell
from multicut_xl.inputs.tables import vocabulary
from multicut_xl.inputs.tables.headers import (
    ANY_COLUMN,
    CHOSEN_RANK,
    ITEM_AND_ORDER_TABLES,
    NO_ROLE,
    OWN_ROLES_BY_TABLE,
    PIECES_ROLE,
    REMEMBERED_RANK,
    WEIGHT_ROLE,
    Column,
    mentions,
    read_header,
)
from multicut_xl.tables import TABLE_SPECS

ColumnChoices = Mapping[str, ColumnChoice]  # Each choice is under the `header_key` of its header.

_COMMONEST_ORDER_ROLES = (
    "order", "customer", "item", "width", "length", "grade", "grammage", "quantity", "unit", "due", "period",
)  # fmt: skip
_QUANTITY_WORD_BY_TABLE = {"rolls": "available", "stock": "stock"}
_UNITS_BY_KIND = {
    "size": tuple(LENGTH_UNITS), "web": tuple(LENGTH_UNITS), "tonnes": tuple(WEIGHT_UNITS), "pieces": ("pieces",),
    "share": ("%",), "grammage": ("g/m2",),
}  # fmt: skip


def roles_of(table_name: str) -> tuple[str, ...]:
    """Return the roles that the planner may give to a column of this table, with the commonest first."""
    if table_name in OWN_ROLES_BY_TABLE:  # It is a table such as the rolls, with roles of its own.
        roles = [*TABLE_SPECS[table_name].columns_by_name, *OWN_ROLES_BY_TABLE[table_name]]
    elif table_name in ITEM_AND_ORDER_TABLES:
        internal_roles = (PIECES_ROLE, "unused")  # The planner says quantity and ignore for these.
        further_roles = [role for role in vocabulary.ORDER_HEADERS_BY_ROLE if role not in internal_roles]
        roles = [*_COMMONEST_ORDER_ROLES, "forecast", *further_roles]
    else:  # It is a table such as the holding costs, with a row for each item and a column for each period.
        roles = ["item", "period"]
    roles.append("ignore")
    return tuple(dict.fromkeys(roles))


def _roles_of_all(table_names: Iterable[str]) -> tuple[str, ...]:
    """Return each role that any of these tables has, once."""
    roles: list[str] = []
    for table_name in table_names:
        roles += roles_of(table_name)
    return tuple(dict.fromkeys(roles))


_EVERY_ROLE = _roles_of_all(name for name in TABLE_SPECS if name not in ("columns", "trial_settings"))
_ROLES_WITH_UNITS = (
    "quantity (kg)", "quantity (t)", "quantity (lb)", "width (cm)", "width (in)", "length (cm)", "length (in)",
)  # fmt: skip
_EXPORT_ROLES = _roles_of_all(["items", "rolls"])
# A drop-down list offers these for the columns of an export, which is a file from another system.
DROP_DOWN_ROLES = tuple(
    dict.fromkeys(["ignore", *_COMMONEST_ORDER_ROLES, *_ROLES_WITH_UNITS, *_EXPORT_ROLES, "available (kg)"])
)


def new_findings(columns: Mapping[Any, Any] | None = None, remembered: Mapping[Any, Any] | None = None) -> Findings:
    """Return an empty record of faults and notes, which carries the planner's choices of role into a reading.

    Both arguments map a header to a role. `columns` is for this reading, and wins over what is `remembered` from
    earlier files. Raise `InputError` if a role is unknown.
    """
    findings = Findings()
    if remembered is not None:
        _add_choices(findings, remembered, are_remembered=True)
    if columns is not None:
        _add_choices(findings, columns, are_remembered=False)
    if findings.faults:
        raise findings.as_error()
    return findings


def _add_choices(findings: Findings, roles_by_header: Mapping[Any, Any], are_remembered: bool) -> None:
    """Add each header's role to the choices of `findings`, or a fault if the role cannot be read."""
    if not isinstance(roles_by_header, Mapping):
        raise InputError('columns must map each header to its role, as in {"Menge": "quantity"}.')
    for header, role in roles_by_header.items():
        try:
            findings.column_choices[header_key(header)] = parse_column_choice(header, role, are_remembered)
        except BadCell as bad:
            findings.add_fault(Fault(str(bad)))


def header_key(header: Any) -> str:
    """Return the header in lower case and with single spaces, so that `Due  Date` and `due date` are one header."""
    text = cell_text(tidy_cell(header))
    return " ".join(text.casefold().split())


def parse_column_choice(header: Any, cell: Any, remembered: bool) -> ColumnChoice:
    """Return the choice that a cell such as `due` or `quantity (kg)` makes for the header.

    `remembered` says that the choice was made for an earlier file. Raise `BadCell` if there is no such role, or if the
    role cannot have the unit.
    """
    header = cell_text(tidy_cell(header))
    typed_role, _, after_bracket = cell_text(tidy_cell(cell)).partition("(")
    role = "_".join(typed_role.lower().split())
    if role == "demand":  # This is accepted as another name for the quantity.
        role = "quantity"
    if role not in _EVERY_ROLE:
        text = f"The column {quoted(header)} cannot have the role {quoted(cell)}.{did_you_mean(role, _EVERY_ROLE)}"
        raise BadCell(f"{text} The roles are {', '.join(_EVERY_ROLE)}.")

    typed_unit = after_bracket.rstrip(") ")
    unit = unit_named(typed_unit)
    if mentions(typed_unit, vocabulary.REEL_UNITS):  # Each reel is a piece.
        unit = "pieces"
    allowed_units = _units_of(role)
    if typed_unit and unit not in allowed_units:
        text = f"The role {role} of the column {quoted(header)} cannot have the unit {quoted(typed_unit)}."
        advice = f"Its units are {', '.join(allowed_units)}." if allowed_units else "It takes none."
        raise BadCell(f"{text} {advice}")
    return ColumnChoice(header, role, unit, remembered)


def _units_of(role: str) -> tuple[str, ...]:
    """Return the units that the planner may put in brackets after the role, as in `width (cm)`."""
    if role in ("quantity", "available", "forecast"):
        return ("pieces", *WEIGHT_UNITS, *LENGTH_UNITS)
    if role in ("shipped", "open", "stock"):
        return ("pieces", *WEIGHT_UNITS)
    if role in ("price", "price_per_tonne"):  # The unit is what the price is for: `price (kg)` is for one kilogram.
        return (*WEIGHT_UNITS, *LENGTH_UNITS)
    if role == "size":
        return tuple(LENGTH_UNITS)
    for table_spec in TABLE_SPECS.values():  # The first table that declares the role says what kind of number it is.
        if role in table_spec.columns_by_name:
            return _UNITS_BY_KIND.get(table_spec[role].kind, ())
    return ()


def choice_for(header: Any, choices: ColumnChoices) -> ColumnChoice | None:
    """Return what the planner chose for the header, if anything.

    A choice for `Qty ?` also fits `Qty %`, because a ? stands for any sign that cannot be typed safely in a shell.
    """
    if not choices:
        return None
    key = header_key(header)
    if key in choices:
        return choices[key]
    return choices.get(without_shell_signs(key))


def choices_for_named_range(table_name: str, choices: ColumnChoices) -> ColumnChoices:
    """Return the choices that apply to a named range of the workbook.

    A remembered choice was made for an export, so it does not apply to the table's own headers: `length=ignore` leaves
    the workbook's lengths alone.
    """
    own_headers = TABLE_SPECS[table_name].column_names
    return {key: choice for key, choice in choices.items() if not (choice.is_from_earlier_file and key in own_headers)}


def read_column(column_number: int, header: Any, table_name: str, choices: ColumnChoices) -> Column:
    """Return the column with the role that the planner chose, or else the one that its header suggests."""
    column = read_header(column_number, header, table_name)
    return with_chosen_role(column, table_name, choices)


def with_chosen_role(column: Column, table_name: str, choices: ColumnChoices) -> Column:
    """Return the column with the role and the unit that the planner chose for its header, if any.

    A role that this table cannot have is passed over, as meant for another file with the same header.
    """
    choice = choice_for(column.label, choices)
    if not choice:
        return column
    unit = choice.unit or _unit_in_header(column, choice.role)
    role = _internal_role(table_name, choice.role, unit)
    if role is None:
        return column
    rank = REMEMBERED_RANK if choice.is_from_earlier_file else CHOSEN_RANK
    return replace(column, role=role, unit=unit, claim_rank=rank, planners_choice=choice)


def _unit_in_header(column: Column, chosen_role: str) -> str:
    """Return the unit of a header such as `Side (cm)` or `kg`, or "" if the chosen role cannot have that unit.

    A quantity keeps even a wrong unit, so that `Qty (reams)` is refused later and never passes for pieces.
    """
    holds_quantities = chosen_role in ("quantity", "forecast", "period")  # A period's column holds its demand.
    if column.unit and holds_quantities:
        return column.unit
    unit = column.unit or _whole_header_as_unit(column.label)
    return unit if unit in _units_of(chosen_role) else ""


def _whole_header_as_unit(header: str) -> str:
    """Return the unit that a whole header spells, as `kg` does. A lone M or T gives "", because it may be a weekday."""
    return unit_named(header) if len(header) > 1 else ""


def _internal_role(table_name: str, chosen_role: str, unit: str) -> str | None:
    """Translate a role that the planner chose into the internal one, or return None if the table has no such role."""
    if chosen_role == "forecast" and table_name in ITEM_AND_ORDER_TABLES:
        chosen_role = "quantity"  # A forecast's cells are read like any other quantities.
    if chosen_role in ("quantity", _quantity_word_of(table_name)):
        return _internal_role_of_quantity(table_name, chosen_role, unit)
    if chosen_role not in roles_of(table_name):
        return None
    if chosen_role == "ignore":
        return "unused"
    can_have_period_columns = table_name not in OWN_ROLES_BY_TABLE
    if chosen_role == "period" and can_have_period_columns:
        # A period's column is valid but has no role. So it gets `NO_ROLE`, and not None.
        return NO_ROLE
    return chosen_role


def _quantity_word_of(table_name: str) -> str:
    """Return the planner's word for this table's quantity: "available" in rolls, "stock" in a count, or "quantity"."""
    return _QUANTITY_WORD_BY_TABLE.get(table_name, "quantity")


def _internal_role_of_quantity(table_name: str, chosen_role: str, unit: str) -> str | None:
    """Return the internal role of a column that the planner chose as a quantity, or None if the table refuses that.

    `chosen_role` is the word that the planner typed: either "quantity", or the table's own `quantity_word`.
    """
    quantity_word = _quantity_word_of(table_name)
    table_has_a_quantity = quantity_word in roles_of(table_name)
    if not table_has_a_quantity:
        return None
    is_a_length_or_weight = unit in LENGTH_UNITS or unit in WEIGHT_UNITS
    # Among rolls, the planner's "available" is clear without a unit. A bare "quantity" may count reels, so it is not.
    if table_name == "rolls" and chosen_role == "quantity" and not is_a_length_or_weight:
        return None
    # Shipments have no role for weights. Their column keeps its unit, which is checked when the cells are read.
    if unit in WEIGHT_UNITS and table_name != "shipments":
        return WEIGHT_ROLE
    if table_name in ITEM_AND_ORDER_TABLES:
        return PIECES_ROLE
    return quantity_word  # In the other tables, the internal role is spelt like the planner's word.


def raise_if_choices_unused(columns: Mapping[Any, Any] | None, readings: Iterable[ColumnReading]) -> None:
    """Raise `InputError` if a choice in `columns` fits none of the columns that were read.

    A call that reads its files one by one does this at the end, with the `readings` of them all.
    """
    choices = new_findings(columns).column_choices
    readings = list(readings)
    faults = faults_of_unused_choices(choices, readings)
    if faults:
        raise InputError(faults, readings)


def faults_of_unused_choices(choices: ColumnChoices, readings: Iterable[ColumnReading]) -> list[Fault]:
    """Return a fault for each choice whose header is in no file, or whose role suits no table with that header.

    `readings` are the columns of all the files. A choice that is remembered from another day need not fit any.
    """
    readings = list(readings)
    headers = list(dict.fromkeys(reading.header for reading in readings))
    faults = []
    for choice in choices.values():
        if choice.is_from_earlier_file:
            continue
        with_its_header = [reading for reading in readings if choice_for(reading.header, choices) is choice]
        if not with_its_header:
            text = f"No file has a column {quoted(choice.header)}.{did_you_mean(choice.header, headers)}"
            listed_headers = ", ".join(quoted(header) for header in headers)
            faults.append(Fault(f"{text} The headers are {listed_headers}."))
        elif not any(_can_take_choice(reading, choice) for reading in with_its_header):
            table_name = with_its_header[0].table
            column = f"The column {quoted(choice.header)}"
            text = f"{column} cannot have the role {choice.role_with_unit} in a table of {table_name}."
            listed_roles = ", ".join(roles_of(table_name))
            faults.append(Fault(f"{text} The roles there are {listed_roles}."))
    return faults


def _can_take_choice(reading: ColumnReading, choice: ColumnChoice) -> bool:
    """Return whether the column that was read can have the chosen role in its table.

    Its header is read again with that choice alone. The column keeps the choice only if the table has such a role.
    """
    only_this_choice = {header_key(reading.header): choice}
    column = read_column(ANY_COLUMN, reading.header, reading.table, only_this_choice)
    return column.planners_choice is not None
