"""Patterns: each one once, with a picture of it across the roll, a row for each item, and its length by period."""

from __future__ import annotations

from functools import cache
from itertools import chain, groupby, pairwise

from multicut_xl.plans import Plan, knife_positions
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Rule, Sheet, Value, areas
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import Run
from multicut_xl.settings import MAX_PERIODS

# The picture is a row of narrow cells, D to DS. A hidden cell holds a letter for each, and rules colour them by it.
CELLS = 120
CELL_PIXELS = 3
SHADES = {"aA": look.SKY, "bB": "#EBCF9F", "cC": "#A9D3CB", "dD": "#C9C1DE"}  # A capital starts a lane.
TRIM, NO_ROLL = ".", "_"
_LINE = {"top": 1, "top_color": look.RULE}
_UNDER = "EXACT(MID($EA5,COLUMN()-COLUMN($C5),1),"

LAYOUT = Layout(
    "Patterns",
    areas("A1:DZ", "EA5:EA", "EB4:HX"),
    (
        ColumnFormat(56, {**look.LEFT, "bold": True}),
        ColumnFormat(90, look.TEXT),
        ColumnFormat(56, {**look.SIZE, "align": "left"}),
        ColumnFormat(CELL_PIXELS, {**look.LEFT, "font_size": 8, "font_color": look.INK}, CELLS),
        ColumnFormat(12),
        ColumnFormat(150, look.TEXT),
        ColumnFormat(56, look.SIZE),
        ColumnFormat(56, look.CENTRED),
        ColumnFormat(52, look.SIZE),
        ColumnFormat(50, look.PERCENT),
        ColumnFormat(6),
        ColumnFormat(0),
        ColumnFormat(70, {**look.TENTHS, "bold": True}),
        ColumnFormat(68, look.TENTHS, MAX_PERIODS),
    ),
    page=3 + CELLS + 9 + 7,
    styles=(
        ("A1", look.TITLE),
        ("A2:D3", look.NOTE),
        ("A4:EB4", look.HEADER),
        ("D4", {"text_wrap": False}),
        ("DV4:DY4", look.RIGHT),
        ("DW4", {"align": "center"}),
        ("EB4:HX4", {**look.RIGHT, "bold": True, "text_wrap": True}),
        ("EC4:HX4", {"font_size": 9}),  # A whole date fits on a line.
    ),
    heights={1: 30, 3: 20, 4: 46},
    rules=(
        Rule("EC4:HX4", '=EC$4<>""', look.BAND),
        Rule("A5:C", '=$A5<>""', _LINE),
        Rule("DT5:HX", '=AND($A5<>"",OR(COLUMN()<COLUMN($EB5),DT$4<>""))', _LINE),
        *(
            Rule("D5:DS", f'={_UNDER}"{letter}")', {"bg_color": colour, **_LINE, **knife})
            for letters, colour in (SHADES | {TRIM: look.GREY}).items()
            for letter, knife in zip(letters, ({}, {"left": 1, "left_color": look.INK}), strict=False)
        ),
        Rule("D5:DS", '=$A5<>""', _LINE),
    ),
    marks="EA",
    header=4,
    landscape=True,
)


def pattern_numbers(plan: Plan) -> list[int]:
    """Return each run's pattern number. The same lanes, in any order, on the same roll and machine are one pattern."""
    numbers: dict[object, int] = {}
    keys = (run.identity._replace(period=0) for run in plan.runs)
    return [numbers.setdefault(key, len(numbers) + 1) for key in keys]


def cutter_numbers(problem: Problem, run: Run) -> list[int]:
    """Return the cutter of each of a run's items, from 1. Neighbours of one length have one cutter, if it is shared."""
    if not _shares_cutters(problem, run.machine):
        return list(range(1, len(run.lanes) + 1))
    lengths = (problem.items[lane.item].length for lane in run.lanes)
    return [number for number, (_, same) in enumerate(groupby(lengths), 1) for _ in same]


