"""Typing over the example week never leaves a planner with its rolls or its orders."""

import pytest

from multicut_xl.excel.template.example import EXAMPLE
from multicut_xl.faults import InputError
from multicut_xl.inputs import Grid, read_ranges

OWN = {
    "items": [["item", "width", "length", "grade"], ["Cake box", 640, 900, "WLC 350"]],
    "demand": [["item", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], ["Cake box", 100]],
}


def read(overrides=None, **typed):
    cells = {name: [[value] for value in values] for name, values in EXAMPLE.settings.items()}
    cells |= (
        {"format_version": [[3]], "example_rows": [[key] for key in EXAMPLE.example_row_keys]} | EXAMPLE.tables | typed
    )
    return read_ranges({name: Grid(rows, name.capitalize()) for name, rows in cells.items()}, overrides)


def with_item(grade):
    rows = {"items": ["Lid", 640, 900, grade], "demand": ["Lid", 100]}
    return {name: [*EXAMPLE.tables[name], row] for name, row in rows.items()}


def test_a_planners_own_items_have_neither_whatever_they_are_called():
    problem = read(**OWN)
    assert problem.rolls_table == problem.lines == ()
    assert problem.settings.roll_width == (2800, 2450)
    assert [note.partition(" were left out")[0] for note in problem.warnings] == [
        "Rolls!A2: The example's rolls",
        "Orders!A2: The example's orders",
    ]


def test_one_more_item_with_paper_for_it_leaves_both_in_use():
    problem = read(**with_item("FBB 300"))
    assert (len(problem.rolls_table), len(problem.lines), problem.warnings) == (7, 8, ())
    problem = read(**with_item("Kraft"), rolls=[*EXAMPLE.tables["rolls"], ["Kraft", 2450]])
    assert (len(problem.rolls_table), problem.warnings) == (8, ())


@pytest.mark.parametrize(
    ("typed", "widths"),
    [
        (with_item(None), [2450, 2800]),
        ({"roll_width": [[2100]]}, [2100]),
        ({"overrides": {"roll_width": 2100}}, [2100]),
    ],
    ids=["another grade", "another width", "a width on the command line"],
)
def test_the_rolls_alone_step_aside_for_other_paper(typed, widths):
    problem = read(**typed)
    assert (problem.rolls_table, sorted(problem.settings.roll_width), len(problem.lines)) == ((), widths, 8)


def test_a_row_that_the_planner_typed_is_theirs_and_its_faults_are_named_at_its_cell():
    rolls = [*EXAMPLE.tables["rolls"], ["WLC 350", 2000, 500]]
    assert [(lot.width, lot.available) for lot in read(**OWN, rolls=rolls).rolls_table] == [(2000, 500)]
    with pytest.raises(InputError, match=r"Orders!C10.*Lidd"):
        read(**OWN, orders=[*EXAMPLE.tables["orders"], ["1", None, "Lidd", "Mon", 5]])
