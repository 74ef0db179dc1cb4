"""Which patterns exist, and which are worth most."""

import numpy as np
import pytest

from multicut_xl.solve.patterns import rules as patterns
from multicut_xl.solve.patterns.knapsack import bounded_knapsack
from multicut_xl.solve.patterns.plant import PatternSpace
from tests.books import book
from tests.solve.oracle import every_pattern, fits


def small_machine(seed):
    rng = np.random.default_rng(seed)
    widths = (rng.integers(90, 700, 5) / 10).tolist()
    settings = {"roll_width": 100.0, "slitters": int(rng.integers(1, 6)), "cutters": int(rng.integers(1, 6))}
    problem = book([(width, 50) for width in widths], [9] * 5, **settings)
    return problem, PatternSpace.of(problem, np.arange(5)), rng


def worth(pattern, values):
    return sum(values[item] * lanes for item, lanes in pattern)


@pytest.mark.parametrize("seed", range(12))
def test_the_list_and_the_count_are_of_the_patterns_to_which_no_lane_can_be_added(seed):
    problem, machine, _ = small_machine(seed)
    every = every_pattern(problem, 100.0)
    grown = lambda pattern, item: tuple(sorted((dict(pattern) | {item: dict(pattern).get(item, 0) + 1}).items()))  # noqa: E731
    maximal = {pattern for pattern in every if not any(grown(pattern, item) in every for item in range(5))}
    listed = [machine.all_maximal_patterns[n][1] for n in range(len(machine.all_maximal_patterns))]
    assert maximal <= set(listed) <= set(every)
    assert len(set(listed)) == len(listed) == machine.estimated_count()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("few_pieces", [False, True])
def test_the_tables_find_the_most_valuable_pattern(seed, few_pieces, monkeypatch):
    monkeypatch.setattr(patterns, "MOST_LISTED", 0)
    problem, machine, rng = small_machine(seed)
    values = rng.random(5)
    most = rng.integers(1, 3, 5) if few_pieces else np.full(5, 9)
    found, (ceiling,) = machine.with_lanes_at_most(most).best_patterns(values)
    allowed = [pattern for pattern in every_pattern(problem, 100.0) if all(n <= most[i] for i, n in pattern)]
    best = max(worth(pattern, values) for pattern in allowed)
    assert all(found[n][1] in allowed for n in range(len(found)))
    assert found.pattern_values(values).max() == pytest.approx(best)
    assert ceiling >= best - 1e-12


@pytest.mark.parametrize(("slitters", "best"), [(3, [1, 2]), (8, [0, 8])])
def test_narrow_lanes_that_are_worth_most_give_way_where_the_slitters_run_out(slitters, best):
    values = np.array([1.5, 1.0])
    widths = np.array([70, 10])
    most = np.array([1, 8])
    rows = bounded_knapsack(values, widths, most, 100, slitters, slitters)
    assert rows[(rows @ values).argmax()].tolist() == best


def test_widths_too_fine_for_a_table_still_give_patterns_that_fit_and_a_true_ceiling(monkeypatch):
    problem = book([(33.333334, 9), (33.333333, 9), (16.666667, 9)], [9] * 3, roll_width=100, slitters=5)
    values = np.array([2.1, 2.0, 1.0])
    monkeypatch.setattr(patterns, "MOST_LISTED", 0)
    found, (ceiling,) = PatternSpace.of(problem, np.arange(3)).best_patterns(values)
    assert all(fits(problem, found[n][1], 100) for n in range(len(found)))
    assert ceiling >= max(worth(pattern, values) for pattern in every_pattern(problem, 100))


@pytest.mark.parametrize(("widths", "together"), [((0.1, 0.2), True), ((0.1, 0.200001), False)])
def test_decimal_widths_add_up_exactly(widths, together):
    problem = book([(width, 1) for width in widths], [5, 5], roll_width=0.3, slitters=2, unit="m")
    listed = PatternSpace.of(problem, np.arange(2)).all_maximal_patterns
    assert (((0, 1), (1, 1)) in [listed[n][1] for n in range(len(listed))]) == together


@pytest.mark.parametrize("seed", range(12))
def test_with_shared_cutters_and_blades_the_list_and_the_tables_have_each_rolls_best_pattern(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    sizes = zip((rng.integers(90, 500, 5) / 10).tolist(), rng.choice([40, 50, 60], 5).tolist(), strict=True)
    machine = {"slitters": 4, "cutters": 1 + seed % 2, "share_cutters": "yes", "blade_width": 0.5}
    problem = book(list(sizes), [9] * 5, roll_width=[70, 100], **machine)
    values = rng.random(5)
    every = [every_pattern(problem, roll) for roll in (70, 100)]
    for listed in patterns.MOST_LISTED, 0:
        monkeypatch.setattr(patterns, "MOST_LISTED", listed)
        found, ceilings = PatternSpace.of(problem, np.arange(5)).best_patterns(values)
        assert all(found[n][1] in every[found[n][0]] for n in range(len(found)))
        for roll, allowed in enumerate(every):
            best = max(worth(pattern, values) for pattern in allowed)
            assert (found.pattern_values(values)[found.mounts == roll].max(), ceilings[roll]) == pytest.approx(
                (best, best)
            )


@pytest.mark.parametrize("seed", range(12))
def test_under_a_limit_on_trim_the_list_and_the_tables_have_each_rolls_best_pattern(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    sizes = zip((rng.integers(90, 500, 5) / 10).tolist(), rng.choice([40, 50, 60], 5).tolist(), strict=True)
    machine = {"slitters": 4, "cutters": 1 + seed % 4, "share_cutters": ["yes", "no", "no"][seed % 3], "edge_trim": 1.0}
    problem = book(list(sizes), [9] * 5, roll_width=[70, 100], max_trim=4.0, **machine)
    values = rng.random(5) * (rng.random(5) < 0.6)  # A lane that is worth nothing may still be needed.
    every = [every_pattern(problem, roll) for roll in (70, 100)]
    best = [max((worth(pattern, values) for pattern in allowed), default=0) for allowed in every]
    for listed in patterns.MOST_LISTED, 0:
        monkeypatch.setattr(patterns, "MOST_LISTED", listed)
        found, ceilings = PatternSpace.of(problem, np.arange(5)).best_patterns(values)
        assert all(found[n][1] in every[found[n][0]] for n in range(len(found)))
        assert [found.pattern_values(values)[found.mounts == roll].max(initial=0) for roll in (0, 1)] == pytest.approx(
            best
        )
        assert ceilings == pytest.approx(best)
