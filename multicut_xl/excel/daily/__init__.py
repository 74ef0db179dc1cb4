"""These are the buttons that change the order book, such as Close the day, Import and Lock runs.

`multicut_xl.book` does the reckoning. `workbook` is xlwings' `Book`, and `contents` is what was read from it.
"""
