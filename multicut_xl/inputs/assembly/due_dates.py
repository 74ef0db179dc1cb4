"""This module reads when rows are due, as dates or as periods' labels. It never swaps day and month in silence.

A date order is day first or month first. A cell has a possible date for each date order that makes a date of it:
3/4/2027 has two, 13/4/2027 has one, and 2027-04-03 has the same date for both.
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.dates import (
    DAY_FIRST,
    MONTH_FIRST,
    NOT_A_WEEKDAY,
    possible_dates,
    possible_dates_without_year,
    weekday_of,
)
from multicut_xl.inputs.cells.values import BadCell, cell_text, quoted, raise_if_excel_error
from multicut_xl.inputs.tables.headers import Column, period_kind_of
from multicut_xl.inputs.tables.table import Row, Table

_DATE_ORDERS = (DAY_FIRST, MONTH_FIRST)
_FIRST_QUARTER_WEEKS = range(14)
_LAST_QUARTER_WEEKS = range(40, 54)
_LIKELY_YEARS = range(2000, 2100)
_LONGEST_LABEL = 60  # No more of a label is searched for numbers.
_MONTHS_IN_A_YEAR = 12


class _DateCell(NamedTuple):
    """This is a cell with the date that it holds in each date order. `dates` is empty after a fault."""

    row: Row
    value: Any
    dates: dict[str, date]

    @property
    def is_ambiguous(self) -> bool:
        """Say whether the cell could be two different dates, as 3/4/2027 could."""
        return len(set(self.dates.values())) > 1

    @property
    def both_meanings(self) -> str:
        """Return a clause such as `"3/4/2027" could be 3 April 2027 or 4 March 2027`."""
        day_first = _spelt_out(self.dates[DAY_FIRST])
        month_first = _spelt_out(self.dates[MONTH_FIRST])
        return f"{quoted(self.value)} could be {day_first} or {month_first}"


def are_period_labels(cells: Sequence[Any]) -> bool:
    """Say whether there are cells, and all are weekdays or all are numbered, like `3` or `Week 3`. Dates are not."""
    return bool(sorted_period_labels(cells))


def sorted_period_labels(cells: Sequence[Any]) -> list[str]:
    """Return the cells' different labels in time order, if all are weekdays or all are numbered, like `3` or `Week 3`.

    Return [] for cells of any other kind, such as dates.
    """
    labels = list(dict.fromkeys(cell_text(cell) for cell in cells))
    all_name_a_weekday = all(weekday_of(text) != NOT_A_WEEKDAY for text in labels)
    if all_name_a_weekday:
        return sorted(labels, key=lambda text: (weekday_of(text), text))
    if _are_numbered(labels):
        return _sorted_numbered_labels(labels)
    return []


def _sorted_numbered_labels(labels: Sequence[str]) -> list[str]:
    """Return labels such as `Week 3` or `Week 3 2027` in time order, even across New Year."""
    by_number = sorted(labels, key=lambda text: (_numbers_in(text), text))
    all_have_years = all(_year_in(text) for text in labels)
    if all_have_years:
        return sorted(by_number, key=_year_in)  # Within a year, they stay in the order of their numbers.
    return _with_old_year_first(by_number)


def _with_old_year_first(labels: list[str]) -> list[str]:
    """Move the old year's weeks to the front if the labels span New Year: weeks 1, 51, 52 become 51, 52, 1."""
    # Only the start of a very long label is searched, so it may show no number.
    week_by_label = {text: _numbers_in(text)[0] for text in labels if _numbers_in(text)}
    if not _span_new_year(list(week_by_label.values())):
        return labels
    old_year = [text for text, week in week_by_label.items() if week in _LAST_QUARTER_WEEKS]
    new_year = [text for text in labels if text not in old_year]
    return old_year + new_year


def _are_numbered(labels: Sequence[str]) -> bool:
    """Say whether all the labels are small numbers, or all are one word with a number, such as Week 3 and Week 4."""
    if all(re.fullmatch(r"\d{1,3}", text) for text in labels):
        return True
    kinds = {period_kind_of(text) for text in labels}  # The kind of Week 3 is "week #".
    return len(kinds) == 1 and kinds.pop().endswith("#")


def _numbers_in(text: str) -> list[int]:
    """Return the whole numbers in a label: 3 and 2027 in `Week 3 2027`."""
    return [int(digits) for digits in re.findall(r"\d+", text[:_LONGEST_LABEL])]


def _year_in(text: str) -> int:
    """Return the year in a label, such as 2027 in `Week 3 2027`, or 0 if it has none."""
    for number in _numbers_in(text):
        if number in _LIKELY_YEARS:
            return number
    return 0


