"""Simulate what a plan really costs when demand strays from what was expected.

The expected demand is the forecast plus any *firm* order lines, which do not stray. A *scenario* is one random outcome
of the demand. A `world` is the problem whose demand, deviations and costs of stock are taken to be true. A plan may
have been made for other deviations. The *underrun* is the shortage that customers accept, and the *overrun* is the
surplus.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem

_MOST_CELLS_IN_A_BLOCK = 50_000  # So many items times scenarios are held at once.
QUANTILE_COUNT = 4096  # The noise in a demand takes one of so many equally likely values.
# A draw is a fraction from 0 to 1, held as so many parts of this. A uint32 wraps round here, which is a quick modulo 1.
_PARTS_OF_ONE = 2**32
_PRIME_LIMIT = 550  # There are 101 primes below this, and each period needs one.


class DemandBlock(NamedTuple):
    """A block is a slice of the items, with their demand in one period after another, each as items by scenarios."""

    items: slice
    demand_by_period: Iterable[Floats]


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulation says what a plan costs over many possible outcomes of demand.

    The parts of the cost are the plan's own, less `risk`. For a plan that stays as it is, only holding and backlog
    vary: shortfall and tolerance are counted against the forecast. `fill_rate` is the share of the demand to come that
    is delivered, within its underrun, in the period in which it was ordered. But it is never above the share of
    that demand which is outside late order lines.

    The last two figures are means. `end_stock_worth` is the paper in the pieces that are left at the end: the cost
    includes it, though a later week could use it. The cost does not include the paper for the `pieces_owed_at_end`.
    """

    cost_by_scenario: Floats
    mean_cost_by_part: dict[str, float]
    fill_rate: float
    end_stock_worth: float = 0.0
    pieces_owed_at_end: float = 0.0

    @property
    def mean_cost(self) -> float:
        """Return the mean cost over the scenarios."""
        return float(self.cost_by_scenario.mean())

    @property
    def cost_sd(self) -> float:
        """Return the standard deviation of the cost over the scenarios."""
        # Measured from the first cost, the result is exactly 0 where every scenario is the same.
        from_first = self.cost_by_scenario - self.cost_by_scenario[0]
        return float(from_first.std())

    @property
    def cost_p95(self) -> float:
        """Return the cost that only one scenario in twenty exceeds."""
        return float(np.percentile(self.cost_by_scenario, 95))


def simulate(plan: Plan, world: Problem | None = None) -> Simulation:
    """Run a plan that goes period by period through the scenarios of `world`, by default its own problem.

    The scenarios depend on the seed and the demand, never on the plan, so plans are compared like for like.
    """
    if world is None:
        world = plan.problem
    return play_scenarios(world, [plan], [plan.costs], _draw_demand(world))


def scenario_demands_of(world: Problem, scenario_indexes: Ints) -> Floats:
    """Return the demand that `simulate` draws in these scenarios, as scenarios by items by periods."""
    blocks = []
    for block in _draw_demand(world):
        blocks.append([demand[:, scenario_indexes] for demand in block.demand_by_period])
    periods_by_items_by_scenarios = np.concatenate(blocks, axis=1)
    return periods_by_items_by_scenarios.T


def play_scenarios(
    world: Problem, plans: Sequence[Plan], costs: Sequence[Mapping[str, float]], blocks: Iterable[DemandBlock]
) -> Simulation:
    """Run plans through the demand in the `blocks`, and return what they cost.

    There is one plan for all the scenarios, or one for each. `costs` has each plan's own costs by part, plus any charge
    for planning again. The simulated holding and backlog costs replace the planned ones.
    """
    stock = _follow_stock(world, plans, blocks)
    costs_by_part = {}  # Each is by scenario, or has one figure for them all.
    for part in costs[0]:
        if part != "risk":  # That part only stands in for the costs that are simulated here.
            costs_by_part[part] = np.array([plan_costs[part] for plan_costs in costs])
    costs_by_part["holding"] = stock.holding_cost
    costs_by_part["backlog"] = stock.backlog_cost
    cost_by_scenario = sum(costs_by_part.values(), start=np.zeros(1))  # `start` types the sum as an array.
    mean_cost_by_part = {part: float(cost.mean()) for part, cost in costs_by_part.items()}

    # Pieces may be in stock in time, and yet be late because their line is not complete. The lower rate counts.
    fill_rate_of_lines = np.mean([_share_not_in_late_lines(plan) for plan in plans])
    fill_rate = min(stock.fill_rate, float(fill_rate_of_lines))
    return Simulation(cost_by_scenario, mean_cost_by_part, fill_rate, stock.end_stock_worth, stock.pieces_owed_at_end)


