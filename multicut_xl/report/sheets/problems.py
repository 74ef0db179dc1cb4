"""Problems: every fault in the input, with a link to its cell, and then the reader's notes."""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.faults import Fault
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Link, Row, Rule, Sheet, areas
from multicut_xl.report.facts import wording

LAYOUT = Layout(
    "Problems",
    areas("A1:C"),
    (
        ColumnFormat(64, look.LEFT),
        ColumnFormat(150, {**look.TEXT, "font_color": look.BLUE, "underline": 1}),
        ColumnFormat(600, look.TEXT),
    ),
    page=3,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3", {"font_size": 12, "valign": "vcenter"}),
        ("A4:C4", look.HEADER),
    ),
    heights={1: 30, 3: 27},
    rules=(
        Rule("A5:A", '=$A5="Fault"', {**look.ALERT, **look.LINED, "bold": True}),
        Rule("A5:C", '=$A5<>""', look.LINED),
    ),
    header=4,
)


def problems_sheet(faults: Sequence[Fault], notes: Sequence[str], made: str) -> Sheet:
    if faults:
        verdict = f"{wording.count(len(faults), 'fault')} to mend. Click a link to go to its cell, then try again."
    elif notes:
        verdict = "The inputs have no faults. Read the notes, in case something is not as you meant."
    else:
        verdict = "The inputs have no faults."
    rows: list[Row] = [["Problems"], [made], [verdict], ["Kind", "Where", "What is wrong, and what to do"]]
    for fault in faults:
        if fault.sheet and fault.cell:
            rows.append(["Fault", Link(fault.where or fault.cell, fault.sheet, fault.cell), fault.text])
        else:
            rows.append(["Fault", None, str(fault)])
    return Sheet.of(LAYOUT, rows + [["Note", None, note] for note in notes])
