"""The one result type that every method returns, and what a search adds to it."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from basestock.model.errors import TooLargeError
from basestock.model.line import Line
from basestock.model.policy import Policy


@dataclass(frozen=True)
class Result:
    """The long-run performance of one policy on one line. Costs are per unit time.

    Attributes:
        method: How the cost was found: `exact`, `simulation`, `approximation`, `refined` or
            `mdp`.
        policy: The policy; None for the optimal policy, which has no levels.
        wip_cost: Holding cost of the jobs on the shop floor.
        finished_goods_cost: Holding cost of the finished goods.
        backorder_cost: Cost of the waiting demands.
        mean_inventory: Mean stock after each machine; the last entry is finished goods.
        mean_backorders: Mean number of waiting demands.
        fill_rate: Share of the demands that are met from stock at once.
        half_width: Half the width of the cost's 95% interval; None unless simulated.
        fill_rate_half_width: The same for the fill rate.
    """

    method: str
    policy: Policy | None
    wip_cost: float
    finished_goods_cost: float
    backorder_cost: float
    mean_inventory: tuple[float, ...]
    mean_backorders: float
    fill_rate: float
    half_width: float | None = None
    fill_rate_half_width: float | None = None

    @property
    def holding_cost(self) -> float:
        """Holding cost of all stock."""
        return self.wip_cost + self.finished_goods_cost

    @property
    def cost(self) -> float:
        """Holding cost plus backorder cost."""
        return self.holding_cost + self.backorder_cost

    @property
    def targets(self) -> tuple[int, ...]:
        """The policy's levels."""
        return self.policy.targets if self.policy else ()

    def to_dict(self) -> dict[str, Any]:
        """The result as the command line's JSON object."""
        policy = {"policy": self.policy.kind, "targets": list(self.targets)} if self.policy else {}
        measures = {key: value for key, value in asdict(self).items() if key != "policy"}
        measures["mean_inventory"] = list(self.mean_inventory)
        totals = {"cost": self.cost, "holding_cost": self.holding_cost}
        return {"method": self.method, **policy, **totals, **measures}


@dataclass(frozen=True)
class SearchResult(Result):
    """The best levels that a search found: a `Result`, and how far it is proven.

    Attributes:
        proof: A sentence on what the search established, and what it did not.
        evaluations: Number of policies that it compared.
    """

    proof: str = ""
    evaluations: int = 0


def price(
    line: Line,
    policy: Policy | None,
    method: str,
    mean_inventory: Iterable[float],
    mean_backorders: float,
    fill_rate: float,
) -> Result:
    """Charge the line's costs to these mean quantities."""
    stocks = tuple(map(float, mean_inventory))
    if not all(map(math.isfinite, (*stocks, mean_backorders, fill_rate))):
        raise TooLargeError(f"method: {method} overflowed on this line; use another method")
    # Iterative solvers can leave a quantity that is truly 0 a rounding error below it.
    inventory = tuple(max(0.0, stock) for stock in stocks)
    backorders = max(0.0, float(mean_backorders))
    *wip, finished = (h * stock for h, stock in zip(line.holding_costs, inventory, strict=True))
    return Result(
        method=method,
        policy=policy,
        wip_cost=float(sum(wip)),
        finished_goods_cost=finished,
        backorder_cost=line.backorder_cost * backorders,
        mean_inventory=inventory,
        mean_backorders=backorders,
        fill_rate=min(1.0, max(0.0, float(fill_rate))),
    )
