"""Refuse costs for which no finite stock level is best."""

from basestock.model.errors import InputError
from basestock.model.line import Line, check_line


def check_holding_costs(line: Line) -> None:
    check_line(line)
    if 0 in line.holding_costs:
        raise InputError(
            f"holding_costs: stock after machine {line.holding_costs.index(0) + 1} is free, so "
            "more is never worse and no finite level is best; give it a small positive cost"
        )


def check_costs(line: Line) -> None:
    check_holding_costs(line)
    if line.backorder_cost == 0:
        raise InputError(
            "backorder_cost: at 0 it is cheapest to make nothing, so no level is best; "
            "give a positive cost, or ask for a fill rate"
        )
