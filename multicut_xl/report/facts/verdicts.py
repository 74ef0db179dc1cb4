"""The verdict on a plan: its headline and the sentences that follow it, for every place that gives them."""

from __future__ import annotations

import math

from multicut_xl.plans import Plan
from multicut_xl.report.facts import changes, lateness, money, paper, shifts, surplus, warehouse, wording
from multicut_xl.report.facts.cures import cure
from multicut_xl.report.facts.deliveries import Delivery, late_deliveries, only_firm_orders, open_deliveries
from multicut_xl.report.facts.nouns import counts_sets, nouns
from multicut_xl.report.facts.wording import amount, count, sentences, web

WIDE_GAP = 0.02  # A wider gap needs explaining.


def headline(plan: Plan) -> str:
    """Return the answer: what to run, and whether the orders ship. Order lines come first where there are any."""
    if open_deliveries(plan):
        return sentences(lines_on_time(plan), _forecast_beside_lines(plan), _work(plan))
    return sentences(_work(plan), _items_on_time(plan))


def lines_on_time(plan: Plan) -> str:
    """Say how many of the open order lines are on time. A `cut` has no days, and says how many it covers."""
    lines = len(open_deliveries(plan))
    late = len(late_deliveries(plan))
    good, bad = ("on time", "late") if plan.horizon.has_days else ("covered", "short")
    if not lines:
        return "No order line is open."
    if lines == 1:
        return f"The order line is {bad if late else good}."
    if late:
        return f"{late:,} of {lines:,} order lines will be {bad}."
    return f"All {lines:,} order lines are {good}."


def line_name(plan: Plan, delivery: Delivery) -> str:
    """Name an order line by its order, customer and item, as far as it has them."""
    line = delivery.line
    names = line.order, line.customer, plan.problem.items[line.item].name
    return ", ".join(wording.brief(name) for name in names if name)


def late_line(plan: Plan, delivery: Delivery) -> str:
    """Say which line is late, by how much, why, and what would cure it."""
    if delivery.ships is None:
        outcome = f"ends {count(wording.whole_up(delivery.short), nouns(plan.problem).piece)} short"
    else:
        outcome = f"ships {wording.day(plan, delivery.ships)}"
    due = wording.with_weekday(wording.due(plan, delivery.line))
    return f"{line_name(plan, delivery)}: due {due}, {outcome}. {delivery.why}. {cure(plan, delivery)}"


def beyond_orders(plan: Plan) -> str:
    """Say what is made beyond the orders and why, if anything is."""
    causes = surplus.beyond_orders(plan)
    if not causes:
        return ""
    pieces = surplus.surplus(plan)
    text = f"It makes {count(pieces, nouns(plan.problem).piece)}"
    ordered = plan.problem.made_by(plan.runs).sum() - pieces
    if ordered >= 1 and pieces / ordered >= 0.0005:
        text += f" ({pieces / ordered:.1%})"
    if len(causes) == 1:
        return f"{text} beyond the orders, {next(iter(causes))}."
    parts = ", ".join(f"{number:,.0f} {cause}" for cause, number in causes.items())
    return f"{text} beyond the orders: {parts}."


def under_orders(plan: Plan) -> str:
    """Say what the plan leaves unmade within the underrun, if anything."""
    problem = plan.problem
    under = surplus.within_underrun(plan)
    if under < lateness.A_PIECE:
        return ""
    share = under / (problem.backlog.sum() + problem.demand.sum())
    return f"It leaves {count(under, nouns(problem).piece)} ({share:.1%}) of the orders unmade, within the underrun."


def spoilage(plan: Plan) -> str:
    """Say how many pieces the plan expects to be spoilt, if any."""
    spoilt = surplus.spoilt(plan).sum()
    if spoilt < lateness.A_PIECE:
        return ""
    share = spoilt / plan.problem.cut_by(plan.runs).sum()
    return f"It allows for {count(spoilt, f'spoilt {nouns(plan.problem).piece}')}, {share:.1%} of all that it cuts."


def bottleneck(plan: Plan) -> str:
    """Name the busiest of several machines."""
    load = shifts.bottleneck(plan)
    if load is None:
        return ""
    name = wording.machine_names(plan.problem)[load.machine]
    if load.share is None:
        return f"{name} is the bottleneck, with {wording.hours(load.hours)} of work."
    return f"{name} is the bottleneck: it is busy for {load.share:.0%} of its {wording.hours(load.open_hours)}."


