"""Show what caution costs: plan under each stance and each gamma, and run all the plans through the same scenarios.

A *stance* is a way to guard against uncertain demand. Gamma, from 0 to 1, is how cautious the stance named "budget" is.
A *variant* is the planner's problem under one stance or gamma. A *deviation* is how far demand may stray.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.settings import STANCES
from multicut_xl.solve import solve
from multicut_xl.stances import guarded_deviation
from multicut_xl.studies.calibrate import ENOUGH_OBSERVATIONS, Calibration, calibrate
from multicut_xl.studies.pairs import Progress, no_progress, two_at_a_time
from multicut_xl.studies.replan import Replanned, simulate_replanning
from multicut_xl.studies.simulate import Simulation, simulate

SWEEP_GAMMAS = tuple(tenths / 10 for tenths in range(1, 10))
OUT_OF_SAMPLE_DEVIATIONS = tuple(tenths / 10 for tenths in range(1, 6))
SAVING_SHARE_WORTH_A_CHANGE = 0.01  # A smaller share of the cost is within the noise of solving and simulating.
_FAR_APART_FACTOR = 1.5  # A short history would not by chance show a deviation so many times larger or smaller.
_FIRST_SOLVE_COUNT = 2  # So many plans are made side by side from nothing, and lend their patterns to all the rest.


@dataclass(frozen=True, eq=False)
class SimulatedPlan:
    """This is a plan, and how it fared. `plan.problem.settings` has the stance and the gamma that made it."""

    plan: Plan
    simulation: Simulation


@dataclass(frozen=True)
class Recommendation:
    """This names the stance to use. Its fields are keys of the JSON.

    `gamma` is set only if the advice is the budget stance with a gamma from the sweep. `keep` says that the planner has
    this stance already. `certain` says that the demand is certain, so that all stances give one plan. `saving` is in
    mean simulated cost, against the planner's own stance. `in_stock` is the worth of the extra stock that the planner's
    stance leaves: that part of the saving is only put off to a later week.
    """

    stance: str
    gamma: float | None
    keep: bool
    certain: bool
    saving: float
    saving_share: float
    fill_rate: float
    current_fill_rate: float
    in_stock: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """A comparison holds the plans of every stance, simulated on the same scenarios.

    `stances` is by name and `gamma_sweep` by gamma; the sweep sets aside any `budgets` table.
    `out_of_sample[deviation][stance]` is the mean cost of that stance's plan if demand turns out normal, with that
    share of the forecast as its standard deviation. Firm periods and order lines stay firm. `replanned` is None where
    it would take too long.
    """

    problem: Problem
    stances: dict[str, SimulatedPlan]
    gamma_sweep: dict[float, SimulatedPlan]
    out_of_sample: dict[float, dict[str, float]]
    calibration: Calibration | None
    replanned: Replanned | None = None

    @property
    def best_stance(self) -> str:
        """Return the stance whose plan has the lowest mean cost in simulation."""
        return min(self.stances, key=lambda stance: self.stances[stance].simulation.mean_cost)

    @property
    def best_gamma(self) -> float:
        """Return the gamma of the sweep whose plan has the lowest mean cost in simulation."""
        return min(self.gamma_sweep, key=lambda gamma: self.gamma_sweep[gamma].simulation.mean_cost)

    @cached_property
    def recommendation(self) -> Recommendation:
        """Advise the cheapest stance or gamma, unless it saves too little to be worth a change."""
        current = self.stances[self.problem.settings.stance].simulation
        stance, gamma, best = self._cheapest_choice()
        keep = best.mean_cost >= current.mean_cost * (1 - SAVING_SHARE_WORTH_A_CHANGE)
        if keep:
            stance = self.problem.settings.stance
            gamma = None
            best = current
        saving = current.mean_cost - best.mean_cost
        return Recommendation(
            stance=stance,
            gamma=gamma,
            keep=keep,
            certain=not self.problem.demand_deviation.any(),
            saving=saving,
            saving_share=0.0 if keep else saving / current.mean_cost,
            fill_rate=best.fill_rate,
            current_fill_rate=current.fill_rate,
            in_stock=current.end_stock_worth - best.end_stock_worth,
        )

    def _cheapest_choice(self) -> tuple[str, float | None, Simulation]:
        """Return the stance, the gamma and the simulation of the cheapest plan. Only the sweep's plans have a gamma."""
        best_of_stances = self.stances[self.best_stance].simulation
        best_of_sweep = self.gamma_sweep[self.best_gamma].simulation
        if best_of_sweep.mean_cost < best_of_stances.mean_cost:
            return "budget", self.best_gamma, best_of_sweep
        return self.best_stance, None, best_of_stances

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return the notes on the input and from the solves, and what the planner's tables mean for these figures."""
        notes = [*self.problem.warnings]
        for simulated_plan in (*self.stances.values(), *self.gamma_sweep.values()):
            notes += simulated_plan.plan.solver_warnings
        if self.replanned is None and self.problem.demand_deviation.any():
            notes.append("Planning again after each period could not be simulated. A longer time_limit may help.")
        if "budgets" in self.problem.item_period_tables:
            notes.append(
                "The budget stance uses your budgets table. The gamma sweep does not: to use a gamma from the sweep, "
                "empty that table."
            )
        notes += self._doubts_about_deviation()
        return tuple(dict.fromkeys(notes))

    def _doubts_about_deviation(self) -> Iterator[str]:
        """Yield a note if a long enough history shows a deviation that is far from the planner's."""
        calibration = self.calibration
        if calibration is None or calibration.observations < ENOUGH_OBSERVATIONS:
            return
        if not self.problem.demand_deviation.any():  # The advice does not rest on a deviation.
            return
        # Average over the items both the planner's deviation and the one that the history shows.
        by_item = [(item.current, item.deviation) for item in calibration.items]
        planners_deviation, historic_deviation = np.mean(by_item, axis=0)
        smaller, larger = sorted([planners_deviation, historic_deviation])
        if larger > _FAR_APART_FACTOR * smaller:
            yield (
                f"The advice takes your deviation, {planners_deviation:.0%} on average, as right, but your history "
                f"shows {historic_deviation:.0%}. Enter the deviations from history, and compare again."
            )

    def histogram(self, bins: int) -> tuple[Floats, dict[str, Floats]]:
        """Return the middles of equal bands of cost, and for each stance the share of its scenarios in each band."""
        # Round to cents, so that costs which differ only by floating-point error fall into one band.
        totals = {
            stance: simulated_plan.simulation.cost_by_scenario.round(2)
            for stance, simulated_plan in self.stances.items()
        }
        all_totals = np.concatenate(list(totals.values()))
        edges = np.histogram_bin_edges(all_totals, bins)
        shares = {}
        for stance, costs in totals.items():
            counts, _ = np.histogram(costs, edges)
            shares[stance] = counts / len(costs)
        middles = (edges[:-1] + edges[1:]) / 2
        return middles, shares


