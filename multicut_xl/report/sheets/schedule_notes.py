"""The Schedule's lines of words: about a period, above a run, and below a lane."""

from __future__ import annotations

import math
from collections import defaultdict

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import pages
from multicut_xl.report.facts import lateness, paper, shifts, warehouse, wording
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.runs import Lane, Run

FIXED = "Fixed run."
NEW = "New run."


def runs_of(plan: Plan, machine: int, period: int) -> list[int]:
    """Return the indices of a machine's runs in a period."""
    return [n for n, run in enumerate(plan.runs) if run.period == period and run.machine == machine]


def about_periods(plan: Plan, machine: int) -> list[str]:
    """Return the line that opens each of a machine's periods."""
    problem = plan.problem
    worked = shifts.minutes_worked(plan)[machine]
    blank = shifts.blank_by_machine(plan)[machine]
    lines = []
    for period, state in enumerate(shifts.machine_states(plan)[machine]):
        runs = runs_of(plan, machine, period)
        weekday = wording.weekday(wording.period_names(plan)[period])
        said = [f"{weekday}."] if weekday else []
        if runs:
            length = wording.web(problem, plan.machine_load[machine, period])
            moves = wording.count(sum(len(plan.knife_moves[n]) for n in runs), "knife move")
            said.append(f"{wording.count(len(runs), 'run')}, {length}, {moves}.")
        elif state == shifts.DONE:
            said.append(_done(plan, machine, period))
        else:
            said.append("Closed." if state == shifts.CLOSED else "No runs.")
        if blank[period] >= paper.SOME:
            said.append(f"Also {wording.web(problem, blank[period])} of blank paper, to level the load.")
        if runs and plan.times:
            said.append(f"Work ends at {shifts.clock_time(problem.machines[machine], worked[period])}.")
        lines.append(wording.sentences(*said))
    return lines


def to_fetch(plan: Plan, machine: int, period: int, room: float) -> tuple[str, ...]:
    """Say which paper a machine needs in a period, in the order of mounting, in lines of at most `room` pixels."""
    problem = plan.problem
    parts = []
    for roll in dict.fromkeys(problem.roll_of(plan.runs[n]) for n in runs_of(plan, machine, period)):
        account = warehouse.accounts(plan)[roll]
        name = wording.roll_name(problem, account.roll)
        length = wording.web(problem, account.run_on[machine, period])
        reels = account.fetched[machine, period]
        if math.isnan(reels):
            parts.append(f"{length} of {name}")
        elif reels:
            parts.append(f"{wording.count(reels, 'reel')} of {name}, for {length}")
        else:
            parts.append(f"no more {name}, as the part reel has {length}")
    return pages.wrapped(f"Fetch {'; '.join(parts)}.", room) if parts else ()


def heading(plan: Plan, index: int) -> str:
    """Return the line above a run. On a mill's only machine, a run that has no times may have nothing to say."""
    run = plan.runs[index]
    name = wording.machine_names(plan.problem)[run.machine]
    said = [f"{name}."] if name else []
    if plan.times:
        start, end = (shifts.clock_time(plan.problem.machines[run.machine], minutes) for minutes in plan.times[index])
        said.append(f"{start} to {end}.")
    if plan.is_fixed[index]:
        said.append(FIXED)
    if plan.is_new[index]:
        said.append(NEW)
    if said and plan.roll_changes[index]:
        said.append("Change the roll first.")
    return wording.sentences(*said)


def lane_orders(plan: Plan, room: float) -> dict[tuple[int, int], list[str]]:
    """Say, by run and item, whom the pieces are for and how many may be spoilt, in lines of at most `room` pixels."""
    customers = _customers(plan)
    said = {}
    for index, run in enumerate(plan.runs):
        for lane in run.lanes:
            item, lanes, cuts = lane
            named = customers.get((index, item), {})
            good = lanes * cuts * plan.problem.good_share[item]
            parts = [f"{pieces:,.0f} for {name}" for name, pieces in named.items()]
            rest = good - sum(named.values())
            if named and rest >= lateness.A_PIECE:
                parts.append(f"{rest:,.0f} to stock")
            spoilt = lanes * cuts - good
            if spoilt >= lateness.A_PIECE:
                parts.append(f"{spoilt:,.0f} allowed for spoilage")
            if _only_fills_trim(plan, run, lane):
                parts.append("This lane is only there to keep the trim within its limit.")
            said[index, item] = _packed(parts, room)
    return said


def _only_fills_trim(plan: Plan, run: Run, lane: Lane) -> bool:
    """Return whether a lane is there only to keep the trim narrow.

    The search gives a single cut to a lane that it needs only for `max_trim`.
    """
    problem = plan.problem
    stops_early = run.length >= 2 * problem.web_length[lane.item]
    return problem.machines[run.machine].max_trim is not None and lane.cuts == 1 and stops_early


def _done(plan: Plan, machine: int, period: int) -> str:
    problem = plan.problem
    lengths = [run.length for run in problem.done_runs if run.period == period and run.machine == machine]
    return f"Done: {wording.count(len(lengths), 'run')}, {wording.web(problem, sum(lengths))}." if lengths else "Done."


def _customers(plan: Plan) -> dict[tuple[int, int], dict[str, float]]:
    """Return, by run and item, the pieces for each order that has a number or a customer."""
    pieces: dict[tuple[int, int], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for delivery in sorted(deliveries(plan), key=lambda delivery: delivery.first_piece):
        order = wording.brief(delivery.line.order, 50)
        customer = wording.brief(delivery.line.customer, 30)
        name = f"{order} ({customer})" if order and customer else order or customer
        if name:
            for part in delivery.runs:
                pieces[part.run, delivery.line.item][name] += part.pieces
    return pieces


def _packed(parts: list[str], room: float) -> list[str]:
    """Join as many parts on each line as fit in `room` pixels."""
    lines = parts[:1]
    for part in parts[1:]:
        joined = f"{lines[-1]};  {part}"
        if pages.pixels(joined) <= room:
            lines[-1] = joined
        else:
            lines.append(part)
    return lines
