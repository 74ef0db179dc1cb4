import pytest

from multicut_xl.problem import Item, OrderLine
from multicut_xl.report.facts.surplus import (
    FILLER,
    FIXED,
    OVERRUN,
    ROUNDING,
    RUN_ON,
    SAFETY_STOCK,
    pieces_unmade_within_underrun,
    surplus_by_cause,
)
from tests.report.weeks import changed, ordered, single


@pytest.mark.parametrize(
    ("made", "settings", "causes"),
    [
        (100, {}, {}),
        (101, {}, {ROUNDING: 1}),
        (108, {"overrun": 0.1}, {OVERRUN: 8}),
        # Demand may be 30 out, and a piece owed costs five held: 30 (5 - 1) / (5 + 1) is 20.
        (140, {"stance": "box", "overrun": 0.1}, {SAFETY_STOCK: 20, OVERRUN: 10, ROUNDING: 1, RUN_ON: 9}),
        (100, {"size": Item("A", 1400, 1000, stock=500)}, {ROUNDING: 1, RUN_ON: 99}),
        (130, {"size": Item("A", 1400, 1000, filler=20)}, {FILLER: 20, ROUNDING: 1, RUN_ON: 9}),
    ],
)
def test_each_cause_explains_only_its_own_share(made, settings, causes):
    assert surplus_by_cause(single([100], [made], **settings)) == causes


def test_the_expected_stances_safety_stock_is_the_newsvendors():
    # Demand is uniform from 700 to 1,300, and five sixths of the way is 1,200.
    assert surplus_by_cause(single([1000], [1300], stance="expected"))[SAFETY_STOCK] == pytest.approx(200, abs=15)


def test_a_fixed_run_answers_for_what_it_makes_too_much():
    plan = single([100], [150])
    assert surplus_by_cause(changed(plan, fixed_runs=plan.runs)) == {ROUNDING: 1, FIXED: 49}


def test_one_lines_overrun_does_not_cancel_anothers_underrun():
    plan = ordered([OrderLine(0, 0, 100, underrun=0.1), OrderLine(0, 1, 100, overrun=0.05)], [92, 105])
    assert surplus_by_cause(plan) == {OVERRUN: 5}
    assert pieces_unmade_within_underrun(plan) == 8
