"""This package knows which patterns the machines can run, finds the most valuable, and has quick heuristics."""
