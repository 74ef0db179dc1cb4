"""This module words the verdict on a plan: its headline and the sentences that follow, wherever they are shown.

A function that has nothing to say about a plan returns "". A plan's `objective` is its planned cost. Its `lower_bound`
is a cost that no plan can beat, and its `gap` is the share of its own cost above that. The underrun is how much less
than their orders customers accept. A fixed run is one that the planner locked or typed. A delivery is what becomes of
one order line.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from multicut_xl.plans import Plan
from multicut_xl.report.facts import changes, lateness, machine_time, money, paper, surplus, warehouse, wording
from multicut_xl.report.facts.cures import cure_text
from multicut_xl.report.facts.deliveries import Delivery, has_only_firm_orders, late_deliveries, open_deliveries
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.nouns import counts_paper_in_sets, nouns
from multicut_xl.report.facts.wording import count_with_noun, join_with_spaces, length_text, rounded_number

WIDE_GAP = 0.02  # A wider gap needs explaining.
CLOSED_GAP = 1e-9  # A smaller gap is only rounding, so the plan is the best possible.
LEAST_SHARE_SHOWN = 0.0005  # A smaller share shows as 0.0%.
_GAP_STEPS = 10_000  # A gap is shown in hundredths of a per cent.
_STEP_EPSILON = 1e-6  # A gap of a whole number of steps must not be rounded up to the next.


def headline(plan: Plan) -> str:
    """Return the answer: what to run, and whether the orders ship. Order lines come first where any are open."""
    if not open_deliveries(plan):
        return join_with_spaces(_what_to_cut(plan), _item_lateness_sentence(plan))
    # With a forecast beside the lines, an item may be late though its lines are not.
    has_forecast_and_late_items = not has_only_firm_orders(plan.problem) and bool(lateness.late_items(plan))
    about_items = _item_lateness_sentence(plan) if has_forecast_and_late_items else ""
    return join_with_spaces(lateness_sentence(plan), about_items, _what_to_cut(plan))


def lateness_sentence(plan: Plan) -> str:
    """Say how many open order lines are late, as in "2 of 45 order lines will be late.", or that all are on time."""
    open_count = len(open_deliveries(plan))
    late_count = len(late_deliveries(plan))
    on_time = job_words(plan).on_time_or_covered
    late = job_words(plan).late_or_short
    if open_count == 0:
        return "No order line is open."
    if open_count == 1:
        state = late if late_count else on_time
        return f"The order line is {state}."
    if late_count:
        return f"{late_count:,} of {open_count:,} order lines will be {late}."
    return f"All {open_count:,} order lines are {on_time}."


def line_name(plan: Plan, delivery: Delivery) -> str:
    """Name an order line by its order, customer and item, as far as it has them."""
    line = delivery.line
    names = [line.order, line.customer, plan.problem.items[line.item].name]
    return ", ".join(wording.short_name(name) for name in names if name)


def late_line_text(plan: Plan, delivery: Delivery) -> str:
    """Say which line is late, by how much, why, and what would cure it."""
    if delivery.ship_period is None:
        pieces = count_with_noun(wording.round_up_pieces(delivery.pieces_short), nouns(plan.problem).piece)
        outcome = f"ends {pieces} short"
    else:
        outcome = f"ships {wording.day_name(plan, delivery.ship_period)}"
    due = wording.with_weekday(wording.due_day(plan, delivery.line))
    return f"{line_name(plan, delivery)}: due {due}, {outcome}. {delivery.why_late}. {cure_text(plan, delivery)}"


def surplus_sentence(plan: Plan) -> str:
    """Say what is made beyond the orders and why, if anything is."""
    pieces_by_cause = surplus.surplus_by_cause(plan)
    if not pieces_by_cause:
        return ""
    extra_pieces = surplus.surplus_pieces(plan)
    text = f"It makes {count_with_noun(extra_pieces, nouns(plan.problem).piece)}"
    ordered_pieces = plan.problem.good_pieces_made_by(plan.runs).sum() - extra_pieces
    if ordered_pieces >= 1:  # If the runs make nothing for the orders, there is no share to give.
        share = extra_pieces / ordered_pieces
        if share >= LEAST_SHARE_SHOWN:
            text += f" ({share:.1%})"
    if len(pieces_by_cause) == 1:
        (only_cause,) = pieces_by_cause
        return f"{text} beyond the orders, {only_cause}."
    causes = ", ".join(f"{pieces:,.0f} {cause}" for cause, pieces in pieces_by_cause.items())
    return f"{text} beyond the orders: {causes}."


def underrun_sentence(plan: Plan) -> str:
    """Say what the plan leaves unmade within the underrun, if anything."""
    problem = plan.problem
    unmade = surplus.pieces_unmade_within_underrun(plan)
    if unmade < lateness.HALF_A_PIECE:
        return ""
    ordered = problem.opening_backlog.sum() + problem.demand.sum()
    pieces = count_with_noun(unmade, nouns(problem).piece)
    return f"It leaves {pieces} ({unmade / ordered:.1%}) of the orders unmade, within the underrun."


def spoilage_sentence(plan: Plan) -> str:
    """Say how many pieces the plan expects to be spoilt, if any."""
    spoilt = surplus.spoilt_pieces(plan).sum()
    if spoilt < lateness.HALF_A_PIECE:
        return ""
    share = spoilt / plan.problem.pieces_cut_by(plan.runs).sum()
    pieces = count_with_noun(spoilt, f"spoilt {nouns(plan.problem).piece}")
    return f"It allows for {pieces}, {share:.1%} of all that it cuts."


def bottleneck_sentence(plan: Plan) -> str:
    """Name the busiest of several machines, and say how busy it is."""
    busiest = machine_time.bottleneck(plan)
    if busiest is None:
        return ""
    name = wording.machine_names(plan.problem)[busiest.machine_index]
    if busiest.busy_share is None:
        return f"{name} is the bottleneck, with {wording.duration_text(busiest.worked_hours)} of work."
    open_time = wording.duration_text(busiest.open_hours)
    return f"{name} is the bottleneck: it is busy for {busiest.busy_share:.0%} of its {open_time}."


def changes_text(plan: Plan) -> str:
    """Say what differs from the previous plan, if there is one."""
    differences = changes.changes_since_previous_plan(plan)
    if differences is None:
        return ""
    kept = count_with_noun(len(differences.kept_run_indexes), "run")
    new_count = len(differences.new_run_indexes)
    dropped_count = len(differences.dropped_runs)
    text = f"Since the previous plan: {kept} kept, {new_count:,} new and {dropped_count:,} dropped."
    if differences.moved_lines:
        text += f" That moves {count_with_noun(len(differences.moved_lines), 'order line')}."
    if differences.moved_work:
        text += " " + _work_between_machines(differences.moved_work)
    return text


def _work_between_machines(moved_work: Sequence[changes.MovedWork]) -> str:
    """Say how many items move to another machine, and name the two machines if all move the same way."""
    items = {work.item_name for work in moved_work}
    subject = f"Work on {count_with_noun(len(items), 'item')}"
    routes = {(work.old_machine_name, work.new_machine_name) for work in moved_work}
    if len(routes) > 1:
        return f"{subject} moves to other machines."
    old_machine, new_machine = routes.pop()
    return f"{subject} moves from {wording.short_name(old_machine)} to {wording.short_name(new_machine)}."


def texts_below_headline(plan: Plan) -> list[str]:
    """Return the texts that follow the headline in a terminal, each only where it applies."""
    late = late_deliveries(plan)
    texts = [f"Late: {late_line_text(plan, delivery)}" for delivery in late[: wording.MOST_NAMES]]
    unnamed_count = len(late) - wording.MOST_NAMES
    if unnamed_count > 0:
        texts.append(f"The Deliveries sheet has {count_with_noun(unnamed_count, 'more late line')}.")
    texts.append(bottleneck_sentence(plan))
    about_surplus = surplus_sentence(plan)
    if surplus.SAFETY_STOCK in surplus.surplus_by_cause(plan):
        # Safety stock is made only because the setting `deviation` says that demand may stray.
        about_surplus += " If these orders are firm, set deviation=0."
    texts += [about_surplus, underrun_sentence(plan), spoilage_sentence(plan)]
    if warehouse.has_limited_paper(plan.problem):
        texts.append(warehouse.advice_on_buying(plan, warehouse.roll_accounts_of(plan)))
    texts.append(changes_text(plan))
    return [text for text in texts if text]


def cost_text(plan: Plan) -> str:
    """Say what the plan spends, and its planned cost, which also includes penalties such as those on lateness."""
    planned_cost = rounded_number(plan.objective)
    penalties = money.steering_parts(plan)
    if not penalties:
        return f"The planned cost is {planned_cost}."
    spent = rounded_number(money.spent(plan))
    return f"It spends {spent}. With the prices that only steer the search, the planned cost is {planned_cost}."


def quality_text(plan: Plan) -> str:
    """Say how much cheaper than this plan any other could be, as far as the search has proved it."""
    rival = "plan that keeps the fixed runs" if plan.is_run_fixed.any() else "plan"
    if plan.gap < CLOSED_GAP:
        return f"No {rival} can cost less than this one."
    if plan.lower_bound <= 0:
        return "The search found no floor under the cost, so it cannot say how close to the best possible this plan is."
    text = f"No {rival} can be more than {_gap_rounded_up(plan.gap):.2%} cheaper than this one."
    if plan.gap > WIDE_GAP:
        text += " The search has not proved how much of that could really be saved."
    return text


def _gap_rounded_up(gap: float) -> float:
    """Round a gap up to the next 0.01%, and to at least 0.01%, so that no more is claimed than was proved."""
    steps = math.ceil(gap * _GAP_STEPS - _STEP_EPSILON)
    return max(1, steps) / _GAP_STEPS


def why_costs_differ(plan: Plan) -> str:
    """Say why the planned cost differs from the average cost over simulated demand, where it does.

    The stance decides how the planned cost counts uncertain demand. The "expected" stance takes the average too, the
    "nominal" one trusts the forecast, and the others guard against a bad case.
    """
    stance = plan.problem.settings.stance
    if stance == "expected" or not plan.horizon.has_uncertain_demand:
        return ""
    basis = "takes the forecast as right" if stance == "nominal" else "allows for demand going against you"
    return f"The planned cost {basis}; the simulated cost is the one to expect."


def _what_to_cut(plan: Plan) -> str:
    """Say how much paper the plan cuts, in how many runs and hours, and at what yield."""
    problem = plan.problem
    if not plan.runs:
        return "The plan cuts nothing." if lateness.late_items(plan) else "There is nothing to cut."
    how_much = length_text(problem, wording.total_paper_length(plan), paper.total_tonnes(plan))
    if not counts_paper_in_sets(problem):  # A winder winds "12 sets", and not "12 sets of paper".
        how_much += " of paper"
    runs_and_hours = count_with_noun(len(plan.runs), "run")
    hours = machine_time.hours_worked(plan)
    if hours:
        runs_and_hours += f" and {wording.duration_text(hours)}"
    verb = "Wind" if problem.is_winder else "Cut"
    return f"{verb} {how_much} in {runs_and_hours}, at a yield of {wording.paper_yield(plan):.1%}."


def _item_lateness_sentence(plan: Plan) -> str:
    """Say how many items end short, or else how many run late, or else that all of the demand is met."""
    late = lateness.late_items(plan)
    piece = nouns(plan.problem).piece
    shortfalls = [item.pieces_short for item in late if item.pieces_short]
    if shortfalls:
        short_items = count_with_noun(len(shortfalls), "item")
        return f"{short_items} will end short, by {count_with_noun(sum(shortfalls), piece)} in all."
    if late:
        most_owed = count_with_noun(max(item.most_owed for item in late), piece)
        late_items = count_with_noun(len(late), "item")
        return f"No item ends short; {late_items} will run late on the way, by {most_owed} at most."
    if not plan.runs:
        return "Opening stock covers all the demand." if plan.problem.demand.any() else "There is no demand."
    return job_words(plan).all_demand_is_met
