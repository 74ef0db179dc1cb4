"""What a new workbook says that it has left in the old one."""

import openpyxl
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName

from multicut_xl.excel.setup.new import new_workbook
from multicut_xl.inputs import read_file


def test_an_upgrade_names_the_sheets_formulas_and_columns_that_it_leaves_behind(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "old.xlsx") as book:
        items = book.add_worksheet("Items")
        machine = book.add_worksheet("Machine")
        items.write_row("A1", ["item", "width", "length", "bay", "Mon", None, "checked by"])
        items.write_row("A2", [None, 900, 1200, "north", None, None, "day shift"])
        items.write_string("A2", "=1+1")
        items.write_formula("E2", "=Sums!A1*2", None, 40)
        book.define_name("items", "=Items!$A$1:$E$2")
        for row, (name, value) in enumerate({"roll_width": 2800, "slitters": 7, "cutters": 3}.items(), 1):
            machine.write_row(f"A{row}", [name, value])
            book.define_name(name, f"=Machine!$B${row}")
        book.add_worksheet("Sums").write_formula("A1", "=4*5", None, 20)
    notes = new_workbook(tmp_path / "new.xlsm", tmp_path / "old.xlsx")
    assert notes[-1].endswith(
        "stays in old.xlsx: 1 sheet (Sums); 1 formula (Items!E2); 2 columns (Items!D1, Items!G1)."
    )
    assert read_file(tmp_path / "new.xlsm").demand.tolist() == [[40]]


def test_import_orders_names_an_own_sheet_before_it_asks(desk, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["item", "width", "length", "Mon"])
    book.active.append(["Lid", 900, 1200, 40])
    book.defined_names["items"] = DefinedName("items", attr_text="Sheet!$A$1:$D$2")
    book.defined_names["roll_width"] = DefinedName("roll_width", attr_text="2800")
    book.create_sheet("Quotes")
    book.save(tmp_path / "old.xlsx")
    desk.chosen_file = str(tmp_path / "old.xlsx")
    desk.agrees = False
    desk.press("ImportOrders")
    assert "stays in old.xlsx: 1 sheet (Quotes)." in desk.boxes[0]
