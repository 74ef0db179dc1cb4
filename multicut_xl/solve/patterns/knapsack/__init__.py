"""Where patterns are too many to list, dynamic programming finds the best of them, and counts them.

Finding the best pattern is a knapsack problem with three limits: cutters, lanes and width.
"""

from multicut_xl.solve.patterns.knapsack.blocks import PricedItems
from multicut_xl.solve.patterns.knapsack.bounded import bounded_knapsack
from multicut_xl.solve.patterns.knapsack.counting import count_maximal
from multicut_xl.solve.patterns.knapsack.grid import ceil_divide
from multicut_xl.solve.patterns.knapsack.pricing import best_patterns
from multicut_xl.solve.patterns.knapsack.unbounded import Answer

__all__ = ["Answer", "PricedItems", "best_patterns", "bounded_knapsack", "ceil_divide", "count_maximal"]
