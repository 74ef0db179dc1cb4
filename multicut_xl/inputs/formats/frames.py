"""This module makes grids of pandas frames, and of the ranges that a worksheet function is given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, zip_longest
from typing import Any

from multicut_xl.faults import InputError
from multicut_xl.inputs.cells.grids import TOP_WITHOUT_ADDRESSES, Grid
from multicut_xl.inputs.cells.values import cell_text, tidy_cell
from multicut_xl.inputs.tables.headers import ANY_COLUMN, read_header

_KEY_ROLES = {"periods": "period", "rolls": "width", "machines": "machine"}  # Other tables name their rows by item.


def grid_of_frame(table_name: str, frame: Any) -> Grid:
    """Return a frame's cells as a grid, under a header. An index that names the rows becomes a column too.

    Raise `InputError` if pandas cannot make a table of `frame`.
    """
    frame = _as_frame(table_name, frame)
    header = _header(frame)
    columns = [frame.iloc[:, position] for position in range(len(frame.columns))]
    title_by_level = _title_by_index_level(table_name, frame, header)
    index_columns = [frame.index.get_level_values(level) for level in title_by_level]
    header_row = [*title_by_level.values(), *header]
    rows = chain([header_row], _rows_of(index_columns + columns))
    return Grid(rows, top=TOP_WITHOUT_ADDRESSES, source=table_name)


def _as_frame(table_name: str, table: Any) -> Any:
    """Return the table as a DataFrame, or raise `InputError`. A Series with no name is taken for demand."""
    import pandas as pd

    try:
        if isinstance(table, pd.Series):
            title = table.name if table.name else "demand"
            return table.to_frame(title)
        return pd.DataFrame(table)
    except (TypeError, ValueError):
        raise InputError(f"{table_name} is not a table. Give a pandas DataFrame.") from None


def _header(frame: Any) -> list[Any]:
    """Return each column's title.

    A title of several levels, such as ("Week 1", "Mon"), is its last level. If two columns would then share a title,
    every title is all of its levels: "Week 1 Mon".
    """
    import pandas as pd

    levels_by_column = [_filled_levels(title) for title in frame.columns]
    last_levels = [levels[-1] if levels else None for levels in levels_by_column]
    has_several_levels = frame.columns.nlevels > 1
    if has_several_levels and len(set(last_levels)) < len(last_levels):
        return [" ".join(map(cell_text, levels)) for levels in levels_by_column]
    # A header may be a text, a number or a date. pandas' `Period` is none of those, and is spelt out.
    return [str(title) if isinstance(title, pd.Period) else title for title in last_levels]


def _filled_levels(title: Any) -> list[Any]:
    """Return the levels of a column's title that are not empty. A plain title has one level."""
    import pandas as pd

    levels = title if isinstance(title, tuple) else (title,)
    return [level for level in levels if level is not pd.NaT and cell_text(level)]


def _title_by_index_level(table_name: str, frame: Any, header: list[Any]) -> dict[int, Any]:
    """Return a title for each level of the frame's index that should become a column, by the level's number.

    An index counts if it has a name. An unnamed one is taken for the table's key, such as the item, if no column is
    that key and the index does not merely number the rows.
    """
    import pandas as pd

    key_role = _KEY_ROLES.get(table_name, "item")
    # Only each title's role is wanted, so `ANY_COLUMN` stands in for its column number.
    has_key_column = any(read_header(ANY_COLUMN, title, table_name).role == key_role for title in header)
    index_is_the_key = not has_key_column and not isinstance(frame.index, pd.RangeIndex)
    index_has_a_name = any(frame.index.names)
    if not index_has_a_name and not index_is_the_key:
        return {}
    titles = {}
    for level, name in enumerate(frame.index.names):
        is_also_a_column = name is not None and name in header  # It is not wanted twice.
        if not is_also_a_column:
            titles[level] = name if name else key_role
    return titles


def _rows_of(columns: list[Any]) -> Iterator[list[Any]]:
    """Yield the rows that these columns make, with None for each of pandas' missing values."""
    import pandas as pd

    for row in zip(*columns, strict=True):
        yield [None if cell is pd.NA or cell is pd.NaT else cell for cell in row]


def grid_of_ranges(ranges: Mapping[str, Any], names: Any) -> Grid:
    """Return a worksheet function's ranges as one table. `ranges` is by title, with None for one that was not given.

    An item that `names` does not name is called by its place, such as "Item 3". Raise `InputError` if the ranges
    differ in size, or if one is neither a row nor a column.
    """
    given = {title: _as_column(title, cells) for title, cells in ranges.items() if cells is not None}
    _check_same_size(given)
    item_names = [] if names is None else _as_column("name", names)
    titles = list(ranges)
    columns = [given.get(title, []) for title in titles]
    rows = [["item", *titles]]
    for number, (name, *cells) in enumerate(zip_longest(item_names, *columns), 1):
        figures = [cell for title, cell in zip(titles, cells, strict=True) if title != "grade"]
        if all(figure is None for figure in figures):
            rows.append([])  # A name or a grade alone is no item. The row stays, so that the others keep their numbers.
        elif name is None:
            rows.append([f"Item {number}", *cells])
        else:
            rows.append([name, *cells])
    return Grid(rows, top=TOP_WITHOUT_ADDRESSES)


def _check_same_size(columns: Mapping[str, list[Any]]) -> None:
    """Raise `InputError` unless all of the columns, which are by title, have the same number of cells."""
    sizes = {len(column) for column in columns.values()}
    if len(sizes) > 1:
        counts = ", ".join(f"{len(column)} {title}s" for title, column in columns.items())
        raise InputError(f"The ranges differ in size: {counts}.")


def _as_column(title: str, cells: Any) -> list[Any]:
    """Return a row, a column or a single value as a flat list. Raise `InputError` for a block of cells."""
    rows = [_as_list(row) for row in _as_list(cells)]
    has_several_columns = any(len(row) > 1 for row in rows)
    if len(rows) > 1 and has_several_columns:
        raise InputError(f"Give the {title}s as one row or one column.")
    return [tidy_cell(cell) for row in rows for cell in row]


def _as_list(cells: Any) -> list[Any]:
    """Return several cells as a list, and a single cell as a list of one."""
    is_several = isinstance(cells, Iterable) and not isinstance(cells, str)
    return list(cells) if is_several else [cells]
