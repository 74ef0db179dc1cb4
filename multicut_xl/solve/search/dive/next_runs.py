"""This module proposes the next run of a dive, which fixes runs of whole cuts one by one, solving again after each.

The residual problem is the linear program for the pieces that are left. A candidate run is a good pattern at a length
that finishes one of its items, or near its length in that program's optimum. Its estimated loss is its reduced cost,
less a bonus for each item that it finishes. An item counts as finished even if it ends a few pieces over or under. Its
bonus is a fixed reward for finishing, less the cost of those pieces.

A mount is a roll on a machine. A catalogue's `items` and `lanes` are places by patterns. A place holds one item with
its lanes, or has no lanes if it is empty.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import CUT_NOISE, LENGTH_NOISE
from multicut_xl.solve.patterns.catalogue import Catalogue, MountedPattern
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.residual import Optimum, Residual

TINY = 1e-12  # This is added to a figure that must not be 0.
TIE_BREAK_SHARE = 1e-4  # A share of the highest reduced cost.


class CandidateRun(NamedTuple):
    """This run could be fixed next, and would leave the `pieces_left` of each item."""

    run: Run
    estimated_loss: float
    own_cost: float  # Its web, less the rewards for finishing items, plus about the cost of pieces over or under.
    pieces_left: Ints


class _Candidates(NamedTuple):
    """These are all the candidate runs, as arrays."""

    patterns: Catalogue  # One for each candidate.
    cuts: Floats  # Places by candidates.
    bonuses: Floats  # Places by candidates.
    estimated_losses: Floats  # By candidate. It is infinite for one that cuts nothing, or does not fit.
    is_part_of_optimum: Bools  # By candidate. The rest of the optimum then stays as it is, so the estimate is exact.


class NextRunFinder:
    """This lists and costs the candidates, for the residual problem as it stands when this is made."""

    def __init__(self, residual: Residual, optimum: Optimum) -> None:
        self.model = residual.model
        self.costs = residual.costs
        self.period = residual.costs.period
        self.pieces_left = residual.pieces_left
        self.web_left_by_mount = residual.web_left_by_mount()
        self.optimum = optimum

    def best_candidates(
        self, length_by_used_pattern: dict[MountedPattern, float], pool: Catalogue
    ) -> Iterator[CandidateRun]:
        """Yield a few different runs, the most promising first.

        `length_by_used_pattern` has the optimum's patterns, and `pool` has other good ones.
        """
        candidates = self._all_candidates(length_by_used_pattern, pool)
        yielded: set[Run] = set()
        for index in _most_promising_first(candidates):
            estimated_loss = candidates.estimated_losses[index]
            if estimated_loss == np.inf or len(yielded) >= tuning.CANDIDATES_TRIED:
                return
            items = candidates.patterns.items[:, index].tolist()
            lane_counts = candidates.patterns.lanes[:, index].tolist()
            cuts = candidates.cuts[:, index].astype(int).tolist()
            places = list(map(LaneGroup, items, lane_counts, cuts))
            # `build_run` gives None for too much trim. It may pad the run to `min_run`, or move it to a cheaper roll.
            run = self.model.build_run(self.period, int(candidates.patterns.mounts[index]), places)
            if run is None or run in yielded:
                continue
            if run.length <= self.web_left_by_mount[self.model.mount_of(run)]:
                yielded.add(run)
                own_cost, pieces_left = self._cost_and_pieces_left(run, places, candidates.bonuses[:, index].tolist())
                yield CandidateRun(run, estimated_loss, own_cost, pieces_left)

    def _all_candidates(self, length_by_used_pattern: dict[MountedPattern, float], pool: Catalogue) -> _Candidates:
        """List the candidates, give each place its best cuts, and estimate each candidate's loss."""
        patterns, length_limits, lengths_in_optimum = self._patterns_and_lengths(length_by_used_pattern, pool)
        cuts, bonuses = self._cuts_and_bonuses(patterns, length_limits)
        lane_lengths = cuts * self.model.cut_lengths[patterns.items]  # Places by candidates.
        run_lengths = lane_lengths.max(axis=0)
        losses = self._estimated_losses(patterns, run_lengths, cuts, bonuses)
        is_part_of_optimum = run_lengths <= lengths_in_optimum + LENGTH_NOISE
        return _Candidates(patterns, cuts, bonuses, losses, is_part_of_optimum)

    def _patterns_and_lengths(
        self, length_by_used_pattern: dict[MountedPattern, float], pool: Catalogue
    ) -> tuple[Catalogue, Floats, Floats]:
        """Return each candidate's pattern, its length limit, and the length that its pattern has in the optimum."""
        space = self.model.pattern_space
        used_lengths = np.array(list(length_by_used_pattern.values()))
        other_patterns = self._promising_patterns(pool)
        patterns = Catalogue.join([space.catalogue_of(length_by_used_pattern), other_patterns])
        lengths_in_optimum = np.concatenate([used_lengths, np.zeros(len(other_patterns))])
        patterns = space.capped_catalogue(patterns, self.pieces_left)  # No more lanes than pieces.

        # A pattern gives a candidate for each length that is worth trying.
        finishing_indices, finishing_lengths = self._lengths_that_finish_an_item(patterns)
        nearby_indices, nearby_lengths = self._lengths_near(used_lengths, patterns)
        pattern_indices = np.concatenate([finishing_indices, nearby_indices])
        length_limits = np.concatenate([finishing_lengths, nearby_lengths])
        return patterns.take(pattern_indices), length_limits, lengths_in_optimum[pattern_indices]

    def _promising_patterns(self, pool: Catalogue) -> Catalogue:
        """Return the pool's patterns that would lose least, if each ran until the first of its items is finished."""
        optimum = self.optimum
        # By pattern, for a unit of web length.
        reduced_costs = optimum.web_costs[pool.mounts] - pool.pattern_values(optimum.lane_values)
        # Many reduced costs are 0. Adding a little to each favours the pattern that finishes an item soonest.
        tie_break = TIE_BREAK_SHARE * reduced_costs.max(initial=0) + TINY
        lane_length_left = np.where(self.pieces_left > 0, self.pieces_left * self.model.cut_lengths, np.inf)  # By item.
        # Places by patterns. A place with no lanes gets a huge length, so it is never the first to finish.
        lengths_to_finish = lane_length_left[pool.items] / (pool.lanes + TINY)
        losses = (reduced_costs.clip(0) + tie_break) * lengths_to_finish.min(axis=0)
        return pool.with_lowest_scores(losses, tuning.EXTRA_CANDIDATE_PATTERNS)

    def _lengths_that_finish_an_item(self, patterns: Catalogue) -> tuple[Ints, Floats]:
        """Return pattern indices, each with a length that finishes one of its items, or stops one cut before that."""
        # These are places by patterns.
        cut_lengths = self.model.cut_lengths[patterns.items]
        is_wanted = self._is_place_wanted(patterns)
        cuts_to_finish = np.where(is_wanted, self.pieces_left[patterns.items] / patterns.lanes.clip(1), np.inf)
        just_short = np.floor(cuts_to_finish) * cut_lengths
        just_finished = np.ceil(cuts_to_finish) * cut_lengths

        # Once a run's first item is finished, those lanes are wasted. So keep only the lengths within one sheet of
        # that point, which still lets items that end at nearly the same length finish together.
        longest_run = just_finished.min(axis=0) + cut_lengths.max()
        lengths = np.stack([just_short, just_finished])
        return _pattern_indices_and_lengths(lengths, is_kept=is_wanted & (lengths <= longest_run))

    def _lengths_near(self, used_lengths: Floats, patterns: Catalogue) -> tuple[Ints, Floats]:
        """Return pattern indices, each with a length that is a few cuts from the pattern's length in the optimum.

        `patterns` starts with the optimum's patterns, in the order of `used_lengths`. The others are ignored.
        """
        in_optimum = slice(len(used_lengths))
        # These are places by the patterns in the optimum.
        cut_lengths = self.model.cut_lengths[patterns.items[:, in_optimum]]
        is_wanted = self._is_place_wanted(patterns)[:, in_optimum]
        optimal_cuts = np.floor(used_lengths / cut_lengths + CUT_NOISE)
        lengths = np.stack([(optimal_cuts - taken_off) * cut_lengths for taken_off in tuning.CUTS_TAKEN_OFF])
        return _pattern_indices_and_lengths(lengths, is_kept=is_wanted & (lengths > 0))

    def _is_place_wanted(self, patterns: Catalogue) -> Bools:
        """Return, as places by patterns, whether the place has lanes of an item that has pieces left."""
        return (patterns.lanes > 0) & (self.pieces_left[patterns.items] > 0)

    def _cuts_and_bonuses(self, patterns: Catalogue, length_limits: Floats) -> tuple[Floats, Floats]:
        """Return each place's best cuts within its pattern's length limit, and its bonus, as places by patterns."""
        items = patterns.items
        lanes = patterns.lanes
        pieces_left = self.pieces_left[items]
        piece_values = self.optimum.piece_values[items]
        reward = self.costs.finish_reward
        over_cost, under_cost = self._net_costs_over_and_under(items)

        def bonus_at(cuts: Floats) -> Floats:
            """Return the reward for calling each place's item finished, less the cost of its pieces over or under."""
            pieces_over = cuts * lanes - pieces_left
            pieces_under = -pieces_over
            if_over = reward - pieces_over * over_cost
            if_under = (reward - pieces_under * under_cost).clip(0)  # An item that is far under is left unfinished.
            cuts_anything = cuts > 0  # A place that cuts nothing finishes nothing.
            return np.where(pieces_under > 0, if_under, if_over) * cuts_anything

        cuts_that_fit = np.floor(length_limits / self.model.cut_lengths[items] + CUT_NOISE)
        cuts_to_finish = np.ceil(pieces_left / lanes.clip(1))
        cuts = np.minimum(cuts_that_fit, cuts_to_finish) * (lanes > 0)
        # To stop a cut sooner loses that cut's pieces, but may leave fewer of them over.
        one_less_is_better = bonus_at(cuts - 1) > bonus_at(cuts) + piece_values * lanes
        cuts = np.where((cuts > 0) & one_less_is_better, cuts - 1, cuts)
        return cuts, bonus_at(cuts)

    def _net_costs_over_and_under(self, items: Ints) -> tuple[Floats, Floats]:
        """Return what a piece over, and a piece under, add to a run's reduced cost for each of these items."""
        piece_values = self.optimum.piece_values[items]
        # The reduced cost credits each piece that is cut with its dual value. A spare piece does not deserve that.
        over_cost = self.costs.per_piece_over[items] + piece_values
        # A piece under is never made, so no later run has to spend its dual value on it.
        under_cost = self.costs.per_piece_under[items] - piece_values
        # If a piece under cost nothing, an item would count as finished however short it is.
        least_under_cost = tuning.LEAST_MISS_COST_SHARE * piece_values
        return over_cost, np.maximum(under_cost, least_under_cost)

    def _estimated_losses(self, patterns: Catalogue, run_lengths: Floats, cuts: Floats, bonuses: Floats) -> Floats:
        """Return each run's web cost, less its pieces' dual values and its bonuses; infinite if it cannot be run."""
        earnings = self.optimum.piece_values[patterns.items] * cuts * patterns.lanes + bonuses  # Places by runs.
        losses = self.optimum.web_costs[patterns.mounts] * run_lengths - earnings.sum(axis=0)
        is_impossible = (run_lengths == 0) | (run_lengths > self.web_left_by_mount[patterns.mounts])
        losses[is_impossible] = np.inf
        return losses

    def _cost_and_pieces_left(self, run: Run, places: list[LaneGroup], bonuses: list[float]) -> tuple[float, Ints]:
        """Return the run's own cost, and the pieces that are left after it. Each of its `places` has a bonus.

        An item with a bonus is finished, and has no pieces left, even if it is a few short.
        """
        pieces_left = self.pieces_left.copy()
        cost = self.costs.per_web[self.model.mount_of(run)] * run.length
        for (item, lane_count, cuts), bonus in zip(places, bonuses, strict=True):
            if not cuts:
                continue
            pieces_short = pieces_left[item] - lane_count * cuts  # Negative for pieces over.
            is_finished = pieces_short <= 0 or bonus > 0
            pieces_left[item] = 0 if is_finished else pieces_short
            if is_finished:
                # A bonus is in terms of reduced cost: it gains the dual value of each piece short, and loses that of
                # each piece over. Take this out again, as it is no real money.
                dual_value = pieces_short * self.optimum.piece_values[item]
                real_bonus = bonus - dual_value  # The reward for finishing, less the cost of the pieces over or short.
                cost -= real_bonus
        return cost, pieces_left


def _pattern_indices_and_lengths(lengths: Floats, is_kept: Bools) -> tuple[Ints, Floats]:
    """Return each kept length's pattern index, and those lengths. Both arguments are options by places by patterns."""
    _, _, pattern_indices = is_kept.nonzero()
    return pattern_indices, lengths[is_kept]


def _most_promising_first(candidates: _Candidates) -> list[int]:
    """Return the indices of the candidates with the least estimated losses, lowest first.

    The best one that is a part of the optimum goes in front. Its estimate is exact, while the others may lose more.
    """
    order = np.argsort(candidates.estimated_losses, kind="stable")[: tuning.CANDIDATES_LOOKED_AT].tolist()
    exact_losses = np.where(candidates.is_part_of_optimum, candidates.estimated_losses, np.inf)
    if exact_losses.min() < np.inf:
        order.insert(0, int(exact_losses.argmin()))
    return order
