"""This module finds which columns of a table are periods.

A column's role is what the column holds, such as "width". The role "open" is a quantity that is still to ship. A period
has no role. A period is named if its header plainly says what it is, as Mon does. A column that is not read has the
role "unused", which the planner calls "ignore".
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import mode

from multicut_xl.inputs.assembly.period_order import in_time_order, weekday_of_column
from multicut_xl.inputs.cells.values import did_you_mean, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import NO_ROLE, ORDER_ROLES, PIECES_ROLE, WEIGHT_ROLE, Column, is_total_label
from multicut_xl.inputs.tables.rows import QuantityRow
from multicut_xl.inputs.tables.table import TOO_MANY_PERIODS, Table
from multicut_xl.settings import MAX_PERIODS

# A header that is spelt much like one of these is no period. But the numbers under "Customer A" are its demand.
_ROLES_THAT_MAY_BE_MISSPELT = [role for role in ORDER_ROLES if role != "customer"]
_ROLE_LIKENESS = 0.8  # A header must be spelt this much like a role to be taken for a slip of the pen.
_SMALLEST_ORDER_NUMBER = 1000  # Smaller numbers are often close together by chance.
_LARGEST_CODE = 20  # A whole number up to this may be a flag or a code, and not a count of pieces.
_LONGEST_SHORT_DAY = 3  # The letters of a day's short name, such as Mon.
_FEWEST_UNKNOWN_DAYS = 3  # Fewer short headers than this are too few to be taken for a foreign week.


def find_period_columns(reader: NumberReader) -> list[Column]:
    """Return the columns that are periods, in time order, or [] if the table has one column of quantities instead.

    Doubtful periods get a note. Repeated labels are a fault, and too many periods raise `InputError`.
    The planner may also be asked which unknown column is the quantity, and such a question stops the job.
    """
    table = reader.table
    named_periods = [column for column in table.columns if column.period_kind]
    if not named_periods and table.columns_of(PIECES_ROLE, WEIGHT_ROLE, "open"):
        return []
    columns, doubtful = _all_and_doubtful_periods(reader, named_periods)
    # With a column of due dates, the caller does not use these columns as periods, so the note would be false.
    if doubtful and not table.column("due"):
        labels = ", ".join(quoted(column.label) for column in doubtful)
        table.add_note(table.header, doubtful[0], f"Taken for periods, with their numbers as demand: {labels}.")
    if len(columns) > MAX_PERIODS:
        table.add_fault(table.header, columns[MAX_PERIODS], TOO_MANY_PERIODS)
        raise table.findings.as_error()
    _add_faults_for_repeated_labels(table, columns)
    for column in columns:
        table.report_role(column, "period")  # The planner is shown how each column was read.
    return in_time_order(table, columns)


def _all_and_doubtful_periods(reader: NumberReader, named_periods: list[Column]) -> tuple[list[Column], list[Column]]:
    """Return the named and the guessed periods from left to right, and the doubtful ones among them.

    A doubtful column is taken for a period, but is worth a note. This may also ask the planner about the quantity.
    """
    table = reader.table
    guessed = _guessed_periods(reader, named_periods)
    columns = sorted(named_periods + guessed, key=lambda column: column.number)
    if named_periods:
        return _kept_and_doubtful_periods(reader, columns, named_periods)
    if table.name != "items":
        return columns, []  # In the table `demand`, columns of numbers can only be periods.
    is_an_export = not table.is_named_range  # A named range was laid out for Multicut, with no stray columns.
    if is_an_export:
        _ask_which_is_the_quantity(reader, guessed)
    return columns, guessed  # Beside the items' sizes, any guess may be wrong.


def _kept_and_doubtful_periods(
    reader: NumberReader, columns: list[Column], named_periods: list[Column]
) -> tuple[list[Column], list[Column]]:
    """Return the columns that are kept as periods, and those of them that are doubtful.

    A column of an unusual kind, such as "March" among dates, may prove to be no period. If it is kept, it is doubtful.
    """
    unusual_columns = _unusual_columns(columns, named_periods)
    rejected = [column for column in unusual_columns if _is_no_period(reader, column, columns, unusual_columns)]
    kept = [column for column in columns if column not in rejected]
    doubtful = [column for column in unusual_columns if column in kept]
    return kept, doubtful


def _guessed_periods(reader: NumberReader, named_periods: list[Column]) -> list[Column]:
    """Return the columns of numbers that count as periods, though their headers name no period and no role.

    In the table `demand` every such column counts. In the table `items` it could be anything, so there it must look
    like pieces. If some periods are named, it must instead lie among those periods or complete their week.
    """
    table = reader.table
    unknown = [
        column for column in table.columns_of(NO_ROLE) if not column.period_kind and not table.holds_only_text(column)
    ]
    if table.name != "items":
        return unknown
    unknown = [column for column in unknown if not _is_a_misspelt_role(column)]
    if not named_periods:
        return _likely_pieces(reader, unknown)
    other_days = _rest_of_the_week(named_periods, unknown)
    first = named_periods[0]
    last = named_periods[-1]
    return [column for column in unknown if first.number < column.number < last.number or column in other_days]


def _is_a_misspelt_role(column: Column) -> bool:
    """Say whether a column's header is spelt much like a role, as "stok" is like stock."""
    return bool(did_you_mean(column.label, _ROLES_THAT_MAY_BE_MISSPELT, cutoff=_ROLE_LIKENESS))


