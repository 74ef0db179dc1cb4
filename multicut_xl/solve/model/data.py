"""This is the part of a `Model` that holds its fields, and the simple figures that follow from them.

The `plan` job plans period by period. The `cut` job has one period, in which it must cover all the orders.

A cost curve gives an item's cost of stock, backlog and the like in a period, by its pieces cut to date. It is convex,
and a breakpoint is a number of pieces at which its slope changes. The curves' arrays are items by periods by
breakpoints. A mount is a roll on a machine. Charges are what runs cost whatever their lengths: set-ups, roll changes,
splits (an item's runs after its first), and changes to the previous plan.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.horizons import Horizon, JobName
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.charges import Charges
from multicut_xl.solve.model.curves import least_pieces_to_cut
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.patterns.plant import PatternSpace
from multicut_xl.stances import StockCostCurves


@dataclass(frozen=True, eq=False)
class ModelData:
    """A model is about the new runs, which are still to be chosen. The planner's fixed runs stay as they are given.

    Pieces are counted as they are cut, good or spoilt.
    """

    problem: Problem
    job: JobName
    horizon: Horizon  # The job's periods, with their hours, capacity and fixed runs.
    pattern_space: PatternSpace
    mounts: Mounts
    cost_curves: StockCostCurves
    web_price: Floats  # Mounts by periods: the price of a unit of web length.
    paper_supply_to_date: Floats  # Rolls by periods: the web length that new runs may have taken by the period's end.
    charges: Charges

    @property
    def cut_lengths(self) -> Floats:
        """Return the web length of one cut of each item."""
        return self.problem.cut_lengths

    @property
    def period_count(self) -> int:
        """Return the number of periods, which is 1 in the `cut` job."""
        return self.web_price.shape[1]

    @property
    def item_count(self) -> int:
        """Return the number of items, whether or not they can be made."""
        return len(self.problem.items)

    @property
    def machine_count(self) -> int:
        """Return the number of machines."""
        return len(self.problem.machines)

    @cached_property
    def makeable_items(self) -> list[int]:
        """Return the items that may be in a pattern."""
        return list(self.pattern_space.grade_of_makeable_item)

    @property
    def fixed_runs_to_come(self) -> tuple[Run, ...]:
        """Return the planner's fixed runs that are still to come."""
        return self.horizon.fixed_runs_to_come

    @property
    def is_cut_job(self) -> bool:
        """Return whether this is the `cut` job, in which every order must be covered and spare pieces cost nothing."""
        return not self.horizon.is_plan_job

    @property
    def uneven_load_price(self) -> float:
        """Return the cost of each unit of web by which the busiest period exceeds the quietest; 0 if that is free."""
        return self.horizon.uneven_load_price

    @cached_property
    def costs_if_none_made(self) -> Floats:
        """Return what each item costs if no more of it is made."""
        nothing_made = np.zeros((self.item_count, self.period_count))
        return self.cost_curves.cost(nothing_made).sum(axis=1)  # Added up over the periods.

    @cached_property
    def required_pieces(self) -> Floats:
        """Return the pieces of each item that a plan must make. Only the `cut` job must make any."""
        return least_pieces_to_cut(self.problem) if self.is_cut_job else np.zeros(self.item_count)

    @cached_property
    def most_useful_pieces(self) -> Floats:
        """Return, by item, the number of pieces beyond which one more saves nothing in any period."""
        curves = self.cost_curves
        # If each piece short of a breakpoint costs something, then making pieces up to that breakpoint saves money.
        is_worth_reaching = curves.cost_per_piece_below > 0
        pieces_worth_making = np.where(is_worth_reaching, curves.breakpoints, 0)  # Items by periods by breakpoints.
        return pieces_worth_making.max(axis=(1, 2)).clip(0)

    @cached_property
    def curves_give_true_cost(self) -> bool:
        """Return whether the curves, which add up each item's order lines, give the true cost to within a piece.

        They always do in the `cut` job. In the `plan` job, no line may have a tolerance, a late cost, or a higher
        priority than others of its item.
        """
        if self.is_cut_job:
            return True
        lines = self.problem.line_arrays
        has_tolerance = lines.most_accepted > lines.fewest_accepted
        has_late_cost = lines.late_cost_per_period > 0
        has_higher_priority = lines.priority > self.problem.lowest_priority[lines.item]
        return not (has_tolerance | has_late_cost | has_higher_priority).any()

    @cached_property
    def has_unlimited_paper(self) -> bool:
        """Return whether every roll has as much paper as any plan could want."""
        return bool(np.isinf(self.paper_supply_to_date).all())

    @cached_property
    def may_choose_any_roll(self) -> bool:
        """Return whether a run may simply go on its machine's cheapest roll that holds it."""
        # Moving a run of the previous plan to another roll would be charged as a change of plan.
        has_change_cost = self.charges.plan_change_cost > 0
        return self.has_unlimited_paper and not self.charges.roll_changes_matter and not has_change_cost

    @cached_property
    def charges_depend_on_lanes(self) -> bool:
        """Return whether splits or changes of plan cost something. A run's charges then depend on its lanes."""
        return self.charges.split_cost > 0 or self.charges.plan_change_cost > 0

    @cached_property
    def is_single_length_cut_job(self) -> bool:
        """Return whether this is the classic cutting stock problem: orders to cover, all of one length."""
        distinct_lengths = {self.cut_lengths[item] for item in self.makeable_items}
        return self.is_cut_job and len(distinct_lengths) == 1
