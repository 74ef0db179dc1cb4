"""The Schedule, for the machine's operator: a page for each period, and a row for each item of each run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from multicut_xl.plans import Plan, knife_positions
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Column, Layout, Row, Rule, Sheet, areas
from multicut_xl.report.drawing.pages import NEW_PAGE
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.terms import terms
from multicut_xl.report.sheets import schedule_notes as notes
from multicut_xl.report.sheets.patterns import cutter_numbers, pattern_numbers

NEW_ROLL = "new roll"  # The mark of a run on another grade or width than the run before.
ROLL_NEXT = "roll next"  # The mark of such a run's heading, where it has one.
_LINE = {"top": 1, "top_color": look.GREY}
_AMBER = {"bold": True, "font_color": look.AMBER}
_ROWS = (
    (f'=OR($P5="{NEW_PAGE}",$P5="period")', {**look.SUBHEAD, "bg_color": "#D5E2EC"}),
    (f'=AND($A5="",ISNUMBER(FIND("{notes.NEW}",$B5)))', {**_LINE, **look.ALERT}),
    ('=$P5<>""', _LINE),
    ("=ISTEXT($G5)", {"italic": True, "font_color": look.INK}),
)

# The columns are as narrow as their figures allow, so that a page prints at nearly full size.
LAYOUT = Layout(
    "Schedule",
    areas("A1:O", "P5:P"),
    (
        Column(78, look.TEXT),
        Column(30, {**look.LEFT, "bold": True}),
        Column(50, look.CENTRED),
        Column(80, look.TEXT),
        Column(44, look.SIZE),
        Column(72, {**look.HUNDREDTHS, "bold": True}),
        Column(52, {**look.LEFT, "indent": 2}),
        Column(126, {**look.TEXT, "bold": True}),
        Column(46, look.SIZE),
        Column(44, look.CENTRED),
        Column(48, look.SIZE),
        Column(54, look.WHOLE, 2),
        Column(98, look.INDENTED),
        Column(98, {**look.INDENTED, **_AMBER}),
        Column(0),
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
    """A format 1 workbook has no formats for the notes, so it gets only the runs."""
    patterns, numbers = pattern_numbers(plan), wording.run_numbers(plan)
    orders = notes.lane_orders(plan, sum(LAYOUT.widths[6:]) - 24) if with_notes else {}
    rows = _top(plan.problem, made)
    marks: list[Row] = []

    def add(mark: str | None, row: Row) -> None:
        rows.append(row)
        marks.append([mark])

    for period, (name, about) in enumerate(zip(wording.period_names(plan), notes.about_periods(plan), strict=True)):
        runs = [n for n, run in enumerate(plan.runs) if run.period == period]
        # A period with nothing to run gets its line, but no page of its own.
        add(NEW_PAGE if runs and runs[0] else "period", [name, about])
        for n in runs:
            run, mounted = plan.runs[n], plan.roll_changes[n]
            mark: str | None = NEW_ROLL if mounted else "run"
            if with_notes and (heading := notes.heading(plan, n)):
                add(ROLL_NEXT if mounted else "run", [None, heading])
                mark = None
            grade = plan.problem.items[run.lanes[0].item].grade
            start: Row = [name, numbers[n], patterns[n], grade, run.roll_width, run.length]
            for lane, cells in zip(run.lanes, _lanes(plan, n), strict=True):
                add(mark, [*start, *cells])
                mark, start = None, [None] * len(start)
                for line in orders.get((n, lane.item), ()):
                    add(None, [*start, line])
    return Sheet.of(LAYOUT, rows, marks)


def _top(problem: Problem, made: str) -> list[Row]:
    settings, unit, words = problem.settings, problem.settings.unit, terms(problem)
    how = "Run from top to bottom. Amber marks a change of roll or knife."
    knives = "Knife positions are where each lane ends, from the roll's left edge."
    if settings.edge_trim:
        knives += f" The first lane starts at {wording.figure(settings.edge_trim / 2)} {unit}."
    if settings.blade_width:
        knives += f" Each blade takes the next {wording.figure(settings.blade_width)} {unit}."
    cutter, cut = (None, None) if problem.winder else ("Cutter", f"Cut length ({unit})")
    return [
        ["Schedule"],
        [f"{made} {how}" + " Each cutter stops after its cuts." * (not problem.winder)],
        [knives],
        [
            "Period", "Run", "Pattern", "Grade", f"Roll ({unit})", f"Run length ({words.web})", cutter, "Item",
            f"Width ({unit})", "Lanes", cut, words.cuts.capitalize(), words.pieces.capitalize(),
            f"Knife positions ({unit})", f"Knives that move ({unit})",
        ],
    ]  # fmt: skip


def _lanes(plan: Plan, n: int) -> Iterator[Row]:
    problem, run = plan.problem, plan.runs[n]
    knives = iter(knife_positions(problem, run))
    for number, (index, across, cuts) in zip(cutter_numbers(problem, run), run.lanes, strict=True):
        item, own = problem.items[index], list(islice(knives, across))
        cutter, cut = (None, None) if problem.winder else (number, item.length)
        moved = (at for at in own if at in plan.knife_moves[n])
        yield [cutter, item.name, item.width, across, cut, cuts, across * cuts, _positions(own), _positions(moved)]


def _positions(knives: Iterable[float]) -> str:
    # No thousands marks: in a list of positions they would read as separators.
    return " | ".join(wording.figure(at).replace(",", "") for at in knives)
