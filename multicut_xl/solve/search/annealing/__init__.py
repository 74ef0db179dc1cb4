"""This package chooses the runs by simulated annealing, where they are charged for or have a shortest length."""
