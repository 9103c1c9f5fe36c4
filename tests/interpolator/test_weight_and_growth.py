"""The arguments `weight` and `growth`, and values far from the samples."""

import pickle

import numpy as np
import pytest
from helpers import midpoints, real_poles
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from thiele_interp import ConvergenceWarning, ThieleInterpolator

WIDE = [(np.exp, 0, 50), (special.erfc, 0, 8), (special.gamma, 1, 30), (special.k0, 0.5, 40)]
X = np.linspace(-1, 1, 60)


@pytest.mark.parametrize(("f", "a", "b"), WIDE)
@pytest.mark.parametrize("size", [300, 411, 500])
def test_relative_error_in_a_table(f, a, b, size):
    x = np.linspace(a, b, size)
    r = ThieleInterpolator(x, f(x), weight="relative")
    assert_allclose(r(midpoints(x)), f(midpoints(x)), rtol=1e-10, atol=0)


@pytest.mark.parametrize(("f", "a", "b"), [*WIDE, (np.sin, 0, 10), (np.log, 0.5, 2)])
def test_relative_error_in_a_function(f, a, b):
    t = midpoints(np.linspace(a, b, 700))
    r = ThieleInterpolator.from_function(f, (a, b), weight="relative")
    assert_allclose(r(t), f(t), rtol=1e-10, atol=0)


def test_zeros_under_relative_error():
    x = np.linspace(0, 4 * np.pi, 201)
    r = ThieleInterpolator(x, np.sin(x) * np.exp(-2 * x), weight="relative")
    t = midpoints(x)
    assert_allclose(r(t), np.sin(t) * np.exp(-2 * t), rtol=1e-10, atol=0)


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_every_form_of_weight(unit):
    x = np.linspace(0, 30, 200)
    y, t = np.stack([np.exp(x), np.exp(x) * (2 + np.sin(x / 9))]), midpoints(x)
    for weight in (unit * np.exp(-x), unit / y, lambda v: unit * np.exp(-v)):
        r = ThieleInterpolator(
            x[::-1], y[:, ::-1], axis=1, weight=weight if callable(weight) else weight[..., ::-1]
        )
        assert_allclose(r(t)[0], np.exp(t), rtol=1e-11, atol=0)
    r = ThieleInterpolator.from_function(np.exp, (0, 30), weight=lambda v: unit * np.exp(-v))
    assert_allclose(r(t), np.exp(t), rtol=1e-11, atol=0)


def test_a_sample_of_weight_zero_is_ignored():
    good = np.arange(60) % 7 != 3
    r = ThieleInterpolator(X, np.where(good, np.exp(X), -999), weight=good)
    assert_array_equal(r.coefficients, ThieleInterpolator(X[good], np.exp(X[good])).coefficients)


