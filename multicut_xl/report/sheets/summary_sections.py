"""The lower part of the Summary has the sections, whose length depends on the plan.

A None in a row skips a column, so that a figure lands in one with the right number format. A plan's `objective` is its
planned cost: money that is spent, and prices that only steer the search. A lot is a row of the `rolls` table. Blank
paper runs through uncut, only to level the load.
"""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Row, Value
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import lateness, machine_time, money, paper, surplus, verdicts, warehouse, wording
from multicut_xl.report.facts.deliveries import has_only_firm_orders, late_deliveries
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.warnings import REASON_AND_ADVICE, warnings_of
from multicut_xl.report.sheets.summary_settings import add_preset_costs, add_settings_used
from multicut_xl.studies.simulate import simulate

TO_ORDER = "Paper to order"
TO_RUN = "Paper to run"  # It is the same table's title where some of the paper is in stock.
BY_MACHINE = "Load by machine"
BOTTLENECK = "Bottleneck"
MOST_LATE_LINES = 15


def summary_sections(plan: Plan, for_former_summary: bool) -> Sections:
    """Return all of the Summary's sections. Each is left out if it has nothing to say.

    The former Summary, in older workbooks, shows the simulation at its top, so it gets a section on the money spent.
    Today's Summary shows the money at its top, so it gets a section on the simulation.
    """
    sections = Sections()
    _add_late_lines(sections, plan)
    sections.add_warnings(warnings_of(plan))
    _add_load_by_machine(sections, plan)
    _add_paper_to_order(sections, plan)
    _add_note_on_free_set_ups(sections, plan)
    if plan.horizon.is_plan_job:  # These three are about periods, and the `cut` job has none.
        _add_note_on_dear_stock(sections, plan)
        _add_load_by_period(sections, plan)
        _add_late_items(sections, plan)
    _add_made_beyond_orders(sections, plan)
    if for_former_summary:
        _add_money_spent(sections, plan)
    else:
        _add_simulation(sections, plan)
    _add_steering_prices(sections, plan)
    add_preset_costs(sections, plan)
    add_settings_used(sections, plan)
    return sections


def _add_late_lines(sections: Sections, plan: Plan) -> None:
    """Add a sentence on each of the worst late order lines, and then say how many more there are."""
    late = late_deliveries(plan)
    if not late:
        return
    sections.start_section("Late order lines, the worst first")
    for delivery in late[:MOST_LATE_LINES]:
        sections.add_sentence(verdicts.late_line_text(plan, delivery), mark="late")
    unlisted_count = len(late) - MOST_LATE_LINES
    if unlisted_count > 0:
        sections.add_sentence(f"And {wording.count_with_noun(unlisted_count, 'more late line')}.")


def _add_load_by_machine(sections: Sections, plan: Plan) -> None:
    """Add the table of each machine's runs, web length and hours, unless the mill has only one machine."""
    problem = plan.problem
    if len(problem.machines) == 1:
        return
    can_time_runs = machine_time.can_time_runs(problem)
    header = ["Machine", "Runs", f"Load ({nouns(problem).length_unit})"]
    if can_time_runs:
        header += ["Busy", "Open (h)", "Worked (h)"]
    bottleneck = machine_time.bottleneck(plan)
    rows: list[Row] = []
    for name, totals in zip(wording.machine_names(problem), machine_time.machine_totals(plan), strict=True):
        row: list[Value] = [name, totals.run_count, totals.length]
        if can_time_runs:  # Without times, no machine is the bottleneck either.
            busy_share = None if totals.busy_share is None else f"{totals.busy_share:.0%}"
            remark = BOTTLENECK if totals == bottleneck else None  # The totals include the machine's index.
            row += [busy_share, _limit_cell(totals.open_hours), totals.worked_hours, remark]
        rows.append(row)
    sections.start_section(BY_MACHINE)
    sections.add_table(header, rows)


def _limit_cell(limit: float) -> Value:
    """Return a limit as a cell's value. An infinite one is written as "no limit"."""
    return limit if math.isfinite(limit) else "no limit"


