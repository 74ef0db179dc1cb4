"""The Estimates sheet compares rules of thumb for these orders, and has the best rule's runs and production targets.

The comparison is Table 1 of the study (the research article behind the model). An `Estimate` has a plan for each rule
of thumb, such as "widest first". A stance is how cautious a plan is about the forecast. An item's target is what to
have made by each period, with the stance's safety stock. A lane group is all the lanes of one item in a run.
"""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, FormatRule, Layout, Row, Series, Sheet, Value, areas
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets.patterns import trim_width
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.stances import stock_curves_with_lines_as_ordered
from multicut_xl.studies.estimate import SINGLE_CUTTER, Estimate

FORMULA_GUIDE_CELLS = "A31:H"  # Outside the areas: the template shows the worksheet functions at work here.
RULE_LABELS = {
    SINGLE_CUTTER: "Single cutter",
    "area": "Largest area first",
    "demand": "Largest demand first",
    "length": "Longest first",
    "width": "Widest first",
    "knapsack": "Fullest width (knapsack)",
}
HEADING_CELLS = "A5:R5", "B6:B13"  # An empty sheet keeps the three tables' header row, and the rules' names.
# These stances weigh a range of possible demands, and so aim at no single quantity.
STANCES_WITHOUT_A_TARGET = ("expected", "distribution-free")
LEAST_SHOWN_SAVING = 0.0005  # A smaller share would be written as 0.0%.

# The targets start in column R. Each printed page of them has a column of the items' names, and then a week.
PERIODS_PER_PAGE = 7
_FIRST_TARGET_COLUMN = 18
_COLUMNS_PER_PAGE = 1 + PERIODS_PER_PAGE
_TARGET_PAGES = math.ceil(MAX_PERIODS / PERIODS_PER_PAGE)
_NAME_COLUMNS = [_FIRST_TARGET_COLUMN + page * _COLUMNS_PER_PAGE for page in range(_TARGET_PAGES)]
_LAST_COLUMN = column_letters(_NAME_COLUMNS[-1] + PERIODS_PER_PAGE)

LAYOUT = Layout(
    "Estimates",
    areas("A1:H15", "J4:P", f"R4:{_LAST_COLUMN}"),
    (
        *sections.SUMMARY_COLUMNS[:2],
        ColumnFormat(84, look.SIZE, 5),
        ColumnFormat(124, look.SIZE),
        ColumnFormat(24),
        ColumnFormat(44, {**look.LEFT, "bold": True}),
        ColumnFormat(84, look.TENTHS),
        ColumnFormat(84, look.SIZE),
        ColumnFormat(260, {**look.TEXT, "indent": 2}),
        ColumnFormat(84, look.WHOLE, 3),
        ColumnFormat(24),
        *(ColumnFormat(210, look.INDENTED), ColumnFormat(80, look.WHOLE, PERIODS_PER_PAGE)) * _TARGET_PAGES,
    ),
    first_page_column_count=8,
    later_page_ends=tuple(column - 1 for column in _NAME_COLUMNS),
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3:H3", look.ANSWER),
        *((cell, {"bold": True, "font_color": look.INK}) for cell in ("J4", "R4")),
        *((cells, look.HEADER) for cells in ("A5:H5", "J5:P5")),
        *((cells, look.RIGHT) for cells in ("C5:G5", "K5:L5", "N5:P5")),
        (f"R5:{_LAST_COLUMN}5", {**look.RIGHT, "bold": True, "text_wrap": True}),
        *((f"{column_letters(column)}5", look.INDENTED) for column in _NAME_COLUMNS),
        ("A6:H13", look.LINED),
        ("C6:D13", look.TENTHS),
        ("E6:F13", look.PERCENT),
        ("G6:G13", look.WHOLE),
        *((cells, {"align": "left", "indent": 2}) for cells in ("H5:H13", "M5")),
        ("A12:H12", {"bold": True}),
        ("A13:H15", look.NOTE),
    ),
    merged_cells=("A3:H3",),
    row_heights={1: 30, 3: 36, 5: 46},
    format_rules=(
        FormatRule("A6:H11", '=AND($H6<>"",$H6=$H$12)', {"bg_color": look.PALE, **look.LINED}),  # The best rule.
        FormatRule("J6:P", '=$J6<>""', {"top": 1, "top_color": look.LIGHT_GREY}),
        FormatRule(f"R5:{_LAST_COLUMN}5", '=R$5<>""', look.BAND),
        FormatRule(f"R6:{_LAST_COLUMN}", '=R6<>""', look.LINED),
    ),
    charts=(Chart("A17:H29", "D5", "B5:D11", (Series(2, look.BLUE),), shows_values=True),),
)


