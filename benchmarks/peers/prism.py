"""The uniformized decision process as a PRISM program, which Storm reads."""

from basestock import Grid, Line
from benchmarks.peers.uniformized import step_chances, subsets


def program(line: Line, grid: Grid) -> str:
    """`x0`, `x1`, … hold the stock after each machine; the last is net inventory."""
    *buffers, net = names = [f"x{i}" for i in range(line.machines)]
    holding = (f"{h!r} * max({x}, 0)" for h, x in zip(line.holding_costs, names, strict=True))
    return "\n".join(
        [
            "mdp",
            "module line",
            *(f"{x} : [0..{grid.max_wip}] init 0;" for x in buffers),
            f"{net} : [{-grid.max_backlog}..{grid.max_stock}] init 0;",
            *(_command(line, grid, names, running) for running in subsets([*range(len(names))])),
            "endmodule",
            "rewards",
            f"true : {' + '.join(holding)} + {line.backorder_cost!r} * max(-{net}, 0);",
            "endrewards",
        ]
    )


def _command(line: Line, grid: Grid, names: list[str], running: tuple[int, ...]) -> str:
    completions, demand = step_chances(line)
    *buffers, net = names
    able = [f"{' + '.join(buffers)} < {grid.max_wip}", *(f"{x} > 0" for x in buffers)]
    able[-1] += f" & {net} < {grid.max_stock}"
    outcomes = [f"{demand!r} : ({net}' = max({net} - 1, {-grid.max_backlog}))"]
    for i, chance in enumerate(completions):
        taken = f" & ({names[i - 1]}' = {names[i - 1]} - 1)" if i else ""
        update = f"({names[i]}' = {names[i]} + 1){taken}" if i in running else "true"
        outcomes.append(f"{chance!r} : {update}")
    return f"[] {' & '.join(able[i] for i in running) or 'true'} -> {' + '.join(outcomes)};"
