"""Hermite interpolation and Padé approximants."""

import pickle
from fractions import Fraction
from math import factorial

import mpmath
import numpy as np
import pytest
from accuracy import derivatives
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import special

from thiele_interp import ConvergenceWarning, SpuriousPoleWarning
from thiele_interp import ThieleInterpolator as T

COS = [(-1) ** (k // 2) / factorial(k) * (k % 2 == 0) for k in range(20)]
SIN = [(-1) ** (k // 2) / factorial(k) * (k % 2) for k in range(20)]
LOG = [0] + [Fraction((-1) ** (k + 1), k) for k in range(1, 41)]


@pytest.mark.parametrize(
    ("f", "slope", "ends", "count", "atol"),
    [
        (np.exp, np.exp, (0, 3), 6, 5e-11),
        (np.tan, lambda x: np.cos(x) ** -2, (0, 1.5), 6, 1e-10),
        (special.j0, lambda x: -special.j1(x), (0, 20), 15, 2e-10),
        (special.gamma, lambda x: special.gamma(x) * special.psi(x), (0.5, 4), 8, 5e-9),
        (lambda x: np.arctan(5 * x), lambda x: 5 / (1 + 25 * x * x), (-1, 1), 12, 1e-6),
        (
            lambda x: 1 / (1 + 400 * x * x),
            lambda x: -800 * x / (1 + 400 * x * x) ** 2,
            (-1, 2),
            5,
            1e-12,
        ),
    ],
)
@pytest.mark.parametrize("unit", [1, 1e-30, 1e12])
def test_slopes(f, slope, ends, count, atol, unit):
    x, t = np.linspace(*ends, count), np.linspace(*ends, 501)
    r = T(x * unit, f(x), dydx=slope(x) / unit)
    assert r.converged
    assert_allclose(r(t * unit), f(t), rtol=0, atol=atol)
    assert_allclose(r(x * unit, 1) * unit, slope(x), rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("seed", range(25))
def test_random_tables_beat_the_spline(seed):
    _, warned, ours, spline, _ = derivatives.hermite(seed)
    assert not warned
    assert ours < max(2 * spline, 1e-12)


def test_components_with_missing_values_and_slopes():
    x = np.linspace(0, 2, 9)
    y, dydx = np.array([np.sin(x), np.exp(x)]), np.array([np.cos(x), np.exp(x)])
    dydx[0, 2] = y[1, 4] = np.nan
    assert_allclose(T(x, y, dydx=dydx, axis=1)(0.3), [np.sin(0.3), np.exp(0.3)], rtol=1e-12, atol=0)


def test_complex_points():
    z = np.exp(2j * np.pi * np.arange(8) / 8)
    assert_allclose(T(z, np.exp(z), dydx=np.exp(z))(0.3j), np.exp(0.3j), rtol=1e-13, atol=0)
    r = T.from_taylor(np.exp(1j) / special.factorial(np.arange(15)), center=1j)
    assert_allclose(r(1 + 1j), np.exp(1 + 1j), rtol=1e-14, atol=0)


def test_ragged_derivatives():
    r = T.from_derivatives([0, 1, 2], [[1] * 4, [np.e], [np.e**2] * 5])
    assert_allclose(r(1.5), np.exp(1.5), rtol=1e-9, atol=0)
    assert_allclose(r(2, 4), np.e**2, rtol=1e-9, atol=0)


def test_mpmath_numbers():
    with mpmath.workdps(50):
        x = np.array(mpmath.linspace(0, 1, 12))
        y, t = np.array([mpmath.exp(v) for v in x]), mpmath.mpf(1) / 3
        series = [1 / mpmath.factorial(k) for k in range(31)]
        for r in (T(x, y, dydx=y), T.from_taylor(series)):
            assert abs(r(t) - mpmath.exp(t)) < 1e-43


def test_warnings_cover_the_slopes():
    x = np.linspace(0, 2, 8)
    with pytest.warns(SpuriousPoleWarning):
        T(x, np.exp(x), dydx=-np.exp(x))
    with pytest.warns(ConvergenceWarning, match="derivatives"):
        assert not T(x, np.exp(x), max_nodes=4, dydx=np.exp(x)).converged


@pytest.mark.parametrize("seed", range(25))
def test_every_type_agrees_with_mpmath(seed):
    assert derivatives.against_mpmath(seed) < 1e-13


@pytest.mark.parametrize("seed", range(40))
def test_rational_series_get_their_own_type(seed):
    series, degree, tol = derivatives.rational(seed)
    assert T.from_taylor(series, tol=tol).degree == degree


@pytest.mark.parametrize(
    ("series", "asked", "found"),
    [
        (COS, 1, (0, 0)),
        (COS, 3, (2, 2)),
        (COS, (7, 0), (6, 0)),
        (COS, (0, 5), (0, 4)),
        (SIN, 4, (3, 4)),
        (SIN, (0, 5), (0, 0)),
        ([0, 0, 1.0], None, (2, 0)),
        ([1, 2, 3.0, 0, 0, 0, 0], None, (2, 0)),
        ([0.0, 0, 0], None, (0, 0)),
    ],
)
def test_blocks_of_the_pade_table(series, asked, found):
    assert T.from_taylor(series, asked).degree == found


@pytest.mark.slow
def test_coefficients_over_hundreds_of_decades():
    r = T.from_taylor([1 / factorial(k) for k in range(160)])
    assert_allclose(r(5), np.exp(5), rtol=1e-14, atol=0)
    r = T.from_taylor([(-1) ** k * factorial(k) for k in range(201)])
    assert_allclose(r(1), np.e * special.exp1(1), rtol=1e-14, atol=0)


def test_exact_coefficients_keep_their_digits():
    assert_allclose(T.from_taylor(LOG)(5), np.log(6), rtol=3e-15, atol=0)


@pytest.mark.parametrize("noise", [1e-10, 1e-6, 1e-3])
def test_noise_leaves_no_doublets(noise):
    series = 0.5 ** np.arange(41) + noise * np.random.default_rng(0).standard_normal(41)
    assert_allclose(T.from_taylor(series, tol=10 * noise).poles(), [2], rtol=30 * noise, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "build",
    [
        lambda: T.from_taylor(LOG[:21]),
        lambda: T.from_derivatives(
            [0], [[float(c * factorial(k)) for k, c in enumerate(LOG[:21])]]
        ),
    ],
)
def test_an_expansion_is_an_ordinary_fit(build):
    r, close = pickle.loads(pickle.dumps(build())), {"rtol": 1e-11, "atol": 0}
    assert_allclose(r.integrate(0, 1), 2 * np.log(2) - 1, **close)
    assert_allclose(r.solve(0.5)[-1], np.expm1(0.5), **close)
    assert_allclose(r.derivative().solve(1.5)[-1], -1 / 3, **close)
    assert_allclose(r.to_function()(1.0), np.log(2), **close)
    assert (r.poles().real < -1).all()
    low, high = r.plot("fit", Figure().subplots()).get_xlim()
    assert -10 < low < -1 < 1 < high < 10


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: T([0, 1], [1, 2], dydx=[1]), "shape of `y`"),
        (lambda: T([0, 1], [1, 2], dydx=[1, np.inf]), "infinite"),
        (lambda: T([0, 1], [1, 2], "auto", dydx=[1, 1]), "auto"),
        (lambda: T([0, 1], [1, 2], pole_free=True, dydx=[1, 1]), "pole_free"),
        (lambda: T([0, 0], [1, 1], dydx=[1, 2]), "repeats"),
        (lambda: T.from_derivatives([0, 1], [[1]]), "match in length"),
        (lambda: T.from_derivatives([0, 1], [[1], []]), "starts with the value"),
        (lambda: T.from_derivatives([0, 1], [[1], [[1, 2]]]), "one shape"),
        (lambda: T.from_derivatives([0, 1], [[1, np.nan, 1], [1]]), "not the one before"),
        (lambda: T.from_derivatives([0], [[1] * 200]), "limit"),
        (lambda: T.from_taylor([1, np.nan]), "finite"),
        (lambda: T.from_taylor([]), "empty"),
        (lambda: T.from_taylor([1, 2, 3], 5), "needs 11 coefficients"),
        (lambda: T.from_taylor(np.ones(2000)), "limit"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ValueError, match=message):
        build()
