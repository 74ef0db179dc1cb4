"""A result sheet is a fixed `Layout`, which holds every format and chart, and blocks of values.

Nothing in a layout depends on a plan. So the template holds the layouts, the live workbook only clears
`layout.areas` and writes `sheet.blocks` into them, and a sheet can be rebuilt from its values alone.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from multicut_xl.inputs.cells.grids import column_letters

LAST_ROW = 1_048_576
MOST_LINK_CHARACTERS = 120  # A string in a formula holds 255 characters at most, and quotes are doubled.


@dataclass(frozen=True)
class Link:
    """A link is text that leads to a cell of the same workbook. No other value is ever written as a formula."""

    text: str
    sheet: str
    cell: str

    def __str__(self) -> str:
        return self.text

    @property
    def formula(self) -> str:
        """Return the link as Excel's formula, such as `=HYPERLINK("#'Items'!C14","Items!C14")`."""
        sheet_name = self.sheet.replace("'", "''")
        target = _formula_string(f"#'{sheet_name}'!{self.cell}")
        text = _formula_string(self.text[:MOST_LINK_CHARACTERS])
        return f"=HYPERLINK({target},{text})"


Value = str | float | Link | None  # A string is always text, whatever it looks like.
Row = Sequence[Value]
Style = Mapping[str, Any]  # XlsxWriter's format properties.


class Area(NamedTuple):
    """An area is a rectangle of cells. Rows and columns count from 1, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def from_address(cls, cells: str) -> Area:
        """Return the area with the address `B2`, `B2:D9`, or `B2:D`, which runs to the foot of the sheet."""
        corners = cells.split(":")
        top, left = _row_and_column(corners[0])
        bottom, right = _row_and_column(corners[-1])
        return cls(top, left, bottom, right)

    def contains(self, row: int, column: int) -> bool:
        """Tell whether the cell in this row and column lies in the area."""
        return self.top <= row <= self.bottom and self.left <= column <= self.right


class ColumnFormat(NamedTuple):
    """This gives the width and style of `repeat` columns side by side. A width of 0 hides them."""

    pixels: int
    style: Style = MappingProxyType({})
    repeat: int = 1


class FormatRule(NamedTuple):
    """A rule is a conditional format: `cells` get `style` wherever `formula`, written for the first one, is true."""

    cells: str
    formula: str
    style: Style


class IdentityCell(NamedTuple):
    """A filled sheet has this `text` in this `cell` only if it is of a certain layout, and not of an older one."""

    cell: str
    text: str


class Series(NamedTuple):
    """A series is one column of a chart's table. The table's labels are its column 0."""

    column: int
    colour: str
    kind: Literal["bar", "line", "dash", "point"] = "bar"


@dataclass(frozen=True)
class Chart:
    """A chart lies over its `covered_cells`. Its `table_cells` start with a header row and a column of labels.

    A chart that `has_varying_length` has as many points as a plan has periods, machines or items.
    """

    covered_cells: str
    title_cell: str
    table_cells: str
    series: tuple[Series, ...]
    stacked: bool = False
    has_varying_length: bool = False
    shows_values: bool = False
    from_zero: bool = True
    value_format: str = "[<10]General;#,##0"
    category_format: str = "General"


@dataclass(frozen=True, eq=False)
class Layout:
    """A layout has the formats and charts of a result sheet, and says which cells the results fill."""

    name: str
    areas: tuple[Area, ...]  # Results own these cells. All other cells are the template's or the planner's.
    columns: tuple[ColumnFormat, ...]
    first_page_column_count: int  # So many columns fit across the first printed page.
    later_page_ends: tuple[int, ...] = ()  # Further pages to the right end after these columns.
    styles: tuple[tuple[str, Style], ...] = ()  # Later entries add to earlier ones. Other cells take their column's.
    merged_cells: tuple[str, ...] = ()
    row_heights: Mapping[int, float] = field(default_factory=dict)  # These are points, by row.
    format_rules: tuple[FormatRule, ...] = ()
    charts: tuple[Chart, ...] = ()
    marks_column: str = ""  # This hidden column has a word, a mark, that tells the format rules each row's kind.
    group_mark: str = ""  # This mark starts a group of rows that print on one page. If it is "", every mark does.
    header_row: int = 0  # The rows down to this one are frozen, and repeated on each printed page.
    filter_cells: str = ""  # These cells have Excel's filter buttons.
    landscape: bool = False
    identity_cell: IdentityCell | None = None
    older_layout: Layout | None = None  # A filled sheet that lacks the `identity_cell` has this layout.

    @property
    def format_of_each_column(self) -> list[ColumnFormat]:
        """Return the format of each column from A on, so a repeated format comes several times."""
        formats = []
        for column in self.columns:
            formats += [column] * column.repeat
        return formats

    @property
    def column_widths(self) -> list[int]:
        """Return the width of each column, in pixels."""
        return [column.pixels for column in self.format_of_each_column]

    def is_styled(self, row: int, column: int) -> bool:
        """Tell whether a cell has one of the `styles`, and so does not take its column's style."""
        return any(Area.from_address(cells).contains(row, column) for cells, _ in self.styles)

    def layout_of_grid(self, grid: Sequence[Row]) -> Layout:
        """Return the layout that a filled sheet has, this one or an older one, given its values from A1 on.

        A sheet that shows the `identity_cell` has this layout. Otherwise the older one is tried in the same way.
        """
        if self.identity_cell is None or self.older_layout is None:
            return self
        if value_at(grid, self.identity_cell.cell) == self.identity_cell.text:
            return self
        return self.older_layout.layout_of_grid(grid)


