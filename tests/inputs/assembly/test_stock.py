"""A count of finished sheets replaces the items' own stock."""

import pytest

from tests.inputs.mill import mill
from tests.inputs.saving import notes, planner, read, refusal

ITEMS = "item,width,length,grammage,stock,Mon\nLid,500,800,250,70,1\nTray,1000,1250,,80,1\n"


@pytest.mark.parametrize(
    ("count", "stock"),
    [
        ("item,stock\nLid,5\nlid,6\nTotal,11\n", [11, 0]),
        ("item,stock,tonnes\nLid,,0.5\nTray,3,\n", [5000, 3]),  # A lid weighs 100 g.
        ("SKU;Qty;UoM\nLid;12;KG\nTray;4;PCS\n", [120, 4]),
        ("item,stock\n", [0, 0]),
    ],
)
def test_its_rows_add_up_and_an_item_that_it_lacks_has_none(count, stock):
    assert mill(ITEMS, stock=count).opening_stock.tolist() == stock


def test_rows_for_unknown_items_are_left_out_with_one_note():
    (note,) = mill(ITEMS, stock="item,stock\nBox,1\nLid,2\nPad,3\n").warnings
    assert (
        note == "stock.csv row 2, column A (item): Rows of stock for unknown items were left out: 2, starting with Box."
    )


@pytest.mark.parametrize(
    ("count", "fault"),
    [
        ("item,stock\nLid,-5\n", "row 2, column B (stock): -5 is negative"),
        ("item,tonnes\nTray,2\n", "row 2, column B (tonnes): Tray has no grammage"),
        ("item,bin\nTray,A7\n", 'No column is headed "stock" or "tonnes"'),
    ],
)
def test_a_count_that_cannot_be_trusted_names_its_cell(count, fault):
    assert fault in refusal(ITEMS, mill, stock=count)


def test_a_workbook_keeps_its_items_stock_until_its_count_has_rows():
    items = [["item", "width", "length", "stock"], ["A", 800, 1200, 7], ["B", 650, 900, 8]]
    assert read(planner(items=items, stock=[["item", "stock"]], format_version=3)).opening_stock.tolist() == [7, 8]
    counted = read(planner(items=items, stock=[["item", "stock"], ["B", 2]], format_version=3))
    assert counted.opening_stock.tolist() == [0, 2]
    assert "Items!D2: The items' own stock was not used" in notes(counted)
