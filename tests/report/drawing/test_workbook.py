"""What holds for every sheet."""

import pytest

from multicut_xl import report
from multicut_xl.settings import MAX_PERIODS
from multicut_xl.studies.estimate import estimate
from tests.report.reading import cells, text, written
from tests.report.weeks import AWKWARD, comparison, mill_week, single, week


def all_sheets(plan):
    return report.plan_sheets(plan) + report.estimate_sheets(estimate(plan.problem))


@pytest.mark.parametrize("names", [AWKWARD[:3], AWKWARD[3:6], AWKWARD[6:]])
def test_a_planners_text_stays_text_in_every_cell(names):
    book = written(all_sheets(week(names, periods=tuple(names), grades=names[:2])))
    for sheet in book:
        assert set(names) <= {cell.value for cell in cells(sheet)}, sheet.title
        assert not [cell for row in sheet.rows for cell in row if cell.data_type == "f" or cell.hyperlink]


@pytest.mark.parametrize("periods", [1, 7, 16, MAX_PERIODS])
def test_values_stay_inside_the_cells_that_a_new_plan_clears(periods):
    sheets = all_sheets(single([10] * periods, [9] * periods)) + report.compare_sheets(comparison((900,) * 4))
    for sheet in sheets:
        for (top, left, bottom, right), block in zip(sheet.layout.areas, sheet.blocks, strict=True):
            assert len(block) <= bottom - top + 1
            assert all(len(row) <= right - left + 1 for row in block)


def test_the_sheets_of_a_mills_week_stay_inside_their_cells_too():
    for sheet in report.plan_sheets(mill_week()):
        for (top, left, bottom, right), block in zip(sheet.layout.areas, sheet.blocks, strict=True):
            assert len(block) <= bottom - top + 1
            assert all(len(row) <= right - left + 1 for row in block), sheet.name


@pytest.mark.parametrize("names", [AWKWARD[:3], AWKWARD[3:6], AWKWARD[6:]])
def test_order_numbers_and_customers_stay_text(names):
    book = written(report.plan_sheets(mill_week(names, names[1:])))
    assert set(names) <= {cell.value for cell in cells(book["Deliveries"])}
    assert names[2] in {cell.value for cell in cells(book["Changes"])}
    assert f"100 for {' '.join(names[0].split())} (" in text(book["Schedule"])
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f" or cell.hyperlink]


def test_a_file_has_only_the_sheets_in_use_and_a_workbook_gets_exactly_those_of_its_format():
    def names(plan, version=None):
        return [sheet.name for sheet in report.plan_sheets(plan, format_version=version)]

    released = ["Summary", "Patterns", "Schedule", "Stock"]
    assert names(week()) == names(mill_week(), 1) == released
    assert names(mill_week()) == names(week(), 2) == [*released, "Deliveries", "Paper", "Hours", "Changes"]


def test_the_templates_chart_has_every_day_of_a_week_and_averages_a_longer_plan():
    def slots(plan):
        sheet = report.plan_sheets(plan)[0]
        loads = [sheet[f"K{row}"] for row in range(2, 17)]
        return [load for load in loads if load is not None]

    assert slots(single([1] * 7, range(1, 8))) == [1, 2, 3, 4, 5, 6, 7]
    assert slots(single([1] * 28, [10, 20] * 14)) == [15] * 14


def test_an_empty_sheet_says_which_button_fills_it_and_holds_no_figures():
    book = written(report.empty_sheets())
    assert book.sheetnames == [*report.RESULT_LAYOUTS, "Problems"]
    for sheet in book:
        assert "Press " in sheet["A2"].value
        assert all(isinstance(cell.value, str) for cell in cells(sheet))
        assert "(mm)" not in text(sheet)


def test_long_tables_keep_their_headers_on_screen_and_on_every_page():
    book = written(report.plan_sheets(week()))
    for name in ("Patterns", "Schedule", "Stock"):
        assert book[name].freeze_panes[1:] == "5"
        assert book[name].print_title_rows == "$1:$4"


def test_a_row_grows_to_show_a_long_name():
    sheet = written(report.plan_sheets(week(("A", "B", "a name far too long for one line of its column"))))["Schedule"]
    (row,) = (cell.row for cell in cells(sheet) if str(cell.value).startswith("a name"))
    assert sheet.row_dimensions[row].height >= 30
