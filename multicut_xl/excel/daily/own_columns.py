"""When a table is rewritten, the columns that the planner added keep their rows, and formulas stay if they still hold.

Throughout, a table's rows start with its header, and its body is the rest.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from multicut_xl.excel.live.areas import Rows
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.tables import TABLE_SPECS

# A row's key is its cells in these columns, which tell it from the others. In any other table, it is the first column.
KEY_HEADINGS = {"orders": ("order", "item"), "rolls": ("grade", "width"), "fixed_runs": ("period", "item", "lanes")}


def rearranged_under_old_header(table_name: str, old_rows: Rows, new_rows: Rows) -> Rows | None:
    """Return the new rows with their cells moved under the sheet's header, which is the first of `old_rows`.

    The columns that the planner added keep their cells. Return None if the sheet's header cannot be kept.
    """
    spec = TABLE_SPECS[table_name]
    if spec.period_column:  # The table has a column for each period, so its header changes with the periods.
        return None
    new_header = new_rows[0]
    headings = _headings_of(old_rows[0]) if old_rows else []
    if not set(new_header).issubset(headings):  # The sheet lacks one of the new columns.
        return None
    body = _body_under_headings(new_rows, headings)

    key_headings = KEY_HEADINGS.get(table_name, new_header[:1])
    key_indexes = [headings.index(heading) for heading in key_headings]
    added_column_indexes = [index for index, heading in enumerate(headings) if heading not in spec.columns_by_name]
    old_header, *old_body = old_rows
    _copy_added_cells(old_body, body, key_indexes, added_column_indexes)
    return [old_header, *body]


def _body_under_headings(rows: Rows, headings: list[str]) -> Rows:
    """Return a table's body with each cell moved to its column among `headings`. The other columns are empty."""
    header, *body = rows
    new_indexes = [headings.index(heading) for heading in header]
    moved_body = []
    for values in body:
        row = [None] * len(headings)
        for index, value in zip(new_indexes, values, strict=False):  # A row may be shorter than the header.
            row[index] = value
        moved_body.append(row)
    return moved_body


def _copy_added_cells(
    old_body: Rows, new_body: Rows, key_indexes: Sequence[int], added_column_indexes: Sequence[int]
) -> None:
    """Copy the cells of the planner's added columns into each new row, from the old row that has the same key.

    A row's key is its cells at `key_indexes`. If several rows have one key, they are paired in order.
    """
    old_rows_by_key: defaultdict[tuple[str, ...], deque[list[Any]]] = defaultdict(deque)
    for old_row in old_body:
        old_rows_by_key[_texts_at(old_row, key_indexes)].append(old_row)
    for new_row in new_body:
        unpaired_old_rows = old_rows_by_key[_texts_at(new_row, key_indexes)]
        if unpaired_old_rows:
            old_row = unpaired_old_rows.popleft()
            for index in added_column_indexes:
                new_row[index] = old_row[index]


def with_formulas_restored(
    table_name: str, new_rows: Rows, old_rows: Rows, typed_rows: Rows, multicut_header: Sequence[Any]
) -> tuple[Rows, int]:
    """Return the new rows with the sheet's formulas put back where they still hold, and the number of formulas lost.

    `old_rows` are the sheet's values, and `typed_rows` are what is typed in the same cells. `multicut_header` is the
    header without the columns that the planner added.

    A formula never moves. It holds if the new row in its place has the old key, and the old value in that cell. In an
    added column it always holds, because it is taken to be the same all the way down.
    """
    multicut_headings = _headings_of(multicut_header)
    headings = _headings_of(new_rows[0])
    key_headings = KEY_HEADINGS.get(table_name, multicut_headings[:1])
    key_indexes = [index for index, heading in enumerate(headings) if heading in key_headings]
    added_column_indexes = {index for index, heading in enumerate(headings) if heading not in multicut_headings}
    rows_with_formulas = [list(row) for row in new_rows]
    lost_count = 0
    for row_index, (old_row, typed_row) in enumerate(zip(old_rows, typed_rows, strict=False)):
        formulas = {index: typed for index, typed in enumerate(typed_row) if typed.startswith("=")}
        if row_index >= len(new_rows):  # The row is gone. A formula that was filled down into it is no loss.
            lost_count += len(formulas.keys() - added_column_indexes)
            continue
        for index, formula in formulas.items():
            if index in added_column_indexes or _is_cell_as_before(new_rows[row_index], old_row, index, key_indexes):
                rows_with_formulas[row_index][index] = formula
            else:
                lost_count += 1
    return rows_with_formulas, lost_count


def _is_cell_as_before(row: list[Any], old_row: list[Any], index: int, key_indexes: Sequence[int]) -> bool:
    """Return whether a new row has the old one's key, and the same value at `index`."""
    if index >= len(row):
        return False
    compared_indexes = [*key_indexes, index]
    return _texts_at(row, compared_indexes) == _texts_at(old_row, compared_indexes)


def _headings_of(header: Sequence[Any]) -> list[str]:
    """Return a header's cells as Multicut names its columns: in lower case, with no spaces around them."""
    return [cell_text(cell).strip().lower() for cell in header]


def _texts_at(row: Sequence[Any], indexes: Sequence[int]) -> tuple[str, ...]:
    """Return the texts of the row's cells at these indexes. A cell beyond the row's end is empty."""
    return tuple(cell_text(row[index]) if index < len(row) else "" for index in indexes)
