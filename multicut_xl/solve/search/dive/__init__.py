"""Fitting runs to whole sheets where runs cost little: fix one whole run, solve again, and repeat."""