def estimates_sheet(estimate: Estimate, timestamp_note: str) -> Sheet:
    """Lay out the Estimates sheet in its three areas: the rules' table, the best rule's runs, and the targets."""
    rows = _top_rows_and_rules_table(estimate, timestamp_note)
    best_runs = _run_rows(estimate.plans_by_rule[estimate.best_rule], RULE_LABELS[estimate.best_rule])
    return Sheet.from_blocks(LAYOUT, rows, best_runs, _target_rows(estimate.problem))


def _top_rows_and_rules_table(estimate: Estimate, timestamp_note: str) -> list[Row]:
    """Return the sheet's title, note and headline, the table of the rules, and the two notes below the table.

    The column "In formulas" has the name by which worksheet functions take each rule. "Cut orders" is a button.
    """
    problem = estimate.problem
    paper_header = f"Paper ({nouns(problem).length_unit})"
    rows: list[Row] = [
        ["Quick estimate"],
        [f"{timestamp_note} All orders together, by rules of thumb, on {_which_rolls(estimate)}."],
        [_headline(estimate)],
        [],
        [None, "Rule", paper_header, "Paper, single cutter = 100", "Saving", "Trim loss", "Runs", "In formulas"],
    ]
    for rule, label in RULE_LABELS.items():
        rows.append(_rule_row(estimate, rule, label))
    rows += [
        _rule_row(estimate, estimate.best_rule, "Best of these"),
        _lower_bound_row(estimate),
        ["Cut orders searches for the least cost, and also heeds set-ups, the shortest run and the narrower rolls."],
        ["To the right are the best rule's patterns, and what to make in each period."],
    ]
    return rows


def _rule_row(estimate: Estimate, rule: str, label: str) -> Row:
    """Return one rule of thumb's row: its paper, its saving over a single cutter, its trim loss and its runs."""
    saving = estimate.saving[rule]
    percent_of_single_cutter = 100 * (1 - saving)
    run_count = len(estimate.plans_by_rule[rule].runs)
    length = estimate.lengths[rule]
    return [None, label, length, percent_of_single_cutter, saving, estimate.trim_loss[rule], run_count, rule]


def _lower_bound_row(estimate: Estimate) -> Row:
    """Return the row of the web length that no plan can beat, and what that length would save over a single cutter."""
    single_cutter_length = estimate.lengths[SINGLE_CUTTER]
    share = estimate.lower_bound / single_cutter_length if single_cutter_length else 1.0
    return [None, "No plan can use less than", estimate.lower_bound, 100 * share, 1 - share]


def _headline(estimate: Estimate) -> str:
    """Say how much paper the best rule takes, what it saves over a single cutter, and what it loses as trim."""
    length = estimate.lengths[estimate.best_rule]
    if not length:
        return "There is nothing to cut."
    saving = estimate.saving[estimate.best_rule]
    comparison = f"{saving:.1%} less than" if saving >= LEAST_SHOWN_SAVING else "the same as"
    return (
        f"The orders take about {wording.length_text(estimate.problem, length)} of paper, {comparison} on a "
        f"single-cutter machine, with a trim loss of {estimate.trim_loss[estimate.best_rule]:.1%}."
    )


