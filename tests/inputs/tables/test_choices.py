"""The planner says what a column means, and sees how each was read."""

import shlex

import pytest

from multicut_xl.columns import column_option
from multicut_xl.inputs import DROP_DOWN_ROLES, read_file
from multicut_xl.inputs.tables.choices import parse_column_choice
from tests.inputs.saving import MACHINE, error_of, notes, orders, planner, read, roles, xlsx

FOREIGN = "Sipariş;Kalite;En;Boy;Adet\n31;W;700;1000;400\n32;K;650,5;900;250\n"
ANSWERS = {"Sipariş": "order", "Kalite": "grade", "En": "width", "Boy": "length", "Adet": "quantity"}
READ = [("700 x 1000 W", 700, 1000, [400]), ("650.5 x 900 K", 650.5, 900, [250])]


def test_unknown_headers_are_one_question_that_lists_them_with_their_values():
    error = error_of(FOREIGN)
    (fault,) = error.faults
    assert [header for header, _ in fault.answers] == list(ANSWERS)
    assert '--column "Boy=ROLE"' in str(fault)
    assert [(one.header, one.role, one.sample_values) for one in error.columns][2] == ("En", "", ("700", "650,5"))
    assert error.has_question


@pytest.mark.parametrize("spelt", [str, str.lower, " {} ".format])
def test_the_answers_settle_it_however_the_headers_are_spelt(spelt):
    problem = read(FOREIGN, columns={spelt(header): role for header, role in ANSWERS.items()})
    assert orders(problem) == READ
    assert roles(problem) == ANSWERS
    assert not any(one.guessed for one in problem.column_readings)


def test_a_choice_wins_over_a_known_header_which_is_then_named_as_unused():
    problem = read("item,width,length,qty,Good\nA,800,900,5,7\n", columns={"Good": "quantity"})
    assert orders(problem) == [("A", 800, 900, [7])]
    assert '"qty" was not used' in notes(problem)


def test_the_record_tells_guesses_from_the_manuals_own_names():
    problem = read("SKU,width,Size note,length,Mon,Rush,Tue\nA,800,big,900,1,2,3\n")
    assert [(one.header, one.role, one.guessed) for one in problem.column_readings] == [
        ("SKU", "item", True), ("width", "width", False), ("Size note", "ignore", True), ("length", "length", False),
        ("Mon", "period", False), ("Rush", "period", True), ("Tue", "period", False),
    ]  # fmt: skip


def test_any_column_can_be_made_a_period_or_be_ignored():
    problem = read("item,width,length,Mon,Tue,Stock\nA,800,900,1,2,3\n", columns={"Mon": "ignore", "Stock": "period"})
    assert problem.periods == ("Tue", "Stock")
    assert problem.demand.tolist() == [[2, 3]]


def test_a_period_that_is_named_on_each_row_is_the_lines_due():
    problem = read("item,width,length,Hafta,qty\nA,800,900,W2,1\nA,800,900,W1,2\n", columns={"Hafta": "period"})
    assert problem.demand.tolist() == [[2, 1]]


def test_a_unit_follows_the_role_or_stays_that_of_the_header():
    text = "item,En (cm),Boy,gsm,Miktar\nA,50,40,250,127\n"
    problem = read(text, columns={"En (cm)": "width", "Boy": "length (in)", "Miktar": "quantity (kg)"})
    assert orders(problem) == [("A", 500, 1016, [1000])]  # A sheet of 0.508 m² weighs 127 g.


def test_thousands_in_a_header_are_not_taken_for_pieces_when_it_is_chosen():
    text = "item,width,length,Adet (1000)\nA,800,900,5\n"
    assert "wrong unit" in str(error_of(text, columns={"Adet (1000)": "quantity"}))


