import itertools
import math
import pickle

import numpy as np
import pytest
from helpers import circle, runge
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleInterpolator

X = np.linspace(-1, 1, 200)
T = np.linspace(-0.9, 0.9, 37)
EXP = ThieleInterpolator(X, np.exp(X))


@pytest.mark.parametrize("nu", range(7))
def test_derivatives_between_and_at_the_nodes(nu):
    r = ThieleInterpolator(X, 1 / (X - 1.5) + 2 / (X + 2))
    t = np.concatenate([T, r.nodes, r.nodes + 1e-14, T + 0.3j])
    truth = (-1) ** nu * math.factorial(nu) * ((t - 1.5) ** (-nu - 1) + 2 * (t + 2) ** (-nu - 1))
    assert_allclose(r(t, nu), truth, rtol=1e-12, atol=1e-12)
    assert_array_equal(r.derivative(nu)(t), r(t, nu))


def test_derivatives_are_stacked():
    assert_allclose(EXP.derivatives(T), [np.exp(T)] * 2, rtol=1e-12, atol=0)
    assert EXP.derivatives(T, 4).shape == (4, T.size)


def test_the_barycentric_spelling_gets_advice():
    for points in (T, [0.5], 0.5):
        with pytest.raises(TypeError, match=r"r\(x, nu\)"):
            EXP.derivative(points)


def test_limits():
    r = ThieleInterpolator(X, (3 * X**2 + 1) / (X - 2))
    assert_array_equal(r([-np.inf, np.inf]), [-np.inf, np.inf])
    assert_allclose(r([-np.inf, np.inf], 1), [3, 3], rtol=1e-13, atol=0)
    assert r(np.inf, 2) == 0
    r = ThieleInterpolator(X, (3 * X**2 + 1) / (X**2 + 2))
    assert_allclose(r([np.inf, -1e300, 1e160, complex(0, np.inf)]), 3, rtol=1e-13, atol=0)


@pytest.mark.parametrize("height", [1e-1, 1e-4, 1e-8])
def test_integral_beside_near_poles(height):
    # Dyadic data, so that the fraction is 1 / (x - pole) but for the rounding of `height`.
    pole = 0.5 + 1j * 2.0 ** round(np.log2(height))
    r = ThieleInterpolator.from_coefficients([0, 0, 1], [-1 / pole, -(pole**2), 1 / pole])
    [pole], [residue] = r.poles(), r.residues()
    truth = residue * (np.log(1 - pole) - np.log(-1 - pole)) + 2 * r(np.inf)
    assert_allclose(r.integrate(-1, 1), truth, rtol=1e-13, atol=0)


def test_integral_beside_double_poles():
    r = ThieleInterpolator(X, 1 / (X - 1.05) ** 2)
    assert_allclose(r.integrate(-1, 1), 1 / (1.05 - 1) - 1 / 2.05, rtol=1e-12, atol=0)
    r = ThieleInterpolator(X, 1 / (X**2 + 0.01) ** 2)
    assert_allclose(r.integrate(-1, 1), 100 / 1.01 + 1000 * np.arctan(10), rtol=1e-12, atol=0)


def test_integral_of_a_singular_function():
    x = np.geomspace(1e-12, 1, 800)
    assert_allclose(
        ThieleInterpolator(x, np.sqrt(x)).integrate(1e-12, 1), 2 / 3, rtol=1e-13, atol=0
    )


def test_integral_limits():
    assert EXP.integrate(0.3, 0.3) == 0
    assert_allclose(EXP.integrate(1, -0.5), np.exp(-0.5) - np.e, rtol=1e-14, atol=0)
    assert_allclose(EXP.integrate(0, 0.2j), np.exp(0.2j) - 1, rtol=1e-13, atol=0)
    assert np.isnan(EXP.integrate(0, 2, extrapolate=False))
    r = ThieleInterpolator(X, runge(X))
    assert_allclose(r.integrate(np.inf, 0), -np.pi / 10, rtol=1e-13, atol=0)
    assert_allclose(r.antiderivative()(np.inf), (np.pi / 2 + np.arctan(5)) / 5, rtol=1e-13, atol=0)
    with pytest.raises(ValueError, match="diverges"):
        ThieleInterpolator(X, 1 / (X + 2)).integrate(0, np.inf)


@pytest.mark.parametrize("power", [1, 2, 3])
def test_a_pole_on_the_path_is_named(power):
    r = ThieleInterpolator(X, (X - 0.25) ** -power)
    with pytest.raises(ValueError, match=r"pole at 0\.2(5|4999)"):
        r.integrate(0, 1)
    with pytest.raises(ValueError, match="pole"):
        r.antiderivative()(0.5)
    assert np.isfinite(r.antiderivative()(0.2))


def test_integral_around_a_pole():
    r = ThieleInterpolator(circle(64), np.exp(circle(64)) / circle(64))
    corners = [1, 1j, -1, -1j, 1]
    total = sum(r.integrate(a, b) for a, b in itertools.pairwise(corners))
    assert_allclose(total, 2j * np.pi, rtol=1e-13, atol=0)


def test_antiderivatives():
    r = ThieleInterpolator(X, runge(X))
    t = np.append(T, [-1, -3, 4])
    first = (np.arctan(5 * t) + np.arctan(5)) / 5
    second = t * first - np.log((1 + 25 * t**2) / 26) / 50
    assert_allclose(r.antiderivative()(t), first, rtol=1e-13, atol=1e-15)
    assert_allclose(r.antiderivative(2)(t), second, rtol=1e-13, atol=1e-15)
    assert_allclose(r.antiderivative(3)(t, 1), second, rtol=1e-13, atol=1e-15)
    third = np.exp(T) - (1 + (T + 1) + (T + 1) ** 2 / 2) / np.e
    assert_allclose(EXP.antiderivative(3)(T), third, rtol=0, atol=1e-14)


def test_operators_compose_and_pickle():
    slope = pickle.loads(pickle.dumps(EXP.derivative()))
    assert_allclose(slope(T, 1), np.exp(T), rtol=1e-11, atol=0)
    assert_allclose(slope.antiderivative()(T), np.exp(T) - 1 / np.e, rtol=0, atol=1e-14)
    assert_allclose(slope.integrate(0, 1), np.e - 1, rtol=1e-14, atol=0)
    assert_array_equal(EXP.antiderivative().derivative()(T), EXP(T))
    assert_array_equal(EXP.derivative(-1)(T), EXP.antiderivative()(T))
    assert_allclose(EXP.antiderivative().integrate(0, 1), np.e - 1 - 1 / np.e, rtol=1e-14, atol=0)
    assert np.isnan(slope(2.0, extrapolate=False))
    assert repr(slope).endswith(".derivative(1)")
