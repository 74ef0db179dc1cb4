"""The Schedule, for the operators: a page for each machine and period, and a row for each item of each run.

The hidden column P marks each row's kind. It also says whose runs follow, where the machines have names.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from multicut_xl.plans import Plan, knife_positions
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Rule, Sheet, areas
from multicut_xl.report.drawing.pages import NEW_PAGE
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets import schedule_notes as notes
from multicut_xl.report.sheets.patterns import cutter_numbers, pattern_numbers

PERIOD = "period"  # The mark of the line that opens a period.
ON_MACHINE = " on "  # In that mark, it comes before the machine's name.
BANNER = "machine"  # The mark of the row that names a machine, after `NEW_PAGE` where it starts one.
NEW_ROLL = "new roll"  # The mark of a run on another grade or width than the run before.
ROLL_NEXT = "roll next"  # The mark of such a run's heading, where it has one.
_LINE = {"top": 1, "top_color": look.GREY}
_AMBER = look.NOTICE
_ROWS = (
    (f'=OR($P5="{BANNER}",$P5="{NEW_PAGE} {BANNER}")', {**look.BAND, "bg_color": look.BLUE}),
    (f'=OR($P5="{NEW_PAGE}",LEFT($P5,{len(PERIOD)})="{PERIOD}")', {**look.SUBHEAD, "bg_color": "#D5E2EC"}),
    (f'=AND($A5="",ISNUMBER(FIND("{notes.NEW}",$B5)))', {**_LINE, **look.ALERT}),
    ('=$P5<>""', _LINE),
    ("=ISTEXT($G5)", {"italic": True, "font_color": look.INK}),
)

# The columns are as narrow as their figures allow, so that a page prints at nearly full size.
LAYOUT = Layout(
    "Schedule",
    areas("A1:O", "P5:P"),
    (
        ColumnFormat(78, look.TEXT),
        ColumnFormat(30, {**look.LEFT, "bold": True}),
        ColumnFormat(50, look.CENTRED),
        ColumnFormat(80, look.TEXT),
        ColumnFormat(44, look.SIZE),
        ColumnFormat(72, {**look.HUNDREDTHS, "bold": True}),
        ColumnFormat(52, {**look.LEFT, "indent": 2}),
        ColumnFormat(126, {**look.TEXT, "bold": True}),
        ColumnFormat(46, look.SIZE),
        ColumnFormat(44, look.CENTRED),
        ColumnFormat(48, look.SIZE),
        ColumnFormat(54, look.WHOLE, 2),
        ColumnFormat(98, look.INDENTED),
        ColumnFormat(98, {**look.INDENTED, **_AMBER}),
        ColumnFormat(0),
    ),
    page=15,
    styles=(
        ("A1", look.TITLE),
        ("A2:A3", look.NOTE),
        ("A4:O4", {**look.HEADER, "font_size": 9}),
        *((cells, {"align": "right"}) for cells in ("E4:F4", "I4", "K4:M4")),
        *((cells, {"align": "center"}) for cells in ("C4", "G4", "J4")),
        ("N4:O4", {"align": "left", "indent": 1}),
    ),
    heights={1: 30, 3: 20, 4: 39},
    # LibreOffice heeds only one of two ranges that overlap.
    rules=(
        Rule("D5:E", f'=$P5="{NEW_ROLL}"', {**_LINE, **_AMBER}),
        Rule("D5:E", f'=$P4="{ROLL_NEXT}"', _AMBER),
        *(Rule(cells, *rule) for cells in ("A5:C", "D5:E", "F5:O") for rule in _ROWS),
    ),
    marks="P",
    header=4,
    landscape=True,
)


def schedule_sheet(plan: Plan, made: str, with_notes: bool = True) -> Sheet:
    """Lay out the Schedule. A format 1 workbook has no formats for the notes, so it gets only the runs."""
    rows = _ScheduleRows(plan, with_notes)
    for machine in range(len(plan.problem.machines)):
        rows.add_machine(machine)
    return Sheet.of(LAYOUT, [*_top(plan.problem, made), *rows.body.rows], rows.body.marks)


class _ScheduleRows:
    """The rows below the header, with their marks."""

    def __init__(self, plan: Plan, with_notes: bool) -> None:
        self.plan = plan
        self.with_notes = with_notes
        self.body = Sections()
        self.patterns = pattern_numbers(plan)
        self.numbers = wording.run_numbers(plan)
        self.orders = notes.lane_orders(plan, sum(LAYOUT.widths[6:]) - 24) if with_notes else {}

    def add_machine(self, machine: int) -> None:
        """Add a machine's periods. One with runs starts a page, unless the page so far has none."""
        plan = self.plan
        name = plan.problem.machines[machine].name
        several = len(plan.problem.machines) > 1
        page_has_runs = False
        abouts = notes.about_periods(plan, machine)
        for period, label in enumerate(wording.period_names(plan)):
            runs = notes.runs_of(plan, machine, period)
            starts_page = bool(runs) and page_has_runs
            mark = f"{PERIOD}{ON_MACHINE}{name}" if name else PERIOD
            if several and (starts_page or period == 0):
                banner = f"{NEW_PAGE} {BANNER}" if self.body.rows else BANNER
                self.body.add(banner, "Machine", _about_machine(plan.problem, machine))
            elif starts_page:
                mark = NEW_PAGE
            self.body.add(mark, label, abouts[period])
            if several:  # With one machine, the Paper sheet says what to fetch.
                for line in notes.to_fetch(plan, machine, period, sum(LAYOUT.widths[1:]) - 60):
                    self.body.add("", None, line)
            for index in runs:
                self.add_run(index, label)
                page_has_runs = True

    def add_run(self, index: int, period: str) -> None:
        plan = self.plan
        run = plan.runs[index]
        mark = NEW_ROLL if plan.roll_changes[index] else "run"
        heading = notes.heading(plan, index) if self.with_notes else ""
        if heading:
            self.body.add(ROLL_NEXT if plan.roll_changes[index] else "run", None, heading)
            mark = ""
        grade = plan.problem.items[run.lanes[0].item].grade
        start: Row = [period, self.numbers[index], self.patterns[index], grade, run.roll_width, run.length]
        for lane, cells in zip(run.lanes, _lanes(plan, index), strict=True):
            self.body.add(mark, *start, *cells)
            mark = ""
            start = [None] * len(start)
            for line in self.orders.get((index, lane.item), ()):
                self.body.add("", *start, line)


