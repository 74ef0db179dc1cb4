"""No day is dropped, and no other figure is taken for demand."""

import pytest

from tests.inputs.saving import notes, read

PIECES = [110, 230, 470, 950, 191, 383, 767]


def under(header, sizes="item,width,length"):
    return f"{sizes},{header}\nA,800,1200,{','.join(map(str, PIECES[: header.count(',') + 1]))}\n"


@pytest.mark.parametrize("sizes", ["item,width,length", "item,W,L"])
@pytest.mark.parametrize(
    "days",
    [
        "L,M,Me,J,V", "L,M,M,J,V,S,D", "L,M,X,J,V", "M,T,W,T,F", "S,M,T,W,T,F,S", "M,T,W,R,F", "M,Tu,W,Th,F",
        "M,D,M,D,F", "L,Ma,Me,G,V", "SO,MO,DI", "Fr,Sa,So", "Mo,Tue,Wed", "Mnoday,Tuesday,Wednesday", "Mon,Tue,Wde",
        "Mondy,Tue,Wed,Thu,Firday", "Thu,Fri,Satruday", "Mittwoch,Donnerstag,Freitg", "Mon,Teu,Wed",
        "Pn,Wt,Śr,Cz,Pt", "Po,Út,St,Čt,Pá",
    ],
)  # fmt: skip
def test_every_day_counts_under_its_initial_or_misspelt(days, sizes):
    problem = read(under(days, sizes))
    assert (problem.item_lengths.tolist(), problem.demand.tolist()) == ([1200], [PIECES[: days.count(",") + 1]])


def test_initials_are_weekdays_and_those_that_repeat_are_spelt_out():
    problem = read(under("M,T,W,T,F,S"), working_days="Mon-Fri")
    assert (problem.periods, problem.days_off) == (("M", "Tue", "W", "Thu", "F", "S"), (5,))


@pytest.mark.parametrize(
    "header", ["SO,Mon,Tue", "SO,MON,TUE", "SO,Mo,Di", "Fri,Sat,SO", "WO,Thu,Fri", "SO,Week 1,Week 2", "SO,early,late"]
)
def test_a_sales_or_works_order_is_no_day(header):
    assert read(under(header)).periods == tuple(label for label in header.split(",") if label not in ("SO", "WO"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("profit", "35,80,20"),
        ("Unit margin", "35,80,20"),
        ("Net wt", "35,80,20"),
        ("Sheets per pallet", "500,250,500"),
        ("Cartons", "3,8,2"),
        ("Rotatable", "1,1,1"),
        ("Urgent?", "1,1,1"),
        ("Erlös (€)", "35,80,20"),
        ("Zysk", "$35,$80,$20"),
        ("Zysk", "3.5,8.25,20"),
        ("Turn", "1,0,1"),
        ("Pack qty", "50,50,25"),
    ],
)
@pytest.mark.parametrize("periods", [["copies"], ["early", "late"]])
def test_money_weights_packing_counts_and_flags_are_never_periods(header, cells, periods):
    rows = (f"S{n},800,900,{'400,' * len(periods)}{cell}\n" for n, cell in enumerate(cells.split(",")))
    problem = read(f"item,width,length,{','.join(periods)},{header}\n{''.join(rows)}")
    assert problem.periods == tuple(periods)
    assert f'"{header}" was not used' in notes(problem)


@pytest.mark.parametrize("header", ["low case,high case", "Order A,Order B"])
@pytest.mark.parametrize("sizes", ["item,width,length", "item,width,length,gsm,tonnes"])
def test_a_planners_own_names_are_periods_even_beside_their_weight(header, sizes):
    problem = read(f"{sizes},{header}\nA,800,1200,{'90,3,' * ('gsm' in sizes)}110,230\n")
    assert problem.demand.tolist() == [[110, 230]]


def test_a_column_like_the_periods_and_next_to_them_gets_the_first_note_until_it_is_named():
    assert 'column F (Extra): NOT PLANNED: The column "Extra"' in read(under("Mon,Tue,Extra")).warnings[0]
    assert "NOT PLANNED" not in notes(read(under("Mon,Tue,Extra note")))


@pytest.mark.parametrize(("cells", "is_noted"), [(["500", "tbc", "700"], True), (["rush", "tbc", "7"], False)])
def test_a_column_next_to_the_periods_gets_the_first_note_unless_it_is_mostly_text(cells, is_noted):
    rows = [f"{item},800,900,1000,2000,{cell}\n" for item, cell in zip("ABC", cells, strict=True)]
    problem = read("item,width,length,Mon,Tue,Extra\n" + "".join(rows))
    assert ('NOT PLANNED: The column "Extra"' in notes(problem)) == is_noted


def test_other_numbers_next_to_the_periods_get_the_first_note():
    problem = read("Customer,item,width,length,Mon,Tue,Bay\nBoxworks,A,800,900,1000,2000,3\n")
    assert 'NOT PLANNED: The column "Bay" was not used' in problem.warnings[0]
