"""A pass of simulated annealing cools the whole plan once, over several rounds of falling temperature.

A round splits the grades into groups, and anneals each group's runs by themselves, as tasks for two cores. It then
keeps the results that still pay in the whole plan. Work is counted in steps of about a millisecond. Charges are a run's
costs apart from its paper, such as its set-up.

Annealing changes a few runs at a time. A rebuild replaces all of a grade's runs by those that a beam search finds.
"""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from multicut_xl.solve.model.charges import RunLengths
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.candidates import CandidateFinder
from multicut_xl.solve.search.annealing.evaluation import NO_SOLUTION, Evaluator, RunSet, cheapest, typical_run_charges
from multicut_xl.solve.search.annealing.grade_groups import GradeGroup, GradeGroups
from multicut_xl.solve.search.annealing.moves import Annealer
from multicut_xl.solve.search.annealing.roll_choice import RollChooser, typical_roll_change_cost
from multicut_xl.solve.search.annealing.slope_scaling import runs_by_slope_scaling
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder
from multicut_xl.solve.team import Team


class Task(NamedTuple):
    """A task works on one group's runs among `all_runs`.

    With `steps`, it anneals them. With `is_rebuild`, it rebuilds them. With neither, it drops those that do not pay.
    """

    group: GradeGroup
    all_runs: RunLengths
    steps: float = 0.0
    temperature: float = 0.0
    seed: int = 0
    is_rebuild: bool = False


class Outcome(NamedTuple):
    """An outcome holds what a task gained, the new runs of its group, and the steps that it took."""

    gain: float
    group_runs: RunLengths
    steps_used: float


class TaskRunner:
    """This does one task at a time. It is a class so that it can be sent to the helper process, and called there."""

    def __init__(self, groups: GradeGroups, rebuilder: Rebuilder) -> None:
        self.groups = groups
        self.rebuilder = rebuilder

    def __call__(self, task: Task) -> Outcome:
        """Do the task, while the runs of the other groups stay as they are."""
        groups = self.groups
        own_runs, other_runs = groups.own_and_other_runs(task.group, task.all_runs)
        evaluator = Evaluator(groups.model, groups.items(task.group), other_runs)
        start = evaluator.evaluate_with_lengths(own_runs)
        if start is NO_SOLUTION:  # They do not fit in the hours that the other runs leave.
            # Report the steps as used. Otherwise this group's steps would only lengthen the later rounds.
            return Outcome(gain=0.0, group_runs=own_runs, steps_used=task.steps)
        rng = np.random.default_rng(task.seed)
        finder = CandidateFinder(groups.model, groups.pattern_pool(task.group), groups.pieces_still_to_make, rng)
        annealer = Annealer(evaluator, finder, self.rebuilder, start)
        if task.steps:
            annealer.anneal(task.steps, task.temperature)
        elif task.is_rebuild:
            annealer.rebuild_all_runs()
        else:
            annealer.prune()
        return Outcome(start.cost - annealer.current.cost, annealer.current.run_lengths, evaluator.steps_used)