def _likely_pieces(reader: NumberReader, columns: list[Column]) -> list[Column]:
    """Return the columns that may count pieces.

    If some column surely does, leave out each column of fractions, which are money or weights, or of only 0 and 1.
    """
    values = {column: _numbers_under(reader, column) for column in columns}
    if not any(_are_surely_pieces(values[column]) for column in columns):
        return columns
    return [column for column in columns if not _are_flags(values[column]) and not _are_fractions(values[column])]


def _numbers_under(reader: NumberReader, column: Column) -> list[float]:
    """Return each row's number in the column: 0 for an empty cell, and NaN for one that holds no number."""
    return [reader.number_without_faults(row, column) for row in reader.table.rows]


def _are_surely_pieces(values: list[float]) -> bool:
    """Say whether all the values are whole numbers, and some are too large to be a flag or a small code."""
    return all(value.is_integer() for value in values) and max(values, default=0) > _LARGEST_CODE


def _are_flags(values: list[float]) -> bool:
    """Say whether there are three values or more, and they are a mix of 0 and 1."""
    return len(values) > 2 and set(values) == {0, 1}


def _are_fractions(values: list[float]) -> bool:
    """Say whether most of the values, and at least two, are not whole numbers."""
    fractions = [value for value in values if value % 1 > 0]
    return len(fractions) >= 2 and len(fractions) > len(values) / 2


def _rest_of_the_week(named_periods: list[Column], unknown: list[Column]) -> list[Column]:
    """Return the unknown columns that complete a week of short names, of which only some were recognised."""
    longest_name = max(_letters_in(column) for column in named_periods)
    if longest_name > _LONGEST_SHORT_DAY:
        return []
    short_columns = [column for column in unknown if _letters_in(column) <= longest_name]

    # In an unknown language, as in Man, Tir, Ons, Tor, Fre, only a few days are recognised, by chance. So the others
    # must outnumber those. They must also be written alike, which a code such as SKU is not.
    in_capitals = named_periods[0].label.isupper()
    written_alike = [column for column in short_columns if column.label.isupper() == in_capitals]
    if len(written_alike) >= _FEWEST_UNKNOWN_DAYS and len(written_alike) > len(named_periods):
        return written_alike

    # In a week such as M, Tu, W, Th, F, the single letters are the other days.
    if longest_name <= len("Tu"):
        return [column for column in short_columns if len(column.label) == 1]
    return []


def _letters_in(column: Column) -> int:
    """Return the length of a column's header, without the point that may end an abbreviation."""
    return len(column.label.rstrip("."))


def _unusual_columns(columns: list[Column], named_periods: list[Column]) -> list[Column]:
    """Return the columns that are not of the most common kind of period, such as "March" among dates.

    A column whose role the planner chose is never among them.
    """
    kinds = [column.period_kind for column in named_periods if not is_total_label(column.label)]
    if not kinds:
        return []
    usual_kind = mode(kinds)
    return [column for column in columns if not column.planners_choice and not _is_of_kind(column, usual_kind)]


def _is_of_kind(column: Column, kind: str) -> bool:
    """Say whether the column is a period of this kind. Among weekdays, Mar is a Tuesday, as in French or Spanish."""
    if column.period_kind == kind:
        return True
    return kind == "day" and weekday_of_column(column) is not None


def _is_no_period(reader: NumberReader, column: Column, columns: list[Column], unusual_columns: list[Column]) -> bool:
    """Say whether one of the `unusual_columns`, which are not of the usual kind among `columns`, is no period at all.

    A column is no period if it is headed as a total, or if the width stands between it and the usual periods. Nor is
    it one if it is the sum of the periods just before it, of those just after it, or of all the usual periods.
    """
    usual_columns = [other for other in columns if other not in unusual_columns]
    width_column = reader.table.column("width")
    if is_total_label(column.label):
        return True
    if width_column and column.number < width_column.number < usual_columns[0].number:
        return True  # It stands to the left of the sizes, among the columns that describe the item.
    position = columns.index(column)
    just_before = _before_first_unusual_column(reversed(columns[:position]), unusual_columns)
    just_after = _before_first_unusual_column(columns[position + 1 :], unusual_columns)
    return any(_is_sum_of(reader, column, periods) for periods in (just_before, just_after, usual_columns))


def _before_first_unusual_column(columns: Iterable[Column], unusual_columns: list[Column]) -> list[Column]:
    """Return the columns that come before the first of the `unusual_columns`."""
    leading_columns = []
    for column in columns:
        if column in unusual_columns:
            break
        leading_columns.append(column)
    return leading_columns


