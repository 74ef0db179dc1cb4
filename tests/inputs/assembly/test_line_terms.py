"""An order line's own terms: what has shipped, what is open, its tolerance, and the new size that it may bring."""

import pytest

from multicut_xl.inputs import rebuild_and_check
from multicut_xl.inputs.assembly.tolerances import tolerance_in
from multicut_xl.inputs.cells.values import BadCell, Percent
from tests.inputs.mill import SIZES, mill, planned
from tests.inputs.saving import notes, planner, read, refusal, xlsx


def listed(header, *cells):
    """Return a list of lines for one item, all due on one day, with these further columns."""
    rows = "".join(f"{n},Lid,500,800,250,2027-03-01,{own}\n" for n, own in enumerate(cells, 1))
    return f"order,item,width,length,gsm,due,{header}\n{rows}"


@pytest.mark.parametrize(
    ("header", "cells", "quantity", "shipped"),
    [
        ("quantity,shipped", "1000,300", 1000, 300),
        ("quantity,open", "1000,700", 1000, 300),
        ("quantity,open", "1000,", 1000, 0),
        ("open", "700", 700, 0),
        ("shipped,open", "300,700", 1000, 300),
        ("quantity,shipped,open", "1000,300,700", 1000, 300),
        ("Qty (kg),Shipped (kg)", "100,30", 1000, 300),  # A lid weighs 100 g.
        ("qty,unit,open", "100,kg,70", 1000, 300),
    ],
)
def test_a_line_wants_only_what_has_not_shipped(header, cells, quantity, shipped):
    problem = mill(listed(header, cells))
    assert [(line.quantity, line.shipped) for line in problem.lines] == [(quantity, shipped)]
    assert problem.demand.tolist() == [[quantity - shipped]]


def test_what_is_open_has_the_last_word():
    problem = mill(listed("quantity,shipped,open", "1000,100,700", "1000,800,0"))
    assert [line.open_pieces for line in problem.lines] == [700]
    assert "row 2, column I (open): What is open and what has shipped do not add up" in notes(problem)


@pytest.mark.parametrize(
    ("cells", "settings", "is_closed"),
    [
        ("950,5%", {}, True), ("949,5%", {}, False), ("950,", {"underrun": 0.05}, True),
        ("950,0", {"underrun": 0.05}, False), ("1100,", {}, True),
    ],
)  # fmt: skip
def test_a_line_that_has_had_its_quantity_less_its_underrun_is_closed(cells, settings, is_closed):
    problem = mill(listed("quantity,shipped,underrun", f"1000,{cells}"), **settings)
    assert len(problem.completed_lines) == int(is_closed)
    assert len(problem.lines) == int(not is_closed)


@pytest.mark.parametrize("due", [None, 0])
def test_a_closed_line_is_kept_though_it_has_no_date(due):
    header = ["order", "item", "width", "length", "quantity", "shipped", "due"]
    rows = [header, ["1", "Lid", 500, 800, 9, 0, "2027-03-01"], ["2", "Lid", 500, 800, 9, 9, due]]
    assert [line.order for line in read(xlsx({"Orders": rows})).completed_lines] == ["2"]


def test_a_closed_line_makes_no_period():
    text = listed("quantity,shipped", "5,") + "8,Lid,500,800,250,2026-01-05,9,9\n9,Lid,500,800,250,,9,9\n"
    problem = mill(text)
    assert problem.periods == ("2027-03-01",)
    assert problem.warnings == ()


@pytest.mark.parametrize(
    "given",
    [
        {"items": listed("quantity,shipped", "9,9")},
        {"items": SIZES, "demand": "item\n", "orders": "item,due,quantity\n"},
        {"items": SIZES, "demand": "item\n", "orders": "item,due,quantity\nLid,overdue,4\n"},
    ],
    ids=["all shipped", "no lines", "only overdue"],
)
def test_a_book_with_nothing_due_on_a_day_to_come_has_one_period(given):
    assert planned(**given, start_date="2027-03-08").periods == ("2027-03-08",)
    assert len(planned(**given).periods) == 1


