"""The sheets before there are results are real sheets of a book with no orders, with only their headings left."""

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

    Each is laid out for a plan of nothing, with "" for when it was made, and then cleared but for the cells listed.
    """
    plan = _plan_of_nothing()
    hours_header = f"A{hours.HEADER_ROW}:J{hours.HEADER_ROW}"
    estimates_sheet = estimates.estimates_sheet(estimate(plan.problem), "")
    risk_sheet = risk.risk_sheet(_comparison_with_itself(plan), "", FORMAT_VERSION)
    score_sheet = score.score_sheet(Score(plan, plan), "")
    return [
        _empty_summary(plan),
        _only_headings(patterns.patterns_sheet(plan, ""), NO_PLAN, ["A4:EB4"]),
        _only_headings(schedule.schedule_sheet(plan, ""), NO_PLAN, ["A4:O4"]),
        _only_headings(stock.stock_sheet(plan, ""), NO_PLAN, ["A4:J4", "M1:Q1"]),
        _only_headings(deliveries.deliveries_sheet(plan, ""), NO_PLAN, ["A4:N4"]),
        _only_headings(paper.paper_sheet(plan, ""), NO_PLAN, []),
        _only_headings(hours.hours_sheet(plan, ""), NO_PLAN, [hours_header, "K1:O1"]),
        _only_headings(changes.changes_sheet(plan, ""), NO_PLAN, []),
        _only_headings(estimates_sheet, NO_ESTIMATE, ["A5:R5", "B6:B13"]),
        _only_headings(risk_sheet, NO_COMPARISON, risk_layout.HEADING_CELLS),
        _only_headings(score_sheet, NO_SCORE, score.HEADING_CELLS),
        _only_headings(problems.problems_sheet((), (), ""), NOT_CHECKED, ["A4:C4"]),
    ]


def _plan_of_nothing() -> Plan:
    """Return a plan with no runs, for the smallest valid book: one item and one period, with no demand."""
    settings = Settings(roll_width=(1000.0,), slitters=1, cutters=1)
    items = (Item("", width=500, length=500),)
    periods = ("",)
    no_demand = np.zeros((1, 1))
    return Plan(Problem(settings, items, periods, no_demand), "plan", runs=())


def _comparison_with_itself(plan: Plan) -> Comparison:
    """Return a comparison of risk in which every stance and every gamma has this same plan."""
    simulated_plan = SimulatedPlan(plan, simulate(plan))
    no_costs = dict.fromkeys(STANCES, 0.0)
    return Comparison(
        plan.problem,
        stances=dict.fromkeys(STANCES, simulated_plan),
        gamma_sweep=dict.fromkeys(SWEEP_GAMMAS, simulated_plan),
        out_of_sample=dict.fromkeys(OUT_OF_SAMPLE_DEVIATIONS, no_costs),
        calibration=None,
    )


def _empty_summary(plan: Plan) -> Sheet:
    """Return the Summary of a workbook with no plan yet.

    The labels of its five large figures, the tiles, depend on the inputs. So it gets those of a typical mill.
    """
    # These are the header of the two tables, that of the chart's table, and the cell that names the format.
    heading_cells = ["A9:H9", "J1:M1", summary.TELLTALE.cell]
    sheet = _only_headings(summary.summary_sheet(plan, ""), NO_PLAN, heading_cells)
    _, figures, *other_blocks = sheet.blocks
    top = [["Summary"], [NO_PLAN]]
    tile_labels = ["Order lines on time", None, "Paper (t)", None, "Yield", None, "Runs", "Machine hours"]
    below_labels = figures[3:]  # This block starts with two rows of sentences, which stay empty, and then the labels.
    return Sheet.from_blocks(sheet.layout, top, [[], [], tile_labels, *below_labels], *other_blocks)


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
    top_block = blocks[0]
    top_block[0] = [sheet["A1"]]
    top_block[1] = [note]
    return Sheet.from_blocks(sheet.layout, *blocks)
