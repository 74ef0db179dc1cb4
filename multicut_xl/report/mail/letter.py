"""This module writes the unsent email: a short summary that is read from the result sheets.

On every result sheet, A1 is the title and A2 says when it was made. On most of them, A3 is the sheet's verdict.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from email.message import EmailMessage
from email.policy import SMTP
from typing import NamedTuple

from multicut_xl.report.drawing import sections
from multicut_xl.report.drawing.layout import Sheet, Value
from multicut_xl.report.facts import wording
from multicut_xl.report.mail.parts import Entry, Listing, Paragraph, Part, html_body, text_body
from multicut_xl.report.sheets import deliveries, paper, summary
from multicut_xl.report.sheets.summary_parts import HEADLINE_CELL, STALE_NOTE_CELL
from multicut_xl.report.sheets.summary_sections import BY_MACHINE, TO_ORDER, TO_RUN

XLSX_SUBTYPE = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_WARNINGS = 5
MOST_ENTRIES = 15
STALE_NOTE = "The inputs have changed since this plan was made."
_UNHEADED_COLUMN = "Note"  # A record has a cell with no header, such as the remark "Bottleneck", under this name.


class CellWithUnit(NamedTuple):
    """This is a cell of a table, with the unit from its header. As text, a number is rounded: "1,200 m"."""

    value: Value
    unit: str

    def __str__(self) -> str:
        return f"{_as_text(self.value)} {self.unit}".strip()


Record = dict[str, CellWithUnit]  # This is a row's filled cells, by their headers without the units.


def letter(sheets: Mapping[str, Sheet], file_name: str, attachment: bytes) -> bytes:
    """Return the .eml that sums up the sheets, with the workbook `attachment` attached as `file_name`.

    The planner's mail program supplies the sender, and asks for the recipient.
    """
    parts = list(_summary_of(sheets))
    parts.append(Paragraph("note", f"Attached: {file_name} ({', '.join(sheets)})."))
    first_sheet = next(iter(sheets.values()))
    message = EmailMessage(SMTP)
    message["Subject"] = _subject(first_sheet)
    message["X-Unsent"] = "1"  # This is Outlook's mark of a draft.
    message["X-Uniform-Type-Identifier"] = "com.apple.mail-draft"
    # Outlook garbles quoted-printable text in a draft, so both bodies are in base64.
    message.set_content(text_body(parts), cte="base64")
    message.add_alternative(html_body(parts), subtype="html", cte="base64")
    message.add_attachment(attachment, maintype="application", subtype=XLSX_SUBTYPE, filename=file_name)
    return message.as_bytes()


def _subject(sheet: Sheet) -> str:
    """Return the email's subject, which is the sheet's title and the day on which it was made."""
    # A mail program would decode =?...?= in a header, and the title holds the planner's own labels.
    title = _title(sheet).replace("=?", "= ?")
    return f"{title} (made {wording.date_in_timestamp(sheet['A2'])})"


def _title(sheet: Sheet) -> str:
    return wording.one_line(str(sheet["A1"]))


def _summary_of(sheets: Mapping[str, Sheet]) -> Iterator[Part]:
    """Yield a section for each job whose results are among the sheets: the plan in full, and the others in brief."""
    for name in ("Summary", "Estimates", "Risk", "Score"):
        if name not in sheets:
            continue
        sheet = sheets[name]
        yield Paragraph("title", _title(sheet))
        yield Paragraph("note", str(sheet["A2"]))
        if name == "Summary":
            yield from _plan_verdict(sheets)
            yield from _plan_warnings(sheet)
            yield from _plan_figures(sheets)
        else:
            yield Paragraph("text", str(sheet["A3"]))


def _plan_verdict(sheets: Mapping[str, Sheet]) -> Iterator[Part]:
    """Yield the plan's headline, what has changed and the late orders. A plan that is out of date says so first."""
    if sheets["Summary"][STALE_NOTE_CELL]:
        yield Paragraph("warning", STALE_NOTE)
    headline = str(sheets["Summary"][HEADLINE_CELL])
    yield Paragraph("text", headline)
    if "Changes" in sheets:
        yield Paragraph("text", str(sheets["Changes"]["A3"]))
    if "Deliveries" in sheets:
        deliveries_sheet = sheets["Deliveries"]
        lateness_sentence = str(deliveries_sheet["A3"])
        if lateness_sentence not in headline:
            yield Paragraph("text", lateness_sentence)
        late_orders = [_late_order_entry(row) for row in deliveries.read_back_late_rows(deliveries_sheet)]
        yield from _short_listing("Late orders", late_orders, deliveries_sheet)


def _plan_warnings(summary_sheet: Sheet) -> Iterator[Paragraph]:
    """Yield the Summary's first few warnings, and say how many more it has."""
    warnings = sections.read_back_warnings(summary_sheet)
    for warning in warnings[:MOST_WARNINGS]:
        yield Paragraph("warning", warning)
    left_out = len(warnings) - MOST_WARNINGS
    if left_out > 0:
        yield Paragraph("warning", f"The Summary has {wording.count_with_noun(left_out, 'more warning')}.")


