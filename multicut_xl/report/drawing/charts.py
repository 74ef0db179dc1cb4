"""This module draws Excel's own charts, and makes the table behind a chart whose length depends on the plan.

A chart in the template cannot change its range, and one with room for 100 periods would squeeze a week into a corner.
So a chart of varying length has a fixed number of rows there, called slots, over which the points are spread.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import Area, Chart, Row, Series, Sheet, Value
from multicut_xl.report.facts import wording
from multicut_xl.settings import MAX_PERIODS

SLOTS = 15  # A chart in the template always has this many places along its axis. A week fills every other one.
VARYING_TABLE_LAST_ROW = 1 + SLOTS + MAX_PERIODS  # Such a table has a header, the slots, and a row for each period.
MOST_LABEL_LETTERS = 17
GROUP_SUFFIX = " on"  # "Mon on" stands for Monday and the rest of its group.
ROW_PIXELS = 20
MOVES_WITH_CELLS = 2  # XlsxWriter's code for a chart that moves with its cells, but keeps its size.
FONT: dict[str, Any] = {"size": 9, "color": look.GREY}


def chart_table(title: str, labels: Sequence[str], series: Mapping[str, Floats]) -> list[Row]:
    """Return the hidden table of a chart of varying length. Each of the `series` has a value for each of the `labels`.

    The table has a header, then `SLOTS` rows that the template's chart reads, and then a row for each label, which a
    results file's chart reads. The template's legend cannot change, so `series` must name every one that the chart has.
    """
    values = np.array(list(series.values())).T  # Labels by series.
    rows: list[Row] = [[title, *series], *_slot_rows(labels, values)]
    for label, label_values in zip(labels, values, strict=True):
        rows.append(_point_row(label, label_values))
    return rows


def _slot_rows(labels: Sequence[str], values: Floats) -> list[Row]:
    """Return `SLOTS` rows with the points spread evenly over them. Too many points are averaged in groups.

    A point is a label with its row of `values`, which is labels by series. For example, 7 labels take every other slot,
    and 30 take a slot for each pair.
    """
    group_size = math.ceil(len(labels) / SLOTS)
    group_starts = range(0, len(labels), group_size)
    slots_apart = SLOTS // len(group_starts)
    slots_spanned = slots_apart * (len(group_starts) - 1) + 1  # From the first filled slot to the last.
    slot_index = (SLOTS - slots_spanned) // 2  # The points stand in the middle.
    rows: list[Row] = [[]] * SLOTS
    for start in group_starts:
        label = wording.short_name(labels[start], MOST_LABEL_LETTERS - len(GROUP_SUFFIX))
        if group_size > 1:
            label += GROUP_SUFFIX
        averages = values[start : start + group_size].mean(axis=0)
        rows[slot_index] = _point_row(label, averages)
        slot_index += slots_apart
    return rows


def _point_row(label: str, values: Floats) -> Row:
    """Return a row of a chart's table: the label, then each series' value, or an empty cell if it is not finite."""
    # `short_name` also removes control characters, which XlsxWriter would not escape in a chart. The added space keeps
    # XlsxWriter from storing a label such as "12" as a number.
    row: list[Value] = [wording.short_name(label, MOST_LABEL_LETTERS) + " "]
    for value in values.tolist():
        row.append(round(value, 2) if math.isfinite(value) else None)
    return row


def add_chart(workbook: Any, worksheet: Any, sheet: Sheet, chart: Chart) -> None:
    """Draw one of the sheet's charts on an XlsxWriter worksheet, with its title, axes and legend."""
    rows = _charted_rows(sheet, chart)
    series = _charted_series(sheet, chart)
    plot = _plot_series(workbook, sheet.name, chart, series, rows)
    plot.set_title({"name": f"={sheet.name}!{chart.title_cell}", "name_font": {"size": 11, "color": look.INK}})
    _set_axes(plot, chart, len(rows))
    if len(series) > 1:
        plot.set_legend({"position": "bottom", "font": FONT})
    else:
        plot.set_legend({"none": True})
    plot.set_chartarea({"border": {"none": True}})
    plot.show_hidden_data()  # Most charts' tables are in hidden columns.
    plot.show_blanks_as("span")  # A line runs on across empty cells.
    _place_plot(worksheet, plot, sheet, chart)


def _place_plot(worksheet: Any, plot: Any, sheet: Sheet, chart: Chart) -> None:
    """Size an XlsxWriter chart to `chart.covered_cells`, and put it on the worksheet there."""
    covered = Area.from_address(chart.covered_cells)
    width = sum(sheet.layout.column_widths[covered.left - 1 : covered.right])
    height = ROW_PIXELS * (covered.bottom - covered.top + 1)
    plot.set_size({"width": width - 8, "height": height - 4})  # This leaves a margin of a few pixels.
    worksheet.insert_chart(covered.top - 1, covered.left - 1, plot, {"object_position": MOVES_WITH_CELLS})


