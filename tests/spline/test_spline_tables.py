"""Untidy tables for the spline, and those that it refuses."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleSpline

X = np.linspace(0, 5, 21)
Y = np.sin(X)
T = np.linspace(-1, 6, 141)


def test_any_order_and_rows_given_twice():
    order = np.random.default_rng(0).permutation(np.tile(np.arange(21), 2))
    slopes = np.where(np.arange(42) == np.argmax(order == 4), np.nan, np.cos(X)[order])
    assert_array_equal(ThieleSpline(X[order], Y[order])(T), ThieleSpline(X, Y)(T))
    assert_array_equal(
        ThieleSpline(X[order], Y[order], dydx=slopes)(T), ThieleSpline(X, Y, dydx=np.cos(X))(T)
    )


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("monotone", [False, True])
def test_each_side_of_a_jump_is_fitted_alone(direction, monotone):
    x, y = np.r_[X[:9], X[8:]], np.r_[Y[:9], np.exp(-X[8:])]
    r = ThieleSpline(x[::direction], y[::direction], monotone=monotone)
    left, right = (ThieleSpline(x[s], y[s], monotone=monotone) for s in (slice(9), slice(9, None)))
    assert_allclose(r(T), np.where(T < 2, left(T), right(T)), rtol=1e-12, atol=1e-14)
    assert r(2) == np.exp(-2)
    assert_allclose(r.integrate(0, 5), left.integrate(0, 2) + right.integrate(2, 5), 1e-13, 0)


@pytest.mark.parametrize("bc_type", ["not-a-knot", "natural", "clamped"])
def test_jumps_at_the_ends(bc_type):
    r = ThieleSpline([0, 0, 1, 2, 3, 3], [7, 0, 1, 2, 3, 9], bc_type=bc_type)
    assert_allclose(r([-1, 0, 2.5, 3, 4]), [7, 0, 2.5, 9, 9], rtol=1e-14, atol=0)


def test_a_jump_in_one_component_alone():
    x = np.r_[X[:9], X[8:]]
    r = ThieleSpline(x, np.stack([np.sin(x), np.arange(22) > 8], axis=1))
    assert_allclose(r(T).T, [ThieleSpline(X, Y)(T), T >= 2], rtol=1e-12, atol=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"extrapolate": False},
        {"fill_value": (3, 4)},
        {"monotone": True},
        {"bc_type": ("natural", (1, 2))},
    ],
    ids=str,
)
def test_each_component_drops_its_own_rows(options):
    rng = np.random.default_rng(0)
    y = np.sin(np.outer(X, rng.uniform(0.2, 2, 12)))
    missing = rng.random(y.shape) < 0.35
    missing[:, 0], missing[2:, 1], missing[:2, 1] = False, True, False
    t = np.r_[T, X]
    for table in (np.where(missing, np.nan, y), np.ma.array(y, mask=missing)):
        r = ThieleSpline(X, table, **options)
        for k, kept in enumerate(~missing.T):
            alone = ThieleSpline(X[kept], y[kept, k], **options)
            assert_allclose(r(t)[:, k], alone(t), rtol=1e-10, atol=1e-11)
            inside = X[kept][[0, -1]]
            assert_allclose(
                np.diff(r.antiderivative()(inside)[:, k]), alone.integrate(*inside), 1e-10, 1e-12
            )


@pytest.mark.parametrize(
    "options", [{}, {"monotone": True}, {"dydx": np.ones((21, 3))}], ids=range(3)
)
def test_an_empty_component_is_nan(options):
    y = np.c_[X, np.full(21, np.nan), np.where(X == 1, np.nan, X)]
    r = ThieleSpline(X, y, **options)
    assert_allclose(r(1.1), [1.1, np.nan, 1.1], rtol=1e-14, atol=0)
    assert_allclose(r.integrate(0, 2), [2, np.nan, 2], rtol=1e-14, atol=0)
    assert [roots.size for roots in r.solve(1.1, extrapolate=False)] == [1, 0, 1]
    assert_array_equal(ThieleSpline(X, y, fill_value=7)([-1, 6]), 7)


def test_the_callers_arrays_are_neither_changed_nor_kept():
    for order in (np.arange(21), np.r_[3, np.arange(21)[::-1]]):
        x, y, slopes = X[order], X[order] ** 2, 2 * X[order]
        copies = [a.copy() for a in (x, y, slopes)]
        r = ThieleSpline(x, y, dydx=slopes, monotone=True)
        assert_array_equal([x, y, slopes], copies)
        x[:] = y[:] = slopes[:] = 0
        assert_allclose(r(T), T**2, rtol=0, atol=1e-11)


def test_a_line_in_any_unit():
    for unit in (1e-200, 1e200):
        assert_allclose(ThieleSpline(X * unit, 3 * X)(T[20:120] * unit), 3 * T[20:120], 0, 1e-10)


@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        (X + 1j, Y, {}, "`x` must be real"),
        ([0, np.inf], [0, 1], {}, "`x` must be finite"),
        ([0, np.nan, 2], [0, 1, 2], {}, "`x` must be finite"),
        ([[0, 1]], [0, 1], {}, "`x` must be 1-D"),
        ([], [], {}, "`x` is empty"),
        (X, Y[1:], {}, "must match in length"),
        (X, Y, {"axis": 1}, "axis"),
        ([1], [1], {}, "at least two rows"),
        ([1, 1], [2, 2], {}, "at least two rows"),
        ([0, 1], [[0, 1], [1, np.nan]], {}, r"at least two rows.*component \(1,\)"),
        ([0, 1, 2], [0, np.inf, 1], {}, "infinite at x = 1"),
        ([0, 2, 1, 2, 3], [0, 1, 2, 3, 4], {}, "not sorted.*replicates.*LeastSquaresFitter"),
        ([0, 1, 1, 1, 2, 3], range(6), {}, "three values.*replicates.*LeastSquaresFitter"),
        ([0, 0, 1, 1, 2], range(5), {}, "most `x`.*replicates.*LeastSquaresFitter"),
        (2**60 + np.array([0, 1, 512, 1024]), range(4), {}, "Subtract an offset"),
        (X * 1e-60, Y, {}, "beyond the range of floats"),
        (X * 1e60, Y, {}, "beyond the range of floats"),
        (X, Y, {"bc_type": "periodic"}, "ends of a periodic table"),
        (X, 1e-20 * Y, {"bc_type": "periodic"}, "ends of a periodic table"),
        (X, 0 * Y, {"bc_type": "periodic", "dydx": X}, "periodic.*`dydx`"),
        ([0, 1, 2, 3], [np.nan, 1, 2, 1], {"bc_type": "periodic"}, "first and last rows"),
        (X, Y, {"bc_type": ("periodic", "natural")}, "both ends"),
        (X, Y, {"bc_type": "free"}, "not 'free'"),
        (X, Y, {"bc_type": ((1, 0),)}, "pair of conditions"),
        (X, Y, {"bc_type": (0.0, 0.0)}, r"pair \(order, value\)"),
        (X, Y, {"bc_type": ((3, 0), "natural")}, "1 or 2"),
        (X, Y, {"bc_type": ((1, [0, 1]), "natural")}, "shape of the components"),
        (X, Y, {"bc_type": ((1, np.nan), "natural")}, "must be finite"),
        (X, Y, {"bc_type": "clamped", "dydx": np.cos(X)}, "different slopes"),
        (X, Y, {"dydx": Y[1:]}, "shape of `y`"),
        ([0, 1], [0, 1], {"dydx": [0, np.inf]}, "`dydx` must be finite"),
        ([0, 0, 1], [0, 0, 1], {"dydx": [0, 1, 1]}, "different `dydx`"),
        (X, X, {"monotone": True, "dydx": -X}, "contradicts the slope"),
        (X, Y, {"monotone": True, "dydx": np.cos(X)}, "contradicts the slope.*1.5"),
        (X, X, {"monotone": True, "bc_type": ((1, -1), "natural")}, "contradicts the slope"),
        (X, 0 * X, {"monotone": True, "bc_type": ((2, 1), "natural")}, "second derivative"),
        (X, 1j * X, {"monotone": True}, "needs real values"),
        (X, Y, {"extrapolate": "cubic"}, "`extrapolate` must be"),
        (X, Y, {"fill_value": "nearest"}, "`fill_value` must be"),
        (X, Y, {"fill_value": (1, 2, 3)}, "`fill_value` must be"),
        (X, Y, {"fill_value": 0, "extrapolate": "periodic"}, "contradicts"),
    ],
)
def test_bad_values(x, y, options, message):
    with pytest.raises(ValueError, match=message):
        ThieleSpline(x, y, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ThieleSpline([0, 1], [mpmath.mpf(0), 1]), "`y` holds mpmath"),
        (lambda: ThieleSpline([mpmath.mpf(0), 1], [0, 1]), "`x` holds mpmath"),
        (lambda: ThieleSpline([0, 1], np.array([0, 1], "M8[D]")), "datetime64"),
        (lambda: ThieleSpline([0, 1], ["a", "b"]), "must be numeric"),
        (lambda: ThieleSpline(X, Y, monotone="yes"), "True or False"),
        (lambda: ThieleSpline(X, Y)(1j), "must be real"),
        (lambda: ThieleSpline(X, Y)(mpmath.mpf(1)), "mpmath"),
        (lambda: ThieleSpline(X, Y)(1.0, 0.5), "`nu` must be an integer"),
    ],
)
def test_bad_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()
