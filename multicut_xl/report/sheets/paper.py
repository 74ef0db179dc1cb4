"""The Paper sheet tells the warehouse and the buyer what to buy, which rolls run out, and what to fetch when.

A `RollAccount` follows one roll, a grade in one width, from period to period. By period, it has the paper that
`arrives`, is `used`, is `bought` and is `left`. Its reels and its `length_run` are machines by periods. A mark is a
word in a hidden column that decides its row's style. The `cut` job takes all orders as one period, whose label is None.
"""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Row, Sheet
from multicut_xl.report.drawing.sections import Sections, sections_layout
from multicut_xl.report.facts import wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.paper import LEAST_LENGTH_SHOWN
from multicut_xl.report.facts.warehouse import RollAccount, advice_on_buying, purchases, roll_accounts_of, total_amount
from multicut_xl.report.facts.warnings import warnings_about_paper
from multicut_xl.report.sheets.paper_shortages import shortage_sentences

NO_ROLLS_TABLE = (
    "This plan takes paper without limit. List what is in stock on Rolls to see what to fetch and what to buy."
)
TO_BUY = "To buy"
MOST_TITLE_LETTERS = 60  # A longer name of a period is cut down in its title.

# A row has the grade, the width and the reels to fetch; what is used and what is left, each as length, tonnes and
# reels; and a note.
_ROLL = ColumnFormat(140, look.TEXT), ColumnFormat(72, look.SIZE), ColumnFormat(96, {**look.WHOLE, "bold": True})
_AMOUNT = ColumnFormat(80, look.WHOLE), ColumnFormat(72, look.HUNDREDTHS), ColumnFormat(86, look.TENTHS)
LAYOUT = sections_layout("Paper", (*_ROLL, *_AMOUNT, *_AMOUNT, ColumnFormat(190, look.INDENTED)), landscape=True)


def paper_sheet(plan: Plan, timestamp_note: str) -> Sheet:
    """Lay out the Paper sheet: what to buy, what runs out, each period's rolls, and what is left."""
    if not plan.problem.rolls_table:
        return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [NO_ROLLS_TABLE]])
    lacking_paper = warnings_about_paper(plan)
    shortages = shortage_sentences(plan)
    sections = Sections()
    _add_purchases(sections, plan)
    _add_sentences(sections, "Paper that the orders lack", lacking_paper, mark="warning")
    _add_sentences(sections, "Rolls that run out", shortages, mark="text")
    for period in range(plan.period_count):
        _add_period(sections, plan, period)
    _add_closing_stock(sections, plan)

    note = timestamp_note
    if any(_has_reel_length(account) for account in roll_accounts_of(plan)):
        note += " A part reel stays by the machine for the next run on that roll."
    answer = _answer(plan, lacks_paper=bool(lacking_paper), shortage_count=len(shortages))
    return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [note], [answer]], sections.rows, sections.marks)


def _answer(plan: Plan, lacks_paper: bool, shortage_count: int) -> str:
    """Say whether there is enough paper, what has to be bought, and how many rolls run out."""
    sentences = []
    if lacks_paper:
        sentences.append("There is too little paper for the orders.")
    what_to_buy = advice_on_buying(plan, roll_accounts_of(plan))
    if what_to_buy:
        sentences.append(what_to_buy)
    if not sentences:
        sentences.append("The plan uses only paper that is in stock or on its way.")
    if shortage_count:
        sentences.append(f"{wording.count_with_noun(shortage_count, 'roll')} will run out.")
    else:
        sentences.append("No roll runs out.")
    return wording.join_with_spaces(*sentences)


def _has_reel_length(account: RollAccount) -> bool:
    """Tell whether the length of a roll's reels is known, so that its paper can be counted in reels."""
    reels_per_unit_of_length = account.amount_per_unit_length.reels
    return bool(reels_per_unit_of_length)


def _add_sentences(sections: Sections, title: str, sentences: Sequence[str], mark: str) -> None:
    """Add a section of sentences, whose rows have this `mark`. With no sentences, add nothing."""
    if sentences:
        sections.start_section(title)
    for sentence in sentences:
        sections.add_sentence(sentence, mark)


def _add_purchases(sections: Sections, plan: Plan) -> None:
    """Add the table of the paper to buy, if there is any, with a row for each roll and period."""
    problem = plan.problem
    roll_accounts = roll_accounts_of(plan)
    rows: list[Row] = []
    for period, roll_index in purchases(plan, roll_accounts):
        account = roll_accounts[roll_index]
        roll = account.roll
        bought = account.bought[period]
        reels = None
        if _has_reel_length(account):
            reels = float(account.reels_bought[:, period].sum())  # This adds up the machines.
        cost = bought.length * float(problem.paper.price_per_length[roll_index, period])
        period_label = plan.horizon.period_labels[period]
        needed_by = wording.with_weekday(period_label) if period_label else None
        # The columns are formatted for the stock tables, so the gaps put each figure where the format suits it.
        rows.append([roll.grade, roll.width, reels, bought.length, bought.tonnes, None, cost, None, None, needed_by])
    if rows:
        length_heading = f"Length ({nouns(problem).length_unit})"
        header = ["Reels to buy", length_heading, "Weight (t)", None, "Cost", None, None, "Needed by"]
        sections.start_section(TO_BUY)
        _add_roll_table(sections, plan, header, rows)


