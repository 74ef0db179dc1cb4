"""This reads the named ranges of an open workbook, unsaved edits included, into grids.

A `Grid` has an input's values, and says where on its sheet they lie.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.areas import (
    Rows,
    address,
    area_at_address,
    area_filled_by,
    area_of_range,
    enclosing_area,
    height_of,
    is_within,
    values_within,
    width_of,
)
from multicut_xl.excel.live.meanings import read_as_saved_file_would
from multicut_xl.excel.live.memory import ExcelTableGrid
from multicut_xl.inputs import MARGIN_COLUMNS_BESIDE, MARGIN_ROWS_BELOW, Grid, is_input_name
from multicut_xl.inputs.cells.grids import TOP_WITHOUT_ADDRESSES
from multicut_xl.inputs.formats.workbook_grids import SOURCE_OF_A_CONSTANT
from multicut_xl.report.drawing.layout import Area

# Such as =Items!$A$4:$M$2004, or ='Past demand'!$A$4.
PLAIN_REFERENCE = re.compile(
    r"=(?:(?P<bare_sheet>\w+)|'(?P<quoted_sheet>(?:[^':]|'')+)')!(?P<cells>\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)"
)
OTHER_WORKBOOK = re.compile(r"\[[^\[\]]+\][^\[\]]*!")  # Such as [Orders.xlsx]Items!
ONE_BLOCK = re.compile(r"[$\w:]+")  # Such as $A$4:$M$9, but not $A$4,$C$4.
CONSTANT = re.compile(r'="(?P<text>(?:[^"]|"")*)"|=(?P<number>\d+\.?\d*)')  # Within a text, a quote is doubled.


class Place(NamedTuple):
    """This is where a name points."""

    sheet_name: str
    area: Area


def read_open_ranges(workbook: Any) -> dict[str, Grid | None]:
    """Return each named range and Excel table of the workbook by its name, with its cells if it is an input.

    That is what `inputs.read_ranges` takes. Each sheet is read once, however many names or rows it has.
    """
    blocks.recalculate_if_manual(workbook.app)
    # First each input's place is found. Its entry in `grids` stays None until its sheet is read, at the end.
    grids: dict[str, Grid | None] = {}
    areas_by_sheet: defaultdict[str, dict[str, Area]] = defaultdict(dict)
    for defined_name in workbook.names:
        name = defined_name.name
        grids[name] = None  # A name that is no input is listed, but not read.
        if not is_input_name(name):
            continue
        place = _place_of(defined_name)
        if place:
            areas_by_sheet[place.sheet_name][name] = place.area
        else:
            grids[name] = _constant_grid(defined_name.refers_to)

    has_totals_by_table: dict[str, bool] = {}
    for sheet_name, table in _excel_tables(workbook):
        name = table.name
        grids[name] = None
        if is_input_name(name):
            areas_by_sheet[sheet_name][name] = area_of_range(table.range)
            has_totals_by_table[name] = bool(table.show_totals)

    for sheet_name, areas in areas_by_sheet.items():
        grids |= _grids_on_sheet(workbook, sheet_name, areas, has_totals_by_table)
    return grids


def values_and_merged_areas(workbook: Any, sheet_name: str, area: Area) -> tuple[Rows, list[Area]]:
    """Return an area's values as the saved file would give them, and the areas of its merged cells."""
    rows = read_as_saved_file_would(workbook, sheet_name, area)
    if not rows:
        return [], []
    return rows, _merged_areas(workbook.sheets[sheet_name], area_filled_by(rows, area))


def _grids_on_sheet(
    workbook: Any, sheet_name: str, areas: Mapping[str, Area], has_totals_by_table: Mapping[str, bool]
) -> dict[str, Grid]:
    """Read one sheet, and return a grid for each of its named areas.

    `has_totals_by_table` has the names that are Excel's own tables, each with whether it ends in a row of totals.
    """
    whole = _with_margin(enclosing_area(list(areas.values())))
    rows, merged = values_and_merged_areas(workbook, sheet_name, whole)
    grids: dict[str, Grid] = {}
    for name, area in areas.items():
        cells = values_within(_with_margin(area), whole, rows)
        height = height_of(area)
        width = width_of(area)
        if name in has_totals_by_table:
            grids[name] = ExcelTableGrid(
                cells,
                sheet_name,
                area.top,
                area.left,
                height,
                width,
                merged_blocks=merged,
                has_totals=has_totals_by_table[name],
            )
        else:
            grids[name] = Grid(cells, sheet_name, area.top, area.left, height, width, merged_blocks=merged)
    return grids


