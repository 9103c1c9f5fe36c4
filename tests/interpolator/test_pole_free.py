import numpy as np
import pytest
from helpers import real_poles, runge, wave
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

from thiele_interp import ConvergenceWarning, SpuriousPoleWarning, ThieleInterpolator

FUNCTIONS = [(np.sin, 0, 10), (runge, -1, 1), (np.log, 1, 100), (lambda x: abs(x - 0.1), -1, 1)]


def shares(kind, size, rng):
    even = np.linspace(0, 1, size)
    if kind == "graded":
        return (100**even - 1) / 99
    if kind == "random":
        even[1:-1] = np.sort(rng.uniform(0, 1, size - 2))
    return even


def assert_like_a_spline(f, x, y):
    r = ThieleInterpolator(x, y, pole_free=True)
    t = np.linspace(x[0], x[-1], 4001)
    assert r.converged
    assert_allclose(r(x), y, rtol=0, atol=2e-12 * abs(y).max())
    assert not real_poles(r, x[0], x[-1]).size
    assert abs(r(t) - f(t)).max() <= 3 * abs(CubicSpline(x, y)(t) - f(t)).max()


@pytest.mark.slow
@pytest.mark.parametrize("size", [5, 11, 30])
@pytest.mark.parametrize("kind", ["even", "graded", "random"])
@pytest.mark.parametrize(("f", "a", "b"), FUNCTIONS)
def test_tables_are_interpolated_as_well_as_by_a_spline(f, a, b, kind, size):
    rng = np.random.default_rng(size)
    x = a + (b - a) * shares(kind, size, rng)
    assert_like_a_spline(f, x, f(x).round(3))
    assert_like_a_spline(f, x, f(x) + 0.01 * rng.standard_normal(size))


@pytest.mark.slow
def test_two_hundred_noisy_rows():
    rng = np.random.default_rng(0)
    x = 10 * shares("graded", 200, rng)
    assert_like_a_spline(np.sin, x, np.sin(x) + 1e-3 * rng.standard_normal(200))


def test_the_remedy_for_a_spike():
    x = np.linspace(0, 10, 11)
    with pytest.warns(SpuriousPoleWarning):
        ThieleInterpolator(x, np.sin(x))
    assert_like_a_spline(np.sin, x, np.sin(x))
    assert_like_a_spline(lambda t: np.exp(1j * t), x, np.exp(1j * x).round(2))


@pytest.mark.parametrize(
    ("f", "size"), [(np.exp, 8), (np.exp, 12), (runge, 9), (wave, 100), (wave, 1000)]
)
def test_resolved_data_keeps_its_plain_fit(f, size):
    x = np.linspace(-1, 2, size)
    r = ThieleInterpolator(x, f(x), pole_free=True)
    assert_array_equal(r.coefficients, ThieleInterpolator(x, f(x)).coefficients)


def test_even_a_true_pole_is_removed():
    x = np.linspace(0, 1, 20)
    r = ThieleInterpolator(x, 1 / (x - 0.5), pole_free=True)
    assert r.converged
    assert not real_poles(r, 0, 1).size


@pytest.mark.slow
@pytest.mark.parametrize("size", [60, 5000])
@pytest.mark.parametrize("margin", [1.2, 3])
@pytest.mark.parametrize(("f", "a", "b"), FUNCTIONS[:3])
def test_a_tolerance_above_the_noise_smooths(f, a, b, margin, size):
    rng = np.random.default_rng(4)
    x = np.linspace(a, b, size)
    y = f(x) + rng.uniform(-0.01, 0.01, size)
    r = ThieleInterpolator(x, y, 0.01 * margin / abs(y).max(), pole_free=True)
    t = np.linspace(a, b, 9001)
    assert r.converged
    assert r.nodes.size <= 30
    assert abs(r(x) - y).max() <= 0.01 * margin * (1 + 1e-12)
    assert abs(r(t) - f(t)).max() <= 0.01 * (margin + 1)
    assert not real_poles(r, a, b).size


def test_a_table_too_long_gets_advice_and_a_smooth_fit():
    x = np.linspace(0, 10, 2000)
    y = np.sin(x) + np.random.default_rng(5).uniform(-0.01, 0.01, x.size)
    with pytest.warns(ConvergenceWarning, match="too long.*above the noise"):
        r = ThieleInterpolator(x, y, pole_free=True)
    assert not r.converged
    assert not real_poles(r, 0, 10).size
    assert abs(r(x) - np.sin(x)).max() < 0.02


@pytest.mark.parametrize("most", [1, 2, 5, 12])
def test_max_nodes_holds(most):
    x = np.linspace(0, 10, 11)
    with pytest.warns(ConvergenceWarning):
        r = ThieleInterpolator(x, np.sin(x), max_nodes=most, pole_free=True)
    assert r.nodes.size <= most
    assert not real_poles(r, 0, 10).size