def _which_rolls(estimate: Estimate) -> str:
    """Say which rolls the estimate cuts from, such as "the 2,800 mm roll"."""
    problem = estimate.problem
    widths = {run.roll_width for run in estimate.plans_by_rule[estimate.best_rule].runs}
    if len(widths) > 1 or problem.rolls_table:
        return "each grade's widest roll that fits"
    width = widths.pop() if widths else max(problem.settings.roll_width)  # With no runs, name the widest roll.
    return f"the {wording.exact_number(width)} {problem.settings.unit} roll"


def _run_rows(plan: Plan, rule_label: str) -> list[Row]:
    """Return the table of the best rule's runs, with a row for each item of each run."""
    problem = plan.problem
    words = nouns(problem)
    machine_names = wording.machine_names(problem)
    run_header = ["Run", f"Length ({words.length_unit})", f"Trim ({problem.settings.unit})"]
    item_header = ["Item", "Lanes", words.cuts.capitalize(), words.pieces.capitalize()]
    rows: list[Row] = [[f"Patterns of the best rule: {rule_label.lower()}"], [*run_header, *item_header]]
    for run_number, run in enumerate(plan.runs, 1):
        run_cells: Row = [run_number, run.length, trim_width(problem, run)]
        for lane_group in run.lane_groups:
            name = problem.items[lane_group.item].name
            if machine_names[run.machine]:
                name += f", on {machine_names[run.machine]}"
            pieces = lane_group.lane_count * lane_group.cuts_per_lane
            rows.append([*run_cells, name, lane_group.lane_count, lane_group.cuts_per_lane, pieces])
            run_cells = [None] * len(run_cells)  # Only the run's first row has them.
    return rows


def _target_rows(problem: Problem) -> list[Row]:
    """Return the table of what to make of each item in each period, under its title."""
    stance = problem.settings.stance
    if stance in STANCES_WITHOUT_A_TARGET:
        stance = "budget"  # This one stands in. Its target is the forecast plus some safety stock.
    title = f"Production targets ({nouns(problem).pieces})"
    if problem.demand_deviation.any():
        title += f", with the safety stock of the {stance} stance"
    rows: list[Row] = [[f"{title}, whatever the capacity"], _with_name_on_each_page("Item", problem.periods)]
    targets = _production_targets(problem.with_settings(stance=stance))
    for item, item_targets in zip(problem.items, targets.tolist(), strict=True):
        rows.append(_with_name_on_each_page(item.name, item_targets))
    return rows


def _production_targets(problem: Problem) -> Floats:
    """Return the pieces to make, as items by periods, so that production to date keeps up with the stance's target."""
    already_made = problem.made_in_done_periods.sum(axis=1, keepdims=True)
    to_make_to_date = np.maximum(0, _target_to_date(problem) - already_made)
    to_make_to_date = to_make_to_date * problem.is_period_to_come  # A period that is over makes no more.
    to_make_to_date = np.maximum.accumulate(to_make_to_date, axis=1)  # What is made to date can never fall.
    return np.diff(to_make_to_date, axis=1, prepend=0).round(2)


def _target_to_date(problem: Problem) -> Floats:
    """Return the pieces that the stance wants made by each period's end, safety stock included, as items by periods."""
    # Each item and period has a curve of cost against the pieces made to date. Its first breakpoint is the target.
    cost_curves = stock_curves_with_lines_as_ordered(problem)  # Every order line is taken to ship just what it ordered.
    return cost_curves.breakpoints[:, :, 0]


def _with_name_on_each_page(name: str, cells_by_period: Row) -> Row:
    """Return the cells with the name before each printed page's periods: name, a week, name, a week, and so on."""
    row: list[Value] = []
    for first in range(0, len(cells_by_period), PERIODS_PER_PAGE):
        row.append(name)
        row += cells_by_period[first : first + PERIODS_PER_PAGE]
    return row
