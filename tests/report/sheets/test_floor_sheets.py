"""Patterns, Schedule and Stock."""

from itertools import groupby

import pytest

from multicut_xl.problem import Item
from tests.report.reading import charted, page_starts, results, table, text
from tests.report.weeks import single, week

RANGE = [f"{end} {kind} (pieces)" for kind in ("inventory", "backlog") for end in ("Least", "Most")]


def test_a_pattern_is_listed_once_with_its_lanes_trim_and_length_by_day():
    headers = "Pattern", "Roll (mm)", "Item", "Lanes", "Trim (mm)", "Total length (m)", "Mon (m)", "Tue (m)"
    assert table(results(week(), "Patterns"), *headers) == [
        (1, 2100, "C", 2, 300, 100, 100, None),
        (2, 2800, "A", 2, 200, 300, 200, 100),
        (None, None, "B", 1, None, None, None, None),
    ]


def test_the_picture_of_a_pattern_is_to_scale():
    sheet = results(week(), "Patterns")
    narrow = sheet["EA5"].value  # It has a letter for each cell of the picture.
    wide = sheet["EA6"].value

    def millimetres(letters):
        return [len(list(same)) * 2800 / len(letters) for _, same in groupby(letters.lower())]

    assert millimetres(wide) == pytest.approx([2000, 600, 200], abs=24)
    assert millimetres(narrow) == pytest.approx([1800, 300, 700], abs=24)
    assert [n * 2800 / len(wide) for n, letter in enumerate(wide) if letter.isupper()] == pytest.approx(
        [10, 1010, 2010], abs=12
    )


def test_the_schedule_gives_each_cutter_its_item_cut_length_and_pieces():
    headers = "Cutter", "Run length (m)", "Item", "Lanes", "Cut length (mm)", "Cuts", "Pieces"
    assert table(results(week(), "Schedule"), *headers) == [
        (1, 100, "C", 2, 500, 200, 400),
        (1, 200, "A", 2, 2000, 100, 200),
        (2, None, "B", 1, 1000, 150, 150),
        (1, 100, "B", 1, 1000, 100, 100),
        (2, None, "A", 2, 2000, 50, 100),
    ]


def test_the_schedule_marks_only_the_knives_that_the_run_before_did_not_have():
    assert table(results(week(), "Schedule"), "Knife positions (mm)", "Knives that move (mm)") == [
        ("910 | 1810", "910 | 1810"),
        ("1010 | 2010", "1010 | 2010"),
        ("2610", "2610"),
        ("610", "610"),
        ("1610 | 2610", "1610"),
    ]


def test_knife_positions_keep_every_decimal_of_an_inch():
    sheet = results(single([5], [5], size=(13.0625, 24), unit="in", roll_width=60, edge_trim=0.25), "Schedule")
    assert table(sheet, "Knife positions (in)", "Run length (ft)") == [("13.1875", 10)]


def test_each_day_with_runs_starts_a_printed_page_and_an_idle_day_wastes_none():
    sheet = results(single([0, 10, 10, 0, 10], [0, 10, 10, 0, 10], capacity=(0, 50, 50, 50, 50)), "Schedule")
    assert [sheet.cell(row, 1).value for row in page_starts(sheet)] == ["Day 3", "Day 5"]
    assert "Day 1 Closed." in text(sheet)
    assert "Day 4 No runs." in text(sheet)


def test_stock_follows_each_item_day_by_day():
    sheet = results(week(), "Stock")
    figures = (f"{name} (pieces)" for name in ("Forecast", "Production", "Inventory", "Backlog"))
    assert table(sheet, "Item", "Period", *figures)[3:6] == [
        ("B", "Mon", 100, 150, 50, 0),
        ("B", "Tue", 150, 100, 0, 0),
        ("B", "Wed", 50, 0, 0, 50),
    ]
    assert charted(sheet)["Inventory"] == [150, 50, 50]
    assert charted(sheet)["Backlog"] == [0, 0, 50]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"stance": "box"}, [(0, 40, 0, 20), (0, 100, 0, 80)]),  # 30, then 30 + 60.
        ({"stance": "budget"}, [(0, 25, 0, 5), (0, 70, 0, 50)]),  # Half of 30, then the larger of 30 and 60.
        ({"stance": "nominal"}, [(0, 25, 0, 5), (0, 70, 0, 50)]),  # Trusting the forecast does not make it right.
        ({"firm_periods": 2}, [(10, 10, 0, 0), (10, 10, 0, 0)]),
    ],
)
def test_stock_shows_the_range_that_uncertain_demand_allows(settings, expected):
    assert table(results(single([100, 200], [110, 200], **settings), "Stock"), *RANGE) == expected


def test_what_the_underrun_allows_is_no_backlog():
    sheet = results(single([100, 100], [90, 85], underrun=0.1), "Stock")
    assert table(sheet, "Period", "Backlog (pieces)") == [("Day 1", 0), ("Day 2", 5)]


def test_a_cut_counts_opening_stock_and_backlog():
    plan = single([60, 40], [80], job="cut", size=Item("A", 1400, 1000, stock=30, backlog=5))
    assert table(results(plan, "Stock"), "Ordered (pieces)", "Production (pieces)", "Inventory (pieces)") == [
        (100, 80, 5)
    ]


def test_a_cut_names_every_series_of_the_charts_that_it_shares_with_a_plan():
    plan = single([60, 40], [80], job="cut", size=Item("A", 1400, 1000, stock=30, backlog=5), edge_trim=100)
    # 80 m of a 2,800 mm roll: 100 mm is edge trim, and the lane leaves 1,300 mm more.
    assert charted(results(plan, "Summary")) == {
        "Trim": [8, 104, None], "Idle lanes": [None, None, 0], "All waste": [112] * 3,
    }  # fmt: skip
    assert charted(results(plan, "Stock")) == {
        "Ordered": 100, "Production": 80, "Opening stock": 30, "Opening backlog": 5,
    }  # fmt: skip


def test_the_schedule_marks_a_change_of_grade_or_roll():
    sheet = results(week(), "Schedule")
    assert [row[-1] for row in sheet.values if row[6] == 1] == ["new roll", "new roll", "run"]