def test_each_line_has_its_own_tolerance_and_late_cost():
    text = listed("quantity,tolerance,underrun,late_cost", "100,±10%,,50", "100,10%,2%,", "100,,,")
    problem = mill(text, overrun=0.05, late_cost=7)
    assert problem.line_arrays.fewest_accepted.tolist() == [90, 98, 100]
    assert problem.line_arrays.most_accepted.tolist() == [110, 110, 105]
    assert problem.line_arrays.late_cost_per_period.tolist() == [50, 7, 7]


def test_an_underrun_may_have_its_minus_sign():
    assert mill(orders="item,due,quantity,underrun\nLid,Mon,100,-2%\n").line_arrays.fewest_accepted.tolist() == [98]
    assert mill("item,width,length,qty,underrun\nLid,500,800,100,-2%\n").items[0].underrun == 0.02


def test_a_line_that_no_plan_from_the_start_date_can_reach_waits():
    problem = mill(listed("quantity", 5) + "2,Lid,500,800,250,2027-12-01,6\n", start_date="2027-02-28")
    assert problem.demand.tolist() == [[0, 5]]
    assert [line.order for line in rebuild_and_check(problem).lines_due_later] == ["2"]
    assert "row 3, column F (due): NOT PLANNED" in notes(problem)


def test_an_item_of_which_nothing_is_wanted_needs_no_paper():
    items = "item,width,length,grade,Mon\nA,500,800,kraft,4\nB,500,800,white,{0}\nC,1500,800,kraft,{0}\n"
    assert planned(items.format(0), rolls="grade,width\nkraft,1000\n").warnings == ()
    assert len(refusal(items.format(1), mill, rolls="grade,width\nkraft,1000\n").splitlines()) == 2


def test_an_unwanted_item_that_is_too_narrow_does_not_hide_that_its_grade_has_no_paper():
    items = "item,width,length,grade,Mon\nA,100,800,white,0\nB,500,800,white,4\nC,600,800,white,4\n"
    too_narrow, no_paper = refusal(items, mill, rolls="grade,width\nkraft,1000\n", min_width=200).splitlines()
    assert "A is 100 mm wide, but min_width is 200 mm" in too_narrow
    assert 'row 3, column D (grade): There is no roll of the grade "white"' in no_paper


def test_a_line_with_no_tolerance_takes_its_items():
    problem = mill("item,width,length,tolerance\nLid,500,800,+4/-2\n", orders="item,due,quantity\nLid,Mon,100\n")
    assert (problem.line_arrays.fewest_accepted.tolist(), problem.line_arrays.most_accepted.tolist()) == ([98], [104])


@pytest.mark.parametrize(
    ("cell", "over", "under"),
    [
        ("5%", 5, 5), (0.05, 5, 5), ("0,05", 5, 5), (Percent(0.05), 5, 5), ("±5%", 5, 5), ("± 5", 5, 5),
        ("+/-2,5 %", 2.5, 2.5), ("+10/-5", 10, 5), ("-5%/+10%", 10, 5), ("+10% -5%", 10, 5), ("+0.1/-0.05", 10, 5),
        ("+10/0", 10, 0), ("+10%", 10, 0), ("\u22125%", 0, 5), ("-5 to +10", 10, 5), ("+1/-0.5", 1, 0.5), (0, 0, 0),
        ("'+5%/-10%", 5, 10), ("'-5%", 0, 5),
    ],
)  # fmt: skip
def test_a_tolerance_is_read_as_people_write_it(cell, over, under):
    assert tolerance_in(cell) == pytest.approx((over / 100, under / 100))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (5, "could be per cent or pieces"), ("1", "could be per cent or pieces"), ("±0.5", "could be 50% or 0.5%"),
        ("10/5", "what may be over and what under"), ("5-10%", "what may be over"), ("+5/+5", "what may be over"),
        ("0-5%", "what may be over"), ("exact", "what may be over"), (-2, "Excel works out"),
        ("100%", "as much as the whole order"),
    ],
)  # fmt: skip
def test_a_tolerance_that_leaves_a_doubt_is_refused(cell, words):
    with pytest.raises(BadCell, match=words):
        tolerance_in(cell)


