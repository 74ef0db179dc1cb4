"""This package has the buttons, the worksheet functions, the template and the add-in, and sets them up in Excel."""

from multicut_xl.excel.other_excels import stop_xlwings_closing_other_excels

# Every workbook, however old, has xlwings imported before it imports this package.
stop_xlwings_closing_other_excels()
