"""Blocks of cells in an open workbook: read as the file would give them, and written whole or not at all.

The macros called here are in template/vba/ForPython.bas.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import time, timedelta
from typing import Any, NamedTuple

from openpyxl.utils.datetime import to_excel

from multicut_xl.excel.live.areas import Rows as Rows
from multicut_xl.excel.live.areas import address as address
from multicut_xl.excel.live.areas import area_of as area_of
from multicut_xl.excel.live.areas import around as around
from multicut_xl.excel.live.areas import filled as filled
from multicut_xl.excel.live.areas import overlap
from multicut_xl.excel.live.areas import part as part
from multicut_xl.excel.live.values import Values, read_values, write_values
from multicut_xl.report.drawing.layout import Area, Link

Blocks = Mapping[Area, Rows]  # Each area is emptied, and its rows start at its first cell.

ADD_IN = "multicut.xlam"
MAX_CELLS = 10_000_000


class Refusal(Exception):
    """A button can do nothing, and this says why in words for the planner."""


class Code(str):
    """A number as its cell's format shows it: an item code with its zeros, or a weight with its unit."""

    number: float

    @classmethod
    def of(cls, text: str, number: float) -> Code:
        code = cls(text)
        code.number = number
        return code

    def __float__(self) -> float:
        return self.number


class Typed(str):
    """What to type into a cell: a formula, a number, or text after an apostrophe. Any other text stays text."""


class Seen(NamedTuple):
    """An area that a button has read."""

    book: str
    sheet: str
    area: Area


_under_add_in = ContextVar("under_add_in", default=False)
_seen: ContextVar[dict[Seen, Rows]] = ContextVar("seen")


@contextmanager
def under_add_in() -> Iterator[None]:
    """Run the add-in's macros in place of a workbook's own, which may be blocked, gone or a stranger's."""
    token = _under_add_in.set(True)
    try:
        yield
    finally:
        _under_add_in.reset(token)


@contextmanager
def minding_edits() -> Iterator[Mapping[Seen, Rows]]:
    """Keep what is read, so that `write` can refuse to overwrite what the planner has edited since."""
    token = _seen.set({})
    try:
        yield _seen.get()
    finally:
        _seen.reset(token)


def macro(book: Any, name: str, *arguments: Any) -> Any:
    """Run a macro on the workbook. No answer is empty text, however Windows or a Mac spells it."""
    if _under_add_in.get():
        answer = book.app.macro(f"{ADD_IN}!{name}")(*arguments, book.name)
    else:
        quoted = book.name.replace("'", "''")  # xlwings' `Book.macro` does not, and so fails on "Monday's plan.xlsm".
        answer = book.app.macro(f"'{quoted}'!{name}")(*arguments)
    return answer if isinstance(answer, str | int | float) else ""


def hidden_rows(book: Any, name: str, area: Area) -> set[int]:
    """Return the rows that a filter or the planner hides. A workbook of the first format lacks the macro."""
    return set(map(int, macro(book, "HiddenRows", name, address(area)).split()))


def read(book: Any, name: str, area: Area) -> Rows:
    """Return the area's values, as far as its last filled row."""
    return read_in_parts(book, name, area).rows


def read_in_parts(book: Any, name: str, area: Area) -> Values:
    """Read as `read` does, and also say which parts of the area a macro can read."""
    values = _read(book, name, area)
    _seen.get({}).setdefault(Seen(book.name, name, area), [list(row) for row in values.rows])
    return values


def held(book: Any, name: str, areas: Sequence[Area]) -> Blocks:
    """Return what to type to have the areas as they are now. `write` takes it back."""
    whole = around(areas)
    rows = _read(book, name, whole).rows
    if rows:
        sheet = book.sheets[name]
        formulas = getattr(sheet.range(address(filled(whole, rows))), _formula_property(sheet))
        if isinstance(formulas, str):
            formulas = [[formulas]]
        rows = [list(map(_entry, *pair)) for pair in zip(rows, formulas, strict=True)]
    return {area: part(rows, whole, area) for area in areas}


