"""The Summary: the answer in a mill's terms, the money and the paper at fixed cells, a chart, and then the lists."""

from __future__ import annotations

from typing import NamedTuple

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Rule, Sheet, Sign, Value, areas
from multicut_xl.report.facts import lateness, money, paper, shifts, surplus, verdicts, wording
from multicut_xl.report.facts.deliveries import late_deliveries, open_deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets import former_summary, summary_parts
from multicut_xl.report.sheets.summary_lists import summary_lists
from multicut_xl.report.sheets.summary_parts import MailedFigure

LISTS = 31
BLOCK_ROWS = 8  # The money and the paper stand side by side in the rows 9 to 16.
TILES = ("A{0}:B{0}", "C{0}:D{0}", "E{0}:F{0}", "G{0}", "H{0}")
SIGN = Sign("I1", "format 3")
LATE = "late"  # In the hidden cell I2, it turns the first tile amber.
MAILED = (
    MailedFigure("A6", "A7"), MailedFigure("C6", "C7"), MailedFigure("E6", "E7", is_share=True),
    MailedFigure("G6", "G7"), MailedFigure("H6", "H7"), MailedFigure("B9", "C10"),
)  # fmt: skip

LAYOUT = Layout(
    "Summary",
    areas("A1:H2", "A4:H17", f"A{LISTS}:H", f"I{LISTS}:I", "J1:M116", "I1:I2"),
    (*sections.PAGE[:-1], ColumnFormat(146, look.INDENTED), ColumnFormat(0, repeat=5)),
    page=8,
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
    merged=("A4:H4", "A17:H17", *(tile.format(row) for tile in TILES if ":" in tile for row in (6, 7))),
    heights={1: 30, 4: 50, 5: 18, 6: 21, 7: 36, 17: 50},
    rules=(
        summary_parts.STALE_RULE,
        Rule("A6:B7", f'=$I$2="{LATE}"', look.ALERT),
        Rule("A10:C16", '=$B10<>""', look.LINED),
        Rule("E10:H16", '=$E10<>""', look.LINED),
        *sections.rules(f"A{LISTS}:H", "I"),
    ),
    charts=(summary_parts.chart_over("A18:H29"),),
    marks="I",
    group=sections.TITLE,
    otherwise=former_summary.LAYOUT,
    sign=SIGN,
)


class Tile(NamedTuple):
    label: str
    value: Value


def summary_sheet(plan: Plan, made: str) -> Sheet:
    """Lay out the Summary: the answer, five figures, the money beside the paper, a chart and the lists."""
    first, tonnes, paper_yield, runs, hours = _tiles(plan)
    answer = verdicts.headline(plan)
    if surplus.SAFETY in surplus.beyond_orders(plan):
        answer += f" {verdicts.beyond_orders(plan)}"
    answer = wording.sentences(answer, verdicts.bottleneck(plan))
    figures: list[Row] = [
        [answer],
        [summary_parts.pointer(plan)],
        [first.label, None, tonnes.label, None, paper_yield.label, None, runs.label, hours.label],
        [first.value, None, tonnes.value, None, paper_yield.value, None, runs.value, hours.value],
        [],
    ]
    for left, right in zip(_filled_up(_money(plan)), _filled_up(_paper(plan)), strict=True):
        label, *amounts = right
        figures.append([None, *left, None, label, None, *amounts])
    figures.append([wording.sentences(verdicts.cost(plan), verdicts.quality(plan), _preset_prices(plan))])
    lists = summary_lists(plan, under_former=False)
    is_late = bool(late_deliveries(plan) or lateness.late_items(plan))
    hidden: list[Row] = [[SIGN.text], [LATE if is_late else None]]
    heading = summary_parts.heading(plan, made)
    return Sheet.of(LAYOUT, heading, figures, lists.rows, lists.marks, summary_parts.chart_rows(plan), hidden)


def mailed_figures(sheet: Sheet) -> tuple[MailedFigure, ...]:
    """Return where a Summary of either layout has the figures that the email quotes."""
    return MAILED if sheet.layout.sign else former_summary.MAILED


def _tiles(plan: Plan) -> list[Tile]:
    """Return the five figures that open the sheet. Where tonnes or hours are not known, another figure stands in."""
    tonnes = paper.weight(plan)
    hours = shifts.hours_worked(plan)
    used = Tile("Paper (t)", tonnes)
    if tonnes is None:
        used = Tile(f"Paper ({nouns(plan.problem).web})", wording.paper_used(plan))
    effort = Tile("Knife moves", sum(map(len, plan.knife_moves)))
    if hours is not None:
        effort = Tile("Machine hours", round(hours, 1))
    return [_on_time(plan), used, Tile("Yield", wording.paper_yield(plan)), Tile("Runs", len(plan.runs)), effort]


def _on_time(plan: Plan) -> Tile:
    outcome = "on time" if plan.horizon.has_days else "covered"
    lines = len(open_deliveries(plan))
    if lines:
        return Tile(f"Order lines {outcome}", f"{lines - len(late_deliveries(plan)):,} of {lines:,}")
    problem = plan.problem
    items = int((problem.backlog + problem.demand.sum(axis=1) > 0).sum())
    return Tile(f"Items {outcome}", f"{items - len(lateness.late_items(plan)):,} of {items:,}")


def _money(plan: Plan) -> list[Row]:
    parts: list[Row] = [[money.LABELS[part], round(cost, 6)] for part, cost in money.spent_parts(plan).items()]
    return [["Money spent", "Cost"], ["In all", round(money.spent(plan), 6)], *parts]


def _paper(plan: Plan) -> list[Row]:
    """Return where the paper goes, without the kinds of waste that this plan does not have."""
    problem = plan.problem
    area = paper.areas(plan)
    spoilt = surplus.spoilt(plan) @ (problem.width * problem.web_length) / problem.settings.sizes_per_web
    uses = {
        "All paper": sum(area.values()),
        "Finished reels" if problem.winder else "Finished sheets": area["product"],
        "Of those, to be spoilt": round(float(spoilt), 6),
    }
    uses |= {f"Waste: {label}": area[cause] for cause, label in summary_parts.WASTE.items()}
    rows: list[Row] = [["Where the paper goes", nouns(problem).area, "Share"]]
    rows += ([label, part, part / uses["All paper"]] for label, part in uses.items() if part >= paper.SOME)
    return rows


def _filled_up(rows: list[Row]) -> list[Row]:
    empty: Row = [None] * len(rows[0])
    return rows + [empty] * (BLOCK_ROWS - len(rows))


def _preset_prices(plan: Plan) -> str:
    if plan.problem.from_preset & {"setup_cost", "roll_change_cost", "split_cost", "holding_cost"}:
        return "The preset chose some of these prices: they are listed below."
    return ""