def trim(problem: Problem, run: Run) -> float:
    """Return the width that no lane uses, edges and blades included."""
    used = sum(problem.items[lane.item].width * lane.lanes for lane in run.lanes)
    return round(run.roll_width - used, 6) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def patterns_sheet(plan: Plan, made: str) -> Sheet:
    """Lay out the Patterns sheet in its three areas: the rows, the hidden letters that shade them, and the lengths."""
    problem = plan.problem
    first_runs: dict[int, Run] = {}
    lengths: dict[int, list[float]] = {}
    for number, run in zip(pattern_numbers(plan), plan.runs, strict=True):
        first_runs.setdefault(number, run)
        lengths.setdefault(number, [0.0] * plan.period_count)[run.period] += run.length
    rows = _top(problem, made, len(first_runs))
    by_period = [_period_headers(plan)]
    shading: list[Row] = []
    for number, run in sorted(first_runs.items(), key=lambda entry: entry[1].machine):
        letters, labels = _picture(problem, run)
        rows += _pattern_rows(problem, number, run, labels)
        each_period = [length or None for length in lengths[number]] if plan.horizon.has_days else []
        empty_rows = [()] * (len(run.lanes) - 1)
        shading += [[letters], *empty_rows]
        by_period += [[sum(lengths[number]), *each_period], *empty_rows]
    return Sheet.of(LAYOUT, rows, shading, by_period)


def _pattern_rows(problem: Problem, number: int, run: Run, labels: list[Value]) -> list[Row]:
    """Return a row for each of a pattern's items. Only the first has the roll, the picture's labels and the trim."""
    items: list[Row] = [[problem.items[n].name, problem.items[n].width, lanes] for n, lanes, _ in run.lanes]
    machine = wording.machine_names(problem)[run.machine]
    grade = problem.items[run.lanes[0].item].grade
    where = "\n".join(name for name in (machine, grade) if name)
    before_item: Row = [number, where, run.roll_width, *labels, None]
    lost = trim(problem, run)
    rows: list[Row] = [[*before_item, *items[0], lost, lost / run.roll_width]]
    blanks = [None] * len(before_item)
    rows += ([*blanks, *item] for item in items[1:])
    return rows


def _shares_cutters(problem: Problem, machine: int) -> bool:
    return problem.machines[machine].share_cutters == "yes" and not problem.winder


def _top(problem: Problem, made: str, patterns: int) -> list[Row]:
    unit = problem.settings.unit
    about = f"{wording.count(patterns, 'pattern')}, numbered by first run."
    if any(_shares_cutters(problem, machine) for machine in range(len(problem.machines))):
        about += " Lanes of one colour share a cutter."
    blades = {machine.blade_width for machine in problem.machines}
    if len(blades) > 1:
        about += " Trim includes the blades."
    elif any(blades):
        about += f" Trim includes {wording.figure(blades.pop())} {unit} for each blade."
    where = "Grade" if len(problem.machines) == 1 else "Machine and grade"
    return [
        ["Patterns"],
        [made, None, None, about if patterns else "There is nothing to cut."],
        [None, None, None, "Pictures are to scale, with trim in dark grey. The Schedule gives each run's lane order."],
        [
            "Pattern", where, f"Roll ({unit})", "Across the roll", *[None] * CELLS,
            "Item", f"Width ({unit})", "Lanes", f"Trim ({unit})", "Trim (%)",
        ],
    ]  # fmt: skip


def _period_headers(plan: Plan) -> Row:
    problem = plan.problem
    web = nouns(problem).web
    headers = [f"Total length ({web})"]
    if plan.horizon.has_days:
        for name, to_come in zip(problem.periods, problem.to_come, strict=True):
            headers.append(f"{wording.brief(name, 24)} ({web if to_come else 'done'})")
    return headers


def _picture(problem: Problem, run: Run) -> tuple[str, list[Value]]:
    """Return each cell's letter and its text. A lane's name starts in its second cell, and runs on over the rest."""
    scale = CELLS / problem.paper.widths.max()
    left_edge = problem.machines[run.machine].edge_trim / 2
    knives = [round(at * scale) for at in (left_edge, *knife_positions(problem, run))]
    shades = [pair[0] for pair in SHADES]
    lanes = []
    for cutter, lane in zip(cutter_numbers(problem, run), run.lanes, strict=True):
        shade = shades[(cutter - 1) % len(shades)]
        lanes += [(shade, problem.items[lane.item].name)] * lane.lanes
    letters = TRIM * knives[0]
    labels: list[Value] = [None] * CELLS
    for (shade, name), (start, end) in zip(lanes, pairwise(knives), strict=True):
        letters += (shade * (end - start)).capitalize()
        label = _label(name, end - start)
        if label:
            labels[start + 1] = label
    return letters.ljust(round(run.roll_width * scale), TRIM).ljust(CELLS, NO_ROLL), labels


@cache
def _label(name: str, cells: int) -> str:
    """Return as much of the name as fits the lane in 8-point type, or "" if that is too little to read."""
    room = (cells - 2) * CELL_PIXELS * 11 / 8
    name = wording.brief(name)
    shorter = (wording.brief(name, letters) for letters in range(len(name) - 1, 4, -1))
    return next((label for label in chain([name], shorter) if pages.pixels(label) <= room), "")