def write(book: Any, sheets: Mapping[str, Blocks]) -> None:
    """Replace the blocks of each sheet. If Excel fails part of the way, what was there is put back."""
    require_writable(book, sheets)
    before = {name: held(book, name, list(blocks)) for name, blocks in sheets.items()}
    _refuse_if_edited(book, sheets)
    app = book.app
    with _paused(app):
        try:
            for name, blocks in sheets.items():
                sheet = book.sheets[name]
                for area, rows in blocks.items():
                    _replace(sheet, area, rows, app.engine)
        except BaseException:
            for name, blocks in before.items():
                for area, rows in blocks.items():
                    with suppress(Exception):
                        _replace(book.sheets[name], area, rows, app.engine)
            raise
    bring_up_to_date(app)


def require_writable(book: Any, names: Iterable[str]) -> None:
    """Refuse if one of these sheets is gone or protected, and show the rows that their filters hide."""
    for name in names:
        trouble = macro(book, "MakeWritable", name)
        if trouble:
            raise Refusal(trouble)


def bring_up_to_date(app: Any) -> None:
    """Work out the formulas if the planner has turned calculation off."""
    if app.calculation == "manual":
        app.calculate()


def _read(book: Any, name: str, area: Area) -> Values:
    sheet = book.sheets[name]
    used = area_of(sheet.used_range)
    area = area._replace(bottom=min(area.bottom, used.bottom), right=min(area.right, used.right))
    if area.bottom < area.top or area.right < area.left:
        return Values([], [])
    height = int(macro(book, "FilledRows", name, address(area)))
    if not height:
        return Values([], [])
    area = area._replace(bottom=area.top + height - 1)
    if height * (area.right - area.left + 1) > MAX_CELLS:
        raise Refusal(f"{name}!{address(area)} is too large to read. Delete the stray cells at its far end.")
    return read_values(sheet, area)


def _refuse_if_edited(book: Any, sheets: Mapping[str, Blocks]) -> None:
    """Refuse if cells that were read, and are now to be overwritten, have changed. Then forget these sheets."""
    seen = _seen.get({})
    book_name = book.name
    for place in [place for place in seen if place.book == book_name and place.sheet in sheets]:
        rows = seen.pop(place)
        overwritten = any(overlap(place.area, area) for area in sheets[place.sheet])
        if overwritten and _filled_cells(_read(book, place.sheet, place.area).rows) != _filled_cells(rows):
            raise Refusal(
                f"The sheet {place.sheet} was edited while Multicut was working, so Multicut has left the workbook "
                "as it is. Press the button again."
            )


def _filled_cells(rows: Rows) -> dict[tuple[int, int], Any]:
    return {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None}


@contextmanager
def _paused(app: Any) -> Iterator[None]:
    # One at a time: xlwings would not restore the first if it failed to set the second.
    with app.properties(screen_updating=False), app.properties(calculation="manual"):
        yield


def _entry(value: Any, formula: str) -> Typed:
    """Return what to type for a cell. The formula of a text is that text, and a spilled cell has none."""
    return Typed(f"'{value}" if value == formula else formula)


def _formula_property(sheet: Any) -> str:
    """Return `formula2`, which alone lets a formula spill, unless this is Excel 2019, which lacks it."""
    with suppress(Exception):
        if isinstance(sheet.range("A1").formula2, str):
            return "formula2"
    return "formula"


def _replace(sheet: Any, area: Area, rows: Rows, engine: Any) -> None:
    sheet.range(address(area)).clear_contents()
    width = max(map(len, rows), default=0)
    if not width:
        return
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    entries = [[_as_typed(value) for value in row] for row in rows]
    if any(isinstance(value, Typed) for row in rows for value in row):
        setattr(sheet.range(address(filled(area, rows))), _formula_property(sheet), entries)
    else:
        write_values(sheet, area, entries, engine)
    for number, column in enumerate(zip(*rows, strict=True), area.left):
        if any(isinstance(value, Link) for value in column):
            formulas = [[value.formula if isinstance(value, Link) else _as_typed(value)] for value in column]
            sheet.range((area.top, number)).formula = formulas


def _as_typed(value: Any) -> Any:
    """Return what to hand to Excel. Without an apostrophe, it would retype a text like `=1+1`, `00123` or `3-4`."""
    if isinstance(value, Typed):
        return str(value)
    if isinstance(value, time | timedelta):  # xlwings cannot write either.
        return to_excel(value)
    if isinstance(value, Link):
        value = value.text
    return f"'{value}" if isinstance(value, str) else value
