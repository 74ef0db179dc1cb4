"""These heuristics give a plan at once and with no solver.

They come from the study (the research article behind the model), as does the single-cutter machine that it compares
them with. `rules` say which patterns one machine can run. A family is a group of items that may share a pattern, with
the rolls that hold them, narrowest first. Widths are in ticks, which are tiny whole units. A cutter group is
items of one sheet length that can share a cutter.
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
    """This is one machine, with `rules` that allow it only one roll of each grade."""

    machine: int
    rules: PatternRules


class HeuristicRun(NamedTuple):
    """A heuristic asks for this run. A lane group with no cuts is there only to keep the trim within its limit."""

    roll: int
    length: float
    lane_groups: tuple[LaneGroup, ...]


def heuristic_plan(problem: Problem, heuristic: str) -> Plan:
    """Return a plan for the `cut` job, in which one of the `HEURISTICS` covers the orders on each grade's widest roll.

    The stock of paper is ignored. Narrower rolls and other machines take only what the widest roll cannot. Raise
    InputError if no pattern holds some ordered item within `max_trim`.
    """
    refuse_beyond_max_trim(problem, problem.pieces_to_cut)
    pieces_left = problem.pieces_to_cut.copy()
    pattern_space = PatternSpace.of(problem, np.flatnonzero(pieces_left))
    runs = []
    for machine, rules in machine_rolls_widest_first(pattern_space):
        for wanted_run in covering_runs(problem, rules, pieces_left, heuristic):
            runs.append(_with_every_lane_cut(problem, machine, rules, wanted_run))
            for item, lanes, cuts in wanted_run.lane_groups:  # The next machine or roll takes only what is left.
                pieces_left[item] = max(0, pieces_left[item] - lanes * cuts)
    runs.sort(key=lambda run: run.machine)
    return Plan(problem, "cut", tuple(runs), lower_bound=_least_cost_on_same_rolls(problem, runs))


def _least_cost_on_same_rolls(problem: Problem, runs: list[Run]) -> float:
    """Return a cost that no plan can beat on the rolls of these runs: the least web length, at their lowest price."""
    # These plans cut all the orders in the first period, so no later price applies.
    first_period_prices = problem.paper.price_per_length[:, 0]  # By roll.
    lowest_price = min((first_period_prices[problem.roll_index_of(run)] for run in runs), default=0)
    return web_length_lower_bound(problem) * float(lowest_price)


def _with_every_lane_cut(problem: Problem, machine: int, rules: PatternRules, wanted_run: HeuristicRun) -> Run:
    """Return the run as the machine makes it: a lane that only fills the width gets one cut, which may lengthen it."""
    groups = tuple(group._replace(cuts_per_lane=max(1, group.cuts_per_lane)) for group in wanted_run.lane_groups)
    longest_cut = max(float(problem.cut_lengths[group.item]) for group in groups)
    return Run(
        period=0,
        roll_width=problem.paper.rolls[wanted_run.roll].width,
        length=max(wanted_run.length, longest_cut),
        lane_groups=rules.grouped_by_cutter(groups),
        machine=machine,
    )


def refuse_beyond_max_trim(problem: Problem, pieces: Floats | Ints) -> None:
    """Raise InputError if some of these pieces are of an item that no pattern holds within `max_trim`."""
    names = [problem.items[item].name for item in items_beyond_max_trim(problem) if pieces[item] > 0]
    if not names:
        return
    message = (
        f"No pattern holds {first_few_names(names)} within max_trim, alone or beside other sizes. "
        "Raise max_trim, or add a narrower roll or a size that fills the rest of the width."
    )
    raise InputError([Fault(message, "settings")])


def first_few_names(names: list[str]) -> str:
    """Return the first few of these names for a message, such as "A, B, C, D, E and others"."""
    listed = ", ".join(names[:MOST_NAMES])
    return f"{listed} and others" if len(names) > MOST_NAMES else listed


def machine_rolls_widest_first(pattern_space: PatternSpace) -> list[MachineRolls]:
    """Return every machine with its widest rolls, then every machine with its next widest, and so on.

    Each time, the machine that can use the most width comes first. A machine that can cut nothing is left out.
    """
    rules_by_machine = pattern_space.rules_by_machine
    machines = [machine for machine, rules in enumerate(rules_by_machine) if rules.families]
    machines.sort(key=lambda machine: _most_usable_width(rules_by_machine[machine]), reverse=True)
    roll_counts = [len(family.rolls) for rules in rules_by_machine for family in rules.families]
    in_order = []
    for rolls_to_skip in range(max(roll_counts, default=0)):
        for machine in machines:
            rules = rules_by_machine[machine].on_widest_rolls(rolls_to_skip)
            if rules.families:
                in_order.append(MachineRolls(machine, rules))
    return in_order


def _most_usable_width(rules: PatternRules) -> int:
    """Return the ticks that lanes may take on the widest roll from which the machine cuts some item."""
    return max(rules.usable_ticks[family.rolls[-1]] for family in rules.families)  # A family's last roll is its widest.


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
        length_by_cutter_group = _longest_by_cutter_group(rules.cutter_group_of_item, items, length_in_most_lanes)

        # Each of these is a web length that the family needs at least, so the greatest counts.
        by_area = length_in_one_lane @ (widths / usable_width)
        by_lanes = length_in_one_lane.sum() / rules.max_lanes
        by_cutters = length_by_cutter_group.sum() / rules.max_cutters
        by_longest_item = length_in_most_lanes.max()
        by_wide_items = length_in_one_lane[widths * 2 > usable_width].sum()  # No two of these run side by side.
        total += max(by_area, by_lanes, by_cutters, by_longest_item, by_wide_items)
    return float(total)


def _longest_by_cutter_group(cutter_group_of_item: Ints, items: Ints, lengths: Floats) -> Floats:
    """Return the longest of these items' `lengths` in each cutter group. Its cutter is busy for at least that long."""
    most_cutter_groups = len(cutter_group_of_item)  # At most, each item has a group of its own.
    longest = np.zeros(most_cutter_groups)
    np.maximum.at(longest, cutter_group_of_item[items], lengths)
    return longest


