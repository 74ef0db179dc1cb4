"""Any valid list reads back the same however it is saved, and damage only ever gives the product's own messages."""

import random
from datetime import date, time

import numpy as np
import pytest

from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_ranges
from tests.inputs.lists import Order, order_list, saved
from tests.inputs.saving import planner, read, repacked

BATCHES = range(3)
SEEDS = 80
JUNK = [
    None, "", " ", "-", "#N/A", "Total", "item", "width", "size", "due", "qty", "unit", "Week", "Mon", "1.250",
    "1,2,3", "3/4", "30%", "5 kg", "cm", "14/12", "31/02/2027", "2027-03-01", "\xb2", "\u0663", "9" * 400, "x" * 300,
    "8 x 9", ";", -1, 0, 0.5, 1e-12, 1e300, 10**400, float("inf"), float("nan"), True, date(2027, 3, 1),
    date.min, time(8),
]  # fmt: skip


def seeded(batch):
    return ((seed, random.Random(seed)) for seed in range(batch * SEEDS, (batch + 1) * SEEDS))


def outcome(reader, *arguments, **settings):
    """Whether the input was refused. Anything but a clear refusal or a sound problem fails the test."""
    try:
        problem = reader(*arguments, **settings)
    except InputError as error:
        assert error.faults
        assert all(fault.text.endswith((".", "?")) for fault in error.faults)
        return True
    assert problem.demand.shape == (len(problem.items), len(problem.periods))
    assert problem.demand.size
    assert len({item.name for item in problem.items}) == len(problem.items)
    assert 0 < problem.item_widths.min() <= problem.item_widths.max() <= max(problem.settings.roll_width)
    for values in (
        problem.item_lengths,
        problem.demand,
        problem.demand_deviation,
        problem.holding_cost,
        problem.widest_roll_prices,
    ):
        assert np.isfinite(values).all()
        assert values.min() >= 0
    return False


def with_bytes_changed(rng, content):
    at = rng.randrange(len(content))
    size = rng.randint(1, 8)
    noise = rng.choice([b"", rng.randbytes(size), bytes(rng.choices(b'",;\n.-0159<>', k=size))])
    return content[:at] + rng.choice([noise + content[at + size :]] * 5 + [b""])


@pytest.mark.parametrize("batch", BATCHES)
def test_any_list_reads_back_the_same_however_it_is_saved(batch):
    for seed, rng in seeded(batch):
        unit = rng.choice(["mm", "in"])
        orders = order_list(rng, unit)
        content, periods = saved(rng, orders, unit)
        problem = read(content, unit=unit)
        rows = zip(problem.items, problem.demand.tolist(), strict=True)
        back = [Order(item.name, item.width, item.length, item.grade, item.stock, demand) for item, demand in rows]
        assert (sorted(back), list(problem.periods)) == (sorted(orders), periods), seed


@pytest.mark.parametrize("batch", BATCHES)
def test_a_damaged_file_is_refused_or_gives_a_sound_problem(batch, capsys):
    refused = [
        outcome(read, with_bytes_changed(rng, saved(rng, order_list(rng, "mm"), "mm")[0])) for _, rng in seeded(batch)
    ]
    assert any(refused)
    assert not all(refused)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("batch", BATCHES)
def test_a_workbook_with_a_damaged_part_is_refused_or_gives_a_sound_problem(batch):
    book = planner(periods=[["period", "capacity"], ["Mon", 900]], stance="box")

    def damaged(rng):
        return repacked(book, lambda _, part: with_bytes_changed(rng, part) if rng.random() < 0.1 else part)

    refused = [outcome(read, damaged(rng)) for _, rng in seeded(batch)]
    assert any(refused)
    assert not all(refused)


@pytest.mark.parametrize("batch", BATCHES)
def test_anything_typed_in_any_cell_is_refused_or_gives_a_sound_problem(batch):
    refused = []
    for _, rng in seeded(batch):
        tables = {
            "items": [["item", "width", "length", "grade", "stock"], ["A", 800, 900, "K", 5], ["B", 700, 950, "", 0]],
            "demand": rng.choice(
                [
                    [["item", "2027-03-01", "2027-03-02"], ["A", 1, 2], ["B", 3, 4]],
                    [["item", "due", "qty"], ["A", "2027-03-01", 2], ["B", "2027-03-02", 4]],
                ]
            ),
            "periods": [["period", "capacity", "paper_cost"], ["2027-03-01", 900, 2]],
            "deviations": [["item", "2027-03-02"], ["A", 1]],
            "history": [["date", "item", "forecast", "actual"], ["2027-01-04", "A", 5, 6]],
            "roll_width": [[2800, 2450]], "slitters": [[7]], "cutters": [[3]], "unit": [["mm"]], "capacity": [[None]],
            "format_version": [[1]],
        }  # fmt: skip
        rows = [row for table in tables.values() for row in table]
        for row in rng.sample(rows, rng.randint(1, 3)):
            row[rng.randrange(len(row))] = rng.choice(JUNK)
        grids = {name: Grid(rows, name, height=len(rows), width=len(rows[0])) for name, rows in tables.items()}
        refused.append(outcome(read_ranges, grids))
    assert any(refused)
    assert not all(refused)
