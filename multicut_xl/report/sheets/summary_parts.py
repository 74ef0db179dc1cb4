"""What the Summary has in every format: its heading, the line that points below, and its chart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import chart_table
from multicut_xl.report.drawing.layout import Chart, Row, Rule, Series, Style
from multicut_xl.report.facts import paper, wording
from multicut_xl.report.facts.deliveries import late_deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.warnings import warnings_of
from multicut_xl.version import VERSION

STALE_CELL = "A3"  # It is outside the areas: the template's formula here is empty until the inputs change.
HEADLINE = "A4"
WASTE = {"edge_trim": "edge trim", "side_trim": "side trim", "idle_lanes": "idle lanes", "blank": "blank paper"}
STALE_RULE = Rule("A3:H3", '=$A$3<>""', look.ALERT)
TOP_STYLES: tuple[tuple[str, Style], ...] = (
    ("A1", look.TITLE),
    ("A2", look.NOTE),
    (STALE_CELL, {"bold": True}),
    ("A4:H4", {**look.LEAD, "bold": True}),
    ("A5", {**look.NOTICE, "valign": "top"}),
    ("A6:H7", {"bg_color": look.PALE, "align": "center"}),
    ("A6:H6", {**look.NOTE, "valign": "bottom"}),
    ("A7:H7", {**look.TITLE, **look.AMOUNT, "font_size": 22, "align": "center"}),
)


class MailedFigure(NamedTuple):
    """The cells of a label and of its figure."""

    label: str
    figure: str
    is_share: bool = False


def heading(plan: Plan, made: str) -> list[Row]:
    problem = plan.problem
    first = wording.first_to_come(plan)
    title = "Cutting plan for all orders"
    notes = [made, f"{wording.count(len(problem.items), 'item')}."]
    if plan.horizon.has_days:
        ends = dict.fromkeys(wording.brief(problem.periods[period], 20) for period in (first, -1))
        title = f"Cutting plan: {' to '.join(ends)}"
        if problem.deviation.any():
            notes.append(f"Stance: {problem.settings.stance}.")
    if first:
        notes.append(f"{wording.count(first, 'done period')} left out.")
    return [[title], [wording.sentences(*notes, f"Multicut {VERSION}.")]]


def pointer(plan: Plan) -> str:
    """Point to the late lines and the warnings, which stand below the chart."""
    late = len(late_deliveries(plan))
    warnings = len(warnings_of(plan))
    if not late:
        return wording.read_warnings(warnings, "below the chart")
    which = "the late line" if late == 1 else f"the {late:,} late lines"
    then = wording.read_warnings(warnings, "there too")
    return wording.sentences(f"See {which} below the chart, with the cause and the cure.", then)


def chart_over(place: str) -> Chart:
    series = Series(1, look.BLUE), Series(2, look.SAND), Series(3, look.INK, "dash")
    return Chart(place, "J1", "J1:M116", series, stacked=True, any_length=True)


def chart_rows(plan: Plan) -> list[Row]:
    """Return the chart's table: the load by period, or the waste of a `cut`, which has no periods."""
    words = nouns(plan.problem)
    if not plan.horizon.has_days:
        area = paper.areas(plan)
        all_waste = area["edge_trim"] + area["side_trim"] + area["idle_lanes"]
        waste = {
            "Trim": np.array([area["edge_trim"], area["side_trim"], np.nan]),
            "Idle lanes": np.array([np.nan, np.nan, area["idle_lanes"]]),
            "All waste": np.full(3, all_waste),
        }
        unit = words.area.partition(" ")[2]
        return chart_table(f"Waste by cause {unit}", ["Edge trim", "Side trim", "Idle lanes"], waste)
    first = wording.first_to_come(plan)
    blank = np.where(plan.blank.any(), plan.blank, np.nan)
    load = {"Cutting": plan.load[first:], "Blank paper": blank[first:], "Capacity": plan.room[first:]}
    return chart_table(f"Load by period ({words.web})", plan.problem.periods[first:], load)
