"""This module lays out the machines' rules and the prices as arrays, by which many runs can be drawn at once.

A mount is a roll on a machine, and a site is a mount in a period. Widths are in ticks, unless they are called shares.
Items may share a run if they have the same `family`, and may share a cutter if they have the same `cutter`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.needs import Needs
from multicut_xl.solve.search.whole_runs.sites import Sites
from multicut_xl.solve.search.whole_runs.valuation import Valuation

Singles = NDArray[Any]  # Numbers in single precision, which is quicker.
NO_FAMILY = -1  # The item cannot be cut on the mount.


class MountRules:
    """These are the rules for patterns on every mount of a model, and for all its items."""

    def __init__(self, model: Model) -> None:
        patterns = model.pattern_space
        rules_by_mount = [patterns.rules_of_mount(mount) for mount in range(len(model.mounts))]
        # These are by mount.
        self.usable_width = patterns.usable_ticks.astype(float)  # The width that lanes may take.
        self.slitters = np.array([rules.max_lanes for rules in rules_by_mount], dtype=float)
        self.cutters = np.array([rules.max_cutters for rules in rules_by_mount])
        trim_limits = [rules.max_unused_ticks for rules in rules_by_mount]
        self.max_unused = np.array([np.inf if limit is None else limit for limit in trim_limits])
        # These are mounts by items.
        self.lane_width = np.array([rules.lane_ticks for rules in rules_by_mount], dtype=float)
        self.cutter = np.array([rules.cutter_group_of_item for rules in rules_by_mount])
        self.family = np.full(self.lane_width.shape, NO_FAMILY)
        for mount in range(len(model.mounts)):
            for number, items in enumerate(patterns.families_on(mount)):
                self.family[mount, items] = number


class RunFigures:
    """These are the rules and the prices of one beam search, for only its sites and the items that it needs."""

    def __init__(
        self, rules: MountRules, needs: Needs, sites: Sites, valuation: Valuation, rng: np.random.Generator
    ) -> None:
        self.places = needs.model.pattern_space.max_items  # The most items in a run.
        self.split_cost = float(needs.model.charges.split_cost)

        # These are by site.
        self.usable_width = rules.usable_width[sites.mount]
        self.slitters = rules.slitters[sites.mount]
        self.cutters = rules.cutters[sites.mount]
        self.max_unused = rules.max_unused[sites.mount]
        self.web_cost = sites.web_cost

        # These are sites by items.
        sites_by_items = np.ix_(sites.mount, needs.items)
        self.lane_width = rules.lane_width[sites_by_items]
        self.family = rules.family[sites_by_items]
        self.cutter = rules.cutter[sites_by_items]
        # The comparison is sites by items by items. Each item counts itself too.
        items_on_same_cutter = (self.cutter[:, :, None] == self.cutter[:, None, :]).sum(axis=2)
        self.can_share_cutter = items_on_same_cutter > 1
        lane_share = self.lane_width / self.usable_width[:, None]  # Of the roll.
        self.lane_share = as_singles(lane_share)

        # These are by item.
        self.piece_price = as_singles(valuation.piece_price)
        self.least_lane_share = lane_share.min(axis=0)
        # To finish an item saves its share of one more set-up: that of its usual lanes, or at least of one cutter.
        setup_share = np.maximum(tuning.LANES_OF_AN_ITEM * self.least_lane_share, 1 / self.cutters.max())
        self.finish_worth = sites.setup_cost.min() * setup_share * rng.uniform(*tuning.FINISH_WORTH_RANGE)


def as_singles(numbers: ArrayLike) -> Singles:
    """Return a copy of the numbers in single precision."""
    return np.array(numbers, dtype=np.float32)
