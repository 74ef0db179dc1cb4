"""The `rolls` table: paper in stock, on its way or to be bought, in metres or by weight."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import Catalogue
from multicut_xl.inputs.assembly.grades import SAME_PAPER, grade_of_roll, grades_within
from multicut_xl.inputs.cells.numbers import DASHES, LENGTHS, WEIGHTS, tonnes_in
from multicut_xl.inputs.cells.values import Findings, figure, label, name_of, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column
from multicut_xl.inputs.tables.roll_columns import UNKNOWN_UNIT, check_roll_units, with_unit_of_amounts
from multicut_xl.inputs.tables.rows import counted_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.rolls import Lot, Roll
from multicut_xl.tables import TABLE_SPECS

_MOST_DISAGREEMENT = 0.1  # Between a row's length and its weight, or between its two prices.
_IN_STOCK = frozenset(["", "now", "stock", "in stock", *DASHES])


class _Paper(NamedTuple):
    """What a row says about its paper. The grade is spelt as the items spell it."""

    grade: str
    width: float
    grammage: float | None

    @property
    def roll(self) -> Roll:
        return Roll(self.grade, round(self.width, 6))


class _Measure(NamedTuple):
    """An amount or a price, for web length. If it was given by weight, `weight` is the tonnes in one unit of web."""

    value: float | None
    weight: float | None = None


def read_rolls(numbers: Numbers, catalogue: Catalogue, calendar: Calendar, for_plan: Findings) -> tuple[Lot, ...]:
    """Read a lot from each row. `cut` takes paper whenever it comes, so a bad `from` is a fault only `for_plan`."""
    check_roll_units(numbers.table)
    table = with_unit_of_amounts(numbers.table)
    numbers = replace(numbers, table=table)
    _check_columns(numbers)
    rows = [row for row, _ in counted_rows(numbers, table.columns_of("available", "tonnes"))]
    papers = _papers(numbers, rows, catalogue)
    _note_mixed_grammages(table, rows, papers, catalogue)
    _note_repeated_reels(table, rows)

    graded = _by_grammage(table, rows, papers, catalogue)
    reader = _LotReader(numbers, catalogue, [paper for _, paper in graded])
    lots = [(row, reader.lot(row, paper)) for row, paper in graded]
    kept = [(row, lot) for row, lot in lots if lot]
    _check_prices(table, kept)
    return _with_arrivals(replace(table, found=replace(for_plan, notes=table.found.notes)), kept, calendar)


def _check_columns(numbers: Numbers) -> None:
    table = numbers.table
    has_an_amount = table.columns_of("available", "tonnes")
    hint = (
        ' No column says how much there is, so there is no limit. If this does, head it "metres", "feet" or "tonnes".'
    )
    for column in table.columns:
        if column.role not in (*TABLE_SPECS["rolls"].names, "unit", "reels", "reel"):
            may_be_the_amount = not (has_an_amount or column.role or table.holds_text(column))
            table.leave_out(column, hint if may_be_the_amount else "")
    numbers.check_tonnes()
    for column in table.columns_of("width", "available", "tonnes", "reel_length"):
        if column.unit != UNKNOWN_UNIT:
            numbers.check_header(column, numbers.kind(column))


def _papers(numbers: Numbers, rows: Sequence[Row], catalogue: Catalogue) -> list[_Paper]:
    """Return each row's paper. A long list has few different ones, so each that is sound is read only once."""
    table = numbers.table
    columns = table.columns_of("grade", "width", "grammage")
    known: dict[str, _Paper] = {}
    papers = []
    for row in rows:
        cells = repr([row.cells.get(column.at) for column in columns])
        paper = known.get(cells)
        if not paper:
            faults_before = len(table.found.faults)
            grade = _grade(table, row, catalogue)
            paper = _Paper(grade, numbers.value(row, "width") or math.nan, numbers.value(row, "grammage"))
            if len(table.found.faults) == faults_before:
                known[cells] = paper
        papers.append(paper)
    return papers