def loosest_rules(problem: Problem, items: Ints) -> PatternRules:
    """Return the rules of a machine that can run whatever any of the mill's can, for a bound.

    The first machine's other limits, such as those on sheet sizes, do no harm: `PatternRules.of` does not read them.
    """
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


def covering_runs(problem: Problem, rules: PatternRules, pieces: Ints, heuristic: str) -> Iterator[HeuristicRun]:
    """Yield runs that make the `pieces` of each item that the machine can cut, in patterns that the heuristic picks."""
    cuttable_items = list(rules.family_of_item)
    is_cuttable = np.isin(np.arange(len(pieces)), cuttable_items)
    pieces_left = np.where(is_cuttable, pieces, 0)
    cut_lengths = problem.cut_lengths.tolist()
    if heuristic == "knapsack":
        patterns = _fullest_patterns(rules, pieces_left)
    else:
        patterns = _first_fit_patterns(problem, rules, pieces_left, heuristic)
    for roll, pattern in patterns:
        length, lane_groups = _run_until_an_item_is_done(pattern, pieces_left, cut_lengths)
        for item, lanes, cuts in lane_groups:  # The generator sees this change when it picks the next pattern.
            pieces_left[item] = max(0, pieces_left[item] - lanes * cuts)
        yield HeuristicRun(roll, length, rules.without_needless_idle_lanes(roll, lane_groups))


def _run_until_an_item_is_done(
    pattern: Pattern, pieces_left: Ints, cut_lengths: list[float]
) -> tuple[float, list[LaneGroup]]:
    """Return the length at which the first of the pattern's unfinished items is done, and each item's cuts by then."""
    cuts_to_finish = {item: int(ceil_divide(pieces_left[item], lanes)) for item, lanes in pattern}
    length = min(cuts * cut_lengths[item] for item, cuts in cuts_to_finish.items() if cuts)
    lane_groups = []
    for item, lanes in pattern:
        cuts_that_fit = int(length / cut_lengths[item] * (1 + DIVISION_NOISE))
        lane_groups.append(LaneGroup(item, lanes, min(cuts_to_finish[item], cuts_that_fit)))
    return length, lane_groups


def _first_fit_patterns(problem: Problem, rules: PatternRules, pieces_left: Ints, heuristic: str) -> Iterator[OnRoll]:
    """Yield the patterns of the study's Algorithm 1: first fit, with the items sorted by the heuristic, largest first.

    If first fit leaves too much trim, the fullest pattern with the first item is used instead. The caller must run each
    pattern until one of its items is finished, and lower `pieces_left` before it asks for the next.
    """
    sort_key_by_heuristic = {
        "single_cutter": np.zeros(len(pieces_left)),  # The items keep their order.
        "area": problem.item_widths * problem.item_lengths,
        "demand": pieces_left,
        "length": problem.item_lengths,
        "width": problem.item_widths,
    }
    sort_key = sort_key_by_heuristic[heuristic]
    max_items = 1 if heuristic == "single_cutter" else rules.max_items
    for family in rules.families:
        roll = family.rolls[-1]  # The last is the widest.
        queue = family.items[np.argsort(-sort_key[family.items], kind="stable")]
        queue = queue[pieces_left[queue] > 0]
        fallback = _PatternsWithinTrim(replace(rules, families=(family,)), pieces_left)
        while len(queue):
            pattern = _first_fit(rules, roll, queue, max_items)
            if not rules.is_within_trim(roll, pattern):
                pattern = fallback.fullest_with(int(queue[0]))
            if pattern:
                yield roll, pattern
            else:  # No pattern on this roll holds the first item.
                queue = queue[1:]
            queue = queue[pieces_left[queue] > 0]  # Drop the items that the caller has finished meanwhile.


