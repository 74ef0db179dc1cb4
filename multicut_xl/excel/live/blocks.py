"""This reads blocks of cells in an open workbook, and writes them whole or not at all.

A block is an area of a sheet with its rows of values. The macros called here are in template/vba/ForPython.bas.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import time, timedelta
from typing import Any, NamedTuple

from openpyxl.utils.datetime import to_excel

from multicut_xl.excel.live.areas import (
    Rows,
    address,
    area_filled_by,
    area_of_range,
    do_overlap,
    enclosing_area,
    values_within,
    width_of,
)
from multicut_xl.excel.live.values import Values, read_values, write_values
from multicut_xl.report.drawing.layout import Area, Link, padded_to_one_width

Blocks = Mapping[Area, Rows]  # In a write, each area is emptied, and then gets its rows from its first cell on.

ADD_IN_FILE_NAME = "multicut.xlam"
MOST_CELLS = 10_000_000  # A larger block is not read.


class Refusal(Exception):
    """A button can do nothing, and this says why in words for the planner. To refuse is to raise this."""


class FormattedNumber(str):
    """This is a number as its cell's format shows it, such as `00120` or `500 kg`. `float` gives the bare number."""

    number: float

    @classmethod
    def of(cls, text: str, number: float) -> FormattedNumber:
        """Return the text, with the number that it shows attached."""
        formatted = cls(text)
        formatted.number = number
        return formatted

    def __float__(self) -> float:
        return self.number


class Verbatim(str):
    """Excel takes this text as if it were typed into a cell: `=A1` is a formula, `5` a number and `'007` a text.

    Any other string is written so that it stays a text.
    """


class ReadPlace(NamedTuple):
    """This says where a button has read a block."""

    workbook_name: str
    sheet_name: str
    area: Area


_uses_add_in_macros = ContextVar("uses_add_in_macros", default=False)
# The values that each place held when the button first read it. It is set only within `new_record_of_reads`.
_first_reads: ContextVar[dict[ReadPlace, Rows]] = ContextVar("first_reads")


@contextmanager
def using_add_in_macros() -> Iterator[None]:
    """Run the add-in's macros in place of a workbook's own, which may be blocked, gone or a stranger's."""
    token = _uses_add_in_macros.set(True)
    try:
        yield
    finally:
        _uses_add_in_macros.reset(token)


@contextmanager
def new_record_of_reads() -> Iterator[Mapping[ReadPlace, Rows]]:
    """Start an empty record of the blocks that are read. The `with` statement gets it: the values, by their places.

    `write` uses the record to refuse to overwrite what the planner has edited since it was read.
    """
    token = _first_reads.set({})
    try:
        yield _first_reads.get()
    finally:
        _first_reads.reset(token)


def run_macro(workbook: Any, name: str, *arguments: Any) -> Any:
    """Run a macro on the workbook, and return its answer. A macro that gives no text or number answers ""."""
    if _uses_add_in_macros.get():
        run = workbook.app.macro(f"{ADD_IN_FILE_NAME}!{name}")
        answer = run(*arguments, workbook.name)  # The add-in's macro must be told which workbook to work on.
    else:
        # xlwings' `Book.macro` does not double an apostrophe, and so fails on "Monday's plan.xlsm".
        escaped_name = workbook.name.replace("'", "''")
        run = workbook.app.macro(f"'{escaped_name}'!{name}")
        answer = run(*arguments)
    return answer if isinstance(answer, str | int | float) else ""


def hidden_row_numbers(workbook: Any, sheet_name: str, area: Area) -> set[int]:
    """Return the numbers of the rows that a filter or the planner hides.

    This raises if it runs the macros of a workbook from the first release, because they lack HiddenRows.
    """
    answer = run_macro(workbook, "HiddenRows", sheet_name, address(area))  # Such as "5 6 9 ".
    return {int(row_number) for row_number in answer.split()}


def filled_height(workbook: Any, sheet_name: str, area: Area) -> int:
    """Count the area's rows, down to the last one that has anything in it."""
    return int(run_macro(workbook, "FilledRows", sheet_name, address(area)))


def read(workbook: Any, sheet_name: str, area: Area) -> Rows:
    """Return the area's values, as far as its last filled row. Record them, so that `write` can notice edits."""
    return read_with_readable_parts(workbook, sheet_name, area).rows


