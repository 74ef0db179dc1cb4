"""The study's heuristics, and its single-cutter machine, give a plan at once and with no solver.

A `rule` is the name of one heuristic, while `rules` are the limits that one machine's patterns must keep. A family is a
group of items that may share a pattern. A roll's usable width is what lanes may take, in tiny whole units called
ticks.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.faults import Fault, InputError
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern
from multicut_xl.solve.patterns.knapsack import ceil_divide
from multicut_xl.solve.patterns.plant import PatternSpace, items_beyond_max_trim
from multicut_xl.solve.patterns.rules import PatternRules

HEURISTICS = ("single_cutter", "area", "demand", "length", "width", "knapsack")
REFRESH_SHARE = 0.8  # Patterns within a limit on trim are found afresh once the items left have shrunk to this share.
MOST_NAMES = 5  # Of items in a message.
DIVISION_NOISE = 1e-14  # Dividing a length by one cut may fall short of a whole number by this share.
OnRoll = tuple[int, Pattern]  # A roll of one machine, and the pattern on it.


class MachineRolls(NamedTuple):
    """A pass is one machine with one roll of each grade. A heuristic makes all that it can in one before the next."""

    machine: int
    rules: PatternRules


class HeuristicRun(NamedTuple):
    """A heuristic asks for this run. A lane with no cuts is there only to keep the trim within its limit."""

    roll: int
    length: float
    lanes: tuple[LaneGroup, ...]


def heuristic_plan(problem: Problem, rule: str) -> Plan:
    """Cover the orders by one rule, grade by grade, on each grade's widest roll, however much of it there is.

    Narrower rolls and other machines take only what the machines' limits keep off that roll.
    """
    refuse_beyond_max_trim(problem, problem.pieces_to_cut)
    pieces_left = problem.pieces_to_cut.copy()
    patterns = PatternSpace.of(problem, np.flatnonzero(pieces_left))
    runs = []
    for machine, rules in machine_rolls_widest_first(patterns):
        for asked in covering_runs(problem, rules, pieces_left, rule):
            runs.append(_with_every_lane_cut(problem, machine, rules, asked))
            for item, lanes, cuts in asked.lanes:
                pieces_left[item] = max(0, pieces_left[item] - lanes * cuts)
    runs.sort(key=lambda run: run.machine)
    prices = [problem.paper.price_per_length[problem.roll_index_of(run), 0] for run in runs]
    lower_bound = web_length_lower_bound(problem) * float(min(prices, default=0))
    return Plan(problem, "cut", tuple(runs), lower_bound)


def _with_every_lane_cut(problem: Problem, machine: int, rules: PatternRules, asked: HeuristicRun) -> Run:
    """Return the run as the machine makes it: a lane that only fills the width gets one cut, which may lengthen it."""
    lanes = tuple(lane._replace(cuts_per_lane=max(1, lane.cuts_per_lane)) for lane in asked.lanes)
    longest_cut = max(float(problem.cut_lengths[lane.item]) for lane in lanes)
    roll_width = problem.paper.rolls[asked.roll].width
    return Run(0, roll_width, max(asked.length, longest_cut), rules.grouped_by_cutter(lanes), machine)


def refuse_beyond_max_trim(problem: Problem, pieces: Floats | Ints) -> None:
    """Raise InputError if some of these pieces are of an item that no pattern holds within `max_trim`."""
    names = [problem.items[item].name for item in items_beyond_max_trim(problem) if pieces[item] > 0]
    if not names:
        return
    message = (
        f"No pattern holds {first_names(names)} within max_trim, alone or beside other sizes. "
        "Raise max_trim, or add a narrower roll or a size that fills the rest of the width."
    )
    raise InputError([Fault(message, "settings")])


def first_names(names: list[str]) -> str:
    """Return the first few of these names for a message, such as "A, B, C, D, E and others"."""
    listed = ", ".join(names[:MOST_NAMES])
    return f"{listed} and others" if len(names) > MOST_NAMES else listed


def machine_rolls_widest_first(patterns: PatternSpace) -> list[MachineRolls]:
    """Return a pass for every machine's widest rolls, then for their next widest, and so on. Wider machines lead."""
    machines = [machine for machine, rules in enumerate(patterns.rules_by_machine) if rules.families]
    machines.sort(key=lambda machine: _most_usable_width(patterns.rules_by_machine[machine]), reverse=True)
    roll_counts = [len(family.rolls) for rules in patterns.rules_by_machine for family in rules.families]
    in_order = []
    for skip in range(max(roll_counts, default=0)):
        for machine in machines:
            rules = patterns.rules_by_machine[machine].on_widest_rolls(skip)
            if rules.families:
                in_order.append(MachineRolls(machine, rules))
    return in_order


