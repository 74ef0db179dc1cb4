"""Files laid out as order systems and colleagues lay them out."""

import pytest

from tests.inputs.mill import mill
from tests.inputs.saving import CSV, ORDERS, ROWS, notes, orders, read, refusal, xlsx

BODY = CSV.partition("\n")[2]


@pytest.mark.parametrize(
    ("header", "periods"),
    [
        ("item,width,length,Demand,\n,,,Mon,Tue", ("Mon", "Tue")),
        ("item,width,length,Day,\n,mm,mm,1,2", ("1", "2")),
        ("item,width,length,Mon,Tue\n,,,15/03/2027,16/03/2027", ("15/03/2027", "16/03/2027")),
        ("item,width,length,Week 1,Week 2\n,,,Mon,Mon", ("Week 1 Mon", "Week 2 Mon")),
        ("Item,Size,,Demand,\n,Width,Length,Mon,Tue", ("Mon", "Tue")),
        (",,,Mon,Tue\nitem,width,length,Qty,Qty", ("Mon", "Tue")),
        ("item,width,length,Demand (Mon),Demand (Tue)", ("Demand (Mon)", "Demand (Tue)")),
        ("item,width,length,Mon,Tue\n----,-----,------,---,---", ("Mon", "Tue")),
    ],
)
def test_a_header_may_take_two_rows(header, periods):
    problem = read(f"{header}\n{BODY}")
    assert (orders(problem), problem.periods, problem.warnings) == (ORDERS, periods, ())


def test_a_first_order_with_a_bad_size_is_no_second_row_of_the_header():
    assert "row 2, column A (size)" in refusal("size,qty\n900,1-2\n")


def test_a_total_right_under_the_header_is_not_part_of_it():
    assert orders(read(CSV.replace("Tue\n", "Tue\nTotal,,,10,1520\n"))) == ORDERS


@pytest.mark.parametrize("label", ["Week 51 total", "Week 51", "Mon-Tue", "All", "m²", "Total (kg)", "Qty (t)"])
def test_a_sum_among_the_periods_is_not_counted_twice(label):
    problem = read(f"item,width,length,Mon,Tue,{label},Wed\nA,800,1200,10,20,30,4\nB,600,900,1,2,3,0\n")
    assert problem.periods == ("Mon", "Tue", "Wed")
    assert f'"{label}"' in notes(problem)


def test_a_period_unlike_the_others_is_kept_with_a_note():
    problem = read("item,width,length,Mon,Tue,Week 2\nA,800,1200,10,20,500\n")
    assert problem.demand.tolist() == [[10, 20, 500]]
    assert 'Taken for periods, with their numbers as demand: "Week 2"' in notes(problem)


def test_days_may_go_by_their_initials():
    assert read("item,width,length,M,Tu,W,Th,F\nA,800,1200,1,2,4,8,16\n").demand.tolist() == [[1, 2, 4, 8, 16]]


@pytest.mark.parametrize(
    "header",
    [
        "Cust. item code,Finished width (mm),Finished length (mm),Sheets ordered,Roll width",
        "Job,WidthMM,HeightMM,Units,Price each",
        ",Width,Length,QtyRequired,Qty shipped",
    ],
)
def test_a_longer_header_is_guessed_at_with_a_note(header):
    problem = read(f"{header}\nA,800,1200,10,2800\n")
    assert orders(problem) == [("A", 800, 1200, [10])]
    assert "was taken for the item's name" in notes(problem)
    assert "was taken for the demand" in notes(problem)


@pytest.mark.parametrize(
    "header", ["Qty ('000 sheets)", "Demand (in thousands of sheets)", "Qty (sheets, x1000)", "Tonnes ordered qty"]
)
def test_a_unit_anywhere_in_the_header_is_heeded(header):
    assert "is in the wrong unit" in refusal(f'item,width,length,"{header}"\nA,800,1200,10\n')


def test_a_unit_over_the_periods_or_in_a_title_is_heeded():
    assert "is in the wrong unit" in refusal(f"item,width,length,Demand (kg),\n,,,Mon,Tue\n{BODY}")
    assert "read as single pieces" in notes(read(f"Order book in thousands\n{CSV}"))


