"""A mill's tables from Python: rolls, order lines, the clock, fixed runs and the previous plan."""

import pandas as pd
import pytest

import multicut_xl as mc

pytestmark = pytest.mark.usefixtures("quick_solver")

MACHINE = {"slitters": 7, "cutters": 3, "stance": "nominal"}
# Two lanes fill the roll, so a metre of web makes two pieces.
ITEMS = pd.DataFrame({"item": ["007"], "width": [1400], "length": [1000]})
WEEK = ITEMS.assign(Mon=[20], Tue=[40])
ROLLS = pd.DataFrame({"width": [2800, 1500], "available": [100, None], "price": [1, 5]})
RUN = {"period": "Mon", "run": 1, "roll_width": 2800, "length": 30, "item": "007", "lanes": 2}
LINES = pd.DataFrame(
    {"item": "007", "width": 1400, "length": 1000, "due": pd.to_datetime(["2091-03-02", "2091-03-05", "2091-03-06"]),
     "quantity": [2, 20, 40], "order": ["00123", "=1+1", "9"], "customer": "Acme Boxes", "priority": [1, 3, 1]}
)  # fmt: skip
BOOKS = {
    "a week under way": lambda: mc.read(
        WEEK.assign(overrun=0.1, grammage=200), **MACHINE, rolls=ROLLS.assign(**{"from": [None, "Tue"]}),
        orders=pd.DataFrame({"order": ["00123"], "item": "007", "due": "Tue", "quantity": 6, "priority": 2}),
        fixed_runs=pd.DataFrame([RUN]), actuals=pd.DataFrame({"period": ["Mon"], "item": "007", "made": 50}),
        done_periods=1, speed=2, hours={"Tue": 8}, start_time="07:30", share_cutters="yes",
    ),
    "order lines": lambda: mc.read(LINES, **MACHINE, roll_width=2800, start_date="2091-03-04", working_days="Mon;Tue"),
    "a later order": lambda: mc.read(
        ITEMS.assign(**{"2091-03-05": 5}), **MACHINE, roll_width=2800, orders=LINES[["item", "due", "quantity"]]
    ),
    "a winder": lambda: mc.read(WEEK.drop(columns="length"), **MACHINE, roll_width=2800),
}  # fmt: skip


@pytest.mark.parametrize("book", BOOKS)
def test_a_copy_and_its_own_frames_lose_nothing(book):
    first = BOOKS[book]()
    copy = mc.read(first, seed=1)
    again = mc.read(**first.tables, **first.settings | {"seed": 1})
    assert copy.warnings == first.warnings
    for other in (copy, again):
        assert other.settings == first.settings | {"seed": 1}
        assert other.demand.equals(first.demand)
        for field in (
            "items",
            "rolls_table",
            "lines",
            "lines_due_later",
            "fixed_runs",
            "actuals",
            "days_off",
            "is_winder",
        ):
            assert getattr(other._problem, field) == getattr(first._problem, field), field


def test_a_list_of_lines_is_still_summed_as_demand_and_a_changed_sum_wins():
    orders = BOOKS["order lines"]()
    demand = orders.tables["demand"]
    assert demand.values.tolist() == [["007", 0, 20, 40]]
    demand.iloc[0, 1] = 5
    for changed in (mc.read(orders, demand), mc.read(**orders.tables | {"demand": demand}, **orders.settings)):
        assert changed.demand.values.tolist() == [["007", 5, 20, 40]]
        assert "lines was not used" in changed.warnings[-1]


def test_a_copy_with_a_later_start_moves_lines_into_the_backlog():
    later = mc.read(BOOKS["order lines"](), start_date="2091-03-06")
    assert later.demand.values.tolist() == [["007", 40]]
    assert later._problem.opening_backlog.tolist() == [22]


def test_hours_go_by_period_and_the_rest_have_no_limit():
    assert BOOKS["a week under way"]().settings["hours"] == [None, 8]


