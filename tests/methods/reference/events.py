"""A simulator that goes from event to event, on times that it is given."""

import math

from .rules import after_completion, running_machines


def events(line, kind, targets, processing_times, demand_intervals):
    """Yield the time, demands so far, buffers, net inventory and busy machines at each event."""
    work, intervals = [iter(times) for times in processing_times], iter(demand_intervals)
    now, demands, buffers, net = 0.0, 0, (0,) * (line.machines - 1), 0
    due = [math.inf] * line.machines + [next(intervals)]
    while True:
        for machine, runs in enumerate(running_machines(line, kind, targets, buffers, net)):
            if runs and due[machine] == math.inf:
                due[machine] = now + next(work[machine])
        yield now, demands, buffers, net, [time < math.inf for time in due[:-1]]
        now = min(due)
        source = due.index(now)
        if source == line.machines:
            demands, net, due[source] = demands + 1, net - 1, now + next(intervals)
        else:
            (buffers, net), due[source] = after_completion(buffers, net, source), math.inf
