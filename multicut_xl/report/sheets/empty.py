"""The sheets before there are results are the real sheets of a plan with no orders, with only their headings left.

A block is the rows of one area of a sheet's layout.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.problem import Item, Problem
from multicut_xl.report.drawing.layout import Area, Row, Sheet, Value
from multicut_xl.report.sheets import (
    changes,
    deliveries,
    estimates,
    hours,
    paper,
    patterns,
    problems,
    risk,
    risk_layout,
    schedule,
    score,
    stock,
    summary,
)
from multicut_xl.settings import FORMAT_VERSION, STANCES, Settings
from multicut_xl.studies.compare import OUT_OF_SAMPLE_DEVIATIONS, SWEEP_GAMMAS, Comparison, SimulatedPlan
from multicut_xl.studies.estimate import estimate
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import simulate

NO_PLAN = "No plan yet. Press Plan week or Cut orders."
NO_SCORE = "No score yet. Put your runs on the Fixed runs sheet. Press Score my plan."
NO_ESTIMATE = "No estimate yet. Press Quick estimate."
NO_COMPARISON = "No comparison yet. Press Compare risk."
NOT_CHECKED = "Nothing checked yet. Press Check inputs."
METRIC_UNIT = re.compile(r" \((mm|m|m²)\)")  # As in "Roll (mm)".


def empty_sheets() -> list[Sheet]:
    """Return every sheet as the template has it, saying which button fills it.

    Each is laid out for a plan of nothing, and then all except its `HEADING_CELLS` is cleared.
    """
    plan = _plan_of_nothing()
    no_timestamp = ""
    estimates_sheet = estimates.estimates_sheet(estimate(plan.problem), no_timestamp)
    risk_sheet = risk.risk_sheet(_comparison_with_itself(plan), no_timestamp, FORMAT_VERSION)
    score_sheet = score.score_sheet(Score(plan, plan), no_timestamp)
    problems_sheet = problems.problems_sheet(faults=(), notes=(), timestamp_note=no_timestamp)
    no_fixed_headings = ()  # The tables of Paper and Changes move with the plan, and their headings move with them.
    return [
        _empty_summary(plan),
        _only_headings(patterns.patterns_sheet(plan, no_timestamp), NO_PLAN, patterns.HEADING_CELLS),
        _only_headings(schedule.schedule_sheet(plan, no_timestamp), NO_PLAN, schedule.HEADING_CELLS),
        _only_headings(stock.stock_sheet(plan, no_timestamp), NO_PLAN, stock.HEADING_CELLS),
        _only_headings(deliveries.deliveries_sheet(plan, no_timestamp), NO_PLAN, deliveries.HEADING_CELLS),
        _only_headings(paper.paper_sheet(plan, no_timestamp), NO_PLAN, no_fixed_headings),
        _only_headings(hours.hours_sheet(plan, no_timestamp), NO_PLAN, hours.HEADING_CELLS),
        _only_headings(changes.changes_sheet(plan, no_timestamp), NO_PLAN, no_fixed_headings),
        _only_headings(estimates_sheet, NO_ESTIMATE, estimates.HEADING_CELLS),
        _only_headings(risk_sheet, NO_COMPARISON, risk_layout.HEADING_CELLS),
        _only_headings(score_sheet, NO_SCORE, score.HEADING_CELLS),
        _only_headings(problems_sheet, NOT_CHECKED, problems.HEADING_CELLS),
    ]


def _plan_of_nothing() -> Plan:
    """Return a plan with no runs, for the smallest valid problem: one item and one period, with no demand."""
    settings = Settings(roll_width=(1000.0,), slitters=1, cutters=1)
    items = (Item("", width=500, length=500),)
    periods = ("",)
    no_demand = np.zeros((1, 1))
    return Plan(Problem(settings, items, periods, no_demand), job="plan", runs=())


def _comparison_with_itself(plan: Plan) -> Comparison:
    """Return a comparison of risk in which every way of planning has this same plan.

    A stance is how cautious a plan is, and gamma fine-tunes one of the stances. `out_of_sample` has each stance's cost
    at each size of forecast error.
    """
    simulated_plan = SimulatedPlan(plan, simulate(plan))
    no_cost_by_stance = dict.fromkeys(STANCES, 0.0)
    return Comparison(
        plan.problem,
        stances=dict.fromkeys(STANCES, simulated_plan),
        gamma_sweep=dict.fromkeys(SWEEP_GAMMAS, simulated_plan),
        out_of_sample=dict.fromkeys(OUT_OF_SAMPLE_DEVIATIONS, no_cost_by_stance),
        calibration=None,
    )


def _empty_summary(plan: Plan) -> Sheet:
    """Return the Summary of a workbook with no plan yet.

    The labels of its tiles, the five large figures, depend on the inputs, so it gets those of a typical mill.
    """
    sheet = _only_headings(summary.summary_sheet(plan, timestamp_note=""), NO_PLAN, summary.HEADING_CELLS)
    title_rows, figure_rows, *later_blocks = sheet.blocks
    title_rows[0] = ["Summary"]  # A real Summary's title names its plan's periods.
    figure_rows[summary.TILE_LABELS_ROW_INDEX] = list(summary.TYPICAL_TILE_LABELS)
    return Sheet.from_blocks(sheet.layout, title_rows, figure_rows, *later_blocks)


def _only_headings(sheet: Sheet, note: str, heading_cells: Sequence[str]) -> Sheet:
    """Return the sheet with only its title, the `note` in A2, and the text in the `heading_cells`."""
    heading_areas = [Area.from_address(cells) for cells in heading_cells]

    def heading_or_nothing(row: int, column: int, value: Value) -> str | None:
        """Return a heading's text without its unit, which is not known yet. For any other cell, return None."""
        is_heading = any(area.contains(row, column) for area in heading_areas)
        if is_heading and isinstance(value, str):
            return METRIC_UNIT.sub("", value)
        return None

    blocks = []
    for area, block in zip(sheet.layout.areas, sheet.blocks, strict=True):
        rows: list[Row] = []
        for row, values in enumerate(block, area.top):
            rows.append([heading_or_nothing(row, column, value) for column, value in enumerate(values, area.left)])
        blocks.append(rows)
    top_block = blocks[0]  # This block starts at A1.
    top_block[0] = [sheet["A1"]]
    top_block[1] = [note]
    return Sheet.from_blocks(sheet.layout, *blocks)