def _top(problem: Problem, made: str) -> list[Row]:
    """Return the Schedule's title, its two notes and its header row."""
    unit = problem.settings.unit
    words = nouns(problem)
    how = "Run from top to bottom. Amber marks a change of roll or knife."
    knives = "Knife positions are where each lane ends, from the roll's left edge."
    if len(problem.machines) == 1:
        knives = wording.sentences(knives, _edges(problem, 0))
    cutter = cut_length = None
    if not problem.winder:
        how += " Each cutter stops after its cuts."
        cutter = "Cutter"
        cut_length = f"Cut length ({unit})"
    elif _shows_reel_lengths(problem):
        cut_length = f"Reel length ({words.web})"
    return [
        ["Schedule"],
        [f"{made} {how}"],
        [knives],
        [
            "Period", "Run", "Pattern", "Grade", f"Roll ({unit})", f"Run length ({words.web})", cutter, "Item",
            f"Width ({unit})", "Lanes", cut_length, words.cuts.capitalize(), words.pieces.capitalize(),
            f"Knife positions ({unit})", f"Knives that move ({unit})",
        ],
    ]  # fmt: skip


def _shows_reel_lengths(problem: Problem) -> bool:
    return any(item.reel_length not in (None, 1) for item in problem.items)


def _about_machine(problem: Problem, machine: int) -> str:
    return wording.sentences(f"{wording.machine_names(problem)[machine]}.", _edges(problem, machine))


def _edges(problem: Problem, number: int) -> str:
    """Say what the machine's edge trim and blades add to the knife positions."""
    machine = problem.machines[number]
    unit = problem.settings.unit
    said = []
    if machine.edge_trim:
        said.append(f"The first lane starts at {wording.figure(machine.edge_trim / 2)} {unit}.")
    if machine.blade_width:
        said.append(f"Each blade takes the next {wording.figure(machine.blade_width)} {unit}.")
    return wording.sentences(*said)


def _lanes(plan: Plan, index: int) -> Iterator[Row]:
    """Yield the cells of each of a run's items, from the cutter on."""
    problem = plan.problem
    run = plan.runs[index]
    knives = iter(knife_positions(problem, run))
    for number, lane in zip(cutter_numbers(problem, run), run.lanes, strict=True):
        item = problem.items[lane.item]
        cutter = None if problem.winder else number
        length: float | None = item.length
        if problem.winder:
            length = None if item.reel_length == 1 else item.reel_length
        own = list(islice(knives, lane.lanes))
        moved = [at for at in own if at in plan.knife_moves[index]]
        pieces = lane.lanes * lane.cuts
        yield [cutter, item.name, item.width, lane.lanes, length, lane.cuts, pieces, _positions(own), _positions(moved)]


def _positions(knives: Iterable[float]) -> str:
    # No thousands marks: in a list of positions they would read as separators.
    return " | ".join(wording.figure(at).replace(",", "") for at in knives)
