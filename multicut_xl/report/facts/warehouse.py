"""Each roll from period to period: what arrives, what is used and left, and what has to be bought."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.facts import lateness, wording
from multicut_xl.report.facts.paper import SOME, grammage_of, tonnes
from multicut_xl.rolls import Lot, Roll


class Amount(NamedTuple):
    """An amount of paper. `tonnes` and `reels` are None where a grammage or a reel length is missing."""

    length: float
    tonnes: float | None
    reels: float | None


@dataclass(frozen=True)
class Account:
    """One roll's paper. Each list of amounts is by period, the done ones too.

    `arrives` and `left` count only the rows with a limit, and these are used first, the oldest first; the rest of
    what is `used` is `bought`. `one` is one unit of web length. `empty` lists the periods to come that end with too
    little to run. `worth` is the most that one more unit would save beyond its price, if it came by the period
    `wanted`.

    `run_on`, `fetched` and `reels_bought` are machines by periods: the web length that is run, the whole reels that
    are begun, and those of them that have to be bought. A part reel stays by its machine. Without a reel length, the
    reels are NaN.
    """

    roll: Roll
    arrives: list[Amount]
    used: list[Amount]
    bought: list[Amount]
    left: list[Amount]
    run_on: Floats
    fetched: Floats
    reels_bought: Floats
    one: Amount
    empty: list[int]
    worth: float | None
    wanted: int


class Purchase(NamedTuple):
    """A roll that has to be bought for a period. Both are indices."""

    period: int
    roll: int


def total(amounts: Sequence[Amount]) -> Amount:
    length, weight, reels = np.array(amounts, dtype=float).reshape(-1, 3).sum(axis=0).tolist()
    return Amount(length, _known(weight), _known(reels))


def has_limits(problem: Problem) -> bool:
    """Tell whether the `rolls` table says how much there is of any roll."""
    return any(math.isfinite(lot.available) for lot in problem.lots)


@lru_cache(maxsize=1)  # The Summary, the Schedule and Paper all ask.
def accounts(plan: Plan) -> tuple[Account, ...]:
    """Return an account for each of `paper.rolls`."""
    problem = plan.problem
    lots = defaultdict(list)
    for lot in sorted(problem.lots, key=lambda lot: (math.isinf(lot.available), lot.period)):
        lots[lot.roll].append(lot)
    empty = lateness.empty_rolls(plan) & plan.horizon.to_come
    run_on = np.zeros((len(problem.paper.rolls), len(problem.machines), plan.period_count))
    for run in problem.done_runs + plan.runs:
        run_on[problem.roll_of(run), run.machine, plan.horizon.period_of(run.period)] += run.length
    return tuple(
        _account(plan, index, lots[roll] or [Lot(*roll)], run_on[index], empty[index])
        for index, roll in enumerate(problem.paper.rolls)
    )


def purchases(plan: Plan, rolls: Sequence[Account]) -> list[Purchase]:
    """Return what has to be bought for the periods to come, the earliest first."""
    return [
        Purchase(period, index)
        for period in range(wording.first_to_come(plan), plan.period_count)
        for index, account in enumerate(rolls)
        if account.bought[period].length >= SOME
    ]


def buying(plan: Plan, rolls: Sequence[Account]) -> str:
    """Say how much to buy and by when, if anything."""
    to_buy = purchases(plan, rolls)
    if not to_buy:
        return ""
    bought = total([rolls[one.roll].bought[one.period] for one in to_buy])
    text = f"Buy {wording.web(plan.problem, bought.length, bought.tonnes)} of paper"
    if plan.horizon.has_days:
        text += f", the first of it by {wording.day(plan, to_buy[0].period)}"
    return f"{text}."


def _account(plan: Plan, index: int, lots: list[Lot], run_on: Floats, empty: Bools) -> Account:
    """Draw up one roll's account. Its arrays are lots by periods."""
    problem = plan.problem
    roll = lots[0].roll
    available = np.array([lot.available for lot in lots], dtype=float)
    limited = np.isfinite(available)[:, None]
    starts = np.array([[plan.horizon.period_of(lot.period)] for lot in lots])
    periods = np.arange(plan.period_count)
    used = _drawn(available, starts <= periods, plan.used[index])
    arrives = np.where(limited & (starts == periods), available[:, None], 0)
    left = (arrives - used * limited).cumsum(axis=1).round(6) + 0.0  # Adding 0.0 turns -0.0 into 0.0.

    # A row that leaves one of these empty takes it from another row of its roll.
    grammage = next((lot.grammage for lot in lots if lot.grammage), None) or grammage_of(problem, roll)
    reel_length = next((lot.reel_length for lot in lots if lot.reel_length), None)
    tonnes_per_web = np.array([tonnes(problem, roll.width, 1, lot.grammage or grammage) or np.nan for lot in lots])
    reels_per_web = np.array([1 / (lot.reel_length or reel_length or np.nan) for lot in lots])

    def amounts(lengths: Floats) -> list[Amount]:
        figures = zip(lengths.sum(axis=0).tolist(), tonnes_per_web @ lengths, reels_per_web @ lengths, strict=True)
        return [Amount(length, _known(weight), _known(reels)) for length, weight, reels in figures]

    reels_used = used * reels_per_web[:, None]
    worth = _worth(plan, index)
    nearly_most = worth >= 0.99 * worth.max() - 1e-9
    return Account(
        roll,
        arrives=amounts(arrives),
        used=amounts(used),
        bought=amounts(used * ~limited),
        left=amounts(left),
        run_on=run_on,
        fetched=_fetched(reels_used, run_on),
        reels_bought=_fetched(reels_used * ~limited, run_on),
        one=Amount(1.0, _known(tonnes_per_web[-1]), _known(reels_per_web[-1])),
        empty=np.flatnonzero(empty).tolist(),
        worth=None if plan.paper_worth is None else float(worth.max()),
        wanted=int(np.flatnonzero(nearly_most).max()),
    )


def _worth(plan: Plan, index: int) -> Floats:
    """Return what one more unit of the roll would save, by the period in which it comes."""
    if plan.paper_worth is None:
        return np.zeros(1)
    worth = plan.paper_worth[index, : plan.period_count]
    return np.where(plan.horizon.is_open, worth, 0)  # Paper that comes on a closed day is too late for that day.


def _drawn(available: Floats, arrived: Bools, used: Floats) -> Floats:
    """Take each period's web from the lots in turn. A fixed run may take more than there is, from the first lot."""
    left = available.copy()
    drawn = np.zeros(arrived.shape)
    for period, length in enumerate(used.tolist()):
        at_hand = np.where(arrived[:, period], left, 0).clip(0)
        drawn[:, period] = np.diff(np.minimum(at_hand.cumsum(), length), prepend=0)
        drawn[0, period] += length - drawn[:, period].sum()
        left -= drawn[:, period]
    return drawn


def _fetched(reels: Floats, run_on: Floats) -> Floats:
    """Return the whole reels that each machine begins in each period, given the `reels` used of each lot."""
    shares = run_on / run_on.sum(axis=0).clip(1e-12)
    to_date = (shares[:, None, :] * reels).cumsum(axis=2)  # This is machines by lots by periods.
    begun = np.ceil(to_date - 1e-6).sum(axis=1)
    return np.diff(begun, axis=1, prepend=0) + 0.0


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
