"""These functions work out a model's paper, prices and charges from a problem.

The `cut` job has one period, in which it must cover all the orders. A mount is a roll on a machine. A slot is a run
without its length: a period, a mount and a pattern. Charges are what runs cost whatever their lengths: set-ups, roll
changes, splits (an item's runs after its first), and changes to the previous plan.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.horizons import Horizon
from multicut_xl.plans import runs_free_of_change_cost
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import RunIdentity
from multicut_xl.solve.model.charges import Charges, Slot
from multicut_xl.solve.model.mounts import Mounts

# In the `cut` job, a missing piece costs so many times a run of its own. Where paper is limited, making it may also
# push other pieces onto dearer rolls.
MISSING_FACTOR = 2
MISSING_FACTOR_WHERE_LIMITED = 50
FREE_PAPER_SHARE = 1e-6  # In the `cut` job, free paper costs this share of a set-up, or else of the dearest paper.


def paper_for_new_runs(problem: Problem, horizon: Horizon) -> Floats:
    """Return the web length that new runs may have taken by the end of each period, as rolls by periods.

    That is the paper that has arrived, less what the done and the fixed runs take, then or later.
    """
    given_runs = problem.done_runs + horizon.fixed_runs_to_come
    used_by_given_runs = horizon.sum_periods_if_cut_job(problem.web_length_used_by(given_runs))
    paper_left = horizon.arrived_length_to_date - used_by_given_runs.cumsum(axis=1)
    return least_from_each_period_on(paper_left).clip(0)


def least_from_each_period_on(paper_left: Floats) -> Floats:
    """Return the paper that each period may still use: the least that is left in it or in any later period.

    The last axis is the periods. If 5, 2 and 9 are left, then 2, 2 and 9 may be used.
    """
    last_period_first = paper_left[..., ::-1]
    return np.minimum.accumulate(last_period_first, axis=-1)[..., ::-1]


def slot_if_roll_exists(problem: Problem, mounts: Mounts, identity: RunIdentity) -> Slot | None:
    """Return the slot of the run with this identity, or None if the problem no longer has its roll."""
    first_item, _ = identity.pattern[0]
    grade = problem.items[first_item].grade
    roll = problem.paper.index_of_roll.get(Roll(grade, identity.roll_width))
    if roll is None:
        return None
    return identity.period, mounts.mount_of(identity.machine, roll), identity.pattern


def charges_of(problem: Problem, mounts: Mounts, horizon: Horizon) -> Charges:
    """Return what runs are charged beyond their paper, given the fixed runs and the previous plan."""

    def slots_of(identities: Iterable[RunIdentity]) -> list[Slot]:
        """Return the slots of the runs with these identities, leaving out any whose roll is gone."""
        slots = [slot_if_roll_exists(problem, mounts, identity) for identity in identities]
        return [slot for slot in slots if slot is not None]

    machines = range(len(problem.machines))
    fixed_or_previous_runs = problem.previous_runs + problem.fixed_runs  # All the fixed runs, not only those to come.
    # `previous_runs` lacks any run whose item, period or machine is gone, so it may be empty despite a plan.
    has_previous_plan = problem.previous_named_runs is not None
    return Charges(
        mounts,
        period_count=len(horizon.period_labels),
        starting_rolls=tuple(problem.mounted_roll_indexes.get(machine) for machine in machines),
        fixed_slots=tuple(slots_of(run.identity for run in horizon.fixed_runs_to_come)),
        fixed_or_previous_slots=frozenset(slots_of(run.identity for run in fixed_or_previous_runs)),
        # These are the fixed or previous slots again, and may also include a previous run less an item or two.
        slots_free_of_change_cost=frozenset(slots_of(runs_free_of_change_cost(problem))),
        plan_change_cost=problem.settings.change_cost if has_previous_plan else 0.0,
        split_cost=problem.settings.split_cost,
    )


def cut_job_roll_price(problem: Problem, mounts: Mounts) -> Floats:
    """Return the price of a unit of web in the `cut` job, as rolls by its one period.

    Free paper gets a token price by its width, so that the search does not waste it.
    """
    paper = problem.paper
    price = paper.price_per_length[:, :1]  # The first period's.
    if price.all():  # No paper is free.
        return price
    if mounts.setup_cost.any():
        token_price = FREE_PAPER_SHARE * mounts.setup_cost.max()
    elif price.any():
        token_price = FREE_PAPER_SHARE * price.max()
    else:  # There is no other cost for it to be small beside.
        token_price = 1.0
    token_by_roll = token_price * paper.roll_widths[:, None] / paper.roll_widths.max()
    return np.where(price > 0, price, token_by_roll)


def cut_job_missing_piece_cost(problem: Problem, mounts: Mounts, price: Floats, paper_supply: Floats) -> Floats:
    """Return, by item, a cost for a missing piece that is so high that the `cut` job always prefers to make it."""
    factor = MISSING_FACTOR if np.isinf(paper_supply).all() else MISSING_FACTOR_WHERE_LIMITED
    return factor * one_piece_run_cost(problem, mounts, price)


def one_piece_run_cost(problem: Problem, mounts: Mounts, price: Floats) -> Floats:
    """Return, by item, an upper bound on the cost of a run that cuts just one piece, at these prices of web."""
    settings = problem.settings
    dearest_stop = (mounts.setup_cost + mounts.roll_change_cost).max()
    charges = dearest_stop + settings.split_cost + settings.change_cost
    length = problem.cut_lengths
    if any(machine.max_trim is not None for machine in problem.machines):
        # The run may need other items to fill its width. Each is a split, and may have the longest cut of all.
        most_lanes = max(machine.slitters for machine in problem.machines)
        charges += settings.split_cost * most_lanes
        length = np.full(len(length), length.max())
    # A run is as long as its cut or its machine's shortest run, whichever is longer. Their sum is never less.
    run_length_bound = length + mounts.min_run_length.max()
    return price.max() * run_length_bound + charges
