"""The greedy fit: published figures, stopping rules, invariance."""

import numpy as np
import pytest
from helpers import midpoints, real_poles, recorded, relative_error, runge, wave
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ConvergenceWarning, SpuriousPoleWarning, ThieleInterpolator, backend

GRADED = np.concatenate([[0], np.geomspace(1e-30, 1, 60001)])


def newman(n):
    powers = np.exp(-np.arange(n) / np.sqrt(n))
    return np.concatenate([-powers, [0], powers])


@pytest.mark.parametrize(("n", "error"), [(10, 4.555e-3), (30, 2.338e-4), (50, 3.59e-5)])
def test_abs_at_newman_points(n, error):
    x = newman(n)
    r = ThieleInterpolator(x, abs(x))
    t = np.concatenate([-GRADED, GRADED])
    assert r.nodes.size == 2 * n + 1
    assert_allclose(abs(r(t) - abs(t)).max(), error, rtol=0.05, atol=0)
    assert np.linalg.norm(r(x) - abs(x)) < 5e-15
    assert not real_poles(r, -1, 1).size


@pytest.mark.parametrize("n", [7, 11, 21])
def test_odd_newman_orders_have_a_pole_unless_cleaned_up(n):
    x = newman(n)
    with recorded() as caught:
        raw = ThieleInterpolator(x, abs(x), clean_up=False)
    assert {warning.category for warning in caught} == {ConvergenceWarning, SpuriousPoleWarning}
    assert real_poles(raw, -1, 1).size
    r = ThieleInterpolator(x, abs(x))
    assert not real_poles(r, -1, 1).size
    assert_allclose(r(x), abs(x), rtol=0, atol=1e-14)


@pytest.mark.parametrize(("n", "nodes", "error"), [(200, 93, 3.0e-8), (400, 116, 1.1e-10)])
def test_sqrt_at_squared_newman_points(n, nodes, error):
    x = newman(n)[n:] ** 2
    r = ThieleInterpolator(x, np.sqrt(x))
    assert_allclose(r.nodes.size, nodes, rtol=0.1, atol=0)
    assert_allclose(abs(r(GRADED) - np.sqrt(GRADED)).max(), error, rtol=0.3, atol=0)


def test_smooth_function_stops_early():
    x = np.linspace(-1, 1, 100)
    r = ThieleInterpolator(x, np.cos(np.exp(x)))
    assert 18 <= r.nodes.size <= 23
    assert relative_error(r, lambda t: np.cos(np.exp(t)), midpoints(x)) < 1e-14


