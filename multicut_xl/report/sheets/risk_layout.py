"""This module says where things stand on the Risk sheet.

The first page has the table of stances, a note and four charts. The second has the tables of cost by part (paper and
the other kinds of cost), by gamma and by forecast error, and then sections of any length.

The oldest workbooks have `FORMAT_1_LAYOUT`, with room for four stances, and a column less. A stance is how cautious a
plan is, and gamma fine-tunes one of them. A mark is a word in a hidden column that styles its row, or starts a page.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import (
    Chart,
    ColumnFormat,
    FormatRule,
    IdentityCell,
    Layout,
    Series,
    Style,
    areas,
)
from multicut_xl.settings import STANCES

COST_BANDS = 24  # The chart of how often each cost comes up divides the costs into so many bands.
LEFTOVER_PAPER_HEADING = "Paper still in stock"
HEADING_CELLS = "A5:I11", "A48:I73", "K48", "L1:Q1", "L31:O31"  # An empty sheet keeps the text in these.

# These are row numbers. Each table of the second page has its title in the row above its header.
TITLE_ROW = 1
ANSWER_ROW = 3
NOTICE_ROW = 4
STANCE_HEADER = 5
LOWER_CHARTS_END = 46
SECOND_PAGE_ROW = 48
COST_PART_HEADER = 49
GAMMA_HEADER = 56
GAMMA_END = 65
FORECAST_ERROR_HEADER = 68
FORECAST_ERROR_END = 73
FIRST_SECTION_ROW = 75
GAMMA_CHART_TABLE_TOP = 31  # The hidden table of the chart by gamma starts here, below that of the cost bands.
GAMMA_CHART_TABLE_END = 40

_COST_PART_BARS = (
    Series(1, look.BLUE),
    Series(2, look.SKY),
    Series(3, look.TEAL),
    Series(4, look.SAND),
    Series(5, look.GREY),
)
_GAMMA_LINES = Series(1, look.SKY, "line"), Series(2, look.BLUE, "line"), Series(3, look.AMBER, "point")
_STANCE_COLOURS = look.GREY, look.BLUE, look.SAND, look.TEAL, look.AMBER


@dataclass(frozen=True)
class _Shape:
    """A shape has what differs between versions of the sheet, and gives the rows and columns that follow from it."""

    stance_count: int
    stance_table_end: int  # This is the row of the first table's last plan.
    upper_charts_end: int
    name_pixels: int
    figure_pixels: tuple[int, ...]  # These are for the columns from D on. C always has the same width.
    heights: dict[int, float]

    @property
    def columns(self) -> tuple[ColumnFormat, ...]:
        """Return the width and style of each visible column, from A on.

        The four fixed tables style their own cells. So these styles show only in the table at the foot, on the history
        of demand, which has a name, a count and then percentages.
        """
        names = ColumnFormat(self.name_pixels, look.TEXT)
        counts = ColumnFormat(84, look.WHOLE)
        shares = [ColumnFormat(pixels, look.PERCENT) for pixels in self.figure_pixels]
        remarks = ColumnFormat(112, look.INDENTED)
        return sections.SENTENCE_COLUMN, names, counts, *shares, remarks

    @property
    def note_row(self) -> int:
        """Return the row of the note on how to read the first table, just below it."""
        return self.stance_table_end + 1

    @property
    def plan_rows(self) -> list[tuple[int, int]]:
        """Return the first and last row of each table that has a plan in each row: by stance, and by gamma."""
        return [(STANCE_HEADER + 1, self.stance_table_end), (GAMMA_HEADER + 1, GAMMA_END)]

    @property
    def last_stance_column(self) -> str:
        """Return the last column of the table by forecast error, which has a column for each stance after B."""
        return column_letters(2 + self.stance_count)

    @property
    def last_figure_column(self) -> str:
        """Return the last column of figures, which comes just before the remarks."""
        return column_letters(len(self.columns) - 1)

    @property
    def last_column(self) -> str:
        """Return the last visible column, which has the remarks."""
        return column_letters(len(self.columns))

    @property
    def marks_column(self) -> str:
        """Return the first hidden column, which has the marks."""
        return column_letters(len(self.columns) + 1)

    def chart_column(self, series_number: int) -> str:
        """Return the hidden column that holds one series of a chart's table. The number 0 gives the labels' column."""
        labels_column = len(self.columns) + 2  # It follows the visible columns and the marks.
        return column_letters(labels_column + series_number)


def _layout(shape: _Shape) -> Layout:
    """Return the layout of this shape. Its areas are the two pages, the sections, the marks and the charts' tables."""
    last_column = shape.last_column
    marks_column = shape.marks_column
    section_cells = f"A{FIRST_SECTION_ROW}:{last_column}"
    hidden_columns = ColumnFormat(0, repeat=2 + shape.stance_count)  # The marks, a chart's labels and its series.
    return Layout(
        "Risk",
        areas(
            f"A1:{last_column}{shape.note_row}",
            f"A{SECOND_PAGE_ROW}:{last_column}{FORECAST_ERROR_END}",
            section_cells,
            f"{marks_column}{SECOND_PAGE_ROW}:{marks_column}",  # The first mark is the break before the second page.
            f"{shape.chart_column(0)}1:{shape.chart_column(shape.stance_count)}{GAMMA_CHART_TABLE_END}",
        ),
        (*shape.columns, hidden_columns),
        first_page_column_count=len(shape.columns),
        styles=(*_text_styles(shape), *_header_styles(shape), *_plan_row_styles(shape), *_second_page_styles(shape)),
        merged_cells=(f"A{ANSWER_ROW}:{last_column}{ANSWER_ROW}", f"A{shape.note_row}:{last_column}{shape.note_row}"),
        row_heights={
            TITLE_ROW: 30,
            ANSWER_ROW: 60,
            NOTICE_ROW: 18,
            STANCE_HEADER: 33,
            GAMMA_HEADER: 33,
            **shape.heights,
        },
        format_rules=(*_cheapest_rules(shape), *sections.format_rules(section_cells, marks_column)),
        charts=_charts(shape),
        marks_column=marks_column,
        group_mark=sections.TITLE_MARK,  # A page may break before a section's title.
    )


