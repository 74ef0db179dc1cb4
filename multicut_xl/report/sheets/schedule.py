"""The Schedule gives the operators a page for each machine and period, and a row for each item of each run.

The hidden column P has a mark, a word for each row's kind, by which rows are styled and pages are started. Where the
machines have names, a period's mark also says whose runs follow. A lane group is all the lanes of one item in a run. A
winder makes reels, and so has no cutters.
"""

from __future__ import annotations

from collections.abc import Iterable

from multicut_xl.plans import Plan, knife_positions
from multicut_xl.problem import Item, Problem
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, Layout, Row, Sheet, areas
from multicut_xl.report.drawing.pages import NEW_PAGE_MARK
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import STAND_IN_REEL_LENGTH, nouns
from multicut_xl.report.sheets import schedule_notes as notes
from multicut_xl.report.sheets.patterns import cutter_numbers, pattern_numbers

# These are the marks.
PERIOD = "period"  # The row that opens a period has this one, or "period on East" if its machine has a name.
ON_MACHINE = " on "
BANNER = "machine"  # The row that names a machine has this one, or "page machine" if it also starts a page.
RUN = "run"  # A run's first row has this one, unless it needs another grade or width than the run before.
NEW_ROLL = "new roll"  # Such a run's first row has this one if the run has no heading,
HEADING_OF_NEW_ROLL = "roll next"  # and otherwise its heading has this one.

HEADING_CELLS = ("A4:O4",)  # An empty sheet keeps its header row.

_LINE_ABOVE = {"top": 1, "top_color": look.GREY}
_IS_BANNER = f'=OR($P5="{BANNER}",$P5="{NEW_PAGE_MARK} {BANNER}")'
_OPENS_PERIOD = f'=OR($P5="{NEW_PAGE_MARK}",LEFT($P5,{len(PERIOD)})="{PERIOD}")'
_HEADS_NEW_RUN = f'=AND($A5="",ISNUMBER(FIND("{notes.NEW}",$B5)))'
_HAS_ANY_MARK = '=$P5<>""'
_SAYS_WHOM_A_LANE_IS_FOR = "=ISTEXT($G5)"
_ROW_STYLES = {
    _IS_BANNER: {**look.BAND, "bg_color": look.BLUE},
    _OPENS_PERIOD: {**look.SUBHEAD, "bg_color": "#D5E2EC"},
    _HEADS_NEW_RUN: {**_LINE_ABOVE, **look.ALERT},
    _HAS_ANY_MARK: _LINE_ABOVE,
    _SAYS_WHOM_A_LANE_IS_FOR: {"italic": True, "font_color": look.INK},
}


def _rules() -> tuple[FormatRule, ...]:
    """Return the conditional formats: amber for a new roll's grade and width, and then a style for each kind of row."""
    rules = [
        # D and E are the grade and the width. Under a heading, the mark is in the row above, which is $P4 for row 5.
        FormatRule("D5:E", f'=$P5="{NEW_ROLL}"', {**_LINE_ABOVE, **look.NOTICE}),
        FormatRule("D5:E", f'=$P4="{HEADING_OF_NEW_ROLL}"', look.NOTICE),
    ]
    # LibreOffice heeds only one of two ranges that overlap, so D and E are a range of their own here too.
    for cells in ("A5:C", "D5:E", "F5:O"):
        rules += [FormatRule(cells, formula, style) for formula, style in _ROW_STYLES.items()]
    return tuple(rules)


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
        ColumnFormat(98, {**look.INDENTED, **look.NOTICE}),
        ColumnFormat(0),
    ),
    first_page_column_count=15,
    styles=(
        ("A1", look.TITLE),
        ("A2:A3", look.NOTE),
        ("A4:O4", {**look.HEADER, "font_size": 9}),
        *((cells, {"align": "right"}) for cells in ("E4:F4", "I4", "K4:M4")),
        *((cells, {"align": "center"}) for cells in ("C4", "G4", "J4")),
        ("N4:O4", {"align": "left", "indent": 1}),
    ),
    row_heights={1: 30, 3: 20, 4: 39},
    format_rules=_rules(),
    marks_column="P",
    header_row=4,
    landscape=True,
)
# What to fetch is written from column B to the page's edge, and whom a lane is for from column G, less a margin.
_FETCH_PIXELS = sum(LAYOUT.column_widths[1:]) - 60
_LANE_NOTE_PIXELS = sum(LAYOUT.column_widths[6:]) - 24
_NO_MARK = ""  # A row with no mark has no style of its own.