def _span_new_year(weeks: Sequence[int]) -> bool:
    """Say whether these numbers are weeks of one year's last quarter and of the next one's first, as 51, 52, 1 are."""
    early = [week for week in weeks if week in _FIRST_QUARTER_WEEKS]
    late = [week for week in weeks if week in _LAST_QUARTER_WEEKS]
    if not early or not late:
        return False
    return len(early) + len(late) == len(weeks)


def date_lists_day_first_and_month_first(possible_dates_by_cell: Sequence[dict[str, date]]) -> list[list[date]]:
    """Return the dates of several cells, once for each date order in which all of them can be read.

    `possible_dates_by_cell` has each cell's date by date order. The list with the day first comes first.
    """
    date_lists = []
    for date_order in _DATE_ORDERS:
        if all(date_order in dates for dates in possible_dates_by_cell):
            date_lists.append([dates[date_order] for dates in possible_dates_by_cell])
    return date_lists


def read_dates(
    table: Table,
    column: Column,
    rows: Sequence[Row],
    most_days: int | None = None,
    expected_day: date | None = None,
    period_dates: Container[date] = (),
) -> list[date | None]:
    """Return each row's date, or None after a fault. One date order holds all down the column.

    A date such as 13/4/2027 proves the date order. If no date does, the date order is guessed: it should put the dates
    less than `most_days` apart, close to the `expected_day`, and on the `period_dates`.
    """
    day_for_missing_year = None
    if most_days:  # A missing year can be guessed only for dates that are known to lie close together.
        day_for_missing_year = expected_day if expected_day else date.today()
    read_cell = partial(_possible_dates_or_raise, day_for_missing_year=day_for_missing_year)
    no_dates: dict[str, date] = {}
    cells = []
    for row in rows:
        dates = table.parse_cell(row, column, read_cell, if_bad=no_dates)
        cells.append(_DateCell(row, row.get(column), dates))

    proofs = _proofs_of_date_order(cells)
    if proofs:
        date_order = _proven_date_order(table, column, rows, proofs)
    else:
        date_order = _guessed_date_order(table, column, cells, most_days, expected_day, period_dates)
    if date_order is None:
        return [None] * len(rows)
    _note_missing_year(table, column, cells, date_order)
    return [cell.dates.get(date_order) for cell in cells]


def read_single_date(cell: Any) -> date:
    """Read a date that stands alone. Raise `BadCell` if the cell holds no date, or day and month could be swapped.

    A date with points, such as 3.4.2027, always has the day first.
    """
    dates = _possible_dates_or_raise(cell, day_for_missing_year=date.today())
    date_cell = _DateCell(Row(0, {}), cell, dates)  # It is in no table, so its row is a blank.
    if date_cell.is_ambiguous and not _is_written_with_points(cell):
        raise BadCell(f"{date_cell.both_meanings}. Write it year first, as in {dates[DAY_FIRST]}.")
    return dates[DAY_FIRST] if DAY_FIRST in dates else dates[MONTH_FIRST]


def _possible_dates_or_raise(cell: Any, day_for_missing_year: date | None) -> dict[str, date]:
    """Return a cell's date in each date order, or raise `BadCell` if it holds no date.

    With `day_for_missing_year`, a date such as 14-Dec gets the year that puts it nearest to that day.
    """
    raise_if_excel_error(cell)
    dates = possible_dates(cell)
    if day_for_missing_year and not dates:
        dates = possible_dates_without_year(cell, day_for_missing_year)
    if not dates:
        reason = "The date is missing" if cell is None else f"{quoted(cell)} is not a date"
        raise BadCell(f"{reason}. Give its year, month and day, as in 2027-03-15.")
    return dates


def _proofs_of_date_order(cells: Sequence[_DateCell]) -> dict[str, _DateCell]:
    """Return the first cell that proves `DAY_FIRST`, as 13/4/2027 does, and the first that proves `MONTH_FIRST`.

    The keys are the date orders. One that no cell proves is left out.
    """
    proofs: dict[str, _DateCell] = {}
    for cell in cells:
        if len(cell.dates) == 1:
            date_order = DAY_FIRST if DAY_FIRST in cell.dates else MONTH_FIRST
            proofs.setdefault(date_order, cell)
    return proofs


def _proven_date_order(table: Table, column: Column, rows: Sequence[Row], proofs: dict[str, _DateCell]) -> str | None:
    """Return the date order that the `proofs` show. If they show both, add a fault and return None."""
    if len(proofs) == 1:
        # A proof is a date that is still text. Excel may have converted the others, the wrong way round.
        _note_if_excel_swapped_day_and_month(table, column, rows)
        return DAY_FIRST if DAY_FIRST in proofs else MONTH_FIRST
    day_first = proofs[DAY_FIRST]
    month_first = proofs[MONTH_FIRST]
    other = f"{quoted(day_first.value)} at {table.address_of(day_first.row, column)} has the day first"
    text = f"{quoted(month_first.value)} has the month first, but {other}. Write both one way."
    table.add_fault(month_first.row, column, text)
    return None


