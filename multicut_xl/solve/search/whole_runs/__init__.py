"""This package replaces some runs of a plan by whole runs: runs of whole cuts in which several items end together.

`rebuilding.py` is the way in. It releases the runs, and `beam.py` searches for new ones, which `sampling.py` draws.
"""
