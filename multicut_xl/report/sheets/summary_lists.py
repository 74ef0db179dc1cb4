"""The lower part of the Summary: the lists whose length depends on the plan."""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Row, Value
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import lateness, money, paper, shifts, surplus, verdicts, warehouse, wording
from multicut_xl.report.facts.deliveries import late_deliveries, only_firm_orders
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.warnings import WHY, warnings_of
from multicut_xl.report.sheets.summary_settings import add_preset, add_settings
from multicut_xl.studies.simulate import simulate

TO_ORDER = "Paper to order"
TO_RUN = "Paper to run"  # It is the same table's title where some of the paper is in stock.
BY_MACHINE = "Load by machine"
BOTTLENECK = "Bottleneck"
MOST_LATE_LINES = 15


def summary_lists(plan: Plan, under_former: bool) -> Sections:
    """Return the lists. The former Summary has the simulation in its fixed cells, and the costs in fewer rows."""
    lists = Sections()
    _late_lines(lists, plan)
    lists.warn(warnings_of(plan))
    _load_by_machine(lists, plan)
    _paper_to_order(lists, plan)
    _free_set_ups(lists, plan)
    if plan.horizon.has_days:
        _dear_stock(lists, plan)
        _load_by_period(lists, plan)
        _late_items(lists, plan)
    _beyond_orders(lists, plan)
    if under_former:
        _money_spent(lists, plan)
    else:
        _simulation(lists, plan)
    _steering_prices(lists, plan)
    add_preset(lists, plan)
    add_settings(lists, plan)
    return lists


def _late_lines(lists: Sections, plan: Plan) -> None:
    late = late_deliveries(plan)
    if late:
        lists.start("Late order lines, the worst first")
    for delivery in late[:MOST_LATE_LINES]:
        lists.say(verdicts.late_line(plan, delivery), "late")
    if len(late) > MOST_LATE_LINES:
        lists.say(f"And {wording.count(len(late) - MOST_LATE_LINES, 'more late line')}.")


def _load_by_machine(lists: Sections, plan: Plan) -> None:
    problem = plan.problem
    if len(problem.machines) == 1:
        return
    busiest = shifts.bottleneck(plan)
    rows: list[Row] = []
    for name, load in zip(wording.machine_names(problem), shifts.machine_loads(plan), strict=True):
        clock: Row = [None] * 3
        if shifts.has_clock(problem):
            open_hours = load.open_hours if math.isfinite(load.open_hours) else "no limit"
            clock = [None if load.share is None else f"{load.share:.0%}", open_hours, load.hours]
        rows.append([name, load.runs, load.length, *clock, BOTTLENECK if load == busiest else None])
    clock = ["Busy", "Open (h)", "Worked (h)"] if shifts.has_clock(problem) else []
    lists.start(BY_MACHINE)
    lists.table(["Machine", "Runs", f"Load ({nouns(problem).web})", *clock], rows)


def _paper_to_order(lists: Sections, plan: Plan) -> None:
    problem = plan.problem
    uses = paper.paper_to_order(plan)
    if not uses:
        return
    words = nouns(problem)
    weight = "Weight (t)" if any(use.tonnes for use in uses) else None
    stocked = warehouse.has_limits(problem)
    lists.start(TO_RUN if stocked else TO_ORDER)
    lists.table(["Grade", f"Roll ({problem.settings.unit})", "Runs", f"Length ({words.web})", words.area, weight], uses)
    if len(uses) > 1:
        lists.add("total", None, *paper.total("Total", uses))
    to_buy = warehouse.buying(plan, warehouse.accounts(plan)) if stocked else ""
    if to_buy:
        lists.say(f"Not all of it is in stock. {to_buy} The Paper sheet says which rolls.")


def _free_set_ups(lists: Sections, plan: Plan) -> None:
    charged = any(machine.setup_cost or machine.min_run for machine in plan.problem.machines)
    if len(plan.runs) > 1 and not charged:
        shortest = wording.web(plan.problem, min(run.length for run in plan.runs))
        lists.say(f"Set-ups are free here, and the shortest run is {shortest}. For fewer runs, give a setup_cost.")


