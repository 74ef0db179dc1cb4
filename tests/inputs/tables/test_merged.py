"""Merged cells, in every format that has them."""

import io
from datetime import date

import pytest
import xlwt

from tests.inputs.saving import notes, orders, read, xlsx

# A pair is a value and the number of rows that it is merged over. None lies under such a cell.
GRADES = [
    ["item", "grade", "width", "length", "demand"],
    ["A", ("kraft", 2), 800, (1200, 3), 10],
    ["B", None, 600, None, 20],
    ["C", "", 500, None, 30],
]


def placed(rows):
    for r, row in enumerate(rows):
        yield [
            (r, c, *(cell if isinstance(cell, tuple) else (cell, 1))) for c, cell in enumerate(row) if cell is not None
        ]


def as_xlsx(rows, names=None):
    def fill(book):
        sheet = book.worksheets()[0]
        for r, c, value, down in (cell for row in placed(rows) for cell in row):
            sheet.merge_range(r, c, r + down - 1, c, value) if down > 1 else sheet.write(r, c, value)

    return xlsx({"Orders": []}, names, fill)


def as_named(rows):
    return as_xlsx(rows, {"items": f"Orders!$A$1:$E${len(rows)}"})


def as_xls(rows):
    book = xlwt.Workbook()
    file = io.BytesIO()
    sheet = book.add_sheet("Orders")
    for r, c, value, down in (cell for row in placed(rows) for cell in row):
        sheet.write_merge(r, r + down - 1, c, c, value)
    book.save(file)
    return file.getvalue()


def as_page(rows):
    cells = ("".join(f"<td rowspan={down}>{value}" for *_, value, down in row) for row in placed(rows))
    return f"<table><tr>{'<tr>'.join(cells)}</table>"


def as_xml(rows):
    cell = '<Cell ss:Index="{}" ss:MergeDown="{}"><Data ss:Type="String">{}</Data></Cell>'
    cells = ("".join(cell.format(c + 1, down - 1, value) for _, c, value, down in row) for row in placed(rows))
    return (
        f'<Workbook><Worksheet ss:Name="S"><Table><Row>{"</Row><Row>".join(cells)}</Row></Table></Worksheet></Workbook>'
    )


@pytest.mark.parametrize("save", [as_xlsx, as_named, as_xls, as_page, as_xml])
def test_a_merged_grade_or_size_counts_for_each_of_its_rows_and_no_further(save):
    problem = read(save(GRADES))
    assert [(item.grade, item.length) for item in problem.items] == [("kraft", 1200), ("kraft", 1200), ("", 1200)]


def test_a_merged_date_counts_for_each_of_its_lines():
    header = ["item", "width", "length", "due", "qty"]
    rows = [header, ["A", 800, 900, (str(date(2027, 3, 2)), 2), 5], ["B", 600, 900, None, 7]]
    problem = read(as_xlsx([*rows, ["A", 800, 900, "2027-03-01", 1]]))
    assert orders(problem) == [("A", 800, 900, [1, 5]), ("B", 600, 900, [0, 7])]


def test_a_merged_quantity_is_not_ordered_twice():
    problem = read(
        as_xlsx([["item", "width", "length", "Mon", "Tue"], ["A", 800, 900, (5, 2), 1], ["B", 600, 900, None, 2]])
    )
    assert problem.demand.tolist() == [[5, 1], [0, 2]]
    assert 'Orders!D2: "5" is merged over several cells, and counts only here' in notes(problem)


def test_a_heading_merged_across_the_table_is_no_order():
    book = xlsx(
        {"Orders": [["item", "width", "length", "demand"], [], [], ["A", 800, 900, 5]]},
        finish=lambda book: book.worksheets()[0].merge_range("A2:D3", "Kraft"),
    )
    assert orders(read(book)) == [("A", 800, 900, [5])]