def read_with_readable_parts(workbook: Any, sheet_name: str, area: Area) -> Values:
    """Return all the area's values, and the sub-areas on which Excel's `Range.Value` works.

    `Range.Value` fails on an impossible date, such as 20261228 in a cell that is formatted as a date.
    The values are recorded, so that `write` can notice edits.
    """
    values = _read_filled_rows(workbook, sheet_name, area)
    _record_first_read(ReadPlace(workbook.name, sheet_name, area), values.rows)
    return values


def _record_first_read(place: ReadPlace, rows: Rows) -> None:
    """Keep a copy of the rows if the button has not read this place before, so that `write` can notice edits."""
    first_reads = _first_reads.get({})  # Outside `new_record_of_reads`, the copy is not kept.
    if place not in first_reads:
        first_reads[place] = [list(row) for row in rows]


def read_verbatim(workbook: Any, sheet_name: str, areas: Sequence[Area]) -> Blocks:
    """Return what is typed in the areas' cells, formulas included. Writing these blocks restores the cells."""
    whole = enclosing_area(areas)
    rows = _read_filled_rows(workbook, sheet_name, whole).rows
    typed_rows = []
    if rows:
        formula_rows = _read_formulas(workbook.sheets[sheet_name], area_filled_by(rows, whole))
        for values, formulas in zip(rows, formula_rows, strict=True):
            typed_rows.append(list(map(_verbatim, values, formulas)))
    return {area: values_within(area, whole, typed_rows) for area in areas}


def write(workbook: Any, blocks_by_sheet: Mapping[str, Blocks]) -> None:
    """Replace the blocks of each sheet. If Excel fails part of the way, what was there is put back.

    Refuse if a sheet cannot be written, or if the planner has edited the cells since the button read them.
    """
    unfilter_and_require_writable(workbook, blocks_by_sheet)
    old_blocks = {name: read_verbatim(workbook, name, list(blocks)) for name, blocks in blocks_by_sheet.items()}
    _refuse_if_edited(workbook, blocks_by_sheet)
    app = workbook.app
    with _without_redrawing_or_calculating(app):
        try:
            for sheet_name, blocks in blocks_by_sheet.items():
                sheet = workbook.sheets[sheet_name]
                for area, rows in blocks.items():
                    _replace_block(sheet, area, rows, app.engine)
        except BaseException:
            _put_back(workbook, app, old_blocks)
            raise
    recalculate_if_manual(app)


def unfilter_and_require_writable(workbook: Any, sheet_names: Iterable[str]) -> None:
    """Clear each sheet's filter, so that a write reaches all its rows. Refuse if a sheet is gone or protected.

    The macro MakeWritable does both. It answers with the trouble in words, or with "".
    """
    for sheet_name in sheet_names:
        trouble = run_macro(workbook, "MakeWritable", sheet_name)
        if trouble:
            raise Refusal(trouble)


def recalculate_if_manual(app: Any) -> None:
    """Work out the formulas if the planner has turned automatic calculation off."""
    if app.calculation == "manual":
        app.calculate()


def _read_filled_rows(workbook: Any, sheet_name: str, area: Area) -> Values:
    """Read the part of the area in the sheet's used range, down to the last filled row. Refuse if that is too large."""
    sheet = workbook.sheets[sheet_name]
    used = area_of_range(sheet.used_range)
    area = area._replace(bottom=min(area.bottom, used.bottom), right=min(area.right, used.right))
    if area.bottom < area.top or area.right < area.left:
        return Values(rows=[], readable_parts=[])
    height = filled_height(workbook, sheet_name, area)
    if not height:
        return Values(rows=[], readable_parts=[])
    area = area._replace(bottom=area.top + height - 1)
    if height * width_of(area) > MOST_CELLS:
        raise Refusal(f"{sheet_name}!{address(area)} is too large to read. Delete the stray cells at its far end.")
    return read_values(sheet, area)


def _read_formulas(sheet: Any, area: Area) -> Sequence[Sequence[str]]:
    """Return each cell's formula, by row. For a cell with no formula, Excel gives its value as a text."""
    cells = sheet.range(address(area))
    formulas = getattr(cells, _formula_property(sheet))
    is_one_cell = isinstance(formulas, str)
    return [[formulas]] if is_one_cell else formulas


