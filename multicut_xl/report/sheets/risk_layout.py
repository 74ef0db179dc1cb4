"""Where things stand on the Risk sheet. A workbook of format 1 has room for four stances, and a column less."""

from __future__ import annotations

from dataclasses import replace

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, Layout, Rule, Series, Sign, Style, areas
from multicut_xl.settings import STANCES

BANDS = 24  # Of the chart that shows how often each cost comes up.
# The rows of the tables' headers: by stance, by part of the cost, by gamma, and by forecast error.
BY_STANCE, BY_PART, BY_GAMMA, BY_ERROR = HEADERS = 5, 49, 56, 68
TABLES = 48  # The first row of the second page.
LISTS = 75  # The first row of the lists.
GAMMA_CHART = 31  # The first row of that chart's hidden table.
IN_STOCK = "Paper still in stock"
HEADINGS = "A5:I11", "A48:I73", "K48", "L1:Q1", "L31:O31"
_PARTS = tuple(Series(n, colour) for n, colour in enumerate((look.BLUE, look.SKY, look.TEAL, look.SAND, look.GREY), 1))
_GAMMA = Series(1, look.SKY, "line"), Series(2, look.BLUE, "line"), Series(3, look.AMBER, "point")
_STANCE_COLOURS = look.GREY, look.BLUE, look.SAND, look.TEAL, look.AMBER


def _layout(
    stances: int, plans: int, columns: tuple[ColumnFormat, ...], heights: dict[int, float], charts: int
) -> Layout:
    """Lay out the sheet with these visible `columns`.

    The first table has a row for each of the `plans`, and the upper charts end in the row `charts`.
    """
    page = sum(column.repeat for column in columns)
    last_figure, remarks, marks, hidden = (column_letters(page + n) for n in (-1, 0, 1, 2))
    hidden_end = column_letters(page + 2 + stances)
    gamma_end = column_letters(page + 2 + len(_GAMMA))
    last_stance = column_letters(2 + stances)
    note = BY_STANCE + plans + 1
    last_part = BY_PART + stances
    trials = (BY_STANCE + 1, note - 1), (BY_GAMMA + 1, 65)

    styles: list[tuple[str, Style]] = [
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        (f"A3:{remarks}3", {**look.LEAD, "bold": True, "bg_color": look.PALE, "align": "left", "indent": 1}),
        ("A4", look.NOTICE),
        (f"A{note}:{remarks}{note}", {**look.NOTE, "text_wrap": True}),
    ]
    for row in HEADERS:
        styles += [(f"A{row}:{remarks}{row}", look.HEADER), (f"C{row}:{last_figure}{row}", look.RIGHT)]
    for row in HEADERS[1:]:
        styles.append((f"A{row - 1}", {"bold": True, "font_color": look.INK, "valign": "bottom"}))
    for top, bottom in trials:
        styles += [
            (f"A{top}:{remarks}{bottom}", look.LINED),
            (f"C{top}:C{bottom}", look.WHOLE),
            (f"D{top}:D{bottom}", look.PERCENT),
            (f"E{top}:{last_figure}{bottom}", look.AMOUNT),
            (f"E{top}:E{bottom}", {"bold": True}),
            (f"{remarks}{top}:{remarks}{bottom}", {"align": "left", "indent": 1, "shrink": True}),
        ]
    styles += [
        (f"A50:{remarks}{last_part}", look.LINED),
        (f"C50:{last_figure}{last_part}", look.AMOUNT),
        (f"A69:{remarks}73", look.LINED),
        (f"C69:{last_stance}73", look.AMOUNT),
        ("B57:B65", {"align": "left", "num_format": "0.0"}),
        ("B69:B73", {"align": "left", "num_format": "0%"}),
    ]

    cheapest = {**look.SUBHEAD, **look.LINED}
    rules = [Rule(f"A{top}:{remarks}{end}", f'=LEFT(${remarks}{top},8)="Cheapest"', cheapest) for top, end in trials]
    rules.append(Rule(f"C69:{last_stance}73", f"=AND(ISNUMBER(C69),C69=MIN($C69:${last_stance}69))", cheapest))
    rules += sections.rules(f"A{LISTS}:{remarks}", marks)

    lines = tuple(Series(n, colour, "line") for n, colour in enumerate(_STANCE_COLOURS[:stances], 1))
    upper = note + 2
    lower = charts + 2
    gamma_title = f"{hidden}{GAMMA_CHART}"
    return Layout(
        "Risk",
        areas(
            f"A1:{remarks}{note}", f"A{TABLES}:{remarks}73", f"A{LISTS}:{remarks}", f"{marks}{TABLES}:{marks}",
            f"{hidden}1:{hidden_end}40",
        ),
        (*columns, ColumnFormat(0, repeat=2 + stances)),
        page=page,
        styles=tuple(styles),
        merged=(f"A3:{remarks}3", f"A{note}:{remarks}{note}"),
        heights={1: 30, 3: 60, 4: 18, BY_STANCE: 33, BY_GAMMA: 33, **heights},
        rules=tuple(rules),
        charts=(
            Chart(f"A{upper}:D{charts}", "A48", f"B49:G{last_part}", _PARTS, stacked=True),
            Chart(f"E{upper}:{remarks}{charts}", f"{hidden}1", f"{hidden}1:{hidden_end}{BANDS + 1}", lines,
                  number_format="0%"),
            Chart(f"A{lower}:D46", gamma_title, f"{gamma_title}:{gamma_end}40", _GAMMA, from_zero=False),
            Chart(f"E{lower}:{remarks}46", "A67", f"B68:{last_stance}73", lines, from_zero=False, label_format="0%"),
        ),
        marks=marks,
        group=sections.TITLE,
    )  # fmt: skip


def _columns(names: int, *figures: int) -> tuple[ColumnFormat, ...]:
    """Return the columns, given the pixels of the names and of each share that the calibration lists."""
    shares = (ColumnFormat(pixels, look.PERCENT) for pixels in figures)
    return (
        sections.PAGE[0],
        ColumnFormat(names, look.TEXT),
        ColumnFormat(84, look.WHOLE),
        *shares,
        ColumnFormat(112, look.INDENTED),
    )


NO_TABLES = sections.list_layout("Risk", sections.PAGE[1:])  # A results file has this one for firm orders.
FORMAT_1 = replace(
    _layout(
        stances=4, plans=4, columns=_columns(236, 94, 84, 84, 72, 72), heights={10: 54, 55: 15, BY_ERROR: 15}, charts=28
    ),
    otherwise=NO_TABLES,
    sign=Sign("B5", "Stance"),
)
LAYOUT = replace(
    _layout(
        stances=len(STANCES),
        plans=len(STANCES) + 1,
        columns=_columns(286, 84, 84, 84, 84, 72, 72),
        heights={12: 120, BY_PART: 33, 55: 30, BY_ERROR: 33},
        charts=29,
    ),
    otherwise=FORMAT_1,
    sign=Sign("I5", IN_STOCK),
)
