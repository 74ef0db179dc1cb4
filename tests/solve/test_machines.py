"""Several machines and their limits: each rule by arithmetic, and all together against brute force."""

from dataclasses import replace

import pytest

from multicut_xl.faults import InputError
from multicut_xl.machines import MachineRow
from multicut_xl.problem import Item
from multicut_xl.rolls import RollLot
from multicut_xl.solve import items_beyond_max_trim, solve
from multicut_xl.solve.patterns import rules
from multicut_xl.solve.patterns.heuristics import HEURISTICS, heuristic_plan, web_length_lower_bound
from tests.books import book, random_book
from tests.solve.brute import cheapest_sequence
from tests.solve.mills import any_mill, with_machines
from tests.solve.oracle import assert_valid, planned, run_of, searched

pytestmark = pytest.mark.usefixtures("brief")
FIRM = {"stance": "nominal"}
FULL = 2800, 1000  # A sheet of this size takes a metre of the whole web.


def on(problem, **machines):
    return replace(problem, machines_table=tuple(MachineRow(name, own) for name, own in machines.items()))


def test_a_table_of_one_row_gives_the_same_plan_as_the_same_figures_in_the_settings():
    own = {"slitters": 5, "cutters": 2, "edge_trim": 30.0, "max_trim": 400.0, "min_run": 20.0, "setup_cost": 15.0}
    own |= {"speed": 10.0, "hours": (2.0,), "setup_minutes": 4.0, "roll_change_minutes": 9.0, "roll_change_cost": 25.0}
    problem = random_book(3, 4, 2, roll_width=[2800, 2300])
    assert planned(on(problem, Only=own)).runs == planned(problem.with_settings(**own)).runs


def test_each_machine_has_its_own_clock_and_mounts_its_own_roll():
    problem = book([FULL], [[2000]], speed=10.0, hours=1, roll_change_minutes=10.0, **FIRM)
    plan = planned(on(problem, Slow={}, Fast={"speed": 20.0, "setup_minutes": 5.0}))
    assert plan.length_by_machine_and_period[:, 0].tolist() == [50 * 10, 45 * 20]


def test_the_machines_share_the_paper_and_the_capacity():
    problem = book([FULL], [[900, 900]], lots=[RollLot("", 2800, 1.0, 1200)], capacity=700, speed=10.0, hours=1, **FIRM)
    assert planned(on(problem, East={}, West={})).length_by_period.tolist() == [700, 500]


def test_the_work_of_a_machine_that_is_down_moves_to_the_dearer_one():
    problem = book([FULL], [[500, 500]], speed=10.0, hours=1, **FIRM)
    plan = planned(on(problem, Cheap={"hours": (1.0, 0.0), "setup_cost": 5.0}, Dear={"setup_cost": 9.0}))
    assert [(run.period, run.machine) for run in plan.runs] == [(0, 0), (1, 1)]


@pytest.mark.parametrize(
    "limit", [{"max_roll_width": 2700}, {"min_width": 701}, {"min_length": 1001}, {"max_length": 999}]
)
def test_a_limit_keeps_an_item_off_the_cheaper_machine(limit):
    problem = on(book([(700, 1000)], [400]), Cheap=limit, Dear={"setup_cost": 50.0})
    assert [run.machine for run in planned(problem, "cut").runs] == [1]
    assert [run.machine for run in heuristic_plan(problem, "width").runs] == [1]


def test_an_item_is_cut_only_on_its_own_machines():
    items = [Item("Any", 1400, 1000), Item("Coated", 1400, 1000, machines=("Dear",))]
    plan = planned(on(book(items, [400, 100]), Cheap={}, Dear={"setup_cost": 50.0}), "cut")
    assert {run.machine for run in plan.runs if 1 in dict(run.identity.pattern)} == {1}


def test_a_fixed_run_stays_first_on_its_machine_and_takes_only_its_hours():
    fixed = run_of(0, 400, (0, 1, 400))._replace(machine=1)
    problem = book([FULL], [[2000]], fixed_runs=[fixed], speed=10.0, hours=1, **FIRM)
    assert planned(on(problem, East={}, West={})).length_by_machine_and_period[:, 0].tolist() == [600, 600]


def test_reels_of_different_lengths_never_share_a_set():
    items = [Item("Short", 1400, 3_000_000, reel_length=3000), Item("Long", 1400, 5_000_000, reel_length=5000)]
    plan = planned(replace(book(items, [1, 1]), is_winder=True), "cut")
    assert plan.length_by_period.sum() == 8000


@pytest.mark.parametrize("listed", [rules.MOST_LISTED, 0])
def test_a_lane_that_only_max_trim_needs_stays_in_the_run_with_one_cut(listed, monkeypatch):
    monkeypatch.setattr(rules, "MOST_LISTED", listed)
    plan = planned(book([(2000, 1000), (750, 1000)], [100, 0], max_trim=50.0), "cut")
    assert plan.runs == (run_of(0, 100, (0, 1, 100), (1, 1, 1)),)


@pytest.mark.parametrize(("max_trim", "roll"), [(60.0, 2800), (59.9, 2760)])
def test_max_trim_counts_the_edge_trim_but_not_the_blades(max_trim, roll):
    lots = [RollLot("", 2800, 1.0), RollLot("", 2760, 2.0)]
    problem = book([(1365, 1000)], [100], lots=lots, edge_trim=20.0, blade_width=10.0, max_trim=max_trim)
    assert planned(problem, "cut").runs[0].roll_width == roll


def test_an_item_that_no_pattern_holds_within_max_trim_is_late_in_a_plan_and_refused_by_a_cut():
    problem = book([Item("Odd", 2000, 1000), Item("Half", 1400, 1000)], [50, 100], max_trim=50.0, **FIRM)
    assert items_beyond_max_trim(problem) == [0]
    assert planned(problem).pieces_short_at_end.tolist() == [50, 0]
    with pytest.raises(InputError, match="No pattern holds Odd within max_trim"):
        solve(problem, "cut")
    with pytest.raises(InputError, match="No pattern holds Odd within max_trim"):
        heuristic_plan(problem, "area")


@pytest.mark.parametrize("rule", HEURISTICS)
@pytest.mark.parametrize("listed", [rules.MOST_LISTED, 0])
def test_every_quick_rule_keeps_to_the_machines_limits_and_stays_above_the_quick_bound(rule, listed, monkeypatch):
    monkeypatch.setattr(rules, "MOST_LISTED", listed)
    problem = random_book(4, 14, roll_width=[2800, 2100], max_trim=90.0)
    problem = on(problem, Wide={"min_width": 500.0}, Narrow={"max_roll_width": 2100.0, "share_cutters": "yes"})
    plan = heuristic_plan(problem, rule)
    assert_valid(plan)
    assert web_length_lower_bound(problem) <= plan.length_by_period.sum()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("job", ["plan", "cut"])
def test_no_short_sequence_of_runs_on_any_machines_beats_the_plan_or_its_bound(seed, job):
    problem = with_machines(any_mill(seed, 2, 2, 2), seed, 2, 2)
    least = cheapest_sequence(problem, job, most_runs=2, most_cuts=2)
    plan = searched(problem, job)
    assert plan.lower_bound <= least + 1e-6
    if least < float("inf"):
        assert_valid(plan)
        assert plan.objective <= least + 1e-6


@pytest.mark.parametrize("seed", range(9))
def test_any_mix_of_machines_and_limits_gives_a_valid_week_above_its_bound(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(rules, "MOST_LISTED", 0)
    planned(with_machines(any_mill(seed, 3 + seed % 5, 1 + seed % 4, 200), seed, 2 + seed % 2, 200))
