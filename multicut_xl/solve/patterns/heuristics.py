"""The study's heuristics and its single-cutter machine: plans at once, with no solver."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.faults import Fault, InputError
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern
from multicut_xl.solve.patterns.plant import Patterns, beyond_max_trim
from multicut_xl.solve.patterns.rules import PatternRules

RULES = ("single_cutter", "area", "demand", "length", "width", "knapsack")
STALE = 0.8  # Patterns within a limit on trim are found afresh once the items left have shrunk to this share.
NAMED = 5  # Most items that a message names.
OnRoll = tuple[int, Pattern]  # A roll of one machine, and the pattern on it.


class Pass(NamedTuple):
    """One machine, with one roll of each grade. A heuristic makes all that it can in a pass before the next."""

    machine: int
    rules: PatternRules


class Covering(NamedTuple):
    """A run that a heuristic asks for. A lane with no cuts is there only to keep the trim within its limit."""

    roll: int
    length: float
    lanes: tuple[Lane, ...]


def heuristic_plan(problem: Problem, rule: str) -> Plan:
    """Cover the orders by one rule, grade by grade, on each grade's widest roll, however much of it there is.

    Narrower rolls and other machines take only what the machines' limits keep off that roll.
    """
    refuse_beyond_max_trim(problem, problem.orders)
    paper = problem.paper
    left = problem.orders.copy()
    runs = []
    for machine, rules in passes(Patterns.of(problem, np.flatnonzero(left))):
        for roll, length, lanes in cover(problem, rules, left, rule):
            cut = rules.side_by_side(tuple(lane._replace(cuts=max(1, lane.cuts)) for lane in lanes))
            length = max(length, *(float(problem.web_length[lane.item]) for lane in cut))
            runs.append(Run(0, paper.rolls[roll].width, length, cut, machine))
            for lane in lanes:
                left[lane.item] = max(0, left[lane.item] - lane.lanes * lane.cuts)
    runs.sort(key=lambda run: run.machine)
    price = min((paper.price[problem.roll_of(run), 0] for run in runs), default=0)
    return Plan(problem, "cut", tuple(runs), least_length(problem) * float(price))


def refuse_beyond_max_trim(problem: Problem, pieces: Floats | Ints) -> None:
    """Raise InputError if some of these pieces are of an item that no pattern holds within `max_trim`."""
    names = [problem.items[item].name for item in beyond_max_trim(problem) if pieces[item] > 0]
    if not names:
        return
    message = (
        f"No pattern holds {first_names(names)} within max_trim, alone or beside other sizes. "
        "Raise max_trim, or add a narrower roll or a size that fills the rest of the width."
    )
    raise InputError([Fault(message, "settings")])


def first_names(names: list[str]) -> str:
    """Return a few of these names, for a message."""
    listed = ", ".join(names[:NAMED])
    return f"{listed} and others" if len(names) > NAMED else listed


def passes(patterns: Patterns) -> list[Pass]:
    """Return every machine's widest rolls first, then their next widest, and so on. Wider machines come first."""
    machines = [Pass(machine, rules) for machine, rules in enumerate(patterns.machines) if rules.families]
    machines.sort(key=lambda one: -max(one.rules.rooms[family.rolls[-1]] for family in one.rules.families))
    most_rolls = max((len(family.rolls) for one in machines for family in one.rules.families), default=0)
    found = (Pass(machine, rules.widest(skip)) for skip in range(most_rolls) for machine, rules in machines)
    return [one for one in found if one.rules.families]


