"""How much room text takes, how tall that makes each row, and so where printed pages start."""

from __future__ import annotations

import textwrap
from functools import cache, lru_cache
from itertools import pairwise

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing.layout import Layout, Sheet

NEW_PAGE = "page"  # A row whose mark starts so always starts a printed page.
LINE = 15  # Points.
# The room between the margins on the smaller of A4 and Letter, by whether the page is landscape. Widths are in
# pixels, less 8% as programs measure columns differently; heights are in points, less 3%.
PAGE_WIDTH = {False: 660, True: 900}
PAGE_HEIGHT = {False: 688, True: 496}
TALLEST_ROW = 409  # Points. Excel allows no more.
MOST_BREAKS = 200  # Excel takes 1,026 at most, and an open workbook has them set one by one.

_PIXELS = dict.fromkeys(" ,.:;'!ijlI", 3.6) | dict.fromkeys("frt()-/", 5.0) | dict.fromkeys("cksvxyz", 6.4)
_PIXELS |= dict.fromkeys("mwMW%@&", 12.0)


def pixels(text: str) -> float:
    """Return about how wide the text is in 11-point Calibri, erring on the wide side."""
    return sum(map(_letter_pixels, text))


@cache
def _letter_pixels(letter: str) -> float:
    if letter in _PIXELS:
        return _PIXELS[letter]
    if letter > "\u2e7f":  # Chinese, Japanese and Korean letters are square.
        return 15
    return 9 if letter.isupper() else 7.4


@lru_cache(maxsize=4096)
def wrapped(text: str, room: float) -> tuple[str, ...]:
    """Return the lines that the text takes in `room` pixels."""
    lines: list[str] = []
    for line in text.splitlines():
        width = pixels(line)
        if width <= room:
            lines.append(line)
        else:
            letters = max(1, int(len(line) * room / width))
            lines += textwrap.wrap(line, letters, break_on_hyphens=False) or [line]
    return tuple(lines)


def print_scale(layout: Layout) -> int:
    """Return the scale, in percent, at which the sheet fits across a page."""
    return min(100, 100 * PAGE_WIDTH[layout.landscape] // sum(layout.widths[: layout.page]))


def row_heights(sheet: Sheet) -> dict[int, float]:
    """Return the points of each row that is not one line high. Excel would work them out, but a previewer may not."""
    layout = sheet.layout
    heights: dict[int, float] = {}
    columns = (column for column in layout.columns for _ in range(column.repeat))
    for number, column in enumerate(columns, 1):
        if not column.style.get("text_wrap"):
            continue
        room = column.pixels - 4 - 9 * column.style.get("indent", 0)
        for row, value in sheet.column(column_letters(number)).items():
            lines = len(wrapped(str(value), room))
            if lines > 1 and not layout.is_styled(row, number):
                heights[row] = max(heights.get(row, 0), min(TALLEST_ROW, LINE * lines + 2))
    return {**heights, **layout.heights}


def page_starts(sheet: Sheet) -> list[int]:
    """Return the rows marked `NEW_PAGE`, and the first row of each run or table that a page's end would split."""
    layout = sheet.layout
    marks = sheet.column(layout.marks) if layout.marks else {}
    forced = [row for row, mark in marks.items() if str(mark).startswith(NEW_PAGE)]
    groups = [row for row, mark in marks.items() if row in forced or layout.group in ("", mark)]
    if not groups:
        return []
    heights = row_heights(sheet)

    def height(start: int, end: int) -> float:
        return sum(heights.get(row, LINE) for row in range(start, end))

    room = PAGE_HEIGHT[layout.landscape] * 100 / print_scale(layout) - height(1, layout.header + 1)
    starts = []
    used = height(layout.header + 1, groups[0])
    for start, end in pairwise([*groups, sheet.extent.bottom + 1]):
        needed = height(start, end)
        # What is longer than a page is split anyway, so it moves on only to keep its heading with its first rows.
        kept_together = needed if needed <= room else 5 * LINE
        if start in forced or (used and used + kept_together > room):
            starts.append(start)
            used = 0
        used = (used + needed) % room or room
    return starts if len(starts) <= MOST_BREAKS else forced