def _guessed_date_order(
    table: Table,
    column: Column,
    cells: Sequence[_DateCell],
    most_days: int | None,
    expected_day: date | None,
    period_dates: Container[date],
) -> str | None:
    """Return the likely date order, with a note. If both or neither are likely, add a fault and return None."""
    ambiguous = [cell for cell in cells if cell.is_ambiguous]
    if not ambiguous:
        return DAY_FIRST  # Either date order gives the same dates.
    likely = _likely_date_orders(cells, most_days, expected_day, period_dates)
    first = ambiguous[0]
    if len(likely) != 1:
        advice = f"Write the dates year first, as in {first.dates[DAY_FIRST]}, or with the month's name."
        table.add_fault(first.row, column, f"{first.both_meanings}, and no other date settles it. {advice}")
        return None
    date_order = likely[0]
    example = f"{quoted(first.value)} is {_spelt_out(first.dates[date_order])}"
    table.add_note(first.row, column, f"Dates were read {date_order}: {example}.")
    return date_order


def _likely_date_orders(
    cells: Sequence[_DateCell], most_days: int | None, expected_day: date | None, period_dates: Container[date]
) -> list[str]:
    """Return the date orders that are likely for a column in which no date proves one.

    Three clues are tried in turn: points as in 1.3.2027, dates that lie close together, and dates that are on periods.
    """
    ambiguous = [cell for cell in cells if cell.is_ambiguous]
    if all(_is_written_with_points(cell.value) for cell in ambiguous):
        return [DAY_FIRST]
    if not most_days:
        return []  # The dates may lie any distance apart, so there is nothing to go by.

    close_date_orders = _date_orders_with_close_dates(cells, most_days, expected_day)
    if not close_date_orders:  # The dates may still be close to each other, though far from the expected day.
        close_date_orders = _date_orders_with_close_dates(cells, most_days, expected_day=None)
    if len(close_date_orders) < 2:
        return close_date_orders
    return [date_order for date_order in _DATE_ORDERS if _are_mostly_on_periods(ambiguous, date_order, period_dates)]


def _are_mostly_on_periods(cells: Sequence[_DateCell], date_order: str, period_dates: Container[date]) -> bool:
    """Say whether over half of the cells hold a period's date when they are read in this date order."""
    on_periods = [cell for cell in cells if cell.dates[date_order] in period_dates]
    return len(on_periods) > len(cells) / 2


def _is_written_with_points(cell: Any) -> bool:
    """Say whether a date is written as 1.3.2027 is. Those who write points put the day first."""
    return re.search(r"\d\. ?\d+(\.|$)", cell_text(cell)) is not None


def _date_orders_with_close_dates(cells: Sequence[_DateCell], most_days: int, expected_day: date | None) -> list[str]:
    """Return the date orders in which the cells' dates, and any `expected_day`, are less than `most_days` apart.

    For example, 1/3, 2/3 and 9/3 are close as days of March, but not as the third of January, February and September.
    """
    date_orders = []
    for date_order in _DATE_ORDERS:
        days = [cell.dates[date_order] for cell in cells if cell.dates]  # A cell with a fault has no dates.
        if expected_day:
            days.append(expected_day)
        span = max(days) - min(days)
        if span.days < most_days:
            date_orders.append(date_order)
    return date_orders


def _note_missing_year(table: Table, column: Column, cells: Sequence[_DateCell], date_order: str) -> None:
    """Add a note on the first date that has no year, to say which year it was given."""
    for cell in cells:
        if cell.dates and not possible_dates(cell.value):
            text = f"{quoted(cell.value)} has no year, and was read as {_spelt_out(cell.dates[date_order])}."
            table.add_note(cell.row, column, text)
            return


def _note_if_excel_swapped_day_and_month(table: Table, column: Column, rows: Sequence[Row]) -> None:
    """Add a note if Excel may have swapped day and month in a column's real dates.

    The caller has found some other date in the column that is still text. An American Excel that opens European dates
    makes March 4 of 3/4/2027, but leaves 13/4/2027 as text. The sign of this is that no real date has a day above 12.
    """
    real_dates = [(row, row.get(column)) for row in rows if isinstance(row.get(column), date)]
    if any(day.day > _MONTHS_IN_A_YEAR for _, day in real_dates):
        return
    for row, day in real_dates:
        if day.day != day.month:  # A swap would not change 3/3.
            text = f"This is the date {_spelt_out(day)}, but others in the column are text."
            table.add_note(row, column, f"{text} Check that Excel did not swap its day and month.")
            return


def _spelt_out(day: date) -> str:
    """Return a date as 3 April 2027, which nobody can misread."""
    return f"{day.day} {day:%B %Y}"
