"""The Columns sheet has the planner's chosen roles in the table `columns`, and beside it how the last files were read.

A role says what a file's column holds, such as `due` for the header "Del. date". A reading says which role one column
of a file was given, or that Multicut had to ask. A `header_key` is the form in which headers are compared.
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
    """Return the roles that the planner has chosen, by header. Raise `InputError` at the cell of an unknown role."""
    role_column = grid.left + 1
    chosen_roles = {}
    for row in _table_rows(grid):
        if not row.header or not row.role:
            continue
        try:
            # This call only checks the role. `remembered` has no part in the check, and just labels the result.
            parse_column_choice(row.header, row.role, remembered=True)
        except BadCell as bad:
            raise InputError([grid.message_at(row.number, role_column, str(bad))]) from None
        chosen_roles[row.header] = row.role
    return chosen_roles


def lists_every_header(grid: Grid, readings: Sequence[ColumnReading]) -> bool:
    """Return whether the table already has a row for the header of each column that was read."""
    listed = {header_key(row.header) for row in _table_rows(grid)}
    return all(header_key(reading.header) in listed for reading in readings)


def column_readings_block(grid: Grid, readings: Sequence[ColumnReading], chosen_roles: Mapping[str, str]) -> Blocks:
    """Return the table's new body: a row for each header that was read, and then the roles chosen for other headers."""
    readings_by_header: dict[str, list[ColumnReading]] = {}
    for reading in readings:
        readings_by_header.setdefault(header_key(reading.header), []).append(reading)
    chosen_role_by_key = {header_key(header): role for header, role in chosen_roles.items()}

    rows: Rows = []
    for key, readings_of_header in readings_by_header.items():
        rows.append(_row_for_file_header(readings_of_header, chosen_role_by_key.get(key)))
    for header, role in chosen_roles.items():
        if header_key(header) not in readings_by_header:
            rows.append([header, role])

    table = area_of_grid(grid)
    width = FIRST_READING_COLUMN - 1 + len(READING_COLUMNS)  # The block reaches past the table, over the readings.
    below_heading = Area(table.top + 1, table.left, table.bottom, table.left + width - 1)
    return {below_heading: rows}


def _row_for_file_header(readings: Sequence[ColumnReading], chosen_role: str | None) -> list[Any]:
    """Return the row that says how one header of the files was read. `readings` are of the columns with that header."""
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
