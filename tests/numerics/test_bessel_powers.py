import mpmath
import numpy as np
import pytest
from scipy.special import gammaincinv, ndtr

from xlva.numerics import bessel, bessel_powers


def by_poisson_series(nu, a, moneyness):
    """The put and call, and two derivatives of each in the start, from the chi-square series."""

    def prices(start):
        moved, b = a * start ** (1 / nu), a * moneyness ** (1 / nu)
        weight, in_index, in_cash = mpmath.exp(-moved), 0, 0
        other = weight * moved**nu / mpmath.gamma(nu + 1)
        cash_below, index_below = -mpmath.expm1(-b), mpmath.gammainc(nu + 1, 0, b, regularized=True)
        cash_term, index_term = (
            b * mpmath.exp(-b),
            b ** (nu + 1) * mpmath.exp(-b) / mpmath.gamma(nu + 2),
        )
        for n in range(1, int(moved + 30 * moved**0.5 + 150)):
            in_index, in_cash = in_index + weight * index_below, in_cash + other * cash_below
            weight, other = weight * moved / n, other * moved / (n + nu)
            cash_below, index_below = cash_below - cash_term, index_below - index_term
            cash_term, index_term = cash_term * b / (n + 1), index_term * b / (n + nu + 1)
        put = moneyness * in_cash - start * in_index
        return np.array(
            [put, put + start - moneyness * mpmath.gammainc(nu, 0, moved, regularized=True)]
        )

    with mpmath.workdps(220):
        nu, a, moneyness, h = map(mpmath.mpf, (nu, a, moneyness, 1e-20))
        down, level, up = (prices(1 + x * h) for x in (-1, 0, 1))
        return np.array([level, (up - down) / (2 * h), (up - 2 * level + down) / h**2], float)


@pytest.mark.parametrize("nu", [0.25, 0.3, 2 / 3, 2.7, 10])
@pytest.mark.parametrize("a", [1e-6, 0.02, 0.9, 12, 90])
def test_the_digits_hold_however_small_the_result(nu, a):
    for ratio in (1e-5, 0.2, 0.97, 1.04, 3):
        expected = by_poisson_series(nu, a, ratio**nu)
        for order, tolerance in enumerate([1e-11, 1e-9, 1e-9]):
            got = bessel_powers.put_and_call(nu, order, np.array(a), np.array(ratio**nu))
            np.testing.assert_allclose(got, expected[order], rtol=tolerance, err_msg=f"{ratio}")


@pytest.mark.parametrize("a", [1e3, 4.9e4, 5.1e4, 1e9])
def test_order_one_is_the_faster_special_case_at_short_terms(a):
    moneyness = 1 + np.linspace(-4, 4, 1500) / np.sqrt(a)
    functions = bessel.put_and_call, bessel.put_and_call_slopes, bessel.put_and_call_curvatures
    for order, function in enumerate(functions):
        expected = np.array(function(np.full_like(moneyness, a), a * moneyness)) * a ** (order - 1)
        got = bessel_powers.put_and_call(1.0, order, np.array(a), moneyness)
        np.testing.assert_allclose(got, expected, rtol=1e-9)


@pytest.mark.parametrize("nu", [0.25, 1, 10])
def test_the_fast_quantile_is_the_slow_one(nu):
    probability = np.append(0, ndtr(np.linspace(-12, 5, 1001)))
    expected = gammaincinv(nu, probability)
    np.testing.assert_allclose(bessel_powers.gamma_quantile(nu, probability), expected, rtol=1e-8)