def test_pieces_are_preferred_to_a_weight_beside_them():
    assert orders(read("item,width,length,Qty (kg),Qty (sheets)\nA,800,1200,7,50\n")) == [("A", 800, 1200, [50])]


def test_a_column_of_units_may_be_that_of_the_sizes():
    assert orders(read("item,width,length,unit,qty\nA,80,120,cm,5\n")) == [("A", 800, 1200, [5])]


@pytest.mark.parametrize(
    ("header", "size"),
    [("Size", "800x1200"), ("Format", "80 \xd7 120 cm"), ("Size (cm)", "80 X 120"), ("Size (L x W)", "1200*800")],
)
def test_both_sizes_may_be_in_one_column(header, size):
    problem = read(f"item,{header},qty\nA,{size},5\n")
    assert orders(problem) == [("A", 800, 1200, [5])]
    assert f'"{header}" was read as' in notes(problem)


@pytest.mark.parametrize("size", ["800", "B1", "800x1200x3"])
def test_a_size_without_two_sides_is_refused(size):
    assert "row 2, column B (size)" in refusal(f"item,size,qty\nA,{size},5\n")


@pytest.mark.parametrize(
    "footer", ["Printed by,Ann,2027-03-01", "Rows:,2", "2 rows selected", "Average,,,5,760", "Gesamtergebnis,,,10,1520"]
)
def test_a_reports_footer_is_left_out_with_a_note(footer):
    problem = read(CSV + footer)
    assert orders(problem) == ORDERS
    assert "row 4" in notes(problem)


def test_a_point_in_a_column_that_is_not_used_proves_nothing():
    assert read("item;Rev;width;length;qty\nA;2.1;800;900;1.400\n").demand.tolist() == [[1400]]


def test_a_price_can_settle_the_decimal_mark():
    assert read("item\twidth\tlength\tqty\tprice\nA\t800\t900\t1.400\t0,35\n").demand.tolist() == [[1400]]


def test_a_proven_mark_that_makes_a_sheet_absurd_is_not_trusted():
    assert '"1.250" could mean 1250 or 1.25' in refusal("item;width;length;qty\nA;812.5;1.250;10\n")


def test_rows_that_a_filter_hides_are_read_with_a_note():
    problem = read(
        xlsx({"Orders": ROWS}, finish=lambda book: book.worksheets()[0].set_row(2, options={"hidden": True}))
    )
    assert orders(problem) == ORDERS
    assert "Orders!A3: Rows that are hidden or filtered out were read too: 1" in notes(problem)


def test_of_two_sheets_with_sizes_the_one_with_quantities_holds_the_orders():
    assert orders(read(xlsx({"Catalogue": [row[:3] for row in ROWS], "Week": ROWS}))) == ORDERS


def test_sheets_of_items_and_demand_need_no_names():
    assert orders(read(xlsx({"Demand": [[r[0], *r[3:]] for r in ROWS], "Items": [r[:3] for r in ROWS]}))) == ORDERS


PAGE = """<html><head><style>td {color: red}</style></head><body><table><tr><td colspan=5>Orders</table>
<table><tr><th rowspan=2>item<th colspan=2>Size<th colspan=2>Demand<tr><th>width<th>length<th>Mon<th>Tue
<tr><td><b>A</b></td><td>800</td><td>1&nbsp;200</td><td>10</td><td>20</td></tr>
<tr><td>B</td><td>650.5</td><td>900</td><td>&nbsp;</td><td>1,500</td></tr></table></body></html>"""


def test_a_web_page_called_xls_is_read_unless_it_is_cut_short():
    assert orders(read(PAGE, name="orders.xls")) == ORDERS
    assert "is damaged" in refusal(PAGE[:-40], name="orders.xls")


