"""Poles, zeros, residues and solutions."""

import numpy as np
import pytest
from helpers import circle, distances, exact_roots, pencil_roots, runge, wave
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleInterpolator

X = np.linspace(-1, 1, 200)


def assert_roots_of_the_fraction(r, rtol):
    for side, found in enumerate((r.zeros(), r.poles())):
        truth = exact_roots(r, found, side)
        assert np.unique(truth).size == r.degree[side]
        assert_allclose(found, truth, rtol=rtol, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1000)])
def test_roots_match_mpmath(scale, shift):
    x = np.linspace(-1, 2, 300) * scale + shift
    r = ThieleInterpolator(x, wave((x - shift) / scale) + 0.01, 1e-10)
    assert_roots_of_the_fraction(r, 1e-14)
    nearest = abs(r.poles() - (0.2j * scale + shift)).argmin()
    assert_allclose((r.poles()[nearest] - shift) / scale, 0.2j, rtol=1e-8, atol=0)
    assert_allclose(r.residues()[nearest] / scale, np.sinh(4) / 10, rtol=1e-7, atol=0)


@pytest.mark.slow
def test_roots_over_fourteen_decades():
    x = np.geomspace(1e-14, 1, 1000)
    r = ThieleInterpolator(x, np.sqrt(x), 1e-12)
    assert_roots_of_the_fraction(r, 1e-13)
    assert abs(r.poles()).min() < 1e-13


def test_roots_of_complex_data():
    z = circle(200)
    assert_roots_of_the_fraction(ThieleInterpolator(z, np.log(2 + z), 1e-12), 1e-13)


def test_the_pencil_agrees():
    r = ThieleInterpolator(X, np.tanh(3 * X - 1), 1e-8)
    for side, found in enumerate((r.zeros(), r.poles())):
        truth = pencil_roots(r, side)
        assert (distances(found, truth) <= 1e-7 * abs(truth)).all()


def test_real_data_gives_exact_symmetry():
    r = ThieleInterpolator(X, np.tan(2 * X) + runge(X))
    for roots in (r.poles(), r.zeros()):
        assert roots.dtype == complex
        assert_array_equal(np.sort(roots.conj()), roots)
    real = r.poles().imag == 0
    assert_allclose(
        r.poles()[real & (abs(r.poles()) < 1)], [-np.pi / 4, np.pi / 4], rtol=1e-12, atol=0
    )
    assert not r.residues()[real].imag.any()
    assert_array_equal(r.roots(), r.zeros())


@pytest.mark.parametrize("degree", [1, 2, 3, 5, 8, 10])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e9, 0), (1, 1000)])
def test_polynomials_have_no_poles(degree, scale, shift):
    zeros = np.sort(np.random.default_rng(degree).uniform(-1.2, 1.2, degree))
    x = X * scale + shift
    r = ThieleInterpolator(x, Polynomial.fromroots(zeros)((x - shift) / scale))
    assert r.poles().size == r.residues().size == 0
    assert_allclose((r.zeros() - shift) / scale, zeros, rtol=0, atol=1e-9)
    assert_array_equal(r([-np.inf, np.inf]), [(-1) ** degree * np.inf, np.inf])


@pytest.mark.parametrize(
    ("f", "zeros", "poles"),
    [
        (runge, 0, 2),
        (lambda x: x / (1 + x**4), 1, 4),
        (lambda x: (x**5 + 2) / (x - 3), 5, 1),
        (lambda x: (x - 0.3) / (x**6 + 1), 1, 6),
        (lambda x: 1 / (x - 1e5), 0, 1),
        (lambda x: (x - 1e4) / (x - 2), 1, 1),
    ],
)
def test_no_roots_at_infinity_and_none_lost(f, zeros, poles):
    r = ThieleInterpolator(X, f(X))
    assert (r.zeros().size, r.poles().size) == (zeros, poles)


def test_a_high_power_on_the_circle():
    r = ThieleInterpolator(circle(200), circle(200) ** 20)
    assert (r.zeros().size, r.poles().size) == (20, 0)


def test_double_poles():
    r = ThieleInterpolator(X, 1 / (X - 2) ** 2 + 3 / (X - 2))
    assert_allclose(r.poles(), [2, 2], rtol=1e-6, atol=0)
    with pytest.warns(RuntimeWarning, match="one double pole"):
        assert_allclose(r.residues().sum(), 3, rtol=1e-6, atol=0)


def test_an_exactly_double_pole_shares_its_residue():
    # x / (1 + x / (-1/2 + x / (-4 + x / (1/2)))) = x / (1 - x)**2, and all of it exact in binary.
    r = ThieleInterpolator.from_coefficients([0] * 5, [0, 1, -0.5, -4, 0.5])
    assert_allclose(r(3.0), 3 / 4, rtol=1e-15, atol=0)
    assert_allclose(r.poles(), [1, 1], rtol=1e-14, atol=0)
    assert_allclose(r.residues(), [0.5, 0.5], rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("s", "f", "poles", "residues"),
    [
        (np.linspace(-1, 1, 20), lambda x: 1 / (1 - 1j * x), [-1j], [1j]),
        (
            2j * np.pi * np.geomspace(0.5, 2e5, 34),
            lambda s: 1 / (s + 10) + 1e4 / (s + 1e5),
            [-1e5, -10],
            [1e4, 1],
        ),
        (2j * np.pi * np.linspace(0, 1e10, 50), lambda s: 1 / (1 + s / 1e9), [-1e9], [1e9]),
    ],
)
def test_transfer_functions(s, f, poles, residues):
    r = ThieleInterpolator(s, f(s))
    assert_allclose(r.poles(), poles, rtol=1e-11, atol=0)
    assert_allclose(r.residues(), residues, rtol=1e-11, atol=0)
    assert_allclose(r(0), f(0), rtol=1e-13, atol=0)


@pytest.mark.parametrize(
    ("f", "level", "solutions"),
    [
        (lambda x: np.sin(np.pi * x), 0, [-1, 0, 1]),
        (lambda x: np.sin(np.pi * x), 0.5, [1 / 6, 5 / 6]),
        (lambda x: np.sin(np.pi * x), 1, [0.5]),
        (lambda x: np.sin(np.pi * x), 1.001, []),
        (lambda x: (x - 0.3) ** 2, 0, [0.3]),
        (lambda x: np.tan(2 * x), 1, [np.pi / 8]),
        (runge, 0.5, [-0.2, 0.2]),
        (runge, 0, []),
        (lambda x: x / (x + 2), 1, []),
        (lambda x: 0 * x + 2, 1, []),
        (lambda x: 0 * x + 2, 2, [-1, np.nan]),
    ],
)
def test_solve(f, level, solutions):
    found = ThieleInterpolator(X, f(X)).solve(level)
    assert found.dtype == float
    assert found.shape == (len(solutions),)
    assert_allclose(found, solutions, rtol=0, atol=1e-12)
