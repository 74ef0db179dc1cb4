"""The Schedule, read back as the plan that a workbook holds."""

import pytest

from multicut_xl import report
from multicut_xl.faults import InputError
from multicut_xl.runs import NamedRun
from tests.report.reading import results, written
from tests.report.weeks import AWKWARD, mill_week, single, week

RUNS = [
    NamedRun("Mon", 2100, 100, (("C", 2, 200),)),
    NamedRun("Mon", 2800, 200, (("A", 2, 100), ("B", 1, 150))),
    NamedRun("Tue", 2800, 100, (("B", 1, 100), ("A", 2, 50))),
]


def read(sheet):
    return report.scheduled_runs(list(sheet.values))


@pytest.mark.parametrize(
    ("version", "rows", "fixed"),
    [(1, [[6], [7, 8], [10, 11]], False), (2, [[6, 7], [8, 9, 10, 11], [13, 14, 15, 16]], True)],
)
def test_each_run_comes_back_with_its_number_and_its_rows_in_either_format(version, rows, fixed):
    found = read(written(report.plan_sheets(mill_week(), format_version=version)[2:3])["Schedule"])
    assert [entry.run for entry in found] == RUNS
    assert [(entry.number, entry.is_fixed) for entry in found] == [(1, fixed), (2, False), (1, False)]
    assert [list(entry.sheet_rows) for entry in found] == rows


def test_a_cuts_runs_have_no_period_and_a_length_keeps_its_decimals():
    (found,) = read(results(single([7], [7], job="cut", size=(1400, 333.3333)), "Schedule"))
    assert (found.run.period, found.run.length) == (None, pytest.approx(2.3333331, abs=1e-12))


def test_names_come_back_as_they_were():
    found = read(results(week(AWKWARD[:3], periods=("001", "=A1", "x")), "Schedule"))
    assert [(entry.run.period, entry.run.lanes[0][0]) for entry in found] == [
        ("001", AWKWARD[2]),
        ("001", "=1+1"),
        ("=A1", "00123"),
    ]


def test_a_sheet_without_a_plan_has_none_but_a_plan_may_have_no_runs():
    assert read(written(report.empty_sheets()[2:3])["Schedule"]) is None
    assert report.scheduled_runs([]) is None
    assert read(results(single([0], [0]), "Schedule")) == []


def test_a_planners_blank_row_and_total_are_passed_over():
    sheet = results(week(), "Schedule")
    sheet.insert_rows(8)
    sheet["A20"] = "Total"
    sheet["F20"] = 400
    sheet["M20"] = 950
    assert [entry.run for entry in read(sheet)] == RUNS


@pytest.mark.parametrize(("cell", "value"), [("F7", "about 200"), ("F7", None), ("J8", 1.5), ("L6", -1), ("H8", None)])
def test_a_run_that_was_typed_over_is_refused_by_its_cell(cell, value):
    sheet = results(week(), "Schedule")
    sheet[cell] = value
    with pytest.raises(InputError, match=f"Schedule!{cell}: This should be"):
        read(sheet)
