"""This module finds each input's range among a workbook's names, and reports those that are missing or faulty.

A name's spelling is as Excel has it, such as `Items`, or `'Week 2'!items` if the name is scoped to a sheet. An input is
a table or a setting. A workbook's format is the number in its name format_version. `findings` carries the roles that
the planner gave to columns, and collects faults, which stop the job, and notes, which do not. A note is a `Fault` too.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.assembly.assemble import Source
from multicut_xl.inputs.assembly.given_tables import read_choices_into_findings
from multicut_xl.inputs.cells.grids import FIRST_FORMAT_BY_INPUT, TABLE_NAMES, Grid, is_input_name
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell, Findings, nearest_spelling, number_text
from multicut_xl.inputs.tables.choices import ColumnChoices
from multicut_xl.inputs.tables.table import filled_rows
from multicut_xl.settings import FORMAT_VERSION, SETTING_SPECS

Ranges = Mapping[str, Grid | None]  # These are the cells of each name by its spelling, or None if it has none.

_MENU = "(Formulas > Name Manager)"
_FIRST_FORMAT = 1
_LIKENESS_OF_A_SLIP = 0.8  # A name that is spelt this much like an input's is about one slip away from it.
_LONGEST_SHORT_NAME = 4


def source_from_named_ranges(
    ranges: Ranges,
    find_unnamed_tables: Callable[[ColumnChoices], Mapping[str, Grid]] | None = None,
    unsupported_by_name: Mapping[str, str] | None = None,
    findings: Findings | None = None,
) -> Source:
    """Return a workbook's input: the ranges that its names refer to, and any tables that have no name.

    `find_unnamed_tables` finds tables by their headers. It is given only if neither items nor demand is a name.
    `unsupported_by_name` says what a name's formula uses that only Excel can work out, such as "an array formula".

    Faults and notes go into `findings`, and so do the roles in the workbook's table "columns". Raise `InputError` at
    once if the workbook is from a newer release.
    """
    if findings is None:
        findings = Findings()
    ranges_by_input = _group_by_input(ranges)
    stated_version = _format_version(ranges_by_input.pop("format_version", {}), findings)
    grids, faulty_inputs = _choose_ranges(ranges_by_input, stated_version, unsupported_by_name or {}, findings)
    if "columns" in grids:  # This table holds the roles that the planner gave to headers.
        read_choices_into_findings(grids["columns"], findings)
    if find_unnamed_tables:
        grids.update(find_unnamed_tables(findings.column_choices))
    misspelt_inputs = _report_absent_inputs(ranges, faulty_inputs.union(grids), stated_version, findings)
    names_items_or_demand = find_unnamed_tables is None
    # A workbook that names neither may use every column of the newest format, whatever version it states.
    version_for_columns = stated_version if names_items_or_demand else FORMAT_VERSION
    return Source(grids, findings, frozenset(faulty_inputs | misspelt_inputs), version_for_columns)


def _report_absent_inputs(ranges: Ranges, present_inputs: set[str], version: int, findings: Findings) -> set[str]:
    """Report misspelt names, and a workbook with no name for its items. Return the inputs that are surely misspelt."""
    misspelt_inputs = _report_misspelt_names(ranges, present_inputs, version, findings)
    if "items" not in present_inputs and "items" not in misspelt_inputs:
        advice = f"Select the table of items with its header row, and name it items {_MENU}."
        findings.add_fault(Fault(f"The workbook has no range named items. {advice}"))
    return misspelt_inputs


def bare_name(spelling: str) -> str:
    """Return a workbook's name in lower case, and without the sheet that it is scoped to."""
    _sheet, _, name = spelling.rpartition("!")
    return name.lower()


def why_unreadable(name: str, unsupported: str | None) -> str:
    """Say why a name has no cells. `unsupported` is what only Excel can work out in its formula, if anything."""
    if unsupported:
        text = f"The name {name} uses {unsupported}, which cannot be worked out from a saved file."
        return f"{text} Point it at whole columns or at an Excel table {_MENU}, which grow too."
    text = f"The name {name} is broken: its cells were deleted, or it is not one block in this workbook."
    return f"{text} Point it at the right cells {_MENU}."


def _group_by_input(ranges: Ranges) -> dict[str, dict[str, Grid | None]]:
    """Return the ranges that could be each input, such as `Items` and `Sheet2!items` under "items"."""
    groups: dict[str, dict[str, Grid | None]] = {}
    for spelling, grid in ranges.items():
        if is_input_name(spelling):
            group = groups.setdefault(bare_name(spelling), {})
            group[spelling] = grid
    return groups


def _choose_ranges(
    ranges_by_input: Mapping[str, Ranges], version: int, unsupported_by_name: Mapping[str, str], findings: Findings
) -> tuple[dict[str, Grid], set[str]]:
    """Return each input's range by its name, and the set of the names that have a fault.

    An input that is newer than the workbook's format `version` is left out, with a note in `findings`.
    """
    grids = {}
    faulty = set()
    for name, candidates in ranges_by_input.items():
        if FIRST_FORMAT_BY_INPUT[name] > version:
            findings.notes.append(_too_new_note(name, candidates))
            continue
        grid = _choose_range(name, candidates, unsupported_by_name, findings)
        if grid:
            grids[name] = grid
        else:
            faulty.add(name)
    return grids, faulty


def _too_new_note(name: str, candidates: Ranges) -> Fault:
    """Return the note that a name was not read, because the workbook's format is older than that input."""
    text = (
        f"The name {name} was not read, as a workbook of an older format may use it for something else. If it is meant"
        f" for Multicut, set the name format_version to {FIRST_FORMAT_BY_INPUT[name]} {_MENU}."
    )
    first_grid = next(iter(candidates.values()))
    return _message_at_first_cell(first_grid, text) if first_grid else Fault(text)


