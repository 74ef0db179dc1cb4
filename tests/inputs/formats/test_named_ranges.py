"""Every named range of a planner's workbook, read from the file."""

from datetime import date
from pathlib import Path

import pytest

from multicut_xl.inputs import read_file, read_sheets
from multicut_xl.problem import Observation
from tests.inputs.saving import ORDERS, ROWS, notes, orders, planner, read, read_as_saved, xls, xlsx


def test_a_workbook_gives_its_orders_and_its_machine_without_a_note():
    problem = read_as_saved(planner())
    assert (orders(problem), problem.periods, problem.warnings) == (ORDERS, ("Mon", "Tue"), ())
    assert (problem.settings.roll_width, problem.settings.slitters, problem.settings.cutters) == ((2800,), 7, 3)


def test_rows_are_matched_by_item_whether_it_is_typed_as_a_number_or_as_text():
    items = [["item", "width", "length"], [1001, 800, 1200], ["1002", 600, 900]]
    demand = [["item", "Mon"], [1002, 7], ["1001", 5]]
    assert orders(read(planner(items=items, demand=demand))) == [("1001", 800, 1200, [5]), ("1002", 600, 900, [7])]


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("holding_costs", "holding_cost", [[1, 1], [0.5, 2]]),
        ("backlog_costs", "backlog_cost", [[5, 5], [0.5, 2]]),
        ("deviations", "demand_deviation", [[3, 6], [0.5, 2]]),
        ("budgets", "uncertainty_budget", [[0.5, 1], [0.5, 2]]),
    ],
)
def test_a_table_by_item_and_period_is_matched_by_label_and_its_gaps_take_the_settings(name, field, values):
    problem = read(planner(**{name: [["item", "Tue", "Mon"], ["B", 2, 0.5], ["A", None, None]]}))
    assert getattr(problem, field).tolist() == values


def test_the_periods_table_beats_a_settings_cell_and_an_override_beats_both():
    book = planner(periods=[["period", "capacity", "paper_cost"], ["Tue", 0, None], ["Mon", None, 2]], capacity=900)
    assert (read(book).capacity.tolist(), read(book).widest_roll_prices.tolist()) == ([900, 0], [2, 1])
    assert read(book, capacity="5;6").capacity.tolist() == [5, 6]


def test_a_period_is_found_by_its_date_however_that_is_spelt():
    demand = [["item", "15/03/2027", "16/03/2027"], ["A", 1, 2], ["B", 3, 4]]
    book = planner(demand=demand, periods=[["period", "paper_cost"], [date(2027, 3, 16), 4]])
    assert read(book).widest_roll_prices.tolist() == [1, 4]


def test_history_keeps_the_rows_that_can_be_used():
    rows = [[date(2027, 1, 4), "A", 10, 12], [date(2027, 1, 5), "A", 10, None], [date(2027, 1, 4), "Old", 1, 2]]
    problem = read(planner(history=[["date", "item", "forecast", "actual"], *rows]))
    assert problem.history == (Observation("2027-01-04", "A", 10, 12),)
    assert "History!B3" in notes(problem)
    assert "History!B4" in notes(problem)


def test_the_demand_range_may_hold_order_lines():
    demand = [["item", "due", "qty"], ["B", date(2027, 3, 2), 4], ["B", date(2027, 3, 1), 3]]
    assert read(planner(demand=demand)).demand.tolist() == [[0, 0], [3, 4]]


@pytest.mark.parametrize("cells", [[[2800], [None], [2450]], [[2800, 2450, None]], "2800; 2450"])
def test_several_rolls_may_be_a_column_a_row_or_one_cell(cells):
    assert read_as_saved(planner(roll_width=cells)).settings.roll_width == (2800, 2450)


