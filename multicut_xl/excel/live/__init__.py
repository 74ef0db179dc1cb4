"""This package reads the ranges of a workbook that is open in Excel, and writes blocks of cells into it.

A variable named `workbook` is xlwings' `Book`, and one named `app` is its `App`. Each use of either is a call to Excel.
"""
