import decimal
import fractions

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleInterpolator

X = np.linspace(0, 1, 30)
Y = np.exp(X)
R = ThieleInterpolator(X, Y)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"x": [], "y": []}, ValueError, "`x` is empty"),
        ({"x": X[1:]}, ValueError, "`x` has 29 points, and `y` has 30"),
        ({"x": X.reshape(5, 6)}, ValueError, "`x` must be 1-D"),
        ({"x": 1.0}, ValueError, "`x` must be 1-D"),
        ({"x": ["1"] * 30}, TypeError, "`x` must be numeric"),
        ({"x": [None] * 30}, TypeError, "`x` must be numeric"),
        ({"y": np.arange(30).astype("datetime64[s]")}, TypeError, "`y` must be numeric"),
        ({"x": [[1], [1, 2]]}, ValueError, "`x` must be a rectangular"),
        ({"x": np.append(X[1:], np.inf)}, ValueError, r"`x` must be finite.*x\[29\]"),
        ({"x": np.insert(X[1:], 4, np.nan)}, ValueError, r"`x` must be finite.*x\[4\]"),
        ({"x": np.ma.masked_less(X, 0.01)}, ValueError, "`x` must be finite"),
        ({"x": [np.nan], "y": [1]}, ValueError, "`x` must be finite"),
        ({"x": [0, 0.5, 0.5], "y": [1, 2, 3]}, ValueError, "repeats the point 0.5"),
        ({"y": 1.0}, ValueError, "`y` must be at least 1-D"),
        ({"y": ["a"] * 30}, TypeError, "`y` must be numeric"),
        ({"y": Y * np.nan}, ValueError, "`y` has no finite sample"),
        ({"y": np.stack([Y, Y * np.inf], 1)}, ValueError, r"component \(1,\)"),
        ({"tol": -1e-3}, ValueError, "`tol`"),
        ({"tol": 1}, ValueError, "`tol`"),
        ({"tol": np.nan}, ValueError, "`tol`"),
        ({"tol": "1e-3"}, TypeError, "`tol`"),
        ({"tol": 1e-3j}, TypeError, "`tol`"),
        ({"tol": [1e-3, 1e-4]}, TypeError, "`tol`"),
        ({"rtol": 2.0}, ValueError, "`rtol`"),
        ({"tol": 0.1, "rtol": 0.1}, TypeError, "not both"),
        ({"max_nodes": 0}, ValueError, "`max_nodes`"),
        ({"max_nodes": 2.5}, TypeError, "`max_nodes`"),
        ({"max_nodes": True}, TypeError, "`max_nodes`"),
        ({"max_terms": 0}, ValueError, "`max_terms`"),
        ({"max_nodes": 3, "max_terms": 2}, TypeError, "not both"),
        ({"axis": 1}, ValueError, "`axis`"),
        ({"axis": 0.0}, TypeError, "`axis`"),
        ({"extrapolate": "periodic"}, TypeError, "`extrapolate`"),
        ({"x": X * 1j, "pole_free": True}, ValueError, "needs real `x`"),
        ({"x": X * 1j, "extrapolate": False}, ValueError, "needs real `x`"),
    ],
)
def test_bad_arguments(changes, error, message):
    with pytest.raises(error, match=message):
        ThieleInterpolator(**({"x": X, "y": Y} | changes))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: R("a"), TypeError, "`x`"),
        (lambda: R(0.5, -1), ValueError, "`nu`"),
        (lambda: R(0.5, 0.0), TypeError, "`nu`"),
        (lambda: R.derivatives(0.5, 0), ValueError, "`der`"),
        (lambda: R.integrate(0, np.nan), ValueError, "`b`"),
        (lambda: R.integrate([0, 1], 1), TypeError, "`a`"),
        (lambda: R.solve(np.inf), ValueError, "`y`"),
        (lambda: ThieleInterpolator(X, Y * 1j).solve(), ValueError, "real"),
        (lambda: R.from_coefficients([0, 1], [1]), ValueError, "match in length"),
        (lambda: R.from_coefficients([0, 1], [1, np.inf]), ValueError, "`coefficients`"),
        (lambda: R.from_coefficients([0, 1], [1, 0]), ValueError, "divides"),
    ],
)
def test_bad_calls(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    "convert",
    [
        list,
        tuple,
        lambda a: pd.Series(a, index=np.arange(30)[::-1]),
        lambda a: pd.Series(a, dtype="Float64"),
        lambda a: np.repeat(a, 2)[::2],
        lambda a: np.repeat(a, 2),
        lambda a: a[::-1],
        lambda a: a.astype(">f8"),
        lambda a: a.astype(object),
        lambda a: np.frombuffer(b"\0" + a.tobytes(), offset=1),
        lambda a: [fractions.Fraction(v) for v in a],
        lambda a: [decimal.Decimal(v) for v in a],
    ],
)
def test_containers(convert):
    r = ThieleInterpolator(convert(X), convert(Y))
    assert_array_equal(r.coefficients, R.coefficients)
    assert_array_equal(np.unique(R(convert(X))), R(X))


def test_missing_values_are_dropped():
    y = np.ma.array(Y.copy(), mask=np.arange(30) == 3)
    y.data[[3, 8, 9]] = 1e9, np.nan, -np.inf
    r = ThieleInterpolator(np.append(X, X[10]), np.ma.append(y, np.nan))
    kept = np.delete(np.arange(30), [3, 8, 9])
    assert_array_equal(r.coefficients, ThieleInterpolator(X[kept], Y[kept]).coefficients)


def test_input_is_copied_and_left_alone():
    x, y = X.copy(), np.append(Y[:-1], np.inf)
    r = ThieleInterpolator(x, y, extrapolate=False)
    assert y[-1] == np.inf
    x[:], y[:] = 0, 0
    assert_allclose(r([0.5, 2]), [np.exp(0.5), np.nan], rtol=1e-14, atol=0)
    assert np.isfinite(r(2, extrapolate=True))


def test_a_huge_max_nodes_is_harmless():
    assert_array_equal(ThieleInterpolator(X, Y, max_nodes=10**30).nodes, R.nodes)


@pytest.mark.parametrize(
    ("x_size", "y_size"), [(1e308, 1), (1e-300, 1e300), (1, 6e307), (1, 1e-300)]
)
def test_extreme_magnitudes(x_size, y_size):
    r = ThieleInterpolator((2 * X - 1) * x_size, Y * y_size)
    assert_allclose(r(0.1 * x_size), np.exp(0.55) * y_size, rtol=1e-13, atol=0)


def test_numpys_error_state_is_not_disturbed():
    with np.errstate(all="raise"):
        r = ThieleInterpolator(X, 1 / (X + 2))
        assert_allclose(r.poles(), [-2], rtol=1e-13, atol=0)
        assert np.isnan(r(np.nan))
        assert np.geterr()["divide"] == "raise"
