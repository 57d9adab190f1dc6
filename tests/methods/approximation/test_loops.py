import numpy as np
import pytest

from basestock.methods.approximation import loops

from ..reference.cases import line_of
from ..reference.chains import saturated


@pytest.mark.parametrize(
    ("scv", "throughputs"),
    [
        (0.5, [0.111111, 0.178566, 0.231107, 0.248318]),
        (0.25, [0.111111, 0.191475, 0.244102, 0.249943]),
    ],
)
def test_erlang_throughputs_match_an_independent_program(scv, throughputs):
    loop = loops.closed_loop((2, 3, 4), (scv,) * 3, 8)
    assert loop.throughput[[1, 2, 4, 8]] == pytest.approx(throughputs, abs=1e-6)


@pytest.mark.parametrize("machines", [2, 5, 200])
def test_equal_exponential_machines_follow_the_closed_form(machines):
    loop, jobs = loops.closed_loop((3,) * machines, (1,) * machines, 40), np.arange(41)
    assert loop.throughput[jobs] == pytest.approx(jobs / (3 * (jobs + machines - 1)))


@pytest.mark.parametrize("scvs", [(1, 1, 1), (0.5, 3, 0.4)])
@pytest.mark.parametrize("jobs", [1, 2, 5])
def test_throughput_and_queues_match_the_brute_force_chain(scvs, jobs):
    loop = loops.closed_loop((2, 4, 3), scvs, jobs)
    throughput, buffers = saturated(line_of([2, 4, 3], scv=scvs), "conwip", (jobs,))
    assert loop.throughput[jobs] == pytest.approx(throughput)
    assert loop.queues[jobs] == pytest.approx([jobs - buffers.sum(), *buffers])


@pytest.mark.parametrize("scv", [0.25, 0.5, 2])
def test_beyond_the_exact_range_it_rises_close_to_the_exact_throughput(scv, monkeypatch):
    """Marie's method, the usual alternative, is 3% to 7% off on Erlang loops."""
    arguments, exact_loop = ((2, 3, 4, 3), (scv,) * 4, 7), loops.phase_type_loop
    exact = loops.closed_loop(*arguments).throughput[:8]
    monkeypatch.setattr(
        loops, "phase_type_loop", lambda *loop: exact_loop(*loop) if loop[-1] <= 3 else None
    )
    estimate = loops.closed_loop(*arguments).throughput[:8]
    assert estimate == pytest.approx(exact, rel=0.02)
    assert (estimate[4:] != exact[4:]).all()
    assert (np.diff([*estimate, 1 / 4]) > 0).all()
