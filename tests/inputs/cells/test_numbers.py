"""Numbers as people write them."""

import pytest

from tests.inputs.saving import notes, orders, read, refusal, xls, xlsx


def one_row(width="800", length="1200", demand="10", header="width\tlength\tdemand"):
    return f"item\t{header}\nA\t{width}\t{length}\t{demand}\n"


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("12 500", 12500), ("12\xa0500", 12500), ("12\u202f500", 12500), ("12'500", 12500), ("12\u2019500", 12500),
        ("1,250,000", 1250000), ("1.250.000", 1250000), ("12,50,000", 1250000), ("1,250.5", 1250.5),
        ("1.250,5", 1250.5), ("1 250,5", 1250.5), ("12,5", 12.5), ("0,125", 0.125), (".5", 0.5), ("1.5E+03", 1500),
        ("+40", 40), ("\uff14\uff0e\uff15", 4.5),
        ("'40", 40), ("  40 ", 40), ("0040", 40), ("40 pcs", 40), ("40 Stk.", 40),
        ("-", 0), (" -   ", 0), ("\u2013", 0), ("", 0),
    ],
)  # fmt: skip
def test_a_quantity_is_read_however_it_is_written(text, pieces):
    assert read(one_row(demand=text)).demand.tolist() == [[pieces]]


@pytest.mark.parametrize(
    "text", ["tbc", "1O0", "10-20", "1,2,3", "12 34", "3/4", "(5)", "5-", "nan", "inf", "1e400", "TRUE", "=5+5"]
)
def test_what_is_not_a_quantity_is_refused_by_its_cell(text):
    assert refusal(one_row(demand=text)).startswith(f'orders.csv row 2, column D (demand): "{text}" is ')


@pytest.mark.parametrize("text", ["2 t", "500 kg", "5k", "30%", "12 mm", "$40"])
def test_a_quantity_in_another_unit_is_never_taken_for_pieces(text):
    assert "wrong unit. Give a number of pieces" in refusal(one_row(demand=text))


@pytest.mark.parametrize(
    ("text", "millimetres"), [("640 mm", 640), ("640mm", 640), ("64,5 cm", 645), ("0.64 m", 640), ('25"', 635)]
)
def test_a_unit_in_a_cell_is_converted(text, millimetres):
    assert read(one_row(width=text)).items[0].width == millimetres


@pytest.mark.parametrize("header", ["Width (cm)", "width_cm", "Width [in cm]", "Width in cm", "WIDTH/CM", "Width, cm"])
def test_a_unit_in_a_header_is_converted_with_a_note(header):
    problem = read(one_row(width="64.5", header=f"{header}\tlength\tdemand"))
    assert orders(problem) == [("A", 645, 1200, [10])]
    assert "Sizes given in cm were converted to mm" in notes(problem)


def test_a_row_of_units_belongs_to_the_header():
    assert orders(read("item,width,length,demand\n,[cm],[m],pcs\nA,80,1.2,5\n")) == [("A", 800, 1200, [5])]


@pytest.mark.parametrize(
    ("text", "inches"),
    [
        ("24 3/4", 24.75),
        ("24-3/4", 24.75),
        ('24 3/4"', 24.75),
        ("24¾", 24.75),
        ("24 ⅜ in", 24.375),
        ("24 1/16", 24.0625),
    ],
)
def test_inch_fractions_are_exact(text, inches):
    assert read(one_row(text, "38"), unit="in", roll_width=110).items[0].width == inches


def test_a_fraction_among_millimetres_is_refused():
    assert "looks like inches, but sizes are in mm" in refusal(one_row("24 3/4"))


@pytest.mark.parametrize(
    ("width", "demand", "pieces"),
    [("812,5", "1.250", 1250), ("812.5", "1.250", 1.25), ("812.5", "1,250", 1250), ("812,5", "1,250", 1.25)],
)
def test_another_number_in_the_file_settles_the_decimal_mark(width, demand, pieces):
    assert orders(read(one_row(width, demand=demand))) == [("A", 812.5, 1200, [pieces])]


