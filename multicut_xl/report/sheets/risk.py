"""The Risk sheet says what to do, then what each stance costs in simulation, and then what the history suggests.

A stance is how cautious a plan is about the forecast, and gamma fine-tunes the budget stance. Each plan is simulated
over many outcomes of demand. A format is a version of the workbook's layout, and format 1 is the oldest. A mark is a
word in a hidden column that styles its row, or starts a page there.
"""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.report.drawing.layout import Row, Sheet
from multicut_xl.report.drawing.pages import NEW_PAGE_MARK
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import money, surplus, wording
from multicut_xl.report.facts.advice import NO_RISK_MESSAGE, how_replanned, recommendation_text, replanning_text
from multicut_xl.report.sheets.calibration import add_calibration
from multicut_xl.report.sheets.risk_layout import (
    COST_BANDS,
    FIRST_SECTION_ROW,
    FORMAT_1_LAYOUT,
    GAMMA_CHART_TABLE_TOP,
    LAYOUT,
    LAYOUT_WITHOUT_TABLES,
    LEFTOVER_PAPER_HEADING,
    SECOND_PAGE_ROW,
)
from multicut_xl.settings import STANCES
from multicut_xl.studies.compare import Comparison, SimulatedPlan

TITLE = "What risk costs"
STANCE_MEANINGS = {
    "nominal": "trusts the forecast",
    "budget": "guards against some misses",
    "box": "guards against every miss",
    "expected": "aims at the least average",
    "distribution-free": "assumes no distribution",
}
REPLANNED = "expected, planned again each period"
FIGURE_HEADINGS = [
    "Safety stock (pieces)", "Fill rate", "Simulated\ncost", "Spread\n(sd)", "Bad case\n(1 in 20)", "Planned cost",
    LEFTOVER_PAPER_HEADING,
]  # fmt: skip
COST_PART_LABELS = {"paper": "Paper", "setups": "Set-ups", "holding": "Holding", "backlog": "Backlog"}
HOW_TO_READ = (
    "A stance sets how much safety stock a plan carries, and gamma fine-tunes the budget stance. Choose by the "
    "simulated cost, the average over all the outcomes; 19 in 20 of them cost less than the bad case. Fill rate is the "
    "share of demand that is met on time. Planned costs cannot be compared, because each stance counts risk in its own "
    "way."
)
ABOUT_STOCK = f"{LEFTOVER_PAPER_HEADING} is what the pieces left at the end cost in paper: next week could use them."
# The tables of format 1 have no row for the fifth stance, and no column for the paper in stock.
FORMAT_1_STANCES = STANCES[:4]
FORMAT_1_HEADINGS = FIGURE_HEADINGS[:-1]
FIRST_FORMAT_WITH_MONEY = 3  # From this format on, the table of cost by part also shows the money spent.


def risk_sheet(comparison: Comparison, timestamp_note: str, format_version: int) -> Sheet:
    """Lay out the Risk sheet: two pages of tables, and then the sections."""
    if format_version == 1:
        return _format_1_sheet(comparison, timestamp_note)
    first_page = [
        *_top_rows(comparison, timestamp_note),
        *_stance_table(comparison, STANCES, FIGURE_HEADINGS),
        _replanned_row(comparison),
        [f"{_about_replanning(comparison)}\n{HOW_TO_READ} {ABOUT_STOCK}"],
    ]
    second_page = [
        *_cost_part_table(comparison, STANCES, with_money=format_version >= FIRST_FORMAT_WITH_MONEY),
        *_gamma_table(comparison, FIGURE_HEADINGS),
        [],
        *_forecast_error_table(comparison, STANCES),
    ]
    sections = Sections()
    sections.add_warnings(comparison.warnings)
    add_calibration(sections, comparison.calibration, comparison.problem)
    marks = _marks_from_second_page_on(sections)
    return Sheet.from_blocks(LAYOUT, first_page, second_page, sections.rows, marks, _chart_tables(comparison, STANCES))


def _format_1_sheet(comparison: Comparison, timestamp_note: str) -> Sheet:
    """Lay out the Risk sheet of format 1. Its tables are smaller, so some figures go below them, in sentences."""
    first_page = [
        *_top_rows(comparison, timestamp_note),
        *_stance_table(comparison, FORMAT_1_STANCES, FORMAT_1_HEADINGS),
        [HOW_TO_READ],
    ]
    second_page = [
        *_cost_part_table(comparison, FORMAT_1_STANCES, with_money=False),
        [],  # This stands in for the fifth stance, so that the next table starts in its usual row.
        *_gamma_table(comparison, FORMAT_1_HEADINGS),
        [],
        *_forecast_error_table(comparison, FORMAT_1_STANCES),
    ]
    sections = Sections()
    sections.add_warnings(comparison.warnings)
    _add_what_format_1_lacks(sections, comparison)
    add_calibration(sections, comparison.calibration, comparison.problem)
    marks = _marks_from_second_page_on(sections)
    chart_tables = _chart_tables(comparison, FORMAT_1_STANCES)
    return Sheet.from_blocks(FORMAT_1_LAYOUT, first_page, second_page, sections.rows, marks, chart_tables)


