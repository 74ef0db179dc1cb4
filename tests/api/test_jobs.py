"""The jobs from Python."""

import openpyxl
import pandas as pd
import pytest

import multicut_xl as mc

pytestmark = pytest.mark.usefixtures("quick_solver")

MACHINE = {"roll_width": 2800, "slitters": 7, "cutters": 3}
# Side by side these fill the roll, and each day's demand takes 10 m of each lane.
ITEMS = pd.DataFrame({"item": ["007", "B", "C"], "width": [1200, 900, 700], "length": [1000, 500, 250]})
WEEK = ITEMS.assign(Mon=[10, 20, 40], Tue=[10, 20, 40])


@pytest.fixture
def path(tmp_path):
    WEEK.to_csv(tmp_path / "week.csv", index=False)
    return tmp_path / "week.csv"


def test_a_path_one_frame_and_two_frames_read_the_same(path):
    demand = WEEK.set_index("item")[["Mon", "Tue"]].iloc[::-1]
    for orders in (mc.read(path, **MACHINE), mc.read(WEEK, **MACHINE), mc.read(ITEMS, demand, **MACHINE)):
        pd.testing.assert_frame_equal(orders.items, ITEMS, check_dtype=False)
        assert orders.demand.to_dict("list") == {"item": ["007", "B", "C"], "Mon": [10, 20, 40], "Tue": [10, 20, 40]}


def test_a_copy_with_one_other_setting_keeps_everything_else():
    days = pd.date_range("2027-01-04", periods=2)
    first = mc.read(
        ITEMS.assign(grade=["kraft", "", "kraft"], stock=[0, 2.5, 0], deviation=[None, 0.1, None]),
        pd.DataFrame([[1.25, 2], [3, 4], [5, 6]], ITEMS["item"], days),
        budgets=pd.DataFrame([[1, None]], pd.Index(["B"], name="item"), days),
        periods=pd.DataFrame({"period": days, "capacity": [None, 0], "paper_cost": [1.125, 2]}),
        history=pd.DataFrame({"date": days, "item": "B", "forecast": [3, 4], "actual": [5, 1]}),
        **MACHINE,
    )
    second = mc.read(first, gamma=0.2)
    assert (first.settings["capacity"], first.settings["paper_cost"]) == ([None, 0], [1.125, 2])
    assert first.settings["gamma"] == 0.5
    assert second.settings == first.settings | {"gamma": 0.2}
    assert set(second.tables) == {"items", "demand", "budgets", "history"}
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(second.tables[name], table)


def test_a_table_can_stand_in_for_a_files_own(path):
    orders = mc.read(path, ITEMS[["item"]].assign(Wed=[1, 2, 3]), **MACHINE)
    assert orders.demand.to_dict("list") == {"item": ["007", "B", "C"], "Wed": [1, 2, 3]}


def test_its_own_tables_and_settings_give_the_same_orders():
    first = mc.read(WEEK, **MACHINE, capacity=[None, 0])
    second = mc.read(**first.tables, **first.settings)
    assert second.settings == first.settings
    assert second.demand.equals(first.demand)


@pytest.mark.parametrize("labelled", [dict, pd.Series])
def test_values_labelled_by_period_go_by_label_and_leave_the_rest(path, labelled):
    orders = mc.read(path, **MACHINE, capacity=labelled({"Tue": 0, "Mon": 50}), paper_cost=2)
    assert orders.settings["capacity"] == [50, 0]
    assert mc.read(orders, paper_cost=labelled({"tue": 3})).settings["paper_cost"] == [2, 3]
    with pytest.raises(mc.InputError, match=r"capacity.*no period.*Sun"):
        mc.read(orders, capacity=labelled({"Sun": 0}))


def test_periods_that_are_dates_are_found_by_date():
    days = pd.date_range("2027-01-04", periods=2)
    demand = pd.DataFrame(1, ITEMS["item"], days)
    assert mc.read(ITEMS, demand, **MACHINE, capacity=pd.Series([7], days[1:])).settings["capacity"] == [None, 7]


def test_changing_a_frame_does_not_change_the_orders():
    orders = mc.read(WEEK, **MACHINE)
    demand = orders.demand
    demand.loc[0, "Mon"] = 99
    assert orders.demand.loc[0, "Mon"] == 10
    assert mc.read(orders, demand).demand.loc[0, "Mon"] == 99


