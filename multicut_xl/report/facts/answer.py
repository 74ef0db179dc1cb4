"""This module words the answer to a what-if question, in sentences that can be read out on the phone.

A trial adds order lines to the order book, or changes settings. A `WhatIf` has the plan `before` the trial and the plan
`after` it. A trial line is either impossible to make, or has an `EarliestDay` in `earliest_days`. That record's
`period_label` names the first period in which the line can be ready without delaying others, or is None if none does.

A shipment's `ship_period` is None if the line is never complete. The underrun is how much less its customer accepts.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, money, wording
from multicut_xl.report.facts.cures import cure_text
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import count_with_noun, name_list, rounded_number, short_name, with_weekday
from multicut_xl.studies.earliest_days import EarliestDay, extra_forecast_backlog, lines_left_shorter
from multicut_xl.studies.whatif import WhatIf

NO_CHANGE = "This changes nothing: the plan and its cost stay as they are."
REPLANNED = "The last plan no longer suits the book or its days, so the answer starts from a new plan of the book."
MOST_REFUSALS = 4  # The answer explains so many lines that cannot be promised. The table below it has them all.
NOTABLE_SHRINKAGE = 0.005  # A shipment that shrinks by less than this share is not worth a word.
REASONS_TO_WAIT = {lateness.NO_PAPER: ", as it waits for paper", lateness.OVERDUE: ", as the wanted day is past"}


def answer_text(what_if: WhatIf) -> str:
    """Return the answer. It is about the trial lines if there are any, and otherwise about the settings."""
    has_trial_lines = what_if.earliest_days or what_if.trial.impossible_lines
    sentences = _about_trial_lines(what_if) if has_trial_lines else _about_settings(what_if)
    return " ".join(sentences)


def warnings(what_if: WhatIf) -> list[str]:
    """Return the warnings that go with the answer. They start with a note if the plan `before` had to be made anew."""
    if what_if.was_before_replanned:
        return [REPLANNED, *what_if.warnings]
    return list(what_if.warnings)


def can_promise(what_if: WhatIf, earliest_day: EarliestDay) -> bool:
    """Return whether a trial line can be promised for its wanted day.

    The plan must ship the line on time, and the line's earliest day must not be after the wanted one.
    """
    problem = what_if.after.problem
    if earliest_day.period_label not in problem.periods:  # There is no earliest day, or it is after the plan's end.
        return False
    if not _is_on_time(what_if, earliest_day):
        return False
    earliest_period = problem.periods.index(earliest_day.period_label)
    wanted_period = problem.lines[earliest_day.line_index].period
    return earliest_period <= wanted_period


def wanted_day(what_if: WhatIf, earliest_day: EarliestDay) -> str:
    """Return the day on which a trial line is due, such as "Tue 2031-03-04"."""
    line = what_if.after.problem.lines[earliest_day.line_index]
    return with_weekday(wording.due_day(what_if.after, line))


def late_line_count(plan: Plan) -> int:
    """Count the plan's late order lines, leaving out those that have already shipped."""
    lines_and_shipments = zip(plan.problem.lines, plan.shipping.shipments, strict=True)
    return sum(1 for line, shipment in lines_and_shipments if shipment.is_late and not line.shipment_in_done_period)


def delayed_line_indexes(what_if: WhatIf) -> list[int]:
    """Return the lines that ship later or never with the trial, and then the unfinished lines that get fewer pieces."""
    return what_if.later_line_indexes + lines_left_shorter(what_if.before, what_if.after)


def shrunken_line_indexes(what_if: WhatIf) -> list[int]:
    """Return the lines that ship in both plans, but get notably fewer pieces with the trial.

    Losing pieces beyond the line's open quantity does not count.
    """
    shrunken_indexes = []
    for line_index, line in enumerate(what_if.before.problem.lines):
        before = what_if.before.shipping.shipments[line_index]
        after = what_if.after.shipping.shipments[line_index]
        if before.ship_period is None or after.ship_period is None:
            continue
        pieces_without_overrun = min(before.pieces, line.open_pieces)
        if after.pieces < (1 - NOTABLE_SHRINKAGE) * pieces_without_overrun:
            shrunken_indexes.append(line_index)
    return shrunken_indexes


