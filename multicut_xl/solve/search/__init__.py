"""This package leads from a first plan to a good one. `steps.py` calls all the rest, and is the place to start."""
