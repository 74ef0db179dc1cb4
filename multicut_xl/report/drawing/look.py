"""The one palette, and the styles that the sheets share. The template uses them too."""

from __future__ import annotations

from multicut_xl.report.drawing.layout import Style

INK, GREY, RULE, PALE = "#1F3A4D", "#66737D", "#C9D3DA", "#EDF2F5"
BLUE, SKY, TEAL, SAND = "#3B7097", "#A5C3D9", "#4F9A8E", "#D9A85B"
AMBER, CREAM, WHITE = "#9A4E0B", "#FCF1DF", "#FFFFFF"

TITLE: Style = {"bold": True, "font_size": 18, "font_color": INK, "valign": "vcenter"}
LEAD: Style = {"font_size": 12, "font_color": INK, "text_wrap": True, "valign": "vcenter"}
NOTE: Style = {"font_color": GREY}
BAND: Style = {"bold": True, "font_color": WHITE, "bg_color": INK}
HEADER: Style = {**BAND, "text_wrap": True, "valign": "vcenter"}
SUBHEAD: Style = {"bold": True, "font_color": INK, "bg_color": PALE}
LINED: Style = {"bottom": 1, "bottom_color": RULE}
TOTAL: Style = {"bold": True, "top": 1, "top_color": GREY}
NOTICE: Style = {"bold": True, "font_color": AMBER}
ALERT: Style = {"font_color": AMBER, "bg_color": CREAM}

LEFT: Style = {"align": "left", "valign": "vcenter"}
RIGHT: Style = {"align": "right", "valign": "vcenter"}
TEXT: Style = {**LEFT, "text_wrap": True}
INDENTED: Style = {**TEXT, "indent": 1}


def number(pattern: str) -> Style:
    """Return a number's style. A number that is too wide for its column shrinks, and never shows as ####."""
    return {**RIGHT, "num_format": pattern, "shrink": True}


SIZE = number("General")
WHOLE = number("#,##0")
TENTHS = number("#,##0.0")
HUNDREDTHS = number("#,##0.00")
CENTRED: Style = {**SIZE, "align": "center"}
PERCENT = number("0.0%")
AMOUNT = number("[=0]0;[<100]0.00;#,##0")  # A cost or a length: decimals only where they matter.
