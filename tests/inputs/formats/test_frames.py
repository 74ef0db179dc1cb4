"""pandas frames, and the columns that a worksheet function is given."""

import pandas as pd
import pytest

from multicut_xl.faults import InputError
from multicut_xl.inputs import read_columns, read_frames
from tests.inputs.saving import MACHINE, ORDERS, ROWS, orders

FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])


@pytest.mark.parametrize(
    "frames",
    [
        [FRAME],
        [FRAME.set_index("item")],
        [FRAME.set_index("item").rename_axis(None)],
        [FRAME.convert_dtypes().replace(0, pd.NA)],
        [FRAME[["item", "width", "length"]], FRAME.set_index("item")[["Mon", "Tue"]].iloc[::-1]],
    ],
)
def test_frames_are_read_like_tables_with_or_without_an_index(frames):
    assert orders(read_frames(*frames, overrides=MACHINE)) == ORDERS


def test_timestamps_are_due_dates():
    lines = FRAME[["item", "width", "length"]].assign(due=pd.to_datetime(["2027-03-02", "2027-03-01"]), qty=[5, 6])
    assert read_frames(lines, overrides=MACHINE).demand.tolist() == [[0, 5], [6, 0]]


def test_a_fault_in_a_frame_names_its_row_and_column():
    with pytest.raises(InputError, match=r"^items row 2, column Tue: -1 is negative"):
        read_frames(FRAME.assign(Tue=[1, -1]), overrides=MACHINE)


def test_an_unknown_table_is_refused_with_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean budgets"):
        read_frames(FRAME, overrides=MACHINE, budget=FRAME)


def test_columns_may_be_flat_nested_or_single_and_blank_rows_are_skipped():
    problem = read_columns([800, None, 600], [[1200], [None], [900]], [[5, None, "6"]], **MACHINE)
    assert orders(problem) == [("Item 1", 800, 1200, [5]), ("Item 3", 600, 900, [6])]
    assert orders(read_columns(800, 1200, 5, **MACHINE)) == [("Item 1", 800, 1200, [5])]


def test_columns_of_different_sizes_are_refused():
    with pytest.raises(InputError, match="2 widths, 1 lengths, 2 demands"):
        read_columns([800, 600], [1200], [5, 6], **MACHINE)


def test_a_pivot_with_two_levels_of_columns_has_its_dates_for_periods():
    due = pd.to_datetime(["2027-03-01", "2027-03-02"])
    lines = pd.DataFrame({"item": "A", "width": 800, "length": 1200, "due": due, "qty": [5, 6]})
    pivot = lines.pivot_table(index=["item", "width", "length"], columns="due", values=["qty"])
    for frame in (pivot, pivot.reset_index()):
        problem = read_frames(frame, overrides=MACHINE)
        assert (problem.periods, orders(problem)) == (("2027-03-01", "2027-03-02"), [("A", 800, 1200, [5, 6])])


def test_an_unnamed_index_names_the_items_beside_a_column_with_no_title():
    frame = FRAME.set_index("item").rename_axis(None).assign(**{"": None})
    assert orders(read_frames(frame, overrides=MACHINE)) == ORDERS
