"""The Day sheet: the day that is being closed, filled in as planned, and what the planner has corrected on it.

The planner types in one column. The column beside it keeps each figure as it was filled in, so a figure that
differs from its neighbour is a correction. Whatever is not corrected follows from what is.
"""

from __future__ import annotations

import hashlib
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from multicut_xl.faults import Fault
from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.inputs.cells.values import label
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Rule, Sheet, areas

NAME = "Day"
RUNS, MADE, ORDERED, SHIPPED = SECTIONS = ("runs", "made", "ordered", "shipped")
FIRST_ROW = 4
LINE_LETTERS = 120  # So many fit across the sheet.
SPARE_ROWS = 4  # For runs that were not planned.

# The marks of the hidden column. A section's title has the section's name for its mark.
HEADER, ENTRY, MORE, SPARE = "header", "entry", "more", "spare"

_TYPED = {"font_color": "#1B4F9C", "bg_color": "#FFFCEF", "border": 1, "border_color": "#E4DFC8"}
_ROWS = (
    ("=OR(" + ",".join(f'$I4="{section}"' for section in SECTIONS) + ")", look.BAND),
    (f'=$I4="{HEADER}"', look.SUBHEAD),
)
_LINE = (f'=$I4="{ENTRY}"', {"top": 1, "top_color": look.RULE})
_TEXT = {**look.LEFT, "num_format": "@"}

LAYOUT = Layout(
    NAME,
    areas("A1:I"),
    (
        ColumnFormat(90, _TEXT),
        ColumnFormat(170, _TEXT),
        ColumnFormat(160, _TEXT),
        ColumnFormat(84, look.SIZE),
        ColumnFormat(60, look.WHOLE),
        ColumnFormat(100, look.WHOLE),
        ColumnFormat(110, look.number("[<1000]General;#,##0")),
        ColumnFormat(110, {**look.LEFT, **look.NOTE, "indent": 1, "num_format": '[<1000]"was "General;"was "#,##0'}),
        ColumnFormat(0),
    ),
    page=8,
    styles=(("A1", look.TITLE), ("A2", look.NOTE)),
    heights={1: 32, 2: 20, 3: 6},
    # LibreOffice heeds only one of two ranges that overlap.
    rules=(
        *(Rule(cells, *rule) for cells in ("A4:F", "G4:G", "H4:H") for rule in _ROWS),
        Rule("A4:F", f'=$I4="{SPARE}"', _TYPED),
        Rule("A4:F", *_LINE),
        Rule("G4:G", f'=AND($I4="{ENTRY}",$G4<>$H4)', {**_TYPED, **look.ALERT, "bold": True}),
        Rule("G4:G", f'=OR($I4="{ENTRY}",$I4="{SPARE}")', _TYPED),
        Rule("H4:H", "=$G4=$H4", {"font_color": look.WHITE}),
    ),
    header=2,
)


class DayRow(NamedTuple):
    """The cells of one row, from left to right. What `number`, `about` and the `details` say depends on the section."""

    number: Any = None
    item: Any = None
    about: Any = None
    first_detail: Any = None
    second_detail: Any = None
    third_detail: Any = None
    figure: Any = None
    as_filled: Any = None
    mark: Any = None

    @property
    def is_corrected(self) -> bool:
        return bool(self.figure != self.as_filled)


FIGURE_COLUMN = DayRow._fields.index("figure") + 1


@dataclass(frozen=True)
class FilledDay:
    """The sheet as the planner left it. Each section has its rows by their number on the sheet."""

    title: str
    day: str  # The day that waits to be closed, if any.
    planned_runs: str  # The `fingerprint` of its runs as they were planned.
    closed_on: str  # The date on which the last day was closed, while the sheet says so.
    sections: dict[str, dict[int, DayRow]]

    @property
    def has_other_runs(self) -> bool:
        return fingerprint(list(self.sections[RUNS].values())) != self.planned_runs


def idle_sheet() -> Sheet:
    return Sheet.of(LAYOUT, [["Close the day"], ["Press Close the day, and the day is filled in here as planned."]])


def closed_sheet(day: str, today: date, notes: Sequence[str]) -> Sheet:
    """Return the sheet as it says that a day is closed. The notes are broken into lines, as no cell here wraps."""
    lines = [DayRow(line) for note in notes for line in (*textwrap.wrap(note, LINE_LETTERS), None)]
    top = [DayRow(f"{day} is closed"), DayRow("The Log has what it made and shipped."), DayRow(mark=str(today))]
    return Sheet.of(LAYOUT, [*top, *lines])


def day_sheet(day: str, planned_runs: str, rows: Sequence[DayRow]) -> Sheet:
    title = DayRow(f"Close {day}", mark=day)
    advice = "Type over the shaded figures that differed. Then press Close the day again."
    return Sheet.of(LAYOUT, [title, DayRow(advice, mark=planned_runs), DayRow(), *rows])


def section(name: str, title: str, header: DayRow, rows: Sequence[DayRow]) -> list[DayRow]:
    return [DayRow(title, mark=name), header._replace(mark=HEADER), *rows, DayRow()]


def as_typed(rows: Mapping[int, DayRow]) -> list[DayRow]:
    """Return a section's rows for writing back. Those that the planner has added stay shaded."""
    return [row._replace(mark=row.mark or SPARE) for row in rows.values()]


def read_day(cells: Sequence[Sequence[Any]]) -> FilledDay:
    """Read the sheet from its rows, which start at A1. The planner may have inserted or deleted rows."""
    rows = [DayRow(*row) for row in cells] + [DayRow()] * FIRST_ROW
    sections: dict[str, dict[int, DayRow]] = {name: {} for name in SECTIONS}
    current: dict[int, DayRow] = {}
    for number, row in enumerate(rows, 1):
        if number < FIRST_ROW or row.mark == HEADER:
            continue
        if row.mark in SECTIONS:
            current = sections[row.mark]
        elif any(label(cell) for cell in row._replace(mark=None)):
            current[number] = row
    day, planned_runs, closed_on = (label(row.mark) for row in rows[: FIRST_ROW - 1])
    return FilledDay(label(rows[0].number), day, planned_runs, closed_on, sections)


def fingerprint(rows: Sequence[DayRow]) -> str:
    """Return a text that changes with anything that the planner can see in these rows."""
    cells = [[label(cell) for cell in row._replace(as_filled=None, mark=None)] for row in rows]
    return "runs " + hashlib.sha256(repr(cells).encode()).hexdigest()[:16]


def line_keys(rows: Sequence[DayRow]) -> Iterator[tuple[str, ...]]:
    """Yield what tells each row's order line from the others. Lines that look alike are counted."""
    seen: Counter[tuple[str, ...]] = Counter()
    for row in rows:
        key = (label(row.number), label(row.item), label(row.about), label(row.first_detail))
        seen[key] += 1
        yield (*key, str(seen[key]))


def fault_at(row: int, text: str = "", column: int = FIGURE_COLUMN) -> Fault:
    cell = f"{column_letters(column)}{row}"
    return Fault(text, f"{NAME}!{cell}", NAME, cell)
