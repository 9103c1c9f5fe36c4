"""Inputs that break textbook rational interpolation."""

import itertools

import numpy as np
import pytest
from helpers import midpoints, real_poles, recorded, relative_error
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from thiele_interp import ConvergenceWarning, SpuriousPoleWarning, ThieleInterpolator


def assert_passes_smoothly(r, x, y):
    size = max(np.max(np.abs(y)), 1)
    assert_allclose(r(x), y, rtol=0, atol=2e-12 * size)
    for step in (-1e-10, 1e-10):
        assert_allclose(r(np.add(x, step)), y, rtol=0, atol=1e-4 * size)


@pytest.mark.parametrize(("x", "value"), [([0, 1, 2], 0), ([0, 1, 2, 5], -2.5), ([3], 1 + 2j)])
def test_constants(x, value):
    r = ThieleInterpolator(x, [value] * len(x))
    assert r.nodes.size == 1
    assert r.poles().size == r.zeros().size == r.residues().size == 0
    assert_array_equal(r([-np.inf, 0.5, 1e300]), [value] * 3)
    assert r(0.5, 1) == 0


def test_a_line_takes_two_nodes():
    r = ThieleInterpolator([1, 2, 3, 4], [10, 12, 14, 16])
    assert r.nodes.size == 2
    assert_allclose(r([-3, 2.5]), [2, 13], rtol=1e-15, atol=0)


def test_four_points_with_a_pole():
    with pytest.warns(SpuriousPoleWarning, match=r"x = 3\.5.*pole_free=True") as caught:
        r = ThieleInterpolator([1, 2, 5, 6], [10, 12, 11, 13])
    assert caught[0].filename == __file__
    assert_allclose(r(3), 17.5, rtol=1e-14, atol=0)
    assert_allclose(r.poles(), [3.5], rtol=1e-14, atol=0)


@pytest.mark.parametrize("y", [[1, 1, 1, 1, 2], [1, 0, 1], [1, 0, 0], [0, 0, 1], [0, 0, 1, 0, 0]])
def test_unattainable_points_are_attained(y):
    x = np.arange(len(y))
    r = ThieleInterpolator(x, y)
    assert r.converged
    assert_passes_smoothly(r, x, y)
    assert abs(r(np.linspace(0, x[-1], 500))).max() < 1.2 * max(y)


def test_unattainable_points_off_the_real_axis():
    x, y = np.array([1, 1j, -1, -1j, 0]), [1, 1, 1, 1, 2]
    r = ThieleInterpolator(x, y)
    assert r.converged
    assert_passes_smoothly(r, x, y)


def tables():
    yield from itertools.product(range(3), repeat=4)
    rng = np.random.default_rng(0)
    for _ in range(25):
        half = rng.integers(-3, 4, rng.integers(2, 6))
        yield tuple(np.concatenate([half, half[-2::-1]]))
        yield tuple(np.concatenate([half, -half[::-1]]))
        yield tuple(np.repeat(half[:3], rng.integers(1, 5, half[:3].size)))
        yield tuple(rng.integers(0, 2, rng.integers(5, 13)))


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_small_integer_tables_are_interpolated_or_refused(part):
    refused = 0
    for y in list(tables())[part::4]:
        x = np.arange(len(y))
        with recorded() as caught:
            r = ThieleInterpolator(x, y)
        categories = {warning.category for warning in caught}
        assert categories <= {ConvergenceWarning, SpuriousPoleWarning}
        assert r.converged == (ConvergenceWarning not in categories)
        assert np.isfinite(r(x)).all(), y
        if r.converged:
            assert_passes_smoothly(r, x, y)
        refused += not r.converged
    assert refused <= 2


def test_a_kink_on_a_sample():
    x = np.linspace(-1, 1, 401)
    r = ThieleInterpolator(x, np.maximum(x, 0))
    assert r.converged
    assert relative_error(r, lambda t: np.maximum(t, 0), np.linspace(-1, 1, 9001)) < 1e-3


