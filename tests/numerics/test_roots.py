import numpy as np
import pytest
from scipy.optimize import brentq

from xlva.numerics.roots import find_roots

FUNCTIONS = [
    lambda x: x**3 - 2 * x - 5,
    lambda x: (x - 3) ** 9,
    lambda x: np.exp(20 * x) - 2,
    lambda x: np.sign(x - 1 / 3),
    lambda x: x,
    lambda x: 4 - x,
]


def test_each_problem_gets_the_root_that_brent_finds():
    def each(x, which):
        return np.array([FUNCTIONS[i](at) for at, i in zip(x, which, strict=True)])

    expected = [brentq(f, 0, 4, xtol=1e-15, maxiter=1000) for f in FUNCTIONS]
    assert find_roots(each, len(FUNCTIONS), (0, 4)).x == pytest.approx(expected, rel=1e-13)


def test_a_smooth_function_takes_few_steps():
    calls = []
    find_roots(lambda x, _: calls.append(x) or np.cos(x) - x, 1, (0, 1))
    assert len(calls) <= 10


def test_no_change_of_sign_or_a_nan_gives_no_root():
    assert np.isnan(find_roots(lambda x, _: x + 1, 1, (0, 1)).x).all()
    assert np.isnan(find_roots(lambda x, _: np.where(x % 1, np.nan, x - 0.3), 1, (0, 1)).x).all()
