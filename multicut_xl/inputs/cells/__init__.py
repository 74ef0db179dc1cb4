"""This package reads the value of one cell, as text, a number or a date, and says where the cell is."""
