"""This module says what a comparison of stances comes to, in a planner's words.

A stance is how cautious a plan is about the forecast. The "expected" stance aims at the lowest mean cost, and gamma
sets the safety stock of the "budget" stance. Each plan is costed over simulated outcomes of demand. That cost holds the
money spent, and also penalties on lateness that nobody pays. A fill rate is the share of demand that is met on time.
"""

from __future__ import annotations

from multicut_xl.report.facts import money, wording
from multicut_xl.studies.compare import SAVING_SHARE_WORTH_A_CHANGE, Comparison, Recommendation, SimulatedPlan
from multicut_xl.studies.replan import Replanned

NOTABLE_SHARE = 0.2  # The advice says so if more than this share of a saving is only stock, or only prices on lateness.
MUCH_THE_SAME = 0.005  # Two costs that differ by a smaller share would show as 0% apart.
NO_RISK_MESSAGE = "There is no risk to compare: all of the demand is firm orders, so no plan needs safety stock."


def recommendation_text(comparison: Comparison) -> str:
    """Say which stance the planner should set, and what that saves."""
    advice = comparison.recommendation
    demand_is_certain = advice.certain
    if demand_is_certain:
        return "Change nothing: none of the demand is uncertain, so every stance gives the same plan."
    should_keep_settings = advice.keep
    if should_keep_settings:
        return (
            f"Keep your settings: your plan meets {_fill_percentage(advice.fill_rate)} of demand on time, and none of "
            f"the bolder or safer plans tried would save as much as {SAVING_SHARE_WORTH_A_CHANGE:.0%} of its cost."
        )
    saves_only_stock = _worth_of_extra_stock(advice) >= advice.saving
    if saves_only_stock:
        return _advice_to_change_if_stock_is_lost(advice)
    return _advice_to_change(comparison)


def _worth_of_extra_stock(advice: Recommendation) -> float:
    """Return the worth of the extra stock that the planner's plan ends with, compared with the advised plan.

    That part of the advice's saving is only put off, because next week could use the stock.
    """
    return advice.in_stock  # This field is already the difference between the two plans.


def _advice_to_change_if_stock_is_lost(advice: Recommendation) -> str:
    """Word the advice for a change whose whole saving comes from leaving less paper in stock."""
    stock_worth_text = wording.rounded_number(_worth_of_extra_stock(advice))
    return (
        f"Set {_settings_text(advice)} only if stock left at the end is lost. It saves {_saving_text(advice)}, but "
        f"only by making less: your plan leaves {stock_worth_text} more in paper, as stock that next week could use. "
        f"It {_fill_rates_text(advice)}."
    )


def _advice_to_change(comparison: Comparison) -> str:
    """Tell the planner to change the settings. If a notable part of the saving is only stock, say that too."""
    advice = comparison.recommendation
    what_to_do = (
        f"In the settings, set {_settings_text(advice)}, then plan again: on average that saves "
        f"{_saving_text(advice)} of the cost, and {_fill_rates_text(advice)}."
    )
    sentences = [what_to_do, _change_in_money_spent(comparison)]
    stock_worth = _worth_of_extra_stock(advice)
    if stock_worth > NOTABLE_SHARE * advice.saving:
        stock_worth_text = wording.rounded_number(stock_worth)
        sentences.append(f"Of that saving, {stock_worth_text} is only less paper in stock for next week.")
    return wording.join_with_spaces(*sentences)


def _settings_text(advice: Recommendation) -> str:
    """Return the words that follow "set" in the advice, such as "Stance to “box”"."""
    text = f"Stance to “{advice.stance}”"
    if advice.gamma is not None:
        text += f" and Gamma (the dial for safety stock) to {advice.gamma:g}"
    return text


def _saving_text(advice: Recommendation) -> str:
    """Write the saving in money and as a share of the cost: "1,200, or 3.5%"."""
    return f"{wording.rounded_number(advice.saving)}, or {advice.saving_share:.1%}"


def _fill_rates_text(advice: Recommendation) -> str:
    """Return a phrase such as "meets 99.0% of demand on time, against 95.0% now"."""
    advised = _fill_percentage(advice.fill_rate)
    current = _fill_percentage(advice.current_fill_rate)
    return f"meets {advised} of demand on time, against {current} now"


