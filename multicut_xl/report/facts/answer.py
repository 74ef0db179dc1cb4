"""The answer to a what-if question, in sentences that can be read out on the phone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, money, wording
from multicut_xl.report.facts.cures import cure
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import amount, brief, count, listed, with_weekday
from multicut_xl.studies.promises import Promise, forecast_later, lines_set_back
from multicut_xl.studies.whatif import WhatIf

NO_CHANGE = "This changes nothing: the plan and its cost stay as they are."
MOST_SPELT_OUT = 4  # Trial lines that cannot be promised. The table below the answer has them all.
FEWER = 0.005  # A shipment that shrinks by less than this share is not worth a word.
WAITS = {lateness.NO_PAPER: ", as it waits for paper", lateness.OVERDUE: ", as the wanted day is past"}
REPLANNED = "The last plan no longer suits the book or its days, so the answer starts from a new plan of the book."


def answer(question: WhatIf) -> str:
    has_lines = question.promises or question.trial.impossible
    sentences = _about_lines(question) if has_lines else _about_settings(question)
    return " ".join(sentences)


def warnings(question: WhatIf) -> list[str]:
    notes = list(question.warnings)
    if question.replanned:
        notes.insert(0, REPLANNED)
    return notes


def _about_lines(question: WhatIf) -> Iterator[str]:
    """Say which of the trial lines can be promised, and which other lines they delay."""
    refusals = [f"{brief(line.order or line.item)} cannot be made. {line.reason}" for line in question.trial.impossible]
    refusals += [_refusal(question, promise) for promise in question.promises if not can_promise(question, promise)]
    tried = len(question.promises) + len(question.trial.impossible)
    if not refusals:
        yield _yes(question)
    elif len(refusals) == tried:
        yield "No."
    else:
        yield f"Only {tried - len(refusals)} of the {tried} lines can be promised."
    yield from refusals[:MOST_SPELT_OUT]
    if len(refusals) > MOST_SPELT_OUT:
        yield f"{count(len(refusals) - MOST_SPELT_OUT, 'more line')} cannot be promised."
    if not any(question.after.shipping.shipments[promise.line].ships is not None for promise in question.promises):
        return

    delayed = _delayed(question)
    forced = [one for one in question.promises if _is_on_time(question, one) and not can_promise(question, one)]
    if forced and delayed:
        days = listed(list(dict.fromkeys(wanted_day(question, promise) for promise in forced)))
        yield f"Meeting {days} would delay {delayed}."
    elif delayed:
        yield f"It delays {delayed}."
    yield from _what_else(question, "That plan" if forced else "It")


def can_promise(question: WhatIf, promise: Promise) -> bool:
    """Tell whether the plan ships the line on its day, and that day can be had with nothing else later."""
    if promise.earliest not in question.after.problem.periods or not _is_on_time(question, promise):
        return False
    problem = question.after.problem
    return problem.periods.index(promise.earliest) <= problem.lines[promise.line].period


def _is_on_time(question: WhatIf, promise: Promise) -> bool:
    return not question.after.shipping.shipments[promise.line].late


def wanted_day(question: WhatIf, promise: Promise) -> str:
    return with_weekday(wording.due(question.after, question.after.problem.lines[promise.line]))


def _yes(question: WhatIf) -> str:
    if len(question.promises) == 2:
        return "Yes, both lines can ship on their days."
    if len(question.promises) > 2:
        return f"Yes, all {len(question.promises)} lines can ship on their days."
    (promise,) = question.promises
    sentence = f"Yes, {_name(question.after, promise.line)} can ship on {wanted_day(question, promise)}"
    earliest = with_weekday(promise.earliest or "")
    return f"{sentence}." if earliest == wanted_day(question, promise) else f"{sentence}, or from {earliest} on."


def _refusal(question: WhatIf, promise: Promise) -> str:
    name = _name(question.after, promise.line)
    delivery = deliveries(question.after)[promise.line]
    if promise.earliest:
        sentence = f"The earliest day for {name} is {with_weekday(promise.earliest)}{WAITS.get(delivery.why, '')}."
        return sentence if delivery.ships is not None else f"{sentence} Try that day to see what it costs."
    if delivery.ships is not None:
        return f"No day was found for {name} that leaves the other orders alone."
    return f"No day was found for {name}: {delivery.why.lower()}. {cure(question.after, delivery)}"


def _about_settings(question: WhatIf) -> Iterator[str]:
    if question.after.runs == question.before.runs and abs(question.extra_cost) < money.NOTHING:
        yield NO_CHANGE
        return
    was_late = late_lines(question.before)
    now_late = late_lines(question.after)
    if was_late and not now_late:
        which = {1: "the late line", 2: "both late lines"}.get(was_late, f"all {was_late:,} late lines")
        yield f"Yes, it clears {which}."
    elif now_late:
        yield f"It leaves {count(now_late, 'line')} late, where the plan now has {was_late or 'none'}."
    elif question.before.problem.lines:
        yield "Every line is still on time."
    if now_late and question.earlier:
        yield f"It brings forward {_named_lines(question.after, question.earlier)}."
    delayed = _delayed(question)
    if delayed:
        yield f"It delays {delayed}."
    yield from _what_else(question)


def late_lines(plan: Plan) -> int:
    lines = zip(plan.problem.lines, plan.shipping.shipments, strict=True)
    return sum(shipment.late and not line.done_shipment for line, shipment in lines)


def delayed_lines(question: WhatIf) -> list[int]:
    return question.later + lines_set_back(question.before, question.after)


def _delayed(question: WhatIf) -> str:
    """Name the lines and the forecast that the trial makes later, or return "" if there are none."""
    parts = []
    lines = delayed_lines(question)
    if lines:
        parts.append(_named_lines(question.after, lines))
    pieces = forecast_later(question.before, question.after)
    if pieces:
        parts.append(f"{pieces:,.0f} {nouns(question.after.problem).pieces} of the forecast")
    return ", and ".join(parts)


def smaller_shipments(question: WhatIf) -> list[int]:
    """Return the lines that still ship, but that the trial takes further into their underrun."""
    problem = question.before.problem
    smaller = []
    for number, (line, was) in enumerate(zip(problem.lines, question.before.shipping.shipments, strict=True)):
        now = question.after.shipping.shipments[number]
        if None not in (was.ships, now.ships) and now.pieces < (1 - FEWER) * min(was.pieces, line.open):
            smaller.append(number)
    return smaller


def _what_else(question: WhatIf, subject: str = "It") -> Iterator[str]:
    """Say which lines get less, and what it costs. Paper that is not cut for an order is no saving."""
    after = question.after
    unfinished = [number for number in question.later if after.shipping.shipments[number].ships is None]
    if unfinished:
        yield f"The plan no longer completes {_named_lines(after, unfinished)}."
    smaller = smaller_shipments(question)
    if smaller:
        yield f"It ships fewer {nouns(after.problem).pieces}, within the underrun, to {_named_lines(after, smaller)}."
    extra = money.spent(after) - money.spent(question.before)
    if extra >= money.NOTHING:
        yield f"{subject} costs {amount(extra)} more."
    elif not (_delayed(question) or smaller):
        yield f"It saves {amount(-extra)}." if extra <= -money.NOTHING else "It costs nothing more."


def _named_lines(plan: Plan, numbers: Sequence[int]) -> str:
    names = []
    for number in numbers:
        customer = plan.problem.lines[number].customer
        names.append(f"{_name(plan, number)} for {customer}" if customer else _name(plan, number))
    return listed(names)


def _name(plan: Plan, number: int) -> str:
    line = plan.problem.lines[number]
    return f"order {brief(line.order)}" if line.order else brief(plan.problem.items[line.item].name)
