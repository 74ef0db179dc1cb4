"""The Summary of formats 1 and 2. Planners' formulas point at its figures, so each keeps its cell and its meaning."""

from __future__ import annotations

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Rule, Sheet, areas
from multicut_xl.report.facts import lateness, paper, surplus, verdicts, wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets import summary_parts
from multicut_xl.report.sheets.patterns import pattern_numbers
from multicut_xl.report.sheets.summary_lists import summary_lists
from multicut_xl.report.sheets.summary_parts import MailedFigure
from multicut_xl.studies.simulate import simulate

LISTS = 41
TWO_LINES = 190  # The letters of the headline that a workbook of format 1 has room for.
TILES = ("A{0}:B{0}", "C{0}:D{0}", "E{0}:F{0}", "G{0}:H{0}")
MAILED = (
    MailedFigure("A6", "A7"), MailedFigure("C6", "C7", is_share=True), MailedFigure("B10", "C10"),
    MailedFigure("G6", "G7"), MailedFigure("E6", "E7"), MailedFigure("B24", "C24"),
    MailedFigure("B26", "C26", is_share=True),
)  # fmt: skip
COSTS = {
    "paper": "Paper",
    "setups": "Set-ups",
    "holding": "Holding",
    "backlog": "Backlog",
    "risk": "Allowance for risk",
    "shortfall": "Shortfall",
    "balance": "Uneven load",
}
# These parts have no row of their own, and share another's under a wider label. The lists give them one by one.
SHARED = {
    "paper": ("Paper, with tolerances", ("tolerance",)),
    "setups": ("Set-ups and changes", ("roll_changes", "splits", "changes")),
    "backlog": ("Backlog and late lines", ("late",)),
}

LAYOUT = Layout(
    "Summary",
    areas("A1:H2", "A4:H27", f"A{LISTS}:H", f"I{LISTS}:I", "J1:M116"),
    (*sections.PAGE, ColumnFormat(0, repeat=5)),
    page=8,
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
        ("C21", look.number("0.00%")),
        *((cells, look.BAND) for cells in ("A9:C9", "E9:H9", "A18:C18", "E18:H18", "A23:C23")),
        *((cells, look.RIGHT) for cells in ("G9:H9", "G18:H18")),
        *((cells, {"align": "left", "indent": 1}) for cells in ("E9:E16", "E18:E26")),
        *((cells, {"bold": True}) for cells in ("E15:H15", "E26:H26")),
        ("A27:H27", {**look.NOTE, "text_wrap": True}),
    ),
    merged=("A4:H4", "A27:H27", *(tile.format(row) for tile in TILES for row in (6, 7))),
    heights={1: 30, 4: 50, 5: 18, 6: 21, 7: 36, 27: 50},
    rules=(summary_parts.STALE_RULE, Rule("G6:H7", "=$G$7>0", look.ALERT), *sections.rules(f"A{LISTS}:H", "I")),
    charts=(summary_parts.chart_over("A28:H39"),),
    marks="I",
    group=sections.TITLE,
)


def summary_sheet(plan: Plan, made: str, format_version: int) -> Sheet:
    """Lay out the Summary in the cells that format 1 or 2 has for it."""
    tiles = {
        f"Paper used ({nouns(plan.problem).web})": wording.paper_used(plan),
        "Yield": wording.paper_yield(plan),
        "Planned cost": plan.objective,
        "Items that end short": sum(item.short > 0 for item in lateness.late_items(plan)),
    }
    answer = wording.sentences(verdicts.headline(plan), verdicts.beyond_orders(plan))
    if format_version == 1 and len(answer) > TWO_LINES:
        answer = verdicts.headline(plan)
    figures: list[Row] = [
        [answer],
        [summary_parts.pointer(plan)],
        [cell for label in tiles for cell in (label, None)],
        [cell for value in tiles.values() for cell in (value, None)],
        [],
        *_side_by_side(_output(plan), _paper(plan)),
        [],
        *_side_by_side(_outlook(plan), _costs(plan)),
        [wording.sentences(verdicts.quality(plan), verdicts.which_cost(plan))],
    ]
    lists = summary_lists(plan, under_former=True)
    heading = summary_parts.heading(plan, made)
    return Sheet.of(LAYOUT, heading, figures, lists.rows, lists.marks, summary_parts.chart_rows(plan))


def _side_by_side(left: list[Row], right: list[Row]) -> list[Row]:
    """Put labels and values into B and C, and labels, values and shares into E, G and H."""
    return [[None, *one, None, label, None, *figures] for one, (label, *figures) in zip(left, right, strict=True)]


def _output(plan: Plan) -> list[Row]:
    problem = plan.problem
    words = nouns(problem)
    guarded = plan.horizon.is_uncertain and problem.settings.stance != "nominal"
    extra = "safety stock" if guarded and not problem.tolerant.any() else "surplus"
    needed = np.maximum(0, problem.needed_to_date[:, -1] - problem.already_made.sum(axis=1)).sum()
    return [
        ["The plan", None],
        ["Runs", len(plan.runs)],
        ["Patterns", len(set(pattern_numbers(plan)))],
        ["Knife moves", sum(map(len, plan.knife_moves))],
        [f"Needed, less {'stock' if problem.done else 'opening stock'} ({words.pieces})", float(needed)],
        [f"Made ({words.pieces})", float(problem.made_by(plan.runs).sum())],
        [f"Of which {extra} ({words.pieces})", surplus.surplus(plan)],
        [f"Blank paper ({words.web})", round(float(plan.blank.sum()), 6)],
    ]


def _paper(plan: Plan) -> list[Row]:
    area = paper.areas(plan)
    tonnes = paper.weight(plan)
    uses = {"Finished reels" if plan.problem.winder else "Finished sheets": area["product"]}
    uses |= {f"Waste: {label}": area[cause] for cause, label in summary_parts.WASTE.items()}
    return [
        ["Where the paper goes", nouns(plan.problem).area, "Share"],
        *_shares(uses, "All paper"),
        ["Its weight (t)" if tonnes else None, tonnes],
    ]


def _outlook(plan: Plan) -> list[Row]:
    simulated: list[Row] = [["Not simulated: orders are certain.", None], [None, None], [None, None]]
    if plan.horizon.has_days:
        outcome = simulate(plan)
        simulated = [
            ["Simulated cost, on average", outcome.mean],
            ["19 times in 20, below", outcome.p95],
            ["Fill rate (demand met on time)", wording.never_full(outcome.fill_rate)],
        ]
    return [
        ["How good it is", None],
        ["Planned cost", plan.objective],
        ["Proven floor under that cost", min(plan.lower_bound, plan.objective)],
        ["Gap to the best possible, at most", plan.gap],
        [None, None],
        ["If demand strays from the forecast", None],
        *simulated,
    ]


def _costs(plan: Plan) -> list[Row]:
    costs = {}
    for part, label in COSTS.items():
        wider_label, others = SHARED.get(part, ("", ()))
        is_shared = any(other in plan.costs for other in others)
        cost = sum(plan.costs.get(name, 0.0) for name in (part, *others))
        costs[wider_label if is_shared else label] = round(cost, 6)
    return [["Planned cost by part", "Cost", "Share"], *_shares(costs, "Total")]


def _shares(parts: dict[str, float], name: str) -> list[Row]:
    total = sum(parts.values())
    return [[label, part, part / total if total else None] for label, part in (parts | {name: total}).items()]
