"""Dynamic programming finds the best `cut` of a few pieces.

Its table has an axis for each item of a grade, and holds the least that it costs to make at least so many of each.
A `cut` has one period, whose number is 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import CUT_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import MountedPattern
from multicut_xl.solve.patterns.plant import Grade
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.exact.hopeful import GAP_NOISE


class Option(NamedTuple):
    """This `run` has this `cost`, and has `made` so many useful pieces of each of its grade's items."""

    cost: float
    made: Ints
    run: Run


def best_of_few_pieces(model: Model, relaxed: RelaxedSolution, cost: float) -> list[Run] | None:
    """Return the best runs, given that some plan has this `cost`. Each grade is solved by itself.

    The result is None where the model has a rule that a table cannot follow, or where a table would be too much work.
    """
    if not _are_runs_independent(model):
        return None
    # The kinks are items by periods by kinks.
    highest_kinks = model.cost_curves.breakpoints.max(axis=(1, 2))
    most_pieces = np.ceil(highest_kinks).astype(np.int64).clip(0)  # More of an item are of no use.
    runs = []
    for grade in model.pattern_space.grades:
        cells = (most_pieces[grade.items] + 1.0).prod()
        if cells > tuning.TABLE_CELLS:
            return None
        listed = model.pattern_space.for_grade(grade).with_lanes_at_most(most_pieces).all_maximal_patterns
        if listed is None or len(listed) > tuning.TABLE_PATTERNS:
            return None
        options_by_pattern = []
        for number in range(len(listed)):
            options = _options(model, grade, listed[number], most_pieces, relaxed, cost)
            if options:
                options_by_pattern.append(options)
        option_count = sum(len(options) for options in options_by_pattern)
        is_too_slow = cells * option_count > tuning.TABLE_UPDATES
        is_too_large = cells * len(options_by_pattern) > tuning.KEPT_CELLS
        if is_too_slow or is_too_large:
            return None
        runs += _cheapest_runs(model, grade, most_pieces[grade.items], options_by_pattern)
    return runs


def _are_runs_independent(model: Model) -> bool:
    """Return whether this is a `cut` in which a run costs the same, and is possible, whatever the other runs are."""
    grades = model.pattern_space.grades
    if not model.is_cut_job or not model.has_unlimited_paper:
        return False
    if model.charges_depend_on_lanes or model.pattern_space.has_trim_limit:
        return False
    # Roll changes cost the same in every plan only if each grade has one mount, and must be made.
    has_choice_of_mount = any(len(grade.mounts) > 1 for grade in grades)
    if model.charges.roll_changes_matter and has_choice_of_mount:
        return False
    return all(model.required_pieces[grade.items].any() for grade in grades)  # Each grade has pieces that must be cut.


def _options(
    model: Model, grade: Grade, placed: MountedPattern, most_pieces: Ints, relaxed: RelaxedSolution, cost: float
) -> list[Option]:
    """Return the pattern's runs that could be in a plan of this `cost`.

    A plan costs at least the `relaxed` optimum plus its runs' reduced costs, so no run's reduced cost may exceed `cost`
    less that optimum. A run ends where one of its lanes does. Two runs of a pattern are never cheaper than one, so a
    plan takes at most one of these.
    """
    mount, pattern = placed
    # A pattern is pairs of an item and its lanes.
    items, lanes = np.array(pattern).T
    cut_lengths = model.cut_lengths[items]
    most_cuts = np.ceil(most_pieces[items] / lanes).astype(np.int64)
    lane_ends = [np.arange(1, most + 1) * length for most, length in zip(most_cuts, cut_lengths, strict=True)]
    lengths = np.unique(np.concatenate(lane_ends).clip(model.mounts.min_run_length[mount]))

    cuts_that_fit = (lengths[:, None] / cut_lengths + CUT_NOISE).astype(np.int64)  # Lengths by the pattern's items.
    cuts = np.minimum(cuts_that_fit, most_cuts)
    made = np.zeros((len(lengths), len(most_pieces)), dtype=np.int64)  # Lengths by all the items.
    made[:, items] = np.minimum(cuts * lanes, most_pieces[items])
    costs = model.mounts.setup_cost[mount] + model.web_price[mount, 0] * lengths
    reduced_costs = costs - made @ relaxed.duals.per_piece[:, 0]
    gap = cost - relaxed.cost + GAP_NOISE

    options = []
    for row in np.flatnonzero(reduced_costs <= gap):
        run_lanes = map(LaneGroup, items.tolist(), lanes.tolist(), cuts[row].tolist())
        run = model.build_run(0, mount, run_lanes)
        if run is not None:
            # `made` keeps only the grade's items, in the order of the table's axes.
            options.append(Option(costs[row], made[row, grade.items], run))
    return options


def _cheapest_runs(model: Model, grade: Grade, most_pieces: Ints, options_by_pattern: list[list[Option]]) -> list[Run]:
    """Return the grade's best runs. Table number p holds the least costs with only the first p patterns."""
    without_runs = np.full(most_pieces + 1, np.inf)
    without_runs.flat[0] = 0  # To make nothing costs nothing.
    tables = [without_runs]
    for options in options_by_pattern:
        tables.append(_table_with_pattern(tables[-1], options))

    # Both have an axis for each of `grade.items`, in that order. The last table allows every pattern.
    total = tables[-1] + _tolerance_costs(model, grade, most_pieces)
    pieces = np.array(np.unravel_index(total.argmin(), total.shape))  # By item: the cheapest cell.
    # Go back through the patterns. One that lowered the cost of these pieces has a run in the answer.
    runs = []
    for number, options in reversed(list(enumerate(options_by_pattern))):
        before = tables[number]
        after = tables[number + 1]
        if after[tuple(pieces)] < before[tuple(pieces)]:
            best = _best_option(options, before, pieces)
            runs.append(best.run)
            pieces = (pieces - best.made).clip(0)
    return runs


def _best_option(options: list[Option], table: Floats, pieces: Ints) -> Option:
    """Return the option that makes these pieces most cheaply, if the `table` gives the cost of the rest of them."""

    def cost_with_the_rest(option: Option) -> float:
        """Return the option's cost, plus that of the pieces which it does not make."""
        rest = (pieces - option.made).clip(0)
        return option.cost + table[tuple(rest)]

    return min(options, key=cost_with_the_rest)


def _table_with_pattern(table: Floats, options: list[Option]) -> Floats:
    """Return the table's least costs if one of these runs may be added."""
    new_table = table.copy()
    for option in options:
        # Shift the table along each item's axis, so that each cell has the cost of the pieces that the run leaves.
        cost_of_rest = table
        for axis in np.flatnonzero(option.made).tolist():
            pieces_left = np.arange(table.shape[axis]) - option.made[axis]
            cost_of_rest = cost_of_rest.take(pieces_left.clip(0), axis)
        np.minimum(new_table, cost_of_rest + option.cost, out=new_table)
    return new_table


def _tolerance_costs(model: Model, grade: Grade, most_pieces: Ints) -> Floats:
    """Return, as a table, what the tolerances cost for each number of pieces; infinite where an order is short."""
    curves = model.cost_curves
    table = np.zeros(())  # It has no axes yet, and gets one for each item.
    for item, most in zip(grade.items, most_pieces, strict=True):
        pieces = np.arange(most + 1)
        below_kink = (curves.breakpoints[item, 0] - pieces[:, None]).clip(0)  # Pieces by kinks.
        costs = below_kink @ curves.cost_per_piece_below[item, 0]
        costs[pieces < model.required_pieces[item]] = np.inf
        table = np.add.outer(table, costs)
    return table
