"""These are the Schedule's lines of words: about a period, above a run, and below a lane.

`plan.start_and_end_minutes` is by run, and is empty unless every machine has a speed. Blank paper is run through uncut.
A fixed run is one that the planner locked or typed, and a new run is one that the previous plan did not have. A lane
group is all the lanes of one item in a run. A done period is one that is over.
"""

from __future__ import annotations

import math
from collections import defaultdict

from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine
from multicut_xl.report.drawing import pages
from multicut_xl.report.facts import lateness, machine_time, paper, warehouse, wording
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.runs import LaneGroup, Run

FIXED = "Fixed run."
MOST_ORDER_LETTERS = 50  # In a note, longer names are cut down.
MOST_CUSTOMER_LETTERS = 30
NEW = "New run."

RunAndItem = tuple[int, int]  # An index of `plan.runs`, and one of `problem.items`.


def run_indexes_in(plan: Plan, machine_index: int, period: int) -> list[int]:
    """Return the indexes, in `plan.runs`, of a machine's runs in a period."""
    return [index for index, run in enumerate(plan.runs) if run.period == period and run.machine == machine_index]


def period_summaries(plan: Plan, machine_index: int) -> list[str]:
    """Return the line that opens each of a machine's periods: `Monday. 3 runs, 300 m, 5 knife moves.`"""
    problem = plan.problem
    minutes_worked = machine_time.minutes_worked(plan)[machine_index]
    blank_lengths = machine_time.blank_length_by_machine(plan)[machine_index]
    states = machine_time.machine_states(plan)[machine_index]
    summaries = []
    for period, name in enumerate(wording.period_names(plan)):
        run_indexes = run_indexes_in(plan, machine_index, period)
        sentences = []
        weekday = wording.weekday(name)
        if weekday:
            sentences.append(f"{weekday}.")
        sentences.append(_work_in_period(plan, machine_index, period, states[period]))
        if blank_lengths[period] >= paper.LEAST_LENGTH_SHOWN:
            blank = wording.length_text(problem, blank_lengths[period])
            sentences.append(f"Also {blank} of blank paper, to level the load.")
        if run_indexes and plan.start_and_end_minutes:
            end = machine_time.clock_time(problem.machines[machine_index], minutes_worked[period])
            sentences.append(f"Work ends at {end}.")
        summaries.append(wording.join_with_spaces(*sentences))
    return summaries


def _work_in_period(plan: Plan, machine_index: int, period: int, state: str) -> str:
    """Say what a machine has to do in a period, or why it has nothing to do. `state` is such as Done or Closed."""
    if run_indexes_in(plan, machine_index, period):
        return _planned_work(plan, machine_index, period)
    if state == machine_time.DONE:
        return _done_work(plan, machine_index, period)
    return "Closed." if state == machine_time.CLOSED else "No runs."


def _planned_work(plan: Plan, machine_index: int, period: int) -> str:
    """Say what a machine has to do in a period: `3 runs, 300 m, 5 knife moves.`"""
    run_indexes = run_indexes_in(plan, machine_index, period)
    length = wording.length_text(plan.problem, plan.length_by_machine_and_period[machine_index, period])
    knife_move_count = sum(len(plan.knife_moves[index]) for index in run_indexes)
    runs = wording.count_with_noun(len(run_indexes), "run")
    knife_moves = wording.count_with_noun(knife_move_count, "knife move")
    return f"{runs}, {length}, {knife_moves}."


def _done_work(plan: Plan, machine_index: int, period: int) -> str:
    """Say what a machine ran in a period that is done: `Done: 3 runs, 300 m.`"""
    problem = plan.problem
    lengths = [run.length for run in problem.done_runs if run.period == period and run.machine == machine_index]
    if not lengths:
        return "Done."
    return f"Done: {wording.count_with_noun(len(lengths), 'run')}, {wording.length_text(problem, sum(lengths))}."


def what_to_fetch(plan: Plan, machine_index: int, period: int, room_pixels: float) -> tuple[str, ...]:
    """Say which paper a machine needs in a period, in the order of mounting, in lines of at most `room_pixels`."""
    problem = plan.problem
    runs = [plan.runs[index] for index in run_indexes_in(plan, machine_index, period)]
    if not runs:
        return ()
    roll_indexes = dict.fromkeys(problem.roll_index_of(run) for run in runs)  # Each roll comes once.
    needs = []
    for roll_index in roll_indexes:
        account = warehouse.roll_accounts_of(plan)[roll_index]  # It follows this roll's paper from period to period.
        name = wording.roll_name(problem, account.roll)
        length = wording.length_text(problem, account.length_run[machine_index, period])
        reels = account.reels_fetched[machine_index, period]
        if math.isnan(reels):  # The length of a reel is not known.
            needs.append(f"{length} of {name}")
        elif reels:
            needs.append(f"{wording.count_with_noun(reels, 'reel')} of {name}, for {length}")
        else:
            needs.append(f"no more {name}, as the part reel has {length}")
    return pages.wrap_text(f"Fetch {'; '.join(needs)}.", room_pixels)


