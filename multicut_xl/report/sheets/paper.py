"""Paper, for the warehouse and the buyer: what to buy, which rolls run out, and what to fetch in each period."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Row, Sheet
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import lateness, wording
from multicut_xl.report.facts.nouns import counts_sets, nouns
from multicut_xl.report.facts.paper import SOME
from multicut_xl.report.facts.warehouse import Account, accounts, buying, purchases, total
from multicut_xl.report.facts.warnings import wants_of_paper

UNUSED = "This plan takes paper without limit. List what is in stock on Rolls to see what to fetch and what to buy."
TO_BUY = "To buy"

_AMOUNT = ColumnFormat(80, look.WHOLE), ColumnFormat(72, look.HUNDREDTHS), ColumnFormat(86, look.TENTHS)
_ROLL = ColumnFormat(140, look.TEXT), ColumnFormat(72, look.SIZE), ColumnFormat(96, {**look.WHOLE, "bold": True})
LAYOUT = sections.list_layout("Paper", (*_ROLL, *_AMOUNT, *_AMOUNT, ColumnFormat(190, look.INDENTED)), landscape=True)


def paper_sheet(plan: Plan, made: str) -> Sheet:
    """Lay out the Paper sheet: what to buy, what runs out, each period's rolls, and what is left."""
    problem = plan.problem
    if not problem.lots:
        return Sheet.of(LAYOUT, [[LAYOUT.name], [UNUSED]])
    rolls = accounts(plan)
    lists = Sections()
    _to_buy(lists, plan, rolls)
    wants = wants_of_paper(plan)
    if wants:
        lists.start("Paper that the orders lack")
    for want in wants:
        lists.say(want, "warning")
    shortages = _shortages(plan, rolls)
    if shortages:
        lists.start("Rolls that run out")
    for shortage in shortages:
        lists.say(shortage, "text")
    for period in range(plan.period_count):
        _period(lists, plan, rolls, period)
    to_come = range(wording.first_to_come(plan), plan.period_count)
    lists.start("Every roll, at the end of the plan")
    _stock_table(lists, plan, [_stock_row(account, to_come) for account in rolls])
    blank = plan.blank.sum()
    if blank >= SOME:
        lists.say(f"Blank paper takes {wording.web(problem, blank)} more, which is not counted against any roll.")

    about = made
    if any(account.one.reels for account in rolls):
        about += " A part reel stays by the machine for the next run on that roll."
    supply = wording.sentences("There is too little paper for the orders." if wants else "", buying(plan, rolls))
    answer = wording.sentences(
        supply or "The plan uses only paper that is in stock or on its way.",
        f"{wording.count(len(shortages), 'roll')} will run out." if shortages else "No roll runs out.",
    )
    return Sheet.of(LAYOUT, [[LAYOUT.name], [about], [answer]], lists.rows, lists.marks)


def _to_buy(lists: Sections, plan: Plan, rolls: Sequence[Account]) -> None:
    problem = plan.problem
    rows: list[Row] = []
    for period, index in purchases(plan, rolls):
        account = rolls[index]
        bought = account.bought[period]
        reels = float(account.reels_bought[:, period].sum()) if account.one.reels else None
        cost = bought.length * float(problem.paper.price[index, period])
        by = wording.with_weekday(plan.horizon.labels[period] or "")
        rows.append([*account.roll, reels, bought.length, bought.tonnes, None, cost, None, None, by])
    if rows:
        lists.start(TO_BUY)
        length = f"Length ({nouns(problem).web})"
        _table(lists, plan, ["Reels to buy", length, "Weight (t)", None, "Cost", None, None, "Needed by"], rows)


def _shortages(plan: Plan, rolls: Sequence[Account]) -> list[str]:
    """Say which rolls run out, the one that is worth most first."""
    late = lateness.late_items(plan)
    sentences = []
    for index, account in sorted(enumerate(rolls), key=lambda entry: -(entry[1].worth or 0)):
        waiting = [item.item for item in late if index in item.rolls]
        used_up = [t for t in account.empty if t - 1 not in account.empty and account.used[t].length >= SOME]
        if used_up or waiting or (account.empty and account.worth):
            wanted = f"Late for want of it: {wording.listed(waiting)}." if waiting else ""
            sentences.append(wording.sentences(_lack(plan, account, used_up), wanted, _worth(plan, account)))
    return sentences


