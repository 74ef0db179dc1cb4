"""Like notes fold into one."""

from tests.inputs.saving import notes, read


def test_a_note_on_every_row_is_one_note_and_crowds_out_no_other():
    names = [f"{first}{second}" for first in "ABCDEFGHIJ" for second in "KLMNOPQRST"]
    rows = "".join(f"{name},800,900,1,x\n" for name in names * 2)
    repeats, unused = sorted(read(f"item,width,length,qty,Bay\n{rows}").warnings, key=len, reverse=True)
    assert "There are 100 notes like this: see also rows 103, 104, 105, 106, 107 and others." in repeats
    assert 'The column "Bay" was not used' in unused


def test_every_unused_column_is_named_however_many_there_are():
    headers = [f"Field {first}{second}" for first in "abcdefgh" for second in "klmnopqrst"]
    (note,) = read(f"item,width,length,qty,{','.join(headers)}\nA,800,900,1{',x' * len(headers)}\n").warnings
    assert [header for header in headers if f'"{header}"' not in note] == []


def test_unlike_notes_on_one_column_stay_apart():
    problem = read("item,width,length,qty\nA,800,900,1\nA,800,900,1\nTotal,,,2\nEnd of report\n")
    assert len(problem.warnings) == 3
    assert "notes like this" not in notes(problem)