def _place_of(defined_name: Any) -> Place | None:
    """Return where an xlwings `Name` points, if that is one block of cells in its own workbook, or else None."""
    formula = defined_name.refers_to
    if OTHER_WORKBOOK.search(formula):
        return None
    reference = PLAIN_REFERENCE.fullmatch(formula)
    if not reference:  # Excel is asked only if need be, because that takes ten more calls for each name.
        return _ask_excel_for_place(defined_name)
    sheet_name = reference["bare_sheet"]
    if sheet_name is None:
        sheet_name = reference["quoted_sheet"].replace("''", "'")
    return Place(sheet_name, area_at_address(reference["cells"]))


def _ask_excel_for_place(defined_name: Any) -> Place | None:
    """Return where Excel says that an xlwings `Name` points, if that is one block of cells, or else None."""
    try:
        cells = defined_name.refers_to_range
        if not ONE_BLOCK.fullmatch(cells.address):
            return None
        return Place(cells.sheet.name, area_of_range(cells))
    except Exception:  # Windows and Mac each have an error of their own for a name that is no range.
        return None


def _merged_areas(sheet: Any, whole: Area) -> list[Area]:
    """Return the areas of merged cells in `whole`. They are found by halving, to spare calls to Excel.

    An area's `merge_cells` is True if all its cells are merged, False if none is, and neither if only some are.
    """
    merged_areas: list[Area] = []
    to_search = [whole]
    while to_search:
        area = to_search.pop()
        if merged_areas and is_within(area, merged_areas[-1]):
            continue  # It is a piece of the merged area that was just found.
        is_merged = sheet.range(address(area)).merge_cells
        if is_merged is False:
            continue
        is_one_cell = area.top == area.bottom and area.left == area.right
        if is_merged is True or is_one_cell:  # A safeguard: one cell cannot be halved, whatever Excel answers for it.
            first_cell = sheet.range((area.top, area.left))
            merged_area = area_of_range(first_cell.merge_area)
            merged_areas.append(merged_area)
            if is_within(area, merged_area):  # Otherwise the area has several merged areas, and the halving goes on.
                continue
        first_half, second_half = _halves(area)
        to_search += [second_half, first_half]  # The last is searched next.
    return sorted(set(merged_areas))  # One may have been found from several of its pieces.


def _halves(area: Area) -> tuple[Area, Area]:
    """Split the area into a left and a right half, or into an upper and a lower half if it is one column."""
    if area.left < area.right:
        middle = (area.left + area.right) // 2
        return area._replace(right=middle), area._replace(left=middle + 1)
    middle = (area.top + area.bottom) // 2
    return area._replace(bottom=middle), area._replace(top=middle + 1)


def _excel_tables(workbook: Any) -> Iterator[tuple[str, Any]]:
    """Yield a sheet's name and a table, for each of Excel's own tables. `workbook.names` does not list them."""
    for sheet in workbook.sheets:
        for table in sheet.tables:
            yield sheet.name, table


def _with_margin(area: Area) -> Area:
    """Widen the area by the rows below it and the columns beside it in which stray cells are looked for."""
    return area._replace(bottom=area.bottom + MARGIN_ROWS_BELOW, right=area.right + MARGIN_COLUMNS_BESIDE)


def _constant_grid(formula: str) -> Grid | None:
    """Return a grid of one cell if a name's formula is a constant, such as `=2800` or `="box"`, or else None."""
    constant = CONSTANT.fullmatch(formula)
    if not constant:
        return None
    value = float(constant["number"]) if constant["number"] else constant["text"].replace('""', '"')
    return Grid([[value]], top=TOP_WITHOUT_ADDRESSES, source=SOURCE_OF_A_CONSTANT)
