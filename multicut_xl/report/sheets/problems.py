"""The Problems sheet lists every fault in the input, with a link to its cell, and then any notes on the input."""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.faults import Fault
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, Layout, Link, Row, Sheet, areas
from multicut_xl.report.facts import wording

HEADING_CELLS = ("A4:C4",)  # An empty sheet keeps its header row.

LAYOUT = Layout(
    "Problems",
    areas("A1:C"),
    (
        ColumnFormat(64, look.LEFT),
        ColumnFormat(150, {**look.TEXT, "font_color": look.BLUE, "underline": 1}),
        ColumnFormat(600, look.TEXT),
    ),
    first_page_column_count=3,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3", {"font_size": 12, "valign": "vcenter"}),
        ("A4:C4", look.HEADER),
    ),
    row_heights={1: 30, 3: 27},
    format_rules=(
        FormatRule("A5:A", '=$A5="Fault"', {**look.ALERT, **look.LINED, "bold": True}),
        FormatRule("A5:C", '=$A5<>""', look.LINED),
    ),
    header_row=4,
)


def problems_sheet(faults: Sequence[Fault], notes: Sequence[str], timestamp_note: str) -> Sheet:
    """Lay out the Problems sheet: a verdict, a row for each fault, and a row for each note."""
    if faults:
        fault_count = wording.count_with_noun(len(faults), "fault")
        verdict = f"{fault_count} to mend. Click a link to go to its cell, then try again."
    elif notes:
        verdict = "The inputs have no faults. Read the notes, in case something is not as you meant."
    else:
        verdict = "The inputs have no faults."
    rows: list[Row] = [["Problems"], [timestamp_note], [verdict], ["Kind", "Where", "What is wrong, and what to do"]]
    rows += [_fault_row(fault) for fault in faults]
    rows += [["Note", None, note] for note in notes]
    return Sheet.from_blocks(LAYOUT, rows)


def _fault_row(fault: Fault) -> Row:
    """Return a fault's row. A fault in a cell of a sheet gets a link to that cell."""
    if not fault.sheet or not fault.cell:
        return ["Fault", None, str(fault)]
    link_text = fault.where if fault.where else fault.cell
    return ["Fault", Link(link_text, fault.sheet, fault.cell), fault.text]
