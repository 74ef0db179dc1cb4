"""A problem's rows read back as that problem."""

from dataclasses import replace

import pytest

from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_ranges, rebuild_and_check, table_rows, typed_settings
from multicut_xl.settings import FORMAT_VERSION
from multicut_xl.tables import TABLE_SPECS
from tests.inputs.mill import WEEK, mill

LINES = "order,item,width,length,due,qty,priority\n01,A,500,800,2027-03-01,5,2\n02,A,500,800,2027-03-04,6,\n"
BOOKS = {
    "a forecast": {},
    "a week under way": {
        "rolls": "grade,width,tonnes,price,from\nkraft,2000,1,0.5,\nkraft,2000,2,,2027-03-09\nwhite,1300,,,Tue\n",
        "orders": "order,item,due,quantity\n1,Lid,2027-02-01,4\n2,Pad,Wed,5\n3,Pad,2027-03-20,6\n4,Lid,overdue,7\n",
        "fixed_runs": "period,run,roll_width,length,item,lanes\nMon,a,2000,9,Lid,2\n,,,,Tray,1\nMon,b,2000,8,Lid,1\n",
        "actuals": "period,item,made,ordered\nMon,Lid,0,\nMon,Pad,,3\n",
        "start_date": "2027-03-01", "done_periods": 1, "hours": "8;0;none", "speed": 90, "working_days": "Mon;Tue;Wed",
    },
    "firm lines": {"items": LINES, "start_date": "2027-03-02"},
    "lines that deviate": {"items": LINES, "firm_periods": 1},
    "lines without dates": {"items": "order,item,width,length,qty\n01,A,500,800,5\n02,A,500,800,6\n"},
    "a winder's list": {"items": "item,width,quantity\nR,500,9\n"},
    "lines with their own terms": {
        "items": "order,item,width,length,due,qty,shipped,tolerance,late_cost\n1,A,500,800,2027-03-01,100,96,5%,\n"
        "2,A,500,800,2027-03-02,50,10,+10/-0,7\n",
        "preset": "mill",
    },
    "machines": {
        "items": "item,width,length,machines,spoilage,filler,Mon,Tue\nA,500,800,West,2%,40,1,2\n",
        "machines": "machine,hours,start_time,cutters\nEast,,,1\nWest,8;4,7:30,\nSouth,12,,\n",
        "periods": "period,machine,hours\nTue,East,0\n",
        "fixed_runs": "period,machine,run,roll_width,length,item,lanes\nTue,West,1,2000,8,A,1\n",
        "hours": "16;6", "speed": 90,
    },
    "grades by grammage": {
        "items": "item,width,length,gsm,qty\nA,500,800,70,5\nB,500,800,140,6\nC,500,800,,7\n",
        "rolls": "width,gsm,tonnes\n1000,70,1\n1100,90,1\n1200,,\n",
    },
    "a roll of no grade": {"rolls": "grade,width\nkraft,2000\nwhite,900\n-,700\n"},
    "reels by weight": {"items": "order,item,width,gsm,due,tonnes\n1,R,500,80,2027-03-01,2\n"},
    "initials": {"items": "item,width,length,L,M,M,J,V\nA,500,800,1,2,3,4,5\n"},
}  # fmt: skip
FACTS = ("items", "periods", "rolls_table", "lines_due_later", "fixed_runs", "actuals", "days_off", "is_winder")
ARRAYS = ("demand", "opening_backlog", "demand_deviation", "lowest_priority", "capacity", "working_minutes")


def read_back(problem, **options):
    cells = table_rows(problem, by_rule=True, **options) | {"format_version": [[FORMAT_VERSION]]}
    for name, value in typed_settings(problem).items():
        cells[name] = [list(value) if isinstance(value, tuple) else [value]]
    return read_ranges({name: Grid(rows, name) for name, rows in cells.items()})


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("read", [read_back, rebuild_and_check])
def test_the_rows_read_back_as_the_same_problem(book, read):
    problem = mill(**BOOKS[book])
    again = read(problem)
    assert [getattr(again, name) for name in FACTS] == [getattr(problem, name) for name in FACTS]
    assert [getattr(again, name).tolist() for name in ARRAYS] == [getattr(problem, name).tolist() for name in ARRAYS]
    assert replace(again.settings, firm_periods=0) == replace(problem.settings, firm_periods=0)
    assert [replace(line, is_on_top_of_forecast=True) for line in again.lines] == [
        replace(one, is_on_top_of_forecast=True) for one in problem.lines
    ]
    assert len(again.completed_lines) == len(problem.completed_lines)
    assert again.machines == problem.machines


@pytest.mark.parametrize(
    "change",
    [
        {"start_date": "2027-02-25"}, {"start_date": "2027-03-03"}, {"firm_periods": 1}, {"preset": "mill"},
        {"underrun": 0.5},
    ],
)  # fmt: skip
def test_a_setting_that_is_given_later_works_as_if_it_had_been_given_at_first(change):
    lines = LINES.replace("priority", "shipped").replace(",6,", ",6,4") + "03,A,500,800,2027-03-05,9,\n"
    at_first = mill(lines, **change)
    later = rebuild_and_check(mill(lines), change)
    assert later.settings == at_first.settings
    assert later.lines == at_first.lines
    assert later.demand_deviation.tolist() == at_first.demand_deviation.tolist()


@pytest.mark.parametrize(
    ("numbers", "total", "note"),
    [(["7"], 21, ""), (["01"], 21, "and both were counted"), (["01", "03"], 2, "so they replace that list")],
)
def test_orders_add_to_a_list_unless_they_are_a_later_export_of_it(numbers, total, note):
    book = mill(LINES + "03,A,500,800,2027-03-05,9,\n")
    orders = Grid(
        [["order", "item", "due", "quantity"], *([number, "A", "2027-03-04", 1] for number in numbers)], "New"
    )
    problem = rebuild_and_check(book, tables={"orders": orders})
    assert problem.demand.sum() == total
    assert note in "".join(problem.warnings)


def test_a_fault_in_a_table_that_is_given_later_names_that_table():
    orders = Grid([["item", "due", "quantity"], ["Lid", "Mon", "many"]], "Export")
    with pytest.raises(InputError, match=r"^Export!C2"):
        rebuild_and_check(mill(), tables={"orders": orders})


def test_lines_can_stay_summed_in_the_demand_and_the_backlog():
    again = read_back(mill(**BOOKS["firm lines"]), sum_lines=True)
    assert (again.lines, again.forecast.tolist(), again.items[0].backlog) == ((), [[0, 0, 6]], 5)


def test_every_table_has_its_declared_header():
    for name, (header, *_) in table_rows(mill(WEEK)).items():
        assert header == [
            *TABLE_SPECS[name].column_names,
            *(("Mon", "Tue", "Wed") if TABLE_SPECS[name].period_column else ()),
        ]
