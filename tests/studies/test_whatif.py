"""What if, on a small mill whose answers can be worked out by hand.

The roll is 2,000 mm wide and costs 1 a metre. The machine runs 600 m a day, and a set-up costs 50.
"""

import json

import numpy as np
import pandas as pd
import pytest

import multicut_xl as mc
from multicut_xl.cli import main

pytestmark = pytest.mark.usefixtures("quick_solver")
MON, TUE, WED, THU, FRI = (f"2031-03-0{day}" for day in range(3, 8))
MILL = {
    "roll_width": 2000, "slitters": 4, "cutters": 2, "speed": 2.5, "hours": 4, "start_date": MON,
    "setup_cost": 50, "holding_cost": 0, "backlog_cost": 1, "shortfall_cost": 9, "late_cost": 900,
}  # fmt: skip


def lines(*rows):
    """Each row is an order, an item, its width, its day and its pieces. Every sheet is a metre long."""
    frame = pd.DataFrame(rows, columns=["order", "item", "width", "due", "quantity"])
    return frame.assign(length=1000, customer="Buyer " + frame["order"])


def planned(*rows, **settings):
    return mc.plan(lines(*rows), **MILL | settings)


def earliest(answer):
    return [promise["earliest"] for promise in answer.to_dict()["promises"]]


@pytest.fixture(scope="module")
def light_week():
    return planned(("1", "Wide", 1500, MON, 400))


@pytest.fixture(scope="module")
def full_days():
    return planned(("1", "Full", 2000, MON, 600), ("2", "Full", 2000, TUE, 600), ("3", "Full", 2000, THU, 100))


def test_a_line_that_fits_in_the_trim_costs_nothing(light_week):
    answer = mc.whatif(light_week, lines(("T", "Strip", 500, MON, 400)))
    assert answer.after.runs["length"].tolist() == [400]
    assert answer.extra_cost == pytest.approx(0)
    assert earliest(answer) == [MON]
    assert answer.answer == "Yes, order T can ship on Mon 2031-03-03. It costs nothing more."


def test_a_line_that_needs_a_run_of_its_own_costs_its_paper_and_a_set_up(light_week):
    answer = mc.whatif(light_week, lines(("T", "Half", 1000, WED, 300)))
    assert answer.extra_cost == pytest.approx(150 + 50)
    assert earliest(answer) == [MON]
    assert answer.later.empty


def test_a_line_that_must_wait_for_a_full_machine_names_those_that_its_day_would_delay(full_days):
    answer = mc.whatif(full_days, lines(("T", "Half", 1000, TUE, 600)))
    assert earliest(answer) == [WED]
    assert answer.later[["order", "customer", "ready"]].values.tolist() == [["2", "Buyer 2", WED]]
    assert "Meeting Tue 2031-03-04 would delay order 2 for Buyer 2." in answer.answer


def test_the_earliest_day_may_lie_beyond_the_plan(full_days):
    # Wednesday and Thursday have 1,100 m to spare, and Friday has the rest.
    answer = mc.whatif(full_days, lines(("T", "Full", 2000, MON, 1500)))
    assert earliest(answer) == [FRI]
    assert answer.answer.startswith("No. The earliest day for order T is Fri 2031-03-07.")


def test_several_lines_get_days_that_can_all_be_promised(full_days):
    answer = mc.whatif(full_days, lines(("T", "Half", 1000, WED, 1000), ("U", "Third", 660, WED, 1200)))
    assert earliest(answer) == [WED, THU]


def test_a_line_waits_for_a_delivery_of_paper():
    rolls = pd.DataFrame({"width": [2000, 2000], "available": [400, 500], "from": [None, THU]})
    settings = {name: value for name, value in MILL.items() if name != "roll_width"}
    plan = mc.plan(lines(("1", "Full", 2000, MON, 400)), rolls=rolls, **settings)
    assert earliest(mc.whatif(plan, lines(("T", "Half", 1000, TUE, 200)))) == [THU]


def test_a_line_that_can_never_be_made_gets_that_as_its_answer(light_week):
    answer = mc.whatif(light_week, lines(("T", "Huge", 2100, TUE, 10)))
    assert earliest(answer) == [None]
    assert answer.answer.startswith("No. T cannot be made.")
    assert answer.extra_cost == 0


def test_extra_hours_bring_a_late_line_on_time():
    plan = planned(("1", "Full", 2000, MON, 900), ("2", "Full", 2000, TUE, 100))
    answer = mc.whatif(plan, **{"hours Mon": 8})
    assert answer.earlier[["order", "was", "ready"]].values.tolist() == [["1", TUE, MON]]
    assert answer.answer.startswith("Yes, it clears the late line.")


@pytest.mark.parametrize("settings", [{}, {"hours": 4}, {"slitters": 5}])
def test_a_question_that_changes_nothing_moves_nothing_even_in_a_poor_plan(light_week, settings):
    poor = light_week.to_dict()
    poor["runs"][0]["length"] = 500
    answer = mc.whatif(mc.read(lines(("1", "Wide", 1500, MON, 400)), previous=poor, **MILL), **settings)
    assert answer.after.runs["length"].tolist() == [500]
    assert answer.extra_cost == 0


