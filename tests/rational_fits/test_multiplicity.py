"""Multiple poles and roots, and doublets that are none."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thiele_interp import ThieleInterpolator

X = np.linspace(-1, 1, 200)
FACTORS = [np.ones_like, np.exp, lambda x: 2 + np.sin(3 * x)]


def sampled(f, x=X, **options):
    return ThieleInterpolator(x, f(x), **options)


def test_a_quadruple_pole_on_the_path():
    with pytest.raises(ValueError, match=r"pole at 0\.300(3|2999)"):
        sampled(lambda x: (x - 0.3003) ** -4).integrate(-1, 1)


def test_a_pole_on_a_complex_path():
    r = sampled(lambda x: np.exp(x) / (x - 1.5), np.linspace(-1, 1, 168))
    with pytest.raises(ValueError, match="pole at"):
        r.integrate(1.5 - 0.5j, 1.5 + 0.5j)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_roots_and_poles_of_any_order(seed):
    rng = np.random.default_rng(seed)
    x, place = np.linspace(-1, 1, rng.integers(40, 400)), rng.uniform(-0.9, 0.9)
    order, factor = 2 + seed % 4, FACTORS[seed % 3]
    found = sampled(lambda t: factor(t) * (t - place) ** order, x).solve(0)
    assert found.shape == (1,)
    assert_allclose(found, place, rtol=0, atol=1e-6)
    r = sampled(lambda t: factor(t) / (t - place) ** order, x)
    for call in (lambda: r.integrate(-1, 1), lambda: r.antiderivative()(1)):
        with pytest.raises(ValueError, match="pole at"):
            call()


def test_the_residue_of_a_double_pole():
    r = sampled(lambda s: (2 * s + 3) / (s + 1) ** 2, 1j * np.linspace(0, 10, 100))
    with pytest.warns(RuntimeWarning, match=r"one double pole.*their sum, 2"):
        assert_allclose(r.residues().sum(), 2, rtol=1e-6, atol=0)


def test_close_poles_that_the_data_separates_stay_apart():
    r = sampled(lambda x: 1 / (x**2 + 1e-8))
    assert_allclose(r.residues(), [5e3j, -5e3j], rtol=1e-6, atol=0)
    assert_allclose(r.integrate(-1, 1), 2e4 * np.arctan(1e4), rtol=1e-6, atol=0)


@pytest.mark.parametrize("tol", [None, 1e-6])
def test_tails_have_no_roots(tol):
    x = np.linspace(-10, 10, 500)
    assert sampled(lambda t: np.exp(-(t**2)), x, tol=tol).solve(0).size == 0
    found = sampled(lambda t: (t - 1) * np.exp(-(t**2)), x, tol=tol).solve(0)
    assert found.shape == (1,)
    assert_allclose(found, 1, rtol=0, atol=1e-5)


def test_a_sine_has_no_doublets():
    r = sampled(lambda x: np.sin(10 * np.pi * x), np.linspace(-1, 1, 1000))
    assert_allclose(np.sort(abs(r.zeros()))[18], 0.9, rtol=0, atol=1e-12)
    assert abs(r.poles()[:, None] - r.zeros()).min() > 1e-3


def test_a_spiral_has_no_doublets():
    r = sampled(lambda z: np.tan(np.pi * z / 2), np.exp(np.linspace(-0.5, 0.5 + 15j * np.pi, 1000)))
    assert_allclose(np.sort(abs(r.poles()))[:4], [1, 1, 3, 3], rtol=9e-7, atol=0)


def test_a_wide_band_system_has_its_own_poles():
    s = 2j * np.pi * np.logspace(0, 9, 200)
    r = ThieleInterpolator(s, 1 / (s + 10) + 1e4 / (s + 1e5) + 1e12 / (s**2 + 1e5 * s + 1e14))
    assert_allclose(np.sort(r.poles().real), [-1e5, -5e4, -5e4, -10], rtol=1e-8, atol=0)


@pytest.mark.parametrize("seed", range(20))
def test_rational_data_has_its_own_poles_and_no_others(seed):
    rng = np.random.default_rng(seed)
    decades, count = rng.uniform(2, 9), rng.integers(1, 6)
    poles = 10 ** rng.uniform(0, decades, count) * (1j - 10 ** rng.uniform(-2, 0, count))
    poles = np.concatenate([poles, poles.conj()])
    s = 1j * np.logspace(0, decades, 300)
    r = ThieleInterpolator(s, (poles.real / (s[:, None] - poles)).sum(axis=1))
    assert r.poles().size == poles.size
    assert abs(r.poles()[:, None] / poles - 1).min(axis=0).max() < 1e-5


def test_a_weak_pole_that_the_data_shows_is_kept():
    r = sampled(lambda x: np.exp(x) + 1e-9 / (x**2 + 0.01))
    assert abs(r.poles() - 0.1j).min() < 1e-4