def _add_paper_to_order(sections: Sections, plan: Plan) -> None:
    """Add the table of the paper that the plan takes, by grade and roll. Where stock is listed, say what to buy."""
    problem = plan.problem
    uses = paper.paper_to_order(plan)  # Each is a named tuple whose fields are the table's columns, in order.
    if not uses:
        return
    words = nouns(problem)
    weight_heading = "Weight (t)" if any(use.tonnes for use in uses) else None
    roll_heading = f"Roll ({problem.settings.unit})"
    header = ["Grade", roll_heading, "Runs", f"Length ({words.length_unit})", words.area_heading, weight_heading]
    is_stock_listed = warehouse.has_limited_paper(problem)
    sections.start_section(TO_RUN if is_stock_listed else TO_ORDER)
    sections.add_table(header, uses)
    if len(uses) > 1:
        sections.add_total_row(*paper.total_use("Total", uses))
    if is_stock_listed:
        what_to_buy = warehouse.advice_on_buying(plan, warehouse.roll_accounts_of(plan))
        if what_to_buy:
            sections.add_sentence(f"Not all of it is in stock. {what_to_buy} The Paper sheet says which rolls.")


def _add_note_on_free_set_ups(sections: Sections, plan: Plan) -> None:
    """Say how to get fewer runs, if no machine has a set-up cost or a shortest run."""
    discourages_short_runs = any(machine.setup_cost or machine.min_run for machine in plan.problem.machines)
    if len(plan.runs) > 1 and not discourages_short_runs:
        shortest = wording.length_text(plan.problem, min(run.length for run in plan.runs))
        sections.add_sentence(
            f"Set-ups are free here, and the shortest run is {shortest}. For fewer runs, give a setup_cost."
        )


def _add_note_on_dear_stock(sections: Sections, plan: Plan) -> None:
    """Warn if, for every item, holding a piece for one period costs more than the piece's paper.

    That happens if a planner gives real paper prices but keeps the holding cost of the preset "research",
    which dwarfs them.
    """
    problem = plan.problem
    has_real_prices = any(lot.price is not None for lot in problem.rolls_table)
    if not has_real_prices or plan.period_count == 1:
        return
    least_holding_cost = problem.holding_cost.min(axis=1)  # By item, over the periods.
    if (least_holding_cost > problem.piece_paper_cost).all():
        sections.add_sentence(
            "A piece costs more to hold for a period than its paper, so little is cut ahead. Check holding_cost."
        )


def _add_load_by_period(sections: Sections, plan: Plan) -> None:
    """Add the table of each period's runs, knife moves, web length and capacity, and the paper's cost if it varies."""
    problem = plan.problem
    price_spread_by_roll = np.ptp(problem.paper.price_per_length, axis=1)  # The prices are rolls by periods.
    price_varies = price_spread_by_roll.any()
    rows: list[Row] = []
    for period, state in enumerate(machine_time.period_states(plan)):
        # Every price that varies is in proportion to the widest roll's price, so that one stands for them all.
        price = float(problem.widest_roll_prices[period]) if price_varies else None
        figures: Row = [*_load_cells(plan, period), price]
        if state == machine_time.DONE:
            figures = [None] * len(figures)
        # The state is Done, Closed, Full or "". It ends the row as a remark, with no heading.
        rows.append([wording.with_weekday(problem.periods[period]), *figures, state])
    length_unit = nouns(problem).length_unit
    price_heading = f"Cost per {length_unit}" if price_varies else None
    header = ["Period", "Runs", "Knife moves", f"Load ({length_unit})", f"Capacity ({length_unit})", price_heading]
    sections.start_section("Load by period")
    sections.add_table(header, rows)


def _load_cells(plan: Plan, period: int) -> Row:
    """Return a period's number of runs, its number of knife moves, its web length and its capacity."""
    run_indexes = [index for index, run in enumerate(plan.runs) if run.period == period]
    knife_move_count = sum(len(plan.knife_moves[index]) for index in run_indexes)
    load = float(plan.length_by_period[period] + plan.blank_paper_length[period])
    capacity = _limit_cell(float(plan.length_that_fits[period]))
    return [len(run_indexes), knife_move_count, load, capacity]


