"""A lane that only `max_trim` needs is named, since its paper is waste."""

import pytest

from multicut_xl.plans import Plan
from multicut_xl.report.facts.warnings import warnings_of
from tests.books import book
from tests.solve.oracle import run_of


@pytest.mark.parametrize(("max_trim", "cuts", "warned"), [(50.0, 1, True), (50.0, 100, False), (800.0, 1, False)])
def test_a_lane_of_one_cut_is_named_only_where_the_run_would_leave_too_much_trim_without_it(max_trim, cuts, warned):
    problem = book([(2000, 1000), (750, 1000)], [100, cuts], max_trim=max_trim)
    plan = Plan(problem, "cut", (run_of(0, 100, (0, 1, 100), (1, 1, cuts)),))
    assert any("lanes of S2 are there only" in warning for warning in warnings_of(plan)) == warned