def _about_trial_lines(what_if: WhatIf) -> Iterator[str]:
    """Say which of the trial lines can be promised. If the plan ships any of them, say what that delays and costs."""
    yield from _yes_or_no(what_if)
    if not _ships_any_trial_line(what_if):
        return
    delayed = _what_is_delayed(what_if)
    forced_days = _days_met_but_not_promised(what_if)
    if forced_days:
        # These days were just refused. So the delays and the cost are told as those of a plan that meets them anyway.
        if delayed:
            yield f"Meeting {wording.distinct_name_list(forced_days)} would delay {delayed}."
        yield from _losses_and_cost(what_if, subject="That plan")
    else:
        if delayed:
            yield f"It delays {delayed}."
        yield from _losses_and_cost(what_if, subject="It")


def _ships_any_trial_line(what_if: WhatIf) -> bool:
    """Return whether the plan with the trial ships at least one trial line, on time or late."""
    shipments = what_if.after.shipping.shipments
    return any(shipments[earliest.line_index].ship_period is not None for earliest in what_if.earliest_days)


def _days_met_but_not_promised(what_if: WhatIf) -> list[str]:
    """Return the wanted days of the trial lines that ship on time, but cannot be promised.

    That happens if the plan meets the day at the expense of other orders.
    """
    return [
        wanted_day(what_if, earliest_day)
        for earliest_day in what_if.earliest_days
        if _is_on_time(what_if, earliest_day) and not can_promise(what_if, earliest_day)
    ]


def _yes_or_no(what_if: WhatIf) -> Iterator[str]:
    """Say how many of the trial lines can be promised, and why the others cannot."""
    refusals = _refusals(what_if)
    line_count = len(what_if.earliest_days) + len(what_if.trial.impossible_lines)
    if not refusals:
        yield _yes_to_all(what_if)
    elif len(refusals) == line_count:
        yield "No."
    else:
        yield f"Only {line_count - len(refusals)} of the {line_count} lines can be promised."
    yield from refusals[:MOST_REFUSALS]
    unexplained_count = len(refusals) - MOST_REFUSALS
    if unexplained_count > 0:
        yield f"{count_with_noun(unexplained_count, 'more line')} cannot be promised."


def _refusals(what_if: WhatIf) -> list[str]:
    """Return a text for each trial line that cannot be made at all, and then for each that cannot have its day."""
    refusals = []
    for line in what_if.trial.impossible_lines:
        name = line.order if line.order else line.item
        refusals.append(f"{short_name(name)} cannot be made. {line.reason}")
    for earliest_day in what_if.earliest_days:
        if not can_promise(what_if, earliest_day):
            refusals.append(_refusal(what_if, earliest_day))
    return refusals


def _is_on_time(what_if: WhatIf, earliest_day: EarliestDay) -> bool:
    """Return whether the plan with the trial ships a trial line on its wanted day."""
    return not what_if.after.shipping.shipments[earliest_day.line_index].is_late


def _yes_to_all(what_if: WhatIf) -> str:
    """Say that every trial line can ship on its day. For a single line, add any earlier day that it could have."""
    line_count = len(what_if.earliest_days)
    if line_count == 2:
        return "Yes, both lines can ship on their days."
    if line_count > 2:
        return f"Yes, all {line_count} lines can ship on their days."
    earliest_day = what_if.earliest_days[0]
    assert earliest_day.period_label is not None  # A line that can be promised has an earliest day.
    wanted = wanted_day(what_if, earliest_day)
    first_possible = with_weekday(earliest_day.period_label)
    sentence = f"Yes, {_line_name(what_if.after, earliest_day.line_index)} can ship on {wanted}"
    if first_possible != wanted:
        sentence += f", or from {first_possible} on"
    return f"{sentence}."


def _refusal(what_if: WhatIf, earliest_day: EarliestDay) -> str:
    """Give the earliest day for a trial line that cannot be promised on its own day, or say why it has none."""
    name = _line_name(what_if.after, earliest_day.line_index)
    delivery = deliveries(what_if.after)[earliest_day.line_index]
    plan_ships_it = delivery.ship_period is not None
    if earliest_day.period_label:
        reason = REASONS_TO_WAIT.get(delivery.why_late, "")
        sentence = f"The earliest day for {name} is {with_weekday(earliest_day.period_label)}{reason}."
        return sentence if plan_ships_it else f"{sentence} Try that day to see what it costs."
    if plan_ships_it:
        return f"No day was found for {name} that leaves the other orders alone{_what_is_too_scarce(what_if)}."
    return f"No day was found for {name}: {delivery.why_late.lower()}. {cure_text(what_if.after, delivery)}"


