"""A week with set-ups, a shortest run and a capacity, as one integer program for HiGHS."""

from __future__ import annotations

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.printed import Program, on_highs
from multicut_xl.inputs import read_file
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.patterns.heuristics import HEURISTICS, heuristic_plan
from multicut_xl.stances import guarded_deviation


def compact_model(problem: Problem, runs: list[Run]) -> Program:
    """Give each of these runs' patterns a binary in each period. Cuts need not be whole, which favours HiGHS."""
    program = Program()
    settings = problem.settings
    worst = guarded_deviation(problem)
    most = problem.needed_to_date[:, -1] + worst[:, -1]
    made: list[dict[int, float]] = [{} for _ in problem.items]  # To date.
    patterns = dict.fromkeys((run.identity.roll_width, run.identity.pattern) for run in runs)
    for t in range(len(problem.periods)):
        load = {}
        supply = [{} for _ in problem.items]
        for width, pattern in patterns:
            y = program.variable(problem.widest_roll_prices[t] * width / max(settings.roll_width))
            running = program.variable(settings.setup_cost, whole=True)
            load[y] = -1
            longest = max(settings.min_run, *(most[i] * problem.cut_lengths[i] / lanes for i, lanes in pattern))
            program.rows += [({running: min(longest, problem.capacity[t]), y: -1}, 0), ({running: -1}, -1)]
            program.rows.append(({y: 1, running: -settings.min_run}, 0))
            for i, lanes in pattern:
                supply[i][y] = lanes / problem.cut_lengths[i]
        if problem.capacity[t] < np.inf:
            program.rows.append((load, -problem.capacity[t]))
        for i, pieces in enumerate(made):
            x = program.variable()
            pieces[x] = 1
            program.rows.append((supply[i] | {x: -1}, 0))
            stock = program.variable(1)
            for rate, sign in (problem.holding_cost[i, t], 1), (problem.backlog_cost[i, t], -1):
                terms = dict.fromkeys(pieces, -rate * sign) | {stock: 1}
                program.rows.append((terms, rate * (worst[i, t] - sign * problem.needed_to_date[i, t])))
    for i, pieces in enumerate(made):
        program.rows.append((pieces | {program.variable(problem.shortfall_cost[i]): 1}, problem.needed_to_date[i, -1]))
    return program


def main(seconds: str, answer: str, file: str, settings: str) -> None:
    """Solve on the patterns that the quick rules use for the orders, on each roll. Write the cost to `answer`."""
    problem = read_file(file, json.loads(settings))
    runs = []
    for width in problem.settings.roll_width:
        fits = problem.item_widths <= width - problem.settings.edge_trim
        alone = replace(problem, forecast=problem.forecast * fits[:, None]).with_settings(roll_width=(width,))
        runs += [run for rule in HEURISTICS for run in heuristic_plan(alone, rule).runs]
    Path(answer).write_text(json.dumps(on_highs(compact_model(problem, runs), float(seconds), problem.settings.gap)))


if __name__ == "__main__":
    main(*sys.argv[1:])
