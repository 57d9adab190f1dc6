import threading

import numpy as np
import pytest

from basestock.compiled import relay
from basestock.compiled.kernels import kernel

FRONTS = np.cumsum([0, 1, 700, 2, 3000, 5, *[40] * 200])


@kernel
def count_finished(pieces, progress, counts, front_of, fronts, step):
    """Each row adds 1 to the least count in the front before, so a row run early falls short."""
    piece = relay.take(pieces, progress)
    while piece >= 0:
        for row in range(pieces[piece, 0], pieces[piece, 1]):
            before, least = front_of[row] - step, 0
            if 0 <= before < len(fronts) - 1:
                least = counts[fronts[before] : fronts[before + 1]].min()
            counts[row] += least + 1
        piece = relay.finish_and_take(pieces, progress)


def counts_and_truth(workers, step):
    front_of = np.arange(len(FRONTS) - 1).repeat(np.diff(FRONTS))
    counts = np.zeros(FRONTS[-1], np.int64)
    relay.run(count_finished, FRONTS, workers, counts, front_of, FRONTS, step, step=step)
    return counts.tolist(), (1 + (front_of if step == 1 else front_of[-1] - front_of)).tolist()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("workers", [1, 2, 7])
def test_every_row_runs_once_and_after_the_front_before(workers, step):
    threads = threading.active_count()
    counts, truth = counts_and_truth(workers, step)
    assert counts == truth
    assert threading.active_count() == threads


def test_the_sweep_finishes_when_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    counts, truth = counts_and_truth(4, 1)
    assert counts == truth


def test_an_error_on_one_thread_ends_them_all():
    def fail_on_the_side(*_):
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError

    with pytest.raises(MemoryError):
        relay.run(fail_on_the_side, FRONTS, 2)
