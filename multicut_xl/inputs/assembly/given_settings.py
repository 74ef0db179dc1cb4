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
_YES = ("y", "true", "1", "on", "ja", "wahr", "oui", "vrai", "si")
_NO = ("n", "false", "0", "off", "nein", "nee", "falsch", "non", "faux")
# Such as `2800, 2450` or `2800,2450`, which may be lists with the wrong separator. So may `16,16,8` as hours.
_LIKE_A_LIST = re.compile(r"[\d.]+(, [\d.]+)+|[1-9]\d\d+(,[1-9]\d+)+|[1-9]\d*(,\d{4,})+")
_LIKE_A_LIST_OF_HOURS = re.compile(r"\d+(,\d+){2,}|\d+,(1[0-9]|2[0-4])")
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d00")  # Such as 2.800.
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
    """Return each setting that is given. An override wins over a cell, and an empty one restores the default."""
    given = {name: _from_grid(grid) for name, grid in grids.items() if name in SPECS}
    for spelling, value in overrides.items():
        name = re.sub(r"[ -]", "_", str(spelling).strip().lower())
        if name in SPECS:
            given[name] = given_as(value, Fault("", f"Setting {name}"))
        else:
            hint = suggestion(name, SPECS) or f" The settings are {', '.join(SPECS)}."
            found.add(Fault(f"There is no setting {shown(spelling)}.{hint}"))
    return given


def given_as(value: Any, place: Fault) -> Given:
    """Return text from a command line, or one or several Python values, as the value of a setting."""
    is_several = isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    cells = value if is_several else [value]
    return Given(_split(Entry(tidy(cell), place) for cell in cells), place, typed=True)


def given_in(table: Table, row: Row, column: Column) -> Given:
    """Return a table's cell as the value of a setting."""
    place = table.grid.fault(row.at, column.at, "", column.label)
    return Given(_split([Entry(row.get(column), place)]), place)


def _from_grid(grid: Grid) -> Given:
    """Return a named range's values. The gaps in a row or a column are kept, as each may stand for a period."""
    entries: list[Entry] = []
    for row in filled_rows(grid):
        for at, cell in row.cells.items():
            if grid.covers(row.at, at) and len(entries) <= MAX_PERIODS:
                place = grid.fault(row.at, at, "")
                gaps = min(_position(grid, row.at, at), MAX_PERIODS) - len(entries)
                entries += [Entry(None, place)] * gaps
                entries.append(Entry(cell, place))
    first = grid.fault(grid.top, grid.left, "")
    size = (grid.height or 1) * (grid.width or 1)
    if size <= MAX_PERIODS:
        entries += [Entry(None, first)] * (size - len(entries))
    return Given(_split(entries), first)


def _position(grid: Grid, row: int, column: int) -> int:
    """Return how many cells come before this one in a range of one column or one row. In a block, gaps do not count."""
    if grid.width == 1:
        return row - grid.top
    return column - grid.left if grid.height == 1 else 0


def _split(entries: Iterable[Entry]) -> list[Entry]:
    """Make an entry of each value in a cell such as `2800;2450`."""
    split = []
    for cell, place in entries:
        parts = cell.rstrip("; ").split(";") if isinstance(cell, str) else [cell]
        split += [Entry(tidy(part), place) for part in parts]
    return split


def read_setting(name: str, given: Given, notation: Notation, found: Findings) -> Any:
    """Return a setting's value, or None if it is empty or has a fault. In a list by period, a gap is NaN."""
    spec = SPECS[name]
    faults_before = len(found.faults)
    values = []
    for cell, place in given.entries:
        try:
            values.append(_value(name, cell, notation, given.typed))
        except BadCell as bad:
            found.add(replace(place, text=str(bad)))
            continue
        if given.typed and isinstance(cell, str) and _LIKE_THOUSANDS.fullmatch(cell):
            found.notes.append(replace(place, text=f"{cell} was read as {figure(float(cell))}."))
    filled = [value for value in values if value is not None]
    if spec.kind == "weekdays" and filled:
        weekdays = sorted(set().union(*filled))
        filled = [";".join(DAY_NAMES[day] for day in weekdays)]
    if len(filled) > 1 and not spec.many:
        found.add(given.fault(f"{name} has {len(filled)} values. Give one."))
    if not filled or len(found.faults) > faults_before:
        return None
    if name == "roll_width":
        return tuple(dict.fromkeys(filled))
    if spec.many:
        return tuple(math.nan if value is None else value for value in values)
    return filled[0]


def _value(name: str, cell: Any, notation: Notation, typed: bool) -> Any:
    spec = SPECS[name]
    refuse_errors(cell)
    if cell is None or (spec.kind in _READERS and label(cell) in DASHES):
        return None
    if spec.kind in _READERS:
        return _READERS[spec.kind](cell)
    if spec.choices:
        return _choice(name, cell)
    if isinstance(cell, str) and spec.many and _looks_like_a_list(name, cell):
        advice = "Put ; between values, and a point in decimals."
        raise BadCell(f"{shown(cell)} could be one value or several. {advice}")
    if isinstance(cell, str) and typed:
        # Commands and scripts write a decimal point wherever they run, but 2,800 could be either.
        is_doubtful = "," in cell and written(cell).ambiguous
        notation = replace(notation, mark="" if is_doubtful else ".")
    return declared_number(name, spec, cell, notation)


def _looks_like_a_list(name: str, text: str) -> bool:
    return bool(_LIKE_A_LIST.fullmatch(text) or (name == "hours" and _LIKE_A_LIST_OF_HOURS.fullmatch(text)))


def _choice(name: str, cell: Any) -> str:
    choices = SPECS[name].choices
    text = label(cell)
    word = unit_named(text) if name == "unit" else re.sub(r"[ _]", "-", text.lower())
    if word in choices:
        return word
    if "yes" in choices and plain(word) in _YES + _NO:
        return "yes" if plain(word) in _YES else "no"
    raise BadCell(f"{shown(cell)} is no {name}.{suggestion(text, choices, 0.5)} Choose from {', '.join(choices)}.")