def test_nodes_are_those_of_the_literal_greedy_rule():
    x = np.sort(np.random.default_rng(0).uniform(0, 2, 60))
    y = np.log(1.3 + x) - 0.7
    r = ThieleInterpolator(x, y, tol=1e-9, clean_up=False)
    assert r.nodes[0] == x[abs(y).argmin()]
    for k in range(1, r.nodes.size):
        errors = abs(ThieleInterpolator.from_coefficients(r.nodes[:k], r.coefficients[:k])(x) - y)
        assert r.nodes[k] == x[errors.argmax()]
        assert_allclose(r.errors[k - 1], errors.max(), rtol=1e-5, atol=0)
    assert r.errors[-2] > 1e-9 * abs(y).max() >= r.errors[-1]
    assert r.degree == (r.nodes.size // 2, (r.nodes.size - 1) // 2)
    assert_array_equal(r.values, np.log(1.3 + r.nodes) - 0.7)


@pytest.mark.parametrize("tol", [1e-2, 1e-4, 1e-6, 1e-9, 1e-12, 1e-14])
@pytest.mark.parametrize("f", [np.exp, wave, lambda x: np.tanh(20 * x), lambda x: np.cos(9 * x)])
def test_a_given_tolerance_is_met_cleanly(f, tol):
    x = np.linspace(-1, 2, 500)
    r = ThieleInterpolator(x, f(x), tol)
    assert r.converged
    assert relative_error(r, f, x) <= tol
    assert relative_error(r, f, midpoints(x)) <= 10 * tol
    assert r.errors[-1] == abs(r(x) - f(x)).max()


def test_tolerance_below_rounding_warns_and_leaves_no_doublets():
    x = np.linspace(-1, 2, 1000)
    with pytest.warns(ConvergenceWarning, match="rounding of the data") as caught:
        r = ThieleInterpolator(x, wave(x), 1e-18)
    assert caught[0].filename == __file__
    assert not r.converged
    assert relative_error(r, wave, midpoints(x)) < 1e-13
    assert not real_poles(r, -1, 2).size


def test_zero_tolerance_uses_every_sample():
    x = 1j * np.linspace(0.1, 3, 30)
    r = ThieleInterpolator(x, np.exp(x), tol=0)
    assert r.nodes.size == 30
    assert r.converged


def test_short_of_nodes_gives_the_best_convergent():
    x = np.linspace(-1, 2, 300)
    errors = []
    for most in range(1, 40):
        with recorded() as caught:
            r = ThieleInterpolator(x, wave(x), max_nodes=most)
        assert caught[0].category is ConvergenceWarning
        assert f"max_nodes={most}" in str(caught[0].message)
        assert r.nodes.size <= most
        assert not r.converged
        errors.append(abs(r(x) - wave(x)).max())
    assert (np.diff(errors) <= 0).all()


def test_clean_up_drops_the_nodes_that_fit_noise():
    x = np.linspace(-1, 1, 400)
    y = runge(x) + 5e-14 * np.random.default_rng(1).standard_normal(x.size)
    with recorded():
        raw = ThieleInterpolator(x, y, clean_up=False)
    r = ThieleInterpolator(x, y)
    assert raw.nodes.size > 100
    assert r.nodes.size <= 9
    assert relative_error(r, runge, midpoints(x)) < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("power", [311, -311, 1000, -900])
@pytest.mark.parametrize("f", [wave, lambda x: np.exp(5j * x), lambda x: np.sin(40 * x)])
def test_scaling_y_by_a_power_of_two_is_exact(f, power):
    x, t = np.linspace(-1, 2, 400), np.linspace(-1.1, 2.1, 77)
    r, scaled = ThieleInterpolator(x, f(x)), ThieleInterpolator(x, f(x) * 2.0**power)
    assert_array_equal(scaled.nodes, r.nodes)
    assert_array_equal(scaled(t), r(t) * 2.0**power)


@pytest.mark.parametrize("power", [500, -500])
def test_scaling_x_by_a_power_of_two_is_exact(power):
    x, t = np.linspace(-1, 2, 400), np.linspace(-1, 2, 77)
    scaled = ThieleInterpolator(x * 2.0**power, wave(x))
    assert_array_equal(scaled(t * 2.0**power), ThieleInterpolator(x, wave(x))(t))


def test_order_of_the_samples_does_not_matter():
    x = np.linspace(-1, 2, 200)
    mixed = np.random.default_rng(2).permutation(x)
    r, other = ThieleInterpolator(x, wave(x)), ThieleInterpolator(mixed, wave(mixed))
    assert_array_equal(other.coefficients, r.coefficients)


@pytest.mark.slow
def test_pure_noise_ends_with_a_warning():
    size = 10**6 if backend() == "compiled" else 10**4
    y = np.random.default_rng(3).standard_normal(size)
    with pytest.warns(ConvergenceWarning, match="noisy"):
        r = ThieleInterpolator(np.linspace(0, 1, size), y)
    assert not r.converged
    assert r.errors[-1] < 6


@pytest.mark.parametrize("seed", range(20))
def test_random_rational_functions_are_recovered(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 6)
    poles = rng.uniform(-1, 1, count) + 1j * rng.uniform(0.1, 0.5, count)
    residues = rng.standard_normal(count) + 1j * rng.standard_normal(count)

    def f(t):
        return (residues / (t[:, None] - poles)).sum(axis=1) + 1

    x = np.sort(rng.uniform(-1, 1, 150))
    r = ThieleInterpolator(x, f(x), 1e-12)
    assert r.nodes.size == 2 * count + 1
    assert relative_error(r, f, midpoints(x)) < 1e-11
    assert_allclose(r.poles(), np.sort(poles), rtol=0, atol=1e-7)


def test_a_narrow_peak_does_not_use_up_its_tails():
    x = np.linspace(-1, 1, 200)
    r = ThieleInterpolator(x, np.exp(-600 * (x - 0.1) ** 2))
    assert r.nodes.size < 90
    assert relative_error(r, lambda t: np.exp(-600 * (t - 0.1) ** 2), midpoints(x)) < 1e-10