@dataclass(frozen=True)
class Sheet:
    """A sheet has a block of values for each of `layout.areas`, which starts at the area's first cell.

    A block has rows of equal length, or no rows.
    """

    layout: Layout
    blocks: tuple[list[list[Value]], ...]

    @classmethod
    def from_blocks(cls, layout: Layout, *blocks: Sequence[Row]) -> Sheet:
        """Make a sheet from a block for each of the layout's areas, in their order.

        Rows may differ in length, and areas at the end may be left out.
        """
        rectangles = [_as_rectangle(block) for block in blocks]
        while len(rectangles) < len(layout.areas):
            rectangles.append([])
        return cls(layout, tuple(rectangles))

    @classmethod
    def from_grid(cls, layout: Layout, grid: Sequence[Row]) -> Sheet:
        """Make a sheet from all of its values, starting at A1. What lies outside the areas is left out."""
        blocks = []
        for area in layout.areas:
            rows = grid[area.top - 1 : area.bottom]
            blocks.append([row[area.left - 1 : area.right] for row in rows])
        return cls.from_blocks(layout, *blocks)

    @property
    def name(self) -> str:
        return self.layout.name

    @property
    def print_area(self) -> str:
        """Return the address of the cells to print, such as `A1:H52`."""
        extent = self.extent
        return f"A1:{column_letters(extent.right)}{extent.bottom}"

    @property
    def extent(self) -> Area:
        """Return the cells from A1 to the last value or chart, and at least a page across.

        A block that starts in a hidden column does not count. Every sheet has a title, so the extent is never empty.
        """
        widths = self.layout.column_widths
        in_use = [Area.from_address(chart.covered_cells) for chart in self.layout.charts]
        for filled, _ in self._filled_blocks():
            is_hidden = widths[filled.left - 1] == 0
            if not is_hidden:
                in_use.append(filled)
        bottom = max(area.bottom for area in in_use)
        right = max(area.right for area in in_use)
        return Area(1, 1, bottom, max(right, self.layout.first_page_column_count))

    def filled_cells_in_column(self, letters: str) -> dict[int, Value]:
        """Return the values in the column with these letters, by row number. Empty cells are left out."""
        column = _column_number(letters)
        values_by_row: dict[int, Value] = {}
        for filled, block in self._filled_blocks():
            if not filled.left <= column <= filled.right:
                continue
            index = column - filled.left
            for row, values in enumerate(block, filled.top):
                if values[index] is not None:
                    values_by_row[row] = values[index]
        return values_by_row

    def __getitem__(self, cell: str) -> Value:
        """Return the value of a cell such as `B7`, or None if it is empty."""
        row, column = _row_and_column(cell)
        for area, block in zip(self.layout.areas, self.blocks, strict=True):
            row_index = row - area.top
            column_index = column - area.left
            if 0 <= row_index < len(block) and 0 <= column_index < len(block[0]):
                return block[row_index][column_index]
        return None

    def _filled_blocks(self) -> Iterator[tuple[Area, list[list[Value]]]]:
        """Yield each block that has any rows, paired with the cells that it covers."""
        for area, block in zip(self.layout.areas, self.blocks, strict=True):
            if block:
                bottom = area.top + len(block) - 1
                right = area.left + len(block[0]) - 1
                yield Area(area.top, area.left, bottom, right), block


def areas(*addresses: str) -> tuple[Area, ...]:
    """Return an area for each address, such as `B2:D9`."""
    return tuple(Area.from_address(address) for address in addresses)


def value_at(grid: Sequence[Row], cell: str) -> Value:
    """Return the value of a cell such as `B7`, from rows that start at A1. A cell beyond the rows gives None."""
    row, column = _row_and_column(cell)
    if row > len(grid):
        return None
    values = grid[row - 1]
    if column > len(values):
        return None
    return values[column - 1]


def padded_to_one_width(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Return the rows with empty cells added at their ends, so that all are as long as the longest."""
    width = max(map(len, rows), default=0)
    padded_rows = []
    for row in rows:
        padding = [None] * (width - len(row))
        padded_rows.append([*row, *padding])
    return padded_rows


def _as_rectangle(rows: Sequence[Row]) -> list[list[Value]]:
    """Return the rows at equal lengths, without the empty rows at the foot and the empty columns at the right."""
    block = [_without_empty_end(row) for row in rows]
    while block and not block[-1]:
        block.pop()
    return padded_to_one_width(block)


def _without_empty_end(row: Row) -> list[Value]:
    """Return a copy of the row that ends at its last value. Empty text is no value, and becomes None."""
    values = list(row)
    if "" in values:  # Few rows have any, and asking is much quicker than the loop.
        values = [None if value == "" else value for value in values]
    while values and values[-1] is None:
        values.pop()
    return values


def _row_and_column(cell: str) -> tuple[int, int]:
    """Return a cell's row and column: (7, 2) for `B7`. A column's letters alone stand for its last row."""
    letters = cell.rstrip("0123456789")
    digits = cell.removeprefix(letters)
    row = int(digits) if digits else LAST_ROW
    return row, _column_number(letters)


def _column_number(letters: str) -> int:
    """Return a column's number: 1 for `A`, and 27 for `AA`."""
    number = 0
    for letter in letters:
        place_in_alphabet = ord(letter) - ord("A") + 1
        number = number * 26 + place_in_alphabet
    return number


def _formula_string(text: str) -> str:
    """Return the text as a string in an Excel formula: in quotes, and with its own quotes doubled."""
    escaped = text.replace('"', '""')
    return f'"{escaped}"'