def _lack(plan: Plan, account: Account, used_up: list[int]) -> str:
    problem = plan.problem
    name = wording.roll_name(problem, account.roll)
    if not account.empty:
        return f"{name} has too little left."
    if not plan.horizon.has_days:
        return f"{name} {'runs out' if used_up else 'is not in stock'}."
    refilled = [problem.periods[t + 1] for t in account.empty if t + 1 not in (*account.empty, plan.period_count)]
    if used_up:
        lack = f"runs out on {wording.listed([problem.periods[t] for t in used_up])}"
        if refilled:
            lack += f", with more from {wording.listed(refilled)}"
    else:
        lack = f"is not in stock until {wording.brief(refilled[0], 20)}" if refilled else "is not in stock"
    later = [lot.arrives for lot in problem.lots if lot.roll == account.roll and lot.period == plan.period_count]
    next_delivery = min(later, default="")
    if next_delivery:
        return f"{name} {lack}. More arrives on {next_delivery}, after this plan."
    return f"{name} {lack}."


def _worth(plan: Plan, account: Account) -> str:
    if account.worth is None:
        return ""
    if account.one.tonnes:
        length = 1 / account.one.tonnes
        more = "One more tonne"
    else:
        length = 1 if counts_sets(plan.problem) else 1000
        more = f"Another {wording.web(plan.problem, length)}"
    saving = account.worth * length
    if saving < 0.005:
        return f"{more} would save nothing."
    if plan.horizon.has_days:
        more += f" by {wording.brief(plan.problem.periods[account.wanted], 20)}"
    return f"{more} would save about {wording.amount(saving)} beyond its price."


def _period(lists: Sections, plan: Plan, rolls: Sequence[Account], period: int) -> None:
    """Add the rolls that are run in a period, in the order in which they are mounted, and then those that arrive."""
    problem = plan.problem
    mounted = [
        problem.roll_of(run) for run in problem.done_runs + plan.runs if plan.horizon.period_of(run.period) == period
    ]
    arriving = [index for index, account in enumerate(rolls) if period and account.arrives[period].length]
    moving = [rolls[index] for index in dict.fromkeys(mounted + arriving)]
    if not moving:
        return
    name = wording.period_names(plan)[period]
    done = "(done)" if period < wording.first_to_come(plan) else ""
    lists.start(wording.sentences(wording.weekday(name), wording.brief(name, 60), done))
    only = range(period, period + 1)
    _stock_table(lists, plan, [_stock_row(account, only, _note(plan, account, period)) for account in moving])


def _stock_row(account: Account, periods: range, note: str = "") -> Row:
    """Return what these periods use of a roll, and what is left after them."""
    fetched = float(account.fetched[:, periods].sum()) if account.one.reels else None
    used = total([account.used[period] for period in periods])
    return [*account.roll, fetched, *used, *account.left[periods[-1]], note]


def _stock_table(lists: Sections, plan: Plan, rows: list[Row]) -> None:
    units = nouns(plan.problem).web, "t", "reels"
    amounts = [f"{what} ({unit})" for what in ("Used", "Left") for unit in units]
    _table(lists, plan, ["Reels to fetch", *amounts, "Note"], rows)


def _table(lists: Sections, plan: Plan, header: Row, rows: list[Row]) -> None:
    """Add a table of rolls. A column with nothing in it has no header either."""
    header = ["Grade", f"Roll ({plan.problem.settings.unit})", *header]
    filled = [any(row[column] not in (None, "") for row in rows) for column in range(len(header))]
    lists.table([name if shown else None for name, shown in zip(header, filled, strict=True)], rows)


def _note(plan: Plan, account: Account, period: int) -> str:
    problem = plan.problem
    notes = []
    if len(problem.machines) > 1:
        machines = np.flatnonzero(account.run_on[:, period]).tolist()
        notes += [_to_machine(plan, account, machine, period) for machine in machines]
    if period and account.arrives[period].length >= SOME:
        notes.append(f"Arrives: {wording.web(problem, account.arrives[period].length)}.")
    if account.bought[period].length >= SOME:
        notes.append(f"To buy: {wording.web(problem, account.bought[period].length)}.")
    if period in account.empty and account.used[period].length >= SOME:
        notes.append("Runs out.")
    return wording.sentences(*notes)


def _to_machine(plan: Plan, account: Account, machine: int, period: int) -> str:
    amount = wording.web(plan.problem, account.run_on[machine, period])
    if account.one.reels:
        amount += f", fetch {wording.count(account.fetched[machine, period], 'reel')}"
    return f"{wording.machine_names(plan.problem)[machine]}: {amount}."
