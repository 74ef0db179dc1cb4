"""This module makes the Start sheet, which has the buttons, and the Help sheet."""

from __future__ import annotations

from typing import Any

from xlsxwriter.utility import quote_sheetname

from multicut_xl.excel.template.cells import add_titled_sheet, text_height
from multicut_xl.report.drawing import look
from multicut_xl.version import VERSION

# Under each heading, a line has a label, a macro and a purpose. A line with a macro is a button. One without is a link
# to the sheet of that name, which must not be a hidden one.
STEPS = {
    "The first plan": (
        ("Settings", "", "Your machine. A first plan needs only the group at the top."),
        ("Orders", "", "Your customers' order lines. Type a new size on its own line, or press Import."),
        ("Items", "", "The sheet sizes that you cut, and how many of each are in stock."),
        ("Demand", "", "Optional: a forecast of the pieces wanted of each item, day by day."),
    ),
    "Every morning": (
        ("Close the day", "CloseDay", "Shows the last day as planned. Correct what differed, and the book moves on."),
        ("Import", "ImportOrders", "Takes in order lines, a forecast, a stock count or rolls. It asks first."),
        ("Plan week", "PlanWeek", "Works out what to cut on each day. Press it whenever something changes."),
        ("Summary", "", "The answer first: lines on time, paper, runs and hours."),
        ("Schedule", "", "Print it for the machine. Select runs there and press Lock runs to keep them."),
        ("Email results", "EmailResults", "Opens a draft with the results attached. Nothing is sent."),
    ),
    "During the day": (
        ("What if", "WhatIf", "Says whether an order can be promised, or what a change would do. The plan stays."),
        ("Undo", "UndoLast", "Takes back the last close, import or accepted trial."),
        ("Check inputs", "CheckInputs", "Lists every slip, with a link to its cell."),
    ),
    "More sheets, if your mill needs them": (
        ("Rolls", "ShowRolls", "The paper in stock, on its way, or to be bought."),
        ("Periods", "ShowPeriods", "Each weekday's working hours, and dates that differ."),
        ("Machines", "ShowMachines", "Several machines, each with its own limits and hours."),
        ("Fixed runs", "ShowFixedRuns", "Runs that every plan must keep, or a whole plan of your own."),
        ("Past demand", "ShowPastDemand", "Past forecasts, and what was then ordered."),
    ),
    "When you need them": (
        ("Cut orders", "CutOrders", "Covers all the demand in one go, whatever day it is due."),
        ("Quick estimate", "QuickEstimate", "Says roughly how much paper it takes, and what several cutters save."),
        ("Compare risk", "CompareRisk", "Tries bolder and safer plans for a forecast, and says which costs least."),
        ("Score my plan", "ScorePlan", "Sets your own plan, typed on Fixed runs, beside the best one."),
        ("Help", "ShowHelp", "Explains the words used here, and what to do when a button does not work."),
    ),
}

HELP = {
    "When a button does not work": (
        ("Nothing happens", "Macros are off. Press Enable Content in the yellow bar. If the bar is red, close the "
         "file, right-click it, choose Properties, tick Unblock, and open it again. The add-in's Multicut tab "
         "works without macros."),
        ("It cannot find Python", "Install Multicut, run  multicut install  in a terminal, and restart Excel."),
        ("The draft is read-only", "Some mail programs show it as received. Choose Send Again, or Forward."),
        ("Anything else", "Run  multicut doctor  in a terminal. It says what is wrong and how to mend it."),
        ("Without the buttons", "Save the workbook, and run  multicut plan  with its file name in a terminal."),
    ),
    "From day to day": (
        ("An order changes", "Change it on Orders or Demand, and press Plan week. The Changes sheet says what moved."),
        ("A new size is ordered", "Type its line on Orders, with a new item name and its width, length and grade."),
        ("You counted the stock", "Type the count over the stock on Items, or over the paper on Rolls."),
        ("A run is set up", "Select it on the Schedule and press Lock runs. To unlock it, clear it on Fixed runs."),
        ("A day went wrong", "Press Close the day, and answer No. Type what really happened on the Day sheet, and "
         "press Close the day again."),
        ("Closed too soon", "Press Undo. It takes back the last close or import."),
        ("A column was misread", "Choose its role on the Columns sheet, and press Import again there."),
    ),
    "Good to know": (
        ("The example", "Its Orders and Rolls are left out as soon as you have typed your own items over it."),
        ("Other days", "Head the columns on Demand with any labels or dates, and use the same ones on Periods."),
        ("Your own work", "Add sheets and formulas freely. A new plan replaces only the values on the result sheets, "
         "so do not rename those, type on them, or insert rows in them."),
        ("Hidden sheets", "A sheet appears when it has something to say. For costs or deviations that vary by item "
         "and day, right-click a tab and choose Unhide."),
    ),
    "Words": (
        ("The book", "The open order lines, the sheets in stock and the paper, as they stand this morning."),
        ("Lane", "One strip that the slitters cut along the roll."),
        ("Pattern", "The lanes that lie side by side across the roll. Each different item in it takes a cutter."),
        ("Run", "One pattern, cut for some length of the roll without moving a knife."),
        ("Web length", "Length along the roll: in metres, or in feet when sizes are in inches."),
        ("Fixed run", "A run that no plan changes, because you locked or typed it."),
        ("Trim", "Width that no lane uses."),
        ("Period", "One column on Demand: usually a day, but it may be a shift or a week."),
        ("Backlog", "Pieces that are due and not yet made."),
        ("Safety stock", "Pieces made beyond the forecast, in case demand is higher."),
        ("Stance", "How cautious the plan is about the forecast. Compare risk helps you choose."),
    ),
    "Formulas (Excel for Windows; the Estimates sheet has a sample)": (
        ("MC_LENGTH", "The web length that covers a list of orders."),
        ("MC_TRIM_LOSS", "The share of the paper that is wasted."),
        ("MC_SAVING", "The share of the web length saved over a single cutter."),
        ("MC_LOWER_BOUND", "A web length that no plan can beat."),
        ("MC_PATTERNS", "The runs, as a table."),
        ("MC_TARGET", "What to make in each period for a row of forecasts, safety stock included."),
    ),
}  # fmt: skip
MEANING_LETTERS_PER_LINE = 88
NOTE_LETTERS_PER_LINE = 176  # That is more than fit on a line, but the note's row has a spare line as well.


