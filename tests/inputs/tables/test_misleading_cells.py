"""A column's role must not hang on a few cells that hold no figure."""

import pytest

from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import DASHES
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.tables.locating import read_table


def items_with(header, *quantities_and_cells):
    rows = [[f"S{number}", 700, 900, *cells] for number, cells in enumerate(quantities_and_cells)]
    return read_table("items", Grid([["item", "width", "length", "qty", header], *rows]), Findings())


@pytest.mark.parametrize("dash", sorted(DASHES))
def test_a_tolerance_among_dashes_of_any_kind_is_kept(dash):
    assert items_with("Tolerance", (100, dash), (100, dash), (100, "5%")).column("tolerance")


def test_ones_and_zeros_under_shipped_are_flags_even_if_the_first_quantity_is_a_dash():
    table = items_with("Shipped", ("-", 0), (500, 1), (500, 0))
    assert not table.column("shipped")
    assert "says yes or no" in table.findings.faults[0].text