def test_names_may_be_in_any_case_share_a_sheet_hold_a_value_or_point_at_another_name():
    names = {"ITEMS": "'Joe''s week'!$A$1:$C$3", "Demand": "'Joe''s week'!$D$1:$F$3", "wide": "2500"}
    names |= {"roll_width": "wide", "slitters": "5", "cutters": "'Joe''s week'!$A$4", "stance": '"box"'}
    rows = [*([*row[:3], row[0], *row[3:]] for row in ROWS), [2]]
    problem = read_as_saved(xlsx({"Joe's week": rows}, names))
    assert (orders(problem), problem.warnings) == (ORDERS, ())
    assert (problem.settings.roll_width, problem.settings.cutters, problem.settings.stance) == ((2500,), 2, "box")


@pytest.mark.parametrize(
    ("table", "names"), [("Book", {"items": "Book[#All]"}), ("Book", {"items": "Book"}), ("items", {})]
)
def test_a_name_may_be_an_excel_table_with_a_total_row(table, names):
    def add_table(book):
        options = {"name": table, "columns": [{"header": title} for title in ROWS[0]], "total_row": True}
        book.worksheets()[0].add_table("B3:F6", options | {"data": ROWS[1:]})
        book.worksheets()[0].write_row("B6", ["Total", None, None, 10, 1520])

    assert orders(read(xlsx({"Orders": []}, names, add_table))) == ORDERS


@pytest.mark.parametrize("save", [xlsx, xls])
def test_without_names_the_table_is_found_on_any_sheet(save):
    sheets = {"Read me": [["Ask Sales"]], "Empty": [], "Week": [[], [None, "Orders"], *([None, *row] for row in ROWS)]}
    assert orders(read(save(sheets))) == ORDERS


def test_one_table_may_come_with_named_settings():
    book = xlsx({"Orders": ROWS, "Machine": [[25]]}, {"edge_trim": "Machine!$A$1"})
    assert (orders(read(book)), read(book).settings.edge_trim) == (ORDERS, 25)


@pytest.mark.parametrize(
    ("content", "name"), [(xlsx({"S": ROWS}), "a.xls"), (xls({"S": ROWS}), "a.XLSX")], ids=["xlsx", "xls"]
)
def test_a_file_is_read_by_what_is_in_it_whatever_it_is_called(content, name):
    assert orders(read(content, name=name)) == ORDERS


def test_sheets_can_be_had_by_name_as_their_filled_cells(tmp_path):
    path = tmp_path / "a.xlsx"
    path.write_bytes(xlsx({"Orders": ROWS, "Summary": [[], [None, "Yield", 0.9]]}))
    assert read_sheets(path, ["Summary", "Stock"]) == {"Summary": {2: {2: "Yield", 3: 0.9}}}


def test_an_old_workbook_keeps_its_names():
    """LibreOffice saved it from `planner`, with a formula, a name over whole columns, and names that hold values."""
    problem = read_file(Path(__file__).with_name("named.xls"))
    assert orders(problem) == [("A", 800, 1200, [42, 20]), ORDERS[1]]
    assert (problem.settings.stance, problem.settings.seed, problem.capacity[1]) == ("box", 4, 0)
    assert "This name gamma is scoped to one sheet" in notes(problem)


@pytest.mark.parametrize("stated", [{}, {"format_version": 1}])
def test_an_older_workbook_may_use_the_newer_names_for_its_own_ends(stated):
    problem = read(planner(names={"overrun": "#REF!"}, speed="fast", rolls=[["Lunch"]], **stated))
    assert (orders(problem), problem.settings.speed, problem.rolls_table) == (ORDERS, None, ())
    assert len(problem.warnings) == 3
    assert "Rolls!A1: The name rolls was not read" in notes(problem)


def test_a_workbook_of_format_2_has_them_read():
    problem = read_as_saved(planner(format_version=2, speed=50, rolls=[["width"], [2400]]))
    assert (problem.settings.speed, problem.settings.roll_width) == (50, (2400,))


@pytest.mark.parametrize("name", ["edge_trim2", "Items!edge_trim2"])
def test_a_settings_name_with_more_after_it_gets_only_a_note_whatever_its_scope(name):
    problem = read_as_saved(planner(names={name: "5"}))
    assert "Did you mean edge_trim?" in notes(problem)
