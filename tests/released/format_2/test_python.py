"""Every released function, argument, attribute and frame column."""

import inspect

import pandas as pd
import pytest

import multicut_xl as mc
from tests.released.format_2.stored import FREE, released
from tests.released.meaning import assert_holds
from tests.released.test_python import LUCK, by_period, plain


@pytest.mark.parametrize("job", ["read", "plan"])
def test_a_week_with_a_closed_day_gives_the_frames_that_it_did(job):
    result = getattr(mc, job)("tuesday.xlsm")
    old = released("python")[job]
    new = {name: plain(getattr(result, name), value) for name, value in old.items()}
    for name in old.keys() & {"runs", "lanes"}:
        new[name] = by_period(new[name])
        old[name] = by_period(old[name])
    assert_holds(new, old, where=job, free={*FREE, *LUCK})


@pytest.mark.parametrize("job", released("surface"))
def test_each_function_has_its_arguments_and_its_result_has_its_attributes(job):
    old = released("surface")[job]
    function = getattr(mc, job)
    parameters = inspect.signature(function).parameters.values()
    arguments = [[one.name, one.kind.name] for one in parameters]
    assert arguments[:2] == old["arguments"][:2]
    assert [one for one in old["arguments"] if one not in arguments] == []

    items = pd.DataFrame({"item": ["A"], "width": [700], "length": [1000], "Mon": [400]})
    own = pd.DataFrame([{"period": "Mon", "run": 1, "roll_width": 2800, "length": 100, "item": "A", "lanes": 4}])
    result = function(items, fixed_runs=own, roll_width=2800, slitters=7, cutters=3, deviation=0, scenarios=5)
    assert [name for name in old["attributes"] if not hasattr(result, name)] == []


def test_a_script_still_closes_a_day_with_done_periods():
    tables = {name: f"{name}.csv" for name in ("orders", "rolls", "periods")}
    settings = released("monday-plan")["settings"]
    del settings["roll_width"], settings["hours"]
    week = mc.read("items.csv", **tables, **settings)
    old = released("check")["tables"]
    ran = pd.DataFrame(old["fixed_runs"])
    actuals = pd.DataFrame(old["actuals"])

    tuesday = mc.plan(week, done_periods=1, fixed_runs=ran, actuals=actuals, previous=released("monday-plan"))

    assert tuesday.objective == pytest.approx(released("plan")["objective"])
    assert tuesday.changes.to_dict() == released("plan")["changes"]
    assert_holds(tuesday.to_dict()["rolls"], released("plan")["rolls"])


def test_what_was_read_can_be_read_back():
    first = mc.read("tuesday.xlsm")
    second = mc.read(**first.tables, **first.settings)
    assert second.settings == first.settings
    assert second.tables.keys() == first.tables.keys()
    for name, frame in first.tables.items():
        pd.testing.assert_frame_equal(second.tables[name], frame)
