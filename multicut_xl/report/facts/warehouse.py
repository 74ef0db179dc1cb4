"""This module follows each roll from period to period: what arrives, what is used and left, and what must be bought.

A roll is a grade of paper in one width, and a reel is one physical reel of it. A lot is one row of the `rolls` table. A
lot with a limit is paper that the mill has or expects. A lot with no limit is paper that can be bought. A done period
is one that is over.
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
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.paper import LEAST_LENGTH_SHOWN, grammage_of, tonnes_of_web
from multicut_xl.rolls import Roll, RollLot

_NEARLY_ALL = 0.99  # Extra paper comes soon enough if it saves at least this share of the most that it could.
_SAVING_EPSILON = 1e-9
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
    is `used` is `bought`. A part reel stays by its machine, so a reel is fetched only when it is begun.
    """

    roll: Roll
    arrives: list[Amount]
    used: list[Amount]
    bought: list[Amount]
    left: list[Amount]
    # These three are machines by periods. Reels are whole, and are NaN if their length is not known.
    length_run: Floats
    reels_fetched: Floats
    reels_bought: Floats
    amount_per_unit_length: Amount  # One metre or foot of the last lot, or of extra paper, in tonnes and reels.
    periods_with_none_left: list[int]  # These periods to come end with too little to run.
    saving_per_extra_length: float | None  # One more metre or foot would save at most this, beyond its price.
    deadline_period_for_extra: int  # That extra paper would have to come by this period.


class _LotLengths(NamedTuple):
    """These are the web lengths of one roll's lots, as lots by periods. `left` is at the end of each period."""

    arrives: Floats
    used: Floats
    bought: Floats
    left: Floats


class Purchase(NamedTuple):
    """Some of a roll has to be bought for a period."""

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


@lru_cache(maxsize=1)  # Several sheets ask for this.
def roll_accounts_of(plan: Plan) -> tuple[RollAccount, ...]:
    """Return an account for each of `problem.paper.rolls`."""
    problem = plan.problem
    lots_by_roll = _lots_in_order_of_use(problem)
    is_empty = lateness.empty_rolls(plan) & plan.horizon.is_period_to_come  # This is rolls by periods.
    length_run = _length_run(plan)

    roll_accounts = []
    for index, roll in enumerate(problem.paper.rolls):
        # A roll that is not in the `rolls` table can be bought at will.
        without_limit = RollLot(roll.grade, roll.width)
        lots = lots_by_roll.get(roll, [without_limit])
        roll_accounts.append(_account(plan, index, lots, length_run[index], is_empty[index]))
    return tuple(roll_accounts)


def _length_run(plan: Plan) -> Floats:
    """Return the web length of the done and the planned runs, as rolls by machines by periods."""
    problem = plan.problem
    length_run = np.zeros((len(problem.paper.rolls), len(problem.machines), plan.period_count))
    for run in problem.done_runs + plan.runs:
        period = plan.horizon.first_period_if_cut_job(run.period)  # The `plan` job keeps the run's own period.
        length_run[problem.roll_index_of(run), run.machine, period] += run.length
    return length_run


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
        for roll_index, account in enumerate(roll_accounts):
            if account.bought[period].length >= LEAST_LENGTH_SHOWN:
                to_buy.append(Purchase(period, roll_index))
    return to_buy


def advice_on_buying(plan: Plan, roll_accounts: Sequence[RollAccount]) -> str:
    """Say how much paper to buy and by when, or return "" if there is none to buy."""
    to_buy = purchases(plan, roll_accounts)
    if not to_buy:
        return ""
    amounts = [roll_accounts[purchase.roll_index].bought[purchase.period] for purchase in to_buy]
    in_all = total_amount(amounts)
    text = f"Buy {wording.length_text(plan.problem, in_all.length, in_all.tonnes)} of paper"
    first_day = wording.day_name(plan, to_buy[0].period)
    # The clause is ", the first of it by {day}". For the `cut` job, which has no days, it is empty.
    text += job_words(plan).first_deadline_clause.format(day=first_day)
    return f"{text}."


def _account(plan: Plan, roll_index: int, lots: list[RollLot], length_run: Floats, is_empty: Bools) -> RollAccount:
    """Draw up one roll's account from its lots. `length_run` is machines by periods, and `is_empty` is by period."""
    lengths = _lengths_by_lot(plan, lots, used_by_period=plan.web_length_used[roll_index])
    tonnes_per_length = _tonnes_per_length(plan.problem, lots)  # This and the next are by lot.
    reels_per_length = _reels_per_length(lots)
    # Extra paper would be like the last lot, since lots that can be bought come last.
    amount_per_unit_length = Amount(1.0, _none_if_nan(tonnes_per_length[-1]), _none_if_nan(reels_per_length[-1]))
    saving, deadline_period = _saving_from_extra_paper(plan, roll_index)
    return RollAccount(
        roll=lots[0].roll,
        arrives=_amounts_by_period(lengths.arrives, tonnes_per_length, reels_per_length),
        used=_amounts_by_period(lengths.used, tonnes_per_length, reels_per_length),
        bought=_amounts_by_period(lengths.bought, tonnes_per_length, reels_per_length),
        left=_amounts_by_period(lengths.left, tonnes_per_length, reels_per_length),
        length_run=length_run,
        reels_fetched=_reels_begun(lengths.used * reels_per_length[:, None], length_run),
        reels_bought=_reels_begun(lengths.bought * reels_per_length[:, None], length_run),
        amount_per_unit_length=amount_per_unit_length,
        periods_with_none_left=np.flatnonzero(is_empty).tolist(),
        saving_per_extra_length=saving,
        deadline_period_for_extra=deadline_period,
    )


