import itertools

import numpy as np
import pytest

from basestock import InputError, Policy, UnstablePolicyError, evaluate, example
from basestock.methods.simulation import draws
from basestock.methods.simulation.estimate import stream
from basestock.methods.simulation.path import sample_path
from basestock.methods.simulation.recursion import CHUNK, REPLICATIONS

from ..reference.cases import LIMITED_WIP, UNLIMITED_WIP, line_of
from ..reference.events import events

OTHERS = [
    pytest.param(line_of([2**0.5, 3, 2], scv=[0, 1, 0]), "base-stock", (4, 1), id="constant"),
    pytest.param(example(35), "base-stock", (40, 33, 7), id="high levels"),
    pytest.param(example(35), "classical-base-stock", (9, 5, 2), id="long classical"),
    pytest.param(example(35), "kanban", (1, 3, 2, 1, 4, 1, 3), id="long kanban"),
    pytest.param(example(1), "conwip", (2,), id="unstable"),
]


def first_replications_draws(line, seed, source):
    times, scratch = np.empty((2, CHUNK * REPLICATIONS))
    for chunk in itertools.count():
        draws.fill(times, scratch, draws.sources(line, stream(seed)), source, chunk)
        yield from times[::REPLICATIONS].tolist()


@pytest.mark.parametrize(("line", "kind", "targets"), LIMITED_WIP + UNLIMITED_WIP + OTHERS)
def test_the_path_is_the_one_that_an_event_by_event_simulator_takes(line, kind, targets):
    path = sample_path(line, Policy(targets, kind), demands=150, seed=5, skip=10)
    *work, demand = (first_replications_draws(line, 5, i) for i in range(line.machines + 1))
    after_skip = (event for event in events(line, kind, targets, work, demand) if event[1] > 10)
    time, demands, buffers, net, busy = zip(
        *itertools.islice(after_skip, len(path.time)), strict=True
    )
    assert demands[-2:] == (160, 161)
    assert path.time == pytest.approx(np.subtract(time, time[0]), abs=1e-9)
    assert (path.stock[:, :-1] == buffers).all()
    assert (path.net_inventory == net).all()
    assert (path.working == busy).all()


@pytest.fixture(scope="module")
def long_path():
    return sample_path(example(28), Policy((6, 5, 1)), demands=60_000, seed=0)


def test_the_path_keeps_the_policys_limits_and_reaches_them(long_path):
    stock = long_path.stock
    assert [stock[:, first:].sum(axis=1).max() for first in (0, 2, 4)] == [6, 5, 1]
    assert stock.min() == long_path.backorders.min() == 0
    assert not (stock[:, -1] * long_path.backorders).any()
    assert (long_path.gate_open[:, 0] == (long_path.wip + stock[:, -1] < 6)).all()
    assert long_path.gate_open[:, [1, 3]].all()


def test_time_averages_are_the_exact_means(long_path):
    line = example(28)
    exact = evaluate(line, (6, 5, 1), method="exact")

    def average(values):
        return np.average(values[:-1], axis=0, weights=np.diff(long_path.time))

    assert average(long_path.stock) == pytest.approx(exact.mean_inventory, rel=0.03)
    assert average(long_path.backorders) == pytest.approx(exact.mean_backorders, rel=0.15)
    assert average(long_path.working) == pytest.approx(np.divide(line.mean_times, 5), rel=0.03)


@pytest.mark.parametrize(
    ("demands", "skip"), [(0, 0), (-5, 0), (2.5, 0), (10**12, 0), (5, -1), (5, None)]
)
def test_a_malformed_length_is_refused(demands, skip):
    with pytest.raises(InputError, match=r"^(demands|skip): .* whole number"):
        sample_path(example(8), Policy((8, 5)), demands, 0, skip)


def test_a_policy_that_never_releases_a_job_has_no_path():
    with pytest.raises(UnstablePolicyError, match="raise the WIP limits"):
        sample_path(example(8), Policy((0, 0)), 10, 0)
