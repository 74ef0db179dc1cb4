"""This module finds a text file's separator, and splits the file into cells.

A role says what a column holds, and a header must have the roles that its table needs. `findings` carries the roles
that the planner gave to headers, and collects the faults and the notes.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from multicut_xl.faults import Fault
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.decoding import SAMPLE_SIZE
from multicut_xl.inputs.tables.choices import ColumnChoices
from multicut_xl.inputs.tables.header_row import ROWS_SEARCHED_FOR_HEADER, missing_roles

_SEPARATORS = ",;\t|"
_UNUSABLE_SEPARATORS = ('"', " ", "\r")  # These quote a cell, pad it, and end a line.
_SIGNS_OF_AN_EMPTY_ROW = _SEPARATORS + ' "'
_HEADER_LINES = 2 * ROWS_SEARCHED_FOR_HEADER  # The header is among so many lines at the top.
_LONGEST_HEADER_LINE = 5000
_MOST_CELLS_IN_A_REMARK = 2  # A row of so few cells is a title or a remark, and not one that has slipped.
_SEPARATOR_LINE = re.compile(r'"?sep=(?P<separator>.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel reads `sep=;` too.
_LINE = re.compile(r"[^\r\n]*(?:\r?\r?\n|\r)|[^\r\n]+")  # A line ends in LF, CR, CR LF or CR CR LF, or with the file.
_QUOTED_TEXT = re.compile(r'"[^"]*"')
_UNCLOSED_QUOTE = "A quotation mark opens in this row and swallows the rows after it. Remove it, or close it."


class _Merit(NamedTuple):
    """These speak for a separator, the weightiest first. So of two separators, the better one has the larger tuple.

    `header_fit` is 0 if some line splits into a whole header, and is 1 less for each role that the best line lacks.
    `lines_split_alike` counts the lines that it splits into the same number of cells.
    """

    header_fit: int
    lines_split_alike: int
    occurrences: int


def text_grid(text: str, table_name: str, file_name: str, findings: Findings) -> Grid:
    """Return the cells of a text file that should hold the table of this name. They can be read only once.

    Reading the rows may add notes to `findings`, and raises `InputError` at a quotation mark that is never closed.
    """
    separator = _declared_separator(text)
    if separator is None:
        separator = _guess_separator(text[:SAMPLE_SIZE], table_name, findings.column_choices)
    rows = _checked_rows(text, table_name, separator, file_name, findings)
    return Grid(rows, source=file_name, separator=separator)


def _declared_separator(text: str) -> str | None:
    """Return the separator that a first line such as `sep=;` declares, or None if there is no usable one."""
    declaration = _SEPARATOR_LINE.match(text)
    if not declaration or declaration["separator"] in _UNUSABLE_SEPARATORS:
        return None
    return declaration["separator"]


def _guess_separator(sample: str, table_name: str, choices: ColumnChoices) -> str:
    """Return the separator that splits some line into the fullest header. `_Merit` says how a tie is broken."""
    candidates = [separator for separator in _SEPARATORS if separator in sample]
    if not candidates:
        return ","
    filled_lines = (line for line in sample.splitlines() if line.strip(_SIGNS_OF_AN_EMPTY_ROW))
    lines = [line[:_LONGEST_HEADER_LINE] for line in islice(filled_lines, _HEADER_LINES)]

    def merit(separator: str) -> _Merit:
        """Rate how well this separator splits the lines."""
        missing = _fewest_missing_roles(lines, separator, table_name, choices)
        return _Merit(-missing, _count_lines_alike(lines, separator), sample.count(separator))

    return max(candidates, key=merit)


def _fewest_missing_roles(lines: list[str], separator: str, table_name: str, choices: ColumnChoices) -> int:
    """Split the lines at the separator, and count the roles that are missing from the line most like a header."""
    counts = []
    for line in lines:
        cells = line.replace('"', "").split(separator)
        counts.append(len(missing_roles(table_name, cells, choices)))
    return min(counts, default=0)


def _count_lines_alike(lines: list[str], separator: str) -> int:
    """Count the lines that split into the same number of cells: for lines with 4, 4, 4 and 2 separators, return 3.

    Separators within quotes do not count, and nor do lines that have none.
    """
    lines_by_separator_count: Counter[int] = Counter()
    for line in lines:
        separator_count = _QUOTED_TEXT.sub("", line).count(separator)
        if separator_count:
            lines_by_separator_count[separator_count] += 1
    return max(lines_by_separator_count.values(), default=0)


def _checked_rows(
    text: str, table_name: str, separator: str, file_name: str, findings: Findings
) -> Iterator[list[str]]:
    """Yield each row's cells. Under the header, refuse a quotation mark that swallows rows, and note an odd row."""
    header_size = 0  # This is 0 until the header is found.
    previous_size = 0
    for row_number, cells, spans_lines in _split_rows(text, separator, file_name, findings):
        if not header_size:
            is_header = row_number <= _HEADER_LINES and not missing_roles(table_name, cells, findings.column_choices)
            if is_header:
                header_size = len(cells)
        elif spans_lines and _has_swallowed_a_row(cells, separator, header_size):
            raise findings.as_error(Fault(_UNCLOSED_QUOTE, f"{file_name} row {row_number}"))
        elif len(cells) != header_size and _may_have_slipped(cells, previous_size):
            note = f"This row has {len(cells)} cells, and the header {header_size}. Check that none has slipped."
            findings.notes.append(Fault(note, f"{file_name} row {row_number}"))
        previous_size = len(cells)
        yield _without_formula_quotes(cells)


def _split_rows(text: str, separator: str, file_name: str, findings: Findings) -> Iterator[tuple[int, list[str], bool]]:
    """Yield each row's number, its cells, and whether it spans several lines, as a quoted cell may make it do.

    Raise `InputError` if the csv module cannot split a row.
    """
    lines = (match[0] for match in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    row_number = 1  # This and `first_line` are those of the row that is about to be read.
    first_line = 1
    try:
        for cells in reader:
            last_line = reader.line_num
            yield row_number, cells, last_line > first_line
            row_number += 1
            first_line = last_line + 1
    except csv.Error:  # A cell has outgrown the csv module's limit, as one does after a stray quotation mark.
        raise findings.as_error(Fault(_UNCLOSED_QUOTE, f"{file_name} row {row_number}")) from None


def _without_formula_quotes(cells: list[str]) -> list[str]:
    """Return the cells with `="00120"` as `00120`. Some systems write that, to keep Excel from dropping the zeros."""
    return [cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell for cell in cells]


def _has_swallowed_a_row(cells: list[str], separator: str, header_size: int) -> bool:
    """Return whether a quoted cell runs over several lines, and holds as many separators as the header does."""
    cells_of_several_lines = [cell for cell in cells if len(cell.splitlines()) > 1]
    return any(cell.count(separator) >= header_size - 1 for cell in cells_of_several_lines)


def _may_have_slipped(cells: list[str], previous_size: int) -> bool:
    """Return whether a row with more or fewer cells than the header may have cells in the wrong columns.

    An empty row or a short remark is not suspected. In a run of rows of one size, only the first is suspected.
    """
    is_filled_row = len(cells) > _MOST_CELLS_IN_A_REMARK and any(cells)
    return is_filled_row and len(cells) != previous_size
