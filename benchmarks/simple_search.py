"""The baseline for lists on which set-ups decide: a simple search over whole runs, with no linear program.

It builds one run at a time, as Haessler's sequential heuristic does. Half of its time goes to fresh starts. In the
other half it takes out a few runs, covers what they made again, and anneals. It shares no code with Multicut.
"""

from __future__ import annotations

import math
import random
import time
from dataclasses import dataclass
from typing import NamedTuple

LENGTHS_TRIED = 8  # For each run.
MOST_LANES_TO_END = 4  # A run's length is one at which some item would end on up to so many lanes.
NOISE = 0.1  # The share by which each choice's value varies.
TEMPERATURE = 0.1  # A share of the set-up cost.


class Order(NamedTuple):
    """Widths are in mm, and lengths in m."""

    width: int
    length: float
    pieces: int


class Run(NamedTuple):
    """`lanes` and `made` are by the order's number."""

    length: float
    lanes: dict[int, int]
    made: dict[int, int]


class Choice(NamedTuple):
    """So many lanes of one order."""

    order: int
    lanes: int
    made: int
    width: int
    value: float


@dataclass
class SimpleSearch:
    """A metre of web costs 1."""

    orders: list[Order]
    roll_width: int
    slitters: int
    cutters: int
    setup_cost: float
    random: random.Random

    def best(self, seconds: float) -> list[Run]:
        """Return the cheapest plan that so many seconds of CPU time find."""
        start = time.process_time()
        best = self.cover([])
        while time.process_time() < start + seconds / 2:
            best = min(best, self.cover([]), key=self.cost)
        current = best
        while time.process_time() < start + seconds:
            kept = self.random.sample(current, max(0, len(current) - self.random.randint(2, 5)))
            tried = self.cover(kept)
            if self.cost(tried) < self.cost(current) + TEMPERATURE * self.setup_cost * self.random.expovariate(1):
                current = tried
                best = min(best, current, key=self.cost)
        return best

    def cost(self, runs: list[Run]) -> float:
        return sum(run.length + self.setup_cost for run in runs)

    def cover(self, kept: list[Run]) -> list[Run]:
        """Return the `kept` runs, and as many more as the orders need."""
        runs = list(kept)
        bonus = self.setup_cost * self.random.uniform(0.2, 2) / self.cutters
        while True:
            left = {n: order.pieces - sum(run.made.get(n, 0) for run in runs) for n, order in enumerate(self.orders)}
            left = {n: pieces for n, pieces in left.items() if pieces > 0}
            if not left:
                return runs
            tried = [self._fill(left, self._any_length(left), bonus) for _ in range(LENGTHS_TRIED)]
            _, run = max(tried, key=lambda entry: entry[0] / (entry[1].length + self.setup_cost))
            runs.append(run)

    def _any_length(self, left: dict[int, int]) -> float:
        number = self.random.choice(list(left))
        order = self.orders[number]
        lanes = self.random.randint(1, min(MOST_LANES_TO_END, self.slitters, self.roll_width // order.width))
        return math.ceil(left[number] / lanes) * order.length

    def _fill(self, left: dict[int, int], length: float, bonus: float) -> tuple[float, Run]:
        """Return a run of at most this length, and its value. The last cutter goes to whatever is worth most."""
        choices = self._choices(left, length, bonus)
        choices.sort(key=lambda choice: -choice.value / choice.width * (1 + NOISE * self.random.random()))
        taken: list[Choice] = []
        while choices and len(taken) < self.cutters:
            is_last = len(taken) == self.cutters - 1
            taken.append(max(choices, key=lambda choice: choice.value) if is_last else choices[0])
            room = self.roll_width - sum(choice.width for choice in taken)
            slitters = self.slitters - sum(choice.lanes for choice in taken)
            choices = [
                choice
                for choice in choices
                if choice.order != taken[-1].order and choice.width <= room and choice.lanes <= slitters
            ]
        length = max(math.ceil(choice.made / choice.lanes) * self.orders[choice.order].length for choice in taken)
        lanes = {choice.order: choice.lanes for choice in taken}
        made = {choice.order: choice.lanes * int(length / self.orders[choice.order].length + 1e-9) for choice in taken}
        return sum(choice.value for choice in taken), Run(length, lanes, made)

    def _choices(self, left: dict[int, int], length: float, bonus: float) -> list[Choice]:
        """Value each order on each number of lanes by the area that is still wanted, with a bonus if that ends it."""
        choices = []
        for number, pieces in left.items():
            order = self.orders[number]
            cuts = int(length / order.length + 1e-9)
            if not cuts:
                continue
            for lanes in range(1, min(self.slitters, self.roll_width // order.width, math.ceil(pieces / cuts)) + 1):
                made = min(pieces, lanes * cuts)
                value = made * order.length * order.width / self.roll_width
                if made == pieces:
                    value += bonus
                choices.append(Choice(number, lanes, made, lanes * order.width, value))
        return choices
