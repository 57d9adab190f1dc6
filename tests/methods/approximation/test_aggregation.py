"""The cases in which flow-equivalent aggregation is exact."""

import numpy as np
import pytest

from basestock.methods.approximation.aggregation import Machine, aggregate
from basestock.methods.approximation.loops import mean_value_analysis

from ..reference.cases import line_of
from ..reference.chains import saturated


@pytest.mark.parametrize("means", [(3,), (2, 4, 3, 1), (4, 1e-9, 3), (1, 1e-3, 1e3)])
def test_nortons_theorem_gives_mean_value_analysis(means):
    loop = aggregate(tuple(Machine(mean, 1) for mean in means), 512)
    expected = mean_value_analysis(means, 512)
    assert loop.throughput == pytest.approx(expected.throughput)
    assert loop.queues == pytest.approx(expected.queues, abs=1e-6)


@pytest.mark.parametrize("scvs", [(0.5, 0.25), (3, 0.4), (0.7, 10)])
@pytest.mark.parametrize("jobs", [1, 2, 6])
def test_two_phase_type_machines_match_the_brute_force_chain(scvs, jobs):
    loop = aggregate(tuple(map(Machine, (3, 2), scvs)), 6)
    expected = np.hstack(saturated(line_of([3, 2], scv=scvs), "conwip", (jobs,)))
    assert [loop.throughput[jobs], loop.queues[jobs, 1]] == pytest.approx(expected)


def test_jobs_beyond_a_gates_room_wait_in_front_of_it():
    loop = aggregate((Machine(2, 1, room=3), Machine(3, 1), Machine(1, 1)), 8)
    admitted = mean_value_analysis((2, 3, 1), 3)
    assert loop.throughput[8] == pytest.approx(admitted.throughput[3])
    assert loop.queues[8] == pytest.approx(admitted.queues[3] + [5, 0, 0])
