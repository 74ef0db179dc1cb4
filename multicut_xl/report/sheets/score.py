"""The Score sheet sets the planner's own plan beside the best one, and then lists the best one's runs.

The planner's own plan is the runs typed on Fixed runs. A plan's `objective` is its planned cost, and its `lower_bound`
is a cost that no plan can beat. A format is a version of the workbook's layout. A mark is a word in a hidden column
that decides its row's style.
"""

from __future__ import annotations

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, Layout, Row, Sheet, areas
from multicut_xl.report.drawing.sections import SUMMARY_COLUMNS, TITLE_MARK, Sections, format_rules
from multicut_xl.report.facts import lateness, machine_time, verdicts, wording
from multicut_xl.report.facts.deliveries import has_only_firm_orders, late_deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.scoring import (
    KEY_FIGURE_ROWS,
    PLANNED_LABEL,
    SPENT_LABEL,
    Figures,
    cost_figures,
    format_2_cost_figures,
    format_2_key_figures,
    key_figures,
    score_verdict,
)
from multicut_xl.studies.score import Score

FIRST_SECTION_ROW = 30
REMARKS = {
    "Prices on lateness": "They only steer the search",
    "Other steering prices": "For risk, underruns and overruns",
    PLANNED_LABEL: "What the plans are judged by",
    "Simulated cost": "On average, as demand strays",
    "Paper still in stock": "In that cost, but of use next week",
}
WHY_EMPTY = {"Its weight (t)": "It needs every grade's grammage", "Late order lines": "There are no order lines"}
HEADING_CELLS = "A5:E5", "A17:E17"  # An empty sheet keeps the text in these.
COST_ROWS = 9
_HEADER_ROWS = 5, 17
_SIGNED = {"num_format": "+#,##0;-#,##0;0"}

LAYOUT = Layout(
    "Score",
    areas("A1:F28", f"A{FIRST_SECTION_ROW}:F", f"G{FIRST_SECTION_ROW}:G"),
    (
        *SUMMARY_COLUMNS[:2],
        ColumnFormat(96, look.WHOLE),
        ColumnFormat(96, look.SIZE),
        ColumnFormat(96, look.AMOUNT),
        ColumnFormat(290, look.INDENTED),
        ColumnFormat(0),
    ),
    first_page_column_count=6,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3:F3", {**look.ANSWER, "bg_color": look.PALE, "align": "left", "indent": 1}),
        ("A4", look.NOTICE),
        *((f"A{row}:F{row}", look.BAND) for row in _HEADER_ROWS),
        *((f"C{row}:E{row}", look.RIGHT) for row in _HEADER_ROWS),
        *((cells, {**look.NOTE, "indent": 2}) for cells in ("F6:F15", "F18:F26")),
        ("C9:E15", look.WHOLE),
        *((cells, look.AMOUNT) for cells in ("C6:D6", "C18:D26")),
        *((cells, _SIGNED) for cells in ("E6", "E9:E15", "E18:E26")),
        ("C7:D7", look.HUNDREDTHS),
        ("E7", {"num_format": "+#,##0.00;-#,##0.00;0"}),
        ("C8:D8", look.PERCENT),
        ("E8", {"num_format": "+0.0%;-0.0%;0"}),
        ("A28:F28", {**look.NOTE, "text_wrap": True}),
    ),
    merged_cells=("A3:F3", "A28:F28"),
    row_heights={1: 30, 3: 60, 4: 18, 27: 6, 28: 36},
    format_rules=(
        FormatRule("A6:F15", '=$B6<>""', look.LINED),
        FormatRule("A18:F26", f'=OR($B18="{SPENT_LABEL}",$B18="{PLANNED_LABEL}")', {"bold": True, **look.LINED}),
        FormatRule("A18:F26", '=$B18<>""', look.LINED),
        *format_rules(f"A{FIRST_SECTION_ROW}:F", "G"),
    ),
    marks_column="G",
    group_mark=TITLE_MARK,  # A page may break before a section's title.
)


def score_sheet(score: Score, timestamp_note: str, format_2: bool = False) -> Sheet:
    """Lay out the Score sheet. A workbook of `format_2` keeps every figure in its row, whether it applies or not."""
    own = score.own_plan
    best = score.best_plan
    if format_2:
        key_figure_rows = _compared_rows(format_2_key_figures(own), format_2_key_figures(best))
        cost_rows = _compared_rows(format_2_cost_figures(own), format_2_cost_figures(best))
    else:
        key_figure_rows = _compared_rows(key_figures(own), key_figures(best))
        cost_rows = _compared_rows(cost_figures(own), cost_figures(best), skip_zeros=True)
    top: list[Row] = [
        ["Your plan beside the best"],
        [f"{timestamp_note} Yours is the fixed runs still to come, and nothing more."],
        [score_verdict(score)],
        [wording.see_warnings_sentence(len(score.warnings), "below the tables")],
        *_table_of_fixed_length("The plan", key_figure_rows, KEY_FIGURE_ROWS),
        *_table_of_fixed_length("Its cost", cost_rows, COST_ROWS),
        [_footnote(score)],
    ]
    sections = _sections(score)
    return Sheet.from_blocks(LAYOUT, top, sections.rows, sections.marks)


