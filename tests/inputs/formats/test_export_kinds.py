"""An export's columns tell which table it is."""

import pytest

from multicut_xl.faults import InputError
from multicut_xl.inputs import identify_exports
from tests.inputs.saving import read


@pytest.fixture
def identify(tmp_path):
    def tables_of(*texts, **choices):
        paths = [tmp_path / f"export {n}.csv" for n in range(1, len(texts) + 1)]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return [export.table_name for export in identify_exports(paths, **choices)]

    return tables_of


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("order,item,due,quantity\n1,A,2031-03-03,5", "orders"),
        ("Open orders\n\nSO No;Article;Width;Length;Delivery date;Open qty\n1;A;700;900;13.03.2031;5", "orders"),
        ("order,item,due,tonnes,grammage\n1,A,2031-03-03,5,80", "orders"),
        ("item,due,open,shipped\nA,2031-03-03,5,2", "orders"),
        ("order,item,width,length,stock,due,qty,Available\n1,A,700,900,2,2031-03-03,5,2", "orders"),
        ("order,grade,width,gsm,due,tonnes\n1,kraft,900,80,2031-03-03,5", "orders"),
        ("item,Mon,Tue\nA,1,2", "demand"),
        ("item,2031-03-03,2031-03-04\nA,1,2", "demand"),
        ("item,width,length,Rush,Normal\nA,700,900,1,2", "demand"),
        ("item,date,forecast\nA,2031-03-03,5", "demand"),
        ("item,width,length,qty\nA,700,900,5", "demand"),
        ("width,reels\n900,4", "demand"),
        ("item,stock\nA,5", "stock"),
        ("item,tonnes\nA,5", "stock"),
        ("Material;Location;Count date;On hand\nA;Bay 1;13.03.2031;5", "stock"),
        ("item,width,length,grade,stock\nA,700,900,kraft,5", "stock"),
        ("item,width,length,Available\nA,700,900,5", "stock"),
        ("grade,width,available,from,price\nkraft,2800,5000,2031-03-03,1", "rolls"),
        ("grade,width\nkraft,2800", "rolls"),
        ("Reel no,Grade,Width,Length\nR1,kraft,2800,2000", "rolls"),
        ("Reel no,Material,Width,Length\nR1,kraft,2800,2000", "rolls"),
        ("grade,width,gsm,tonnes\nkraft,2800,80,5", "rolls"),
        ("grade,width,tonnes,arrival\nkraft,2800,5,2031-03-03", "rolls"),
        ("Reel no,PO,Material,Width,Length (m),Weight (kg)\n1,7,kraft,2800,5000,900", "rolls"),
        ("Sorte;Rollenbreite;Bestand;ME\nkraft;2800;900;KG", "rolls"),
    ],
)
def test_each_table_is_told_by_its_columns(identify, text, table):
    assert identify(text) == [table]


@pytest.mark.parametrize(
    ("text", "tables"),
    [
        ("item,qty\nA,5", ["stock"]),
        ("item,width,length,stock,Reserved\nA,700,900,5,1", ["stock", "demand"]),
        ("item,date,qty\nA,2031-03-03,5", ["orders", "demand", "stock"]),
        ("item,width,gsm,tonnes\nA,900,80,5", ["demand", "rolls"]),
        ("grade,width,reels,reel length\nkraft,900,4,3000", ["demand", "rolls"]),
        ("grade,width,due,tonnes\nkraft,900,2031-03-03,5", ["orders", "rolls"]),
    ],
)
def test_a_file_that_could_be_two_tables_is_a_question_whose_answers_tell_them_apart(identify, text, tables):
    with pytest.raises(InputError) as caught:
        identify(text)
    answers = caught.value.faults[0].answers
    assert [identify(text, columns=dict([answer]))[0] for answer in answers] == tables


def test_unknown_headers_of_several_files_are_asked_about_at_once_and_then_remembered(identify):
    texts = "Ürün,Termin tarihi,Adet\nA,2031-03-03,5", "Ürün,Stok\nA,5", "En,Kilo\n2800,900"
    with pytest.raises(InputError) as caught:
        identify(*texts)
    assert {one.file for one in caught.value.columns if one.was_asked_about} == {
        "export 1.csv",
        "export 2.csv",
        "export 3.csv",
    }
    answers = {"Ürün": "item", "Adet": "quantity", "Stok": "stock", "En": "width", "Kilo": "available (kg)"}
    assert identify(*texts, remembered=answers) == ["orders", "stock", "rolls"]


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["name,phone\nNorth,5"], "export 1.csv"),
        (["Ürün,Adet\nA,5"], "The headers do not tell whether this is order lines"),
        (["reel no,width,kg"], "but no rows"),
        (["item,width,length\nA,700,900"], "so this is not order lines, a forecast, a stock count or rolls"),
        (["order,item,Qty shipped\n1,A,5"], "These look like shipments"),
        (["order,item,quantity\n1,A,5"], 'no column is headed "due"'),
        (["item,stock\nA,5", "item,stock\nB,5"], "export 1.csv and export 2.csv both hold a stock count"),
    ],
)
def test_a_file_that_fits_no_table_or_one_that_is_taken_is_refused(identify, texts, words):
    with pytest.raises(InputError, match=words):
        identify(*texts)


@pytest.mark.parametrize("role", ["stock", "quantity"])
@pytest.mark.parametrize("header", ["Qty", "Adet"])
def test_one_header_is_the_amount_of_each_table_that_has_it(identify, header, role):
    lines = f"order,item,width,length,due,{header}\n1,A,700,900,2031-03-03,5"
    assert identify(lines, f"item,{header}\nA,5", remembered={header: role}) == ["orders", "stock"]
    problem = read(lines, remembered={header: role})
    assert problem.demand.tolist() == [[5]]
    assert problem.items[0].stock == 0


def test_an_answer_for_the_rolls_leaves_the_orders_their_quantity(identify):
    texts = "order,item,width,length,due,Adet\n1,A,700,900,2031-03-03,5", "grade,width,Adet\nkraft,2800,900"
    assert identify(*texts, columns={"Adet": "available"}) == ["orders", "rolls"]
    with pytest.raises(InputError, match="Is it a forecast or rolls"):
        identify(*texts, columns={"Adet": "quantity"})
