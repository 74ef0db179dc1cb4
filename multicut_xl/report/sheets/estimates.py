"""Estimates: the study's Table 1 for these orders, and beside it the best rule's runs and the production targets."""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, Layout, Row, Rule, Series, Sheet, Value, areas
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets.patterns import trim
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.stances import shipped_curves
from multicut_xl.studies.estimate import SINGLE_CUTTER, Estimate

FORMULAS = "A31:H"  # Outside the areas: the template shows the worksheet functions at work here.
RULES = {
    SINGLE_CUTTER: "Single cutter",
    "area": "Largest area first",
    "demand": "Largest demand first",
    "length": "Longest first",
    "width": "Widest first",
    "knapsack": "Fullest width (knapsack)",
}
MEASURES = ("Saving", "Trim loss", "Runs", "In formulas")
WEEK = 7  # Targets across a printed page. Each page's periods have the items' names before them.
# The first column of each page of targets, by number and by letters.
_STARTS = range(18, 18 + (WEEK + 1) * math.ceil(MAX_PERIODS / WEEK), WEEK + 1)
_NAMES = [column_letters(start) for start in _STARTS]
_LAST = column_letters(_STARTS.stop - 1)

LAYOUT = Layout(
    "Estimates",
    areas("A1:H15", "J4:P", f"R4:{_LAST}"),
    (
        *sections.PAGE[:2],
        ColumnFormat(84, look.SIZE, 5),
        ColumnFormat(124, look.SIZE),
        ColumnFormat(24),
        ColumnFormat(44, {**look.LEFT, "bold": True}),
        ColumnFormat(84, look.TENTHS),
        ColumnFormat(84, look.SIZE),
        ColumnFormat(260, {**look.TEXT, "indent": 2}),
        ColumnFormat(84, look.WHOLE, 3),
        ColumnFormat(24),
        *(ColumnFormat(210, look.INDENTED), ColumnFormat(80, look.WHOLE, WEEK)) * len(_STARTS),
    ),
    page=8,
    more_pages=tuple(start - 1 for start in _STARTS),
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3:H3", {**look.LEAD, "bold": True}),
        *((cell, {"bold": True, "font_color": look.INK}) for cell in ("J4", "R4")),
        *((cells, look.HEADER) for cells in ("A5:H5", "J5:P5")),
        *((cells, look.RIGHT) for cells in ("C5:G5", "K5:L5", "N5:P5")),
        (f"R5:{_LAST}5", {**look.RIGHT, "bold": True, "text_wrap": True}),
        *((f"{column}5", look.INDENTED) for column in _NAMES),
        ("A6:H13", look.LINED),
        ("C6:D13", look.TENTHS),
        ("E6:F13", look.PERCENT),
        ("G6:G13", look.WHOLE),
        *((cells, {"align": "left", "indent": 2}) for cells in ("H5:H13", "M5")),
        ("A12:H12", {"bold": True}),
        ("A13:H15", look.NOTE),
    ),
    merged=("A3:H3",),
    heights={1: 30, 3: 36, 5: 46},
    rules=(
        Rule("A6:H11", '=AND($H6<>"",$H6=$H$12)', {"bg_color": look.PALE, **look.LINED}),
        Rule("J6:P", '=$J6<>""', {"top": 1, "top_color": look.RULE}),
        Rule(f"R5:{_LAST}5", '=R$5<>""', look.BAND),
        Rule(f"R6:{_LAST}", '=R6<>""', look.LINED),
    ),
    charts=(Chart("A17:H29", "D5", "B5:D11", (Series(2, look.BLUE),), labelled=True),),
)