def _message_at_first_cell(grid: Grid, text: str) -> Fault:
    return grid.message_at(grid.top, grid.left, text)


def _choose_range(
    name: str, candidates: Ranges, unsupported_by_name: Mapping[str, str], findings: Findings
) -> Grid | None:
    """Return the range that an input's name stands for, or None after a fault.

    Copying a sheet gives its names twins that are scoped to the copy. The workbook's own name wins, and each
    twin gets a note.
    """
    workbook_spellings = [spelling for spelling in candidates if "!" not in spelling]
    readable_scoped_grids = [grid for spelling, grid in candidates.items() if "!" in spelling and grid]
    if workbook_spellings:
        spelling = workbook_spellings[0]
    elif readable_scoped_grids:
        return _only_scoped_range(name, readable_scoped_grids, findings)
    else:  # Every candidate is scoped and broken, so the first is reported.
        spelling = next(iter(candidates))
    chosen = candidates[spelling]
    if chosen is None:
        text = why_unreadable(name, unsupported_by_name.get(spelling))
        findings.add_fault(Fault(text))
        return None
    for twin in readable_scoped_grids:
        note = f"This name {name} is scoped to one sheet. The workbook's, on {chosen.sheet}, was used."
        findings.notes.append(_message_at_first_cell(twin, note))
    return chosen


def _only_scoped_range(name: str, scoped_grids: list[Grid], findings: Findings) -> Grid | None:
    """Return the range of a name that is scoped to one sheet, with a note. For several, return None after faults."""
    if len(scoped_grids) > 1:
        text = f"The name {name} is scoped to several sheets, and none is the workbook's. Delete all but one {_MENU}."
        for grid in scoped_grids:
            findings.add_fault(_message_at_first_cell(grid, text))
        return None
    note = f"This name {name} is scoped to one sheet. It was used, as there is no other."
    findings.notes.append(_message_at_first_cell(scoped_grids[0], note))
    return scoped_grids[0]


def _format_version(candidates: Ranges, findings: Findings) -> int:
    """Return the workbook's format, from the ranges named format_version, or `_FIRST_FORMAT` if there are none.

    A bad name or value gets a fault. Raise `InputError` for a format newer than this release's.
    """
    if not candidates:
        return _FIRST_FORMAT
    grid = _choose_range("format_version", candidates, unsupported_by_name={}, findings=findings)
    if not grid:  # The name is broken or ambiguous, which has been reported.
        return _FIRST_FORMAT
    return _version_in_cell(grid, findings)


def _version_in_cell(grid: Grid, findings: Findings) -> int:
    """Return the format that the grid's first cell states.

    Raise `InputError` at once for a format newer than this release's, because the other cells could mean anything.
    """
    try:
        version = Notation(".").number(_first_cell(grid), "plain")  # It has a decimal point, and no unit.
    except BadCell:
        text = f"format_version is not a version number. Set it back to {FORMAT_VERSION}."
        findings.add_fault(_message_at_first_cell(grid, text))
        return FORMAT_VERSION  # This lets every other input be read and checked.
    if not version:  # The cell is empty, or 0.
        return _FIRST_FORMAT
    if version > FORMAT_VERSION:
        text = (
            f"This workbook is from a newer release: its format_version is {number_text(version)}, and this one reads "
            f"{FORMAT_VERSION}. Upgrade multicut-xl."
        )
        raise InputError([_message_at_first_cell(grid, text)])
    return max(_FIRST_FORMAT, int(version))


def _first_cell(grid: Grid) -> Any:
    """Return the grid's top left cell, or None if it is empty."""
    for row in filled_rows(grid):
        if row.number == grid.top:
            return row.cells.get(grid.left)
    return None


def _report_misspelt_names(ranges: Ranges, present_inputs: set[str], version: int, findings: Findings) -> set[str]:
    """Record a fault or a note for each name that is spelt nearly like an input which the workbook lacks.

    Return the inputs whose misspelling got a fault.
    """
    inputs_of_format = [name for name, first_format in FIRST_FORMAT_BY_INPUT.items() if first_format <= version]
    absent_inputs = [name for name in inputs_of_format if name not in present_inputs]
    other_spellings = [spelling for spelling in ranges if not is_input_name(spelling)]
    misspelt_inputs = set()
    for spelling in other_spellings:
        meant = nearest_spelling(bare_name(spelling), absent_inputs, _LIKENESS_OF_A_SLIP)
        if meant not in TABLE_NAMES and meant not in SETTING_SPECS:
            continue  # It is like no input, or only like one of the template's own names, such as format_version.
        message = Fault(f"The name {spelling} is no input. Did you mean {meant}? Rename it {_MENU}.")
        if _is_surely_a_slip(spelling, meant):
            findings.add_fault(message)
            misspelt_inputs.add(meant)
        else:
            findings.notes.append(message)
    return misspelt_inputs


def _is_surely_a_slip(spelling: str, meant: str) -> bool:
    """Return whether a name is so surely a misspelling of the input `meant` that the job should stop.

    Planners have names of their own, such as "period" or "units". So only a slip in `items` counts, or in a setting
    with a long name, such as "rol_width". A setting's name with more after it, such as "slitters2", does not.
    """
    if meant == "items":
        return True
    is_a_long_setting = meant in SETTING_SPECS and len(meant) > _LONGEST_SHORT_NAME
    return is_a_long_setting and not bare_name(spelling).startswith(meant)