def _grade(table: Table, row: Row, catalogue: Catalogue) -> str:
    column = table.column("grade")
    if not column or label(row.get(column)) in DASHES:
        return ""
    if row.get(column) is None and "" not in catalogue.spelt_grades:
        table.fault(row, column, "The grade is missing, and every item has one. Type it on each row.")
    grade = table.read(row, column, name_of, "")
    alike = [own for own in catalogue.spelt_grades if own.casefold().split() == grade.casefold().split()]
    if not alike:
        # Board 220 is no slip for board 200.
        with_its_digits = [own for own in catalogue.spelt_grades if _digits(own) == _digits(grade)]
        hint = suggestion(grade, with_its_digits, 0.8)
        if hint:
            table.note(row, column, f"No item is of the grade {shown(grade)}, so this paper is not used.{hint}")
    return alike[0] if len(alike) == 1 else grade


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _note_mixed_grammages(table: Table, rows: Sequence[Row], papers: Sequence[_Paper], catalogue: Catalogue) -> None:
    """Note unlike papers that count as one, because none of their grade's items has a grammage."""
    firsts: dict[str, float] = {}
    for row, paper in zip(rows, papers, strict=True):
        if paper.grammage and catalogue.grades.get(paper.grade) == set():
            first = firsts.setdefault(paper.grade, paper.grammage)
            if not math.isclose(first, paper.grammage, rel_tol=SAME_PAPER):
                text = f"This paper of {figure(paper.grammage)} g/m² is used like its grade's {figure(first)} g/m²."
                table.note(row, table["grammage"], f"{text} To keep it apart, give the items their grammage.")
                return


def _by_grammage(
    table: Table, rows: Sequence[Row], papers: Sequence[_Paper], catalogue: Catalogue
) -> list[tuple[Row, _Paper]]:
    """Give each row's paper the grade of the items that its grammage suits. A row may stand for several papers."""
    different = dict.fromkeys(papers)
    of_rolls: dict[Roll, set[float]] = {}
    for paper in different:
        if paper.grammage:
            of_rolls.setdefault(paper.roll, set()).add(paper.grammage)
    graded = {paper: _graded(paper, of_rolls.get(paper.roll, set()), catalogue) for paper in different}
    amounts = table.columns_of("available", "tonnes", "reels")
    pairs = []
    for row, paper in zip(rows, papers, strict=True):
        own = graded[paper]
        if len(own) > 1 and any(row.get(column) is not None for column in amounts):
            text = f"This paper could be {' or '.join(one.grade or 'of no grammage' for one in own)}."
            table.fault(row, table.column("grammage") or table["width"], f"{text} Give the roll's grammage in g/m².")
        pairs += [(row, one) for one in own]
    return pairs


def _graded(paper: _Paper, of_its_roll: set[float], catalogue: Catalogue) -> list[_Paper]:
    """Return the papers that a row could be. With no grammage, it is of its roll's, or else of any that is needed."""
    grammages = {paper.grammage} if paper.grammage else of_its_roll
    grades = {grade_of_roll(catalogue, paper.grade, grammage) for grammage in grammages if grammage > 0}
    if len(grades) == 1:
        return [paper._replace(grade=grades.pop())]
    needed = grades_within(catalogue, paper.grade)
    if len(needed) < 2 or (of_its_roll and paper.grade in needed):
        return [paper]
    return [_Paper(grade, paper.width, min(catalogue.grades[grade], default=None)) for grade in needed]


def _note_repeated_reels(table: Table, rows: Sequence[Row]) -> None:
    reel = table.column("reel")
    if not reel:
        return
    seen: dict[Any, Row] = {}
    for row in rows:
        first = seen.setdefault(label(row.get(reel)), row)
        if first is not row and first.cells == row.cells and reel.at in row.cells:
            text = f"This reel is also at {table.place(first, reel)}, and both were counted."
            table.note(row, reel, f"{text} If it was entered twice, delete one.")
            return


