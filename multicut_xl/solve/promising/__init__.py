"""This package steers the search for a book of order lines, whose true cost no convex curves can give."""
