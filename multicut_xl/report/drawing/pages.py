"""This module works out how much room text takes, how tall each row is, and so where printed pages start."""

from __future__ import annotations

import textwrap
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing.layout import Layout, Sheet

NEW_PAGE_MARK = "page"  # A row whose mark begins with this word always starts a printed page.
LINE_POINTS = 15  # The height of a line of text.
TALLEST_ROW_POINTS = 409  # Excel allows no more.
CELL_MARGIN_PIXELS = 4
INDENT_PIXELS = 9  # Each step of a cell's indent takes this much.
LEAST_POINTS_KEPT_TOGETHER = 5 * LINE_POINTS  # This is room for a group's heading and its first rows.
MOST_BREAKS = 200  # Excel takes 1,026 at most, and an open workbook has them set one by one.


class PageRoom(NamedTuple):
    """This is the room between the margins, on the smaller of A4 and Letter.

    To be safe, 8% is taken off the width, because programs measure columns differently, and 3% off the height.
    """

    width_pixels: int
    height_points: int


PORTRAIT = PageRoom(660, 688)
LANDSCAPE = PageRoom(900, 496)

_NARROW_OR_WIDE_PIXELS = {
    **dict.fromkeys(" ,.:;'!ijlI", 3.6),
    **dict.fromkeys("frt()-/", 5.0),
    **dict.fromkeys("cksvxyz", 6.4),
    **dict.fromkeys("mwMW%@&", 12.0),
}


def text_pixels(text: str) -> float:
    """Return about how wide the text is in 11-point Calibri, erring on the wide side."""
    return sum(map(_letter_pixels, text))


@cache
def _letter_pixels(letter: str) -> float:
    """Return about how wide one letter is in 11-point Calibri."""
    if letter in _NARROW_OR_WIDE_PIXELS:
        return _NARROW_OR_WIDE_PIXELS[letter]
    if letter > "\u2e7f":  # Chinese, Japanese and Korean letters start here, and are square.
        return 15
    return 9 if letter.isupper() else 7.4


@lru_cache(maxsize=4096)
def wrap_text(text: str, room_pixels: float) -> tuple[str, ...]:
    """Break the text into lines that are about `room_pixels` wide at most."""
    lines: list[str] = []
    for paragraph in text.splitlines():
        width = text_pixels(paragraph)
        if width <= room_pixels:
            lines.append(paragraph)
            continue
        # `textwrap` counts letters, so take as many as fit at this paragraph's average width of a letter.
        letters_per_line = int(len(paragraph) * room_pixels / width)
        broken_up = textwrap.wrap(paragraph, max(1, letters_per_line), break_on_hyphens=False)
        lines += broken_up if broken_up else [paragraph]  # A paragraph of only spaces still takes a line.
    return tuple(lines)


def print_scale(layout: Layout) -> int:
    """Return the scale, up to 100 percent, at which the first page's columns fit. Later columns get other pages."""
    sheet_pixels = sum(layout.column_widths[: layout.first_page_column_count])
    page_pixels = _page_room(layout).width_pixels
    return min(100, 100 * page_pixels // sheet_pixels)


def _page_room(layout: Layout) -> PageRoom:
    """Return the room on a page that is turned as the layout asks."""
    return LANDSCAPE if layout.landscape else PORTRAIT


def row_heights(sheet: Sheet) -> dict[int, float]:
    """Return the height in points of each row whose text wraps, or whose height the layout sets.

    Excel would work the heights out, but a previewer may not.
    """
    layout = sheet.layout
    heights: dict[int, float] = {}
    for column, column_format in enumerate(layout.format_of_each_column, 1):
        if not column_format.style.get("text_wrap"):
            continue
        indent = INDENT_PIXELS * column_format.style.get("indent", 0)
        room = column_format.pixels - CELL_MARGIN_PIXELS - indent
        for row, value in sheet.filled_cells_in_column(column_letters(column)).items():
            line_count = len(wrap_text(str(value), room))
            # A cell with a style of its own, such as a title, does not take its column's wrapping.
            if line_count > 1 and not layout.is_styled(row, column):
                cell_height = min(TALLEST_ROW_POINTS, LINE_POINTS * line_count + 2)  # The 2 points are a margin.
                heights[row] = max(heights.get(row, 0), cell_height)
    return {**heights, **layout.row_heights}


def page_starts(sheet: Sheet) -> list[int]:
    """Return the rows that start a printed page.

    A hidden column has a word, called a mark, for each row's kind. A row marked `NEW_PAGE_MARK` always starts a page. A
    group of rows, such as a run or a table, starts a page only if the page's end would split it.
    """
    layout = sheet.layout
    if not layout.marks_column:
        return []
    every_mark_starts_a_group = not layout.group_mark  # Otherwise only that one mark does.
    forced_starts = []
    group_starts = []
    for row, mark in sheet.filled_cells_in_column(layout.marks_column).items():
        is_forced = str(mark).startswith(NEW_PAGE_MARK)
        if is_forced:
            forced_starts.append(row)
        if is_forced or every_mark_starts_a_group or mark == layout.group_mark:
            group_starts.append(row)
    if not group_starts:
        return []
    starts = _starts_that_keep_groups_whole(sheet, group_starts, forced_starts)
    return starts if len(starts) <= MOST_BREAKS else forced_starts  # With too many, Excel places the others.


def _starts_that_keep_groups_whole(sheet: Sheet, group_starts: list[int], forced_starts: list[int]) -> list[int]:
    """Fill pages with one group of rows after another, and return the rows that start a page.

    A group starts a page if its first row is among the `forced_starts`, or if the page has too little room left.
    """
    layout = sheet.layout
    heights = row_heights(sheet)

    def height_of_rows(start: int, stop: int) -> float:
        """Return the points that the rows take from `start` up to, but without, `stop`."""
        return sum(heights.get(row, LINE_POINTS) for row in range(start, stop))

    # These heights are in the sheet's own points. A sheet that is scaled down to print fits more of them on a page.
    page_height = _page_room(layout).height_points * 100 / print_scale(layout)
    room_below_header = page_height - height_of_rows(1, layout.header_row + 1)  # Every page repeats those top rows.
    points_used_on_page = height_of_rows(layout.header_row + 1, group_starts[0])
    starts = []
    for start, stop in pairwise([*group_starts, sheet.extent.bottom + 1]):
        group_height = height_of_rows(start, stop)
        # A group that is longer than a page is split anyway, so only its heading and first rows must stay together.
        kept_together = group_height if group_height <= room_below_header else LEAST_POINTS_KEPT_TOGETHER
        overflows = points_used_on_page > 0 and points_used_on_page + kept_together > room_below_header
        if start in forced_starts or overflows:
            starts.append(start)
            points_used_on_page = 0
        points_used_on_page = _points_on_last_page(points_used_on_page + group_height, room_below_header)
    return starts


def _points_on_last_page(points: float, points_per_page: float) -> float:
    """Return how much of their last page some rows take, if they are `points` high and start at the top of a page."""
    remainder = points % points_per_page
    fills_last_page_exactly = remainder == 0
    return points_per_page if fills_last_page_exactly else remainder
