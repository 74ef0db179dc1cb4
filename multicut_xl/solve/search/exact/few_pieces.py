"""Dynamic programming solves a `cut` job (Cut orders) of a few pieces exactly, one grade at a time.

A table has an axis for each item of the grade. Each cell holds the least that it costs to make at least so many pieces
of each. The patterns are taken one by one, and each gives a new table, in which one run of it may be used.

A mount is a roll on a machine. An item's cost is piecewise linear in its pieces, and bends at its breakpoints.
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
from multicut_xl.solve.search.exact.reduced_cost_fixing import GAP_NOISE

ONLY_PERIOD = 0  # The `cut` job has just one.


class Option(NamedTuple):
    """This `run` has this `cost`, and makes so many useful `pieces` of each of its grade's items."""

    cost: float
    pieces: Ints
    run: Run


def best_of_few_pieces(model: Model, relaxed: RelaxedSolution, known_plan_cost: float) -> list[Run] | None:
    """Return the best runs, or None if the model has a rule that a table cannot follow, or a table is too much work."""
    if not _are_runs_independent(model):
        return None
    # An item's highest breakpoint is the most that its customers accept. More pieces are of no use.
    highest_breakpoints = model.cost_curves.breakpoints.max(axis=(1, 2))
    most_pieces = np.ceil(highest_breakpoints).astype(np.int64).clip(0)  # By item.
    # A plan costs at least the relaxation's optimum plus its runs' reduced costs.
    most_reduced_cost = known_plan_cost - relaxed.cost + GAP_NOISE
    runs = []
    for grade in model.pattern_space.grades:
        options_by_pattern = _options_by_pattern(model, grade, most_pieces, relaxed, most_reduced_cost)
        if options_by_pattern is None:
            return None
        runs += _cheapest_runs(model, grade, most_pieces[grade.items], options_by_pattern)
    return runs


def _options_by_pattern(
    model: Model, grade: Grade, most_pieces: Ints, relaxed: RelaxedSolution, most_reduced_cost: float
) -> list[list[Option]] | None:
    """Return the runs worth trying for each of the grade's patterns, or None if its tables would be too much work."""
    cell_count = (most_pieces[grade.items] + 1.0).prod()  # As a float, which cannot overflow.
    if cell_count > tuning.MOST_CELLS_IN_A_TABLE:
        return None
    patterns = model.pattern_space.for_grade(grade).with_lanes_at_most(most_pieces).all_maximal_patterns
    if patterns is None or len(patterns) > tuning.MOST_TABLE_PATTERNS:  # None means too many to list.
        return None
    options_by_pattern = []
    for index in range(len(patterns)):
        options = _options(model, grade, patterns[index], most_pieces, relaxed, most_reduced_cost)
        if options:
            options_by_pattern.append(options)
    return None if _is_too_much_work(cell_count, options_by_pattern) else options_by_pattern


def _is_too_much_work(cell_count: float, options_by_pattern: list[list[Option]]) -> bool:
    """Return whether the tables are too slow or too large. Each option updates every cell; each pattern has a table."""
    option_count = sum(len(options) for options in options_by_pattern)
    is_too_slow = cell_count * option_count > tuning.MOST_CELL_UPDATES
    is_too_large = cell_count * len(options_by_pattern) > tuning.MOST_CELLS_IN_ALL_TABLES
    return is_too_slow or is_too_large


def _are_runs_independent(model: Model) -> bool:
    """Return whether this is a `cut` job in which a run costs the same, and is possible, whatever else is run."""
    grades = model.pattern_space.grades
    if not model.is_cut_job or not model.has_unlimited_paper:
        return False
    # The tables try only full patterns, and let spare lanes stay idle. That must not change a run's cost or its trim.
    if model.charges_depend_on_lanes or model.pattern_space.has_trim_limit:
        return False
    # The tables leave roll changes out, so every plan must have the same ones: a single mount for each grade.
    has_choice_of_mount = any(len(grade.mounts) > 1 for grade in grades)
    if model.charges.roll_changes_matter and has_choice_of_mount:
        return False
    # A grade that need not be cut could save its roll change. Such a job is declined even if roll changes are free.
    return all(model.required_pieces[grade.items].any() for grade in grades)