def schedule_sheet(plan: Plan, timestamp_note: str, with_notes: bool = True) -> Sheet:
    """Lay out the Schedule.

    `with_notes` adds the lines of words above runs and below lanes. Pass False for the oldest workbooks, of format 1,
    which have no style for those lines.
    """
    writer = _ScheduleWriter(plan, with_notes)
    for machine_index in range(len(plan.problem.machines)):
        writer.add_machine(machine_index)
    rows = [*_top_rows(plan.problem, timestamp_note), *writer.body.rows]
    return Sheet.from_blocks(LAYOUT, rows, writer.body.marks)


class _ScheduleWriter:
    """This collects the rows below the header, with their marks, in `body`."""

    def __init__(self, plan: Plan, with_notes: bool) -> None:
        """Look up each run's pattern number and run number, and the notes that say whom each of its lanes is for."""
        self.plan = plan
        self.with_notes = with_notes
        self.body = Sections()
        self.pattern_numbers = pattern_numbers(plan)
        self.run_numbers = wording.run_numbers(plan)
        self.lane_notes = notes.lane_notes(plan, _LANE_NOTE_PIXELS) if with_notes else {}

    def add_machine(self, machine_index: int) -> None:
        """Add all of a machine's periods and runs. A period with runs starts a page, if the page already has runs."""
        plan = self.plan
        period_summaries = notes.period_summaries(plan, machine_index)
        page_has_runs = False
        for period, period_name in enumerate(wording.period_names(plan)):
            run_indexes = notes.run_indexes_in(plan, machine_index, period)
            starts_page = bool(run_indexes) and page_has_runs
            self._open_period(machine_index, period, [period_name, period_summaries[period]], starts_page)
            for run_index in run_indexes:
                self._add_run(run_index, period_name)
                page_has_runs = True

    def _open_period(self, machine_index: int, period: int, cells: Row, starts_page: bool) -> None:
        """Add the row that opens a period, with these `cells`. With several machines, add the paper to fetch too."""
        machines = self.plan.problem.machines
        machine_name = machines[machine_index].name  # This is in full, and `scheduled_runs` reads it back.
        period_mark = f"{PERIOD}{ON_MACHINE}{machine_name}" if machine_name else PERIOD
        if len(machines) == 1:
            self.body.add_row(NEW_PAGE_MARK if starts_page else period_mark, *cells)
        else:
            self._open_period_under_banner(machine_index, period, period_mark, cells, starts_page)

    def _open_period_under_banner(
        self, machine_index: int, period: int, period_mark: str, cells: Row, starts_page: bool
    ) -> None:
        """Add the `cells` and the paper to fetch. In period 0, or if a page starts, put the machine's banner first."""
        if starts_page or period == 0:
            self._add_banner(machine_index)
        self.body.add_row(period_mark, *cells)
        for line in notes.what_to_fetch(self.plan, machine_index, period, _FETCH_PIXELS):
            self.body.add_row(_NO_MARK, None, line)  # Column A stays empty.

    def _add_banner(self, machine_index: int) -> None:
        """Add the row that names a machine. It starts a new page, unless it is the very first row."""
        problem = self.plan.problem
        name = wording.machine_names(problem)[machine_index]
        text = wording.join_with_spaces(f"{name}.", _about_edges_and_blades(problem, machine_index))
        mark = f"{NEW_PAGE_MARK} {BANNER}" if self.body.rows else BANNER
        self.body.add_row(mark, "Machine", text)

    def _add_run(self, run_index: int, period_name: str) -> None:
        """Add a run's heading, if it has one, and then its rows. Whichever of them comes first has the run's mark."""
        changes_roll = self.plan.needs_roll_change[run_index]
        heading = notes.run_heading(self.plan, run_index) if self.with_notes else ""
        if heading:
            self.body.add_row(HEADING_OF_NEW_ROLL if changes_roll else RUN, None, heading)
            self._add_item_rows(run_index, period_name, first_mark=_NO_MARK)
        else:
            self._add_item_rows(run_index, period_name, first_mark=NEW_ROLL if changes_roll else RUN)

    def _add_item_rows(self, run_index: int, period_name: str, first_mark: str) -> None:
        """Add a row for each of a run's items, with any notes below it. Only the first has the run's own cells."""
        plan = self.plan
        run = plan.runs[run_index]
        run_number = self.run_numbers[run_index]
        pattern_number = self.pattern_numbers[run_index]
        grade = plan.problem.items[run.lane_groups[0].item].grade
        run_cells: Row = [period_name, run_number, pattern_number, grade, run.roll_width, run.length]
        empty_cells = [None] * len(run_cells)
        cells_of_each_item = _item_cells(plan, run_index)
        for position, lane_group in enumerate(run.lane_groups):
            if position == 0:
                self.body.add_row(first_mark, *run_cells, *cells_of_each_item[position])
            else:
                self.body.add_row(_NO_MARK, *empty_cells, *cells_of_each_item[position])
            for line in self.lane_notes.get((run_index, lane_group.item), ()):
                self.body.add_row(_NO_MARK, *empty_cells, line)


