"""A rational fit takes the arguments of AAA and of the splines, with their meanings."""

import numpy as np
import pytest
from helpers import midpoints, needs_aaa
from numpy.testing import assert_allclose, assert_array_equal
from scipy import interpolate as scipy

from thiele_interp import ThieleInterpolator as T

X = np.linspace(0, 3, 40)
Y = np.stack([np.sin(X), np.exp(-X)])
INSIDE, OUTSIDE = midpoints(X), np.array([-0.01, 3.01])


@needs_aaa
def test_aaa():
    options = {"rtol": 1e-13, "max_terms": 50, "clean_up": True}
    ours, theirs = T(X, np.tan(X), **options), scipy.AAA(X, np.tan(X), **options)
    assert_allclose(ours(INSIDE), theirs(INSIDE), rtol=1e-9, atol=0)
    assert ours.support_points.size > 1.5 * theirs.support_points.size
    near = [abs(r.poles() - 1.5).argmin() for r in (ours, theirs)]
    assert_allclose(ours.residues()[near[0]], theirs.residues()[near[1]], rtol=1e-10, atol=0)


@pytest.mark.parametrize(
    ("cls", "extrapolate"),
    [
        (scipy.CubicSpline, True),
        (scipy.PchipInterpolator, True),
        (scipy.Akima1DInterpolator, False),
    ],
)
def test_piecewise_cubics(cls, extrapolate):
    ours, theirs = T(X, Y, axis=1, extrapolate=extrapolate, pole_free=True), cls(X, Y, 1)
    assert (ours.axis, ours.extrapolate) == (theirs.axis, theirs.extrapolate)
    for t in (INSIDE, OUTSIDE):
        assert_allclose(ours(t), theirs(t), rtol=0, atol=1e-3)
    assert_allclose(ours.integrate(0.2, 2), theirs.integrate(0.2, 2), rtol=1e-4, atol=0)
    found = cls(X, Y[0]).solve(0.5, extrapolate=False)
    assert_allclose(ours.component(0).solve(0.5), found, rtol=1e-4, atol=0)


def test_b_splines():
    ours, theirs = T(X, Y[0], pole_free=True), scipy.make_interp_spline(X, Y[0])
    assert_allclose(ours(OUTSIDE), theirs(OUTSIDE), rtol=0, atol=1e-5)
    assert np.isnan(ours.integrate(-1, 2, extrapolate=False))
    assert_allclose(ours.integrate(0, 2), theirs.integrate(-1, 2, False), rtol=1e-6, atol=0)


def test_interp1d():
    ours = T(X, Y, axis=-1, extrapolate=False, pole_free=True)
    theirs = scipy.interp1d(X, Y, "cubic", bounds_error=False)
    assert_allclose(ours(INSIDE), theirs(INSIDE), rtol=0, atol=1e-5)
    assert_array_equal(ours(OUTSIDE), theirs(OUTSIDE))