def changed(plan: Plan) -> str:
    """Say what differs from the previous plan, if there is one."""
    found = changes.changes(plan)
    if found is None:
        return ""
    runs = f"{count(len(found.kept), 'run')} kept, {len(found.new):,} new and {len(found.dropped):,} dropped"
    said = [f"Since the previous plan: {runs}."]
    if found.moved:
        said.append(f"That moves {count(len(found.moved), 'order line')}.")
    if found.moved_work:
        items = count(len({work.item for work in found.moved_work}), "item")
        routes = dict.fromkeys((work.was_on, work.now_on) for work in found.moved_work)
        where = "to other machines"
        if len(routes) == 1:
            was_on, now_on = next(iter(routes))
            where = f"from {wording.brief(was_on)} to {wording.brief(now_on)}"
        said.append(f"Work on {items} moves {where}.")
    return sentences(*said)


def further_lines(plan: Plan) -> list[str]:
    """Return what follows the headline in a terminal, each line only where it applies."""
    late = late_deliveries(plan)
    lines = [f"Late: {late_line(plan, delivery)}" for delivery in late[: wording.NAMED]]
    if len(late) > wording.NAMED:
        lines.append(f"The Deliveries sheet has {count(len(late) - wording.NAMED, 'more late line')}.")
    lines.append(bottleneck(plan))
    if surplus.SAFETY in surplus.beyond_orders(plan):
        lines.append(f"{beyond_orders(plan)} If these orders are firm, set deviation=0.")
    else:
        lines.append(beyond_orders(plan))
    lines += [under_orders(plan), spoilage(plan)]
    if warehouse.has_limits(plan.problem):
        lines.append(warehouse.buying(plan, warehouse.accounts(plan)))
    lines.append(changed(plan))
    return [line for line in lines if line]


def cost(plan: Plan) -> str:
    """Say what the plan spends, and what it costs once the prices that steer the search are counted."""
    if not money.steering_parts(plan):
        return f"The planned cost is {amount(plan.objective)}."
    return (
        f"It spends {amount(money.spent(plan))}. With the prices that only steer the search, the planned cost is "
        f"{amount(plan.objective)}."
    )


def quality(plan: Plan) -> str:
    """Say what the search has proved about cheaper plans, and no more."""
    rival = "plan that keeps the fixed runs" if plan.is_fixed.any() else "plan"
    if plan.gap < 1e-9:
        return f"No {rival} can cost less than this one."
    if plan.lower_bound <= 0:
        return "The search found no floor under the cost, so it cannot say how close to the best possible this plan is."
    rounded_up = math.ceil(plan.gap * 10_000 - 1e-6) / 10_000
    text = f"No {rival} can be more than {max(rounded_up, 0.0001):.2%} cheaper than this one."
    if plan.gap > WIDE_GAP:
        text += " The search has not proved how much of that could really be saved."
    return text


def which_cost(plan: Plan) -> str:
    """Say why the planned and the simulated cost differ, where they do."""
    stance = plan.problem.settings.stance
    if stance == "expected" or not plan.horizon.is_uncertain:
        return ""
    basis = "takes the forecast as right" if stance == "nominal" else "allows for demand going against you"
    return f"The planned cost {basis}; the simulated cost is the one to expect."


def _work(plan: Plan) -> str:
    problem = plan.problem
    if not plan.runs:
        return "The plan cuts nothing." if lateness.late_items(plan) else "There is nothing to cut."
    used = web(problem, wording.paper_used(plan), paper.weight(plan))
    if not counts_sets(problem):
        used += " of paper"
    effort = count(len(plan.runs), "run")
    hours = shifts.hours_worked(plan)
    if hours:
        effort += f" and {wording.hours(hours)}"
    verb = "Wind" if problem.winder else "Cut"
    return f"{verb} {used} in {effort}, at a yield of {wording.paper_yield(plan):.1%}."


def _items_on_time(plan: Plan) -> str:
    late = lateness.late_items(plan)
    piece = nouns(plan.problem).piece
    short = [item.short for item in late if item.short]
    if short:
        return f"{count(len(short), 'item')} will end short, by {count(sum(short), piece)} in all."
    if late:
        most = count(max(item.most for item in late), piece)
        return f"No item ends short; {count(len(late), 'item')} will run late on the way, by {most} at most."
    if not plan.runs:
        return "Opening stock covers all the demand." if plan.problem.demand.any() else "There is no demand."
    return "Every order is covered." if not plan.horizon.has_days else "The whole forecast is met on time."


def _forecast_beside_lines(plan: Plan) -> str:
    """Speak of the items only where some are late, and the lines may not tell all of it."""
    if only_firm_orders(plan.problem) or not lateness.late_items(plan):
        return ""
    return _items_on_time(plan)
