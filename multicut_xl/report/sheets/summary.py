"""The Summary has the answer, five large figures called tiles, the money and the paper, a chart, and then sections.

Older workbooks have the layout in `former_summary`. The preset fills in the costs that the planner left empty. A mark
is a word in a hidden column that decides its row's style.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, IdentityCell, Layout, Row, Sheet, Value, areas
from multicut_xl.report.drawing.sections import SUMMARY_COLUMNS, TITLE_MARK, format_rules
from multicut_xl.report.facts import lateness, machine_time, money, paper, surplus, verdicts, wording
from multicut_xl.report.facts.deliveries import late_deliveries, open_deliveries
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets import former_summary, summary_parts
from multicut_xl.report.sheets.summary_parts import MailedFigure
from multicut_xl.report.sheets.summary_sections import summary_sections

FIRST_SECTION_ROW = 31
TABLE_ROWS = 8  # The money and the paper stand side by side in the rows 9 to 16.
WIDE_TILE_CELLS = ("A6:B6", "A7:B7", "C6:D6", "C7:D7", "E6:F6", "E7:F7")  # The tiles in G and H take one column each.
IDENTITY_CELL = IdentityCell("I1", "format 3")  # This hidden cell tells this layout from the former one.
LATE = "late"  # In the hidden cell I2, it turns the first tile amber.
PRESET_PRICES = {"setup_cost", "roll_change_cost", "split_cost", "holding_cost"}  # These are in the money spent.
MAILED_FIGURES = (
    MailedFigure("A6", "A7"), MailedFigure("C6", "C7"), MailedFigure("E6", "E7", is_share=True),
    MailedFigure("G6", "G7"), MailedFigure("H6", "H7"), MailedFigure("B9", "C10"),
)  # fmt: skip
# An empty sheet keeps the header of the two tables, that of the chart's table, and the identity cell.
HEADING_CELLS = "A9:H9", "J1:M1", IDENTITY_CELL.cell
# An empty sheet also gets these labels for its tiles. Each None is the second column of a wide tile.
TYPICAL_TILE_LABELS = "Order lines on time", None, "Paper (t)", None, "Yield", None, "Runs", "Machine hours"
TILE_LABELS_ROW_INDEX = 2  # Among the figure rows, the labels follow two rows of sentences.

LAYOUT = Layout(
    "Summary",
    areas(
        "A1:H2",  # The title rows.
        "A4:H17",  # The figure rows.
        f"A{FIRST_SECTION_ROW}:H",  # The sections' rows.
        f"I{FIRST_SECTION_ROW}:I",  # The sections' marks.
        summary_parts.CHART_TABLE_CELLS,
        "I1:I2",  # The hidden flags.
    ),
    (*SUMMARY_COLUMNS[:-1], ColumnFormat(146, look.INDENTED), ColumnFormat(0, repeat=5)),
    first_page_column_count=8,
    styles=(
        *summary_parts.TOP_STYLES,
        *((cells, {"left": 5, "left_color": look.WHITE}) for cells in ("C6:C7", "E6:E7", "G6:G7", "H6:H7")),
        ("C7:D7", {"num_format": "[<1000]#,##0.0;#,##0"}),
        ("E7:F7", {"num_format": "0.0%"}),
        ("G7", {"num_format": "#,##0"}),
        ("H7", {"num_format": "[<100]General;#,##0"}),
        *((cells, look.BAND) for cells in ("A9:C9", "E9:H9")),
        *((cells, look.RIGHT) for cells in ("C9", "G9:H9")),
        *((cells, {"bold": True}) for cells in ("A10:C10", "E10:H10")),
        ("C10:C16", look.AMOUNT),
        ("G10:G16", look.WHOLE),
        ("H10:H16", look.PERCENT),
        ("E9:E16", {"align": "left", "indent": 1}),
        ("A17:H17", {**look.NOTE, "text_wrap": True}),
    ),
    merged_cells=("A4:H4", "A17:H17", *WIDE_TILE_CELLS),
    row_heights={1: 30, 4: 50, 5: 18, 6: 21, 7: 36, 17: 50},
    format_rules=(
        summary_parts.STALE_RULE,
        FormatRule("A6:B7", f'=$I$2="{LATE}"', look.ALERT),
        FormatRule("A10:C16", '=$B10<>""', look.LINED),
        FormatRule("E10:H16", '=$E10<>""', look.LINED),
        *format_rules(f"A{FIRST_SECTION_ROW}:H", "I"),
    ),
    charts=(summary_parts.chart_over("A18:H29"),),
    marks_column="I",
    group_mark=TITLE_MARK,  # A page may break before a section's title.
    older_layout=former_summary.LAYOUT,
    identity_cell=IDENTITY_CELL,
)


class Tile(NamedTuple):
    """A tile is one of the large figures that open the sheet, with its label above it."""

    label: str
    value: Value


def summary_sheet(plan: Plan, timestamp_note: str) -> Sheet:
    """Lay out the Summary: the answer, five tiles, the money beside the paper, the sections and a chart."""
    title_rows = summary_parts.title_rows(plan, timestamp_note)
    money_table = _pad_with_empty_rows(_money_table(plan))
    paper_table = _pad_with_empty_rows(_paper_table(plan))
    figure_rows: list[Row] = [
        [_answer(plan)],
        [summary_parts.see_below_sentence(plan)],
        *_tile_rows(plan),
        [],
        *summary_parts.side_by_side(money_table, paper_table),
        [_about_costs(plan)],
    ]
    sections = summary_sections(plan, for_former_summary=False)
    chart_rows = summary_parts.chart_rows(plan)
    anything_is_late = late_deliveries(plan) or lateness.late_items(plan)
    late_flag = LATE if anything_is_late else None
    hidden_flags: list[Row] = [[IDENTITY_CELL.text], [late_flag]]
    return Sheet.from_blocks(LAYOUT, title_rows, figure_rows, sections.rows, sections.marks, chart_rows, hidden_flags)


def mailed_figures(sheet: Sheet) -> tuple[MailedFigure, ...]:
    """Return where a Summary, in this layout or the former one, has the figures that the email quotes."""
    is_former_layout = sheet.layout.identity_cell is None  # Only the newer layout has one.
    return former_summary.MAILED_FIGURES if is_former_layout else MAILED_FIGURES


def _answer(plan: Plan) -> str:
    """Return the sentences that open the sheet: the headline, any safety stock, and the bottleneck."""
    headline = verdicts.headline(plan)
    makes_safety_stock = surplus.SAFETY_STOCK in surplus.surplus_by_cause(plan)
    if makes_safety_stock:
        headline += f" {verdicts.surplus_sentence(plan)}"
    return wording.join_with_spaces(headline, verdicts.bottleneck_sentence(plan))


def _tile_rows(plan: Plan) -> list[Row]:
    """Return the labels of the five tiles, and then their figures. Each of the first three takes two columns."""
    on_time = _on_time_tile(plan)
    paper_used = _paper_tile(plan)
    effort = _effort_tile(plan)
    return [
        [on_time.label, None, paper_used.label, None, "Yield", None, "Runs", effort.label],
        [on_time.value, None, paper_used.value, None, wording.paper_yield(plan), None, len(plan.runs), effort.value],
    ]


def _on_time_tile(plan: Plan) -> Tile:
    """Return how many of the open order lines are on time, as "43 of 45". With no such lines, count the items."""
    outcome = job_words(plan).on_time_or_covered
    line_count = len(open_deliveries(plan))
    if line_count:
        lines_on_time = line_count - len(late_deliveries(plan))
        return Tile(f"Order lines {outcome}", f"{lines_on_time:,} of {line_count:,}")
    problem = plan.problem
    pieces_wanted = problem.opening_backlog + problem.demand.sum(axis=1)  # By item.
    item_count = int((pieces_wanted > 0).sum())
    items_on_time = item_count - len(lateness.late_items(plan))
    return Tile(f"Items {outcome}", f"{items_on_time:,} of {item_count:,}")


def _paper_tile(plan: Plan) -> Tile:
    """Return the paper that the plan takes, in tonnes if its weight is known, and otherwise as web length."""
    tonnes = paper.total_tonnes(plan)
    if tonnes is None:
        return Tile(f"Paper ({nouns(plan.problem).length_unit})", wording.total_paper_length(plan))
    return Tile("Paper (t)", tonnes)


def _effort_tile(plan: Plan) -> Tile:
    """Return the machine hours that the plan takes, or its knife moves if some machine has no speed."""
    hours = machine_time.hours_worked(plan)
    if hours is None:
        return Tile("Knife moves", summary_parts.knife_move_count(plan))
    return Tile("Machine hours", round(hours, 1))


def _money_table(plan: Plan) -> list[Row]:
    """Return a header, the money spent in all, and then each of its parts."""
    rows: list[Row] = [["Money spent", "Cost"], ["In all", wording.without_float_noise(money.spent(plan))]]
    for part, cost in money.spent_parts(plan).items():
        rows.append([money.COST_LABELS[part], wording.without_float_noise(cost)])
    return rows


def _paper_table(plan: Plan) -> list[Row]:
    """Return a header, and the area and share of each use of the paper. A use that this plan lacks is left out."""
    problem = plan.problem
    area_by_purpose = paper.area_by_purpose(plan)
    all_paper = sum(area_by_purpose.values())
    area_by_label = {
        "All paper": all_paper,
        summary_parts.product_label(problem): area_by_purpose["product"],
        "Of those, to be spoilt": wording.without_float_noise(_spoilt_area(plan)),
    }
    for cause, label in summary_parts.WASTE_LABELS.items():
        area_by_label[label] = area_by_purpose[cause]
    rows: list[Row] = [["Where the paper goes", nouns(problem).area_heading, "Share"]]
    for label, area in area_by_label.items():
        if area >= paper.LEAST_LENGTH_SHOWN:  # The least length that is worth showing serves for an area too.
            rows.append([label, area, area / all_paper])
    return rows


def _spoilt_area(plan: Plan) -> float:
    """Return the square metres or square feet of the pieces that the plan expects to be spoilt."""
    problem = plan.problem
    spoilt_pieces = surplus.spoilt_pieces(plan)  # This and the areas are by item.
    piece_areas = problem.item_widths * problem.cut_lengths  # Millimetres times metres, or inches times feet.
    total_area = np.dot(spoilt_pieces, piece_areas)
    return float(total_area / problem.settings.size_units_per_web_unit)  # Millimetres become metres, or inches feet.


def _pad_with_empty_rows(table: list[Row]) -> list[Row]:
    """Return the table with enough empty rows added to make it `TABLE_ROWS` long."""
    empty_row: Row = [None] * len(table[0])
    return table + [empty_row] * (TABLE_ROWS - len(table))


def _about_costs(plan: Plan) -> str:
    """Return the note below the two tables: what the plan costs, how good it is, and whether the preset set prices."""
    sentences = [verdicts.cost_text(plan), verdicts.quality_text(plan)]
    prices_that_the_preset_chose = plan.problem.preset_cost_names & PRESET_PRICES
    if prices_that_the_preset_chose:
        sentences.append("The preset chose some of these prices: they are listed below.")
    return wording.join_with_spaces(*sentences)
