"""The result sheets and the template share this one palette, and these styles."""

from __future__ import annotations

from multicut_xl.report.drawing.layout import Style

INK = "#1F3A4D"  # A dark blue, for titles and headers.
GREY = "#66737D"
LIGHT_GREY = "#C9D3DA"  # The lines between rows have this colour.
PALE = "#EDF2F5"
BLUE = "#3B7097"
SKY = "#A5C3D9"
TEAL = "#4F9A8E"
SAND = "#D9A85B"
AMBER = "#9A4E0B"
CREAM = "#FCF1DF"
WHITE = "#FFFFFF"

TITLE: Style = {"bold": True, "font_size": 18, "font_color": INK, "valign": "vcenter"}
LEAD: Style = {"font_size": 12, "font_color": INK, "text_wrap": True, "valign": "vcenter"}
ANSWER: Style = {**LEAD, "bold": True}  # The sentence that opens a sheet.
NOTE: Style = {"font_color": GREY}
BAND: Style = {"bold": True, "font_color": WHITE, "bg_color": INK}
HEADER: Style = {**BAND, "text_wrap": True, "valign": "vcenter"}
SUBHEAD: Style = {"bold": True, "font_color": INK, "bg_color": PALE}
LINED: Style = {"bottom": 1, "bottom_color": LIGHT_GREY}
TOTAL: Style = {"bold": True, "top": 1, "top_color": GREY}
NOTICE: Style = {"bold": True, "font_color": AMBER}
ALERT: Style = {"font_color": AMBER, "bg_color": CREAM}

LEFT: Style = {"align": "left", "valign": "vcenter"}
RIGHT: Style = {"align": "right", "valign": "vcenter"}
TEXT: Style = {**LEFT, "text_wrap": True}
INDENTED: Style = {**TEXT, "indent": 1}


def number_style(number_format: str) -> Style:
    """Return the style of a number in this Excel format. A number that is too wide shrinks, and never shows as ####."""
    return {**RIGHT, "num_format": number_format, "shrink": True}


SIZE = number_style("General")
WHOLE = number_style("#,##0")
TENTHS = number_style("#,##0.0")
HUNDREDTHS = number_style("#,##0.00")
CENTRED: Style = {**SIZE, "align": "center"}
PERCENT = number_style("0.0%")
AMOUNT = number_style("[=0]0;[<100]0.00;#,##0")  # A cost or a length: decimals only where they matter.
