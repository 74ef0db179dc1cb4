"""This is the Summary of formats 1 and 2. Planners' formulas point at its figures, so each keeps its cell.

A format is a version of the workbook's layout. A plan's `objective` is its planned cost. Blank paper runs through
uncut, only to level the load. A done period is one that is over. A mark is a word in a hidden column that decides its
row's style.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, Layout, Row, Sheet, areas
from multicut_xl.report.drawing.sections import SUMMARY_COLUMNS, TITLE_MARK, format_rules
from multicut_xl.report.facts import lateness, paper, surplus, verdicts, wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets import summary_parts
from multicut_xl.report.sheets.patterns import pattern_numbers
from multicut_xl.report.sheets.summary_parts import MailedFigure
from multicut_xl.report.sheets.summary_sections import summary_sections
from multicut_xl.studies.simulate import simulate

FIRST_SECTION_ROW = 41
FORMAT_1_ANSWER_LETTERS = 190  # A workbook of format 1 has room for two lines.
TILE_CELLS = ("A6:B6", "A7:B7", "C6:D6", "C7:D7", "E6:F6", "E7:F7", "G6:H6", "G7:H7")  # Each label, and its figure.
MAILED_FIGURES = (
    MailedFigure("A6", "A7"), MailedFigure("C6", "C7", is_share=True), MailedFigure("B10", "C10"),
    MailedFigure("G6", "G7"), MailedFigure("E6", "E7"), MailedFigure("B24", "C24"),
    MailedFigure("B26", "C26", is_share=True),
)  # fmt: skip
COST_LABELS = {
    "paper": "Paper",
    "setups": "Set-ups",
    "holding": "Holding",
    "backlog": "Backlog",
    "risk": "Allowance for risk",
    "shortfall": "Shortfall",
    "balance": "Uneven load",
}
# Some parts of the cost have no row of their own. They are added to another part's row, which then takes a wider
# label. The sections at the foot give them one by one.
ADDED_PARTS = {"paper": ("tolerance",), "setups": ("roll_changes", "splits", "changes"), "backlog": ("late",)}
WIDER_LABELS = {"paper": "Paper, with tolerances", "setups": "Set-ups and changes", "backlog": "Backlog and late lines"}

LAYOUT = Layout(
    "Summary",
    areas(
        "A1:H2",  # The title rows.
        "A4:H27",  # The figure rows.
        f"A{FIRST_SECTION_ROW}:H",  # The sections' rows.
        f"I{FIRST_SECTION_ROW}:I",  # The sections' marks.
        summary_parts.CHART_TABLE_CELLS,
    ),
    (*SUMMARY_COLUMNS, ColumnFormat(0, repeat=5)),
    first_page_column_count=8,
    styles=(
        *summary_parts.TOP_STYLES,
        *((cells, {"left": 5, "left_color": look.WHITE}) for cells in ("C6:C7", "E6:E7", "G6:G7")),
        ("C7:D7", {"num_format": "0.0%"}),
        ("G7:H7", {"num_format": "#,##0"}),
        *((cells, look.LINED) for cells in ("A10:C16", "E10:H16", "A19:C21", "A24:C26", "E19:H26")),
        *((cells, look.WHOLE) for cells in ("C10:C16", "G10:G15")),
        ("G16", look.HUNDREDTHS),
        *((cells, look.AMOUNT) for cells in ("C19:C25", "G19:G26")),
        *((cells, look.PERCENT) for cells in ("H10:H15", "H19:H26", "C26")),
        ("C21", look.number_style("0.00%")),
        *((cells, look.BAND) for cells in ("A9:C9", "E9:H9", "A18:C18", "E18:H18", "A23:C23")),
        *((cells, look.RIGHT) for cells in ("G9:H9", "G18:H18")),
        *((cells, {"align": "left", "indent": 1}) for cells in ("E9:E16", "E18:E26")),
        *((cells, {"bold": True}) for cells in ("E15:H15", "E26:H26")),
        ("A27:H27", {**look.NOTE, "text_wrap": True}),
    ),
    merged_cells=("A4:H4", "A27:H27", *TILE_CELLS),
    row_heights={1: 30, 4: 50, 5: 18, 6: 21, 7: 36, 27: 50},
    format_rules=(
        summary_parts.STALE_RULE,
        FormatRule("G6:H7", "=$G$7>0", look.ALERT),
        *format_rules(f"A{FIRST_SECTION_ROW}:H", "I"),
    ),
    charts=(summary_parts.chart_over("A28:H39"),),
    marks_column="I",
    group_mark=TITLE_MARK,  # A page may break before a section's title.
)


def summary_sheet(plan: Plan, timestamp_note: str, format_version: int) -> Sheet:
    """Lay out the Summary in the cells that format 1 or 2 has for it."""
    answer = wording.join_with_spaces(verdicts.headline(plan), verdicts.surplus_sentence(plan))
    if format_version == 1 and len(answer) > FORMAT_1_ANSWER_LETTERS:
        answer = verdicts.headline(plan)  # The second sentence would not fit.
    figure_rows: list[Row] = [
        [answer],
        [summary_parts.see_below_sentence(plan)],
        *_tile_rows(plan),
        [],
        *summary_parts.side_by_side(_production_table(plan), _paper_table(plan)),
        [],
        *summary_parts.side_by_side(_quality_table(plan) + _simulation_table(plan), _cost_table(plan)),
        [wording.join_with_spaces(verdicts.quality_text(plan), verdicts.why_costs_differ(plan))],
    ]
    sections = summary_sections(plan, for_former_summary=True)
    title_rows = summary_parts.title_rows(plan, timestamp_note)
    chart_rows = summary_parts.chart_rows(plan)
    return Sheet.from_blocks(LAYOUT, title_rows, figure_rows, sections.rows, sections.marks, chart_rows)


def _tile_rows(plan: Plan) -> list[Row]:
    """Return the labels of the four large figures that open the sheet, and then the figures. Each takes two columns."""
    short_items = [item for item in lateness.late_items(plan) if item.pieces_short > 0]
    paper_label = f"Paper used ({nouns(plan.problem).length_unit})"
    paper_length = wording.total_paper_length(plan)
    return [
        [paper_label, None, "Yield", None, "Planned cost", None, "Items that end short"],
        [paper_length, None, wording.paper_yield(plan), None, plan.objective, None, len(short_items)],
    ]


def _production_table(plan: Plan) -> list[Row]:
    """Return the labels and figures that count the plan's runs, patterns, knife moves and pieces."""
    problem = plan.problem
    words = nouns(problem)
    whole_demand_less_opening_stock = problem.needed_to_date[:, -1]  # This and the next are by item.
    already_made = problem.made_in_done_periods.sum(axis=1)  # These pieces count as stock too.
    stock_name = "stock" if problem.done_period_count else "opening stock"
    needed_by_item = whole_demand_less_opening_stock - already_made
    needed = float(np.maximum(0, needed_by_item).sum())
    made = float(problem.good_pieces_made_by(plan.runs).sum())
    blank_length = float(plan.blank_paper_length.sum())
    return [
        ["The plan", None],
        ["Runs", len(plan.runs)],
        ["Patterns", len(set(pattern_numbers(plan)))],
        ["Knife moves", summary_parts.knife_move_count(plan)],
        [f"Needed, less {stock_name} ({words.pieces})", needed],
        [f"Made ({words.pieces})", made],
        [f"Of which {_surplus_name(plan)} ({words.pieces})", surplus.surplus_pieces(plan)],
        [f"Blank paper ({words.length_unit})", wording.without_float_noise(blank_length)],
    ]


