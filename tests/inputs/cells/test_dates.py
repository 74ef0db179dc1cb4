"""Dates as people spell them."""

from datetime import date

import pytest

from multicut_xl.inputs.cells.dates import possible_dates


@pytest.mark.parametrize("text", ["Mar 16 2027 Tue", "Tue Mar 16 2027", "mar 16 mar 2027"])
def test_march_is_told_from_the_french_tuesday_at_either_end_of_a_date(text):
    assert set(possible_dates(text).values()) == {date(2027, 3, 16)}