def run_heading(plan: Plan, run_index: int) -> str:
    """Return the line above a run, such as `East. 06:00 to 07:40. New run. Change the roll first.`

    It is "" for a run on a mill's only machine that has no times, and is neither fixed nor new.
    """
    run = plan.runs[run_index]
    sentences = []
    machine_name = wording.machine_names(plan.problem)[run.machine]
    if machine_name:
        sentences.append(f"{machine_name}.")
    if plan.start_and_end_minutes:
        machine = plan.problem.machines[run.machine]
        start_minutes, end_minutes = plan.start_and_end_minutes[run_index]
        sentences.append(
            f"{machine_time.clock_time(machine, start_minutes)} to {machine_time.clock_time(machine, end_minutes)}."
        )
    if plan.is_run_fixed[run_index]:
        sentences.append(FIXED)
    if plan.is_run_new[run_index]:
        sentences.append(NEW)
    # A change of roll is not worth a heading by itself, because the run's own row shows it in amber.
    if sentences and plan.needs_roll_change[run_index]:
        sentences.append("Change the roll first.")
    return wording.join_with_spaces(*sentences)


def lane_notes(plan: Plan, room_pixels: float) -> dict[RunAndItem, list[str]]:
    """Return the lines that stand below each item of each run. Each has as many phrases as fit in `room_pixels`."""
    pieces_for_orders = _pieces_for_orders(plan)
    notes = {}
    for run_index, run in enumerate(plan.runs):
        for lane_group in run.lane_groups:
            pieces_by_order = pieces_for_orders.get((run_index, lane_group.item), {})
            phrases = _lane_group_phrases(plan, run, lane_group, pieces_by_order)
            notes[run_index, lane_group.item] = _join_into_lines(phrases, room_pixels)
    return notes


def _lane_group_phrases(plan: Plan, run: Run, lane_group: LaneGroup, pieces_by_order: dict[str, float]) -> list[str]:
    """Say where a lane group's pieces go: "150 for 4711 (Northfold)", "40 to stock", "10 allowed for spoilage".

    `pieces_by_order` has the pieces of unnamed orders under "". They get no phrase.
    """
    phrases = [f"{pieces:,.0f} for {order}" for order, pieces in pieces_by_order.items() if order]
    names_an_order = bool(phrases)
    cut_pieces = lane_group.lane_count * lane_group.cuts_per_lane
    good_pieces = cut_pieces * plan.problem.unspoilt_share[lane_group.item]
    to_stock = good_pieces - sum(pieces_by_order.values())
    # Where no order is named, nothing is said of stock either, or every lane of a forecast would get a note.
    if names_an_order and to_stock >= lateness.HALF_A_PIECE:
        phrases.append(f"{to_stock:,.0f} to stock")
    spoilt_pieces = cut_pieces - good_pieces
    if spoilt_pieces >= lateness.HALF_A_PIECE:
        phrases.append(f"{spoilt_pieces:,.0f} allowed for spoilage")
    if _only_fills_trim(plan, run, lane_group):
        phrases.append("This lane is only there to keep the trim within its limit.")
    return phrases


def _only_fills_trim(plan: Plan, run: Run, lane_group: LaneGroup) -> bool:
    """Tell whether a lane looks like one that is there only to keep the trim narrow.

    The search gives such a lane a single cut, though the run is long enough for more.
    """
    problem = plan.problem
    has_trim_limit = problem.machines[run.machine].max_trim is not None
    has_room_for_two_cuts = run.length >= 2 * problem.cut_lengths[lane_group.item]
    return has_trim_limit and lane_group.cuts_per_lane == 1 and has_room_for_two_cuts


def _pieces_for_orders(plan: Plan) -> dict[RunAndItem, dict[str, float]]:
    """Return how many pieces each order gets: {(run, item): {order's name: pieces}}. Unnamed orders go under ""."""
    pieces: dict[RunAndItem, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    # A delivery is what becomes of one order line. `start_in_queue` is how many pieces go to others before it.
    in_order_of_cutting = sorted(deliveries(plan), key=lambda delivery: delivery.start_in_queue)
    for delivery in in_order_of_cutting:
        name = _order_name(delivery.line)
        for from_run in delivery.pieces_from_runs:
            pieces_by_order = pieces[from_run.run_index, delivery.line.item]
            pieces_by_order[name] += from_run.pieces
    return pieces


def _order_name(line: OrderLine) -> str:
    """Return "4711 (Northfold)" for a line with an order number and a customer, or else whichever it has, or ""."""
    order = wording.short_name(line.order, MOST_ORDER_LETTERS)
    customer = wording.short_name(line.customer, MOST_CUSTOMER_LETTERS)
    if order and customer:
        return f"{order} ({customer})"
    return order if order else customer


def _join_into_lines(phrases: list[str], room_pixels: float) -> list[str]:
    """Join the phrases with semicolons, as many on each line as fit in `room_pixels`. No phrase is ever broken."""
    lines = phrases[:1]
    for phrase in phrases[1:]:
        longer_line = f"{lines[-1]};  {phrase}"
        if pages.text_pixels(longer_line) <= room_pixels:
            lines[-1] = longer_line
        else:
            lines.append(phrase)
    return lines