def _sections(score: Score) -> Sections:
    """Return the sections below the two tables: warnings, what is late, the machines' load and the best plan's runs."""
    sections = Sections()
    sections.add_warnings(score.warnings)
    _add_what_is_late(sections, "Late in your plan", score.own_plan)
    _add_what_is_late(sections, "Late in the best plan", score.best_plan)
    _add_load_by_machine(sections, score)
    _add_best_runs(sections, score.best_plan)
    return sections


def _compared_rows(own_figures: Figures, best_figures: Figures, skip_zeros: bool = False) -> list[Row]:
    """Return a row for each figure: its label, its value in each plan, the difference, and a remark.

    `skip_zeros` leaves out a figure that is 0 or unknown in both plans.
    """
    rows: list[Row] = []
    for label, own in own_figures.items():
        best = best_figures[label]
        if skip_zeros and not own and not best:
            continue
        difference = None
        if own is not None and best is not None:
            difference = wording.without_float_noise(best - own)
        remark = WHY_EMPTY.get(label) if own is None else REMARKS.get(label)
        rows.append([None, label, own, best, difference, remark])
    return rows


def _table_of_fixed_length(title: str, rows: list[Row], row_count: int) -> list[Row]:
    """Return a header, the `rows` padded with empty rows to `row_count`, and one more empty row as a gap."""
    header: Row = [None, title, "Yours", "The best", "Difference"]
    empty_rows: list[Row] = [[]] * (row_count + 1 - len(rows))
    return [header, *rows, *empty_rows]


def _footnote(score: Score) -> str:
    """Return the note below the two tables, which says how to read the difference and how good the best plan is."""
    best = score.best_plan
    text = "The difference is the best plan's figure less yours. The best is the cheapest that the search found"
    if best.lower_bound > 0:  # A bound of 0 says nothing.
        bound = min(best.lower_bound, best.objective)  # It is never shown above the cost itself.
        text += f", and no plan can have a planned cost below {wording.rounded_number(bound)}"
    text += "."
    # A plan usually pays `change_cost` for each run that the previous plan lacked, but a score leaves that out.
    if score.own_plan.problem.settings.change_cost:
        text += " Neither plan pays for a change of plan."
    return text


def _add_what_is_late(sections: Sections, title: str, plan: Plan) -> None:
    """Add a section that names a plan's late items and late order lines, if it has any."""
    problem = plan.problem
    late_items = []
    if not has_only_firm_orders(problem):  # Otherwise the late lines say it all.
        late_items = [late.name for late in lateness.late_items(plan)]
    late_orders = []
    for delivery in late_deliveries(plan):
        line = delivery.line
        late_orders.append(line.order if line.order else problem.items[line.item].name)
    if late_items or late_orders:
        sections.start_section(title)
    if late_items:
        sections.add_plain_sentence(f"Items: {wording.name_list(late_items)}.")
    if late_orders:
        # This reads as "2 of 45 order lines will be late: 4711 and 4712."
        how_many_are_late = verdicts.lateness_sentence(plan).removesuffix(".")
        sections.add_plain_sentence(f"{how_many_are_late}: {wording.distinct_name_list(late_orders)}.")


def _add_load_by_machine(sections: Sections, score: Score) -> None:
    """Add the table of each machine's load in both plans, unless the mill has only one machine."""
    problem = score.own_plan.problem
    if len(problem.machines) == 1:
        return
    own_totals = machine_time.machine_totals(score.own_plan)
    best_totals = machine_time.machine_totals(score.best_plan)
    rows: list[Row] = []
    for name, own, best in zip(wording.machine_names(problem), own_totals, best_totals, strict=True):
        remark = f"{wording.count_with_noun(best.run_count, 'run')}, against your {own.run_count:,}"
        if machine_time.can_time_runs(problem):
            remark += f"; {best.worked_hours:,.1f} hours, against {own.worked_hours:,.1f}"
        # The table starts in column B. The None skips column D, which would show a length unrounded.
        rows.append([name, own.length, None, best.length, remark])
    sections.start_section(f"Load by machine ({nouns(problem).length_unit})")
    sections.add_table(["Machine", "Yours", None, "The best"], rows)


def _add_best_runs(sections: Sections, best: Plan) -> None:
    """Add the table of the best plan's runs, if it has any."""
    if not best.runs:
        return
    problem = best.problem
    machine_names = wording.machine_names(problem)
    rows: list[Row] = []
    for run_number, run in zip(wording.run_numbers(best), best.runs, strict=True):
        period_and_machine = problem.periods[run.period]
        if machine_names[run.machine]:
            period_and_machine += f", on {machine_names[run.machine]}"
        lanes = [f"{lane_group.lane_count} x {problem.items[lane_group.item].name}" for lane_group in run.lane_groups]
        rows.append([period_and_machine, run_number, run.roll_width, run.length, " + ".join(lanes)])
    header = ["Period", "Run", f"Roll ({problem.settings.unit})", f"Length ({nouns(problem).length_unit})", "Lanes"]
    sections.start_section("The best plan's runs")
    sections.add_table(header, rows)
