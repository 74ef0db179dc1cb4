"""Risk: what to do, then what each stance costs in simulation, then what the history suggests."""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.report.drawing.layout import Row, Sheet
from multicut_xl.report.drawing.pages import NEW_PAGE
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import money, surplus, wording
from multicut_xl.report.facts.advice import NO_RISK, how_replanned, recommendation, replanning
from multicut_xl.report.sheets.calibration import add_calibration
from multicut_xl.report.sheets.risk_layout import (
    BANDS,
    FORMAT_1,
    GAMMA_CHART,
    IN_STOCK,
    LAYOUT,
    LISTS,
    NO_TABLES,
    TABLES,
)
from multicut_xl.settings import STANCES
from multicut_xl.studies.compare import Comparison, Contender
from multicut_xl.studies.simulate import Simulation

MEANINGS = {
    "nominal": "trusts the forecast",
    "budget": "guards against some misses",
    "box": "guards against every miss",
    "expected": "aims at the least average",
    "distribution-free": "assumes no distribution",
}
REPLANNED = "expected, planned again each period"
OUTCOMES = [
    "Safety stock (pieces)", "Fill rate", "Simulated\ncost", "Spread\n(sd)", "Bad case\n(1 in 20)", "Planned cost",
    IN_STOCK,
]  # fmt: skip
PARTS = {"paper": "Paper", "setups": "Set-ups", "holding": "Holding", "backlog": "Backlog"}
READING = (
    "A stance sets how much safety stock a plan carries, and gamma fine-tunes the budget stance. Choose by the "
    "simulated cost, the average over all the outcomes; 19 in 20 of them cost less than the bad case. Fill rate is the "
    "share of demand that is met on time. Planned costs cannot be compared, because each stance counts risk in its own "
    "way."
)
ABOUT_STOCK = f"{IN_STOCK} is what the pieces left at the end cost in paper: next week could use them."
FORMAT_1_STANCES = STANCES[:4]


def risk_sheet(comparison: Comparison, made: str, format_version: int) -> Sheet:
    """Lay out the Risk sheet. What the tables of format 1 have no room for goes below them."""
    settings = comparison.problem.settings
    is_format_1 = format_version == 1
    stances = FORMAT_1_STANCES if is_format_1 else STANCES
    outcomes = OUTCOMES[:-1] if is_format_1 else OUTCOMES
    again = wording.sentences(replanning(comparison), how_replanned(comparison))
    top: list[Row] = [
        ["What risk costs"],
        [f"{made} Each plan was tried on the same {wording.count(settings.scenarios, 'possible outcome')} of demand."],
        [recommendation(comparison)],
        [wording.read_warnings(len(comparison.warnings), "below the tables")],
        [None, "Stance", *outcomes],
    ]
    for stance in stances:
        figures = _figures(comparison.stances[stance])[: len(outcomes)]
        remark = _remark(cheapest=stance == comparison.best_stance, yours=stance == settings.stance)
        top.append([None, f"{stance}: {MEANINGS[stance]}", *figures, remark])
    by_part = _by_part(comparison, stances, with_money=format_version >= 3)
    lists = Sections()
    lists.warn(comparison.warnings)
    if is_format_1:
        top.append([READING])
        by_part.append([])
        _further_plans(lists, comparison, again)
    else:
        top += [_replanned(comparison), [f"{again}\n{READING} {ABOUT_STOCK}"]]
    add_calibration(lists, comparison.calibration, comparison.problem)
    tables = [*by_part, *_by_gamma(comparison, outcomes), [], *_by_error(comparison, stances)]
    marks: list[Row] = [[NEW_PAGE], *[[]] * (LISTS - TABLES - 1), *lists.marks]
    layout = FORMAT_1 if is_format_1 else LAYOUT
    return Sheet.of(layout, top, tables, lists.rows, marks, _chart_tables(comparison, stances))


def no_risk_sheet(comparison: Comparison, made: str) -> Sheet:
    """Return the whole of a results file's Risk sheet for a book of firm orders, to which no table applies."""
    lists = Sections()
    lists.warn(comparison.warnings)
    return Sheet.of(NO_TABLES, [["What risk costs"], [made], [NO_RISK]], lists.rows, lists.marks)


