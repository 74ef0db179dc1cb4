"""The settings that a planner gave, in named cells or as overrides, each checked against its `Spec`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, replace
from typing import Any, NamedTuple

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.due_dates import one_date
from multicut_xl.inputs.cells.declared import declared_number
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import DASHES, Notation, unit_named, written
from multicut_xl.inputs.cells.times import DAY_NAMES, time_of_day, weekdays_in
from multicut_xl.inputs.cells.values import (
    BadCell,
    Findings,
    figure,
    label,
    name_of,
    nearest,
    plain,
    refuse_errors,
    shown,
    suggestion,
    tidy,
)
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.table import Row, Table, filled_rows
from multicut_xl.settings import MAX_PERIODS, SPECS

REQUIRED = tuple(name for name, spec in SPECS.items() if spec.default is MISSING)
_YES_OR_NO = dict.fromkeys(("y", "true", "1", "on", "ja", "wahr", "oui", "vrai", "si"), "yes")
_YES_OR_NO |= dict.fromkeys(("n", "false", "0", "off", "nein", "nee", "falsch", "non", "faux"), "no")
_READERS = {"time": time_of_day, "date": lambda cell: str(one_date(cell)), "weekdays": weekdays_in, "name": name_of}


class Entry(NamedTuple):
    """One value as it was given. `place` is a fault without its text."""

    cell: Any
    place: Fault


@dataclass(frozen=True)
class Given:
    """A setting's values. They are `typed` on a command line or in Python, or else come from the workbook."""

    entries: list[Entry]
    place: Fault
    typed: bool = False

    @property
    def filled(self) -> bool:
        return any(cell not in (None, *DASHES) for cell, _ in self.entries)

    def fault(self, text: str) -> Fault:
        return replace(self.place, text=text)


def gather(grids: Mapping[str, Grid], overrides: Mapping[str, Any], found: Findings) -> dict[str, Given]:
    """Overrides win. An empty one puts the setting back to its default."""
    given = {name: _from_grid(grid) for name, grid in grids.items() if name in SPECS}
    for spelling, value in overrides.items():
        name = re.sub(r"[ -]", "_", str(spelling).strip().lower())
        if name not in SPECS:
            hint = suggestion(name, SPECS) or f" The settings are {', '.join(SPECS)}."
            found.add(Fault(f"There is no setting {shown(spelling)}.{hint}"))
            continue
        several = isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
        place = Fault("", f"Setting {name}")
        given[name] = Given([Entry(tidy(cell), place) for cell in (value if several else [value])], place, typed=True)
    return {name: replace(one, entries=_split(one.entries)) for name, one in given.items()}


def given_in(table: Table, row: Row, column: Column) -> Given:
    """Return a table's cell as the value of a setting."""
    place = table.grid.fault(row.at, column.at, "", column.label)
    return Given(_split([Entry(row.get(column), place)]), place)


def _from_grid(grid: Grid) -> Given:
    """Keeps the gaps in a row or a column of values, since each may stand for a period."""
    entries: list[Entry] = []
    for row in filled_rows(grid):
        for at, cell in row.cells.items():
            if grid.covers(row.at, at) and len(entries) <= MAX_PERIODS:
                place = grid.fault(row.at, at, "")
                position = row.at - grid.top if grid.width == 1 else at - grid.left if grid.height == 1 else 0
                entries += [Entry(None, place)] * (min(position, MAX_PERIODS) - len(entries)) + [Entry(cell, place)]
    first = grid.fault(grid.top, grid.left, "")
    cells = (grid.height or 1) * (grid.width or 1)
    return Given(entries + [Entry(None, first)] * (cells - len(entries) if cells <= MAX_PERIODS else 0), first)


def _split(entries: list[Entry]) -> list[Entry]:
    return [
        Entry(tidy(part), place)
        for cell, place in entries
        for part in (cell.rstrip("; ").split(";") if isinstance(cell, str) else [cell])
    ]


def read_setting(name: str, given: Given, notation: Notation, found: Findings) -> Any:
    """Its value; None if it is empty or has a fault. In a list by period, a gap is NaN."""
    spec, values, before = SPECS[name], [], len(found.faults)
    for cell, place in given.entries:
        try:
            values.append(_value(name, cell, notation, given.typed))
        except BadCell as bad:
            found.add(replace(place, text=str(bad)))
        else:
            if given.typed and isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d00", cell):
                found.notes.append(replace(place, text=f"{cell} was read as {figure(float(cell))}."))
    filled = [value for value in values if value is not None]
    if spec.kind == "weekdays" and filled:
        filled = [";".join(DAY_NAMES[day] for day in sorted(set().union(*filled)))]
    if len(filled) > 1 and not spec.many:
        found.add(given.fault(f"{name} has {len(filled)} values. Give one."))
    if not filled or len(found.faults) > before:
        return None
    if name == "roll_width":
        return tuple(dict.fromkeys(filled))
    return tuple(math.nan if value is None else value for value in values) if spec.many else filled[0]


def _choice(name: str, cell: Any) -> str:
    choices, text = SPECS[name].choices, label(cell)
    word = unit_named(text) if name == "unit" else re.sub(r"[ _]", "-", text.lower())
    if "yes" in choices:
        word = _YES_OR_NO.get(plain(word), word)
    if word in choices:
        return word
    hint = f" Did you mean {match}?" if (match := nearest(text, choices, 0.5)) else ""
    raise BadCell(f"{shown(cell)} is no {name}.{hint} Choose from {', '.join(choices)}.")


def _value(name: str, cell: Any, notation: Notation, typed: bool) -> Any:
    spec = SPECS[name]
    refuse_errors(cell)
    if cell is None or (spec.kind in _READERS and label(cell) in DASHES):
        return None
    if spec.kind in _READERS:
        return _READERS[spec.kind](cell)
    if spec.choices:
        return _choice(name, cell)
    if isinstance(cell, str):
        listed = re.fullmatch(r"[\d.]+(, [\d.]+)+|[1-9]\d\d+(,[1-9]\d+)+" + r"|[1-9]\d*(,\d{4,})+", cell)
        if spec.many and (listed or (name == "hours" and re.fullmatch(r"\d+(,\d+){2,}|\d+,(1[0-9]|2[0-4])", cell))):
            raise BadCell(
                f"{shown(cell)} could be one value or several. Put ; between values, and a point in decimals."
            )
        if typed:  # Commands and scripts write a decimal point wherever they run, but 2,800 could be either.
            notation = replace(notation, mark="" if "," in cell and written(cell).ambiguous else ".")
    return declared_number(name, spec, cell, notation)
