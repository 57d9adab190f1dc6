import numba
import numpy as np
import pytest

from basestock.compiled import lanes


@numba.njit
def operations(rows):
    x, y = lanes.load(rows, (0, 0)), lanes.load(rows, (1, 0))
    out = np.empty((4, lanes.WIDTH))
    lanes.store(out, (0, 0), (lanes.maximum(x, y) - 2) / lanes.minimum(x, y))
    lanes.store(out, (1, 0), lanes.window(x, y, 3) * lanes.repeat(y, 5))
    lanes.store(out, (2, 0), lanes.solve_upwards(x, y, 3.0))
    lanes.store(out, (3, 0), lanes.solve_downwards(x, y, 3.0))
    return out, lanes.any_less(x, y), lanes.any_less(x, x)


def recurrence(own, share, value):
    return [value := a + b * value for a, b in zip(own, share, strict=True)]


def test_vector_operations_match_numpy_and_plain_loops():
    x, y = rows = np.random.default_rng(0).random((2, lanes.WIDTH))
    out, *comparisons = operations(rows)
    expected = [
        (np.maximum(x, y) - 2) / np.minimum(x, y),
        rows.ravel()[3:11] * y[5],
        recurrence(x, y, 3),
        recurrence(x[::-1], y[::-1], 3)[::-1],
    ]
    assert out == pytest.approx(np.array(expected), rel=1e-14)
    assert comparisons == [True, False]


def test_padding_rounds_up_to_whole_vectors():
    assert [lanes.padded(count) for count in (0, 1, 8, 9)] == [0, 8, 8, 16]
