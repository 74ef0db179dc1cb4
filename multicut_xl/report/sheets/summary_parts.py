"""These are the parts that the Summary has in every format, such as its title and its chart.

A done period is one that is over. A chart reads its figures from a table in hidden columns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import VARYING_TABLE_LAST_ROW, chart_table
from multicut_xl.report.drawing.layout import Chart, FormatRule, Row, Series, Style
from multicut_xl.report.facts import paper, wording
from multicut_xl.report.facts.deliveries import late_deliveries
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.warnings import warnings_of
from multicut_xl.version import VERSION

STALE_NOTE_CELL = "A3"  # It is outside the areas: the template's formula here is empty until the inputs change.
HEADLINE_CELL = "A4"
CHART_TITLE_CELL = "J1"  # The first cell of the chart's table has its title.
CHART_TABLE_CELLS = f"{CHART_TITLE_CELL}:M{VARYING_TABLE_LAST_ROW}"
WASTE_LABELS = {
    "edge_trim": "Waste: edge trim",
    "side_trim": "Waste: side trim",
    "idle_lanes": "Waste: idle lanes",
    "blank": "Waste: blank paper",
}
STALE_RULE = FormatRule("A3:H3", '=$A$3<>""', look.ALERT)
TOP_STYLES: tuple[tuple[str, Style], ...] = (
    ("A1", look.TITLE),
    ("A2", look.NOTE),
    (STALE_NOTE_CELL, {"bold": True}),
    ("A4:H4", look.ANSWER),
    ("A5", {**look.NOTICE, "valign": "top"}),
    ("A6:H7", {"bg_color": look.PALE, "align": "center"}),
    ("A6:H6", {**look.NOTE, "valign": "bottom"}),
    ("A7:H7", {**look.TITLE, **look.AMOUNT, "font_size": 22, "align": "center"}),
)


class MailedFigure(NamedTuple):
    """The email quotes a figure from the Summary. These are the cells of its label and of the figure itself."""

    label_cell: str
    figure_cell: str
    is_share: bool = False


def title_rows(plan: Plan, timestamp_note: str) -> list[Row]:
    """Return the title, such as "Cutting plan: Mon to Sat", and the note below it."""
    problem = plan.problem
    first_to_come = wording.first_period_to_come(plan)
    first = wording.short_period_name(problem.periods[first_to_come])
    last = wording.short_period_name(problem.periods[-1])
    periods = first if first == last else f"{first} to {last}"
    title = job_words(plan).summary_title.format(periods=periods)
    notes = [timestamp_note, f"{wording.count_with_noun(len(problem.items), 'item')}."]
    if plan.horizon.has_uncertain_demand:  # The stance, how cautious the plan is, matters only if demand may stray.
        notes.append(f"Stance: {problem.settings.stance}.")
    if first_to_come > 0:
        notes.append(f"{wording.count_with_noun(first_to_come, 'done period')} left out.")
    notes.append(f"Multicut {VERSION}.")
    return [[title], [wording.join_with_spaces(*notes)]]


def see_below_sentence(plan: Plan) -> str:
    """Tell the planner to read the late lines and the warnings below the chart. With neither, return ""."""
    late_count = len(late_deliveries(plan))
    warning_count = len(warnings_of(plan))
    if not late_count:
        return wording.see_warnings_sentence(warning_count, "below the chart")
    late_lines = "the late line" if late_count == 1 else f"the {late_count:,} late lines"
    about_warnings = wording.see_warnings_sentence(warning_count, "there too")
    return wording.join_with_spaces(f"See {late_lines} below the chart, with the cause and the cure.", about_warnings)


def side_by_side(left_table: list[Row], right_table: list[Row]) -> list[Row]:
    """Join two tables of equal length, row by row.

    The left one's labels and figures go into B and C. The right one's labels go into E, and its figures into G and H.
    """
    rows: list[Row] = []
    for left_cells, right_cells in zip(left_table, right_table, strict=True):
        right_label, *right_figures = right_cells
        rows.append([None, *left_cells, None, right_label, None, *right_figures])
    return rows


def product_label(problem: Problem) -> str:
    """Return the label of the paper that is not waste."""
    return "Finished reels" if problem.is_winder else "Finished sheets"


def knife_move_count(plan: Plan) -> int:
    """Count the knives that move, over all the runs."""
    return sum(len(moved_knives) for moved_knives in plan.knife_moves)


def chart_over(covered_cells: str) -> Chart:
    """Return the Summary's chart, lying over these cells. Its number of bars varies with the plan."""
    # The table's first two columns of figures are stacked bars, and the third is a dash above each.
    series = Series(1, look.BLUE), Series(2, look.SAND), Series(3, look.INK, "dash")
    return Chart(covered_cells, CHART_TITLE_CELL, CHART_TABLE_CELLS, series, stacked=True, has_varying_length=True)


def chart_rows(plan: Plan) -> list[Row]:
    """Return the chart's table: the load by period, or the waste for the `cut` job, which has no periods."""
    return _load_chart_rows(plan) if plan.horizon.is_plan_job else _waste_chart_rows(plan)


def _load_chart_rows(plan: Plan) -> list[Row]:
    """Return the table of a chart that sets the web length of each period to come beside its capacity."""
    first = wording.first_period_to_come(plan)
    # Blank paper is run through uncut, to level the load. A plan with none gets NaN, which is not drawn.
    blank = plan.blank_paper_length if plan.blank_paper_length.any() else np.full(plan.period_count, np.nan)
    lengths = {
        "Cutting": plan.length_by_period[first:],
        "Blank paper": blank[first:],
        "Capacity": plan.length_that_fits[first:],
    }
    title = f"Load by period ({nouns(plan.problem).length_unit})"
    return chart_table(title, plan.problem.periods[first:], lengths)


def _waste_chart_rows(plan: Plan) -> list[Row]:
    """Return the table of a chart with a bar for each cause of waste, and above each a dash for all the waste."""
    area_by_purpose = paper.area_by_purpose(plan)
    edge_trim = area_by_purpose["edge_trim"]
    side_trim = area_by_purpose["side_trim"]
    idle_lanes = area_by_purpose["idle_lanes"]
    causes = ["Edge trim", "Side trim", "Idle lanes"]
    series = {  # Each has a value for each cause. NaN is not drawn.
        "Trim": np.array([edge_trim, side_trim, np.nan]),
        "Idle lanes": np.array([np.nan, np.nan, idle_lanes]),
        "All waste": np.full(len(causes), edge_trim + side_trim + idle_lanes),
    }
    _, unit_in_brackets = nouns(plan.problem).area_heading.split(" ", 1)  # The heading is such as "Area (m²)".
    return chart_table(f"Waste by cause {unit_in_brackets}", causes, series)
