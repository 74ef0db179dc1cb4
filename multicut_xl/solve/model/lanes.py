"""The last touches, which cost next to nothing: no lane that nobody needs, and no order late for a few sheets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.curves import made_without_new_runs
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, steep_prices, steered

FEW = 6  # Pieces.
MANY = 1000  # Runs, of which each cost takes too long to work out.
MOST_TOPPED_UP = 60  # Items and periods.
MOST_TRIES = 20  # For each of those.
GAP_SHARE = 0.1  # Of the setting `gap`: what all the topping up may cost.


def finished(model: Model, runs: Sequence[Run]) -> list[Run]:
    steering = model
    if not model.is_exact:
        promises = Promises.kept_by(model.output(runs))
        steering = steered(model, promises, steep_prices(model, promises))
    options = _fewest_lanes(steering, runs), list(runs)
    return _topped_up(model, min(options, key=lambda option: round(model.true_cost(option), 7)))


def _topped_up(model: Model, runs: list[Run]) -> list[Run]:
    """Add a cut or two where an item is that little behind, while all of them cost only a small part of the `gap`."""
    problem = model.problem
    if model.must_cover or len(runs) > MANY:
        return runs
    cost = model.true_cost(runs)
    most = cost + abs(cost) * problem.settings.gap * GAP_SHARE
    good_wanted = problem.needed_to_date - problem.allowed_under - made_without_new_runs(problem)
    wanted = good_wanted / problem.good_share[:, None]
    owed = (wanted - model.made_to_date(runs)) * problem.to_come
    for item, period in np.argwhere((owed > 1e-6) & (owed <= FEW))[:MOST_TOPPED_UP].tolist():
        behind = wanted[item, period] - model.made_to_date(runs)[item, period]
        if behind > 1e-6:
            options = islice(_with_more(model, runs, item, period, behind, owed > FEW), MOST_TRIES)
            runs = next((option for option in options if model.true_cost(option) <= most), runs)
    return runs


def _with_more(model: Model, runs: list[Run], item: int, by: int, pieces: float, late: Bools) -> Iterator[list[Run]]:
    """Yield plans with so many more of the item by that period: from a longer run, or an item `late` anyway."""
    for n in sorted(range(len(runs)), key=lambda n: -runs[n].period):
        run = runs[n]
        across = sum(lane.lanes for lane in run.lanes if lane.item == item)
        if run.period > by or not across:
            continue
        more = int(np.ceil(pieces / across - 1e-9))
        lanes = (lane._replace(cuts=lane.cuts + more) if lane.item == item else lane for lane in run.lanes)
        longer = model.run(run.period, model.mount(run), lanes) or run
        tried = [*runs[:n], longer, *runs[n + 1 :]]
        yield tried
        for m, other in enumerate(runs):
            is_rival = other.period == run.period or model.problem.roll_of(other) == model.problem.roll_of(run)
            if m != n and is_rival and any(late[lane.item, other.period] for lane in other.lanes):
                yield [*tried[:m], _shortened(model, other, longer.length - run.length), *tried[m + 1 :]]


def _shortened(model: Model, run: Run, by: float) -> Run:
    fits = (run.length - by) / model.lengths
    lanes = (lane._replace(cuts=min(lane.cuts, int(fits[lane.item]))) for lane in run.lanes)
    return model.run(run.period, model.mount(run), lanes) or run


def _fewest_lanes(model: Model, runs: Sequence[Run]) -> list[Run]:
    """Return the same runs, where each item has the fewest pieces, in the fewest lanes, that cost no more and fit.

    Spare pieces are free in a `cut`, so the search does not mind them. No run becomes a new one.
    """
    made = model.made_to_date(runs)
    # Only an item of which a piece less would cost nothing can have a lane too many.
    rises = model.curves.cost(made - 1) - model.curves.cost(made)
    has_spare = rises[:, ::-1].cumsum(axis=1)[:, ::-1] <= 1e-9
    found = []
    for run in sorted(runs, key=lambda run: run.length):
        if not any(has_spare[lane.item, run.period] for lane in run.lanes):
            found.append(run)
            continue
        lanes = list(run.lanes)
        for n, lane in enumerate(run.lanes):
            lanes[n] = _smallest_lane(model, run, lane, lanes[:n] + lanes[n + 1 :], made[lane.item])
            made[lane.item, run.period :] += _pieces(lanes[n]) - _pieces(lane)
        narrower = model.run(run.period, model.mount(run), lanes)
        if narrower:
            found.append(narrower)
    return model.merged(found)


def _smallest_lane(model: Model, run: Run, lane: Lane, others: list[Lane], made: Floats) -> Lane:
    """Return the lane with the fewest pieces that costs no more than this one. Its item is so far `made` to date."""
    item = lane.item
    most_cuts = int(run.length / model.lengths[item] + 1e-9)
    options = {Lane(item, 0, 0)}
    for count in range(1, lane.lanes + 1):
        for less in range(lane.lanes + 1):
            cuts = min(most_cuts, _pieces(lane) // count - less)
            if cuts > 0:
                options.add(Lane(item, count, cuts))
    mount = model.mount(run)
    allowed = [one for one in options if model.patterns.within_trim(mount, [*others, one])]
    if model.slot(run) in model.charges.free:
        allowed = [one for one in allowed if _is_free(model, run, [*others, one])]
    smaller = sorted(
        (one for one in allowed if _pieces(one) < _pieces(lane)), key=lambda one: (_pieces(one), one.lanes)
    )

    curves = model.curves
    change = np.array([_pieces(one) - _pieces(lane) for one in (lane, *smaller)])
    excess = (made[run.period :] + change[:, None])[..., None] - curves.kinks[item, run.period :]
    under = curves.under[item, run.period :] + 1e-6  # Even a backlog that costs nothing is one.
    own_cost, *costs = np.maximum(curves.over[item, run.period :] * excess, -under * excess).sum(axis=(1, 2))
    return next((one for one, cost in zip(smaller, costs, strict=True) if cost <= own_cost + 1e-9), lane)


def _is_free(model: Model, run: Run, lanes: list[Lane]) -> bool:
    """Return whether the run would cost no `change_cost` with these lanes."""
    pattern = tuple(sorted((lane.item, lane.lanes) for lane in lanes if lane.lanes))
    return (run.period, model.mount(run), pattern) in model.charges.free


def _pieces(lane: Lane) -> int:
    return lane.lanes * lane.cuts
