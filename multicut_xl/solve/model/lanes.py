"""The last touches, which cost next to nothing: no lane that nobody needs, and no order late for a few sheets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from multicut_xl.arrays import Bools
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.objective import Model

FEW = 6  # Pieces.
MANY = 1000  # Runs, of which each cost takes too long to work out.


def finished(model: Model, runs: Sequence[Run]) -> list[Run]:
    return _topped_up(model, _fewest_lanes(model, runs))


def _topped_up(model: Model, runs: list[Run]) -> list[Run]:
    """With a cut or two more where an item is that little behind, while all that costs a small part of the `gap`."""
    problem, cost = model.problem, model.cost(runs)
    if model.job == "cut" or len(runs) > MANY:
        return runs
    most = cost + abs(cost) * problem.settings.gap / 10
    wanted = (
        problem.needed_to_date
        - problem.allowed_under
        - (problem.already_made + problem.made_by(model.kept)).cumsum(axis=1)
    ) / problem.good_share[:, None]
    owed = (wanted - model.made_to_date(runs)) * problem.to_come
    for item, period in np.argwhere((owed > 1e-6) & (owed <= FEW))[:60].tolist():
        behind = wanted[item, period] - model.made_to_date(runs)[item, period]
        options = _with_more(model, runs, item, period, behind, owed > FEW) if behind > 1e-6 else ()
        runs = next((option for option in islice(options, 20) if model.cost(option) <= most), runs)
    return runs


def _with_more(model: Model, runs: list[Run], item: int, by: int, pieces: float, late: Bools) -> Iterator[list[Run]]:
    """Plans with so many more of the item by that period: in a longer run, or taken from an item `late` anyway."""
    for n in sorted(range(len(runs)), key=lambda n: -runs[n].period):
        run = runs[n]
        if run.period > by or not (across := sum(lane.lanes for lane in run.lanes if lane.item == item)):
            continue
        more = int(np.ceil(pieces / across - 1e-9))
        lanes = (lane._replace(cuts=lane.cuts + more * (lane.item == item)) for lane in run.lanes)
        longer = model.run(run.period, model.mount(run), lanes) or run
        yield (tried := [*runs[:n], longer, *runs[n + 1 :]])
        for m, other in enumerate(runs):
            rival = other.period == run.period or model.mount(other) == model.mount(run)
            if m != n and rival and any(late[lane.item, other.period] for lane in other.lanes):
                fits = (other.length - longer.length + run.length) / model.lengths
                lanes = (lane._replace(cuts=min(lane.cuts, int(fits[lane.item]))) for lane in other.lanes)
                yield [*tried[:m], model.run(other.period, model.mount(other), lanes) or other, *tried[m + 1 :]]


def _fewest_lanes(model: Model, runs: Sequence[Run]) -> list[Run]:
    """The same runs, where each item has the fewest pieces, in the fewest lanes, that cost no more and still fit.

    Spare pieces are free in a `cut`, so the search does not mind them. A run of the previous plan stays as it is.
    """
    curves, made, found = model.curves, model.made_to_date(runs), []
    # Only an item of which a piece less would cost nothing can have a lane too many.
    rises = curves.cost(made - 1) - curves.cost(made)
    spare = rises[:, ::-1].cumsum(axis=1)[:, ::-1] <= 1e-9
    for run in sorted(runs, key=lambda run: run.length):
        period, lanes = run.period, list(run.lanes)
        if not any(spare[lane.item, period] for lane in lanes) or model.slot(run) in model.charges.known:
            found.append(run)
            continue
        for n, (item, count, cuts) in enumerate(lanes):
            fit, pieces = int(run.length / model.lengths[item] + 1e-9), count * cuts
            nearest = (
                Lane(item, fewer, min(fit, max(0, pieces // fewer - less)))
                for fewer in range(1, count + 1)
                for less in range(count + 1)
            )
            options = sorted({Lane(item, 0, 0), *nearest}, key=lambda lane: (lane.lanes * lane.cuts, lane.lanes))
            if model.patterns.trim_limited[mount := model.mount(run)]:
                others = lanes[:n] + lanes[n + 1 :]
                options = [
                    one
                    for one in options
                    if model.patterns.within_trim(mount, [*others, one][: len(others) + (one.cuts > 0)])
                ]
            extra = np.array([pieces, *(lane.lanes * lane.cuts for lane in options)]) - pieces
            excess = (made[item, period:] + extra[:, None])[..., None] - curves.kinks[item, period:]
            over, under = curves.over[item, period:], curves.under[item, period:] + 1e-6  # Even a free backlog is one.
            costs = np.maximum(over * excess, -under * excess).sum(axis=(1, 2))
            best = int((costs[1:] <= costs[0] + 1e-9).argmax())
            if extra[1 + best] < 0:
                lanes[n] = options[best]
                made[item, period:] += extra[1 + best]
        found += filter(None, [model.run(period, model.mount(run), lanes)])
    return min(model.merged(found), list(runs), key=lambda option: round(model.cost(option), 7))
