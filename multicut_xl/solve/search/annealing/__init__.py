"""Choosing which runs to have, where they are charged for or have a shortest length: simulated annealing."""
