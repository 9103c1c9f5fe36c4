"""`ThieleLogSpline`, and the grid in logarithms."""

import pickle

import mpmath
import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.special import poch

from thiele_interp import ThieleGridInterpolator, ThieleLogSpline

WIDE = np.geomspace(1e-45, 1e45, 31)
X = np.geomspace(0.1, 30, 40)
T = np.sqrt(X[1:] * X[:-1])


@pytest.mark.parametrize("power", [-2.5, -1.5, -1, 1 / 3, 2.2])
def test_a_power_law_over_90_decades(power):
    r, t = ThieleLogSpline(WIDE, 7 * WIDE**power), np.geomspace(1e-50, 1e50, 57)
    for nu in range(4):
        expected = 7 * poch(power - nu + 1, nu) if power != -1 else 7 * (-1) ** nu * poch(1, nu)
        assert_allclose(r(t, nu), expected * t ** (power - nu), rtol=1e-9, atol=0)
    for a, b in [(1e-50, 1e50), (3, 2), (1e46, 1e48), (1e-47, 1e-49), (1e-46, 1)]:
        area = np.log(b / a) if power == -1 else (b ** (power + 1) - a ** (power + 1)) / (power + 1)
        assert_allclose(r.integrate(a, b), 7 * area, rtol=1e-9, atol=0)
    for root in (1e-48, WIDE[7], 5, 1e49):
        assert_allclose(r.solve(7 * root**power), [root], rtol=1e-9, atol=0)
    assert r.roots().size == r.solve(-1).size == 0


def test_limits_at_zero_and_infinity():
    r = ThieleLogSpline(X, np.c_[X**2, X**-2])
    assert_allclose(r.integrate(0, 3), [9, np.inf], rtol=1e-12, atol=0)
    assert_allclose(r.integrate(2, np.inf), [np.inf, 0.5], rtol=1e-12, atol=0)
    assert_array_equal(r([0, -1]), [[0, np.inf], [np.nan, np.nan]])
    assert_allclose(ThieleLogSpline(X, np.log(X), log="x").integrate(0, 1), -1, rtol=1e-12, atol=0)
    assert_allclose(ThieleLogSpline(X, np.exp(-X), log="y").integrate(0, np.inf), 1, 1e-12, 0)


@pytest.mark.parametrize("log", ["xy", "x", "y"])
def test_against_mpmath(log):
    def f(x):
        return x / (1 + x) ** 3

    r = ThieleLogSpline(X, f(X), log=log)
    for nu in range(4):
        expected = [float(mpmath.diff(f, t, nu)) for t in T[5:-5:6]]
        assert_allclose(r(T[5:-5:6], nu), expected, rtol=10.0 ** (2 * nu - 7), atol=0)
    assert_allclose(r.integrate(0.2, 20), float(mpmath.quad(f, [0.2, 2, 20])), rtol=1e-8, atol=0)
    assert_allclose(r.solve(f(2), extrapolate=False)[-1], 2, rtol=1e-8, atol=0)
    assert np.mean(abs(r(T) - f(T)) < r.error(T)) > 0.9
    assert r.error(T).max() < 1e-5
    assert_array_equal(pickle.loads(pickle.dumps(r))(T, 1), r(T, 1))


@pytest.mark.parametrize("seed", range(9))
def test_rough_tables_with_jumps_and_holes(seed):
    rng, log = np.random.default_rng(seed), ["xy", "x", "y"][seed % 3]
    x = np.sort(np.r_[(x := rng.uniform(1, 20, 11)), np.sort(x)[5]])
    y = np.exp(rng.normal(size=(2, 12)).cumsum(axis=1))
    y[1, rng.choice([0, 2, 11])] = np.nan
    r = ThieleLogSpline(x, y, 1, log=log, monotone=seed > 5)
    a, b = 0.95 * x[0], 1.02 * x[-1]
    for k, row in enumerate(y):
        one = ThieleLogSpline(x, row, log=log, monotone=seed > 5)
        assert_allclose(r(T[16:], 1)[k], one(T[16:], 1), rtol=1e-8, atol=1e-10)
        assert_allclose(r.integrate(a, b)[k], quad(one, a, b, points=x)[0], rtol=1e-8, atol=0)
        roots = r.solve(level := row[8] * 1.01, discontinuity=False, extrapolate=False)[k]
        assert_allclose(one(roots), level, rtol=1e-8, atol=0)