def _verbatim(value: Any, formula: str) -> Verbatim:
    """Return what to type to restore a cell with this value and formula.

    Excel gives "" as the formula of a cell that a spill fills, so that cell is left empty for the spill to fill again.
    """
    # Only a text equals its own formula: the number 5 has the formula "5". The apostrophe keeps a text a text.
    is_text = value == formula
    return Verbatim(f"'{value}" if is_text else formula)


def _formula_property(sheet: Any) -> str:
    """Name the property of a range that holds its formulas.

    Only `formula2` lets a formula spill. Excel 2019 lacks it, and has just `formula`.
    """
    with suppress(Exception):
        if isinstance(sheet.range("A1").formula2, str):
            return "formula2"
    return "formula"


def _refuse_if_edited(workbook: Any, blocks_by_sheet: Mapping[str, Blocks]) -> None:
    """Refuse if cells that the button has read, and is about to overwrite, have changed since.

    What was read on these sheets is then forgotten, since the button's own write is no edit of the planner's.
    """
    first_reads = _first_reads.get({})
    workbook_name = workbook.name
    for place in list(first_reads):
        if place.workbook_name != workbook_name or place.sheet_name not in blocks_by_sheet:
            continue
        rows_then = first_reads.pop(place)
        will_be_overwritten = any(do_overlap(place.area, area) for area in blocks_by_sheet[place.sheet_name])
        if not will_be_overwritten:
            continue
        rows_now = _read_filled_rows(workbook, place.sheet_name, place.area).rows
        if _values_by_position(rows_now) != _values_by_position(rows_then):
            raise Refusal(
                f"The sheet {place.sheet_name} was edited while Multicut was working, so Multicut has left the "
                "workbook as it is. Press the button again."
            )


def _values_by_position(rows: Rows) -> dict[tuple[int, int], Any]:
    """Return the value of each filled cell, by the index of its row and of its column."""
    values = {}
    for row_index, row in enumerate(rows):
        for column_index, value in enumerate(row):
            if value is not None:
                values[row_index, column_index] = value
    return values


@contextmanager
def _without_redrawing_or_calculating(app: Any) -> Iterator[None]:
    """Turn off Excel's screen updates and its calculation, and restore both afterwards."""
    # They are set one at a time: xlwings would not restore the first if it failed to set the second.
    with app.properties(screen_updating=False), app.properties(calculation="manual"):
        yield


def _put_back(workbook: Any, app: Any, old_blocks: Mapping[str, Blocks]) -> None:
    """Restore each sheet's old blocks after a write has failed, as many of them as Excel will take."""
    for sheet_name, blocks in old_blocks.items():
        for area, rows in blocks.items():
            with suppress(Exception):
                _replace_block(workbook.sheets[sheet_name], area, rows, app.engine)


def _replace_block(sheet: Any, area: Area, rows: Rows, engine: Any) -> None:
    """Empty the area, and write the rows from its first cell on. `engine` is xlwings' driver for Windows or a Mac."""
    sheet.range(address(area)).clear_contents()
    has_cells = any(len(row) > 0 for row in rows)
    if not has_cells:
        return
    rows = padded_to_one_width(rows)
    excel_rows = [list(map(_for_excel, row)) for row in rows]
    may_have_formulas = any(isinstance(value, Verbatim) for row in rows for value in row)
    if may_have_formulas:
        cells = sheet.range(address(area_filled_by(rows, area)))
        setattr(cells, _formula_property(sheet), excel_rows)
    else:
        write_values(sheet, area, excel_rows, engine)
    _write_links(sheet, area, rows)  # So far, each link has only its text.


def _write_links(sheet: Any, area: Area, rows: Rows) -> None:
    """Write each column that has a link once more, now with the links as formulas. The rows are of equal length."""
    columns = zip(*rows, strict=True)
    for column_number, column in enumerate(columns, area.left):
        if any(isinstance(value, Link) for value in column):
            formulas = [[value.formula if isinstance(value, Link) else _for_excel(value)] for value in column]
            sheet.range((area.top, column_number)).formula = formulas


def _for_excel(value: Any) -> Any:
    """Return the value as Excel must be handed it.

    A text gets an apostrophe, or Excel would take `=1+1` for a formula, `00123` for 123 and `3-4` for a date.
    """
    if isinstance(value, Verbatim):
        return str(value)
    if isinstance(value, time | timedelta):  # xlwings cannot write either.
        return to_excel(value)
    if isinstance(value, Link):
        value = value.text
    return f"'{value}" if isinstance(value, str) else value
