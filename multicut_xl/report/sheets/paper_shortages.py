"""These are the Paper sheet's sentences on the rolls that run out, and on what more of each would save."""

from __future__ import annotations

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, wording
from multicut_xl.report.facts.nouns import counts_sets
from multicut_xl.report.facts.paper import SOME
from multicut_xl.report.facts.warehouse import Account, accounts

LEAST_SHOWN_SAVING = 0.005  # A smaller one would be written as 0.


def shortage_sentences(plan: Plan) -> list[str]:
    """Return a few sentences on each roll that is short. The roll of which more would save most comes first."""
    roll_accounts = accounts(plan)
    late_items = lateness.late_items(plan)
    worths = [0 if account.worth is None else account.worth for account in roll_accounts]
    most_worth_first = sorted(range(len(roll_accounts)), key=lambda index: -worths[index])
    shortages = []
    for roll_index in most_worth_first:
        account = roll_accounts[roll_index]
        waiting_items = [late.item for late in late_items if roll_index in late.rolls]
        is_empty_and_wanted = bool(account.empty) and worths[roll_index] != 0
        if _periods_that_use_up(account) or waiting_items or is_empty_and_wanted:
            sentences = [_when_it_is_lacking(plan, account)]
            if waiting_items:
                sentences.append(f"Late for want of it: {wording.listed(waiting_items)}.")
            sentences.append(_what_more_would_save(plan, account))
            shortages.append(wording.sentences(*sentences))
    return shortages


def _periods_that_use_up(account: Account) -> list[int]:
    """Return the periods whose runs use up the roll: it is empty at their end, and was not at the end of the last."""
    periods = []
    for period in account.empty:
        was_empty_before = period - 1 in account.empty
        if not was_empty_before and account.used[period].length >= SOME:
            periods.append(period)
    return periods


def _periods_that_refill(plan: Plan, account: Account) -> list[int]:
    """Return the periods of the plan in which there is some of the roll again, after it was empty."""
    periods_after_empty = [period + 1 for period in account.empty]
    return [period for period in periods_after_empty if period < plan.period_count and period not in account.empty]


def _when_it_is_lacking(plan: Plan, account: Account) -> str:
    """Say when a roll runs out and when more comes: `Kraft at 2,100 mm runs out on Tue, with more from Thu.`"""
    problem = plan.problem
    name = wording.roll_name(problem, account.roll)
    if not account.empty:
        return f"{name} has too little left."
    used_up_on = [problem.periods[period] for period in _periods_that_use_up(account)]
    if not plan.horizon.has_days:
        return f"{name} runs out." if used_up_on else f"{name} is not in stock."

    refilled_on = [problem.periods[period] for period in _periods_that_refill(plan, account)]
    if used_up_on and refilled_on:
        text = f"{name} runs out on {wording.listed(used_up_on)}, with more from {wording.listed(refilled_on)}."
    elif used_up_on:
        text = f"{name} runs out on {wording.listed(used_up_on)}."
    elif refilled_on:
        text = f"{name} is not in stock until {wording.brief(refilled_on[0], 20)}."
    else:
        text = f"{name} is not in stock."

    period_after_the_plan = plan.period_count  # Every lot that comes later than the plan has this period.
    later_lots = [lot for lot in problem.lots if lot.roll == account.roll and lot.period == period_after_the_plan]
    next_arrival = min((lot.arrives for lot in later_lots), default="")
    if next_arrival:
        text += f" More arrives on {next_arrival}, after this plan."
    return text


def _what_more_would_save(plan: Plan, account: Account) -> str:
    """Say what one more tonne of a roll would save, or more length if its weight is unknown.

    Return "" if the plan has no such figures.
    """
    if account.worth is None:
        return ""
    tonnes_per_length = account.one.tonnes
    if tonnes_per_length:
        extra_length = 1 / tonnes_per_length
        extra_paper = "One more tonne"
    else:
        extra_length = 1 if counts_sets(plan.problem) else 1000  # One set, or 1,000 metres or feet.
        extra_paper = f"Another {wording.web(plan.problem, extra_length)}"
    saving = account.worth * extra_length
    if saving < LEAST_SHOWN_SAVING:
        return f"{extra_paper} would save nothing."
    if plan.horizon.has_days:
        period_wanted = plan.problem.periods[account.wanted]
        extra_paper += f" by {wording.brief(period_wanted, 20)}"
    return f"{extra_paper} would save about {wording.amount(saving)} beyond its price."
