"""The Columns sheet has the planner's answers in the table `columns`, and beside them how the last files were read.

An answer is the role that the planner has chosen for a file's header, such as `due` for "Del. date". A reading says
which role the reader gave one column of a file, or that it had to ask.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from multicut_xl.columns import ColumnReading
from multicut_xl.excel.live.areas import Rows, area_of_grid
from multicut_xl.excel.live.blocks import Blocks
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid
from multicut_xl.inputs.cells.values import BadCell, cell_text
from multicut_xl.inputs.tables.choices import header_key, parse_column_choice
from multicut_xl.report.drawing.layout import Area

NAME = "Columns"
# The columns that show how a file was read follow the table's own two and a narrow, empty one.
FIRST_READING_COLUMN = 4
READING_COLUMNS = {"Read as": 170, "A few of its values": 330, "File": 170}  # Each heading, and its width in pixels.
ROLE_QUESTION_TEXT = "? Choose its role"


class _TableRow(NamedTuple):
    """This is a row of the table `columns`, with its `number` on the sheet. An empty cell is ""."""

    number: int
    header: str
    role: str


def chosen_roles_in(grid: Grid) -> dict[str, str]:
    """Return the roles that the planner has chosen, by header, even if the rest of the workbook has faults."""
    role_column = grid.left + 1
    answers = {}
    for row in _table_rows(grid):
        if not row.header or not row.role:
            continue
        try:
            parse_column_choice(row.header, row.role, remembered=True)  # This only checks the role.
        except BadCell as bad:
            raise InputError([grid.message_at(row.number, role_column, str(bad))]) from None
        answers[row.header] = row.role
    return answers


def lists_every_header(grid: Grid, readings: Sequence[ColumnReading]) -> bool:
    """Return whether the table already has a row for the header of each column that was read."""
    listed = {header_key(row.header) for row in _table_rows(grid)}
    return all(header_key(reading.header) in listed for reading in readings)


def column_readings_block(grid: Grid, readings: Sequence[ColumnReading], answers: Mapping[str, str]) -> Blocks:
    """Return the block below the table's heading: a row for each header in `readings`, then the other `answers`."""
    readings_by_header: dict[str, list[ColumnReading]] = {}
    for reading in readings:
        readings_by_header.setdefault(header_key(reading.header), []).append(reading)
    chosen_roles = {header_key(header): role for header, role in answers.items()}

    rows: Rows = []
    for key, its_readings in readings_by_header.items():
        rows.append(_header_row(its_readings, chosen_roles.get(key)))
    for header, role in answers.items():
        if header_key(header) not in readings_by_header:
            rows.append([header, role])

    table = area_of_grid(grid)
    width = FIRST_READING_COLUMN - 1 + len(READING_COLUMNS)  # The block reaches past the table, over the readings.
    below_header = Area(table.top + 1, table.left, table.bottom, table.left + width - 1)
    return {below_header: rows}


def _header_row(readings: Sequence[ColumnReading], chosen_role: str | None) -> list[Any]:
    """Return the sheet's row for one header. `readings` are those of all the columns that have this header."""
    if any(reading.was_asked_about for reading in readings):
        read_as = ROLE_QUESTION_TEXT
    else:
        read_as = _join_without_repeats(_role_in_words(reading) for reading in readings)
    some_values = "  |  ".join(readings[0].sample_values)
    files = _join_without_repeats(reading.file for reading in readings)
    narrow_column = None
    return [readings[0].header, chosen_role, narrow_column, read_as, some_values, files]


def _table_rows(grid: Grid) -> Iterator[_TableRow]:
    """Yield each row of the table, below its own heading."""
    body = list(grid.rows)[1 : grid.height]
    for number, row in enumerate(body, grid.top + 1):
        cells = [*row, None, None]  # A row may be shorter than the table's two columns.
        yield _TableRow(number, header=cell_text(cells[0]).strip(), role=cell_text(cells[1]).strip())


def _role_in_words(reading: ColumnReading) -> str:
    """Return the role that the column was given, or "not used" if it was ignored."""
    return "not used" if reading.role in ("", "ignore") else reading.role


def _join_without_repeats(texts: Iterable[str]) -> str:
    """Join the texts with commas, each only once."""
    return ", ".join(dict.fromkeys(texts))