def compare(problem: Problem, progress: Progress | None = None) -> Comparison:
    """Plan under every stance and gamma, and simulate each plan.

    `progress` is only ever called on the calling thread, and an exception from it ends the solves.
    """
    progress = progress or no_progress
    variant_by_stance = {stance: problem.with_settings(stance=stance) for stance in STANCES}
    variant_by_gamma = _variants_by_gamma(problem)
    # Each stance is solved thoroughly. The many gammas get only a quick solve.
    thorough = [variant_by_stance[stance] for stance in _stances_in_solving_order(problem)]
    plans = _solve_variants(thorough, quick=list(variant_by_gamma.values()), progress=progress)
    thorough_keys = {_demand_key(variant) for variant in thorough}

    def simulated(variant: Problem) -> SimulatedPlan:
        """Return the best plan at hand for one variant, with its simulation."""
        progress("Simulating the plans")
        plan = _best_plan_for(variant, plans, thorough_keys)
        return SimulatedPlan(plan, simulate(plan))

    stances = {stance: simulated(variant) for stance, variant in variant_by_stance.items()}
    out_of_sample = _costs_under_normal_demand(problem, stances, progress)
    gamma_sweep = {gamma: simulated(variant) for gamma, variant in variant_by_gamma.items()}
    expected = stances["expected"]  # This stance aims at the lowest mean cost, and planning again starts from it.
    replanned = simulate_replanning(expected.plan, expected.simulation, progress)
    return Comparison(problem, stances, gamma_sweep, out_of_sample, calibrate(problem), replanned)


def _variants_by_gamma(problem: Problem) -> dict[float, Problem]:
    """Return the problem under the budget stance with each gamma, and with no table of budgets to override that."""
    other_tables = {name: table for name, table in problem.item_period_tables.items() if name != "budgets"}
    without_budgets = replace(problem, item_period_tables=other_tables)
    return {gamma: without_budgets.with_settings(stance="budget", gamma=gamma) for gamma in SWEEP_GAMMAS}