def _text_styles(shape: _Shape) -> list[tuple[str, Style]]:
    """Return the styles of the sheet's title, its answer and notes, and the titles of the second page's tables."""
    answer_style = {**look.ANSWER, "bg_color": look.PALE, "align": "left", "indent": 1}
    styles: list[tuple[str, Style]] = [
        (f"A{TITLE_ROW}", look.TITLE),
        (f"A{TITLE_ROW + 1}", look.NOTE),
        (f"A{ANSWER_ROW}:{shape.last_column}{ANSWER_ROW}", answer_style),
        (f"A{NOTICE_ROW}", look.NOTICE),
        (f"A{shape.note_row}:{shape.last_column}{shape.note_row}", {**look.NOTE, "text_wrap": True}),
    ]
    for header_row in (COST_PART_HEADER, GAMMA_HEADER, FORECAST_ERROR_HEADER):
        styles.append((f"A{header_row - 1}", {"bold": True, "font_color": look.INK, "valign": "bottom"}))
    return styles


def _header_styles(shape: _Shape) -> list[tuple[str, Style]]:
    """Return the styles of the four tables' headers. The headings of figures stand on the right."""
    styles: list[tuple[str, Style]] = []
    for row in (STANCE_HEADER, COST_PART_HEADER, GAMMA_HEADER, FORECAST_ERROR_HEADER):
        styles.append((f"A{row}:{shape.last_column}{row}", look.HEADER))
        styles.append((f"C{row}:{shape.last_figure_column}{row}", look.RIGHT))
    return styles


def _plan_row_styles(shape: _Shape) -> list[tuple[str, Style]]:
    """Return the styles of the rows of the two tables that have a plan in each row: by stance, and by gamma."""
    last_column = shape.last_column
    styles: list[tuple[str, Style]] = []
    for top, bottom in shape.plan_rows:
        styles += [
            (f"A{top}:{last_column}{bottom}", look.LINED),
            (f"C{top}:C{bottom}", look.WHOLE),  # The safety stock.
            (f"D{top}:D{bottom}", look.PERCENT),  # The fill rate.
            (f"E{top}:{shape.last_figure_column}{bottom}", look.AMOUNT),  # The costs.
            (f"E{top}:E{bottom}", {"bold": True}),  # The simulated cost.
            (f"{last_column}{top}:{last_column}{bottom}", {"align": "left", "indent": 1, "shrink": True}),  # Remarks.
        ]
    return styles


def _second_page_styles(shape: _Shape) -> list[tuple[str, Style]]:
    """Return the styles of the costs by part and by forecast error, and of the gammas and the errors in column B."""
    cost_part_end = COST_PART_HEADER + shape.stance_count
    return [
        (f"A{COST_PART_HEADER + 1}:{shape.last_column}{cost_part_end}", look.LINED),
        (f"C{COST_PART_HEADER + 1}:{shape.last_figure_column}{cost_part_end}", look.AMOUNT),
        (f"A{FORECAST_ERROR_HEADER + 1}:{shape.last_column}{FORECAST_ERROR_END}", look.LINED),
        (f"C{FORECAST_ERROR_HEADER + 1}:{shape.last_stance_column}{FORECAST_ERROR_END}", look.AMOUNT),
        (f"B{GAMMA_HEADER + 1}:B{GAMMA_END}", {"align": "left", "num_format": "0.0"}),
        (f"B{FORECAST_ERROR_HEADER + 1}:B{FORECAST_ERROR_END}", {"align": "left", "num_format": "0%"}),
    ]


def _cheapest_rules(shape: _Shape) -> list[FormatRule]:
    """Return the conditional formats that stress the cheapest stance and gamma, and the least cost at each error."""
    stressed = {**look.SUBHEAD, **look.LINED}
    rules = []
    for top, bottom in shape.plan_rows:
        remark_says_cheapest = f'=LEFT(${shape.last_column}{top},{len("Cheapest")})="Cheapest"'
        rules.append(FormatRule(f"A{top}:{shape.last_column}{bottom}", remark_says_cheapest, stressed))
    top = FORECAST_ERROR_HEADER + 1
    is_least_in_its_row = f"=AND(ISNUMBER(C{top}),C{top}=MIN($C{top}:${shape.last_stance_column}{top}))"
    rules.append(FormatRule(f"C{top}:{shape.last_stance_column}{FORECAST_ERROR_END}", is_least_in_its_row, stressed))
    return rules


