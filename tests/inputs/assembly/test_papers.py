"""Papers that only their grammage tells apart, and reels that have a length or are ordered by weight."""

import pytest

from multicut_xl.book.trial import read_trial
from multicut_xl.inputs import Grid, rebuild_and_check
from tests.inputs.mill import mill
from tests.inputs.saving import refusal


def sheets(grade, *grammages):
    rows = "".join(f"S{n},500,800,{grade},{grammage},9\n" for n, grammage in enumerate(grammages))
    return f"item,width,length,grade,gsm,qty\n{rows}"


def rolls_for(problem):
    return [[roll.width for roll in problem.paper.rolls if roll.grade == item.grade] for item in problem.items]


@pytest.mark.parametrize(
    ("grade", "grammages", "papers"),
    [
        ("", [80, 82], 2),
        ("", [80, 80, ""], 1),
        ("kraft", [80, 84], 1),
        ("kraft", [80, 83, 86], 2),
        ("x", [70, 90, ""], 3),
    ],
)
def test_items_of_unlike_grammage_are_of_different_grades(grade, grammages, papers):
    assert len({item.grade for item in mill(sheets(grade, *grammages)).items}) == papers


@pytest.mark.parametrize(("grade", "for_80"), [("", [1000, 1100]), ("kraft", [1000, 1100, 1200])])
def test_an_item_is_cut_only_from_rolls_of_its_grammage(grade, for_80):
    rows = "".join(f"{grade},{row}\n" for row in ("1000,80,5", "1100,79.6,5", "1200,83,5", "1300,90,5", "1400,140,5"))
    problem = mill(sheets(grade, 80, 140), rolls=f"grade,width,gsm,tonnes\n{rows}")
    assert rolls_for(problem) == [for_80, [1400]]
    assert rolls_for(rebuild_and_check(problem)) == [for_80, [1400]]


def test_paper_with_no_grammage_can_be_bought_in_any_but_is_in_stock_in_only_one():
    assert rolls_for(mill(sheets("", 80, 140), rolls="width,price\n1000,2\n")) == [[1000], [1000]]
    fault = refusal(sheets("", 80, 140), mill, rolls="width,available\n1000,2\n")
    assert fault.startswith("rolls.csv row 2, column A (width): This paper could be 80 g/m² or 140 g/m²")


def test_an_item_whose_grammage_no_roll_has_is_refused_by_its_cell():
    fault = refusal(sheets("kraft", 80), mill, rolls="grade,width,gsm\nkraft,1000,120\n")
    assert fault.startswith("items.csv row 2, column E (gsm): S0 is 80 g/m², but the rolls of kraft are 120")


def test_a_trial_size_is_of_the_paper_that_its_grammage_suits():
    book = mill(sheets("kraft", 80), rolls="grade,width,gsm\nkraft,1000,80\nkraft,1400,140\n")
    rows = [[f"T{gsm}", "qty", 5, 400, 700, "kraft", gsm] for gsm in (82, 140, 200)]
    trial = read_trial(book, Grid([["item", "due", "quantity", "width", "length", "grade", "grammage"], *rows], "Try"))
    assert rolls_for(trial.problem_with_trial) == [[1000], [1000], [1400]]
    assert [one.item for one in trial.impossible_lines] == ["T200"]


def test_a_reel_with_a_length_takes_that_much_web():
    problem = mill("item,width,reel_length,gsm,qty,tonnes\nA,500,2000,80,12,\nB,500,3 km,80,,0.6\n")
    assert problem.cut_lengths.tolist() == [2000, 3000]
    assert problem.pieces_to_cut.tolist() == [12, 5]  # A reel of B weighs 120 kg.


@pytest.mark.parametrize(("width", "unit", "length"), [(500, "mm", 50_000), (20, "in", 161_459)])
def test_reels_by_weight_with_no_length_are_planned_by_the_metre_or_the_foot(width, unit, length):
    problem = mill(f"item,width,gsm,tonnes\nA,{width},80,2\n", unit=unit)
    assert (problem.cut_lengths.tolist(), problem.pieces_to_cut.tolist()) == ([1], [length])


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("A,500,2000,80,12,\nB,500,,80,3,", "row 3, column C (reel_length): B has no reel length, but A has one"),
        (
            "A,500,,80,12,\nB,500,,80,,2",
            "row 3, column F (tonnes): Without a length, tonnes cannot be turned into reels",
        ),
    ],
)
def test_sets_of_no_known_length_are_never_added_to_web_length(rows, fault):
    assert fault in refusal(f"item,width,reel_length,gsm,qty,tonnes\n{rows}\n", mill)


@pytest.mark.parametrize(
    ("item_grade", "ordered_grade", "is_noted"),
    [("kraftliner", "kraft", True), ("C1S", "C1", True), ("kraft 120 g/m²", "Kraft", False), ("kraft", "", False)],
)
def test_an_order_whose_grade_only_begins_like_its_items_gets_a_note(item_grade, ordered_grade, is_noted):
    items = f"item,width,length,grade,Mon\nA,500,800,{item_grade},9\n"
    problem = mill(items, orders=f"item,width,length,grade,due,quantity\nA,500,800,{ordered_grade},Mon,5\n")
    assert any("was planned in its own grade" in warning for warning in problem.warnings) == is_noted
