"""`multicut new --from` makes a workbook of the newest format from an older one, or from a script's done periods."""

import openpyxl
import pytest

from multicut_xl.excel.setup.new import new_workbook
from multicut_xl.inputs import read_file, table_rows
from multicut_xl.inputs.formats.files import read_source_file
from tests.released.format_2.stored import FILES

KNIVES = {"slitters": 7, "cutters": 3}


def written(folder, **texts):
    paths = {name: folder / f"{name}.csv" for name in texts}
    for name, path in paths.items():
        path.write_text(texts[name])
    return paths


@pytest.mark.parametrize("old", [FILES.parents[1] / "files" / "planner.xlsm", FILES / "monday.xlsm"], ids=["1", "2"])
def test_an_older_workbook_keeps_its_book_and_its_costs(old, tmp_path):
    new_workbook(tmp_path / "new.xlsm", old)
    before = read_file(old)
    after = read_file(tmp_path / "new.xlsm")
    assert read_source_file(tmp_path / "new.xlsm").format_version == 3
    assert after.settings == before.settings
    assert after.settings.preset == "research"
    assert table_rows(after) == table_rows(before)


def test_a_new_workbook_opens_on_the_day_after_the_done_periods(tmp_path):
    files = written(
        tmp_path,
        orders="order,item,width,length,due,qty\n007,A,1000,1000,2027-03-01,50\n008,A,1000,1000,2027-03-03,8\n",
        fixed_runs="period,run,roll_width,length,item,lanes\n2027-03-01,1,2800,20,A,2\n",
        rolls="width,available,from\n2800,25,\n2800,60,2027-03-04\n",
    )
    notes = new_workbook(tmp_path / "next.xlsm", files.pop("orders"), KNIVES | {"done_periods": 2}, files)
    problem = read_file(tmp_path / "next.xlsm")
    assert problem.periods == ("2027-03-03", "2027-03-04", "2027-03-05")
    assert problem.done_period_count == 0
    assert [(line.order, line.due, line.period, line.open_pieces) for line in problem.lines] == [
        ("007", "2027-03-01", -1, 50),
        ("008", "2027-03-03", 0, 8),
    ]
    assert problem.opening_stock.tolist() == [40]
    assert problem.paper.arrived_length_to_date.tolist() == [[5, 65, 65]]
    assert "Now overdue: 007 (A)." in notes


def test_what_was_typed_in_tonnes_is_carried_over_in_tonnes(tmp_path):
    """A sheet weighs 250 g, and a metre of the roll 500 g."""
    files = written(
        tmp_path,
        items="item,width,length,grammage,Mon,Tue\nA,1000,1000,250,0,0\n",
        orders="order,item,due,quantity,tonnes,grammage\na,A,Mon,,0.1,\nb,A,Tue,,0.3001,\nc,A,Tue,,1,200\nd,A,Tue,7,,\n",
        rolls="width,available,tonnes,price_per_tonne,from\n2000,,2,1200,\n2000,30,,,Tue\n",
        fixed_runs="period,run,roll_width,length,item,lanes\nMon,1,2000,150,A,2\n",
    )
    new_workbook(tmp_path / "next.xlsm", files.pop("items"), KNIVES | {"done_periods": 1}, files)
    sheets = openpyxl.load_workbook(tmp_path / "next.xlsm", read_only=True)
    orders = [*sheets["Orders"].iter_rows(5, 8, 5, 7, values_only=True)]
    rolls = [*sheets["Rolls"].iter_rows(5, 6, 3, 7, values_only=True)]
    sheets.close()
    assert orders == [(None, 0.1, None), (None, 0.3001, None), (None, 1, 200), (7, None, None)]
    assert rolls == [(None, 1.925, None, None, 1200), (30, None, None, None, None)]
    problem = read_file(tmp_path / "next.xlsm")
    assert [line.quantity for line in problem.lines] == [400, 1201, 5000, 7]
    assert problem.paper.total_length_by_roll.tolist() == pytest.approx([3880])


def test_a_list_in_an_xlsx_file_gets_the_mills_costs(tmp_path):
    listed = openpyxl.Workbook()
    listed.active.append(["item", "width", "length", "demand"])
    listed.active.append(["Lid", 900, 1200, 400])
    listed.save(tmp_path / "list.xlsx")
    new_workbook(tmp_path / "new.xlsm", tmp_path / "list.xlsx")
    assert read_file(tmp_path / "new.xlsm").settings.preset == "mill"