def _dear_stock(lists: Sections, plan: Plan) -> None:
    """Warn where the study's holding cost stands beside real paper prices, which it dwarfs."""
    problem = plan.problem
    priced = any(lot.price is not None for lot in problem.lots)
    if priced and plan.period_count > 1 and (problem.holding_cost.min(axis=1) > problem.piece_paper).all():
        lists.say("A piece costs more to hold for a period than its paper, so little is cut ahead. Check holding_cost.")


def _load_by_period(lists: Sections, plan: Plan) -> None:
    problem = plan.problem
    web = nouns(problem).web
    runs = [0] * plan.period_count
    moves = [0] * plan.period_count
    for run, moved in zip(plan.runs, plan.knife_moves, strict=True):
        runs[run.period] += 1
        moves[run.period] += len(moved)
    price_varies = bool(np.ptp(problem.paper.price, axis=1).any())
    rows: list[Row] = []
    for period, state in enumerate(shifts.period_states(plan)):
        load = float(plan.load[period] + plan.blank[period])
        room = float(plan.room[period])
        price = float(problem.paper_cost[period]) if price_varies else None
        figures: Row = [runs[period], moves[period], load, room if math.isfinite(room) else "no limit", price]
        if state == shifts.DONE:
            figures = [None] * len(figures)
        rows.append([wording.with_weekday(problem.periods[period]), *figures, state])
    price_header = f"Cost per {web}" if price_varies else None
    lists.start("Load by period")
    lists.table(["Period", "Runs", "Knife moves", f"Load ({web})", f"Capacity ({web})", price_header], rows)


def _late_items(lists: Sections, plan: Plan) -> None:
    late = lateness.late_items(plan)
    if not late or only_firm_orders(plan.problem):  # The late lines have then said it all.
        return
    lists.start(f"Items that run late or end short, if demand is as forecast ({nouns(plan.problem).pieces})")
    lists.table(
        ["Item", "First late", "Periods late", "Most owed", "Short at end", None, "Why"],
        ([item.item, item.first, item.periods, item.most, item.short, None, item.why] for item in late),
    )
    for why in dict.fromkeys(item.why for item in late):
        lists.say(f"{why}: {WHY[why]}.")


def _beyond_orders(lists: Sections, plan: Plan) -> None:
    causes = surplus.beyond_orders(plan)
    if causes:
        lists.start("Made beyond the orders")
        rows = ([cause.capitalize(), None, pieces] for cause, pieces in causes.items())
        lists.table(["Why", None, nouns(plan.problem).pieces.capitalize()], rows)
    for sentence in (verdicts.under_orders(plan), verdicts.spoilage(plan)):
        if sentence:
            lists.say(sentence)


def _simulation(lists: Sections, plan: Plan) -> None:
    if not plan.horizon.is_uncertain:
        return
    outcome = simulate(plan)
    lists.start("If demand strays from the forecast")
    lists.add("row", None, "Simulated cost, on average", None, outcome.mean)
    lists.add("row", None, "Of that, money spent", None, money.spent_of(outcome.costs))
    lists.add("row", None, "19 times in 20, the cost is below", None, outcome.p95)
    lists.add("row", None, "Fill rate (demand met on time)", None, f"{wording.never_full(outcome.fill_rate):.1%}")
    if verdicts.which_cost(plan):
        lists.say(verdicts.which_cost(plan))


def _money_spent(lists: Sections, plan: Plan) -> None:
    if plan.runs:
        lists.start("Money spent")
        _costs(lists, plan, money.spent_parts(plan))
        lists.add("total", None, "In all", None, None, money.spent(plan))


def _steering_prices(lists: Sections, plan: Plan) -> None:
    parts = money.steering_parts(plan)
    if parts:
        lists.start("Prices that only steer the search")
        _costs(lists, plan, parts)
        lists.add("total", None, "Planned cost, with the money spent", None, None, plan.objective)
        lists.say("Nobody pays these prices. They tell the search what to avoid.")


def _costs(lists: Sections, plan: Plan, parts: dict[str, float]) -> None:
    counts: dict[str, Value] = {
        "setups": len(plan.runs),
        "roll_changes": int(plan.roll_changes.sum()),
        "splits": plan.splits,
        "changes": int(plan.is_new.sum()),
        "late": len(late_deliveries(plan)),
    }
    rows = ([money.LABELS[part], None, counts.get(part), cost] for part, cost in parts.items())
    lists.table(["For", None, "How many" if parts.keys() & counts else None, "Cost"], rows)
