"""Encodings, separators, line ends and quotes."""

import codecs

import pytest

from multicut_xl.inputs import read_file
from tests.inputs.saving import CSV, ORDERS, notes, orders, read, refusal


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_an_accent_survives_each_usual_encoding_without_a_note(mark, encoding):
    problem = read(mark + CSV.replace("A,", "Café Größe,").encode(encoding))
    assert orders(problem) == [("Café Größe", 800, 1200, [10, 20]), ORDERS[1]]
    assert problem.warnings == ()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Pudełko żółte", "cp1250"),
        ("Коробка", "cp1251"),
        ("白卡纸", "gbk"),
        ("コート紙", "cp932"),
        ("백판지", "cp949"),
        ("Café crème", "mac_roman"),
    ],
)
def test_another_code_page_is_recognised_and_the_guess_is_noted(name, encoding):
    problem = read(CSV.replace("A,", f"{name},").encode(encoding))
    assert problem.items[0].name == name
    assert f'If "{name.split()[0]}" is wrong, save it as CSV UTF-8' in notes(problem)


@pytest.fixture(autouse=True)
def computer(monkeypatch):
    """Sets the computer's code page and language. At first it has neither."""

    def set_to(page, language="C"):
        monkeypatch.setattr("locale.getencoding", lambda: page)
        monkeypatch.setenv("LC_ALL", language)

    set_to("UTF-8")
    return set_to


def names_read(names, encoding):
    rows = "".join(f"{name},800,1200,5\n" for name in names)
    return [item.name for item in read(f"item,width,length,demand\n{rows}".encode(encoding)).items]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [(["纸箱"], "gbk"), (["隔板", "垫板"], "gbk"), (["外箱", "托盘"], "gbk"), (["상자", "표지", "덮개"], "cp949"),
     (["ЛИСТ", "ЯЩИК"], "cp1251")],
)  # fmt: skip
def test_a_few_names_are_told_by_their_spelling_where_several_code_pages_fit(names, encoding):
    assert names_read(names, encoding) == names


@pytest.mark.parametrize(
    ("page", "language", "encoding"),
    [("cp936", "C", "gbk"), ("cp949", "C", "cp949"), ("cp1251", "C", "cp1251"), ("UTF-8", "zh_CN.UTF-8", "gbk")],
)
def test_where_the_bytes_leave_it_open_the_computers_own_code_page_decides(computer, page, language, encoding):
    computer(page, language)
    name = b"\xc4\xc0\xc2\xc0".decode(encoding)
    assert names_read([name], encoding) == [name]


@pytest.mark.parametrize(
    ("page", "name", "encoding"),
    [("cp1254", "Beş Köşe", "cp1254"), ("cp1253", "Κουτί", "cp1253"), ("cp936", "Kraft箱", "gbk"),
     ("cp936", "Größe", "cp1252"), ("cp1252", "Pudełko", "cp1250"), ("cp1252", "白卡纸", "gbk")],
)  # fmt: skip
def test_the_computers_own_code_page_is_used_unless_it_garbles_the_names(computer, page, name, encoding):
    computer(page)
    assert names_read([name], encoding) == [name]


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file():
    problem = read(CSV.replace("A,", "Größe,").encode().replace(b"B,", b"Caf\xe9,"))
    assert [item.name for item in problem.items] == ["Größe", "Café"]
    assert "not UTF-8" in notes(problem)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_any_separator_and_line_end_gives_the_same_orders(separator, end):
    assert orders(read(CSV.replace(",", separator).replace("\n", end))) == ORDERS


@pytest.mark.parametrize(("line", "separator"), [("sep=;", ";"), ('"sep=;"', ";"), ("SEP=~", "~"), ("sep=\t", "\t")])
def test_excels_sep_line_is_obeyed(line, separator):
    assert orders(read(f"{line}\r\n{CSV.replace(',', separator)}")) == ORDERS


def test_commas_in_a_title_and_in_names_do_not_outvote_the_semicolons():
    text = "a, b, c, d, e, f, g, h, i, j\nitem;width;length;demand\nBox, large, white;812,5;1200,5;7\n"
    assert orders(read(text)) == [("Box, large, white", 812.5, 1200.5, [7])]


def test_quoted_cells_may_hold_separators_quotes_and_line_breaks():
    text = 'item,"Width\n(mm)",length,demand\n"Lid, 12"" round\nwhite",800,1200,5\n="007",600,900,6'
    assert orders(read(text)) == [('Lid, 12" round white', 800, 1200, [5]), ("007", 600, 900, [6])]


def test_a_quote_that_never_closes_does_not_swallow_orders():
    assert "row 2: A quotation mark opens" in refusal(CSV.replace("A,", '"A,'))


def test_an_unquoted_decimal_comma_is_refused_where_it_shifts_the_row():
    assert "row 3, column F" in refusal(CSV.replace("650.5", "650,5"))


def test_a_row_with_another_separator_is_not_taken_for_a_footnote():
    assert "row 4" in refusal(CSV + "C;700;1000;5;5\n")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is damaged"),
        (codecs.BOM_UTF8 + b"item,width\xff", "is damaged"),
        (b"%PDF-1.7 item,width,length", "PDF"),
        (b"item,width,length,Mon\n", "no items"),
    ],
)
def test_a_file_without_orders_gets_one_line_that_says_why(content, words):
    (line,) = refusal(content).splitlines()
    assert line.startswith("orders.csv")
    assert words in line


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    assert f"There is no file {tmp_path / 'gone.csv'}" in refusal(tmp_path / "gone.csv", read_file)
    assert "is a folder" in refusal(tmp_path, read_file)
