"""The Patterns sheet has each pattern once, with a picture, a row for each item, and its length by period.

A pattern is the lanes that lie side by side across a roll. A lane group is all the lanes of one item in a run.
"""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import NamedTuple

from multicut_xl.plans import Plan, knife_positions
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look, pages
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, Layout, Row, Sheet, Value, areas
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import Run, RunIdentity
from multicut_xl.settings import MAX_PERIODS

# A pattern's picture is a row of narrow cells, D to DS. The hidden cell in EA holds a code with a letter for each of
# them, such as ".AaaAaaBbbb..__", and conditional formats colour each cell by its letter. Each cutter has a letter of
# its own, and a capital starts a lane.
PICTURE_CELLS = 120
CELL_PIXELS = 3
CUTTER_COLOURS = {"a": look.SKY, "b": "#EBCF9F", "c": "#A9D3CB", "d": "#C9C1DE"}
TRIM = "."
BEYOND_ROLL = "_"
LEAST_LABEL_LETTERS = 5  # A name that is cut down further cannot be read.
MOST_PERIOD_LETTERS = 24  # A longer name is cut down in the header row.
HEADING_CELLS = ("A4:EB4",)  # An empty sheet keeps its header row, up to the total length.
_LINE_ABOVE = {"top": 1, "top_color": look.LIGHT_GREY}
_KNIFE_AT_LEFT = {"left": 1, "left_color": look.INK}


def _picture_rules() -> list[FormatRule]:
    """Return the conditional formats that colour each cell of a picture by its letter in the hidden code."""
    style_by_letter = {}
    for letter, colour in CUTTER_COLOURS.items():
        style_by_letter[letter] = {"bg_color": colour, **_LINE_ABOVE}
        style_by_letter[letter.upper()] = {"bg_color": colour, **_LINE_ABOVE, **_KNIFE_AT_LEFT}
    style_by_letter[TRIM] = {"bg_color": look.GREY, **_LINE_ABOVE}
    cells_letter = "MID($EA5,COLUMN()-COLUMN($C5),1)"  # The nth cell after C takes the code's nth letter.
    return [
        FormatRule("D5:DS", f'=EXACT({cells_letter},"{letter}")', style) for letter, style in style_by_letter.items()
    ]


