"""The Summary: the answer and its figures at fixed cells, a chart, and then the lists."""

from __future__ import annotations

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.charts import chart_table
from multicut_xl.report.drawing.layout import Chart, Column, Layout, Row, Rule, Series, Sheet, areas
from multicut_xl.report.facts import lateness, paper, verdicts, wording
from multicut_xl.report.facts.deliveries import late_deliveries
from multicut_xl.report.facts.terms import terms
from multicut_xl.report.sheets.patterns import pattern_numbers
from multicut_xl.report.sheets.summary_lists import summary_lists
from multicut_xl.studies.simulate import simulate

STALE_CELL = "A3"  # Outside the areas: the template's formula here is empty until the inputs change.
HEADLINE = "A4"
LISTS = 41
TWO_LINES = 190  # Letters of the headline.
TILES = ("A{0}:B{0}", "C{0}:D{0}", "E{0}:F{0}", "G{0}:H{0}")
# What the email quotes: the label's cell, the figure's, and whether that is a share.
MAILED = (
    ("A6", "A7", False), ("C6", "C7", True), ("B10", "C10", False), ("G6", "G7", False), ("E6", "E7", False),
    ("B24", "C24", False), ("B26", "C26", True),
)  # fmt: skip
WASTE = {"edge_trim": "edge trim", "side_trim": "side trim", "idle_lanes": "idle lanes", "blank": "blank paper"}
COSTS = {
    "paper": "Paper",
    "setups": "Set-ups",
    "holding": "Holding",
    "backlog": "Backlog",
    "risk": "Allowance for risk",
    "shortfall": "Shortfall",
    "balance": "Uneven load",
}
# The Summary's cells are fixed, so these parts share a row with another. The lists below give them one by one.
SHARED = {
    "paper": ("Paper, with tolerances", ("tolerance",)),
    "setups": ("Set-ups and changes", ("roll_changes", "splits", "changes")),
}

LAYOUT = Layout(
    "Summary",
    areas("A1:H2", "A4:H27", f"A{LISTS}:H", f"I{LISTS}:I", "J1:M116"),
    (*sections.PAGE, Column(0, repeat=5)),
    page=8,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        (STALE_CELL, {"bold": True}),
        ("A4:H4", {**look.LEAD, "bold": True}),
        ("A5", {"font_color": look.AMBER, "bold": True, "valign": "top"}),
        ("A6:H7", {"bg_color": look.PALE, "align": "center"}),
        *((cells, {"left": 5, "left_color": look.WHITE}) for cells in ("C6:C7", "E6:E7", "G6:G7")),
        ("A6:H6", {**look.NOTE, "valign": "bottom"}),
        ("A7:H7", {**look.TITLE, **look.AMOUNT, "font_size": 22, "align": "center"}),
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
    rules=(
        Rule("A3:H3", '=$A$3<>""', look.ALERT),
        Rule("G6:H7", "=$G$7>0", look.ALERT),
        *sections.rules(f"A{LISTS}:H", "I"),
    ),
    charts=(
        Chart(
            "A28:H39", "J1", "J1:M116", (Series(1, look.BLUE), Series(2, look.SAND), Series(3, look.INK, "dash")),
            stacked=True, any_length=True,
        ),
    ),
    marks="I",
    group=sections.TITLE,
)  # fmt: skip


def summary_sheet(plan: Plan, made: str, with_notes: bool = True) -> Sheet:
    """Without notes it suits a format 1 workbook, which has no Deliveries and only two lines for the answer."""
    settings, warnings, first = plan.problem.settings, verdicts.warnings(plan), wording.first_to_come(plan)
    periods = wording.period_names(plan)[first:]
    span = " to ".join(dict.fromkeys(wording.brief(name, 20) for name in (periods[0], periods[-1])))
    title = f"Cutting plan: {span}" if plan.job == "plan" else "Cutting plan for all orders"
    stance = f" Stance: {settings.stance}." if plan.job == "plan" else ""
    done = f" {wording.count(first, 'done period')} left out." * (first > 0)
    tiles = {
        f"Paper used ({terms(plan.problem).web})": wording.paper_used(plan),
        "Yield": wording.paper_yield(plan),
        "Planned cost": plan.objective,
        "Items that end short": sum(item.short > 0 for item in lateness.late_items(plan)),
    }
    answer = f"{verdicts.headline(plan)} {verdicts.beyond_orders(plan)}".strip()
    late = (
        f"{wording.late_orders(plan, named=False)[:-1]}: see Deliveries."
        if with_notes and late_deliveries(plan)
        else ""
    )
    figures: list[Row] = [
        [answer if with_notes or len(answer) <= TWO_LINES else verdicts.headline(plan)],
        [f"{late} {wording.read_warnings(len(warnings), 'below the chart')}".strip()],
        [cell for label in tiles for cell in (label, None)],
        [cell for value in tiles.values() for cell in (value, None)],
        [],
        *_side_by_side(_output(plan), _paper(plan)),
        [],
        *_side_by_side(_outlook(plan), _costs(plan)),
        [f"{verdicts.quality(plan)} {verdicts.which_cost(plan)}".strip()],
    ]
    lists = summary_lists(plan)
    heading = [[title], [f"{made} {wording.count(len(plan.problem.items), 'item')}.{stance}{done}"]]
    return Sheet.of(LAYOUT, heading, figures, lists.rows, lists.marks, _chart(plan))


