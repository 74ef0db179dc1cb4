"""This package describes each result sheet once, for the results file, the template and the live workbook.

A results file is `xlsx.workbook_bytes(sheets)`. The template is `xlsx.add_sheet` for each of `empty_sheets()`, with its
own formulas in `STALE_NOTE_CELL` of the Summary and `FORMULA_GUIDE_CELLS` of Estimates. The live workbook clears each
of a sheet's `layout.areas`, writes its `blocks` at their first cells, and prints its `print_area`, starting a page at
each of its `page_starts`. `share` turns the cells of these sheets back into a file of values and an email.

A format is a version of the workbook's layout. A saved workbook keeps its format, so give its `format_version` for
sheets that go into it. Without one, the sheets are for a results file. Each sheet says that it was made at the time
`made_at`, or else now.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime

from multicut_xl.faults import Fault
from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Area, Link, Sheet
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.advice import NO_RISK_MESSAGE
from multicut_xl.report.facts.deliveries import has_only_firm_orders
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
from multicut_xl.report.sheets.estimates import FORMULA_GUIDE_CELLS
from multicut_xl.report.sheets.schedule_runs import ScheduledRun, scheduled_runs
from multicut_xl.report.sheets.summary_parts import STALE_NOTE_CELL
from multicut_xl.settings import FORMAT_VERSION
from multicut_xl.studies.compare import Comparison
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.score import Score
from multicut_xl.studies.whatif import WhatIf

__all__ = [
    "FORMULA_GUIDE_CELLS",
    "NO_RISK_MESSAGE",
    "RESULT_LAYOUTS",
    "STALE_NOTE_CELL",
    "Area",
    "Link",
    "ScheduledRun",
    "Sheet",
    "check_sheets",
    "compare_sheets",
    "empty_sheets",
    "estimate_sheets",
    "has_only_firm_orders",
    "holds_results",
    "plan_sheets",
    "scheduled_runs",
    "score_sheets",
    "whatif_sheets",
]

_MODULES = summary, patterns, schedule, stock, deliveries, paper, hours, changes, estimates, risk_layout, score
RESULT_LAYOUTS = {module.LAYOUT.name: module.LAYOUT for module in _MODULES}  # Each result sheet's layout, by its name.


def plan_sheets(plan: Plan, made_at: datetime | None = None, format_version: int | None = None) -> list[Sheet]:
    """Return the sheets of a plan, from the `plan` job or the `cut` job.

    A workbook gets exactly the sheets of its `format_version`. With no `format_version`, the sheets are for a results
    file, and any that holds no results is left out.
    """
    timestamp_note = _timestamp_note(made_at)
    if format_version:
        return _plan_sheets_of_format(plan, timestamp_note, format_version)
    sheets = _plan_sheets_of_format(plan, timestamp_note, _format_of_results_file(plan))
    return [sheet for sheet in sheets if holds_results(sheet)]


def estimate_sheets(estimate: Estimate, made_at: datetime | None = None) -> list[Sheet]:
    """Return the Estimates sheet, alone in a list."""
    return [estimates.estimates_sheet(estimate, _timestamp_note(made_at))]


def compare_sheets(
    comparison: Comparison, made_at: datetime | None = None, format_version: int | None = None
) -> list[Sheet]:
    """Return the Risk sheet, alone in a list. In a results file it has no tables if all demand is firm orders."""
    timestamp_note = _timestamp_note(made_at)
    if format_version is not None:
        return [risk.risk_sheet(comparison, timestamp_note, format_version)]
    if has_only_firm_orders(comparison.problem):
        return [risk.no_risk_sheet(comparison, timestamp_note)]
    return [risk.risk_sheet(comparison, timestamp_note, FORMAT_VERSION)]


def score_sheets(plan_score: Score, made_at: datetime | None = None, format_version: int | None = None) -> list[Sheet]:
    """Return the Score sheet, alone in a list. In format 2, its first format, the sheet has other rows."""
    return [score.score_sheet(plan_score, _timestamp_note(made_at), format_2=format_version == 2)]


def whatif_sheets(what_if: WhatIf, made_at: datetime | None = None) -> list[Sheet]:
    """Return the What if sheet, alone in a list."""
    return [whatif.whatif_sheet(what_if, _timestamp_note(made_at))]


def check_sheets(faults: Sequence[Fault], notes: Sequence[str] = (), made_at: datetime | None = None) -> list[Sheet]:
    """Return the Problems sheet, alone in a list."""
    return [problems.problems_sheet(faults, notes, _timestamp_note(made_at))]


def holds_results(sheet: Sheet) -> bool:
    """Tell whether a sheet holds results, and not only a note on how to get some.

    The Problems sheet has results if there is a row below its header. Any other sheet has them if its cell A2 says
    when it was made.
    """
    if sheet.layout is problems.LAYOUT:
        return sheet.extent.bottom > sheet.layout.header_row
    return bool(wording.date_in_timestamp(sheet["A2"]))


def _plan_sheets_of_format(plan: Plan, timestamp_note: str, format_version: int) -> list[Sheet]:
    """Return all the sheets that a workbook of this format has for a plan, each in that format's layout."""
    if format_version >= 3:  # Format 3 brought a new Summary, and a further column on Deliveries.
        summary_sheet = summary.summary_sheet(plan, timestamp_note)
        deliveries_layout = deliveries.LAYOUT
    else:
        summary_sheet = former_summary.summary_sheet(plan, timestamp_note, format_version)
        deliveries_layout = deliveries.FORMAT_2_LAYOUT
    # Before format 3, Stock has columns for the least and the most stock even if demand is certain.
    always_show_least_and_most = format_version < 3
    sheets = [
        summary_sheet,
        patterns.patterns_sheet(plan, timestamp_note),
        schedule.schedule_sheet(plan, timestamp_note, with_notes=format_version >= 2),
        stock.stock_sheet(plan, timestamp_note, always_show_least_and_most),
    ]
    if format_version >= 2:
        sheets += [
            deliveries.deliveries_sheet(plan, timestamp_note, deliveries_layout),
            paper.paper_sheet(plan, timestamp_note),
            hours.hours_sheet(plan, timestamp_note),
            changes.changes_sheet(plan, timestamp_note),
        ]
    return sheets


def _format_of_results_file(plan: Plan) -> int:
    """Return the format whose layout a results file gets.

    A plain forecast for one machine, with the preset "research", keeps format 2. Users' scripts and formulas may point
    at the cells of such a file. Any other inputs get the newest format.
    """
    problem = plan.problem
    has_order_lines = bool(problem.lines or problem.lines_due_later)
    has_machines_table = bool(problem.machines_table)
    has_mill_costs = problem.settings.preset == "mill"  # The only other preset is "research".
    if has_order_lines or has_machines_table or has_mill_costs:
        return FORMAT_VERSION
    return 2


def _timestamp_note(made_at: datetime | None) -> str:
    """Return the sentence that says when a sheet was made: "Made 2027-03-05 at 14:07." Without a time, it is now."""
    return wording.timestamp_note_for(datetime.now() if made_at is None else made_at)
