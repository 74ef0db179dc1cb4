"""The cheapest plan of a very small book under every rule, by trying each sequence of runs. No code of the solver's."""

from itertools import pairwise, product

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, Run
from tests.solve.oracle import every_pattern, faults


def cheapest_sequence(problem, job, most_runs, most_cuts):
    """Try up to so many runs besides the fixed ones, in any order. The cost is infinite if none covers a `cut`."""
    runs = list(every_run(problem, job, most_cuts))
    kept = problem.fixed_runs_to_come if job == "plan" else ()
    least = np.inf
    for count in range(most_runs + 1):
        for chosen in product(runs, repeat=count):
            if all(_turn(one) <= _turn(following) for one, following in pairwise(chosen)):
                plan = Plan(problem, job, tuple(sorted(kept + chosen, key=_turn)))
                if plan.objective < least and not any(faults(plan)):
                    least = plan.objective
    return least


def every_run(problem, job, most_cuts):
    periods = np.flatnonzero(problem.is_period_open).tolist() if job == "plan" else [0]
    for (grade, width), machine in product(problem.paper.rolls, range(len(problem.machines))):
        for pattern in every_pattern(problem, width, machine):
            if problem.items[pattern[0][0]].grade != grade:
                continue
            for period, cuts in product(periods, product(range(1, most_cuts + 1), repeat=len(pattern))):
                lanes = tuple(LaneGroup(item, count, cut) for (item, count), cut in zip(pattern, cuts, strict=True))
                longest = max(lane.cuts_per_lane * problem.cut_lengths[lane.item] for lane in lanes)
                yield Run(period, width, max(problem.machines[machine].min_run, longest), lanes, machine)


def _turn(run):
    return run.period, run.machine