def _add_late_items(sections: Sections, plan: Plan) -> None:
    """Add the table of the items that run late or end short, and below it explain each cause that it names."""
    late_items = lateness.late_items(plan)
    if not late_items or has_only_firm_orders(plan.problem):  # With only firm orders, the late lines have said it all.
        return
    rows: list[Row] = []
    for item in late_items:
        figures = [item.late_period_count, item.most_owed, item.pieces_short]
        rows.append([item.name, item.first_late_period_name, *figures, None, item.why_late])
    sections.start_section(f"Items that run late or end short, if demand is as forecast ({nouns(plan.problem).pieces})")
    sections.add_table(["Item", "First late", "Periods late", "Most owed", "Short at end", None, "Why"], rows)
    each_cause_once = dict.fromkeys(item.why_late for item in late_items)
    for cause in each_cause_once:
        sections.add_sentence(f"{cause}: {REASON_AND_ADVICE[cause]}.")


def _add_made_beyond_orders(sections: Sections, plan: Plan) -> None:
    """Add the table of why pieces are made beyond the orders, and then any sentences on underruns and spoilage."""
    pieces_by_cause = surplus.surplus_by_cause(plan)
    if pieces_by_cause:
        rows: list[Row] = [[cause.capitalize(), None, pieces] for cause, pieces in pieces_by_cause.items()]
        sections.start_section("Made beyond the orders")
        sections.add_table(["Why", None, nouns(plan.problem).pieces.capitalize()], rows)
    for sentence in (verdicts.underrun_sentence(plan), verdicts.spoilage_sentence(plan)):
        if sentence:
            sections.add_sentence(sentence)


def _add_simulation(sections: Sections, plan: Plan) -> None:
    """Add the plan's simulated cost and fill rate, if demand is uncertain."""
    if not plan.horizon.has_uncertain_demand:
        return
    simulation = simulate(plan)
    fill_rate = wording.never_rounded_to_100_percent(simulation.fill_rate)
    sections.start_section("If demand strays from the forecast")
    sections.add_table_row("Simulated cost, on average", None, simulation.mean_cost)
    sections.add_table_row("Of that, money spent", None, money.spent_of(simulation.mean_cost_by_part))
    sections.add_table_row("19 times in 20, the cost is below", None, simulation.cost_p95)
    sections.add_table_row("Fill rate (demand met on time)", None, f"{fill_rate:.1%}")
    which_cost_to_trust = verdicts.why_costs_differ(plan)
    if which_cost_to_trust:
        sections.add_sentence(which_cost_to_trust)


def _add_money_spent(sections: Sections, plan: Plan) -> None:
    """Add the table of the money that the plan spends, by part and in all, if it has any runs."""
    if plan.runs:
        sections.start_section("Money spent")
        _add_cost_table(sections, plan, money.spent_parts(plan))
        sections.add_total_row("In all", None, None, money.spent(plan))


def _add_steering_prices(sections: Sections, plan: Plan) -> None:
    """Add the table of the costs that nobody pays, such as prices on lateness, and then the planned cost."""
    cost_by_part = money.steering_parts(plan)
    if cost_by_part:
        sections.start_section("Prices that only steer the search")
        _add_cost_table(sections, plan, cost_by_part)
        sections.add_total_row("Planned cost, with the money spent", None, None, plan.objective)
        sections.add_sentence("Nobody pays these prices. They tell the search what to avoid.")


def _add_cost_table(sections: Sections, plan: Plan, cost_by_part: dict[str, float]) -> None:
    """Add a table with a row for each part of the cost. A part that is charged by count also shows how many."""
    count_by_part = {
        "setups": len(plan.runs),
        "roll_changes": int(plan.needs_roll_change.sum()),
        "splits": plan.split_count,  # Each run that an item is in beyond its first.
        "changes": int(plan.is_run_new.sum()),  # Each run that the previous plan did not have.
        "late": len(late_deliveries(plan)),
    }
    rows: list[Row] = []
    for part, cost in cost_by_part.items():
        rows.append([money.COST_LABELS[part], None, count_by_part.get(part), cost])
    any_is_counted = any(part in count_by_part for part in cost_by_part)
    count_heading = "How many" if any_is_counted else None
    sections.add_table(["For", None, count_heading, "Cost"], rows)
