"""Slips in a saved workbook, each named by its cell."""

import pytest

from multicut_xl.faults import InputError
from multicut_xl.settings import FORMAT_VERSION
from tests.inputs.saving import ORDERS, ROWS, notes, orders, planner, read, read_as_saved, refusal, repacked, xls, xlsx


def slip(*changes, **tables):
    return refusal(planner(*changes, **tables), read_as_saved)


def test_every_slip_comes_at_once_with_a_sheet_and_a_cell_to_link_to():
    cells = {"Items!B2": 3000, "Items!C3": "long", "Demand!B2": ("=NA()", "#N/A"), "Slitters!A1": 2.5}
    with pytest.raises(InputError) as caught:
        read_as_saved(planner(cells, stance="boxx", budgets=[["item", "Mon"], ["A", -1]]))
    places = {f"{fault.sheet}!{fault.cell}" for fault in caught.value.faults}
    assert places == {*cells, "Stance!A1", "Budgets!B2"}


@pytest.mark.parametrize("cell", ["Items!A2", "Items!B3", "Demand!B1", "Demand!C2", "Cutters!A1", "Unit!A1"])
@pytest.mark.parametrize(
    ("value", "words"), [("#REF!", "The cell holds the error #REF!"), ("", "This formula has no stored value")]
)
def test_an_error_value_or_an_uncalculated_formula_is_never_an_empty_cell(cell, value, words):
    assert f"{cell}: {words}" in slip({cell: ("=Z9", value)}, unit="mm")


def test_the_zero_that_a_program_stores_for_a_formula_it_cannot_calculate_is_not_believed():
    book = planner({"Demand!B2": ("=6*7", 0)})
    assert "Demand!B2: This formula has no stored value" in refusal(book)
    assert read(repacked(book, lambda _, part: part.replace(b'fullCalcOnLoad="1"', b""))).demand[0, 0] == 0


def test_a_formula_gives_its_stored_value():
    assert read(planner({"Demand!B2": ("=6*7", 42)})).demand[0].tolist() == [42, 20]


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"items": None}, "no range named items"),
        ({"demand": None}, "or a range named demand"),
        ({"slitters": None}, "The setting slitters is missing"),
        ({"demand": "#REF!"}, "The name demand is broken"),
        ({"items": "Items!#REF!"}, "The name items is broken"),
        ({"cutters": "[1]Other!$A$1"}, "The name cutters is broken"),
        ({"items": "Items!$A$2:$C$3"}, "must include its header row"),
        ({"edge_trm": "Cutters!$A$1"}, "The name edge_trm is no input. Did you mean edge_trim?"),
        ({"cutters": None, "Items!cutters": "Cutters!$A$1", "Demand!cutters": "Slitters!$A$1"}, "several sheets"),
    ],
)
def test_a_name_that_is_missing_broken_or_misspelt_is_refused(names, words):
    assert words in slip(None, names)


def test_a_name_scoped_to_one_sheet_is_used_with_a_note_unless_the_workbook_has_its_own():
    scoped = {"Slitters!cutters": "Slitters!$A$1"}
    alone, twin = (read_as_saved(planner(None, scoped | own)) for own in ({"cutters": None}, {}))
    assert (alone.settings.cutters, twin.settings.cutters) == (7, 3)
    assert all("Slitters!A1: This name cutters is scoped to one sheet" in notes(problem) for problem in (alone, twin))


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Items!A4": ["C", 700, 900]}, "Items!A4: This row is just below the range items"),
        ({"Items!A4": ["Total Care", 700, 900]}, "Items!A4: This row is just below the range items"),
        ({"Demand!A5": ["A", 1, 2]}, "Demand!A5: This row is just below the range demand"),
        ({"Demand!D1": "Wed", "Demand!D2": 5}, 'Demand!D1: The column "Wed" is just beside the range demand'),
        ({"Demand!A3": "C"}, "Demand!A3: C is not among the items"),
        ({"Demand!A3": "C"}, "Items!A3: B has no row in demand"),
        ({"Items!A3": "A"}, 'Items!B3: A has the width "650.5" here, but "800" at Items!B2'),
    ],
)
def test_a_row_or_column_that_would_be_lost_is_refused(cells, words):
    assert words in slip(cells)


def test_a_total_or_a_remark_below_a_range_does_no_harm():
    assert orders(read(planner({"Demand!A4": ["Total", 10, 1520], "Items!A5": "Ask Sales about B"}))) == ORDERS


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"budgets": [["item", "Mon"], ["Z", 1]]}, "Budgets!A2: Z is not among the items"),
        ({"budgets": [["item", "Mon"], ["A", 1], ["A", 2]]}, "Budgets!A3: A is also at Budgets!A2"),
        (
            {"deviations": [["item", "Tuee"], ["A", 1]]},
            'Deviations!B1: The demand has no period "Tuee". Did you mean Tue',
        ),
        ({"periods": [["period", "capacity"], ["Week 9", 1]]}, 'Periods!A2: The demand has no period "Week 9"'),
        ({"periods": [["period", "capacity"], ["Mon", "-"]]}, "Periods!B2: A dash could mean closed or no limit"),
        ({"history": [["date", "item", "forecast"]]}, 'No column is headed "actual"'),
    ],
)
def test_an_optional_table_must_agree_with_the_orders(tables, words):
    assert words in slip(**tables)


def test_a_newer_format_is_the_only_fault_reported():
    (line,) = slip({"Items!B2": "wide"}, format_version=FORMAT_VERSION + 1).splitlines()
    assert line.startswith("Format_Version!A1: This workbook is from a newer release")
    assert orders(read(planner(format_version=1))) == ORDERS


def test_orders_on_two_sheets_are_refused_unless_one_is_hidden():
    sheets = {"Now": ROWS, "Old": ROWS[:2]}
    assert "several sheets: Now, Old" in refusal(xlsx(sheets))
    assert orders(read(xlsx(sheets, finish=lambda book: book.worksheets()[1].hide()))) == ORDERS


def test_a_workbook_with_a_password_gets_one_sentence():
    """Excel keeps an encrypted workbook as a stream of this name, in the container of its old format."""
    stream, encrypted = (name.encode("utf-16-le") for name in ("Workbook".ljust(16, "\0"), "EncryptedPackage"))
    message = refusal(xls({"Orders": ROWS}).replace(stream, encrypted), name="a.xlsx")
    assert message == "a.xlsx is protected by a password, so save a copy without one and use that."
