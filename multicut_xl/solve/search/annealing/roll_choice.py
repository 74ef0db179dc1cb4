"""Simulated annealing chooses which rolls run on which machines in which periods, before the runs are chosen.

A mount is a roll on a machine, and a mount-period is a mount in one period. A move opens one, closes one, or does both.
A choice costs its roll changes, plus a linear relaxation that may run any pattern on the open mount-periods. There, a
run's set-up and other fixed costs are spread over its guessed length, as a surcharge.

Slope scaling then finds few runs for the choice. It solves the relaxation again and again, each time spreading a run's
fixed costs over its last length, so that short runs drop out.

Annealing the runs would seldom close a mount-period, because all its runs would have to go at once. `RunLengths` gives
each run's length by its slot: a period, a mount and a pattern. Work is counted in steps of about a millisecond.
"""

from __future__ import annotations

import random
from itertools import product
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import PeriodAndMount, RunLengths
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.linear import CLP_INFINITY
from multicut_xl.solve.programs.relaxation import Basis, Relaxation
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import steps_per_solve, web_by_machine
from multicut_xl.solve.search.annealing.grade_groups import GradeGroups
from multicut_xl.solve.search.annealing.slope_scaling import Surcharger, runs_by_slope_scaling

Choice = frozenset[PeriodAndMount]  # The mount-periods that are open.


class EvaluatedChoice(NamedTuple):
    """This holds one grade's choice, its cost, and the relaxation's runs and basis for it."""

    cost: float
    choice: Choice
    run_lengths: RunLengths
    basis: Basis


def typical_roll_change_cost(model: Model, duals: Duals) -> float:
    """Return the mean cost of a roll change, counting the machine time that it takes at that time's dual value."""
    time_value_per_web = duals.machine_time.clip(0).mean()  # Time is measured as the web that could be run in it.
    time_cost = model.mounts.web_lost_to_roll_change.mean() * time_value_per_web
    return float(model.mounts.roll_change_cost.mean() + time_cost)


class RollChooser:
    """This chooses the rolls in so many `steps`. It is a class so that it can be sent to the helper process."""

    def __init__(self, groups: GradeGroups, first_runs: RunLengths, steps: float, roll_change_cost: float) -> None:
        """Start from the mount-periods of the `first_runs`. `groups` holds each grade's items and patterns."""
        self.groups = groups
        self.model = groups.model
        self.first_runs = first_runs
        self.starting_choice = frozenset((period, mount) for period, mount, _ in first_runs)
        self.steps = steps
        self.typical_roll_change_cost = roll_change_cost
        # Any choice is taken to need as many minutes of set-ups as the first runs do, by machine and period.
        all_stop_minutes = self.model.charges.of_runs(first_runs).stop_minutes
        roll_change_minutes = self.model.charges.of_roll_changes(self.starting_choice).stop_minutes
        self.setup_minutes = all_stop_minutes - roll_change_minutes

    def __call__(self, seed: int) -> RunLengths:
        """Anneal the choice of one grade after another, and return few runs on the mount-periods that end up open."""
        groups = self.groups
        rng = random.Random(seed)
        run_lengths = self.first_runs
        choice = self.starting_choice
        for _ in range(tuning.ROLL_CHOICE_SWEEPS):
            for grade in rng.sample(groups.all_grades, len(groups.all_grades)):
                annealer = _GradeRollAnnealer(self, grade, run_lengths, choice, rng)
                share_of_items = groups.item_count((grade,)) / groups.item_count(groups.all_grades)
                best = annealer.anneal(share_of_items * self.steps / tuning.ROLL_CHOICE_SWEEPS)
                choice = annealer.other_grades_choice | best.choice
                run_lengths = annealer.other_grades_runs | best.run_lengths
        # The relaxation that costed the choice has many short runs. Slope scaling thins them out.
        pool = groups.pattern_pool(groups.all_grades)
        return runs_by_slope_scaling(
            self.model, run_lengths, pool, groups.pieces_still_to_make, _as_mask(self.model, choice)
        )


