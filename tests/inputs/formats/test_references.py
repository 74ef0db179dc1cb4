"""Names that are formulas, as planners write them to make a range grow."""

import pytest

from tests.inputs.saving import ORDERS, ROWS, orders, read, read_as_saved, refusal, xlsx

SHEET = "'Joe''s (2), week'"
# The table is B3:F5. The cells beyond its margin would be faults, or another item, if they were read.
CELLS = [["Orders"], [], *([None, *row] for row in ROWS), *[[]] * 4, [None, None, "C", 700, 900, 1]]
HELPERS = {"last": "COUNTA(@$B:$B)+2", "corner": "@$B$3", "far_corner": "INDEX(@$F:$F,last)"}


def book(formula, cells=CELLS, **names):
    names = {name: text.replace("@", f"{SHEET}!") for name, text in (HELPERS | {"items": formula} | names).items()}
    return xlsx({SHEET[1:-1].replace("''", "'"): cells}, names)


@pytest.mark.parametrize(
    "formula",
    [
        "OFFSET(@$B$3,0,0,COUNTA(@$B:$B),COUNTA(@$3:$3))",
        "offset(@$A$1, 2, 1, COUNTA(@$A$1:$B$999) - 1, 5)",
        "OFFSET(@$B$3:$F$3,,,COUNT(@$C:$C)+1)",
        "OFFSET(corner,0,0,MAX(1,COUNTIF(@$B:$B,\"?*\")),COLUMNS(@$B:$F))",
        "OFFSET(corner,0,0,IF(COUNTA(@$B:$B)<>0,COUNTIF(@$B:$B,\"<>\"),1),MIN(5,9))",
        "OFFSET(corner,0,0,ROWS(@$B$3:$B$99)-COUNTBLANK(@$B$3:$B$99),COUNTIF(@$4:$4,\">0\")+1)",
        "@$B$3:INDEX(@$F:$F,COUNTA(@$B:$B)+ROW(corner)-1)",
        "@$B$3:INDEX(@$1:$1048576,last,MATCH(\"Tue\",@$3:$3,0))",
        "@$B$3:INDEX(@$F:$F,MATCH(9.99E+307,@$C:$C))",
        "@$B$3:INDEX(@$F:$F,MATCH(REPT(\"z\",255),@$B:$B))",
        "@$B$3:INDEX(@$F:$F,MATCH(\"*\",@$B:$B,-1))",
        "INDEX(@$B:$B,3):INDEX(@$5:$5,MATCH(10^10,@$5:$5,1))",
        "@$B$3:far_corner",
        "@$B$3:@$F$5",
        'INDIRECT("@B3:F"&last)',
        "_xlfn._TRO_TRAILING(@$B$3:$F$6)",
    ],
)  # fmt: skip
def test_a_name_may_grow_by_a_formula(formula):
    problem = read(book(formula))
    assert (orders(problem), problem.periods, problem.warnings) == (ORDERS, ("Mon", "Tue"), ())


def test_a_count_that_a_gap_makes_too_short_loses_no_order_in_silence():
    gapped = [*CELLS[:4], [], CELLS[4]]
    assert "B6: This row is just below the range" in refusal(book("OFFSET(corner,0,0,COUNTA(@$B:$B),5)", gapped))


def test_a_setting_may_be_a_formula_too():
    names = {"roll_width": "2*1400", "slitters": "COUNTA(@$3:$3)", "cutters": "INDEX(@$E:$E,4)"}
    settings = read_as_saved(book("@$B$3:$F$5", **names)).settings
    assert (settings.roll_width, settings.slitters, settings.cutters) == ((2800,), 5, 10)


@pytest.mark.parametrize(
    ("condition", "is_true"),
    [
        ('@$B$4=""', False), ('@$B$4<>""', True), ('@$B$4="a"', True), ('@$B$6=""', True), ('@$E$5=""', False),
        ("@$B$6=0", True), ("@$E$4=10", True),
    ],
)  # fmt: skip
def test_a_formula_may_compare_a_cell_with_a_text(condition, is_true):
    settings = read(book("@$B$3:$F$5", seed=f"IF({condition},1,2)")).settings
    assert settings.seed == (1 if is_true else 2)


def test_an_excel_tables_rows_are_counted_without_its_header():
    def add_table(workbook):
        options = {"name": "Book", "columns": [{"header": title} for title in ROWS[0]], "data": ROWS[1:]}
        workbook.worksheets()[0].add_table("B3:F5", options)

    names = {"items": "OFFSET(Book[[#Headers],[item]],0,0,ROWS(Book)+1,5)", "seed": "COUNTA(Book[[Mon]:[Tue]])"}
    problem = read(xlsx({"Orders": []}, names, add_table))
    assert (orders(problem), problem.settings.seed) == (ORDERS, 4)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("OFFSET(corner,0,0,SUBTOTAL(3,@$B:$B),5)", "uses SUBTOTAL, which cannot be worked out"),
        ('OFFSET(corner,0,0,MAX((@$B$1:$B$9<>"")*ROW(@$B$1:$B$9)),5)', "uses an array formula"),
        ("@$B$3:INDEX(@$F:$F,MATCH(700,@$C:$C))", "uses MATCH in a sorted list"),
        ("@$B$3:$F$4,@$B$5:$F$5", "uses several ranges"),
        ("OFFSET(corner,0,0,COUNTA(@$Z:$Z),5)", "is broken"),
        ("OFFSET(corner,-5,0,3,5)", "is broken"),
        ('@$B$3:INDEX(@$5:$5,MATCH("Tue",@$1:$3,0))', "is broken"),
        ("OFFSET(@#REF!,0,0,3,5)", "is broken"),
        ("OFFSET([1]Orders!$B$3,0,0,3,5)", "is broken"),
        ("OFFSET(items,0,0,3,5)", "is broken"),
    ],
)
def test_a_name_that_cannot_be_worked_out_is_refused_with_the_reason(formula, words):
    assert f"The name items {words}" in refusal(book(formula))
