"""Sections are tables and sentences of any length, one below another, each under a title.

A hidden column has a mark for each row, and conditional formats style the row by its mark. The marks are "title",
"header", "row" and "total" for a table, and "text", "note", "warning" and "late" for a sentence.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.layout import Area, ColumnFormat, FormatRule, Layout, Row, Sheet, Value, areas

# Sentences start in this narrow column A. It does not wrap, so they run on over the other columns.
SENTENCE_COLUMN = ColumnFormat(14, look.LEFT)
# These are the columns of the Summary and its like. Names go in the second, which does wrap.
SUMMARY_COLUMNS = (
    SENTENCE_COLUMN,
    ColumnFormat(236, look.TEXT),
    ColumnFormat(84, look.SIZE),
    ColumnFormat(84, look.WHOLE, 3),
    ColumnFormat(84, look.HUNDREDTHS),
    ColumnFormat(124, look.INDENTED),
)
SENTENCE_PIXELS = 770  # A longer sentence goes on in the next row.
TITLE_MARK = "title"


@dataclass
class Sections:
    """This collects the rows of the sections, and beside them the hidden column with each row's mark."""

    rows: list[Row] = field(default_factory=list)
    marks: list[Row] = field(default_factory=list)

    def add_row(self, mark: str, *cells: Value) -> None:
        """Add one row of cells, with the mark that decides its style."""
        self.rows.append(cells)
        self.marks.append([mark])

    def start_section(self, title: str) -> None:
        """Start a section under this title. An empty row keeps it apart from the section before."""
        if self.rows:
            self.add_row("")
        self.add_row(TITLE_MARK, title)

    def add_table(self, header: Row, rows: Iterable[Row]) -> None:
        """Add a table. It starts in the second column, since the first is only for titles and sentences."""
        self.add_row("header", None, *header)
        for row in rows:
            self.add_table_row(*row)

    def add_table_row(self, *cells: Value) -> None:
        """Add one plain row of a table, from the second column on."""
        self.add_row("row", None, *cells)

    def add_total_row(self, *cells: Value) -> None:
        """Add a table's row of totals, from the second column on."""
        self.add_row("total", None, *cells)

    def add_sentence(self, text: str, mark: str = "note") -> None:
        """Add a sentence, on as many rows as it takes. The mark of each row after the first ends in +.

        The mark "note" makes the sentence grey, "text" leaves it plain, and "warning" and "late" make it amber.
        """
        single_spaced = " ".join(text.split())
        if not single_spaced:  # An empty sentence still takes its row.
            self.add_row(mark, "")
            return
        first_line, *further_lines = pages.wrap_text(single_spaced, SENTENCE_PIXELS)
        self.add_row(mark, first_line)
        for line in further_lines:
            self.add_row(f"{mark}+", line)

    def add_plain_sentence(self, text: str) -> None:
        """Add a sentence in black type, where `add_sentence` would make it a grey note."""
        self.add_sentence(text, mark="text")

    def add_warnings(self, warnings: Sequence[str]) -> None:
        """Add a section that lists the warnings, if there are any."""
        if warnings:
            self.start_section("Warnings")
        for warning in warnings:
            self.add_sentence(warning, "warning")


def format_rules(cells: str, marks_column: str) -> tuple[FormatRule, ...]:
    """Return the conditional formats that style each row of `cells` by the mark that it has in `marks_column`."""
    mark_cell = f"${marks_column}{Area.from_address(cells).top}"
    alert_with_line_above = {**look.ALERT, "top": 1, "top_color": look.SAND}
    return (
        FormatRule(cells, f'={mark_cell}="{TITLE_MARK}"', look.BAND),
        FormatRule(cells, f'={mark_cell}="header"', look.SUBHEAD),
        FormatRule(cells, f'={mark_cell}="row"', look.LINED),
        FormatRule(cells, f'={mark_cell}="total"', look.TOTAL),
        FormatRule(cells, f'=LEFT({mark_cell},4)="note"', look.NOTE),  # This takes in "note+".
        FormatRule(cells, f'=OR({mark_cell}="warning",{mark_cell}="late")', alert_with_line_above),
        FormatRule(cells, f'=OR({mark_cell}="warning+",{mark_cell}="late+")', look.ALERT),
    )


def sections_layout(name: str, columns: tuple[ColumnFormat, ...], landscape: bool = False) -> Layout:
    """Return the layout of a sheet that has a title, a note and a headline, and below them only sections.

    The sections' tables have these `columns`. The three areas are the top three rows, the sections, and their marks.
    """
    shown_columns = (SENTENCE_COLUMN, *columns)
    shown_count = sum(column.repeat for column in shown_columns)
    last_column = column_letters(shown_count)
    marks_column = column_letters(shown_count + 1)
    headline_cells = f"A3:{last_column}3"
    section_cells = f"A4:{last_column}"  # With no last row, an area runs to the foot of the sheet.
    return Layout(
        name,
        areas(f"A1:{last_column}3", section_cells, f"{marks_column}4:{marks_column}"),
        (*shown_columns, ColumnFormat(pixels=0)),  # The marks are hidden.
        first_page_column_count=shown_count,
        styles=(("A1", look.TITLE), ("A2", look.NOTE), (headline_cells, look.ANSWER)),
        merged_cells=(headline_cells,),
        row_heights={1: 30, 3: 30},
        format_rules=format_rules(section_cells, marks_column),
        marks_column=marks_column,
        group_mark=TITLE_MARK,  # In print, the rows from one title to the next stay on one page if they fit.
        landscape=landscape,
    )


def read_back_table(sheet: Sheet, title: str) -> list[Row]:
    """Read back the header and the rows of the table under this title, from column B on. A missing table gives []."""
    marks = sheet.filled_cells_in_column(sheet.layout.marks_column)
    title_rows = [row for row, text in sheet.filled_cells_in_column("A").items() if text == title]
    if not title_rows:
        return []
    table: list[Row] = []
    row = title_rows[0] + 1
    while marks.get(row) in ("header", "row", "total"):
        table.append([sheet[f"{column}{row}"] for column in "BCDEFGHIJK"])  # No sheet's tables go beyond K.
        row += 1
    return table


def read_back_warnings(sheet: Sheet) -> list[str]:
    """Read back the warnings that `Sections.add_warnings` wrote. One that took several rows is joined up again."""
    warnings: list[str] = []
    for row, mark in sheet.filled_cells_in_column(sheet.layout.marks_column).items():
        cell = f"A{row}"
        if mark == "warning":
            warnings.append(str(sheet[cell]))
        elif mark == "warning+" and warnings:
            warnings[-1] += f" {sheet[cell]}"
    return warnings
