"""The study's models as printed, dual variables and all, for CBC or HiGHS. They share no model code with ours."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from multicut_xl.inputs import read_file
from multicut_xl.problem import Problem
from multicut_xl.solve.patterns.catalogue import Pattern
from multicut_xl.solve.patterns.heuristics import HEURISTICS, heuristic_plan


@dataclass
class Program:
    """It minimises `costs` @ x over x >= 0, where each row's terms add up to at least its number."""

    costs: list[float] = field(default_factory=list)
    whole: list[int] = field(default_factory=list)
    rows: list[tuple[dict[int, float], float]] = field(default_factory=list)

    def variable(self, cost: float = 0.0, whole: bool = False) -> int:
        if whole:
            self.whole.append(len(self.costs))
        self.costs.append(float(cost))
        return len(self.costs) - 1

    def runs(self, problem: Problem, patterns: Iterable[Pattern], t: int, made: list[dict[int, float]]) -> list[int]:
        """Add a period's run lengths, with the cuts that they allow, (3) or (35). Their pieces go into `made`."""
        lengths = []
        for pattern in patterns:
            y = self.variable(problem.widest_roll_prices[t])
            lengths.append(y)
            for i, lanes in pattern:
                x = self.variable(whole=True)
                made[i][x] = lanes
                self.rows.append(({y: 1, x: -problem.cut_lengths[i]}, 0))
        return lengths


def single_period_model(problem: Problem, patterns: Iterable[Pattern]) -> Program:
    """Return the model (1)-(5)."""
    program = Program()
    made = [{} for _ in problem.items]
    program.runs(problem, patterns, 0, made)
    program.rows += zip(made, problem.pieces_to_cut.tolist(), strict=True)
    return program


def printed_model(problem: Problem, patterns: Iterable[Pattern]) -> Program:
    """Return the model (32)-(42)."""
    program = Program()
    periods = range(len(problem.periods))
    patterns = list(patterns)
    gamma = {"nominal": 0 * problem.uncertainty_budget, "box": np.ones_like(problem.uncertainty_budget).cumsum(axis=1)}
    budget = gamma.get(problem.settings.stance, problem.uncertainty_budget)
    balance = problem.settings.balance_cost
    most = program.variable(balance)
    least = program.variable(-balance)
    made: list[dict[int, float]] = [{} for _ in problem.items]  # To date.
    for t in periods:
        lengths = program.runs(problem, patterns, t, made)
        program.rows.append((dict.fromkeys(lengths, -1) | {most: 1}, 0))  # (36)
        program.rows.append((dict.fromkeys(lengths, 1) | {least: -1}, 0))  # (37)
        for i, pieces in enumerate(made):
            q = program.variable(1)
            lam = program.variable()
            mus = [program.variable() for _ in range(t + 1)]
            program.rows += [({lam: 1, mu: 1}, problem.demand_deviation[i, k]) for k, mu in enumerate(mus)]  # (38)
            unmade = problem.opening_net_stock[i] - problem.demand[i, : t + 1].sum()
            for rate, sign in (problem.holding_cost[i, t], 1), (problem.backlog_cost[i, t], -1):  # (33), (34)
                terms = {x: -rate * sign * lanes for x, lanes in pieces.items()} | dict.fromkeys(mus, -rate)
                program.rows.append((terms | {q: 1, lam: -rate * budget[i, t]}, rate * sign * unmade))
    return program


def on_cbc(program: Program, seconds: float, gap: float) -> float | None:
    """Return the cost of the best plan found, if any."""
    import mip

    model = mip.Model(solver_name=mip.CBC)
    whole = set(program.whole)
    model.verbose = 0
    model.max_mip_gap = gap
    x = [model.add_var(obj=cost, var_type="I" if n in whole else "C") for n, cost in enumerate(program.costs)]
    for terms, least in program.rows:
        model.add_constr(mip.LinExpr([x[n] for n in terms], list(map(float, terms.values()))) >= float(least))
    model.optimize(max_seconds=seconds)
    return model.objective_value if model.num_solutions else None


def on_highs(program: Program, seconds: float, gap: float) -> float | None:
    import highspy

    highs = highspy.Highs()
    count = len(program.costs)
    for option, value in {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": gap}.items():
        highs.setOptionValue(option, value)
    highs.addVars(count, np.zeros(count), np.full(count, highspy.kHighsInf))
    highs.changeColsCost(count, np.arange(count), program.costs)
    highs.changeColsIntegrality(len(program.whole), program.whole, np.ones(len(program.whole), dtype=np.uint8))
    for terms, least in program.rows:
        highs.addRow(least, highspy.kHighsInf, len(terms), list(terms), list(terms.values()))
    highs.run()
    info = highs.getInfo()
    return info.objective_function_value if info.primal_solution_status == 2 else None


def main(solver: str, seconds: str, answer: str, job: str, file: str, settings: str) -> None:
    """Solve MIP-HP, on the patterns that the five heuristics use for all the orders. Write its cost to `answer`."""
    problem = read_file(file, json.loads(settings))
    patterns = dict.fromkeys(
        run.identity.pattern for rule in HEURISTICS[1:] for run in heuristic_plan(problem, rule).runs
    )
    program = (printed_model if job == "plan" else single_period_model)(problem, patterns)
    cost = {"cbc": on_cbc, "highs": on_highs}[solver](program, float(seconds), problem.settings.gap)
    Path(answer).write_text(json.dumps(cost))


if __name__ == "__main__":
    main(*sys.argv[1:])