def _figures(contender: Contender) -> Row:
    outcome = contender.simulation
    return [
        surplus.surplus(contender.plan), wording.never_full(outcome.fill_rate), outcome.mean, outcome.sd, outcome.p95,
        contender.plan.objective, outcome.in_stock,
    ]  # fmt: skip


def _remark(cheapest: bool, yours: bool) -> str:
    if cheapest:
        return "Cheapest, yours" if yours else "Cheapest"
    return "Yours" if yours else ""


def _replanned(comparison: Comparison) -> Row:
    """Planning again has no one plan, and too few outcomes to show a bad case."""
    if not comparison.replanned:
        return [None, REPLANNED]
    outcome = comparison.replanned.simulation
    fill_rate = wording.never_full(outcome.fill_rate)
    return [None, REPLANNED, None, fill_rate, outcome.mean, outcome.sd, None, None, outcome.in_stock]


def _by_part(comparison: Comparison, stances: Sequence[str], with_money: bool) -> list[Row]:
    def parts(outcome: Simulation) -> Row:
        other = sum(cost for part, cost in outcome.costs.items() if part not in PARTS)
        cells = [*(outcome.costs[part] for part in PARTS), other]
        if with_money:
            spent = money.spent_of(outcome.costs)
            cells += [spent, sum(outcome.costs.values()) - spent]
        return cells

    header = [None, "Stance", *PARTS.values(), "Other"]
    if with_money:
        header += ["Money spent", "Steering prices"]
    rows = ([None, stance, *parts(comparison.stances[stance].simulation)] for stance in stances)
    return [["Simulated cost by part"], header, *rows]


def _by_gamma(comparison: Comparison, outcomes: Sequence[str]) -> list[Row]:
    settings = comparison.problem.settings
    uses_gamma = settings.stance == "budget" and "budgets" not in comparison.problem.tables
    rows: list[Row] = [
        ["The budget stance by gamma, the dial for safety stock: 0 is none, and 1 the most"],
        [None, "Gamma", *outcomes],
    ]
    for gamma, contender in comparison.gamma_sweep.items():
        remark = _remark(cheapest=gamma == comparison.best_gamma, yours=uses_gamma and gamma == settings.gamma)
        rows.append([None, gamma, *_figures(contender)[: len(outcomes)], remark])
    return rows


def _by_error(comparison: Comparison, stances: Sequence[str]) -> list[Row]:
    return [
        ["Simulated cost as the forecast error grows"],
        [None, "If orders typically miss by (sd)", *stances],
        *([None, error, *(costs[stance] for stance in stances)] for error, costs in comparison.out_of_sample.items()),
    ]


def _further_plans(lists: Sections, comparison: Comparison, again: str) -> None:
    """Give what format 1 has no rows for in sentences, since the columns there are formatted as shares."""
    outcomes = {stance: contender.simulation for stance, contender in comparison.stances.items()}
    lists.start("Other ways to plan")
    for stance, outcome in outcomes.items():
        if stance not in FORMAT_1_STANCES:
            cost = wording.amount(outcome.mean)
            rate = wording.never_full(outcome.fill_rate)
            text = f"The stance {stance}, which {MEANINGS[stance]}, costs {cost} and meets {rate:.1%} on time."
            lists.say(text, "text")
    lists.say(again, "text")
    left = ", ".join(f"{stance} {wording.amount(outcome.in_stock)}" for stance, outcome in outcomes.items())
    lists.say(f"{ABOUT_STOCK} By stance, it is: {left}.", "text")


def _chart_tables(comparison: Comparison, stances: Sequence[str]) -> list[Row]:
    """The labels are text, as LibreOffice prints a hidden number beside the page as a sliver of ###."""
    middles, shares = comparison.histogram(BANDS)
    rows: list[Row] = [["How often each cost comes up", *stances]]
    for band, middle in enumerate(middles):
        rows.append([f"{wording.amount(middle)} ", *(float(shares[stance][band]) for stance in stances)])
    rows += [[]] * (GAMMA_CHART - 1 - len(rows))
    rows.append(["Cost by gamma (more safety stock to the right)", "Planned", "Simulated", "Cheapest"])
    for gamma, contender in comparison.gamma_sweep.items():
        mean = contender.simulation.mean
        rows.append([f"{gamma:g} ", contender.plan.objective, mean, mean if gamma == comparison.best_gamma else None])
    return rows