def _first_fit(rules: PatternRules, roll: int, queue: Ints, max_items: int) -> Pattern:
    """Return a pattern of up to `max_items` items, in which each item of the queue in turn gets all the lanes that fit.

    No item comes twice, since no further lane of it fits.
    """
    widths = rules.lane_ticks[queue]
    width_left = int(rules.usable_ticks[roll])
    lanes_left = rules.max_lanes
    cutter_groups_in_use: set[int] = set()
    pattern: list[tuple[int, int]] = []
    while lanes_left and len(pattern) < max_items:
        fits = widths <= width_left
        if len(cutter_groups_in_use) >= rules.max_cutters:  # Only an item that can share a cutter in use still fits.
            fits &= np.isin(rules.cutter_group_of_item[queue], list(cutter_groups_in_use))
        first = int(fits.argmax())  # This is the first item that fits, or position 0 if none does.
        if not fits[first]:
            break
        item = int(queue[first])
        width = int(widths[first])
        lanes = min(lanes_left, width_left // width)
        pattern.append((item, lanes))
        cutter_groups_in_use.add(rules.cutter_group_of_item[item])
        width_left -= lanes * width
        lanes_left -= lanes
    return tuple(pattern)


class _PatternsWithinTrim:
    """This finds patterns of one family on one roll, for when first fit leaves too much trim.

    It keeps a list of each item's fullest patterns. `pieces_left` is the caller's own array, which it goes on lowering.
    """

    def __init__(self, rules: PatternRules, pieces_left: Ints) -> None:
        (self.family,) = rules.families
        self.rules = rules
        self.pieces_left = pieces_left
        self.patterns = Catalogue.of([], rules.max_items)
        self.items_left_at_refresh = np.inf  # So the first use fills the list.

    def fullest_with(self, item: int) -> Pattern:
        """Of the listed patterns that hold this item, return the one that gives most width to unfinished items.

        Return an empty pattern if none holds the item. The list is made afresh first, if many items have been finished
        since it was made.
        """
        useful_widths = _useful_widths(self.rules, self.pieces_left)
        items_left = int(np.count_nonzero(self.pieces_left[self.family.items]))
        if items_left < REFRESH_SHARE * self.items_left_at_refresh:
            self.patterns, _upper_bounds = self.rules.best_patterns(lane_values=useful_widths)
            self.items_left_at_refresh = items_left
        options = self.patterns.where(self.patterns.holds_item(item))
        if not len(options):
            return ()
        fullest = int(options.pattern_values(lane_values=useful_widths).argmax())
        _roll, pattern = options[fullest]
        return pattern


def _fullest_patterns(rules: PatternRules, pieces_left: Ints) -> Iterator[OnRoll]:
    """Yield the patterns of the study's Algorithm 2: each time, the one that gives most width to unfinished items.

    The caller runs each pattern until one of its items is finished, and lowers `pieces_left` before it asks again.
    """
    while pieces_left.any():
        useful_widths = _useful_widths(rules, pieces_left)
        patterns = rules.all_maximal_patterns
        if not patterns:  # They are too many to list, or the list is empty.
            patterns, _upper_bounds = rules.best_patterns(lane_values=useful_widths)
        used_width = patterns.pattern_values(lane_values=useful_widths)
        most_width = used_width.max(initial=0)
        if not most_width:  # No pattern holds what is left within the limit on trim.
            return
        # To save weighing all the patterns each time, first use up those that tie for the most width.
        tied = patterns.where(used_width == most_width)
        is_still_fullest = np.ones(len(tied), dtype=bool)
        while is_still_fullest.any():
            first = int(is_still_fullest.argmax())
            yield tied[first]
            # An item has now been finished, so the patterns that hold it are no longer the fullest.
            is_still_fullest = tied.pattern_values(_useful_widths(rules, pieces_left)) == most_width


def _useful_widths(rules: PatternRules, pieces_left: Ints) -> Floats:
    """Return the width of a lane of each item, or 0 for an item that is done."""
    return np.where(pieces_left > 0, rules.lane_ticks, 0.0)
