"""Textbook results for one machine."""

from .chains import Measures


def make_to_stock(line, level):
    """M/M/1: the orders outstanding are geometric, and net inventory is the level less them."""
    load = line.load
    backorders = load ** (level + 1) / (1 - load)
    stock = level - load * (1 - load**level) / (1 - load)
    cost = line.holding_costs[-1] * stock + line.backorder_cost * backorders
    return Measures(cost, (stock,), backorders, 1 - load**level)


def least_cost(line):
    """A base-stock level is optimal on one exponential machine."""
    return min(make_to_stock(line, level).cost for level in range(500))


def make_to_order(line):
    """M/G/1: the Pollaczek-Khinchine mean number in the system."""
    load = line.load
    backorders = load + load**2 * (1 + line.scv[0]) / (2 * (1 - load))
    return Measures(line.backorder_cost * backorders, (0.0,), backorders, 0.0)