def _charts(shape: _Shape) -> tuple[Chart, ...]:
    """Return the four charts, which stand two by two below the first table's note."""
    upper_top = shape.note_row + 2  # A row stays empty above each pair.
    lower_top = shape.upper_charts_end + 2
    return (
        _cost_by_part_chart(shape, covered_cells=f"A{upper_top}:D{shape.upper_charts_end}"),
        _cost_bands_chart(shape, covered_cells=f"E{upper_top}:{shape.last_column}{shape.upper_charts_end}"),
        _cost_by_gamma_chart(shape, covered_cells=f"A{lower_top}:D{LOWER_CHARTS_END}"),
        _forecast_error_chart(shape, covered_cells=f"E{lower_top}:{shape.last_column}{LOWER_CHARTS_END}"),
    )


def _cost_by_part_chart(shape: _Shape, covered_cells: str) -> Chart:
    """Return the chart with a stacked bar for each stance. It reads the second page's table of cost by part."""
    last_part_column = column_letters(2 + len(_COST_PART_BARS))  # The parts follow the stances' names in B.
    return Chart(
        covered_cells,
        title_cell=f"A{COST_PART_HEADER - 1}",
        table_cells=f"B{COST_PART_HEADER}:{last_part_column}{COST_PART_HEADER + shape.stance_count}",
        series=_COST_PART_BARS,
        stacked=True,
    )


def _cost_bands_chart(shape: _Shape, covered_cells: str) -> Chart:
    """Return the chart of how often each cost comes up. It reads a hidden table, whose first cell has its title."""
    first_cell = f"{shape.chart_column(0)}1"
    return Chart(
        covered_cells,
        title_cell=first_cell,
        table_cells=f"{first_cell}:{shape.chart_column(shape.stance_count)}{COST_BANDS + 1}",
        series=_stance_lines(shape),
        value_format="0%",  # The values are shares of the outcomes.
    )


def _cost_by_gamma_chart(shape: _Shape, covered_cells: str) -> Chart:
    """Return the chart of the cost at each gamma. It reads a hidden table, whose first cell has its title."""
    first_cell = f"{shape.chart_column(0)}{GAMMA_CHART_TABLE_TOP}"
    return Chart(
        covered_cells,
        title_cell=first_cell,
        table_cells=f"{first_cell}:{shape.chart_column(len(_GAMMA_LINES))}{GAMMA_CHART_TABLE_END}",
        series=_GAMMA_LINES,
        from_zero=False,
    )


def _forecast_error_chart(shape: _Shape, covered_cells: str) -> Chart:
    """Return the chart of each stance's cost as the forecast error grows. It reads the second page's last table."""
    return Chart(
        covered_cells,
        title_cell=f"A{FORECAST_ERROR_HEADER - 1}",
        table_cells=f"B{FORECAST_ERROR_HEADER}:{shape.last_stance_column}{FORECAST_ERROR_END}",
        series=_stance_lines(shape),
        from_zero=False,
        category_format="0%",  # The categories are forecast errors.
    )


def _stance_lines(shape: _Shape) -> tuple[Series, ...]:
    """Return a line for each stance, for a chart whose table has a column for each stance after its labels."""
    colours = _STANCE_COLOURS[: shape.stance_count]
    return tuple(Series(column, colour, "line") for column, colour in enumerate(colours, 1))


_FORMAT_1_SHAPE = _Shape(
    stance_count=4,
    stance_table_end=STANCE_HEADER + 4,
    upper_charts_end=28,
    name_pixels=236,
    figure_pixels=(94, 84, 84, 72, 72),
    heights={10: 54, GAMMA_HEADER - 1: 15, FORECAST_ERROR_HEADER: 15},  # Row 10 has the note.
)
_SHAPE = _Shape(
    stance_count=len(STANCES),
    stance_table_end=STANCE_HEADER + len(STANCES) + 1,  # The last row is for planning again in each period.
    upper_charts_end=29,
    name_pixels=286,
    figure_pixels=(84, 84, 84, 84, 72, 72),
    heights={12: 120, COST_PART_HEADER: 33, GAMMA_HEADER - 1: 30, FORECAST_ERROR_HEADER: 33},  # Row 12 has the note.
)

# A results file has this layout if all demand is firm orders.
LAYOUT_WITHOUT_TABLES = sections.sections_layout("Risk", sections.SUMMARY_COLUMNS[1:])
FORMAT_1_LAYOUT = replace(
    _layout(_FORMAT_1_SHAPE), identity_cell=IdentityCell("B5", "Stance"), older_layout=LAYOUT_WITHOUT_TABLES
)
LAYOUT = replace(
    _layout(_SHAPE), identity_cell=IdentityCell("I5", LEFTOVER_PAPER_HEADING), older_layout=FORMAT_1_LAYOUT
)
