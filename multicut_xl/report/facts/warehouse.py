"""This module follows each roll from period to period: what arrives, what is used and left, and what must be bought.

A lot is one row of the `rolls` table. A lot with a limit is paper that the mill has or expects. A lot with no limit is
paper that can be bought.
"""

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
from multicut_xl.report.facts.paper import LEAST_LENGTH_SHOWN, grammage_of, tonnes_of_web
from multicut_xl.rolls import Roll, RollLot

_NEARLY_ALL = 0.99  # Paper that saves this share of the most that it could still comes soon enough.
_WORTH_EPSILON = 1e-9
_REEL_EPSILON = 1e-6  # A reel that is used up exactly must not count as the start of another.
_NEARLY_NO_LENGTH = 1e-12  # This stands in for a length of 0 as a divisor.


class Amount(NamedTuple):
    """This is an amount of paper. `tonnes` and `reels` are None where a grammage or a reel length is missing."""

    length: float
    tonnes: float | None
    reels: float | None


@dataclass(frozen=True)
class RollAccount:
    """An account follows one roll's paper. Each list of amounts is by period, the done ones too.

    `arrives` and `left` count only the lots with a limit. These are used first, the oldest first, and the rest of what
    is `used` is `bought`. `unit_length` gives the tonnes and the reels in one metre or foot. The `empty_periods` are
    those to come that end with too little to run. `worth_of_more` is the most that one more metre or foot would save
    beyond its price, if it came by the period `wanted_by`.

    `length_run`, `reels_fetched` and `reels_bought` are machines by periods: the web length that is run, the whole
    reels that are begun, and those of them that have to be bought. A part reel stays by its machine. Without a reel
    length, the reels are NaN.
    """

    roll: Roll
    arrives: list[Amount]
    used: list[Amount]
    bought: list[Amount]
    left: list[Amount]
    length_run: Floats
    reels_fetched: Floats
    reels_bought: Floats
    amount_in_unit_length: Amount
    empty_periods: list[int]
    saving_per_extra_length: float | None
    extra_wanted_by_period: int


class Purchase(NamedTuple):
    """Some of a `roll` has to be bought for a `period`. Both are indexes."""

    period: int
    roll_index: int


def total_amount(amounts: Sequence[Amount]) -> Amount:
    """Add up amounts of paper. The total has tonnes, or reels, only if every one of the amounts has."""
    length = sum((amount.length for amount in amounts), start=0.0)
    weight = _sum_if_all_known([amount.tonnes for amount in amounts])
    reels = _sum_if_all_known([amount.reels for amount in amounts])
    return Amount(length, weight, reels)


def _sum_if_all_known(figures: list[float | None]) -> float | None:
    """Return the sum of the figures, or None if any of them is None."""
    known = [figure for figure in figures if figure is not None]
    return sum(known, start=0.0) if len(known) == len(figures) else None


def has_limited_paper(problem: Problem) -> bool:
    """Return whether the `rolls` table says how much there is of any roll."""
    return any(math.isfinite(lot.available) for lot in problem.rolls_table)


@lru_cache(maxsize=1)  # The Summary, the Schedule and Paper all ask.
def roll_accounts_of(plan: Plan) -> tuple[RollAccount, ...]:
    """Return an account for each of `problem.paper.rolls`."""
    problem = plan.problem
    lots_by_roll = _lots_in_order_of_use(problem)
    is_empty = lateness.empty_rolls(plan) & plan.horizon.is_period_to_come  # This is rolls by periods.
    # This is the web length that is run, as rolls by machines by periods.
    length_run = np.zeros((len(problem.paper.rolls), len(problem.machines), plan.period_count))
    for run in problem.done_runs + plan.runs:
        period = plan.horizon.first_period_if_cut_job(run.period)
        length_run[problem.roll_index_of(run), run.machine, period] += run.length

    roll_accounts = []
    for index, roll in enumerate(problem.paper.rolls):
        without_limit = RollLot(
            roll.grade, roll.width
        )  # A roll that is not in the `rolls` table can be bought at will.
        lots = lots_by_roll.get(roll, [without_limit])
        roll_accounts.append(_account(plan, index, lots, length_run[index], is_empty[index]))
    return tuple(roll_accounts)