def _what_is_too_scarce(what_if: WhatIf) -> str:
    """Return a clause that says whether the delayed lines lack paper or time, or "" if they lack neither."""
    deliveries_after = deliveries(what_if.after)
    reasons = {deliveries_after[line_index].why_late for line_index in delayed_line_indexes(what_if)}
    if lateness.NO_PAPER in reasons:
        return ", as there is too little paper for all"
    if lateness.NO_CAPACITY in reasons:
        return ", as there is too little time for all"
    return ""


def _about_settings(what_if: WhatIf) -> Iterator[str]:
    """Say what the settings on trial do to the late lines and to the cost."""
    has_same_runs = what_if.after.runs == what_if.before.runs
    if has_same_runs and abs(what_if.extra_cost) < money.LEAST_COST_SHOWN:
        yield NO_CHANGE
        return
    yield from _effect_on_late_lines(what_if)
    delayed = _what_is_delayed(what_if)
    if delayed:
        yield f"It delays {delayed}."
    yield from _losses_and_cost(what_if, subject="It")


def _all_cleared_sentence(late_count: int) -> str:
    """Say that the trial brings all of the late lines on time. `late_count` is at least 1."""
    if late_count == 1:
        return "Yes, it clears the late line."
    if late_count == 2:
        return "Yes, it clears both late lines."
    return f"Yes, it clears all {late_count:,} late lines."


def _effect_on_late_lines(what_if: WhatIf) -> Iterator[str]:
    """Say how many lines the trial leaves late, or that it clears them all. Say nothing if there are no lines."""
    late_before = late_line_count(what_if.before)
    late_after = late_line_count(what_if.after)
    if late_after:
        late_before_in_words = str(late_before) if late_before else "none"
        yield f"It leaves {count_with_noun(late_after, 'line')} late, where the plan now has {late_before_in_words}."
        if what_if.earlier_line_indexes:
            yield f"It brings forward {_list_of_lines(what_if.after, what_if.earlier_line_indexes)}."
    elif late_before:
        yield _all_cleared_sentence(late_before)
    elif what_if.before.problem.lines:
        yield "Every line is still on time."


def _what_is_delayed(what_if: WhatIf) -> str:
    """Name the lines and the forecast that the trial makes later, or return "" if there are none."""
    phrases = []
    line_indexes = delayed_line_indexes(what_if)
    if line_indexes:
        phrases.append(_list_of_lines(what_if.after, line_indexes))
    forecast_pieces = extra_forecast_backlog(what_if.before, what_if.after)
    if forecast_pieces:
        phrases.append(f"{forecast_pieces:,.0f} {nouns(what_if.after.problem).pieces} of the forecast")
    return ", and ".join(phrases)


def _losses_and_cost(what_if: WhatIf, subject: str) -> Iterator[str]:
    """Say which lines get less, and what the trial costs or saves. A saving is told only if no order suffers.

    `subject` is the "It" in "It costs 40 more".
    """
    after = what_if.after
    shipments = after.shipping.shipments
    unfinished = [index for index in what_if.later_line_indexes if shipments[index].ship_period is None]
    if unfinished:
        yield f"The plan no longer completes {_list_of_lines(after, unfinished)}."
    shrunken = shrunken_line_indexes(what_if)
    if shrunken:
        pieces = nouns(after.problem).pieces
        yield f"It ships fewer {pieces}, within the underrun, to {_list_of_lines(after, shrunken)}."

    extra_money = money.spent(after) - money.spent(what_if.before)
    an_order_suffers = bool(shrunken or _what_is_delayed(what_if))
    if extra_money >= money.LEAST_COST_SHOWN:
        yield f"{subject} costs {rounded_number(extra_money)} more."
    elif not an_order_suffers:  # Paper that is saved by failing an order must not be claimed as a saving.
        yield _saving_sentence(-extra_money)


def _saving_sentence(saving: float) -> str:
    """Say how much money the trial saves, or that it costs nothing more if the saving would show as 0."""
    if saving >= money.LEAST_COST_SHOWN:
        return f"It saves {rounded_number(saving)}."
    return "It costs nothing more."


def _list_of_lines(plan: Plan, line_indexes: Sequence[int]) -> str:
    """Name these lines with their customers, as in "order 4711 for Northfold and order 4712"."""
    names = []
    for line_index in line_indexes:
        name = _line_name(plan, line_index)
        customer = plan.problem.lines[line_index].customer
        if customer:
            name += f" for {customer}"
        names.append(name)
    return name_list(names)


def _line_name(plan: Plan, line_index: int) -> str:
    """Name a line by its order, as in "order 4711", or by its item if it has no order number."""
    line = plan.problem.lines[line_index]
    if line.order:
        return f"order {short_name(line.order)}"
    return short_name(plan.problem.items[line.item].name)