def _about_replanning(comparison: Comparison) -> str:
    """Say what planning again after each period costs, and how that was simulated."""
    return wording.join_with_spaces(replanning_text(comparison), how_replanned(comparison))


def _marks_from_second_page_on(sections: Sections) -> list[Row]:
    """Return the column of marks: a page break, blanks beside the second page's tables, and the sections' marks."""
    unmarked_rows: list[Row] = [[]] * (FIRST_SECTION_ROW - SECOND_PAGE_ROW - 1)
    return [[NEW_PAGE_MARK], *unmarked_rows, *sections.marks]


def no_risk_sheet(comparison: Comparison, timestamp_note: str) -> Sheet:
    """Return a Risk sheet with no tables. It says that there is no risk, because all demand is firm orders."""
    sections = Sections()
    sections.add_warnings(comparison.warnings)
    top_rows = [[TITLE], [timestamp_note], [NO_RISK_MESSAGE]]
    return Sheet.from_blocks(LAYOUT_WITHOUT_TABLES, top_rows, sections.rows, sections.marks)


def _top_rows(comparison: Comparison, timestamp_note: str) -> list[Row]:
    """Return the sheet's title, its note, the recommendation, and a pointer to any warnings."""
    outcomes = wording.count_with_noun(comparison.problem.settings.scenarios, "possible outcome")
    return [
        [TITLE],
        [f"{timestamp_note} Each plan was tried on the same {outcomes} of demand."],
        [recommendation_text(comparison)],
        [wording.see_warnings_sentence(len(comparison.warnings), "below the tables")],
    ]


def _stance_table(comparison: Comparison, stances: Sequence[str], headings: Sequence[str]) -> list[Row]:
    """Return the table with a row for each stance's plan. Its figures are those that the `headings` name."""
    planners_stance = comparison.problem.settings.stance
    rows: list[Row] = [[None, "Stance", *headings]]
    for stance in stances:
        figures = _figures(comparison.stances[stance], headings)
        remark = _remark(is_cheapest=stance == comparison.best_stance, is_yours=stance == planners_stance)
        rows.append([None, f"{stance}: {STANCE_MEANINGS[stance]}", *figures, remark])
    return rows


def _figures(simulated_plan: SimulatedPlan, headings: Sequence[str]) -> Row:
    """Return a plan's figures in the order of `FIGURE_HEADINGS`, but only as many as there are `headings`."""
    simulation = simulated_plan.simulation
    safety_stock = surplus.surplus_pieces(simulated_plan.plan)  # This is all that is made beyond the demand.
    fill_rate = wording.never_rounded_to_100_percent(simulation.fill_rate)
    simulated_costs = [simulation.mean_cost, simulation.cost_sd, simulation.cost_p95]
    planned_cost = simulated_plan.plan.objective
    figures = [safety_stock, fill_rate, *simulated_costs, planned_cost, simulation.end_stock_worth]
    return figures[: len(headings)]  # Format 1 has no column for the last.


def _remark(is_cheapest: bool, is_yours: bool) -> str:
    """Return the words that end a stance's or a gamma's row, if it is the cheapest, the planner's own, or both."""
    if is_cheapest:
        return "Cheapest, yours" if is_yours else "Cheapest"
    return "Yours" if is_yours else ""


def _replanned_row(comparison: Comparison) -> Row:
    """Return the stance table's last row, for planning again in each period. If that was not tried, it has no figures.

    Planning again gives no single plan, and so no safety stock or planned cost. It is tried on too few outcomes to
    show a bad case.
    """
    if not comparison.replanned:
        return [None, REPLANNED]
    simulation = comparison.replanned.simulation
    fill_rate = wording.never_rounded_to_100_percent(simulation.fill_rate)
    safety_stock = bad_case = planned_cost = None
    simulated_costs = [simulation.mean_cost, simulation.cost_sd, bad_case]
    return [None, REPLANNED, safety_stock, fill_rate, *simulated_costs, planned_cost, simulation.end_stock_worth]


