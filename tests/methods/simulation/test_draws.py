import numba
import numpy as np
import pytest
from scipy import linalg, stats

from basestock import Line
from basestock.compiled import narrow
from basestock.methods.simulation import draws, variates

from ..reference.cases import line_of
from ..reference.chains import phases


def sample(line, source, size=20_000, chunk=0, seed=0):
    times = np.empty(size)
    streams = draws.sources(line, np.random.SeedSequence(seed))
    draws.fill(times, np.empty(size), streams, source, chunk)
    return times


@pytest.mark.parametrize("count", [1, 2, 3, 4, 17, 1000])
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


@numba.njit
def logarithms(start, spacing):
    out = np.empty(narrow.WIDTH)
    shares = narrow.to_singles(narrow.counting()) * spacing + start
    narrow.store_scaled(out, (0,), variates._log2_of_share(shares), 1.0)
    return out


def test_the_logarithm_matches_numpy_over_the_range_of_the_draws():
    for start in 2.0 ** np.arange(-32, 31):
        found = logarithms(start, start / narrow.WIDTH)
        expected = np.log2(start * (1 + np.arange(narrow.WIDTH) / narrow.WIDTH)) - 31
        assert found == pytest.approx(expected, abs=1e-7, rel=1e-7)


@pytest.mark.parametrize("count", [1, 3, 4, 30, 1000])
def test_both_tails_hold_their_share(count):
    times = sample(line_of([3], scv=1 / count), 0, size=2**22)
    tail = np.array([1e-5, 1e-4, 1e-3, 1e-2, 0.1])
    shares = [0, *tail, *(1 - tail[::-1]), 1]
    counts, _ = np.histogram(times, stats.gamma(count, scale=3 / count).ppf(shares))
    assert stats.chisquare(counts, len(times) * np.diff(shares)).pvalue > 0.001


def test_the_far_tail_is_finer_than_the_32_bit_hash():
    line = line_of([3], scv=1)
    chunks = (sample(line, 0, size=2**20, chunk=chunk) / 3 for chunk in range(100))
    start = 20 * np.log(2)
    far = np.concatenate([times[times > start] for times in chunks])
    assert stats.poisson(100).cdf(len(far)) == pytest.approx(0.5, abs=0.499)
    assert stats.kstest(far - start, "expon").pvalue > 0.001
    assert stats.kstest(np.exp(-far) * 2**31 % 1, "uniform").pvalue > 0.001


@pytest.mark.parametrize("lag", [1, draws.REPLICATIONS])
@pytest.mark.parametrize("bins_apart", [1, 32])
def test_pairs_of_draws_fill_the_square_evenly(lag, bins_apart):
    shares = np.exp(-sample(line_of([3], scv=1), 0, size=2**20) / 3)
    first, second = (shares * 32 * bins_apart % 32).astype(int).reshape(-1, 2, lag).swapaxes(0, 1)
    assert stats.chisquare(np.bincount((32 * first + second).ravel())).pvalue > 0.001


def failing_line(scv):
    failures = {"mean_time_to_failure": [2], "mean_time_to_repair": [0.5]}
    return Line(
        mean_times=[3],
        holding_costs=[1],
        backorder_cost=1,
        mean_demand_interval=9,
        scv=scv,
        **failures,
    )


def test_repairs_add_a_compound_poisson_time():
    line = failing_line(scv=0)
    down, failures = sample(line, 0, size=200_000) - 3, np.arange(1, 30)
    edges = np.array([0, 0.2, 0.5, 1, 2, 4, 6])
    beyond = stats.gamma(failures, scale=0.5).sf(edges[:, None]) @ stats.poisson(1.5).pmf(failures)
    counts, _ = np.histogram(down, [0, 1e-12, *edges[1:], np.inf])
    assert stats.chisquare(counts, -len(down) * np.diff([1, *beyond, 0])).pvalue > 0.001


@numba.njit
def one_replication(streams, chunk, replication):
    times, scratch = np.empty(draws.CHUNK), np.empty(draws.CHUNK)
    draws.fill_some(times, scratch, streams, np.int64(0), chunk, replication, np.int64(32))
    return times


@pytest.mark.parametrize("scv", [0, 0.001, 0.22, 0.4, 1, 7])
def test_a_replication_drawn_alone_meets_the_very_same_times(scv):
    line = failing_line(scv)
    streams = draws.sources(line, np.random.SeedSequence(0))
    for chunk in range(3):
        alone = [one_replication(streams, chunk, r) for r in range(draws.REPLICATIONS)]
        together = sample(line, 0, draws.CHUNK * draws.REPLICATIONS, chunk)
        assert np.array_equal(np.transpose(alone).ravel(), together)