def test_a_file_may_take_its_rolls_from_a_frame_or_a_path_and_needs_no_roll_width(tmp_path):
    week = tmp_path / "week.csv"
    stock = tmp_path / "stock.xlsx"
    WEEK.to_csv(week, index=False)
    ROLLS.to_csv(stock, index=False)
    for rolls in (ROLLS, ROLLS.set_index("width"), stock):
        assert mc.read(week, **MACHINE, rolls=rolls).settings["roll_width"] == [2800, 1500]
    with pytest.raises(mc.InputError, match="is the input"):
        mc.estimate(week, **MACHINE, rolls=stock).save(stock)


def test_a_plan_has_frames_of_its_rolls_orders_times_and_changes():
    orders = mc.read(LINES[1:], **MACHINE, rolls=ROLLS, speed=2, setup_minutes=4)
    first = mc.plan(orders)
    assert first.changes is None
    assert first.runs[["length", "start", "end"]].values.tolist() == [[10, 0, 9], [20, 0, 14]]
    rolls = first.rolls.set_index("width")
    assert rolls.loc[2800, ["used", "left"]].tolist() == [30, 70]
    assert pd.isna(rolls.loc[1500, "left"])
    assert first.orders[["order", "ready", "short"]].values.tolist() == [
        ["=1+1", "2091-03-05", 0],
        ["9", "2091-03-06", 0],
    ]
    for previous in (first, first.to_dict()):
        again = mc.plan(mc.read(orders, previous=previous), change_cost=9)
        assert again.changes.to_dict() == {"kept": 2, "new": 0, "dropped": 0}
        assert again.objective == pytest.approx(30)


def test_a_score_holds_both_plans():
    # The planner makes all 60 pieces on Monday, and holds 40 of them for a day.
    found = mc.score(WEEK, **MACHINE, roll_width=2800, fixed_runs=pd.DataFrame([RUN]))
    assert (found.own.objective, found.best.objective, found.saving) == pytest.approx((70, 30, 4 / 7))
    assert found.own.runs["period"].tolist() == ["Mon"]
    assert "57.1% less" in repr(found)


def test_a_previous_plan_must_be_one():
    with pytest.raises(mc.InputError, match="previous must be a plan or a path, not DataFrame"):
        mc.read(WEEK, **MACHINE, roll_width=2800, previous=ROLLS)


def test_only_a_mill_with_a_table_of_machines_sees_them_in_its_plan():
    machines = pd.DataFrame({"machine": ["East", "West"], "max_roll_width": [1500, None]})
    several = mc.plan(WEEK, **MACHINE, roll_width=2800, machines=machines)
    assert set(several.runs["machine"]) == set(several.lanes["machine"]) == {"West"}
    assert mc.read(WEEK, **MACHINE, roll_width=2800, machines=machines, previous=several)._problem.previous_runs
    one = mc.plan(WEEK, **MACHINE, roll_width=2800)
    assert "machine" not in {*one.runs, *one.lanes, *one.to_dict()["runs"][0]}


@pytest.mark.parametrize(
    ("given", "notes"), [({}, 1), ({"setup_cost": 0}, 0), ({"preset": "mill"}, 0), ({"preset": "research"}, 0)]
)
def test_a_plan_at_the_studys_costs_names_the_preset_unless_the_planner_chose_them(given, notes):
    plan = mc.plan(WEEK, **MACHINE, roll_width=2800, **given)
    assert sum("preset=mill" in warning for warning in plan.warnings) == notes


def test_settings_that_are_given_back_leave_the_costs_to_the_preset():
    first = mc.read(WEEK, **MACHINE, roll_width=2800, preset="mill")
    assert first.settings["setup_cost"] > 0
    assert mc.read(**first.tables, **first.settings)._problem.preset_cost_names == first._problem.preset_cost_names


def test_columns_give_a_frames_headers_their_roles():
    orders = mc.read(
        ITEMS.assign(Zahl=[20]), **MACHINE, roll_width=2800, columns={"Zahl": "stock"}, demand=WEEK[["item", "Mon"]]
    )
    assert orders.items["stock"].tolist() == [20]
