"""The largest input that is read, and that a larger one is refused without being read."""

import io
import zipfile
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain

import pytest

from multicut_xl.inputs import Grid, read_ranges
from multicut_xl.inputs.assembly import lines
from multicut_xl.inputs.formats import files
from multicut_xl.inputs.tables import locating
from multicut_xl.tables import TABLE_SPECS
from tests.inputs.saving import CSV, MACHINE, ORDERS, orders, planner, read, refusal


def items(count):
    return "item,width,length,demand\n" + "".join(f"S{n},800,900,1\n" for n in range(count))


def periods(count):
    return f"item,width,length,{','.join(f'P{t}' for t in range(count))}\nA,800,900{',1' * count}\n"


def day(n):
    return date(2027, 1, 1) + timedelta(n)


def days(count):
    return f"item,width,length,due,qty\nA,800,900,{day(0)},1\nA,800,900,{day(count - 1)},1\n"


@pytest.mark.parametrize(
    ("make", "most", "words"), [(items, 2000, "2,000 items"), (periods, 100, "100 periods"), (days, 100, "100 periods")]
)
def test_the_limit_is_read_and_one_more_is_refused(make, most, words):
    assert read(make(most)).demand.size == most
    assert words in refusal(make(most + 1))


def test_sixty_four_slitters_are_the_most():
    assert read(CSV, slitters=64).settings.slitters == 64
    assert "the most is 64" in refusal(CSV, slitters=65)


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        (["item", "width", "length", "qty"], lambda n: [f"S{n}", 800, 900, 1], "2,000 items"),
        (["width", "length", "qty"], lambda n: [800, 900 + n, 1], "2,000 items"),
        (["item", "width", "length", "due", "qty"], lambda n: ["A", 800, 900, day(n), 1], "100 periods"),
    ],
)
def test_far_past_a_limit_the_rest_is_never_read(header, row, words):
    numbers = iter(range(20_000))
    grid = Grid(chain([header], map(row, numbers)))
    assert words in refusal({"items": grid}, read_ranges, overrides=MACHINE)
    assert next(numbers) < 10_000


def test_a_workbook_is_refused_by_its_size_unpacked_without_being_unpacked():
    file = io.BytesIO(planner())
    with zipfile.ZipFile(file, "a") as package:
        package.writestr("xl/media/image1.png", b"")
        package.getinfo("xl/media/image1.png").file_size = 501_000_000
    assert "501 MB unpacked, and the limit is 500 MB" in refusal(file.getvalue())


def test_a_text_file_has_the_same_limit(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", len(CSV) - 1)
    assert "and the limit is" in refusal(CSV)


def test_names_over_whole_columns_or_rows_give_their_filled_cells():
    names = {"items": "Items!$A:$C", "demand": "Demand!$1:$1048576", "roll_width": "Roll_Width!$A:$A"}
    assert orders(read(planner(None, names))) == ORDERS


def test_a_flood_of_faults_or_notes_is_cut_short():
    assert len(refusal(items(2000).replace(",1\n", ",x\n")).splitlines()) == 501
    assert len(read(CSV + "A,800,1200,1,1\n" * 200).warnings) == 1


def test_of_a_row_that_is_far_too_wide_no_header_is_looked_at(monkeypatch):
    monkeypatch.setattr(locating, "find_header", None)
    header = ["item", "width", "length", *(f"P{t}" for t in range(301))]
    assert "100 periods" in refusal({"items": Grid([header])}, read_ranges, overrides=MACHINE)


@pytest.mark.parametrize(
    ("name", "most", "header", "row"),
    [
        ("rolls", 50_000, ["width"], lambda n: [2800]),
        ("orders", 20_000, ["item", "due", "quantity"], lambda n: ["S0", "P0", 1]),
        (
            "fixed_runs",
            20_000,
            ["period", "run", "roll_width", "length", "item", "lanes"],
            lambda n: ["P0", n, 2800, 9, "S0", 1],
        ),
        ("actuals", 20_000, ["period", "item", "made"], lambda n: [f"P{n % 3}", f"S{n // 3}", 1]),
    ],
)
def test_each_further_table_is_read_up_to_its_limit_and_never_past_it(name, most, header, row, monkeypatch):
    def ranges(numbers):
        items = [["item", "width", "length", "P0", "P1", "P2"], *([f"S{n}", 800, 900, 1] for n in range(3))]
        return {"items": Grid(items), name: Grid(chain([header], map(row, numbers))), "format_version": Grid([[2]])}

    numbers = iter(range(1_000_000))
    assert f"more than {most:,} rows of {name}" in refusal(ranges(numbers), read_ranges, overrides=MACHINE)
    assert next(numbers) == most + 1
    monkeypatch.setitem(TABLE_SPECS, name, replace(TABLE_SPECS[name], max_rows=9))
    problem = read_ranges(ranges(range(9)), MACHINE)
    assert len(problem.rolls_table + problem.lines + problem.fixed_runs + problem.actuals) == 9
    assert "more than 9 rows" in refusal(ranges(range(10)), read_ranges, overrides=MACHINE)


def test_a_list_of_more_lines_than_the_orders_hold_is_added_up(monkeypatch):
    monkeypatch.setattr(lines, "_MOST_LINES", 2)
    problem = read("order,item,width,length,qty,priority\n1,A,800,900,5,\n2,A,800,900,6,3\n3,A,800,900,7,\n")
    assert [(line.quantity, line.priority, line.order) for line in problem.lines] == [(18, 3, "")]


def test_lines_that_are_added_up_cost_as_much_when_late_as_they_did_apart(monkeypatch):
    monkeypatch.setattr(lines, "_MOST_LINES", 2)
    rows = "A,800,900,5,1,500\nA,800,900,6,2,10\nA,800,900,7,3,\n"
    problem = read(f"item,width,length,qty,priority,late_cost\n{rows}", late_cost=4)
    assert [line.quantity for line in problem.lines] == [5 + 6, 7]
    assert problem.line_arrays.late_cost_per_period.tolist() == [1 * 500 + 2 * 10, 3 * 4]
