"""The unsent email: a short summary, read from the result sheets, in text and in HTML."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from email.message import EmailMessage
from email.policy import SMTP
from html import escape
from typing import NamedTuple

from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import Sheet, Value
from multicut_xl.report.facts import wording
from multicut_xl.report.sheets import deliveries, paper, summary
from multicut_xl.report.sheets.summary_lists import BY_MACHINE, TO_ORDER, TO_RUN
from multicut_xl.report.sheets.summary_parts import HEADLINE, STALE_CELL

XLSX = "application", "vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_WARNINGS = 5
MOST_ROWS = 15
STALE = "The inputs have changed since this plan was made."
STYLES = {
    "title": f"font-size:20px;font-weight:bold;color:{look.INK};margin:18px 0 0",
    "note": f"font-size:13px;color:{look.GREY};margin:4px 0 12px",
    "text": "margin:12px 0",
    "warning": f"color:{look.AMBER};background:{look.CREAM};padding:8px;margin:6px 0",
}


class Paragraph(NamedTuple):
    kind: str
    text: str


class Listing(NamedTuple):
    heading: str
    rows: Sequence[tuple[str, str]]


class Figure(NamedTuple):
    """A cell of a table, with the unit in its column's header."""

    value: Value
    unit: str

    def __str__(self) -> str:
        return f"{_shown(self.value)} {self.unit}".strip()


Record = dict[str, Figure]


def letter(sheets: Mapping[str, Sheet], file_name: str, attachment: bytes) -> bytes:
    """Return the .eml. The planner's mail program supplies its sender, and asks for its recipient."""
    parts = [*_parts(sheets), Paragraph("note", f"Attached: {file_name} ({', '.join(sheets)}).")]
    first = next(iter(sheets.values()))
    message = EmailMessage(SMTP)
    # A mail program would decode =?...?= in a header, and the title holds the planner's own labels.
    title = wording.one_line(str(first["A1"])).replace("=?", "= ?")
    message["Subject"] = f"{title} (made {wording.day_made(first['A2'])})"
    message["X-Unsent"] = "1"  # Outlook's mark of a draft.
    message["X-Uniform-Type-Identifier"] = "com.apple.mail-draft"
    # Outlook garbles quoted-printable text in a draft.
    message.set_content("\n\n".join(map(_text, parts)) + "\n", cte="base64")
    body = "\n".join(map(_html, parts))
    page = f'<html><body style="font:15px Calibri,Arial,sans-serif;max-width:560px">\n{body}\n</body></html>\n'
    message.add_alternative(page, subtype="html", cte="base64")
    message.add_attachment(attachment, *XLSX, filename=file_name)
    return message.as_bytes()


def _parts(sheets: Mapping[str, Sheet]) -> Iterator[Paragraph | Listing]:
    for name in ("Summary", "Estimates", "Risk", "Score"):
        if name not in sheets:
            continue
        sheet = sheets[name]
        yield Paragraph("title", wording.one_line(str(sheet["A1"])))
        yield Paragraph("note", str(sheet["A2"]))
        if name == "Summary":
            yield from _answer(sheets)
            yield from _figures(sheets)
        else:
            yield Paragraph("text", str(sheet["A3"]))


def _answer(sheets: Mapping[str, Sheet]) -> Iterator[Paragraph | Listing]:
    """Yield the headline, what has changed, the late orders and the warnings."""
    sheet = sheets["Summary"]
    if sheet[STALE_CELL]:
        yield Paragraph("warning", STALE)
    headline = str(sheet[HEADLINE])
    yield Paragraph("text", headline)
    if "Changes" in sheets:
        yield Paragraph("text", str(sheets["Changes"]["A3"]))
    if "Deliveries" in sheets:
        orders = sheets["Deliveries"]
        if str(orders["A3"]) not in headline:
            yield Paragraph("text", str(orders["A3"]))
        yield from _listed("Late orders", [_late_order(row) for row in deliveries.read_back_late_rows(orders)], orders)
    warnings = sections.read_back_warnings(sheet)
    yield from (Paragraph("warning", warning) for warning in warnings[:MOST_WARNINGS])
    if len(warnings) > MOST_WARNINGS:
        yield Paragraph("warning", f"The Summary has {wording.count(len(warnings) - MOST_WARNINGS, 'more warning')}.")