def _charted_rows(sheet: Sheet, chart: Chart) -> range:
    """Return the numbers of the sheet's rows that hold the chart's points.

    A chart of varying length on an empty sheet reads the slots, which later plans will fill. On a filled sheet, whose
    values never change, it reads the rows below the slots: one for each period.
    """
    table = Area.from_address(chart.table_cells)
    first_row = table.top + 1
    if not chart.has_varying_length:
        return range(first_row, table.bottom + 1)
    slot_rows = range(first_row, first_row + SLOTS)
    labels_by_row = sheet.filled_cells_in_column(column_letters(table.left))
    last_filled_row = max(labels_by_row, default=0)
    is_empty_sheet = last_filled_row < slot_rows.stop
    if is_empty_sheet:
        return slot_rows
    return range(slot_rows.stop, last_filled_row + 1)


def _charted_series(sheet: Sheet, chart: Chart) -> Sequence[Series]:
    """Return the series to draw. A chart of varying length leaves out a series that has a header but no values.

    If no series has values, as on an empty sheet, all are kept for the plans that will fill the sheet.
    """
    if not chart.has_varying_length:
        return chart.series
    table = Area.from_address(chart.table_cells)
    with_values = []
    for series in chart.series:
        filled_cells = sheet.filled_cells_in_column(column_letters(table.left + series.column))
        has_more_than_its_header = len(filled_cells) > 1
        if has_more_than_its_header:
            with_values.append(series)
    return with_values if with_values else chart.series


def _plot_series(workbook: Any, sheet_name: str, chart: Chart, all_series: Sequence[Series], rows: range) -> Any:
    """Return an XlsxWriter chart that shows these series as bars, lines or both. Their points are in these `rows`."""
    table = Area.from_address(chart.table_cells)
    reads_slots = chart.has_varying_length and rows.start == table.top + 1  # The slots come right below the header.
    bar_gap = 15 if reads_slots else 60  # In percent of a bar's width. Empty slots are gaps already.

    def points_in(column: int) -> list[Any]:
        """Return XlsxWriter's reference to a column's points. It counts rows and columns from 0."""
        return [sheet_name, rows[0] - 1, column - 1, rows[-1] - 1, column - 1]

    bars = workbook.add_chart({"type": "column", "subtype": "stacked" if chart.stacked else None})
    lines = workbook.add_chart({"type": "line"})
    for series in all_series:
        column = table.left + series.column
        header_cell = [sheet_name, table.top - 1, column - 1]
        cells = {"name": header_cell, "categories": points_in(table.left), "values": points_in(column)}
        if series.kind == "bar":
            bars.add_series(cells | _bar_options(series, bar_gap, chart.shows_values))
        else:
            lines.add_series(cells | _line_options(series))
    if not bars.series:
        return lines
    if lines.series:
        bars.combine(lines)
    return bars


def _bar_options(series: Series, gap: int, shows_values: bool) -> dict[str, Any]:
    """Return XlsxWriter's options for a series of bars."""
    options: dict[str, Any] = {"fill": {"color": series.colour}, "gap": gap}
    if shows_values:
        options["data_labels"] = {"value": True, "num_format": "#,##0.0", "font": {"size": 9, "color": look.INK}}
    return options


def _line_options(series: Series) -> dict[str, Any]:
    """Return XlsxWriter's options for a series that is drawn as lone points, as lone dashes or as a line."""
    colour = {"color": series.colour}
    marker_colours = {"fill": colour, "border": colour}
    if series.kind == "point":
        return {"line": {"none": True}, "marker": {"type": "circle", "size": 10, **marker_colours}}
    if series.kind == "dash":
        return {"line": {"none": True}, "marker": {"type": "long_dash", "size": 12, **marker_colours}}
    return {"line": {**colour, "width": 2}, "marker": {"type": "circle", "size": 4, **marker_colours}}


def _set_axes(plot: Any, chart: Chart, point_count: int) -> None:
    """Format both axes of an XlsxWriter chart. With many points, only some get a label, and the labels may slant."""
    label_font = FONT
    if chart.has_varying_length and point_count > SLOTS:
        label_font = FONT | {"rotation": -45}
    points_per_label = math.ceil(point_count / SLOTS)
    plot.set_x_axis({
        "num_font": label_font, "num_format": chart.category_format, "line": {"color": look.LIGHT_GREY},
        "major_tick_mark": "none", "label_position": "low", "interval_unit": points_per_label,
    })  # fmt: skip
    lowest_value = 0 if chart.from_zero else None  # With None, Excel chooses.
    plot.set_y_axis({
        "num_font": FONT, "num_format": chart.value_format, "line": {"none": True}, "major_tick_mark": "none",
        "major_gridlines": {"visible": True, "line": {"color": look.PALE}}, "min": lowest_value,
    })  # fmt: skip
