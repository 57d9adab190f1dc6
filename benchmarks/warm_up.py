"""Small problems that make each method compile its loops, or load them from the disk cache."""

import basestock
from basestock import example


def warm_up(method: str) -> None:
    if method == "mdp":
        basestock.solve_mdp(example(8), grid=basestock.Grid(4, 10, 4))
        return
    # Between them they reach the dense and the matrix-free solver, stages and Erlang times.
    for number, targets in ((8, (8, 5)), (28, (15, 14, 1)), (47, (6, 2))):
        basestock.evaluate(example(number), targets, method=method, precision=0.1)
