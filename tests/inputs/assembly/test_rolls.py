"""Paper in stock, as a planner types it and as a warehouse exports it."""

import math

import pytest

from multicut_xl.rolls import RollLot
from tests.inputs.mill import WEEK, mill, planned
from tests.inputs.saving import notes, refusal

DATED = WEEK.replace("Mon,Tue,Wed", "2027-03-04,2027-03-05,2027-03-08")


def kraft(header, cells, **settings):
    """The lot of a 2000 mm roll of kraft, of which a metre weighs half a kilogram."""
    return mill(
        rolls=f"grade,width,{header}\nkraft,2000,{cells}\nwhite,1300{',' * (header.count(',') + 1)}\n", **settings
    ).rolls_table[0]


def test_rolls_replace_the_roll_width_and_their_rows_add_up():
    rolls = (
        "grade,width,price,available,from\nkraft,2000,0.5,900,\nkraft,2000,,100,Wed\nKraft,1500,,,\nwhite,1300,,0,\n"
    )
    problem = mill(rolls=rolls)
    assert problem.rolls_table == (
        RollLot("kraft", 2000, 0.5, 900), RollLot("kraft", 2000, None, 100, 2),
        RollLot("kraft", 1500), RollLot("white", 1300, None, 0),
    )  # fmt: skip
    assert (problem.settings.roll_width, problem.warnings) == ((2000, 1500, 1300), ())
    assert problem.paper.arrived_length_to_date.tolist() == [[math.inf] * 3, [900, 900, 1000], [0, 0, 0]]
    assert "the table of rolls replaces it" in notes(mill(rolls=rolls, roll_width=2800))


def test_a_table_of_rolls_with_no_rows_is_no_table():
    assert mill(rolls="grade,width,price\n", roll_width=2000).rolls_table == ()
    assert "roll_width is missing" in refusal(WEEK, mill, rolls="grade,width,price\n")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("available", "4000"), ("available", "4 km"), ("Length (km)", "4"), ("Metres", "4000"), ("tonnes", "2"),
        ("Net weight (kg)", "2000"), ("Weight [t]", "2.000"), ("Stock kg", "2000"), ("Weight", "2000 kg"),
        ("available", "2 t"), ("Qty,UoM", "2000,KG"), ("Qty,UoM", "4000,M"), ("tonnes,gsm", "2.08,260"),
        ("reels,reel_length", "2,2000"), ("Length (m),Weight (kg)", "4000,2010"), ("Length (m),Weight", "4000,2010"),
    ],
)  # fmt: skip
def test_paper_is_counted_by_length_by_weight_or_in_reels(header, cells):
    assert kraft(header, cells).available == pytest.approx(4000)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("price", "0.4"), ("Price (€/m)", "0.4"), ("Cost per km", "400"), ("price_per_tonne", "800"),
        ("Price/t", "€800"), ("EUR/kg", "0.8"), ("price,price_per_tonne", "0.4,800"), ("Price,Total price", "0.4,9"),
    ],
)  # fmt: skip
def test_a_price_is_for_a_length_or_a_weight(header, cells):
    assert kraft(header, cells).price == pytest.approx(0.4)


def test_in_inches_a_weight_gives_feet():
    rolls = "width,Weight (lb),gsm\n100,1000,100\n"
    (lot,) = mill("item,width,length,qty\nA,20,30,5\n", rolls=rolls, unit="in").rolls_table
    assert lot.available == pytest.approx(453.59237 / 0.1 / 2.54 / 0.3048)


def test_a_warehouses_export_has_its_own_separator_decimal_mark_titles_and_totals():
    export = (
        "Lagerbestand in Tonnen\n\nRolle;Sorte;Rollenbreite (cm);Flächengewicht;Gewicht (t);Preis (€/t)\n"
        "R1;kraft;200;250;1,5;1.200\nR2;kraft;200;250;0,5;1.200\n;Summe kraft;;;2;\nR3;white;130;100;1,3;\n;;;;3,3;\n"
    )
    lots = mill(WEEK.replace("640", "640.5"), rolls=export).rolls_table
    assert [(lot.width, round(lot.available)) for lot in lots] == [(2000, 3000), (2000, 1000), (1300, 10_000)]
    assert lots[0].price == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("arrives", "period", "kept"),
    [
        ("2027-02-01", 0, ""),
        ("5.3.2027", 1, ""),
        ("2027-03-06", 2, ""),
        ("Mon", 2, ""),
        ("9 Mar 2027", 3, "2027-03-09"),
    ],
)
def test_paper_can_be_used_from_the_first_period_after_it_arrives(arrives, period, kept):
    for lot in (
        kraft("from", arrives, items=DATED),
        kraft("from", arrives, items=WEEK.replace("Mon,Tue,Wed", "Thu,Fri,Mon"), start_date="2027-03-04"),
    ):
        assert (lot.period, lot.arrival_after_plan) == (period, kept)


@pytest.mark.parametrize(("arrives", "words"), [("Fri", 'no period "Fri"'), ("2027-03-02", "set start_date")])
def test_an_arrival_that_is_no_period_stops_only_a_plan_by_period(arrives, words):
    rolls = f"grade,width,available,from\nkraft,2000,70,{arrives}\nwhite,1300,5,\n"
    assert mill(rolls=rolls).paper.total_length_by_roll.tolist() == [70, 5]
    message = refusal(WEEK, planned, rolls=rolls)
    assert message.startswith("rolls.csv row 2, column D (from): ")
    assert words in message