def test_excel_2003_xml_is_read_with_its_skipped_cells():
    def cell(column, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{column}"><Data ss:Type="{kind}">{value}</Data></Cell>' if value else ""

    rows = "".join(f"<Row>{''.join(cell(*placed) for placed in enumerate(row, 1))}</Row>" for row in ROWS)
    text = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Week"><Table>{rows}</Table></Worksheet></Workbook>'
    assert orders(read(text, name="orders.xls")) == ORDERS
    assert orders(read(text.replace(">900<", ">9<![CDATA[0]]>0<"), name="orders.xls")) == ORDERS
    assert refusal(text.replace(">900<", ">-9<")).startswith("Week!C3")


@pytest.mark.parametrize("cell", ["<Cell>{comment}{data}</Cell>", "<Cell>{data}{comment}</Cell>"])
def test_a_comment_in_excel_2003_xml_neither_hides_nor_joins_its_cells_value(cell):
    comment = '<Comment ss:Author="Sales"><ss:Data><Font>Rush</Font></ss:Data></Comment>'
    rows = ""
    for row in ROWS:
        cells = [cell.format(comment=comment, data=f"<Data>{value}</Data>") for value in row]
        rows += f"<Row>{''.join(cells)}</Row>"
    text = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Week"><Table>{rows}</Table></Worksheet></Workbook>'
    assert orders(read(text, name="orders.xls")) == ORDERS


def test_an_sap_export_is_read_by_material_not_by_line():
    problem = read(
        "SO;Item;Material;Description;Width;Length;Order Quantity;SU;Deliv.Date\n"
        "4711;10;000123;Box;800,000;1.200,000;1.500;ST;01.03.2027\n"
        "4712;10;000124;Lid;700,000;900,000;250;ST;02.03.2027\n"
    )
    assert orders(problem) == [("000123", 800, 1200, [1500, 0]), ("000124", 700, 900, [0, 250])]


def test_a_sales_order_is_not_a_sunday():
    assert orders(read("SO,item,width,length,Mon,Tue\n4711,A,800,1200,10,20\n")) == ORDERS[:1]


def test_cancelled_lines_are_left_out_unless_the_planner_says_otherwise():
    text = "item,width,length,qty,status\nA,800,900,5,Partly shipped\nB,700,900,6,Cancelled"
    assert orders(read(text)) == [("A", 800, 900, [5])]
    assert 'row 3, column E (status): Rows that "status" marks as cancelled' in notes(read(text))
    assert len(read(text, columns={"status": "ignore"}).items) == 2


def test_a_status_under_another_header_is_pointed_out_and_can_be_chosen():
    text = "item,width,length,qty,Stage\nA,800,900,5,Open\nB,700,900,6,Closed"
    assert "were counted too" in notes(read(text))
    assert orders(read(text, columns={"Stage": "status"})) == [("A", 800, 900, [5])]


def test_blocked_stock_and_reels_do_not_count():
    stock = "item,stock,Status\nA,70,OK\nA,900,Blocked\n"
    rolls = "width,metres,Status\n2000,500,Free\n2000,800,On hold\n"
    problem = mill("item,width,length,qty\nA,800,900,5\n", stock=stock, rolls=rolls)
    assert problem.items[0].stock == 70
    assert [lot.available for lot in problem.rolls_table] == [500]


def test_a_percentage_below_one_is_pointed_out():
    assert '"0.5" was read as 50%' in notes(read("item,width,length,qty,deviation (%)\nA,800,900,5,0.5\n"))


def test_a_long_code_that_excel_rounded_is_refused():
    assert "Excel has rounded this name to 4.01235E+12" in refusal(CSV.replace("A,", "4.01235E+12,"))


def test_a_csv_that_landed_in_one_column_is_refused_as_such():
    assert "Orders!A1: The whole header is in this one cell" in refusal(xlsx({"Orders": [[t] for t in CSV.split()]}))


@pytest.mark.parametrize(
    "text",
    [
        "Indeks;Szerokość;Długość;Ilość\n001;800;1200;5\nRazem;;;5",
        "Položka;Šířka;Délka;Množství\n001;800;1200;5\nCelkem;;;5",
        "Varenummer;Bredde;Længde;Antal\n001;800;1200;5",
        "Référence;Désignation;Laize;Longueur;Quantité\n001;Étui;800;1200;5",
        "Artikel;Format LxB;Menge\n001;1200x800;5",
        "Artikel;Format (L x B);Menge\n001;1200x800;5",
        "item;width;length;due;qty\n001;800;1200;2027年1月7日;5",
    ],
)
def test_the_usual_words_of_other_countries_are_known(text):
    assert orders(read(text)) == [("001", 800, 1200, [5])]
