"""Read the settings to try: for the whole mill, or for one day, one machine or both."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from multicut_xl.book.lengthening import weekday_as_date
from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.calendar import When, calendar_of
from multicut_xl.inputs.assembly.due_dates import one_date
from multicut_xl.inputs.assembly.given_settings import REQUIRED, Given, given_as, given_in, read_setting
from multicut_xl.inputs.assembly.machines import find_machine
from multicut_xl.inputs.cells.dates import readings
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell, Findings, label, shown, suggestion, tidy
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.problem import Problem
from multicut_xl.settings import SPECS
from multicut_xl.tables import BY_MACHINE, BY_PERIOD

# These say what the book is, and not how it might be run.
_NOT_TO_TRY = ("unit", "start_date", "done_periods", "mounted_roll")
_NAMES = "|".join(name.replace("_", "[-_ ]") for name in sorted(SPECS, key=len, reverse=True))
_A_NAME = re.compile(rf"(?<!\w)({_NAMES})(?!\w)", re.IGNORECASE)
_AROUND = " ()[],.:@/"


@dataclass(frozen=True)
class Tried:
    """One setting to try, with its value as `Settings` holds it. `place` is a fault with no text.

    `when` is its one period, and `machine` the name of its one machine, if it has either.
    """

    name: str
    value: Any
    when: When | None
    machine: str
    place: Fault
    typed: str

    def __str__(self) -> str:
        period = self.when.text if self.when else ""
        scope = ", ".join(part for part in (self.machine, period) if part)
        return f"{self.name} ({scope}) = {self.typed}" if scope else f"{self.name} = {self.typed}"


def tried_in_mapping(problem: Problem, settings: Mapping[str, Any], found: Findings) -> Iterator[Tried]:
    """Read keys such as `hours`, `hours Sat` or `speed East`. A value may itself map days or machines to values."""
    for key, value in settings.items():
        place = Fault("", f"Setting {key}")
        named = _A_NAME.search(str(key))
        if not named:
            found.add(Fault(f"There is no setting {shown(key)}.{suggestion(str(key), SPECS)}"))
            continue
        name = re.sub("[- ]", "_", named[0].lower())
        scope = f"{named.string[: named.start()]} {named.string[named.end() :]}"
        for more, one in value.items() if isinstance(value, Mapping) else [("", value)]:
            machine, period = _machine_and_period(problem, f"{scope} {label(tidy(more))}")
            given = given_as(one, place)
            try:
                when = _read_when(problem, name, period or None)
                yield from _tried(problem, name, given, when, machine, Notation(unit=problem.settings.unit), found)
            except BadCell as bad:
                found.add(replace(place, text=str(bad)))


def tried_in_table(problem: Problem, numbers: Numbers) -> Iterator[Tried]:
    """Read the table `trial_settings`. A row with no value is not tried."""
    table = numbers.table
    names = [row.name for row in problem.machine_rows]
    for row in table.rows:
        if row.get(table["value"]) is None:
            continue
        faults = len(table.found.faults)
        name = table.read(row, table["setting"], _setting_named, "")
        when = None
        machine = ""
        column = table.column("period")
        if name and column:
            when = table.read(row, column, partial(_read_when, problem, name), None)
        column = table.column("machine")
        if column and row.get(column) is not None:
            machine = table.read(row, column, lambda cell: names[find_machine(names, cell)], "")
        if len(table.found.faults) > faults:
            continue
        try:
            given = given_in(table, row, table["value"])
            yield from _tried(problem, name, given, when, machine, numbers.notation, table.found)
        except BadCell as bad:
            table.fault(row, table["setting"], str(bad))


def _setting_named(cell: Any) -> str:
    """Return the name of the setting that a cell gives by its name or by its label."""
    if cell is None:
        raise BadCell("The setting's name is missing. Type it, or clear the row.")
    by_label = {spec.label.casefold(): name for name, spec in SPECS.items()}
    name = re.sub("[- ]", "_", label(cell).lower())
    if name not in SPECS and label(cell).casefold() not in by_label:
        raise BadCell(f"There is no setting {shown(cell)}.{suggestion(name, SPECS)}")
    return name if name in SPECS else by_label[label(cell).casefold()]


def _machine_and_period(problem: Problem, text: str) -> tuple[str, str]:
    """Take apart the words beside a setting's name. Either part may be empty."""
    for name in sorted((row.name for row in problem.machine_rows), key=len, reverse=True):
        rest, count = re.subn(rf"(?<![\w-]){re.escape(name)}(?![\w-])", " ", text, count=1, flags=re.IGNORECASE)
        if count:
            return name, rest.strip(_AROUND)
    return "", text.strip(_AROUND)


def _read_when(problem: Problem, name: str, cell: Any) -> When | None:
    if cell is None:
        return None
    if name not in BY_PERIOD:
        machines = ", ".join(row.name for row in problem.machine_rows)
        also = f" The machines are {machines}." if machines else ""
        raise BadCell(
            f"{name} cannot be tried for {shown(cell)} alone. Only {', '.join(BY_PERIOD)} go by period.{also}"
        )
    calendar = calendar_of(problem)
    matches = calendar.matches(cell)
    if readings(cell) and calendar.dates:
        day = calendar.dates[matches[0]] if len(matches) == 1 else one_date(cell)
        return When(str(day), day)
    return weekday_as_date(problem, When(label(cell)))


def _tried(
    problem: Problem, name: str, given: Given, when: When | None, machine: str, notation: Notation, found: Findings
) -> Iterator[Tried]:
    """Yield the setting to try, unless its value has a fault. An empty value tries the default."""
    if name in _NOT_TO_TRY:
        raise BadCell(f"{name} cannot be tried. Change it in the book itself.")
    if name == "roll_width" and problem.lots:
        raise BadCell("roll_width cannot be tried, as the table of rolls replaces it.")
    if machine and name not in BY_MACHINE:
        raise BadCell(f"{name} is for all machines together, so it cannot be tried for {machine} alone.")
    if not given.filled and name in REQUIRED and not machine:
        raise BadCell(f"{name} is empty. Give the value to try.")
    faults = len(found.faults)
    value = read_setting(name, given, notation, found)
    if name in BY_PERIOD and value and len(value) not in ((1,) if when else (1, len(problem.periods))):
        raise BadCell(f"{name} has {len(value)} values. Give one{'' if when else ', or one for each period'}.")
    if name == "hours" and max(value or [0]) > 24 and len(calendar_of(problem).weekdays) > 1:
        raise BadCell("A day has 24 hours at most. Try 24 or fewer.")
    if len(found.faults) == faults:
        typed = ";".join(label(entry.cell) for entry in given.entries)
        yield Tried(name, value, when, machine, given.place, typed)
