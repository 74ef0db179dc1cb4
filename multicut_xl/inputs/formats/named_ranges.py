"""A workbook's names: which range each input is, and what is missing, broken, misspelt or scoped to a sheet."""

from __future__ import annotations

from collections.abc import Callable, Mapping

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
    by_input: dict[str, dict[str, Grid | None]] = {}
    for spelling in filter(is_input, ranges):
        by_input.setdefault(bare_name(spelling), {})[spelling] = ranges[spelling]
    version = _version(by_input.pop("format_version", {}), found)
    grids = {}
    faulty = set()
    for name, candidates in by_input.items():
        if SINCE[name] > version:
            found.notes.append(_too_new(name, next(iter(candidates.values()))))
            continue
        grid = _choose(name, candidates, found, unknown or {})
        if grid:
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


def bare_name(spelling: str) -> str:
    """Return a workbook's name in lower case, and without the sheet that it is scoped to."""
    return spelling.rpartition("!")[2].lower()


def unreadable(name: str, unknown: str) -> str:
    """Say why a name has no cells. `unknown` is what its formula uses that only Excel can work out, if anything."""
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
    return _at_its_corner(grid, text) if grid else Fault(text)


def _at_its_corner(grid: Grid, text: str) -> Fault:
    return grid.fault(grid.top, grid.left, text)


def _choose(
    name: str, candidates: Mapping[str, Grid | None], found: Findings, unknown: Mapping[str, str]
) -> Grid | None:
    """Return the range that an input's name stands for, or None after a fault.

    Copying a sheet gives its names twins that are scoped to the copy. The workbook's own name comes first.
    """
    own = [spelling for spelling in candidates if "!" not in spelling]
    scoped = [grid for spelling, grid in candidates.items() if "!" in spelling and grid]
    if not own and len(scoped) > 1:
        text = f"The name {name} is scoped to several sheets, and none is the workbook's."
        for grid in scoped:
            found.add(_at_its_corner(grid, f"{text} Delete all but one {_MANAGER}."))
        return None
    chosen = candidates[own[0]] if own else next(iter(scoped), None)
    if chosen is None:
        spelling = own[0] if own else next(iter(candidates))
        found.add(Fault(unreadable(name, unknown.get(spelling, ""))))
        return None
    outcome = f"The workbook's, on {chosen.sheet}, was used" if own else "It was used, as there is no other"
    for grid in scoped:
        found.notes.append(_at_its_corner(grid, f"This name {name} is scoped to one sheet. {outcome}."))
    return chosen


def _version(candidates: Mapping[str, Grid | None], found: Findings) -> int:
    """Return the workbook's format, which is 1 if it states none.

    A newer format may mean anything by its other cells, so it is refused with no other fault.
    """
    grid = _choose("format_version", candidates, found, {}) if candidates else None
    if not grid:
        return 1
    cell = next((row.cells.get(grid.left) for row in filled_rows(grid) if row.at == grid.top), None)
    try:
        version = Notation(".").number(cell, "plain") or 1
    except BadCell:
        found.add(_at_its_corner(grid, f"format_version is not a version number. Set it back to {FORMAT_VERSION}."))
        return FORMAT_VERSION
    if version > FORMAT_VERSION:
        text = f"This workbook is from a newer release: its format_version is {figure(version)}, and this one reads"
        raise InputError([_at_its_corner(grid, f"{text} {FORMAT_VERSION}. Upgrade multicut-xl.")])
    return max(1, int(version))


def _check_spelling(names: list[str], absent: list[str], found: Findings) -> set[str]:
    """Point out each name that is one slip away from an absent input. Return the inputs that now have a fault."""
    meant = set()
    for name in names:
        match = nearest(bare_name(name), absent, 0.8)
        fault = Fault(f"The name {name} is no input. Did you mean {match}? Rename it {_MANAGER}.")
        # Planners have names of their own, such as "period" or "units", so only a longer slip stops the job.
        is_a_long_slip = match in SPECS and len(match) > 4 and not name.lower().startswith(match)
        if match == "items" or is_a_long_slip:
            found.add(fault)
            meant.add(match)
        elif match in TABLES or match in SPECS:
            found.notes.append(fault)
    return meant
