"""These functions read the flags that several commands share. A flag in the wrong form raises `InputError`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from multicut_xl.faults import Fault, InputError
from multicut_xl.jobs.reading import EarlierPlan, read_earlier_plan
from multicut_xl.jobs.saving import typed_path


def previous_plan(arguments: Namespace) -> EarlierPlan | None:
    """Return the plan in the file that `--previous` names, or None without that flag."""
    if arguments.previous is None:
        return None
    return read_earlier_plan(typed_path(arguments.previous))


def overrides(arguments: Namespace) -> dict[str, str]:
    """Return the value that each `--set NAME=VALUE` gives, by the setting's name."""
    return dict(_names_and_values("--set", arguments.set, "NAME=VALUE, such as roll_width=2800"))


def tried_settings(arguments: Namespace) -> dict[str, str]:
    """Return the value that each `--try NAME=VALUE` gives, by the text before its equals sign."""
    return dict(_names_and_values("--try", arguments.tried, "NAME=VALUE, such as hours=20"))


def column_roles(arguments: Namespace) -> dict[str, str]:
    """Return the role, or meaning, that each `--column HEADER=ROLE` gives to a column, by its header."""
    _check_form("--column", arguments.column, 'HEADER=ROLE, such as "Menge=quantity"')
    roles = {}
    for assignment in arguments.column:
        header, _, role = assignment.rpartition("=")  # A header may hold an equals sign, and a role cannot.
        roles[header.strip()] = role
    return roles


def table_files(arguments: Namespace) -> dict[str, Path]:
    """Return the file that each `--table NAME=FILE` gives, by the table's name. No table may be given twice."""
    tables: dict[str, Path] = {}
    for name, file in _names_and_values("--table", arguments.table, "NAME=FILE, such as rolls=stock.csv"):
        if not file or name.lower() in tables:
            raise InputError([Fault("Give one file for this table.", f"--table {name}")])
        tables[name.lower()] = typed_path(file)
    return tables


def _names_and_values(flag: str, assignments: list[str], form: str) -> list[tuple[str, str]]:
    """Split each of a flag's assignments at its first equals sign. `form` tells the user how to write one."""
    _check_form(flag, assignments, form)
    pairs = []
    for assignment in assignments:
        name, _, value = assignment.partition("=")
        pairs.append((name.strip(), value))
    return pairs


def _check_form(flag: str, assignments: list[str], form: str) -> None:
    """Raise `InputError`, which shows the right `form`, if any of a flag's assignments has no equals sign."""
    faults = [Fault(f"Write it as {form}.", f"{flag} {text}") for text in assignments if "=" not in text]
    if faults:
        raise InputError(faults)
