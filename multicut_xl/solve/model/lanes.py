"""The last touches cost next to nothing: no lane stays that nobody needs, and no order is late for a few sheets.

A model's curves give each item's cost by its pieces made to date. Each piece above one of a curve's `kinks` costs that
kink's `over`, and each piece below it costs its `under`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.curves import good_pieces_without_new_runs
from multicut_xl.solve.model.noise import COST_NOISE, CUT_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, steep_penalties, steered_model

COST_DIGITS = 7  # Two plans whose costs agree to so many decimals cost the same.
LEAST_BACKLOG_COST = 1e-6  # Even a backlog that costs nothing is a reason to keep a lane.

LEAST_BEHIND = 1e-6  # An item is topped up if it is more than so many pieces behind,
MOST_BEHIND = 6  # and at most so many.
MOST_RUNS = 1000  # A plan with more runs is not topped up, as each cost takes too long to work out.
MOST_TOP_UPS = 60  # Each is for one item and period,
MOST_TRIES = 20  # and tries so many plans.
GAP_SHARE = 0.1  # All the topping up may cost this share of the setting `gap`.


def with_lanes_tidied(model: Model, runs: Sequence[Run]) -> list[Run]:
    """Return the runs without needless lanes, and with a few more cuts where an item is only just behind."""
    lane_model = model
    if not model.curves_give_true_cost:
        # The usual curves add up each item's order lines, and would not see that a line cannot ship with a piece less.
        # So judge the lanes by curves that charge steeply for breaking any shipment that these runs make.
        promises = Promises.kept_by(model.output_of_runs(runs))
        lane_model = steered_model(model, promises, steep_penalties(model, promises))
    options = [_with_fewest_lanes(lane_model, runs), list(runs)]
    cheaper = min(options, key=lambda option: round(model.true_cost(option), COST_DIGITS))  # A tie takes the first.
    return _with_top_ups(model, cheaper)


# Topping up


def _with_top_ups(model: Model, runs: list[Run]) -> list[Run]:
    """Return the runs with a cut or two more wherever an item is only a few pieces behind its demand.

    All those cuts together may raise the plan's cost by only a small share of the setting `gap`.
    """
    problem = model.problem
    if model.is_cut_job or len(runs) > MOST_RUNS:  # A `cut` covers its orders, so it is never behind.
        return runs
    cost = model.true_cost(runs)
    highest_cost = cost + abs(cost) * problem.settings.gap * GAP_SHARE
    # These are pieces to date, as items by periods.
    good_wanted = problem.needed_to_date - problem.allowed_underrun_to_date - good_pieces_without_new_runs(problem)
    wanted = good_wanted / problem.unspoilt_share[:, None]
    behind = (wanted - model.pieces_cut_to_date(runs)) * problem.is_period_to_come
    is_far_behind = behind > MOST_BEHIND
    is_just_behind = (behind > LEAST_BEHIND) & ~is_far_behind

    for item, period in np.argwhere(is_just_behind)[:MOST_TOP_UPS].tolist():
        still_behind = wanted[item, period] - model.pieces_cut_to_date(runs)[item, period]
        if still_behind <= LEAST_BEHIND:  # An earlier top-up has made these pieces.
            continue
        options = _plans_with_more(model, runs, item, period, still_behind, is_far_behind)
        for option in islice(options, MOST_TRIES):
            if model.true_cost(option) <= highest_cost:
                runs = option
                break
    return runs


def _plans_with_more(
    model: Model, runs: list[Run], item: int, period: int, pieces: float, is_far_behind: Bools
) -> Iterator[list[Run]]:
    """Yield plans that make so many more `pieces` of the item by this period, from one of its runs, the latest first.

    The run is simply made longer, or it takes that length from a run of some item that `is_far_behind` anyway.
    """
    latest_first = sorted(range(len(runs)), key=lambda number: -runs[number].period)
    for number in latest_first:
        run = runs[number]
        has_item = any(lane.item == item for lane in run.lane_groups)
        if run.period > period or not has_item:
            continue
        longer = _with_more_pieces(model, run, item, pieces)
        lengthened_plan = runs.copy()
        lengthened_plan[number] = longer
        yield lengthened_plan
        for other_number, other in enumerate(runs):
            if other_number == number or not _share_a_limit(model, run, other):
                continue
            if any(is_far_behind[lane.item, other.period] for lane in other.lane_groups):
                traded_plan = lengthened_plan.copy()
                traded_plan[other_number] = _shortened(model, other, longer.length - run.length)
                yield traded_plan


def _share_a_limit(model: Model, run: Run, other: Run) -> bool:
    """Return whether two runs draw on the same period's time, or on the same roll's paper."""
    return other.period == run.period or model.problem.roll_index_of(other) == model.problem.roll_index_of(run)


def _with_more_pieces(model: Model, run: Run, item: int, pieces: float) -> Run:
    """Return the run with enough extra cuts of the item to make so many more `pieces`."""
    item_lanes = sum(lane.lane_count for lane in run.lane_groups if lane.item == item)
    more_cuts = int(np.ceil(pieces / item_lanes - CUT_NOISE))
    lanes = [
        lane._replace(cuts_per_lane=lane.cuts_per_lane + more_cuts) if lane.item == item else lane
        for lane in run.lane_groups
    ]
    return model.with_lanes_if_runnable(run, lanes)


def _shortened(model: Model, run: Run, web_length: float) -> Run:
    """Return the run with only the cuts that fit once it is shorter by this web length; unchanged if none would."""
    lanes = []
    for lane in run.lane_groups:
        cuts_that_fit = int((run.length - web_length) / model.cut_lengths[lane.item])
        lanes.append(lane._replace(cuts_per_lane=min(lane.cuts_per_lane, cuts_that_fit)))
    return model.with_lanes_if_runnable(run, lanes)


# Taking off needless lanes


def _with_fewest_lanes(model: Model, runs: Sequence[Run]) -> list[Run]:
    """Return the runs without needless pieces and lanes: those that can go at no cost, and within the limit on trim.

    Spare pieces are free in a `cut`, so the search does not mind them. The shortest runs lose theirs first. A run that
    pays no `change_cost` is not changed into one that does.
    """
    made = model.pieces_cut_to_date(runs)
    # Only an item of which a piece less would cost nothing can have a lane too many. These are items by periods.
    cost_of_one_less = model.cost_curves.cost(made - 1) - model.cost_curves.cost(made)
    cost_from_then_on = cost_of_one_less[:, ::-1].cumsum(axis=1)[:, ::-1]  # The piece is missing in later periods too.
    has_spare_pieces = cost_from_then_on <= COST_NOISE
    new_runs = []
    for run in sorted(runs, key=lambda run: run.length):
        if not any(has_spare_pieces[lane.item, run.period] for lane in run.lane_groups):
            new_runs.append(run)
            continue
        lanes = list(run.lane_groups)
        for place, lane in enumerate(run.lane_groups):
            other_lanes = lanes[:place] + lanes[place + 1 :]
            options = _allowed_smaller_lanes(model, run, lane, other_lanes)
            lanes[place] = _first_no_dearer(model, run.period, lane, options, made[lane.item])
            made[lane.item, run.period :] += _pieces(lanes[place]) - _pieces(lane)
        narrower = model.build_run(run.period, model.mount_of(run), lanes)
        if narrower is not None:
            new_runs.append(narrower)
    return model.one_run_per_slot(new_runs)


def _allowed_smaller_lanes(model: Model, run: Run, lane: LaneGroup, other_lanes: list[LaneGroup]) -> list[LaneGroup]:
    """Return those `_smaller_lanes` that the run may have in place of this lane, with the fewest pieces first.

    Beside the `other_lanes`, each keeps the trim within its limit, and brings the run no `change_cost`.
    """
    mount = model.mount_of(run)
    was_free_of_change_cost = _is_free_of_change_cost(model, run, run.lane_groups)
    most_cuts = int(run.length / model.cut_lengths[lane.item] + CUT_NOISE)
    allowed = []
    for option in _smaller_lanes(lane, most_cuts):
        lanes = [*other_lanes, option]
        if not model.pattern_space.is_within_trim(mount, lanes):
            continue
        if was_free_of_change_cost and not _is_free_of_change_cost(model, run, lanes):
            continue
        allowed.append(option)
    return sorted(allowed, key=lambda option: (_pieces(option), option.lane_count))


def _smaller_lanes(lane: LaneGroup, most_cuts: int) -> list[LaneGroup]:
    """Return ways to cut fewer pieces of the lane's item: none at all, or nearly as many on as many lanes or fewer.

    For 2 lanes of 5 cuts, they include 2 lanes of 4, and 1 lane of 9 if `most_cuts` allows that.
    """
    options = {LaneGroup(lane.item, 0, 0)}
    for lane_count in range(1, lane.lane_count + 1):
        cuts_for_same_pieces = _pieces(lane) // lane_count
        for cuts_less in range(lane.lane_count + 1):
            cuts = min(most_cuts, cuts_for_same_pieces - cuts_less)
            if cuts > 0:
                options.add(LaneGroup(lane.item, lane_count, cuts))
    return [option for option in options if _pieces(option) < _pieces(lane)]


def _first_no_dearer(model: Model, period: int, lane: LaneGroup, options: list[LaneGroup], made: Floats) -> LaneGroup:
    """Return the first option whose stock costs no more than that of this period's `lane`, or else the lane itself.

    `made` is the item's production to date in each period, with the lane in it.
    """
    curves = model.cost_curves
    kinks = curves.breakpoints[lane.item, period:]
    over = curves.cost_per_piece_above[lane.item, period:]
    under = curves.cost_per_piece_below[lane.item, period:] + LEAST_BACKLOG_COST
    changes = np.array([_pieces(option) - _pieces(lane) for option in (lane, *options)])
    made_with_option = made[period:] + changes[:, None]
    above_kink = made_with_option[..., None] - kinks  # Options by periods by kinks.
    own_cost, *option_costs = np.maximum(over * above_kink, -under * above_kink).sum(axis=(1, 2))
    for option, cost in zip(options, option_costs, strict=True):
        if cost <= own_cost + COST_NOISE:
            return option
    return lane


def _is_free_of_change_cost(model: Model, run: Run, lanes: Sequence[LaneGroup]) -> bool:
    """Return whether the run would cost no `change_cost` with these lanes."""
    pattern = tuple(sorted((lane.item, lane.lane_count) for lane in lanes if lane.lane_count))
    return (run.period, model.mount_of(run), pattern) in model.charges.slots_free_of_change_cost


def _pieces(lane: LaneGroup) -> int:
    """Return the pieces that the item's lanes cut."""
    return lane.lane_count * lane.cuts_per_lane