def _is_sum_of(reader: NumberReader, column: Column, periods: list[Column]) -> bool:
    """Say whether a column adds up these two or more periods, to within half a piece, wherever it is filled."""
    filled_rows = [row for row in reader.table.rows if reader.number_without_faults(row, column) > 0]
    if len(periods) < 2 or not filled_rows:
        return False
    for row in filled_rows:
        total = sum(reader.number_without_faults(row, period) for period in periods)
        if not math.isclose(total, reader.number_without_faults(row, column), abs_tol=0.5):
            return False
    return True


def _ask_which_is_the_quantity(reader: NumberReader, columns: list[Column]) -> None:
    """Ask the planner which of these unknown columns is the quantity, if they should not all be added up as periods.

    They should not if a known column stands between them, or if one seems to hold references, such as order numbers.
    """
    table = reader.table
    values = {column: _numbers_under(reader, column) for column in columns}
    filled = [column for column in columns if any(values[column])]
    if not filled:
        return
    known = [column for column in table.columns if column.role not in (NO_ROLE, "unused", "total")]
    stand_apart = any(filled[0].number < column.number < filled[-1].number for column in known)
    references = _columns_of_references(filled, values)
    if not stand_apart and not references:
        return
    _ask_among(table, filled, references)


def _ask_among(table: Table, filled: list[Column], references: list[Column]) -> None:
    """Ask the planner which of the `filled` columns is the quantity, and offer the likeliest answer first."""
    # The quantity tends to stand on the right, and is least likely to be one of the references.
    likeliest_first = [column for column in reversed(filled) if column not in references]
    likeliest_first += [column for column in reversed(filled) if column in references]
    labels = " or ".join(quoted(column.label) for column in filled)
    text = f"No header says which column is the quantity. Is it {labels}? If several are, give each the role period."
    answers = [(column, "quantity") for column in likeliest_first]
    table.ask_planner(likeliest_first[0], text, *answers)


def _columns_of_references(columns: list[Column], values: dict[Column, list[float]]) -> list[Column]:
    """Return the columns that seem to hold order numbers, or the same code in every row, such as a plant's number."""
    order_numbers = [column for column in columns if _look_like_order_numbers(values[column])]
    constants = [column for column in columns if _are_all_the_same(values[column])]
    if len(constants) == len(columns):  # No column varies, so this may just be steady demand.
        return order_numbers
    return order_numbers + constants


def _are_all_the_same(values: list[float]) -> bool:
    """Say whether there are three values or more, and they are all one number."""
    return len(values) > 2 and len(set(values)) == 1


def _look_like_order_numbers(values: list[float]) -> bool:
    """Say whether the values, but for 0, are large, whole, close together and not all round, as 4711 and 4713 are.

    They are close if they are on average about 3 apart or less, or if they all lie within 1% of the smallest.
    """
    different = set(values) - {0}
    if len(different) < 2:
        return False
    are_large_and_whole = all(value.is_integer() and value >= _SMALLEST_ORDER_NUMBER for value in different)
    are_round = all(value % 10 == 0 for value in different)
    if not are_large_and_whole or are_round:
        return False
    span = max(different) - min(different)
    are_nearly_consecutive = span <= 3 * len(different)
    are_within_one_per_cent = span <= min(different) / 100
    return are_nearly_consecutive or are_within_one_per_cent


def _add_faults_for_repeated_labels(table: Table, columns: list[Column]) -> None:
    """Add a fault for each period whose label an earlier one has too, in any letter case."""
    first_columns: dict[str, Column] = {}
    for column in columns:
        first_column = first_columns.setdefault(column.label.casefold(), column)
        if first_column is not column:
            text = f"The period {quoted(column.label)} is also at {table.address_of(table.header, first_column)}."
            table.add_fault(table.header, column, f"{text} Give each period its own label, such as its date.")


def note_possible_periods_left_out(
    reader: NumberReader, quantity_rows: Sequence[QuantityRow], periods: Sequence[Column]
) -> list[Column]:
    """Note each unknown column of numbers just before or after the periods. It may be demand that is not planned.

    Return the columns that were noted.
    """
    table = reader.table
    positions = [table.columns.index(column) for column in periods]
    positions_beside = (min(positions) - 1, max(positions) + 1)
    noted_columns = []
    for position, column in enumerate(table.columns):
        if position not in positions_beside:
            continue
        if column.role or column.period_kind or _is_a_misspelt_role(column):
            continue
        values = [reader.number_without_faults(row, column) for row, _ in quantity_rows]
        if _may_be_demand(values):
            table.report_role(column, "ignore")
            advice = "If it is a period, give it the role period. If not, the role ignore."
            table.note_not_planned(table.header, column, f"The column {quoted(column.label)} was not used. {advice}")
            noted_columns.append(column)
    return noted_columns


def _may_be_demand(values: list[float]) -> bool:
    """Say whether a column has quantities above 0, and at least as many of them as texts such as "tbc"."""
    quantities = [value for value in values if value > 0]
    texts = [value for value in values if math.isnan(value)]  # A cell of text was read as NaN.
    return bool(quantities) and len(quantities) >= len(texts)