class PlanAnnealing:
    """This makes the passes, and holds the `best` runs so far."""

    def __init__(
        self,
        model: Model,
        relaxed: RelaxedSolution,
        allowed_patterns: Catalogue | None,
        given_runs: RunLengths,
        team: Team,
    ) -> None:
        """Prepare the groups and find the first runs, which become `best`.

        The `given_runs` are those of an earlier plan, if any. The `team` is the one or two processes that do the tasks.
        """
        self.model = model
        self.team = team
        self.groups = GradeGroups(model, relaxed, allowed_patterns)
        model_to_send = self.groups.model  # It lacks the list of all patterns, so is quick to send to a process.
        rebuilder = Rebuilder(model_to_send, relaxed)
        self.task_runner = TaskRunner(self.groups, rebuilder)
        self.has_one_due_period_per_grade = rebuilder.has_one_due_period_per_grade
        self.roll_change_cost = typical_roll_change_cost(model, relaxed.duals)
        self.evaluator = Evaluator(model)
        self.random = random.Random(tuning.SEED)
        self.steps_used = 0.0  # By all the tasks so far.
        self.best = self._first_runs(relaxed, given_runs)

    def _first_runs(self, relaxed: RelaxedSolution, given_runs: RunLengths) -> RunSet:
        """Return a sparse set of runs, chosen by slope scaling, or the given runs if those are cheaper.

        Slope scaling spreads each run's charges over its length, solves, and repeats. So short runs drop out.
        """
        groups = self.groups
        pool = groups.pattern_pool(groups.all_grades)
        first_lengths = relaxed.run_lengths | given_runs
        machine_has_time = self.model.has_time_for_run  # A mask, mounts by periods, of where a run may go.
        scaled = runs_by_slope_scaling(self.model, first_lengths, pool, groups.pieces_still_to_make, machine_has_time)
        options = [self._pruned(scaled)]
        if given_runs:
            options.append(self.evaluator.evaluate_with_lengths(given_runs))
            # The hours or the paper may no longer hold them all. This option then drops the shortest runs.
            options.append(self.evaluator.evaluate_longest_that_fit(given_runs))
        return cheapest(options)

    def best_fractional_runs(self) -> RelaxedSolution:
        """Return the best runs, with their lengths not yet rounded to whole cuts."""
        return self.evaluator.relaxed_for_rounding(self.best)

    def starts_with_rolls_chosen(self, count: int, steps_each: float) -> list[RunSet]:
        """Return starts for a pass, the cheapest first. Each has its own choice of which rolls run where and when."""
        chooser = RollChooser(self.groups, self.best.run_lengths, steps_each, self.roll_change_cost)
        seeds = [self._draw_seed() for _ in range(count)]
        starts = [self._pruned(run_lengths) for run_lengths in self.team.map(chooser, seeds)]
        return sorted(starts, key=lambda start: start.cost)

    def rebuilt_start(self) -> RunSet:
        """Return fresh runs from which to start a pass. A beam search builds them, one grade at a time.

        This adds to `steps_used`, and leaves `best` as it is.
        """
        runs = self.best.run_lengths
        tasks = [Task((grade,), runs, seed=self._draw_seed(), is_rebuild=True) for grade in self.groups.all_grades]
        return self._run_tasks(self.best, tasks)

    def run_pass(self, start: RunSet, steps: float) -> float:
        """Cool once from this start, in so many steps, and update `best`.

        Return the cost of `best` halfway through, by which the caller can tell whether the pass was still gaining.
        """
        last_step = self.steps_used + steps
        first_temperature = self._first_temperature(steps)
        round_count = self._round_count(steps)
        best_cost_before_round = []
        current = start
        for round_index in range(round_count):
            best_cost_before_round.append(self.best.cost)
            rounds_left = round_count - round_index
            if rounds_left == 1:
                current = self._crossed_with_best(current)
            temperature = first_temperature * (rounds_left - 1) / (round_count - 1)  # It is 0 in the last round.
            round_steps = max(1, (last_step - self.steps_used) / rounds_left)  # Earlier rounds may have used too many.
            current = self._run_tasks(current, self._tasks_of_round(round_index, current, round_steps, temperature))
            self.best = cheapest([self.best, current])
        return best_cost_before_round[round_count // 2]

    def _first_temperature(self, steps: float) -> float:
        """Return the temperature at which a pass starts. One with too few steps to cool in full starts cooler."""
        steps_to_cool = tuning.STEPS_PER_ITEM_TO_COOL * self.groups.item_count(self.groups.all_grades)
        return tuning.TEMPERATURE_SHARE * typical_run_charges(self.model) * min(1, steps / steps_to_cool)

    def _round_count(self, steps: float) -> int:
        """Return the number of rounds in a pass of so many steps."""
        if self.has_one_due_period_per_grade:
            # For such a plan, the annealer mostly rebuilds runs by beam search.
            # One rebuild takes many steps, and a round must have room for a few.
            least_round_steps = tuning.LEAST_ROUND_STEPS_IF_ONE_DUE_PERIOD
        else:
            least_round_steps = tuning.LEAST_ROUND_STEPS
        return int(np.clip(steps // least_round_steps, tuning.FEWEST_ROUNDS, tuning.MOST_ROUNDS))

    def _tasks_of_round(self, round_index: int, current: RunSet, steps: float, temperature: float) -> list[Task]:
        """Return a task for each group of grades, with its share of the round's steps.

        Every other round pairs small grades, so that they can trade machine time. Single grades are quicker to solve.
        """
        drawn_groups = self.groups.draw_groups(pair_small_grades=round_index % 2 == 1, rng=self.random)
        shares = self.groups.shares_of_work(drawn_groups)
        return [
            Task(group, current.run_lengths, steps * share, temperature, self._draw_seed())
            for group, share in zip(drawn_groups, shares, strict=True)
        ]

    def _draw_seed(self) -> int:
        """Return the seed for one more task."""
        return self.random.getrandbits(32)

    def _pruned(self, run_lengths: RunLengths) -> RunSet:
        """Return those of these runs that fit, and that pay for their charges. This adds to `steps_used`."""
        fitting = self.evaluator.evaluate_longest_that_fit(run_lengths)
        pruning_tasks = [Task((grade,), fitting.run_lengths) for grade in self.groups.all_grades]
        return self._run_tasks(fitting, pruning_tasks)

    def _run_tasks(self, current: RunSet, tasks: list[Task]) -> RunSet:
        """Do the tasks, count their steps, and return the `current` runs with the accepted outcomes put in.

        An outcome is accepted if it raises the whole plan's cost by less than annealing allows.
        Two tasks may have the same group. The better outcome is tried first, and at most one is accepted.
        """
        outcomes = self.team.map(self.task_runner, tasks)
        self.steps_used += sum(outcome.steps_used for outcome in outcomes)
        best_first = sorted(zip(outcomes, tasks, strict=True), key=lambda pair: -pair[0].gain)
        updated_groups = set()
        for outcome, task in best_first:
            own_runs, other_runs = self.groups.own_and_other_runs(task.group, current.run_lengths)
            if task.group in updated_groups or outcome.group_runs == own_runs:
                continue
            tried = self.evaluator.evaluate_with_lengths(other_runs | outcome.group_runs, warm_start=current)
            # Annealing may go uphill: by any loss that the task itself accepted, and by its temperature.
            allowed_loss = max(0, -outcome.gain) + task.temperature
            if tried.cost < current.cost + allowed_loss:
                current = tried
                updated_groups.add(task.group)
        return current

    def _crossed_with_best(self, current: RunSet) -> RunSet:
        """Return a mix of the `current` runs and the best ones, with the cheaper of the two for each grade.

        The grades share the machines' time, so the result depends on which set is the base. Both are tried.
        """
        based_on_current = self._with_cheaper_grades(current, donor=self.best)
        based_on_best = self._with_cheaper_grades(self.best, donor=current)
        return cheapest([based_on_current, based_on_best])

    def _with_cheaper_grades(self, run_set: RunSet, donor: RunSet) -> RunSet:
        """Return the set after trying the donor's runs for each grade in turn, and keeping those that save."""
        for grade in self.groups.all_grades:
            _, other_runs = self.groups.own_and_other_runs((grade,), run_set.run_lengths)
            donated_runs, _ = self.groups.own_and_other_runs((grade,), donor.run_lengths)
            tried = self.evaluator.evaluate_with_lengths(other_runs | donated_runs, warm_start=run_set)
            run_set = cheapest([run_set, tried])
        return run_set
