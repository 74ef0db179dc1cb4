"""The verdict and the figures by which the planner's own plan is compared with the best one."""

from __future__ import annotations

from multicut_xl.plans import LATENESS, Plan
from multicut_xl.report.facts import lateness, money, paper, shifts, surplus, wording
from multicut_xl.report.facts.deliveries import late_deliveries, only_firm_orders
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import simulate

SAME = 0.0005  # A smaller share of the cost shows as 0.0%.
PART = 0.2  # A plan that leaves so much more of the orders unmade is probably only part of one.
FORMAT_2_PARTS = {
    "Paper": ("paper", "tolerance"),
    "Set-ups, roll changes and splits": ("setups", "roll_changes", "splits"),
    "Holding": ("holding",),
    "Backlog and shortfall": LATENESS,
    "Allowance for risk": ("risk",),
    "Uneven load": ("balance",),
}
SPENT = "Money spent"
PLANNED = "Planned cost"
OUTPUT_ROWS = 10  # The Score sheet has room for so many figures above the costs.

Figures = dict[str, float | None]


def verdict(score: Score) -> str:
    """Say how the planner's own plan compares with the best one."""
    own = score.own
    best = score.best
    if abs(score.saving) < SAME:
        return f"Your plan costs {wording.amount(own.objective)}, and is as good as any that Multicut found."
    said = []
    unmade = own.short.sum() - best.short.sum()
    if unmade > PART * own.problem.orders.sum():
        pieces = wording.count(unmade, nouns(own.problem).piece)
        said.append(f"Yours leaves {pieces} more unmade: the fixed runs must hold your whole plan.")
    said.append(_costs_compared(score))
    said.append(
        f"It takes {wording.web(own.problem, wording.paper_used(best))} of paper in "
        f"{wording.count(len(best.runs), 'run')}, against your {wording.amount(wording.paper_used(own))} in "
        f"{len(own.runs):,}."
    )
    simulated = simulate(own).mean if own.problem.deviation.any() else 0
    if simulated > 0:  # Much of a planned saving can be the stance's allowance for a worst case.
        said.append(f"As demand strays, expect it to cost {_less_or_more(1 - simulate(best).mean / simulated)}.")
    noun = "order lines" if own.problem.lines else "items"
    late = late_deliveries if own.problem.lines else lateness.late_items
    if late(own) or late(best):
        said.append(f"Late {noun}: {len(late(best)):,}, against your {len(late(own)):,}.")
    return wording.sentences(*said)


def figures(score: Score) -> list[tuple[str, float | None, float | None]]:
    """Return each label with the planner's figure and the best plan's, where either has one."""
    own, best = (
        output_of(plan) | {SPENT: money.spent(plan), PLANNED: plan.objective} for plan in (score.own, score.best)
    )
    return [(label, own[label], best[label]) for label in own if (own[label], best[label]) != (None, None)]


def output_of(plan: Plan) -> Figures:
    """Return the figures that apply. Late lines or late items make way for the hours."""
    output = format_2_output(plan)
    if not plan.problem.lines:
        del output["Late order lines"]
    elif only_firm_orders(plan.problem):
        del output["Late items"]
    hours = shifts.hours_worked(plan)
    if hours is not None and len(output) < OUTPUT_ROWS:
        output["Machine hours"] = hours
    return output


def costs_of(plan: Plan) -> Figures:
    """Return the money spent, the steering prices and, where demand may stray, the simulated cost."""
    spent = money.spent(plan)
    paper_cost = plan.costs["paper"]
    holding = plan.costs["holding"]
    late = plan.lateness_cost
    running = "Set-ups and uneven load" if plan.problem.settings.balance_cost else "Set-ups, roll changes and splits"
    costs = {
        "Paper": paper_cost,
        running: spent - paper_cost - holding,
        "Holding": holding,
        SPENT: spent,
        "Prices on lateness": late,
        "Other steering prices": plan.objective - spent - late,
        PLANNED: plan.objective,
    }
    rounded: Figures = {label: round(cost, 6) for label, cost in costs.items()}
    return rounded | _simulated(plan) if plan.problem.deviation.any() else rounded


def format_2_output(plan: Plan) -> Figures:
    """Return every figure in the row that format 2 has for it."""
    problem = plan.problem
    words = nouns(problem)
    return {
        f"Paper used ({words.web})": wording.paper_used(plan),
        "Its weight (t)": paper.weight(plan),
        "Yield": wording.paper_yield(plan),
        "Runs": len(plan.runs),
        "Roll changes": int(plan.roll_changes.sum()),
        "Knife moves": sum(map(len, plan.knife_moves)),
        "Late order lines": len(late_deliveries(plan)) if problem.lines else None,
        "Late items": len(lateness.late_items(plan)),
        f"Short at the end ({words.pieces})": float(plan.short.sum()),
        f"Beyond the orders ({words.pieces})": surplus.surplus(plan),
    }


def format_2_costs(plan: Plan) -> Figures:
    """Return every cost in the row that format 2 has for it."""
    costs: Figures = {}
    for label, parts in FORMAT_2_PARTS.items():
        costs[label] = round(sum(plan.costs.get(part, 0.0) for part in parts), 6)
    return costs | {PLANNED: plan.objective} | _simulated(plan)


def _costs_compared(score: Score) -> str:
    """Compare the money spent, and then the planned cost where prices that only steer the search are part of it."""
    cost = wording.amount(score.best.objective)
    if not (money.steering_parts(score.own) or money.steering_parts(score.best)):
        return f"The best plan costs {cost}, {_less_or_more(score.saving)} than yours."
    return (
        f"The best plan spends {wording.amount(money.spent(score.best))}, against your "
        f"{wording.amount(money.spent(score.own))}. Its planned cost, which adds the prices that only steer the "
        f"search, is {cost}, {_less_or_more(score.saving)} than yours."
    )


def _less_or_more(saving: float) -> str:
    return f"{abs(saving):.1%} {'less' if saving >= 0 else 'more'}"


def _simulated(plan: Plan) -> Figures:
    outcome = simulate(plan)
    return {"Simulated cost": outcome.mean, "Paper still in stock": outcome.in_stock}
