"""A text file's separator and cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from multicut_xl.faults import Fault
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.formats.decoding import SAMPLE
from multicut_xl.inputs.tables.choices import Choices
from multicut_xl.inputs.tables.header_row import HEADER_ROWS, missing_roles

_SEPARATORS = ",;\t|"
_LONGEST_LINE = 5000  # No header is longer.


def text_grid(text: str, table: str, name: str, found: Findings) -> Grid:
    """Return the cells of the text file `name`, which should hold `table`. They can be read only once."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared and declared[1] not in '" \r':
        separator = declared[1]
    else:
        separator = _separator(text[:SAMPLE], table, found.choices)
    return Grid(_rows(text, table, separator, name, found), source=name, separator=separator)


def _separator(start: str, table: str, choices: Choices) -> str:
    """Return the separator that makes a header of some row. Failing that, it is the one that parts the rows evenly."""
    filled = (line for line in start.splitlines() if line.strip(f' "{_SEPARATORS}'))
    lines = [line[:_LONGEST_LINE] for line in islice(filled, 2 * HEADER_ROWS)]

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [line.replace('"', "").split(separator) for line in lines]
        fewest_missing = min((len(missing_roles(table, row, choices)) for row in rows), default=2)
        counts = Counter(re.sub(r'"[^"]*"', "", line).count(separator) for line in lines)
        even_rows = max((number for count, number in counts.items() if count), default=0)
        return -fewest_missing, even_rows, start.count(separator)

    return max([separator for separator in _SEPARATORS if separator in start] or _SEPARATORS[0], key=merit)


def _rows(text: str, table: str, separator: str, name: str, found: Findings) -> Iterator[list[str]]:
    """Yield each row's cells, and refuse a quotation mark that swallows the rows after it."""
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(?:\r?\r?\n|\r)|[^\r\n]+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    unclosed = "A quotation mark opens in this row and swallows the rows after it. Remove it, or close it."
    header_size = 0
    last_size = 0
    last_line = 0
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            took_several_lines = reader.line_num > last_line + 1
            if took_several_lines and any(_holds_a_row(cell, separator, header_size) for cell in cells):
                raise found.error(Fault(unclosed, f"{name} row {number}"))
            last_line = reader.line_num
            if not header_size:
                if number <= 2 * HEADER_ROWS and not missing_roles(table, cells, found.choices):
                    header_size = len(cells)
            elif len(cells) > 2 and len(cells) not in (header_size, last_size) and any(cells):
                uneven = f"This row has {len(cells)} cells, and the header {header_size}. Check that none has slipped."
                found.notes.append(Fault(uneven, f"{name} row {number}"))
            last_size = len(cells)
            # Some systems write ="00120" to keep Excel from dropping the zeros.
            yield [cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell for cell in cells]
    except csv.Error:
        raise found.error(Fault(unclosed, f"{name} row {number + 1}")) from None


def _holds_a_row(cell: str, separator: str, header_size: int) -> bool:
    """Return whether a quoted cell has swallowed a row.

    A quoted cell may run over several lines, but not over lines that are as full as the header.
    """
    return header_size > 0 and len(cell.splitlines()) > 1 and cell.count(separator) >= header_size - 1