def _cost_part_table(comparison: Comparison, stances: Sequence[str], with_money: bool) -> list[Row]:
    """Return the table of each stance's simulated cost, split into paper and the other kinds of cost.

    `with_money` adds two columns that split the same cost: money that is spent, and steering prices, which nobody pays
    and which only tell the search what to avoid.
    """
    header = [None, "Stance", *COST_PART_LABELS.values(), "Other"]
    if with_money:
        header += ["Money spent", "Steering prices"]
    rows: list[Row] = [["Simulated cost by part"], header]
    for stance in stances:
        costs = comparison.stances[stance].simulation.mean_cost_by_part
        figures = [costs[part] for part in COST_PART_LABELS]
        other_costs = sum(cost for part, cost in costs.items() if part not in COST_PART_LABELS)
        figures.append(other_costs)
        if with_money:
            money_spent = money.spent_of(costs)
            steering_prices = sum(costs.values()) - money_spent
            figures += [money_spent, steering_prices]
        rows.append([None, stance, *figures])
    return rows


def _gamma_table(comparison: Comparison, headings: Sequence[str]) -> list[Row]:
    """Return the table with a row for the budget stance's plan at each gamma."""
    settings = comparison.problem.settings
    has_own_budgets = "budgets" in comparison.problem.item_period_tables  # That table takes the place of gamma.
    planner_uses_gamma = settings.stance == "budget" and not has_own_budgets
    rows: list[Row] = [
        ["The budget stance by gamma, the dial for safety stock: 0 is none, and 1 the most"],
        [None, "Gamma", *headings],
    ]
    for gamma, simulated_plan in comparison.gamma_sweep.items():
        is_yours = planner_uses_gamma and gamma == settings.gamma
        remark = _remark(is_cheapest=gamma == comparison.best_gamma, is_yours=is_yours)
        rows.append([None, gamma, *_figures(simulated_plan, headings), remark])
    return rows


def _forecast_error_table(comparison: Comparison, stances: Sequence[str]) -> list[Row]:
    """Return the table of each stance's simulated cost, with a row for each size of forecast error."""
    rows: list[Row] = [
        ["Simulated cost as the forecast error grows"],
        [None, "If orders typically miss by (sd)", *stances],
    ]
    costs_by_forecast_error = comparison.out_of_sample
    for forecast_error, cost_by_stance in costs_by_forecast_error.items():
        costs = [cost_by_stance[stance] for stance in stances]
        rows.append([None, forecast_error, *costs])
    return rows


def _add_what_format_1_lacks(sections: Sections, comparison: Comparison) -> None:
    """Add a section on the fifth stance, on planning again, and on the paper that each stance leaves in stock.

    The section has only sentences, because in a table at the foot of this sheet, costs would show as percentages.
    """
    sections.start_section("Other ways to plan")
    stocks = []
    for stance, simulated_plan in comparison.stances.items():
        simulation = simulated_plan.simulation
        stocks.append(f"{stance} {wording.rounded_number(simulation.end_stock_worth)}")
        if stance not in FORMAT_1_STANCES:
            meaning = STANCE_MEANINGS[stance]
            cost = wording.rounded_number(simulation.mean_cost)
            fill_rate = wording.never_rounded_to_100_percent(simulation.fill_rate)
            sentence = f"The stance {stance}, which {meaning}, costs {cost} and meets {fill_rate:.1%} on time."
            sections.add_plain_sentence(sentence)
    sections.add_plain_sentence(_about_replanning(comparison))
    sections.add_plain_sentence(f"{ABOUT_STOCK} By stance, it is: {', '.join(stocks)}.")


def _chart_tables(comparison: Comparison, stances: Sequence[str]) -> list[Row]:
    """Return the hidden tables of two charts, one below the other: how often each cost comes up, and cost by gamma.

    Each label ends in a space to make it text, since LibreOffice would print a hidden number as ### at the page's edge.
    """
    rows = _cost_bands_chart_table(comparison, stances)
    while len(rows) < GAMMA_CHART_TABLE_TOP - 1:
        rows.append([])
    return rows + _gamma_chart_table(comparison)


def _cost_bands_chart_table(comparison: Comparison, stances: Sequence[str]) -> list[Row]:
    """Return a header, and a row for each band of cost with the share of each stance's outcomes in that band."""
    band_middles, shares_by_stance = comparison.histogram(COST_BANDS)
    rows: list[Row] = [["How often each cost comes up", *stances]]
    for band, middle in enumerate(band_middles):
        shares = [float(shares_by_stance[stance][band]) for stance in stances]
        rows.append([f"{wording.rounded_number(middle)} ", *shares])
    return rows


def _gamma_chart_table(comparison: Comparison) -> list[Row]:
    """Return a header, and a row for each gamma with its planned and simulated cost. The cheapest gets a point too."""
    rows: list[Row] = [["Cost by gamma (more safety stock to the right)", "Planned", "Simulated", "Cheapest"]]
    for gamma, simulated_plan in comparison.gamma_sweep.items():
        simulated_cost = simulated_plan.simulation.mean_cost
        cheapest_point = simulated_cost if gamma == comparison.best_gamma else None
        rows.append([f"{gamma:g} ", simulated_plan.plan.objective, simulated_cost, cheapest_point])
    return rows
