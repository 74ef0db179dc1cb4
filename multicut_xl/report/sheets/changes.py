"""Changes: what differs from the previous plan. The orders and the work that move come first, then the runs."""

from __future__ import annotations

from multicut_xl.book.shipping import Shipment
from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Row, Sheet
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import verdicts, wording
from multicut_xl.report.facts.changes import Changes, MovedLine, changes
from multicut_xl.report.facts.deliveries import is_late
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import NamedRun

UNUSED = "There was no plan before this one. The next plan lists here what it changes."

LAYOUT = sections.list_layout(
    "Changes",
    (
        ColumnFormat(124, look.TEXT),
        ColumnFormat(140, look.TEXT),
        ColumnFormat(190, look.TEXT),
        ColumnFormat(80, look.SIZE),
        ColumnFormat(90, look.WHOLE, 2),
        ColumnFormat(70, look.INDENTED),
    ),
)


def changes_sheet(plan: Plan, made: str) -> Sheet:
    found = changes(plan)
    if found is None:
        return Sheet.of(LAYOUT, [[LAYOUT.name], [UNUSED]])
    lists = Sections()
    if found.moved:
        lists.start("Orders that move")
        moves = sorted(found.moved, key=lambda move: (not _is_worse(move), not move.now.late, move.line.period))
        header = ["Order", "Customer", "Item", "Due", "Was ready", "Now ready"]
        lists.table(header, (_moved_line(plan, move) for move in moves))
        lists.say("“Was ready” is what the previous plan's runs would do for today's orders and stock.")
    if found.moved_work:
        lists.start("Work that moves to another machine")
        rows = ([work.was_on, work.now_on, work.item, None, work.pieces] for work in found.moved_work)
        lists.table(["Was on", "Now on", "Item", None, nouns(plan.problem).pieces.capitalize()], rows)
    _runs(lists, plan, found)
    same = "period, roll and lanes" if len(plan.problem.machines) == 1 else "period, machine, roll and lanes"
    about = f"A run is kept if its {same} are the same. Its length may differ."
    return Sheet.of(LAYOUT, [[LAYOUT.name], [f"{made} {about}"], [verdicts.changed(plan)]], lists.rows, lists.marks)


def _is_worse(move: MovedLine) -> bool:
    return (move.now.short, move.now.ready or 0) > (move.before.short, move.before.ready or 0)


def _moved_line(plan: Plan, move: MovedLine) -> Row:
    def ready(shipment: Shipment) -> str:
        if shipment.ready is None:
            return f"{wording.whole_up(shipment.short):,} short"
        return wording.period_names(plan)[shipment.ready]

    line = move.line
    note = "Late" if is_late(plan, move.now) else "On time"
    item = plan.problem.items[line.item].name
    return [line.order, line.customer, item, wording.due(plan, line), ready(move.before), ready(move.now), note]


def _runs(lists: Sections, plan: Plan, found: Changes) -> None:
    """List the new, the dropped and the kept runs."""
    problem = plan.problem
    numbers = wording.run_numbers(plan)
    grades = {item.name: item.grade for item in problem.items}
    web = nouns(problem).web

    def cells(when: str, run: NamedRun) -> Row:
        lanes = ", ".join(f"{across} \N{MULTIPLICATION SIGN} {wording.brief(item)}" for item, across, _ in run.lanes)
        if len(problem.machines) > 1 and run.machine:
            when += f"\non {wording.brief(run.machine, 30)}"
        first_item = run.lanes[0][0]
        return [when, grades.get(first_item), lanes, run.roll_width, run.length]

    def planned(index: int) -> Row:
        run = plan.runs[index]
        when = f"{wording.brief(wording.period_names(plan)[run.period], 20)}, run {numbers[index]}"
        before = found.lengths.get(index, run.length)
        was = before if abs(before - run.length) >= 0.5 else None
        return [*cells(when, problem.named(run)), was, "Fixed" if plan.is_fixed[index] else None]

    header = ["Grade", "Lanes", f"Roll ({problem.settings.unit})", f"Length ({web})"]
    if found.new:
        lists.start("New runs")
        lists.table(["Run", *header], map(planned, found.new))
    if found.dropped:
        lists.start("Dropped runs")
        lists.table(["Period", *header], (cells(run.period or wording.ALL_ORDERS, run) for run in found.dropped))
    if found.kept:
        lists.start("Kept runs")
        lists.table(["Run", *header, f"Was ({web})"], map(planned, found.kept))
