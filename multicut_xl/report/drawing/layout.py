"""A result sheet is a fixed `Layout`, which holds every format and chart, and blocks of values.

Nothing in a layout depends on a plan. So the template holds the layouts, the live workbook only clears
`layout.areas` and writes `sheet.blocks` into them, and a sheet can be rebuilt from its values alone.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.grids import column_letters

LAST_ROW = 1_048_576


@dataclass(frozen=True)
class Link:
    """Text that leads to a cell of the same workbook. It is the only value that is ever written as a formula."""

    text: str
    sheet: str
    cell: str

    def __str__(self) -> str:
        return self.text

    @property
    def formula(self) -> str:
        target = "#'" + self.sheet.replace("'", "''") + "'!" + self.cell
        shown = self.text[:120]  # A string in a formula holds 255 characters at most, and quotes are doubled.
        return f"=HYPERLINK({_quoted(target)},{_quoted(shown)})"


Value = str | float | Link | None  # A string is always text, whatever it looks like.
Row = Sequence[Value]
Style = Mapping[str, Any]  # XlsxWriter's format properties.


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 1, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cells: str) -> Area:
        """Read `B2`, `B2:D9`, or `B2:D` for an area that runs to the foot of the sheet."""
        first, _, last = cells.partition(":")
        top, left = _position(first)
        bottom, right = _position(last or first)
        return cls(top, left, bottom, right)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


class ColumnFormat(NamedTuple):
    """The width and style of `repeat` columns side by side. A width of 0 hides them."""

    pixels: int
    style: Style = MappingProxyType({})
    repeat: int = 1


class Rule(NamedTuple):
    """A conditional format: `style` wherever `formula`, written for the first of `cells`, is true."""

    cells: str
    formula: str
    style: Style


class Sign(NamedTuple):
    """A cell and its text, by which a layout is recognised."""

    cell: str
    text: str


class Series(NamedTuple):
    """A column of the chart's table, counted from its labels at 0. `kind` is `fill`, `line`, `dash` or `point`."""

    column: int
    colour: str
    kind: str = "fill"


@dataclass(frozen=True)
class Chart:
    """A chart over the cells `place`, of the table `cells`, whose first row is its header and first column its labels.

    `title` is the cell that holds the title. A chart of `any_length` reads what `charts.chart_table` made.
    """

    place: str
    title: str
    cells: str
    series: tuple[Series, ...]
    stacked: bool = False
    any_length: bool = False
    labelled: bool = False
    from_zero: bool = True
    number_format: str = "[<10]General;#,##0"
    label_format: str = "General"


@dataclass(frozen=True, eq=False)
class Layout:
    """The formats of a result sheet, and the cells that it fills.

    `areas` are the cells that results own; whatever lies outside them is the template's or the planner's. `styles`
    formats fixed cells, later entries adding to earlier ones; all other cells take their column's style. `marks` is a
    hidden column that says what kind of row each is, for the `rules`. The mark `group`, or else any mark, starts rows
    that print on one page. `header` is the last frozen row, and each printed page repeats the rows down to it. `page`
    is how many columns fit across a page, and `more_pages` where any later pages end.

    A filled sheet of this layout shows its `sign`. One of the same name that does not, as in an older workbook, has
    the layout `otherwise`.
    """

    name: str
    areas: tuple[Area, ...]
    columns: tuple[ColumnFormat, ...]
    page: int
    more_pages: tuple[int, ...] = ()
    styles: tuple[tuple[str, Style], ...] = ()
    merged: tuple[str, ...] = ()
    heights: Mapping[int, float] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    charts: tuple[Chart, ...] = ()
    marks: str = ""
    group: str = ""
    header: int = 0
    filtered: str = ""
    landscape: bool = False
    otherwise: Layout | None = None
    sign: Sign | None = None

    @property
    def widths(self) -> list[int]:
        """Return the width of each column, in pixels."""
        return [column.pixels for column in self.columns for _ in range(column.repeat)]

    def is_styled(self, row: int, column: int) -> bool:
        return any(Area.of(cells).holds(row, column) for cells, _ in self.styles)

    def found_in(self, grid: Sequence[Row]) -> Layout:
        """Return the layout that a filled sheet of this name has. `grid` starts at A1."""
        if self.otherwise and self.sign and value_at(grid, self.sign.cell) != self.sign.text:
            return self.otherwise.found_in(grid)
        return self


