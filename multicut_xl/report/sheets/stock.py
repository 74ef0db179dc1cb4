"""The Stock sheet has a row for each item and period, so that it filters, sums and prints for any horizon.

`plan.net_stock` is the stock if positive, and the backlog if negative. `plan.backlog_pieces` is the backlog beyond the
underrun, which is the shortfall that customers accept. Both are items by periods. A stance is how cautious a plan is:
"box" guards against every miss of the forecast, and "budget" against a share of them, gamma. The `cut` job takes all
orders as one period.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import VARYING_TABLE_LAST_ROW, chart_table
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, FormatRule, Layout, Row, Series, Sheet, areas
from multicut_xl.report.facts import lateness, wording
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.stances import guarded_deviation

CHARTED_ITEMS = 7  # The chart of the `cut` job shows so many of the largest orders.
PIECES = look.number_style('#,##0;-#,##0;"\N{EN DASH}"')
HEADING_CELLS = "A4:J4", "M1:Q1"  # An empty sheet keeps the headers of its table and its chart.
_CHART_TABLE_CELLS = f"M1:Q{VARYING_TABLE_LAST_ROW}"  # These are hidden.

Columns = dict[str, Floats]  # For each heading: pieces, as items by periods.

LAYOUT = Layout(
    "Stock",
    areas("A1:J", _CHART_TABLE_CELLS),
    (
        ColumnFormat(150, look.TEXT),
        ColumnFormat(90, look.TEXT),
        ColumnFormat(78, PIECES, 4),
        ColumnFormat(72, {**PIECES, **look.NOTE}, 4),
        ColumnFormat(14),
        ColumnFormat(400),
        ColumnFormat(0, repeat=5),
    ),
    first_page_column_count=12,
    styles=(
        ("A1", look.TITLE),
        ("A2:A3", look.NOTE),
        ("A4:F4", look.BAND),
        ("A4:J4", {"bold": True, "text_wrap": True, "valign": "top"}),
        ("C4:J4", {"align": "right"}),
    ),
    row_heights={1: 30, 3: 20, 4: 62},  # The filter buttons take a line.
    format_rules=(
        FormatRule("G4:J4", '=G$4<>""', {**look.BAND, "bg_color": look.GREY}),
        FormatRule("A6:A", "=EXACT($A6,$A5)", look.NOTE),  # An item's name is grey after its first row.
        FormatRule("F5:F", "=AND(ISNUMBER($F5),$F5>=0.5)", {**look.ALERT, "bold": True}),  # A backlog.
        FormatRule("A6:J", "=NOT(EXACT($A6,$A5))", {"top": 1, "top_color": look.LIGHT_GREY}),
    ),
    charts=(
        Chart(
            "L5:L20", "M1", _CHART_TABLE_CELLS,
            (Series(1, look.BLUE), Series(2, look.SAND), Series(3, look.INK, "dash"), Series(4, look.AMBER, "dash")),
            has_varying_length=True,
        ),
    ),
    header_row=4,
    filter_cells="A4:J",
    landscape=True,
)  # fmt: skip


def stock_sheet(plan: Plan, timestamp_note: str, always_show_least_and_most: bool = False) -> Sheet:
    """Lay out the Stock sheet.

    If demand is uncertain, the last columns give the least and the most stock and backlog. Older workbooks have these
    columns even if it is certain, and so pass `always_show_least_and_most`.
    """
    shows_least_and_most = always_show_least_and_most or plan.horizon.has_uncertain_demand
    columns = _shown_columns(plan, shows_least_and_most)
    rows: list[Row] = [
        ["Stock"],
        [f"{timestamp_note} {_how_the_plan_ends(plan, columns)}"],
        [_about_columns(plan, shows_least_and_most)],
        *_table(plan, columns),
    ]
    chart = _chart_by_period(plan, columns) if plan.horizon.is_plan_job else _chart_of_largest_orders(plan, columns)
    return Sheet.from_blocks(LAYOUT, rows, chart)


def _shown_columns(plan: Plan, shows_least_and_most: bool) -> Columns:
    """Return all the columns of figures, rounded and never below 0."""
    last_columns = _least_and_most_columns(plan) if shows_least_and_most else _shipped_and_spoilt_columns(plan)
    columns = _main_columns(plan) | last_columns
    # Adding 0.0 turns -0.0 into 0.0.
    return {heading: np.maximum(0, pieces).round(2) + 0.0 for heading, pieces in columns.items()}


def _about_columns(plan: Plan, shows_least_and_most: bool) -> str:
    """Return the note above the table, which says how to read its columns."""
    notes = ["Inventory and backlog are at the end of each period."]
    if shows_least_and_most:
        notes.append(_about_least_and_most(plan))
    if plan.problem.allowed_underrun_to_date.any():
        notes.append("Backlog counts only beyond the underrun.")
    has_spoilage = (plan.problem.unspoilt_share < 1).any()
    if has_spoilage:
        notes.append("Production counts the good pieces.")
    return wording.join_with_spaces(*notes)


def _table(plan: Plan, columns: Columns) -> list[Row]:
    """Return the header, and then a row for each item and period with its figure from each of the `columns`."""
    unit = nouns(plan.problem).pieces
    headings = [f"{heading} ({unit})" for heading in columns]
    rows: list[Row] = [["Item", "Period", *headings]]
    period_names = wording.period_names(plan)
    all_figures = np.stack(list(columns.values()), axis=-1)  # Items by periods by columns.
    for item, item_figures in zip(plan.problem.items, all_figures.tolist(), strict=True):
        for period_name, figures in zip(period_names, item_figures, strict=True):
            rows.append([item.name, period_name, *figures])
    return rows


def _main_columns(plan: Plan) -> Columns:
    """Return the four columns that every plan has: demand, production, inventory and backlog."""
    problem = plan.problem
    has_only_order_lines = bool(problem.lines) and not problem.forecast_to_date.any()
    demand_heading = "Ordered" if has_only_order_lines else job_words(plan).forecast_or_ordered
    return {
        demand_heading: plan.horizon.sum_periods_if_cut_job(problem.demand),
        "Production": plan.pieces_made,
        "Inventory": _counted_stock(plan),
        "Backlog": lateness.rounded_backlog(plan),
    }


def _counted_stock(plan: Plan) -> Floats:
    """Return the pieces that a stock count would find at the end of each period, as items by periods.

    A late line ships nothing until it is complete, so the pieces already made for it wait on the floor. The net stock
    has taken those pieces off because they are due, so they are added back here.
    """
    shipped_to_date = _shipped_pieces(plan).cumsum(axis=1)
    due_but_not_shipped = (_due_to_date(plan) - shipped_to_date).clip(min=0)
    made_but_waiting = (due_but_not_shipped - plan.backlog_pieces).clip(min=0)  # The backlog is not made yet.
    free_stock = np.maximum(plan.net_stock, 0)
    return free_stock + made_but_waiting


def _due_to_date(plan: Plan) -> Floats:
    """Return the pieces claimed by the order lines that are due so far, as items by periods.

    A shipped line claims what it shipped. A waiting line claims the fewest pieces that its customer accepts.
    """
    lines = plan.problem.line_arrays
    ordered_to_date = lines.sum_to_date_by_item(lines.wanted_pieces, plan.problem.forecast.shape)
    ordered_to_date = ordered_to_date[:, -plan.period_count :]  # The `cut` job takes the last period's totals.
    claimed_less_ordered = plan.shipping.shipped_less_ordered_to_date  # This covers the waiting lines too.
    return ordered_to_date + claimed_less_ordered


def _shipped_pieces(plan: Plan) -> Floats:
    """Return the pieces that ship to order lines, as items by periods."""
    pieces = np.zeros(plan.pieces_made.shape)
    for delivery in deliveries(plan):
        if delivery.ship_period is not None:
            pieces[delivery.line.item, delivery.ship_period] += delivery.delivered_pieces
    return pieces


def _shipped_and_spoilt_columns(plan: Plan) -> Columns:
    """Return a column of shipped pieces if there are order lines, and one of spoilt pieces if there are any."""
    problem = plan.problem
    columns = {}
    if problem.lines:
        heading = "Shipped to lines" if problem.forecast_to_date.any() else "Shipped"
        columns[heading] = _shipped_pieces(plan)
    spoilt = problem.pieces_cut_by(plan.runs) - problem.good_pieces_made_by(plan.runs)
    if spoilt.any():
        columns["Spoilt"] = spoilt[:, : plan.period_count]  # The `cut` job has only the first period.
    return columns


def _least_and_most_columns(plan: Plan) -> Columns:
    """Return the least and the most inventory and backlog, if demand strays by `_demand_swing` either way.

    A backlog may come out negative here, which means that there is none.
    """
    swing = _demand_swing(plan)
    demand_to_date = plan.horizon.sum_periods_if_cut_job(plan.problem.demand).cumsum(axis=1)
    lowest_net = plan.net_stock - swing
    highest_net = plan.net_stock + np.minimum(swing, demand_to_date)  # Demand cannot fall below 0.
    waiting_for_late_lines = _counted_stock(plan) - np.maximum(plan.net_stock, 0)
    not_counted_as_backlog = _pieces_not_counted_as_backlog(plan)
    return {
        "Least inventory": np.maximum(lowest_net, 0) + waiting_for_late_lines,
        "Most inventory": np.maximum(highest_net, 0) + waiting_for_late_lines,
        "Least backlog": -highest_net - not_counted_as_backlog,
        "Most backlog": -lowest_net - not_counted_as_backlog,
    }


def _pieces_not_counted_as_backlog(plan: Plan) -> Floats:
    """Return what the Backlog column leaves out, as items by periods: the forecast's underrun, and parts of a piece.

    The net stock has allowed for the order lines' underrun already.
    """
    # The `cut` job has one period, which takes the last period's totals.
    forecast_underrun = plan.problem.forecast_underrun_to_date[:, -plan.period_count :]
    part_pieces = plan.backlog_pieces - lateness.rounded_backlog(plan)
    return forecast_underrun + part_pieces


def _demand_swing(plan: Plan) -> Floats:
    """Return by how many pieces demand to date may stray either way, as items by periods.

    This is the worst miss of the forecast that a stance guards against.
    """
    problem = plan.problem
    if not plan.horizon.has_uncertain_demand:
        return np.zeros_like(plan.net_stock)
    if problem.settings.stance == "box":
        return guarded_deviation(problem)
    # Any other stance takes the budget stance's figure, since demand strays even where a plan trusts the forecast.
    return guarded_deviation(problem.with_settings(stance="budget"))


def _about_least_and_most(plan: Plan) -> str:
    """Say how far demand strays in the columns of the least and the most."""
    problem = plan.problem
    if not plan.horizon.has_uncertain_demand:
        return "Demand is taken as certain, so the least and the most are the same."
    if problem.settings.stance == "box":
        which_periods = "every period"
    elif "budgets" in problem.item_period_tables:  # That table takes the place of gamma.
        which_periods = "as many periods as the budgets allow"
    else:
        which_periods = f"{problem.settings.gamma:.0%} of the periods (gamma)"
    return f"The least and the most are if demand strays by its full deviation in {which_periods}."


def _how_the_plan_ends(plan: Plan, columns: Columns) -> str:
    """Say how many pieces are in stock and owed after the last period, and up to which period the figures are real."""
    piece = nouns(plan.problem).piece
    in_stock = wording.count_with_noun(columns["Inventory"][:, -1].sum(), piece)
    owed = wording.count_with_noun(columns["Backlog"][:, -1].sum(), piece)
    has_forecast = "Forecast" in columns  # The demand column is headed "Forecast" or "Ordered".
    opening_words = "If demand is as forecast, the" if has_forecast else "The"
    text = f"{opening_words} plan ends with {in_stock} in stock and {owed} owed."
    first_to_come = wording.first_period_to_come(plan)
    if first_to_come > 0:
        last_done_period = wording.short_period_name(plan.problem.periods[first_to_come - 1])
        text += f" Up to {last_done_period}, the figures are what really happened."
    return text


def _chart_by_period(plan: Plan, columns: Columns) -> list[Row]:
    """Return the table of a chart of all items' inventory and backlog, by period."""
    totals: dict[str, Floats] = {}
    for heading in ("Inventory", "Backlog", "Most inventory", "Most backlog"):
        if heading in columns:
            totals[heading] = columns[heading].sum(axis=0)
        else:
            totals[heading] = np.full(plan.period_count, np.nan)  # NaN is not drawn.
    title = f"All items together ({nouns(plan.problem).pieces})"
    return chart_table(title, plan.problem.periods, totals)


def _chart_of_largest_orders(plan: Plan, columns: Columns) -> list[Row]:
    """Return the table of a chart of the items that are ordered most. It is for the `cut` job, with its one period."""
    ordered = columns["Ordered"][:, 0]
    produced = columns["Production"][:, 0]
    largest = np.argsort(-ordered, kind="stable")[:CHARTED_ITEMS]
    items = [plan.problem.items[index] for index in largest]
    pieces = {
        "Ordered": ordered[largest],
        "Production": produced[largest],
        # An item with none gets NaN, so that the chart draws no marker at 0.
        "Opening stock": np.array([item.stock if item.stock else np.nan for item in items]),
        "Opening backlog": np.array([item.backlog if item.backlog else np.nan for item in items]),
    }
    title = f"The largest orders ({nouns(plan.problem).pieces})"
    return chart_table(title, [item.name for item in items], pieces)