def least_length(problem: Problem) -> float:
    """Return a web length that no plan for the orders can beat, from area, lanes and cutters alone."""
    rules = loosest_rules(problem, np.flatnonzero(problem.orders)).widest()
    total = 0.0
    for _, items, (roll,) in rules.families:
        strip = (problem.orders * problem.web_length)[items]  # The length of each item, were it all in one lane.
        widths = rules.widths[items]
        room = rules.rooms[roll]
        # An item runs for at least this long, and a cutter for as long as the longest of its items.
        alone = strip / np.minimum(room // widths, rules.slitters)
        busy = np.zeros(len(rules.cutter))
        np.maximum.at(busy, rules.cutter[items], alone)
        total += max(
            strip @ (widths / room),
            strip.sum() / rules.slitters,
            busy.sum() / rules.cutters,
            alone.max(),
            strip[widths * 2 > room].sum(),  # No two of these run side by side.
        )
    return float(total)


def loosest_rules(problem: Problem, items: Ints) -> PatternRules:
    """Return the rules of a machine that can run whatever any of the mill's can, for a bound."""
    machines = problem.machines
    loosest = replace(
        machines[0],
        slitters=max(machine.slitters for machine in machines),
        cutters=max(machine.cutters for machine in machines),
        share_cutters="yes" if any(machine.share_cutters == "yes" for machine in machines) else "no",
        edge_trim=min(machine.edge_trim for machine in machines),
        blade_width=min(machine.blade_width for machine in machines),
        max_roll_width=max(machine.max_roll_width or np.inf for machine in machines),
        max_trim=None,
    )
    return PatternRules.of(problem, loosest, items)


def cover(problem: Problem, rules: PatternRules, pieces: Ints, rule: str) -> Iterator[Covering]:
    """Yield runs that make those of the `pieces` that the rules hold. A pattern runs until one of its items is done."""
    left = np.where(np.isin(np.arange(len(pieces)), list(rules.family_of)), pieces, 0)
    lengths = problem.web_length.tolist()
    patterns = _fullest(rules, left) if rule == "knapsack" else _in_order(problem, rules, left, rule)
    for roll, pattern in patterns:
        needed = {item: -(-int(left[item]) // lanes) for item, lanes in pattern}
        length = min(cuts * lengths[item] for item, cuts in needed.items() if cuts)
        made = []
        for item, lanes in pattern:
            cuts = min(needed[item], int(length / lengths[item] * (1 + 1e-14)))
            left[item] = max(0, left[item] - lanes * cuts)
            made.append(Lane(item, lanes, cuts))
        yield Covering(roll, length, rules.needed_lanes(roll, made))


def _in_order(problem: Problem, rules: PatternRules, left: Ints, rule: str) -> Iterator[OnRoll]:
    """Yield the patterns of the study's Algorithm 1. The caller shrinks `left` between them."""
    keys = {"area": problem.width * problem.length, "demand": left, "length": problem.length, "width": problem.width}
    key = keys.get(rule, np.zeros(len(left)))
    places = 1 if rule == "single_cutter" else rules.places
    for family in rules.families:
        roll = family.rolls[-1]
        queue = family.items[np.argsort(-key[family.items], kind="stable")]
        queue = queue[left[queue] > 0]
        fallback = _WithinTrim(replace(rules, families=(family,)), left)
        while len(queue):
            pattern = _greedy(rules, roll, queue, places)
            if not rules.within_trim(roll, pattern):
                pattern = fallback.fullest_with(int(queue[0]))
            if pattern:
                yield roll, pattern
            else:
                queue = queue[1:]
            queue = queue[left[queue] > 0]


def _greedy(rules: PatternRules, roll: int, queue: Ints, places: int) -> Pattern:
    """Give each item of the queue in turn all the lanes that still fit, so that it never fits a second time."""
    widths = rules.widths[queue]
    room = int(rules.rooms[roll])
    free_lanes = rules.slitters
    pattern: list[tuple[int, int]] = []
    while free_lanes and len(pattern) < places:
        fits = widths <= room
        if len(pattern) >= rules.cutters:
            busy = {rules.cutter[item] for item, _ in pattern}
            if len(busy) >= rules.cutters:
                fits &= np.isin(rules.cutter[queue], list(busy))
        first = int(fits.argmax())
        if not fits[first]:
            break
        lanes = min(free_lanes, room // int(widths[first]))
        pattern.append((int(queue[first]), lanes))
        room -= lanes * int(widths[first])
        free_lanes -= lanes
    return tuple(pattern)


class _WithinTrim:
    """The patterns of one family on one roll, for when the greedy one leaves too much trim."""

    def __init__(self, rules: PatternRules, left: Ints) -> None:
        self.rules = rules
        self.left = left
        self.found = Catalogue.of([], rules.places)
        self.items_left = np.inf  # When the patterns were found.

    def fullest_with(self, item: int) -> Pattern:
        """Return the pattern that holds the item and gives most width to what is left, or no lanes if none holds it."""
        values = np.where(self.left > 0, self.rules.widths, 0.0)
        items_left = int(np.count_nonzero(self.left[self.rules.families[0].items]))
        if items_left < STALE * self.items_left:
            self.found, _ = self.rules.best(values)
            self.items_left = items_left
        options = self.found.where(self.found.holding(item))
        return options[int(options.worth(values).argmax())][1] if len(options) else ()


def _fullest(rules: PatternRules, left: Ints) -> Iterator[OnRoll]:
    """Yield the patterns of the study's Algorithm 2. The caller shrinks `left` between them.

    A pattern that ties for the most width stays the fullest while none of its items is done.
    """
    while left.any():
        values = np.where(left > 0, rules.widths, 0.0)
        found = rules.listed or rules.best(values)[0]
        used = found.worth(values)
        most = used.max(initial=0)
        if not most:  # No pattern holds what is left within the limit on trim.
            return
        tied = found.where(used == most)
        is_fullest = np.ones(len(tied), dtype=bool)
        while is_fullest.any():
            yield tied[int(is_fullest.argmax())]
            is_fullest = tied.worth(np.where(left > 0, rules.widths, 0.0)) == most
