import re
import zipfile
from dataclasses import replace
from email import message_from_bytes, policy
from io import BytesIO

import pytest

from multicut_xl import report
from multicut_xl.faults import InputError
from multicut_xl.report.drawing.xlsx import add_sheet, workbook_bytes
from multicut_xl.report.mail.share import draft_from_file
from multicut_xl.studies.estimate import estimate
from tests.report.reading import MADE, charted, opened, page_starts, written
from tests.report.weeks import comparison, mill_week, two_machines, week


@pytest.fixture
def share(tmp_path):
    def share(content):
        path = tmp_path / "results.xlsx"
        path.write_bytes(content)
        return message_from_bytes(draft_from_file(path), policy=policy.default)

    return share


def results_file(plan):
    return workbook_bytes(report.plan_sheets(plan, MADE))


def planners_workbook(stale=""):
    """Results among the things that must stay at home."""
    import xlsxwriter

    content = BytesIO()
    plan = week()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.add_worksheet("Margins").write_row("A1", ["secret", "=MC_LENGTH(1,1,1,1,1,1)"])
        summary, *_ = [add_sheet(book, sheet) for sheet in report.plan_sheets(plan, MADE)]
        summary.write_formula(report.STALE_NOTE_CELL, "=Margins!C1", None, stale)
        summary.write_url("T1", "https://example.com/secret")
        summary.write("A1000000", "secret")
        estimates = add_sheet(book, *report.estimate_sheets(estimate(plan.problem), MADE))
        estimates.write_formula("C40", "=MC_LENGTH(1,1,1,1,1,1)", None, "secret")
        book.add_worksheet("Risk").write_column("A1", ["My own risks", "secret"])
    return content.getvalue()


def body(draft, kind):
    return draft.get_body((kind,)).get_content()


def attached(draft):
    (part,) = draft.iter_attachments()
    return part.get_content()


def strings(content):
    """As they are stored, since openpyxl does not undo the escaping of control characters."""
    with zipfile.ZipFile(BytesIO(content)) as package:
        return set(re.findall(rb"<si>.*?</si>", package.read("xl/sharedStrings.xml"), re.DOTALL))


def test_the_draft_is_unsent_unaddressed_and_named_for_the_plan(share):
    draft = share(results_file(week()))
    assert draft["X-Unsent"] == "1"
    assert not {"To", "From", "Cc", "Bcc"} & set(draft)
    assert draft["Subject"] == "Cutting plan: Mon to Wed (made 2027-03-05)"
    assert [part.get_filename() for part in draft.iter_attachments()] == ["cutting-plan-2027-03-05.xlsx"]


@pytest.mark.parametrize("kind", ["plain", "html"])
def test_the_body_gives_the_answer_the_warnings_and_the_paper_to_order(share, kind):
    said = body(share(results_file(week())), kind)
    wanted = "Cut 400 m (0.19 t) of paper in 3 runs", "88.6%", "1,280", "Capacity is used up on Tue", "Board, 2,800 mm"
    assert [words for words in (*wanted, "300 m, 0.17 t") if words not in said] == []


@pytest.mark.parametrize("kind", ["plain", "html"])
def test_the_body_lists_the_late_orders_the_changes_and_the_paper_to_buy(share, kind):
    draft = share(results_file(mill_week(("00123", "4712", "=1+1"))))
    said = body(draft, kind)
    wanted = "1 of 3 order lines", "=1+1, B", "due Wed, short by 50 (no capacity)", "1 new", "50 m, 0.03 t, by Tue"
    assert [words for words in wanted if words not in said] == []
    assert "00123" not in said
    assert opened(attached(draft)).sheetnames[4:] == ["Deliveries", "Paper", "Hours", "Changes"]


@pytest.mark.parametrize("kind", ["plain", "html"])
def test_the_body_gives_a_mills_figures_and_each_machines_load(share, kind):
    said = body(share(results_file(two_machines())), kind)
    wanted = "3 of 3", "Money spent", "2 runs, 400 m, 3.67 h, 23% busy", "2 runs, 200 m, 3.67 h, 46% busy, bottleneck"
    assert [words for words in wanted if words not in said] == []


def test_a_late_order_is_sent_with_its_cure(share):
    # Four lanes make the 50 pieces in 13 m, which take 6.5 minutes after a stop of 30. Hours go up to the next tenth.
    said = body(share(results_file(mill_week())), "plain")
    assert "(no capacity). Add about 13 m of capacity and 42 minutes by Wed." in said