def test_a_plan_comes_as_frames_and_reports_progress_without_printing(capfd):
    said = []
    plan = mc.plan(WEEK, **MACHINE, stance="nominal", capacity=[20, 0], holding_cost=0.01, progress=said.append)
    # Tuesday is closed, so its 70 pieces are made on Monday and held for a day.
    assert plan.objective == pytest.approx(20.7)
    assert plan.lower_bound <= plan.objective
    assert plan.costs[["paper", "holding"]].tolist() == pytest.approx([20, 0.7])
    assert plan.runs.groupby("period")["length"].sum().to_dict() == {"Mon": 20}
    assert plan.lanes.groupby("item")["pieces"].sum().to_dict() == {"007": 20, "B": 40, "C": 80}
    assert plan.stock.query("item == 'B'").values.tolist() == [["B", "Mon", 20, 40, 20, 0], ["B", "Tue", 20, 0, 0, 0]]
    assert said
    assert capfd.readouterr() == ("", "")


def test_cut_has_one_period_and_counts_stock():
    plan = mc.cut(WEEK.assign(stock=[10, 20, 40]), **MACHINE)
    assert plan.objective == pytest.approx(10)
    assert "10 m" in repr(plan)
    assert plan.stock[["demand", "production", "backlog"]].values.tolist() == [[20, 10, 0], [40, 20, 0], [80, 40, 0]]
    assert plan.runs["period"].isna().all()


def test_an_estimate_is_by_rule_and_saves_as_a_workbook(tmp_path):
    estimate = mc.estimate(WEEK, **MACHINE)
    assert estimate.rules.loc["single_cutter"].tolist() == pytest.approx([22, 2 / 22, 0])
    assert estimate.runs["length"].sum() == pytest.approx(estimate.rules["length"].min())
    assert estimate.to_dict()["lengths"]["single_cutter"] == 22
    assert "Estimates" in openpyxl.load_workbook(estimate.save(tmp_path / "estimate.xlsx")).sheetnames


def test_frames_keep_their_columns_when_there_is_nothing_to_cut():
    estimate = mc.estimate(WEEK.assign(stock=100), **MACHINE)
    assert estimate.runs.empty
    assert estimate.lanes["pieces"].sum() == 0


def test_a_comparison_comes_as_frames():
    history = pd.DataFrame({"date": pd.date_range("2027-01-04", periods=4), "item": "B", "forecast": 10, "actual": 12})
    found = mc.compare(WEEK, **MACHINE, history=history, firm_periods=2, scenarios=10)
    assert found.stances["realised_mean"].to_dict() == dict.fromkeys(
        ["nominal", "budget", "box", "expected", "distribution-free"], 20
    )
    assert found.gamma_sweep.loc[0.3, "objective"] == found.out_of_sample.loc[0.5, "box"] == 20
    assert found.scenarios.shape == (10, 5)
    assert found.calibration.loc["B", "bias"] == pytest.approx(0.2)
    assert found.replanned["realised_mean"] == 20
    assert found.recommendation in repr(found)


def test_saving_never_replaces_the_input(path):
    source = path.rename(path.with_suffix(".xlsx"))
    before = source.read_bytes()
    with pytest.raises(mc.InputError, match="is the input"):
        mc.estimate(mc.read(source, **MACHINE), cutters=2).save(source)
    assert source.read_bytes() == before


@pytest.mark.parametrize(
    ("orders", "settings", "named"),
    [(WEEK.assign(width=[3100, 900, 700]), {}, "007"), (WEEK, {"gama": 0.3}, "gamma"), ([1, 2], {}, "list")],
)
def test_bad_input_raises_the_packages_own_error(orders, settings, named):
    with pytest.raises(mc.InputError, match=named):
        mc.plan(orders, **MACHINE, **settings)


def test_a_periods_table_is_never_dropped_in_silence(path):
    periods = pd.DataFrame({"period": ["Mon", "Tue"], "capacity": [5, 0]})
    assert mc.read(path, **MACHINE, periods=periods).settings["capacity"] == [5, 0]
    assert mc.read(mc.read(path, **MACHINE), periods=periods).settings["capacity"] == [5, 0]
