"""This module tidies a finished plan at next to no cost: it takes off lanes and pieces that nobody needs.

A lane group is one item's lanes in a run, with the cuts of each. A mount is a roll on a machine. A cost curve gives an
item's cost of stock and backlog in a period, by its pieces cut to date. Each of its breakpoints adds a cost for every
piece above it, and a cost for every piece below it. The change cost is paid by a run that the previous plan lacked.
A slot is a run without its length: a period, a mount and a pattern.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import COST_NOISE, CUT_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, steep_penalties, steered_model
from multicut_xl.solve.model.top_ups import with_top_ups

COST_DIGITS = 7  # Two plans whose costs agree to so many decimals cost the same.
LEAST_BACKLOG_COST = 1e-6  # Even a backlog that costs nothing is a reason to keep a lane.


def with_lanes_tidied(model: Model, runs: Sequence[Run]) -> list[Run]:
    """Return the runs without needless lanes, and with a few more cuts where an item is only just behind."""
    smaller_runs = _without_spare_pieces(_model_that_guards_shipments(model, runs), runs)
    # The curves may only approximate the true cost, so keep the runs as they were if that is cheaper after all.
    is_no_dearer = round(model.true_cost(smaller_runs), COST_DIGITS) <= round(model.true_cost(runs), COST_DIGITS)
    return with_top_ups(model, smaller_runs if is_no_dearer else list(runs))


def _model_that_guards_shipments(model: Model, runs: Sequence[Run]) -> Model:
    """Return a model that charges steeply if an order line lacks a piece when these runs would ship it.

    The usual curves add up each item's order lines, so they miss that one piece less can stop a whole line shipping.
    """
    if model.curves_give_true_cost:
        return model
    promises = Promises.kept_by(model.output_of_runs(runs))  # When each line ships now, and with how many pieces.
    return steered_model(model, promises, steep_penalties(model, promises))


def _without_spare_pieces(model: Model, runs: Sequence[Run]) -> list[Run]:
    """Return the runs without the pieces and lanes that can be dropped at no cost. The search leaves some in.

    The shortest runs are reduced first, because they are the likeliest to lose a whole lane or to vanish.
    """
    cut_to_date = model.pieces_cut_to_date(runs)
    may_have_spare_pieces = _is_one_piece_less_free(model, cut_to_date)  # Only a quick filter, so never updated.
    new_runs = []
    for run in sorted(runs, key=lambda run: run.length):
        if not any(may_have_spare_pieces[group.item, run.period] for group in run.lane_groups):
            new_runs.append(run)
            continue
        groups = _take_spare_pieces_off(model, run, cut_to_date)  # This also lowers `cut_to_date`.
        smaller_run = model.build_run(run.period, model.mount_of(run), groups)
        if smaller_run is not None:  # It is None if no lane is left.
            new_runs.append(smaller_run)
    return model.one_run_per_slot(new_runs)  # Two runs may now have the same period, mount and pattern.


def _take_spare_pieces_off(model: Model, run: Run, cut_to_date: Floats) -> list[LaneGroup]:
    """Return the run's lane groups, each made as small as it can be at no cost, and lower `cut_to_date` to match."""
    groups = list(run.lane_groups)
    for index, group in enumerate(run.lane_groups):
        other_groups = groups[:index] + groups[index + 1 :]
        options = _allowed_smaller_groups(model, run, group, other_groups)
        groups[index] = _first_option_no_dearer(model, run.period, group, options, cut_to_date[group.item])
        pieces_lost = _pieces(group) - _pieces(groups[index])
        cut_to_date[group.item, run.period :] -= pieces_lost  # Later choices must not count on them.
    return groups


def _is_one_piece_less_free(model: Model, cut_to_date: Floats) -> Bools:
    """Return, as items by periods, where cutting one piece less would cost nothing."""
    cost_in_period = model.cost_curves.cost(cut_to_date - 1) - model.cost_curves.cost(cut_to_date)
    cost_from_then_on = cost_in_period[:, ::-1].cumsum(axis=1)[:, ::-1]  # The piece is missing in later periods too.
    return cost_from_then_on <= COST_NOISE