def _plan_figures(sheets: Mapping[str, Sheet]) -> Iterator[Part]:
    """Yield listings of the plan's main figures, of each machine's load, and of the paper."""
    summary_sheet = sheets["Summary"]
    yield Listing("The plan", _main_figures(summary_sheet))
    machines = _read_records(summary_sheet, BY_MACHINE)
    if machines:
        yield Listing(BY_MACHINE, [_machine_entry(record) for record in machines])
    for title in (TO_ORDER, TO_RUN):  # The table of paper has one of these two titles.
        rolls = _read_records(summary_sheet, title)
        if rolls:
            yield Listing(title, [_roll_entry(record) for record in rolls])
    if "Paper" in sheets:
        to_buy = [_roll_entry(record) for record in _read_records(sheets["Paper"], paper.TO_BUY)]
        yield from _short_listing(paper.TO_BUY, to_buy, sheets["Paper"])


def _main_figures(summary_sheet: Sheet) -> list[Entry]:
    """Return an entry for each figure that the email quotes from the Summary, leaving out empty ones."""
    entries = []
    for addresses in summary.mailed_figures(summary_sheet):
        label = str(summary_sheet[addresses.label_cell])
        value = _as_text(summary_sheet[addresses.figure_cell], addresses.is_share)
        if value:
            entries.append(Entry(label, value))
    return entries


def _read_records(sheet: Sheet, title: str) -> list[Record]:
    """Read back the rows of the table under this title. A header such as "Length (m)" gives a name and a unit."""
    table = sections.read_back_table(sheet, title)
    if not table:
        return []
    header_row, *rows = table
    headers = [str(header) if header else _UNHEADED_COLUMN for header in header_row]
    records = []
    for row in rows:
        record = {}
        for header, value in zip(headers, row, strict=True):
            name, _, unit = header.partition(" (")
            if value is not None:
                record[name] = CellWithUnit(value, unit.removesuffix(")"))
        records.append(record)
    return records


def _short_listing(heading: str, entries: list[Entry], sheet: Sheet) -> Iterator[Part]:
    """Yield a listing of the first entries, if there are any, and a note that the sheet has the rest."""
    if entries:
        yield Listing(heading, entries[:MOST_ENTRIES])
    left_out = len(entries) - MOST_ENTRIES
    if left_out > 0:
        yield Paragraph("note", f"The {sheet.name} sheet has {left_out:,} more.")


def _late_order_entry(row: deliveries.DeliveryRow) -> Entry:
    """Return an entry such as "4711, Northfold, B: due Mon, ships Tue (no paper)", with any cure after it."""
    outcome = f"ships {row.ships}" if row.ships else str(row.status).lower()
    reason = str(row.why).lower()
    text = f"due {row.due}, {outcome} ({reason})"
    if row.cure:
        text += f". {row.cure}"
    return Entry(_comma_list(row.order, row.customer, row.item), wording.one_line(text))


def _machine_entry(record: Record) -> Entry:
    """Return an entry such as "East: 12 runs, 4,000 m, 30 h, 90% busy, bottleneck", as far as the record has these."""
    name = wording.one_line(str(record.get("Machine", "")))
    run_count = str(record.get("Runs", 0))
    runs = "1 run" if run_count == "1" else f"{run_count} runs"
    web_length = record.get("Load")
    hours_worked = record.get("Worked")
    details = [runs, web_length, hours_worked]
    if "Busy" in record:
        details.append(f"{record['Busy']} busy")
    if _UNHEADED_COLUMN in record:
        details.append(str(record[_UNHEADED_COLUMN]).lower())
    return Entry(name, _comma_list(*details))


def _roll_entry(record: Record) -> Entry:
    """Return an entry such as "Kraft, 2,800 mm: 1,200 m, 0.67 t, by Tue", as far as the record has these."""
    names: list[object] = [record.get("Grade")]
    width = record.get("Roll")
    if width and isinstance(width.value, int | float):  # The row of totals has no width.
        # A width keeps all its decimals, where the other numbers are rounded.
        names.append(f"{wording.exact_number(width.value)} {width.unit}")
    details: list[object] = [record.get("Length"), record.get("Weight")]
    if "Needed by" in record:
        details.append(f"by {record['Needed by']}")
    return Entry(_comma_list(*names), _comma_list(*details))


def _comma_list(*values: object) -> str:
    """Join the values that are not empty with commas, on one line."""
    texts = [str(value) for value in values if value]
    return wording.one_line(", ".join(texts))


def _as_text(value: Value, is_share: bool = False) -> str:
    """Write a cell's value for the email: a share as a percentage, another number rounded, and None as ""."""
    if isinstance(value, int | float):
        return f"{value:.1%}" if is_share else wording.rounded_number(value)
    return str(value) if value else ""