class _GradeRollAnnealer:
    """This anneals one grade's choice, while the other grades keep theirs. Each solve adds to `steps_used`."""

    def __init__(
        self, chooser: RollChooser, grade: int, run_lengths: RunLengths, choice: Choice, rng: random.Random
    ) -> None:
        """Separate the grade's runs and choice from the other grades', and set up a relaxation with its own runs."""
        model = chooser.model
        groups = chooser.groups
        self.model = model
        self.chooser = chooser
        self.rng = rng
        self.steps_used = 0.0
        self.possible = _possible_mount_periods(model, grade)
        self.starting_choice = choice.intersection(self.possible)
        self.other_grades_choice = choice - self.starting_choice
        own_runs, self.other_grades_runs = groups.own_and_other_runs((grade,), run_lengths)
        web_of_other_grades = web_by_machine(model, self.other_grades_runs)  # It takes up machine time.
        self.relaxation = Relaxation(model, groups.items((grade,)), web_of_other_grades)
        pool = groups.pattern_pool((grade,))
        # A new run is guessed to make only a share of the pieces that its items still need.
        self.surcharger = Surcharger(self.relaxation, pool, groups.pieces_still_to_make, tuning.LIKELY_PIECE_SHARE)
        # Add the grade's present runs to the relaxation. Their lengths are guessed too, so all runs are priced alike.
        guessed_lengths = {slot: self.surcharger.guessed_length(slot) for slot in own_runs}
        self.surcharger.add_or_reprice_runs(guessed_lengths)

    def anneal(self, steps: float) -> EvaluatedChoice:
        """Return the cheapest choice that was found in so many steps, as the temperature falls to zero."""
        current = self._load_and_evaluate(self.starting_choice, np.inf, tuning.PRICING_ROUNDS_AT_START)
        best = current
        cost_by_choice = {current.choice: current.cost}
        first_temperature = tuning.ROLL_CHOICE_TEMPERATURE_SHARE * self.chooser.typical_roll_change_cost
        while self.steps_used < steps and current.choice:  # To draw a neighbour takes an open mount-period.
            self.steps_used += tuning.ROLL_CHOICE_MOVE_STEPS
            temperature = first_temperature * (1 - self.steps_used / steps)
            threshold = current.cost + temperature * self.rng.expovariate(1)  # The Metropolis rule takes any below it.
            choice = self._draw_neighbour(current)
            is_known_too_dear = choice in cost_by_choice and cost_by_choice[choice] >= threshold
            if choice == current.choice or is_known_too_dear:
                continue
            tried = self._load_and_evaluate(choice, threshold, tuning.PRICING_ROUNDS_PER_MOVE)
            cost_by_choice[choice] = tried.cost
            if tried.cost >= threshold:  # It is rejected, so the next solve starts from the current choice's basis.
                self.relaxation.start_from(current.basis)
                continue
            current = tried
            if current.cost < best.cost:
                best = current
        return best

    def _draw_neighbour(self, current: EvaluatedChoice) -> Choice:
        """Return the choice with one mount-period opened, one closed, or one exchanged for another near in time."""
        web_run = dict.fromkeys(sorted(current.choice), 0.0)
        for (period, mount, _), length in current.run_lengths.items():
            web_run[period, mount] += length
        # Of two that are drawn, the one that runs less is closed.
        to_close = min(self.rng.choices(list(web_run), k=2), key=lambda mount_period: web_run[mount_period])
        period_to_close, _ = to_close
        not_open = [mount_period for mount_period in self.possible if mount_period not in current.choice]
        not_open_nearby = [(period, mount) for period, mount in not_open if abs(period - period_to_close) <= 1]

        draw = self.rng.random()
        if draw < tuning.OPEN_CHANCE and not_open:
            return current.choice | {self.rng.choice(not_open)}
        rest = current.choice - {to_close}
        if draw < tuning.OPEN_CHANCE + tuning.EXCHANGE_CHANCE and not_open_nearby:
            return rest | {self.rng.choice(not_open_nearby)}
        return rest

    def _load_and_evaluate(self, choice: Choice, threshold: float, most_rounds: int) -> EvaluatedChoice:
        """Set the relaxation to this choice, and cost it by column generation. The new columns stay for later choices.

        Column generation ends early if the cost is far above the `threshold`.
        """
        roll_changes = self.model.charges.of_roll_changes(choice | self.other_grades_choice)
        self._allow_only(choice, stop_minutes=roll_changes.stop_minutes + self.chooser.setup_minutes)
        is_open = _as_mask(self.model, choice)
        hopeless_cost = threshold + tuning.HOPELESS_MARGIN_IN_ROLL_CHANGES * self.chooser.typical_roll_change_cost
        cost = self._solve() + roll_changes.money
        for _ in range(most_rounds):
            if not self.surcharger.add_profitable_runs(is_open):
                break
            cost = self._solve() + roll_changes.money
            if cost > hopeless_cost:
                break
        return EvaluatedChoice(cost, choice, self.relaxation.run_lengths(), self.relaxation.basis())

    def _allow_only(self, choice: Choice, stop_minutes: Floats) -> None:
        """Let the relaxation run only on these mount-periods, in the time that is left after these minutes of stops."""
        relaxation = self.relaxation
        relaxation.set_machine_web_limits(self.model.machine_web_limits(stop_minutes))
        # `column_of_slot` has the slots in the order of their columns.
        relaxation.program.column_upper[relaxation.first_slot_column :] = [
            CLP_INFINITY if (period, mount) in choice else 0.0 for period, mount, _ in relaxation.column_of_slot
        ]

    def _solve(self) -> float:
        """Return the cost of the relaxation as it stands, and count the work. Its many columns make it slow."""
        self.steps_used += tuning.ROLL_CHOICE_SOLVE_SLOWNESS * steps_per_solve(self.relaxation.program.row_count)
        return self.relaxation.solve_for_cost()


def _possible_mount_periods(model: Model, grade: int) -> list[PeriodAndMount]:
    """Return the grade's mount-periods that have both time for a run and paper."""
    has_paper = model.paper_supply_to_date[model.mounts.roll_of] > 0  # Mounts by periods.
    is_possible = model.has_time_for_run & has_paper
    mount_periods = product(model.runnable_periods, model.pattern_space.grades[grade].mounts)
    return [(period, mount) for period, mount in mount_periods if is_possible[mount, period]]


def _as_mask(model: Model, choice: Choice) -> Bools:
    """Return an array of mounts by periods that is true where the choice is open."""
    is_open = np.zeros((len(model.mounts), model.period_count), dtype=bool)
    for period, mount in choice:
        is_open[mount, period] = True
    return is_open
