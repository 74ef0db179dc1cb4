"""Lengths of time in cells that are formatted as a time of day."""

import pytest

from multicut_xl.inputs.cells.declared import declared_number
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import BadCell
from multicut_xl.inputs.formats.workbooks import as_formatted
from multicut_xl.tables import TABLE_SPECS


def hours_read(hours, number_format, from_1904):
    cell = as_formatted(hours / 24, number_format, from_1904)
    return declared_number("hours", TABLE_SPECS["periods"]["hours"], cell, Notation())


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("hours", [30, 48, 120])
def test_over_24_hours_shown_as_a_time_of_day_are_refused(hours, from_1904):
    with pytest.raises(BadCell, match="more than 24 hours"):
        hours_read(hours, "h:mm", from_1904)


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(("hours", "number_format"), [(0, "h:mm"), (7.5, "h:mm"), (24, "h:mm"), (120, "[h]:mm")])
def test_other_lengths_of_time_are_read_in_full(hours, number_format, from_1904):
    assert hours_read(hours, number_format, from_1904) == hours
