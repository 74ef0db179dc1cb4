"""Risk: what to do, then what each stance costs in simulation, then what the history suggests."""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.report.drawing.layout import Row, Sheet
from multicut_xl.report.drawing.pages import NEW_PAGE
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.advice import how_replanned, recommendation, replanning
from multicut_xl.report.sheets.calibration import add_calibration
from multicut_xl.report.sheets.risk_layout import BANDS, HEADINGS, LAYOUT, LISTS, RELEASED, TABLES, layout_of
from multicut_xl.settings import STANCES
from multicut_xl.studies.compare import Comparison, Contender

__all__ = ["HEADINGS", "LAYOUT", "layout_of", "risk_sheet"]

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
    "Paper still in stock",
]  # fmt: skip
PARTS = {"paper": "Paper", "setups": "Set-ups", "holding": "Holding", "backlog": "Backlog"}
READING = (
    "A stance sets how much safety stock a plan carries, and gamma fine-tunes the budget stance. Choose by the "
    "simulated cost, the average over all the outcomes; 19 in 20 of them cost less than the bad case. Fill rate is the "
    "share of demand that is met on time. Planned costs cannot be compared, because each stance counts risk in its own "
    "way."
)
IN_STOCK = "Paper still in stock is what the pieces left at the end cost in paper: next week could use them."


def risk_sheet(comparison: Comparison, made: str, released: bool = False) -> Sheet:
    """`released` is for a workbook of format 1. What its tables have no room for goes below them."""
    settings, stances, sweep = comparison.problem.settings, comparison.stances, comparison.gamma_sweep
    own_gamma = settings.gamma if settings.stance == "budget" and "budgets" not in comparison.problem.tables else None
    names, outcomes = (STANCES[:4], OUTCOMES[:-1]) if released else (STANCES, OUTCOMES)

    def row(name: str | float, contender: Contender, cheapest: bool, yours: bool) -> Row:
        plan, outcome, note = (
            contender.plan,
            contender.simulation,
            ", ".join(["cheapest"] * cheapest + ["yours"] * yours),
        )
        figures = [wording.surplus(plan), outcome.fill_rate, outcome.mean, outcome.sd, outcome.p95, plan.objective]
        return [None, name, *[*figures, outcome.in_stock][: len(outcomes)], note.capitalize()]

    again = f"{replanning(comparison)} {how_replanned(comparison)}".strip()
    top: list[Row] = [
        ["What risk costs"],
        [f"{made} Each plan was tried on the same {wording.count(settings.scenarios, 'possible outcome')} of demand."],
        [recommendation(comparison)],
        [wording.read_warnings(len(comparison.warnings), "below the tables")],
        [None, "Stance", *outcomes],
        *(row(f"{s}: {MEANINGS[s]}", stances[s], s == comparison.best_stance, s == settings.stance) for s in names),
        *([[READING]] if released else [_replanned(comparison), [f"{again}\n{READING} {IN_STOCK}"]]),
    ]
    tables: list[Row] = [
        ["Simulated cost by part"],
        [None, "Stance", *PARTS.values(), "Other"],
        *([None, name, *_parts(stances[name])] for name in names),
        *[[]] * released,
        ["The budget stance by gamma, the dial for safety stock: 0 is none, and 1 the most"],
        [None, "Gamma", *outcomes],
        *(
            row(gamma, contender, gamma == comparison.best_gamma, gamma == own_gamma)
            for gamma, contender in sweep.items()
        ),
        [],
        ["Simulated cost as the forecast error grows"],
        [None, "If orders typically miss by (sd)", *names],
        *([None, error, *(costs[name] for name in names)] for error, costs in comparison.out_of_sample.items()),
    ]
    lists = Sections()
    lists.warn(comparison.warnings)
    if released:
        _further_plans(lists, comparison, again)
    add_calibration(lists, comparison.calibration, comparison.problem)
    marks: list[Row] = [[NEW_PAGE], *[[]] * (LISTS - TABLES - 1), *lists.marks]
    return Sheet.of(RELEASED if released else LAYOUT, top, tables, lists.rows, marks, _chart_tables(comparison, names))


def _replanned(comparison: Comparison) -> Row:
    """It has no one plan, and too few outcomes to show a bad case."""
    if not comparison.replanned:
        return [None, REPLANNED]
    outcome = comparison.replanned.simulation
    return [None, REPLANNED, None, outcome.fill_rate, outcome.mean, outcome.sd, None, None, outcome.in_stock]


def _further_plans(lists: Sections, comparison: Comparison, again: str) -> None:
    """In sentences, as the columns there are formatted as shares."""
    outcomes = {name: contender.simulation for name, contender in comparison.stances.items()}
    lists.start("Other ways to plan")
    for name in STANCES[4:]:
        cost, rate = wording.amount(outcomes[name].mean), outcomes[name].fill_rate
        lists.say(f"The stance {name}, which {MEANINGS[name]}, costs {cost} and meets {rate:.1%} on time.", "text")
    lists.say(again, "text")
    left = ", ".join(f"{name} {wording.amount(outcome.in_stock)}" for name, outcome in outcomes.items())
    lists.say(f"{IN_STOCK} By stance, it is: {left}.", "text")


def _parts(contender: Contender) -> Row:
    costs = contender.simulation.costs
    return [*(costs[part] for part in PARTS), sum(cost for part, cost in costs.items() if part not in PARTS)]


def _chart_tables(comparison: Comparison, names: Sequence[str]) -> list[Row]:
    """The labels are text, as LibreOffice prints a hidden number beside the page as a sliver of ###."""
    middles, shares = comparison.histogram(BANDS)
    rows: list[Row] = [["How often each cost comes up", *names]]
    rows += [
        [f"{wording.amount(middle)} ", *(float(shares[name][n]) for name in names)] for n, middle in enumerate(middles)
    ]
    rows += [[]] * (30 - len(rows))
    rows.append(["Cost by gamma (more safety stock to the right)", "Planned", "Simulated", "Cheapest"])
    for gamma, contender in comparison.gamma_sweep.items():
        mean = contender.simulation.mean
        rows.append([f"{gamma:g} ", contender.plan.objective, mean, mean if gamma == comparison.best_gamma else None])
    return rows