def _most_usable_width(rules: PatternRules) -> int:
    """Return the ticks that lanes may take on the widest roll from which the machine cuts some item."""
    # A family's rolls are narrowest first.
    return max(rules.usable_ticks[family.rolls[-1]] for family in rules.families)


def web_length_lower_bound(problem: Problem) -> float:
    """Return a web length that no plan for the orders can beat, from area, lanes and cutters alone."""
    rules = loosest_rules(problem, np.flatnonzero(problem.pieces_to_cut)).on_widest_rolls()
    total = 0.0
    for family in rules.families:
        items = family.items
        widths = rules.lane_ticks[items]
        usable_width = rules.usable_ticks[family.rolls[-1]]  # Only the widest roll is left in these rules.
        length_in_one_lane = (problem.pieces_to_cut * problem.cut_lengths)[items]
        length_in_most_lanes = length_in_one_lane / np.minimum(usable_width // widths, rules.max_lanes)
        # A cutter is busy for at least as long as the longest of its items.
        cutter_lengths = np.zeros(len(rules.cutter_group_of_item))
        np.maximum.at(cutter_lengths, rules.cutter_group_of_item[items], length_in_most_lanes)

        # Each of these is a web length that the family needs at least, so the greatest counts.
        by_area = length_in_one_lane @ (widths / usable_width)
        by_slitters = length_in_one_lane.sum() / rules.max_lanes
        by_cutters = cutter_lengths.sum() / rules.max_cutters
        by_longest_item = length_in_most_lanes.max()
        by_wide_items = length_in_one_lane[widths * 2 > usable_width].sum()  # No two of these run side by side.
        total += max(by_area, by_slitters, by_cutters, by_longest_item, by_wide_items)
    return float(total)


def loosest_rules(problem: Problem, items: Ints) -> PatternRules:
    """Return the rules of a machine that can run whatever any of the mill's can, for a bound."""
    machines = problem.machines
    any_shares_cutters = any(machine.share_cutters == "yes" for machine in machines)
    roll_limits = [machine.max_roll_width if machine.max_roll_width else np.inf for machine in machines]
    loosest = replace(
        machines[0],
        slitters=max(machine.slitters for machine in machines),
        cutters=max(machine.cutters for machine in machines),
        share_cutters="yes" if any_shares_cutters else "no",
        edge_trim=min(machine.edge_trim for machine in machines),
        blade_width=min(machine.blade_width for machine in machines),
        max_roll_width=max(roll_limits),
        max_trim=None,
    )
    return PatternRules.of(problem, loosest, items)


def covering_runs(problem: Problem, rules: PatternRules, pieces: Ints, rule: str) -> Iterator[HeuristicRun]:
    """Yield runs that make the `pieces` of each item that the machine can cut, with the patterns that the `rule` picks.

    Each pattern runs until one of its items is done.
    """
    can_be_cut = np.isin(np.arange(len(pieces)), list(rules.family_of_item))
    pieces_left = np.where(can_be_cut, pieces, 0)
    cut_lengths = problem.cut_lengths.tolist()
    if rule == "knapsack":
        patterns = _fullest_patterns(rules, pieces_left)
    else:
        patterns = _first_fit_patterns(problem, rules, pieces_left, rule)
    # Both kinds of pattern are made one at a time, each from `pieces_left` as this loop has lowered it by then.
    for roll, pattern in patterns:
        cuts_to_finish = {item: int(ceil_divide(pieces_left[item], lanes)) for item, lanes in pattern}
        length = min(cuts * cut_lengths[item] for item, cuts in cuts_to_finish.items() if cuts)
        run_lanes = []
        for item, lanes in pattern:
            cuts_that_fit = int(length / cut_lengths[item] * (1 + DIVISION_NOISE))
            cuts = min(cuts_to_finish[item], cuts_that_fit)
            pieces_left[item] = max(0, pieces_left[item] - lanes * cuts)
            run_lanes.append(LaneGroup(item, lanes, cuts))
        yield HeuristicRun(roll, length, rules.without_needless_idle_lanes(roll, run_lanes))


def _first_fit_patterns(problem: Problem, rules: PatternRules, pieces_left: Ints, rule: str) -> Iterator[OnRoll]:
    """Yield the patterns of the study's Algorithm 1: first fit, with the items in the `rule`'s decreasing order.

    The caller lowers `pieces_left` after each pattern.
    """
    rank_by_rule = {
        "single_cutter": np.zeros(len(pieces_left)),  # The items keep their order.
        "area": problem.item_widths * problem.item_lengths,
        "demand": pieces_left,
        "length": problem.item_lengths,
        "width": problem.item_widths,
    }
    rank = rank_by_rule[rule]
    places = 1 if rule == "single_cutter" else rules.max_items
    for family in rules.families:
        roll = family.rolls[-1]  # The last is the widest.
        queue = family.items[np.argsort(-rank[family.items], kind="stable")]
        queue = queue[pieces_left[queue] > 0]
        within_trim = _PatternsWithinTrim(replace(rules, families=(family,)), pieces_left)
        while len(queue):
            pattern = _first_fit(rules, roll, queue, places)
            if not rules.is_within_trim(roll, pattern):
                pattern = within_trim.fullest_with(int(queue[0]))
            if pattern:
                yield roll, pattern
            else:  # No pattern on this roll holds the first item.
                queue = queue[1:]
            queue = queue[pieces_left[queue] > 0]


def _first_fit(rules: PatternRules, roll: int, queue: Ints, places: int) -> Pattern:
    """Return a pattern of up to `places` items, in which each item of the queue in turn gets all the lanes that fit.

    No item comes twice, since no further lane of it fits.
    """
    widths = rules.lane_ticks[queue]
    width_left = int(rules.usable_ticks[roll])
    lanes_left = rules.max_lanes
    busy_cutters: set[int] = set()
    pattern: list[tuple[int, int]] = []
    while lanes_left and len(pattern) < places:
        fits = widths <= width_left
        if len(busy_cutters) >= rules.max_cutters:
            fits &= np.isin(rules.cutter_group_of_item[queue], list(busy_cutters))
        first = int(fits.argmax())  # This is the first item that fits, or position 0 if none does.
        if not fits[first]:
            break
        item = int(queue[first])
        width = int(widths[first])
        lanes = min(lanes_left, width_left // width)
        pattern.append((item, lanes))
        busy_cutters.add(rules.cutter_group_of_item[item])
        width_left -= lanes * width
        lanes_left -= lanes
    return tuple(pattern)


class _PatternsWithinTrim:
    """This finds patterns of one family on one roll, for when first fit leaves too much trim.

    `pieces_left` is the caller's own array, which the caller goes on lowering.
    """

    def __init__(self, rules: PatternRules, pieces_left: Ints) -> None:
        (self.family,) = rules.families
        self.rules = rules
        self.pieces_left = pieces_left
        self.patterns = Catalogue.of([], rules.max_items)
        self.items_left_at_refresh = np.inf

    def fullest_with(self, item: int) -> Pattern:
        """Return the pattern with this item that gives most width to unfinished items; an empty one if none has it."""
        useful_widths = _useful_widths(self.rules, self.pieces_left)
        items_left = int(np.count_nonzero(self.pieces_left[self.family.items]))
        if items_left < REFRESH_SHARE * self.items_left_at_refresh:
            self.patterns, _ = self.rules.best_patterns(useful_widths)
            self.items_left_at_refresh = items_left
        options = self.patterns.where(self.patterns.holds_item(item))
        if not len(options):
            return ()
        fullest = int(options.pattern_values(useful_widths).argmax())
        _, pattern = options[fullest]
        return pattern


def _fullest_patterns(rules: PatternRules, pieces_left: Ints) -> Iterator[OnRoll]:
    """Yield the patterns of the study's Algorithm 2: each time, the one that gives most width to unfinished items.

    The caller lowers `pieces_left` after each pattern. A pattern that ties for the most width stays the fullest while
    none of its items is done, so the ties are used up before all the patterns are weighed again.
    """
    while pieces_left.any():
        useful_widths = _useful_widths(rules, pieces_left)
        patterns = rules.all_maximal_patterns
        if not patterns:  # They are too many to list, or the list is empty.
            patterns, _ = rules.best_patterns(useful_widths)
        used_width = patterns.pattern_values(useful_widths)
        most_width = used_width.max(initial=0)
        if not most_width:  # No pattern holds what is left within the limit on trim.
            return
        tied = patterns.where(used_width == most_width)
        is_still_fullest = np.ones(len(tied), dtype=bool)
        while is_still_fullest.any():
            first = int(is_still_fullest.argmax())
            yield tied[first]
            is_still_fullest = tied.pattern_values(_useful_widths(rules, pieces_left)) == most_width


def _useful_widths(rules: PatternRules, pieces_left: Ints) -> Floats:
    """Return the width of a lane of each item, or 0 for an item that is done."""
    return np.where(pieces_left > 0, rules.lane_ticks, 0.0)