def test_constant_ends():
    r = ThieleLogSpline(X, X**2, extrapolate="constant")
    assert_allclose([r(0), r.integrate(30, 32)], [0.01, 1800], rtol=1e-13, atol=0)


def test_without_extrapolation():
    r = ThieleLogSpline(X, X**2, extrapolate=False)
    assert_allclose(r([0.09, X[0], X[-1], 31]), [np.nan, 0.01, 900, np.nan], rtol=1e-14, atol=0)
    assert np.isnan([r.integrate(0, 1), r.integrate(1, 31), r.error(31)]).all()
    assert_allclose(r.integrate(X[0], X[-1]), (30**3 - 0.1**3) / 3, rtol=1e-13, atol=0)
    assert r.solve(1000).size == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ThieleLogSpline([1, 0, 2], [1, 2, 3]), r'x\[1\] is 0.0.*log="y"'),
        (lambda: ThieleLogSpline([1, 2], [[1, 2], [-3, 4]]), r'y\[1, 0\] is -3.0.*log="x"'),
        (lambda: ThieleLogSpline([1, 2], [1j, 2]), "complex"),
        (lambda: ThieleLogSpline([1, 2], [1, 2], log="z"), "`log` must be"),
        (lambda: ThieleLogSpline(1e15 + np.arange(4), [1, 2, 3, 4]), "logarithms are equal"),
        (lambda: ThieleGridInterpolator([[2, 1, 0]], [1, 2, 3], log_axes=0), r"points\[0\]\[2\]"),
        (lambda: ThieleGridInterpolator([[2, 1]], [1, 0], log_values=True), r"values\[1\] is 0"),
        (lambda: ThieleGridInterpolator([[2, 1]], [1, 2], log_axes=[1]), "has 1 axes"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_grid_reproduces_a_power_law_and_its_derivatives():
    y = np.linspace(0, 2, 7)
    values = WIDE[:, None] ** -1.5 * np.exp(2 * y)
    r = ThieleGridInterpolator(
        (WIDE, y), values, log_axes=[0], log_values=True, bounds_error=False, fill_value=None
    )
    u, v = np.ix_(np.geomspace(1e-50, 1e50, 23), [-1, 0.3, 5])
    for nu in np.ndindex(3, 3):
        expected = poch(-0.5 - nu[0], nu[0]) * u ** (-1.5 - nu[0]) * 2 ** nu[1] * np.exp(2 * v)
        assert_allclose(pickle.loads(pickle.dumps(r))((u, v), nu=nu), expected, rtol=1e-9, atol=0)
    assert_array_equal(r.grid[0], WIDE)
    assert_array_equal(r.values, values)


@pytest.mark.parametrize("log_values", [False, True])
@pytest.mark.parametrize("log_axes", [(), (1,), (0, -1)])
def test_a_grid_against_mpmath(log_axes, log_values):
    def f(x, y):
        return (1 + x) / (2 + x + y)

    r = ThieleGridInterpolator((X, X), f(*np.ix_(X, X)), log_axes=log_axes, log_values=log_values)
    for nu in [(0, 0), (1, 0), (1, 1), (0, 2), (2, 1)]:
        assert_allclose(r((1.3, 2.9), nu=nu), float(mpmath.diff(f, (1.3, 2.9), nu)), 1e-4, 0)


def test_a_negative_point_is_outside():
    r = ThieleGridInterpolator([X], X, log_axes=[0], fill_value=7)
    with pytest.raises(ValueError, match=r"-1.0 is not within axis 0, from 0.1"):
        r([-1])
    r.bounds_error = False
    assert_array_equal(r([-1, 0, np.nan]), [7, 7, np.nan])


def test_plots_have_logarithmic_axes():
    for log, scales in {
        "xy": ("log", "log"),
        "x": ("log", "linear"),
        "y": ("linear", "log"),
    }.items():
        ax = ThieleLogSpline([1, 2, 3], [2, 3, 5], log=log).plot()
        assert (ax.get_xscale(), ax.get_yscale()) == scales
        assert_allclose(ax.lines[1].get_xydata(), [[1, 2], [2, 3], [3, 5]], rtol=1e-15, atol=0)
    ax = ThieleGridInterpolator(([1, 2], [1, 2]), np.eye(2), log_axes=[1]).plot()
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    pyplot.close("all")
