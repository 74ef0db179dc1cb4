"""The sheets before there are results: real sheets of a book with no orders, with only their headings left."""

from __future__ import annotations

import re

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.problem import Item, Problem
from multicut_xl.report.drawing.layout import Area, Row, Sheet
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
from multicut_xl.studies.compare import DEVIATIONS, GAMMAS, Comparison, Contender
from multicut_xl.studies.estimate import estimate
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import simulate

NO_PLAN = "No plan yet. Press Plan week or Cut orders."
NO_SCORE = "No score yet. Put your runs on the Fixed runs sheet. Press Score my plan."


def empty_sheets() -> list[Sheet]:
    """Return every sheet as the template has it, saying which button fills it."""
    book = Problem(Settings((1000.0,), 1, 1), (Item("", 500, 500),), ("",), np.zeros((1, 1)))
    plan = Plan(book, "plan", ())
    contender = Contender(plan, simulate(plan))
    comparison = Comparison(
        book,
        stances=dict.fromkeys(STANCES, contender),
        gamma_sweep=dict.fromkeys(GAMMAS, contender),
        out_of_sample=dict.fromkeys(DEVIATIONS, dict.fromkeys(STANCES, 0.0)),
        calibration=None,
    )
    compared = risk.risk_sheet(comparison, "", FORMAT_VERSION)
    return [
        _empty_summary(plan),
        _headings(patterns.patterns_sheet(plan, ""), NO_PLAN, "A4:EB4"),
        _headings(schedule.schedule_sheet(plan, ""), NO_PLAN, "A4:O4"),
        _headings(stock.stock_sheet(plan, ""), NO_PLAN, "A4:J4", "M1:Q1"),
        _headings(deliveries.deliveries_sheet(plan, ""), NO_PLAN, "A4:N4"),
        _headings(paper.paper_sheet(plan, ""), NO_PLAN),
        _headings(hours.hours_sheet(plan, ""), NO_PLAN, f"A{hours.TABLE}:J{hours.TABLE}", "K1:O1"),
        _headings(changes.changes_sheet(plan, ""), NO_PLAN),
        _headings(
            estimates.estimates_sheet(estimate(book), ""), "No estimate yet. Press Quick estimate.", "A5:R5", "B6:B13"
        ),
        _headings(compared, "No comparison yet. Press Compare risk.", *risk_layout.HEADINGS),
        _headings(score.score_sheet(Score(plan, plan), ""), NO_SCORE, *score.HEADINGS),
        _headings(problems.problems_sheet((), (), ""), "Nothing checked yet. Press Check inputs.", "A4:C4"),
    ]


def _empty_summary(plan: Plan) -> Sheet:
    """Return the Summary of a workbook with no plan yet.

    The labels of the first figures depend on the book, so the empty sheet has those of a mill's.
    """
    sheet = _headings(summary.summary_sheet(plan, ""), NO_PLAN, "A9:H9", "J1:M1", "I1", title="Summary")
    top, figures, *rest = sheet.blocks
    labels: Row = ["Order lines on time", None, "Paper (t)", None, "Yield", None, "Runs", "Machine hours"]
    return Sheet.of(sheet.layout, top, [[], [], labels, *figures[3:]], *rest)


def _headings(sheet: Sheet, note: str, *cells: str, title: str = "") -> Sheet:
    """Keep only the text in these cells, less the units, which are not known yet."""
    kept = [Area.of(area) for area in cells]

    def heading(row: int, column: int, value: object) -> str | None:
        inside = any(area.holds(row, column) for area in kept)
        return re.sub(r" \((mm|m|m²)\)", "", value) if inside and isinstance(value, str) else None

    blocks: list[list[Row]] = []
    for area, block in zip(sheet.layout.areas, sheet.blocks, strict=True):
        rows = enumerate(block, area.top)
        blocks.append([[heading(r, c, value) for c, value in enumerate(row, area.left)] for r, row in rows])
    blocks[0][:2] = [title or sheet["A1"]], [note]
    return Sheet.of(sheet.layout, *blocks)
