"""Which sheet of a workbook holds the orders."""

import pytest

from tests.inputs.saving import ORDERS, ROWS, error_of, orders, read, refusal, xlsx

REELS = [["order", "width", "reels"], [1, 900, 4], [2, 700, 6]]
DOWN = [["Width", 2800], ["Length", 5000], ["Slitters", 7], ["Cutters", 3]]
ACROSS = [["Name", "Width", "Length", "Slitters", "Cutters"], ["East", 2800, 5000, 7, 3]]


@pytest.mark.parametrize(("name", "settings"), [("Sheet1", DOWN), ("Sheet1", ACROSS), ("Settings", DOWN[:1])])
def test_a_sheet_of_settings_is_never_taken_for_the_orders(name, settings):
    assert orders(read(xlsx({name: settings, "Sheet2": ROWS}))) == ORDERS
    assert read(xlsx({name: settings, "Sheet2": REELS})).demand.tolist() == [[4], [6]]
    assert f"has settings on the sheet {name}, but no orders" in refusal(xlsx({name: settings}))


def test_beside_settings_and_a_cover_it_is_the_unknown_list_that_is_asked_about():
    error = error_of(xlsx({"Cover": [["Week", "ten"]], "Machine": DOWN, "Liste": [["En", "Boy"], [700, 900]]}))
    assert [one.header for one in error.columns] == ["En", "Boy"]


def test_settings_above_the_orders_or_a_sheets_name_do_not_hide_them():
    assert orders(read(xlsx({"Cover": [["Draft"]], "Sheet2": [*DOWN[2:], [], *ROWS]}))) == ORDERS
    assert orders(read(xlsx({"Cover": [["Draft"]], "Machine 2": ROWS}))) == ORDERS


def test_a_list_of_reels_beside_a_list_of_sheets_is_a_question():
    assert "orders on several sheets: Winder, Sheeter. Which" in refusal(xlsx({"Winder": REELS, "Sheeter": ROWS}))


@pytest.mark.parametrize("name", ["Rolls", "Sheet1"])
def test_a_stock_of_paper_beside_the_orders_is_no_question(name):
    assert orders(read(xlsx({name: [["width", "qty"], [2800, 4]], "Week": ROWS}))) == ORDERS