def _figures(sheets: Mapping[str, Sheet]) -> Iterator[Paragraph | Listing]:
    """Yield the plan's main figures, each machine's load, and the paper."""
    sheet = sheets["Summary"]
    figures = (
        (str(sheet[one.label]), _shown(sheet[one.figure], one.is_share)) for one in summary.mailed_figures(sheet)
    )
    yield Listing("The plan", [(label, value) for label, value in figures if value])
    for title, describe in ((BY_MACHINE, _machine), (TO_ORDER, _roll), (TO_RUN, _roll)):
        records = _records(sheet, title)
        if records:
            yield Listing(title, [describe(record) for record in records])
    if "Paper" in sheets:
        to_buy = _records(sheets["Paper"], paper.TO_BUY)
        yield from _listed(paper.TO_BUY, [_roll(record) for record in to_buy], sheets["Paper"])


def _records(sheet: Sheet, title: str) -> list[Record]:
    """Read back the rows of a table, each by the names in its header. A column with no header is the note."""
    header, *rows = sections.read_back_table(sheet, title) or [[]]
    records = []
    for row in rows:
        record = {}
        for heading, value in zip(header, row, strict=True):
            name, _, unit = str(heading or "Note").partition(" (")
            if value is not None:
                record[name] = Figure(value, unit.removesuffix(")"))
        records.append(record)
    return records


def _listed(heading: str, rows: list[tuple[str, str]], sheet: Sheet) -> Iterator[Paragraph | Listing]:
    if rows:
        yield Listing(heading, rows[:MOST_ROWS])
    if len(rows) > MOST_ROWS:
        yield Paragraph("note", f"The {sheet.name} sheet has {len(rows) - MOST_ROWS:,} more.")


def _late_order(row: deliveries.DeliveryRow) -> tuple[str, str]:
    outcome = f"ships {row.ships}" if row.ships else str(row.status).lower()
    text = f"due {row.due}, {outcome} ({str(row.why).lower()})"
    if row.cure:
        text += f". {row.cure}"
    return _joined(row.order, row.customer, row.item), wording.one_line(text)


def _machine(record: Record) -> tuple[str, str]:
    runs = str(record.get("Runs", 0))
    parts = ["1 run" if runs == "1" else f"{runs} runs", record.get("Load"), record.get("Worked")]
    if "Busy" in record:
        parts.append(f"{record['Busy']} busy")
    if "Note" in record:
        parts.append(str(record["Note"]).lower())
    return _joined(record.get("Machine")), _joined(*parts)


def _roll(record: Record) -> tuple[str, str]:
    width = record.get("Roll")
    size = f"{wording.figure(width.value)} {width.unit}" if width and isinstance(width.value, int | float) else None
    by = f"by {record['Needed by']}" if "Needed by" in record else None
    return _joined(record.get("Grade"), size), _joined(record.get("Length"), record.get("Weight"), by)


def _joined(*parts: object) -> str:
    return wording.one_line(", ".join(str(part) for part in parts if part))


def _shown(value: Value, share: bool = False) -> str:
    if isinstance(value, int | float):
        return f"{value:.1%}" if share else wording.amount(value)
    return str(value or "")


def _text(part: Paragraph | Listing) -> str:
    if isinstance(part, Listing):
        return "\n".join([part.heading, *(f"- {label}: {value}" for label, value in part.rows)])
    return f"Warning: {part.text}" if part.kind == "warning" else part.text


def _html(part: Paragraph | Listing) -> str:
    if isinstance(part, Paragraph):
        return f'<p style="{STYLES[part.kind]}">{escape(part.text)}</p>'
    cell = f"padding:4px 8px;border-bottom:1px solid {look.LIGHT_GREY}"
    band = f"{cell};color:{look.WHITE};background:{look.INK}"
    rows = "".join(
        f'<tr><td style="{cell}">{escape(label)}</td><td align="right" style="{cell}">{escape(value)}</td></tr>'
        for label, value in part.rows
    )
    heading = f'<tr><th colspan="2" align="left" style="{band}">{escape(part.heading)}</th></tr>'
    return f'<table width="100%" style="border-collapse:collapse;margin:12px 0">{heading}{rows}</table>'