@pytest.mark.parametrize("cell", [5 / -10, Percent(5 / -10), 1 / -10, "-0.2", "-0,2", "-2"])
@pytest.mark.parametrize("is_headed_per_cent", [False, True])
def test_a_negative_number_may_be_what_excel_made_of_a_tolerance_and_is_refused(cell, is_headed_per_cent):
    with pytest.raises(BadCell, match=r"Type an apostrophe first: '\+5%/-10%, or '-5% for an underrun alone"):
        tolerance_in(cell, is_headed_per_cent)


def test_a_header_may_say_that_tolerances_are_per_cent():
    assert mill(listed("quantity,Tolerance (%)", "100,5")).lines[0].overrun == 0.05


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (listed("quantity,tolerance", "100,5%", "100,10/5"), "row 3, column H (tolerance)"),
        (listed("quantity,underrun", "100,100%"), "row 2, column H (underrun): An underrun of 1 is 100%"),
        (listed("quantity,open", "100,150"), "row 2, column H (open): 150 pieces are open, but only 100"),
        (listed("quantity,shipped", "100,-5"), "row 2, column H (shipped): -5 is negative"),
        (listed("quantity,spoilage", "100,100%"), "row 2, column H (spoilage): A spoilage of 1 is 100%"),
    ],
)
def test_terms_that_make_no_sense_name_their_cell(text, fault):
    (line,) = refusal(text, mill).splitlines()
    assert fault in line


def test_an_items_lines_may_spell_its_grade_in_any_case():
    assert [item.grade for item in mill(listed("quantity,grade", "1,Kraft", "2,KRAFT")).items] == ["Kraft"]


ORDERS = "item,due,quantity,width,length,grade\n"


def test_an_order_for_a_new_size_is_typed_on_its_own_line():
    problem = mill(orders=f"{ORDERS}Box,Tue,5,,,\nBox,Mon,7,600,900,white\nLid,Mon,1,500,800,\n,Wed,3,640,800,white\n")
    assert [(item.name, item.width, item.length, item.grade) for item in problem.items[3:]] == [
        ("Box", 600, 900, "white")
    ]
    assert problem.demand[2:].tolist() == [[300, 300, 303], [7, 5, 0]]
    assert problem.warnings == ()


def test_a_book_needs_no_items_but_those_of_its_orders():
    problem = mill("item,width,length\n", orders=f"{ORDERS}Box,2027-03-01,7,600,900,\n")
    assert problem.pieces_to_cut.tolist() == [7]
    assert not problem.is_winder


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Lid,Mon,5,520,800,", "row 2, column D (width): Lid has the width 520 here, but 500"),
        ("Box,Mon,5,520,,", "row 2, column E (length): Box is a new size, and its length is missing"),
        ("Box,Mon,5,2520,800,", "row 2, column D (width): Box is 2520 mm wide, but the roll is 2000"),
        ("Box,Mon,5,,,", "row 2, column A (item): Box is not among the items"),
    ],
)
def test_a_size_on_an_order_line_is_checked_at_its_cell(row, fault):
    (line,) = refusal(SIZES, mill, orders=f"{ORDERS}{row}\n").splitlines()
    assert line.startswith(f"orders.csv {fault}")


def test_an_older_workbook_may_use_the_new_names_for_its_own_ends():
    orders = [["item", "due", "quantity", "shipped", "tolerance", "width"], ["A", "Mon", 100, 40, 0.05, 77]]
    items = [["item", "width", "length", "spoilage", "machines"], ["A", 800, 1200, 7, "any"], ["B", 650, 900, 0, "-"]]
    problem = read(planner(items=items, orders=orders, stock=[["item", "stock"], ["A", 9]], format_version=2))
    assert problem.line_arrays.fewest_accepted.tolist() == [100]
    assert problem.unspoilt_share.tolist() == [1, 1]
    assert problem.opening_stock.tolist() == [0, 0]