@dataclass
class _StockTotals:
    """These totals grow as the stock is followed.

    The two costs broadcast to one figure for each scenario. `pieces_ordered` and `pieces_late` are sums over all the
    scenarios, and the last two figures are means over them.
    """

    holding_cost: Any = 0.0
    backlog_cost: Any = 0.0
    pieces_ordered: float = 0.0
    pieces_late: float = 0.0
    end_stock_worth: float = 0.0
    pieces_owed_at_end: float = 0.0

    @property
    def fill_rate(self) -> float:
        """Return the share of the ordered pieces that were not late."""
        return float(1 - self.pieces_late / self.pieces_ordered) if self.pieces_ordered else 1.0


def _follow_stock(world: Problem, plans: Sequence[Plan], blocks: Iterable[DemandBlock]) -> _StockTotals:
    """Follow each item's stock through the periods of each scenario, and add up what its stock and backlog cost.

    There is one plan for each scenario, or a single plan that broadcasts over them all.
    """
    supplied = np.stack([_pieces_supplied(plan) for plan in plans], axis=-1)  # Items by periods by plans.
    accepted_surplus = np.stack([_accepted_surplus(plan) for plan in plans], axis=-1)  # Items by plans.
    # The extra cost of late lines with a high priority is taken as planned. The simulated backlog is added to it.
    totals = _StockTotals(backlog_cost=np.array([plan.shipping.priority_backlog_cost for plan in plans]))
    for block in blocks:
        final_net_stock, finally_owed = _add_block_to_totals(totals, world, block, supplied)
        unsold = np.maximum(0, final_net_stock - accepted_surplus[block.items])
        totals.end_stock_worth += float((world.piece_paper_cost[block.items] @ unsold).mean())
        totals.pieces_owed_at_end += float(finally_owed.sum(axis=0).mean())
    return totals


def _add_block_to_totals(
    totals: _StockTotals, world: Problem, block: DemandBlock, supplied: Floats
) -> tuple[Floats, Floats]:
    """Follow one block's stock through the periods, and add to the `totals`. `supplied` is items by periods by plans.

    Return the net stock and the pieces owed after the last period, each as the block's items by scenarios.
    """
    items = block.items
    net_stock = world.opening_net_stock[items, None]  # A backlog is negative.
    for period, demand in enumerate(block.demand_by_period):
        net_stock = net_stock + supplied[items, period] - demand
        held = np.maximum(0, net_stock)
        accepted_shortage = world.forecast_underrun_to_date[items, period, None]
        owed = np.maximum(0, -net_stock - accepted_shortage)
        # `+=` would fail here, because these totals may grow from one figure to one for each scenario.
        totals.holding_cost = totals.holding_cost + world.holding_cost[items, period] @ held
        totals.backlog_cost = totals.backlog_cost + world.backlog_cost[items, period] @ owed
        if period >= world.done_period_count:  # The fill rate is only of the periods to come.
            totals.pieces_ordered += demand.sum()
            newly_late = np.minimum(owed, demand)  # What is owed beyond this period's demand was late already.
            totals.pieces_late += newly_late.sum()
    return net_stock, owed


def _pieces_supplied(plan: Plan) -> Floats:
    """Return the good pieces that are there to meet the demand, as items by periods.

    The demand counts each order line at what it ordered. But within its tolerance, a line may ship with more or fewer
    pieces. That difference comes off what is made.
    """
    shipped_beyond_orders = np.diff(plan.shipping.shipped_less_ordered_to_date, prepend=0)
    return plan.pieces_made - shipped_beyond_orders


def _accepted_surplus(plan: Plan) -> Floats:
    """Return, by item, the pieces of the plan's final stock that are wanted, and so do not count as left over.

    Customers take the forecast's overrun. The planner may also allow filler: extra pieces that use up a roll's width.
    """
    final_stock = plan.net_stock[:, -1]
    most_accepted = plan.problem.forecast_overrun_and_filler
    return final_stock.clip(0, most_accepted)


