import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from basestock.model.phase_type import fit


def mean_and_scv(time):
    """By first-step analysis, from the last phase back."""
    first = second = 0.0
    for advance, finish in zip(time.advance[::-1], time.finish[::-1], strict=True):
        stay = 1 / (advance + finish)
        first = stay * (1 + advance * first)
        second = stay * (2 * first + advance * second)
    return first, second / first**2 - 1


@settings(derandomize=True, database=None, deadline=None)
@given(mean=st.floats(1e-12, 1e12), scv=st.floats(0.001, 1) | st.floats(1, 100))
@example(mean=1, scv=1 - 1e-8)
@example(mean=1, scv=1 + 1e-15)
@example(mean=1, scv=0.5 + 1e-8)
@example(mean=1, scv=0.5 - 1e-8)
@example(mean=1, scv=0.3333)
def test_the_fit_has_the_two_moments_and_no_negative_rate(mean, scv):
    time = fit(mean, scv)
    assert mean_and_scv(time) == pytest.approx((mean, scv), rel=1e-8, abs=0)
    assert min(time.advance + time.finish) >= 0
    assert time.advance[-1] == 0


@pytest.mark.parametrize("count", [1, 2, 3, 7, 49, 1000])
def test_a_reciprocal_is_erlang(count):
    time = fit(2, 1 / count)
    assert time.advance == (count / 2,) * (count - 1) + (0,)
    assert time.finish == (0,) * (count - 1) + (count / 2,)


@pytest.mark.parametrize(("scv", "phases"), [(0.3, 4), (0.49, 3), (0.99, 2), (1.01, 2), (100, 2)])
def test_it_takes_the_fewest_phases_that_can_have_the_scv(scv, phases):
    assert fit(2, scv).phases == phases


def test_a_mixture_has_one_rate():
    time = fit(2, 0.3)
    assert np.add(time.advance, time.finish) == pytest.approx(time.finish[-1])
