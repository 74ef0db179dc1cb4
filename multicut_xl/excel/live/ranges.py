"""The named ranges of an open workbook, unsaved edits included, as the reader's grids."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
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
    """What `inputs.read_ranges` takes. Each sheet is read once, however many names or rows it has."""
    blocks.bring_up_to_date(book.app)
    grids: dict[str, Grid | None] = {}
    by_sheet: defaultdict[str, dict[str, Area]] = defaultdict(dict)
    for name in book.names:
        grids[spelling := name.name] = None
        if not is_input(spelling):
            continue
        if place := place_of(name):
            by_sheet[place.sheet][spelling] = place.area
        else:
            grids[spelling] = _constant(name.refers_to)
    totals: dict[str, bool] = {}
    for sheet, table in _tables(book):
        grids[spelling := table.name] = None
        if is_input(spelling):
            by_sheet[sheet][spelling], totals[spelling] = blocks.area_of(table.range), bool(table.show_totals)
    for sheet, areas in by_sheet.items():
        whole = _with_margin(blocks.around(list(areas.values())))
        rows, merged = input_cells(book, sheet, whole)
        for spelling, area in areas.items():
            size = area.bottom - area.top + 1, area.right - area.left + 1
            kind = partial(TableGrid, totals=totals[spelling]) if spelling in totals else Grid
            cells = blocks.part(rows, whole, _with_margin(area))
            grids[spelling] = kind(cells, sheet, area.top, area.left, *size, merged=merged)
    return grids


def input_cells(book: Any, sheet: str, area: Area) -> tuple[blocks.Rows, list[Area]]:
    """An area's values as the saved file would give them, and its merged blocks."""
    if not (rows := read_inputs(book, sheet, area)):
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
    """By halving, since Excel can say at once that an area has none. Of one that has some, it says Null."""
    found: list[Area] = []
    areas = [whole]
    while areas:
        area = areas.pop()
        if (found and _within(area, found[-1])) or (merged := sheet.range(blocks.address(area)).merge_cells) is False:
            continue
        if merged is True or area[:2] == area[2:]:
            found.append(blocks.area_of(sheet.range(area[:2]).merge_area))
            if _within(area, found[-1]):
                continue
        if area.left < area.right:
            middle = (area.left + area.right) // 2
            areas += area._replace(left=middle + 1), area._replace(right=middle)
        else:
            middle = (area.top + area.bottom) // 2
            areas += area._replace(top=middle + 1), area._replace(bottom=middle)
    return sorted(set(found))


def _within(area: Area, other: Area) -> bool:
    return blocks.around([area, other]) == other


def _tables(book: Any) -> Iterator[tuple[str, Any]]:
    """Excel's own tables, each after its sheet's name. They have names too, which are not among the workbook's."""
    for sheet in book.sheets:
        for table in sheet.tables:
            yield sheet.name, table


def _with_margin(area: Area) -> Area:
    return area._replace(bottom=area.bottom + ROWS_BELOW, right=area.right + COLUMNS_BESIDE)


def _constant(formula: str) -> Grid | None:
    """A name that holds its value itself, such as `=2800` or `="box"`."""
    if not (found := re.fullmatch(r'="(.*)"|=(\d+\.?\d*)', formula)):
        return None
    return Grid([[float(found[2]) if found[2] else found[1]]], top=0, source="A name's own value,")
