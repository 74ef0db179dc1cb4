"""Which column is which, and which are periods."""

from datetime import date

import pytest

from multicut_xl.problem import Item
from tests.inputs.saving import CSV, ORDERS, ROWS, notes, orders, read, refusal, xlsx


def with_column(header, first, second):
    return "".join(f"{line},{cell}\n" for line, cell in zip(CSV.splitlines(), [header, first, second], strict=True))


def with_periods(*labels):
    return f"item,width,length,{','.join(labels)}\nA,800,1200,{','.join(str(4**n) for n in range(len(labels)))}\n"


@pytest.mark.parametrize(
    "header",
    [
        "ITEM,WIDTH,LENGTH,DEMAND",
        "SKU,Sheet width,Cut length,Qty",
        "Product,W,L,Quantity (pcs)",
        "Item No.,width_mm,length_mm,Order qty",
        "Artikel-Nr.,Breite,Länge,Menge",
        "Article,Largeur,Longueur,Quantité",
    ],
)
def test_columns_go_by_their_usual_names(header):
    problem = read(f"{header}\nA,800,1200,10\n")
    assert (orders(problem), problem.warnings) == ([("A", 800, 1200, [10])], ())


def test_columns_may_come_in_any_order_with_empty_ones_between():
    assert orders(read(",Mon,length,,Tue,item,width\n,10,1200,,20,A,800\n,0,900,,1500,B,650.5\n")) == ORDERS


def test_every_optional_column_is_read_and_an_empty_cell_takes_the_setting():
    header = "item,width,length,grade,grammage,stock,backlog,holding_cost,backlog_cost,shortfall_cost,deviation,Mon"
    problem = read(
        f"{header}\nA,800,1200,kraft,120,5,6,0.1,0.2,0.3,0.4,10\nB,600,900,kraft,,,,,-,,,10\n", backlog_cost=7
    )
    assert problem.items == (Item("A", 800, 1200, "kraft", 120, 5, 6, 0.1, 0.2, 0.3, 0.4), Item("B", 600, 900, "kraft"))
    assert problem.backlog_cost.tolist() == [[0.2], [7]]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Customer", "North", "South"), ("Price", 3, 4), ("Pallets", 2, 7), ("Order no", 7001, 7002), ("Total", 30, 1500)],
)
def test_a_column_that_is_not_used_gets_a_note_and_is_no_period(header, first, second):
    problem = read(with_column(header, first, second))
    assert orders(problem) == ORDERS
    assert f'The column "{header}" was not used' in notes(problem)


def test_a_misspelt_optional_column_is_named_with_the_right_spelling():
    assert '"stok" was not used. Did you mean stock?' in notes(read(with_column("stok", 5, 6)))


def test_a_total_that_differs_from_the_periods_is_pointed_out():
    assert '"Total" is 99, but the periods add up to 30' in notes(read(with_column("Total", 99, 1500)))


def test_demand_that_contradicts_the_periods_is_refused():
    assert "Keep either this column or the periods" in refusal(with_column("demand", 99, 1500))


@pytest.mark.parametrize(
    "labels",
    [
        ("1", "2", "3"), ("Week 52", "Week 1"), ("KW 7", "KW 8"), ("2027-W07", "2027-W08"), ("Jan 27", "Feb 27"),
        ("Mo", "Di", "Mi"), ("Mon 14/12", "Tue 15/12"), ("Qty Mon", "Qty Tue"), ("30.12.2026", "02.01.2027"),
        ("Sat", "Sun", "Mon", "Tue", "Wed"),
    ],
)  # fmt: skip
def test_plain_periods_keep_their_labels_and_need_no_note(labels):
    problem = read(with_periods(*labels))
    assert (problem.periods, problem.warnings) == (labels, ())


def test_periods_may_have_any_label_but_the_guess_is_noted():
    problem = read(with_periods("Rush", "Normal"))
    assert orders(problem) == [("A", 800, 1200, [1, 4])]
    assert 'Taken for periods, with their numbers as demand: "Rush", "Normal"' in notes(problem)


