"""A problem is an order book with its machines and costs, as the solver and the studies see it."""

from multicut_xl.problem.costs import OVER_WORTH, UNDER_WORTH
from multicut_xl.problem.data import PERIOD_TABLES
from multicut_xl.problem.history import Actual, Observation
from multicut_xl.problem.items import Item
from multicut_xl.problem.lines import DoneShipment, LineTerms, OrderLine
from multicut_xl.problem.period_rules import PeriodRule
from multicut_xl.problem.whole import Problem

__all__ = [
    "OVER_WORTH", "PERIOD_TABLES", "UNDER_WORTH",
    "Actual", "DoneShipment", "Item", "LineTerms", "Observation", "OrderLine", "PeriodRule", "Problem",
]  # fmt: skip