@pytest.mark.parametrize(
    ("rolls", "words"),
    [
        (
            "grade,width\nkraft,2000\nwhit,1300",
            'items.csv row 4, column D (grade): There is no roll of the grade "white". Did',
        ),
        (
            "grade,width\nkraft,2000\nwhite,600",
            "row 4, column B (width): Pad is 640 mm wide, but the roll of white is 600",
        ),
        (
            "grade,width,price\nkraft,2000,1\nwhite,900,\nkraft,2000,2",
            'row 4, column C (price): The 2000 kraft roll costs "2"',
        ),
        ("grade,width,tonnes\nkraft,2000,1\nwhite,900,1", "rolls.csv row 3, column C (tonnes): Tonnes need a grammage"),
        ("grade,width,Price/t\nkraft,2000,1\nwhite,900,1", "row 3, column C (Price/t): Tonnes need a grammage"),
        ("grade,width,Weight\nkraft,2000,1\nwhite,900,", 'row 1, column C (Weight): "Weight" has no unit'),
        ("grade,width,Price per m2\nkraft,2000,1\nwhite,900,", "must be for a length or a weight"),
        (
            "grade,width,available\nkraft,2000,-\nwhite,900,",
            "row 2, column C (available): A dash could mean none or no",
        ),
        ("grade,width,available\nkraft,2000,-5\nwhite,900,", "row 2, column C (available): -5 is negative"),
        ("grade,width,available\nkraft,2000,5\n,1500,6\nwhite,900,", "row 3, column A (grade): The grade is missing"),
        ("grade,width,price\nkraft,2000,1\nkraft,,1\nwhite,900,", "row 3, column B (width): The width is missing"),
        ("grade,width,reels\nkraft,2000,3\nwhite,900,", "row 2, column C (reels): Reels need a reel_length"),
        ("grade,width,reels,length\nkraft,2000,3,900\nwhite,900,,", "could be of one reel or of all"),
        ("grade,width,Qty,Unit\nkraft,2000,3,EA\nwhite,900,,", 'row 2, column D (Unit): The unit "EA"'),
        ("grade,wdith\nkraft,2000", 'No column is headed "width"'),
    ],
)
def test_a_roll_that_cannot_be_trusted_is_refused_by_its_cell(rolls, words):
    (line,) = refusal(WEEK, mill, rolls=rolls).splitlines()
    assert words in line


def test_paper_that_came_before_today_is_in_stock_even_if_the_periods_have_no_dates():
    problem = planned(rolls="grade,width,Date\nkraft,2000,2025-11-03\nwhite,900,\n")
    assert problem.rolls_table[0].period == 0
    assert "taken to be in stock" in notes(problem)


def test_units_may_stand_in_a_row_under_the_header():
    (lot, _) = mill(rolls="grade,width,weight,price\n-,cm,kg,€/t\nkraft,200,500,800\nwhite,90,,\n").rolls_table
    assert (lot.width, lot.available, lot.price) == pytest.approx((2000, 1000, 0.4))


def test_paper_under_a_misspelt_grade_gets_a_note():
    problem = mill(rolls="grade,width\nkraft,2000\nkarft,1500\nwhite,900\nwhite 2,900\n")
    (note,) = problem.warnings
    assert 'row 3, column A (grade): No item is of the grade "karft"' in note


def test_a_weight_of_a_grade_that_nobody_orders_is_left_out_with_a_note():
    problem = mill(rolls="grade,width,tonnes\nkraft,2000,1\nwhite,900,\nliner,2400,3\n")
    assert problem.settings.roll_width == (2000, 900)
    assert 'row 4, column C (tonnes): No item is of the grade "liner"' in notes(problem)


@pytest.mark.parametrize(
    ("header", "cells", "reel"),
    [("Reel no,Weight (kg)", "R17,1500", 3000), ("Reels,Tonnes", "4,6", 3000), ("Reels,Tonnes", ",6", None)],
)
def test_a_count_of_reels_or_a_row_for_each_gives_their_length(header, cells, reel):
    assert kraft(header, cells).reel_length == pytest.approx(reel)


@pytest.mark.parametrize("header", ["Weight per reel (kg)", "Reel weight kg", "kg/reel", "Metres/reel"])
def test_what_one_reel_holds_is_not_taken_for_all_of_them(header):
    rolls = f"grade,width,reels,{header}\nkraft,2000,12,2500\nwhite,1300,,\n"
    assert f"column D ({header}): Beside" in refusal(WEEK, mill, rolls=rolls)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("tonnes,price\nkraft,2000,12,900", "If it is for a tonne, head it price per tonne"),
        ("gsm\nkraft,2000,\nwhite,900,80\nwhite,1000,90", "row 4, column C (gsm): This paper of 90 g/m²"),
        ("Reel no,m\nkraft,2000,7,500\nkraft,2000,7,500", "row 3, column C (Reel no): This reel is also at"),
        ("Tones\nkraft,2000,12", 'head it "metres", "feet" or "tonnes"'),
    ],
)
def test_a_likely_slip_in_a_warehouses_export_gets_a_note(rows, words):
    assert words in notes(mill(rolls=f"grade,width,{rows}\nwhite,1300\n"))
