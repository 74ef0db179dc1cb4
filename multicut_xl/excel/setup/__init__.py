"""This package connects Excel to Python, checks the connection, and makes new workbooks."""
