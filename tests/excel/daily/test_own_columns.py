from multicut_xl.excel.daily.own_columns import with_formulas_restored

HEADER = ["item", "stock"]


def test_every_formula_that_still_holds_stays_also_when_a_row_starts_with_one():
    values = [HEADER, ["A", 5.0]]
    typed = [["'item", "'stock"], ["=Codes!A1", "=2+3"]]
    rows, lost_count = with_formulas_restored("items", values, values, typed, HEADER)
    assert rows == [HEADER, ["=Codes!A1", "=2+3"]]
    assert lost_count == 0
