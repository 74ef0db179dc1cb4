"""Patterns: each one once, with a picture of it across the roll, a row for each item, and its length by period."""

from __future__ import annotations

from functools import cache
from itertools import chain, groupby, pairwise

from multicut_xl.plans import Plan, knife_positions
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.layout import Column, Layout, Row, Rule, Sheet, Value, areas
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.terms import terms
from multicut_xl.runs import Run
from multicut_xl.settings import MAX_PERIODS

# The picture is a row of narrow cells, D to DS. A hidden cell holds a letter for each, and rules colour them by it.
CELLS, CELL_PIXELS = 120, 3
SHADES = {"aA": look.SKY, "bB": "#EBCF9F", "cC": "#A9D3CB", "dD": "#C9C1DE"}  # A capital starts a lane.
TRIM, NO_ROLL = ".", "_"
_LINE = {"top": 1, "top_color": look.RULE}
_UNDER = "EXACT(MID($EA5,COLUMN()-COLUMN($C5),1),"

LAYOUT = Layout(
    "Patterns",
    areas("A1:DZ", "EA5:EA", "EB4:HX"),
    (
        Column(56, {**look.LEFT, "bold": True}),
        Column(90, look.TEXT),
        Column(56, {**look.SIZE, "align": "left"}),
        Column(CELL_PIXELS, {**look.LEFT, "font_size": 8, "font_color": look.INK}, CELLS),
        Column(12),
        Column(150, look.TEXT),
        Column(56, look.SIZE),
        Column(56, look.CENTRED),
        Column(52, look.SIZE),
        Column(50, look.PERCENT),
        Column(6),
        Column(0),
        Column(70, {**look.TENTHS, "bold": True}),
        Column(68, look.TENTHS, MAX_PERIODS),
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
    """For each run, its pattern's number. The same lanes on the same roll are one pattern, in any order."""
    numbers: dict[object, int] = {}
    keys = ((run.roll_width, *sorted(lane[:2] for lane in run.lanes)) for run in plan.runs)
    return [numbers.setdefault(key, len(numbers) + 1) for key in keys]


def cutter_numbers(problem: Problem, run: Run) -> list[int]:
    """For each of its items, from 1. Neighbours of one length have the same cutter, if cutters are shared."""
    shared = problem.settings.share_cutters == "yes" and not problem.winder
    keys = (problem.items[lane.item].length if shared else lane.item for lane in run.lanes)
    return [number for number, (_, same) in enumerate(groupby(keys), 1) for _ in same]


def trim(problem: Problem, run: Run) -> float:
    """The width that no lane uses, edges and blades included."""
    return round(run.roll_width - sum(problem.items[item].width * lanes for item, lanes, _ in run.lanes), 6) + 0.0


def patterns_sheet(plan: Plan, made: str) -> Sheet:
    problem, unit, web = plan.problem, plan.problem.settings.unit, terms(plan.problem).web
    firsts: dict[int, Run] = {}
    lengths: dict[int, list[float]] = {}
    for number, run in zip(pattern_numbers(plan), plan.runs, strict=True):
        firsts.setdefault(number, run)
        lengths.setdefault(number, [0.0] * plan.period_count)[run.period] += run.length
    about = f"{wording.count(len(firsts), 'pattern')}, numbered by first run."
    if problem.settings.share_cutters == "yes" and not problem.winder:
        about += " Lanes of one colour share a cutter."
    if blade := problem.settings.blade_width:
        about += f" Trim includes {wording.figure(blade)} {unit} for each blade."
    rows: list[Row] = [
        ["Patterns"],
        [made, None, None, about if firsts else "There is nothing to cut."],
        [None, None, None, "Pictures are to scale, with trim in dark grey. The Schedule gives each run's lane order."],
        [
            "Pattern", "Grade", f"Roll ({unit})", "Across the roll", *[None] * CELLS,
            "Item", f"Width ({unit})", "Lanes", f"Trim ({unit})", "Trim (%)",
        ],
    ]  # fmt: skip
    periods = problem.periods if plan.job == "plan" else ()
    headers = (f"{wording.brief(name, 24)} ({'done' if t < problem.done else web})" for t, name in enumerate(periods))
    by_period: list[Row] = [[f"Total length ({web})", *headers]]
    shading: list[Row] = []
    for number, run in firsts.items():
        (letters, labels), lost = _picture(problem, run), trim(problem, run)
        items: list[Row] = [[problem.items[n].name, problem.items[n].width, lanes] for n, lanes, _ in run.lanes]
        first, *rest = items
        grade, gap = problem.items[run.lanes[0].item].grade, [()] * len(rest)
        rows.append([number, grade, run.roll_width, *labels, None, *first, lost, lost / run.roll_width])
        rows += ([*[None] * (CELLS + 4), *item] for item in rest)
        shading += [[letters], *gap]
        by_period += [[sum(lengths[number]), *(length or None for length in lengths[number][: len(periods)])], *gap]
    return Sheet.of(LAYOUT, rows, shading, by_period)


def _picture(problem: Problem, run: Run) -> tuple[str, list[Value]]:
    """For each cell, its letter and its text. A lane's name starts in its second cell and runs on over the rest."""
    scale = CELLS / problem.paper.widths.max()
    knives = [round(at * scale) for at in (problem.settings.edge_trim / 2, *knife_positions(problem, run))]
    cutters = zip(cutter_numbers(problem, run), run.lanes, strict=True)
    lanes = ((n - 1, problem.items[lane.item].name) for n, lane in cutters for _ in range(lane.lanes))
    letters, shades = TRIM * knives[0], [pair[0] for pair in SHADES]
    labels: list[Value] = [None] * CELLS
    for (n, name), (start, end) in zip(lanes, pairwise(knives), strict=True):
        letters += (shades[n % len(shades)] * CELLS)[: end - start].capitalize()
        if label := _label(name, end - start):
            labels[start + 1] = label
    return letters.ljust(round(run.roll_width * scale), TRIM).ljust(CELLS, NO_ROLL), labels


@cache
def _label(name: str, cells: int) -> str:
    """As much of the name as fits the lane in 8-point type, or nothing if that is too little to read."""
    room, name = (cells - 2) * CELL_PIXELS * 11 / 8, wording.brief(name)
    shorter = (wording.brief(name, letters) for letters in range(len(name) - 1, 4, -1))
    return next((label for label in chain([name], shorter) if pages.pixels(label) <= room), "")
