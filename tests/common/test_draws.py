import numpy as np

from nanoafe.common.draws import fill_normal


def test_the_draws_are_numpy_s_from_call_to_call():
    draws, rng = np.empty(10**6), np.random.default_rng(5)
    fill_normal(draws[:1001], rng)
    fill_normal(draws[1001:], rng)
    assert np.array_equal(draws, np.random.default_rng(5).standard_normal(len(draws)))
    assert np.abs(draws).max() > 4  # the tail, beyond 3.65, is drawn in another way
