"""A problem is an order book with its machines and costs, as the solver and the studies see it."""

from multicut_xl.problem.costs import OVERRUN_CREDIT_FACTOR, UNDERRUN_COST_FACTOR
from multicut_xl.problem.data import ITEM_PERIOD_TABLES
from multicut_xl.problem.history import Actual, Observation
from multicut_xl.problem.items import Item
from multicut_xl.problem.lines import DoneShipment, LineArrays, OrderLine
from multicut_xl.problem.period_rules import PeriodRule
from multicut_xl.problem.whole import Problem

__all__ = [
    "ITEM_PERIOD_TABLES",
    "OVERRUN_CREDIT_FACTOR",
    "UNDERRUN_COST_FACTOR",
    "Actual",
    "DoneShipment",
    "Item",
    "LineArrays",
    "Observation",
    "OrderLine",
    "PeriodRule",
    "Problem",
]