def test_a_locked_run_stays_though_the_line_would_fit_in_its_trim():
    locked = pd.DataFrame([{"period": MON, "run": 1, "roll_width": 2000, "length": 400, "item": "Wide", "lanes": 1}])
    answer = mc.whatif(planned(("1", "Wide", 1500, MON, 400), fixed_runs=locked), lines(("T", "Strip", 500, MON, 400)))
    assert answer.after.runs["pattern"].tolist() == ["1 x Wide", "4 x Strip"]


def test_a_plan_that_no_longer_fits_the_book_is_made_anew_first(light_week):
    book = mc.read(lines(("1", "Wide", 1500, MON, 550)), previous=light_week, **MILL)
    answer = mc.whatif(book)
    assert answer.before.runs["length"].tolist() == [550]
    assert "no longer suits" in answer.warnings[0]


def test_runs_whose_orders_have_gone_do_not_pay_for_the_trial(light_week):
    book = mc.read(lines(("1", "Wide", 1500, MON, 100)), previous=light_week, **MILL)
    assert mc.whatif(book, lines(("T", "Wide", 1500, MON, 20))).extra_cost == pytest.approx(20)


def test_a_line_that_is_left_unmade_is_named_and_is_no_saving(full_days):
    answer = mc.whatif(full_days, **{"hours Wed": 0, "hours Thu": 0}).answer
    assert "The plan no longer completes order" in answer
    assert "saves" not in answer


def test_a_yes_that_takes_another_line_into_its_underrun_says_so():
    plan = planned(("1", "Full", 2000, MON, 600), underrun=0.1)
    answer = mc.whatif(plan, lines(("T", "Half", 1000, MON, 100))).answer
    assert "It ships fewer pieces, within the underrun, to order 1 for Buyer 1." in answer


def test_a_day_that_is_past_is_never_promised(light_week):
    answer = mc.whatif(light_week, lines(("T", "Strip", 500, "2031-02-03", 10))).answer
    assert answer.startswith("No. The earliest day for order T is Mon 2031-03-03, as the wanted day is past.")


def test_promises_keep_the_order_of_the_trial(light_week):
    trial = lines(("T", "Huge", 2100, MON, 10), ("U", "Strip", 500, MON, 10))
    assert mc.whatif(light_week, trial).promises["order"].tolist() == ["T", "U"]


def test_a_day_cannot_be_tried_with_more_than_24_hours(full_days):
    with pytest.raises(mc.InputError, match="Setting hours Mon: A day has 24 hours at most"):
        mc.whatif(full_days, **{"hours Mon": 25})


def test_a_gap_in_the_hours_to_try_does_not_hide_a_day_of_more_than_24(full_days):
    with pytest.raises(mc.InputError, match="A day has 24 hours at most"):
        mc.whatif(full_days, hours=";30;8;8")


def test_a_forecast_is_not_starved_for_the_earliest_day():
    forecast = pd.DataFrame({"item": ["Full"], "width": [2000], "length": [1000], MON: [600], TUE: [0]})
    answer = mc.whatif(mc.plan(forecast, deviation=0, **MILL), lines(("T", "Half", 1000, MON, 200)))
    assert earliest(answer) == [TUE]
    assert "100 pieces of the forecast" in answer.answer


@pytest.mark.parametrize("seed", [0, 2])
def test_a_line_can_really_be_planned_for_its_earliest_day_with_no_other_line_later(seed):
    rng = np.random.default_rng(seed)
    widths = rng.integers(400, 1400, 4).tolist()
    rows = [(str(n), f"S{n % 4}", widths[n % 4], (MON, TUE, WED)[n % 3], rng.integers(300, 900)) for n in range(6)]
    plan = planned(*rows)
    wanted = ("T", "S0", widths[0], MON, 700)
    (day,) = earliest(mc.whatif(plan, lines(wanted)))
    answer = mc.whatif(plan, lines((*wanted[:3], day, 700)))

    def shipping_days(result):
        return {line.order: max(line.ready or "never", line.due) for line in result.orders.fillna("").itertuples()}

    before = shipping_days(answer.before)
    after = shipping_days(answer.after)
    assert after.pop("T") == day
    assert [order for order in after if after[order] > before[order]] == []


def test_the_command_gives_the_same_answer_and_names_the_cell_of_a_slip(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines(("1", "Wide", 1500, MON, 400)).to_csv("book.csv", index=False)
    lines(("T", "Half", 1000, MON, 600)).to_csv("trial.csv", index=False)
    command = ["whatif", "book.csv", "--table", "trial=trial.csv", *(f"--set={name}={MILL[name]}" for name in MILL)]
    assert main([*command, "--try", "hours=8", "--json", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["extra_cost"] == pytest.approx(300 + 50)
    lines(("T", "Half", 1000, MON, "many")).to_csv("trial.csv", index=False)
    assert main(command) == 2
    assert "row 2, column E" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("limit", "scarce"),
    [
        ({"rolls": pd.DataFrame({"width": [2000], "available": [600]})}, "paper"),
        ({"start_date": None}, "time"),  # Without dates, the plan cannot be lengthened.
    ],
)
def test_a_line_with_no_day_is_told_what_there_is_too_little_of(limit, scarce):
    plan = planned(("1", "Full", 2000, "Mon", 600), **limit)
    answer = mc.whatif(plan, lines(("T", "Half", 1000, "Mon", 200)).assign(priority=9))
    assert f"that leaves the other orders alone, as there is too little {scarce} for all." in answer.answer
