"""Small problems that make each method compile its loops, or load them from the disk cache."""

import basestock
from basestock import example


def warm_up(method: str) -> None:
    if method == "mdp":
        basestock.solve_mdp(example(8), grid=basestock.Grid(4, 10, 4))
        return
    # Between them they reach the dense and the matrix-free solver, stages and Erlang times.
    for number, targets in ((8, (8, 5)), (1, (11, 3)), (28, (6, 5, 1)), (43, (8, 5))):
        basestock.evaluate(example(number), targets, method=method, precision=0.1)