def add_start(workbook: Any, note: str) -> None:
    """Add the Start sheet, with the note at its top and the buttons below. The workbook opens on it."""
    sheet = add_titled_sheet(workbook, "Start", "Multicut", look.INK)
    sheet.set_column_pixels("A:A", 150)
    sheet.set_column_pixels("B:B", 520)
    about = f"Plans how to slit and cut your rolls, at least cost. This workbook was made by version {VERSION}."
    sheet.write_string("A2", about, workbook.add_format(look.NOTE))
    # XlsxWriter counts rows from 0, and heights are in points. A low, empty row comes before the note.
    sheet.set_row(row=2, height=6)
    sheet.set_row(row=3, height=19 + text_height(note, NOTE_LETTERS_PER_LINE))  # 19 points: a spare line, and padding.
    note_format = workbook.add_format({**look.ALERT, "text_wrap": True, "valign": "vcenter", "indent": 1})
    sheet.merge_range("A4:B4", note, note_format)
    row = 4
    for heading, lines in STEPS.items():
        sheet.set_row(row, 6)  # A low, empty row keeps the groups apart.
        _write_heading(workbook, sheet, row + 1, heading)
        row += 2
        for label, macro, purpose in lines:
            sheet.write_string(row, 1, purpose, workbook.add_format({"valign": "vcenter", "indent": 1}))
            if macro:
                _add_start_button(workbook, sheet, row, label, macro, purpose)
            else:
                _add_link(workbook, sheet, row, label)
            row += 1
    sheet.activate()


def _add_start_button(workbook: Any, sheet: Any, row: int, label: str, macro: str, purpose: str) -> None:
    """Put a button in column A, and its label in the cell under it, because a printout or a phone shows no buttons."""
    sheet.set_row_pixels(row, 30)
    label_format = workbook.add_format({"bold": True, "font_color": look.INK, "align": "center", "valign": "vcenter"})
    sheet.write_string(row, 0, label, label_format)
    place = {"width": 140, "height": 26, "x_offset": 5, "y_offset": 2}
    sheet.insert_button(row, 0, {"macro": macro, "caption": label, "description": purpose, **place})


def _add_link(workbook: Any, sheet: Any, row: int, target_sheet: str) -> None:
    """Put a link in column A, which shows the name of another sheet and leads there."""
    sheet.set_row_pixels(row, 20)
    link_format = workbook.add_format({"font_color": look.BLUE, "underline": 1, "align": "center", "valign": "vcenter"})
    sheet.write_url(row, 0, f"internal:{quote_sheetname(target_sheet)}!A1", link_format, target_sheet)


def add_help(workbook: Any) -> None:
    """Add the Help sheet, which has a row for each term and its meaning, under headings."""
    sheet = add_titled_sheet(workbook, "Help", tab_colour=look.INK)
    sheet.set_column_pixels("A:A", 160)
    sheet.set_column_pixels("B:B", 580)
    meaning_style = {**look.LINED, "valign": "vcenter", "text_wrap": True}
    term_style = {**meaning_style, "bold": True, "font_color": look.INK}
    row = 1
    for heading, lines in HELP.items():
        sheet.set_row(row, 8)  # A low, empty row keeps the groups apart.
        _write_heading(workbook, sheet, row + 1, heading)
        row += 2
        for term, meaning in lines:
            sheet.set_row(row, 4 + text_height(meaning, MEANING_LETTERS_PER_LINE))  # The 4 points are padding.
            sheet.write_string(row, 0, term, workbook.add_format(term_style))
            sheet.write_string(row, 1, meaning, workbook.add_format(meaning_style))
            row += 1


def _write_heading(workbook: Any, sheet: Any, row: int, text: str) -> None:
    """Write a group's heading on a dark band across both columns."""
    sheet.set_row(row, 19)
    sheet.write_row(row, 0, [text, None], workbook.add_format({**look.BAND, "valign": "vcenter"}))
