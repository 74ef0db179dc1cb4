"""Tables of any length, one below another. A hidden column marks each row's kind, and rules format it by that."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.layout import Area, ColumnFormat, Layout, Row, Rule, Sheet, Value, areas

# The page of the Summary and its like. Sentences start in the narrow first column and run on over the others, since
# a cell that wraps could not. Names go in the second, which does wrap.
PAGE = (
    ColumnFormat(14, look.LEFT),
    ColumnFormat(236, look.TEXT),
    ColumnFormat(84, look.SIZE),
    ColumnFormat(84, look.WHOLE, 3),
    ColumnFormat(84, look.HUNDREDTHS),
    ColumnFormat(124, look.INDENTED),
)
LINE = 770  # The pixels that a sentence may take.
TITLE = "title"


@dataclass
class Sections:
    """The rows of the tables and sentences so far, and the mark of each row."""

    rows: list[Row] = field(default_factory=list)
    marks: list[Row] = field(default_factory=list)

    def add(self, mark: str, *cells: Value) -> None:
        self.rows.append(cells)
        self.marks.append([mark])

    def start(self, title: str) -> None:
        if self.rows:
            self.add("")
        self.add(TITLE, title)

    def table(self, header: Row, rows: Iterable[Row], mark: str = "row") -> None:
        self.add("header", None, *header)
        for row in rows:
            self.add(mark, None, *row)

    def say(self, text: str, mark: str = "note") -> None:
        """Add a sentence, on as many rows as it takes. The mark of each row after the first ends in +."""
        first, *rest = pages.wrapped(" ".join(text.split()), LINE) or [""]
        self.add(mark, first)
        for line in rest:
            self.add(f"{mark}+", line)

    def warn(self, warnings: Sequence[str]) -> None:
        if warnings:
            self.start("Warnings")
        for warning in warnings:
            self.say(warning, "warning")


def rules(cells: str, marks: str) -> tuple[Rule, ...]:
    """Return the formats of sections that stand in `cells`, and have their marks in the column `marks`."""
    mark = f"${marks}{Area.of(cells).top}"
    return (
        Rule(cells, f'={mark}="{TITLE}"', look.BAND),
        Rule(cells, f'={mark}="header"', look.SUBHEAD),
        Rule(cells, f'={mark}="row"', look.LINED),
        Rule(cells, f'={mark}="total"', look.TOTAL),
        Rule(cells, f'=LEFT({mark},4)="note"', look.NOTE),
        Rule(cells, f'=OR({mark}="warning",{mark}="late")', {**look.ALERT, "top": 1, "top_color": look.SAND}),
        Rule(cells, f'=OR({mark}="warning+",{mark}="late+")', look.ALERT),
    )


def list_layout(name: str, columns: tuple[ColumnFormat, ...], landscape: bool = False) -> Layout:
    """Lay out a title, a note and an answer, and below them only sections, whose tables have these `columns`."""
    page = 1 + sum(column.repeat for column in columns)
    last = column_letters(page)
    marks = column_letters(page + 1)
    return Layout(
        name,
        areas(f"A1:{last}3", f"A4:{last}", f"{marks}4:{marks}"),
        (PAGE[0], *columns, ColumnFormat(0)),
        page=page,
        styles=(("A1", look.TITLE), ("A2", look.NOTE), (f"A3:{last}3", {**look.LEAD, "bold": True})),
        merged=(f"A3:{last}3",),
        heights={1: 30, 3: 30},
        rules=rules(f"A4:{last}", marks),
        marks=marks,
        group=TITLE,
        landscape=landscape,
    )


def table_on(sheet: Sheet, title: str) -> list[Row]:
    """Read back the header and the rows that stand under a title, from the second column on."""
    marks = sheet.column(sheet.layout.marks)
    starts = [row for row, text in sheet.column("A").items() if text == title]
    if not starts:
        return []
    table: list[Row] = []
    row = starts[0] + 1
    while marks.get(row) in ("header", "row", "total"):
        table.append([sheet[f"{column}{row}"] for column in "BCDEFGHIJK"])
        row += 1
    return table


def warnings_on(sheet: Sheet) -> list[str]:
    """Read back what `Sections.warn` wrote, as whole sentences."""
    warnings: list[str] = []
    for row, mark in sheet.column(sheet.layout.marks).items():
        if mark == "warning":
            warnings.append(str(sheet[f"A{row}"]))
        elif mark == "warning+" and warnings:
            warnings[-1] += f" {sheet[f'A{row}']}"
    return warnings
