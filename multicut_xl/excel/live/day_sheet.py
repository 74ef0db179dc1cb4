"""The Day sheet shows the day that is being closed, filled in as planned, and the planner corrects it there.

The planner types in one column. The column beside it keeps each figure as it was filled in, so a figure that
differs from its neighbour is a correction. Whatever is not corrected follows from what is.
"""

from __future__ import annotations

import hashlib
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from multicut_xl.faults import Fault
from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, Layout, Sheet, areas

NAME = "Day"
TOP_ROWS = 3  # Above the sections are the title, a line of advice, and a row that may hide the date of closing.
LETTERS_IN_A_LINE = 120  # So many fit across the sheet.
BLANK_RUN_ROWS = 4  # These are for runs that were not planned.

RUNS = "runs"
MADE = "made"
ORDERED = "ordered"
SHIPPED = "shipped"
SECTIONS = (RUNS, MADE, ORDERED, SHIPPED)

# A mark in the hidden column says what kind of row it is. A section's title has the section's name for its mark.
# Saved workbooks hold these words, so they must not change.
HEADER_MARK = "header"
HAS_FIGURE_MARK = "entry"  # The row has a figure that can be corrected.
FURTHER_ITEM_MARK = "more"  # The row has one more item of the run above it.
BLANK_MARK = "spare"  # The planner may type a run in the row.

_INPUT_CELL = {"font_color": "#1B4F9C", "bg_color": "#FFFCEF", "border": 1, "border_color": "#E4DFC8"}
_HEADING_RULES = (
    ("=OR(" + ",".join(f'$I4="{section}"' for section in SECTIONS) + ")", look.BAND),
    (f'=$I4="{HEADER_MARK}"', look.SUBHEAD),
)
_LINE_ABOVE_RULE = (f'=$I4="{HAS_FIGURE_MARK}"', {"top": 1, "top_color": look.LIGHT_GREY})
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
        ColumnFormat(110, look.number_style("[<1000]General;#,##0")),
        ColumnFormat(110, {**look.LEFT, **look.NOTE, "indent": 1, "num_format": '[<1000]"was "General;"was "#,##0'}),
        ColumnFormat(0),
    ),
    first_page_column_count=8,
    styles=(("A1", look.TITLE), ("A2", look.NOTE)),
    row_heights={1: 32, 2: 20, 3: 6},
    # LibreOffice heeds only one of two ranges that overlap.
    format_rules=(
        *(FormatRule(cells, *rule) for cells in ("A4:F", "G4:G", "H4:H") for rule in _HEADING_RULES),
        FormatRule("A4:F", f'=$I4="{BLANK_MARK}"', _INPUT_CELL),
        FormatRule("A4:F", *_LINE_ABOVE_RULE),
        FormatRule("G4:G", f'=AND($I4="{HAS_FIGURE_MARK}",$G4<>$H4)', {**_INPUT_CELL, **look.ALERT, "bold": True}),
        FormatRule("G4:G", f'=OR($I4="{HAS_FIGURE_MARK}",$I4="{BLANK_MARK}")', _INPUT_CELL),
        FormatRule("H4:H", "=$G4=$H4", {"font_color": look.WHITE}),
    ),
    header_row=2,
)
WHOLE_AREA = LAYOUT.areas[0]  # The layout has no other.


class DayRow(NamedTuple):
    """These are the cells of one row, from left to right. What some of them hold depends on the section:

    | Section       | number | about            | first_detail | second_detail | third_detail   | figure         |
    | runs          | run    | machine or grade | roll width   | lanes         | cuts, if fewer | length         |
    | made, ordered |        |                  |              |               |                | pieces         |
    | shipped       | order  | customer         | due date     |               | open pieces    | pieces shipped |

    `worked_out_figure` is the figure as Multicut filled it in. `mark` is the hidden cell. It has the row's kind, but
    in the top rows the day's name, a fingerprint or a date. A title or a note stands in the first cell, `number`.
    """

    number: Any = None
    item: Any = None
    about: Any = None
    first_detail: Any = None
    second_detail: Any = None
    third_detail: Any = None
    figure: Any = None
    worked_out_figure: Any = None
    mark: Any = None

    @property
    def is_corrected(self) -> bool:
        """Return whether the planner has typed another figure over the one that was filled in."""
        return bool(self.figure != self.worked_out_figure)


NUMBER_COLUMN = DayRow._fields.index("number") + 1
ITEM_COLUMN = DayRow._fields.index("item") + 1
FIGURE_COLUMN = DayRow._fields.index("figure") + 1


@dataclass(frozen=True)
class DaySheetAsTyped:
    """This is the sheet as the planner left it. Each section has its rows by their number on the sheet."""

    title: str
    day_name: str  # The day that waits to be closed, if any.
    planned_fingerprint: str  # The `fingerprint` of its runs as they were planned.
    closed_on: str  # The date on which the last day was closed, while the sheet says so.
    sections: dict[str, dict[int, DayRow]]

    @property
    def are_runs_corrected(self) -> bool:
        """Return whether the planner has changed, added or deleted any run since the sheet was filled in."""
        run_rows = list(self.sections[RUNS].values())
        return fingerprint(run_rows) != self.planned_fingerprint


