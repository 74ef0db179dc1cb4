"""This module gives the verdict and the figures by which the planner's own plan is compared with the best one.

The planner enters their own plan as fixed runs. A plan's `objective` is its planned cost: the money spent, plus
steering prices, which are penalties that nobody pays, such as those on lateness. `score.saving_share` is the share of
it that the best plan saves. Format 2 is an older workbook, whose Score sheet has other rows.
"""

from __future__ import annotations

from multicut_xl.plans import LATENESS_COST_PARTS, Plan
from multicut_xl.report.facts import lateness, machine_time, money, paper, surplus, wording
from multicut_xl.report.facts.deliveries import has_only_firm_orders, late_deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import simulate

LEAST_SAVING_SHOWN = 0.0005  # A smaller share of the cost shows as 0.0%.
SUSPICIOUS_UNMADE_SHARE = 0.2  # A plan that leaves so much more of the orders unmade is probably only part of one.
FORMAT_2_COST_ROWS = {
    "Paper": ("paper", "tolerance"),
    "Set-ups, roll changes and splits": ("setups", "roll_changes", "splits"),
    "Holding": ("holding",),
    "Backlog and shortfall": LATENESS_COST_PARTS,
    "Allowance for risk": ("risk",),
    "Uneven load": ("balance",),
}
SPENT_LABEL = "Money spent"
PLANNED_LABEL = "Planned cost"
KEY_FIGURE_ROWS = 10  # The Score sheet has room for so many figures above the costs.

Figures = dict[str, float | None]  # These are figures by their labels.


def score_verdict(score: Score) -> str:
    """Say how the planner's own plan compares with the best one."""
    if abs(score.saving_share) < LEAST_SAVING_SHOWN:
        own_cost = wording.rounded_number(score.own_plan.objective)
        return f"Your plan costs {own_cost}, and is as good as any that Multicut found."
    return wording.join_with_spaces(
        _warn_of_partial_plan(score),
        _compare_costs(score),
        _compare_paper(score),
        _compare_simulated_costs(score),
        _compare_lateness(score),
    )


def _warn_of_partial_plan(score: Score) -> str:
    """Return a warning if the planner's plan leaves far more unmade than the best one, or else "".

    The planner's plan is the fixed runs, so probably only some of its runs were entered.
    """
    problem = score.own_plan.problem
    more_unmade = score.own_plan.pieces_short_at_end.sum() - score.best_plan.pieces_short_at_end.sum()
    if more_unmade <= SUSPICIOUS_UNMADE_SHARE * problem.pieces_to_cut.sum():
        return ""
    pieces = wording.count_with_noun(more_unmade, nouns(problem).piece)
    return f"Yours leaves {pieces} more unmade: the fixed runs must hold your whole plan."


def _compare_costs(score: Score) -> str:
    """Compare the planned costs. If steering prices are part of either, compare the money spent first."""
    best_cost = wording.rounded_number(score.best_plan.objective)
    difference = _percent_less_or_more(score.saving_share)
    has_steering_prices = money.steering_parts(score.own_plan) or money.steering_parts(score.best_plan)
    if not has_steering_prices:
        return f"The best plan costs {best_cost}, {difference} than yours."
    best_spent = wording.rounded_number(money.spent(score.best_plan))
    own_spent = wording.rounded_number(money.spent(score.own_plan))
    return (
        f"The best plan spends {best_spent}, against your {own_spent}. Its planned cost, which adds the prices that "
        f"only steer the search, is {best_cost}, {difference} than yours."
    )


def _compare_paper(score: Score) -> str:
    """Compare the paper and the number of runs that the two plans take."""
    best_paper = wording.length_text(score.own_plan.problem, wording.total_paper_length(score.best_plan))
    best_runs = wording.count_with_noun(len(score.best_plan.runs), "run")
    own_paper = wording.rounded_number(wording.total_paper_length(score.own_plan))
    return f"It takes {best_paper} of paper in {best_runs}, against your {own_paper} in {len(score.own_plan.runs):,}."


def _compare_simulated_costs(score: Score) -> str:
    """Say what the best plan saves on average over simulated demand, or return "" if the demand is certain.

    This can be far less than the planned saving, which may include an allowance for a worst case.
    """
    if not score.own_plan.problem.demand_deviation.any():
        return ""
    own_cost = simulate(score.own_plan).mean_cost
    if own_cost <= 0:  # A saving cannot be given as a share of nothing.
        return ""
    saving = 1 - simulate(score.best_plan).mean_cost / own_cost
    return f"As demand strays, expect it to cost {_percent_less_or_more(saving)}."


