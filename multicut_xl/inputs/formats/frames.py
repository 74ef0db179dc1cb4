"""pandas frames, and the columns that a worksheet function is given, as grids."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain, zip_longest
from typing import Any

from multicut_xl.faults import InputError
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import label, tidy
from multicut_xl.inputs.tables.headers import read_header


def frame_grid(name: str, frame: Any) -> Grid:
    """Return the frame's cells, in rows that count from 1. An index of the items or the periods is a column too."""
    import pandas as pd

    try:
        frame = frame.to_frame(frame.name or "demand") if isinstance(frame, pd.Series) else pd.DataFrame(frame)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a table. Give a pandas DataFrame.") from None
    header = _header(frame)
    columns = [frame.iloc[:, n] for n in range(frame.shape[1])]
    key = {"periods": "period", "rolls": "width", "machines": "machine"}.get(name, "item")
    has_its_key = any(read_header(0, title, name).role == key for title in header)
    index_holds_the_key = not has_its_key and not isinstance(frame.index, pd.RangeIndex)
    if any(frame.index.names) or index_holds_the_key:
        levels = {n: title or key for n, title in enumerate(frame.index.names) if title not in header}
        header = [*levels.values(), *header]
        columns = [*(frame.index.get_level_values(n) for n in levels), *columns]
    rows = ([None if cell is pd.NA or cell is pd.NaT else cell for cell in row] for row in zip(*columns, strict=True))
    return Grid(chain([header], rows), top=0, source=name)


def _header(frame: Any) -> list[Any]:
    """Return each column's title. Of several levels it is the last, or all of them if the last ones repeat."""
    import pandas as pd

    titles = []
    for title in frame.columns:
        levels = title if isinstance(title, tuple) else (title,)
        titles.append([level for level in levels if level is not pd.NaT and label(level)] or [None])
    last = [levels[-1] for levels in titles]
    if frame.columns.nlevels > 1 and len(set(last)) < len(last):
        return [" ".join(map(label, levels)) for levels in titles]
    return [str(title) if isinstance(title, pd.Period) else title for title in last]


def columns_grid(columns: Mapping[str, Any], names: Any) -> Grid:
    """Return a worksheet function's ranges as one table. Without `names`, an item is named by its place in them."""
    cells = {title: _one_column(title, column) for title, column in columns.items() if column is not None}
    if len({len(column) for column in cells.values()}) > 1:
        counts = ", ".join(f"{len(column)} {title}s" for title, column in cells.items())
        raise InputError(f"The ranges differ in size: {counts}.")
    labels = [] if names is None else _one_column("name", names)
    rows = [["item", *columns]]
    for number, (name, *row) in enumerate(zip_longest(labels, *(cells.get(title, ()) for title in columns)), 1):
        is_blank = all(cell is None for title, cell in zip(columns, row, strict=True) if title != "grade")
        rows.append([] if is_blank else [f"Item {number}" if name is None else name, *row])
    return Grid(rows, top=0)


def _one_column(title: str, cells: Any) -> list[Any]:
    rows = [_as_list(row) for row in _as_list(cells)]
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise InputError(f"Give the {title}s as one row or one column.")
    return [tidy(cell) for row in rows for cell in row]


def _as_list(cells: Any) -> list[Any]:
    return list(cells) if _is_several(cells) else [cells]


def _is_several(cells: Any) -> bool:
    return isinstance(cells, Iterable) and not isinstance(cells, str)
