import itertools

import numpy as np
import pytest

from basestock.compiled.acceleration import accelerated


@pytest.mark.parametrize("unit", [1, 1e-24, 1e24])
def test_a_slow_iteration_converges_in_few_steps_in_any_units(unit):
    """Plain iteration would still be 90% short on the slowest entry."""
    shrink, point = np.array([0.999, 0.99, 0.9, 0.5]), np.zeros(4)

    def step(point):
        point[:] = shrink * point + unit

    lengths = itertools.islice(accelerated(step, point, memory=8), 100)
    assert any(length < 1e-9 * unit for length in lengths)
    assert point / unit == pytest.approx(1 / (1 - shrink))


def test_each_length_belongs_to_the_plain_step_that_the_point_holds():
    point, steps = np.array([0.0, 3.0]), []

    def step(point):
        steps.append((point.copy(), np.cos(point)))
        point[:] = steps[-1][1]

    for length in itertools.islice(accelerated(step, point, memory=3), 6):
        before, after = steps[-1]
        assert (point == after).all()
        assert length == pytest.approx(np.linalg.norm(after - before), rel=1e-5)
