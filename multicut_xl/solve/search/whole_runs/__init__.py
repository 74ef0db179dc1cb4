"""This package builds whole runs, in which several items end together, to replace some runs of a plan."""
