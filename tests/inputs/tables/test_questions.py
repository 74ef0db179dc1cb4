"""A guess that could change a quantity or mix two papers is a question, and each of its answers settles it."""

import pytest

from multicut_xl.inputs import read_file
from tests.inputs.saving import MACHINE, error_of, notes, orders, read, roles

DOUBTFUL = {
    "paper or name": (
        "material,width,length,qty\nTestliner 110,700,900,5\nFluting 90,650,900,6\n",
        "material",
        "grade",
    ),
    "paper by its code": ("Material,width,length,qty\nKL125,700,900,5\nWT140,650,900,6\n", "Material", "grade"),
    "second grade": ("item,grade,Paper,width,length,qty\nA,1,x,700,900,5\nB,1,y,650,900,6\n", "Paper", "grade"),
    "two grades": ("item,Quality,Sorte,width,length,qty\nA,1,x,700,900,5\nB,1,y,650,900,6\n", "Sorte", "grade"),
    "shade": ("item,Colour,width,length,qty\nA,white,700,900,5\nB,brown,650,900,6\n", "Colour", "grade"),
    "unknown paper": ("item,Cins,width,length,qty\nA,Kraft,700,900,5\nB,Beyaz,650,900,6\n", "Cins", "grade"),
    "flag": ("item,width,length,qty,Shipped\nA,700,900,500,Y\nB,650,900,600,N\n", "Shipped", "status"),
    "reels or kilos": ("width,No. of reels,Quantity\n900,4,2100\n700,6,2450\n", "No. of reels", "quantity"),
    "number apart": ("Sip,width,length,Adet\n17,700,900,500\n93,650,900,600\n", "Adet", "quantity"),
    "number beside": ("width,length,Adet,Sip\n700,900,500,40771\n650,900,600,40775\n", "Adet", "quantity"),
    "plant": ("width,length,Adet,Tesis\n700,900,50,12\n650,900,60,12\n600,900,75,12\n", "Adet", "quantity"),
    "two quantities": ("item,width,length,Qty,Sheets\nA,700,900,5,2500\n", "Qty", "quantity"),
    "two dates": ("item,width,length,Wanted,Promised,qty\nA,700,900,2031-03-03,2031-03-04,5\n", "Wanted", "due"),
    "balance": ("order,item,width,length,qty,Balance\n1,A,700,900,500,200\n", "Balance", "open"),
    "kilos shipped": ("item,width,length,gsm,Qty (kg),Shipped\nA,700,900,90,500,200\n", "Shipped", "shipped (kg)"),
    "length of what": ("width,length,reels\n900,2000,4\n", "length", "reel_length"),
    "only a value": ("item,width,length,Value\nA,700,900,5\n", "Value", "quantity"),
    "misspelt": ("item,wdith,length,qty\nA,700,900,5\n", "wdith", "width"),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_a_doubtful_column_is_asked_about_with_the_likeliest_answer_first(case):
    text, header, role = DOUBTFUL[case]
    error = error_of(text)
    assert [fault.answers[:1] for fault in error.faults] == [((header, role),)]
    assert f'--column "{header}={role}"' in str(error)
    assert header in [one.header for one in error.columns if one.was_asked_about]


@pytest.mark.parametrize("case", DOUBTFUL)
def test_each_answer_settles_its_question(case):
    text = DOUBTFUL[case][0]
    for header, role in error_of(text).faults[0].answers:
        assert roles(read(text, columns={header: role}))[header] == role


@pytest.mark.parametrize(
    ("text", "quantities"),
    [
        ("material,width,length,qty\nLid,700,900,5\nTray,650,900,6\n", [5, 6]),
        ("material,width,length,qty\nSK100,700,900,5\nSK105,650,900,6\n", [5, 6]),
        ("material,grade,width,length,qty\nKraft lid,a,700,900,5\nKraft tray,a,650,900,6\n", [5, 6]),
        ("item,grade,Paper,width,length,qty\nA,1,x,700,900,5\nB,2,y,650,900,6\n", [5, 6]),
        ("item,width,length,Rush,Normal\nA,700,900,1000,1200\nB,650,900,1010,1250\n", [2200, 2260]),
        ("item,width,length,Rolls,qty\nA,700,900,2,500\n", [500]),
        ("width,Rolls,qty\n900,4,4\n", [4]),
        ("width,Rolls,Qty (kg)\n900,4,2100\n", [4]),
        ("width,RollQty,BF\n900,4,18\n", [4]),
        ("Size,Reels ordered\n900,4\n", [4]),
        ("Reel width,Qty,UoM\n900,4,RL\n", [4]),
        ("item,width,length,Amount,Open qty\nA,700,900,98.5,40\n", [40]),
        ("item,width,length,gsm,Tonnes,Open qty\nA,700,900,90,1.5,4000\n", [4000]),
        ("item,width,length,qty,Shipped\nA,700,900,50,no\n", [50]),
        ("item,width,length,qty,Balance\nA,700,900,50,1250.75\n", [50]),
        ("item,width,length,qty,Open\nA,700,900,500,1\n", [500]),
        ("item,Material text,width,length,qty\nA,Kraft lid,700,900,5\nB,Liner pad,650,900,6\n", [5, 6]),
        ("item,width,length,qty,Days left\nA,700,900,50,3\n", [50]),
        ("item,width,length,Need,Restmenge\nA,700,900,50,\n", [50]),
        ("item,width,length,Need,Rolls\nA,700,900,50,2\n", [50]),
        ("item,width,length,qty,Tolerance\nA,700,900,50,±2 mm\n", [50]),
        ("item,width,length,qty,Machine,Filler\nA,700,900,50,SH2,12%\n", [50]),
        ("item,width,length,Open,Mon,Tue\nA,700,900,70,1,2\n", [3]),
    ],
)
def test_a_list_that_leaves_no_doubt_gets_no_question(text, quantities):
    assert read(text).demand.sum(axis=1).tolist() == quantities


def test_a_column_of_papers_is_the_grade_under_any_likely_header():
    problem = read("item,Substrate,width,length,qty\nA,White top,700,900,5\nB,Brown kraft,650,900,6\n")
    assert [item.grade for item in problem.items] == ["White top", "Brown kraft"]
    assert '"Substrate" was taken for the grade' in notes(problem)


def test_an_unused_colour_that_varies_is_pointed_out():
    problem = read("item,width,length,qty,Colour\nA,700,900,5,red\nB,650,900,6,blue\n")
    assert "If it tells papers apart, give it the role grade" in notes(problem)


@pytest.mark.parametrize("header", ["Roll length", "reel_length", "Length (m)", "Metres per reel"])
def test_the_length_of_a_reel_is_web_length(header):
    (item,) = read(f"item,width,{header},qty\nA,900,2500,4\n").items
    assert item.reel_length == 2500


def test_beside_a_sheets_length_that_of_a_reel_is_not_used():
    problem = read("item,width,length,Roll length,qty\nA,900,1000,2500,4\n")
    assert orders(problem) == [("A", 900, 1000, [4])]
    assert roles(problem)["Roll length"] == "ignore"


def test_a_column_of_units_says_of_each_line_whether_it_is_pieces_or_a_weight():
    problem = read(
        "order;item;gsm;width;length;qty;shipped;unit\n"
        "1;A;200;500;1000;700;100;PCS\n2;A;200;500;1000;0,25;0,05;t\n3;A;200;500;1000;30;10;KG\n"
    )
    assert [(line.quantity, line.shipped) for line in problem.lines] == [(700, 100), (2500, 500), (300, 100)]


@pytest.mark.parametrize(("unit", "words"), [("", "The unit is missing"), ("PAL", 'The unit "PAL" is not pieces')])
def test_a_line_with_no_usable_unit_among_weights_is_refused(unit, words):
    text = f"gsm,width,length,qty,unit\n200,500,1000,2,t\n200,500,1000,7,{unit}\n200,500,1000,7,pcs\n"
    assert f"row 3, column E (unit): {words}" in str(error_of(text))


@pytest.mark.parametrize(
    ("rolls", "header", "role", "metres"),
    [
        ("width,gsm,Weight\n2000,250,500\n", "Weight", "available (kg)", 1000),
        ("width,reels,Length\n2000,3,500\n", "Length", "reel_length", 1500),
    ],
)
def test_a_doubtful_amount_of_paper_is_asked_about(tmp_path, rolls, header, role, metres):
    (tmp_path / "orders.csv").write_text("item,width,length,qty\nA,700,900,5\n")
    (tmp_path / "rolls.csv").write_text(rolls)

    def with_rolls(columns):
        return read_file(tmp_path / "orders.csv", MACHINE, {"rolls": tmp_path / "rolls.csv"}, columns=columns)

    assert error_of({}, with_rolls).faults[0].answers[0] == (header, role)
    assert with_rolls({header: role}).rolls_table[0].available == pytest.approx(metres)