def _stances_in_solving_order(problem: Problem) -> list[str]:
    """Return each stance once, starting with those whose plans matter most.

    The planner's own stance leads. Planning again starts from "expected", and "budget" has its gamma varied.
    The first two in the list get no patterns from other plans, and so match what the `plan` job would give.
    """
    return list(dict.fromkeys([problem.settings.stance, "expected", "budget", *STANCES]))


def _best_plan_for(variant: Problem, plans: Mapping[bytes, Plan], thorough_keys: set[bytes]) -> Plan:
    """Return the variant's plan from among the `plans`, which are by `_demand_key`.

    A thorough, finished solve is kept as it is. Any other takes the cheapest runs of all the plans, since every plan's
    runs are feasible under every stance.
    """
    key = _demand_key(variant)
    plan = replace(plans[key], problem=variant)
    was_quick = key not in thorough_keys
    was_cut_short = bool(plan.solver_warnings)
    if was_quick or was_cut_short:
        return _with_cheapest_runs(plan, plans.values())
    return plan


def _with_cheapest_runs(plan: Plan, rivals: Iterable[Plan]) -> Plan:
    """Return the plan with the runs that cost least in its own problem: its own, or those of one of its `rivals`."""
    candidates = [plan]
    candidates += [replace(plan, runs=rival.runs) for rival in rivals]
    return min(candidates, key=lambda candidate: candidate.objective)


def _costs_under_normal_demand(
    problem: Problem, stances: Mapping[str, SimulatedPlan], progress: Progress
) -> dict[float, dict[str, float]]:
    """Return the mean cost of each stance's plan if demand turns out normal, by deviation and then by stance."""
    costs = {}
    for deviation in OUT_OF_SAMPLE_DEVIATIONS:
        progress(f"Simulating normal demand with a deviation of {deviation:.0%}")
        # The plans stay as they were made. Only the `world` in which they are simulated gets this deviation.
        tables = {**problem.item_period_tables, "deviations": deviation * problem.forecast}
        world = replace(problem, item_period_tables=tables).with_settings(distribution="normal")
        costs[deviation] = {stance: simulate(simulated.plan, world).mean_cost for stance, simulated in stances.items()}
    return costs


def _demand_key(variant: Problem) -> bytes:
    """Return a key that variants of a problem share if they guard against the same demand, and so need only one plan.

    For example, the budget stance with gamma 1 guards against every period going wrong, as the stance "box" does.
    """
    stance = variant.settings.stance
    weighs_all_outcomes = stance in ("expected", "distribution-free")  # The other stances plan for one worst case.
    if weighs_all_outcomes and variant.demand_deviation.any():
        return stance.encode()
    worst_deviation = guarded_deviation(variant)  # How far cumulative demand may stray, in pieces as items by periods.
    return worst_deviation.round(6).tobytes()  # Rounding hides floating-point error.


def _solve_variants(thorough: list[Problem], quick: list[Problem], progress: Progress) -> dict[bytes, Plan]:
    """Solve each distinct variant of a problem, thoroughly or quickly, and return the plans by their `_demand_key`.

    Two variants are solved before the rest, and their patterns are hints for the rest. No other plan gives hints, so
    the result does not depend on which solve ends first.
    """
    variants: dict[bytes, Problem] = {}
    for variant in thorough + quick:
        variants.setdefault(_demand_key(variant), variant)  # Of variants with the same demand, the first is kept.
    plans: dict[bytes, Plan] = {}

    def report_done(done_in_batch: int) -> None:
        """Report how many plans are made, counting those of the batch that is being solved."""
        progress(f"Comparing stances: {len(plans) + done_in_batch} of {len(variants)} plans made")

    keys = list(variants)
    for batch in (keys[:_FIRST_SOLVE_COUNT], keys[_FIRST_SOLVE_COUNT:]):
        hints = tuple(plans.values())
        tasks = []
        for key in batch:
            variant = variants[key]
            is_quick = variant in quick
            tasks.append(partial(solve, variant, job="plan", hints=hints, quick=is_quick))
        batch_plans = two_at_a_time(tasks, report_done)
        plans.update(zip(batch, batch_plans, strict=True))
    return plans
