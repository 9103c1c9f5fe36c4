"""A Pade approximant of a ring-down signal keeps its close resonances."""

import mpmath
import numpy as np
import pytest
from accuracy import resonances
from numpy.testing import assert_allclose

from thiele_interp import ThieleInterpolator


def ring_down(seed, is_complex, size):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0.02, 0.5) + np.cumsum([0, rng.uniform(0.2, 0.6) / size, 4 / size])
    ratios = np.exp(1j * angles - 10 ** rng.uniform(-4, -3))
    return (ratios if is_complex else np.r_[ratios, ratios.conj()]), np.exp(-1j * angles)


@pytest.mark.parametrize("has_type", [False, True])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("noise", "rtol"), [(0, 1e-3), (1e-12, 0.03)])
@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in (1, 2, 3))])
def test_the_peaks(seed, noise, rtol, is_complex, has_type, fifty_digits):
    ratios, peaks = ring_down(seed, is_complex, 121)
    c = np.array([complex(sum(mpmath.mpc(z) ** k for z in ratios)) for k in range(121)])
    c = (c if is_complex else c.real) + noise * np.random.default_rng(seed).normal(size=121)
    r = ThieleInterpolator.from_taylor(c, (60, 60) if has_type else None, tol=noise or None)
    assert r.converged
    assert_allclose(r(peaks), (1 / (1 - np.outer(peaks, ratios))).sum(axis=1), rtol=rtol, atol=0)


@pytest.mark.parametrize(("seed", "noise"), [(31, 0), (77, 0), (98, 0), (10, 1e-12)])
def test_runs_that_stay_near_the_rounding_lose_no_pole(seed, noise):
    ours, by_linear_solve, warned = resonances.errors(seed, noise, gives_tol=False)
    assert ours < 3 * by_linear_solve
    assert not warned


def test_the_stated_error_is_that_of_the_series(fifty_digits):
    k = np.arange(81)
    r = ThieleInterpolator.from_taylor(c := k**3 * 0.9**k)
    assert r.degree == (3, 4)
    exact = ThieleInterpolator.from_coefficients(
        [mpmath.mpf(0)] * r.nodes.size, r.coefficients, reciprocals=r.reciprocals
    )
    last = exact(mpmath.mpf(0), 80) / mpmath.factorial(80)
    assert r.errors[-1] / 100 < abs(last / c[-1] - 1) < 100 * r.errors[-1]
