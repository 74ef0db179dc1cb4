"""Native charts, and the table behind one whose length depends on the plan."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Area, Chart, Row, Series, Sheet
from multicut_xl.report.facts import wording

SLOTS = 15  # A week fills every other one.
ROW_PIXELS = 20
FONT: dict[str, Any] = {"size": 9, "color": look.GREY}


def chart_table(title: str, periods: Sequence[str], series: Mapping[str, Floats]) -> list[Row]:
    """Return a row with the title and the series' names, `SLOTS` rows for the template, and a row for each period.

    A chart in the template cannot change its range, and one with room for 100 periods would squeeze a week into a
    corner. So the periods are spread evenly over the slots or, where they are too many, averaged in groups.
    Its legend cannot change either, so `series` must name every one that the chart has.
    """
    table = np.array(list(series.values())).T
    size = math.ceil(len(periods) / SLOTS)  # Of a group of periods.
    starts = range(0, len(periods), size)
    stride = SLOTS // len(starts)
    spanned = stride * (len(starts) - 1) + 1
    first = (SLOTS - spanned) // 2
    slots: list[Row] = [[]] * SLOTS
    for n, start in enumerate(starts):
        label = wording.brief(periods[start], 14) + (" on" if size > 1 else "")
        slots[first + n * stride] = _point(label, table[start : start + size].mean(axis=0))
    return [[title, *series], *slots, *map(_point, periods, table)]


def add_chart(workbook: Any, worksheet: Any, sheet: Sheet, chart: Chart) -> None:
    """Draw the chart on an XlsxWriter worksheet."""
    table = Area.of(chart.cells)
    rows = _charted_rows(sheet, chart)
    drawn = _charted_series(sheet, chart)
    in_slots = chart.any_length and rows[0] == table.top + 1
    gap = 15 if in_slots else 60  # Empty slots are gaps already.

    def reference(first_row: int, last_row: int, column: int) -> list[Any]:
        return [sheet.name, first_row - 1, column - 1, last_row - 1, column - 1]  # XlsxWriter counts from 0.

    bars = workbook.add_chart({"type": "column", "subtype": "stacked" if chart.stacked else None})
    lines = workbook.add_chart({"type": "line"})
    for series in drawn:
        column = table.left + series.column
        cells = {
            "name": [sheet.name, table.top - 1, column - 1],
            "categories": reference(rows[0], rows[-1], table.left),
            "values": reference(rows[0], rows[-1], column),
        }
        plot = bars if series.kind == "fill" else lines
        plot.add_series(cells | _drawing(chart, series, gap))
    main = bars if bars.series else lines
    if bars.series and lines.series:
        bars.combine(lines)

    main.set_title({"name": f"={sheet.name}!{chart.title}", "name_font": {"size": 11, "color": look.INK}})
    _set_axes(main, chart, len(rows))
    main.set_legend({"position": "bottom", "font": FONT} if len(drawn) > 1 else {"none": True})
    main.set_chartarea({"border": {"none": True}})
    main.show_hidden_data()
    main.show_blanks_as("span")
    place = Area.of(chart.place)
    width = sum(sheet.layout.widths[place.left - 1 : place.right])
    height = ROW_PIXELS * (place.bottom - place.top + 1)
    main.set_size({"width": width - 8, "height": height - 4})
    worksheet.insert_chart(place.top - 1, place.left - 1, main, {"object_position": 2})


def _charted_rows(sheet: Sheet, chart: Chart) -> range:
    """Return the rows of the points. A file's values never change, so its chart can take each period as it is."""
    table = Area.of(chart.cells)
    first = table.top + 1
    if not chart.any_length:
        return range(first, table.bottom + 1)
    slots = range(first, first + SLOTS)
    last_filled = max(sheet.column(column_letters(table.left)), default=0)
    return range(slots.stop, last_filled + 1) or slots


def _charted_series(sheet: Sheet, chart: Chart) -> tuple[Series, ...]:
    """Return the series that have values. An empty sheet keeps them all, for the plans that will fill it."""
    if not chart.any_length:
        return chart.series
    left = Area.of(chart.cells).left
    filled = (series for series in chart.series if len(sheet.column(column_letters(left + series.column))) > 1)
    return tuple(filled) or chart.series


def _set_axes(plot: Any, chart: Chart, points: int) -> None:
    label_font = FONT
    if chart.any_length and points > SLOTS:
        label_font = FONT | {"rotation": -45}
    plot.set_x_axis({
        "num_font": label_font, "num_format": chart.label_format, "line": {"color": look.RULE},
        "major_tick_mark": "none", "label_position": "low", "interval_unit": math.ceil(points / SLOTS),
    })  # fmt: skip
    plot.set_y_axis({
        "num_font": FONT, "num_format": chart.number_format, "line": {"none": True}, "major_tick_mark": "none",
        "major_gridlines": {"visible": True, "line": {"color": look.PALE}}, "min": 0 if chart.from_zero else None,
    })  # fmt: skip


def _point(label: str, values: Floats) -> Row:
    # XlsxWriter caches a label as a number if it looks like one and has no space, and escapes no control character.
    return [
        f"{wording.brief(label, 17)} ",
        *(round(value, 2) if math.isfinite(value) else None for value in values.tolist()),
    ]


def _drawing(chart: Chart, series: Series, gap: int) -> dict[str, Any]:
    fill = {"color": series.colour}
    if series.kind == "fill":
        labels = {"value": True, "num_format": "#,##0.0", "font": {"size": 9, "color": look.INK}}
        return {"fill": fill, "gap": gap} | ({"data_labels": labels} if chart.labelled else {})
    if series.kind == "point":
        return {"line": {"none": True}, "marker": {"type": "circle", "size": 10, "fill": fill, "border": fill}}
    if series.kind == "dash":
        return {"line": {"none": True}, "marker": {"type": "long_dash", "size": 12, "fill": fill, "border": fill}}
    return {"line": {**fill, "width": 2}, "marker": {"type": "circle", "size": 4, "fill": fill, "border": fill}}