def _lots_in_order_of_use(problem: Problem) -> dict[Roll, list[RollLot]]:
    """Return each roll's lots: those with a limit, the oldest first, and then those that can be bought."""
    oldest_first = sorted(problem.rolls_table, key=lambda lot: lot.period)
    with_limit = [lot for lot in oldest_first if math.isfinite(lot.available)]
    without_limit = [lot for lot in oldest_first if math.isinf(lot.available)]
    lots_by_roll = defaultdict(list)
    for lot in with_limit + without_limit:
        lots_by_roll[lot.roll].append(lot)
    return lots_by_roll


def purchases(plan: Plan, roll_accounts: Sequence[RollAccount]) -> list[Purchase]:
    """Return what has to be bought for the periods to come, the earliest first."""
    to_buy = []
    for period in range(wording.first_period_to_come(plan), plan.period_count):
        for roll, account in enumerate(roll_accounts):
            if account.bought[period].length >= LEAST_LENGTH_SHOWN:
                to_buy.append(Purchase(period, roll))
    return to_buy


def advice_on_buying(plan: Plan, roll_accounts: Sequence[RollAccount]) -> str:
    """Say how much paper to buy and by when, or return "" if there is none to buy."""
    to_buy = purchases(plan, roll_accounts)
    if not to_buy:
        return ""
    amounts = [roll_accounts[purchase.roll_index].bought[purchase.period] for purchase in to_buy]
    in_all = total_amount(amounts)
    text = f"Buy {wording.length_text(plan.problem, in_all.length, in_all.tonnes)} of paper"
    if plan.horizon.is_plan_job:
        text += f", the first of it by {wording.day_name(plan, to_buy[0].period)}"
    return f"{text}."


def _account(plan: Plan, roll_index: int, lots: list[RollLot], length_run: Floats, is_empty: Bools) -> RollAccount:
    """Draw up one roll's account from its lots. `length_run` is machines by periods, and `is_empty` is by period."""
    available = np.array([lot.available for lot in lots], dtype=float)
    arrival_periods = np.array([plan.horizon.first_period_if_cut_job(lot.period) for lot in lots])
    tonnes_per_web = _tonnes_per_web(plan.problem, lots)
    reels_per_web = _reels_per_web(lots)

    # These arrays are lots by periods.
    periods = np.arange(plan.period_count)
    has_limit = np.isfinite(available)[:, None]
    arrives_now = arrival_periods[:, None] == periods
    has_arrived = arrival_periods[:, None] <= periods
    used = _draw_from_lots(available, has_arrived, plan.web_length_used[roll_index])
    bought = np.where(has_limit, 0, used)
    taken_from_stock = np.where(has_limit, used, 0)
    arrives = np.where(has_limit & arrives_now, available[:, None], 0)
    left = (arrives - taken_from_stock).cumsum(axis=1)
    left = left.round(6) + 0.0  # Adding 0.0 turns -0.0 into 0.0.

    # More paper would be like the last lot, which is one that can be bought if there is any such.
    unit_length = Amount(1.0, _none_if_nan(tonnes_per_web[-1]), _none_if_nan(reels_per_web[-1]))
    worth, wanted_by = _worth_of_more(plan, roll_index)
    return RollAccount(
        roll=lots[0].roll,
        arrives=_amounts_by_period(arrives, tonnes_per_web, reels_per_web),
        used=_amounts_by_period(used, tonnes_per_web, reels_per_web),
        bought=_amounts_by_period(bought, tonnes_per_web, reels_per_web),
        left=_amounts_by_period(left, tonnes_per_web, reels_per_web),
        length_run=length_run,
        reels_fetched=_reels_begun(used * reels_per_web[:, None], length_run),
        reels_bought=_reels_begun(bought * reels_per_web[:, None], length_run),
        amount_in_unit_length=unit_length,
        empty_periods=np.flatnonzero(is_empty).tolist(),
        saving_per_extra_length=worth,
        extra_wanted_by_period=wanted_by,
    )