def test_relative_noise():
    x = np.linspace(0, 40, 400)
    y = np.exp(x) * (1 + 1e-6 * np.random.default_rng(0).standard_normal(x.size))
    for options in ({"tol": "auto"}, {"tol": 1e-4, "pole_free": True}):
        r = ThieleInterpolator(x, y, weight="relative", **options)
        assert_allclose(r(midpoints(x)), np.exp(midpoints(x)), rtol=2e-4, atol=0)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"weight": -np.ones(60)}, ValueError, "`weight` must not be negative"),
        ({"weight": np.where(X > 0, np.nan, 1)}, ValueError, "`weight` must not be NaN"),
        ({"weight": np.ones(5)}, ValueError, "`weight` must have the shape"),
        ({"weight": np.zeros(60)}, ValueError, "`weight` is zero"),
        ({"weight": lambda x: 1 / (x + 1)}, ValueError, "`weight` must be finite"),
        ({"weight": X + 2j}, TypeError, "`weight` must be real"),
        ({"weight": "rel"}, ValueError, "`weight`.*relative"),
        ({"growth": 0.5}, TypeError, "`growth` must be an integer"),
        ({"growth": 10**6}, ValueError, "`growth`.*2000"),
        ({"growth": -70}, ValueError, "`growth`.*71 samples"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        ThieleInterpolator(X, np.exp(X), **options)


@pytest.mark.parametrize("size", [9, 10, 11, 12, 20, 41])
def test_the_limit_of_partial_sums(size):
    n = np.arange(1, size + 1)
    sums = np.cumsum(1 / n**2.0)
    r = ThieleInterpolator(n, sums, growth=0)
    assert_allclose(r(n), sums, rtol=2e-12, atol=0)
    assert_allclose(r(np.inf), np.pi**2 / 6, rtol=1e-7, atol=0)


@pytest.mark.parametrize("growth", [-1, -2, -3])
@pytest.mark.parametrize("size", [150, 200, 333])
def test_decay_can_be_integrated(growth, size):
    x = np.linspace(0, 40, size)
    r = pickle.loads(pickle.dumps(ThieleInterpolator(x, np.exp(-x), growth=growth)))
    assert r.degree[0] - r.degree[1] == growth
    assert r(np.inf) == 0
    assert_allclose(r.integrate(0, np.inf), 1, rtol=1e-5, atol=0)  # the tail is extrapolated


@pytest.mark.slow
@pytest.mark.parametrize("growth", range(-4, 5))
@pytest.mark.parametrize("tol", [None, "auto"])
def test_any_growth(growth, tol):
    y = np.sin(2 * X) if tol is None else np.sin(2 * X).round(6)
    r = ThieleInterpolator(X, y, tol, growth=growth)
    assert r.degree[0] - r.degree[1] == growth
    assert_allclose(r(midpoints(X)), np.sin(2 * midpoints(X)), rtol=0, atol=2e-6 if tol else 1e-12)


@pytest.mark.parametrize("growth", [-2, 0, 3])
def test_growth_for_a_function_and_without_poles(growth):
    r = ThieleInterpolator.from_function(np.cos, (0, 5), growth=growth)
    assert r.degree[0] - r.degree[1] == growth
    assert_allclose(r(X + 2), np.cos(X + 2), rtol=0, atol=1e-12)
    x = np.arange(11.0)
    r = ThieleInterpolator(x, np.sin(x), pole_free=True, growth=growth)
    assert r.degree[0] - r.degree[1] == growth
    assert not real_poles(r, 0, 10).size


def test_a_growth_that_the_data_contradicts():
    x = np.arange(6.0)
    with pytest.warns(ConvergenceWarning, match="growth"):
        ThieleInterpolator(x, 2 * x, growth=0, clean_up=False)


@pytest.mark.parametrize("growth", [None, 3])
def test_values_poles_and_limits_agree(growth):
    r = ThieleInterpolator(X, X**3 - X, growth=growth)
    far = np.array([-1e9, 3, 1e4j, 1e9, 1e30])
    assert not r.poles().size
    assert_allclose(r(far), far**3 - far, rtol=1e-12, atol=0)
    assert_allclose(
        [r(1e9), r(1e9, 1), r.integrate(0, 1e9)], [1e27, 3e18, 2.5e35], rtol=1e-12, atol=0
    )
    assert_allclose(r.antiderivative()(1e9), 2.5e35, rtol=1e-12, atol=0)
    assert_allclose(ThieleInterpolator(X, 1 / (X**4 + 2))(1e9), 1e-36, rtol=1e-10, atol=0)


def test_a_repeated_point_keeps_its_larger_weight():
    x = np.linspace(0, 1, 50)
    weight = np.append(np.ones(50), 1e6)
    r = ThieleInterpolator(np.append(x, x[17]), np.exp(np.append(x, x[17])), 1e-7, weight=weight)
    assert_allclose(r(x[17]), np.exp(x[17]), rtol=1e-7, atol=0)
    once = ThieleInterpolator(x, np.exp(x), 1e-7, weight=np.where(x == x[17], 1e6, 1))
    assert r.nodes.tolist() == once.nodes.tolist()
    assert r.nodes.tolist() != ThieleInterpolator(x, np.exp(x), 1e-7).nodes.tolist()


@pytest.mark.parametrize("tol", [None, 1e-8])
def test_columns_with_one_weight_are_fitted_as_they_are_alone(tol):
    x = np.linspace(0, 1, 60)
    y = np.transpose([np.exp(x), 1e9 * np.sin(9 * x), np.exp(-30 * x), 1 / (x + 1e-9), 0 * x])
    weight = 1e20 * (1 + 30 * x)
    r = ThieleInterpolator(x, y, tol, weight=weight)
    for k, own in enumerate(y.T):
        alone = ThieleInterpolator(x, own, tol, weight=weight)
        assert r.component(k).nodes.tolist() == alone.nodes.tolist()
        assert_allclose(r.component(k).errors, alone.errors, rtol=1e-12, atol=0)
        assert_allclose(r.component(k)(x + 0.005), alone(x + 0.005), rtol=0, atol=0)