@pytest.mark.parametrize("labels", [("Wed", "Tue", "Mon"), ("2027-03-03", "2027-03-02", "2027-03-01")])
def test_periods_out_of_order_are_sorted_with_their_demand(labels):
    problem = read(with_periods(*labels))
    assert (problem.periods, problem.demand.tolist()) == (labels[::-1], [[16, 4, 1]])
    assert "were sorted" in notes(problem)


def test_dates_in_a_workbooks_header_are_periods():
    rows = [[*ROWS[0][:3], date(2027, 3, 1), date(2027, 3, 2)], *ROWS[1:]]
    assert read(xlsx({"Orders": rows})).periods == ("2027-03-01", "2027-03-02")


def test_items_without_names_are_named_by_their_sizes():
    assert orders(read("width,length,qty\n800,1200,5\n800,1200,6\n")) == [("800 x 1200", 800, 1200, [11])]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CSV.replace("width", "widht"), 'column B: No column is headed "width". Is "widht" meant to be it?'),
        (CSV.replace("Tue", "Mon"), 'column E (Mon): The period "Mon" is also at'),
        (with_column("Width", 1, 2), "could both be the width"),
        (with_column("", 5, 6), 'row 2, column F: "5" is in a column with no header'),
        ("item,width,length\nA,800,1200\n", "No column holds the demand"),
        ("item,width,length,Qty (kg)\nA,800,1200,5\n", '"Qty (kg)" is in the wrong unit'),
        ("item,width,length,Qty,UoM\nA,800,1200,5,EA\nB,600,900,2,TO\n", 'row 3, column E (UoM): The unit "TO"'),
    ],
)
def test_a_column_that_cannot_be_trusted_is_refused(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("header", "periods"),
    [("Jan,Feb,Mar,Q1", "Jan Feb Mar"), ("Thu,Fri,Sa,Week 1", "Thu Fri Sa"), ("Mié,Jue,Vie,Total", "Mié Jue Vie")],
)
def test_a_period_that_equals_the_sum_of_those_before_it_is_still_a_period(header, periods):
    problem = read(f"item,width,length,{header}\nA,800,1200,10,20,30,60\n")
    assert (problem.periods, orders(problem)) == (tuple(periods.split()), [("A", 800, 1200, [10, 20, 30])])


@pytest.mark.parametrize(
    "days",
    [
        "Mån Tis Ons Tor Fre",
        "Ma Ti Ke To Pe La Su",
        "Lu Ma Me Je Ve Sa Di",
        "Segunda-feira Terça-feira Quarta-feira Quinta-feira Sexta-feira Sábado",
    ],
)
def test_every_day_of_a_week_in_another_language_is_a_period(days):
    days = days.split()
    pieces = [11, 23, 47, 95, 191, 383, 767][: len(days)]
    problem = read(f"item;width;length;{';'.join(days)}\nA;800;1200;{';'.join(map(str, pieces))}\n")
    assert (list(problem.periods), orders(problem)) == (days, [("A", 800, 1200, pieces)])


def test_abbreviations_beside_a_short_week_are_not_periods():
    assert read("item,width,length,Mon,Tue,MOQ,EAN,ROP\nA,800,1200,10,20,500,4006,70\n").periods == ("Mon", "Tue")


@pytest.mark.parametrize(
    ("header", "pieces"),
    [
        ("Week 10,Week 11,Week 9", [30, 10, 20]),
        ("01-Jan,30-Dec,31-Dec", [20, 30, 10]),
        ("Day 30,Day 31,Day 1", [10, 20, 30]),
        ("01-Jan,02-Jan,03-Jan", [10, 20, 30]),
        ("1 Jan,1 Jun,1 Nov", [10, 20, 30]),
    ],
)
def test_periods_that_were_sorted_as_text_are_put_in_time_order(header, pieces):
    problem = read(f"item,width,length,{header}\nA,800,1200,10,20,30\n")
    assert orders(problem) == [("A", 800, 1200, pieces)]
    assert ("were sorted" in notes(problem)) == (pieces != [10, 20, 30])


