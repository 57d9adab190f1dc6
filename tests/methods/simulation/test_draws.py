import numpy as np
import pytest
from scipy import linalg, stats

from basestock.methods.simulation import draws

from ..reference.cases import line_of
from ..reference.chains import phases


def sample(line, source, size=20_000, chunk=0, seed=0):
    times = np.empty(size)
    streams = draws.sources(line, np.random.SeedSequence(seed))
    draws.fill(times, np.empty(size), streams, source, chunk)
    return times


@pytest.mark.parametrize("count", [1, 2, 16, 17, 1000])
def test_erlang_times_follow_the_gamma_distribution(count):
    times = sample(line_of([3], scv=1 / count), 0)
    assert stats.kstest(times, stats.gamma(count, scale=3 / count).cdf).pvalue > 0.001


@pytest.mark.parametrize("scv", [0.3, 0.7, 1.5, 10, 100])
def test_other_times_follow_their_phase_type_distribution(scv):
    rates, goes_on = np.transpose(phases(3, scv))
    generator = np.diag(-rates) + np.diag((rates * goes_on)[:-1], 1)
    times = sample(line_of([3], scv=scv), 0, size=200_000)
    edges = np.array([0, 0.5, 1, 2, 3, 5, 5 + 8 * scv**0.5])
    beyond = [linalg.expm(generator * edge)[0].sum() for edge in edges]
    counts, _ = np.histogram(times, [*edges, np.inf])
    assert stats.chisquare(counts, -len(times) * np.diff([*beyond, 0])).pvalue > 0.001
    assert times.mean() == pytest.approx(3, rel=4 * (scv / len(times)) ** 0.5)


def test_constant_times_are_constant_and_demand_stays_poisson():
    line = line_of([3], scv=0)
    assert set(sample(line, 0)) == {3}
    assert stats.kstest(sample(line, 1), stats.expon(scale=5).cdf).pvalue > 0.001


def test_sources_chunks_seeds_and_neighbouring_draws_are_uncorrelated():
    line = line_of([3, 3, 3], scv=[1, 0.7, 0.5])
    rows = [sample(line, source, chunk=chunk) for source in range(4) for chunk in range(3)]
    rows += [sample(line, 0, seed=1), np.roll(rows[0], 1), np.roll(rows[0], 32)]
    correlations = np.corrcoef(rows) - np.eye(len(rows))
    assert np.abs(correlations).max() < 4.5 / len(rows[0]) ** 0.5


def test_the_logarithm_matches_numpy_over_the_range_of_the_draws():
    points = [*np.geomspace(1e-280, 1, 300), *np.linspace(0.5, 1, 101)]
    logarithms = [draws._log.py_func(point) for point in points]
    assert logarithms == pytest.approx(np.log(points), abs=1e-12, rel=0)