def test_several_columns_are_the_grade_together_in_every_file(tmp_path):
    (tmp_path / "orders.csv").write_text(
        "item,Paper,Renk,width,length,qty\nA,kraft,brown,800,900,5\nB,kraft,white,800,900,5\nC,kraft,-,800,900,5\n"
    )
    (tmp_path / "rolls.csv").write_text("Renk,Paper,width\nwhite,kraft,2000\nbrown,kraft,2100\n,kraft,2200\n")
    problem = read_file(tmp_path / "orders.csv", MACHINE, {"rolls": tmp_path / "rolls.csv"}, columns={"Renk": "grade"})
    assert [item.grade for item in problem.items] == ["kraft brown", "kraft white", "kraft"]
    assert [lot.grade for lot in problem.rolls_table] == ["kraft white", "kraft brown", "kraft"]


def test_a_role_that_one_table_lacks_is_for_the_other_file_with_that_header(tmp_path):
    (tmp_path / "orders.csv").write_text("item,width,length,qty\nA,800,900,5\n")
    (tmp_path / "rolls.csv").write_text("width,length,reels\n2000,3000,2\n")
    problem = read_file(
        tmp_path / "orders.csv", MACHINE, {"rolls": tmp_path / "rolls.csv"}, columns={"length": "available"}
    )
    assert problem.items[0].length == 900
    assert problem.rolls_table[0].available == 3000


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Adet": "quantty"}, "Did you mean quantity? The roles are order, customer"),
        ({"Adat": "quantity"}, 'No file has a column "Adat". Did you mean Adet? The headers are "Sipariş", "Kalite"'),
        ({"Boy": "width"}, '"En" and "Boy" both have the role width'),
        ({"En": "width (kg)"}, "Its units are mm, cm"),
        ({"Sipariş": "lanes"}, "cannot have the role lanes in a table of items. The roles there are order"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_a_fault_that_lists_what_there_is(columns, words):
    assert words in str(error_of(FOREIGN, columns=ANSWERS | columns))


def test_a_remembered_choice_need_not_be_in_todays_file_and_yields_to_todays():
    remembered = ANSWERS | {"Gone": "due", "Adet": "ignore"}
    assert orders(read(FOREIGN, columns={"Adet": "quantity"}, remembered=remembered)) == READ


def test_a_workbooks_answers_apply_to_a_file_but_spare_its_own_headers(tmp_path):
    answers = [["header", "role"], ["En", "width"], ["length", "reel_length"], ["Listed", None]]
    (tmp_path / "book.xlsx").write_bytes(planner(format_version=3, columns=answers))
    (tmp_path / "rolls.csv").write_text("En;length;reels\n2000;3000;2\n")
    problem = read_file(tmp_path / "book.xlsx", {}, {"rolls": tmp_path / "rolls.csv"})
    assert problem.items[0].length == 1200
    assert [(lot.width, lot.available) for lot in problem.rolls_table] == [(2000, 6000)]
    assert problem.chosen_role_by_header == {"En": "width", "length": "reel_length"}


def test_a_bad_answer_in_a_workbook_names_its_cell():
    book = planner(format_version=3, columns=[["header", "role"], ["En", "wide"]])
    assert 'Columns!B2: The column "En" cannot have the role "wide"' in str(error_of(book))


def test_the_choices_find_the_sheet_too():
    rows = [line.split(";") for line in FOREIGN.splitlines()]
    assert orders(read(xlsx({"Cover": [["Draft", "one"]], "Liste": rows}), columns=ANSWERS)) == READ


@pytest.mark.parametrize("header", ["$(date)", "`date`", 'say "when"', "it's 5% !", "a=b", "-x", "back\\", "a; b & c"])
@pytest.mark.parametrize("windows", [False, True])
def test_a_header_stays_text_in_the_suggested_option_which_still_settles_it(header, windows):
    option = column_option(header, "quantity", windows)
    between_double_quotes = option.partition('"')[2][:-1] if option.endswith('"') else ""
    assert not set(between_double_quotes) & set('$`"\\%!')
    named, _, role = shlex.split(option)[-1].removeprefix("--column=").rpartition("=")
    book = xlsx({"List": [["width", "length", "qty", header], [800, 900, 1, 7]]})
    assert read(book, columns={named: role}).demand.tolist() == [[7]]


def test_every_role_of_the_drop_down_list_is_understood():
    assert [parse_column_choice("Any", role, remembered=False).role_with_unit for role in DROP_DOWN_ROLES] == list(
        DROP_DOWN_ROLES
    )
