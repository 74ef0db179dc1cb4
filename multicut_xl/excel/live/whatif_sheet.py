"""The What if sheet has the answer, the cells in which a trial is typed, and below them what the trial would do.

A hidden column keeps the trial's plan, so that accepting it needs no second search, and no other sheet is touched.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from multicut_xl.excel.live.areas import Rows
from multicut_xl.excel.live.undo import join_cells, split_into_cells
from multicut_xl.faults import Fault
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import LAST_ROW, Area, ColumnFormat, Sheet, areas
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.sheets import whatif
from multicut_xl.runs import LaneGroup, Run

NAME = whatif.LAYOUT.name
LINE_COLUMNS = ("order", "customer", "item", "due", "quantity", "tonnes", "width", "length", "grade", "grammage")
SETTING_COLUMNS = ("setting", "value", "period", "machine")
# The tables by name, each with its header. Keep three empty rows below each: a cell there is reported as a stray line.
TRIAL_TABLE_AREAS = {"trial": Area.from_address("B6:K12"), "trial_settings": Area.from_address("B16:E20")}
TRIAL_PLAN_AREA = Area(1, 13, LAST_ROW, 13)  # This is the hidden column.
HOW_TO_TRY = (
    "Type order lines to try, settings to try, or both. Then press What if. The book and its plan stay as they are."
)

LAYOUT = replace(
    whatif.LAYOUT,
    areas=areas("A1:K3", "A23:K", "L23:L"),
    columns=(sections.SUMMARY_COLUMNS[0], *whatif.COLUMNS, ColumnFormat(80, look.LEFT, 4), ColumnFormat(0, repeat=2)),
    first_page_column_count=11,
    styles=(("A1", look.TITLE), ("A2", look.NOTE), ("A3:K3", {**look.LEAD, "bold": True})),
    merged_cells=("A3:K3",),
    row_heights={1: 30, 3: 52, 4: 6, 13: 3, 14: 3, 21: 3, 22: 3},
    format_rules=sections.format_rules("A23:K", "L"),
    marks_column="L",  # This hidden column has each row's mark, a word such as "warning" that sets its style.
    landscape=True,
)


class TrialPlan(NamedTuple):
    """This is the trial's plan. Its `fingerprint` is a hash of the order book, old plan and trial that it came from."""

    fingerprint: str
    runs: tuple[Run, ...]
    lower_bound: float

    @classmethod
    def from_cells(cls, rows: Rows) -> TrialPlan | None:
        """Return the plan that `to_cells` put in the hidden column, or None if that column is empty."""
        if not rows:
            return None
        fingerprint, runs, lower_bound = json.loads(join_cells(rows))
        return cls(fingerprint, tuple(map(_run_from_json, runs)), lower_bound)

    def to_cells(self) -> Rows:
        """Return the plan as JSON, cut into a column of cells."""
        text = json.dumps(self, default=lambda number: number.item())  # Some of the numbers are numpy's.
        return split_into_cells(text)


def waiting_sheet(message: str = HOW_TO_TRY, faults: Sequence[Fault] = ()) -> Sheet:
    """Return the sheet with a message in place of an answer. Below it stand the faults, or else two hints."""
    below = Sections()
    if faults:
        below.start_section("To mend")
        for fault in faults:
            below.add_sentence(str(fault), "warning")
    else:
        below.add_sentence(
            "A line for a new size needs its width and length. A setting goes by its name on the Settings sheet."
        )
        below.add_sentence("For a Saturday shift, try the setting hours with the value 8 and the period Sat.")
    top_rows = [[NAME], [], [message]]
    return Sheet.from_blocks(LAYOUT, top_rows, below.rows, below.marks)  # One block for each of the layout's areas.


def _run_from_json(fields: list[Any]) -> Run:
    """Make a run again from JSON, in which the run and each of its lane groups became a plain list."""
    run = Run(*fields)
    lane_groups = tuple(LaneGroup(*group_fields) for group_fields in run.lane_groups)
    return run._replace(lane_groups=lane_groups)