def _tonnes_per_web(problem: Problem, lots: list[RollLot]) -> Floats:
    """Return, for each of a roll's lots, the tonnes that one metre or foot weighs, or NaN if that is unknown.

    A lot with no grammage takes that of another lot, or else that of the roll's grade.
    """
    roll = lots[0].roll
    stated = [lot.grammage for lot in lots if lot.grammage]
    default = stated[0] if stated else grammage_of(problem, roll)
    grammages = [lot.grammage if lot.grammage else default for lot in lots]
    weights = [tonnes_of_web(problem, roll.width, 1, grammage) for grammage in grammages]
    return np.array(weights, dtype=float)  # None becomes NaN.


def _reels_per_web(lots: list[RollLot]) -> Floats:
    """Return, for each of a roll's lots, the share of a reel that one metre or foot is, or NaN if that is unknown.

    A lot with no reel length takes that of another lot.
    """
    stated = [lot.reel_length for lot in lots if lot.reel_length]
    default = stated[0] if stated else math.nan
    reel_lengths = [lot.reel_length if lot.reel_length else default for lot in lots]
    return 1 / np.array(reel_lengths, dtype=float)


def _amounts_by_period(lengths: Floats, tonnes_per_web: Floats, reels_per_web: Floats) -> list[Amount]:
    """Add up web lengths, which are lots by periods, into an amount for each period. The other arrays are by lot."""
    total_lengths = lengths.sum(axis=0).tolist()
    total_tonnes = tonnes_per_web @ lengths
    total_reels = reels_per_web @ lengths
    amounts = []
    for length, weight, reels in zip(total_lengths, total_tonnes, total_reels, strict=True):
        amounts.append(Amount(length, _none_if_nan(weight), _none_if_nan(reels)))
    return amounts


def _worth_of_more(plan: Plan, roll_index: int) -> tuple[float | None, int]:
    """Return the most that one more unit of a roll would save, and the last period by which it would have to come.

    `plan.paper_worth` is rolls by periods: what one more unit of web length would save if it came in that period. If
    the search put no worth on paper, return None and the first period.
    """
    if plan.paper_shadow_prices is None:
        return None, 0
    by_period = plan.paper_shadow_prices[roll_index, : plan.period_count]
    by_period = np.where(
        plan.horizon.is_period_open, by_period, 0
    )  # Paper that comes on a closed day is too late for it.
    most = float(by_period.max())
    is_soon_enough = by_period >= _NEARLY_ALL * most - _WORTH_EPSILON
    return most, int(np.flatnonzero(is_soon_enough).max())


def _draw_from_lots(available: Floats, has_arrived: Bools, used: Floats) -> Floats:
    """Return the web length that is taken from each lot in each period, if each period takes from the lots in turn.

    `available` is by lot, `used` is by period, and `has_arrived` and the result are lots by periods. A fixed run may
    take more than there is, and the first lot is charged with that.
    """
    left = available.copy()
    drawn = np.zeros(has_arrived.shape)
    for period, length in enumerate(used.tolist()):
        at_hand = np.where(has_arrived[:, period], left, 0).clip(0)
        # The first k lots together give all they have, up to the length. Each lot's part is the step in that total.
        drawn_up_to_each_lot = np.minimum(at_hand.cumsum(), length)
        drawn[:, period] = np.diff(drawn_up_to_each_lot, prepend=0)
        overdrawn = length - drawn[:, period].sum()
        drawn[0, period] += overdrawn
        left -= drawn[:, period]
    return drawn


def _reels_begun(reels_used: Floats, length_run: Floats) -> Floats:
    """Return the whole reels that are begun, as machines by periods. A part reel stays by its machine.

    `reels_used` is lots by periods. The machines share them by their `length_run`, which is machines by periods.

    A machine that has used 2.3 reels of a lot to date has begun 3. Each period gets the rise in that count.
    """
    length_of_all_machines = length_run.sum(axis=0).clip(_NEARLY_NO_LENGTH)
    machine_shares = length_run / length_of_all_machines
    reels = machine_shares[:, None, :] * reels_used  # This and the next are machines by lots by periods.
    reels_to_date = reels.cumsum(axis=2)
    begun_to_date = np.ceil(reels_to_date - _REEL_EPSILON).sum(axis=1)
    return np.diff(begun_to_date, axis=1, prepend=0) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def _none_if_nan(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