def _options(
    model: Model,
    grade: Grade,
    mounted_pattern: MountedPattern,
    most_pieces: Ints,
    relaxed: RelaxedSolution,
    most_reduced_cost: float,
) -> list[Option]:
    """Return a run of the pattern for each length worth trying, leaving out runs whose reduced cost is too high.

    `most_pieces` is by all the model's items. Two runs of a pattern are never cheaper than one, so a plan takes at most
    one of these options.
    """
    mount, pattern = mounted_pattern
    items, lane_counts = np.array(pattern).T
    cut_lengths = model.cut_lengths[items]
    most_cuts = np.ceil(most_pieces[items] / lane_counts).astype(np.int64)
    run_lengths = _lengths_that_end_on_a_cut(cut_lengths, most_cuts, model.mounts.min_run_length[mount])

    cuts_that_fit = (run_lengths[:, None] / cut_lengths + CUT_NOISE).astype(np.int64)  # Runs by the pattern's items.
    cuts = np.minimum(cuts_that_fit, most_cuts)
    pieces = np.zeros((len(run_lengths), model.item_count), dtype=np.int64)
    pieces[:, items] = np.minimum(cuts * lane_counts, most_pieces[items])
    run_costs = model.mounts.setup_cost[mount] + model.web_price[mount, ONLY_PERIOD] * run_lengths
    reduced_costs = run_costs - pieces @ relaxed.duals.per_piece[:, ONLY_PERIOD]

    options = []
    for row in np.flatnonzero(reduced_costs <= most_reduced_cost):
        lane_groups = map(LaneGroup, items.tolist(), lane_counts.tolist(), cuts[row].tolist())
        run = model.build_run(ONLY_PERIOD, mount, lane_groups)
        if run is not None:  # It is None if it cuts nothing.
            options.append(Option(run_costs[row], pieces[row, grade.items], run))
    return options


def _lengths_that_end_on_a_cut(cut_lengths: Floats, most_cuts: Ints, min_run_length: float) -> Floats:
    """Return each multiple of each item's cut length up to its `most_cuts`, raised to the shortest run, and sorted."""
    multiples = [np.arange(1, most + 1) * length for most, length in zip(most_cuts, cut_lengths, strict=True)]
    return np.unique(np.concatenate(multiples).clip(min_run_length))


def _cheapest_runs(
    model: Model, grade: Grade, most_of_grade: Ints, options_by_pattern: list[list[Option]]
) -> list[Run]:
    """Return the grade's best runs. `most_of_grade` is the most useful pieces of each of its items."""
    without_runs = np.full(most_of_grade + 1, np.inf)
    without_runs.flat[0] = 0  # To make nothing costs nothing.
    tables = [without_runs]  # Table number p holds the least costs with only the first p patterns.
    for options in options_by_pattern:
        tables.append(_table_with_pattern(tables[-1], options))

    # Both have an axis for each of `grade.items`, in that order. The last table allows every pattern.
    total = tables[-1] + _costs_of_missing_pieces(model, grade, most_of_grade)
    pieces = np.array(np.unravel_index(total.argmin(), total.shape))  # By item: the cheapest cell.
    return _runs_that_make(pieces, tables, options_by_pattern)


def _runs_that_make(pieces: Ints, tables: list[Floats], options_by_pattern: list[list[Option]]) -> list[Run]:
    """Return the cheapest runs that make these pieces. Table p holds the least costs with only the first p patterns."""
    # Go back through the patterns. One that lowered the cost of these pieces has a run in the answer.
    runs = []
    for number, options in reversed(list(enumerate(options_by_pattern))):
        before = tables[number]
        after = tables[number + 1]
        if after[tuple(pieces)] < before[tuple(pieces)]:
            best = _best_option(options, before, pieces)
            runs.append(best.run)
            pieces = (pieces - best.pieces).clip(0)
    return runs


def _best_option(options: list[Option], table: Floats, pieces: Ints) -> Option:
    """Return the option that makes these pieces most cheaply, if the `table` gives the cost of the rest of them."""

    def cost_with_the_rest(option: Option) -> float:
        """Return the option's cost, plus that of the pieces which it does not make."""
        rest = (pieces - option.pieces).clip(0)
        return option.cost + table[tuple(rest)]

    return min(options, key=cost_with_the_rest)


def _table_with_pattern(table: Floats, options: list[Option]) -> Floats:
    """Return the table's least costs if one of these runs may be added."""
    new_table = table.copy()
    for option in options:
        # Shift the table along each item's axis, so that each cell has the cost of the pieces that the run leaves.
        cost_of_rest = table
        for axis in np.flatnonzero(option.pieces).tolist():
            pieces_left = np.arange(table.shape[axis]) - option.pieces[axis]
            cost_of_rest = cost_of_rest.take(pieces_left.clip(0), axis)
        np.minimum(new_table, cost_of_rest + option.cost, out=new_table)
    return new_table


def _costs_of_missing_pieces(model: Model, grade: Grade, most_of_grade: Ints) -> Floats:
    """Return a table of what it costs to stop at each number of pieces of each item.

    The cost is infinite below `required_pieces`, which is the order less any underrun that is allowed. From there on,
    each piece that is missing below a breakpoint has a price. Spare pieces are free.
    """
    curves = model.cost_curves
    table = np.zeros(())  # It has no axes yet, and gets one for each item.
    for item, most in zip(grade.items, most_of_grade, strict=True):
        pieces = np.arange(most + 1)
        missing = (curves.breakpoints[item, ONLY_PERIOD] - pieces[:, None]).clip(0)  # Pieces by breakpoints.
        costs = missing @ curves.cost_per_piece_below[item, ONLY_PERIOD]
        costs[pieces < model.required_pieces[item]] = np.inf
        table = np.add.outer(table, costs)
    return table
