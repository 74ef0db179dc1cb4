"""A workbook's names: which range each input is, and what is missing, broken, misspelt or scoped to a sheet."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.assembly.given_tables import read_choices
from multicut_xl.inputs.cells.grids import SINCE, TABLES, Grid, is_input
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell, Findings, figure, nearest
from multicut_xl.inputs.tables.table import filled_rows
from multicut_xl.settings import FORMAT_VERSION, SPECS

_MANAGER = "(Formulas > Name Manager)"


def named_source(
    ranges: Mapping[str, Grid | None],
    unnamed: Callable[[], Mapping[str, Grid]] | None = None,
    unknown: Mapping[str, str] | None = None,
    found: Findings | None = None,
) -> Source:
    """Return the input that a workbook's names hold. `found` brings the planner's choices of columns.

    `unnamed` finds the orders in a workbook that names no table of them, though it may name settings.
    `unknown` says, for a name that only Excel can work out, what its formula uses.
    """
    found = found or Findings()
    grids = {}
    faulty = set()
    spelt: dict[str, dict[str, Grid | None]] = {}
    for spelling in filter(is_input, ranges):
        spelt.setdefault(spelling.rpartition("!")[2].lower(), {})[spelling] = ranges[spelling]
    stated = spelt.pop("format_version", None)
    version = _version(_choose("format_version", stated, found, {}) if stated else None, found)
    for name, candidates in spelt.items():
        if SINCE[name] > version:
            found.notes.append(_too_new(name, next(iter(candidates.values()))))
        elif grid := _choose(name, candidates, found, unknown or {}):
            grids[name] = grid
        else:
            faulty.add(name)
    if "columns" in grids:
        read_choices(grids["columns"], found)
    if unnamed:
        grids.update(unnamed())
    absent = [name for name, since in SINCE.items() if since <= version and name not in {*grids, *faulty}]
    faulty |= _check_spelling([name for name in ranges if not is_input(name)], absent, found)
    if "items" not in grids and "items" not in faulty:
        advice = f"Select the table of items with its header row, and name it items {_MANAGER}."
        found.add(Fault(f"The workbook has no range named items. {advice}"))
    return Source(grids, found, frozenset(faulty), version=FORMAT_VERSION if unnamed else version)


def unreadable(name: str, unknown: str) -> str:
    if unknown:
        text = f"The name {name} uses {unknown}, which cannot be worked out from a saved file."
        return f"{text} Point it at whole columns or at an Excel table {_MANAGER}, which grow too."
    text = f"The name {name} is broken: its cells were deleted, or it is not one block in this workbook."
    return f"{text} Point it at the right cells {_MANAGER}."


def _too_new(name: str, grid: Grid | None) -> Fault:
    text = (
        f"The name {name} was not read, as a workbook of an older format may use it for something else. If it is meant"
        f" for Multicut, set the name format_version to {SINCE[name]} {_MANAGER}."
    )
    return grid.fault(grid.top, grid.left, text) if grid else Fault(text)


def _choose(
    name: str, candidates: Mapping[str, Grid | None], found: Findings, unknown: Mapping[str, str]
) -> Grid | None:
    """Copying a sheet gives its names twins that are scoped to the copy. The workbook's own name comes first."""
    own = [spelling for spelling in candidates if "!" not in spelling]
    scoped = {spelling: grid for spelling, grid in candidates.items() if "!" in spelling and grid}
    if not own and len(scoped) > 1:
        for grid in scoped.values():
            text = f"The name {name} is scoped to several sheets, and none is the workbook's."
            found.add(grid.fault(grid.top, grid.left, f"{text} Delete all but one {_MANAGER}."))
        return None
    chosen = candidates[own[0]] if own else next(iter(scoped.values()), None)
    if chosen is None:
        found.add(Fault(unreadable(name, unknown.get((own or list(candidates))[0], ""))))
        return None
    for grid in scoped.values():
        outcome = (
            "It was used, as there is no other" if grid is chosen else f"The workbook's, on {chosen.sheet}, was used"
        )
        found.notes.append(grid.fault(grid.top, grid.left, f"This name {name} is scoped to one sheet. {outcome}."))
    return chosen


def _version(grid: Grid | None, found: Findings) -> int:
    """1 if none is stated. A newer layout may mean anything by its other cells, so nothing else is reported."""
    if not grid:
        return 1
    cell = next((row.cells.get(grid.left) for row in filled_rows(grid) if row.at == grid.top), None)
    place = grid.fault(grid.top, grid.left, "")
    try:
        version = Notation(".").number(cell, "plain") or 1
    except BadCell:
        found.add(replace(place, text=f"format_version is not a version number. Set it back to {FORMAT_VERSION}."))
        return FORMAT_VERSION
    if version > FORMAT_VERSION:
        text = f"This workbook is from a newer release: its format_version is {figure(version)}, and this one reads"
        raise InputError([replace(place, text=f"{text} {FORMAT_VERSION}. Upgrade multicut-xl.")])
    return max(1, int(version))


def _check_spelling(names: list[str], absent: list[str], found: Findings) -> set[str]:
    """A name one slip away from an input that the workbook lacks. Returns the inputs that now have a fault."""
    meant = set()
    for name in names:
        if match := nearest(name.rpartition("!")[2], absent, 0.8):
            fault = Fault(f"The name {name} is no input. Did you mean {match}? Rename it {_MANAGER}.")
            # Planners have names of their own, such as "period" or "units", so only a longer slip stops the job.
            if match == "items" or (match in SPECS and len(match) > 4 and not name.lower().startswith(match)):
                found.add(fault)
                meant.add(match)
            elif match in TABLES or match in SPECS:
                found.notes.append(fault)
    return meant