@pytest.mark.slow
def test_a_lone_outlier_in_a_long_table_is_reported():
    x = np.linspace(0, 1, 1000)
    y = np.exp(x) + (np.arange(1000) == 400)
    with recorded() as caught:
        r = ThieleInterpolator(x, y)
    assert not r.converged
    assert ConvergenceWarning in {warning.category for warning in caught}


def test_samples_at_poles_are_dropped():
    x = np.linspace(-1, 1, 100)
    r = ThieleInterpolator(x, special.gamma(x))
    nearest = abs(r.poles()).argmin()
    assert_allclose(r.poles()[nearest], 0, rtol=0, atol=1e-13)
    assert_allclose(r.residues()[nearest], 1, rtol=1e-12, atol=0)

    x = np.linspace(-5, 5, 101)
    with np.errstate(invalid="ignore"):
        r = ThieleInterpolator(x, np.sin(x) / x)
    assert_allclose(r(0), 1, rtol=1e-14, atol=0)


@pytest.mark.parametrize("end", [1, 2, 3])
def test_a_huge_sample_does_not_set_the_scale(end):
    x = np.linspace(0, end * np.pi, 100 * end + 1)
    y = np.tan(x)
    assert abs(y).max() > 1e15
    r = ThieleInterpolator(x, y)
    assert r.converged
    assert_allclose(r(midpoints(x)), np.tan(midpoints(x)), rtol=1e-11, atol=1e-11)


def test_int32_points():
    x = np.arange(0, 10001, 1000, dtype=np.int32)
    y = 1 / (x + 500.0)
    assert_array_equal(ThieleInterpolator(x, y)(x + 1), ThieleInterpolator(x * 1.0, y)(x + 1.0))


def test_many_matsubara_points():
    def green(z):
        return 2 / (z * (1 + np.sqrt(1 - 1 / z**2)))

    z = 1j * np.pi * (2 * np.arange(1001) + 1) / 100
    r = ThieleInterpolator(z, green(z))
    assert relative_error(r, green, midpoints(z)[5:]) < 1e-11
    assert np.isfinite(r(np.linspace(-1e3, 1e3, 2001) + 1e-3j)).all()


def test_coarse_exponential_has_one_solution():
    x = np.linspace(0, 1, 8)
    assert_allclose(ThieleInterpolator(x, np.exp(x) - 2).solve(), [np.log(2)], rtol=1e-8, atol=0)


@pytest.mark.parametrize(
    ("f", "x"),
    [
        (np.tan, np.linspace(0, 10, 100)),
        (np.tan, np.linspace(0, 3, 20)),
        (special.gamma, np.linspace(-4.93, 4, 150)),
        (lambda x: 1 / (x - 0.35), np.linspace(0, 1, 5)),
        (lambda x: np.exp(x) / (x - 0.3) ** 2, np.linspace(-1, 1, 200)),
        (lambda x: np.exp(x) + 1e-6 / (x - 0.3), np.linspace(-1, 1, 500)),
        (lambda x: 1 / ((x - 0.301) * (x - 0.312)), np.linspace(-1, 1, 200)),
        (lambda x: 1 / (x**2 + 1e-6), np.linspace(-1, 1, 50)),
        (lambda x: np.exp(1j * x) / (x - 0.3), np.linspace(-1, 1, 100)),
    ],
)
def test_true_poles_raise_no_warning(f, x):
    t = x[:-1] + 0.37 * np.diff(x)
    assert_allclose(ThieleInterpolator(x, f(x))(t), f(t), rtol=1e-7, atol=0)


@pytest.mark.parametrize("seed", range(10))
def test_no_real_pole_in_a_noisy_table_goes_unreported(seed):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.uniform(0, 10, rng.integers(6, 40)))
    with recorded() as caught:
        r = ThieleInterpolator(
            x, np.sin(x) + 10.0 ** -rng.integers(1, 8) * rng.standard_normal(x.size)
        )
    if real_poles(r, x[0], x[-1]).size:
        assert [warning.category for warning in caught] == [SpuriousPoleWarning]
    else:
        assert r.converged
