"""Which rows are orders, and what is wrong with them."""

from datetime import date

import pytest

from tests.inputs.mill import mill
from tests.inputs.saving import CSV, ORDERS, ROWS, notes, orders, read, refusal, xlsx

HEADER, A, B = CSV.splitlines()


def lines(*rows):
    return "\n".join(rows)


def test_a_row_of_dashes_that_reaches_under_size_is_left_out_with_a_note():
    problem = read(lines("Item,Size,Qty", "A,700 x 1000,500", "-,-,-", "B,600 x 900,300"))
    assert 'row 3, column A: The row "-" has no sizes and no quantities' in notes(problem)


def test_titles_empty_rows_and_a_repeated_header_are_passed_over():
    assert orders(read(lines("Order book", "Week,51", ",,,,", "", HEADER, A, "", ",,,,", HEADER, B))) == ORDERS


@pytest.mark.parametrize(
    "total",
    ["Total,,,10,1520", "GRAND TOTAL:,-,-,10,1520", ",,Summe,10,1520", ",,,10,1520", "Total,1450.5,2100,10,1520"],
)
def test_a_total_row_is_left_out_with_a_note(total):
    problem = read(lines(HEADER, A, B, total))
    assert orders(problem) == ORDERS
    assert "row 4, column" in notes(problem)
    assert "taken for a total" in notes(problem)


def test_groups_may_have_headings_and_subtotals():
    text = lines(HEADER, "North", A, "North total,,,10,20", "South", B, "Total South,,,0,1500", "Total,,,10,1520")
    assert orders(read(text)) == ORDERS


def test_a_total_that_does_not_add_up_is_pointed_out():
    assert "differs from the sum of the rows above" in notes(read(lines(HEADER, A, B, "Total,,,10,9000")))


@pytest.mark.parametrize("name", ["Total", "Total Care carton", "Summer box"])
def test_an_item_is_not_lost_for_being_named_like_a_total(name):
    assert orders(read(lines(HEADER, A, f"{name},700,1000,3,4")))[1] == (name, 700, 1000, [3, 4])


def test_an_order_without_sizes_is_refused_even_if_it_equals_the_total():
    assert "row 3, column B (width): The width is missing" in refusal(lines(HEADER, A, "C,,,10,20"))


def test_names_keep_their_zeros_and_look_like_nothing_else():
    names = ["00120", "120", "3-4", "1E5", "1.10", "NA", "TRUE", "=1+1", "Bütten"]
    assert [item.name for item in read(lines(HEADER, *(f"{name},800,900,1,1" for name in names))).items] == names


def test_an_item_on_two_rows_is_added_up_however_its_accent_is_coded():
    problem = read(lines(HEADER, "B\xfctten,800,900,1,2", "Bu\u0308tten\xa0,800,900,10,20"))
    assert orders(problem) == [("Bütten", 800, 900, [11, 22])]
    assert "row 3" in notes(problem)
    assert "added up" in notes(problem)


def test_one_name_with_two_sizes_names_both_rows():
    message = refusal(lines(HEADER, A, B, "A,810,1200,1,1"))
    assert 'row 4, column B (width): A has the width "810" here, but "800" at orders.csv row 2, column B' in message


def test_a_name_that_excel_turned_into_a_date_is_refused():
    rows = [*ROWS, [date(2027, 4, 3), 700, 900, 1, 1]]
    assert "Orders!A4: This name has turned into a date" in refusal(xlsx({"Orders": rows}))


def test_every_fault_comes_at_once_with_its_place_and_what_to_do():
    text = lines(HEADER, "A,2900,1200,1,1", "B,600,0,1,1", "C,600,900,-1,1", "D,600,900,1,soon", ",600,900,1,1")
    assert refusal(text).splitlines() == [
        "orders.csv row 2, column B (width): A is 2900 mm wide, but the roll is 2800 mm. "
        "Correct the width or the roll.",
        "orders.csv row 3, column C (length): The length is 0. Give the sheet's length in mm, above 0.",
        "orders.csv row 4, column D (Mon): -1 is negative. Give a number of pieces, not below 0.",
        'orders.csv row 5, column E (Tue): "soon" is not a number. Give a number of pieces.',
        "orders.csv row 6, column A (item): The item's name is missing. Type it, or clear the row.",
    ]


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        (["A,80,120,1,1", "B,65,90,1,1"], "row 2, column B"),
        (["A,0.8,1.2,1,1"], "row 2, column B"),
        (["A,800,120,1,1", "B,650,90,1,1"], "row 2, column C"),
        ([A, B, "C,70,1000,1,1"], "row 4, column B"),
        ([A, B, "C,700,1.1,1,1"], "row 4, column C"),
    ],
)
def test_sizes_that_look_like_another_unit_are_pointed_out(rows, place):
    assert any(place in note and "another unit" in note for note in read(lines(HEADER, *rows)).warnings)


def test_a_grade_spelt_two_ways_or_left_empty_is_pointed_out():
    problem = read("item,width,length,grade,Mon\nA,800,900,Kraft 120,1\nB,700,900,kraft120,1\nC,600,900,,1\n")
    assert '"kraft120" and "Kraft 120" count as two grades' in notes(problem)
    assert "C has no grade" in notes(problem)


@pytest.mark.parametrize("row", ["Total général,1450.5,2100,10,1520", "Total,1450.5,2100,99,1520", "**,,,10,1520"])
def test_a_total_that_sums_the_sizes_too_or_is_marked_by_stars_is_left_out(row):
    problem = read(f"{CSV}{row}\n")
    assert orders(problem) == ORDERS
    assert "row 4, column A: This row was taken for a total" in notes(problem)


def test_order_numbers_that_a_program_took_for_decimals_are_whole_again():
    def numbers(*written):
        rows = "".join(f"{number},A,800,900,5\n" for number in written)
        return [line.order for line in read(f"order,item,width,length,qty\n{rows}").lines]

    assert numbers("71.0", "72.0") == ["71", "72"]
    assert numbers("71.0", "71.1") == ["71.0", "71.1"]


def test_a_numbered_reel_with_no_amount_is_not_endless_paper():
    rolls = "reel no,width,metres\n1,2000,900\n2,2000,\n"
    message = refusal("width,length,qty\n800,900,5\n", mill, rolls=rolls)
    assert "row 3, column C (metres): This reel has no length" in message
