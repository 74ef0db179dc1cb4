"""The Columns sheet: the planner's answers in the table `columns`, and beside them how the last files were read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from multicut_xl.columns import ColumnReading
from multicut_xl.excel.live.blocks import Blocks, Rows
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid
from multicut_xl.inputs.cells.values import BadCell, label
from multicut_xl.inputs.tables.choices import header_key, read_choice
from multicut_xl.report.drawing.layout import Area

NAME = "Columns"
FIRST_SHOWN = 4  # A narrow, empty column keeps these apart from the table.
SHOWN = {"Read as": 170, "A few of its values": 330, "File": 170}  # Each heading, and its width in pixels.
ASKED = "? Choose its role"


def answers_in(grid: Grid) -> dict[str, str]:
    """Return the roles that the planner has chosen, by header, even if the rest of the workbook has faults."""
    answers = {}
    for number, (header, role) in _rows(grid):
        if header and role:
            try:
                read_choice(header, role, remembered=True)
            except BadCell as bad:
                raise InputError([grid.fault(number, grid.left + 1, str(bad))]) from None
            answers[header] = role
    return answers


def lists_all(grid: Grid, readings: Sequence[ColumnReading]) -> bool:
    listed = {header_key(header) for _, (header, _) in _rows(grid)}
    return all(header_key(reading.header) in listed for reading in readings)


def readings_block(grid: Grid, readings: Sequence[ColumnReading], answers: Mapping[str, str]) -> Blocks:
    """Return a row for each header of the files, and then one for each earlier answer that they do not need."""
    by_header: dict[str, list[ColumnReading]] = {}
    for reading in readings:
        by_header.setdefault(header_key(reading.header), []).append(reading)
    roles = {header_key(header): role for header, role in answers.items()}
    rows: Rows = []
    for key, alike in by_header.items():
        read_as = ASKED if any(one.asked for one in alike) else _joined(_read_as(one) for one in alike)
        values = "  |  ".join(alike[0].values)
        rows.append([alike[0].header, roles.get(key), None, read_as, values, _joined(one.file for one in alike)])
    rows += [[header, role] for header, role in answers.items() if header_key(header) not in by_header]
    bottom = grid.top + (grid.height or 1) - 1
    return {Area(grid.top + 1, grid.left, bottom, grid.left + FIRST_SHOWN + len(SHOWN) - 2): rows}


def _rows(grid: Grid) -> Iterator[tuple[int, tuple[str, str]]]:
    """Yield the number, the header and the role of each row below the table's own header."""
    for number, row in enumerate(list(grid.rows)[1 : grid.height], grid.top + 1):
        header, role, *_ = (label(cell).strip() for cell in (*row, None, None))
        yield number, (header, role)


def _read_as(reading: ColumnReading) -> str:
    return "not used" if reading.role in ("", "ignore") else reading.role


def _joined(texts: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(texts))
