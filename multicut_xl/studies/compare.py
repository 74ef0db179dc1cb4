"""What caution costs: a plan under each stance and each gamma, all run through the same scenarios."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.settings import STANCES
from multicut_xl.solve import solve
from multicut_xl.stances import protection
from multicut_xl.studies.calibrate import LONG_ENOUGH, Calibration, calibrate
from multicut_xl.studies.pairs import Progress, two_at_a_time
from multicut_xl.studies.replan import Replanned, replanned
from multicut_xl.studies.simulate import Simulation, simulate

GAMMAS = tuple(tenths / 10 for tenths in range(1, 10))
DEVIATIONS = tuple(tenths / 10 for tenths in range(1, 6))
WORTH_A_CHANGE = 0.01  # A smaller share of the cost is within the noise of solving and simulating.
FAR_APART = 1.5  # One deviation over another: more than a short history would show by chance.


@dataclass(frozen=True, eq=False)
class Contender:
    """A plan, and how it fared. `plan.problem.settings` has the stance and the gamma that made it."""

    plan: Plan
    simulation: Simulation


@dataclass(frozen=True)
class Recommendation:
    """The stance to use. `gamma` is set only where it is a value from the sweep, for the budget stance.

    `keep` says that this is what the planner has already, and `certain` that no demand is uncertain, so that all
    stances give one plan. `saving` is in mean realised cost, against the planner's own stance. `in_stock` is
    how much more paper that stance leaves in stock: so much of the saving is only put off to a later week.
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
    """The plans of every stance, simulated on the same scenarios.

    `stances` is by name and `gamma_sweep` by gamma; the sweep sets aside any `budgets` table.
    `out_of_sample[deviation][stance]` is the mean cost of that stance's plan if demand turns out normal, with that
    share of the forecast as its standard deviation. Firm periods and order lines stay firm. `replanned` is None where
    it would take too long.
    """

    problem: Problem
    stances: dict[str, Contender]
    gamma_sweep: dict[float, Contender]
    out_of_sample: dict[float, dict[str, float]]
    calibration: Calibration | None
    replanned: Replanned | None = None

    @property
    def best_stance(self) -> str:
        return min(self.stances, key=lambda stance: self.stances[stance].simulation.mean)

    @property
    def best_gamma(self) -> float:
        return min(self.gamma_sweep, key=lambda gamma: self.gamma_sweep[gamma].simulation.mean)

    @cached_property
    def recommendation(self) -> Recommendation:
        """Advise the cheapest stance or gamma, unless it saves too little to be worth a change."""
        current = self.stances[self.problem.settings.stance].simulation
        stance = self.best_stance
        gamma = None
        best = self.stances[stance].simulation
        swept = self.gamma_sweep[self.best_gamma].simulation
        if swept.mean < best.mean:
            stance = "budget"
            gamma = self.best_gamma
            best = swept
        keep = best.mean >= current.mean * (1 - WORTH_A_CHANGE)
        if keep:
            stance = self.problem.settings.stance
            gamma = None
            best = current
        saving = current.mean - best.mean
        return Recommendation(
            stance=stance,
            gamma=gamma,
            keep=keep,
            certain=not self.problem.deviation.any(),
            saving=saving,
            saving_share=0.0 if keep else saving / current.mean,
            fill_rate=best.fill_rate,
            current_fill_rate=current.fill_rate,
            in_stock=current.in_stock - best.in_stock,
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return what the reader and the solves reported, and what the planner's own tables mean for these figures."""
        notes = [*self.problem.warnings]
        for contender in (*self.stances.values(), *self.gamma_sweep.values()):
            notes += contender.plan.warnings
        if self.replanned is None and self.problem.deviation.any():
            notes.append("Planning again after each period could not be simulated. A longer time_limit may help.")
        if "budgets" in self.problem.tables:
            notes.append("The budget stance uses your budgets table. The gamma sweep does not: to use a gamma from "
                         "the sweep, empty that table.")  # fmt: skip
        past = self.calibration
        if past and past.observations >= LONG_ENOUGH and self.problem.deviation.any():
            own, seen = np.mean([(item.current, item.deviation) for item in past.items], axis=0)
            if max(own, seen) > FAR_APART * min(own, seen):
                notes.append(f"The advice takes your deviation, {own:.0%} on average, as right, but your history shows "
                             f"{seen:.0%}. Enter the deviations from history, and compare again.")  # fmt: skip
        return tuple(dict.fromkeys(notes))

    def histogram(self, bins: int) -> tuple[Floats, dict[str, Floats]]:
        """Return the middles of equal bands of cost, and for each stance the share of its scenarios in each band."""
        totals = {stance: contender.simulation.totals for stance, contender in self.stances.items()}
        edges = np.histogram_bin_edges(np.concatenate([*totals.values()]).round(2), bins)
        shares = {stance: np.histogram(costs.round(2), edges)[0] / len(costs) for stance, costs in totals.items()}
        return (edges[:-1] + edges[1:]) / 2, shares


def compare(problem: Problem, progress: Progress | None = None) -> Comparison:
    """Plan under every stance and gamma, and simulate each plan.

    `progress` is only ever called on the calling thread, and an exception from it ends the solves.
    """
    report = progress or (lambda text: None)
    stances = {stance: problem.with_settings(stance=stance) for stance in STANCES}
    free = replace(problem, tables={name: table for name, table in problem.tables.items() if name != "budgets"})
    sweep = {gamma: free.with_settings(stance="budget", gamma=gamma) for gamma in GAMMAS}
    # The first two start from nothing, so each is the very plan that `plan` gives for that stance.
    first = dict.fromkeys([problem.settings.stance, "expected", "budget", *STANCES])
    plans = _solve_all([stances[stance] for stance in first], list(sweep.values()), report)

    careful = {_key(variant) for variant in stances.values()}

    def contender(variant: Problem) -> Contender:
        report("Simulating the plans")
        own = plans[_key(variant)]
        # Any of the plans can be run, and a solve that was quick or cut short may lose to one for another stance.
        rivals = [] if _key(variant) in careful and not own.warnings else plans.values()
        offers = (replace(own, problem=variant, runs=offer.runs) for offer in (own, *rivals))
        plan = min(offers, key=lambda offer: offer.objective)
        return Contender(plan, simulate(plan))

    contenders = {stance: contender(variant) for stance, variant in stances.items()}
    out_of_sample = {}
    for deviation in DEVIATIONS:
        report(f"Simulating normal demand with a deviation of {deviation:.0%}")
        world = replace(problem, tables={**problem.tables, "deviations": deviation * problem.forecast})
        world = world.with_settings(distribution="normal")
        out_of_sample[deviation] = {stance: simulate(contenders[stance].plan, world).mean for stance in STANCES}
    gamma_sweep = {gamma: contender(variant) for gamma, variant in sweep.items()}
    again = replanned(contenders["expected"].plan, contenders["expected"].simulation, report)
    return Comparison(problem, contenders, gamma_sweep, out_of_sample, calibrate(problem), again)


def _key(variant: Problem) -> bytes:
    """Return a key that variants share if they guard against the same demand, as gamma 1 and the box do."""
    if variant.settings.stance in ("expected", "distribution-free") and variant.deviation.any():
        return variant.settings.stance.encode()
    return protection(variant).round(6).tobytes()


def _solve_all(careful: list[Problem], quick: list[Problem], report: Progress) -> dict[bytes, Plan]:
    """Solve each distinct variant. The first two lend their patterns to the rest, whichever solve ends first."""
    distinct: dict[bytes, Problem] = {}
    for variant in careful + quick:
        distinct.setdefault(_key(variant), variant)
    plans: dict[bytes, Plan] = {}
    for keys in (list(distinct)[:2], list(distinct)[2:]):
        hints = tuple(plans.values())
        tasks = [partial(solve, distinct[key], "plan", hints=hints, quick=distinct[key] in quick) for key in keys]

        def tell(done: int, earlier: tuple[Plan, ...] = hints) -> None:
            report(f"Comparing stances: {len(earlier) + done} of {len(distinct)} plans made")

        plans |= zip(keys, two_at_a_time(tasks, tell), strict=True)
    return plans