def _share_not_in_late_lines(plan: Plan) -> float:
    """Return the share of the demand still to serve that is not in a late order line.

    That demand is of the periods to come, and of the lines that are overdue. A line that shipped in a done period is no
    part of it. All of a late line counts as late, however few pieces it lacks.
    """
    problem = plan.problem
    overdue_pieces = late_pieces = 0.0
    for line, shipment in zip(problem.lines, plan.shipping.shipments, strict=True):
        if shipment.is_late and not line.shipment_in_done_period:
            late_pieces += line.open_pieces
            if line.period < problem.done_period_count:
                overdue_pieces += line.open_pieces
    if not late_pieces:
        return 1.0
    demand_to_come = problem.demand[:, problem.done_period_count :].sum()
    return 1 - late_pieces / (demand_to_come + overdue_pieces)


def _draw_demand(world: Problem) -> Iterator[DemandBlock]:
    """Yield the demand of every scenario, for one block of items after another.

    The blocks draw from one random generator as they are read, so read each to its end before the next.
    """
    rng = np.random.default_rng(world.settings.seed)
    items_in_a_block = max(1, _MOST_CELLS_IN_A_BLOCK // world.settings.scenarios)
    for first_item in range(0, len(world.items), items_in_a_block):
        items = slice(first_item, first_item + items_in_a_block)
        yield DemandBlock(items, _demand_by_period(world, items, rng))


def _demand_by_period(world: Problem, items: slice, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield these items' demand in each period, as items by scenarios.

    The draws are spread evenly from 0 to 1 (randomised quasi-Monte Carlo), since independent draws can miss the mean
    cost by several percent. A period's nth draw is n strides plus a random offset, modulo 1. The offset makes each draw
    a fair one. Each item shuffles its scenarios, which keeps the items independent.
    """
    expected = world.demand[items]  # Items by periods.
    deviation = world.demand_deviation[items]
    firm = (expected - world.forecast[items]).clip(0)  # These are the firm order lines. No draw falls below them.
    scenario_numbers = np.arange(world.settings.scenarios, dtype=np.uint32)
    a_row_for_each_item = np.tile(scenario_numbers, (len(expected), 1))
    shuffled_numbers = rng.permuted(a_row_for_each_item, axis=1)
    offsets = rng.integers(_PARTS_OF_ONE, size=expected.shape, dtype=np.uint32)
    noise_values = _noise_quantiles(world.settings.distribution)
    for period in range(len(world.periods)):
        # `draws` is items by scenarios. Each is a fraction of `_PARTS_OF_ONE`, so uint32 overflow is the modulo 1.
        draws = shuffled_numbers * _strides()[period] + offsets[:, [period]]
        parts_per_quantile = _PARTS_OF_ONE // QUANTILE_COUNT
        noise_indexes = draws // parts_per_quantile
        demand = expected[:, [period]] + deviation[:, [period]] * noise_values[noise_indexes]
        yield np.maximum(firm[:, [period]], demand)


@cache
def _strides() -> np.ndarray:
    """Return, for each period, the step from one scenario's draw to the next, in parts of `_PARTS_OF_ONE`.

    The steps are the fractional parts of the square roots of primes. None is a rational multiple of another, so the
    draws of two periods never fall into step, and the scenarios cover every mix of high and low demand evenly.
    """
    primes: list[int] = []
    for number in range(2, _PRIME_LIMIT):
        if all(number % prime != 0 for prime in primes):
            primes.append(number)
    fractions = np.sqrt(primes) % 1
    return (fractions * _PARTS_OF_ONE).astype(np.uint32)


@cache
def _noise_quantiles(distribution: str) -> Floats:
    """Return equally likely values of the noise, in deviations.

    They rise and then fall, so that the last is close to the first (the tent transform). Draws that are spread evenly
    modulo 1 estimate a mean better when the two ends meet.
    """
    even_ranks_rising = np.arange(0, QUANTILE_COUNT, 2)
    odd_ranks_falling = np.arange(QUANTILE_COUNT - 1, 0, -2)
    ranks = np.concatenate([even_ranks_rising, odd_ranks_falling])
    probabilities = (ranks + 0.5) / QUANTILE_COUNT
    if distribution == "uniform":  # The noise is then from -1 to 1.
        return 2 * probabilities - 1
    normal = NormalDist()
    return np.array([normal.inv_cdf(probability) for probability in probabilities])