def _change_in_money_spent(comparison: Comparison) -> str:
    """Say how the advice changes the money spent, or return "" if nearly all of its saving is money.

    The rest of a saving is in penalties that nobody pays, such as those on lateness.
    """
    current = comparison.stances[comparison.problem.settings.stance]
    advised = _advised_plan(comparison)
    current_spent = money.spent_of(current.simulation.mean_cost_by_part)
    advised_spent = money.spent_of(advised.simulation.mean_cost_by_part)
    money_saved = current_spent - advised_spent
    if money_saved > (1 - NOTABLE_SHARE) * comparison.recommendation.saving:
        return ""
    difference = wording.rounded_number(abs(money_saved))
    direction = "less" if money_saved > 0 else "more"
    return f"It spends {difference} {direction}; the gain is in prices on lateness."


def _advised_plan(comparison: Comparison) -> SimulatedPlan:
    """Return the plan, with its simulation, that has the recommended stance or gamma."""
    advice = comparison.recommendation
    if advice.gamma is None:
        return comparison.stances[advice.stance]
    return comparison.gamma_sweep[advice.gamma]


def replanning_text(comparison: Comparison) -> str:
    """Say what planning again after each period costs, beside plans that are left as they are."""
    if not comparison.replanned:
        return "Planning again after each period could not be simulated."
    if not _can_learn_from_demand(comparison):
        return "Planning again would gain nothing here: no demand before the last period is uncertain."
    replanned = comparison.replanned
    return f"{_cost_of_replanning(comparison, replanned)} {_service_of_replanning(comparison, replanned)}"


def _cost_of_replanning(comparison: Comparison, replanned: Replanned) -> str:
    """Say what planning again costs, beside the plan of the "expected" stance and the planner's own plan."""
    mean_cost = replanned.simulation.mean_cost
    against = _cost_against(mean_cost, replanned.unchanged_mean_cost, "the expected plan left as it is")
    stance = comparison.problem.settings.stance
    if stance != "expected":  # Otherwise the planner's own plan is the one just compared.
        own_cost = comparison.stances[stance].simulation.mean_cost
        against += " and " + _cost_against(mean_cost, own_cost, "yours")
    return f"Planning again after each period costs {wording.rounded_number(mean_cost)} on average, {against}."


def _service_of_replanning(comparison: Comparison, replanned: Replanned) -> str:
    """Say how much demand planning again meets on time. If it costs more but ends owing less, say that too."""
    simulation = replanned.simulation
    text = f"It meets {_fill_percentage(simulation.fill_rate)} of demand on time"
    # An unchanged plan cuts nothing for extra demand, so it may be cheaper only because it ends owing more.
    unchanged_owed = comparison.stances["expected"].simulation.pieces_owed_at_end
    costs_more = simulation.mean_cost > replanned.unchanged_mean_cost
    if costs_more and simulation.pieces_owed_at_end < unchanged_owed:
        owed = wording.count_with_noun(simulation.pieces_owed_at_end, "piece")
        text += f", and pays to make up late orders: it ends owing {owed}, not {unchanged_owed:,.0f}"
    return f"{text}."


def how_replanned(comparison: Comparison) -> str:
    """Say how planning again was simulated, or return "" if it was not, or could gain nothing."""
    replanned = comparison.replanned
    if not replanned or not _can_learn_from_demand(comparison):
        return ""
    unchanged_cost = wording.rounded_number(replanned.unchanged_mean_cost)
    text = (
        f"That is over {replanned.scenario_count:,} of the outcomes, picked as typical of all, in which the expected "
        f"plan left as it is costs {unchanged_cost}. Each new plan is a quick one, knows only the demand of the "
        "periods that are over, and pays for its paper, set-ups and changes."
    )
    charges_uneven_load = bool(comparison.problem.settings.balance_cost)
    if charges_uneven_load:
        text += " Uneven load is costed on the finished week."
    return text


def _can_learn_from_demand(comparison: Comparison) -> bool:
    """Return whether any demand before the last period is uncertain, so that a later plan could know more."""
    deviation_before_last = comparison.problem.demand_deviation[:, :-1]  # This is items by periods.
    return bool(deviation_before_last.any())


def _cost_against(cost: float, other_cost: float, other_name: str) -> str:
    """Compare a cost with another in a phrase such as "3% less than yours"."""
    saving = 1 - cost / other_cost if other_cost else 0.0
    if abs(saving) < MUCH_THE_SAME:
        return f"much the same as {other_name}"
    direction = "less" if saving > 0 else "more"
    return f"{abs(saving):.0%} {direction} than {other_name}"


def _fill_percentage(fill_rate: float) -> str:
    """Write a share of the demand as a percentage, which is 100.0% only if all of it is met."""
    return f"{wording.never_rounded_to_100_percent(fill_rate):.1%}"