def _top_rows(problem: Problem, timestamp_note: str) -> list[Row]:
    """Return the Schedule's title, its two notes and its header row."""
    how_to_run = "Run from top to bottom. Amber marks a change of roll or knife."
    if not problem.is_winder:
        how_to_run += " Each cutter stops after its cuts."
    about_knives = "Knife positions are where each lane ends, from the roll's left edge."
    if len(problem.machines) == 1:
        about_knives = wording.join_with_spaces(about_knives, _about_edges_and_blades(problem, machine_index=0))
    return [["Schedule"], [f"{timestamp_note} {how_to_run}"], [about_knives], _header_row(problem)]


def _header_row(problem: Problem) -> Row:
    """Return the Schedule's header. A winder has no cutters, and may show reel lengths in place of cut lengths."""
    unit = problem.settings.unit
    words = nouns(problem)
    cutter_heading = None
    length_heading = None
    if not problem.is_winder:
        cutter_heading = "Cutter"
        length_heading = f"Cut length ({unit})"
    elif any(_shown_reel_length(item) is not None for item in problem.items):
        length_heading = f"Reel length ({words.length_unit})"
    return [
        "Period", "Run", "Pattern", "Grade", f"Roll ({unit})", f"Run length ({words.length_unit})", cutter_heading,
        "Item", f"Width ({unit})", "Lanes", length_heading, words.cuts.capitalize(), words.pieces.capitalize(),
        f"Knife positions ({unit})", f"Knives that move ({unit})",
    ]  # fmt: skip


def _shown_reel_length(item: Item) -> float | None:
    """Return the length of an item's reels, if it is known. Reels ordered by weight have only a stand-in for one."""
    return None if item.reel_length == STAND_IN_REEL_LENGTH else item.reel_length


def _about_edges_and_blades(problem: Problem, machine_index: int) -> str:
    """Say what a machine's edge trim and blades add to the knife positions. Without either, return ""."""
    machine = problem.machines[machine_index]
    unit = problem.settings.unit
    sentences = []
    if machine.edge_trim:  # Each edge loses half of it.
        sentences.append(f"The first lane starts at {wording.exact_number(machine.edge_trim / 2)} {unit}.")
    if machine.blade_width:
        sentences.append(f"Each blade takes the next {wording.exact_number(machine.blade_width)} {unit}.")
    return wording.join_with_spaces(*sentences)


def _item_cells(plan: Plan, run_index: int) -> list[Row]:
    """Return, for each of a run's items, its cells from the column Cutter to the last."""
    problem = plan.problem
    run = plan.runs[run_index]
    # A knife ends each lane. From left to right, each item takes as many of these as it has lanes.
    remaining_knives = knife_positions(problem, run)
    rows: list[Row] = []
    for cutter_number, lane_group in zip(cutter_numbers(problem, run), run.lane_groups, strict=True):
        item = problem.items[lane_group.item]
        cutter = None if problem.is_winder else cutter_number
        length = _shown_reel_length(item) if problem.is_winder else item.length
        lane_count = lane_group.lane_count
        cuts = lane_group.cuts_per_lane
        item_knives = remaining_knives[:lane_count]
        remaining_knives = remaining_knives[lane_count:]
        moved_knives = [position for position in item_knives if position in plan.knife_moves[run_index]]
        knife_cells = [_positions_text(item_knives), _positions_text(moved_knives)]
        rows.append([cutter, item.name, item.width, lane_count, length, cuts, lane_count * cuts, *knife_cells])
    return rows


def _positions_text(positions: Iterable[float]) -> str:
    """Write knife positions as `1010 | 2010.5`. They have no thousands marks, which would read as separators."""
    figures = [wording.exact_number(position).replace(",", "") for position in positions]
    return " | ".join(figures)
