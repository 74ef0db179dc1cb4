"""What each result sheet holds, described once, for the results file, the template and the live workbook.

A results file is `xlsx.workbook_bytes(sheets)`. The template is `xlsx.add_sheet` for each of `empty_sheets()`, with
its own formulas in `STALE_CELL` of the Summary and `FORMULAS` of Estimates. The live workbook clears each of a
sheet's `layout.areas`, writes its `blocks` at their first cells, and prints its `print_area`, starting a page at
each of its `page_starts`. `share` turns the cells of these sheets back into a file of values and an email.

A saved workbook keeps the layouts of its format, so give its `format_version` for sheets that go into it. Without
one, the sheets are for a results file.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime

from multicut_xl.faults import Fault
from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Area, Link, Sheet
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.advice import NO_RISK
from multicut_xl.report.facts.deliveries import only_firm_orders as nothing_at_risk
from multicut_xl.report.sheets import (
    changes,
    deliveries,
    estimates,
    former_summary,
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
    whatif,
)
from multicut_xl.report.sheets.empty import empty_sheets
from multicut_xl.report.sheets.estimates import FORMULAS
from multicut_xl.report.sheets.schedule_runs import Scheduled, scheduled_runs
from multicut_xl.report.sheets.summary_parts import STALE_CELL
from multicut_xl.settings import FORMAT_VERSION
from multicut_xl.studies.compare import Comparison
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.score import Score
from multicut_xl.studies.whatif import WhatIf

__all__ = [
    "FORMULAS", "NO_RISK", "RESULTS", "STALE_CELL", "Area", "Link", "Scheduled", "Sheet",
    "check_sheets", "compare_sheets", "empty_sheets", "estimate_sheets", "nothing_at_risk", "plan_sheets",
    "says_something", "scheduled_runs", "score_sheets", "whatif_sheets",
]  # fmt: skip

_RESULTS = summary, patterns, schedule, stock, deliveries, paper, hours, changes, estimates, risk_layout, score
RESULTS = {sheet.LAYOUT.name: sheet.LAYOUT for sheet in _RESULTS}


def plan_sheets(plan: Plan, made: datetime | None = None, format_version: int | None = None) -> list[Sheet]:
    """Return the sheets of a `plan` or a `cut` that was `made` at that time, or else now.

    A workbook gets exactly the sheets of its format, and a results file only those that have something to say.
    """
    when = _when(made)
    version = format_version or _format_of_file(plan)
    sheets = [
        summary.summary_sheet(plan, when) if version >= 3 else former_summary.summary_sheet(plan, when, version),
        patterns.patterns_sheet(plan, when),
        schedule.schedule_sheet(plan, when, with_notes=version >= 2),
        stock.stock_sheet(plan, when, always_ranged=version < 3),
    ]
    if version >= 2:
        sheets += [
            deliveries.deliveries_sheet(plan, when, deliveries.LAYOUT if version >= 3 else deliveries.FORMAT_2),
            paper.paper_sheet(plan, when),
            hours.hours_sheet(plan, when),
            changes.changes_sheet(plan, when),
        ]
    return sheets if format_version else [sheet for sheet in sheets if says_something(sheet)]


def estimate_sheets(estimate: Estimate, made: datetime | None = None) -> list[Sheet]:
    return [estimates.estimates_sheet(estimate, _when(made))]


def compare_sheets(
    comparison: Comparison, made: datetime | None = None, format_version: int | None = None
) -> list[Sheet]:
    if format_version is None and nothing_at_risk(comparison.problem):
        return [risk.no_risk_sheet(comparison, _when(made))]
    return [risk.risk_sheet(comparison, _when(made), format_version or FORMAT_VERSION)]


def score_sheets(scored: Score, made: datetime | None = None, format_version: int | None = None) -> list[Sheet]:
    return [score.score_sheet(scored, _when(made), format_2=format_version == 2)]


def whatif_sheets(question: WhatIf, made: datetime | None = None) -> list[Sheet]:
    return [whatif.whatif_sheet(question, _when(made))]


def check_sheets(faults: Sequence[Fault], notes: Sequence[str] = (), made: datetime | None = None) -> list[Sheet]:
    return [problems.problems_sheet(faults, notes, _when(made))]


def says_something(sheet: Sheet) -> bool:
    """Tell whether a sheet holds results, and not only a note on how to get some. Problems needs a fault or a note."""
    if sheet.layout is problems.LAYOUT:
        return sheet.extent.bottom > sheet.layout.header
    return bool(wording.day_made(sheet["A2"]))


def _format_of_file(plan: Plan) -> int:
    """Return the format whose layout a results file gets.

    A forecast at the study's costs keeps the cells of format 2, at which a script or a formula may point.
    """
    problem = plan.problem
    is_a_mills = problem.lines or problem.later_lines or problem.machine_rows or problem.settings.preset == "mill"
    return FORMAT_VERSION if is_a_mills else 2


def _when(made: datetime | None) -> str:
    return wording.made(made or datetime.now())