LAYOUT = Layout(
    "Patterns",
    areas("A1:DZ", "EA5:EA", "EB4:HX"),
    (
        ColumnFormat(56, {**look.LEFT, "bold": True}),
        ColumnFormat(90, look.TEXT),
        ColumnFormat(56, {**look.SIZE, "align": "left"}),
        ColumnFormat(CELL_PIXELS, {**look.LEFT, "font_size": 8, "font_color": look.INK}, PICTURE_CELLS),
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
    # Three columns come before the picture, nine after it, and then a week.
    first_page_column_count=3 + PICTURE_CELLS + 9 + 7,
    styles=(
        ("A1", look.TITLE),
        ("A2:D3", look.NOTE),
        ("A4:EB4", look.HEADER),
        ("D4", {"text_wrap": False}),
        ("DV4:DY4", look.RIGHT),
        ("DW4", {"align": "center"}),
        ("EB4:HX4", {**look.RIGHT, "bold": True, "text_wrap": True}),
        ("EC4:HX4", {"font_size": 9}),  # A date fits on a line.
    ),
    row_heights={1: 30, 3: 20, 4: 46},
    format_rules=(
        FormatRule("EC4:HX4", '=EC$4<>""', look.BAND),
        FormatRule("A5:C", '=$A5<>""', _LINE_ABOVE),
        FormatRule("DT5:HX", '=AND($A5<>"",OR(COLUMN()<COLUMN($EB5),DT$4<>""))', _LINE_ABOVE),
        *_picture_rules(),
        FormatRule("D5:DS", '=$A5<>""', _LINE_ABOVE),
    ),
    marks_column="EA",
    header_row=4,
    landscape=True,
)


class Picture(NamedTuple):
    """A pattern's picture has a letter of the hidden `code`, and a label or None, for each of its narrow cells."""

    code: str
    labels: list[Value]


def pattern_numbers(plan: Plan) -> list[int]:
    """Return each run's pattern number. The same lanes, in any order, on the same roll and machine are one pattern."""
    number_by_pattern: dict[RunIdentity, int] = {}
    numbers = []
    for run in plan.runs:
        # A run's identity is its period, machine, roll and lanes. With one period for all, that is its pattern.
        pattern = run.identity._replace(period=0)
        if pattern not in number_by_pattern:
            number_by_pattern[pattern] = len(number_by_pattern) + 1
        numbers.append(number_by_pattern[pattern])
    return numbers


def cutter_numbers(problem: Problem, run: Run) -> list[int]:
    """Return the cutter of each of a run's items, counted from 1.

    On a machine that shares cutters, neighbouring items of one length have one cutter: 1, 1, 2.
    """
    shares_cutters = _shares_cutters(problem, run.machine)
    lengths = [problem.items[lane_group.item].length for lane_group in run.lane_groups]
    cutter = 1
    numbers = [cutter]
    for neighbours_length, length in pairwise(lengths):
        if not shares_cutters or length != neighbours_length:
            cutter += 1
        numbers.append(cutter)
    return numbers


def _shares_cutters(problem: Problem, machine_index: int) -> bool:
    """Tell whether a machine lets items of one length share a cutter. A winder has no cutters."""
    return problem.machines[machine_index].share_cutters == "yes" and not problem.is_winder


def trim_width(problem: Problem, run: Run) -> float:
    """Return the width of a run's roll that no lane uses, edges and blades included."""
    used_width = sum(problem.items[lane_group.item].width * lane_group.lane_count for lane_group in run.lane_groups)
    return wording.without_float_noise(run.roll_width - used_width) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def patterns_sheet(plan: Plan, timestamp_note: str) -> Sheet:
    """Lay out the Patterns sheet in its three areas: the patterns, their pictures' hidden codes, and their lengths."""
    problem = plan.problem
    first_runs, period_lengths = _first_runs_and_period_lengths(plan)
    rows = _top_rows(problem, timestamp_note, len(first_runs))
    code_rows: list[Row] = []
    length_rows = [_length_header(problem)]
    for number in sorted(first_runs, key=lambda number: first_runs[number].machine):
        run = first_runs[number]
        picture = _picture(problem, run)
        rows += _pattern_rows(problem, number, run, picture)
        # A pattern has a row for each item, but its code and its lengths stand only in the first.
        empty_rows = [()] * (len(run.lane_groups) - 1)
        code_rows += [[picture.code], *empty_rows]
        length_rows += [_length_row(period_lengths[number]), *empty_rows]
    if not plan.horizon.is_plan_job:  # The `cut` job has no periods, so only the totals are shown.
        length_rows = [row[:1] for row in length_rows]  # Each row starts with its total.
    return Sheet.from_blocks(LAYOUT, rows, code_rows, length_rows)


def _first_runs_and_period_lengths(plan: Plan) -> tuple[dict[int, Run], dict[int, list[float]]]:
    """Return each pattern's first run, and its web length in each period. Both are by pattern number."""
    first_runs: dict[int, Run] = {}
    period_lengths: dict[int, list[float]] = {}
    for number, run in zip(pattern_numbers(plan), plan.runs, strict=True):
        if number not in first_runs:
            first_runs[number] = run
            period_lengths[number] = [0.0] * plan.period_count
        period_lengths[number][run.period] += run.length
    return first_runs, period_lengths


def _top_rows(problem: Problem, timestamp_note: str, pattern_count: int) -> list[Row]:
    """Return the sheet's title, its two notes and its header row."""
    unit = problem.settings.unit
    grade_heading = "Grade" if len(problem.machines) == 1 else "Machine and grade"
    rest_of_picture_and_gap = [None] * PICTURE_CELLS
    header: Row = [
        "Pattern", grade_heading, f"Roll ({unit})", "Across the roll", *rest_of_picture_and_gap,
        "Item", f"Width ({unit})", "Lanes", f"Trim ({unit})", "Trim (%)",
    ]  # fmt: skip
    return [
        ["Patterns"],
        [timestamp_note, None, None, _about_patterns(problem, pattern_count)],
        [None, None, None, "Pictures are to scale, with trim in dark grey. The Schedule gives each run's lane order."],
        header,
    ]


def _about_patterns(problem: Problem, pattern_count: int) -> str:
    """Say how many patterns there are, and how shared cutters and blades show in them."""
    if not pattern_count:
        return "There is nothing to cut."
    text = f"{wording.count_with_noun(pattern_count, 'pattern')}, numbered by first run."
    machine_indexes = range(len(problem.machines))
    if any(_shares_cutters(problem, index) for index in machine_indexes):
        text += " Lanes of one colour share a cutter."
    blade_width = problem.machines[0].blade_width
    if any(machine.blade_width != blade_width for machine in problem.machines):
        text += " Trim includes the blades."
    elif blade_width:
        text += f" Trim includes {wording.exact_number(blade_width)} {problem.settings.unit} for each blade."
    return text


def _pattern_rows(problem: Problem, pattern_number: int, run: Run, picture: Picture) -> list[Row]:
    """Return a row for each of a pattern's items. Only the first has the roll, the picture's labels and the trim."""
    machine_name = wording.machine_names(problem)[run.machine]
    grade = problem.items[run.lane_groups[0].item].grade
    machine_and_grade = "\n".join(name for name in (machine_name, grade) if name)
    cells_before: Row = [pattern_number, machine_and_grade, run.roll_width, *picture.labels, None]  # A gap follows.
    trim = trim_width(problem, run)
    cells_after: Row = [trim, trim / run.roll_width]
    rows: list[Row] = []
    for lane_group in run.lane_groups:
        item = problem.items[lane_group.item]
        rows.append([*cells_before, item.name, item.width, lane_group.lane_count, *cells_after])
        cells_before = [None] * len(cells_before)
        cells_after = []
    return rows


def _length_header(problem: Problem) -> Row:
    """Return the headings of the patterns' lengths: the total, and then each period. One that is over says "done"."""
    length_unit = nouns(problem).length_unit
    header = [f"Total length ({length_unit})"]
    for name, is_to_come in zip(problem.periods, problem.is_period_to_come, strict=True):
        in_brackets = length_unit if is_to_come else "done"
        header.append(f"{wording.short_name(name, MOST_PERIOD_LETTERS)} ({in_brackets})")
    return header


def _length_row(period_lengths: list[float]) -> Row:
    """Return a pattern's total length, and then its length in each period. A period's 0 is left empty."""
    period_cells = [length if length else None for length in period_lengths]
    return [sum(period_lengths), *period_cells]


def _picture(problem: Problem, run: Run) -> Picture:
    """Return the picture of a run's lanes, at a scale at which the mill's widest roll would fill all the cells."""
    cells_per_width = PICTURE_CELLS / problem.paper.roll_widths.max()  # Cells per millimetre or inch.
    first_lane_start = problem.machines[run.machine].edge_trim / 2  # Each edge loses half of the edge trim.
    lane_edges = [first_lane_start, *knife_positions(problem, run)]
    edge_cells = [round(position * cells_per_width) for position in lane_edges]

    code = TRIM * edge_cells[0]  # The code grows from left to right, by a letter for each cell.
    labels: list[Value] = [None] * PICTURE_CELLS
    for (letter, name), (start, end) in zip(_letters_and_names(problem, run), pairwise(edge_cells), strict=True):
        cell_count = end - start
        lane_code = letter * cell_count
        code += lane_code.capitalize()  # The capital draws the knife at the lane's left.
        label = _lane_label(name, cell_count)
        if label:
            labels[start + 1] = label  # It stands clear of the knife, and runs on over the lane's other cells.
    roll_cells = round(run.roll_width * cells_per_width)
    code = code.ljust(roll_cells, TRIM)  # What the lanes leave of the roll is trim.
    code = code.ljust(PICTURE_CELLS, BEYOND_ROLL)
    return Picture(code, labels)


def _letters_and_names(problem: Problem, run: Run) -> list[tuple[str, str]]:
    """Return, for each single lane across the roll, the letter of its cutter's colour and the name of its item."""
    letters = list(CUTTER_COLOURS)
    pairs = []
    for cutter, lane_group in zip(cutter_numbers(problem, run), run.lane_groups, strict=True):
        letter = letters[(cutter - 1) % len(letters)]  # A fifth cutter has the first colour again.
        name = problem.items[lane_group.item].name
        pairs += [(letter, name)] * lane_group.lane_count
    return pairs


@cache
def _lane_label(name: str, cell_count: int) -> str:
    """Return as much of an item's name as fits a lane of so many cells, or "" if that is too little to read."""
    lane_pixels = (cell_count - 2) * CELL_PIXELS  # A cell stays free at each side.
    room = lane_pixels * 11 / 8  # Labels are in 8-point type, but text is measured in 11-point.
    name = wording.short_name(name)  # Even in a wide lane, a name keeps to one line and to the usual length limit.
    if pages.text_pixels(name) <= room:
        return name
    for letter_count in reversed(range(LEAST_LABEL_LETTERS, len(name))):
        label = wording.short_name(name, letter_count)
        if pages.text_pixels(label) <= room:
            return label
    return ""
