"""Score: the planner's own plan beside the best one, and then the best one's runs."""

from __future__ import annotations

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Rule, Sheet, areas
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import lateness, shifts, verdicts, wording
from multicut_xl.report.facts.deliveries import late_deliveries, only_firm_orders
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.scoring import (
    OUTPUT_ROWS,
    PLANNED,
    SPENT,
    Figures,
    costs_of,
    format_2_costs,
    format_2_output,
    output_of,
    verdict,
)
from multicut_xl.studies.score import Score

LISTS = 30
REMARKS = {
    "Prices on lateness": "They only steer the search",
    "Other steering prices": "For risk, underruns and overruns",
    PLANNED: "What the plans are judged by",
    "Simulated cost": "On average, as demand strays",
    "Paper still in stock": "In that cost, but of use next week",
}
WHEN_EMPTY = {"Its weight (t)": "It needs every grade's grammage", "Late order lines": "There are no order lines"}
HEADINGS = "A5:E5", "A17:E17"
COST_ROWS = 9
_HEADERS = 5, 17
_SIGNED = {"num_format": "+#,##0;-#,##0;0"}

LAYOUT = Layout(
    "Score",
    areas("A1:F28", f"A{LISTS}:F", f"G{LISTS}:G"),
    (
        *sections.PAGE[:2],
        ColumnFormat(96, look.WHOLE),
        ColumnFormat(96, look.SIZE),
        ColumnFormat(96, look.AMOUNT),
        ColumnFormat(290, look.INDENTED),
        ColumnFormat(0),
    ),
    page=6,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3:F3", {**look.LEAD, "bold": True, "bg_color": look.PALE, "align": "left", "indent": 1}),
        ("A4", look.NOTICE),
        *((f"A{row}:F{row}", look.BAND) for row in _HEADERS),
        *((f"C{row}:E{row}", look.RIGHT) for row in _HEADERS),
        *((cells, {**look.NOTE, "indent": 2}) for cells in ("F6:F15", "F18:F26")),
        ("C9:E15", look.WHOLE),
        *((cells, look.AMOUNT) for cells in ("C6:D6", "C18:D26")),
        *((cells, _SIGNED) for cells in ("E6", "E9:E15", "E18:E26")),
        ("C7:D7", look.HUNDREDTHS),
        ("E7", {"num_format": "+#,##0.00;-#,##0.00;0"}),
        ("C8:D8", look.PERCENT),
        ("E8", {"num_format": "+0.0%;-0.0%;0"}),
        ("A28:F28", {**look.NOTE, "text_wrap": True}),
    ),
    merged=("A3:F3", "A28:F28"),
    heights={1: 30, 3: 60, 4: 18, 27: 6, 28: 36},
    rules=(
        Rule("A6:F15", '=$B6<>""', look.LINED),
        Rule("A18:F26", f'=OR($B18="{SPENT}",$B18="{PLANNED}")', {"bold": True, **look.LINED}),
        Rule("A18:F26", '=$B18<>""', look.LINED),
        *sections.rules(f"A{LISTS}:F", "G"),
    ),
    marks="G",
    group=sections.TITLE,
)


def score_sheet(score: Score, made: str, format_2: bool = False) -> Sheet:
    """Lay out the Score sheet. A workbook of `format_2` keeps every figure in its row, whether it applies or not."""
    own = score.own
    best = score.best
    if format_2:
        output = _side_by_side(format_2_output(own), format_2_output(best))
        costs = _side_by_side(format_2_costs(own), format_2_costs(best))
    else:
        output = _side_by_side(output_of(own), output_of(best))
        costs = [row for row in _side_by_side(costs_of(own), costs_of(best)) if row[2] or row[3]]
    foot = ["The difference is the best plan's figure less yours.", _floor(best)]
    if own.problem.settings.change_cost:
        foot.append("Neither plan pays for a change of plan.")
    top: list[Row] = [
        ["Your plan beside the best"],
        [f"{made} Yours is the fixed runs still to come, and nothing more."],
        [verdict(score)],
        [wording.read_warnings(len(score.warnings), "below the tables")],
        *_table("The plan", output, OUTPUT_ROWS),
        *_table("Its cost", costs, COST_ROWS),
        [wording.sentences(*foot)],
    ]
    lists = Sections()
    lists.warn(score.warnings)
    _late(lists, "Late in your plan", own)
    _late(lists, "Late in the best plan", best)
    _machines(lists, score)
    _runs(lists, best)
    return Sheet.of(LAYOUT, top, lists.rows, lists.marks)


def _side_by_side(own: Figures, best: Figures) -> list[Row]:
    rows: list[Row] = []
    for label, yours in own.items():
        theirs = best[label]
        difference = None if yours is None or theirs is None else round(theirs - yours, 6)
        remark = REMARKS.get(label) if yours is not None else WHEN_EMPTY.get(label)
        rows.append([None, label, yours, theirs, difference, remark])
    return rows


def _table(title: str, rows: list[Row], room: int) -> list[Row]:
    """Return a header and the rows, filled up to their `room`, and an empty row."""
    empty: list[Row] = [[]] * (room + 1 - len(rows))
    return [[None, title, "Yours", "The best", "Difference"], *rows, *empty]


def _floor(best: Plan) -> str:
    if best.lower_bound <= 0:
        return "The best is the cheapest that the search found."
    floor = wording.amount(min(best.lower_bound, best.objective))
    return f"The best is the cheapest that the search found, and no plan can have a planned cost below {floor}."


def _late(lists: Sections, title: str, plan: Plan) -> None:
    items = [] if only_firm_orders(plan.problem) else [item.item for item in lateness.late_items(plan)]
    lines = late_deliveries(plan)
    if items or lines:
        lists.start(title)
    if items:
        lists.say(f"Items: {wording.listed(items)}.", "text")
    if lines:
        names = dict.fromkeys(one.line.order or plan.problem.items[one.line.item].name for one in lines)
        lists.say(f"{verdicts.lines_on_time(plan).removesuffix('.')}: {wording.listed(list(names))}.", "text")


def _machines(lists: Sections, score: Score) -> None:
    problem = score.own.problem
    if len(problem.machines) == 1:
        return
    loads = zip(
        wording.machine_names(problem), shifts.machine_loads(score.own), shifts.machine_loads(score.best), strict=True
    )
    rows: list[Row] = []
    for name, own, best in loads:
        remark = f"{wording.count(best.runs, 'run')}, against your {own.runs:,}"
        if shifts.has_clock(problem):
            remark += f"; {best.hours:,.1f} hours, against {own.hours:,.1f}"
        rows.append([name, own.length, None, best.length, remark])
    lists.start(f"Load by machine ({nouns(problem).web})")
    lists.table(["Machine", "Yours", None, "The best"], rows)


def _runs(lists: Sections, plan: Plan) -> None:
    problem = plan.problem
    machines = wording.machine_names(problem)
    rows: list[Row] = []
    for number, run in zip(wording.run_numbers(plan), plan.runs, strict=True):
        when = problem.periods[run.period]
        if machines[run.machine]:
            when += f", on {machines[run.machine]}"
        pattern = " + ".join(f"{lane.lanes} x {problem.items[lane.item].name}" for lane in run.lanes)
        rows.append([when, number, run.roll_width, run.length, pattern])
    if rows:
        lists.start("The best plan's runs")
        lists.table(
            ["Period", "Run", f"Roll ({problem.settings.unit})", f"Length ({nouns(problem).web})", "Lanes"], rows
        )
