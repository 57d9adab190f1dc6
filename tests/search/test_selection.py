import numpy as np

from basestock.search.selection import CONFIDENCE, select


def test_the_best_is_selected_at_the_stated_rate_when_all_rivals_are_one_zone_worse():
    random, means = np.random.default_rng(1), np.array([101.0, 101, 100, 101, 101])

    def sample(alive):
        return means[alive, None] + 8 * random.standard_normal((len(alive), 32))

    wins = [select(sample, len(means), 0.01)[0] == 2 for _ in range(300)]
    assert np.mean(wins) >= CONFIDENCE - 0.02


def test_policies_that_tie_exactly_end_the_selection():
    random = np.random.default_rng(1)
    winner, excess = select(lambda alive: np.tile(random.random(32), (len(alive), 1)), 3, 0.01)
    assert winner == 0 and not excess.any()
