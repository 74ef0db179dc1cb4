"""The whole problem: everything that was read, and the arrays that follow from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.columns import ColumnReading
from multicut_xl.machines import Machine, MachineRow
from multicut_xl.problem.history import Actual, Observation
from multicut_xl.problem.items import Item, own_values
from multicut_xl.problem.lines import LineTerms, OrderLine
from multicut_xl.problem.period_rules import PeriodRule, without_settings
from multicut_xl.rolls import Lot, Paper, Roll
from multicut_xl.runs import Lane, NamedRun, Run
from multicut_xl.settings import Settings

PERIOD_TABLES = ("holding_costs", "backlog_costs", "deviations", "budgets")
WHOLE_WEBS = 1.2  # The preset's shortfall is at least so many times the whole web that one cut takes.
UNDER_WORTH, OVER_WORTH = 1.1, 0.9  # Of a piece's paper: a tolerance must not pay for its own sake.


@dataclass(frozen=True, eq=False)
class Problem:
    """An order book with its machines, its paper and its costs.

    Only `inputs` builds one from a planner's data, so a `Problem` that exists is valid. Two-dimensional arrays are
    items by periods, the done ones too. `tables` holds any of `PERIOD_TABLES`, with NaN where the item's or the
    setting's value applies. `warnings` says what the reader noticed. With `lots`, the setting `roll_width` lists their
    widths. `fixed_runs` are in running order. `days_off` are the periods that `working_days` closes. A `winder` has no
    sheet lengths: each item's is one unit of web.
    """

    settings: Settings
    items: tuple[Item, ...]
    periods: tuple[str, ...]
    forecast: Floats
    tables: Mapping[str, Floats] = field(default_factory=dict)
    history: tuple[Observation, ...] = ()
    warnings: tuple[str, ...] = ()
    _: KW_ONLY
    lots: tuple[Lot, ...] = ()
    lines: tuple[OrderLine, ...] = ()
    later_lines: tuple[OrderLine, ...] = ()  # They are due after the last period, and are not planned yet.
    fixed_runs: tuple[Run, ...] = ()
    actuals: tuple[Actual, ...] = ()
    previous: tuple[NamedRun, ...] | None = None
    days_off: tuple[int, ...] = ()
    winder: bool = False
    closed_lines: tuple[OrderLine, ...] = ()  # They have had their quantity, less the underrun, and count no more.
    machine_rows: tuple[MachineRow, ...] = ()
    from_preset: frozenset[str] = frozenset()  # The costs among the settings that the preset chose.
    paper_shares: Mapping[str, float] = field(default_factory=dict)  # Those of them that go by each piece's paper.
    given: frozenset[str] = frozenset()  # The names of the settings that the planner gave.
    period_rules: tuple[PeriodRule, ...] = ()  # The settings by period, and the machines' hours, follow from these.
    typed_grades: Mapping[str, str] = field(default_factory=dict)  # For each grade that a grammage has set apart.
    columns: tuple[ColumnReading, ...] = ()  # How each column of the input was read.
    column_choices: Mapping[str, str] = field(default_factory=dict)  # The role that the planner gave to each header.

    def with_settings(self, **changes: Any) -> Problem:
        """Return a copy with other settings. A cost among them is then the planner's own, and not the preset's."""
        return replace(
            self,
            settings=replace(self.settings, **changes),
            from_preset=self.from_preset.difference(changes),
            paper_shares={name: share for name, share in self.paper_shares.items() if name not in changes},
            period_rules=without_settings(self.period_rules, changes),
        )

    # The items

    @cached_property
    def width(self) -> Floats:
        return own_values(self.items, "width")

    @cached_property
    def length(self) -> Floats:
        return own_values(self.items, "length")

    @cached_property
    def web_length(self) -> Floats:
        """Return the web length that one cut of each item takes."""
        return self.length / self.settings.sizes_per_web

    @cached_property
    def stock(self) -> Floats:
        return own_values(self.items, "stock")

    @cached_property
    def good_share(self) -> Floats:
        """Return the share of each item's cut pieces that will be good."""
        return 1 - self._per_item("spoilage")

    # The demand

    @cached_property
    def terms(self) -> LineTerms:
        return LineTerms.of(self.lines, self.underrun, self.overrun, self.settings.late_cost)

    @cached_property
    def demand(self) -> Floats:
        """Return the forecast and the order lines beside it; in a done period, what was really ordered."""
        demand = self.forecast.copy()
        for line in self.lines:
            if line.beside and line.period >= 0:
                demand[line.item, line.period] += line.open
        demand = self._with_actuals(demand, "ordered")
        for line in self.lines:
            if line.done_shipment and line.period >= 0:  # It wants no more and no less than it has had.
                demand[line.item, line.period] += line.done_shipment.pieces - line.open
        return demand

    @cached_property
    def backlog(self) -> Floats:
        """Return the pieces already late at the start, by item."""
        terms = self.terms
        overdue = terms.period < 0
        lines = np.bincount(terms.item[overdue], terms.wanted[overdue], len(self.items))
        return own_values(self.items, "backlog") + lines

    @cached_property
    def opening(self) -> Floats:
        """Return the opening stock less the opening backlog, by item."""
        return self.stock - self.backlog

    @cached_property
    def needed_to_date(self) -> Floats:
        """Return what must have been made by the end of each period to meet the demand; negative while stock lasts."""
        return self.demand.cumsum(axis=1) - self.opening[:, None]

    @cached_property
    def forecast_to_date(self) -> Floats:
        """Return the demand to date that belongs to no order line, with the item's own backlog."""
        ordered = self.backlog[:, None] + self.demand.cumsum(axis=1)
        if not self.lines:
            return ordered
        return (ordered - self.terms.to_date(self.terms.wanted, ordered.shape)).round(6).clip(0)

    @cached_property
    def orders(self) -> Ints:
        """Return the whole pieces to cut for all demand that is still open, with no use made of a tolerance."""
        still_needed = np.maximum(0, self.needed_to_date[:, -1] - self.already_made.sum(axis=1))
        return np.ceil(still_needed / self.good_share - 1e-7).astype(np.int64)

    # The tolerances

    @cached_property
    def underrun(self) -> Floats:
        return self._per_item("underrun")

    @cached_property
    def overrun(self) -> Floats:
        return self._per_item("overrun")

    @cached_property
    def forecast_under(self) -> Floats:
        """Return the pieces by which production to date may fall short of the forecast."""
        return self.underrun[:, None] * self.forecast_to_date

    @cached_property
    def forecast_over(self) -> Floats:
        """Return the pieces that still earn their paper if left at the end: the forecast's overrun, and filler."""
        return self.overrun * self.forecast_to_date[:, -1] + own_values(self.items, "filler")

    @cached_property
    def lines_over(self) -> Floats:
        """Return the pieces beyond their orders that the lines due to date would take."""
        return self.terms.to_date(self.terms.most - self.terms.wanted, self.forecast.shape)

    @cached_property
    def allowed_under(self) -> Floats:
        """Return the pieces by which production to date may fall short, of the forecast and the lines together."""
        return self.forecast_under + self.terms.to_date(self.terms.wanted - self.terms.least, self.forecast.shape)

    @cached_property
    def allowed_over(self) -> Floats:
        """Return the pieces beyond all demand that earn their paper by the end, by item."""
        return self.forecast_over + self.lines_over[:, -1]

    @cached_property
    def tolerant(self) -> Bools:
        """Return whether each item has a tolerance or may be filler. Its `piece_paper` then settles it at the end."""
        own = self.overrun + self.underrun > 0
        return own | (self.allowed_over + self.allowed_under[:, -1] > 0)

    # The costs

    @cached_property
    def priority(self) -> Floats:
        """Return the lowest priority among all who wait for each item. A forecast has priority 1."""
        lowest = np.where(self.forecast_to_date[:, -1] > 0, 1.0, np.nan)
        np.fmin.at(lowest, self.terms.item, self.terms.priority)
        return np.nan_to_num(lowest, nan=1.0)

    @cached_property
    def holding_cost(self) -> Floats:
        """Return what a piece in stock costs in each period. A done period costs 0, as it does in `backlog_cost`."""
        return self._per_period("holding_costs", self._piece_cost("holding_cost")[:, None]) * self.to_come

    @cached_property
    def backlog_rate(self) -> Floats:
        """Return what a late piece of priority 1 costs in each period."""
        return self._per_period("backlog_costs", self._piece_cost("backlog_cost")[:, None]) * self.to_come

    @cached_property
    def shortfall_rate(self) -> Floats:
        """Return what a piece of priority 1 costs if it is still short at the end."""
        return self._piece_cost("shortfall_cost")

    @cached_property
    def backlog_cost(self) -> Floats:
        """Return the least that any late piece of the item costs.

        Shipping adds a premium for a line of higher priority.
        """
        return self.backlog_rate * self.priority[:, None]

    @cached_property
    def shortfall_cost(self) -> Floats:
        return self.shortfall_rate * self.priority

    @cached_property
    def dearest_run(self) -> float:
        """Return what a shortest run costs, with its set-up and its roll change, on the machine where that is most."""
        price = float(self.paper.price.mean())
        return max(one.setup_cost + one.roll_change_cost + one.min_run * price for one in self.machines)

    @cached_property
    def piece_paper(self) -> Floats:
        """Return the paper in one piece, at its grade's lowest price by area."""
        prices = [self.paper.price_by_area.get(item.grade, 0.0) for item in self.items]
        return np.array(prices) * self.width * self.web_length

    # The risk

    @cached_property
    def deviation(self) -> Floats:
        """Return how far each demand may stray, in pieces: the study's d-hat. Done and firm periods have none."""
        pieces = self._per_period("deviations", self._per_item("deviation")[:, None] * self.forecast)
        is_uncertain = np.arange(len(self.periods)) >= self.done + self.settings.firm_periods
        return pieces * is_uncertain

    @cached_property
    def budget(self) -> Floats:
        """Return how many periods may have gone wrong by the end of each: the study's Gamma."""
        return self._per_period("budgets", self.settings.gamma * self.to_come.cumsum())

    # The machines and the periods

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        """Return a machine for each row of the `machines` table, or else the one that the settings describe."""
        return tuple(Machine.of(row, self.settings) for row in self.machine_rows or [MachineRow("")])

    @cached_property
    def may_cut(self) -> Bools:
        """Return whether each machine's limits on a sheet's size, and the item's own list, let it cut each item."""

        def allowed(machine: Machine, item: Item) -> bool:
            listed = not item.machines or machine.name in item.machines
            return listed and not machine.broken_limit(item.width, None if self.winder else item.length)

        return np.array([[allowed(machine, item) for item in self.items] for machine in self.machines], dtype=bool)

    @property
    def done(self) -> int:
        """Return how many periods are over, and so the index of the first to come."""
        return self.settings.done_periods

    @cached_property
    def to_come(self) -> Bools:
        return np.arange(len(self.periods)) >= self.done

    @cached_property
    def minutes(self) -> Floats:
        """Return the working time, as machines by periods; infinite where there is no limit."""
        hours = [np.broadcast_to(machine.hours or np.inf, len(self.periods)) for machine in self.machines]
        return 60 * np.array(hours, dtype=float)

    @cached_property
    def capacity(self) -> Floats:
        """Return the most web length in each period: infinite with no limit, and 0 if closed for any reason."""
        closed = (self.minutes == 0).all(axis=0) | np.isin(np.arange(len(self.periods)), self.days_off)
        return np.where(closed, 0, np.array(self.settings.capacity or np.inf, dtype=float))

    @cached_property
    def is_open(self) -> Bools:
        """Return the periods in which there can still be runs."""
        return (self.capacity > 0) & self.to_come

    @cached_property
    def working(self) -> Bools:
        """Return whether each machine can still have runs in each period."""
        return (self.minutes > 0) & self.is_open

    # The paper and the runs

    @cached_property
    def paper_cost(self) -> Floats:
        return np.broadcast_to(np.array(self.settings.paper_cost, dtype=float), len(self.periods))

    @cached_property
    def paper(self) -> Paper:
        """Return the rolls on offer.

        Without a `rolls` table, every grade comes in every `roll_width`, with no limit.
        """
        grades = {item.grade for item in self.items} or {""}
        lots = self.lots or (Lot(grade, width) for grade in grades for width in self.settings.roll_width)
        return Paper.of(lots, self.paper_cost)

    def roll_of(self, run: Run) -> int:
        """Return the index of the run's roll in `paper.rolls`."""
        return self.paper.index[Roll(self.items[run.lanes[0].item].grade, round(run.roll_width, 6))]

    @cached_property
    def done_runs(self) -> tuple[Run, ...]:
        return tuple(run for run in self.fixed_runs if run.period < self.done)

    @cached_property
    def mounted(self) -> dict[int, int]:
        """Return the roll that is on each machine before its first run to come.

        A machine with no known roll is left out.
        """
        rolls = {roll.label.casefold(): number for number, roll in enumerate(self.paper.rolls)}
        labels = (machine.mounted_roll.casefold() for machine in self.machines)
        mounted = {machine: rolls[label] for machine, label in enumerate(labels) if label in rolls}
        return mounted | {run.machine: self.roll_of(run) for run in self.done_runs}

    @cached_property
    def kept_runs(self) -> tuple[Run, ...]:
        """Return the fixed runs that are still to come."""
        return self.fixed_runs[len(self.done_runs) :]

    @cached_property
    def already_made(self) -> Floats:
        """Return the pieces that the done periods made."""
        return self._with_actuals(self.made_by(self.done_runs), "made")

    @cached_property
    def previous_runs(self) -> tuple[Run, ...]:
        """Return the previous plan's runs whose period, items and machine are still there.

        A `cut`'s are in period 0.
        """
        periods: dict[str | None, int] = {None: 0, **{name: t for t, name in enumerate(self.periods)}}
        items = {item.name: n for n, item in enumerate(self.items)}
        machines = {machine.name: n for n, machine in enumerate(self.machines)}
        runs = []
        for run in self.previous or ():
            if run.period in periods and run.machine in machines and all(name in items for name, _, _ in run.lanes):
                lanes = tuple(Lane(items[name], count, cuts) for name, count, cuts in run.lanes)
                runs.append(Run(periods[run.period], run.roll_width, run.length, lanes, machines[run.machine]))
        return tuple(runs)

    def named(self, run: Run) -> NamedRun:
        """Return a run of a weekly plan as another problem can take it for its `previous`."""
        lanes = tuple((self.items[lane.item].name, lane.lanes, lane.cuts) for lane in run.lanes)
        return NamedRun(self.periods[run.period], run.roll_width, run.length, lanes, self.machines[run.machine].name)

    def cut_by(self, runs: Iterable[Run]) -> Floats:
        """Return all the pieces that the runs cut, good or spoilt."""
        cut = np.zeros(self.forecast.shape)
        for run in runs:
            for item, lanes, cuts in run.lanes:
                cut[item, run.period] += lanes * cuts
        return cut

    def made_by(self, runs: Iterable[Run]) -> Floats:
        """Return the good pieces that the runs make."""
        return self.cut_by(runs) * self.good_share[:, None]

    def used_by(self, runs: Iterable[Run]) -> Floats:
        """Return the web length that the runs take, as rolls by periods."""
        used = np.zeros(self.paper.price.shape)
        for run in runs:
            used[self.roll_of(run), run.period] += run.length
        return used

    def _with_actuals(self, values: Floats, column: str) -> Floats:
        for actual in self.actuals:
            value = getattr(actual, column)
            if actual.period < self.done and value is not None:
                values[actual.item, actual.period] = value
        return values

    def _per_item(self, name: str) -> Floats:
        return own_values(self.items, name, getattr(self.settings, name))

    def _piece_cost(self, name: str) -> Floats:
        if name not in self.paper_shares:
            return self._per_item(name)
        worth = self.piece_paper if name == "holding_cost" else self._piece_worth  # Holding is money that is spent.
        costs = self.paper_shares[name] * worth
        if name == "shortfall_cost":  # A narrow item's last pieces may need the whole web for one lane.
            costs = np.maximum(costs, WHOLE_WEBS * self._dearest_web * self.web_length)
        return own_values(self.items, name, costs)

    @cached_property
    def _dearest_web(self) -> Floats:
        """Return, for each item, the highest price of a roll of its grade."""
        highest: dict[str, float] = {}
        for roll, price in zip(self.paper.rolls, self.paper.price.max(axis=1).tolist(), strict=True):
            highest[roll.grade] = max(price, highest.get(roll.grade, 0.0))
        return np.array([highest.get(item.grade, 0.0) for item in self.items])

    @cached_property
    def _piece_worth(self) -> Floats:
        """Return the cost of a piece's paper.

        A small order is worth at least the run that it needs, or it would be left unmade.
        """
        ordered = self.backlog + self.demand.sum(axis=1)
        return np.maximum(self.piece_paper, np.where(ordered > 0, self.dearest_run / ordered.clip(1), 0))

    def _per_period(self, name: str, default: Floats) -> Floats:
        table = self.tables.get(name, np.full(self.forecast.shape, np.nan))
        return np.where(np.isnan(table), default, table)
