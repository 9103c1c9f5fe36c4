"""Arbitrary precision: nothing may drop to double on the way."""

import math
import pickle

import mpmath
import numpy as np
import pytest
from mpmath import mpc, mpf

from thiele_interp import MinimaxFitter, SpuriousPoleWarning, ThieleInterpolator

pytestmark = pytest.mark.usefixtures("fifty_digits")


def sampled(f, count=60, **options):
    x = mpmath.linspace(-1, 1, count)
    return ThieleInterpolator(x, [f(t) for t in x], **options)


def worst(found, truth):
    assert np.asarray(found).dtype == object
    return np.max(abs(np.asarray(found) - np.array(truth, dtype=object)))


def points():
    return [mpf(k) / 7 for k in range(-6, 7)]


@pytest.mark.slow
def test_exp_and_its_calculus():
    r, t = sampled(mpmath.exp), points()
    truth = [mpmath.exp(v) for v in t]
    assert r.converged
    assert worst(r(t), truth) < 1e-45
    assert worst(r(t, 2), truth) < 1e-40
    assert worst(r(0.5), mpmath.exp(0.5)) < 1e-45
    assert worst(r(mpc(0, 1) / 10), mpmath.expj(mpf(1) / 10)) < 1e-42
    assert worst(r.integrate(-1, mpf(1) / 3), mpmath.exp(mpf(1) / 3) - 1 / mpmath.e) < 1e-45
    assert worst(r.antiderivative()(t[:2]), [v - 1 / mpmath.e for v in truth[:2]]) < 1e-45
    assert worst(r.solve(2), [mpmath.ln2]) < 1e-45
    assert worst(pickle.loads(pickle.dumps(r))(t), r(t)) == 0
    assert worst(r.from_coefficients(r.nodes, r.coefficients)(t), r(t)) == 0
    assert mpmath.isnan(r([mpmath.nan, 2], extrapolate=False)[1])
    assert "converged" in repr(r)


def test_poles_zeros_residues_and_exports():
    third = mpf(1) / 3
    r = sampled(lambda x: x + 1 / (x - 2 - third) + 1 / (x**2 + third))
    root = mpmath.sqrt(third) * 1j
    assert worst(r.poles(), [-root, root, 2 + third]) < 1e-44
    assert worst(r.residues(), [-1 / (2 * root), 1 / (2 * root), 1]) < 1e-44
    assert r.zeros().size == 4
    assert worst(r(r.zeros()), 0) < 1e-44
    assert worst(r.partial_fractions().polynomial.coef, [0, 1]) < 1e-43
    p, q = r.to_polynomials()
    assert worst(p(third) / q(third), r(third)) < 1e-46
    assert r(mpmath.inf) == mpmath.inf


@pytest.mark.slow
def test_complex_samples():
    z = mpmath.unitroots(80)
    r = ThieleInterpolator(z, [mpmath.exp(v) / (v - mpc(0.25, 0.5)) for v in z])
    nearest = abs(r.poles()).argmin()
    assert abs(r.poles()[nearest] - mpc(0.25, 0.5)) < 1e-43
    assert abs(r.residues()[nearest] - mpmath.exp(mpc(0.25, 0.5))) < 1e-43


@pytest.mark.slow
def test_degenerate_and_coarse_tables():
    x = [mpf(k) / 3 for k in range(5)]
    for y, options in (([1, 1, 1, 1, 2], {}), ([0, 3, 1, 4, 1], {"pole_free": True})):
        r = ThieleInterpolator(x, y, **options)
        assert r.converged
        assert worst(r(x), y) < 1e-44
    with pytest.warns(SpuriousPoleWarning, match="3.5"):
        ThieleInterpolator([mpf(1), 2, 5, 6], [10, 12, 11, 13])
    assert ThieleInterpolator(x, [1, 1, mpmath.nan, 1, 1]).nodes.size == 1
    assert ThieleInterpolator(x, np.array([x, x]), axis=1)([0.5]).shape == (2, 1)


def test_pickles_keep_every_bit_and_do_not_name_mpmaths_classes():
    z = mpmath.unitroots(12)
    rows = [[1 / (v - 3) for v in z], [mpmath.nan, *z[1:]]]
    fits = ThieleInterpolator(z, rows, axis=1), MinimaxFitter(mpmath.atan, (mpf(1), mpmath.inf), 1)
    for r in fits:
        stored = pickle.dumps(r)
        with mpmath.workdps(5):
            other = pickle.loads(stored)
        assert b"ctx_mp" not in stored
        assert worst(other(points()), r(points())) == 0
    assert other.error == r.error
    assert repr(other) == repr(r)


def test_a_double_fit_takes_mpmath_queries():
    r = ThieleInterpolator([0, 1, 2], [1, 3, 5])
    assert worst(r(mpf(1) / 3), mpf(5) / 3) < 1e-49


@pytest.mark.slow
def test_from_function():
    r = ThieleInterpolator.from_function(mpmath.cos, (mpf(0), mpmath.pi / 2))
    t = [abs(v) for v in points()]
    assert r.converged
    assert worst(r(t), [mpmath.cos(v) for v in t]) < 1e-45


def test_a_function_that_drops_to_double_is_reported():
    with pytest.warns(RuntimeWarning, match="returns floats"):
        r = ThieleInterpolator.from_function(math.exp, (mpf(0), 1))
    assert worst(r(0.5), mpmath.exp(0.5)) < 1e-14


@pytest.mark.slow
def test_minimax_below_double_precision():
    r = MinimaxFitter(mpmath.exp, (mpf(-1), mpf(1)), 7, tol=1e-18)
    # Meinardus's estimate for type (n, n), which is good to a few percent.
    estimate = mpmath.factorial(7) ** 2 / 2**14 / mpmath.factorial(14) / mpmath.factorial(15)
    peaks = np.array([mpmath.exp(x) for x in r.extrema]) - r(r.extrema)
    assert r.converged
    assert abs(r.error / estimate - 1) < 0.05
    assert peaks.size == 16
    assert worst(peaks[1:] + peaks[:-1], 0) < 2e-18 * r.error


def test_minimax_of_an_even_function():
    r = MinimaxFitter(mpmath.cosh, (-1, mpf(1)), 2)
    assert abs(r.error / 6.5382e-5 - 1) < 2e-4
    assert worst(r(r.nodes), [mpmath.cosh(x) for x in r.nodes]) < 1e-48


@pytest.mark.slow
def test_the_cram_16_constant():
    with mpmath.workdps(30):
        r = MinimaxFitter(lambda x: mpmath.exp(-x), (mpf(0), mpmath.inf), 16, tol=1e-6)
    assert r.converged
    assert abs(r.error / 2.1248537e-16 - 1) < 2e-6