def _allowed_smaller_groups(model: Model, run: Run, group: LaneGroup, other_groups: list[LaneGroup]) -> list[LaneGroup]:
    """Return the smaller lane groups that the run may have in place of this one, with the fewest pieces first.

    Each keeps the trim within its limit when it runs with the `other_groups`, and adds no change cost to the run.
    """
    mount = model.mount_of(run)
    was_free_of_change_cost = _is_free_of_change_cost(model, run, run.lane_groups)
    most_cuts = int(run.length / model.cut_lengths[group.item] + CUT_NOISE)
    allowed = []
    for option in _smaller_groups(group, most_cuts):
        groups = [*other_groups, option]
        if not model.pattern_space.is_within_trim(mount, groups):
            continue
        if was_free_of_change_cost and not _is_free_of_change_cost(model, run, groups):
            continue
        allowed.append(option)
    return sorted(allowed, key=lambda option: (_pieces(option), option.lane_count))


def _smaller_groups(group: LaneGroup, most_cuts: int) -> list[LaneGroup]:
    """Return groups that cut fewer pieces than this one: an empty group, and some with no more lanes than it has.

    For 2 lanes of 5 cuts, they include 2 lanes of 4, and 1 lane of 9 if `most_cuts` allows that.
    """
    most_spare_pieces = group.lane_count  # Each lane was rounded up to a whole cut, so may have one piece too many.
    most_dropped_cuts = most_spare_pieces  # Each dropped cut loses at least one piece.
    options = {LaneGroup(group.item, lane_count=0, cuts_per_lane=0)}
    for lane_count in range(1, group.lane_count + 1):
        cuts_for_same_pieces = _pieces(group) // lane_count
        for dropped_cuts in range(most_dropped_cuts + 1):
            cuts = min(most_cuts, cuts_for_same_pieces - dropped_cuts)
            if cuts > 0:
                options.add(LaneGroup(group.item, lane_count, cuts))
    return [option for option in options if _pieces(option) < _pieces(group)]


def _first_option_no_dearer(
    model: Model, period: int, group: LaneGroup, options: list[LaneGroup], cut_to_date: Floats
) -> LaneGroup:
    """Return the first option whose stock and backlog cost no more than the group's do, or else the group itself.

    The group is in a run of this `period`. `cut_to_date` is its item's pieces by period, with the group's among them.
    """
    curves = model.cost_curves
    # These are periods by breakpoints, from the run's period on.
    breakpoints = curves.breakpoints[group.item, period:]
    cost_above = curves.cost_per_piece_above[group.item, period:]
    cost_below = curves.cost_per_piece_below[group.item, period:] + LEAST_BACKLOG_COST

    choices = group, *options
    piece_changes = np.array([_pieces(choice) - _pieces(group) for choice in choices])
    to_date_by_choice = cut_to_date[period:] + piece_changes[:, None]
    pieces_above = to_date_by_choice[..., None] - breakpoints  # Choices by periods by breakpoints; negative if below.
    own_cost, *option_costs = np.maximum(cost_above * pieces_above, -cost_below * pieces_above).sum(axis=(1, 2))
    for option, cost in zip(options, option_costs, strict=True):
        if cost <= own_cost + COST_NOISE:
            return option
    return group


def _is_free_of_change_cost(model: Model, run: Run, groups: Sequence[LaneGroup]) -> bool:
    """Return whether the run, with these lane groups, counts as one that was fixed or was in the previous plan."""
    pattern = tuple(sorted((group.item, group.lane_count) for group in groups if group.lane_count))
    return (run.period, model.mount_of(run), pattern) in model.charges.slots_free_of_change_cost


def _pieces(group: LaneGroup) -> int:
    """Return the pieces that the lane group cuts."""
    return group.lane_count * group.cuts_per_lane
