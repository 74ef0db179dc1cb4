"""What if: the answer first, then what the trial takes, and the other lines that it moves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Sheet
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import answer, money, paper, shifts, wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.studies.whatif import WhatIf

LINES_HEADER = ("Order", "Customer", "Item", "Due", "As things stand", "With the trial")
FIGURES_HEADER = ("", "As things stand", "With the trial", "Difference")
COLUMNS = (ColumnFormat(120, look.TEXT), ColumnFormat(140, look.TEXT, 2), ColumnFormat(120, look.TEXT, 3))
LAYOUT = replace(sections.list_layout("What if", COLUMNS), heights={1: 30, 3: 68})


def whatif_sheet(question: WhatIf, made: str, layout: Layout = LAYOUT) -> Sheet:
    lists = Sections()
    if question.promises or question.trial.impossible:
        lists.start("The lines that were tried")
        lists.table(["Order", "Customer", "Item", "Wanted", "Earliest", "In the trial's plan"], _tried(question))
        lists.say("“Earliest” delays nothing else. Several lines can all be promised for those days.")
    lists.start("What it takes")
    lists.table(FIGURES_HEADER, figure_rows(question))
    moved = {"Lines that are delayed": answer.delayed_lines(question), "Lines that ship earlier": question.earlier}
    for title, numbers in moved.items():
        if numbers:
            lists.start(title)
            lists.table(LINES_HEADER, _moved(question, numbers))
    smaller = answer.smaller_shipments(question)
    if smaller:
        lists.start("Lines that get fewer pieces, within their underrun")
        lists.table(LINES_HEADER, (_pieces(question, number) for number in smaller))
    lists.warn(answer.warnings(question))
    top = [[layout.name], [f"{made} The book and its plan are unchanged."], [answer.answer(question)]]
    return Sheet.of(layout, top, lists.rows, lists.marks)


def _tried(question: WhatIf) -> Iterator[Row]:
    for promise in question.promises:
        earliest = wording.with_weekday(promise.earliest) if promise.earliest else "None found"
        yield [*_line(question.after, promise.line), earliest, _ships(question.after, promise.line)]
    for line in question.trial.impossible:
        yield [line.order, line.customer, line.item, wording.with_weekday(line.due), "Never", "Not made"]


def _moved(question: WhatIf, numbers: Sequence[int]) -> Iterator[Row]:
    for number in numbers:
        yield [*_line(question.after, number), _ships(question.before, number), _ships(question.after, number)]


def _pieces(question: WhatIf, number: int) -> Row:
    pieces = [f"{plan.shipping.shipments[number].pieces:,.0f}" for plan in (question.before, question.after)]
    return [*_line(question.after, number), *pieces]


def _line(plan: Plan, number: int) -> Row:
    line = plan.problem.lines[number]
    return [
        line.order,
        line.customer,
        plan.problem.items[line.item].name,
        wording.with_weekday(wording.due(plan, line)),
    ]


def _ships(plan: Plan, number: int) -> str:
    shipment = plan.shipping.shipments[number]
    if shipment.ships is None:
        return f"{shipment.short:,.0f} short"
    return wording.with_weekday(plan.problem.periods[shipment.ships])


def figure_rows(question: WhatIf) -> Iterator[list[str]]:
    """Yield the figures that both plans have. Each is written out, since their decimals differ in one column."""
    figures: dict[str, Callable[[Plan], float | None]] = {
        f"{nouns(question.after.problem).pieces.capitalize()} made": lambda plan: plan.problem.made_by(plan.runs).sum(),
        f"Paper ({nouns(question.after.problem).web})": wording.paper_used,
        "Paper (t)": paper.weight,
        "Runs": lambda plan: len(plan.runs),
        "Hours": shifts.hours_worked,
        "Money spent": money.spent,
    }
    if question.after.problem.lines:
        figures["Late lines"] = answer.late_lines
    for label, figure in figures.items():
        before = figure(question.before)
        after = figure(question.after)
        if before is not None and after is not None:
            difference = round(after - before, 2)
            sign = "+" if difference > 0 else ""
            yield [label, wording.amount(before), wording.amount(after), sign + wording.amount(difference + 0.0)]