def _side_by_side(left: list[Row], right: list[Row]) -> list[Row]:
    """Labels and values in B and C; labels, values and shares in E, G and H."""
    return [[None, *one, None, other[0], None, *other[1:]] for one, other in zip(left, right, strict=True)]


def _output(plan: Plan) -> list[Row]:
    problem, words = plan.problem, terms(plan.problem)
    guarded = plan.job == "plan" and problem.settings.stance != "nominal" and problem.deviation.any()
    needed = np.maximum(0, problem.needed_to_date[:, -1] - problem.already_made.sum(axis=1)).sum()
    return [
        ["The plan", None],
        ["Runs", len(plan.runs)],
        ["Patterns", len(set(pattern_numbers(plan)))],
        ["Knife moves", sum(map(len, plan.knife_moves))],
        [f"Needed, less {'stock' if problem.done else 'opening stock'} ({words.pieces})", float(needed)],
        [f"Made ({words.pieces})", float(problem.made_by(plan.runs).sum())],
        [
            f"Of which {'safety stock' if guarded and not problem.tolerant.any() else 'surplus'} ({words.pieces})",
            wording.surplus(plan),
        ],
        [f"Blank paper ({words.web})", round(float(plan.blank.sum()), 6)],
    ]


def _areas(plan: Plan) -> dict[str, float]:
    return {cause: round(area / plan.problem.settings.sizes_per_web, 6) for cause, area in plan.areas.items()}


def _paper(plan: Plan) -> list[Row]:
    area, tonnes = _areas(plan), paper.total("", paper.paper_to_order(plan)).tonnes
    uses = {"Finished reels" if plan.problem.winder else "Finished sheets": area["product"]}
    uses |= {f"Waste: {label}": area[cause] for cause, label in WASTE.items()}
    return [
        ["Where the paper goes", terms(plan.problem).area, "Share"],
        *_shares(uses, "All paper"),
        ["Its weight (t)" if tonnes else None, tonnes],
    ]


def _outlook(plan: Plan) -> list[Row]:
    simulated: list[Row] = [["Not simulated: orders are certain.", None], [None, None], [None, None]]
    if plan.job == "plan":
        outcome = simulate(plan)
        simulated = [
            ["Simulated cost, on average", outcome.mean],
            ["19 times in 20, below", outcome.p95],
            ["Fill rate (demand met on time)", outcome.fill_rate],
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
        shared, others = SHARED.get(part, ("", ()))
        cost = sum(plan.costs.get(name, 0.0) for name in (part, *others))
        costs[shared if plan.costs.keys() & others else label] = round(cost, 6)
    return [["Planned cost by part", "Cost", "Share"], *_shares(costs, "Total")]


def _shares(parts: dict[str, float], name: str) -> list[Row]:
    total = sum(parts.values())
    return [[label, part, part / total if total else None] for label, part in (parts | {name: total}).items()]


def _chart(plan: Plan) -> list[Row]:
    """`cut` has no periods to chart, so it shows its waste."""
    words, first = terms(plan.problem), wording.first_to_come(plan)
    if plan.job == "cut":
        edge, side, idle = map(_areas(plan).__getitem__, ("edge_trim", "side_trim", "idle_lanes"))
        waste = np.array([[edge, side, np.nan], [np.nan, np.nan, idle], [edge + side + idle] * 3])
        series = dict(zip(("Trim", "Idle lanes", "All waste"), waste, strict=True))
        title = f"Waste by cause ({words.area.partition('(')[2]}"
        return chart_table(title, ["Edge trim", "Side trim", "Idle lanes"], series)
    blank = np.where(plan.blank.any(), plan.blank, np.nan)
    load = {"Cutting": plan.load[first:], "Blank paper": blank[first:], "Capacity": plan.room[first:]}
    return chart_table(f"Load by period ({words.web})", plan.problem.periods[first:], load)
