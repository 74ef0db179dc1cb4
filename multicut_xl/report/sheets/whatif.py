"""The What if sheet gives the answer first, then what the trial takes, and then the other lines that it moves.

A trial is the order lines and settings that the planner wants to try. A `WhatIf` has the plan `before` it and the plan
`after`, and the earliest day that can be promised for each of its lines. An impossible line cannot be made at all.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Sheet
from multicut_xl.report.drawing.sections import Sections, sections_layout
from multicut_xl.report.facts import answer, machine_time, money, paper, wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.studies.whatif import WhatIf

TRIED_HEADER = ("Order", "Customer", "Item", "Wanted", "Earliest", "In the trial's plan")
LINES_HEADER = ("Order", "Customer", "Item", "Due", "As things stand", "With the trial")
FIGURES_HEADER = ("", "As things stand", "With the trial", "Difference")
COLUMNS = (ColumnFormat(120, look.TEXT), ColumnFormat(140, look.TEXT, 2), ColumnFormat(120, look.TEXT, 3))
LAYOUT = replace(sections_layout("What if", COLUMNS), row_heights={1: 30, 3: 68})


def whatif_sheet(what_if: WhatIf, timestamp_note: str, layout: Layout = LAYOUT) -> Sheet:
    """Lay out the answer to a trial. A workbook gives its own `layout`, which has room for typing the trial."""
    sections = Sections()
    if what_if.earliest_days or what_if.trial.impossible_lines:
        sections.start_section("The lines that were tried")
        sections.add_table(TRIED_HEADER, _tried_rows(what_if))
        sections.add_sentence("“Earliest” delays nothing else. Several lines can all be promised for those days.")
    sections.start_section("What it takes")
    sections.add_table(FIGURES_HEADER, figure_rows(what_if))
    _add_lines(sections, "Lines that are delayed", what_if, answer.delayed_line_indexes(what_if), _when_it_ships)
    _add_lines(sections, "Lines that ship earlier", what_if, what_if.earlier_line_indexes, _when_it_ships)
    shrunken = answer.shrunken_line_indexes(what_if)
    _add_lines(sections, "Lines that get fewer pieces, within their underrun", what_if, shrunken, _pieces_shipped)
    sections.add_warnings(answer.warnings(what_if))
    top = [[layout.name], [f"{timestamp_note} The book and its plan are unchanged."], [answer.answer_text(what_if)]]
    row_style_codes = sections.marks
    return Sheet.from_blocks(layout, top, sections.rows, row_style_codes)


def _tried_rows(what_if: WhatIf) -> list[Row]:
    """Return a row for each line of the trial: the earliest day that can be promised, and the day when it ships."""
    rows: list[Row] = []
    for earliest_day in what_if.earliest_days:
        earliest = wording.with_weekday(earliest_day.period_label) if earliest_day.period_label else "None found"
        ships = _when_it_ships(what_if.after, earliest_day.line_index)
        rows.append([*_line_cells(what_if.after, earliest_day.line_index), earliest, ships])
    for line in what_if.trial.impossible_lines:
        rows.append([line.order, line.customer, line.item, wording.with_weekday(line.due), "Never", "Not made"])
    return rows


def _add_lines(
    sections: Sections, title: str, what_if: WhatIf, line_indexes: Sequence[int], describe: Callable[[Plan, int], str]
) -> None:
    """Add a table of these order lines, if there are any, as things stand and with the trial.

    `describe` takes one of the two plans and a line's index, and says how the line fares in that plan.
    """
    rows = []
    for index in line_indexes:
        as_things_stand = describe(what_if.before, index)
        with_the_trial = describe(what_if.after, index)
        rows.append([*_line_cells(what_if.after, index), as_things_stand, with_the_trial])
    if rows:
        sections.start_section(title)
        sections.add_table(LINES_HEADER, rows)


def _line_cells(plan: Plan, line_index: int) -> Row:
    """Return an order line's order number, customer, item and due day."""
    line = plan.problem.lines[line_index]
    item = plan.problem.items[line.item].name
    due = wording.with_weekday(wording.due_day(plan, line))
    return [line.order, line.customer, item, due]


def _when_it_ships(plan: Plan, line_index: int) -> str:
    """Return the day on which an order line ships. If it never does, say what it lacks: "250 short"."""
    shipment = plan.shipping.shipments[line_index]
    if shipment.ship_period is None:
        return f"{shipment.pieces_short:,.0f} short"
    return wording.with_weekday(plan.problem.periods[shipment.ship_period])


def _pieces_shipped(plan: Plan, line_index: int) -> str:
    """Return the pieces with which an order line ships, as text."""
    return f"{plan.shipping.shipments[line_index].pieces:,.0f}"


def figure_rows(what_if: WhatIf) -> list[list[str]]:
    """Return a row for each figure that both plans have: its label, its value in each plan, and the difference.

    The figures are text, because their decimals differ within one column.
    """
    rows = []
    for label, measure in _measures(what_if).items():
        before = measure(what_if.before)
        after = measure(what_if.after)
        if before is None or after is None:
            continue
        difference = round(after - before, 2) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
        sign = "+" if difference > 0 else ""
        difference_text = sign + wording.rounded_number(difference)
        rows.append([label, wording.rounded_number(before), wording.rounded_number(after), difference_text])
    return rows


def _measures(what_if: WhatIf) -> dict[str, Callable[[Plan], float | None]]:
    """Return, by its label, a function for each figure. It takes a plan, and returns None if the figure is unknown."""
    words = nouns(what_if.after.problem)
    measures: dict[str, Callable[[Plan], float | None]] = {
        f"{words.pieces.capitalize()} made": lambda plan: plan.problem.good_pieces_made_by(plan.runs).sum(),
        f"Paper ({words.length_unit})": wording.total_paper_length,
        "Paper (t)": paper.total_tonnes,
        "Runs": lambda plan: len(plan.runs),
        "Hours": machine_time.hours_worked,
        "Money spent": money.spent,
    }
    if what_if.after.problem.lines:
        measures["Late lines"] = answer.late_line_count
    return measures