@pytest.mark.parametrize(
    ("text", "settings", "order"),
    [
        (one_row("800", "1.200", "2.500"), {}, ("A", 800, 1200, [2500])),
        (one_row("1.105", "1.200", "2.500"), {"unit": "m", "roll_width": 2.8}, ("A", 1.105, 1.2, [2.5])),
        (one_row("800", "1 200", "2,500"), {}, ("A", 800, 1200, [2.5])),
        ("item,width,length,demand\nA,800,900,2.125\n", {}, ("A", 800, 900, [2.125])),
        ("item;width;length;demand\nA;800;900;2.500\n", {}, ("A", 800, 900, [2500])),
        ('item,width,length,demand\nA,800,900,"2,500"\n', {}, ("A", 800, 900, [2500])),
    ],
)
def test_a_mark_that_is_only_implied_is_noted(text, settings, order):
    problem = read(text, **settings)
    assert orders(problem) == [order]
    assert "was read as" in notes(problem)


@pytest.mark.parametrize(
    "text", [one_row(demand="1.250"), one_row("812,5", "900.5", "1.250"), one_row(demand="1.250").replace("\t", ",")]
)
def test_a_mark_that_nothing_settles_is_refused(text):
    assert 'row 2, column D (demand): "1.250" could mean 1250 or 1.25' in refusal(text)


@pytest.mark.parametrize(
    ("cell", "advice"), [("1.250", "Write 1250, or 1.2500."), ("1,250 pcs", "Write 1250 pcs, or 1,2500 pcs.")]
)
def test_the_advice_on_an_unsettled_mark_keeps_the_unit_after_the_digits(cell, advice):
    assert advice in refusal(one_row(demand=cell))


@pytest.mark.parametrize(("header", "text"), [("deviation", "30%"), ("deviation", "0,3"), ("Deviation (%)", "30")])
def test_a_share_may_be_a_percentage(header, text):
    assert read(f"item;width;length;{header};Mon\nA;800;900;{text};10\n").items[0].deviation == 0.3


def test_a_deviation_of_thirty_is_not_taken_for_three_thousand_percent():
    assert "For 30%, write 0.3 or 30%" in refusal("item,width,length,deviation,Mon\nA,800,900,30,10\n")


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_workbook_may_mix_text_numbers_and_formats(save):
    rows = [
        ["item", "width", "length", "deviation %", "Mon"],
        [(120, "00000"), "812,5", 1200, (0.25, "0%"), "1.400"],
        [1001, 640, "90 cm", (1.5, "0%"), (1.25, "0")],
    ]
    problem = read(save({"Orders": rows}))
    assert orders(problem) == [("00120", 812.5, 1200, [1400]), ("1001", 640, 900, [1.25])]
    assert [item.deviation for item in problem.items] == [0.25, 1.5]


def test_fractional_forecasts_are_kept_and_rounded_up_for_cutting():
    problem = read("item,width,length,Mon,Tue\nA,800,900,10.2,0.5\n")
    assert (problem.demand.tolist(), problem.pieces_to_cut.tolist()) == ([[10.2, 0.5]], [11])


@pytest.mark.parametrize("header", ["Mengeneinheit", "Sales Unit", "SU"])
def test_a_unit_beside_the_quantity_counts_under_any_header(header):
    text = f"item,width,length,qty,{header}\nA,800,1200,12,TO\n"
    assert f'row 2, column E ({header}): The unit "TO" is not pieces' in refusal(text)
    assert orders(read(text.replace("TO", "ST"))) == [("A", 800, 1200, [12])]


@pytest.mark.parametrize("header", ["Qty (M sheets)", "Qty (k pcs)", "Menge [Paletten]", "Qty (boxes)"])
def test_a_quantity_in_an_unknown_unit_gets_a_note(header):
    assert f'"{header}" was read as single pieces' in notes(read(f"item,width,length,{header}\nA,800,1200,12\n"))


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_quantity_whose_format_shows_tonnes_is_refused(save):
    def book(code):
        return save({"Orders": [["item", "width", "length", "qty"], ["A", 800, 1200, (12.5, code)]]})

    assert refusal(book('0.0 "t"')).startswith('Orders!D2: "12.5 t" is in the wrong unit')
    assert orders(read(book('0 "pcs"'))) == orders(read(book('0.0,"k"'))) == [("A", 800, 1200, [12.5])]