def _compare_lateness(score: Score) -> str:
    """Compare the numbers of late order lines, or of late items if there are no lines. Return "" if none is late."""
    if score.own_plan.problem.lines:
        noun = "order lines"
        own_count = len(late_deliveries(score.own_plan))
        best_count = len(late_deliveries(score.best_plan))
    else:
        noun = "items"
        own_count = len(lateness.late_items(score.own_plan))
        best_count = len(lateness.late_items(score.best_plan))
    if own_count == 0 and best_count == 0:
        return ""
    return f"Late {noun}: {best_count:,}, against your {own_count:,}."


def _percent_less_or_more(saving: float) -> str:
    """Write a share that is saved as "2.5% less", and a negative one as "2.5% more"."""
    direction = "less" if saving >= 0 else "more"
    return f"{abs(saving):.1%} {direction}"


def compared_figures(score: Score) -> list[tuple[str, float | None, float | None]]:
    """Return rows of a label, the planner's figure and the best figure. A figure that both lack is left out."""
    own = _key_figures_and_totals(score.own_plan)
    best = _key_figures_and_totals(score.best_plan)
    rows = []
    for label in own:
        if own[label] is not None or best[label] is not None:
            rows.append((label, own[label], best[label]))
    return rows


def _key_figures_and_totals(plan: Plan) -> Figures:
    """Return the plan's paper, runs, lateness and surplus, and after them its money spent and its planned cost."""
    return key_figures(plan) | {SPENT_LABEL: money.spent(plan), PLANNED_LABEL: plan.objective}


def key_figures(plan: Plan) -> Figures:
    """Return the plan's paper, runs, lateness and surplus, by label.

    These start from the rows of format 2. A count of late lines or of late items is dropped if it adds nothing, and the
    machine hours are added if there is room.
    """
    figures = format_2_key_figures(plan)
    if not plan.problem.lines:
        del figures["Late order lines"]
    elif has_only_firm_orders(plan.problem):  # The late lines then tell all.
        del figures["Late items"]
    hours = machine_time.hours_worked(plan)
    if hours is not None and len(figures) < KEY_FIGURE_ROWS:
        figures["Machine hours"] = hours
    return figures


def cost_figures(plan: Plan) -> Figures:
    """Return the money spent, the steering prices and, if demand is uncertain, the simulated cost, by label."""
    spent = money.spent(plan)
    paper_cost = plan.costs["paper"]
    holding_cost = plan.costs["holding"]
    charges_uneven_load = bool(plan.problem.settings.balance_cost)
    # The rest is set-ups, roll changes, splits and any uneven load.
    # To keep the label with an uneven load short, its "Set-ups" also stands for roll changes and splits.
    label_of_the_rest = "Set-ups and uneven load" if charges_uneven_load else "Set-ups, roll changes and splits"
    costs = {
        "Paper": paper_cost,
        label_of_the_rest: spent - paper_cost - holding_cost,
        "Holding": holding_cost,
        SPENT_LABEL: spent,
        "Prices on lateness": plan.lateness_cost,
        "Other steering prices": plan.objective - spent - plan.lateness_cost,
        PLANNED_LABEL: plan.objective,
    }
    rounded: Figures = {label: wording.without_float_noise(cost) for label, cost in costs.items()}
    if plan.problem.demand_deviation.any():
        rounded |= _simulated_figures(plan)
    return rounded


def format_2_key_figures(plan: Plan) -> Figures:
    """Return the plan's paper, runs, lateness and surplus, in the rows that a workbook of format 2 has for them."""
    problem = plan.problem
    words = nouns(problem)
    late_line_count = len(late_deliveries(plan)) if problem.lines else None
    return {
        f"Paper used ({words.length_unit})": wording.total_paper_length(plan),
        "Its weight (t)": paper.total_tonnes(plan),
        "Yield": wording.paper_yield(plan),
        "Runs": len(plan.runs),
        "Roll changes": int(plan.needs_roll_change.sum()),
        "Knife moves": sum(len(moves) for moves in plan.knife_moves),
        "Late order lines": late_line_count,
        "Late items": len(lateness.late_items(plan)),
        f"Short at the end ({words.pieces})": float(plan.pieces_short_at_end.sum()),
        f"Beyond the orders ({words.pieces})": surplus.surplus_pieces(plan),
    }


def format_2_cost_figures(plan: Plan) -> Figures:
    """Return the plan's costs, in the rows that a workbook of format 2 has for them."""
    costs: Figures = {}
    for label, parts in FORMAT_2_COST_ROWS.items():
        cost = sum(plan.costs.get(part, 0.0) for part in parts)
        costs[label] = wording.without_float_noise(cost)
    costs[PLANNED_LABEL] = plan.objective
    return costs | _simulated_figures(plan)


def _simulated_figures(plan: Plan) -> Figures:
    """Return the plan's mean cost over simulated demand, and the mean worth of the paper that it leaves in stock."""
    simulation = simulate(plan)
    return {"Simulated cost": simulation.mean_cost, "Paper still in stock": simulation.end_stock_worth}
