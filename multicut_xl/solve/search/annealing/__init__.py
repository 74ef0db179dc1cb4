"""This package chooses the runs by simulated annealing, where a run has a fixed cost or a shortest length.

`schedule.py` hands out passes, `passes.py` cools each one over several rounds, and `moves.py` changes the runs.
"""
