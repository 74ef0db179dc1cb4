"""Stock: a row for each item and period, so that it filters, sums and prints for any horizon."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import chart_table
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, Layout, Row, Rule, Series, Sheet, areas
from multicut_xl.report.facts import lateness, wording
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.stances import protection

CHARTED = 7
PIECES = look.number('#,##0;-#,##0;"\N{EN DASH}"')

LAYOUT = Layout(
    "Stock",
    areas("A1:J", "M1:Q116"),
    (
        ColumnFormat(150, look.TEXT),
        ColumnFormat(90, look.TEXT),
        ColumnFormat(78, PIECES, 4),
        ColumnFormat(72, {**PIECES, **look.NOTE}, 4),
        ColumnFormat(14),
        ColumnFormat(400),
        ColumnFormat(0, repeat=5),
    ),
    page=12,
    styles=(
        ("A1", look.TITLE),
        ("A2:A3", look.NOTE),
        ("A4:F4", look.BAND),
        ("A4:J4", {"bold": True, "text_wrap": True, "valign": "top"}),
        ("C4:J4", {"align": "right"}),
    ),
    heights={1: 30, 3: 20, 4: 62},  # The filter buttons take a line.
    rules=(
        Rule("G4:J4", '=G$4<>""', {**look.BAND, "bg_color": look.GREY}),
        Rule("A6:A", "=EXACT($A6,$A5)", look.NOTE),
        Rule("F5:F", "=AND(ISNUMBER($F5),$F5>=0.5)", {**look.ALERT, "bold": True}),
        Rule("A6:J", "=NOT(EXACT($A6,$A5))", {"top": 1, "top_color": look.RULE}),
    ),
    charts=(
        Chart(
            "L5:L20", "M1", "M1:Q116",
            (Series(1, look.BLUE), Series(2, look.SAND), Series(3, look.INK, "dash"), Series(4, look.AMBER, "dash")),
            any_length=True,
        ),
    ),
    header=4,
    filtered="A4:J",
    landscape=True,
)  # fmt: skip


def stock_sheet(plan: Plan, made: str, always_ranged: bool = False) -> Sheet:
    """Lay out the Stock sheet.

    The grey columns give the range that uncertain demand allows. Formats 1 and 2 are `always_ranged`.
    """
    problem = plan.problem
    periods = wording.period_names(plan)
    columns = _columns(plan)
    notes = ["Inventory and backlog are at the end of each period."]
    if always_ranged or plan.horizon.is_uncertain:
        swing, about = _swing(plan)
        columns |= _ranges(plan, swing)
        notes.append(about)
    else:
        columns |= _shipped_and_spoilt(plan)
    if problem.allowed_under.any():
        notes.append("Backlog counts only beyond the underrun.")
    if (problem.good_share < 1).any():
        notes.append("Production counts the good pieces.")
    columns = {name: np.maximum(0, pieces).round(2) + 0.0 for name, pieces in columns.items()}
    rows: list[Row] = [
        ["Stock"],
        [f"{made} {_outcome(plan, columns)}"],
        [wording.sentences(*notes)],
        ["Item", "Period", *(f"{name} ({nouns(problem).pieces})" for name in columns)],
    ]
    table = np.stack(list(columns.values()), axis=-1).tolist()
    for item, own in zip(problem.items, table, strict=True):
        rows += ([item.name, period, *figures] for period, figures in zip(periods, own, strict=True))
    return Sheet.of(LAYOUT, rows, _chart(plan, columns))


def _columns(plan: Plan) -> dict[str, Floats]:
    """Return the four columns that every plan has, each as items by periods."""
    is_forecast = plan.horizon.has_days and (plan.problem.forecast_to_date.any() or not plan.problem.lines)
    return {
        "Forecast" if is_forecast else "Ordered": plan.horizon.folded(plan.problem.demand),
        "Production": plan.made,
        "Inventory": _on_the_floor(plan),
        "Backlog": lateness.owed_pieces(plan),
    }


def _on_the_floor(plan: Plan) -> Floats:
    """Return what a count would find. A late line's pieces wait there until the line is complete."""
    problem = plan.problem
    lines_due = problem.terms.to_date(problem.terms.wanted, problem.forecast.shape)[:, -plan.period_count :]
    taken_by_lines = lines_due + plan.shipping.shift  # A late line counts for its least here.
    waiting_for = (taken_by_lines - _shipped(plan).cumsum(axis=1)).clip(0)
    return np.maximum(plan.net, 0) + (waiting_for - plan.owed).clip(0)


