"""The five policies, written from their definitions in words and from none of the library's code.

`buffers[i]` counts the jobs that have left machine i and not machine i+1.
"""

from itertools import accumulate


def running_machines(line, kind, targets, buffers, net_inventory):
    on_hand = max(net_inventory, 0)
    if kind == "kanban":
        return _kanban(targets, buffers, on_hand)
    if kind in ("conwip", "net-conwip"):
        targets = [targets[0]] * (len(line.stages) + 1)
    counted = on_hand if kind in ("base-stock", "conwip") else net_inventory
    # Jobs are released up to T1; those that have not moved on are at the first machine.
    jobs = [targets[0] - sum(buffers) - counted, *buffers]
    running = [count > 0 for count in jobs]
    stage_ends = list(accumulate(line.stages))
    for end, target in zip(stage_ends[:-1], targets[1:-1], strict=True):
        running[end - 1] &= sum(buffers[end - 1 :]) + counted < target
    running[-1] &= net_inventory < targets[-1]
    return running


def _kanban(cards, buffers, on_hand):
    """A job needs a free card to enter a cell, and keeps it until it enters the next."""
    running, done = [], on_hand
    for cell in reversed(range(1, len(cards))):
        entered = min(buffers[cell - 1], cards[cell] - done)
        running.insert(0, entered > 0)
        done = buffers[cell - 1] - entered
    return [cards[0] > done, *running]


def after_completion(buffers, net_inventory, machine):
    stock = [0, *buffers, net_inventory]
    stock[machine] -= 1
    stock[machine + 1] += 1
    return tuple(stock[1:-1]), stock[-1]