def estimates_sheet(estimate: Estimate, made: str) -> Sheet:
    """Lay out the Estimates sheet. `made` is the sentence that says when it was made."""
    problem = estimate.problem
    best = estimate.best
    single = estimate.lengths[SINGLE_CUTTER]

    def figures(label: str, rule: str) -> Row:
        saving = estimate.saving[rule]
        runs = len(estimate.plans[rule].runs)
        return [None, label, estimate.lengths[rule], 100 * (1 - saving), saving, estimate.trim_loss[rule], runs, rule]

    share = estimate.lower_bound / single if single else 1.0
    rows: list[Row] = [
        ["Quick estimate"],
        [f"{made} All orders together, by rules of thumb, on {_rolls_taken(estimate)}."],
        [headline(estimate)],
        [],
        [None, "Rule", f"Paper ({nouns(problem).web})", "Paper, single cutter = 100", *MEASURES],
        *(figures(label, rule) for rule, label in RULES.items()),
        figures("Best of these", best),
        [None, "No plan can use less than", estimate.lower_bound, 100 * share, 1 - share],
        ["Cut orders searches for the least cost, and also heeds set-ups, the shortest run and the narrower rolls."],
        ["To the right are the best rule's patterns, and what to make in each period."],
    ]
    return Sheet.of(LAYOUT, rows, _runs(estimate.plans[best], RULES[best]), _targets(problem))


def headline(estimate: Estimate) -> str:
    length = estimate.lengths[estimate.best]
    saving = estimate.saving[estimate.best]
    if not length:
        return "There is nothing to cut."
    gain = f"{saving:.1%} less than" if saving >= 0.0005 else "the same as"
    return (
        f"The orders take about {wording.web(estimate.problem, length)} of paper, {gain} on a "
        f"single-cutter machine, with a trim loss of {estimate.trim_loss[estimate.best]:.1%}."
    )


def _rolls_taken(estimate: Estimate) -> str:
    problem = estimate.problem
    widths = {run.roll_width for run in estimate.plans[estimate.best].runs} or {max(problem.settings.roll_width)}
    if len(widths) > 1 or problem.lots:
        return "each grade's widest roll that fits"
    return f"the {wording.figure(widths.pop())} {problem.settings.unit} roll"


def _runs(plan: Plan, rule: str) -> list[Row]:
    problem = plan.problem
    words = nouns(problem)
    machines = wording.machine_names(problem)
    header = ["Run", f"Length ({words.web})", f"Trim ({problem.settings.unit})", "Item", "Lanes"]
    rows: list[Row] = [
        [f"Patterns of the best rule: {rule.lower()}"],
        [*header, words.cuts.capitalize(), words.pieces.capitalize()],
    ]
    for number, run in enumerate(plan.runs, 1):
        start: Row = [number, run.length, trim(problem, run)]
        for item, lanes, cuts in run.lanes:
            name = problem.items[item].name
            if machines[run.machine]:
                name += f", on {machines[run.machine]}"
            rows.append([*start, name, lanes, cuts, lanes * cuts])
            start = [None] * len(start)
    return rows


def _targets(problem: Problem) -> list[Row]:
    """Return what to make of each item in each period, with the items' names again before each week."""
    stance = problem.settings.stance
    if stance in ("expected", "distribution-free"):  # These have no single target.
        stance = "budget"
    to_date = shipped_curves(problem.with_settings(stance=stance)).kinks[..., 0]
    to_make = np.maximum(0, to_date - problem.already_made.sum(axis=1, keepdims=True)) * problem.to_come
    targets = np.diff(np.maximum.accumulate(to_make, axis=1), prepend=0).round(2)

    def by_week(name: str, cells: Row) -> Row:
        row: list[Value] = []
        for first in range(0, len(cells), WEEK):
            row += [name, *cells[first : first + WEEK]]
        return row

    title = f"Production targets ({nouns(problem).pieces})"
    if problem.deviation.any():
        title += f", with the safety stock of the {stance} stance"
    rows = [by_week(item.name, own) for item, own in zip(problem.items, targets.tolist(), strict=True)]
    return [[f"{title}, whatever the capacity"], by_week("Item", problem.periods), *rows]
