"""What holds for the spline of any table."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import BPoly, PchipInterpolator, PPoly
from scipy.special import erf

from thiele_interp import ThieleSpline, backend
from thiele_interp._kernels import kernels_for, numpy_twin

SEEDS = range(28)


def table(seed, rows=None):
    """Smooth, noisy, coarsely rounded, stepped or symmetric values, on even or uneven rows."""
    rng = np.random.default_rng(seed)
    rows = rows or int(rng.integers(2, 40))
    x = np.cumsum(rng.uniform(0.2, 1, rows) if seed % 2 else np.ones(rows))
    u = 2 * (x - x[0]) / np.ptp(x) - 1
    return x, [
        np.sin(4 * u + 1),
        rng.normal(size=rows),
        np.exp(u).round(1),
        rng.integers(0, 3, rows) + 0.0,
        abs(u),
        np.tanh(6 * u),
        np.exp(-30 * u**2),
    ][seed % 7]


def between(x):
    return (x[:-1, None] + np.diff(x)[:, None] * [0.1, 0.5, 0.75]).ravel()


def assert_smooth(r, orders=range(4)):
    """Compare the end of each piece with the start of the next."""
    gaps = np.diff(r.x)
    for nu in orders:
        c = r.derivative(nu).c
        size = np.polyval(abs(c), gaps)[:-1] + abs(r.c[-1]).max() / gaps.max() ** nu
        assert (abs(np.polyval(c, gaps)[:-1] - c[-1, 1:]) <= 1e-11 * size).all()


def assert_monotone(r, x, y):
    """A proof: the Bernstein coefficients of each piece go the way of its two rows."""
    inner = PPoly(r.c[:, 1:-1], r.x[1:-1])
    steps = np.diff(BPoly.from_power_basis(inner).c, axis=0)
    direction = np.sign(np.diff(y))[np.searchsorted(x, inner.x[:-1], "right") - 1]
    assert (steps * direction >= -1e-12 * abs(inner.c[-1]).max() - 1e-12 * abs(y).max()).all()
    assert not inner.c[:-1, direction == 0].any()


@pytest.mark.parametrize("monotone", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_it_passes_through_the_rows_smoothly(seed, monotone):
    x, y = table(seed)
    r = ThieleSpline(x, y, monotone=monotone)
    assert_array_equal(r(x), y)
    assert_smooth(r)
    assert not r.c[:4, [0, -1]].any()  # cubics beyond the ends


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_known_slopes_are_matched(seed):
    (x, y), rng = table(seed), np.random.default_rng(seed)
    slopes = np.where(rng.random(x.size) < 0.7, rng.normal(size=x.size), np.nan)
    r, known = ThieleSpline(x, y, dydx=slopes), ~np.isnan(slopes)
    assert_array_equal(r(x), y)
    assert_array_equal(r(x[known], 1), slopes[known])
    assert_smooth(r)
    assert_allclose(
        ThieleSpline(x, y, dydx=np.nan * y)(between(x)), ThieleSpline(x, y)(between(x)), 0, 1e-12
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("degree", "rows"), [(0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (2, 9), (3, 30), (5, 8), (7, 10)]
)
@pytest.mark.parametrize("seed", range(4))
def test_polynomials_are_reproduced(degree, rows, seed):
    x = table(seed, rows)[0]
    p = Polynomial(np.random.default_rng(seed).normal(size=degree + 1), domain=x[[0, -1]])
    t = between(x) if degree > 3 else np.r_[between(x), x[0] - 1, x[-1] + 1]
    assert_allclose(ThieleSpline(x, p(x))(t), p(t), rtol=1e-11, atol=1e-11)
    if degree < 7:
        assert_allclose(ThieleSpline(x, p(x), dydx=p.deriv()(x))(t), p(t), rtol=1e-11, atol=1e-11)


def test_equal_values_do_not_make_a_cubic_flat():
    x, t = np.arange(-5.0, 6), np.linspace(-5, 5, 41)
    assert_allclose(ThieleSpline(x, x**3 - x)(t), t**3 - t, rtol=0, atol=1e-12)


@pytest.mark.parametrize("rows", [5, 6, 12, 30])
@pytest.mark.parametrize("seed", range(4))
def test_a_ratio_of_linear_functions_has_its_own_derivatives_at_the_knots(rows, seed):
    x = table(seed, rows)[0]
    r = ThieleSpline(x, (2 * x - 1) / (x + 3))
    for nu in (1, 2, 3):
        exact = -7 * (-1) ** nu * math.factorial(nu) / (x + 3) ** (nu + 1)
        assert_allclose(r(x, nu), exact, rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize(("monotone", "reach"), [(False, 7), (True, 8)])
@pytest.mark.parametrize("seed", range(7))
def test_a_row_changes_the_curve_only_near_itself(seed, monotone, reach):
    x, y = table(seed, 60)
    t = between(x)
    far = t[(t < x[30 - reach]) | (t > x[30 + reach])]
    before = ThieleSpline(x, y, monotone=monotone)(far)
    y[30] += 1e6
    assert_array_equal(ThieleSpline(x, y, monotone=monotone)(far), before)


@pytest.mark.slow
@pytest.mark.parametrize("option", ["plain", "monotone", "dydx"])
@pytest.mark.parametrize("seed", SEEDS)
def test_units_offsets_and_directions_do_not_matter(seed, option):
    x, y = table(seed)
    t = np.r_[between(x), x[0] - 0.5, x[-1] + 0.5]

    def curve(x_unit, x_offset, y_unit, y_offset):
        slopes = np.cos(x) * y_unit / x_unit if option == "dydx" else None
        u, v = (x + x_offset) * x_unit, (y + y_offset) * y_unit
        r = ThieleSpline(u, v, monotone=option == "monotone", dydx=slopes)
        return r((t + x_offset) * x_unit) / y_unit - y_offset

    for change in [(-1, 0, 1, 0), (3e-9, 0, -7e20, 0), (-0.3048, 100.1, 1.8, 273.15)]:
        assert_allclose(curve(*change), curve(1, 0, 1, 0), rtol=0, atol=1e-9)


def test_units_do_not_matter_on_rows_that_are_mostly_equal():
    rng = np.random.default_rng(0)
    x = np.cumsum(rng.uniform(0.5, 1.5, 40))
    y = np.maximum(rng.normal(size=(40, 100)) + 2 * np.sin(x[:, None] / 4), 0).round()
    scaled = ThieleSpline(1.7 * x, 0.3 * y)(1.7 * between(x)) / 0.3
    assert_allclose(scaled, ThieleSpline(x, y)(between(x)), rtol=0, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(70))
def test_monotone_pieces(seed):
    x, y = table(seed)
    assert_monotone(ThieleSpline(x, y, monotone=True), x, y)
    for bc_type in ("natural", "clamped", ("natural", "not-a-knot")):
        assert_monotone(ThieleSpline(x, y, bc_type=bc_type, monotone=True), x, y)
    y[-1] = y[0]
    r = ThieleSpline(x, y, bc_type="periodic", monotone=True)
    assert_monotone(r, x, y)
    for nu in range(4):
        assert_allclose(r(x[0], nu, True), r(x[-1], nu, True), rtol=1e-9, atol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("steepness", [1, 30, 1e6])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_slopes_of_the_right_sign_allow_a_monotone_curve(seed, steepness):
    x, y = table(seed)
    y = y.round(4)
    secants = np.diff(y) / np.diff(x)
    slopes = PchipInterpolator(x, y)(x, 1) * steepness
    slopes[-1] = secants[-1]
    slopes[3::4] = np.nan
    r, known = ThieleSpline(x, y, dydx=slopes, monotone=True), ~np.isnan(slopes)
    assert_array_equal(r(x), y)
    assert_array_equal(r(x[known], 1), slopes[known])
    assert_monotone(r, x, y)
    assert_smooth(r)


def test_a_slope_at_a_peak_may_be_rounding():
    x = np.linspace(0, np.pi, 9)
    r = ThieleSpline(x, np.sin(x), dydx=np.cos(x), monotone=True)
    assert_allclose(r(between(x)), np.sin(between(x)), rtol=0, atol=1e-8)


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_a_slope_on_a_plateau_may_be_within_the_rounding_of_y(dtype):
    x = np.arange(-7, 7.5, 0.5)
    slopes = 2 / np.sqrt(np.pi) * np.exp(-x * x)
    r = ThieleSpline(x, erf(x).astype(dtype), dydx=slopes, monotone=True)
    assert_allclose(r(between(x)), erf(between(x)), rtol=0, atol=1e-4)


@pytest.mark.skipif(backend() == "numpy", reason="compares the two backends")
@pytest.mark.parametrize("with_slopes", [False, True])
def test_both_backends_agree(with_slopes):
    parts = [table(seed, rows) for seed in range(14) for rows in (2, 3, 5, 11, 14, 70)]
    x, y = map(np.concatenate, zip(*parts, strict=True))
    joined = np.concatenate([np.arange(u.size) < u.size - 1 for u, _ in parts])
    compiled, first, arguments = kernels_for(x), np.arange(x.size), (x, y, joined, None)
    if with_slopes:
        copies = np.random.default_rng(0).integers(1, 3, x.size)
        first = np.cumsum(copies) - copies
        arguments = tuple(a.repeat(copies) for a in (x, y, joined, np.cos(x)))
        arguments[2][first[copies == 2]] = True
    taylor = compiled.taylor_coefficients(*arguments).take(first, axis=1)
    assert_allclose(taylor, numpy_twin.taylor_coefficients(*arguments)[:, first], 1e-9, 1e-9)

    (c, in_range), (expected, _) = (
        twin.hermite_pieces(x, y, joined, taylor) for twin in (compiled, numpy_twin)
    )
    assert in_range
    assert_allclose(c, expected, rtol=1e-9, atol=1e-9)

    r = ThieleSpline(*parts[-1])
    t = np.r_[np.random.default_rng(0).uniform(-3, 50, 300), r.x, np.nan]
    for nu, extrapolate in [(0, True), (0, False), (2, True), (8, False)]:
        values, expected = np.empty((2, t.size))
        assert compiled.evaluate_pieces(r.c, r.x, t, nu, extrapolate, values)
        assert numpy_twin.evaluate_pieces(r.c, r.x, t, nu, extrapolate, expected)
        assert_array_equal(values, expected)


@pytest.mark.parametrize("scale", [1e300, -1e300, 1e-300])
@pytest.mark.parametrize("monotone", [False, True])
def test_values_at_the_ends_of_the_range(scale, monotone):
    for x in (np.linspace(0, 3, 20), np.linspace(0, 3, 3000), np.geomspace(1e-3, 3, 40)):
        expected = ThieleSpline(x, np.sin(x / 2) + 2, monotone=monotone)(between(x))
        r = ThieleSpline(x, scale * (np.sin(x / 2) + 2), monotone=monotone)
        assert_allclose(r(between(x)) / scale, expected, rtol=1e-10, atol=0)


def test_values_over_six_hundred_decades():
    x = np.linspace(-690, 690, 3000)
    assert_allclose(ThieleSpline(x, np.exp(x))(between(x)), np.exp(between(x)), 1e-5, 0)


@pytest.mark.parametrize("close", [[0], [9], [19], [3, 4, 5, 12], list(range(20))])
@pytest.mark.parametrize("monotone", [False, True])
def test_gaps_that_differ_by_a_factor_of_1e12(close, monotone):
    x = np.linspace(0, 2, 20)
    x = np.sort(np.r_[x, x[close] + 1e-13])
    r, t = ThieleSpline(x, np.exp(x), monotone=monotone), np.linspace(0, 2, 300)
    assert_array_equal(r(x), np.exp(x))
    assert_allclose(r(t), np.exp(t), rtol=2e-4, atol=0)


def test_x_over_twenty_decades():
    x = np.geomspace(1e-10, 1e10, 200)
    assert_allclose(ThieleSpline(x, np.sqrt(x))(between(x)), np.sqrt(between(x)), 1e-5, 0)
