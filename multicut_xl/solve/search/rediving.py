"""Better plans from repeated dives: release a period's most wasteful runs, and cut their pieces afresh."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.search.descent import descend
from multicut_xl.solve.search.dive import Dive

EAGERNESS = 0.3
MANY, KEPT = 330, 0.55  # Of more runs than this, one dive is all, and it keeps the share that wastes least.
RELEASED = 5, 20  # Fewest and most runs released at a time.


def dive_through(dive: Dive, runs: list[Run]) -> Iterator[list[Run]]:
    """Replace each period's runs in turn by a dive's. Every plan on the way is whole, in case time runs out."""
    model = dive.model
    done: list[Run] = []
    kept = sorted(runs, key=lambda run: _waste(dive, run))[: int(KEPT * len(runs)) if len(runs) > MANY else 0]
    for period in model.open_periods:
        done += [run for run in kept if run.period == period]
        later = [run for run in runs if run.period > period]
        done += dive.complete(done + later, period, EAGERNESS)
        yield done + later
    yield descend(model, done)


def redive(dive: Dive, runs: list[Run], steps: float) -> Iterator[list[Run]]:
    """Ever cheaper plans, until the dive has taken so many `steps` in all, or half as many without a gain."""
    model, rng = dive.model, np.random.default_rng(dive.steps)
    cost, gained = model.cost(runs), dive.steps
    while 0 < len(runs) <= MANY and dive.steps < min(steps, gained + steps / 2):
        dive.steps += 2  # For setting up.
        waste = np.array([_waste(dive, run) for run in runs]).clip(0)
        waste = (waste + 0.2 * waste.mean() + 1e-9) * rng.random(len(runs)) / np.sqrt([run.length for run in runs])
        period = runs[rng.integers(len(runs))].period
        worst = [n for n in np.argsort(-waste).tolist() if runs[n].period == period][: rng.integers(*RELEASED)]
        kept = [run for n, run in enumerate(runs) if n not in worst]
        fresh = dive.complete(kept, period, rng.uniform(0, EAGERNESS))
        tried = descend(model, kept + fresh, fresh)
        new = model.cost(tried)
        if new < cost - 1e-9:
            gained = dive.steps
            yield tried
        if new <= cost + 1e-9:
            runs, cost = tried, new


def _waste(dive: Dive, run: Run) -> float:
    """What the run costs beyond the worth of its pieces."""
    model, prices, period = dive.model, dive.relaxed.prices, run.period
    rent = (prices.load[run.machine, period] + prices.paper[model.problem.roll_of(run), period]) * run.length
    worth = sum(prices.pieces[item, period] * lanes * cuts for item, lanes, cuts in run.lanes)
    return float(model.run_cost(run) + rent - worth)
