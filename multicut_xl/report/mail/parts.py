"""This module has the parts that an email's body is made of, and writes them as plain text and as HTML."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from multicut_xl.report.drawing import look

PAGE_STYLE = "font:15px Calibri,Arial,sans-serif;max-width:560px"
PARAGRAPH_STYLES = {
    "title": f"font-size:20px;font-weight:bold;color:{look.INK};margin:18px 0 0",
    "note": f"font-size:13px;color:{look.GREY};margin:4px 0 12px",
    "text": "margin:12px 0",
    "warning": f"color:{look.AMBER};background:{look.CREAM};padding:8px;margin:6px 0",
}
TABLE_STYLE = "border-collapse:collapse;margin:12px 0"
CELL_STYLE = f"padding:4px 8px;border-bottom:1px solid {look.LIGHT_GREY}"
HEADING_STYLE = f"{CELL_STYLE};color:{look.WHITE};background:{look.INK}"


class Paragraph(NamedTuple):
    """A paragraph's `kind` is one of `PARAGRAPH_STYLES`."""

    kind: str
    text: str

    def as_text(self) -> str:
        return f"Warning: {self.text}" if self.kind == "warning" else self.text

    def as_html(self) -> str:
        return f'<p style="{PARAGRAPH_STYLES[self.kind]}">{escape(self.text)}</p>'


class Entry(NamedTuple):
    """An entry is one row of a listing, such as the label "Runs" with the value "12"."""

    label: str
    value: str


class Listing(NamedTuple):
    """A listing is a table of two columns under a heading."""

    heading: str
    entries: Sequence[Entry]

    def as_text(self) -> str:
        """Return the heading, and under it a line such as "- Runs: 12" for each entry."""
        lines = [f"- {entry.label}: {entry.value}" for entry in self.entries]
        return "\n".join([self.heading, *lines])

    def as_html(self) -> str:
        """Return an HTML table, with the heading across its top and the values on the right."""
        rows = f'<tr><th colspan="2" align="left" style="{HEADING_STYLE}">{escape(self.heading)}</th></tr>'
        for entry in self.entries:
            label = f'<td style="{CELL_STYLE}">{escape(entry.label)}</td>'
            value = f'<td align="right" style="{CELL_STYLE}">{escape(entry.value)}</td>'
            rows += f"<tr>{label}{value}</tr>"
        return f'<table width="100%" style="{TABLE_STYLE}">{rows}</table>'


Part = Paragraph | Listing


def text_body(parts: Sequence[Part]) -> str:
    """Return the email's body as plain text, with an empty line between its parts."""
    return "\n\n".join(part.as_text() for part in parts) + "\n"


def html_body(parts: Sequence[Part]) -> str:
    """Return the email's body as a web page."""
    body = "\n".join(part.as_html() for part in parts)
    return f'<html><body style="{PAGE_STYLE}">\n{body}\n</body></html>\n'
