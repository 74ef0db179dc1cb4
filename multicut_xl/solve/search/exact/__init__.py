"""This package finds and proves the optimum of a small problem."""
