"""This package works out what a set of runs costs, and a cost that no set can beat. It loads no solver."""