def test_days_that_repeat_take_the_week_above_them_into_their_labels():
    problem = read(",,,Week 1,,Week 2,\nitem,width,length,Mon,Tue,Mon,Tue\nA,800,1200,1,2,3,4\n")
    assert problem.periods == ("Week 1 Mon", "Week 1 Tue", "Week 2 Mon", "Week 2 Tue")
    assert orders(problem) == [("A", 800, 1200, [1, 2, 3, 4])]


def test_two_grammages_are_two_grades():
    thin, thick = read("item,width,length,gsm,qty\nA,800,1200,80,5\nB,600,900,120,5\n").items
    assert thin.grade != thick.grade


@pytest.mark.parametrize("size", ["A4", "700/900", "700"])
def test_a_size_that_is_not_two_numbers_is_quoted_as_it_was_written(size):
    text = f'row 2, column B (Size): "{size}" is not a width and a length. Write it as 700 x 1000.'
    assert refusal(f"item,Size,qty\nA,{size},5\n").endswith(text)


def test_a_description_names_the_item_before_an_orders_reference_does():
    problem = read("Reference,Description,width,length,qty\nPO1,Lid,700,1000,1\nPO1,Tray,600,1000,2\n")
    assert orders(problem) == [("Lid", 700, 1000, [1]), ("Tray", 600, 1000, [2])]


@pytest.mark.parametrize("header", ["SO,ITEM,WIDTH,LENGTH,MON,TUE", "So,Item,Width,Length,Mon,Tue"])
def test_a_sales_order_before_the_sizes_is_no_sunday(header):
    assert orders(read(f"{header}\n4711,A,800,1200,10,20\n")) == [("A", 800, 1200, [10, 20])]


@pytest.mark.parametrize(
    "area", ["Qty (sqm)", "Qty (m2)", "Qty (M2)", "Qty (m²)", "Qty [m^2]", "Menge m2", "qty_m2", "Qty (ft2)", "Qty ft²"]
)
def test_reels_are_the_quantity_beside_an_area(area):
    problem = read(f"Width,Reels,{area}\n900,4,18000\n700,6,21000\n")
    assert problem.demand.tolist() == [[4], [6]]
    assert f'"{area}" was not used' in notes(problem)


@pytest.mark.parametrize("area", ["Qty (m2)", "Qty (ft2)"])
def test_an_area_alone_never_passes_for_pieces(area):
    assert f'"{area}" is in the wrong unit' in refusal(with_periods(area))


@pytest.mark.parametrize(
    "months",
    [("M1", "M2", "M3"), ("m1", "m2", "m3"), ("M2", "M3", "M4"), ("Qty M1", "Qty M2", "Qty M3"),
     ("qty_m1", "qty_m2", "qty_m3"), ("M1 (pcs)", "M2 (pcs)", "M3 (pcs)"), ("M2 2027", "M3 2027", "M2 2028")],
)  # fmt: skip
def test_m2_among_numbered_months_is_a_month(months):
    assert read(with_periods(*months)).demand.tolist() == [[1, 4, 16]]


@pytest.mark.parametrize("months", ["M1,M2,M3", "Qty M1,Qty M2,Qty M3"])
def test_m2_is_a_month_in_the_lower_row_of_a_header(months):
    problem = read(f"item,width,length,Demand,,\n,,,{months}\nA,800,1200,1,4,16\n")
    assert problem.demand.tolist() == [[1, 4, 16]]


def test_m2_is_a_month_in_the_upper_row_of_a_header():
    problem = read(",,,M1,M2,M3\nitem,width,length,Qty,Qty,Qty\nA,800,1200,1,4,16\n")
    assert problem.demand.tolist() == [[1, 4, 16]]


@pytest.mark.parametrize("headers", [("M1", "M2", "Qty (m2)"), ("Mon", "Tue", "Qty (m2)"), ("Mon", "Tue", "m2")])
def test_an_area_beside_periods_is_not_one_more(headers):
    assert read(with_periods(*headers)).demand.tolist() == [[1, 4]]
