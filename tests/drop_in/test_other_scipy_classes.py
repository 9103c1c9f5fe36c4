"""Rational fits in place of the scipy classes that `thiele_interp.interpolate` leaves alone."""

import numpy as np
import pytest
from helpers import midpoints, needs_aaa
from numpy.testing import assert_allclose
from scipy import interpolate as scipy

from thiele_interp import ThieleInterpolator as T

X = np.linspace(0, 3, 40)
Y = np.stack([np.sin(X), np.exp(-X)])
INSIDE, OUTSIDE = midpoints(X), np.array([-0.01, 3.01])


@needs_aaa
def test_floater_hormann():
    theirs = scipy.FloaterHormannInterpolator(X, Y.T, d=8)
    assert_allclose(T(X, Y.T, pole_free=True)(INSIDE), theirs(INSIDE), rtol=0, atol=1e-10)


@pytest.mark.parametrize("cls", [scipy.BarycentricInterpolator, scipy.KroghInterpolator])
def test_polynomials(cls):
    x, y = X[::3], Y[:, ::3]
    ours, theirs = T(x, y, axis=1), cls(x, y, 1)
    assert_allclose(ours(INSIDE, 1), theirs.derivative(INSIDE, 1), rtol=0, atol=1e-8)
    assert_allclose(ours.derivatives(INSIDE), theirs.derivatives(INSIDE)[:2], rtol=0, atol=1e-8)


def test_the_third_argument_is_not_the_axis():
    with pytest.raises(ValueError, match="`tol`"):
        T(X, Y, 1)


def test_smoothing_splines():
    y, w = Y[0] + 1e-3 * np.random.default_rng(0).standard_normal(40), np.full(40, 1e3)
    ours, theirs = T(X, y, "auto", weight=w), scipy.UnivariateSpline(X, y, w)
    for spline in (theirs, scipy.make_smoothing_spline(X, y)):
        assert_allclose(ours(INSIDE), spline(INSIDE), rtol=0, atol=4e-3)
    assert_allclose(ours.integrate(0, 3), theirs.integral(-5, 5), rtol=1e-3, atol=0)


def test_derivatives_at_each_point():
    x = X[::13]
    derivatives = np.stack([np.sin(x), np.cos(x), -np.sin(x)], axis=1)
    ours, theirs = (cls.from_derivatives(x, derivatives) for cls in (T, scipy.BPoly))
    assert_allclose(ours(INSIDE), np.sin(INSIDE), rtol=0, atol=1e-7)
    assert_allclose(ours(INSIDE), theirs(INSIDE), rtol=0, atol=3e-5)


def test_pade_names_the_numerator_first():
    p, q = T.from_taylor([1, 1, 1 / 2, 1 / 6], (2, 1)).to_polynomials()
    p, q = p.convert().coef, q.convert().coef
    assert_allclose(p / q[0], [1, 2 / 3, 1 / 6], rtol=1e-13, atol=0)
    assert_allclose(q / q[0], [1, -1 / 3], rtol=1e-13, atol=0)