class _LotReader:
    """Works out each row's length and price, which a weight gives by the grammage."""

    def __init__(self, numbers: Numbers, catalogue: Catalogue, papers: Sequence[_Paper]) -> None:
        self.numbers = numbers
        self.table = numbers.table
        self.catalogue = catalogue
        of_rolls = {paper.roll: paper.grammage for paper in dict.fromkeys(papers) if paper.grammage}
        self.weights = {paper: self._weight(paper, of_rolls.get(paper.roll)) for paper in set(papers)}

    def _weight(self, paper: _Paper, of_its_roll: float | None) -> float:
        """Return the tonnes in one unit of the paper's web, or NaN if nothing gives its grammage."""
        of_its_items = self.catalogue.grades.get(paper.grade, set())
        grammage = paper.grammage or of_its_roll or (min(of_its_items) if len(of_its_items) == 1 else math.nan)
        notation = self.numbers.notation
        return tonnes_in(paper.width, notation.sizes_per_web, grammage, notation.unit)

    def lot(self, row: Row, paper: _Paper) -> Lot | None:
        """Return the row's lot, or None if it is left out."""
        reel_length = self.numbers.value(row, "reel_length")
        length = self.numbers.value(row, "available")
        tonnes = self.numbers.value(row, "tonnes")
        if length is None and tonnes is None:
            length = self._length_of_reels(row, reel_length)
            if length is None:
                self._refuse_endless_reel(row)
        per_web = self._price(row, "price")
        per_tonne = self._price(row, "price_per_tonne")

        weight = self.weights[paper]
        if math.isnan(weight) and not math.isnan(paper.width + (paper.grammage or 0)):
            by_weight = _given_only_by_weight(length, tonnes, per_web, per_tonne)
            if by_weight and not self._refuse_weight(row, self.table[by_weight], paper.grade):
                return None
        amount = self._amount(row, length, tonnes, weight)
        price = self._web_price(row, per_web, per_tonne, weight)
        available = math.inf if amount.value is None else amount.value
        return Lot(
            paper.grade, paper.width, price.value, available, grammage=paper.grammage,
            reel_length=reel_length or self._one_reel(row, available),
            amount_weight=amount.weight, price_weight=price.weight,
        )  # fmt: skip

    def _refuse_endless_reel(self, row: Row) -> None:
        """A row with no amount is paper that can be bought, but a numbered reel cannot be without limit."""
        amounts = self.table.columns_of("available", "tonnes")
        if amounts and row.get(self.table.column("reel")) is not None:
            self.table.fault(row, amounts[0], "This reel has no length and no weight. Give one, or clear the row.")

    def _refuse_weight(self, row: Row, column: Column, grade: str) -> bool:
        """Add the fault that a weight has no grammage. Return False instead if the row can just be left out."""
        grades = self.catalogue.grades
        if grade and grade not in grades:
            hint = suggestion(grade, grades, 0.8) if len(self.table.found.notes) < 100 else ""  # Each is a search.
            text = f"No item is of the grade {shown(grade)}, and the row has no grammage, so it was left out."
            self.table.note(row, column, text + hint)
            return False
        why = (
            "the grade's items have several" if grades.get(grade) else "neither this row nor the grade's items have one"
        )
        self.table.fault(row, column, f"Tonnes need a grammage, and {why}. Give the roll's grammage in g/m².")
        return True

    def _amount(self, row: Row, length: float | None, tonnes: float | None, weight: float) -> _Measure:
        if tonnes is None:
            return _Measure(length)
        by_weight = tonnes / weight if tonnes else 0.0
        if length is None:
            return _Measure(by_weight, weight if weight > 0 else None)
        if _disagree(length, by_weight):
            text = f"This makes {by_weight:.5g}, but the row also says {figure(length)} for the length, which was used."
            self.table.note(row, self.table["tonnes"], text)
        return _Measure(length)

    def _web_price(self, row: Row, per_web: float | None, per_tonne: float | None, weight: float) -> _Measure:
        if per_tonne is None:
            return _Measure(per_web)
        by_weight = per_tonne * weight if per_tonne else 0.0
        if per_web is None:
            return _Measure(by_weight, weight if weight > 0 else None)
        if _disagree(per_web, by_weight):
            text = f"This makes {by_weight:.5g}, but the row also says {figure(per_web)} for the price."
            self.table.fault(row, self.table["price_per_tonne"], f"{text} Keep one of the two.")
        return _Measure(per_web)

    def _price(self, row: Row, role: str) -> float | None:
        """Return the price of a unit of web length, or of a tonne, whatever unit its header names."""
        price = self.numbers.value(row, role)
        if not price:
            return price
        unit = self.table[role].unit
        if unit not in LENGTHS and unit not in WEIGHTS:
            return price
        return price / (self.numbers.notation.number(1, "web" if role == "price" else "tonnes", unit) or 1)

    def _length_of_reels(self, row: Row, reel_length: float | None) -> float | None:
        column = self.table.column("reels")
        reels = self.numbers.read(row, column, "plain") if column else None
        if not column or reels is None:
            return None
        if not reel_length:
            self.table.fault(
                row, column, "Reels need a reel_length. Give that, or the length available, or the tonnes."
            )
        return reels * (reel_length or math.nan)

    def _one_reel(self, row: Row, available: float) -> float | None:
        """Return the length of one reel, if the row counts its reels or is a numbered reel itself."""
        if not 0 < available < math.inf:
            return None
        count = self.table.column("reels")
        if count:
            reels = self.numbers.peek(row, count)
            return available / reels if reels > 0 else None
        return None if row.get(self.table.column("reel")) is None else available