@dataclass(frozen=True)
class Sheet:
    """One block for each of `layout.areas`, starting at its first cell: rows of equal length, or no rows."""

    layout: Layout
    blocks: tuple[list[list[Value]], ...]

    @classmethod
    def of(cls, layout: Layout, *blocks: Sequence[Row]) -> Sheet:
        """Make a sheet from rows that may be short, and from blocks of which the last may be missing."""
        missing: list[Sequence[Row]] = [[]] * (len(layout.areas) - len(blocks))
        return cls(layout, tuple(map(_rectangle, [*blocks, *missing])))

    @classmethod
    def from_grid(cls, layout: Layout, grid: Sequence[Row]) -> Sheet:
        """Make a sheet from all of its values, starting at A1. What lies outside the areas is left out."""
        blocks = []
        for area in layout.areas:
            rows = grid[area.top - 1 : area.bottom]
            blocks.append([row[area.left - 1 : area.right] for row in rows])
        return cls.of(layout, *blocks)

    @property
    def name(self) -> str:
        return self.layout.name

    @property
    def print_area(self) -> str:
        return f"A1:{column_letters(self.extent.right)}{self.extent.bottom}"

    @property
    def extent(self) -> Area:
        """Return the cells from A1 to the last value or chart, at least a page across. Hidden values do not count."""
        widths = self.layout.widths
        filled = [Area.of(chart.place) for chart in self.layout.charts]
        for (top, left, _, _), block in zip(self.layout.areas, self.blocks, strict=True):
            if block and widths[left - 1]:
                filled.append(Area(top, left, top + len(block) - 1, left + len(block[0]) - 1))
        right = max(self.layout.page, *(area.right for area in filled))
        return Area(1, 1, max(area.bottom for area in filled), right)

    def column(self, letters: str) -> dict[int, Value]:
        """Return the filled cells of a column, by row."""
        number = _position(letters)[1]
        return {
            row: values[number - area.left]
            for area, block in zip(self.layout.areas, self.blocks, strict=True)
            if block and 0 <= number - area.left < len(block[0])
            for row, values in enumerate(block, area.top)
            if values[number - area.left] is not None
        }

    def __getitem__(self, cell: str) -> Value:
        row, column = _position(cell)
        for area, block in zip(self.layout.areas, self.blocks, strict=True):
            if 0 <= row - area.top < len(block) and 0 <= column - area.left < len(block[0]):
                return block[row - area.top][column - area.left]
        return None


def areas(*cells: str) -> tuple[Area, ...]:
    return tuple(map(Area.of, cells))


def value_at(grid: Sequence[Row], cell: str) -> Value:
    """Return a cell's value from rows that start at A1, and that may end before it."""
    row, column = _position(cell)
    if row > len(grid) or column > len(grid[row - 1]):
        return None
    return grid[row - 1][column - 1]


def _rectangle(rows: Sequence[Row]) -> list[list[Value]]:
    """Return the smallest block that holds the values. Empty text is no value."""
    block = [[None if value == "" else value for value in row] if "" in row else list(row) for row in rows]
    for row in block:
        while row and row[-1] is None:
            row.pop()
    while block and not block[-1]:
        block.pop()
    width = max(map(len, block), default=0)
    return [row + [None] * (width - len(row)) for row in block]


def _position(cell: str) -> tuple[int, int]:
    """Return a cell's row and column. A column's letters alone stand for its last row."""
    letters = cell.rstrip("0123456789")
    column = 0
    for letter in letters:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(cell[len(letters) :] or LAST_ROW), column


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