def _add_period(sections: Sections, plan: Plan, period: int) -> None:
    """Add a period's table, with a row for each roll that is run or arrives. With no such roll, add nothing."""
    roll_accounts = roll_accounts_of(plan)
    roll_indexes = _rolls_run_or_arriving(plan, roll_accounts, period)
    if not roll_indexes:
        return
    rows = []
    for roll_index in dict.fromkeys(roll_indexes):  # Each roll comes once.
        account = roll_accounts[roll_index]
        note = _period_note(plan, account, period)
        rows.append(_stock_row(account, range(period, period + 1), note))
    sections.start_section(_period_title(plan, period))
    _add_stock_table(sections, plan, rows)


def _rolls_run_or_arriving(plan: Plan, roll_accounts: Sequence[RollAccount], period: int) -> list[int]:
    """Return the rolls that a period runs, in the order of mounting, and then those that arrive. A roll may repeat."""
    problem = plan.problem
    roll_indexes = []
    for run in problem.done_runs + plan.runs:
        # The `cut` job shows every run in period 0. The `plan` job shows each run in its own period.
        period_shown = plan.horizon.first_period_if_cut_job(run.period)
        if period_shown == period:
            roll_indexes.append(problem.roll_index_of(run))
    if period > 0:  # What is there in the first period is the opening stock.
        roll_indexes += [index for index, account in enumerate(roll_accounts) if account.arrives[period].length]
    return roll_indexes


def _period_title(plan: Plan, period: int) -> str:
    """Return a title such as "Monday 2031-03-03", which ends in "(done)" if the period is over."""
    name = wording.period_names(plan)[period]
    done = "(done)" if period < wording.first_period_to_come(plan) else ""
    return wording.join_with_spaces(wording.weekday(name), wording.short_name(name, MOST_TITLE_LETTERS), done)


def _add_closing_stock(sections: Sections, plan: Plan) -> None:
    """Add the table of each roll's use in the periods to come and its closing stock, and a note on any blank paper."""
    periods_to_come = range(wording.first_period_to_come(plan), plan.period_count)
    rows = [_stock_row(account, periods_to_come) for account in roll_accounts_of(plan)]
    sections.start_section("Every roll, at the end of the plan")
    _add_stock_table(sections, plan, rows)
    blank_length = plan.blank_paper_length.sum()  # Blank paper is run through uncut, to level the load.
    if blank_length >= LEAST_LENGTH_SHOWN:
        blank = wording.length_text(plan.problem, blank_length)
        sections.add_sentence(f"Blank paper takes {blank} more, which is not counted against any roll.")


def _stock_row(account: RollAccount, periods: range, note: str = "") -> Row:
    """Return a roll's row: the reels to fetch in these periods, what they use, and what is left after them."""
    reels_to_fetch = None
    if _has_reel_length(account):
        reels_to_fetch = float(account.reels_fetched[:, periods].sum())  # This adds up the machines too.
    used = total_amount([account.used[period] for period in periods])
    left = account.left[periods[-1]]
    used_cells = [used.length, used.tonnes, used.reels]
    left_cells = [left.length, left.tonnes, left.reels]
    return [account.roll.grade, account.roll.width, reels_to_fetch, *used_cells, *left_cells, note]


def _add_stock_table(sections: Sections, plan: Plan, rows: list[Row]) -> None:
    """Add a table of rows that `_stock_row` made, under their header."""
    length_unit = nouns(plan.problem).length_unit
    used_header = [f"Used ({length_unit})", "Used (t)", "Used (reels)"]
    left_header = [f"Left ({length_unit})", "Left (t)", "Left (reels)"]
    _add_roll_table(sections, plan, ["Reels to fetch", *used_header, *left_header, "Note"], rows)


def _add_roll_table(sections: Sections, plan: Plan, later_headings: Row, rows: list[Row]) -> None:
    """Add a table whose rows start with a grade and a roll width. A column with nothing in it has no heading either."""
    headings = ["Grade", f"Roll ({plan.problem.settings.unit})", *later_headings]
    header = []
    for column, heading in enumerate(headings):
        is_empty = all(row[column] in (None, "") for row in rows)
        header.append(None if is_empty else heading)
    sections.add_table(header, rows)


def _period_note(plan: Plan, account: RollAccount, period: int) -> str:
    """Say of a roll in one period which machines take it, what arrives, what to buy, and whether it runs out."""
    problem = plan.problem
    notes = []
    if len(problem.machines) > 1:
        for machine_index in range(len(problem.machines)):
            if account.length_run[machine_index, period]:
                notes.append(_machine_note(plan, account, machine_index, period))
    arriving_length = account.arrives[period].length
    if period > 0 and arriving_length >= LEAST_LENGTH_SHOWN:  # Period 0 has the opening stock instead.
        notes.append(f"Arrives: {wording.length_text(problem, arriving_length)}.")
    bought_length = account.bought[period].length
    if bought_length >= LEAST_LENGTH_SHOWN:
        notes.append(f"To buy: {wording.length_text(problem, bought_length)}.")
    if period in account.periods_with_none_left and account.used[period].length >= LEAST_LENGTH_SHOWN:
        notes.append("Runs out.")
    return wording.join_with_spaces(*notes)


def _machine_note(plan: Plan, account: RollAccount, machine_index: int, period: int) -> str:
    """Say how much of a roll one machine runs in a period, such as `East: 300 m, fetch 2 reels.`"""
    amount = wording.length_text(plan.problem, account.length_run[machine_index, period])
    if _has_reel_length(account):
        amount += f", fetch {wording.count_with_noun(account.reels_fetched[machine_index, period], 'reel')}"
    machine_name = wording.machine_names(plan.problem)[machine_index]
    return f"{machine_name}: {amount}."
