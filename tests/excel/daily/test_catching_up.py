"""Exports that come before yesterday is closed."""

from datetime import date

import pytest

from multicut_xl.excel.daily.catching_up import start_date_change_for_import
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.inputs import read_file
from multicut_xl.jobs.reading import with_plan_from_file
from tests.excel.daily.mill import MONDAY, TUESDAY

EVERYTHING = {"orders", "stock", "rolls"}


@pytest.fixture(scope="module")
def book(monday):
    return with_plan_from_file(monday, read_file(monday))


def test_exports_that_say_everything_move_a_book_on_to_today(book):
    assert start_date_change_for_import(book, EVERYTHING, date.fromisoformat(MONDAY)) == ({}, [])
    assert start_date_change_for_import(book, EVERYTHING, date.fromisoformat(TUESDAY)) == ({"start_date": TUESDAY}, [])


@pytest.mark.parametrize(("table", "words"), [("orders", "order lines"), ("stock", "stock count"), ("rolls", "rolls")])
def test_exports_that_leave_something_out_wait_for_the_close(book, table, words):
    with pytest.raises(Refusal, match=f"{MONDAY} is over, but is not closed.*{words}"):
        start_date_change_for_import(book, EVERYTHING - {table}, date.fromisoformat(TUESDAY))


def test_a_trial_with_old_orders_is_left_on_its_days(book):
    assert start_date_change_for_import(book, {"orders"}, date(2032, 1, 1)) == ({}, [])


def test_a_typed_start_date_stands_with_a_word_on_what_is_lacking(book):
    settings, (note,) = start_date_change_for_import(
        book.with_settings(start_date=TUESDAY), {"orders", "stock"}, date(2030, 1, 1)
    )
    assert settings == {"start_date": TUESDAY}
    assert "Import the rolls too" in note
