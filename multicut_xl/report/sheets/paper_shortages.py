"""These are the Paper sheet's sentences on the rolls that run out, and on what more of each would save.

A `RollAccount` follows one roll, a grade in one width, from period to period. It has none left if what remains is too
little to run. A lot is a row of the `rolls` table.
"""

from __future__ import annotations

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, wording
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.nouns import counts_paper_in_sets
from multicut_xl.report.facts.paper import LEAST_LENGTH_SHOWN
from multicut_xl.report.facts.warehouse import RollAccount, roll_accounts_of

LEAST_SHOWN_SAVING = 0.005  # A smaller one would be written as 0.


def shortage_sentences(plan: Plan) -> list[str]:
    """Return a short text on each roll that runs out or holds up an item.

    The rolls are sorted by what one more metre or foot of them would save, the largest saving first.
    """
    roll_accounts = roll_accounts_of(plan)
    late_items = lateness.late_items(plan)
    roll_indexes = list(range(len(roll_accounts)))
    roll_indexes.sort(key=lambda index: _saving_per_unit(roll_accounts[index]), reverse=True)
    shortages = []
    for roll_index in roll_indexes:
        account = roll_accounts[roll_index]
        waiting_items = [item.name for item in late_items if roll_index in item.awaited_roll_indexes]
        if not waiting_items and not _runs_short(account):
            continue
        sentences = [_when_it_is_lacking(plan, account)]
        if waiting_items:
            sentences.append(f"Late for want of it: {wording.name_list(waiting_items)}.")
        sentences.append(_what_more_would_save(plan, account))
        shortages.append(wording.join_with_spaces(*sentences))
    return shortages


def _saving_per_unit(account: RollAccount) -> float:
    """Return what one more unit of a roll's length would save, or 0 if that is not known."""
    return 0 if account.saving_per_extra_length is None else account.saving_per_extra_length


def _runs_short(account: RollAccount) -> bool:
    """Tell whether the plan uses a roll up. A roll that is ever empty counts too, if more of it would save money."""
    if _periods_that_use_up(account):
        return True
    return bool(account.periods_with_none_left) and _saving_per_unit(account) != 0


def _periods_that_use_up(account: RollAccount) -> list[int]:
    """Return the periods that use some of the roll and leave it empty. One that follows an empty period is left out."""
    periods = []
    for period in account.periods_with_none_left:
        was_empty_before = period - 1 in account.periods_with_none_left
        if not was_empty_before and account.used[period].length >= LEAST_LENGTH_SHOWN:
            periods.append(period)
    return periods


def _periods_that_refill(plan: Plan, account: RollAccount) -> list[int]:
    """Return the periods of the plan in which there is some of the roll again, after it was empty."""
    periods = []
    for period in range(plan.period_count):
        was_empty_before = period - 1 in account.periods_with_none_left
        if was_empty_before and period not in account.periods_with_none_left:
            periods.append(period)
    return periods


def _when_it_is_lacking(plan: Plan, account: RollAccount) -> str:
    """Say when a roll runs out and when more comes: `Kraft at 2,100 mm runs out on Tue, with more from Thu.`"""
    name = wording.roll_name(plan.problem, account.roll)
    if not account.periods_with_none_left:  # It never runs out, but a late item needs more of it than is left.
        return f"{name} has too little left."
    if not plan.horizon.is_plan_job:  # The `cut` job has no days, and counts all paper as there from the start.
        return f"{name} runs out." if _periods_that_use_up(account) else f"{name} is not in stock."
    text = f"{name} {_days_without_stock(plan, account)}."
    next_arrival = _first_arrival_after_plan(plan, account)
    if next_arrival:
        text += f" More arrives on {next_arrival}, after this plan."
    return text


def _days_without_stock(plan: Plan, account: RollAccount) -> str:
    """Return a phrase about a roll that is empty at some time, such as "runs out on Tue, with more from Thu"."""
    used_up_on = [plan.problem.periods[period] for period in _periods_that_use_up(account)]
    refilled_on = [plan.problem.periods[period] for period in _periods_that_refill(plan, account)]
    if used_up_on and refilled_on:
        return f"runs out on {wording.name_list(used_up_on)}, with more from {wording.name_list(refilled_on)}"
    if used_up_on:
        return f"runs out on {wording.name_list(used_up_on)}"
    if refilled_on:
        return f"is not in stock until {wording.short_period_name(refilled_on[0])}"
    return "is not in stock"


def _first_arrival_after_plan(plan: Plan, account: RollAccount) -> str:
    """Return the date of a roll's first arrival after the plan has ended, or "" if there is no such arrival."""
    period_after_the_plan = plan.period_count  # Every lot that comes later than the plan has this period.
    lots = plan.problem.rolls_table
    dates = [lot.arrival_after_plan for lot in lots if lot.roll == account.roll and lot.period == period_after_the_plan]
    return min(dates, default="")  # These are text, in which dates such as "2027-03-05" sort rightly.


def _what_more_would_save(plan: Plan, account: RollAccount) -> str:
    """Return a sentence such as "One more tonne by Tue would save about 40 beyond its price.", or "" if not known."""
    if account.saving_per_extra_length is None:
        return ""
    extra_paper, extra_length = _sample_of_extra_paper(plan, account)
    saving = account.saving_per_extra_length * extra_length
    if saving < LEAST_SHOWN_SAVING:
        return f"{extra_paper} would save nothing."
    day = wording.short_period_name(plan.problem.periods[account.deadline_period_for_extra])
    by_day = job_words(plan).deadline_clause.format(day=day)  # This is " by Tue", or "" for the `cut` job.
    return f"{extra_paper}{by_day} would save about {wording.rounded_number(saving)} beyond its price."


def _sample_of_extra_paper(plan: Plan, account: RollAccount) -> tuple[str, float]:
    """Return the words for a round amount of a roll, and that amount's length. It is a tonne if the weight is known."""
    tonnes_per_length = account.amount_per_unit_length.tonnes
    if tonnes_per_length:
        return "One more tonne", 1 / tonnes_per_length
    # A winder whose reels have no known length counts its paper in sets. Others get 1,000 metres or feet.
    length = 1 if counts_paper_in_sets(plan.problem) else 1000
    return f"Another {wording.length_text(plan.problem, length)}", length
