"""What a set of runs is worth: the relaxation on those runs alone, plus their charges."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.linear import ENDLESS
from multicut_xl.solve.programs.relaxation import Basis, Relaxation, Relaxed


class Choice(NamedTuple):
    """With the `basis` of its solve, from which a choice much like it takes few pivots."""

    cost: float
    lengths: dict[Slot, float]
    basis: Basis | None = None

    def without(self, dropped: Iterable[Slot]) -> list[Slot]:
        gone = set(dropped)
        return [slot for slot in self.lengths if slot not in gone]


NONE = Choice(np.inf, {})


class Judge:
    """Of sets of runs for some `items`, while the runs of the `others` stay as they are."""

    def __init__(self, model: Model, items: Ints | None = None, others: Mapping[Slot, float] = {}) -> None:
        load = np.zeros(model.kept_load.shape)
        for (period, mount, _), length in others.items():
            load[model.mounts.machine[mount], period] += length
        self.model, self.charges = model, model.charges.beside(others)
        self.relaxation, self.solves = Relaxation(model, items, load), 0

    def __call__(self, slots: Iterable[Slot], near: Choice = NONE, offers: Mapping[Slot, float] = {}) -> Choice:
        """Infinite if they do not fit. `offers` may be run too, for so much more a unit of web length.

        An offer that is taken may be too short, or leave no time for its set-up, so the cost is then only a guess.
        """
        model, relaxation, slots = self.model, self.relaxation, list(dict.fromkeys(slots))
        if len(relaxation.slots) > 1.5 * len(slots) + 2 * len(offers) + 30:
            relaxation.keep([*slots, *near.lengths])
        relaxation.add([*slots, *offers])
        if near.basis:
            relaxation.start_from(near.basis)
        program, columns = relaxation.program, [relaxation.slots[slot] for slot in (*slots, *offers)]
        sure, optional, extra = columns[: len(slots)], columns[len(slots) :], np.array([*offers.values()])
        program.lower[relaxation.first :] = program.upper[relaxation.first :] = 0
        program.lower[sure] = model.mounts.min_run.take([slot[1] for slot in slots]) if slots else 0
        program.upper[columns] = ENDLESS
        charged = self.charges.of(slots) if self.charges.timed else None
        if charged:
            relaxation.set_room(model.room(charged[1]))
        plain = program.costs[optional]
        program.costs[optional] = plain + extra
        cost, self.solves = relaxation.optimum(primal=False), self.solves + 1
        program.costs[optional] = plain
        if cost == np.inf:
            return NONE
        found = zip((*slots, *offers), program.x[columns].tolist(), strict=True)
        lengths = {slot: length for slot, length in found if length > 1e-7}
        money, _ = charged if charged and not offers and len(lengths) == len(slots) else self.charges.of(lengths)
        return Choice(cost - extra @ program.x[optional] + money, lengths, relaxation.basis())

    def to_round(self, choice: Choice) -> Relaxed:
        """Its lengths, with a sheet to spare for each run where a limit binds, to round cuts up."""
        model, relaxation, spare = self.model, self.relaxation, np.zeros(self.model.price.shape)
        self(choice.lengths, choice)
        for period, mount, pattern in choice.lengths:
            spare[mount, period] += max(model.lengths[item] for item, _ in pattern)
        full = relaxation.program.limits.copy()
        relaxation.hold_back(spare)
        if relaxation.optimum() == np.inf:
            relaxation.program.limits[:] = full
        relaxed = relaxation.solve()
        relaxation.program.limits[:] = full
        return relaxed

    def fitting(self, lengths: Mapping[Slot, float]) -> Choice:
        """These runs, or the longest of them that there is room for."""
        slots = sorted(lengths, key=lambda slot: -lengths[slot])
        while (choice := self(slots)).cost == np.inf and slots:
            slots = slots[: int(0.9 * len(slots))]
        return choice