def test_a_workbook_of_format_2_is_sent_in_its_own_layout_without_the_planners_column(share):
    book = written(report.plan_sheets(mill_week(), MADE, format_version=2))
    book["Deliveries"]["N5"] = "secret"
    content = BytesIO()
    book.save(content)
    sent = opened(attached(share(content.getvalue())))
    assert sent["Deliveries"]["N5"].value is None
    assert sent["Summary"]["E26"].value == "Total"


def test_sheets_that_a_workbooks_plan_does_not_use_are_not_sent(share):
    draft = share(workbook_bytes(report.plan_sheets(week(), MADE, format_version=2)))
    assert opened(attached(draft)).sheetnames == ["Summary", "Patterns", "Schedule", "Stock"]


def test_the_attachment_has_the_same_values_charts_and_pages(share):
    content = results_file(week(("=1+1", "00123", "two\r\nlines_x000D_")))
    attachment = attached(share(content))
    original = opened(content)
    sent = opened(attachment)
    assert strings(attachment) == strings(content)
    assert sent.sheetnames == original.sheetnames
    assert [list(sheet.values) for sheet in sent] == [list(sheet.values) for sheet in original]
    assert charted(sent["Stock"])["Inventory"] == [150, 50, 50]
    assert [sent["Schedule"].cell(row, 1).value for row in page_starts(sent["Schedule"])] == ["Tue"]


def test_no_formula_link_or_private_cell_leaves_the_planners_workbook(share):
    content = attached(share(planners_workbook()))
    assert opened(content).sheetnames == ["Summary", "Patterns", "Schedule", "Stock", "Estimates"]
    with zipfile.ZipFile(BytesIO(content)) as package:
        everything = b"".join(name.encode() + package.read(name) for name in package.namelist())
    assert not re.findall(rb"secret|MC_|<f[ >]|<hyperlink|External|externalLink|vbaProject|macroEnabled", everything)


def test_a_plan_whose_inputs_have_changed_says_so(share):
    draft = share(planners_workbook(stale="Changed"))
    assert "inputs have changed" in body(draft, "plain")
    assert "inputs have changed" in opened(attached(draft))["Summary"]["A3"].value
    assert "inputs have changed" not in body(share(planners_workbook()), "plain")


def test_names_stay_text_in_the_html(share):
    page = body(share(results_file(week(("A", "<b>&amp;", "C"), grades=("<i>", "Kraft")))), "html")
    assert "&lt;b&gt;&amp;amp; will" in page
    assert "&lt;i&gt;, 2,800 mm" in page
    assert not re.findall("<b>|<i>", page)


@pytest.mark.parametrize(
    ("label", "shown"),
    [("a\r\nBcc: b@c.test", "a Bcc: b@c.test"), ("=?utf-8?q?=0A?=", "= ?utf-8?q?=0A?="), ("Mär", "Mär")],
)
def test_a_periods_label_stays_text_in_the_subject(share, label, shown):
    draft = share(results_file(week(periods=(label, "Tue", "Wed"))))
    assert draft["Subject"] == f"Cutting plan: {shown} to Wed (made 2027-03-05)"
    assert "Bcc" not in draft


def test_a_long_warning_arrives_whole_and_many_are_counted(share):
    warnings = ("A long warning. " * 20 + "The end.", *(f"Warning {n}." for n in range(10)))
    said = body(share(results_file(replace(week(), solver_warnings=warnings))), "plain")
    assert warnings[0] in said
    assert re.search(r"The Summary has \d more warnings", said)


def test_a_comparison_is_sent_with_its_advice(share):
    draft = share(workbook_bytes(report.compare_sheets(comparison((1500, 1200, 1600, 900)), MADE)))
    assert "Stance to “expected”" in body(draft, "plain")
    assert len(opened(attached(draft))["Risk"]._charts) == 4


def test_a_workbook_with_no_results_is_refused(share):
    with pytest.raises(InputError, match=r"results\.xlsx holds no results"):
        share(workbook_bytes(report.empty_sheets()))


@pytest.mark.parametrize("content", [b"", b"item,width\nA,1\n", b"PK\x03\x04 cut off"])
def test_a_file_that_is_no_workbook_is_refused_by_name(share, content):
    with pytest.raises(InputError, match=r"results\.xlsx"):
        share(content)


def test_a_missing_file_is_said_to_be_missing(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        draft_from_file(tmp_path / "results.xlsx")
