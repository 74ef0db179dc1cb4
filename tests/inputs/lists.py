"""Seeded order lists, and the many ways in which one list may be saved."""

import csv
import io
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from tests.inputs.saving import xls, xlsx

NAMES = [
    "00120",
    "120",
    "3-4",
    "1E5",
    "Büttenkarton",
    "Café, crème",
    'Lid 12"',
    "A;B",
    "=1+1",
    "Total Care",
    "Mon",
    "NA",
]
HEADERS = {
    "item": ["item", "SKU", "Product", "Item No."],
    "width": ["width", "WIDTH", "Width ({})", "Breite [{}]"],
    "length": ["length", "Cut length", "length_{}", "Länge"],
    "grade": ["grade", "Quality"],
    "stock": ["stock", "On hand (pcs)"],
    "due": ["Due date", "Liefertermin", "date"],
    "qty": ["Qty", "demand", "Quantity (sheets)"],
}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d", "%d/%m/%Y 08:30"]


class Order(NamedTuple):
    item: str
    width: float
    length: float
    grade: str
    stock: int
    demand: list


def order_list(rng, unit):
    """Its first width has a fraction, which settles the decimal mark, and its first and last days have orders."""
    days = rng.randint(1, 7)
    least, most, parts = (12, 90, 8) if unit == "in" else (400, 2400, 2)
    orders = []
    for n, name in enumerate(rng.sample(NAMES, rng.randint(1, 8))):
        width = rng.randint(least, most) + (rng.randrange(parts) / parts if n else 0.5)
        demand = [
            rng.choice([0, rng.randint(1, 999), rng.randint(1000, 2_000_000), rng.randint(1, 9999) / 4])
            for _ in range(days)
        ]
        demand[0] += 1
        demand[-1] += 1
        grade = rng.choice(["kraft 120", "FBB"])
        stock = rng.choice([0, 1500])
        orders.append(Order(name, width, rng.randint(least, most), grade, stock, demand))
    return orders


def saved(rng, orders, unit):
    """The content of a file that holds the list, and the labels that its periods should get."""
    as_text = rng.random() < 0.6
    as_lines = rng.random() < 0.4
    number = _number_writer(rng, unit, as_text)
    first = date(2027, rng.randint(1, 12), rng.randint(13, 28))  # After the 12th, which settles day and month.
    days = [first + timedelta(t) for t in range(len(orders[0].demand))]
    facts = [
        {"item": o.item, "width": number(o.width, True), "length": number(o.length, True), "grade": o.grade}
        | {"stock": number(o.stock), "Customer": rng.choice(["North", "South, East"])}
        for o in orders
    ]
    if as_lines:
        spelling = rng.choice(DATES if as_text else [*DATES, None, None, None])
        rows = [
            fact | {"due": day.strftime(spelling) if spelling else day, "qty": number(part)}
            for fact, order in zip(facts, orders, strict=True)
            for day, pieces in zip(days, order.demand, strict=True)
            for part in (pieces // 3, pieces - pieces // 3)
            if part
        ]
        totals = {"qty": number(sum(sum(order.demand) for order in orders))}
        periods = [str(day) for day in days]
    else:
        periods = [day.strftime(style) for style in [rng.choice(["%a", "%Y-%m-%d", "%d %b", "Day %d"])] for day in days]
        summed = ["Total"] * rng.randint(0, 1)
        rows = [
            fact | dict(zip(periods + summed, map(number, [*order.demand, sum(order.demand)]), strict=False))
            for fact, order in zip(facts, orders, strict=True)
        ]
        totals = {period: number(sum(order.demand[t] for order in orders)) for t, period in enumerate(periods)}
    table = _laid_out(rng, rows, totals, periods, unit)
    return _text(rng, table) if as_text else rng.choice([xlsx_of_text, xls])(
        {"Notes": [["Draft"]], "Week": table}
    ), periods


def xlsx_of_text(sheets):
    return xlsx(sheets, strings_to_formulas=False)


def _number_writer(rng, unit, as_text):
    mark = rng.choice(".,")
    group = rng.choice(["", " ", "\xa0", "'", "," if mark == "." else "."])
    fractions = unit == "in" and group not in (".", ",") and rng.random() < 0.5
    zero = rng.choice(["0", "", "-"])

    def number(value, is_size=False):
        if not (as_text or value % 1) and rng.random() < 0.7:
            return value
        if is_size and fractions and value % 1:
            return f"{int(value)}{rng.choice(' -')}{Fraction(value % 1)}"
        text = f"{value:,.10g}".translate({ord(","): group, ord("."): mark}) if value else zero
        return text + rng.choice(["", "", f" {unit}"]) * is_size

    return number


def _laid_out(rng, rows, totals, periods, unit):
    keys = list(rows[0])
    rng.shuffle(keys)
    in_order = iter(periods)
    keys = [next(in_order) if key in periods else key for key in keys]
    keys.insert(rng.randrange(len(keys)), "")
    rng.shuffle(rows)
    rows.insert(rng.randint(0, len(rows)), {})
    rows += [{"item": "Total"} | totals] * rng.randint(0, 1)
    header = [rng.choice(HEADERS.get(key, [key])).format(unit) for key in keys]
    titles = rng.choice([[], [["Order book, sheeter 2"], []], [["Printed", "1.3.2027"]]])
    return [*titles, header, *([row.get(key, "") for key in keys] for row in rows)]


def _text(rng, table):
    separator = rng.choice(",;\t")
    end = rng.choice(["\n", "\r\n", "\r"])
    file = io.StringIO(newline="")
    file.write(rng.choice(["", "", f"sep={separator}{end}"]))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(file, delimiter=separator, lineterminator=end, quoting=quoting).writerows(table)
    return file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