def idle_sheet() -> Sheet:
    """Return the sheet as a new workbook has it, with no day on it."""
    rows = [["Close the day"], ["Press Close the day, and the day is filled in here as planned."]]
    return Sheet.from_blocks(LAYOUT, rows)


def closed_sheet(day_name: str, today: date, notes: Sequence[str]) -> Sheet:
    """Return the sheet that says that a day was closed `today`. No cell wraps, so the notes are cut into lines."""
    title_row = DayRow(f"{day_name} is closed")
    advice_row = DayRow("The Log has what it made and shipped.")
    date_row = DayRow(mark=str(today))  # In this row, the hidden column keeps the date of closing.
    rows = [title_row, advice_row, date_row]
    for note in notes:
        rows += [DayRow(line) for line in textwrap.wrap(note, LETTERS_IN_A_LINE)]
        rows.append(DayRow())
    return Sheet.from_blocks(LAYOUT, rows)


def sheet_to_correct(day_name: str, planned_fingerprint: str, rows: Sequence[DayRow]) -> Sheet:
    """Return the sheet that shows a day's rows for correcting. Its hidden column keeps the name and fingerprint."""
    title = DayRow(f"Close {day_name}", mark=day_name)
    advice = DayRow(
        "Type over the shaded figures that differed. Then press Close the day again.", mark=planned_fingerprint
    )
    return Sheet.from_blocks(LAYOUT, [title, advice, DayRow(), *rows])


def section(name: str, title: str, header: DayRow, rows: Sequence[DayRow]) -> list[DayRow]:
    """Return all the rows of a section: its title, its header, its own `rows`, and an empty one."""
    return [DayRow(title, mark=name), header._replace(mark=HEADER_MARK), *rows, DayRow()]


def rows_to_write_back(rows: Mapping[int, DayRow]) -> list[DayRow]:
    """Return a section's rows as they were read. One that the planner inserted gets a mark, so that it is shaded."""
    return [row if row.mark else row._replace(mark=BLANK_MARK) for row in rows.values()]


def parse_day_sheet(cells: Sequence[Sequence[Any]]) -> DaySheetAsTyped:
    """Read the sheet from its rows, which start at A1. The planner may have inserted or deleted rows."""
    rows = [DayRow(*row) for row in cells]
    while len(rows) < TOP_ROWS:
        rows.append(DayRow())
    title_row, advice_row, date_row = rows[:TOP_ROWS]

    sections: dict[str, dict[int, DayRow]] = {name: {} for name in SECTIONS}
    current_section: dict[int, DayRow] = {}  # Rows above the first section's title belong to none.
    for row_number, row in enumerate(rows, 1):
        if row_number <= TOP_ROWS or row.mark == HEADER_MARK:
            continue
        if row.mark in SECTIONS:
            current_section = sections[row.mark]
        elif _shows_anything(row):
            current_section[row_number] = row
    return DaySheetAsTyped(
        title=cell_text(title_row.number),
        day_name=cell_text(title_row.mark),
        planned_fingerprint=cell_text(advice_row.mark),
        closed_on=cell_text(date_row.mark),
        sections=sections,
    )


def fingerprint(rows: Sequence[DayRow]) -> str:
    """Return a short hash of the rows' cells. It leaves out each row's worked-out figure and its mark."""
    texts = []
    for row in rows:
        planners_cells = row._replace(worked_out_figure=None, mark=None)
        texts.append([cell_text(cell) for cell in planners_cells])
    digest = hashlib.sha256(repr(texts).encode()).hexdigest()
    return f"runs {digest[:16]}"  # Saved workbooks hold fingerprints of this form, so it must not change.


def order_line_keys(rows: Iterable[DayRow]) -> Iterator[tuple[str, ...]]:
    """Yield a key for each row of the section `shipped`: its order, item, customer and due date.

    Lines can be alike in all four, so the key ends in "1" for the first such line, "2" for the second, and so on.
    """
    times_seen: Counter[tuple[str, ...]] = Counter()
    for row in rows:
        order = cell_text(row.number)
        customer = cell_text(row.about)
        due = cell_text(row.first_detail)
        key = (order, cell_text(row.item), customer, due)
        times_seen[key] += 1
        yield (*key, str(times_seen[key]))


def fault_at(row_number: int, text: str, column: int = FIGURE_COLUMN) -> Fault:
    """Return the text as a fault that links to a cell of the Day sheet."""
    cell = f"{column_letters(column)}{row_number}"
    return Fault(text, f"{NAME}!{cell}", NAME, cell)


def _shows_anything(row: DayRow) -> bool:
    """Return whether any of the row's cells is filled, other than its hidden mark."""
    return any(cell_text(cell) for cell in row._replace(mark=None))