def _given_only_by_weight(
    length: float | None, tonnes: float | None, per_web: float | None, per_tonne: float | None
) -> str:
    """Return the role of a cell that cannot be used without a grammage, or "" if there is none."""
    if tonnes and length is None:
        return "tonnes"
    return "price_per_tonne" if per_tonne and per_web is None else ""


def _disagree(given: float, by_weight: float) -> bool:
    return bool(given and by_weight) and abs(by_weight / given - 1) > _MOST_DISAGREEMENT


def _check_prices(table: Table, lots: Sequence[tuple[Row, Lot]]) -> None:
    """Refuse two prices for one roll."""
    firsts: dict[Roll, tuple[float, Row]] = {}
    for row, lot in lots:
        if lot.price is None or math.isnan(lot.price + lot.width):
            continue
        first_price, first = firsts.setdefault(lot.roll, (lot.price, row))
        if not math.isclose(first_price, lot.price, rel_tol=1e-6):
            column = _price_column(table, row)
            first_column = _price_column(table, first)
            here = f"The {roll_name(lot.roll)} roll costs {shown(row.get(column))} here"
            there = f"{shown(first.get(first_column))} at {table.place(first, first_column)}"
            table.fault(row, column, f"{here}, but {there}. A roll has one price: correct one, or leave it empty.")


def _price_column(table: Table, row: Row) -> Column:
    has_a_price_per_web = label(row.get(table.column("price"))) not in ("", *DASHES)
    return table["price" if has_a_price_per_web else "price_per_tonne"]


def _with_arrivals(table: Table, lots: Sequence[tuple[Row, Lot]], calendar: Calendar) -> tuple[Lot, ...]:
    column = table.column("from")
    if not column or not calendar.labels:
        return tuple(lot for _, lot in lots)
    first_rows: dict[str, Row] = {}  # Of each different date.
    for row, _ in lots:
        text = label(row.get(column))
        if text.lower() not in _IN_STOCK:
            first_rows.setdefault(text, row)
    periods = _periods_of_arrival(table, column, list(first_rows.values()), calendar)
    arrived = []
    for row, lot in lots:
        period, arrives = periods.get(label(row.get(column)), (0, ""))
        arrived.append(replace(lot, period=period, arrives=arrives) if period else lot)
    return tuple(arrived)


def _periods_of_arrival(
    table: Table, column: Column, rows: list[Row], calendar: Calendar
) -> dict[str, tuple[int, str]]:
    """Return, by the text of each row's date, its `Lot.period` and `Lot.arrives`."""
    after_the_last = len(calendar.labels)
    periods = {}
    for row, when in zip(rows, calendar.read(table, column, rows), strict=True):
        text = label(row.get(column))
        if not when:
            periods[text] = after_the_last, text
        elif when.day and when.day < date.today() and not calendar.dates:  # Such as the day when a reel came in.
            table.note(rows[0], column, "Paper with a date before today was taken to be in stock.")
        else:
            period = table.read_as(row, column, partial(calendar.there_by, when), after_the_last)
            periods[text] = period, when.text if period == after_the_last else ""
    return periods


def roll_name(roll: Roll) -> str:
    return f"{figure(roll.width)} {roll.grade}".strip()
