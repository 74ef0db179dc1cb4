"""What a comparison of stances comes to, in a planner's words."""

from __future__ import annotations

from multicut_xl.report.facts import money, wording
from multicut_xl.studies.compare import WORTH_A_CHANGE, Comparison

NOTABLE = 0.2  # The share of a saving above which it is said to come from stock.
NO_RISK = "There is no risk to compare: all of the demand is firm orders, so no plan needs safety stock."


def recommendation(comparison: Comparison) -> str:
    """Say what to type where, and what that gains."""
    advice = comparison.recommendation
    if advice.certain:
        return "Change nothing: none of the demand is uncertain, so every stance gives the same plan."
    fill_rate = f"{wording.never_full(advice.fill_rate):.1%}"
    if advice.keep:
        return (
            f"Keep your settings: your plan meets {fill_rate} of demand on time, and none of the bolder or "
            f"safer plans tried would save as much as {WORTH_A_CHANGE:.0%} of its cost."
        )
    change = f"Stance to “{advice.stance}”"
    if advice.gamma is not None:
        change += f" and Gamma (the dial for safety stock) to {advice.gamma:g}"
    saving = f"{wording.amount(advice.saving)}, or {advice.saving_share:.1%}"
    rates = f"meets {fill_rate} of demand on time, against {wording.never_full(advice.current_fill_rate):.1%} now"
    if advice.in_stock >= advice.saving:
        return (
            f"Set {change} only if stock left at the end is lost. It saves {saving}, but only by making less: your "
            f"plan leaves {wording.amount(advice.in_stock)} more in paper, as stock that next week could use. "
            f"It {rates}."
        )
    text = f"In the settings, set {change}, then plan again: on average that saves {saving} of the cost, and {rates}."
    text += _money_spent(comparison)
    if advice.in_stock > NOTABLE * advice.saving:
        text += f" Of that saving, {wording.amount(advice.in_stock)} is only less paper in stock for next week."
    return text


def _money_spent(comparison: Comparison) -> str:
    """Say how the advice changes the money spent, where the saving lies partly in the prices on lateness."""
    advice = comparison.recommendation
    advised = comparison.stances[advice.stance] if advice.gamma is None else comparison.gamma_sweep[advice.gamma]
    current = comparison.stances[comparison.problem.settings.stance]
    saved = money.spent_of(current.simulation.costs) - money.spent_of(advised.simulation.costs)
    if saved > (1 - NOTABLE) * advice.saving:
        return ""
    change = f"{wording.amount(abs(saved))} {'less' if saved > 0 else 'more'}"
    return f" It spends {change}; the gain is in prices on lateness."


def replanning(comparison: Comparison) -> str:
    """Say what planning again after each period is worth."""
    again = comparison.replanned
    if not again:
        return "Planning again after each period could not be simulated."
    if not comparison.problem.deviation[:, :-1].any():
        return "Planning again would gain nothing here: no demand before the last period is uncertain."
    outcome = again.simulation
    stance = comparison.problem.settings.stance
    fixed = comparison.stances["expected"].simulation
    against = _beside(outcome.mean, again.fixed, "the expected plan left as it is")
    if stance != "expected":
        against += f" and {_beside(outcome.mean, comparison.stances[stance].simulation.mean, 'yours')}"
    text = f"Planning again after each period costs {wording.amount(outcome.mean)} on average, {against}. "
    text += f"It meets {wording.never_full(outcome.fill_rate):.1%} of demand on time"
    if outcome.mean > again.fixed and outcome.owed < fixed.owed:
        # A fixed plan pays neither paper nor shortfall for demand beyond the forecast that it never meets.
        owed = f"{wording.count(outcome.owed, 'piece')}, not {fixed.owed:,.0f}"
        text += f", and pays to make up late orders: it ends owing {owed}"
    return f"{text}."


def _beside(cost: float, other: float, name: str) -> str:
    saving = 1 - cost / other if other else 0.0
    if abs(saving) < 0.005:
        return f"much the same as {name}"
    return f"{abs(saving):.0%} {'less' if saving > 0 else 'more'} than {name}"


def how_replanned(comparison: Comparison) -> str:
    """Say how planning again was simulated, where it was."""
    again = comparison.replanned
    if not again or not comparison.problem.deviation[:, :-1].any():
        return ""
    text = (
        f"That is over {again.scenarios:,} of the outcomes, picked as typical of all, in which the expected plan left "
        f"as it is costs {wording.amount(again.fixed)}. Each new plan is a quick one, knows only the demand of the "
        "periods that are over, and pays for its paper, set-ups and changes."
    )
    if comparison.problem.settings.balance_cost:
        text += " Uneven load is costed on the finished week."
    return text
