"""This package holds the steps from a first plan to a good one."""