def _surplus_name(plan: Plan) -> str:
    """Return what to call the pieces made beyond the demand: "safety stock" if they can be nothing else."""
    problem = plan.problem
    # The stance is how cautious a plan is. Every stance but "nominal" makes safety stock if demand is uncertain.
    makes_safety_stock = plan.horizon.has_uncertain_demand and problem.settings.stance != "nominal"
    # If an item may be made in another quantity than was ordered, its extra pieces need not be safety stock.
    may_be_something_else = problem.has_quantity_tolerance.any()
    return "safety stock" if makes_safety_stock and not may_be_something_else else "surplus"


def _paper_table(plan: Plan) -> list[Row]:
    """Return a row of area and share for the product, each kind of waste and all paper, and then a row of weight."""
    area_by_purpose = paper.area_by_purpose(plan)
    area_by_label = {summary_parts.product_label(plan.problem): area_by_purpose["product"]}
    for cause, label in summary_parts.WASTE_LABELS.items():
        area_by_label[label] = area_by_purpose[cause]
    tonnes = paper.total_tonnes(plan)
    weight_label = "Its weight (t)" if tonnes else None
    return [
        ["Where the paper goes", nouns(plan.problem).area_heading, "Share"],
        *_rows_with_shares(area_by_label, "All paper"),
        [weight_label, tonnes],
    ]


def _quality_table(plan: Plan) -> list[Row]:
    """Return the rows of the plan's cost, the cost that no plan can beat and the gap, and then an empty row."""
    return [
        ["How good it is", None],
        ["Planned cost", plan.objective],
        ["Proven floor under that cost", min(plan.lower_bound, plan.objective)],  # It is never shown above the cost.
        ["Gap to the best possible, at most", plan.gap],
        [None, None],
    ]


def _simulation_table(plan: Plan) -> list[Row]:
    """Return the rows of the plan's simulated cost and fill rate.

    Only the `plan` job is simulated. The other job, `cut`, treats the orders as certain and gets a note instead.
    """
    header: Row = ["If demand strays from the forecast", None]
    if not plan.horizon.is_plan_job:
        return [header, ["Not simulated: orders are certain.", None], [None, None], [None, None]]
    simulation = simulate(plan)
    return [
        header,
        ["Simulated cost, on average", simulation.mean_cost],
        ["19 times in 20, below", simulation.cost_p95],
        ["Fill rate (demand met on time)", wording.never_rounded_to_100_percent(simulation.fill_rate)],
    ]


def _cost_table(plan: Plan) -> list[Row]:
    """Return each part of the planned cost with its share. The `ADDED_PARTS` count in another part's row."""
    cost_by_label = {}
    for part, label in COST_LABELS.items():
        added_parts = [added for added in ADDED_PARTS.get(part, ()) if added in plan.costs]
        if added_parts:
            label = WIDER_LABELS[part]
        cost = sum(plan.costs.get(name, 0.0) for name in [part, *added_parts])
        cost_by_label[label] = wording.without_float_noise(cost)
    return [["Planned cost by part", "Cost", "Share"], *_rows_with_shares(cost_by_label, "Total")]


def _rows_with_shares(amounts: dict[str, float], total_label: str) -> list[Row]:
    """Return a row for each amount, with its label and its share of the total, and then a row for the total."""
    total = sum(amounts.values())
    rows: list[Row] = []
    for label, amount in [*amounts.items(), (total_label, total)]:
        share = amount / total if total else None
        rows.append([label, amount, share])
    return rows