def _shipped(plan: Plan) -> Floats:
    pieces = np.zeros(plan.made.shape)
    for delivery in deliveries(plan):
        if delivery.ships is not None:
            pieces[delivery.line.item, delivery.ships] += delivery.delivered
    return pieces


def _shipped_and_spoilt(plan: Plan) -> dict[str, Floats]:
    problem = plan.problem
    columns = {}
    if problem.lines:
        columns["Shipped to lines" if problem.forecast_to_date.any() else "Shipped"] = _shipped(plan)
    spoilt = problem.cut_by(plan.runs) - problem.made_by(plan.runs)
    if spoilt.any():
        columns["Spoilt"] = spoilt[:, : plan.period_count]
    return columns


def _ranges(plan: Plan, swing: Floats) -> dict[str, Floats]:
    """Return the least and the most stock and backlog, if demand to date strays by `swing`."""
    low = plan.net - swing
    high = plan.net + np.minimum(
        swing, plan.horizon.folded(plan.problem.demand).cumsum(axis=1)
    )  # Demand is never below 0.
    rounded_off = plan.owed - lateness.owed_pieces(plan)
    allowed = plan.problem.forecast_under[:, -plan.period_count :] + rounded_off
    waiting = _on_the_floor(plan) - np.maximum(plan.net, 0)
    return {
        "Least inventory": np.maximum(low, 0) + waiting,
        "Most inventory": np.maximum(high, 0) + waiting,
        "Least backlog": -high - allowed,
        "Most backlog": -low - allowed,
    }


def _outcome(plan: Plan, columns: dict[str, Floats]) -> str:
    piece = nouns(plan.problem).piece
    left = wording.count(columns["Inventory"][:, -1].sum(), piece)
    owed = wording.count(columns["Backlog"][:, -1].sum(), piece)
    start = "If demand is as forecast, the" if "Forecast" in columns else "The"
    text = f"{start} plan ends with {left} in stock and {owed} owed."
    first = wording.first_to_come(plan)
    if first:
        text += f" Up to {wording.brief(plan.problem.periods[first - 1], 20)}, the figures are what really happened."
    return text


def _chart(plan: Plan, columns: dict[str, Floats]) -> list[Row]:
    """Return the chart's table: the totals by period, or the largest items of a `cut`, which has no periods."""
    problem = plan.problem
    unit = nouns(problem).pieces
    if not plan.horizon.has_days:
        largest = np.argsort(-columns["Ordered"][:, 0], kind="stable")[:CHARTED]
        items = [problem.items[n] for n in largest]
        pieces = {
            "Ordered": columns["Ordered"][largest, 0],
            "Production": columns["Production"][largest, 0],
            "Opening stock": np.array([item.stock or np.nan for item in items]),
            "Opening backlog": np.array([item.backlog or np.nan for item in items]),
        }
        return chart_table(f"The largest orders ({unit})", [item.name for item in items], pieces)
    nothing = np.full(plan.made.shape, np.nan)
    names = "Inventory", "Backlog", "Most inventory", "Most backlog"
    totals = {name: columns.get(name, nothing).sum(axis=0) for name in names}
    return chart_table(f"All items together ({unit})", problem.periods, totals)


def _swing(plan: Plan) -> tuple[Floats, str]:
    """Return how far demand to date may stray, and a sentence that says so."""
    problem = plan.problem
    if not plan.horizon.is_uncertain:
        return np.zeros_like(plan.net), "Demand is taken as certain, so the least and the most are the same."
    if problem.settings.stance == "box":
        return protection(problem), "The least and the most are if demand strays by its full deviation in every period."
    swing = protection(problem.with_settings(stance="budget"))  # A plan that trusts the forecast is still exposed.
    share = f"{problem.settings.gamma:.0%} of the periods (gamma)"
    if "budgets" in problem.tables:
        share = "as many periods as the budgets allow"
    return swing, f"The least and the most are if demand strays by its full deviation in {share}."
