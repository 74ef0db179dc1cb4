"""This module lays out the machines' rules and the costs as arrays, by which a beam search draws many runs at once.

A mount is a roll on a machine, and a mount-period is a mount in one period. Ticks are tiny whole units of width. Items
may share a run if they are of one family, and may share a cutter if they are of one `cutter_group`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.mount_periods import MountPeriods
from multicut_xl.solve.search.whole_runs.needs import Needs
from multicut_xl.solve.search.whole_runs.valuation import Valuation

Float32s = NDArray[Any]  # Numbers in single precision, which is quicker.
NO_FAMILY = -1  # The item cannot be cut on the mount.


class MountRules:
    """These are the rules for patterns on every mount of a model, and for all its items."""

    def __init__(self, model: Model) -> None:
        space = model.pattern_space
        rules_by_mount = [space.rules_of_mount(mount) for mount in range(len(model.mounts))]
        # These are by mount.
        self.usable_ticks = space.usable_ticks.astype(float)  # The width that lanes may take.
        self.max_lanes = np.array([rules.max_lanes for rules in rules_by_mount], dtype=float)
        self.max_cutters = np.array([rules.max_cutters for rules in rules_by_mount])
        trim_limits = [rules.max_unused_ticks for rules in rules_by_mount]
        self.max_unused_ticks = np.array([np.inf if limit is None else limit for limit in trim_limits])
        # These are mounts by items.
        self.lane_ticks = np.array([rules.lane_ticks for rules in rules_by_mount], dtype=float)
        self.cutter_group = np.array([rules.cutter_group_of_item for rules in rules_by_mount])
        self.family_of_item = np.full(self.lane_ticks.shape, NO_FAMILY)
        for mount in range(len(model.mounts)):
            for family, items in enumerate(space.families_on(mount)):
                self.family_of_item[mount, items] = family


class RunTables:
    """These are the rules and the costs of one beam search, for only its mount-periods and the items that it needs."""

    def __init__(
        self,
        rules: MountRules,
        needs: Needs,
        mount_periods: MountPeriods,
        valuation: Valuation,
        rng: np.random.Generator,
    ) -> None:
        """Pick the search's rows and columns out of the `rules`, and draw its estimate of the set-ups to come."""
        self.max_items = needs.model.pattern_space.max_items  # In one run.
        self.split_cost = float(needs.model.charges.split_cost)  # For each run that an item is in.

        # These are by mount-period.
        mounts = mount_periods.mount
        self.usable_ticks = rules.usable_ticks[mounts]
        self.max_lanes = rules.max_lanes[mounts]
        self.max_cutters = rules.max_cutters[mounts]
        self.max_unused_ticks = rules.max_unused_ticks[mounts]
        self.cost_per_web_length = mount_periods.cost_per_web_length

        # These are mount-periods by items.
        rows_and_columns = np.ix_(mounts, needs.items)
        self.lane_ticks = rules.lane_ticks[rows_and_columns]
        self.family_of_item = rules.family_of_item[rows_and_columns]
        self.can_cut = self.family_of_item != NO_FAMILY
        self.cutter_group = rules.cutter_group[rows_and_columns]
        # The comparison is mount-periods by items by items. Each item counts itself too.
        items_in_same_group = (self.cutter_group[:, :, None] == self.cutter_group[:, None, :]).sum(axis=2)
        self.can_share_cutter = items_in_same_group > 1
        exact_lane_shares = self.lane_ticks / self.usable_ticks[:, None]
        self.lane_share_of_roll = as_float32(exact_lane_shares)  # Runs are filled in single precision.

        # These are by item.
        self.paper_cost_per_piece = as_float32(valuation.paper_cost_per_piece)  # It is used in filling runs too.
        # Of all the mount-periods, the one with the widest roll gives a lane its least share.
        self.lane_share_of_widest_roll = exact_lane_shares.min(axis=0)
        self.setup_cost_share_by_item = self._draw_setup_cost_shares(mount_periods.setup_cost.min(), rng)

    def _draw_setup_cost_shares(self, setup_cost: float, rng: np.random.Generator) -> Floats:
        """Return each item's share of the set-up cost of a later run. An item that is finished now saves that much."""
        # An item takes some of a run's width and one of its cutters, and pays for the larger of those two shares.
        share_of_width = tuning.USUAL_LANES_OF_AN_ITEM * self.lane_share_of_widest_roll
        share_of_cutters = 1 / self.max_cutters.max()
        share_of_run = np.maximum(share_of_width, share_of_cutters)
        random_factor = rng.uniform(*tuning.LATER_SETUP_FACTOR_RANGE)  # It makes each beam search differ.
        return setup_cost * share_of_run * random_factor


def as_float32(numbers: ArrayLike) -> Float32s:
    """Return a copy of the numbers in single precision."""
    return np.array(numbers, dtype=np.float32)
