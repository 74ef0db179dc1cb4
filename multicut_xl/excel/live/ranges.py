"""The named ranges of an open workbook, unsaved edits included, as the reader's grids."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.areas import area_at
from multicut_xl.excel.live.meanings import read_inputs
from multicut_xl.excel.live.memory import TableGrid
from multicut_xl.inputs import COLUMNS_BESIDE, ROWS_BELOW, Grid, is_input
from multicut_xl.report.drawing.layout import Area

# Such as =Items!$A$4:$M$2004, or ='Past demand'!$A$4.
PLAIN_REFERENCE = re.compile(
    r"=(?:(?P<bare>\w+)|'(?P<quoted>(?:[^':]|'')+)')!(?P<cells>\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)"
)


class Place(NamedTuple):
    sheet: str
    area: Area


def live_ranges(book: Any) -> dict[str, Grid | None]:
    """Return what `inputs.read_ranges` takes. Each sheet is read once, however many names or rows it has."""
    blocks.bring_up_to_date(book.app)
    grids: dict[str, Grid | None] = {}
    by_sheet: defaultdict[str, dict[str, Area]] = defaultdict(dict)
    for name in book.names:
        spelling = name.name
        grids[spelling] = None
        if is_input(spelling):
            place = place_of(name)
            if place:
                by_sheet[place.sheet][spelling] = place.area
            else:
                grids[spelling] = _constant(name.refers_to)
    has_totals: dict[str, bool] = {}
    for sheet, table in _tables(book):
        spelling = table.name
        grids[spelling] = None
        if is_input(spelling):
            by_sheet[sheet][spelling] = blocks.area_of(table.range)
            has_totals[spelling] = bool(table.show_totals)
    for sheet, areas in by_sheet.items():
        grids |= _grids(book, sheet, areas, has_totals)
    return grids


def _grids(book: Any, sheet: str, areas: Mapping[str, Area], has_totals: Mapping[str, bool]) -> dict[str, Grid]:
    """Read the named areas of one sheet. Those in `has_totals` are Excel's own tables."""
    whole = _with_margin(blocks.around(list(areas.values())))
    rows, merged = input_cells(book, sheet, whole)
    grids: dict[str, Grid] = {}
    for spelling, area in areas.items():
        kind = partial(TableGrid, totals=has_totals[spelling]) if spelling in has_totals else Grid
        cells = blocks.part(rows, whole, _with_margin(area))
        height = area.bottom - area.top + 1
        width = area.right - area.left + 1
        grids[spelling] = kind(cells, sheet, area.top, area.left, height, width, merged=merged)
    return grids


def input_cells(book: Any, sheet: str, area: Area) -> tuple[blocks.Rows, list[Area]]:
    """Return an area's values as the saved file would give them, and its merged blocks."""
    rows = read_inputs(book, sheet, area)
    if not rows:
        return [], []
    return rows, _merged(book.sheets[sheet], blocks.filled(area, rows))


def place_of(name: Any) -> Place | None:
    """Return where the name points, or None unless that is one block of cells in its own workbook."""
    formula = name.refers_to
    if re.search(r"\[[^\[\]]+\][^\[\]]*!", formula):
        return None
    plain = PLAIN_REFERENCE.fullmatch(formula)
    if plain:  # To ask Excel would take ten more calls for each name.
        return Place(plain["bare"] or plain["quoted"].replace("''", "'"), area_at(plain["cells"]))
    try:
        cells = name.refers_to_range
        return Place(cells.sheet.name, blocks.area_of(cells)) if re.fullmatch(r"[$\w:]+", cells.address) else None
    except Exception:  # Windows and Mac each have an error of their own for a name that is no range.
        return None


def _merged(sheet: Any, whole: Area) -> list[Area]:
    """Find the merged blocks by halving. Excel says False of an area that has none, and Null of one that has some."""
    found: list[Area] = []
    areas = [whole]
    while areas:
        area = areas.pop()
        if found and _within(area, found[-1]):
            continue
        merged = sheet.range(blocks.address(area)).merge_cells
        if merged is False:
            continue
        is_one_cell = area.top == area.bottom and area.left == area.right
        if merged is True or is_one_cell:
            found.append(blocks.area_of(sheet.range((area.top, area.left)).merge_area))
            if _within(area, found[-1]):
                continue
        areas += reversed(_halves(area))
    return sorted(set(found))


def _halves(area: Area) -> tuple[Area, Area]:
    if area.left < area.right:
        middle = (area.left + area.right) // 2
        return area._replace(right=middle), area._replace(left=middle + 1)
    middle = (area.top + area.bottom) // 2
    return area._replace(bottom=middle), area._replace(top=middle + 1)


def _within(area: Area, other: Area) -> bool:
    return blocks.around([area, other]) == other


def _tables(book: Any) -> Iterator[tuple[str, Any]]:
    """Yield Excel's own tables, each after its sheet's name. Their names are not among the workbook's."""
    for sheet in book.sheets:
        for table in sheet.tables:
            yield sheet.name, table


def _with_margin(area: Area) -> Area:
    return area._replace(bottom=area.bottom + ROWS_BELOW, right=area.right + COLUMNS_BESIDE)


def _constant(formula: str) -> Grid | None:
    """Return the value of a name that holds it itself, such as `=2800` or `="box"`."""
    found = re.fullmatch(r'="(?P<text>.*)"|=(?P<number>\d+\.?\d*)', formula)
    if not found:
        return None
    value = float(found["number"]) if found["number"] else found["text"]
    return Grid([[value]], top=0, source="A name's own value,")
