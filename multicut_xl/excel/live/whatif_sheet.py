"""The workbook's What if sheet: the answer, the cells in which a trial is typed, and below them what it would do.

A hidden column keeps the trial's plan, so that accepting it needs no second search, and no other sheet is touched.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from multicut_xl.excel.live.blocks import Rows
from multicut_xl.excel.live.undo import in_cells
from multicut_xl.faults import Fault
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import LAST_ROW, Area, ColumnFormat, Sheet, areas
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.sheets import whatif
from multicut_xl.runs import Lane, Run

NAME = whatif.LAYOUT.name
LINE_COLUMNS = ("order", "customer", "item", "due", "quantity", "tonnes", "width", "length", "grade", "grammage")
SETTING_COLUMNS = ("setting", "value", "period", "machine")
# The tables by name, each with its header. The reader takes a cell in the three rows below one for a stray line.
TYPED = {"trial": Area.of("B6:K12"), "trial_settings": Area.of("B16:E20")}
KEPT = Area(1, 13, LAST_ROW, 13)
HOW = "Type order lines to try, settings to try, or both. Then press What if. The book and its plan stay as they are."

LAYOUT = replace(
    whatif.LAYOUT,
    areas=areas("A1:K3", "A23:K", "L23:L"),
    columns=(sections.PAGE[0], *whatif.COLUMNS, ColumnFormat(80, look.LEFT, 4), ColumnFormat(0, repeat=2)),
    page=11,
    styles=(("A1", look.TITLE), ("A2", look.NOTE), ("A3:K3", {**look.LEAD, "bold": True})),
    merged=("A3:K3",),
    heights={1: 30, 3: 52, 4: 6, 13: 3, 14: 3, 21: 3, 22: 3},
    rules=sections.rules("A23:K", "L"),
    marks="L",
    landscape=True,
)


class Kept(NamedTuple):
    """The trial's plan, and the fingerprint of the book, its plan and the trial as they were when it was made."""

    fingerprint: str
    runs: tuple[Run, ...]
    lower_bound: float

    @classmethod
    def read(cls, rows: Rows) -> Kept | None:
        if not rows:
            return None
        fingerprint, runs, lower_bound = json.loads("".join(row[0] for row in rows))
        return cls(fingerprint, tuple(map(_run, runs)), lower_bound)

    def rows(self) -> Rows:
        text = json.dumps(self, default=lambda number: number.item())  # Some of the numbers are numpy's.
        return in_cells(text)


def waiting_sheet(says: str = HOW, faults: Sequence[Fault] = ()) -> Sheet:
    """Return the sheet with no answer on it."""
    lists = Sections()
    if faults:
        lists.start("To mend")
        for fault in faults:
            lists.say(str(fault), "warning")
    else:
        lists.say("A line for a new size needs its width and length. A setting goes by its name on the Settings sheet.")
        lists.say("For a Saturday shift, try the setting hours with the value 8 and the period Sat.")
    return Sheet.of(LAYOUT, [[NAME], [], [says]], lists.rows, lists.marks)


def _run(fields: list[Any]) -> Run:
    run = Run(*fields)
    return run._replace(lanes=tuple(Lane(*lane) for lane in run.lanes))
