"""These are the buttons that change the book of orders, such as Close the day, Import and Lock runs.

`multicut_xl.book` does the reckoning. A variable named `workbook` is a `PlannersBook`, and `book` is xlwings' `Book`.
"""
