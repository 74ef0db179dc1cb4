"""This package turns a problem into a plan. Only the child process that `solve` starts loads a solver."""

from multicut_xl.solve.model.standing import standing_plan
from multicut_xl.solve.patterns.plant import items_beyond_max_trim
from multicut_xl.solve.supervisor import quick_plans, solve

__all__ = ["items_beyond_max_trim", "quick_plans", "solve", "standing_plan"]