def _lengths_by_lot(plan: Plan, lots: list[RollLot], used_by_period: Floats) -> _LotLengths:
    """Return what arrives, is used, is bought and is left of each of a roll's lots, given the use of the whole roll."""
    available = np.array([lot.available for lot in lots], dtype=float)
    # The `plan` job keeps each lot's period. The `cut` job has only one period, so all its lots arrive in that one.
    arrival_periods = np.array([plan.horizon.first_period_if_cut_job(lot.period) for lot in lots])
    periods = np.arange(plan.period_count)

    # These arrays are lots by periods.
    has_limit = np.isfinite(available)[:, None]
    arrives_now = arrival_periods[:, None] == periods
    has_arrived = arrival_periods[:, None] <= periods
    arrives = np.where(has_limit & arrives_now, available[:, None], 0)
    used = _draw_from_lots(available, has_arrived, used_by_period)
    bought = np.where(has_limit, 0, used)
    taken_from_stock = np.where(has_limit, used, 0)
    left = (arrives - taken_from_stock).cumsum(axis=1)
    left = left.round(6) + 0.0  # Rounding clears the noise of floating point, and adding 0.0 turns -0.0 into 0.0.
    return _LotLengths(arrives, used, bought, left)


def _tonnes_per_length(problem: Problem, lots: list[RollLot]) -> Floats:
    """Return, for each of a roll's lots, the tonnes that one metre or foot weighs, or NaN if that is unknown.

    A lot with no grammage borrows one from another lot, or else from the items of the roll's grade.
    """
    roll = lots[0].roll
    stated = [lot.grammage for lot in lots if lot.grammage]
    default = stated[0] if stated else grammage_of(problem, roll)
    grammages = [lot.grammage if lot.grammage else default for lot in lots]
    weights = [tonnes_of_web(problem, roll.width, 1, grammage) for grammage in grammages]
    return np.array(weights, dtype=float)  # None becomes NaN.


def _reels_per_length(lots: list[RollLot]) -> Floats:
    """Return, for each of a roll's lots, the share of a reel that one metre or foot is, or NaN if that is unknown.

    A lot with no reel length borrows one from another lot.
    """
    stated = [lot.reel_length for lot in lots if lot.reel_length]
    default = stated[0] if stated else math.nan
    reel_lengths = [lot.reel_length if lot.reel_length else default for lot in lots]
    return 1 / np.array(reel_lengths, dtype=float)


def _amounts_by_period(lengths: Floats, tonnes_per_length: Floats, reels_per_length: Floats) -> list[Amount]:
    """Add up web lengths, which are lots by periods, into an amount for each period. The other arrays are by lot."""
    total_lengths = lengths.sum(axis=0).tolist()
    total_tonnes = tonnes_per_length @ lengths
    total_reels = reels_per_length @ lengths
    amounts = []
    for length, weight, reels in zip(total_lengths, total_tonnes, total_reels, strict=True):
        amounts.append(Amount(length, _none_if_nan(weight), _none_if_nan(reels)))
    return amounts


def _saving_from_extra_paper(plan: Plan, roll_index: int) -> tuple[float | None, int]:
    """Return the most that one more metre or foot of a roll would save, and the deadline period for that paper.

    `plan.paper_shadow_prices` has that saving if the paper came in each period, as rolls by periods. If the search
    gave no such prices, return None and the first period.
    """
    if plan.paper_shadow_prices is None:
        return None, 0
    saving_by_period = plan.paper_shadow_prices[roll_index]
    # A period in which the mill cannot run must not be the deadline for a saving, so its saving is set to 0.
    saving_by_period = np.where(plan.horizon.is_period_open, saving_by_period, 0)
    best_saving = float(saving_by_period.max())
    is_soon_enough = saving_by_period >= _NEARLY_ALL * best_saving - _SAVING_EPSILON
    return best_saving, int(np.flatnonzero(is_soon_enough).max())


def _draw_from_lots(available: Floats, has_arrived: Bools, used: Floats) -> Floats:
    """Return the web length that is taken from each lot in each period, if each period takes from the lots in turn.

    `available` is by lot, `used` is by period, and `has_arrived` and the result are lots by periods. A run that the
    planner typed may take more than there is, and the first lot is charged with that.
    """
    left = available.copy()
    drawn = np.zeros(has_arrived.shape)
    for period, length in enumerate(used.tolist()):
        at_hand = np.where(has_arrived[:, period], left, 0).clip(0)
        # For example, lots of 300, 500 and 400 give 600 as running totals of 300, 600, 600, and so 300, 300 and 0.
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
